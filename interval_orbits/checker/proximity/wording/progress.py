"""In words, whether the executions of a proximity problem last until the horizon."""

import math
from dataclasses import dataclass, field
from typing import Any

from flint import arb

from ...core.affine import ball
from ...core.balls import above, below
from ...core.report import between, quoted
from ..conditions import Values
from ..plant import Plant
from ..stop_witness import Stop
from ..witness import Execution

MOST_SWITCHES = 10  # That the words list.


@dataclass(frozen=True)
class Progress:
    """`status` is "proved", "arrival" (executions may end there, but nowhere else), "stops" or
    "unproved"."""

    status: str
    words: str
    example: str = ""
    details: dict[str, Any] = field(default_factory=dict)
    detours: tuple[str, ...] = ()  # A warning for each.

    def warning(self) -> str:
        return f"{self.words}, and no claim binds an execution once it has stopped{self.example}"


PROVED = Progress("proved", "no execution gets stuck before the horizon")
TO_ARRIVAL = Progress("arrival", "executions may stop on arrival, though nowhere else")
UNPROVED = Progress("unproved", "it was not proved that all executions reach the horizon")


def course(execution: Execution, values: Values, witness: dict) -> tuple[dict, str, str]:
    """An execution for the details; and in words, its start and switches, and its last state."""
    own = execution.plant.coordinates
    shown = [x for x in values if x != "mass"]
    state = {name: [below(ball(values[name])), above(ball(values[name]))] for name in shown}
    latest = above(arb(execution.plant.horizon))  # A last sweep may overshoot both ends of time.
    state["t"] = [min(max(t, 0.0), latest) for t in state["t"]]
    initial = dict(zip(own.uncertain, witness["initial"], strict=True))
    switches: list[dict] = []
    errors = []
    for (rule, *given), mode, time in execution.events:
        when = [below(time), above(time)]
        if rule == "switch":
            switches.append({"to": mode, "t": when})
        elif rule == "errors":
            errors.append({"t": when, "disturbance": given[0], "navigation_error": given[1]})
        elif given[0]:
            switches[-1]["delta_v"] = given[0]
    words = ["from " + ", ".join(f"{name} = {x}" for name, x in initial.items())]
    if errors:
        pieces = "one piece" if len(errors) == 1 else f"{len(errors)} pieces"
        words[0] += f", with errors that are constant in {pieces} (--json lists them)"
    words += _abridged([_switch_text(x) for x in switches])
    names = (
        "t",
        *own.motion,
        *(x for x in ("tau", "fuel") if x in state and _is_named(execution.plant, x)),
    )
    last = ", ".join(f"{x} = {between(state[x][0], state[x][1], '', 7)}" for x in names)
    bounds = {name: [x if math.isfinite(x) else None for x in ends] for name, ends in state.items()}
    found = {"initial": initial, "switches": switches, "state": bounds}
    return found | ({"errors": errors} if errors else {}), "; ".join(words), last


def _switch_text(switch: dict) -> str:
    impulse = f" with delta_v = ({', '.join(switch['delta_v'])})" if "delta_v" in switch else ""
    first, last = switch["t"]
    return f"to {quoted(switch['to'])} at t = {between(first, last, '', 8)}{impulse}"


def _abridged(switches: list[str]) -> list[str]:
    if len(switches) <= MOST_SWITCHES:
        return switches
    return [*switches[:3], f"{len(switches) - 6} more switches", *switches[-3:]]


def _is_named(plant: Plant, name: str) -> bool:
    groups = [x.invariant for x in plant.modes.values()]
    groups += [group for x in plant.claims.values() for group in (*x.violations, x.goal or [])]
    return any(name in part.names for group in groups for part in group)


def detour_warning(mode: str, edge: str, target: str) -> str:
    return (
        f"where the invariant {edge} of {quoted(mode)} ends, executions may have no way on but to "
        f"{quoted(target)}; one that does not switch there may stop, and no claim binds it then"
    )


def stopped(known: Progress, stop: Stop, witness: dict, edge: str) -> Progress:
    """What is known, with an execution that stops. `edge` is the condition that ends it."""
    found, way, last = course(stop.execution, stop.values, witness)
    mode, others = stop.execution.bundle.mode.name, " or ".join(map(quoted, stop.others))
    why = f"time cannot pass in {others} either" if others else "no transition is open"
    example = (
        f". One goes {way}; and stops in {quoted(mode)} at {last}, "
        f"where the invariant {edge} ends and {why}"
    )
    details = {"stop": found | {"mode": mode, "edge": edge}}
    if known.status == TO_ARRIVAL.status:
        return Progress(
            "arrival", f"executions stop on arrival{example}", "", details, known.detours
        )
    return Progress("stops", "some executions stop before the horizon", example, details)
