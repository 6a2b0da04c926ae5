"""The time of flight at which a Lambert burn costs least. See "plan" in docs/command-line.md."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from flint import arb, ctx

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.earth import EARTH_RADIUS
from interval_orbits.base.quantities.error_wording import place, quoted, suggestion
from interval_orbits.base.quantities.fields import read_native, read_positive
from interval_orbits.base.quantities.parsing import SPEED, TIME
from interval_orbits.base.quantities.quantity import Quantity, number_text
from interval_orbits.encounter.flight.arcs import about_the_earth
from interval_orbits.encounter.flight.legs import Leg
from interval_orbits.encounter.flight.planned_burns import Planner, burn_name, departure, precision
from interval_orbits.encounter.flight.transfer_cost import Chase, cost_bounds
from interval_orbits.encounter.problem import Conjunction, Encounter, Rendezvous
from interval_orbits.encounter.two_body_only import require_two_body
from interval_orbits.numerics.calculus.optimize import ToleranceNotMet
from interval_orbits.numerics.conversion import describe
from interval_orbits.numerics.interval import Interval, from_bounds
from interval_orbits.numerics.rationals import as_ball
from interval_orbits.orbits.orbit import Orbit
from interval_orbits.orbits.vectors import Vector, dot, norm, subtract

_TIMES = (Fraction(1, 10**6), Fraction(10**9))  # In s. Far inside what the guesses can hold.
_BATCH = 512  # Ranges in a round, if fewer would do: Python's overhead makes these nearly free.
_MOST_RANGES = 400_000  # Examined in all, which takes some seconds.
_MOST_PLACES = 20


@dataclass(frozen=True)
class Plan:
    """`delta_v`, in km/s, holds the least cost in the range and the cost at `time_of_flight`.

    `time_of_flight` is exact, in s. `satellite` and `burn` count from 1.
    """

    delta_v: Interval
    time_of_flight: Fraction
    satellite: int
    burn: int
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Start:
    """The nominal state at the burn, and the target's legs as far as the latest arrival."""

    r: Vector
    v: Vector
    time: arb
    legs: list[Leg]


def least_delta_v(
    problem: Encounter,
    time_of_flight: Any = None,
    *,
    satellite: int | str | None = None,
    burn: int | None = None,
    tolerance: Any = "1 mm/s",
) -> Plan:
    """Find the time of flight that makes a `lambert` burn cheapest, and bound its delta-v.

    Args:
        problem: A conjunction or a rendezvous with such a burn. Its ranges are at their midpoints.
        time_of_flight: The range to search. It is the burn's own by default.
        satellite: Whose burn: a name, 1 or 2. By default it is the first that has such a burn.
        burn: Which of its burns, counted from 1.
        tolerance: How closely to bound the delta-v. If that cannot be met, `UndecidedError` is
            raised, and its `.value` has the bounds reached.

    Returns:
        A plan with the `Interval` `.delta_v` in km/s, the `.time_of_flight` in seconds, and the
        numbers of the `.satellite` and the `.burn`.

    Example:
        >>> problem = load("fm2012-table1-row1.toml")
        >>> plan = least_delta_v(problem, "2990 .. 3010 s", tolerance="1 m/s")
        >>> bool(plan.delta_v.width <= 0.001)
        True
    """
    index, number = _choose_burn(problem, satellite, burn)
    allowed = read_positive(tolerance, SPEED, "tolerance")
    if not allowed.exact:
        raise InputError("tolerance must be one speed, not a range")
    gap, name = Interval(min(allowed.lo, Fraction(1))).lo, burn_name(problem, index, number)
    with place(f"{name}:"):
        times = _read_times(time_of_flight, problem.satellites[index].burns[number - 1].lambert)

    with ctx.workprec(precision(problem)):
        start = _start(problem, index, number, times.hi)
        if times.exact:
            with place(f"{name}:"):
                floor, near = Interval(_cost(start, times.lo)).lo, float(times.lo)
        else:
            floor, near = _search(start, times, gap / 2)
        with place(f"{name}:"):
            best, delta_v = _shortest_time(start, times, near, floor, gap)
        if not delta_v.width <= gap:
            raise ToleranceNotMet(
                f"{name}: the least delta-v is only known to lie in "
                f"{describe(delta_v.lo, delta_v.hi, 12)} km/s; the best time of flight found is "
                f"{number_text(best)} s. Narrow the range or raise the tolerance",
                delta_v,
            )
        return Plan(delta_v, best, index + 1, number, tuple(_warnings(problem, start, best)))


def _choose_burn(problem: Encounter, satellite: Any, burn: Any) -> tuple[int, int]:
    """The satellite's index and the burn's number."""
    if not isinstance(problem, Conjunction | Rendezvous):
        raise InputError("the problem must be a conjunction or a rendezvous, as from load(path)")
    require_two_body(problem, "the search for the least delta-v (plan, least_delta_v)")
    satellite, burn = read_native(satellite, "satellite"), read_native(burn, "burn")
    names = [one.name for one in problem.satellites]
    if isinstance(satellite, str):
        if satellite not in names:
            raise InputError(f"no satellite is {quoted(satellite)}{suggestion(satellite, names)}")
        satellite = names.index(satellite) + 1
    if type(satellite) not in (int, float, type(None)) or satellite not in (None, 1, 2):
        raise InputError(f"satellite must be 1, 2 or a name, not {satellite!r}")
    if isinstance(burn, bool) or not isinstance(burn, int | None):
        raise InputError(f"burn must be a whole number, counted from 1, not {burn!r}")
    planned = [
        (index, number)
        for index, one in enumerate(problem.satellites)
        for number, candidate in enumerate(one.burns, 1)
        if candidate.lambert is not None
    ]
    if not planned:
        raise InputError('there is no lambert burn to plan: add one, as lambert = "2000 .. 4000 s"')
    for index, number in planned:
        if satellite in (None, index + 1) and burn in (None, number):
            return index, number
    choices = "; ".join(burn_name(problem, *choice) for choice in planned)
    raise InputError(f"that names no lambert burn; choose from {choices}")


def _read_times(given: Any, own: Any) -> Quantity:
    if given is None and own.exact:
        raise InputError(
            f'has the single time of flight {own}: give a range to search, as "2000 .. 4000 s"'
        )
    times = read_positive(own if given is None else given, TIME, "time of flight")
    if not _TIMES[0] <= times.lo <= times.hi <= _TIMES[1]:
        raise InputError("the time of flight is past the limits of 1e-6 s and 1e9 s")
    return times


def _start(problem: Encounter, index: int, number: int, longest: Fraction) -> _Start:
    planner = Planner(problem)
    own, other = planner.flights[index].legs, planner.flights[1 - index].legs
    time, angle = planner.stop_before(index, number, longest)
    return _Start(*own[-1].orbit.state(angle), time, other)


def _search(start: _Start, times: Quantity, gap: float) -> tuple[float, float]:
    """Branch and bound: a floor under delta-v on the whole range, and the best time seen."""
    waiting = list(_first_ranges(start, times))
    floor, ceiling, near, examined = math.inf, math.inf, float(times.mid), 0
    while waiting:
        count = sum(ranges.size for _, _, ranges in waiting)
        slices = max(2, _BATCH // count)
        examined += count * slices
        bounded = []
        for chase, sign, ranges in waiting:
            ranges = _sliced(ranges, slices)
            floors, ceilings = cost_bounds(chase, ranges, sign)
            if ceilings.min() < ceiling:
                ceiling, near = ceilings.min(), float(ranges.mid[ceilings.argmin()])
            bounded.append((chase, sign, ranges, floors))
        waiting = []
        for chase, sign, ranges, floors in bounded:
            can_split = (ranges.lo < ranges.mid) & (ranges.mid < ranges.hi)
            is_open = (floors < ceiling - gap) & can_split & (examined < _MOST_RANGES)
            # Every range ends up here, so the floor holds however the search is steered.
            floor = min(floor, floors[~is_open].min(initial=math.inf))
            if is_open.any():
                waiting.append((chase, sign, ranges[is_open]))
    return float(floor), near


def _first_ranges(start: _Start, times: Quantity) -> Iterator[tuple[Chase, int, Interval]]:
    """Cover the times once for each way round, with a range for each leg of the target."""
    changes = [Interval(leg.start - start.time) for leg in start.legs]
    ends = [*(change.hi for change in changes[1:]), math.inf]
    for leg, begin, end in zip(start.legs, changes, ends, strict=True):
        flown = Interval(times.lo, times.hi).intersect(Interval(min(begin.lo, end), end))
        if not flown.is_empty:
            chase = Chase.of(start.r, start.v, start.time, leg)
            yield from ((chase, sign, flown[None]) for sign in (1, -1))


def _sliced(ranges: Interval, slices: int) -> Interval:
    """Neighbours share their ends, so rounding leaves no time out."""
    cuts = np.clip(np.linspace(ranges.lo, ranges.hi, slices + 1), ranges.lo, ranges.hi)
    cuts = np.sort(cuts, axis=0)
    cuts[0], cuts[-1] = ranges.lo, ranges.hi
    return from_bounds(*np.unique([cuts[:-1].ravel(), cuts[1:].ravel()], axis=1))


def _shortest_time(
    start: _Start, times: Quantity, near: float, floor: float, gap: float
) -> tuple[Fraction, Interval]:
    """Round `near` to the fewest decimals that keep delta-v within the gap, or else do best."""
    found: dict[Fraction, Interval] = {}
    refusal = None
    for places in range(_MOST_PLACES + 1):
        step = Fraction(1, 10**places)
        below = Fraction(near) // step * step
        for time in sorted({min(max(x, times.lo), times.hi) for x in (below, below + step)}):
            try:
                found[time] = Interval(floor, Interval(_cost(start, time)).hi)
            except InputError as error:
                refusal = error
        if any(delta_v.width <= gap for delta_v in found.values()):
            break
    if not found:
        raise InputError(str(refusal))
    return min(found.items(), key=lambda item: item[1].hi)


def _transfer(start: _Start, duration: Fraction) -> tuple[arb, Vector, Vector]:
    """mu, the point of arrival and the velocity of departure, as the planner would have them."""
    tof = as_ball(duration)
    arrival = start.time + tof
    # A burn does not move the target, so at the moment of one either leg will do.
    ongoing = (leg for leg, after in pairwise(start.legs) if not after.start < arrival)
    leg = next(ongoing, start.legs[-1])
    target = leg.orbit.position(leg.angle_at(arrival))
    return leg.orbit.mu, target, departure(leg.orbit.mu, start.r, start.v, target, tof)


def _cost(start: _Start, duration: Fraction) -> arb:
    return norm(subtract(_transfer(start, duration)[2], start.v))


def _warnings(problem: Encounter, start: _Start, duration: Fraction) -> Iterator[str]:
    mu, target, velocity = _transfer(start, duration)
    orbit = Orbit.from_state(mu, start.r, velocity)
    if not orbit.e < 1:
        yield (
            f"the best transfer is not elliptic (e = {float(orbit.e):.4g}), so prove will refuse "
            "it: allow a longer time of flight"
        )
    swept = math.atan2(float(dot(target, orbit.g)), float(dot(target, orbit.f))) % math.tau
    radii = [norm(start.r), norm(target)]
    if math.atan2(float(orbit.ey), float(orbit.ex)) % math.tau < swept:
        radii.append(orbit.p / (1 + orbit.e))
    lowest = min(map(float, radii))
    if about_the_earth(problem) and lowest < EARTH_RADIUS:
        yield f"the best transfer passes inside the Earth, {lowest:.0f} km from its centre"
