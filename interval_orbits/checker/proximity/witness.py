"""Follow one execution of a proximity problem to an instant at which it breaks a claim."""

from dataclasses import dataclass, replace
from typing import Any

from flint import arb

from ..core.affine import ball
from ..core.strict_json import choice, items, rational, require, table
from ..symbolic.polyhedra import pick
from .bundles import Bundle, entering, first_bundle, rises
from .closed_loop import Errors
from .condition_edges import contradicts, defined, implied, on_edge
from .conditions import Inequality, Values
from .flow_step import Loop, Step
from .flowpipe import RESTATEMENTS, reshape
from .plant import Claim, Ends, Plant
from .zonotope import Zonotope, settled

STEP_LENGTHS = {"flow": 2, "switch": 2, "cross": 4, "jump": 2, "errors": 3, "settle": 2}
STEP_LENGTHS |= RESTATEMENTS


@dataclass(frozen=True)
class Execution:
    """A bundle that holds one true execution. `edge` is a condition whose g is exactly 0 now.

    If a claim is to be `missed`, no step may pass through its goal.
    """

    plant: Plant
    loops: dict[str, Loop]
    bundle: Bundle
    edge: Inequality | None = None
    events: tuple[tuple[list, str, arb], ...] = ()  # Each switch, jump or error, its mode and time.
    missed: Claim | None = None
    ends_in: Values | None = None  # A set that holds its last state, if that is not the bundle's.

    def last_state(self) -> Values:
        return self.bundle.values() if self.ends_in is None else self.ends_in

    def satisfies(self, parts: list[Inequality], values: Values) -> bool:
        return all(part.holds(values) or implied(part, self._zero(), values) for part in parts)

    def _zero(self) -> list[Inequality]:
        return [] if self.edge is None else on_edge(self.edge)

    def after(self, step: Any) -> "Execution":
        """The execution after one more step of its witness."""
        first = items(step, "a step")[0] if step else None
        rule = choice(first, "the rule of a step", STEP_LENGTHS)
        items(step, "a step", STEP_LENGTHS[rule])
        bundle = self.bundle
        if rule in RESTATEMENTS:
            return replace(self, bundle=reshape(bundle, step)[0])
        now = bundle.values()
        if rule == "settle":
            require(self.edge is not None, "an execution is not known to be on an edge")
            g = self._zero()[0](now)
            return replace(self, bundle=bundle.reshaped(settled(bundle.states.forms(), g, step[1])))
        if rule == "jump":
            return self._jump(step[1])._noting(step, now)
        if rule == "errors":
            require(bundle.entry is None, "errors have two values at the instant of a switch")
            return replace(self, bundle=bundle.under(self._errors(*step[1:])))._noting(step, now)
        self.require_inside()
        if rule == "switch":
            self.require_missed(now, self._zero())
            return self._switch(step[1], now, bundle.states)
        if rule == "cross":
            return self._cross(now, *step[1:])
        flow, later = bundle.flow(step[1])
        self.require_kept(bundle.mode.invariant, flow, [])
        return replace(self, bundle=later, edge=None)

    def _noting(self, step: list, values: Values) -> "Execution":
        return replace(
            self, events=(*self.events, (step, self.bundle.mode.name, ball(values["t"])))
        )

    def _errors(self, disturbance: Any, navigation: Any) -> Errors:
        plant = self.plant
        push = [rational(x) for x in items(disturbance, "a disturbance", plant.coordinates.axes)]
        require(sum(x * x for x in push) <= plant.disturbance**2, "a disturbance is too large")
        seen = _within(navigation, [(-x, x) for x in plant.navigation_error], "a navigation error")
        return Errors([arb(x) for x in push], [arb(x) for x, _ in seen])

    def _jump(self, impulse: Any) -> "Execution":
        entry = self.bundle.entry
        bundle = self.bundle.jumped(_within(impulse, self.bundle.impulse or [], "an impulse"))
        moved = entry is None or self.edge is None or self.edge.names & entry.changed
        return replace(self, bundle=bundle, edge=None if moved else self.edge)

    def _cross(self, now: Values, duration: Any, transition: Any, condition: Any) -> "Execution":
        """Flow to the first instant at which the g of a transition's condition is 0, and switch.
        By the intermediate value theorem there is one, and its state is in the sweep."""
        flow, later = self.bundle.flow(duration)
        exit = pick(transition, self.plant.exits[self.bundle.mode.name], "a transition")
        edge = pick(condition, exit.known, "a condition")
        before, beyond = ball(edge(now)), ball(edge(later.values()))
        changes_sign = before > 0 > beyond or before < 0 < beyond
        crosses = changes_sign and defined([edge], flow.values) and not edge.has_force
        require(crosses, "an execution is not proved to cross an edge")
        not_negative, not_positive = on_edge(edge)  # Until its first zero, g keeps its sign.
        so_far = [not_negative if before > 0 else not_positive]
        self.require_kept(self.bundle.mode.invariant, flow, so_far)
        return replace(self, edge=edge)._switch(transition, flow.values, Zonotope.of(flow.swept))

    def require_inside(self) -> None:
        bundle = self.bundle
        inside = not bundle.jump_due and self.satisfies(bundle.mode.invariant, bundle.values())
        require(inside, "an execution may be outside its invariant")

    def require_kept(self, parts: list[Inequality], flow: Step, facts: list[Inequality]) -> None:
        """Require that these parts of the invariant, which hold at the start, hold as long as the
        facts do, and that the goal is missed for so long."""
        for part in parts:
            kept = part.holds(flow.values) or implied(part, facts, flow.values)
            require(
                kept or rises(part, self.bundle.loop, flow), "an execution may leave its invariant"
            )
        self.require_missed(flow.values, facts)

    def require_missed(self, values: Values, facts: list[Inequality]) -> None:
        """Require that each state of the set that meets the facts misses the goal, if it must."""
        if self.missed is not None and self.bundle.mode.name in self.missed.modes:
            goal = self.missed.goal or ()
            fails = (ball(x(values)) < 0 or contradicts(x, facts, values) for x in goal)
            require(any(fails), "an execution may meet its goal")

    def _switch(self, index: Any, values: Values, states: Zonotope) -> "Execution":
        exit = pick(index, self.plant.exits[self.bundle.mode.name], "a transition")
        require(self.satisfies(exit.guard, values), "an execution is not proved to meet a guard")
        bundle, errors = entering(self.plant, self.loops, exit, states), self.bundle.loop.errors
        bundle = bundle if errors is None else bundle.under(errors)
        return replace(self, bundle=bundle)._noting(["switch"], values)

    def breaks(self, claim: Claim) -> bool:
        mode, now = self.bundle.mode, self.bundle.values()
        there = mode.name in claim.modes and not self.bundle.jump_due
        inside = there and self.satisfies(mode.invariant, now)
        return inside and any(self.satisfies(parts, now) for parts in claim.violations)


def _within(data: Any, box: list[Ends], what: str, where: str = "its range") -> list[Ends]:
    """An exact point of a box, as a box."""
    point = [rational(x) for x in items(data, what, len(box))]
    inside = all(lo <= x <= hi for x, (lo, hi) in zip(point, box, strict=True))
    require(inside, f"{what} is outside {where}")
    return [(x, x) for x in point]


def start_at(
    plant: Plant, loops: dict[str, Loop], state: Any, missed: Claim | None = None
) -> Execution:
    """With no errors, until a step gives some."""
    point = _within(state, plant.initial, "an initial state", "the initial set")
    bundle = first_bundle(plant, loops, point)
    if plant.has_errors:
        bundle = bundle.under(Errors.none(plant.coordinates.axes))
    return Execution(plant, loops, bundle, missed=missed)


def replay(
    plant: Plant, loops: dict[str, Loop], witness: dict, missed: Claim | None = None
) -> Execution:
    execution = start_at(plant, loops, witness["initial"], missed)
    for step in items(witness["steps"], "the steps of a witness"):
        execution = execution.after(step)
    return execution


def follow(plant: Plant, loops: dict[str, Loop], claim: Claim, witness: Any) -> Execution:
    """Rule `execution`."""
    execution = replay(plant, loops, table(witness, "a witness", ("initial", "steps")))
    require(execution.breaks(claim), "an execution is not proved to break its claim")
    return execution
