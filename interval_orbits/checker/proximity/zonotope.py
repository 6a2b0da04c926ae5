"""Sets of states: centre + generators s, for s in [-1, 1]^m, with a ball for a centre."""

from dataclasses import dataclass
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
    rows, size = whole.generators.tolist(), whole.generators.nrows()
    flags = items(kept, "the generators to keep", whole.generators.ncols())
    require(all(type(x) is int and x in (0, 1) for x in flags), "a flag is neither 0 nor 1")
    axes = arb_mat(
        [[double(x) for x in items(row, "a basis", size)] for row in items(basis, "a basis", size)]
    )
    kept_rows = [[x for x, keep in zip(row, flags, strict=True) if keep] for row in rows]
    dropped = [[ZERO if keep else x for x, keep in zip(row, flags, strict=True)] for row in rows]
    box_rows = _box_along(axes, arb_mat(dropped), radii(whole.centre))
    generators = arb_mat([a + b for a, b in zip(kept_rows, box_rows, strict=True)])
    return Zonotope.enclosing(whole.centre.mid(), generators)


def _box_along(axes: arb_mat, generators: arb_mat, errors: arb_mat) -> list[list[arb]]:
    """The columns of the basis B, scaled to hold G z + errors, which is B (B^-1 (G z + errors))."""
    inverse = axes.inv(nonstop=True)
    extent = (inverse * generators) * unit_box(generators.ncols()) + inverse * errors
    require(all(x.is_finite() for x in extent.entries()), "a basis is singular, or a set unbounded")
    half_widths = [x.abs_upper() for x in extent.entries()]
    return [[x * w for x, w in zip(row, half_widths, strict=True)] for row in axes.tolist()]
