"""Follow all executions of a proximity problem until each has met the goal of a claim."""

from dataclasses import replace

import numpy as np

from interval_orbits.checker.core.affine import ball
from interval_orbits.checker.proximity.bundles import Bundle
from interval_orbits.checker.proximity.conditions import Inequality
from interval_orbits.checker.proximity.eventually import at_instant, goal_counts, watching
from interval_orbits.checker.proximity.flow_step import Loop
from interval_orbits.checker.proximity.flowpipe import known
from interval_orbits.checker.proximity.plant import Claim, Plant
from interval_orbits.common.search_options import Options
from interval_orbits.proximity.prover.branches import Branch
from interval_orbits.proximity.prover.crossings import recorded
from interval_orbits.proximity.prover.following import Follower
from interval_orbits.proximity.prover.open_claims import Stuck
from interval_orbits.proximity.prover.progress_hints import WaySearch
from interval_orbits.proximity.prover.refute.float_motion import value
from interval_orbits.proximity.prover.refute.stop_search import StopHunt
from interval_orbits.proximity.prover.separating_weights import Lines, deepest, separate
from interval_orbits.proximity.prover.sets import zonotope_reshaping as shapes
from interval_orbits.proximity.prover.step_attempts import Attempt
from interval_orbits.proximity.prover.step_lengths import RUNGS
from interval_orbits.proximity.prover.traced import Traced

NEAR_GOAL = 6 * RUNGS  # The longest step that may touch the goal, so that its time is known.
FINEST = 16 * RUNGS  # The shortest that is tried, so as to catch the goal or to stay in time.
LATE = "it was not shown that every execution gets there in time"


class GoalFollower(Follower):
    """Closes each bundle once it has met the goal. Where that fails, the `hunt` may find a witness.

    Every other try at a piece watches for the first instant of an inequality of the goal. That
    suits executions that pass through the goal one after another, but not those that settle in it.
    """

    def __init__(
        self, plant: Plant, loops: dict[str, Loop], options: Options, claim: Claim
    ) -> None:
        self.hunt = StopHunt(plant, loops, options, claim)
        super().__init__(plant, loops, options, [], lambda *_: False, self.hunt)
        self._claim, self._goal = claim, claim.goal or []
        self._settles = False  # The middle of a set has been in the goal at the horizon.

    def _way_to_goal(self, bundle: Bundle, facts: list[Inequality]) -> list | None:
        now = at_instant(self.loops, bundle, self._claim)
        return WaySearch(now, Lines(now.step.values), [*known(bundle), *facts]).without_switching()

    def _closing(self, bundle: Bundle) -> list | None:
        if (step := super()._closing(bundle)) or not goal_counts(bundle, self._claim):
            return step
        way = self._way_to_goal(bundle, [])
        return None if way is None else ["met", way]

    def _advance(self, branch: Branch, pending: int) -> list[Branch]:
        """No step is tried that would pass the horizon, until there is no time for any other."""
        bundle, ladder = branch.traced.bundle, self._stepper.ladder
        left = float((self.plant.horizon - ball(bundle.values()["t"]).upper()).lower())
        if left > float(ladder.length(FINEST)):
            shortest = ladder.first_within(left)
        else:
            shortest, values = FINEST, bundle.values()
            with np.errstate(all="ignore"):
                self._settles |= all(
                    value(part.g, {x: np.float64(float(values[x].centre)) for x in part.names}) >= 0
                    for part in self._goal
                )
        return super()._advance(replace(branch, shortest=max(branch.shortest, shortest)), pending)

    def _prepared(self, traced: Traced, may_reduce: bool) -> Traced:
        bundle = traced.bundle
        if self._chooser.level % 2 and not self._settles and bundle.mode.name in self._claim.modes:
            edges = len(bundle.mode.invariant) - 1
            if edges >= len(self.plant.modes[bundle.mode.name].invariant):  # It is watched.
                traced = recorded(self.steps, shapes.tightened, traced, edges - 1, None)
            else:
                traced = self._watched(traced)
        return super()._prepared(traced, may_reduce)

    def _watched(self, traced: Traced) -> Traced:
        """Watch for the one inequality of the goal that the bundle does not meet, if it is so."""
        values = traced.bundle.values()
        missing = [k for k, part in enumerate(self._goal) if not part.holds(values)]
        if len(missing) != 1 or (part := self._goal[missing[0]]).has_force or part.strict:
            return traced
        if (way := self._way_to_goal(traced.bundle, [part])) is None:
            return traced
        self.steps.append(["watch", missing[0], way])
        return replace(
            traced, bundle=watching(self.loops, traced.bundle, self._claim, missing[0], way)
        )

    def _suits(self, traced: Traced, attempt: Attempt) -> bool:
        if not ball(attempt.step.values["t"]) < self.plant.horizon:
            if attempt.rung < FINEST:
                return False
            self._hunt_from(traced, attempt)
            raise Stuck(LATE, final=self.hunt.witness is not None)
        bundle = traced.bundle
        if bundle.mode.name not in self._claim.modes or separate(self._goal, attempt.lines):
            return True
        if attempt.rung < NEAR_GOAL:
            return False
        if attempt.rung >= FINEST or self._way_to_goal(attempt.after, []) is not None:
            return True
        # The step must not carry the whole set through the goal.
        time, at_end = attempt.lines.size // 2, Lines(attempt.after.values())
        failing = (part for part in self._goal if at_end[part].lower < 0)
        return all(
            abs(attempt.lines[x].slopes[time]) < at_end[x].spread / 2 + at_end[x].radius
            for x in failing
        )

    def _hunt_from(self, traced: Traced, attempt: Attempt) -> None:
        """Fly the executions of a sweep that are farthest from each inequality of the goal."""
        invariant = traced.bundle.mode.invariant[:-1]
        failing = [[x.negated()] for x in self._goal if not x.holds(attempt.step.values)]
        for aim in failing or [[]]:
            symbols = deepest([*aim, *invariant], attempt.lines, len(aim))
            self.hunt.fly([traced.suspect(attempt.step.values, symbols)], aim)
