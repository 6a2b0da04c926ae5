"""Tell the deadlines of a flight's own schedule from those that only force its abort."""

import math
from dataclasses import dataclass
from typing import Any

from flint import arb

from interval_orbits.base.errors import InputError
from interval_orbits.checker.core.report import quoted
from interval_orbits.checker.proximity.conditions import Inequality, read_conditions
from interval_orbits.checker.proximity.wording.problem import condition_texts
from interval_orbits.checker.symbolic.expressions import evaluate, linear_terms, names_in


@dataclass(frozen=True)
class Window:
    """The times that some conditions allow. Doubles will do: they only choose what is proved."""

    opens: float = 0.0
    closes: float = math.inf
    on_state: bool = False  # Whether the conditions ask for more than a time in the window.
    timed: bool = False  # Whether they name t at all.

    def holds(self, time: float) -> bool:
        return self.opens <= time <= self.closes


def names(condition: list) -> set[str]:
    return {name for part in read_conditions([condition], True) for name in names_in(part.g)}


def window(conditions: list) -> Window:
    opens, closes, on_state = 0.0, math.inf, False
    for part in read_conditions(conditions, True):
        match _bound(part):
            case None:
                on_state = True
            case True, time:
                opens = max(opens, time)
            case False, time:
                closes = min(closes, time)
    return Window(opens, closes, on_state, any("t" in names(x) for x in conditions))


def _bound(part: Inequality) -> tuple[bool, float] | None:
    """If it says that t is at least or at most some time: whether at least, and that time."""
    terms = linear_terms(part.g)
    rate = sum(c for c, term in terms if type(term) is str and term == "t")
    rest = [(c, term) for c, term in terms if not (type(term) is str and term == "t")]
    if rate == 0 or any(names_in(term) for _, term in rest):
        return None
    return rate > 0, float(-sum((evaluate(term, {}, arb) * c for c, term in rest), arb(0)) / rate)


class Schedule:
    """The times at which a problem's modes must be left, and may be."""

    def __init__(self, statement: dict[str, Any], abort: str) -> None:
        self._modes, self._transitions = statement["modes"], statement["transitions"]
        self._abort = abort

    def invariant(self, mode: str) -> list:
        """A flight mode's invariant, without a deadline that only ends the old abort window."""
        conditions = self._modes[mode]["invariant"]
        clocks = [x for x in conditions if names(x) == {"t"}]
        for condition in clocks:
            own = window([condition])
            if own.on_state or (own.opens > 0 and own.closes < math.inf):
                advice = "write it as t >= A or t <= B, or as both"
                raise InputError(f"{self._doubt(mode, condition)}; {advice}")
        deadlines = sorted(clocks, key=lambda x: window([x]).closes)
        deadlines = [x for x in deadlines if window([x]).closes < math.inf]
        # Each is judged in turn, since one that is dropped uncovers the next.
        dropped = []
        while deadlines and not self._is_real(mode, deadlines[0]):
            dropped.append(deadlines.pop(0))
        return [x for x in conditions if x not in dropped]

    def _is_real(self, mode: str, deadline: list) -> bool:
        time = window([deadline]).closes
        onward = self._onward(mode, time, {mode})
        if not onward:
            return False  # Nothing but an abort could follow.
        aborts = [
            guard
            for x in self._exits(mode)
            if x["to"] == self._abort and (guard := window(x["guard"])).holds(time)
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

    def _onward(self, mode: str, time: float, seen: set[str]) -> list[Window]:
        """The guards of the ways on which a flight can outlast this time from this mode."""
        found = []
        for exit in self._exits(mode):
            if exit["to"] in (self._abort, *seen):
                continue
            guard, stay = window(exit["guard"]), window(self._modes[exit["to"]]["invariant"])
            if guard.holds(time) and stay.holds(time):
                last = stay.closes == time  # The same deadline again, so the question is passed on.
                ways = self._onward(exit["to"], time, {*seen, exit["to"]}) if last else [Window()]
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
