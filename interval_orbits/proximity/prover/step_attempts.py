"""Try one step of a flowpipe: whether it is accurate enough, and which transitions it meets."""

from dataclasses import dataclass, field

from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.proximity.bundles import Bundle
from interval_orbits.checker.proximity.flow_step import Step
from interval_orbits.checker.proximity.flowpipe import Threat, only_back
from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.proximity.prover.progress_hints import Blockage
from interval_orbits.proximity.prover.scale import Scale
from interval_orbits.proximity.prover.separating_weights import Lines, Separation, separate
from interval_orbits.proximity.prover.step_lengths import RUNGS, Ladder

FUEL_TOLERANCE = 0.003  # Of what a step uses, where the problem has an arrival.


@dataclass
class Attempt:
    """One step of some length, with what it would take to pass."""

    rung: int
    step: Step
    after: Bundle
    lines: Lines
    switches: list
    blur: float  # What a set that is handed on would lose, as a share of the state's size.
    ways: list | Blockage | None = None  # For the rule `progress`.
    kept: dict[Threat, Separation | None] = field(default_factory=dict)


def names_fuel(plant: Plant, claims: list[str]) -> bool:
    groups = (
        xs for x in claims for xs in (*plant.claims[x].violations, plant.claims[x].goal or [])
    )
    return any("fuel" in part.names for group in groups for part in group)


class Stepper:
    """`tolerance` is a share of the state's size, as for `Attempt.blur`."""

    def __init__(self, plant: Plant, ladder: Ladder, tolerance: float, close_fuel: bool) -> None:
        self._plant, self._ladder, self._scale = plant, ladder, Scale(plant)
        self.tolerance, self.close_fuel = tolerance, close_fuel
        arrives = plant.goal.g != ("neg", plant.modes[plant.start].invariant[-1].g)
        self._arrives, self._claims_fuel = arrives, names_fuel(plant, list(plant.claims))
        self._first_tolerance = tolerance

    def _fuel_tolerance(self, switches: list) -> float:
        if self._plant.plain:
            share = FUEL_TOLERANCE if self._arrives or self._claims_fuel else 10 * FUEL_TOLERANCE
        else:
            # Each step that a transition takes is followed, so the fuel must be worth more of them.
            spare = "take" in switches and not (self._arrives or self._claims_fuel)
            share = (100 if spare else 10) * FUEL_TOLERANCE
        return share * self.tolerance / self._first_tolerance if self._claims_fuel else share

    def attempt(self, bundle: Bundle, rung: int) -> Attempt | None:
        """A step, unless it is too long for its remainder."""
        try:
            step, after = bundle.flow(str(self._ladder.duration(bundle, rung)))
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
        added = self._scale.added_error(bundle, step, self._ladder.duration(bundle, rung))
        if added > self.tolerance / 30:
            return None
        lines, switches = Lines(step.values), []
        for exit in self._plant.exits[bundle.mode.name]:
            apart = separate(exit.known, lines)
            switches.append(
                apart.weights if apart else "back" if only_back(bundle, exit, step) else "take"
            )
        turning = self.close_fuel and rung < 12 * RUNGS and not bundle.loop.controller.varies
        if turning and self._scale.fuel_error(bundle, step, after) > self._fuel_tolerance(switches):
            return None
        blur = self._blur(bundle, step) / max(size, 1e-300) if "take" in switches else 0.0
        return Attempt(rung, step, after, lines, switches, blur)

    def _blur(self, bundle: Bundle, step: Step) -> float:
        """The size of the errors of a sweep, but for those that its set has at any instant."""
        own, count = len(step.swept[0].slopes.entries()) // 2 + 1, self._scale.count
        lasting = [2 * float(x.rad()) for x in bundle.states.centre.entries()[:count]]
        if step.values.blur is not None:
            lasting = [
                x + float(y.rad()) for x, y in zip(lasting, step.values.blur.motion, strict=True)
            ]
        if bundle.coast is not None:
            lasting = [2 * float(x.rad()) for x in step.end.centre.entries()[:count]]
        errors = [
            max(float(x.centre.rad()) - before, 0)
            + sum(abs(float(s)) for s in x.slopes.entries()[own:])
            for x, before in zip(step.swept, lasting, strict=False)
        ]
        return self._scale.size(errors)

    def across(self, bundle: Bundle, short: Attempt, index: int) -> Attempt:
        """The shortest step after which a transition is out of reach, if that is accurate."""
        exit, best = self._plant.exits[bundle.mode.name][index], short
        attempt: Attempt | None = short
        while attempt is not None and attempt.blur <= 3 * self.tolerance:
            if separate(exit.known, Lines(attempt.after.values())):
                return attempt
            best = attempt if attempt.blur <= self.tolerance else best
            attempt = self.attempt(bundle, attempt.rung - 1) if attempt.rung else None
        return best
