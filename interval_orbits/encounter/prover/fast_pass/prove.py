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
from interval_orbits.encounter.prover.fast_pass.straight_line_model import Approach, Array, Line
from interval_orbits.encounter.prover.float_hints import Simulation, point_in
from interval_orbits.encounter.prover.nearest_point import direction_hint
from interval_orbits.encounter.prover.outcome import Outcome
from interval_orbits.encounter.prover.worst_execution import Worst

# The share of the least distance that its enclosure may span, without ellipsoids and with them.
WIDTHS = (9e-6, 2e-3)
CLOSE = 0.01  # A wider share than this is left to searches that may do better.
# The rule `affine` loses about this much of the squared size of the ellipsoids over the radius.
CURVING = 0.03
MOST_CUSHION = 0.6  # Against that loss, as a share of all that there is to spare.
MOST_PIECES = 120
MOST_FAILURES = 6  # Of steps that the model expected to hold.
# Of a step's direction towards the motion. Beside a long ellipsoid, only a narrow range will do.
TILTS = np.array([0, *(sign * 2 ** (k / 3) for k in range(-42, 13) for sign in (-1, 1))])[:, None]
_SHARES = np.hstack([np.ones_like(TILTS), TILTS]) / np.hypot(1, TILTS)
_PRODUCTS = np.einsum("ni,nj->ijn", _SHARES, _SHARES).reshape(4, -1)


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
    approach = line.approach(rough=not (tight or rehearse)) if line.applies else None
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
        self._speed, self._spare = approach.speed, worst.ceiling - target
        self._rules, self._simulation, self._line, self._target = rules, simulation, line, target
        self._plane = np.array([approach.normal, approach.along])
        self._directions = _SHARES @ self._plane
        self._leanings = np.abs(self._directions)

    def cover(self, rehearse: bool) -> list[list] | None:
        steps: list[list] = []
        pending, failures = [(WHOLE,) * len(self._rules.problem.axes)], 0
        while pending:
            box = pending.pop()
            step = self._expected(box, 0.0 if rehearse else MOST_CUSHION * self._spare)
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

    def _expected(self, box: Box, cushion: float) -> list | None:
        """The cheaper of the two rules that should close a piece, with its best direction."""
        line, directions = self._line, self._directions
        time, half = self._simulation.time(point_in(box[-1:])), self._simulation.half_step(box)
        latest = abs(time) + half
        if self._too_long(time, half):
            return None
        offset, drift = line.relative(time)
        # The rule `ball` takes the box around the ellipsoids, and more as the time goes on.
        spread = np.abs(line.generators(latest)).sum(axis=(0, 2)) * (1 + 40 * line.motion * latest)
        size = _length(offset) + _length(drift) * half + _length(spread)
        loss = 1.05 * (size * (line.motion * half) ** 2 + line.force * latest * latest / 2)
        middle, change = directions @ offset - loss, directions @ (half * drift)
        lower = middle - np.abs(change)
        rule, bounds = "ball", lower - self._leanings @ spread
        if self._simulation.balls and bounds.max() <= self._target < lower.max():
            early, late = (self._reach(time + sign * half) for sign in (-1, 1))
            rule, bounds = "affine", middle - np.maximum(early + change, late - change)
            curving = CURVING * _length(spread) ** 2 / line.radius
            bounds -= min(curving, cushion)
        best = bounds.argmax()
        if not bounds[best] > self._target:
            return None
        return [rule, line.leads(time), direction_hint(directions[best])]

    def _reach(self, time: float) -> Array:
        """Of the ellipsoids, in each direction."""
        slopes = self._plane @ self._line.generators(time)
        forms = (slopes @ slopes.swapaxes(1, 2)).reshape(-1, 4)
        return np.sqrt(np.abs(forms @ _PRODUCTS)).sum(axis=0)


def _length(vector: Array) -> float:
    return math.hypot(*vector.tolist())
