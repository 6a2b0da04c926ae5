"""The cells of any automaton, as polygons in two of its variables."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from interval_orbits.automata.formats.rounding import distinct
from interval_orbits.automata.model.automaton import Automaton, Constraints
from interval_orbits.automata.model.boxes import FREE, box_of

Point = tuple[float, float]

_FAR = 10**100  # An edge beyond this is drawn as none.


def _edges(automaton: Automaton) -> dict[str, set[float]]:
    edges: dict[str, set[float]] = {name: set() for name in automaton.variables}
    for one in distinct(location.invariant for location in automaton.locations):
        for name, side in box_of([one]).items():
            edges[name] |= {float(x) for x in side if x is not None and abs(x) < _FAR}
    return edges


def axes_of(automaton: Automaton) -> list[str]:
    """The one or two variables along which it is cut most, in its own order."""
    edges = _edges(automaton)
    cut = sorted(edges, key=lambda name: -len(edges[name]))[:2]
    if len(cut) == 2 and len(edges[cut[1]]) < 2 <= len(edges[cut[0]]):
        cut = cut[:1]
    if len(cut) == 2 and cut[1] in ("t", "leg1", "leg2"):
        cut = cut[:1]
    return [name for name in automaton.variables if name in cut]


def view(
    automaton: Automaton, names: Sequence[str], marks: Sequence[Mapping[str, str]]
) -> list[Point]:
    """The range of each of the two axes, which takes in these states too."""
    edges, limits = _edges(automaton), [(0.0, 1.0), (0.0, 1.0)]
    for axis, name in enumerate(names):
        marked = (Fraction(mark[name]) for mark in marks if name in mark)
        held = edges[name] | {float(x) for x in marked if abs(x) < _FAR}
        lo, hi = min(held, default=0.0), max(held, default=0.0)
        margin = 0.03 * (hi - lo) or 1 + abs(lo)
        limits[axis] = lo - margin, hi + margin
    return limits


def outline(invariant: Constraints, names: Sequence[str], limits: Sequence[Point]) -> list[Point]:
    """A cell's box within the view, cut by the slanted faces that lie in these variables."""
    box, sides = box_of(invariant), list(limits)
    for axis, name in enumerate(names):
        (lo, hi), (least, most) = box.get(name, FREE), limits[axis]
        sides[axis] = (
            least if lo is None else _clamped(lo, least, most),
            most if hi is None else _clamped(hi, least, most),
        )
    (x0, x1), (y0, y1) = sides
    corners = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)] if x0 <= x1 and y0 <= y1 else []
    for one in invariant:
        if len(one.terms) == 2 and {name for name, _ in one.terms} == set(names):
            a, b = (float(dict(one.terms)[name]) for name in names)
            for sign, end in ((-1, one.lo), (1, one.hi)):
                if end is not None:
                    corners = _clipped(corners, sign * a, sign * b, sign * float(end))
    return corners


def _clamped(x: Fraction, least: float, most: float) -> float:
    return least if x < least else most if x > most else float(x)


def _clipped(corners: list[Point], a: float, b: float, c: float) -> list[Point]:
    """The part of a convex polygon where a x + b y <= c."""
    kept = []
    for p, q in zip(corners, corners[1:] + corners[:1], strict=True):
        u, v = (a * x + b * y - c for x, y in (p, q))
        if u <= 0:
            kept.append(p)
        if u * v < 0:
            kept.append((p[0] + (q[0] - p[0]) * u / (u - v), p[1] + (q[1] - p[1]) * u / (u - v)))
    return kept
