"""Turn a suspect execution into a witness that the checker accepts."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import product

from interval_orbits.checker.core.affine import ball
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.proximity.conditions import Inequality
from interval_orbits.checker.proximity.eventually import outlast, stop_short
from interval_orbits.checker.proximity.flow_step import Loop
from interval_orbits.checker.proximity.plant import Claim, Plant
from interval_orbits.checker.proximity.stop_witness import stop
from interval_orbits.checker.proximity.witness import Execution
from interval_orbits.common.search_options import Options
from interval_orbits.proximity.prover.refute.flight import FIRST, SHORTEST, Flight, Schedule
from interval_orbits.proximity.prover.refute.steering import chatter, steered
from interval_orbits.proximity.prover.separating_weights import Lines, separate
from interval_orbits.proximity.prover.step_lengths import RUNGS, Ladder
from interval_orbits.proximity.prover.traced import Suspect

STEERINGS = 4  # Flights of one suspect, each steered by what the one before found.

Finish = Callable[[Flight], dict | None]  # From the end of a path to a witness, if there is one.


class Falsifier:
    """Each method flies a suspect. Given inequalities to `aim` at, it steers the start, the
    impulses and the errors toward them, for as long as that brings them nearer."""

    def __init__(self, plant: Plant, loops: dict[str, Loop], options: Options) -> None:
        self._plant, self._loops, self._options = plant, loops, options
        self._ladder = Ladder(plant.horizon)

    def witness(
        self, claim: Claim, suspect: Suspect, aim: list[Inequality] | None = None
    ) -> dict | None:
        """An execution that breaks an `always` or a `never`."""
        until = math.inf if self._plant.plain or suspect.when is None else 1.25 * suspect.when
        return self._first(lambda flight: _break(flight, claim, until), suspect, aim, claim)

    def stop(self, suspect: Suspect, aim: list[Inequality] | None = None) -> dict | None:
        """An execution that gets stuck when it stays in the last mode of its path."""
        return self._first(lambda flight: self._end(flight, stop), suspect, aim)

    def miss(
        self, claim: Claim, suspect: Suspect, aim: list[Inequality] | None = None
    ) -> dict | None:
        """An execution that never meets the claim's goal."""
        return self._first(lambda flight: self._end(flight, stop_short), suspect, aim, claim)

    def _first(
        self,
        finish: Finish,
        suspect: Suspect,
        aim: list[Inequality] | None,
        claim: Claim | None = None,
    ) -> dict | None:
        for flight in self._flights(suspect, aim, claim):
            if flight.take_path() and (witness := finish(flight)) is not None:
                return witness
        return None

    def _flights(
        self, suspect: Suspect, aim: list[Inequality] | None, claim: Claim | None
    ) -> Iterator[Flight]:
        """Each is flown by the caller before the next is made."""
        schedule: Schedule | None = None
        for _ in range(STEERINGS):
            if self._options.expired():
                return
            yield (
                flight := Flight(self._plant, self._loops, self._options, suspect, schedule, claim)
            )
            if not aim or suspect.when is None:
                return
            if flight.now.missed is not None:  # That flight ended where it met the goal.
                flight = Flight(self._plant, self._loops, self._options, suspect, schedule)
                if flight.take_path():
                    _coast_on(flight, suspect.when)
            if (better := steered(flight, suspect, schedule, aim)) is None:
                break
            suspect, schedule = better
        if aim and (schedule := chatter(flight, suspect, aim)) is not None:
            yield Flight(self._plant, self._loops, self._options, suspect, schedule, claim)

    def _end(self, flight: Flight, stops: Callable) -> dict | None:
        """Flow for as long as is possible, and show that the execution then ends."""
        rung, recent = FIRST, deque([(flight.now, len(flight.steps))], maxlen=4)
        while (longest := next(flight.rungs(rung), None)) is not None:
            rung, _, later = longest
            if not flight.advance(rung, later):
                return None
            recent.append((later, len(flight.steps)))
            if flight.now.missed is not None and (witness := self._outlasting(flight, rung)):
                return witness
        # At the very edge, rounding may hide that the execution is still inside.
        for now, count in [(flight.now, len(flight.steps)), *reversed(recent)]:
            if ending := self._stopping(now, stops):
                return flight.witness(count) | ending
        return None

    def _outlasting(self, flight: Flight, rung: int) -> dict | None:
        """The last steps to the horizon, if that is no farther than two such as the one before.
        The very last is short, since the report gives its sweep."""
        clock, grain = ball(flight.now.bundle.values()["t"]), self._plant.horizon / 10**7
        left = self._plant.horizon - clock
        if not left < self._ladder.duration(flight.now.bundle, max(rung - RUNGS, 0)):
            return None
        before, until = int(float(left.lower() / grain)) - 1, int(float(left.upper() / grain)) + 2
        steps = [["flow", str(before * grain)]] if before > 0 else []
        with suppress(Invalid):
            within = str((until - max(before, 0)) * grain)
            outlast(flight.now.after(steps[0]) if steps else flight.now, within)
            return flight.witness() | {"steps": [*flight.steps, *steps], "outlasts": within}
        return None

    def _stopping(self, now: Execution, stops: Callable) -> dict | None:
        edges = range(len(now.bundle.mode.invariant) - 1)
        for rung, edge in product(range(SHORTEST, 6 * RUNGS, -2 * RUNGS), edges):
            within = str(self._ladder.duration(now.bundle, rung))
            with suppress(Invalid):
                stops(now, within, edge)
                return {"within": within, "edge": edge}
        return None


def _coast_on(flight: Flight, until: float) -> None:
    rung = FIRST
    while flight.clock() < until and (longest := next(flight.rungs(rung), None)) is not None:
        rung, _, later = longest
        if not flight.advance(rung, later):
            return


def _is_kept_to_horizon(flight: Flight, claim: Claim, rung: int) -> bool:
    """True if one more step would pass the horizon, and plainly keep the claim."""
    length = flight.duration(rung)
    if flight.clock() + float(Fraction(length)) < float(flight.now.plant.horizon):
        return False
    try:
        lines = Lines(flight.now.bundle.flow(length)[0].values)
    except Invalid:
        return False
    return all(separate(parts, lines) for parts in claim.violations)


def _break(flight: Flight, claim: Claim, until: float) -> dict | None:
    """Flow to an instant at which the claim is broken, by short steps where it may be."""
    rung = FIRST
    while not flight.now.breaks(claim):
        if flight.now.plant.has_errors and flight.prepare() and flight.now.breaks(claim):
            break  # Other errors have changed the force.
        if flight.clock() > until or _is_kept_to_horizon(flight, claim, rung):
            return None
        for rung, step, later in flight.rungs(rung):  # noqa: B020
            lines = Lines(step.values)
            unclear = [parts for parts in claim.violations if not separate(parts, lines)]
            # Where the set's own width hides the answer, shorter steps would not show it.
            time = lines.size // 2
            moves = (
                abs(lines[x].slopes[time]) / (lines[x].spread + lines[x].radius + 1e-300)
                for parts in unclear
                for x in parts
            )
            at_end = Lines(later.bundle.values())
            is_wide = all(
                abs(at_end[x].centre) < at_end[x].radius + at_end[x].spread
                for xs in unclear
                for x in xs
            )
            is_slow = max(moves, default=0) < 0.3 and (rung > 12 * RUNGS or is_wide)
            if later.breaks(claim) or not unclear or is_slow:
                break
        else:
            return None
        if not flight.advance(rung, later):
            return None
    return flight.witness()
