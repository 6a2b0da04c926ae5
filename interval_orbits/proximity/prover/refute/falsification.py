"""Turn a suspect execution into a witness that the checker accepts."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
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
from interval_orbits.proximity.prover.refute.flight import FIRST, SHORTEST, Flight
from interval_orbits.proximity.prover.refute.rehearsal import Rehearsal
from interval_orbits.proximity.prover.refute.steering import CYCLE, Aim, Plan, Steering
from interval_orbits.proximity.prover.separating_weights import Lines, separate
from interval_orbits.proximity.prover.step_lengths import RUNGS, Ladder
from interval_orbits.proximity.prover.traced import Suspect

LONG_PATH = 3  # A suspect with so many switches is flown to a stop only if its rehearsal stops.


class Falsifier:
    """Each method flies a suspect. Given inequalities to `aim` at, it first steers the suspect
    toward them in floating point, and flies only what comes near."""

    def __init__(self, plant: Plant, loops: dict[str, Loop], options: Options) -> None:
        self._plant, self._loops, self._options = plant, loops, options
        self._ladder, self._rehearsal = Ladder(plant.horizon), Rehearsal(plant, loops)
        self._margins: dict[tuple, list[str]] = {}
        self._flown: set[tuple] = set()

    def witness(
        self, claim: Claim, suspect: Suspect, aim: list[Inequality] | None = None
    ) -> dict | None:
        """An execution that breaks an `always` or a `never`."""
        aims = [aim] if aim else []
        if not (aims or self._plant.plain) and all(len(x) == 1 for x in claim.violations):
            aims = claim.violations  # Each is steered for in less time than one flight takes.
        plans = self._steered(suspect, [Aim(x, claim.modes) for x in aims])
        for flight, when in self._flights(plans if aims else [(suspect, None)], claim):
            until = math.inf if self._plant.plain or when is None else 1.25 * when
            if (witness := _break(flight, claim, until)) is not None:
                return witness
        return None

    def stop(self, suspect: Suspect, aim: list[Inequality] | None = None) -> dict | None:
        """An execution that gets stuck when it stays in the last mode of its path."""
        plans: Iterable[Plan]
        plans = self._steered(suspect, [Aim(aim)]) if aim else [(suspect, None)]
        if len(suspect.path) >= LONG_PATH and not self._plant.plain:
            plans = [plan for plan in plans if self._rehearsal.stops(*plan)]
        return self._first_to_end(plans, stop, None)

    def miss(
        self, claim: Claim, suspect: Suspect, aim: list[Inequality] | None = None
    ) -> dict | None:
        """An execution that never meets the claim's goal. Any `aim` has it steered past that."""
        past_goal = [Aim(claim.goal, claim.modes, avoid=True)] if aim and claim.goal else []
        plans = self._steered(suspect, past_goal) if past_goal else [(suspect, None)]
        return self._first_to_end(plans, stop_short, claim)

    def _steered(self, suspect: Suspect, aims: list[Aim]) -> Iterator[Plan]:
        for aim in aims:
            # Steering leads most suspects on one path, or round one cycle, to the same execution.
            margins = self._margins.setdefault((*aim.parts, aim.avoid, suspect.path[:CYCLE]), [])
            is_global = aim.modes is not None and len(aim.parts) == 1
            if is_global and len(set(margins)) < len(margins):
                continue
            margin, plan = Steering(self._plant, self._rehearsal, self._options, aim).best(suspect)
            margins.append(f"{margin:.3g}")
            if plan and (key := (*aim.parts, plan[0].path, margins[-1])) not in self._flown:
                self._flown.add(key)
                yield plan

    def _flights(
        self, plans: Iterable[Plan], claim: Claim | None
    ) -> Iterator[tuple[Flight, float | None]]:
        """Each that comes to the end of its path, and when it is most suspect."""
        for suspect, schedule in plans:
            if self._options.expired():
                return
            flight = Flight(self._plant, self._loops, self._options, suspect, schedule, claim)
            if flight.take_path():
                yield flight, suspect.when

    def _first_to_end(
        self, plans: Iterable[Plan], stops: Callable, claim: Claim | None
    ) -> dict | None:
        ends = (self._end(flight, stops) for flight, _ in self._flights(plans, claim))
        return next(filter(None, ends), None)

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
        if flight.now.plant.has_errors:
            flight.prepare()
            if flight.now.breaks(claim):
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
