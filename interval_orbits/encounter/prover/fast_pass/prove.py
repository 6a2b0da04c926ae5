"""A fast encounter, proved without a search: the straight-line model plans the whole cover."""

import math
from collections.abc import Sequence

import numpy as np

from interval_orbits.base.errors import InputError
from interval_orbits.checker.core.balls import below
from interval_orbits.checker.core.cover import WHOLE, Box, halves
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter.statement import Encounter
from interval_orbits.checker.encounter.step_rules import Rules
from interval_orbits.common.result import Result, certify
from interval_orbits.encounter.flight.legs import Flight
from interval_orbits.encounter.prover.fast_pass.float_witness import EstimatedWorst
from interval_orbits.encounter.prover.fast_pass.straight_line_model import Approach, Line
from interval_orbits.encounter.prover.float_hints import Simulation, point_in
from interval_orbits.encounter.prover.nearest_point import direction_hint
from interval_orbits.encounter.prover.outcome import Outcome
from interval_orbits.encounter.prover.worst_execution import Worst

# The share of the least distance that its enclosure may span, without ellipsoids and with them.
WIDTHS = (9e-6, 2e-3)
CLOSE = 0.01  # A wider share than this is left to searches that may do better.
MOST_PIECES = 120
MOST_FAILURES = 6  # Of steps that the model expected to hold.
TILTS = np.array([0, *(sign * 4.0**k for k in range(-7, 3) for sign in (-1, 1))])[:, None]


def checked_pass(
    statement: dict, claim: Encounter, both: Sequence[Flight], tight: bool = True
) -> Result | None:
    """The checker's verdict on a proof that was planned in floats alone, if it accepts one.

    The model is seldom wrong, so the ball arithmetic of each step is done only once.
    """
    if claim.needs_tubes or claim.forever or not any(one.columns for one in claim.ellipsoids):
        return None
    try:
        found = pass_by(claim, both, tight, rehearse=False)
    except InputError:
        return None
    if found is None:
        return None
    lo, hi = found.bounds
    if tight and found.verdict == "safe" and hi - lo > CLOSE * hi:
        return None
    result = certify(statement, found.verdict, found.proof(), [])
    return None if result.verdict == "unknown" else result


def pass_by(
    claim: Encounter, both: Sequence[Flight], tight: bool = True, rehearse: bool = True
) -> Outcome | None:
    """The verdict, or None if it takes a search. Unless `tight`, any sufficient bound will do.

    Without `rehearse` the witness and the steps are the model's alone, and the checker may
    refuse them.
    """
    if any(claim.burns) or claim.side < 0:
        return None
    simulation, rules = Simulation(both, claim), Rules(claim)
    line = Line(claim, simulation)
    approach = line.approach() if line.applies else None
    if approach is None:
        return None
    worst = (Worst if rehearse else EstimatedWorst)(rules, simulation)
    goal = below(claim.distance.enclose(WHOLE))
    worst.offer(approach.point)
    refuted, ceiling = worst.score <= goal, worst.ceiling
    if not refuted and ceiling <= goal:
        return None
    least = 0.0 if refuted else math.nextafter(goal, math.inf)
    near = ceiling * (1 - WIDTHS[bool(simulation.balls)])
    overlap = bool(simulation.balls) and approach.scale < 1
    targets = [near] if tight and near > max(least, 1e-9) and not overlap else []
    for target in (*targets, least):
        planner = _Planner(rules, simulation, line, approach, worst, target)
        cover = planner.cover(rehearse) if target else None
        if cover or not target:
            proof = {"distance_km": [target, worst.score], "witness": worst.witness, "cover": cover}
            return Outcome("unsafe" if refuted else "safe", (target, worst.score), proof, "")
        if not simulation.balls:  # The search will enclose the distance tightly.
            break
    return None


class _Planner:
    """Halves the time until the model expects a step to reach the target, and the rule agrees."""

    def __init__(
        self,
        rules: Rules,
        simulation: Simulation,
        line: Line,
        approach: Approach,
        worst: Worst,
        target: float,
    ) -> None:
        self._nearest, self._when = worst.ceiling + worst.deviation, simulation.time(worst.limiting)
        self._speed = approach.speed
        self._rules, self._simulation, self._line, self._target = rules, simulation, line, target
        self._directions = (approach.normal + TILTS * approach.along) / np.hypot(1, TILTS)

    def cover(self, rehearse: bool) -> list[list] | None:
        steps: list[list] = []
        pending, failures = [(WHOLE,) * len(self._rules.problem.axes)], 0
        while pending:
            box = pending.pop()
            step = self._expected(box)
            if step and rehearse and not self._holds(box, step):
                step, failures = None, failures + 1
            if failures > MOST_FAILURES or len(steps) > MOST_PIECES:
                return None
            steps.append(step or ["split", "time"])
            pending += [] if step else reversed(halves(box, len(box) - 1))
        return steps

    def _holds(self, box: Box, step: list) -> bool:
        try:
            return all(bound >= self._target for bound in self._rules.bounds(box, step))
        except Invalid:
            return False

    def _too_long(self, time: float, half: float) -> bool:
        """Whether a step would lose more than the worst execution has to spare on its piece."""
        line, passed = self._line, self._speed * max(abs(time - self._when) - half, 0.0)
        bend = self._speed * half * (line.motion * half) ** 2
        loss = bend + line.force * (abs(time) + half) ** 2 / 2
        return math.hypot(self._nearest, passed) - loss < self._target

    def _expected(self, box: Box) -> list | None:
        """The cheaper of the two rules that should close a piece, with its best direction."""
        line, point, directions = self._line, point_in(box), self._directions
        time, half = self._simulation.time(point), self._simulation.half_step(box)
        latest = abs(time) + half
        if self._too_long(time, half):
            return None
        offset, drift = line.relative(time)
        # The rule `ball` takes the box around the ellipsoids, and more as the time goes on.
        spread = np.abs(line.generators(latest)).sum(axis=(0, 2)) * (1 + 40 * line.motion * latest)
        size = math.hypot(*offset) + math.hypot(*drift) * half + math.hypot(*spread)
        loss = 1.05 * (size * (line.motion * half) ** 2 + line.force * latest * latest / 2)
        ends = (directions @ (offset + sign * half * drift) - loss for sign in (-1, 1))
        early, late = ends
        rule, bounds = "ball", np.minimum(early, late) - np.abs(directions) @ spread
        if self._simulation.balls and bounds.max() <= self._target < np.minimum(early, late).max():
            reach = [
                np.linalg.norm(directions @ line.generators(time + sign * half), axis=2).sum(axis=0)
                for sign in (-1, 1)
            ]
            rule, bounds = "affine", np.minimum(early - reach[0], late - reach[1])
        if not bounds.max() > self._target:
            return None
        return [rule, self._simulation.leads(point), direction_hint(directions[bounds.argmax()])]
