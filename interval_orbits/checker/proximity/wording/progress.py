"""In words, whether the executions of a proximity problem last until the horizon."""

from dataclasses import dataclass, field
from typing import Any

from ...core.affine import ball
from ...core.balls import above, below
from ...core.report import between, quoted
from ..conditions import STATE, Values
from ..stop_witness import Stop
from ..witness import Execution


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
    state = {name: [below(ball(x)), above(ball(x))] for name, x in values.items()}
    switches = [{"to": mode, "t": [below(t), above(t)]} for mode, t in execution.switches]
    initial = dict(zip(STATE, witness["initial"], strict=False))
    words = [
        "from " + ", ".join(f"{name} = {x}" for name, x in initial.items()),
        *(
            f"to {quoted(mode)} at t = {between(below(t), above(t), '', 8)}"
            for mode, t in execution.switches
        ),
    ]
    last = ", ".join(f"{x} = {between(state[x][0], state[x][1], '', 7)}" for x in ("t", *STATE[:4]))
    return {"initial": initial, "switches": switches, "state": state}, "; ".join(words), last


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
