"""How inputs and forces move one satellite from the other, and which choice is worst.

The slopes are those of two-body motion, turned to the true flight's RTN axes. They only suggest
an execution, which is then flown in full.
"""

import math
from collections.abc import Sequence
from typing import Any

from interval_orbits.second_opinion.encounter.simulation import Execution, Simulation, Steered
from interval_orbits.second_opinion.satellites.arithmetic import (
    DOUBLES,
    Vector,
    dot,
    from_axes,
    in_axes,
    minus,
    moved,
    norm,
    rtn_axes,
    scaled,
    unit,
)
from interval_orbits.second_opinion.satellites.inputs import drag_ends, force_bound
from interval_orbits.second_opinion.satellites.kepler import Ellipse
from interval_orbits.second_opinion.satellites.perturbed import Forces, Steering

Point = dict[str, float]  # For each range a share from -1 to 1, and each ball's coordinates.
NUDGE = 1e-3
INSIDE = 1 - 1e-9  # Keeps a rounded force within its bound.


class Levers:
    def __init__(self, simulation: Simulation) -> None:
        self._simulation, self._fleet = simulation, simulation.fleet()
        self._ends = {name: (float(x.lo), float(x.hi)) for name, x in simulation.free.items()}
        self.groups = [[name] for name in self._ends] + simulation.balls  # Each is a unit ball.
        self.middle: Point = {name: 0.0 for group in self.groups for name in group}

    def chosen(self, point: Point) -> dict[str, float]:
        values = dict(point)
        for name, (lo, hi) in self._ends.items():
            values[name] = (lo * (1 - point[name]) + hi * (1 + point[name])) / 2
        return values

    def point(self, chosen: Any) -> Point:
        point = {name: float(chosen[name]) for name in self.middle}
        for name, (lo, hi) in self._ends.items():
            point[name] = min(max(2 * (point[name] - lo) / (hi - lo) - 1, -1), 1) if lo < hi else 0
        return point

    def farthest(self, weights: Point) -> Point:
        """Where the sum of the weights times the shares is greatest."""
        point = {}
        for group in self.groups:
            size = math.hypot(*[weights[name] for name in group]) or 1
            for name in group:
                point[name] = weights[name] / size
        return point

    def slopes(self, point: Point, flights: Sequence[Any], t: float) -> dict[str, Vector]:
        """Of the offset, by each share."""
        found: dict[str, Vector] = dict.fromkeys(point, (0.0, 0.0, 0.0))
        chosen = self.chosen(point)
        for index, flight in enumerate(flights):
            perturbed = self._simulation.perturbed[index]
            base = self._fleet.flight(index, chosen, ()).state(t)
            for name in (x for x in point if not x.startswith(f"{2 - index}.")):
                nudge = -NUDGE if point[name] > 0 else NUDGE
                lo, hi = self._ends.get(name, (-1, 1))
                nudged = chosen | {name: chosen[name] + nudge * (hi - lo) / 2}
                change = minus(self._fleet.flight(index, nudged, ()).state(t)[0], base[0])
                if perturbed:
                    change = from_axes(in_axes(change, rtn_axes(*base)), rtn_axes(*flight.state(t)))
                found[name] = moved(found[name], (1 - 2 * index) / nudge, change)
        return found

    def worst_point(self, point: Point, flights: Sequence[Any], t: float, slides: bool) -> Point:
        """To first order, by the method of Frank and Wolfe. If the time `slides`, it is free."""
        (r, v), (s, w) = (x.state(t) for x in flights)
        side, offset, slopes = self._simulation.side, minus(r, s), self.slopes(point, flights, t)
        if slides and side > 0 and norm(minus(v, w)):
            way = unit(minus(v, w))
            offset = moved(offset, -dot(offset, way), way)
            slopes = {name: moved(x, -dot(x, way), way) for name, x in slopes.items()}
        for _ in range(12):
            corner = self.farthest({name: -side * dot(offset, x) for name, x in slopes.items()})
            change: Vector = (0.0, 0.0, 0.0)
            for name, slope in slopes.items():
                change = moved(change, corner[name] - point[name], slope)
            gain = -side * dot(offset, change)
            if not gain > 1e-6 * dot(offset, offset):
                break
            step = min(gain / dot(change, change), 1) if side > 0 else 1
            point = {name: x + step * (corner[name] - x) for name, x in point.items()}
            offset = moved(offset, step, change)
        return point

    def pushed(self, execution: Execution, flights: Sequence[Any], t: float) -> Execution | None:
        """The worst shift by b t^2 / 2, if the time is short and no burn or drag interferes.

        That path needs the force b, plus at most the tide 2 mu / r^3 times the shift.
        """
        size, satellites = 0.0, self._simulation.problem.satellites
        for satellite, flight, perturbed in zip(
            satellites, flights, self._simulation.perturbed, strict=True
        ):
            if perturbed or (force_bound(satellite) and satellite.burns):
                return None
            if bound := float(force_bound(satellite)):
                orbit = flight.orbits[0]
                floor = orbit.a * (1 - orbit.e) - bound * t * t / 2
                tide = (orbit.n * t) ** 2 * (orbit.a / floor) ** 3 if floor > 0 else math.inf
                if tide > 0.1:
                    return None
                size += INSIDE * bound / (1 + tide)
        offset = minus(flights[0].state(t)[0], flights[1].state(t)[0])
        if self._simulation.side > 0 and t:
            size = min(size, 2 * norm(offset) / (t * t))
        return execution._replace(push=scaled(-self._simulation.side * size, unit(offset)))

    def steered(
        self, execution: Execution, flights: Sequence[Any], t: float, parts: int
    ) -> Execution:
        """Forces at their bounds, each constant for a part of the time, that do the most harm."""
        offset = minus(flights[0].state(t)[0], flights[1].state(t)[0])
        found: list[Steered | None] = []
        for index, satellite in enumerate(self._simulation.problem.satellites):
            drags, bound = drag_ends(satellite), INSIDE * float(force_bound(satellite))
            if drags[0] == drags[1] and not bound:
                found.append(None)
                continue
            way = scaled(self._simulation.side * (2 * index - 1), offset)
            way = in_axes(way, rtn_axes(*flights[index].state(t)))
            twin, forces = self._fleet.flight(index, execution.chosen, ()), []
            edges = sorted(t * k / parts for k in range(parts + 1))
            for start in edges[:-1]:
                gain = scaled(t, _gain(twin, start + abs(t) / parts / 2, t, way))
                forces.append(Forces(drags[gain[1] < 0], scaled(bound / (norm(gain) or 1), gain)))
            found.append(Steered([Steering(forces, edges[1:-1])] * (len(satellite.burns) + 1)))
        return execution._replace(steered=found)


def _gain(flight: Any, start: float, end: float, way: Vector) -> Vector:
    """How far a small kick along R, T and N carries a coast along `way`, which is in RTN then."""
    (r, v), first = flight.state(start), flight.orbits[0]
    mu, kicks = first.n**2 * first.a**3, [moved(v, 1e-7 * norm(v), x) for x in rtn_axes(r, v)]
    plain, *kicked = (Ellipse.through(DOUBLES, mu, (r, x), start).state(end) for x in (v, *kicks))
    towards = from_axes(way, rtn_axes(*plain))
    return [dot(minus(x[0], plain[0]), towards) for x in kicked]
