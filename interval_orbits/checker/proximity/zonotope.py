"""Sets of states: centre + generators s, for s in [-1, 1]^m, with a ball for a centre."""

from dataclasses import dataclass
from functools import reduce as fold
from itertools import zip_longest
from typing import Any

from flint import arb, arb_mat

from ..core.affine import Affine, Number, ball, unit_box
from ..core.balls import UNIT, ZERO
from ..core.strict_json import double, items, require

MOST_GENERATORS = 400  # It limits the time that a check takes. No proof depends on it.


def around_zero(matrix: arb_mat) -> arb_mat:
    """The matrix of all entries that are at most as large as these."""
    return matrix * UNIT


def radii(matrix: arb_mat) -> arb_mat:
    """What is left of each ball without its midpoint: a ball about 0."""
    return matrix - matrix.mid()


@dataclass(frozen=True)
class Zonotope:
    centre: arb_mat
    generators: arb_mat  # Exact.

    @staticmethod
    def enclosing(centre: arb_mat, generators: arb_mat) -> "Zonotope":
        """The radii of the generators go into the centre."""
        size = generators.ncols()
        require(size <= MOST_GENERATORS, "a set has more generators than the limit")
        return Zonotope(centre + radii(generators) * unit_box(size), generators.mid())

    @staticmethod
    def of(forms: list[Affine], *columns: list[arb]) -> "Zonotope":
        """The set of these coordinates, with further generators."""
        rows = [[*x.slopes.entries(), *(c[k] for c in columns)] for k, x in enumerate(forms)]
        return Zonotope.enclosing(arb_mat([[x.centre] for x in forms]), arb_mat(rows))

    def forms(self) -> list[Affine]:
        pairs = zip(self.centre.entries(), self.generators.tolist(), strict=True)
        return [Affine(centre, arb_mat([row])) for centre, row in pairs]


def without_radii(forms: list[Affine], rows: range) -> Zonotope:
    """The same set, with a generator for the radius of these rows, so that later uses cancel."""
    columns = [[x.centre.rad() if j == k else ZERO for j, x in enumerate(forms)] for k in rows]
    centred = [Affine(x.centre.mid(), x.slopes) if k in rows else x for k, x in enumerate(forms)]
    return Zonotope.of(centred, *columns)


def halves(whole: Zonotope, index: Any) -> list[Zonotope]:
    """Rule `halve`. The two halves of one symbol's range."""
    size = whole.generators.ncols()
    require(type(index) is int and 0 <= index < size, "no such generator")
    rows = [
        [x / 2 if j == index else x for j, x in enumerate(row)] for row in whole.generators.tolist()
    ]
    shift = arb_mat([[row[index]] for row in rows])
    return [Zonotope.enclosing(whole.centre + shift * side, arb_mat(rows)) for side in (-1, 1)]


def tighten(forms: list[Affine], g: Number, direction: Any) -> Zonotope:
    """Rule `tighten`. Where g >= 0, the state s is s - d g + d r for some r from 0 to max g."""
    d = [arb(double(x)) for x in items(direction, "a direction", len(forms))]
    half = ball(g).upper().max(ZERO) / 2  # So r = half + half * (a new symbol).
    moved = [x + (half - g) * factor for x, factor in zip(forms, d, strict=True)]
    return Zonotope.of(moved, [half * factor for factor in d])


def settled(forms: list[Affine], g: Number, direction: Any) -> Zonotope:
    """Step `settle` of a witness. Where g = 0, the state s is s - d g."""
    d = [double(x) for x in items(direction, "a direction", len(forms))]
    return Zonotope.of([x - g * factor for x, factor in zip(forms, d, strict=True)])


def reduce(whole: Zonotope, kept: Any, basis: Any) -> Zonotope:
    """Rule `reduce`. Enclose the radii and all but some generators in a box along any axes."""
    flags, axes = _flags(kept, whole.generators.ncols()), _axes(basis, whole)
    rows = whole.generators.tolist()
    dropped = [[ZERO if keep else x for x, keep in zip(row, flags, strict=True)] for row in rows]
    extent = _along(axes.inv(nonstop=True), arb_mat(dropped), radii(whole.centre))
    return _with_box(whole.centre.mid(), rows, flags, axes, [x.abs_upper() for x in extent])


def join(sets: list[Zonotope], kept: Any, basis: Any) -> Zonotope:
    """Rule `join`. Keep some generators of the first set. One box along any axes holds by how much
    each set differs from those."""
    first = sets[0]
    flags, axes = _flags(kept, first.generators.ncols()), _axes(basis, first)
    origin, rows, inverse = first.centre.mid(), first.generators.tolist(), axes.inv(nonstop=True)
    shared = [[x if keep else ZERO for x, keep in zip(row, flags, strict=True)] for row in rows]
    extents = []
    for one in sets:
        pairs = zip(one.generators.tolist(), shared, strict=True)
        rest = [[x - y for x, y in zip_longest(own, other, fillvalue=ZERO)] for own, other in pairs]
        extents.append(_along(inverse, arb_mat(rest), one.centre - origin))
    box = [fold(arb.union, side) for side in zip(*extents, strict=True)]
    centre = origin + axes * arb_mat([[x.mid()] for x in box])
    return _with_box(centre, rows, flags, axes, [x.rad() for x in box])


def _flags(kept: Any, count: int) -> list[int]:
    flags = items(kept, "the generators to keep", count)
    require(all(type(x) is int and x in (0, 1) for x in flags), "a flag is neither 0 nor 1")
    return flags


def _axes(basis: Any, of: Zonotope) -> arb_mat:
    size = of.generators.nrows()
    rows = (items(row, "a basis", size) for row in items(basis, "a basis", size))
    return arb_mat([[double(x) for x in row] for row in rows])


def _along(inverse: arb_mat, generators: arb_mat, centre: arb_mat) -> list[arb]:
    """The range of centre + G z along the columns of a basis B, as it is B (B^-1 (centre + G
    z))."""
    extent = (inverse * generators) * unit_box(generators.ncols()) + inverse * centre
    require(all(x.is_finite() for x in extent.entries()), "a basis is singular, or a set unbounded")
    return extent.entries()


def _with_box(
    centre: arb_mat, rows: list[list[arb]], flags: list[int], axes: arb_mat, half_widths: list[arb]
) -> Zonotope:
    """The flagged generators, and then the axes scaled by their half widths."""
    kept = ([x for x, keep in zip(row, flags, strict=True) if keep] for row in rows)
    box = ([x * w for x, w in zip(row, half_widths, strict=True)] for row in axes.tolist())
    return Zonotope.enclosing(centre, arb_mat([a + b for a, b in zip(kept, box, strict=True)]))
