"""The two halves of a proof about two satellites: a cover, and the worst execution.

Distances are signed as in the checker, so that a greater one is always safer.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from flint import fmpq

from interval_orbits.base.deadline import OutOfTime
from interval_orbits.checker.core.balls import below
from interval_orbits.checker.core.cover import WHOLE
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter.angle_pavings import Paths
from interval_orbits.checker.encounter.leg_cache import read_hints
from interval_orbits.checker.encounter.statement import Encounter
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.flight.legs import Flight
from interval_orbits.encounter.prover.angle_paving import Paver
from interval_orbits.encounter.prover.by_kepler_flow import FlowPieces
from interval_orbits.encounter.prover.cover_search import Cover
from interval_orbits.encounter.prover.float_hints import Simulation
from interval_orbits.encounter.prover.float_hunt import Hunt
from interval_orbits.encounter.prover.interruptible_rules import PacedRules
from interval_orbits.encounter.prover.worst_execution import Worst

# Once the verdict is known, this much more work goes into enclosing the distance this tightly.
POLISH_WORK = 2500
POLISH_WIDTH = 1e-5
HARD_WORK = 7000  # After a verdict that took this much, more pieces buy little and slow the check.
CONES_WIDTH = 1.5e-3  # For a rendezvous with ellipsoids, whose rule `cones` gives up a third of it.
PATIENCE = 4000  # Work on the flow, after which it pays to try leaving time out.
FEW_LAPS = 8
FIRST_LOOK = 150  # Work after which a violation is looked for in floats. An easy claim needs less.
LOOK_SHARE = 12  # Each look flies one execution for so much work, and they come ever more rarely.
BRIEF_WORK = 3000  # For a verdict on the side, such as one of many in a search over sigma.
HUNT_WORK = 20_000  # On finding a witness, once it is known that no cover exists.


def out_of_time(options: Options) -> str:
    return (
        f"The search ran out of its {options.timeout:g} s. "
        "A longer timeout, a shorter time range or narrower inputs would help."
    )


class Search:
    polish_width, polish_length = POLISH_WIDTH, 0.0  # As a share of the distance, and in km.

    def __init__(self, problem: Encounter, flights: Sequence[Flight], options: Options) -> None:
        self.problem, self._options = problem, options
        self._root = (WHOLE,) * len(problem.axes)
        # The claim holds of a signed distance, if that is a double, iff it is above this one.
        limit = below(problem.distance.enclose(WHOLE))
        self._goal = limit if problem.side > 0 else -math.nextafter(limit, math.inf)
        self.alarm = self._goal  # An execution at or below this level refutes, and ends `decide`.
        self._trivial = 0.0 if problem.side > 0 else -math.inf
        self.simulation = Simulation(flights, problem)
        if self.simulation.balls and problem.side < 0:
            self.polish_width = max(self.polish_width, CONES_WIDTH)
        self._cells: int | None = None
        self._next_look = float(FIRST_LOOK)
        self._set_up()
        self.cover = Cover(problem.axes, self._root, self._pieces.evaluate, self._goal)

    def _set_up(self) -> None:
        """Choose the means by which pieces and single executions are bounded."""
        self._rules: Any = PacedRules(self.problem)
        self.worst: Any = Worst(self._rules, self.simulation)
        self._probe()
        self._pieces = FlowPieces(self._rules, self.simulation, self.worst)

    def _probe(self) -> None:
        """Fly the middle and, to find a faulty burn before the search, the ends of each range."""
        centre = [0.5] * (len(self._root) - 1) + [0.0]
        self.worst.offer(centre)
        if any(self.problem.forces):  # Their effect is greatest at an end.
            self.worst.offer([*centre[:-1], 1.0])
        for axis in range(len(centre) - 1 if any(self.problem.burns) else 0):
            for end in (0.0, 1.0):
                self.worst.offer([*centre[:axis], end, *centre[axis + 1 :]])

    @property
    def work(self) -> float:
        return self._pieces.work

    @cached_property
    def _float_hunt(self) -> Hunt:
        return Hunt(self.simulation, self.problem.side)

    def look(self, executions: int = 12) -> None:
        """Offer the worst execution that floating point finds, over all inputs and times."""
        known = [self.worst.limiting] if self.worst.limiting else []
        score, point = self._float_hunt.worst(executions, *known)
        if score < self.worst.score:
            self.worst.offer(point)

    def sharpen(self) -> None:
        """Move the worst execution to a local extreme."""
        self.look(0)

    @property
    def refuted(self) -> bool:
        return self.worst.score <= self.alarm

    @property
    def forced(self) -> bool:
        return any(self.problem.forces) or any(least < most for least, most in self.problem.drags)

    @property
    def swallowed(self) -> bool:
        """True iff the bound on unmodelled forces leaves no room for a proof."""
        return self.worst.ceiling <= self.alarm and self.forced

    @property
    def stuck(self) -> bool:
        """True iff a part of the problem is past following, so that only a witness is left."""
        return False

    @property
    def proved(self) -> bool:
        return self.cover.exceeds(self._goal)

    def distance(self) -> tuple[float, float]:
        """The enclosure of the extreme distance."""
        bound, score = max(self.cover.bound(), self._trivial), self.worst.score
        return (bound, score) if self.problem.side > 0 else (0.0 - score, -bound)

    def proof(self) -> dict:
        bound, (lo, hi) = self.cover.bound(), self.distance()
        return {
            "distance_km": [lo, hi if hi < math.inf else None],
            "witness": self.worst.witness,
            "cover": self.cover.steps(bound) if bound > self._trivial else None,
        }

    @property
    def verdict(self) -> str:
        return "safe" if self.proved else "unsafe" if self.refuted else "unknown"

    def settle(self) -> None:
        """Decide the claim, and then meet the options."""
        self.decide()
        if (self.proved or self.refuted) and self._options.close_distance:
            self.polish(self._options.tolerance)
        if self.proved and self._options.method == "hybrid":
            self.abstract()

    def decide(self, most: float = math.inf) -> None:
        """Refine by the flow until the claim is proved or refuted, with at `most` this work."""
        cover, pieces, patience = self.cover, self._pieces, float(PATIENCE)
        if any(self.problem.burns) and pieces.laps < FEW_LAPS:
            patience *= 8  # Paths through burns are dear to pave, and there is little time to save.
        while cover.next and not (self.refuted or self.proved or self._options.expired()):
            # Past the claim only pieces beyond help remain, or the satellites meet to rounding.
            meet = self.problem.side > 0 and self.worst.score < 1e3 * pieces.resolution
            if cover.next.bound > self._goal or meet or self.swallowed or pieces.work > most:
                break
            if self.stuck:
                break
            if pieces.work > self._next_look:
                self.look(int(self._next_look / LOOK_SHARE))
                self._next_look *= 8
                continue
            cover.refine()
            self._options.report(cover.done, "kepler")
            if pieces.work > patience and cover.done < 0.5 and self.problem.side > 0:
                patience = 8 * patience if self._by_paths(patience // 8) else math.inf
        if self.swallowed and not self.refuted:
            self._hunt(min(most, HUNT_WORK))

    def _hunt(self, most: float) -> None:
        """Find the worst two-body execution, and let the forces push it."""
        two_body = replace(self.problem, forces=(fmpq(0), fmpq(0)))
        search = Search(two_body, self.simulation.flights, self._options)
        search.decide(most)
        if not search.refuted:
            search.polish(None, min(most, POLISH_WORK) / 2)
        self.worst.offer(search.worst.point)

    def polish(self, tolerance: float | None, work: float = POLISH_WORK) -> None:
        """Narrow the enclosure of the extreme distance: to the tolerance, and while it is cheap."""
        cover, options = self.cover, self._options
        if self.refuted:
            cover.lower_goal(self._trivial)
        limit = self.work + (work / 8 if self.work > HARD_WORK else self.work / 4 + work)
        while cover.next and not options.expired():
            gap = self.worst.ceiling - max(cover.next.bound, self._trivial)
            narrow = max(self.polish_width * abs(self.worst.score), self.polish_length)
            if not gap > 0:
                break
            if tolerance is not None and gap > 0.99 * tolerance:
                options.report(tolerance / gap, f"enclosed to {gap:.2g} km")
            elif gap <= narrow or self._pieces.work > limit:
                break
            try:
                cover.refine()
            except OutOfTime:  # The verdict stands.
                break

    def _by_paths(self, most: float) -> bool:
        """Perhaps the orbits themselves keep apart. True iff more splits might yet show it."""
        leads = self.simulation.leads([0.5] * len(self._root))
        paths = Paths(self._rules.flights, self._root, read_hints(self.problem, leads))
        try:
            paver = Paver(paths, self.simulation)
            bound, steps, doubt = paver.pave(self._goal, self._goal, self._options, "paths", most)
        except Invalid:
            return False
        if bound > self._goal:
            self.cover.include(bound, ["paths", leads, steps])
        return doubt is None

    def abstract(self) -> None:
        """Put a cover by the hybrid method in the place of that by the flow."""
        from interval_orbits.encounter.prover.by_automaton.prove import HybridPieces

        best, options = self.worst.ceiling, self._options
        goal = max(self._goal, best - 0.99 * (options.tolerance or math.inf))
        while True:
            pieces = HybridPieces(self._rules.flights, self.simulation, options, goal, best)
            cover = self.cover = Cover(self.problem.axes, self._root, pieces.evaluate, goal)
            while cover.can_exceed(goal) and not (cover.exceeds(goal) or options.expired()):
                cover.refine()
            self._cells = pieces.cells
            if self.proved or goal == self._goal or options.expired():
                return
            goal = self._goal  # The tolerance is out of reach, but the verdict may not be.

    def advice(self) -> str:
        """What would help a search that has ended short."""
        directed = (
            " Use the default method (no --method or --cell): it can follow the direction of the "
            "force, which the hybrid method cannot."
            if self._options.method == "hybrid" and self.forced
            else ""
        )
        if self.swallowed and not self.refuted:
            time, effect = self.simulation.time(self.worst.limiting), self.worst.deviation
            amount = f"up to {effect:.3g} km" if effect < math.inf else "more than can be bounded"
            return (
                f"By t = {time:.6g} s the unmodelled acceleration may change the distance by "
                f"{amount}, which leaves no margin, and no execution that breaks the claim was "
                f"found.{directed} States nearer in time, a shorter time range or a smaller "
                "unmodelled_acceleration would help."
            )
        if self._options.expired():
            return out_of_time(self._options) + directed
        if self.proved and self.forced:
            return (
                f"The bound on the effect of the unmodelled acceleration sets the width.{directed}"
            )
        if self._cells is not None:
            return (
                f"With cells of {360 / self._cells:.4g} deg the abstraction is too coarse. "
                "Use the default method (kepler)"
                + (", a smaller cell, or no cell size." if self._options.cells else ".")
            )
        return (
            "The search reached the limit of its precision: the extreme distance may equal the "
            "claimed one. Claim a slightly different distance."
        )
