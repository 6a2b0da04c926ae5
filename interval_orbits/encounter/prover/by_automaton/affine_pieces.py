"""Bound pieces of the inputs and the time by automata with affine cells."""

import math
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
from flint import arb

from interval_orbits.checker.core.affine import Affine, Number, ball, middle
from interval_orbits.checker.core.balls import below
from interval_orbits.checker.core.cover import Box
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter.affine_cells.abstraction import AffineAbstraction, Place
from interval_orbits.checker.encounter.affine_cells.automaton import MOST_CELLS
from interval_orbits.checker.encounter.distance_bounds import Sweep, signed_bound
from interval_orbits.checker.encounter.ellipsoids import outside
from interval_orbits.checker.encounter.leg_cache import Flights, Hints, read_hints
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.prover.by_automaton.cell_choice import choose_cells
from interval_orbits.encounter.prover.cover_search import Piece
from interval_orbits.encounter.prover.float_hints import Simulation, largest, point_in
from interval_orbits.encounter.prover.nearest_point import Zonotopes, direction_hint
from interval_orbits.encounter.prover.split_trials import SplitTrials

CELL_SHARE = 1 / 24  # Of the margin, that the cells of one automaton may cost.
INSTANT = 30  # Halvings that make a range of time as good as one moment.
LONGEST_ARC = 1.0  # Radians to either side, beyond which only the radii say anything.


@dataclass(frozen=True)
class PairBound:
    """The signed bound for one pair of modes, and how the step asks for it."""

    bound: float
    way: str | list
    sets: Zonotopes | None = None
    linear: float = -math.inf  # The worst signed distance in the linear part of the enclosure.


class AffinePieces:
    """`goal` is the signed bound to pass, and `room` by how much the worst execution passes it."""

    def __init__(
        self, flights: Flights, simulation: Simulation, options: Options, goal: float, room: float
    ) -> None:
        self._rule, self._simulation, self._options = (
            AffineAbstraction(flights),
            simulation,
            options,
        )
        self._problem, self._goal, self._room = flights.problem, goal, room
        self._trials, self._done = SplitTrials(self._slack_at_one_time), 0.0
        self.cells = 1  # The most that any automaton has had.

    def evaluate(self, box: Box) -> Piece:
        piece = self._bounded(box)
        if piece.bound > self._goal:
            self._done += 2.0 ** -sum(depth for _, depth in box)
        self._options.report(self._done, f"hybrid, {self.cells} affine cells")
        return piece

    def _bounded(self, box: Box) -> Piece:
        if any(map(outside, self._problem.balls(box))):
            return Piece(box, math.inf, ["outside"], lambda: None)
        centre = point_in(box)
        leads = self._leads(box)
        hints = read_hints(self._problem, leads)
        distance = math.hypot(*self._simulation.relative(centre)[0])
        margin = abs(self._problem.side * distance - self._goal)
        try:
            automata, floor = self._automata(box, hints, CELL_SHARE * min(margin, self._room))
            places = self._rule.places(box, hints, automata)
            deviation = self._rule.deviation(box, hints)
        except Invalid:
            return Piece(box, -math.inf, None, partial(self._unflown, box))
        pairs = list(product(*(own.values() for own in places)))
        found = [self._pair_bound(box, pair, deviation) for pair in pairs]
        worst = min(found, key=lambda one: one.bound)
        step = ["affine_cells", leads, automata, [one.way for one in found]]

        def axis() -> int | None:
            inside = self._simulation.inside(centre) == centre
            if inside and (self._problem.side * distance <= self._goal or floor > margin):
                return None
            return self._axis(box, hints, worst, tuple(map(tuple, places)), float(deviation))

        return Piece(box, worst.bound, step if worst.bound > -math.inf else None, axis)

    def _automata(self, box: Box, hints: list[Hints], allowed: float) -> tuple[list[list], float]:
        """Each mode's cells and guess, and the km that even the finest cells would cost."""
        time, automata, floor = middle(self._rule.time(box)), [], 0.0
        for index, own in enumerate(hints):
            stated: list = [None] * len(own.leads)
            for leg, mode in self._rule.modes(index, box, own).items():
                cells = choose_cells(mode, float(time), self._simulation.half_step(box), allowed)
                stated[leg] = [cells.count, *cells.centre, cells.guess]
                self.cells = max(self.cells, cells.count)
                floor += cells.cost if cells.count == MOST_CELLS else 0.0
            automata.append(stated)
        return automata, floor

    def _pair_bound(self, box: Box, pair: tuple[Place, ...], deviation: arb) -> PairBound:
        side = self._problem.side
        radial = PairBound(below(self._rule.by_radii(*pair) - deviation), "radii")
        if not max(float(ball(place.angle).rad()) for place in pair) < LONGEST_ARC:
            return radial
        path = Sweep((self._rule.offset(*pair),), deviation, self._problem.balls(box))
        sets = Zonotopes.of(path.ends, len(box) + 1, path.balls)
        if not sets.finite():
            return radial
        point = (sets.nearest() if side > 0 else sets.farthest())[0]
        way = [direction_hint(point)] if side > 0 else []
        bound, linear = below(signed_bound(path, side, way)), side * math.hypot(*point)
        if radial.bound > bound:
            return PairBound(radial.bound, "radii", sets, linear)
        return PairBound(bound, way, sets, linear)

    def _axis(
        self, box: Box, hints: list[Hints], worst: PairBound, legs: tuple, deviation: float
    ) -> int | None:
        """The axis whose split lessens the greatest loss."""
        time, sets = len(box) - 1, worst.sets
        lasts = self._simulation.half_step(box) > 0
        if time == 0:
            return time if lasts else None
        if sets is None:
            return self._widest(box, lasts)
        shortfall = self._goal + deviation - worst.linear
        if shortfall > sets.slack:  # No execution does this, unless the forces are too great.
            at_burn = max(map(len, legs)) > 1
            return self._across_burn(box, hints) if at_burn else self._widest(box, lasts)
        if worst.linear - deviation - worst.bound > 4 * sets.slack and sets.generators.any():
            longest = np.linalg.norm(sets.generators[0], axis=0).argmax()  # For the rule `gram`.
            return min(int(longest), time)
        if lasts and self._slack_at_one_time(box) < sets.slack / 2:
            return time
        axis = self._trials.best(legs, box)
        return self._widest(box, False) if axis is None else axis

    def _slack_at_one_time(self, box: Box) -> float:
        """How far the enclosures reach beyond their linear parts, for the inputs' sake alone."""
        instant = (*box[:-1], ((2 * box[-1][0] + 1) << INSTANT, box[-1][1] + 1 + INSTANT))
        hints = read_hints(self._problem, self._leads(box))
        try:
            automata, _ = self._automata(instant, hints, CELL_SHARE * self._room)
            places = self._rule.places(instant, hints, automata)
        except Invalid:
            return math.inf
        offsets = (self._rule.offset(*pair) for pair in product(*(x.values() for x in places)))
        return max(float(_constant(x).rad()) for offset in offsets for x in offset)

    def _leads(self, box: Box) -> list:
        return self._simulation.leads([*point_in(box)[:-1], 0.0], at_starts=True)

    def _widest(self, box: Box, with_time: bool, every_leg: bool = False) -> int | None:
        effects = self._simulation.effects(box, every_leg)
        return largest(effects if with_time else effects[:-1])

    def _unflown(self, box: Box) -> int | None:
        return self._widest(box, any(self._problem.forces), every_leg=True)

    def _across_burn(self, box: Box, hints: list[Hints]) -> int | None:
        """The axis that most keeps a piece from lying on one side of a burn."""
        seconds = np.zeros(len(box))
        for index, own in enumerate(hints):
            legs = self._rule.legs(index, box, own)
            for start in (legs[k].start for k in self._rule.flights.flown(legs, box)[1:]):
                if type(start) is Affine:
                    seconds += np.abs([float(x) for x in start.slopes.entries()[:-1]])
        seconds[-1] = self._simulation.half_step(box)
        return largest(seconds.tolist())


def _constant(x: Number) -> arb:
    return x.centre if type(x) is Affine else x
