"""Claims that every execution meets a goal: covers that prove them, and witnesses against."""

from dataclasses import dataclass, field, replace
from typing import Any

from flint import arb

from ..core.affine import ball
from ..core.balls import ZERO
from ..core.strict_json import items, require, table
from ..symbolic.polyhedra import pick
from .bundles import Bundle
from .conditions import Inequality
from .flow_step import Loop, Step
from .flowpipe import Flowpipe, known
from .plant import Claim, Plant
from .progress import Detour, WaysOn, progress
from .stop_witness import stop
from .witness import Execution, replay


@dataclass
class Pursuit(Flowpipe):
    """Walks a cover of its one claim, in which each execution is followed until it has met the
    goal. All of them have done so by the time `met_by`."""

    met_by: arb = ZERO
    detours: set[Detour] = field(default_factory=set)

    def _successors(self, bundle: Bundle, step: Any) -> list[Bundle]:
        claim, rule = self.plant.claims[self.claims[0]], items(step, "a step")[:1]
        if rule == ["met"]:
            require_met(self.loops, bundle, claim, [], items(step, "a step", 2)[1])
            return []
        if rule == ["watch"]:
            return [watching(self.loops, bundle, claim, *items(step, "a step", 3)[1:])]
        successors = super()._successors(bundle, step)
        if rule == ["flow"]:
            clock = ball(self.latest.values["t"])
            require(clock < self.plant.horizon, "an execution may run out of time before its goal")
            self.met_by = self.met_by.max(clock.upper())
        return successors


def pursue(plant: Plant, loops: dict[str, Loop], name: str, cover: dict) -> Pursuit:
    """Rule `eventually`."""
    require("progress" in cover, "executions may stop before their goal")
    pursuit = Pursuit(plant, loops, [name])
    _, pursuit.detours = progress(pursuit, cover["steps"], cover["progress"], plant.claims[name])
    return pursuit


def goal_counts(bundle: Bundle, claim: Claim) -> bool:
    """True only if each execution is, or at this instant was, in one of the claim's modes with the
    state that it has in the bundle. The force of the mode before is not known."""
    entry = bundle.entry
    if bundle.mode.name in claim.modes and not bundle.jump_due:
        return True
    if entry is None or any(part.has_force for part in claim.goal or ()):
        return False
    return entry.source in claim.modes and (bundle.jump_due or not entry.changed)


def at_instant(loops: dict[str, Loop], bundle: Bundle, claim: Claim) -> WaysOn:
    """The bundle as a sweep of no length, from which the only way on is to have met the goal."""
    now = Step(bundle.states.forms(), bundle.values(), bundle.states, None)
    goal = claim.goal if goal_counts(bundle, claim) else None
    return WaysOn(loops, bundle, now, [], goal=goal, may_arrive=False)


def require_met(
    loops: dict[str, Loop], bundle: Bundle, claim: Claim, facts: list[Inequality], way: Any
) -> None:
    """Rule `met`. Each execution of the bundle that meets these facts meets the goal now."""
    at_instant(loops, bundle, claim).leads_on(None, [*known(bundle), *facts], way)


def watching(loops: dict[str, Loop], bundle: Bundle, claim: Claim, index: Any, way: Any) -> Bundle:
    """Rule `watch`. Follow the executions only until one inequality of the goal first holds. Its
    opposite becomes an edge, from which `progress` allows no way on but to have met the goal."""
    part = pick(index, claim.goal or [], "a condition of the goal")
    in_mode = bundle.mode.name in claim.modes and not bundle.jump_due
    require(in_mode and not part.has_force, "a watch is in the wrong mode, or on the force")
    reached = Inequality(part.g)
    require_met(loops, bundle, claim, [reached], way)
    *edges, horizon = bundle.mode.invariant
    invariant = [*edges, Inequality(("neg", part.g)), horizon]
    return replace(bundle, mode=replace(bundle.mode, invariant=invariant))


def follow_past_goal(plant: Plant, loops: dict[str, Loop], claim: Claim, witness: Any) -> Execution:
    """Rule `miss`. An execution that never meets the goal, and lasts to the horizon or stops."""
    ending = (
        ("outlasts",) if isinstance(witness, dict) and "outlasts" in witness else ("within", "edge")
    )
    execution = replay(
        plant, loops, table(witness, "a witness", ("initial", "steps", *ending)), claim
    )
    if "outlasts" in witness:
        return outlast(execution, witness["outlasts"])
    return stop_short(execution, witness["within"], witness["edge"])


def outlast(execution: Execution, duration: Any) -> Execution:
    """The execution reaches the horizon within one more step."""
    bundle = execution.bundle
    execution.require_inside()
    step, later = bundle.flow(duration)
    *edges, horizon = bundle.mode.invariant
    require(ball(horizon(later.values())) <= 0, "an execution is not proved to reach the horizon")
    execution.require_kept(edges, step, [horizon])
    return replace(execution, ends_in=step.values)


def stop_short(execution: Execution, duration: Any, edge: Any) -> Execution:
    """The execution stops within one more step, and no last switch takes it to its goal."""
    end = stop(execution, duration, edge)
    execution.require_missed(end.values, [end.edge])
    claim = execution.missed
    if claim is not None and any(name in claim.modes for name in end.others):
        parts = (x for x in claim.goal or () if not x.has_force)
        require(any(ball(x(end.values)) < 0 for x in parts), "a last switch may meet the goal")
    return replace(execution, ends_in=end.values)
