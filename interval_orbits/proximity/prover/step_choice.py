"""Choose the length of a bundle's next step."""

import math
from collections.abc import Callable

import numpy as np

from interval_orbits.checker.proximity.flowpipe import Threat
from interval_orbits.checker.proximity.plant import Mode, Plant
from interval_orbits.proximity.prover.branches import Branch, Gamble, Lost
from interval_orbits.proximity.prover.open_claims import OpenClaims, Stuck
from interval_orbits.proximity.prover.progress_hints import Blockage
from interval_orbits.proximity.prover.refute.stop_search import Watch
from interval_orbits.proximity.prover.scale import Scale, floats
from interval_orbits.proximity.prover.separating_weights import Lines
from interval_orbits.proximity.prover.step_attempts import MOST_SLICES, Attempt, Stepper
from interval_orbits.proximity.prover.step_lengths import RUNGS
from interval_orbits.proximity.prover.traced import Traced

FIRST_RUNG = 3 * RUNGS  # A step at most doubles the last, which at the start counts as this.
COAST_STEP = 0.2  # Radians of the orbit. Likewise, at the start of a coast.
SHORTEST = 45 * RUNGS
GAMBLE = 16  # Times the tolerance, for a transition that stays open and leads to no cycle.
FINEST_GAMBLE = 0.01  # Likewise. A step as sharp as this is not taken back.
LEAST_BLAME = 0.03  # Nor is one whose errors are so small a share, as beside a navigation error.
MOST_LOSSES = 60  # For one piece, of steps that were within the tolerance.
MOST_SHARPENINGS = 3  # Times that one step is shortened for the sake of a margin.
AIMED_STRAIN = 0.8  # A step grows only so far, since a try that fails costs as much as any.
ERROR_ORDER = 2.5  # Errors grow with the square or the cube of a step.
RUNAWAY = 1e3  # A state so many times the initial one is not the fault of coarse steps.

Suits = Callable[[Traced, Attempt], bool]  # False if the purpose of a pass asks for a shorter step.


def coarsest(branch: Branch) -> Gamble | None:
    return max(branch.gambles, key=lambda gamble: gamble.blur, default=None)


class StepChooser:
    """`level` counts the refinements of the piece at hand."""

    def __init__(
        self, plant: Plant, stepper: Stepper, claims: OpenClaims, watch: Watch, suits: Suits
    ) -> None:
        self._plant, self._stepper, self._scale = plant, stepper, Scale(plant)
        self._claims, self._watch, self._suits = claims, watch, suits
        self._longest: dict[str, int] = {}  # The rung of a step, on the latest visit to each mode.
        self.begin_piece(0)

    def begin_piece(self, level: int) -> None:
        self.level, self._losses_left = level, MOST_LOSSES

    def next_step(self, branch: Branch, traced: Traced) -> tuple[Attempt, bool]:
        """A step for the branch, whose bundle is now `traced`, and whether a longer one failed."""
        if branch.latest is None or branch.is_new:
            touching = self._stepper.touches(traced.bundle)
        else:
            touching = [hint == "take" for hint in branch.latest.switches]
        rung = max(self._first_try(branch, traced), branch.shortest)
        longest, mode = self._stepper.ladder.first(traced.bundle, rung), traced.bundle.mode.name
        attempt = self._choose(traced, longest, touching, branch)
        self._longest[mode] = min(attempt.rung, SHORTEST if branch.is_new else self._longest[mode])
        return attempt, attempt.rung > longest

    def _first_try(self, branch: Branch, traced: Traced) -> int:
        latest, bundle = branch.latest, traced.bundle
        rung = FIRST_RUNG if latest is None else latest.rung
        if branch.is_new and latest is not None and not self._stepper.is_at_guard(bundle):
            # The step across a guard may have been far shorter than the motion needs.
            usual = self._longest.get(bundle.mode.name, self._longest[latest.after.mode.name])
            rung = min(rung, usual + 2 * RUNGS)
        if branch.is_new and bundle.coast and self._is_idle(bundle.mode):
            return 0
        if branch.is_new:
            coast_step = COAST_STEP / float(self._plant.mean_motion)
            return (
                min(rung, self._stepper.ladder.rung_of(coast_step) if bundle.coast else rung)
                - RUNGS
            )
        slices = max((len(group.cuts) for group, _ in branch.parked.values()), default=0)
        if branch.uncut == 0 or 0 < slices < 2 * MOST_SLICES:  # Then a grazing set speeds up.
            return rung
        growth = RUNGS * (2 if branch.uncut > 2 else 1)
        if latest is not None and latest.strain > 0 and not self._plant.plain:
            room = RUNGS * math.log2(AIMED_STRAIN / latest.strain) / ERROR_ORDER
            growth = min(growth, max(round(room), 0))
        return rung - growth

    def _is_idle(self, mode: Mode) -> bool:
        """True if nothing depends on where a chaser drifts in this mode."""
        claims = [x for x in self._plant.claims.values() if mode.name in x.modes]
        groups = [mode.invariant, *(xs for x in claims for xs in (*x.violations, x.goal or []))]
        names = {name for group in (*groups, [self._plant.goal]) for x in group for name in x.names}
        return not self._plant.exits[mode.name] and names <= {"t", "fuel"}

    def _choose(self, traced: Traced, rung: int, touching: list[bool], branch: Branch) -> Attempt:
        """The longest step, from this rung down, that is accurate and keeps the claims.
        `touching` says of each transition whether the bundle has come to it already."""
        bundle, claims, gamble, doubts = traced.bundle, self._claims, coarsest(branch), 0
        sharpenings = 0
        finest = min(18 + 3 * self.level, 36) * RUNGS  # For the sake of a claim.
        while rung < SHORTEST:
            attempt = self._stepper.attempt(bundle, rung)
            if not (attempt and self._is_sharp(attempt) and self._suits(traced, attempt)):
                rung += RUNGS
                continue
            fresh = [k for k, x in enumerate(attempt.switches) if x == "take" and not touching[k]]
            if fresh and not doubts:
                if (nearer := self._stepper.nearer(bundle, attempt, fresh[0])) is not None:
                    rung = nearer
                    continue
                across = self._stepper.across(bundle, attempt, fresh[0], branch.shortest)
                attempt = across if self._suits(traced, across) else attempt
                if self.level or traced.halvings:  # The first pass is to be quick.
                    attempt = self._stepper.sliced(bundle, attempt, fresh[0])
            failed, loose = claims.judge(bundle, attempt, in_gamble=gamble is not None)
            # In a cycle of modes, each further step across a guard multiplies all later work.
            sharpen = loose and sharpenings < MOST_SHARPENINGS and not attempt.in_cycle
            if failed and (
                rung > finest or not claims.separation(failed, Lines(attempt.after.values()))
            ):
                self._settle(traced, attempt, failed, gamble)
            elif failed or sharpen or not self._watch.passes(bundle, attempt):
                rung, doubts = attempt.rung + RUNGS, doubts + 1
                sharpenings += not failed
            elif gamble is not None and gamble.blur > 1 and self._suffers(traced, attempt, gamble):
                raise Lost(gamble)
            else:
                claims.note_margins(attempt)
                return attempt
        size = self._scale.size([x.abs_upper() for x in bundle.states.centre.entries()])
        raise Stuck(
            "the reachable set grows too large, or a condition is undefined on it",
            final=not size < RUNAWAY * self._scale.first,
        )

    def _settle(
        self, traced: Traced, attempt: Attempt, threat: Threat, gamble: Gamble | None
    ) -> None:
        """No shorter step would keep a claim. Refute it, go back to a gamble, or leave it in
        doubt."""
        if gamble is not None and gamble.blur > 1:
            raise Lost(gamble)
        if self._claims.refutes(traced, attempt, threat):
            return
        if gamble and self._is_hopeful(gamble) and self._claims.is_curable(traced, attempt, threat):
            self._losses_left -= 1
            raise Lost(gamble)
        self._claims.ease(threat)

    def _is_hopeful(self, gamble: Gamble) -> bool:
        matters = self._plant.plain or gamble.blame > LEAST_BLAME
        return matters and gamble.blur > FINEST_GAMBLE and self._losses_left > 0

    def _is_sharp(self, attempt: Attempt) -> bool:
        """A coarse step will do if a transition is open during it, as an abort is. Each step then
        hands on a set, and most of those come nowhere near to breaking a claim."""
        if attempt.blur <= self._stepper.tolerance:
            return True
        if attempt.in_cycle or not attempt.is_open:
            return False
        # A step that goes far past the end of its mode would be coarse for nothing.
        lasts = all(attempt.lines[x].centre >= 0 for x in attempt.after.mode.invariant)
        return lasts and attempt.blur <= GAMBLE * self._stepper.first_tolerance

    def _suffers(self, traced: Traced, attempt: Attempt, gamble: Gamble) -> bool:
        blocked = isinstance(attempt.ways, Blockage)
        return blocked or self._claims.is_blurred(traced, attempt, gamble.blame)

    def blame(self, traced: Traced, attempt: Attempt) -> float:
        """The share of a sweep's errors that come from its step."""
        values, motion = traced.bundle.values(), self._plant.coordinates.motion
        idle = floats(traced.bundle.states.generators)[: len(motion), traced.idle_symbols()]
        before = np.abs(idle).sum(axis=1) + [float(values[name].centre.rad()) for name in motion]
        if (blur := traced.bundle.loop.blur(traced.bundle.age)) is not None:
            before += [float(x.rad()) for x in blur.motion]
        added = self._scale.size(self._stepper.sweep_errors(traced.bundle, attempt.step))
        return added / max(added + self._scale.size(before), 1e-300)
