"""The worst execution of a fast encounter, measured in floats. The checker has yet to agree."""

import math

from interval_orbits.encounter.prover.float_hints import Point
from interval_orbits.encounter.prover.worst_execution import Worst, exact_share

ROUNDING = 1e-13  # Of the radius: some hundred times the error of a position in floats.


class EstimatedWorst(Worst):
    """For a conjunction without burns whose only uncertain inputs are those of its ellipsoids."""

    def offer(self, point: Point) -> None:
        """Take this execution and instant for the worst."""
        problem, simulation = self._rules.problem, self._simulation
        point = simulation.inside(point)
        time, offset = simulation.time(point), simulation.relative(point)[0]
        orbits = [simulation.legs(index, point)[0].orbit for index in (0, 1)]
        self.point = self.limiting = point
        self.deviation = sum(
            _by_tides(float(force), orbit.mu, orbit.p / (1 + orbit.e), time)
            for force, orbit in zip(problem.forces, orbits, strict=True)
        )
        inputs = {name: f"{2 * x - 1:.15f}" for name, x in zip(problem.axes, point, strict=True)}
        inputs["time"] = exact_share(problem.inputs["time"], point[-1])
        self.witness = {"inputs": inputs, "leads": simulation.leads(point)}
        distance = math.hypot(*offset)
        self.ceiling = distance - self.deviation
        if self.deviation > 1e-7 * distance:
            self.witness["pushes"] = pushes = self._pushes(point)
            shifted = zip(offset, *pushes, strict=True)
            distance = math.hypot(*(x + (a - b) * time * time / 2 for x, a, b in shifted))
        self.score = distance + ROUNDING * max(orbit.a for orbit in orbits)


def _by_tides(force: float, mu: float, periapsis: float, time: float) -> float:
    """How far the rule `tides` lets a force move a satellite."""
    rate = math.sqrt(2 * mu / (0.99 * periapsis) ** 3)
    return 2 * force * (math.sinh(min(rate * abs(time), 100) / 2) / rate) ** 2
