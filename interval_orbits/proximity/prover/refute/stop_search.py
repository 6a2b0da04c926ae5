"""Look for an execution that stops before the horizon, where a cover finds no way on."""

from contextlib import suppress
from dataclasses import replace

from interval_orbits.base.errors import InputError
from interval_orbits.checker.proximity.bundles import Bundle
from interval_orbits.checker.proximity.conditions import Inequality
from interval_orbits.checker.proximity.flow_step import Loop
from interval_orbits.checker.proximity.plant import Claim, Plant
from interval_orbits.checker.proximity.progress import ways_from
from interval_orbits.common.search_options import Options
from interval_orbits.proximity.prover.progress_hints import Blockage, ways_on
from interval_orbits.proximity.prover.refute.falsification import Falsifier
from interval_orbits.proximity.prover.separating_weights import Array
from interval_orbits.proximity.prover.step_attempts import Attempt
from interval_orbits.proximity.prover.step_lengths import RUNGS
from interval_orbits.proximity.prover.traced import Suspect, Traced

MOST_FLIGHTS = 40  # For one problem.
SPARE_STEPS = 40  # Of each piece, that may be shortened to find a way on from an invariant's edge.


class StopHunt:
    """Is told of each suspect. The first ones are often only the edge of an enclosure, and the
    later ones much alike, so it flies ever fewer of them. If a claim is `pursued`, a witness must
    miss its goal, and may also run out of time."""

    def __init__(
        self, plant: Plant, loops: dict[str, Loop], options: Options, pursued: Claim | None = None
    ) -> None:
        self.pursued = pursued
        self._plant, self._loops, self._options = plant, loops, options
        self._falsifier = Falsifier(plant, loops, options)
        self._offered = self._flights = 0
        self.witness: dict | None = None
        self.at_arrival: list[Suspect] = []

    def offer(self, suspect: Suspect) -> None:
        self._offered += 1
        if self._offered & (self._offered - 1) == 0:
            self.fly([suspect])

    def fly(self, suspects: list[Suspect], aim: list[Inequality] | None = None) -> None:
        for suspect in suspects:
            if self.witness is None and self._flights < MOST_FLIGHTS:
                self._flights += 1
                if self.pursued is None:
                    self.witness = self._falsifier.stop(suspect, aim)
                else:
                    self.witness = self._falsifier.miss(self.pursued, suspect, aim)

    def note_arrival(self, suspect: Suspect, box: Array) -> None:
        """Keep the first execution that may end on arrival, and the like from a box's corners."""
        if not self.at_arrival:
            self.at_arrival = [suspect, *suspect.neighbours(box)]

    def broken_beyond_arrival(self) -> list[tuple[str, str]]:
        """The last mode of those executions, with each claim that one of them would break if that
        mode had no invariant."""
        mode = self._plant.start
        for index in self.at_arrival[0].path if self.at_arrival else ():
            mode = self._plant.exits[mode][index].target
        own = self._plant.modes[mode]
        endless = replace(own, invariant=own.invariant[-1:])
        plant = replace(self._plant, modes=self._plant.modes | {mode: endless})
        falsifier, broken = Falsifier(plant, self._loops, self._options), []
        # A flight under a renewed gain costs as much as a proof under a fixed one.
        suspects = self.at_arrival[: 1 if own.period else None]
        for name, claim in plant.claims.items():
            with suppress(InputError):  # Q need not be defined beyond the arrival.
                binds = mode in claim.modes and claim.goal is None
                if binds and any(falsifier.witness(claim, x) for x in suspects):
                    broken.append((mode, name))
        return broken


class Watch:
    """Looks for a way on from each step of one pass, and tells the hunt where it finds none.

    It is idle without a hunt, or once that has found a stop. If it `insists`, the pass is for it.
    """

    def __init__(
        self, plant: Plant, loops: dict[str, Loop], hunt: StopHunt | None, insists: bool
    ) -> None:
        self._plant, self._loops, self._hunt, self.insists = plant, loops, hunt, insists

    def active(self) -> bool:
        return self._hunt is not None and self._hunt.witness is None

    def begin(self, box: Array, level: int) -> None:
        """Start on a piece of the initial set, which has been refined so many times."""
        self._box, self._finest = box, (12 + level) * RUNGS
        self._spare_steps = SPARE_STEPS * (10 if self.insists else 1)
        self._blocked: Suspect | None = None
        self._closing: list[Inequality] = []  # What would bar its ways on.

    def passes(self, bundle: Bundle, attempt: Attempt) -> bool:
        """Find a step's ways on. False if there are none, and a shorter step is worth a try."""
        if not self.active():
            return True
        exits = zip(self._plant.exits[bundle.mode.name], attempt.switches, strict=True)
        taken = [exit for exit, hint in exits if hint == "take"]
        pursued = self._hunt.pursued if self._hunt else None
        sweep = ways_from(self._loops, bundle, attempt.step, taken, pursued, set())
        attempt.ways = ways_on(sweep, attempt.lines)
        hopeless = self._blocked is not None or attempt.rung > self._finest
        if isinstance(attempt.ways, list) or hopeless or self._spare_steps == 0:
            return True
        self._spare_steps -= 1
        return False

    def note(self, traced: Traced, attempt: Attempt) -> None:
        """Of the step that was chosen."""
        if self._hunt is None or attempt.ways is None:
            return
        if isinstance(attempt.ways, Blockage):
            symbols = attempt.ways.symbols(attempt.lines)
            self._blocked = traced.suspect(attempt.step.values, symbols)
            self._closing = attempt.ways.sought
            self._hunt.offer(self._blocked)
        elif any(isinstance(way, list) and way[0] == "arrive" for way in attempt.ways):
            self._hunt.note_arrival(Suspect(traced.origin[:, 0], traced.path), self._box)

    def finish(self) -> bool:
        """True if some step of the piece had no way on. Its corners are then flown too."""
        if self._hunt is not None and self._blocked is not None:
            self._hunt.fly([self._blocked, *self._blocked.neighbours(self._box)])
            if not self._plant.plain:
                self._hunt.fly([self._blocked], self._closing)
        return self._blocked is not None
