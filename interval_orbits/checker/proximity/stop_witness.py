"""Follow one execution of a proximity problem to a state from which no time can pass."""

from dataclasses import dataclass, replace
from typing import Any

from ..core.affine import ball
from ..core.strict_json import require, table
from ..symbolic.polyhedra import pick
from .bundles import Bundle, entering, rises
from .condition_edges import contradicts, defined, implied, on_edge
from .conditions import Inequality, Values
from .flow_step import Loop, Step
from .plant import Plant
from .witness import Execution, replay
from .zonotope import Zonotope


@dataclass(frozen=True)
class Stop:
    """The execution stops within the set `values`, on the `edge` of its invariant."""

    execution: Execution
    edge: Inequality
    values: Values
    others: tuple[str, ...]  # Modes to which it may still switch, to no avail.


def follow_to_stop(plant: Plant, loops: dict[str, Loop], witness: Any) -> Stop:
    table(witness, "a stop", ("initial", "steps", "within", "edge"))
    return stop(replay(plant, loops, witness), witness["within"], witness["edge"])


def stop(execution: Execution, duration: Any, index: Any) -> Stop:
    """Rule `stop`. An inequality of the invariant ends the flow, and no switch lets it go on."""
    bundle = execution.bundle
    *invariant, horizon = bundle.mode.invariant
    edge = pick(index, invariant, "an edge")
    execution.require_inside()
    step, later = bundle.flow(duration)
    # 1. The flow ends within the step, before the horizon.
    ends = defined([edge], step.values) and ball(edge(later.values())) < 0
    require(ends, "a flow is not proved to end")
    require(ball(horizon(step.values)) > 0, "a stop is not proved to be before the horizon")
    # 2. It ends where the g of this edge is 0.
    for part in invariant:
        kept = part.holds(step.values) or implied(part, [edge], step.values)
        require(kept or rises(part, bundle.loop, step), "a flow may end on another edge")
    # 3. Each switch from there is impossible, or leads to a dead mode.
    others = _dead_ends(execution, edge, step, duration)
    return Stop(execution, edge, step.values, others)


def _dead_ends(execution: Execution, edge: Inequality, step: Step, h: Any) -> tuple[str, ...]:
    """Require that time can pass in no mode that switches may lead to from the stop."""
    plant, own = execution.plant, execution.bundle.mode
    zero = [] if edge.has_force else on_edge(edge)  # The force differs from mode to mode.

    def fails(part: Inequality, values: Values) -> bool:
        return ball(part(values)) < 0 or contradicts(part, zero, step.values)

    # A renewed gain changes on entry, so a return to such a mode is a new case.
    seen = [] if own.period else [own.name]
    pending = [(own.name, step.values)]
    while pending:
        source, values = pending.pop()
        for exit in plant.exits[source]:
            if any(fails(part, values) for part in exit.known):
                continue
            mode, loop = plant.modes[exit.target], execution.loops[exit.target]
            if exit.impulse or exit.target in plant.timed:  # It leads to another state.
                before = entering(plant, execution.loops, exit, Zonotope.of(step.swept))
                after = before.jumped(exit.impulse).values()
                barred = any(ball(part(after)) < 0 for part in mode.invariant)
                require(barred, "an execution may go on after a jump")
                continue
            if exit.target in seen:
                continue
            onward, _ = Bundle(mode, loop, Zonotope.of(step.swept)).flow(h)
            falls_at_once = (
                fails(replace(part, strict=True), onward.values)
                and rises(part.negated(), loop, onward)
                for part in mode.invariant
            )
            barred = any(ball(part(onward.values)) < 0 for part in mode.invariant)
            require(barred or any(falls_at_once), "an execution may go on in another mode")
            if not barred:
                seen.append(exit.target)
                pending.append((exit.target, onward.values))
    return tuple(name for name in seen if name != own.name)
