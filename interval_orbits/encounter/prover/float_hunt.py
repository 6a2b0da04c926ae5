"""Look for the worst execution and instant in floating point, over all inputs and times.

Branching reaches a bad execution only after it has made the pieces around it small. This flies
sampled executions through the whole window, and descends from the worst. It proves nothing.
"""

import math
import random

import numpy as np

from interval_orbits.base.deadline import keep_time
from interval_orbits.checker.core.cover import WHOLE
from interval_orbits.encounter.flight.legs import Leg
from interval_orbits.encounter.prover.float_hints import Point, Simulation
from interval_orbits.encounter.prover.nearest_point import Array, Zonotopes

STEP = 0.2  # Radians flown at the periapsis between two samples of the time.
MOST_INSTANTS = 3000  # For one execution. Of a longer window, each flies a different stretch.
PER_DESCENT = 12  # Sampled executions.
MOST_STEPS = 12  # Of one descent.
NUDGE = 1e-6  # The step of a finite difference, as a share of a range.


class Hunt:
    def __init__(self, simulation: Simulation, side: int) -> None:
        self._simulation, self._side = simulation, side
        self._random = random.Random(0)
        self._span = 2 * simulation.half_step((WHOLE,))
        orbits = [x.orbit for k in (0, 1) for x in simulation.legs(k, [0.5] * simulation.size)]
        rate = max(math.sqrt(x.mu / x.p**3) * (1 + x.e) ** 2 for x in orbits)
        self._arc = rate * self._span  # No less than the radians flown in the window.

    def worst(self, executions: int, *known: Point) -> tuple[float, Point]:
        """The least signed distance found, and where. Each call samples other executions."""
        samples = self._simulation.samples(executions, self._random)
        sampled = sorted(map(self._worst_instant, samples))
        starts = [point for _, point in sampled[: 1 + executions // PER_DESCENT]]
        return min(map(self.descend, (*starts, *known)))

    def _worst_instant(self, point: Point) -> tuple[float, Point]:
        keep_time()
        stretch = min(1.0, MOST_INSTANTS * STEP / max(self._arc, STEP))
        first = point[-1] * (1 - stretch)
        shares = np.linspace(first, first + stretch, 3 + int(stretch * self._arc / STEP))
        times = self._simulation.time([0.0]) + shares * self._span
        one, two = (_positions(self._simulation.legs(k, point), times) for k in (0, 1))
        offsets = one - two
        if self._side > 0:  # A fast pass lies between two samples, near their chord.
            chords = np.diff(offsets, axis=0)
            along = -(offsets[:-1] * chords).sum(axis=1) / (chords**2).sum(axis=1).clip(1e-300)
            along = along.clip(0, 1)
            offsets = offsets[:-1] + along[:, None] * chords
            shares = shares[:-1] + along * np.diff(shares)
        scores = self._side * np.linalg.norm(offsets, axis=1)
        return float(scores.min()), [*point[:-1], float(shares[scores.argmin()])]

    def _offset(self, point: Point) -> Array:
        return np.array(self._simulation.relative(point)[0])

    def descend(self, point: Point) -> tuple[float, Point]:
        """Go to the worst point of the tangent model, within a reach that shrinks if it fails."""
        point, reach = list(point), 1.0
        offset, slopes = self._offset(point), None
        score = self._side * math.hypot(*offset)
        for _ in range(MOST_STEPS):
            keep_time()
            slopes = self._slopes(point, offset) if slopes is None else slopes
            expected, moved = self._model_worst(point, offset, slopes, reach)
            if not score - expected > 1e-5 * abs(score):
                break
            there = self._offset(moved)
            reached = self._side * math.hypot(*there)
            if score - reached < (score - expected) / 3:
                reach /= 3
            if reached < score:
                point, offset, score, slopes = moved, there, reached, None
        return score, point

    def _slopes(self, point: list[float], offset: Array) -> Array:
        """Of the offset, by the share of each axis."""
        columns = []
        for axis, share in enumerate(point[:-1]):
            step = math.copysign(NUDGE, 0.5 - share)
            moved = [*point[:axis], share + step, *point[axis + 1 :]]
            columns.append((self._offset(moved) - offset) / step)
        return np.array([*columns, np.array(self._simulation.relative(point)[1]) * self._span]).T

    def _model_worst(
        self, point: Point, offset: Array, slopes: Array, reach: float
    ) -> tuple[float, list[float]]:
        reaches = np.array([reach] * (len(point) - 1) + [reach / max(self._arc, 1.0)])
        here = np.array(point)
        lo, hi = (here - reaches).clip(0, 1), (here + reaches).clip(0, 1)
        middle, half = (lo + hi) / 2, (hi - lo) / 2
        balls = tuple(
            (axes, [(2 * lo[k] - 1, 2 * hi[k] - 1) for k in axes])
            for axes in self._simulation.balls
        )
        centre = offset + slopes @ (middle - here)
        model = Zonotopes(centre[None], (slopes * half)[None], 0.0, balls)
        worst, _, inputs = model.nearest() if self._side > 0 else model.farthest()
        moved = self._simulation.inside((middle + half * inputs).clip(0, 1).tolist())
        return self._side * math.hypot(*worst), list(moved)


def _positions(legs: list[Leg], times: Array) -> Array:
    """Rough positions at rising times. The kernels for arrays would take longer to load."""
    cuts = np.searchsorted(times, [leg.start for leg in legs[1:]])
    parts = zip(legs, np.split(times, cuts), strict=True)
    return np.vstack([_on_leg(leg, own) for leg, own in parts if len(own)])


def _on_leg(leg: Leg, times: Array) -> Array:
    orbit = leg.orbit
    e, turn = orbit.e, math.atan2(orbit.ey, orbit.ex)
    mean = orbit.mean_angle - turn + orbit.mean_motion * (times - leg.start)
    x = mean + 0.85 * e * np.sign(np.sin(mean))  # Danby's start for Newton's method.
    for _ in range(2 if e < 0.1 else 8):
        x -= (x - e * np.sin(x) - mean) / (1 - e * np.cos(x))
    in_plane = orbit.a * (np.cos(x) - e + 1j * math.sqrt(1 - e * e) * np.sin(x)) * np.exp(1j * turn)
    return np.outer(in_plane.real, orbit.f) + np.outer(in_plane.imag, orbit.g)
