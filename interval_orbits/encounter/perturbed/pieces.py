"""Bound each piece on the tubes, and try the execution that looks worst on it."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from flint import arb

from interval_orbits.checker.core.affine import ball, middle, minus
from interval_orbits.checker.core.balls import below
from interval_orbits.checker.core.cover import Box
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter.distance_bounds import Sweep, signed_bound
from interval_orbits.checker.encounter.ellipsoids import outside
from interval_orbits.checker.encounter.perturbed.rules import TubeRules
from interval_orbits.encounter.perturbed.atlas import Atlas, NoFlight
from interval_orbits.encounter.perturbed.splits import Splitter
from interval_orbits.encounter.perturbed.steering import worst_steering
from interval_orbits.encounter.perturbed.worst import TubeWorst
from interval_orbits.encounter.prover.by_kepler_flow import (
    LONGEST_ARC,
    FlowPieces,
)
from interval_orbits.encounter.prover.cover_search import Piece
from interval_orbits.encounter.prover.float_hints import Simulation, point_in
from interval_orbits.encounter.prover.nearest_point import Zonotopes, direction_hint

COST, ARC_COST = 12, 20  # Of a piece and of an arc, in the units of the kepler method.
BOUNDED, TOO_LONG, UNHELD, UNSWEPT = range(4)  # The order in which open pieces are taken.
LONGEST_TURN = 0.25  # Radians to either side, for the rule `turning`.


class TubePieces(FlowPieces):
    splitter_type = Splitter

    def __init__(
        self, rules: TubeRules, atlas: Atlas, simulation: Simulation, worst: TubeWorst
    ) -> None:
        super().__init__(rules, simulation, worst)  # type: ignore[arg-type]
        self._tubes, self._atlas, self._extreme = rules, atlas, worst
        self.splitter = self.splitter_type(rules, atlas, simulation, self.resolution)
        self._symbols = rules.symbols[0].size
        if any(rules.problem.burns) and not any(rules.problem.ephemerides):
            self.splitter.tried_axis = self._tried_axis
        self._offered = math.inf
        self._arcs = atlas.arcs

    def evaluate(self, box: Box) -> Piece:
        self.work += 1 + ARC_COST * (self._atlas.arcs - self._arcs)
        self._arcs = self._atlas.arcs
        if any(map(outside, self._tubes.problem.balls(box))):
            return Piece(box, math.inf, ["outside"], lambda: None)
        try:
            names = self._atlas.names(self._tubes.problem, box)
        except NoFlight as failure:
            return Piece(
                box, -math.inf, None, partial(self.splitter.unheld, box, failure), (UNHELD,)
            )
        if self._too_long(box):
            # In order of time, and after any doubtful piece, so an early encounter is met early.
            trivial = 0.0 if self._side > 0 else -math.inf
            piece = Piece(box, trivial, None, lambda: self._time, (TOO_LONG, point_in(box)[-1]))
        else:
            piece = self._on_tubes(box, names)
        return self._better(piece, ["shells", names])

    def _trial_sweep(self, box: Box) -> Sweep:
        self.work += COST
        return self._tubes.sweep(box, self._atlas.names(self._tubes.problem, box))

    def _too_long(self, box: Box) -> bool:
        return self._motion * self._simulation.half_step(box) > LONGEST_ARC

    def _closing(self, box: Box, rule: list, path: Sweep, point: np.ndarray) -> tuple[float, list]:
        """The bound of a sweep whose worst point this is, and the step that proves it."""
        direction = [direction_hint(point)] if self._side > 0 else []
        return below(signed_bound(path, self._side, direction)), [*rule, *direction]

    def _on_tubes(self, box: Box, names: list[str]) -> Piece:
        self.work += COST
        try:
            spin = self._spin(box, names)
            path = self._tubes.sweep(box, names, spin and [*map(arb, spin)])
        except Invalid:
            return self._unswept(box)
        sets = Zonotopes.of(path.ends, self._tubes.symbols[0].size, path.balls)
        if not (sets.finite() and math.isfinite(float(path.bend))):
            return self._unswept(box)

        point, along, offsets = sets.nearest() if self._side > 0 else sets.farthest()
        rule = ["turning", names, spin] if spin else ["affine", names]
        bound, step = self._closing(box, rule, path, point)
        angles = [symbols.angle for symbols in self._tubes.symbols]
        offsets[angles] = 0  # They stand for errors of the enclosure, not for executions.
        score = self._side * float(np.linalg.norm(sets.at(along, offsets)))
        by_angles = float(np.linalg.norm(sets.generators[0][:, angles], axis=0).sum())
        losses = self._losses(path, sets, point, score, bound, 0.0)
        shared = min(by_angles, max(score - self._side * float(np.linalg.norm(point)), 0.0))
        time_step = max(losses.time_step - shared, float(path.bend))
        losses = replace(losses, inputs=sets.slack + shared, time_step=time_step)

        error = losses.inputs + losses.time_step + losses.kink
        # A witness is itself only enclosed, so a place must also beat those offered before.
        promising = score + error / 2 + self.resolution < self._extreme.ceiling
        if promising and score + 1.1 * error < self._offered:
            self._offered = score + error
            place = point_in(box, [*offsets[: self._time].tolist(), 2 * along - 1])
            self._offer(box, names, sets, place, score + error)
        axis = partial(self.splitter.best, box, names, sets, losses)
        return Piece(box, bound, step, axis, (BOUNDED, score + error))

    def _unswept(self, box: Box) -> Piece:
        """The earliest goes first, and its halves after it, so that a hopeless one shows soon."""
        start = float(self._tubes.problem.inputs["time"].ends(box[-1])[0])
        return Piece(box, -math.inf, None, partial(self.splitter.unswept, box), (UNSWEPT, start))

    def _spin(self, box: Box, names: list[str]) -> list[float] | None:
        """The rate of the orbit's own axes, if the piece is better seen in those.

        In fixed axes, the doubt along the track of a neighbour swings across the line of sight.
        """
        one, two = (self._tubes.passages(k, names[k], box)[0] for k in (0, 1))
        r, v, r2, v2 = (
            np.array([float(middle(x)) for x in vector])
            for vector in (one.position, one.velocity, two.position, two.velocity)
        )
        rate, apart = math.hypot(*v) / math.hypot(*r), math.dist(r, r2)
        angle = rate * self._simulation.half_step(box)
        if self._side < 0 or angle > LONGEST_TURN or math.dist(v, v2) > 0.02 * math.hypot(*v):
            return None
        doubt = math.hypot(*(float(ball(x).rad()) for x in minus(one.position, two.position)))
        if doubt < 2 * (apart + doubt) * angle:
            return None
        return [float(f"{x:.5g}") for x in np.cross(r, v) / (r @ r)]

    def _offer(
        self, box: Box, names: list[str], sets: Zonotopes, place: list[float], level: float
    ) -> None:
        if not any(symbols.forced for symbols in self._tubes.symbols):
            return self._extreme.offer(place)
        self._extreme.limit(level, place)
        along, offsets, steering = worst_steering(self._tubes, box, names, sets)
        self._extreme.offer(point_in(box, [*offsets[:-1].tolist(), 2 * along - 1]), steering)
