"""Floating-point flights of a problem's satellites: the source of every hint."""

import math
import random
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from interval_orbits.base.deadline import paced
from interval_orbits.base.errors import InputError
from interval_orbits.checker.core.cover import WHOLE, Box
from interval_orbits.checker.encounter.statement import Encounter
from interval_orbits.encounter.flight.initial_orbit import approximate
from interval_orbits.encounter.flight.legs import (
    Flight,
    Leg,
    Values,
    leg_at,
    moment,
    next_leg,
    periapsis_near,
)
from interval_orbits.numerics.any_scalar import Scalar
from interval_orbits.orbits.kepler.formulas import eccentric_from_true, from_periapsis
from interval_orbits.orbits.orbit import Orbit
from interval_orbits.orbits.vectors import Vector, subtract

Point = Sequence[float]  # For each axis, the share of the way through its range.
NUDGE = 1e-3  # The step of a finite difference, as a share of a piece.


def point_in(box: Box, offsets: Sequence[float] | None = None) -> list[float]:
    """The point of a box at these offsets from -1 to 1; by default its centre."""
    offsets = [0.0] * len(box) if offsets is None else offsets
    pairs = zip(box, offsets, strict=True)
    return [math.ldexp(index + (1 + offset) / 2, -depth) for (index, depth), offset in pairs]


def lead_at(orbit: Orbit, angle: Scalar) -> Scalar:
    """The checker's hint for Kepler's equation: e sin E."""
    return from_periapsis(eccentric_from_true(angle, orbit.ex, orbit.ey), orbit.ex, orbit.ey)[1]


def burn_hints(flight: Flight, legs: list[Leg], values: Values) -> list[Scalar]:
    """For a burn at a time, the lead; at a true anomaly, the checker's x at the periapsis."""

    def eccentric(leg: Leg, angle: Scalar) -> Scalar:
        return eccentric_from_true(angle, leg.orbit.ex, leg.orbit.ey)

    # The checker's x is the eccentric angle plus a constant, which keeps it running on at burns.
    hints, shift = [], 0 if "e" in values else -eccentric(legs[0], legs[0].orbit.angle)
    for number, (old, new) in enumerate(paced(zip(legs, legs[1:], strict=False)), 1):
        if f"burn{number}.nu" in values:
            burn, guess = flight.burns[number - 1], flight.periapses[number - 1]
            hints.append(shift + periapsis_near(old, values, number, burn, guess))
        else:
            hints.append(lead_at(old.orbit, new.orbit.angle))
        shift += eccentric(old, new.orbit.angle) - eccentric(new, new.orbit.angle)
    return hints


class Simulation:
    """Executions of a problem, each named by a point on its axes, of which the last is time."""

    def __init__(self, flights: Sequence[Flight], problem: Encounter) -> None:
        self.flights = flights
        self.flying = [index for index in (0, 1) if not problem.ephemerides[index]]
        self.axes: list[dict[str, int]] = []  # For each satellite, the axis of each wide input.
        for index in (0, 1):
            names = problem.own(index).items()
            self.axes.append({k: problem.axes.index(x) for k, x in names if x in problem.axes})
        window = problem.inputs["time"]
        self._start, self._span = float(window.lo), float(window.hi - window.lo)
        self._middles = [{k: approximate(x) for k, x in f.inputs.items()} for f in flights]
        self._columns = {
            name: (one.coordinates, [float(x) for x in column])
            for one in problem.ellipsoids
            for name, column in one.columns.items()
        }
        self.balls = [[k for k, _, _ in own] for own in problem.balls((WHOLE,) * len(problem.axes))]
        self._laps = [axis for axis, name in enumerate(problem.axes) if name.endswith(".lap")]
        self.size = len(problem.axes)
        self._flown = lru_cache(4096)(self._fly)

    def _fly(self, index: int, shares: tuple[float, ...]) -> tuple[list[Leg], list[float]]:
        flight, values = self.flights[index], dict(self._middles[index])
        for key, share in zip(self.axes[index], shares, strict=True):
            if key in flight.inputs:
                values[key] = approximate(flight.inputs[key], share)
            else:
                moved, column = self._columns[f"{index + 1}.{key}"]
                for coordinate, part in zip(moved, column, strict=True):
                    values[coordinate] += (2 * share - 1) * part
        legs = flight.legs(values, 0)
        if self.balls and not legs[0].orbit.e < 1 - 1e-15:
            raise InputError(
                f"satellite {index + 1}: its ellipsoids come near escape speed (e >= 1), and only "
                "ellipses are supported; check the units of the covariance, or lower sigma"
            )
        for number, burn in enumerate(paced(flight.burns), 1):
            when = moment(legs[-1], values, number, burn, flight.periapses[number - 1])
            legs.append(next_leg(legs[-1], values, number, burn, *when))
            if not legs[-1].orbit.e < 1 - 1e-15:
                raise InputError(
                    f"satellite {index + 1}, burn {number} may escape: within the stated ranges it "
                    "leaves an orbit with e >= 1, and only ellipses are supported"
                )
        return legs, burn_hints(flight, legs, values)

    def _flight(self, index: int, point: Point) -> tuple[list[Leg], list[float]]:
        return self._flown(index, tuple(point[axis] for axis in self.axes[index].values()))

    def legs(self, index: int, point: Point) -> list[Leg]:
        return self._flight(index, point)[0]

    def leg(self, index: int, point: Point, time: float) -> Leg:
        """The leg that is being flown at this time."""
        return leg_at(self.legs(index, point), time)

    def state(self, index: int, point: Point, time: float) -> tuple[Vector, Vector]:
        """The position and velocity of a satellite at any time, also outside the window."""
        leg = self.leg(index, point, time)
        return leg.orbit.state(leg.angle_at(time))

    def inside(self, point: Point) -> Point:
        """The point, drawn into each unit ball far enough to stay there when it is rounded."""
        moved = [float(x > 0.5) if axis in self._laps else x for axis, x in enumerate(point)]
        for axes in self.balls:
            length = math.hypot(*(2 * point[axis] - 1 for axis in axes)) * (1 + 1e-13)
            for axis in axes if length > 1 else ():
                moved[axis] = 0.5 + (point[axis] - 0.5) / length
        return moved

    def samples(self, count: int, source: random.Random) -> Iterator[Point]:
        """Random points. Half of all values lie at an end of their range."""
        for _ in range(count if self.size > 1 else 1):
            shares = (source.uniform(-0.5, 1.5) for _ in range(self.size))
            yield self.inside([min(max(share, 0.0), 1.0) for share in shares])

    def relative(self, point: Point) -> tuple[Vector, Vector]:
        """The position and velocity of the first satellite, less those of the second."""
        one, two = (self.state(index, point, self.time(point)) for index in (0, 1))
        return subtract(one[0], two[0]), subtract(one[1], two[1])

    def time(self, point: Point) -> float:
        return self._start + point[-1] * self._span

    def half_step(self, box: Box) -> float:
        """Half the time that a box spans."""
        return math.ldexp(self._span, -box[-1][1] - 1)

    def leads(self, point: Point, at_starts: bool = False, time: float | None = None) -> list[Any]:
        """A step's hints, with each leg's lead at its own start, at `time` or at the point's."""
        time = self.time(point) if time is None else time
        found: list[Any] = []
        for index in (0, 1):
            legs, moments = self._flight(index, point)
            times = (leg.start if at_starts else time for leg in legs)
            leads = [lead_at(x.orbit, x.angle_at(t)) for x, t in zip(legs, times, strict=True)]
            # The checker squares the error of a hint, but also divides it by a power of 1 - e.
            digits = 9 if all(leg.orbit.e < 0.9 for leg in legs) else 17
            hints = [round(x, digits) + 0.0 for x in (*moments, *leads)]
            found.append(hints if moments else hints[0])
        return found

    def effects(self, box: Box, every_leg: bool = False) -> list[float]:
        """How far each axis moves the satellites across a box, in km.

        With `every_leg`, it counts how far the burns move too, whether or not they are past.
        """
        centre = point_in(box)
        effects = [0.0] * len(box)
        for index in self.flying:
            leg = self.legs(index, centre).index(self.leg(index, centre, self.time(centre)))
            base = self._phase_point(index, leg, centre, every_leg)
            for axis in paced((*self.axes[index].values(), len(box) - 1)):
                step = max(math.ldexp(NUDGE, -box[axis][1] - 1), 1e-9)
                moved = [*centre[:axis], centre[axis] + step, *centre[axis + 1 :]]
                slope = math.dist(base, self._phase_point(index, leg, moved, every_leg)) / step
                effect = math.ldexp(slope, -box[axis][1] - 1)
                if any(burn.lap for burn in self.flights[index].burns):
                    # Executions past `nu` all burn at once, so the centre may show no slope.
                    for end in (0, 1):
                        moved[axis] = math.ldexp(box[axis][0] + end, -box[axis][1])
                        there = self._phase_point(index, leg, moved, every_leg)
                        effect = max(effect, math.dist(base, there))
                effects[axis] += effect
        for axis in self._laps:  # No rule holds on a piece that has both passes of a burn.
            effects[axis] = 0.0 if box[axis][1] else 1e3 * (max(effects) + 1)
        return effects

    def _phase_point(self, index: int, leg: int, point: Point, every_leg: bool) -> list[float]:
        """Positions, and velocities as lengths: both bend an enclosure."""
        legs, found = self.legs(index, point), []
        places = [(legs[leg].orbit, legs[leg].angle_at(self.time(point)))]
        for orbit, angle in places + [(x.orbit, x.orbit.angle) for x in legs[1:] if every_leg]:
            r, v = orbit.state(angle)
            found += [*r, *(x / orbit.mean_motion for x in v)]
        return found


def largest(effects: Sequence[float]) -> int | None:
    """The axis with the largest effect, unless none has any."""
    return max(range(len(effects)), key=effects.__getitem__) if any(effects) else None
