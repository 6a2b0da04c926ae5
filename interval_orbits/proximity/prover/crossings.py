"""Hand the executions that take a transition over to their new mode, in as few bundles as fit."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.proximity.flow_step import Loop
from interval_orbits.checker.proximity.flowpipe import entered
from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.proximity.prover.branches import Branch
from interval_orbits.proximity.prover.open_claims import Stuck
from interval_orbits.proximity.prover.scale import Scale
from interval_orbits.proximity.prover.separating_weights import Lines, separate
from interval_orbits.proximity.prover.sets import zonotope_reshaping as shapes
from interval_orbits.proximity.prover.sets.joining import Group, sides_of_surface
from interval_orbits.proximity.prover.step_attempts import Attempt, Stepper
from interval_orbits.proximity.prover.traced import Traced


class Entry(NamedTuple):
    """A bundle that has left a branch. If it `forks`, the same crossing leaves others too."""

    branch: Branch
    traced: Traced
    forks: bool


def recorded(steps: list[list], how: Callable, traced: Traced, *arguments: object) -> Traced:
    """Reshape a bundle, if `how` finds a way, and add that to the steps."""
    try:
        found = how(traced, *arguments)
    except Invalid as error:
        raise Stuck(f"the reachable set grows without bound: {error}") from None
    if found is None:
        return traced
    steps.append(found[0])
    return found[1]


class Crossings:
    """Adds to the `steps` of a cover."""

    def __init__(
        self, plant: Plant, loops: dict[str, Loop], stepper: Stepper, steps: list[list]
    ) -> None:
        self._plant, self._loops, self._scale = plant, loops, Scale(plant)
        self._stepper, self._steps = stepper, steps

    def enter(self, branch: Branch, index: int) -> Entry | None:
        """The executions that take a transition during a step. Where the set crosses a guard in
        several steps, they are parked with those of the others."""
        parent, attempt = branch.traced, branch.latest
        assert attempt is not None
        exit = self._plant.exits[parent.bundle.mode.name][index]
        bundle = entered(self._plant, self._loops, exit, attempt.step)
        traced = parent.entering(bundle, attempt.step, index)
        goes_on = not attempt.is_open and not separate(exit.known, Lines(attempt.after.values()))
        group, first = branch.parked.get(index, (None, branch))
        if group is None and goes_on:
            sides = sides_of_surface(bundle) if exit.impulse and attempt.in_cycle else None
            group = Group(len(self._steps), attempt.lines.size // 2, sides=sides)
        if group is not None and group.sides:
            group = group.with_slice(traced)
            self._steps += group.cuts[-1]
        else:
            # Errors spread a slow crossing, and to solve for its time would spread that far more.
            traced = self._cut(traced, attempt, by_time=not (self._plant.has_errors and group))
            if group is None:
                return Entry(branch, traced, forks=False)
            tolerance = self._stepper.tolerance
            if attempt.is_open or not group.admits(traced, self._scale, tolerance):
                branch.parked[index] = replace(group, full=True), first
                return Entry(branch, traced, forks=True)
            group = replace(group, members=(*group.members, traced))
        self._steps.append(["park", group.label])
        branch.parked[index] = group, first
        return None

    def resume(self, branch: Branch, every: bool) -> Entry | None:
        """One group that no more will join, if there is such a group."""
        bundle = branch.traced.bundle
        for index, (group, first) in branch.parked.items():
            exit = self._plant.exits[bundle.mode.name][index]
            if every or group.full or separate(exit.known, Lines(bundle.values())):
                del branch.parked[index]
                step, traced = group.resumed(self._loops, self._scale)
                self._steps.append(step)
                return Entry(first, traced, group.full)
        return None

    def _cut(self, traced: Traced, attempt: Attempt, by_time: bool) -> Traced:
        """Cut a sweep that has entered a mode down to what is known of it, by rule `tighten`."""
        time_symbol = attempt.lines.size // 2 if by_time else None
        for condition in shapes.cutting_order(traced.bundle, by_horizon=not attempt.in_cycle):
            tightened = recorded(self._steps, shapes.tightened, traced, condition, time_symbol)
            if tightened is not traced:  # The symbol that the cut adds takes the place of time.
                traced, time_symbol = tightened, tightened.origin.shape[1] - 2 if by_time else None
        return traced
