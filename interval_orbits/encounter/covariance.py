"""Covariance matrices in exact numbers."""

import math
from fractions import Fraction
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.fields import read_native, read_one
from interval_orbits.base.quantities.parsing import Dimension

Matrix = tuple[tuple[Fraction, ...], ...]

# The vectors that each covariance is of, with three rows for each.
COVARIANCES = {
    "position_covariance": ("position",),
    "velocity_covariance": ("velocity",),
    "state_covariance": ("position", "velocity"),
}
# Of an entry, by how many of its row and its column belong to the velocity.
_DIMENSIONS = (
    Dimension("a squared length", ("km^2",), "m^2"),
    Dimension("a length times a speed", ("km^2/s",), "m^2/s"),
    Dimension("a squared speed", ("km^2/s^2",), "m^2/s^2"),
)
_SHAPES = {
    3: "three rows of three values, in the order R, T, N",
    6: "six rows of six values, in the order R, T, N of the position and then of the velocity",
}


def read_covariance(value: Any, key: str) -> Matrix:
    """Rows of exact values. Refuses what is not symmetric and positive semidefinite."""
    rows = read_native(value, key)
    rates = [vector == "velocity" for vector in COVARIANCES[key] for _ in "RTN"]
    size = len(rates)
    if not (_has_length(rows, size) and all(_has_length(row, size) for row in rows)):
        raise InputError(f"{key} must be {_SHAPES[size]}")
    m = tuple(
        tuple(_entry(x, _DIMENSIONS[rates[i] + rates[j]], key) for j, x in enumerate(row))
        for i, row in enumerate(rows)
    )
    if m != tuple(zip(*m, strict=True)):
        raise InputError(f"{key} is not symmetric")
    if not is_semidefinite(m):
        raise InputError(f"{key} is not positive semidefinite, so it describes no ellipsoid")
    return m


def is_semidefinite(m: Matrix) -> bool:
    """Exact elimination: each pivot is positive, or zero with all of its row.

    The rows are kept as whole numbers, times a positive factor. Bareiss's division is exact.
    """
    ratios = [[x.as_integer_ratio() for x in row] for row in m]
    scale = math.lcm(*[bottom for row in ratios for _, bottom in row])
    rows, last = [[top * (scale // bottom) for top, bottom in row] for row in ratios], 1
    while rows:
        (pivot, *top), *rest = rows
        if pivot < 0 or (pivot == 0 and any(top)):
            return False
        if pivot == 0:
            rows = [row[1:] for row in rest]
            continue
        rows = [
            [(pivot * x - row[0] * y) // last for x, y in zip(row[1:], top, strict=True)]
            for row in rest
        ]
        last = pivot
    return True


def block(m: Matrix, index: int) -> Matrix:
    """The covariance of one of the vectors alone."""
    own = slice(3 * index, 3 * index + 3)
    return tuple(row[own] for row in m[own])


def marginal(satellite: Any, vector: str) -> Matrix | None:
    """The covariance of a satellite's "position" or "velocity", whichever key gives it."""
    for key, vectors in COVARIANCES.items():
        if vector in vectors and getattr(satellite, key) is not None:
            return block(getattr(satellite, key), vectors.index(vector))
    return None


def _has_length(value: Any, length: int) -> bool:
    return isinstance(value, tuple | list) and len(value) == length


def _entry(value: Any, dimension: Dimension, key: str) -> Fraction:
    if type(value) is Fraction and max(map(int.bit_length, value.as_integer_ratio())) < 1000:
        return value  # Short enough for a certificate to state.
    return read_one(value, dimension, key).lo
