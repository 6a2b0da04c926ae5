"""What SGP4's own paths say of a claim about two element sets.

The proof follows the problem's own model from SGP4's states at time 0, and SGP4 does not. This is
sampled floating point, and gives only warnings.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from interval_orbits.encounter.gravity import POINT
from interval_orbits.encounter.messages.element_sets.decay import first_fault, least
from interval_orbits.encounter.messages.element_sets.mean_elements import MeanElements
from interval_orbits.encounter.messages.orbit_data import DAY, Epoch, calendar_text
from interval_orbits.encounter.satellite import has_drag

DAYS_OF_FOREVER = 30
MAX_DAYS = 366  # Before and after time 0.

# The distance turns only a few times in a revolution. So even the fastest pass leaves a dip in
# samples this many seconds apart, and lies within one step of it.
_STEP = 60.0
_TOP_SPEED = 23.0  # Twice the speed of escape, in km/s.


def sgp4_warnings(problem: Any, sets: Sequence[MeanElements | None], epoch: Epoch) -> list[str]:
    """`sets` has the elements of each satellite that has any. `epoch` is time 0."""
    if not any(sets):
        return []
    forever = problem.during == "forever"
    claimed = (0, DAYS_OF_FOREVER * DAY) if forever else (problem.window.lo, problem.window.hi)
    lo, hi = float(max(claimed[0], -MAX_DAYS * DAY)), float(min(claimed[1], MAX_DAYS * DAY))
    warnings = []
    if (lo, hi) != tuple(map(_clipped, claimed)):
        warnings.append(f"SGP4's own path was examined only within {MAX_DAYS} days of time 0")
    if lo > hi:
        return warnings
    for number, elements in enumerate(sets, 1):
        if elements is None:
            continue
        now = elements.minutes_to(epoch)
        for end in {min(lo, 0), max(hi, 0)} - {0}:
            if fault := first_fault(elements.satellite(), now + end / 60):
                time = (fault.minutes - now) * 60
                warnings.append(
                    f"satellite {number} does not last through the claim: at {_when(time, epoch)}, "
                    f"{fault.cause}; the verdict ignores that"
                )
                lo, hi = (lo, min(hi, time)) if end > 0 else (max(lo, time), hi)
    # SGP4 knows of no burn, so its path means nothing after one.
    burns = [burn for satellite in problem.satellites for burn in satellite.burns]
    hi = min([hi, *(_clipped(burn.time.lo) if burn.time else 0.0 for burn in burns)])
    first, second = sets
    if first is None or second is None or lo > hi or (burns and lo == hi):
        return warnings
    if problem.during is None and (lo, hi) != tuple(map(_clipped, claimed)):
        return warnings  # They might meet in the part that is left out.
    return warnings + _breaches(problem, (first, second), epoch, lo, hi)


def _breaches(
    problem: Any, sets: Sequence[MeanElements], epoch: Epoch, lo: float, hi: float
) -> list[str]:
    apart, limit = problem.kind == "conjunction", _clipped(problem.distance.lo)
    farthest = not apart and problem.during is not None
    time, distance = _extreme(sets, epoch, lo, hi, sign=-1 if farthest else 1)
    if not (distance <= limit if apart else distance > limit):
        return []
    what = "come within" if apart else "are as far apart as" if farthest else "come no closer than"
    motion = "two-body motion"
    if problem.gravity != POINT:
        motion = f'motion under gravity = "{problem.gravity}"'
    if any(map(has_drag, problem.satellites)):
        motion += " with the stated drag"
    return [
        f"SGP4's own paths break the claim: they {what} {distance:.3f} km, at "
        f"{_when(time, epoch)}; the verdict is about {motion} from their states at time 0"
    ]


def _extreme(
    sets: Sequence[MeanElements], epoch: Epoch, lo: float, hi: float, sign: int
) -> tuple[float, float]:
    """The time and size of the least distance, or for a negative `sign` of the greatest."""
    import numpy as np

    flights = [(elements.satellite(), elements.minutes_to(epoch)) for elements in sets]

    def signed_distance(seconds: float) -> float:
        first, second = (body.sgp4_tsince(now + seconds / 60)[1] for body, now in flights)
        return sign * math.dist(first, second)

    times = np.linspace(lo, hi, math.ceil((hi - lo) / _STEP) + 1)
    first, second = (
        body.sgp4_array(
            np.full_like(times, body.jdsatepoch), body.jdsatepochF + (now + times / 60) / 1440
        )[1]
        for body, now in flights
    )
    values = np.nan_to_num(sign * np.linalg.norm(first - second, axis=1), nan=np.inf)
    padded = np.pad(values, 1, constant_values=np.inf)
    dips = np.flatnonzero((values < padded[:-2]) & (values <= padded[2:]))
    best = math.inf, math.nan
    for k in sorted(dips, key=values.__getitem__):
        if values[k] - _TOP_SPEED * _STEP > best[0]:
            break
        time = least(signed_distance, max(lo, times[k] - _STEP), min(hi, times[k] + _STEP))
        best = min(best, (values[k], times[k]), (signed_distance(time), time))
    return float(best[1]), float(sign * best[0]) if best[0] < math.inf else math.nan


def _when(seconds: float, epoch: Epoch) -> str:
    return f"t = {seconds:.3f} s ({calendar_text(epoch.seconds + Fraction(seconds))} UTC)"


def _clipped(x: Fraction | int) -> float:
    return float(max(-(10**30), min(x, 10**30)))
