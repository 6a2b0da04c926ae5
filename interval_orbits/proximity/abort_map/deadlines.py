"""Tell the deadlines of a flight's own schedule from those that only force its abort."""

import math
from collections.abc import Set
from dataclasses import dataclass
from typing import Any

from flint import arb

from interval_orbits.base.errors import InputError
from interval_orbits.checker.core.report import quoted
from interval_orbits.checker.proximity.conditions import Inequality, read_conditions
from interval_orbits.checker.proximity.coordinates import names_of
from interval_orbits.checker.proximity.wording.problem import condition_texts
from interval_orbits.checker.symbolic.expressions import evaluate, linear_terms, names_in

T, TAU = frozenset({"t"}), frozenset({"tau"})
CLOCKS = T | TAU


@dataclass(frozen=True)
class Window:
    """The times that some conditions allow. Doubles will do: they only choose what is proved."""

    opens: float = 0.0
    closes: float = math.inf
    on_state: bool = False  # Whether the conditions ask for more than a time in the window.
    timed: bool = False  # Whether they name t or tau at all.

    def holds(self, time: float) -> bool:
        return self.opens <= time <= self.closes


def _bound(part: Inequality, clock: Set[str]) -> tuple[bool, float] | None:
    """If it says that the clock is at least or at most some time: whether at least, and when."""
    terms = linear_terms(part.g)
    rate = sum(c for c, term in terms if type(term) is str and term in clock)
    rest = [(c, term) for c, term in terms if not (type(term) is str and term in clock)]
    if rate == 0 or any(names_in(term) for _, term in rest):
        return None
    return rate > 0, float(-sum((evaluate(term, {}, arb) * c for c, term in rest), arb(0)) / rate)


class Schedule:
    """The times at which a problem's modes must be left, and may be.

    A clock is given by its names: t, or tau, or both in a mode in which they are equal.
    """

    def __init__(self, statement: dict[str, Any], abort: str) -> None:
        self._modes, self._transitions = statement["modes"], statement["transitions"]
        self._abort, self._names = abort, names_of(statement)

    def names(self, condition: list) -> set[str]:
        parts = read_conditions([condition], True, self._names)
        return {name for part in parts for name in part.names}

    def is_on(self, clock: Set[str], condition: list) -> bool:
        """True iff the condition names this clock, and nothing else."""
        return set() < self.names(condition) <= clock

    def window(self, conditions: list, clock: Set[str] = T) -> Window:
        opens, closes, on_state, timed = 0.0, math.inf, False, False
        for part in read_conditions(conditions, True, self._names):
            timed |= bool(part.names & CLOCKS)
            match _bound(part, clock):
                case None:
                    on_state = True
                case True, time:
                    opens = max(opens, time)
                case False, time:
                    closes = min(closes, time)
        return Window(opens, closes, on_state, timed)

    def on_entry(self, conditions: list) -> list:
        """Without the bounds on tau that hold as a mode is entered."""
        windows = (self.window([x], TAU) for x in conditions)
        pairs = zip(conditions, windows, strict=True)
        return [x for x, times in pairs if times.on_state or not times.holds(0)]

    def invariant(self, mode: str) -> list:
        """A flight mode's invariant, without a deadline that only ends the old abort window."""
        entered = any(x["to"] == mode for x in self._transitions)
        clocks = (T, TAU) if entered else (CLOCKS,)
        dropped = [x for clock in clocks for x in self._only_for_aborts(mode, clock)]
        return [x for x in self._modes[mode]["invariant"] if x not in dropped]

    def _only_for_aborts(self, mode: str, clock: Set[str]) -> list:
        deadlines = []
        for condition in (x for x in self._modes[mode]["invariant"] if self.is_on(clock, x)):
            own = self.window([condition], clock)
            if own.on_state or (own.opens > 0 and own.closes < math.inf):
                name = min(self.names(condition))
                advice = f"write it as {name} >= A or {name} <= B, or as both"
                raise InputError(f"{self._doubt(mode, condition)}; {advice}")
            if own.closes < math.inf:
                deadlines.append((own.closes, condition))
        # Each is judged in turn, since one that is dropped uncovers the next.
        dropped = []
        for time, deadline in sorted(deadlines, key=lambda pair: pair[0]):
            if self._is_real(mode, deadline, clock, time):
                break
            dropped.append(deadline)
        return dropped

    def _is_real(self, mode: str, deadline: list, clock: Set[str], time: float) -> bool:
        # A switch back to the same mode is a way past a deadline on tau, which it resets.
        onward = self._onward(mode, clock, time, set() if clock == TAU else {mode})
        if not onward:
            return False  # Nothing but an abort could follow.
        aborts = [
            guard
            for x in self._exits(mode)
            if x["to"] == self._abort and (guard := self.window(x["guard"], clock)).holds(time)
        ]
        if not aborts or any(not way.on_state for way in onward):
            return True  # It forces no abort, since none is open or another way always is.
        ends_window = any(guard.opens > 0 or guard.closes == time for guard in aborts)
        if ends_window and not any(way.timed for way in onward):
            return False
        raise InputError(
            f"{self._doubt(mode, deadline)}, since the flight may then abort or go on. If it only "
            "ends the window for aborts, take it out; if it is real, let no abort be open at that "
            "time. The map replaces the abort's guard either way"
        )

    def _onward(self, mode: str, clock: Set[str], time: float, seen: set[str]) -> list[Window]:
        """The guards of the ways on which a flight can outlast this time from this mode."""
        found = []
        for exit in self._exits(mode):
            if exit["to"] in (self._abort, *seen):
                continue
            guard = self.window(exit["guard"], clock)
            stay = self.window(self.on_entry(self._modes[exit["to"]]["invariant"]))
            if clock == TAU:  # What t is then depends on the execution.
                stay = Window(on_state=stay.on_state or stay.timed)
            if guard.holds(time) and stay.holds(time):
                ways = [Window()]
                if stay.closes == time:  # The same deadline again, so the question is passed on.
                    ways = self._onward(exit["to"], T, time, {*seen, exit["to"]})
                on_state = guard.on_state or (stay.on_state and not guard.timed)
                found += [
                    Window(on_state=on_state or way.on_state, timed=guard.timed or way.timed)
                    for way in ways
                ]
        return found

    def _exits(self, mode: str) -> list[dict]:
        return [x for x in self._transitions if mode in x["from"]]

    def _doubt(self, mode: str, condition: list) -> str:
        return (
            f"mode {quoted(mode)}: cannot tell whether {condition_texts([condition])[0]} is a "
            "deadline of the flight or only forces the abort"
        )
