"""The least distance between two ellipses (MOID), and where it is attained."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, ctx

from interval_orbits.base.errors import InputError, UndecidedError
from interval_orbits.base.quantities.earth import EARTH_MU_TEXT
from interval_orbits.base.quantities.fields import read_native
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.numerics.conversion import ball_bounds
from interval_orbits.numerics.interval import Interval
from interval_orbits.numerics.precision import PRECISION_LOCK
from interval_orbits.orbits.moid.ellipses import Ellipses, read_orbit, read_positive
from interval_orbits.orbits.moid.search import Least, radial_gap, search

_BITS = 256
_EXACT = 2.0**-100  # A slack below this share of the size is only the rounding of the input.
_THIN = 2.0**-44  # And below this share, splitting the elements is not worth its time.
_MOST_SPLITS = 100
_EXCESS = 0.05  # Splitting stops when each end is within this share of the range that is attained.
_WIDEST_PLACE = 0.25


@dataclass(frozen=True)
class Moid:
    """An enclosure of the least distance, and boxes outside which it is not attained.

    `places` has shape (n, 2): each row holds a true anomaly of each orbit, modulo 2 pi.
    """

    distance: Interval
    places: Interval


@dataclass(frozen=True)
class _Part:
    """A part of the ranges of the elements, with bounds of the MOID of all its members."""

    pair: tuple[Ellipses, Ellipses]
    least: Least
    lo: float
    hi: float


def moid(first: Any, second: Any, *, tolerance: float = 1e-9, mu: Any = EARTH_MU_TEXT) -> Moid:
    """Bound the least distance between two orbits, wherever the satellites are on them.

    Args:
        first: An ellipse: a `Satellite`, the result of `elements`, a tuple (a, e, i, raan, argp),
            or a dict with those keys, in which p or q may replace a. Elements may be intervals.
        second: The other ellipse.
        tolerance: For exact elements, the greatest relative width of the result, or its width in
            km if it starts at 0.
        mu: The gravitational parameter. It matters only to a `Satellite` that is given by its
            period or its state.

    Returns:
        A result with the `Interval` `.distance`, in km, and the pairs of true anomalies at which
        it may be reached, as `.places`.

    Example:
        >>> 500 in moid((7000, 0, 0, 0, 0), (7500, 0, 1, 0, 0)).distance
        True
    """
    tolerance = read_native(tolerance, "tolerance")
    if isinstance(tolerance, Quantity):
        raise InputError("tolerance is a share of the distance, so it must be a plain number")
    if not (isinstance(tolerance, int | float | Fraction) and 1e-14 <= tolerance < 1):
        raise InputError(f"tolerance must be a number from 1e-14 to below 1, not {tolerance!r}")
    with PRECISION_LOCK, ctx.workprec(_BITS):
        gravity = read_positive("mu", mu)
        pair = read_orbit("first", first, gravity), read_orbit("second", second, gravity)
        whole = _examine(pair, float(tolerance), locate=True)
        size = pair[0].radii()[1].max(pair[1].radii()[1])
        is_wide = whole.least.slack > _THIN * size
        distance = _narrowed(whole, float(tolerance)) if is_wide else Interval(whole.lo, whole.hi)
        if not whole.least.is_tight and whole.least.slack < _EXACT * size:
            error = UndecidedError(
                f"the least distance is in {distance}, but the ellipses are too nearly "
                "equidistant to narrow that further: give a larger tolerance"
            )
            error.value = distance  # type: ignore[attr-defined]
            raise error
        return Moid(distance, _places(pair, whole.least.boxes))


def _examine(pair: tuple[Ellipses, Ellipses], tolerance: float, locate: bool = False) -> _Part:
    least = search(*pair, tolerance, locate)
    lo = max(ball_bounds(least.lo - least.slack)[0], ball_bounds(radial_gap(*pair))[0], 0.0)
    # No two points are farther apart than the sum of their radii.
    farthest = ball_bounds(pair[0].radii()[1] + pair[1].radii()[1])[1]
    return _Part(pair, least, lo, min(ball_bounds(least.hi + least.slack)[1], farthest))


def _narrowed(whole: _Part, tolerance: float) -> Interval:
    """Halve the elements of the parts that set the ends, until those are nearly attained."""
    parts = [whole]
    low, high = float(whole.least.hi), float(whole.least.lo)
    for _ in range(_MOST_SPLITS):
        below, above = low - min(x.lo for x in parts), max(x.hi for x in parts) - high
        if max(below, above) <= max(_EXCESS * (high - low), tolerance * high / 2):
            break
        parts.sort(key=lambda x: -x.lo if below > above else x.hi)
        first, second = parts.pop().pair
        k = int(np.argmax([float(x) for x in (*first.drift()[0], *second.drift()[0])]))
        if k < 5:
            halves = [_examine((half, second), tolerance) for half in first.halves(k)]
        else:
            halves = [_examine((first, half), tolerance) for half in second.halves(k - 5)]
        low = min(low, *(float(x.least.hi) for x in halves))
        high = max(high, *(float(x.least.lo) for x in halves))
        parts += halves
    lo, hi = min(x.lo for x in parts), max(x.hi for x in parts)
    return Interval(max(lo, whole.lo), min(hi, whole.hi))


def _places(pair: tuple[Ellipses, Ellipses], boxes: np.ndarray) -> Interval:
    slips = [family.drift()[1] for family in pair]
    rows = {
        tuple(_true_anomalies(pair[k], slips[k], *hull[2 * k : 2 * k + 2]) for k in (0, 1))
        for hull in _hulls(boxes)
    }
    ends = np.array(sorted(rows))
    return Interval(ends[..., 0], ends[..., 1])


def _hulls(boxes: np.ndarray) -> list[list[float]]:
    """Join boxes into groups that are not wide, and have no gap along either side."""
    for side in (0, 2):
        boxes = boxes[boxes[:, side].argsort()]
        gaps = np.flatnonzero(boxes[1:, side] > np.maximum.accumulate(boxes[:-1, side + 1]))
        if len(gaps):
            return [hull for group in np.split(boxes, gaps + 1) for hull in _hulls(group)]
    lo, hi = boxes[:, ::2].min(axis=0), boxes[:, 1::2].max(axis=0)
    if len(boxes) > 1 and (hi - lo).max() > _WIDEST_PLACE:
        boxes = boxes[boxes[:, 2 * (hi - lo).argmax()].argsort()]
        return [hull for group in np.array_split(boxes, 2) for hull in _hulls(group)]
    return [[float(x) for x in (lo[0], hi[0], lo[1], hi[1])]]


def _true_anomalies(family: Ellipses, slip: arb, lo: float, hi: float) -> tuple[float, float]:
    """The true anomaly rises with the eccentric one, and is monotone in e: corners suffice."""
    turn = 2 * arb.pi() if hi + slip < 0 else 0
    corners: list[float] = []
    for e in family.ranges[1]:
        beta = e / (1 + ((1 - e) * (1 + e)).sqrt())
        for u in ((lo + turn - slip).lower(), (hi + turn + slip).upper()):
            corners += ball_bounds(u + 2 * (beta * u.sin() / (1 - beta * u.cos())).atan())
    if max(corners) - min(corners) < 2 * math.pi:
        return min(corners), max(corners)
    return 0.0, math.nextafter(2 * math.pi, math.inf)
