"""Certified global optimisation by branch and bound, on many boxes at a time."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from interval_orbits.base.arguments import read_timeout
from interval_orbits.base.errors import InputError, UndecidedError
from interval_orbits.numerics.calculus.batch import Batch, evaluate
from interval_orbits.numerics.calculus.boxes import extreme_faces, halved
from interval_orbits.numerics.calculus.domain import Domain, read_domain
from interval_orbits.numerics.calculus.dual import Dual, mean_value_form
from interval_orbits.numerics.conversion import bounds, describe
from interval_orbits.numerics.interval import Interval, from_bounds

_BATCH = 2048  # Boxes split in one round: enough to hide Python's overhead.
_LEAST_BATCH = 64  # With fewer boxes than this, each is split several times over.
_STORAGE_LIMIT = 4_000_000  # Sides of waiting boxes; about 300 MB at the peak.
_POLE_SCALE = 2.0**-100  # A box this small, relative to the whole, with no floor holds a pole.
_STALL_LIMIT = 3000  # Rounds in which neither bound moves; a dive to one double takes 2,100.


@dataclass(frozen=True)
class Extreme:
    """`value` contains the global extreme, and also the function's value at `point`."""

    value: Interval
    point: Any

    def __iter__(self) -> Iterator[Any]:
        return iter((self.value, self.point))


class ToleranceNotMet(UndecidedError):
    """The search gave up. `value` still contains the extreme, if there is one."""

    def __init__(self, message: str, value: Interval | None = None) -> None:
        super().__init__(message)
        self.value = value


@dataclass(frozen=True)
class _Boxes:
    """m boxes, as bounds of shape (n, m), each with a floor under f and the side to split."""

    lo: np.ndarray
    hi: np.ndarray
    floor: np.ndarray
    side: np.ndarray

    def __getitem__(self, which: np.ndarray) -> "_Boxes":
        return _Boxes(*(array[..., which] for array in vars(self).values()))

    def joined(self, other: "_Boxes") -> "_Boxes":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return _Boxes(*(np.concatenate(pair, axis=-1) for pair in pairs))


def _widest_effect(boxes: Interval, over: Dual, domain: Domain) -> np.ndarray:
    """The side that adds most to the spread of f, or -1 for a box too small to split."""
    middle = boxes.mid
    can_split = (boxes.lo < middle) & (middle < boxes.hi)
    with np.errstate(all="ignore"):
        radius = boxes.hi / 2 - boxes.lo / 2
        effect = radius * np.maximum(-over.gradient.lo, over.gradient.hi).T
        extent = radius / (domain.outer.hi / 2 - domain.outer.lo / 2)
    effect = np.where(can_split, effect, 0)
    informative = over.regular & np.isfinite(effect).all(axis=0) & (effect > 0).any(axis=0)
    score = np.where(can_split, np.where(informative, effect, extent), -1)
    return np.where(can_split.any(axis=0), score.argmax(axis=0), -1)


def _is_blurred(at_probes: Interval, floor: np.ndarray, tolerance: float) -> np.ndarray:
    """Where f is too uncertain at a single point, and splitting has little more to gain."""
    blur = at_probes.width
    with np.errstate(all="ignore"):
        gain = at_probes.lo - floor
        slight = gain <= blur / 16 + 8 * np.spacing(abs(floor))
    return (blur > tolerance) & np.isfinite(blur) & slight


def _examine(
    f: Callable[[Any], Any], boxes: Interval, domain: Domain, tolerance: float
) -> tuple[_Boxes, float, np.ndarray]:
    """Shrink boxes and bound f on them. Also give the least value proved, and its place."""
    # The slopes must hold as far as the probes, which an inexact end can push out of a box.
    over = evaluate(f, boxes.hull(domain.probes(boxes.lo)).hull(domain.probes(boxes.hi)))
    faces = from_bounds(
        *extreme_faces(boxes.lo, boxes.hi, over.gradient.T, over.regular, greatest=False)
    )
    probes = domain.probes(faces.mid)
    at_probes = evaluate(f, probes)
    ceilings = np.where(at_probes.regular, at_probes.value.hi, math.inf)

    floor = mean_value_form(over, at_probes.value, faces - probes).lo

    side = _widest_effect(faces, over, domain)
    # A box that has just shrunk to a point deserves one more look before it counts as final.
    side[(side < 0) & (faces.width < boxes.width).any(axis=0)] = 0
    side[over.regular & _is_blurred(at_probes.value, floor, tolerance)] = -1
    # A pole at zero would otherwise be chased through a thousand powers of two.
    minute = (faces.width <= _POLE_SCALE * domain.outer.width).all(axis=0)
    side[minute & (floor == -math.inf)] = -1
    examined = _Boxes(faces.lo, faces.hi, floor, side)
    best = ceilings.argmin()
    return examined[~np.isnan(floor)], float(ceilings[best]), probes.mid[:, best]


def _split(boxes: _Boxes) -> Interval:
    """Cut each box across its chosen side, into more slices when the boxes are few."""
    lo, hi, side = boxes.lo, boxes.hi, boxes.side
    while True:
        lo, hi = halved(lo, hi, side)
        side = np.tile(side, 2)
        if len(side) >= min(_LEAST_BATCH, 4 * len(boxes.side)):
            # Neighbours often collapse onto a shared face, which need be searched only once.
            lo, hi = np.split(_distinct_columns(np.vstack([lo, hi])), 2)
            return from_bounds(lo, hi)


def _distinct_columns(array: np.ndarray) -> np.ndarray:
    ordered = array[:, np.lexsort(array)]
    return ordered[:, np.append(True, (ordered[:, 1:] != ordered[:, :-1]).any(axis=0))]


def _search(
    f: Callable[[Any], Any], domain: Domain, tolerance: float, timeout: float
) -> tuple[Interval, np.ndarray, str]:
    """Enclose the infimum. The text says why the tolerance was missed, if it was."""
    deadline = time.monotonic() + timeout
    waiting, ceiling, point = _examine(f, domain.outer, domain, tolerance)
    settled = math.inf  # The least floor of the boxes that need no more work, or can take none.
    reached, stalled = (-math.inf, math.inf), 0
    while True:
        floor = min(settled, waiting.floor.min(initial=math.inf))
        if floor == math.inf:
            raise InputError("the objective is defined nowhere in the box")
        value = from_bounds(floor, ceiling)
        if value.width <= tolerance:
            return value, point, ""
        stalled = stalled + 1 if (floor, ceiling) == reached else 0
        reached = floor, ceiling

        close_enough = (Interval(ceiling) - tolerance).hi if ceiling < math.inf else math.inf
        done = (waiting.floor >= close_enough) | (waiting.side < 0)
        settled = min(settled, waiting.floor[done].min(initial=math.inf))
        waiting = waiting[~done]
        if settled == -math.inf:
            return value, point, "the function seems to be unbounded"
        if len(waiting.floor) == 0:
            return value, point, "rounding, a singularity or uncertain constants leave that gap"
        if stalled > _STALL_LIMIT:
            return value, point, "the bounds have stopped improving"
        if waiting.lo.size > _STORAGE_LIMIT:
            return value, point, "too many boxes remain"
        if time.monotonic() > deadline:
            return value, point, f"the time limit of {timeout:g} s has passed"

        urgent = _most_urgent(waiting.floor)
        children, least, place = _examine(f, _split(waiting[urgent]), domain, tolerance)
        waiting = children.joined(waiting[~urgent])
        if least < ceiling:
            ceiling, point = least, place


def _most_urgent(floors: np.ndarray) -> np.ndarray:
    """Mark the lowest floors. Ties go to the newest boxes, so that a pole is found quickly."""
    count = max(_BATCH, len(floors) // 16)
    if len(floors) <= count:
        return np.ones(len(floors), dtype=bool)
    threshold = np.partition(floors, count)[count]
    urgent = floors < threshold
    room = count - urgent.sum() if threshold > -math.inf else _LEAST_BATCH
    urgent[np.flatnonzero(floors == threshold)[:room]] = True
    return urgent


def _tolerance(value: Any) -> float:
    least = bounds(value)[0]
    if not isinstance(least, float) or not least > 0:
        raise InputError("the tolerance must be one positive number")
    return least


def _extreme(f: Callable[..., Any], box: Any, tolerance: Any, timeout: Any, sign: int) -> Extreme:
    domain = read_domain(box)
    objective = domain.adapt(f)
    signed = objective if sign > 0 else lambda x: -Batch._of(objective(x))
    limits = _tolerance(tolerance), read_timeout(timeout)
    value, point, trouble = _search(signed, domain, *limits)
    value = value if sign > 0 else -value
    if trouble:
        raise ToleranceNotMet(
            f"the {'minimum' if sign > 0 else 'maximum'} is only known to lie in "
            f"{describe(value.lo, value.hi)}, not to within {tolerance}: {trouble}",
            value,
        )
    return Extreme(value, float(point[0]) if domain.is_scalar else point)


def minimize(
    f: Callable[..., Any], box: Any, tolerance: Any = 1e-6, *, timeout: Any = 300
) -> Extreme:
    """Bound the least value of a function on a box, and find a point near it.

    Args:
        f: A function written with operators and NumPy's functions. It takes the vector x, or one
            argument for each side of the box. Points at which it is undefined are left out.
        box: An `Interval`, a pair (low, high), or a list of those, without units.
        tolerance: The greatest width of the result. If that cannot be met, `UndecidedError` is
            raised, and its `.value` has the bounds reached.
        timeout: The longest time to search, in seconds or as a duration.

    Returns:
        A result with the `Interval` `.value` and the `.point`.

    Example:
        >>> -1 in minimize(lambda x: x * x - 2 * x, (-3, 3)).value
        True
    """
    return _extreme(f, box, tolerance, timeout, sign=1)


def maximize(
    f: Callable[..., Any], box: Any, tolerance: Any = 1e-6, *, timeout: Any = 300
) -> Extreme:
    """Bound the greatest value of a function on a box, and find a point near it.

    Args:
        f: A function written with operators and NumPy's functions. It takes the vector x, or one
            argument for each side of the box. Points at which it is undefined are left out.
        box: An `Interval`, a pair (low, high), or a list of those, without units.
        tolerance: The greatest width of the result. If that cannot be met, `UndecidedError` is
            raised, and its `.value` has the bounds reached.
        timeout: The longest time to search, in seconds or as a duration.

    Returns:
        A result with the `Interval` `.value` and the `.point`.

    Example:
        >>> 1 in maximize(lambda x: x * (2 - x), (-3, 3)).value
        True
    """
    return _extreme(f, box, tolerance, timeout, sign=-1)
