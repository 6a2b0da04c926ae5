"""The closest approach: the encounter plane of a fast pass, or else the relative orbit."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from interval_orbits.common.plot_style import BLACK, BLUE, GREEN, SKY, VERMILION, WITNESS, plain
from interval_orbits.common.plot_views import CIRCLE, frame, in_view
from interval_orbits.common.sizes import LENGTH, NEAREST, rounded
from interval_orbits.encounter.plots.distance_panel import PROVED, Findings
from interval_orbits.encounter.plots.executions import Cloud, Spread, cloud

FAST = 8  # A fast pass crosses the view in under 1 / FAST of a radian of the orbit.
CLOSE_UP = 6  # A view this many times wider than the closest approach gets a close-up.
SPECK = 4  # Points. What is smaller is hidden by a line or a marker.
SAMPLES = 401  # Of a path.
_GAP = 0.8  # Inches between two views.

Rectangle = tuple[float, float, float, float]


@dataclass(frozen=True)
class Approach:
    """What is drawn around one time. States are as in `executions`."""

    names: tuple[str, ...]
    time: float
    span: tuple[float, float]  # The times of the claim, or those that are shown of it.
    nominal: Callable[[float], Any]  # The states at a time.
    spread: Callable[[float], Spread]  # The executions near a time.
    witness: Any = None  # Its states, if this is its time.
    witness_path: Callable[[float], Any] | None = None
    spread_words: str = "sampled"


def draw_approach(
    figure: Figure, place: Rectangle, letter: str, approach: Approach, findings: Findings
) -> tuple[Axes, list[Any]]:
    """Fill a part of the figure with one or two views. Return the lower one and its legend."""
    plane = None if findings.close else _encounter_plane(approach, findings)
    views = _plane_views(plane, findings) if plane else _orbit_views(approach, findings)
    left, bottom, width, height = place
    gap = _GAP / figure.get_figheight()
    each = (height - gap * (len(views) - 1)) / len(views)
    entries: dict[str, Any] = {}
    for k, view in enumerate(views):
        axes = figure.add_axes((left, bottom + height - each - k * (each + gap), width, each))
        scale = frame(axes, view.framed, view.axis_names, to_scale=view.to_scale)
        title = f"{'' if k else f'({letter}) '}{view.title}, {scale}"
        axes.set_title(title, loc="left", fontsize=10)
        entries |= {x.get_label(): x for x in _draw(axes, view.marks, approach, findings)}
    return axes, list(entries.values())


@dataclass(frozen=True)
class _Marks:
    """In km, with the first satellite at the origin."""

    nominal: Any
    witness: Any
    cloud: Cloud | None
    path: Any = None
    witness_path: Any = None
    depth: float = 0.0  # How far the witness, or else the nominal position, is out of the page.

    def near(self, claimed: float) -> Any:
        """What every view holds: the claimed distance and the witness."""
        mark = self.nominal if self.witness is None else self.witness
        return np.vstack([claimed * CIRCLE, mark, -0.15 * mark])

    def everything(self, claimed: float) -> Any:
        return np.vstack(
            [self.near(claimed), self.nominal, *([self.cloud.places] if self.cloud else [])]
        )


@dataclass(frozen=True)
class _View:
    title: str
    axis_names: tuple[str, str]
    marks: _Marks
    framed: Any
    to_scale: bool = True


def _relative(states: Any) -> Any:
    """The position and the velocity of the second satellite, less those of the first."""
    return states[1] - states[0]


def _rate(states: Any) -> float:
    """How fast the quicker satellite turns about the centre, in radians per second."""
    radii, speeds = np.linalg.norm(states, axis=2).T
    return float((speeds / radii).max())


def _time_to_pass(states: Any) -> float:
    offset, drift = _relative(states)
    return float(-offset @ drift / (drift @ drift or math.inf))


def _encounter_plane(approach: Approach, findings: Findings) -> _Marks | None:
    """Where each execution crosses the plane. None unless that is its closest approach."""
    time, states = approach.time, approach.nominal(approach.time)
    offset, drift = _relative(states)
    crossed = np.linalg.norm(drift) / (FAST * _rate(states))
    if not max(np.linalg.norm(offset), findings.claimed) < crossed:
        return None
    time += _time_to_pass(states)
    states, spread = approach.nominal(time), approach.spread(time)
    drift = _relative(states)[1]
    side = np.cross(drift, states[0, 0])
    if np.linalg.norm(side) < 0.1 * np.linalg.norm(drift) * np.linalg.norm(states[0, 0]):
        side = np.cross(*states[0])  # A vertical pass: the plane is level.
    axes = np.array([side, np.cross(side, drift)])
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    cut_off = []  # The misses of the passes that lie outside the times of the claim.

    def crossing(start: float, states: Any, fly: Callable[[float], Any] | None = None) -> Any:
        when = start + _time_to_pass(states)
        miss = axes @ _relative(fly(when) if fly and math.isfinite(when) else states)[0]
        if not approach.span[0] <= when <= approach.span[1]:
            cut_off.append(np.linalg.norm(miss))
        return miss

    def view(point: Any) -> Any:
        return crossing(time, spread.states(point, time), partial(spread.states, point))

    witness = None if approach.witness is None else crossing(approach.time, approach.witness)
    marks = _Marks(crossing(time, states), witness, cloud(spread, view))
    fits = np.abs(marks.everything(findings.claimed)).max() < crossed
    return marks if fits and min(cut_off, default=math.inf) >= 0.98 * findings.witnessed else None


def _plane_views(marks: _Marks, findings: Findings) -> list[_View]:
    names = "sideways", "upwards"
    whole, near = marks.everything(findings.claimed), marks.near(findings.claimed)
    if not np.ptp(whole, axis=0).max() > CLOSE_UP * np.ptp(near, axis=0).max() > 0:
        return [_View("Encounter plane", names, marks, whole)]
    return [
        _View("Encounter plane", names, marks, whole, to_scale=False),
        _View("Close-up", names, marks, 1.4 * near),
    ]


def _seen_from_first(states: Any) -> Any:
    """The second satellite in the radial, along-track and cross-track axes of the first."""
    r, normal = states[0, 0], np.cross(*states[0])
    axes = np.array([r, np.cross(normal, r), normal])
    return axes @ _relative(states)[0] / np.linalg.norm(axes, axis=1)


def _path_times(approach: Approach, findings: Findings) -> Any:
    """Up to a lap either way, and less if the satellites soon part."""
    states = approach.nominal(approach.time)
    offset, drift = _relative(states)
    size = max(findings.claimed, float(np.linalg.norm(offset)))
    half = math.tau / _rate(states)
    if np.linalg.norm(drift) > FAST * size * _rate(states):
        half = 2 * size / float(np.linalg.norm(drift))
    first, last = approach.span
    return np.linspace(max(first, approach.time - half), min(last, approach.time + half), SAMPLES)


def _orbit_views(approach: Approach, findings: Findings) -> list[_View]:
    time, times = approach.time, _path_times(approach, findings)
    spread = approach.spread(time)
    path, witness_path = (
        np.array([_seen_from_first(fly(x)) for x in times]) if fly and np.ptp(times) else None
        for fly in (approach.nominal, approach.witness_path if spread.size else None)
    )
    nominal = _seen_from_first(approach.nominal(time))
    witness = None if approach.witness is None else _seen_from_first(approach.witness)
    size = max(findings.claimed, math.hypot(*nominal), findings.witnessed)

    def project(across: int, name: str, title: str) -> _View:
        pair = [across, 0]
        seen = [x if x is None else x[..., pair] for x in (nominal, witness, path, witness_path)]
        others = cloud(spread, lambda x: _seen_from_first(spread.states(x, time))[pair])
        depth = abs((nominal if witness is None else witness)[3 - across])
        marks = _Marks(seen[0], seen[1], others, seen[2], seen[3], depth)
        paths = [x for x in (path, witness_path) if x is not None]
        nearby = [x[np.linalg.norm(x, axis=1) < 4 * size][:, pair] for x in paths]
        framed = np.vstack([marks.everything(findings.claimed), *nearby])
        return _View(title, (name, "radial"), marks, framed)

    side = project(1, "along-track", "Relative orbit")
    near = side.marks.near(findings.claimed)
    if np.ptp(side.framed, axis=0).max() > 4 * CLOSE_UP * np.ptp(near, axis=0).max() > 0:
        return [side, replace(side, title="Close-up", framed=1.4 * near)]
    behind = project(2, "cross-track", "Seen along the track")
    flat = behind.marks.everything(0)[:, 0], *([] if path is None else [path[:, 2]])
    return [side, behind] if np.abs(np.concatenate(flat)).max() > 0.01 * size else [side]


def _draw(axes: Axes, marks: _Marks, approach: Approach, findings: Findings) -> list[Any]:
    """Draw on a panel that is framed. Return the legend's entries for what is in view."""
    first, second = (f'"{plain(name, 20)}"' for name in approach.names)
    entries: list[Any] = []

    def line(points: Any, label: str, **style: Any) -> None:
        if points is not None and in_view(axes, points := np.atleast_2d(points)):
            entries.extend(axes.plot(*points.T, label=label, **style))

    line(np.zeros(2), f"Centre: {first}", ls="none", marker="+", ms=9, color=BLACK, zorder=5)
    if findings.claimed:
        colour = GREEN if findings.close else VERMILION
        style: dict[str, Any] = {"facecolor": (colour, 0.15), "edgecolor": colour, "zorder": 2}
        entries += axes.fill(*(findings.claimed * CIRCLE).T, label=findings.claim_words, **style)
    if marks.path is None and 0 < findings.bound < math.inf and findings.is_safe:
        line(findings.bound * CIRCLE, findings.bound_words, **PROVED)
    points = np.multiply(axes.bbox.size, 72 / axes.figure.dpi)
    speck = SPECK * np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1) / points
    if (others := marks.cloud) and (np.ptp(others.places, axis=0) > speck).any():
        label = f"Where {second} may be ({approach.spread_words})"
        if others.is_outline:
            style = {"facecolor": (SKY, 0.45), "edgecolor": BLUE, "linewidth": 0.9, "zorder": 1.5}
            entries += axes.fill(*others.places.T, label=label, **style)
        else:
            line(others.places, label, ls="none", marker=".", ms=3, color=SKY, zorder=1.5)
    line(marks.path, f"Nominal path of {second}", color=BLUE, linewidth=1.0)
    if marks.witness_path is not None and (abs(marks.witness_path - marks.path) > speck).any():
        words = f"Path of the {'farthest' if findings.close else 'closest'} flight found"
        line(marks.witness_path, words, color=BLACK, linewidth=0.6)
    words = f"Nominal position of {second}" + " at that time" * (marks.path is not None)
    if marks.witness is None or (abs(marks.witness - marks.nominal) > speck).any():
        line(marks.nominal, words, ls="none", marker="o", ms=4.5, color=BLUE, zorder=7)
    line(marks.witness, findings.witness_words, **WITNESS)
    mark = marks.nominal if marks.witness is None else marks.witness
    if math.hypot(*mark) < findings.claimed < math.hypot(*mark, marks.depth):
        words = f"{rounded(marks.depth, LENGTH, NEAREST)} out of the page"
        backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
        axes.annotate(words, mark, (9, 5), textcoords="offset points", size=8, bbox=backing)
    return entries
