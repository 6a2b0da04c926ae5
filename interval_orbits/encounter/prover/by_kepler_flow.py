"""The kepler method: choose, for each piece, the rule and the hints that bound it best."""

import math
import random
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product

import numpy as np

from interval_orbits.checker.core.affine import Affine
from interval_orbits.checker.core.balls import below, exact
from interval_orbits.checker.core.cover import WHOLE, Box
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter.distance_bounds import Sweep, signed_bound
from interval_orbits.checker.encounter.ellipsoids import outside
from interval_orbits.checker.encounter.leg_cache import Hints, read_hints
from interval_orbits.checker.encounter.step_rules import Rules
from interval_orbits.encounter.prover.cover_search import Piece
from interval_orbits.encounter.prover.float_hints import Point, Simulation, largest, point_in
from interval_orbits.encounter.prover.nearest_point import Zonotopes, direction_hint
from interval_orbits.encounter.prover.split_trials import SplitTrials
from interval_orbits.encounter.prover.worst_execution import Worst

LONGEST_ARC = 0.8  # Radians of mean motion to either side, beyond which a tangent says nothing.
RESOLUTION = 1e-15  # Of hints in floating point, as a share of the size of the orbits.
TYPICAL_SIZE = 1e4  # In km, where only ephemerides are followed.
SHELL_SPLITS = 9  # The most halvings of the inputs for the sake of the rule `shells`.
COST = {"ball": 1, "affine": 4, "radii": 2, "series": 6}  # Roughly in proportion to their times.


@dataclass(frozen=True, slots=True)
class Losses:
    """What a sweep's bound loses, in km, to each cause that a split can lessen."""

    inputs: float  # The widths of the enclosures.
    time_step: float
    kink: float  # A burn within the piece.
    products: float  # The rule `gram` lets each product of two inputs take its own sign.


class FlowPieces:
    """Bounds pieces by the checker's own rules, so that a piece closed here stays closed."""

    def __init__(self, rules: Rules, simulation: Simulation, worst: Worst) -> None:
        self._rules, self._simulation, self._worst = rules, simulation, worst
        self._side, self._time = rules.problem.side, len(rules.problem.axes) - 1
        centre = [0.5] * (self._time + 1)
        orbits = [
            leg.orbit for index in simulation.flying for leg in simulation.legs(index, centre)
        ]
        self._motion = max((orbit.mean_motion for orbit in orbits), default=0.0)
        self.laps = self._motion * simulation.half_step((WHOLE,)) / math.pi
        in_balls = sum(map(len, simulation.balls))  # Such inputs are dear, above all for `cones`.
        self._weight = len(orbits) / 2 + in_balls / (8 if self._side > 0 else 3)
        self.resolution = RESOLUTION * max((orbit.a for orbit in orbits), default=TYPICAL_SIZE)
        self.work = 0.0  # A measure of effort that, unlike time, is the same in every run.
        self._claimed = float(rules.problem.distance.lo)
        self._symbols = self._time + 1  # Of a sweep's affine forms.
        self._trials = SplitTrials(self._enclosure_loss)

    def evaluate(self, box: Box) -> Piece:
        self.work += 1
        if any(map(outside, self._rules.problem.balls(box))):
            return Piece(box, math.inf, ["outside"], lambda: None)
        leads = self._simulation.leads(point_in(box))
        if self._motion * self._simulation.half_step(box) > LONGEST_ARC:
            # In order of time, and after any doubtful piece, so an early encounter is met early.
            trivial = 0.0 if self._side > 0 else -math.inf
            piece = Piece(box, trivial, None, lambda: self._time, (1, point_in(box)[-1]))
            piece = self._better(piece, ["shells", leads])
            return replace(piece, axis=partial(self._long_axis, box, piece.bound))
        piece = self._better(self._by_flow(box, leads), ["shells", leads])
        return self._by_radii(piece, leads) if self._side > 0 and self._time else piece

    def _by_radii(self, piece: Piece, leads: list) -> Piece:
        """A wide range of phases bends the positions far more than the radii."""
        if piece.bound >= self._worst.ceiling:
            return piece
        centre = point_in(piece.box)
        states = (self._simulation.state(k, centre, self._simulation.time(centre)) for k in (0, 1))
        one, two = (math.hypot(*position) for position, _ in states)
        if abs(one - two) <= max(piece.bound, self._claimed):
            return piece
        self.work += COST["radii"] * self._weight
        return self._better(piece, ["radii", leads])

    def _long_axis(self, box: Box, bound: float) -> int | None:
        """Time, unless the radii keep apart and only the enclosures of the burns hide that."""
        problem = self._rules.problem
        hidden = self._side > 0 and any(problem.burns) and not any(problem.forces)
        if hidden and sum(depth for _, depth in box[:-1]) < SHELL_SPLITS:
            gap = self._radial_gap
            if gap > self._claimed and bound < (self._claimed + 9 * gap) / 10:
                axis = largest(self._simulation.effects(box, every_leg=True)[:-1])
                return self._time if axis is None else axis
        return self._time

    @cached_property
    def _radial_gap(self) -> float:
        """An estimate of what the rule `shells` can prove of the whole problem."""
        gaps = []
        for point in self._simulation.samples(16, random.Random(0)):
            legs = (self._simulation.legs(index, point) for index in (0, 1))
            for one, two in product(*([leg.orbit for leg in own] for own in legs)):
                gaps.append(abs(one.a - two.a) - one.a * one.e - two.a * two.e)
        return min(gaps)

    def _better(self, piece: Piece, step: list) -> Piece:
        """The piece, closed by this step instead if that gives a higher bound."""
        try:
            bound = min(map(below, self._rules.bounds(piece.box, step)))
        except Invalid:
            return piece
        return replace(piece, bound=bound, step=step) if bound > piece.bound else piece

    def _by_flow(self, box: Box, leads: list) -> Piece:
        """Try the cheap rule, and a dearer one if it could do better where that matters."""
        piece, input_loss, time_loss = self._swept(box, leads, "ball")
        if piece.bound >= self._worst.ceiling:
            return piece
        has_inputs = self._time > 0
        if has_inputs and not input_loss < time_loss / 4:
            other = self._swept(box, leads, "affine")[0]
            return other if other.bound >= piece.bound else replace(piece, axis=other.axis)
        if not has_inputs and time_loss < self._side * piece.bound / 10:
            self.work += COST["series"]
            return self._better(piece, ["series", leads])
        return piece

    def _swept(self, box: Box, leads: list, rule: str) -> tuple[Piece, float, float]:
        """A piece bounded by a sweep, and what the inputs and the time step each cost it."""
        self.work += COST[rule] * self._weight
        affine = rule == "affine"
        try:
            hints = read_hints(self._rules.problem, leads)
            path = self._rules.sweep(box, hints, affine)
        except Invalid:
            return Piece(box, -math.inf, None, partial(self._unflown, box), (2,)), math.inf, 0.0
        sets = Zonotopes.of(path.ends, len(box), path.balls)
        if not (sets.finite() and math.isfinite(float(path.bend))):
            unbounded = Piece(box, -math.inf, None, partial(self._widest, box, None), (2,))
            return unbounded, math.inf, 0.0

        # The worst point of the enclosure gives the bound, and an execution that may be as bad.
        point, along, offsets = sets.nearest() if self._side > 0 else sets.farthest()
        direction = [direction_hint(point)] if self._side > 0 else []
        bound = below(signed_bound(path, self._side, direction))
        place = point_in(box, [*offsets[:-1].tolist(), 2 * along - 1])
        unforced_score = self._side * float(np.linalg.norm(sets.at(along, offsets)))
        forced = any(self._rules.problem.forces)
        deviation = self._deviation(box, hints, affine, place) if forced else 0.0
        losses = self._losses(path, sets, point, unforced_score, bound, deviation)

        score, error = unforced_score - deviation, losses.inputs + losses.time_step + losses.kink
        level = score + error / 2 + self.resolution
        if level < self._worst.ceiling or (deviation and level + deviation < self._worst.score):
            self._worst.offer(place)
        axis = partial(self._costliest_axis, box, leads, sets, losses)
        piece = Piece(box, bound, [rule, leads, *direction], axis, (0, score + error))
        return piece, losses.inputs, losses.time_step

    def _losses(
        self,
        path: Sweep,
        sets: Zonotopes,
        point: np.ndarray,
        score: float,
        bound: float,
        deviation: float,
    ) -> Losses:
        """Share out the gap between the bound and the score of the execution nearest `point`."""
        bend, kink = float(path.bend), sets.kink()
        if self._side > 0:  # The hull of the two ends holds points that no one execution passes.
            by_hull, products = max(score - float(np.linalg.norm(point)) - kink, 0.0), 0.0
        else:
            by_hull, products = 0.0, max(score - bound - bend - 2 * sets.slack - kink, 0.0)
        # No split wins back what unmodelled forces do at this very time.
        time_step = max(bend + by_hull - deviation, 0.0)
        return Losses(sets.slack, time_step, kink, products)

    def _costliest_axis(self, box: Box, leads: list, sets: Zonotopes, losses: Losses) -> int | None:
        """The axis whose split lessens the greatest loss, if that is worth a split."""
        greatest = max(losses.inputs, losses.time_step, losses.kink, losses.products)
        if greatest < self.resolution:
            return None
        if greatest in (losses.inputs, losses.products):
            axis = self._tried_axis(box)
            if axis is not None:
                return axis
        if greatest == losses.products and sets.generators.any():
            return int(np.linalg.norm(sets.generators[0], axis=0).argmax())
        if greatest == losses.kink:
            return self._across_burn(box, leads)
        return self._widest(box, self._time) if greatest == losses.inputs else self._time

    def _tried_axis(self, box: Box) -> int | None:
        """Pieces are of one kind if the same burns are past at their end."""
        end = point_in(box, [0.0] * self._time + [1.0])
        time, legs = self._simulation.time(end), (self._simulation.legs(k, end) for k in (0, 1))
        past = tuple(sum(leg.start <= time for leg in own[1:]) for own in legs)
        return self._trials.best(past, box)

    def _trial_sweep(self, box: Box) -> Sweep:
        self.work += COST["affine"] * self._weight
        hints = read_hints(self._rules.problem, self._simulation.leads(point_in(box)))
        return self._rules.sweep(box, hints, True)

    def _enclosure_loss(self, box: Box) -> float:
        """By how much the rule `affine` falls short of the linear part of its own enclosure."""
        try:
            path = self._trial_sweep(box)
        except Invalid:
            return math.inf
        sets = Zonotopes.of(path.ends, self._symbols, path.balls)
        if not sets.finite():
            return math.inf
        point = (sets.nearest() if self._side > 0 else sets.farthest())[0]
        direction = [direction_hint(point)] if self._side > 0 else []
        bound = below(signed_bound(path, self._side, direction) + path.bend)
        return max(self._side * math.hypot(*point) - bound, 0.0) + sets.slack

    def _deviation(self, box: Box, hints: list[Hints], affine: bool, place: Point) -> float:
        time = exact(self._simulation.time(place))
        try:
            return float(self._rules.flights.deviation(box, hints, affine, time))
        except Invalid:
            return 0.0

    def _widest(self, box: Box, among: int | None) -> int | None:
        return largest(self._simulation.effects(box)[:among])

    def _unflown(self, box: Box) -> int | None:
        """Where to split a piece whose flights the checker cannot follow."""
        # If it cannot follow one execution, the input is at fault.
        self._worst.offer(point_in(box))
        effects = self._simulation.effects(box, every_leg=True)
        return largest(effects if any(self._rules.problem.forces) else effects[:-1])

    def _across_burn(self, box: Box, leads: list) -> int | None:
        """The axis that most keeps a piece from lying on one side of a burn."""
        seconds = np.zeros(len(box))
        for index, hints in enumerate(read_hints(self._rules.problem, leads)):
            try:
                legs = self._rules.flights.legs(index, box, hints)
            except Invalid:
                return self._unflown(box)
            for leg in self._rules.flights.flown(legs, box)[1:]:
                if type(legs[leg].start) is Affine:
                    seconds += np.abs([float(x) for x in legs[leg].start.slopes.entries()])
        seconds[-1] = self._simulation.half_step(box)
        return largest(seconds.tolist())
