"""Rehearse a suspect in floating point, at a small share of the cost of a rigorous flight."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from interval_orbits.base.errors import InputError
from interval_orbits.checker.proximity.conditions import Inequality
from interval_orbits.checker.proximity.flow_step import Loop
from interval_orbits.checker.proximity.plant import Mode, Plant, Transition
from interval_orbits.proximity.prover.refute.flight import Schedule
from interval_orbits.proximity.prover.refute.float_motion import (
    FUEL,
    TAU,
    Motion,
    T,
    renewed_gain,
    value,
)
from interval_orbits.proximity.prover.separating_weights import Array
from interval_orbits.proximity.prover.traced import Suspect

BLOCK = 64, 512  # The fewest and the most steps that are taken at once.
SAME_INSTANT = 0.02  # Of a step. Two ways to write one edge may be so far apart.
MORE_SWITCHES = 40  # Than the suspect has.


@dataclass(frozen=True)
class Stretch:
    """Steps under one gain and one clipping, of which the last may be cut short. If a transition
    follows, it is the `switch` of that number; an `edge` sets the time of the end."""

    motion: Motion
    clipping: Array
    states: Array
    errors: Array  # From each state on.
    edge: Inequality | None = None
    switch: int | None = None

    @cached_property
    def names(self) -> dict[str, Array]:
        return self.motion.names(self.states, self.errors)

    def until(self, place: float, edge: Inequality | None = None) -> "Stretch":
        """Only so many steps, which need not be a whole number."""
        k = min(int(place), len(self.states) - 2)
        end = self.states[k] + (place - k) * (self.states[k + 1] - self.states[k])
        states, errors = np.vstack([self.states[: k + 1], end]), self.errors[[*range(k + 1), k]]
        return Stretch(self.motion, self.clipping, states, errors, edge)

    def spans(self, parts: list[Inequality]) -> tuple[Array, Array]:
        """For each inequality and step, the first and the last share of it at which that holds."""
        g = np.array([value(x.g, self.names) + 0 * self.states[:, T] for x in parts])
        before, after = g[:, :-1], g[:, 1:]
        root = before / (before - after)
        first = np.where(before >= 0, 0, np.where(after > before, root, np.inf))
        return first, np.where(after >= 0, 1, np.where(after < before, root, -np.inf))


@dataclass(frozen=True)
class Run:
    """Its `suspect` has the path that was flown. The switches came at these `times`."""

    suspect: Suspect
    schedule: Schedule | None
    stretches: list[Stretch]
    times: list[float]

    @cached_property
    def names(self) -> dict[str, Array]:
        """At each state of each stretch."""
        each = [x.names for x in self.stretches]
        return {name: np.concatenate([x[name] for x in each]) for name in each[0]}

    @cached_property
    def errors(self) -> Array:
        return np.vstack([x.errors for x in self.stretches])

    def at_states(self, by_stretch: list) -> Array:
        return np.repeat(by_stretch, [len(x.states) for x in self.stretches])

    @cached_property
    def switches_before(self) -> Array:
        return self.at_states(
            [*np.cumsum([0, *(x.switch is not None for x in self.stretches)])][:-1]
        )


class Rehearsal:
    """Like a `Flight`, it takes each transition as near to the suspect's time as it can. Off that
    path it switches only where it must."""

    def __init__(self, plant: Plant, loops: dict[str, Loop]) -> None:
        self._plant, self._loops, self._horizon = plant, loops, float(plant.horizon)
        self._motions: dict[tuple[str, float], Motion] = {}

    def run(self, suspect: Suspect, schedule: Schedule | None, held: bool = False) -> Run:
        """If it is `held`, it stays in the last mode of the path until the suspect's time, whatever
        the invariant. It has no stretch if the first gain cannot be designed."""
        plant, count = self._plant, len(self._plant.coordinates.motion)
        origin, planned = [*suspect.origin[: len(plant.initial)]], [*suspect.switches(plant)]
        mass = origin[count] if len(origin) > count else float(plant.mass)
        mode, state = plant.start, np.append(origin[:count], [0, 0, 0])
        stretches: list[Stretch] = []
        path: list[int] = []
        times: list[float] = []
        while len(path) < len(suspect.path) + MORE_SWITCHES:
            exits = plant.exits[mode]
            index, place, impulse = planned.pop(0) if planned else (None, 0, slice(0))
            wish = self._horizon if index is None else suspect.origin[place]
            end = suspect.when if held and index is None else None
            wanted = None if index is None else exits[index]
            leg, taken = self._leg(plant.modes[mode], state, mass, schedule, (wanted, wish), end)
            if taken is None:
                stretches += leg
                break
            delta_v = suspect.origin[impulse]
            if taken is not wanted:
                planned, wish = [], self._horizon
                delta_v = np.array([float(lo + hi) / 2 for lo, hi in taken.impulse or ()])
            stretches += [*leg[:-1], replace(leg[-1], switch=len(path))]
            mode, state = taken.target, leg[-1].states[-1].copy()
            path.append(next(k for k, x in enumerate(exits) if x is taken))
            origin += [wish, *delta_v]
            times.append(state[T])
            state[count // 2 : count // 2 + len(delta_v)] += delta_v
            state[FUEL], state[TAU] = state[FUEL] + mass * np.linalg.norm(delta_v), 0
        return Run(Suspect(np.array(origin), tuple(path), suspect.when), schedule, stretches, times)

    def stops(self, suspect: Suspect, schedule: Schedule | None) -> bool:
        """True if it finds no way on from the edge of an invariant."""
        with np.errstate(all="ignore"):
            stretches = self.run(suspect, schedule).stretches
        return not stretches or (stretches[-1].edge is not None and stretches[-1].switch is None)

    def side_that_delays(self, box: Array, suspect: Suspect) -> int | None:
        """The side of a box of starts, given as its centre and then its generators, that most
        spreads the times of a suspect's switches."""
        delays = np.zeros(len(box))
        for side, width in enumerate(np.diag(np.abs(box[:, 1:]).sum(axis=1))):
            origins = (
                np.append(box[:, 0] + x, suspect.origin[len(box) :]) for x in (-width, width)
            )
            with np.errstate(all="ignore"):
                times = [self.run(replace(suspect, origin=x), None).times for x in origins]
            delays[side] = sum(abs(a - b) for a, b in zip(*times, strict=False))
        return int(delays.argmax()) if delays.any() else None

    def _motion(self, mode: Mode, state: Array, mass: float) -> Motion:
        if (mode.name, mass) not in self._motions:
            gain = np.nan_to_num(np.array(self._loops[mode.name].controller.k0, dtype=float))
            self._motions[mode.name, mass] = Motion(self._plant, mode, gain, mass)
        fixed = self._motions[mode.name, mass]
        if mode.period is None:
            return fixed
        names = fixed.names(state, np.zeros(3 * fixed.axes))
        return Motion(self._plant, mode, renewed_gain(self._plant, mode, names), mass)

    def _leg(
        self,
        mode: Mode,
        state: Array,
        mass: float,
        schedule: Schedule | None,
        plan: tuple[Transition | None, float],
        end: float | None,
    ) -> tuple[list[Stretch], Transition | None]:
        """One stay in a mode, and the transition that ends it. The `plan` is to take one at some
        time. With an `end`, only that time ends it."""
        leg: list[Stretch] = []
        renewal, block, (wanted, wish) = state[T], 2 * BLOCK[0], plan
        invariant = mode.invariant[:-1] if end is None else []
        end = self._horizon if end is None else end
        last_chance: tuple[int, float, Inequality] | None = None
        while True:
            if state[T] >= renewal - 1e-9 * self._horizon:
                try:
                    motion = self._motion(mode, state, mass)
                except (InputError, np.linalg.LinAlgError):
                    return leg, None
                renewal += float(mode.period or np.inf)
            left = max(min(renewal, end) - state[T], 0) / motion.step
            times = state[T] + motion.step * (np.arange(min(block, int(left) + 1) + 1) + 0.5)
            errors = np.zeros((len(times), 3 * motion.axes))
            if schedule is not None:
                errors = schedule.shares[(np.searchsorted(schedule.times, times) - 1).clip(0)]
            states, clipping = motion.flow(state, errors)
            if not np.isfinite(states[-1]).all():
                return leg, None
            stretch = Stretch(motion, clipping, states, errors[: len(states)])
            place, edge = min(_leaving(stretch, invariant), (left, None), key=lambda x: x[0])
            if wanted is not None and (found := _opening(stretch, wanted, place, wish)):
                if found[0]:
                    return [*leg, stretch.until(*found[1:])], wanted
                last_chance = len(leg), found[1], found[2]
            leg.append(stretch)
            if place < len(states) - 1:
                if edge is not None or renewal > end:
                    break
                leg[-1] = stretch.until(place)
            state, block = leg[-1].states[-1], int(np.clip(4 * len(states), *BLOCK))
        if last_chance is not None:
            k, place, edge = last_chance
            return [*leg[:k], leg[k].until(place, edge)], wanted
        time = stretch.states[0, T] + place * motion.step
        exits = self._plant.exits[mode.name] if edge is not None else []
        forced = (
            x for x in exits if (at := _opening(stretch, x, place, time)) and at[1] > place - 1
        )
        return [*leg[:-1], stretch.until(place, edge)], next(forced, None)


def _leaving(stretch: Stretch, invariant: list[Inequality]) -> tuple[float, Inequality | None]:
    """After how many steps the stretch leaves an invariant, and by which edge."""
    if invariant:
        last = stretch.spans(invariant)[1]
        if (outside := last.min(axis=0) < 1).any():
            k = int(outside.argmax())
            return k + max(last[:, k].min(), 0), invariant[int(last[:, k].argmin())]
    return np.inf, None


def _opening(stretch: Stretch, exit: Transition, most: float, wish: float) -> tuple | None:
    """True and the first place from the time `wish` on at which a transition is open, within the
    `most` steps; or else False and the last. Then the edge that is there, if one is."""
    firsts, lasts = (x[:, : int(most) + 1] for x in stretch.spans(exit.known))
    steps = np.arange(firsts.shape[1])
    first, last = steps + firsts.max(axis=0), np.minimum(steps + lasts.min(axis=0), most)
    is_open = first <= last + SAME_INSTANT
    if not is_open.any():
        return None
    wished = (wish - stretch.states[0, T]) / stretch.motion.step
    if (in_time := is_open & (last >= wished)).any():
        k = int(in_time.argmax())
        on_edge = first[k] > max(wished, k)
        edge = exit.known[int(firsts[:, k].argmax())] if on_edge else None
        return True, max(first[k], wished), edge
    k = int(np.flatnonzero(is_open)[-1])
    return False, max(last[k], 0), exit.known[int(lasts[:, k].argmin())]
