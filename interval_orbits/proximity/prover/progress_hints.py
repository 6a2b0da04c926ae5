"""Find the hints which show that the executions in one sweep can go on."""

from dataclasses import dataclass
from typing import Any

from interval_orbits.checker.core.affine import ball
from interval_orbits.checker.proximity.bundles import rises
from interval_orbits.checker.proximity.condition_edges import contradicts, defined
from interval_orbits.checker.proximity.conditions import Inequality
from interval_orbits.checker.proximity.plant import Transition
from interval_orbits.checker.proximity.progress import WaysOn, is_detour
from interval_orbits.proximity.prover.separating_weights import Array, Lines, deepest, separate

MOST_CASES = 200  # For one edge of one sweep. Guards that overlap can make very many.


@dataclass(frozen=True)
class Blockage:
    """States of a sweep from which no way on was found. They meet all these inequalities."""

    sought: list[Inequality]  # Those that close the transitions, or else the edge itself.
    others: list[Inequality]

    def symbols(self, lines: Lines) -> Array:
        return deepest([*self.sought, *self.others], lines, len(self.sought))


def ways_on(sweep: WaysOn, lines: Lines) -> list | Blockage:
    """A hint for each inequality of the invariant but the horizon."""
    hints: list[Any] = []
    for edge in sweep.bundle.mode.invariant[:-1]:
        g = ball(edge(sweep.step.values))
        if g.is_finite() and g > 0:
            hints.append(None)
            continue
        search = _EdgeSearch(sweep.at(edge), lines, edge)
        if not g.is_finite() or (way := search.way()) is None:
            return search.blockage
        hints.append(way)
    return hints


class WaySearch:
    """For the states of a sweep that meet some facts."""

    def __init__(self, sweep: WaysOn, lines: Lines, facts: list[Inequality]) -> None:
        self._sweep, self._lines, self._facts, self._cases = sweep, lines, facts, 0
        self.blockage = Blockage(facts[-1:], facts[:-1])

    def without_switching(self) -> list | None:
        return self._from(self._facts, [], self._sweep.goal)

    def _impossible(self, facts: list[Inequality]) -> list | None:
        if contradicts(facts[-1], facts[:-1], self._sweep.step.values):
            return ["edge"]
        apart = separate(facts, self._lines)
        return ["exclude", apart.weights] if apart else None

    def _from(
        self, facts: list[Inequality], exits: list[Transition], goal: list[Inequality] | None = None
    ) -> list | None:
        self._cases += 1
        if found := self._impossible(facts):
            return found
        has_goal = goal is not None and defined(goal, self._sweep.step.values)
        if has_goal and (others := self._each(facts, goal or [], exits)) is not None:
            return ["met", others]
        for index, exit in enumerate(exits if self._cases < MOST_CASES else ()):
            # One that cannot be open here would only leave the same states to the next.
            if any(self._impossible([*facts, part]) for part in exit.guard):
                continue
            others = self._each(facts, exit.known, exits[index + 1 :])
            every = self._sweep.bundle.loop.plant.exits[exit.source]
            place = next(k for k, x in enumerate(every) if x is exit)
            return None if others is None else ["switch", place, others]
        if sought := facts[len(self._facts) :]:
            self.blockage = Blockage(sought, self._facts)
        return None

    def _each(
        self, facts: list[Inequality], parts: list[Inequality], later: list[Transition]
    ) -> list | None:
        """For each condition of a way on, another way from where it may fail."""
        others: list[Any] = []
        for part in parts:
            if part.holds(self._sweep.step.values):
                others.append(None)
            elif other := self._from([*facts, part.negated()], later):
                others.append(other)
            else:
                return None
        return others


class _EdgeSearch(WaySearch):
    def __init__(self, sweep: WaysOn, lines: Lines, edge: Inequality) -> None:
        super().__init__(sweep, lines, sweep.facts(edge))
        self._edge = edge

    def way(self) -> Any:
        sweep = self._sweep
        if rises(self._edge, sweep.bundle.loop, sweep.step):
            return "rises"
        exits = [x for x in sweep.taken if sweep.admits(x)]
        exits.sort(key=lambda x: is_detour(sweep.bundle.loop.plant, self._edge, x))
        found = self._from(self._facts, exits, sweep.goal)
        goal = sweep.bundle.loop.plant.goal
        if found is None and sweep.is_last():
            short = self._from([*self._facts, goal.negated()], exits)
            return short and ["arrive", short]
        return found
