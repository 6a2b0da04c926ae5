"""The problems that an abort map proves: a file's flight, with aborts at any time to some T."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.quantity import Quantity, number_text
from interval_orbits.checker.core.report import quoted
from interval_orbits.checker.proximity.coordinates import FORCES
from interval_orbits.checker.proximity.wording.problem import (
    condition_texts,
    impulse_text,
    in_metres,
)
from interval_orbits.proximity.abort_map.deadlines import CLOCKS, Schedule
from interval_orbits.proximity.abort_map.impulses import Impulse, impulses
from interval_orbits.proximity.problem import Proximity
from interval_orbits.proximity.statement import from_statement, to_statement

_BEYOND = {"<": ">=", "<=": ">=", ">": "<=", ">=": "<=", "==": "=="}
_CLOSED = {"<": "<=", ">": ">="}
_CHANGED_BY_IMPULSE = {"vx", "vy", "vz", "fuel"}


@dataclass(frozen=True)
class Cell:
    x: Quantity
    y: Quantity


@dataclass(frozen=True)
class Mission:
    """`statement` is the file's, without its aborts from the flight and what only serves them."""

    problem: Proximity
    statement: dict[str, Any]
    abort: str
    flight: list[str]  # The modes that come before an abort.
    free: list[dict]  # The aborts at any time, each with its impulse.
    forced: list[dict]  # Aborts by which a flight is meant to end, whatever the time.
    possible: str | None  # The name of the added claim that the abort's invariant bars no abort.
    notes: list[str]  # What the map leaves out of the file or takes from it, as lines to be shown.

    @property
    def entry(self) -> str:
        """The mode in which an abort begins: `abort`, or an instant before it."""
        return str(self.free[0]["to"])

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
        at_the_end = [x | {"guard": [[clock, ">=", end]]} for x in self.free]
        added = self.free if aborts else [*at_the_end, *self.forced]
        return statement | {
            "initial": statement["initial"] | start,
            "modes": modes,
            "transitions": [*statement["transitions"], *added],
        }

    def as_given(self, cell: Cell, statement: dict[str, Any]) -> Proximity:
        """The problem of a statement from `until`, for the second opinion.

        All but its invariants and transitions come from the user's problem, not from its encoding.
        """
        given, stated = self.problem, from_statement(statement)
        modes = {
            name: replace(given.modes.get(name, mode), invariant=mode.invariant)
            for name, mode in stated.modes.items()
        }
        goals = _goals_of_flight(given, self.flight)
        claims = {name: claim for name, claim in given.claims.items() if name not in goals}
        return replace(
            given,
            initial=replace(given.initial, x=cell.x, y=cell.y),
            modes=modes,
            transitions=stated.transitions,
            claims={**stated.claims, **claims},
            arrival=stated.arrival,
        )


def mission(problem: Proximity, abort: str | None) -> Mission:
    statement = to_statement(problem)
    abort = _abort_mode(statement, abort)
    flight = _reached(statement, statement["initial"]["mode"], abort)
    if again := [name for name in _reached(statement, abort, abort) if name in flight]:
        raise InputError(
            f"the abort {quoted(abort)} leads back to {quoted(again[0])}; a map needs a final one"
        )
    schedule, kicks = Schedule(statement, abort), impulses(statement, abort, flight)
    modes, bars = _without_bars(statement, schedule, abort, flight)
    claims, goals = _without_goals(statement, _goals_of_flight(problem, flight))
    transitions = [
        x | {"from": sources}
        for x in statement["transitions"]
        if (sources := [m for m in x["from"] if x["to"] != abort or m not in flight])
    ]
    entry, possible = abort, None
    if needed := schedule.on_entry(modes[abort]["invariant"]):
        changed = {"tau", *(_CHANGED_BY_IMPULSE if any(kicks.values()) else ())}
        if any(schedule.names(x) & changed for x in needed):
            # The flight never has the state that the invariant sees. A mode of no duration has.
            entry = _unused(f"start of {abort}", modes)
            modes[entry] = {"invariant": [[["name", "tau"], "<=", "0"]]}
            transitions.append({"from": [entry], "to": abort, "guard": []})
        possible = _unused(f"invariant of {abort}", claims)
        closed = [[a, _CLOSED.get(x, x), b] for a, x, b in needed]
        claims[possible] = {"modes": flight if entry == abort else [entry], "always": closed}

    groups = {kick: [x for x in flight if kicks[x] == kick] for kick in kicks.values()}
    free = [_switch(sources, entry, [], kick) for kick, sources in groups.items()]
    forced = [
        _switch([name], entry, guard, kicks[name])
        for name in flight
        for guard in _forced(statement, schedule, abort, name)
    ]
    notes = [*_kept_notes(statement, free), *bars, *goals]
    derived = statement | {"modes": modes, "transitions": transitions, "claims": claims}
    return Mission(problem, derived, abort, flight, free, forced, possible, notes)


def _switch(sources: list[str], target: str, guard: list, kick: Impulse) -> dict[str, Any]:
    impulse = {"delta_v": [list(component) for component in kick]} if kick else {}
    return {"from": sources, "to": target, "guard": guard} | impulse


def _unused(name: str, taken: dict[str, Any]) -> str:
    return _unused(f"{name}'", taken) if name in taken else name


def _kept_notes(statement: dict[str, Any], free: list[dict]) -> list[str]:
    initial, notes = statement["initial"], []
    if "z" in initial:
        notes.append(f"Every cell starts with z = {in_metres(initial['z'])}, as in the file")
    for one in free if any("delta_v" in x for x in free) else ():
        impulse = impulse_text(one["delta_v"]) if "delta_v" in one else "no impulse"
        notes.append(f"An abort from {' or '.join(map(quoted, one['from']))} has {impulse}")
    return notes


def _without_bars(
    statement: dict[str, Any], schedule: Schedule, abort: str, flight: list[str]
) -> tuple[dict[str, Any], list[str]]:
    """The modes without the invariants that would bar aborts, and a note if there are any."""
    modes, changes = dict(statement["modes"]), []
    invariants = {name: schedule.invariant(name) for name in flight}
    invariants[abort] = _abort_invariant(statement, schedule, abort)
    for name, invariant in invariants.items():
        if dropped := condition_texts([x for x in modes[name]["invariant"] if x not in invariant]):
            changes.append(f"{' and '.join(dropped)} in {quoted(name)}")
        modes[name] = modes[name] | {"invariant": invariant}
    note = f"Invariants left out, as they would bar aborts: {'; '.join(changes)}"
    return modes, [note] if changes else []


def _goals_of_flight(problem: Proximity, flight: list[str]) -> list[str]:
    claims = problem.claims.items()
    return [k for k, x in claims if x.eventually is not None and set(x.modes) & set(flight)]


def _without_goals(statement: dict[str, Any], goals: list[str]) -> tuple[dict[str, Any], list[str]]:
    """The claims without the goals of the flight, and a note if there are any."""
    claims = statement["claims"]
    listed = ", ".join(map(quoted, goals))
    if len(goals) == len(claims):
        raise InputError(
            f"every claim ({listed}) is an eventually in a mode of the flight, which an abort "
            "gives up; a map needs an always, a never, or an eventually in the abort's modes alone"
        )
    note = f"Claims left out, as an abort gives up the goals of the flight: {listed}"
    return {k: x for k, x in claims.items() if k not in goals}, [note] if goals else []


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


def _abort_invariant(statement: dict[str, Any], schedule: Schedule, abort: str) -> list:
    """Only what may force the abort on to a further mode. The rest would bar or cut aborts."""
    if not any(abort in x["from"] for x in statement["transitions"]):
        return []
    kept = []
    for condition in statement["modes"][abort]["invariant"]:
        if schedule.names(condition) & FORCES:
            raise InputError(
                f"mode {quoted(abort)}: cannot tell which aborts {condition_texts([condition])[0]} "
                "bars; make it a claim instead of an invariant"
            )
        times = schedule.window([condition])
        if times.on_state or times.closes < float("inf"):
            kept.append(condition)
    return kept


def _forced(statement: dict[str, Any], schedule: Schedule, abort: str, name: str) -> list[list]:
    """A flight that meets the edge of an invariant is meant to abort there if the file's guard
    asks for such a state, or if the mode leads nowhere else. Returns the guards of such aborts."""
    exits = [x for x in statement["transitions"] if name in x["from"]]
    guards = [
        [part for part in x["guard"] if not schedule.is_on(CLOCKS, part)]
        for x in exits
        if x["to"] == abort
    ]
    last = all(x["to"] == abort for x in exits)
    forced: list[list] = []
    for left, relation, right in statement["modes"][name]["invariant"]:
        if not schedule.is_on(CLOCKS, edge := [left, _BEYOND[relation], right]):
            forced += [[edge]] if last else [[edge, *guard] for guard in guards if guard]
    return forced


def _reached(statement: dict[str, Any], start: str, avoided: str) -> list[str]:
    found = [start]
    for name in found:
        for transition in statement["transitions"]:
            if name in transition["from"] and transition["to"] not in (*found, avoided):
                found.append(transition["to"])
    return found
