"""Look for the execution and the time that come nearest to breaking a bound.

The effort is counted in units of one sample of two ellipses, about 10 microseconds. It grows with
the size of the proof, and so stays a small share of the checker's own work.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from random import Random
from typing import Any, NamedTuple

from interval_orbits.second_opinion.encounter.levers import Levers, Point
from interval_orbits.second_opinion.encounter.scan import SAMPLES_PER_LAP, STRIDE, Sample, Scan
from interval_orbits.second_opinion.encounter.simulation import Execution, Simulation
from interval_orbits.second_opinion.satellites.fleet import FAILURES
from interval_orbits.second_opinion.satellites.inputs import drag_ends, force_bound

LEAST_EFFORT = 4000
EFFORT_PER_STEP, EFFORT_PER_ARC = 1, 40  # For each step of a cover, and each arc of a tube.
FLIGHT_COST, LAP_COST, STEERED_LAP_COST = 4, 400, 1200
CORNERS = 12


class Found(NamedTuple):
    signed: float
    time: float
    execution: Execution


def effort_for(proof: Mapping[str, Any]) -> int:
    legs = [leg for flight in proof.get("flights", {}).values() for leg in flight["legs"]]
    arcs = sum(len(leg["arcs"]) + len(leg["earlier"]) for leg in legs)
    return LEAST_EFFORT + EFFORT_PER_STEP * len(proof["cover"] or ()) + EFFORT_PER_ARC * arcs


class Search:
    """An execution that doubles cannot fly is passed over."""

    def __init__(self, simulation: Simulation, first: float, last: float, effort: float) -> None:
        self._simulation, self._levers = simulation, Levers(simulation)
        self._window, self._left, self._random = (first, last), effort, Random(0)
        self._satellites = simulation.problem.satellites
        self._forced = [force_bound(x) > 0 or len({*drag_ends(x)}) > 1 for x in self._satellites]
        self._burns = sum(len(x.burns) for x in self._satellites)
        self._lap = math.inf  # In seconds, once a sample has shown it.
        self.found: list[Found] = []

    def run(self, witness: Execution, time: float) -> list[Found]:
        """The worst that were seen, in order."""
        levers, (first, last) = self._levers, self._window
        time, start = min(max(time, first), last), levers.point(witness.chosen)
        starts: list[tuple[Sample, Point, Execution]] = []
        with suppress(*FAILURES):
            self._lap = self._scan(witness).at(time).stride * math.tau / STRIDE
        cost = self._flying_cost(max(-first, last), self._simulation.perturbed, LAP_COST)
        # Through a brief pass the distance is convex in the ellipsoids, so one climb is enough.
        brief = max(-first, last) < self._lap / 8 and not (self._simulation.free or self._burns)
        if not brief and (start or any(witness.steered)):
            unpushed = witness._replace(push=None)
            valleys = self._valleys(unpushed, time, self._left / 5)
            starts += [(x, start, unpushed) for x in valleys[:1]]
            self._left -= cost
        for point in self._points(0 if brief else CORNERS):
            share = self._left / (20 if point is not levers.middle else 3 if point else 1.5)
            if cost > self._left / (2 if point is levers.middle else 5) and starts:
                break
            self._left -= cost
            valleys = self._valleys(execution := Execution(levers.chosen(point)), time, share)
            starts += [(x, point, execution) for x in valleys[: 1 if brief else 2]]
        for rank, (sample, point, execution) in enumerate(sorted(starts, key=lambda x: x[0])):
            if rank and self._left <= 0:
                break
            with suppress(*FAILURES):
                self._climb(execution, point, sample, 1 if brief else 4, forces=rank < 2)
        return sorted(self.found, key=lambda x: x.signed)

    def _points(self, corners: int) -> Iterator[Point]:
        levers = self._levers
        yield levers.middle
        for _ in range(min(corners, 2 * len(levers.middle))):
            yield levers.farthest({name: self._random.gauss(0, 1) for name in levers.middle})

    def _scan(self, execution: Execution) -> Scan:
        return Scan(self._simulation.flights(execution), self._simulation.side)

    def _flying_cost(self, t: float, integrated: list[bool], per_lap: int) -> float:
        return 2 * FLIGHT_COST + 2 * self._burns + per_lap * sum(integrated) * abs(t) / self._lap

    def _valleys(self, execution: Execution, time: float, effort: float) -> list[Sample]:
        """Of the whole window if the effort allows; else of its ends and of some stretches."""
        (first, last), found = self._window, list[Sample]()
        weight = 1 + 2 * sum(self._simulation.perturbed) + self._burns / 10
        weight += 3 * sum(x.ephemeris is not None for x in self._satellites)
        laps = max(effort / weight / SAMPLES_PER_LAP, 1)
        stretches, length = [(first, last)], laps * self._lap
        if length < last - first:
            length /= 4
            middle = self._random.uniform(first, last - length)
            begins = first, max(time - length / 2, first), middle, last - length
            stretches = [(x, min(x + length, last)) for x in begins]
        for lo, hi in stretches:
            self._left -= weight * (8 + SAMPLES_PER_LAP * (hi - lo) / self._lap)
            with suppress(*FAILURES):
                found += self._scan(execution).valleys(lo, hi, int(2 * SAMPLES_PER_LAP * laps))
        found = sorted(set(found))
        self.found += [Found(x.signed, x.time, execution) for x in found[:1]]
        return found

    def _climb(
        self, execution: Execution, point: Point, best: Sample, rounds: int, forces: bool
    ) -> None:
        """The inputs move from the point, and the forces of the execution stay as they are."""
        levers, (first, last), simulation = self._levers, self._window, self._simulation
        flights = simulation.flights(execution)
        for done in range(rounds if point else 0):
            cost = self._flying_cost(best.time, simulation.perturbed, LAP_COST)
            if cost > (self._left if done else max(self._left, LEAST_EFFORT)):
                break
            goal = levers.worst_point(point, flights, best.time, first < best.time < last)
            self._left -= len(point) * (2 * FLIGHT_COST + self._burns)
            for step in (1, 0.3) if goal != point else ():
                tried = {name: x + step * (goal[name] - x) for name, x in point.items()}
                choice = execution._replace(chosen=levers.chosen(tried))
                flown = simulation.flights(choice)
                sample = Scan(flown, simulation.side).near(best.time, first, last)
                self._left -= 15 + cost
                if sample.signed < best.signed or self._left <= 0:
                    break
            else:
                break
            if not sample.signed < best.signed:
                break
            point, execution, flights, best = tried, choice, flown, sample
            self.found.append(Found(best.signed, best.time, execution))
        if forces and any(self._forced):
            self._force(execution, flights, best.time)

    def _force(self, execution: Execution, flights: list[Any], t: float) -> None:
        simulation, cost = self._simulation, self._flying_cost(t, self._forced, STEERED_LAP_COST)
        if pushed := self._levers.pushed(execution, flights, t):
            self.found.append(Found(simulation.side * simulation.distance(pushed, t)[0], t, pushed))
        elif cost <= max(self._left, 0) + LEAST_EFFORT:
            self._left -= cost
            steered = self._levers.steered(execution, flights, t, 1 + int(6 * abs(t) / self._lap))
            sample = self._scan(steered).near(t, *self._window)
            self.found.append(Found(sample.signed, sample.time, steered))


def nearest_on_orbits(simulation: Simulation, execution: Execution) -> Found:
    """The least distance between the last two orbits, wherever the satellites are on them."""
    flights, satellites = simulation.flights(execution), simulation.problem.satellites
    orbits = [x.leg(len(own.burns)) for x, own in zip(flights, satellites, strict=True)]
    laps = [math.tau / orbit.n for orbit in orbits]
    start = max(0, *(x.start for x in orbits)) + 2 * max(laps)  # Well after the last burn.

    def distance(shares: tuple[float, float]) -> float:
        pairs = zip(orbits, laps, shares, strict=True)
        return math.dist(*(orbit.state(start + lap * x)[0] for orbit, lap, x in pairs))

    grid = [
        [x.state(start + lap * k / 24)[0] for k in range(24)]
        for x, lap in zip(orbits, laps, strict=True)
    ]
    rows = sorted(
        min((math.dist(r, s), i, j) for j, s in enumerate(grid[1])) for i, r in enumerate(grid[0])
    )
    best = []
    for _, i, j in rows[:3]:
        here, step = (i / 24, j / 24), 1 / 48
        for _ in range(20):
            around = [(here[0] + step * a, here[1] + step * b) for a, b in _MOVES]
            there = min(around, key=distance)
            here, step = there, step / 2 if there == here else step
        best.append(here)
    x, y = min(best, key=distance)
    lag = laps[1] * y - laps[0] * x
    return Found(distance((x, y)), start + laps[0] * x, execution._replace(lag=lag))


_MOVES = [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1)]
