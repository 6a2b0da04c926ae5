"""States that lie in an ellipsoid: the image of a unit ball, whose coordinates are axes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from flint import arb, arb_mat, fmpq

from ..core.affine import Affine, Number, Vector, ball, cross, dot, times, unit
from ..core.balls import length_above
from ..core.strict_json import items, rational, require

Side = tuple[int, fmpq, fmpq]  # An axis of a unit ball, and its two ends on a piece.
Balls = Sequence[Sequence[Side]]
# The vectors that each kind of ellipsoid moves, with three rows of its covariance for each.
MOVED = {"position": ("position",), "velocity": ("velocity",), "state": ("position", "velocity")}


@dataclass(frozen=True)
class Ellipsoid:
    """`key` is such as "1.position". Its coordinates gain each column times its input."""

    key: str
    coordinates: tuple[str, ...]  # Such as "position.x", one for each entry of a column.
    columns: dict[str, Vector]
    text: str


def read_ellipsoid(key: str, rows: Any, sigma: fmpq, r: Vector, v: Vector) -> Ellipsoid:
    """Rule `ellipsoid`. Cholesky's method in rationals, with the largest pivot first."""
    coordinates = tuple(f"{vector}.{axis}" for vector in MOVED[key[2:]] for axis in "xyz")
    size, places = len(coordinates), range(len(coordinates))
    c = [[rational(x) for x in items(row, key, size)] for row in items(rows, key, size)]
    require(all(c[i][j] == c[j][i] for i in places for j in range(i)), f"{key}: not symmetric")
    normal, columns = cross(r, v), dict[str, Vector]()
    rtn_axes = [unit(x) for x in (r, cross(normal, r), normal)]
    turn = [list(row) for row in zip(*rtn_axes, strict=True)]
    while True:  # c is the part of the covariance that the columns so far do not account for.
        pivot = max(places, key=lambda j: c[j][j])
        row, variance = c[pivot], c[pivot][pivot]
        if variance <= 0:
            break
        column = times([arb(x) for x in row], sigma / arb(variance).sqrt())
        columns[f"{key}_ball.{len(columns) + 1}"] = _inertial(column, turn)
        for i, share in enumerate([x / variance for x in row]):
            if share:
                c[i] = [x - share * y if y else x for x, y in zip(c[i], row, strict=True)]
    require(not any(map(any, c)), f"{key}: the covariance is not positive semidefinite")
    return Ellipsoid(key, coordinates, columns if sigma else {}, str(rows).replace("'", ""))


def _inertial(column: Vector, turn: list[Vector]) -> Vector:
    """Turn each three entries of a column from RTN to the inertial frame."""
    vectors = [column[start : start + 3] for start in range(0, len(column), 3)]
    return [dot(one, row) for one in vectors for row in turn]


def outside(sides: Sequence[Side]) -> bool:
    """Rule `outside`. True iff the box has no point in the unit ball."""
    return sum(max(lo, -hi, fmpq(0)) ** 2 for _, lo, hi in sides) > 1


def lowest_point(slopes: list[float], ends: list[tuple[float, float]]) -> tuple[list[float], float]:
    """A hint: where in a box and the unit ball a linear function is least, and the multiplier.

    That point is the one of the box nearest to -t slopes, for the t that puts it on the sphere.
    Its squared length is piecewise linear in t^2. The multiplier is 1/t, or 0 if there is no t.
    """

    pairs = list(zip(slopes, ends, strict=True))

    def at(t: float) -> list[float]:
        return [lo if (x := -t * g) < lo else hi if x > hi else x for g, (lo, hi) in pairs]

    def square(t: float) -> float:
        return sum([x * x for x in at(t)])

    corners = {abs(x / g) for g, pair in pairs if g for x in pair}
    knots = sorted({0.0, *corners})
    for (t0, low), (t1, high) in pairwise((t, square(t)) for t in knots):
        if low < 1 <= high:
            t = math.sqrt(t0 * t0 + (t1 * t1 - t0 * t0) * (1 - low) / (high - low))
            return at(t), 1 / t if t else 0.0
    return at(knots[-1] if square(0.0) < 1 else 0.0), 0.0


def confined(form: Number, balls: Balls) -> arb:
    """Rule `support`. A ball whose lower end bounds a form where the inputs are in their balls."""
    if type(form) is not Affine or not balls:
        return ball(form)
    centre, slopes = form.centre, arb_mat(form.slopes)
    for sides in balls:
        # Every p gives a true bound, so floating point may choose it.
        rates = [float(slopes[0, axis]) * 2 / float(hi - lo) for axis, lo, hi in sides]
        point, multiplier = lowest_point(rates, [(float(lo), float(hi)) for _, lo, hi in sides])
        p = [arb(-multiplier * x) for x in point]
        centre -= length_above(p)
        for part, (axis, lo, hi) in zip(p, sides, strict=True):
            middle, half_width = (lo + hi) / 2, (hi - lo) / 2
            centre -= part * middle
            slopes[0, axis] -= part * half_width
    return ball(Affine(centre, slopes))
