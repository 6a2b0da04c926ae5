"""Show that no execution of a proximity problem stops before the horizon."""

from dataclasses import dataclass, field, replace
from typing import Any

from ..core.affine import ball
from ..core.strict_json import Invalid, choice, items, require
from ..symbolic.expression_bounds import value
from ..symbolic.expressions import NOUGHT
from ..symbolic.polyhedra import pick
from ..symbolic.rational_intervals import Span
from .bundles import Bundle, first_bundle, rises
from .condition_edges import contradicts, defined
from .conditions import Inequality, exclude
from .flow_step import Loop, Step
from .flowpipe import Flowpipe, entered
from .plant import Claim, Plant, Transition

WAY_LENGTHS = {"edge": 1, "exclude": 2, "switch": 3, "arrive": 2, "met": 2}
CLOCKS = {"t", "tau"}

Detour = tuple[str, int, str]  # A mode, a condition of its invariant, and the mode turned to.


def progress(
    pipe: Flowpipe, steps: Any, hints: Any, pursued: Claim | None = None
) -> tuple[bool, set[Detour]]:
    """Rule `progress`. Walk a cover, and require a way on from each edge of an invariant.

    Returns whether that way may be the arrival, at which an execution ends; and its detours. If a
    claim is `pursued`, its goal is a way on, and the arrival is none.
    """
    require(starts_inside(pipe.plant, pipe.loops), "a start may be outside its invariant")
    require(
        continuous(pipe.plant),
        "an invariant is on a force that may jump, as that of a gain that is renewed",
    )
    remaining, arrives = items(hints, "progress")[::-1], False
    detours: set[Detour] = set()
    for bundle, step in pipe.walk(steps):
        require(len(remaining) > 0, "a flow has no hints for its progress")
        edges = bundle.mode.invariant[:-1]
        ways = items(remaining.pop(), "the progress of a flow", len(edges))
        sweep = ways_from(pipe.loops, bundle, step, pipe.taken, pursued, detours)
        for edge, way in zip(edges, ways, strict=True):
            arrives |= sweep.at(edge).passes(edge, way)
    require(len(remaining) == 0, "hints for progress are left over")
    return arrives, detours


def is_detour(plant: Plant, edge: Inequality, exit: Transition) -> bool:
    """True for a transition that asks nothing of the state, such as an abort at any time, as the
    way on from an edge on the state, in a mode that has a transition to somewhere else."""
    asked = [*exit.guard, *plant.modes[exit.target].invariant]
    blind = all(part.names <= CLOCKS for part in asked)
    elsewhere = any(other.target != exit.target for other in plant.exits[exit.source])
    return blind and elsewhere and not edge.names <= CLOCKS


def starts_inside(plant: Plant, loops: dict[str, Loop]) -> bool:
    """True only if the whole initial set is in the first invariant. It may touch the edge."""
    values = first_bundle(plant, loops, plant.initial).values()
    sides = dict(zip(plant.coordinates.uncertain, plant.initial, strict=True))
    box = {x: Span(*sides.get(x, (NOUGHT, NOUGHT))) for x in plant.coordinates.names}

    def holds_exactly(part: Inequality) -> bool:
        try:
            return not part.has_force and value(part.g, box).lo >= 0
        except Invalid:
            return False

    return all(x.holds(values) or holds_exactly(x) for x in plant.modes[plant.start].invariant)


def continuous(plant: Plant) -> bool:
    """A renewed gain or a navigation error makes the force jump, and any invariant on it."""
    rough = (mode for mode in plant.modes.values() if mode.period or any(plant.navigation_error))
    return not any(part.has_force for mode in rough for part in mode.invariant)


@dataclass(frozen=True)
class WaysOn:
    """One sweep of a cover, with the transitions that the cover follows from it."""

    loops: dict[str, Loop]
    bundle: Bundle
    step: Step
    taken: list[Transition]
    detours: set[Detour] = field(default_factory=set)
    goal: list[Inequality] | None = None  # Of a claim, if to meet it here is a way on.
    may_arrive: bool = True

    def at(self, edge: Inequality) -> "WaysOn":
        """An edge that rule `watch` has added forces no execution to switch."""
        own = self.bundle.loop.plant.modes[self.bundle.mode.name].invariant
        return self if any(edge is x for x in own) else replace(self, taken=[])

    def facts(self, edge: Inequality) -> list[Inequality]:
        """What holds where this inequality of the invariant ends a flow before the horizon."""
        *invariant, horizon = self.bundle.mode.invariant
        return [*invariant, Inequality(horizon.g, strict=True), Inequality(("neg", edge.g))]

    def admits(self, exit: Transition) -> bool:
        """True only if the cover follows it, and it is open wherever its conditions hold."""
        plant = self.bundle.loop.plant
        if not (any(exit is x for x in self.taken) and defined(exit.known, self.step.values)):
            return False
        invariant = plant.modes[exit.target].invariant
        changing = [x for x in invariant if x.has_force or x.names & exit.changed]
        if not changing:
            return True
        state = self.step.swept
        if exit.changed:
            state = entered(plant, self.loops, exit, self.step).jumped(exit.impulse).states.forms()
        after = self.loops[exit.target].values(state)
        return all(x.holds(after) for x in changing)

    def is_last(self) -> bool:
        """True only in a mode without exits, where it is no fault to stop on arrival."""
        plant = self.bundle.loop.plant
        last = self.may_arrive and not plant.exits[self.bundle.mode.name]
        return last and defined([plant.goal], self.step.values)

    def passes(self, edge: Inequality, way: Any) -> bool:
        """Require that no execution stops on this edge. True if some may, on arrival."""
        g = ball(edge(self.step.values))
        require(g.is_finite(), "an invariant may be undefined")
        if way is None:
            require(g > 0, "an execution may reach the edge of its invariant")
        elif way == "rises":
            require(rises(edge, self.bundle.loop, self.step), "an edge is not proved to recede")
        else:
            return self.leads_on(edge, self.facts(edge), way)
        return False

    def leads_on(self, edge: Inequality | None, facts: list[Inequality], way: Any) -> bool:
        """Require that each state that meets the facts can switch, has arrived or has its goal."""
        rule = choice(items(way, "a way on")[0] if way else None, "a way on", WAY_LENGTHS)
        items(way, "a way on", WAY_LENGTHS[rule])
        plant, values = self.bundle.loop.plant, self.step.values
        if rule == "edge":
            require(
                bool(facts) and contradicts(facts[-1], facts[:-1], values),
                "conditions are not opposed",
            )
            return False
        if rule == "exclude":
            exclude(facts, way[1], values)
            return False
        if rule == "arrive":
            require(self.is_last(), "an arrival is not in a last mode, or may be undefined")
            self.leads_on(edge, [*facts, plant.goal.negated()], way[1])
            return True
        if rule == "met":
            counts = self.goal is not None and defined(self.goal, values)
            require(counts, "a goal is not sought here, or may be undefined")
            return self._all_or_another(edge, facts, self.goal or [], way[1])
        exit = pick(way[1], plant.exits[self.bundle.mode.name], "a transition")
        require(self.admits(exit), "a way on is not proved open, or is not followed")
        if edge is not None and is_detour(plant, edge, exit):
            self.detours.add((exit.source, edge.origin, exit.target))
        return self._all_or_another(edge, facts, exit.known, way[2])

    def _all_or_another(
        self, edge: Inequality | None, facts: list[Inequality], parts: list[Inequality], ways: Any
    ) -> bool:
        """Require that each of these conditions holds, or that there is a way on where it fails."""
        arrives = False
        for part, other in zip(parts, items(ways, "ways on", len(parts)), strict=True):
            if other is None:
                require(part.holds(self.step.values), "a condition of a way on may fail")
            else:
                arrives |= self.leads_on(edge, [*facts, part.negated()], other)
        return arrives


def ways_from(
    loops: dict[str, Loop],
    bundle: Bundle,
    step: Step,
    taken: list[Transition],
    pursued: Claim | None,
    detours: set[Detour],
) -> WaysOn:
    goal = pursued.goal if pursued and bundle.mode.name in pursued.modes else None
    return WaysOn(loops, bundle, step, taken, detours, goal, may_arrive=pursued is None)
