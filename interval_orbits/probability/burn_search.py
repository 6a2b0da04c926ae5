"""Split the ranges of the burns until each piece is below the limit, or one burn is not."""

import math
from collections.abc import Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
from flint import arb

from interval_orbits.base.deadline import OutOfTime, deadline
from interval_orbits.checker.core.balls import above, below
from interval_orbits.checker.core.cover import WHOLE, Box, halves
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter.perturbed.rules import TubeRules
from interval_orbits.checker.encounter.statement import Encounter
from interval_orbits.checker.probability.plane import most_probability, project
from interval_orbits.checker.probability.statement import Risk
from interval_orbits.checker.probability.verdict import relative_states, witnessed
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.covariance import COVARIANCES
from interval_orbits.encounter.perturbed.atlas import Atlas, NoFlight
from interval_orbits.encounter.perturbed.steering import unsteered
from interval_orbits.encounter.problem import Conjunction
from interval_orbits.encounter.prover.cover_search import Cover, Piece
from interval_orbits.encounter.prover.preconditions import admit
from interval_orbits.encounter.prover.worst_execution import exact_inputs
from interval_orbits.probability.burn_hints import nearest_point, sensitivities, spread
from interval_orbits.probability.finding import Finding
from interval_orbits.probability.problem import INSTANT, Probability

POLISH_SPLITS, POLISH_RATIO = 12, 1.01  # After the verdict, for a closer enclosure.
MOST_SPLITS = 20_000
MOST_FAILURES = 60  # Pieces without a bound, in a row.
STEERED_POINTS, BEFORE_ANY_ARC = 3, -1e9
NARROWER = 4  # Halvings of a tube's ranges after which a tube of its own may help a piece.


def search_burns(problem: Probability, risk: Risk, options: Options) -> Finding:
    exact: dict[str, Any] = dict.fromkeys(COVARIANCES)
    means: Any = [replace(x, **exact) for x in problem.satellites]
    admit(Conjunction(means, mu=problem.mu, **INSTANT))
    search = _Search(risk, options)
    with suppress(OutOfTime), deadline(options.last_moment()):
        search.run()
    return search.finding()


class _Search:
    """The bounds of the cover are of minus the logarithm of the probability."""

    def __init__(self, risk: Risk, options: Options) -> None:
        self.risk, self.options, self.means = risk, options, risk.means
        self.atlas = Atlas(self.means)
        self.rules = TubeRules(self.means, self.atlas)
        self.goal = above(-arb(risk.limit.lo).log())
        self.cover: Cover | None = None
        self.lo, self.witness = arb(0), dict[str, Any]()
        self.trouble, self.failures = "", 0
        self._worst_points: dict[Box, list[float]] = {}
        self._tried: set[tuple[float, ...]] = set()

    def run(self) -> None:
        root = (WHOLE,) * len(self.means.axes)
        cover = self.cover = Cover(self.means.axes, root, self._piece, self.goal)
        self._offer([0.5] * (len(root) - 1))
        polished = 0
        for _ in range(MOST_SPLITS):
            if cover.next is None or self.options.expired() or self.failures > MOST_FAILURES:
                break
            if cover.next.box in self._worst_points:
                self._offer(self._worst_points[cover.next.box])
            decided = self.lo >= self.risk.limit.lo or cover.exceeds(self.goal)
            if decided or not cover.can_exceed(self.goal):
                polished += 1
                if polished > POLISH_SPLITS or self._hi() < self.lo * POLISH_RATIO:
                    break
            self.options.report(cover.done, "covering the burns")
            cover.refine()
        if self.witness and self.lo < self.risk.limit.lo and not cover.exceeds(self.goal):
            self._try(self.witness["inputs"], self.witness["steering"], own_tubes=True)

    def _hi(self) -> arb:
        bound = self.cover.bound() if self.cover else -math.inf
        return arb(-bound).exp().upper() if bound > 0 else arb(1)

    def finding(self) -> Finding:
        steps, hi = None, arb(1)
        if self.cover and self.cover.bound() > 0 and self.witness:
            steps, hi = self.cover.steps(self.cover.bound()), self._hi()
        names = [*self.witness.get("flights", ())]
        names += [name for step in steps or () if step[0] != "split" for name in step[1]]
        flights = self.atlas.used(filter(None, names))
        proof = {"witness": self.witness, "cover": steps, "flights": flights}
        return Finding(self.lo, hi, proof, self._advice())

    def _advice(self) -> str:
        if self.options.expired():
            return f"The search reached its timeout of {self.options.timeout:g} s."
        if self.trouble and not self._hi() < 1:
            return f"The burns cannot be followed: {self.trouble}. Narrower ranges would help."
        if self.risk.is_forced:
            return (
                "The enclosure of what drag and other forces may do leaves no margin. A narrower "
                "drag or unmodelled_acceleration would help."
            )
        return "The greatest probability is too near the limit to tell which is the greater."

    def _names(self, problem: Encounter, box: Box, own_tubes: bool = False) -> list[str | None]:
        names: list[str | None] = [None, None]
        for index in (k for k in (0, 1) if self.means.burns[k]):
            ranges = self.atlas.ranges(index, problem, box)
            chart = self.atlas.chart(index, ranges)
            if own_tubes and chart.ranges != ranges:
                chart = self.atlas.add(index, ranges)
            names[index] = chart.name
        return names

    def _offer(self, point: list[float]) -> None:
        if tuple(point) not in self._tried:
            self._tried.add(tuple(point))
            self._try(exact_inputs(self.means, point), self.witness.get("steering"))
            if self.witness and self.risk.is_forced and len(self._tried) <= STEERED_POINTS:
                self._steer()

    def _steer(self) -> None:
        """Try the extremes of the drag and of a force along the track, on each leg in turn."""
        for index in (k for k in (0, 1) if self.means.burns[k]):
            for leg, sign in product(range(len(self.means.burns[index]) + 1), (-1.0, 1.0)):
                steering = deepcopy(self.witness["steering"])
                steering[index][leg] = [[BEFORE_ANY_ARC, sign, 0.0, -sign, 0.0]]
                self._try(self.witness["inputs"], steering)

    def _try(self, inputs: dict[str, str], steering: list | None, own_tubes: bool = False) -> None:
        with suppress(Invalid):
            pinned = self.means.pinned(inputs, self.means.axes[:-1])
            names = self._names(pinned, (WHOLE,), own_tubes)
            steering = steering or unsteered(self.means)
            witness = {"inputs": inputs, "flights": names, "steering": steering}
            lo = witnessed(self.risk, self.rules, witness)
            if lo > self.lo or not self.witness:
                self.lo, self.witness = lo, witness

    def _piece(self, box: Box) -> Piece:
        try:
            names = self._names(self.means, box)
            states = relative_states(self.risk, self.rules, box, names)
            planes = [project(*state, self.risk.covariance) for state in states]
            most = max(most_probability(x, arb(self.risk.radius.lo)) for x in planes)
        except Invalid as error:
            return self._failed(box, error)
        self.failures = 0
        terms, weights = sensitivities(*states[0], planes[0], box)
        self._worst_points[box] = nearest_point(terms, box)
        step = ["bracket", names]
        return Piece(box, below(-most.log()), step, lambda: self._axis(box, names, weights))

    def _failed(self, box: Box, error: Invalid) -> Piece:
        """Split the range that spreads the orbits most. The smallest such piece goes first."""
        self.trouble, self.failures = str(error), self.failures + 1
        own = f"{error.index + 1}." if isinstance(error, NoFlight) else ""
        axes = [k for k, x in enumerate(self.means.axes[:-1]) if x.startswith((own, "mu"))]
        spreads = {k: spread(self.means, self.means.axes[k]) / 2 ** box[k][1] for k in axes}
        axis = max(spreads, key=spreads.__getitem__, default=None)
        rank = -math.inf, -sum(depth for _, depth in box)

        def split() -> int | None:
            with suppress(Invalid):
                if self._has_outgrown(box, self._names(self.means, box)):
                    self._names(self.means, box, own_tubes=True)
            return axis

        return Piece(box, -math.inf, None, split, rank)

    def _axis(self, box: Box, names: Sequence[str | None], weights: np.ndarray) -> int | None:
        """The input that widens the bound most. `weights` ends with that of all other doubt."""
        if len(box) == 1:
            return None
        axis = int(np.argmax(weights[:-1]))
        if weights[axis] > max(weights[-1], 1e-9):
            return axis
        doubts = [self._doubt(halves(box, k)[0]) for k in range(len(box) - 1)]
        if min(doubts) < 0.8 * weights[-1] and weights[-1] > 1e-9:
            return int(np.argmin(doubts))
        if self._has_outgrown(box, names):
            with suppress(Invalid):
                self._names(self.means, box, own_tubes=True)
                return axis
        return axis if weights[axis] > max(weights[-1] / 64, 1e-9) else None

    def _doubt(self, box: Box) -> float:
        """The weight of all that is not linear in the inputs."""
        try:
            state = relative_states(self.risk, self.rules, box, self._names(self.means, box))[0]
            return sensitivities(*state, project(*state, self.risk.covariance), box)[1][-1]
        except Invalid:
            return math.inf

    def _has_outgrown(self, box: Box, names: Sequence[str | None]) -> bool:
        """True iff the piece is so much smaller than a tube that its errors may be the tube's."""
        for index, name in enumerate(names):
            for chart in (x for x in self.atlas.charts[index] if x.name == name):
                pairs = zip(chart.ranges, self.atlas.ranges(index, self.means, box), strict=True)
                if any(held[2] - held[1] >= 2**NARROWER * (hi - lo) for held, (_, lo, hi) in pairs):
                    return True
        return False
