"""The extreme distance of a two-satellite problem, by a search over the tests' simulators.

The result is a distance that some execution attains. The true extreme may lie beyond it.
"""

import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.optimize import minimize, minimize_scalar

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))

from encounter.oblate_executions import Simulated
from encounter.simulator import Flight, Orbit, execution, flights_of, planned, ranges, unit

Point = dict[str, float]  # A share of each range, and the coordinates of each ball.
Offsets = Callable[[np.ndarray], np.ndarray]  # From times to the differences of the positions.
STATE = [f"{key}.{axis}" for key in ("position", "velocity") for axis in "xyz"]


def _positions(flight: Flight, times: np.ndarray) -> np.ndarray:
    moments = [flight.moment(k)[0] for k in range(len(flight.burns))]
    legs, found = np.searchsorted(moments, times), np.empty((len(times), 3))
    for leg in set(legs):
        own = times[legs == leg]
        found[legs == leg] = flight.leg(leg).position(own if len(own) > 1 else float(own[0]))
    return found


class Extremes(Simulated):
    def __init__(self, statement: dict) -> None:
        super().__init__(statement)
        self.sometime = "sometime" in statement["claim"]
        self.free = [k for k, x in ranges(self._ranges).items() if x[0] != x[1] and k != "time"]
        self.balls = [list(columns) for k in (0, 1) for _, columns in self._balls(k)]
        self.middle = dict.fromkeys(self.free, 0.5) | {k: 0.0 for x in self.balls for k in x}
        self.plan = planned(self._ranges)
        self.forced = any(self.limits(0) + self.limits(1))
        self.times = np.linspace(*self.window, 60 + int(np.ptp(self.window) / 40))

    def _values(self, point: Point) -> Point:
        return execution(self._ranges, point) | {k: point[k] for x in self.balls for k in x}

    def _two_body(self, point: Point) -> tuple[Flight, Flight]:
        values = self._values(point) | self.plan
        for index in (0, 1):
            if any(self._balls(index)):
                names = [f"{index + 1}.{name}" for name in STATE]
                values.update(zip(names, self.start(index, values), strict=True))
        return flights_of(self._ranges, values)

    def _on_ellipses(self, point: Point) -> Offsets:
        one, two = self._two_body(point)
        return lambda times: _positions(one, times) - _positions(two, times)

    def offsets(self, point: Point, forces: tuple = (None, None)) -> Offsets:
        if self.gravity == "point" and not any(forces):
            return self._on_ellipses(point)
        one, two = (self.fly(k, self._values(point), forces[k]) for k in (0, 1))
        return lambda times: (one(times) - two(times))[:, :3]

    def worst(self, offsets: Offsets, times: np.ndarray) -> tuple[float, float]:
        """The least signed distance, and its time."""

        def signed(t: np.ndarray) -> np.ndarray:
            return self.side * np.linalg.norm(offsets(np.atleast_1d(t)), axis=1)

        return _least(signed, times)

    def _slopes(self, point: Point, time: float, way: np.ndarray) -> Point:
        """How fast each input carries the offset along `way`."""

        def along(at: Point) -> float:
            return self._on_ellipses(at)(np.array([time]))[0] @ way

        here = along(point)
        return {k: (along(point | {k: x + 1e-5}) - here) / 1e-5 for k, x in point.items()}

    def _corner(self, point: Point, time: float, way: np.ndarray) -> Point:
        """The inputs that carry the offset farthest along `way`, to first order."""
        slopes = self._slopes(point, time, way)
        corner = {k: float(slopes[k] > 0) for k in self.free}
        for ball in self.balls:
            corner.update(zip(ball, unit(np.array([slopes[k] + 1e-30 for k in ball])), strict=True))
        return corner

    def _polished(self, point: Point, times: np.ndarray, scale: float) -> Point:
        """By SLSQP, for an extreme that lies in a valley and not at a corner."""

        def inside(x: np.ndarray) -> Point:
            at = dict(zip(point, x, strict=True))
            for ball in self.balls:
                length = max(np.linalg.norm([at[k] for k in ball]), 1)
                at |= {k: at[k] / length for k in ball}
            return at

        def objective(x: np.ndarray) -> tuple[float, np.ndarray]:
            at = dict(zip(point, x, strict=True))
            offsets = self.offsets(at)
            value, time = self.worst(offsets, times)
            slopes = self._slopes(at, time, unit(offsets(np.array([time]))[0]))
            return value / scale, np.array([*slopes.values()]) / scale

        masks = np.array([[k in ball for k in point] for ball in self.balls])
        found = minimize(
            objective,
            [*point.values()],
            method="SLSQP",
            jac=True,
            bounds=[(0, 1) if k in self.free else (-1, 1) for k in point],
            constraints=[{"type": "ineq", "fun": lambda x, m=m: 1 - m @ x**2} for m in masks],
            options={"maxiter": 25, "ftol": 1e-5},
        )
        return inside(found.x)

    def _forces(self, point: Point, time: float, way: np.ndarray) -> tuple:
        """The forces that do the same."""
        found, nodes = [], np.linspace(0, time, 25)
        for index, flight in enumerate(self._two_body(point)):
            least, most, bound = self.limits(index)
            gains, headings = [], []
            for t in np.minimum(nodes, 0.999 * time):
                r, v = flight.at(t).position(t), flight.at(t).velocity(t)
                kicks = [v + 1e-6 * x for x in np.vstack([np.zeros(3), np.eye(3)])]
                there = np.array(
                    [Orbit.through(r, x, t, flight.legs[0].mu).position(time) for x in kicks]
                )
                gains.append(unit((there[1:] - there[0]) @ way * (1 - 2 * index)))
                headings.append(gains[-1] @ v)

            def force(t: float, _: object, rows=gains, size=bound) -> np.ndarray:
                return size * unit(np.array([np.interp(t, nodes, x) for x in np.transpose(rows)]))

            def drag(t: float, slopes=headings, limits=(least, most)) -> float:
                return limits[int(np.interp(t, nodes, slopes) < 0)]

            found.append({"force": force if bound else None, "drag": drag})
        return tuple(found)

    def climb(self, point: Point, times: np.ndarray) -> tuple[float, Offsets]:
        """A local extreme by the Frank-Wolfe method, as a signed distance, and its execution."""
        offsets = self.offsets(point)
        best, time = self.worst(offsets, times)
        for _ in range(5):
            way = -self.side * offsets(np.array([time]))[0]
            corner, before = self._corner(point, time, way), best
            for step in (1, 0.4, 0.15, 0.05):
                tried = {k: x + step * (corner[k] - x) for k, x in point.items()}
                flown = self.offsets(tried)
                value, when = self.worst(flown, times)
                if value < best or tried == point:
                    point, offsets, best, time = tried, flown, value, when
                    break
            if before - best < 2e-4 * abs(best):
                break
        if self.side > 0 and point and self.gravity == "point" and (step < 1 or self.balls):
            tried = self._polished(point, times, best)
            value, when = self.worst(flown := self.offsets(tried), times)
            if value < best:
                point, offsets, best, time = tried, flown, value, when
        if not self.forced:
            return best, offsets
        way = -self.side * offsets(np.array([time]))[0]
        offsets = self.offsets(point, self._forces(point, time, way))
        return self.worst(offsets, times)[0], offsets

    def _starts(self, rng: np.random.Generator, times: np.ndarray) -> list[Point]:
        if self.gravity != "point":
            return [self.middle]
        shares = np.clip(rng.uniform(-0.3, 1.3, (30, len(self.free))), 0, 1)
        points = [self.middle | dict(zip(self.free, x, strict=True)) for x in shares]
        for point in points:
            for ball in self.balls:
                point.update(zip(ball, unit(rng.normal(size=len(ball))), strict=True))
        points.sort(key=lambda x: self.worst(self.offsets(x), times)[0])
        return points[: 2 if self.forced else 4]

    def search(self, rng: np.random.Generator) -> float:
        """For `sometime`, the least over time of the greatest distance of the executions found."""
        if not self.sometime:
            return abs(min(self.climb(x, self.times)[0] for x in self._starts(rng, self.times)))
        pool = [self.offsets(self.middle)]

        def envelope(t: np.ndarray) -> np.ndarray:
            return np.max([np.linalg.norm(x(np.atleast_1d(t)), axis=1) for x in pool], axis=0)

        for _ in range(8):
            least, time = _least(envelope, self.times)
            instant = np.array([time])
            climbs = [self.climb(x, instant) for x in self._starts(rng, instant)]
            value, offsets = min(climbs, key=lambda x: x[0])
            if -value < least * 1.001:
                break
            pool.append(offsets)
        return least


def _least(f: Callable[[np.ndarray], np.ndarray], times: np.ndarray) -> tuple[float, float]:
    """The least value of f and its time, from the lowest valleys among its samples."""
    values = f(times)
    best = float(values.min()), float(times[values.argmin()])
    padded = np.concatenate([[np.inf], values, [np.inf]])
    valleys = np.flatnonzero((values <= padded[:-2]) & (values <= padded[2:]))
    for k in sorted(valleys, key=lambda k: values[k])[:5] if np.ptp(times) else ():
        near = times[max(k - 1, 0)] - times[k], times[min(k + 1, len(times) - 1)] - times[k]
        found = minimize_scalar(
            lambda x, t=times[k]: f(t + x)[0] ** 2 * np.sign(best[0]),  # noqa: B023
            bounds=near,
            options={"xatol": 1e-4},
        )
        best = min(best, (float(f(times[k] + found.x)[0]), float(times[k] + found.x)))
    return best
