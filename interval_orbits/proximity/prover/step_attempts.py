"""Try one step of a flowpipe: whether it is accurate enough, and which transitions it meets."""

import math
from dataclasses import dataclass, field

import numpy as np

from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.proximity.bundles import Bundle
from interval_orbits.checker.proximity.flow_step import Loop, Step
from interval_orbits.checker.proximity.flowpipe import Threat, only_back
from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.checker.proximity.progress import CLOCKS
from interval_orbits.proximity.prover.progress_hints import Blockage
from interval_orbits.proximity.prover.scale import Scale, names_fuel
from interval_orbits.proximity.prover.separating_weights import Lines, Separation, separate
from interval_orbits.proximity.prover.step_lengths import RUNGS, Ladder

NEAR_GUARD = 30  # A step that first touches a guard is so many times sharper than the tolerance.
BESIDE_GUARD = 5  # It is also so many times shorter than the set takes to cross,
SHARP_ENOUGH = 1e-2  # unless its blur is only this share of that, as for a single execution.
SLICE_ERROR = 0.012  # Of a bounce, as a share of the set's width. It compounds over many bounces.
MOST_SLICES = 10  # Of one bounce. Beyond that, halving the set gains more for the same time.
FUEL_TOLERANCE = 0.003  # Of what a step uses, where the problem has an arrival.
FINE_FUEL = 0.4  # A further factor on that, once a claim on the fuel is in doubt; unless plain.
FUEL_STEPS = 60  # Are usual for a manoeuvre. A step that uses less than its share may err as much.


@dataclass
class Attempt:
    """One step of some length, with what it would take to pass."""

    rung: int
    step: Step
    after: Bundle
    lines: Lines
    switches: list
    blur: float  # What a set that is handed on would lose, as a share of the state's size.
    is_open: bool  # The guards of the transitions that it takes are on time, or hold throughout.
    in_cycle: bool  # After one of those, its own mode may come again.
    strain: float  # Its greatest error, as a share of what is allowed.
    ways: list | Blockage | None = None  # For the rule `progress`.
    kept: dict[Threat, Separation] = field(default_factory=dict)


def _leading_to(plant: Plant, mode: str) -> set[str]:
    """The modes from which transitions lead to this one."""
    found = {mode}
    while (
        more := {x for x in plant.exits if any(e.target in found for e in plant.exits[x])} - found
    ):
        found |= more
    return found


class Stepper:
    """`tolerance` is a share of the state's size, as for `Attempt.blur`."""

    def __init__(
        self, plant: Plant, loops: dict[str, Loop], tolerance: float, close_fuel: bool
    ) -> None:
        self._plant, self._loops = plant, loops
        self.ladder, self._scale = Ladder(plant.horizon), Scale(plant)
        self.tolerance, self.close_fuel = tolerance, close_fuel
        arrives = plant.goal.g != ("neg", plant.modes[plant.start].invariant[-1].g)
        self._arrives, self._claims_fuel = arrives, names_fuel(plant, plant.claims.values())
        self.first_tolerance = tolerance
        is_aside = not (plant.plain or arrives or self._claims_fuel)
        self._finest_for_fuel = (7 if is_aside else 12) * RUNGS
        self._leading_to = {name: _leading_to(plant, name) for name in plant.modes}

    def _fuel_tolerance(self, switches: list) -> float:
        matters = self._arrives or self._claims_fuel
        share = FUEL_TOLERANCE if matters and self._plant.plain else 10 * FUEL_TOLERANCE
        if "take" in switches and not matters:  # Each such step is followed in another mode.
            share *= 3 if self._plant.plain else 10
        fineness = self.tolerance / self.first_tolerance if self._claims_fuel else 1.0
        return share * fineness * (1 if self._plant.plain or fineness == 1 else FINE_FUEL)

    def attempt(self, bundle: Bundle, rung: int) -> Attempt | None:
        """A step, unless it is too long for its remainder."""
        try:
            step, after = bundle.flow(str(self.ladder.duration(bundle, rung)))
        except Invalid:
            return None
        size = self._scale.size(
            [
                abs(float(x.centre)) + float(x.spread().rad())
                for x in step.swept[: self._scale.count]
            ]
        )
        if not size < 1e30:
            return None
        fineness = self.tolerance / self.first_tolerance
        added = self._scale.added_error(bundle, step, self.ladder.duration(bundle, rung), fineness)
        if (strain := added / (self.tolerance / 30)) > 1:
            return None
        lines, switches = Lines(step.values), []
        for exit in self._plant.exits[bundle.mode.name]:
            apart = separate(exit.known, lines)
            switches.append(
                apart.weights if apart else "back" if only_back(bundle, exit, step) else "take"
            )
        turning = self.close_fuel and rung < self._finest_for_fuel and self._scale.sees_fuel(bundle)
        steps = FUEL_STEPS if self._claims_fuel else math.inf
        wasted = self._scale.fuel_error(bundle, step, after, steps) if turning else 0.0
        if (strain := max(strain, wasted / self._fuel_tolerance(switches))) > 1:
            return None
        taken = [
            x
            for x, hint in zip(self._plant.exits[bundle.mode.name], switches, strict=True)
            if hint == "take"
        ]
        guards = (part for exit in taken for part in exit.guard)
        is_open = all(part.names <= CLOCKS or lines[part].lower >= 0 for part in guards)
        in_cycle = any(exit.target in self._leading_to[exit.source] for exit in taken)
        # An error of the velocity counts for as long as it lasts in the next mode.
        errors = (
            self._scale.measure(self._loops[x.target], self.sweep_errors(bundle, step))
            for x in taken
        )
        blur = max(errors, default=0.0) / max(size, self._scale.least, 1e-300)
        return Attempt(rung, step, after, lines, switches, blur, is_open, in_cycle, strain)

    def sweep_errors(self, bundle: Bundle, step: Step) -> list[float]:
        """The errors of a sweep, but for those that its set has at any instant."""
        own, count = len(step.swept[0].slopes.entries()) // 2 + 1, self._scale.count
        lasting = [2 * float(x.rad()) for x in bundle.states.centre.entries()[:count]]
        if bundle.coast is not None:
            lasting = [2 * float(x.rad()) for x in step.end.centre.entries()[:count]]
        return [
            max(float(x.centre.rad()) - before, 0)
            + sum(abs(float(s)) for s in x.slopes.entries()[own:])
            for x, before in zip(step.swept, lasting, strict=False)
        ]

    def is_at_guard(self, bundle: Bundle) -> bool:
        lines, exits = Lines(bundle.values()), self._plant.exits[bundle.mode.name]
        return any(x.guard and not separate(x.known, lines) for x in exits)

    def touches(self, bundle: Bundle) -> list[bool]:
        """For each transition, whether a bundle that has just entered is near enough to it."""
        lines, exits = Lines(bundle.values()), self._plant.exits[bundle.mode.name]
        careful = (not self._plant.plain or x.target in self._leading_to[x.source] for x in exits)
        return [not (c and separate(x.known, lines)) for x, c in zip(exits, careful, strict=True)]

    def nearer(self, bundle: Bundle, attempt: Attempt, index: int) -> int | None:
        """A rung that brings the set closer to a guard which a step touches, if it is not close.
        From close by, one short step can cross the guard."""
        most_blur, halved = self.tolerance / NEAR_GUARD, attempt.rung + RUNGS
        passage = self._passage(bundle, attempt, index)
        if passage is None or attempt.blur < most_blur * SHARP_ENOUGH:
            return halved if attempt.blur > most_blur else None
        first, last, doubt = passage
        if first + doubt < (last - first) / BESIDE_GUARD:
            return None
        if doubt > first / 2:  # The step is too long to tell when the guard comes.
            return halved
        return attempt.rung + max(math.ceil(-RUNGS * math.log2(first - doubt)), 1)

    def _passage(self, bundle: Bundle, attempt: Attempt, index: int) -> tuple[float, ...] | None:
        """When the first and the last execution come to a guard, and the doubt that the step's own
        error puts on both, as shares of the step. A plain problem needs this only in a cycle."""
        if self._plant.plain and not attempt.in_cycle:
            return None
        time, passages, at_end = attempt.lines.size // 2, [], Lines(attempt.after.values())
        for part in self._plant.exits[bundle.mode.name][index].guard:
            line, lasting = attempt.lines[part], at_end[part].radius
            way, width = 2 * line.slopes[time], np.abs(line.slopes[:time]).sum() + lasting
            if line.lower < 0 < way and math.isfinite(line.radius + lasting):
                first, last = (0.5 + (x - line.centre) / way for x in (-width, width))
                passages.append((max(first, 0.0), last, max(line.radius - lasting, 0) / way))
        return max(passages, default=None)

    def sliced(self, bundle: Bundle, whole: Attempt, index: int) -> Attempt:
        """A part of a step across a guard, if the errors of the whole would widen the set much.
        No controller undoes those between impulses, and a wider set crosses with greater ones."""
        exit, time = self._plant.exits[bundle.mode.name][index], whole.lines.size // 2
        if not (exit.impulse and whole.in_cycle) or whole.is_open:
            return whole
        slices = 0.0
        for line in (whole.lines[x] for x in exit.guard if whole.lines[x].lower < 0):
            width, bend = (np.abs(x).sum() for x in (line.slopes[:time], line.slopes[time + 1 :]))
            slices = max(slices, (line.radius + bend) / max(SLICE_ERROR * width, 1e-300))
        if not slices > 2:
            return whole
        part = self.attempt(bundle, whole.rung + round(RUNGS * math.log2(min(slices, MOST_SLICES))))
        return part or whole

    def _within_window(self, bundle: Bundle, short: Attempt, index: int, longest: int) -> Attempt:
        """A far longer step, by strides, after which an open transition is still within reach."""
        exit = self._plant.exits[bundle.mode.name][index]
        while short.blur < self.tolerance / 4 and short.rung - 2 * RUNGS >= longest:
            longer = self.attempt(bundle, short.rung - 2 * RUNGS)
            if longer is None or longer.blur > self.tolerance:
                break
            if separate(exit.known, Lines(longer.after.values())):
                break
            short = longer
        return short

    def across(self, bundle: Bundle, short: Attempt, index: int, longest: int) -> Attempt:
        """The shortest step after which a transition is out of reach, if that is accurate and
        not above the rung `longest`."""
        exit, best = self._plant.exits[bundle.mode.name][index], short
        attempt: Attempt | None = short
        if (passage := self._passage(bundle, short, index)) is not None:
            # Skip the rungs that are plainly too short, or too long.
            rung = short.rung - math.ceil(RUNGS * math.log2(max(passage[1], 0.01)))
            guess = self.attempt(bundle, max(rung, longest))
            if guess and guess.blur <= self.tolerance and guess.switches[index] == "take":
                attempt = guess
        if attempt and attempt.is_open and not self._plant.plain:
            attempt = self._within_window(bundle, attempt, index, longest)
        while attempt is not None and attempt.blur <= 3 * self.tolerance:
            if separate(exit.known, Lines(attempt.after.values())):
                return attempt
            best = attempt if attempt.blur <= self.tolerance else best
            attempt = self.attempt(bundle, attempt.rung - 1) if attempt.rung > longest else None
        return best
