"""The nominal flight, where every range is at its middle, and the burns planned on it."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import arb, ctx

from interval_orbits.base.deadline import keep_time
from interval_orbits.base.errors import InputError, UndecidedError
from interval_orbits.base.quantities.error_wording import place, quoted
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.checker.encounter.planned_burns import IN_LINE
from interval_orbits.encounter.burn import Burn
from interval_orbits.encounter.flight.initial_orbit import EITHER_LAP, initial_orbit, inputs
from interval_orbits.encounter.flight.legs import Flight, Leg, moment, next_leg, origin
from interval_orbits.encounter.flight.readings import (
    ROUND,
    is_plain,
    nearest_periapsis,
    on_ellipses,
    settled,
)
from interval_orbits.encounter.problem import Encounter, Satellite
from interval_orbits.numerics.rationals import as_ball, as_fmpq, as_fraction
from interval_orbits.orbits.vectors import Vector, combine, cross, dot, norm, subtract


@dataclass(frozen=True)
class Aim:
    """A planned burn aims at the other satellite, on this leg at this time."""

    leg: Leg
    time: arb
    departure: Vector | None  # The velocity of a Lambert transfer.
    rank: int  # One more than the number of burns, of both satellites, flown before the plan.


@dataclass
class NominalFlight:
    """One satellite's nominal flight so far, in Arb balls."""

    stated: dict[str, Quantity]
    values: dict[str, arb]
    legs: list[Leg]
    burns: list[Burn] = field(default_factory=list)  # Each with the reading that it gets.
    periapses: list[float] = field(default_factory=list)
    aims: dict[int, Aim] = field(default_factory=dict)  # Of the planned burns, by number.

    def flight(self) -> Flight:
        planned = {key: _speed(x) for key, x in self.values.items() if key not in self.stated}
        return Flight(tuple(self.burns), self.stated | planned, tuple(self.periapses))


def precision(problem: Encounter) -> int:
    """Each burn hands its rounding errors to the next, magnified."""
    return 192 + 64 * min(sum(len(satellite.burns) for satellite in problem.satellites), 100)


def flights(problem: Encounter) -> tuple[Flight, ...]:
    """Both satellites' flights, with an enclosure of each planned burn among their inputs."""
    if not any(satellite.burns for satellite in problem.satellites):
        return tuple(Flight((), inputs(s, problem.mu), ()) for s in problem.satellites)
    return tuple(nominal.flight() for nominal in nominal_flights(problem))


def with_readings(problem: Encounter) -> Encounter:
    """The problem, with `nu_from` and `lap` on each burn that has no meaning without them."""
    plain = (is_plain(x, k + 1) for x in problem.satellites for k in range(len(x.burns)))
    if all(plain) or not on_ellipses(problem):
        return problem
    try:
        pairs = zip(problem.satellites, nominal_flights(problem), strict=True)
    except InputError:  # Whoever flies the problem reports this.
        return problem
    first, second = (replace(x, burns=tuple(nominal.burns)) for x, nominal in pairs)
    return replace(problem, satellites=(first, second))


@lru_cache(8)
def nominal_flights(problem: Encounter) -> list[NominalFlight]:
    with ctx.workprec(precision(problem)):
        planner = Planner(problem)
        for index, satellite in enumerate(problem.satellites):
            while len(planner.flights[index].legs) <= len(satellite.burns):
                planner.burn(index)
    return planner.flights


def burn_name(problem: Encounter, index: int, number: int) -> str:
    return f"satellite {index + 1} ({quoted(problem.satellites[index].name)}), burn {number}"


def _middle(quantity: Quantity) -> arb:
    value = as_ball(quantity.mid)
    return value * arb.pi() / 180 if quantity.unit == "deg" else value


def _speed(x: arb) -> Quantity:
    with ctx.workprec(128):
        lo, hi = (end.fmpq() for end in (x.lower(), x.upper()))
    return Quantity(as_fraction(lo), as_fraction(hi), "km/s")


class Planner:
    """Extends each flight by one burn at a time, as the other's plan has need of it."""

    def __init__(self, problem: Encounter) -> None:
        self._problem, self._busy = problem, [False, False]
        self.flights = []
        for satellite in problem.satellites:
            stated = inputs(satellite, problem.mu)
            values = {key: _middle(x) for key, x in stated.items()}
            self.flights.append(NominalFlight(stated, values, [Leg(arb(0), initial_orbit(values))]))

    def burn(self, index: int) -> None:
        flight = self.flights[index]
        number, leg = len(flight.legs), flight.legs[-1]
        burn = self._problem.satellites[index].burns[number - 1]
        when, time, angle = self._moment(index, number)
        name = burn_name(self._problem, index, number)
        if self._busy[index]:
            raise InputError(f"{name} and a burn of the other satellite are planned on each other")
        self._busy[index] = True
        duration = as_fmpq(Fraction(0) if burn.lambert is None else burn.lambert.mid)
        other = None if burn.delta_v else self._leg_before(1 - index, when + duration, name)
        with place(name):
            if number > 1 and time < leg.start:
                raise InputError(
                    f"is out of order: at {float(time):.6g} s, it comes before burn {number - 1}, "
                    f"at {float(leg.start):.6g} s"
                )
            if other is not None:
                (r, v), arrival = leg.orbit.state(angle), arb(when + duration)
                target, wanted = other.orbit.state(other.angle_at(arrival))
                if burn.lambert is not None:
                    wanted = departure(other.orbit.mu, r, v, target, arb(duration))
                rank = sum(len(each.legs) for each in self.flights) - 1
                flight.aims[number] = Aim(other, arrival, wanted if burn.lambert else None, rank)
                names = (f"burn{number}.delta_v.{axis}" for axis in "xyz")
                flight.values |= dict(zip(names, subtract(wanted, v), strict=True))
            after = next_leg(leg, flight.values, number, burn, time, angle)
            if not after.orbit.e < 1:
                raise InputError(
                    "may escape: it leaves an orbit with e >= 1, and only ellipses are supported"
                )
        flight.legs.append(after)
        self._busy[index] = False

    def stop_before(self, index: int, number: int, longest: Fraction) -> tuple[arb, arb]:
        """Fly up to a burn, and the target for `longest` more. Return the burn's time and angle."""
        legs = self.flights[index].legs
        while len(legs) < number:
            self.burn(index)
        when, time, angle = self._moment(index, number)
        if number > 1 and time < legs[-1].start:
            self.burn(index)  # This refuses the burn as out of order.
        self._busy[index] = True  # A target whose own path depends on this burn is now refused.
        name = burn_name(self._problem, index, number)
        self._leg_before(1 - index, when + as_fmpq(longest), name)
        return time, angle

    def _moment(self, index: int, number: int) -> tuple[Any, arb, arb]:
        """A burn's time, as a rational if it is stated so that ties are decided, and as a ball;
        and its angle."""
        keep_time()
        flight, satellite = self.flights[index], self._problem.satellites[index]
        leg = flight.legs[number - 1]
        if len(flight.burns) < number:
            burn = satellite.burns[number - 1]
            with place(burn_name(self._problem, index, number)):
                _require_usable(self._problem, satellite, number)
                if not is_plain(satellite, number):
                    burn = settled(self._problem, index, flight.flight())
                flight.periapses.append(_periapsis(satellite, leg, flight.values, number, burn))
            flight.burns.append(burn)
            if burn.lap == "either":
                flight.stated[f"burn{number}.lap"] = EITHER_LAP
                flight.values[f"burn{number}.lap"] = _middle(EITHER_LAP)
        burn = flight.burns[number - 1]
        time, angle = moment(leg, flight.values, number, burn, flight.periapses[number - 1])
        return time if burn.time is None else as_fmpq(burn.time.mid), time, angle

    def _leg_before(self, index: int, time: Any, asker: str) -> Leg:
        """The leg that a satellite is on at a time, before any burn of its own at that time."""
        flight = self.flights[index]
        for number in range(1, len(self._problem.satellites[index].burns) + 1):
            end = self._moment(index, number)[0]
            if end >= time:
                return flight.legs[number - 1]
            if not end < time:
                raise InputError(
                    f"{asker} aims at the very moment of burn {number} of the other satellite"
                )
            if number == len(flight.legs):
                self.burn(index)
        return flight.legs[-1]


def _require_usable(problem: Encounter, satellite: Satellite, number: int) -> None:
    burn = satellite.burns[number - 1]
    if (burn.nu_from or burn.lap) and not on_ellipses(problem):
        raise InputError(
            f"has {'lap' if burn.lap else 'nu_from'}, which is for two-body motion with no other "
            "force: give the burn a `time`"
        )
    if burn.nu_from and number == 1 and satellite.e is not None:
        raise InputError(
            "counts nu as the satellite's elements do: leave nu_from out, and for an angle from "
            "the node, subtract argp from it"
        )
    if burn.nu_from == "argp" and satellite.e is None:
        raise InputError('has no argp to count nu from: write nu_from = "node" or "x"')


def _periapsis(
    satellite: Satellite, leg: Leg, values: dict[str, arb], number: int, burn: Burn
) -> float:
    """The angle from which the burn's `nu` is next reached; with a lap, on the nearest pass."""
    if burn.nu is None:
        return 0.0
    orbit, angle = leg.orbit, 0.0
    if number > 1 or "e" not in values:
        x, y = map(float, origin(orbit, values, burn.nu_from))
        if not math.hypot(x, y) > ROUND:
            raise InputError(
                f'has nu_from = "{burn.nu_from}", which is no direction in the plane of its orbit'
                if burn.nu_from
                else "is at a true anomaly, but a circular orbit has none: give a time"
            )
        angle = math.atan2(y, x)
    if burn.lap:
        return nearest_periapsis(satellite, leg, values, number, burn)
    behind = float(orbit.angle - values[f"burn{number}.nu"]) - angle
    return angle + math.tau * math.ceil(behind / math.tau - 1e-14)


def departure(mu: arb, r: Vector, v: Vector, target: Vector, duration: arb) -> Vector:
    """The velocity that leads from r to the target in under a revolution, in the sense of v."""
    from interval_orbits.orbits.lambert.solve import lambert

    momentum = cross(r, v)
    sense = dot(cross(r, target), momentum)
    decided = sense > 0 or sense < 0
    if not (decided or dot(momentum, target).is_zero()):
        if not all(abs(x) < -dot(r, target) * IN_LINE for x in cross(r, target)):
            raise InputError(
                "has no Lambert solution: the target is straight above or below the burn, or "
                "square to the orbit, so no plane and sense of motion follow; change the time of "
                "flight a little"
            )
        return _half_turn(mu, r, v, norm(target), duration)
    try:
        way, normal = "long" if sense < 0 else "short", None if decided else momentum
        (solution,) = lambert(r, target, duration, mu=mu, way=way, normal=normal)
    except (InputError, UndecidedError, ValueError) as error:
        raise InputError(f"has no Lambert solution: {error}") from None
    x, y, z = solution.v1
    return x, y, z


def _half_turn(mu: arb, r: Vector, v: Vector, radius: arb, duration: arb) -> Vector:
    """To the opposite point at this radius, solved in the radial and transverse axes of r and v."""
    zero, ahead = arb(0), cross(cross(r, v), r)
    start, end = (norm(r), zero, zero), (-radius, zero, zero)
    climb, advance, _ = departure(mu, start, (zero, arb(1), zero), end, duration)
    return combine(climb / norm(r), r, advance / norm(ahead), ahead)
