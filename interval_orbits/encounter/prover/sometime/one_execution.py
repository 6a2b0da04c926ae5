"""The distance in one exact execution, bounded over parts of the time range."""

import math
from dataclasses import replace
from functools import cache

from flint import fmpq

from interval_orbits.checker.core.balls import above, below
from interval_orbits.checker.core.cover import Box
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter.distance_bounds import (
    Sweep,
    beyond_plane,
    shells,
    within_ball,
)
from interval_orbits.checker.encounter.leg_cache import Flights, read_hints
from interval_orbits.checker.encounter.statement import Encounter
from interval_orbits.encounter.prover.float_hints import Point, Simulation, point_in
from interval_orbits.encounter.prover.interruptible_rules import PacedRules
from interval_orbits.encounter.prover.nearest_point import Zonotopes, direction_hint
from interval_orbits.encounter.prover.worst_execution import exact_inputs

SHELLS_DEPTH = 12  # Halvings of the time after which the altitudes alone are not tried.


class Execution:
    """One exact execution, with bounds on its distance over parts of the time range."""

    def __init__(self, problem: Encounter, simulation: Simulation, point: Point) -> None:
        self._simulation, self._point = simulation, point
        self.chosen = exact_inputs(problem, point[:-1])
        pinned = problem.pinned(self.chosen, problem.axes[:-1])
        self._rules = PacedRules(replace(pinned, forces=(fmpq(0), fmpq(0))))
        self._forced = Flights(pinned)
        self._remember_bounds()

    def _remember_bounds(self) -> None:
        self.bounds = cache(self._bounds)

    def deviation(self, box: Box, time: fmpq | None = None) -> float:
        """What unmodelled forces may add to the distance."""
        if not any(self._forced.problem.forces):
            return 0.0
        hints = read_hints(self._rules.problem, self._simulation.leads(self._point))
        try:
            return above(self._forced.deviation(box, hints, at=time))
        except Invalid:
            return math.inf

    def is_blurred(self, box: Box, blur: float) -> bool:
        """True iff bounds this far apart are as sharp as a split of the time can make them."""
        return False

    def escape(self, step: list) -> list:
        return ["execution", self.chosen, step]

    def _sweep(self, box: Box) -> tuple[Sweep, list]:
        """Also the rule and the hints that give it."""
        leads = self._simulation.leads([*self._point[:-1], *point_in(box)])
        return self._rules.sweep(box, read_hints(self._rules.problem, leads), False), [
            "ball",
            leads,
        ]

    def _bounds(self, box: Box) -> tuple[float, float, list]:
        """The least and the greatest distance, and the step that proves the least."""
        try:
            path, step = self._sweep(box)
        except Invalid:
            return 0.0, math.inf, []
        sets = Zonotopes.of(path.ends, 1)
        if not sets.finite():
            return 0.0, math.inf, []
        direction = direction_hint(sets.nearest()[0])
        least, step = max(below(beyond_plane(path, direction)), 0.0), [*step, direction]
        if not least and box[0][1] <= SHELLS_DEPTH and (gap := self._gap(box, step[1])) > 0:
            least, step = gap, ["shells", step[1]]
        return least, -below(-within_ball(path)), step

    def _gap(self, box: Box, leads: list) -> float:
        """The distance that the altitudes keep, over any number of revolutions."""
        try:
            pairs = self._rules.pairs(box, read_hints(self._rules.problem, leads), True)
            return min(below(shells(*pair)[0]) for pair, _ in pairs)
        except Invalid:
            return 0.0
