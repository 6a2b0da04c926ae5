"""Choose the length of a bundle's next step."""

import math
from collections.abc import Callable

import numpy as np

from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.proximity.prover.branches import Branch, Gamble, Lost
from interval_orbits.proximity.prover.open_claims import OpenClaims, Stuck
from interval_orbits.proximity.prover.progress_hints import Blockage
from interval_orbits.proximity.prover.refute.stop_search import Watch
from interval_orbits.proximity.prover.scale import Scale, floats
from interval_orbits.proximity.prover.separating_weights import Lines
from interval_orbits.proximity.prover.step_attempts import Attempt, Stepper
from interval_orbits.proximity.prover.step_lengths import RUNGS
from interval_orbits.proximity.prover.traced import Traced

FIRST_RUNG = 3 * RUNGS  # A step at most doubles the last, which at the start counts as this.
COAST_STEP = 0.2  # Radians of the orbit. Likewise, at the start of a coast.
SHORTEST = 45 * RUNGS
GAMBLE = 16  # Times the tolerance, for a transition that stays open and leads to no cycle.
MOST_DOUBTS = 3  # Times that one step is shortened for the sake of a margin.
RUNAWAY = 1e3  # A state so many times the initial one is not the fault of coarse steps.

Suits = Callable[[Traced, Attempt], bool]  # False if the purpose of a pass asks for a shorter step.


class StepChooser:
    """`level` counts the refinements of the piece at hand."""

    def __init__(
        self, plant: Plant, stepper: Stepper, claims: OpenClaims, watch: Watch, suits: Suits
    ) -> None:
        self._plant, self._stepper, self._scale = plant, stepper, Scale(plant)
        self._claims, self._watch, self._suits = claims, watch, suits
        self._longest: dict[str, int] = {}  # The rung of a step, on the latest visit to each mode.
        self.level = 0

    def next_step(self, branch: Branch, traced: Traced) -> tuple[Attempt, bool]:
        """A step for the branch, whose bundle is now `traced`, and whether a longer one failed."""
        if branch.latest is None or branch.is_new:
            touching = self._stepper.touches(traced.bundle)
        else:
            touching = [hint == "take" for hint in branch.latest.switches]
        rung = max(self._first_try(branch, traced, any(touching)), branch.shortest)
        longest = self._stepper.ladder.first(traced.bundle, rung)
        attempt, mode = (
            self._choose(traced, longest, touching, branch.gamble),
            traced.bundle.mode.name,
        )
        self._longest[mode] = min(attempt.rung, SHORTEST if branch.is_new else self._longest[mode])
        return attempt, attempt.rung > longest

    def _first_try(self, branch: Branch, traced: Traced, at_guard: bool) -> int:
        latest, mode = branch.latest, traced.bundle.mode.name
        rung = FIRST_RUNG if latest is None else latest.rung
        if branch.is_new and latest and latest.in_cycle and mode in self._longest and not at_guard:
            rung = min(rung, self._longest[mode] + 2 * RUNGS)  # The crossing was far shorter.
        if traced.bundle.coast is None:
            return rung - RUNGS
        ladder, radian = self._stepper.ladder, 1 / float(self._plant.mean_motion)
        if branch.is_new:
            return min(rung, ladder.rung_of(COAST_STEP * radian)) - RUNGS
        # A step of a coast is dear. Past half an orbit, a longer one loses nothing more.
        if branch.was_cut:
            return rung
        return rung - (2 * RUNGS if rung < ladder.rung_of(math.pi * radian) else RUNGS)

    def _choose(
        self, traced: Traced, rung: int, touching: list[bool], gamble: Gamble | None
    ) -> Attempt:
        """The longest step, from this rung down, that is accurate and keeps the claims.
        `touching` says of each transition whether the bundle has come to it already."""
        bundle, claims, doubts = traced.bundle, self._claims, 0
        finest = min(18 + 3 * self.level, 36) * RUNGS  # For the sake of a claim.
        while rung < SHORTEST:
            attempt = self._stepper.attempt(bundle, rung)
            if not (attempt and self._is_sharp(attempt, gamble) and self._suits(traced, attempt)):
                rung += RUNGS
                continue
            fresh = [k for k, x in enumerate(attempt.switches) if x == "take" and not touching[k]]
            if fresh and not doubts:
                if (nearer := self._stepper.nearer(bundle, attempt, fresh[0])) is not None:
                    rung = nearer
                    continue
                across = self._stepper.across(bundle, attempt, fresh[0])
                attempt = across if self._suits(traced, across) else attempt
            failed, loose = claims.judge(bundle, attempt)
            # In a cycle of modes, each further step across a guard multiplies all later work.
            sharpen = loose and doubts < MOST_DOUBTS and not attempt.in_cycle
            if failed and (
                rung > finest or not claims.separation(failed, Lines(attempt.after.values()))
            ):
                if gamble is not None:
                    raise Lost
                claims.refute_or_ease(traced, attempt, failed)
            elif failed or sharpen or not self._watch.passes(bundle, attempt):
                rung, doubts = attempt.rung + RUNGS, doubts + 1
            elif gamble is not None and self._suffers(traced, attempt, gamble):
                raise Lost
            else:
                claims.note_margins(attempt)
                return attempt
        size = self._scale.size([x.abs_upper() for x in bundle.states.centre.entries()])
        raise Stuck(
            "the reachable set grows too large, or a condition is undefined on it",
            final=not size < RUNAWAY * self._scale.first,
        )

    def _is_sharp(self, attempt: Attempt, gamble: Gamble | None) -> bool:
        return attempt.blur <= self._stepper.tolerance or (not gamble and self.gambles(attempt))

    def gambles(self, attempt: Attempt) -> bool:
        """True for a coarse step all through which a transition is open, as an abort is. Each step
        then hands on a set, and most of those come nowhere near to breaking a claim."""
        if self._plant.plain or attempt.in_cycle or not attempt.is_open or not self._claims.names:
            return False
        # A step that goes far past the end of its mode would be coarse for nothing.
        lasts = all(attempt.lines[x].centre >= 0 for x in attempt.after.mode.invariant)
        return lasts and 1 < attempt.blur / self._stepper.tolerance <= GAMBLE

    def _suffers(self, traced: Traced, attempt: Attempt, gamble: Gamble) -> bool:
        blocked = isinstance(attempt.ways, Blockage)
        return blocked or self._claims.is_blurred(traced, attempt, gamble.blame)

    def blame(self, traced: Traced, attempt: Attempt) -> float:
        """The share of a sweep's errors that come from its step."""
        values, motion = traced.bundle.values(), self._plant.coordinates.motion
        idle = floats(traced.bundle.states.generators)[: len(motion), traced.idle_symbols()]
        before = np.abs(idle).sum(axis=1) + [float(values[name].centre.rad()) for name in motion]
        added = self._stepper.sweep_error(traced.bundle, attempt.step)
        return added / (added + self._scale.size(before))
