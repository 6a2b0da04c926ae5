"""The probability of collision in a short encounter, from the encounter plane."""

from typing import Any

import numpy as np

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.parsing import LENGTH, Dimension
from interval_orbits.numerics.gaussian_disc.enclosure import log_probability
from interval_orbits.numerics.gaussian_disc.interval_with_logs import IntervalWithLogs
from interval_orbits.numerics.interval import Interval
from interval_orbits.numerics.units import bare, units_in

# Within these, no product of two variances overflows or underflows.
_LARGEST = 1e100
_LEAST_VARIANCE = 1e-100
# Rotating a matrix in floating point leaves it a little asymmetric. Both values are then enclosed.
_ASYMMETRY = 1e-6
_AREA = Dimension("a squared length", ("km^2",), "m^2")


def collision_probability(miss: Any, covariance: Any, radius: Any) -> Interval:
    """Bound the probability of a collision, from the miss and covariance in the encounter plane.

    It is the probability that a normal vector with this mean lies within the radius of 0. Bare
    numbers and intervals may be in any one unit of length. If one has units, all need them.

    Args:
        miss: The miss vector, of shape (..., 2).
        covariance: Its covariance, of shape (..., 2, 2).
        radius: The hard-body radius of both objects together. The three arguments broadcast.

    Returns:
        An `Interval`. One below the range of floats has `.lo` 0, but is printed with its digits.

    Example:
        >>> print(f"{collision_probability([100, 0], [[2500, 0], [0, 900]], 10):.3g}")
        [0.00451, 0.00452]
    """
    miss, covariance, radius = _in_one_unit(miss=miss, covariance=covariance, radius=radius)
    mean, matrix = _ends("miss", miss, (2,)), _ends("covariance", covariance, (2, 2))
    size = _ends("radius", radius, ())
    _require(size[0] >= 0, "the radius{} is negative")
    entries = [mean[..., 0], mean[..., 1], *_symmetric_entries(matrix), size]
    try:
        shape = np.broadcast_shapes(*(entry.shape[1:] for entry in entries))
    except ValueError:
        raise InputError(
            f"the shapes of the miss {mean.shape[1:]}, the covariance {matrix.shape[1:]} "
            f"and the radius {size.shape[1:]} do not match"
        ) from None
    box = np.empty((6, 2, *shape))
    for row, (lo, hi) in zip(box, entries, strict=True):
        row[0], row[1] = lo, hi
    logs = log_probability(box.reshape(6, 2, -1)).reshape(shape)
    _require(
        ~logs.is_empty,
        "the covariance{} is singular or indefinite: it must be positive definite, "
        "and so must every matrix in its intervals",
    )
    return IntervalWithLogs(logs)


def _in_one_unit(**given: Any) -> list[Any]:
    """Bare numbers may be in any unit of length, so they cannot be mixed with quantities."""
    units = set().union(*(units_in(x, f"the {name}") for name, x in given.items()))
    if None in units and len(units) > 1:
        raise InputError("give units to all of the miss, the covariance and the radius, or to none")
    return [
        bare(x, _AREA if name == "covariance" else LENGTH, f"the {name}")
        for name, x in given.items()
    ]


def _ends(name: str, value: Any, last_axes: tuple[int, ...]) -> np.ndarray:
    """The lower and the upper bounds, stacked."""
    try:
        given = Interval(value)
    except InputError as error:
        raise InputError(f"the {name}: {error}") from None
    if given.shape[given.ndim - len(last_axes) :] != last_axes:
        wanted = ", ".join(map(str, last_axes))
        raise InputError(f"the {name} must have shape (..., {wanted}), not {given.shape}")
    ends = np.array([given.lo, given.hi])
    _require(~given.is_empty, f"the {name}{{}} is an empty interval")
    _require((abs(ends) <= _LARGEST).all(axis=0), f"the {name}{{}} is beyond +-{_LARGEST}")
    return ends


def _symmetric_entries(matrix: np.ndarray) -> list[np.ndarray]:
    """The ends of a, b and c in [[a, b], [b, c]]."""
    a, c = matrix[..., 0, 0], matrix[..., 1, 1]
    least = np.minimum(a[0], c[0])
    _require(least >= 0, "the covariance{} is indefinite: it has a negative variance")
    _require(least > 0, "the covariance{} is singular: it has a variance of zero")
    _require(least >= _LEAST_VARIANCE, f"the covariance{{}} has a variance below {_LEAST_VARIANCE}")
    upper, lower = matrix[..., 0, 1], matrix[..., 1, 0]
    gap = np.maximum(upper[0] - lower[1], lower[0] - upper[1])
    _require(gap <= _ASYMMETRY * np.sqrt(a[1] * c[1]), "the covariance{} is not symmetric")
    return [a, np.array([np.minimum(upper[0], lower[0]), np.maximum(upper[1], lower[1])]), c]


def _require(holds: Any, message: str) -> None:
    """Raise, with the first index at fault in the braces of `message`."""
    if not holds.all():
        index = [int(i) for i in np.unravel_index(np.argmin(holds), holds.shape)]
        raise InputError(message.format(f" at index {index}" if index else ""))
