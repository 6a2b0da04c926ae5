"""A satellite's flight through its burns, for any kind of scalar."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from flint import arb

from interval_orbits.base.deadline import paced
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.encounter.burn import Burn
from interval_orbits.encounter.flight.initial_orbit import initial_orbit, vector
from interval_orbits.numerics.any_scalar import Scalar, absolute, atan2, cos, pi, sin, sqrt, square
from interval_orbits.orbits.kepler.formulas import from_periapsis
from interval_orbits.orbits.orbit import Orbit
from interval_orbits.orbits.vectors import add, combine, cross, dot, scale

Values = Mapping[str, Scalar]


@dataclass(frozen=True)
class Leg:
    """An orbit, whose own time 0 is the time `start` of the flight.

    The angle runs on from leg to leg. On a later leg the true anomaly is the angle less the
    direction of (ex, ey), which is the turn of the line of apsides.
    """

    start: Scalar
    orbit: Orbit

    def angle_at(self, time: Scalar) -> Scalar:
        return self.orbit.angle_after(time - self.start)


@dataclass(frozen=True)
class Flight:
    """A satellite's burns and its named inputs, among which are the planned `delta_v`.

    For a burn at a true anomaly, `periapses` has the angle of the periapsis from which the
    nominal flight counts it. That fixes the pass on which every execution burns, or with a
    `lap` the nearest one. With `nu_from`, that direction takes the place of the periapsis.
    """

    burns: tuple[Burn, ...]
    inputs: Mapping[str, Quantity]
    periapses: tuple[float, ...]

    def legs(self, values: Values, count: int | None = None) -> list[Leg]:
        """The first leg and those after the first `count` burns, by default all."""
        legs = [Leg(0, initial_orbit(values))]
        for number, burn in enumerate(paced(self.burns[:count]), 1):
            time, angle = moment(legs[-1], values, number, burn, self.periapses[number - 1])
            legs.append(next_leg(legs[-1], values, number, burn, time, angle))
        return legs


def moment(
    leg: Leg, values: Values, number: int, burn: Burn, periapsis: float
) -> tuple[Scalar, Scalar]:
    """The time and the angle of the burn that ends a leg."""
    if f"burn{number}.time" in values:
        time = values[f"burn{number}.time"]
        return time, leg.angle_at(time)
    angle = periapsis_near(leg, values, number, burn, periapsis) + values[f"burn{number}.nu"]
    if burn.lap:
        laps = _chosen_lap(values, number) if burn.lap == "either" else int(burn.lap == "next")
        wait = angle + 2 * pi(leg.orbit.p) * laps - leg.orbit.angle
        angle = leg.orbit.angle + (wait + absolute(wait)) / 2
    return leg.start + leg.orbit.time_to(angle), angle


def periapsis_near(leg: Leg, values: Values, number: int, burn: Burn, guess: float) -> Scalar:
    """The angle from which a burn's `nu` counts, within half a turn of the guess.

    The guess is for the nominal flight. An execution that has waited a lap is a turn further on.
    """
    orbit = leg.orbit
    if number == 1 and "e" in values:  # The elements name a periapsis, even on a circle.
        return 2 * pi(orbit.p) * round(guess / math.tau)
    # Adding 0 * p makes the guess an enclosure if p is, before its sine is rounded.
    along, behind = from_periapsis(guess + 0 * orbit.p, *origin(orbit, values, burn.nu_from))
    angle = guess - atan2(behind, along)
    for earlier in range(number - 1, 0, -1):
        if f"burn{earlier}.time" in values:  # By a stated time, all have flown about as far.
            break
        if f"burn{earlier}.lap" in values:
            angle = angle + 2 * pi(orbit.p) * _chosen_lap(values, earlier)
    return angle


def _chosen_lap(values: Values, number: int) -> Scalar:
    """0 or 1, for a burn on either pass. An interval holds both passes as it is."""
    laps = values[f"burn{number}.lap"]
    return int(laps > 0.5) if isinstance(laps, float | arb) else laps


def origin(orbit: Orbit, values: Values, nu_from: str | None) -> tuple[Scalar, Scalar]:
    """The parts along f and g of a vector from which `nu` counts."""
    if nu_from is None:
        return orbit.ex, orbit.ey
    if nu_from == "node":
        return orbit.g[2], -orbit.f[2]
    direction = initial_orbit(values).f if nu_from == "argp" else (1, 0, 0)
    return dot(direction, orbit.f), dot(direction, orbit.g)


def next_leg(leg: Leg, values: Values, number: int, burn: Burn, time: Scalar, angle: Scalar) -> Leg:
    change = scale(values[f"burn{number}.scale"], vector(values, f"burn{number}.delta_v"))
    return Leg(time, _after_burn(leg.orbit, angle, change, burn.frame))


def _after_burn(old: Orbit, angle: Scalar, change: Any, frame: str | None) -> Orbit:
    """Each constant is the old one plus a multiple of the change. An orbit made anew from the
    state would be about ten times wider than the old one, however small the burn."""
    cosine, sine = cos(angle), sin(angle)
    ahead, normal = combine(-sine, old.f, cosine, old.g), cross(old.f, old.g)
    if frame != "rtn":
        change = [dot(change, x) for x in (combine(cosine, old.f, sine, old.g), ahead, normal)]
    e_cos, e_sin = from_periapsis(angle, old.ex, old.ey)
    radial, along, across = scale(sqrt(old.p / old.mu), change)
    x, y = along / (1 + e_cos), across / (1 + e_cos)  # As shares of the horizontal speed.
    q = x * (2 + x) + square(y)
    k = sqrt(1 + q)  # The factor on the angular momentum.
    growth = q / (1 + k)  # k - 1
    d_cos, d_sin = (1 + e_cos) * q, growth * e_sin + k * radial
    ex, ey = old.ex + (d_cos * cosine + d_sin * sine), old.ey + (d_cos * sine - d_sin * cosine)
    d_ahead = combine((x - growth) / k, ahead, y / k, normal)
    f, g = add(old.f, scale(-sine, d_ahead)), add(old.g, scale(cosine, d_ahead))
    return Orbit(old.mu, old.p * (1 + q), ex, ey, f, g, angle)


def leg_at(legs: Sequence[Leg], time: float) -> Leg:
    """The leg of one execution that is being flown at this time."""
    return legs[bisect_right(legs, time, 1, key=lambda leg: leg.start) - 1]
