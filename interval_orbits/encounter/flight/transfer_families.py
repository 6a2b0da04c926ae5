"""The family of orbits that each burn may lead to, over all values of the inputs."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from interval_orbits.encounter.distance_set.distance_forms import Family
from interval_orbits.encounter.flight.initial_orbit import enclose, initial_orbit
from interval_orbits.encounter.flight.legs import Flight, Values
from interval_orbits.encounter.flight.narrow_legs import narrow_legs
from interval_orbits.numerics.any_scalar import Scalar
from interval_orbits.numerics.calculus.range_enclosure import enclose_tightly, sharpened
from interval_orbits.numerics.interval import Interval
from interval_orbits.orbits.kepler.dispatch import true_from_mean
from interval_orbits.orbits.orbit import Orbit

WORK = 100_000  # Boxes times burns times inputs, for one flight: a few tenths of a second.
SLOPE_BOXES = 4096


def _burn_times(flight: Flight) -> list[Interval]:
    """Enclose the time of each burn."""
    count = len(flight.burns)
    ranges = _ranges(flight, count)
    stated = [ranges.get(f"burn{number}.time") for number in range(1, count + 1)]
    if all(time is not None for time in stated):
        return [time for time in stated if time is not None]

    def starts(values: Values) -> list[Scalar]:
        return [leg.start for leg in narrow_legs(flight, values, count)[1:]]

    found = enclose_tightly(starts, ranges, most=_boxes(flight))
    return [x if time is None else time for x, time in zip(found, stated, strict=True)]


def _boxes(flight: Flight) -> int:
    uncertain = sum(not x.exact for x in flight.inputs.values())
    return WORK // (len(flight.burns) * (uncertain + 10))


def _ranges(flight: Flight, count: int) -> dict[str, Interval]:
    """The inputs on which the leg after `count` burns depends."""
    later = {f"burn{number}" for number in range(count + 1, len(flight.burns) + 1)}
    return {key: enclose(x) for key, x in flight.inputs.items() if key.split(".")[0] not in later}


@dataclass(frozen=True)
class _LaterOrbit(Orbit):
    """The orbit of a leg, with `angle_after` on the flight's clock."""

    phase: Scalar  # The mean angle at the time `epoch`.
    pace: Scalar
    epoch: float

    def angle_after(self, t: Scalar) -> Scalar:
        return true_from_mean(self.phase + self.pace * (t - self.epoch), self.ex, self.ey)


def _later_orbit(flight: Flight, count: int, epoch: float) -> Callable[[Values], Orbit]:
    """The orbit after `count` burns, as a function of the inputs.

    Going through a state and back loses most of what the constants of an orbit have in common,
    so their derivatives are sharpened once here, for all later use.
    """

    def constants(values: Values) -> list[Scalar]:
        leg = narrow_legs(flight, values, count)[count]
        own, pace = leg.orbit, leg.orbit.mean_motion
        phase = own.mean_angle + pace * (epoch - leg.start)
        return [own.p, own.ex, own.ey, *own.f, *own.g, own.angle, phase, pace]

    sharp = sharpened(constants, _ranges(flight, count), min(_boxes(flight), SLOPE_BOXES))

    def orbit(values: Values) -> Orbit:
        p, ex, ey, fx, fy, fz, gx, gy, gz, angle, phase, pace = sharp(values)
        frame = (fx, fy, fz), (gx, gy, gz)
        return _LaterOrbit(values["mu"], p, ex, ey, *frame, angle, phase, pace, epoch)

    return orbit


def leg_families(flight: Flight) -> list[Family]:
    """The orbits of each leg, with the times at which some execution may be on them."""
    times = _burn_times(flight)
    starts = [-math.inf, *(float(time.lo) for time in times)]
    ends = [*(float(time.hi) for time in times), math.inf]
    later = [_later_orbit(flight, count, float(time.mid)) for count, time in enumerate(times, 1)]
    return [
        Family(orbit, _ranges(flight, count), (starts[count], ends[count]))
        for count, orbit in enumerate([initial_orbit, *later])
    ]
