"""A fast encounter in floats: a straight line past ellipsoids. It gives only hints."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from interval_orbits.checker.encounter.statement import Encounter
from interval_orbits.encounter.prover.float_hints import Point, Simulation
from interval_orbits.orbits.vectors import Vector, cross, dot, subtract

Array = Any
LONGEST_ARC = 0.7  # Radians of mean motion from time 0, within which the model may help.
LEAST_SPEED = 30.0  # The relative speed, in distances times the mean motion.
HALVINGS, ROUGH_HALVINGS = 48, 28
ROUGH = 1e-4  # The share by which the ellipsoids may change before a rough approach is done again.
AXES = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
STATE = [f"{vector}.{axis}" for vector in ("position", "velocity") for axis in "xyz"]


@dataclass(frozen=True)
class Approach:
    """The closest approach over the ellipsoids, when they are scaled by `scale`."""

    scale: float
    point: Point
    normal: Array  # A unit vector, square to the relative velocity, along which they keep apart.
    along: Array  # The direction of that velocity.
    speed: float


class Line:
    """The relative position is the nominal one plus the sum of `generators` times unit vectors."""

    def __init__(self, problem: Encounter, simulation: Simulation) -> None:
        self._simulation, self._centre = simulation, [0.5] * (len(problem.axes) - 1)
        window = problem.inputs["time"]
        self.first, self.last = float(window.lo), float(window.hi)
        self.force = float(sum(problem.forces))
        own = [one for one in problem.ellipsoids if one.columns]
        self._columns = np.zeros((len(own), 6, 6))  # Ellipsoid, coordinate of the state, input.
        for matrix, one in zip(self._columns, own, strict=True):
            rows, sign = [STATE.index(x) for x in one.coordinates], 1 if one.key[0] == "1" else -1
            columns = [list(map(float, column)) for column in one.columns.values()]
            matrix[rows, : len(columns)] = sign * np.array(columns).T
        orbits = [simulation.legs(index, [*self._centre, 0.0])[0].orbit for index in (0, 1)]
        self._orbits, self._known = orbits, dict[float, list[tuple[Vector, Vector]]]()
        self.radius = min(math.hypot(*orbit.position(orbit.angle)) for orbit in orbits)
        self.motion = math.sqrt(orbits[0].mu / self.radius**3)
        plain = len(self._centre) == sum(map(len, simulation.balls)) and not any(problem.burns)
        brief = self.motion * max(-self.first, self.last) < LONGEST_ARC
        self.applies = plain and brief and problem.side > 0 and self.first < self.last

    def nominal(self, time: float) -> Point:
        return [*self._centre, (time - self.first) / (self.last - self.first)]

    def relative(self, time: float) -> tuple[Array, Array]:
        (r1, v1), (r2, v2) = self._states(time)
        return np.array(subtract(r1, r2)), np.array(subtract(v1, v2))

    def leads(self, time: float) -> list[float]:
        """As `Simulation.leads`, for the nominal flights: e sin E is r.v over the root of mu a."""
        pairs = zip(self._orbits, self._states(time), strict=True)
        return [
            round(dot(r, v) / math.sqrt(orbit.mu * orbit.a), 9 if orbit.e < 0.9 else 17) + 0.0
            for orbit, (r, v) in pairs
        ]

    def _states(self, time: float) -> list[tuple[Vector, Vector]]:
        if time not in self._known:
            self._known[time] = [orbit.state(orbit.angle_after(time)) for orbit in self._orbits]
        return self._known[time]

    def generators(self, time: float) -> Array:
        return self._columns[:, :3] + time * self._columns[:, 3:]

    def _is_steady(self, wait: float) -> bool:
        """Whether the line and the ellipsoids hardly change in this time."""
        sizes = np.abs(self._columns).sum(axis=(0, 2)).tolist()
        return abs(wait) < 0.1 and abs(wait) * sum(sizes[3:]) < ROUGH * sum(sizes[:3])

    def approach(self, distance: float | None = None, rough: bool = False) -> Approach | None:
        """The closest approach; or with a `distance`, that of the least scale which comes so close.

        None if it is slow, or not inside the window. A `rough` one serves for a verdict alone.
        """
        time = min(max(0.0, self.first), self.last)
        for attempt in range(8):
            (offset, drift), generators = self.relative(time), self.generators(time)
            speed = math.hypot(*drift)
            if not speed > LEAST_SPEED * self.motion * math.hypot(*offset):
                return None
            along = drift / speed
            side = cross(forward := along.tolist(), AXES[np.abs(along).argmin()])
            plane = np.array([side, cross(forward, side)]) / math.hypot(*side)
            section = _Section((plane @ offset).tolist(), plane @ generators, rough)
            reach = None if distance is None else distance + self.force * time * time / 2
            scale, angle, inputs = section.nearest() if reach is None else section.touching(reach)
            moved = offset + scale * np.einsum("kij,kj->i", generators, inputs)
            wait = -float(dot(moved, along)) / speed
            time += wait
            if not self.first < time < self.last:
                return None
            if abs(wait) < (1e-3 if attempt else 1e-6) or (rough and self._is_steady(wait)):
                break
        point = list(self.nominal(time))
        for axes, unit in zip(self._simulation.balls, inputs.tolist(), strict=True):
            for axis, x in zip(axes, unit, strict=False):
                point[axis] = (1 + x * (scale if distance is None else 1)) / 2
        normal = np.array([math.cos(angle), math.sin(angle)]) @ plane
        return Approach(scale, point, normal, along, speed)


class _Section:
    """The encounter plane: a centre, and a sum of ellipses about it. Angles name directions."""

    def __init__(self, centre: list[float], generators: Array, rough: bool) -> None:
        self._halvings = range(ROUGH_HALVINGS if rough else HALVINGS)
        self._centre, self._generators = centre, generators
        forms = (generators @ generators.transpose(0, 2, 1)).tolist()
        self._forms = [(xx, xy, yy) for (xx, xy), (_, yy) in forms]

    def _support(self, angle: float) -> tuple[float, float, float, float]:
        """The height of the centre and the reach of the ellipses, each with its derivative."""
        c, s, (x, y) = math.cos(angle), math.sin(angle), self._centre
        reach = turn = 0.0
        for xx, xy, yy in self._forms:
            p, q = xx * c + xy * s, xy * c + yy * s
            if (square := p * c + q * s) > 0:
                root = math.sqrt(square)
                reach, turn = reach + root, turn + (q * c - p * s) / root
        return x * c + y * s, y * c - x * s, reach, turn

    def _inputs(self, angle: float) -> Array:
        slopes = np.array([math.cos(angle), math.sin(angle)]) @ self._generators
        return slopes / (-1e-300 - np.sqrt((slopes * slopes).sum(axis=1, keepdims=True)))

    def _between(self, lo: float, hi: float, scale: float) -> tuple[float, float, Array]:
        """A flat ellipse has a straight edge, and the point wanted may lie anywhere on it."""
        ends = self._inputs(lo - 1e-12), self._inputs(hi + 1e-12)
        sideways = np.array([-math.sin(lo), math.cos(lo)])
        slopes = scale * sideways @ self._generators
        first, second = (sideways @ self._centre + (slopes * end).sum() for end in ends)
        share = min(max(first / (first - second), 0.0), 1.0) if first != second else 0.0
        return scale, lo, ends[0] + share * (ends[1] - ends[0])

    def touching(self, distance: float) -> tuple[float, float, Array]:
        """The least scale that comes this close, the direction, and the unit inputs."""
        lo, hi, scale = self._peak(distance)
        return self._between(lo, hi, scale) if scale else (0.0, lo, self._inputs(lo))

    def _peak(self, distance: float) -> tuple[float, float, float]:
        """Two angles with that direction between them, and that scale."""
        middle, length = math.atan2(*self._centre[::-1]), math.hypot(*self._centre)
        if length <= distance or not self._forms:
            return middle, middle, 0.0
        lo, hi = (middle + sign * math.acos(distance / length) for sign in (-1, 1))
        for _ in self._halvings:  # (height - distance) / reach has one peak.
            height, climb, reach, turn = self._support(angle := (lo + hi) / 2)
            lo, hi = (angle, hi) if climb * reach > (height - distance) * turn else (lo, angle)
        return lo, hi, min((height - distance) / (reach + 1e-300), 1e6)

    def nearest(self) -> tuple[float, float, Array]:
        """As `touching`, for the point of the ellipses that is nearest the origin."""
        lo, hi, scale = self._peak(0.0)
        if scale <= 1:
            return self._between(lo, hi, scale) if scale else (0.0, lo, self._inputs(lo))
        start = lo
        lo, hi = start - math.pi, start + math.pi
        for _ in self._halvings:  # height - reach has one peak where it is positive.
            height, climb, reach, turn = self._support(angle := (lo + hi) / 2)
            rising = climb > turn if height > reach else angle < start
            lo, hi = (angle, hi) if rising else (lo, angle)
        return self._between(lo, hi, 1.0)
