"""The problems that an abort map proves: a file's flight, with aborts at any time to some T."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.quantity import Quantity, number_text
from interval_orbits.checker.core.report import quoted
from interval_orbits.checker.proximity.coordinates import FORCES as FORCE
from interval_orbits.checker.proximity.wording.problem import condition_texts
from interval_orbits.proximity.abort_map.deadlines import Schedule, names, window

_BEYOND = {"<": ">=", "<=": ">=", ">": "<=", ">=": "<=", "==": "=="}


@dataclass(frozen=True)
class Cell:
    x: Quantity
    y: Quantity


@dataclass(frozen=True)
class Mission:
    """`statement` is the file's, without its aborts from the flight and what only serves them."""

    statement: dict[str, Any]
    abort: str
    flight: list[str]  # The modes that come before an abort.
    forced: list[dict]  # Aborts by which a flight is meant to end, whatever the time.
    possible: str | None  # The name of the added claim that the abort's invariant bars no abort.
    changes: list[str]  # What was taken out of the file's invariants, in words.

    def until(self, cell: Cell, time: Fraction, aborts: bool = True) -> dict[str, Any]:
        """The problem in which the flight starts in the cell and aborts at any time to `time`.

        Without `aborts` it does so only when it must, so that a flight that gets stuck shows.
        """
        statement, clock, end = self.statement, ["name", "t"], number_text(time)
        modes = dict(statement["modes"])
        for name in self.flight:
            invariant = [*modes[name]["invariant"], [clock, "<=", end]]
            modes[name] = modes[name] | {"invariant": invariant}
        start = {
            name: [number_text(side.lo), number_text(side.hi), side.unit]
            for name, side in (("x", cell.x), ("y", cell.y))
        }
        free = {"from": self.flight, "to": self.abort, "guard": []}
        added = [free] if aborts else [free | {"guard": [[clock, ">=", end]]}, *self.forced]
        return statement | {
            "initial": statement["initial"] | start,
            "modes": modes,
            "transitions": [*statement["transitions"], *added],
        }


def mission(statement: dict[str, Any], abort: str | None) -> Mission:
    abort = _abort_mode(statement, abort)
    flight = _reached(statement, statement["initial"]["mode"], abort)
    if again := [name for name in _reached(statement, abort, abort) if name in flight]:
        raise InputError(
            f"the abort {quoted(abort)} leads back to {quoted(again[0])}; a map needs a final one"
        )
    transitions = [
        x | {"from": sources}
        for x in statement["transitions"]
        if (sources := [m for m in x["from"] if x["to"] != abort or m not in flight])
    ]
    schedule, modes, changes = Schedule(statement, abort), dict(statement["modes"]), []
    invariants = {name: schedule.invariant(name) for name in flight}
    invariants[abort] = _abort_invariant(statement, abort)
    for name, invariant in invariants.items():
        dropped = condition_texts([x for x in modes[name]["invariant"] if x not in invariant])
        if dropped:
            changes.append(f"{' and '.join(dropped)} in {quoted(name)}")
        modes[name] = modes[name] | {"invariant": invariant}

    claims, possible = dict(statement["claims"]), None
    if invariants[abort]:
        possible = f"invariant of {abort}"
        while possible in claims:
            possible += "'"
        closed = [[a, {"<": "<=", ">": ">="}.get(x, x), b] for a, x, b in invariants[abort]]
        claims[possible] = {"modes": flight, "always": closed}
    changed = statement | {"modes": modes, "transitions": transitions, "claims": claims}
    return Mission(changed, abort, flight, _forced(statement, abort, flight), possible, changes)


def _abort_mode(statement: dict[str, Any], abort: str | None) -> str:
    """By default the only mode, but for the first, whose thrusters are off."""
    modes = statement["modes"]
    others = [name for name in modes if name != statement["initial"]["mode"]]
    if abort is None:
        passive = [name for name in others if set(modes[name]) == {"invariant"}]
        abort = passive[0] if len(passive) == 1 else None
    if abort is None or abort not in others:
        choices = ", ".join(map(quoted, others)) or "none"
        raise InputError(f"--abort must name the mode of the abort; this problem has {choices}")
    return abort


def _abort_invariant(statement: dict[str, Any], abort: str) -> list:
    """Only what may force the abort on to a further mode. The rest would bar or cut aborts."""
    if not any(abort in x["from"] for x in statement["transitions"]):
        return []
    kept = []
    for condition in statement["modes"][abort]["invariant"]:
        if names(condition) & set(FORCE):
            raise InputError(
                f"mode {quoted(abort)}: cannot tell which aborts {condition_texts([condition])[0]} "
                "bars; make it a claim instead of an invariant"
            )
        times = window([condition])
        if times.on_state or times.closes < float("inf"):
            kept.append(condition)
    return kept


def _forced(statement: dict[str, Any], abort: str, flight: list[str]) -> list[dict]:
    """A flight that meets the edge of an invariant is meant to abort there if the file's guard
    asks for such a state, or if the mode leads nowhere else."""
    forced = []
    for name in flight:
        exits = [x for x in statement["transitions"] if name in x["from"]]
        guards = [
            [part for part in x["guard"] if names(part) != {"t"}] for x in exits if x["to"] == abort
        ]
        last = all(x["to"] == abort for x in exits)
        for left, relation, right in statement["modes"][name]["invariant"]:
            if names(edge := [left, _BEYOND[relation], right]) != {"t"}:
                ways = [[edge]] if last else [[edge, *guard] for guard in guards if guard]
                forced += [{"from": [name], "to": abort, "guard": way} for way in ways]
    return forced


def _reached(statement: dict[str, Any], start: str, avoided: str) -> list[str]:
    found = [start]
    for name in found:
        for transition in statement["transitions"]:
            if name in transition["from"] and transition["to"] not in (*found, avoided):
                found.append(transition["to"])
    return found
