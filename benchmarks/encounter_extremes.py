"""The extreme distance of a two-satellite problem: the second opinion's search, at more effort.

The result is a distance that some execution attains. The true extreme may lie beyond it.
"""

import sys
from pathlib import Path

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from interval_orbits.encounter.problem import Encounter
from interval_orbits.second_opinion.encounter.levers import Levers, Point
from interval_orbits.second_opinion.encounter.readings import likely_readings
from interval_orbits.second_opinion.encounter.scan import Sample, Scan
from interval_orbits.second_opinion.encounter.search import Found, Search
from interval_orbits.second_opinion.encounter.simulation import Execution, Simulation
from interval_orbits.second_opinion.satellites.arithmetic import dot, minus, unit

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))

EFFORT = 30_000


class Extremes(Simulation):
    def __init__(self, problem: Encounter) -> None:
        super().__init__(problem, likely_readings(problem, {}), {})
        self.sometime = problem.during is None
        self._levers = Levers(self)
        self._middle = Execution(self._levers.chosen(self._levers.middle))
        self._window = float(problem.window.lo), float(problem.window.hi)

    def nominal(self) -> float:
        """The least signed distance with every input at its middle."""
        return min(self._scan(self._middle).valleys(*self._window, EFFORT)).signed

    def search(self) -> float:
        """For `sometime`, the least over time of the greatest distance of the executions found."""
        if not self.sometime:
            return abs(self._worst(*self._window).signed)
        pool = [self._scan(self._middle)]

        def envelope(t: float) -> float:
            return max(-scan.at(float(t)).signed for scan in pool)

        times = np.linspace(*self._window, 60 + int(np.ptp(self._window) / 40))
        for _ in range(8):
            k = int(np.argmin([envelope(t) for t in times]))
            near = times[max(k - 1, 0)], times[min(k + 1, len(times) - 1)]
            time = float(min(times[k], minimize_scalar(envelope, bounds=near).x, key=envelope))
            least, found = envelope(time), self._worst(time, time)
            if -found.signed < least * 1.001:
                break
            pool.append(self._scan(found.execution))
        return least

    def _scan(self, execution: Execution) -> Scan:
        return Scan(self.flights(execution), self.side)

    def _worst(self, first: float, last: float) -> Found:
        """Forces are steered in full, since a push holds for one instant only."""
        found = Search(self, first, last, EFFORT).run(self._middle, first)
        best = [next(x for x in found if x.execution.push is None)]
        point, time = self._levers.point(best[0].execution.chosen), best[0].time
        if self.side > 0 and point and not any(self.perturbed):
            point = self._polished(point, best[0], first, last)
        plain = Execution(self._levers.chosen(point))
        for execution in (plain, self._levers.steered(plain, self.flights(plain), time, 24)):
            sample = self._scan(execution).near(time, first, last)
            best.append(Found(sample.signed, sample.time, execution))
        return min(best, key=lambda x: x.signed)

    def _polished(self, point: Point, start: Found, first: float, last: float) -> Point:
        """By SLSQP, for an extreme that lies in a valley and not at a corner."""

        def objective(x: np.ndarray) -> tuple[float, np.ndarray]:
            at = dict(zip(point, x.tolist(), strict=True))
            flights = self.flights(Execution(self._levers.chosen(at)))
            sample: Sample = Scan(flights, 1).near(start.time, first, last)
            way = unit(minus(*(flight.state(sample.time)[0] for flight in flights)))
            slopes = [dot(way, x) for x in self._levers.slopes(at, flights, sample.time).values()]
            return sample.signed / start.signed, np.array(slopes) / start.signed

        masks = np.array([[k in ball for k in point] for ball in self.balls])
        found = minimize(
            objective,
            [*point.values()],
            method="SLSQP",
            jac=True,
            bounds=[(-1, 1)] * len(point),
            constraints=[{"type": "ineq", "fun": lambda x, m=m: 1 - m @ x**2} for m in masks],
            options={"maxiter": 25, "ftol": 1e-5},
        ).x
        for mask in masks:
            found[mask] /= max(np.linalg.norm(found[mask]), 1)
        return dict(zip(point, found.tolist(), strict=True))
