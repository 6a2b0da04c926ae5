"""One execution of a satellite that has a state: its coasts, and the burns between them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import floor
from typing import Any

from interval_orbits.second_opinion.satellites.arithmetic import (
    Arithmetic,
    State,
    Vector,
    cross,
    dot,
    from_axes,
    moved,
    rtn_axes,
)
from interval_orbits.second_opinion.satellites.inputs import middle
from interval_orbits.second_opinion.satellites.kepler import Ellipse, orbit_axes, true_anomaly
from interval_orbits.second_opinion.satellites.perturbed import PerturbedCoast, Steering

ROUND = 1e-9  # Below this eccentricity an orbit has no periapsis, and below this tilt no node.


@dataclass(frozen=True)
class Craft:
    """What all executions of a satellite share. Burns are counted from 0.

    `planned` gives the vector of a `lambert` or `match_velocity` burn. `readings` has, by names
    such as "burn1.lap", the `nu_from` and `lap` to take where a burn states none.
    """

    m: Arithmetic
    satellite: Any
    gravity: str
    planned: Callable[[int], Vector]
    readings: Mapping[str, str | None]


class Flight:
    """Legs are made when they are asked for, since a plan may need part of the other flight.

    `values` are in km, s and rad, by names such as "e" and "burn1.time". `error` is added to the
    state at time 0, along its R, T and N. `steering` has the forces on each leg, or is empty for
    two-body motion. `angle` is where a steering's angle starts.
    """

    def __init__(
        self,
        craft: Craft,
        values: Mapping[str, Any],
        error: Sequence[Any],
        steering: Sequence[Steering],
        angle: Callable[[Ellipse], Any] | None = None,
    ) -> None:
        self._craft, self._values, self._steering, self._m = craft, values, steering, craft.m
        self._burns, self._times = craft.satellite.burns, list[Any]()
        self.orbits = [_first_orbit(craft.m, values, error)]  # Osculating, as each leg starts.
        self._legs = [self._coast(0, self.orbits[0], angle(self.orbits[0]) if angle else 0)]

    def state(self, t: Any) -> State:
        """The position and the velocity. At the time of a burn, that is after it."""
        count = 0
        while count < len(self._burns) and self.burn_time(count) <= t:
            count += 1
        return self.leg(count).state(t)  # type: ignore[no-any-return]

    def states(self, t: Any) -> list[State]:
        return [self.state(t)]

    def before(self, t: Any) -> State:
        """The state before any burn at this very time."""
        count, sooner = 0, t - 16 * self._m.eps * abs(t)
        while count < len(self._burns) and self.burn_time(count) < sooner:
            count += 1
        return self.leg(count).state(t)  # type: ignore[no-any-return]

    def leg(self, count: int) -> Any:
        """The coast after this many burns."""
        while len(self._legs) <= count:
            self._burn(len(self._legs) - 1)
        return self._legs[count]

    def burn_time(self, count: int) -> Any:
        while len(self._times) <= count:
            k = len(self._times)
            time = self._values.get(f"burn{k + 1}.time")
            self._times.append(self.leg(k).time_after(self._to_burn(k)) if time is None else time)
        return self._times[count]

    def trial(self, count: int, velocity: Vector) -> Any:
        """The coast that would follow a burn to this velocity."""
        t = self.burn_time(count)
        state = self.leg(count).state(t)[0], velocity
        return self._coast(count + 1, Ellipse.through(self._m, self._values["mu"], state, t), 0)

    def _coast(self, count: int, orbit: Ellipse, angle: Any) -> Any:
        if not self._steering:
            return orbit
        mu, gravity = self._values["mu"], self._craft.gravity
        return PerturbedCoast(orbit, mu, gravity, self._steering[count], angle)

    def _burn(self, count: int) -> None:
        burn, key, values = self._burns[count], f"burn{count + 1}.", self._values
        t, leg = self.burn_time(count), self._legs[count]
        r, v = leg.state(t)
        if burn.delta_v is None:
            change = self._craft.planned(count)
        else:
            change = [values[f"{key}delta_v.{axis}"] for axis in "xyz"]
            change = from_axes(change, rtn_axes(r, v)) if burn.frame == "rtn" else change
        if len(self._legs) > count + 1:  # Planning has flown this very flight on.
            return
        state = r, moved(v, values[key + "scale"], change)
        self.orbits.append(Ellipse.through(self._m, values["mu"], state, t))
        angle = leg.angle(t) if self._steering else 0
        self._legs.append(self._coast(count + 1, self.orbits[-1], angle))

    def counts_as_elements(self, count: int) -> bool:
        return count == 0 and "e" in self._values

    def origin(self, count: int) -> str | None:
        """From where a burn's `nu` counts. None is the periapsis."""
        burn, key = self._burns[count], f"burn{count + 1}.nu_from"
        if burn.nu_from or self.counts_as_elements(count):
            return burn.nu_from  # type: ignore[no-any-return]
        return self._craft.readings.get(key)

    def anomaly(self, count: int) -> Any:
        """The angle, counted as a burn's `nu` is, at which the leg before it starts."""
        self.leg(count)
        orbit, origin = self.orbits[count], self.origin(count)
        if origin is None:
            return orbit.nu
        p, q = orbit.axes
        node = cross((0, 0, 1), cross(p, q))
        towards = {"node": node, "x": (1, 0, 0), "argp": self.orbits[0].axes[0]}[origin]
        return orbit.nu - self._m.atan2(dot(towards, q), dot(towards, p))

    def to_nearest_pass(self, count: int) -> Any:
        """The angle to a burn, on the pass whose middle is nearest, ahead or behind."""
        m, satellite, stated = self._m, self._craft.satellite, self._burns[count].nu
        nu, here = self._values[f"burn{count + 1}.nu"], self.anomaly(count)
        if self.counts_as_elements(count):
            start = satellite.nu or satellite.mean_anomaly
            laps = floor(_revolutions(start) - _revolutions(stated) + Fraction(1, 2))
            return nu + m.tau * laps - here
        centre = m.number(middle(stated)) * (m.pi / 180 if stated.unit == "deg" else 1)
        return m.wrapped(centre - here) + (nu - centre)

    def _to_burn(self, count: int) -> Any:
        m, key = self._m, f"burn{count + 1}."
        lap = self._burns[count].lap or self._craft.readings.get(key + "lap")
        if lap is None:  # The first pass. A satellite that is there to within rounding burns now.
            tie = 100 * m.eps
            return max((self._values[key + "nu"] - self.anomaly(count) + tie) % m.tau - tie, 0)
        waits = lap == "next" or (lap == "either" and self._values.get(key + "lap", 0) > 0.5)
        return max(self.to_nearest_pass(count) + m.tau * waits, 0)


def _revolutions(angle: Any) -> Fraction:
    return middle(angle) / (360 if angle.unit == "deg" else Fraction(710, 113))


def _first_orbit(m: Arithmetic, x: Mapping[str, Any], error: Sequence[Any]) -> Ellipse:
    mu = x["mu"]
    if "e" not in x:
        r: Vector = x["position.x"], x["position.y"], x["position.z"]
        v: Vector = x["velocity.x"], x["velocity.y"], x["velocity.z"]
        if any(error):
            axes = rtn_axes(r, v)
            r, v = moved(r, 1, from_axes(error[:3], axes)), moved(v, 1, from_axes(error[3:], axes))
        return Ellipse.through(m, mu, (r, v), 0)
    e, p = x["e"], x.get("p")
    if p is None:
        a = x["a"] if "a" in x else (mu * (x["period"] / m.tau) ** 2) ** m.ratio(1, 3)
        p = a * (1 - e) * (1 + e)
    nu = x["nu"] if "nu" in x else true_anomaly(m, x["mean_anomaly"], e)
    return Ellipse(m, mu, p, e, orbit_axes(m, x["i"], x["raan"], x["argp"]), nu, 0)
