"""Single executions of two satellites as the true motion of a model: legs are its modes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from random import Random
from typing import Any

from interval_orbits.second_opinion.models.arithmetic import Expression, doubt_of, near
from interval_orbits.second_opinion.models.regions import Box, Side, meet
from interval_orbits.second_opinion.models.truth import Mode, Truth, Units, within_extent
from interval_orbits.second_opinion.satellites.arithmetic import Vector, precise
from interval_orbits.second_opinion.satellites.fleet import Fleet
from interval_orbits.second_opinion.satellites.kepler import Ellipse, true_anomaly

# The checker flies with 38 digits. A flight that lost them all would be off by this much with 60.
DIGITS, DOUBT = 60, Fraction(1, 10**22)
TURN: Expression = ("*", Fraction(2), ("pi",))


@dataclass(frozen=True)
class Leg:
    """The model's angle is the true anomaly plus `offset`. The last leg has no end."""

    orbit: Ellipse
    offset: Any
    start_time: Fraction
    start_angle: Fraction
    end_time: Fraction | None
    end_angle: Fraction | None
    stated_end: Fraction | None  # The time of its burn, if that is an input.

    def rate(self, angle: Expression) -> Expression:
        """By Kepler's second law, it is n a b over the square of the radius."""
        a, b, e, n = (_fraction(getattr(self.orbit, key)) for key in "aben")
        wave = ("*", e, ("cos", ("+", angle, -_fraction(self.offset))))
        return "*", n * a**3 / b**3, ("^", ("+", Fraction(1), wave), Fraction(2))

    def position(self, angle: Fraction) -> Vector:
        orbit, m = self.orbit, self.orbit.m
        cos, sin = (f(m.number(Fraction(angle)) - self.offset) for f in (m.cos, m.sin))
        radius = orbit.b**2 / orbit.a / (1 + orbit.e * cos)
        return [radius * (cos * p + sin * q) for p, q in zip(*orbit.axes, strict=True)]


class Executions:
    def __init__(self, problem: Any, angles: Sequence[str], origins: Mapping[str, str]) -> None:
        self.problem, self._angles = problem, angles
        self.clock = min(problem.window.lo, Fraction(0)), problem.window.hi
        self._fleet = Fleet(problem.satellites, problem.mu, m=precise(DIGITS), readings=origins)
        self._uncertain = {name: x for name, x in self._fleet.ranges.items() if x.lo < x.hi}

    def choices(self, count: int, random: Random) -> Iterator[dict[str, Fraction]]:
        """Corners of the inputs in opposite pairs, and their middle if the count is odd."""
        if count % 2 or not self._uncertain:
            yield {}
        for _ in range(count // 2 if self._uncertain else 0):
            ends = {name: random.sample((x.lo, x.hi), 2) for name, x in self._uncertain.items()}
            yield from ({name: pair[k] for name, pair in ends.items()} for k in (0, 1))

    def stray(self, chosen: Mapping[str, Fraction]) -> str | None:
        """An input that is not within the problem's range for it."""
        ranges = self._fleet.ranges
        strays = (
            x for x in chosen if x not in ranges or not ranges[x].lo <= chosen[x] <= ranges[x].hi
        )
        return next(strays, None)

    def legs(self, index: int, chosen: Mapping[str, Fraction]) -> list[Leg]:
        m, satellite = self._fleet.m, self.problem.satellites[index]
        flight, legs = self._fleet.flight(index, chosen), []
        time, start = m.number(self.clock[0]), self.clock[0]
        angle = None if satellite.e is not None else 0  # As each orbit starts, if it runs on.
        for count in range(len(satellite.burns) + 1):
            orbit = flight.leg(count)
            offset = 0 if angle is None or self._angles[index] == "true" else angle - orbit.nu
            first = _in_doubt(_anomaly(orbit, time) + offset, 1)
            if count == len(satellite.burns):
                legs.append(Leg(orbit, offset, start, first, None, None, None))
                break
            time, stated = flight.burn_time(count), satellite.burns[count].time
            angle, end = _anomaly(orbit, time) + offset, _in_doubt(time, 1 / orbit.n)
            exact = stated and chosen.get(f"{index + 1}.burn{count + 1}.time", stated.mid)
            legs.append(Leg(orbit, offset, start, first, end, _in_doubt(angle, 1), exact))
            start = end
        return legs


def _anomaly(orbit: Ellipse, time: Any) -> Any:
    return true_anomaly(orbit.m, orbit.phase + orbit.n * (time - orbit.start), orbit.e)


def _fraction(x: Any) -> Fraction:
    if isinstance(x, int):
        return Fraction(x)
    return (-1 if x < 0 else 1) * abs(int(x.man)) * Fraction(2) ** int(x.exp)


def _in_doubt(x: Any, scale: Any) -> Fraction:
    return near(_fraction(x), DOUBT * _fraction(abs(x) + scale))


def satellite_truth(
    legs: Mapping[int, Sequence[Leg]], clock: Side, terms: Any, units: Units
) -> Truth:
    """Of the satellites, 0 or 1, whose `legs` are given."""
    periods = {units.name(f"nu{k + 1}"): units.value(f"nu{k + 1}", TURN) for k in legs}
    truth = Truth({}, {}, {}, periods, [], doubts=dict.fromkeys(periods, DOUBT))
    for mode in product(*(range(len(legs[k]) if k in legs else 1) for k in (0, 1))):
        flown = {k: legs[k][mode[k]] for k in legs}
        rates: dict[str, Expression] = {"t": Fraction(1)}
        for k, leg in flown.items():
            rates[f"nu{k + 1}"] = leg.rate(units.true_value(f"nu{k + 1}"))
            rates[f"leg{k + 1}"] = Fraction(0)
        truth.rates[mode] = {
            u: units.rate(x, rates[x]) for x, u in units.names.items() if x in rates
        }
        truth.scope[mode] = {}
        parts = _states(flown, mode, clock, units, periods)
        truth.domains[mode] = [
            x for y in parts for x in within_extent(y, mode, terms, units, periods)
        ]
        for k in (k for k, leg in flown.items() if leg.end_time is not None):
            after = tuple(count + (index == k) for index, count in enumerate(mode))
            others = {j: leg for j, leg in flown.items() if j != k}
            burn = _burn(legs[k], k, mode[k], terms.angles[k] == "true", units)
            for part in _states(others, mode, clock, units, periods):
                time = units.name("t")
                truth.burns.append(
                    (mode, after, part | burn | {time: meet(burn[time], part[time])})
                )
    start: dict[str, Any] = {"t": clock[0]}
    for k in legs:
        start |= {f"nu{k + 1}": legs[k][0].start_angle, f"leg{k + 1}": Fraction(0)}
    truth.starts.append(units.box({name: (x, x) for name, x in start.items()}))
    return truth


def _states(
    flown: Mapping[int, Leg], mode: Mode, clock: Side, units: Units, periods: Mapping[str, Fraction]
) -> list[Box]:
    """The times at which all of these legs are flown, with the arc of each."""
    times: Any = clock
    parts: list[Box] = [{}]
    for k, leg in flown.items():
        times, name = meet(times, (leg.start_time, leg.end_time)), units.name(f"nu{k + 1}")
        counter = units.box({f"leg{k + 1}": (Fraction(mode[k]),) * 2})
        arcs = _arcs(leg, f"nu{k + 1}", units, periods[name])
        parts = [part | counter | {name: arc} for part in parts for arc in arcs]
    ends = units.box({"t": times})
    return [part | ends for part in parts]


def _arcs(leg: Leg, true: str, units: Units, period: Fraction) -> list[Side]:
    """Between 0 and the period. The last leg goes all the way round."""
    circle: Side = Fraction(0), period
    if leg.end_angle is None:
        return [circle]
    lo, hi = units.value(true, leg.start_angle), units.value(true, leg.end_angle)
    doubt, arcs = Fraction(2 * (doubt_of(lo) + doubt_of(hi))), []
    if hi - lo > period + 2 * doubt:
        return [circle]
    for turn in range(math.floor((lo - doubt) / period), math.floor((hi + doubt) / period) + 1):
        # The ends differ even if the arc has no length, so that no point is certainly on it.
        ends = near(lo - turn * period + doubt / 4, doubt), near(hi - turn * period, doubt)
        arcs.append(meet(ends, circle))
    return arcs


def _burn(legs: Sequence[Leg], index: int, count: int, resets: bool, units: Units) -> Box:
    leg, angle, counter = legs[count], f"nu{index + 1}", f"leg{index + 1}"
    time = leg.end_time if leg.stated_end is None else leg.stated_end
    before: dict[str, Any] = {"t": time, angle: leg.end_angle, counter: Fraction(count)}
    after = {counter: Fraction(count + 1)} | (
        {angle: legs[count + 1].start_angle} if resets else {}
    )
    old, new = (units.box({name: (x, x) for name, x in y.items()}) for y in (before, after))
    return old | {f"{name}'": side for name, side in new.items()}
