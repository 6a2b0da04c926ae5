"""Sizes of states and of the errors that a step adds to them, by which steps are chosen."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from flint import arb_mat, fmpq

from interval_orbits.checker.core.affine import Affine, ball
from interval_orbits.checker.proximity.bundles import Bundle
from interval_orbits.checker.proximity.conditions import Values
from interval_orbits.checker.proximity.flow_step import Loop, Step
from interval_orbits.checker.proximity.fuel import mean
from interval_orbits.checker.proximity.lengths import length as vector_length
from interval_orbits.checker.proximity.plant import Claim, Plant
from interval_orbits.proximity.prover.separating_weights import Array

LEAST_SIZE = 0.02  # Of the start's. A state that closes on its setpoint counts as no smaller.
BESIDE_NOISE = 0.3  # A remainder of this share of the errors' acceleration is not worth a cure.
BESIDE_MASS = 1.5  # Likewise, of what the range of the mass leaves in doubt at an instant.
QUICK = 0.25  # A step of this many time constants is short enough for any clipping.


def floats(matrix: arb_mat) -> Array:
    return np.array(list(map(float, matrix.entries()))).reshape(matrix.nrows(), -1)


def names_fuel(plant: Plant, claims: Iterable[Claim]) -> bool:
    """True if the fuel matters to an invariant, to a guard or to one of these claims."""
    groups = [mode.invariant for mode in plant.modes.values()]
    groups += [exit.guard for exits in plant.exits.values() for exit in exits]
    groups += [group for claim in claims for group in (*claim.violations, claim.goal or [])]
    return any("fuel" in part.names for group in groups for part in group)


def caps_fuel(plant: Plant, claims: list[Claim]) -> bool:
    """True if the fuel matters, but only to claims that too much of it would break."""
    parts = [x for claim in claims for xs in claim.violations for x in xs if "fuel" in x.names]
    if names_fuel(plant, [claim for claim in claims if claim.goal]):
        return False
    return bool(parts) and all(x.normal[0].get(repr("fuel"), 0) > 0 for x in parts)


def _under_old_gain(bundle: Bundle) -> Values:
    is_due = bundle.mode.period is not None and bundle.held == 0
    return bundle.loop.values(bundle.states.forms(), bundle.age) if is_due else bundle.values()


class Scale:
    """Sizes of states, in which a velocity counts as the way that it makes in a typical time."""

    def __init__(self, plant: Plant) -> None:
        self.time = min(float(plant.horizon) / 4, 1 / float(plant.mean_motion))
        self.axes, self.count = plant.coordinates.axes, len(plant.coordinates.motion)
        self._plant = plant
        farthest = [float(max(-lo, hi)) for lo, hi in plant.initial]
        self.first = self.size(farthest)
        self.least = 0.0 if plant.plain else LEAST_SIZE * self.first

    def size(self, state: Any) -> float:
        sizes = [abs(float(x)) for x in state[: self.count]]
        return sum(sizes[: self.axes]) + self.time * sum(sizes[self.axes :])

    def width(self, side: Array) -> float:
        """The size of a side of the initial set. A share of the mass counts as a small share of
        the state, since the loop makes up for most of it."""
        of_mass = sum(abs(float(x)) for x in side[self.count :]) / float(self._plant.mass)
        return self.size(side) + of_mass * self.first / 4

    def damping(self, loop: Loop) -> float:
        """The mean rate at which the controller, if it is not clipped, damps a velocity."""
        gain = loop.controller.k0
        pull = sum(float(row[self.axes + k]) for k, row in enumerate(gain))
        return -pull / float(self._plant.mass) / self.axes

    def weights(self, loop: Loop) -> Array:
        """Of each position and velocity. A damped velocity makes less way, and weighs less."""
        damping = self.damping(loop)
        time = min(self.time, 1 / damping) if damping > 0 else self.time
        return np.repeat([1, time], self.axes)

    def measure(self, loop: Loop, state: Any) -> float:
        """The size of an error. Only a plain problem counts a damped velocity in full."""
        if self._plant.plain:
            return self.size(state)
        return float(self.weights(loop) @ np.abs(state[: self.count]))

    def offset(self, bundle: Bundle, centre: Array) -> Array:
        """How far each position and velocity is from the setpoint, or from the target if nearer."""
        centre = np.asarray(centre[: self.count])
        if bundle.mode.setpoint is None:
            return np.abs(centre)
        away = centre - [float(x) for x in bundle.mode.setpoint]
        return np.abs(min(centre, away, key=self.size))

    def added_error(self, bundle: Bundle, step: Step, length: fmpq, fineness: float = 1) -> float:
        """What the change of the remainder in a step adds to a set, as a share of its size. With
        a `fineness` below 1, less of it is excused by the errors."""
        if step.push is None or type(step.push[0]) is not Affine:
            return 0.0
        loop, own = bundle.loop, bundle.states.generators.ncols()
        changes = np.array(
            [sum(abs(float(x)) for x in w.slopes.entries()[own:]) for w in step.push]
        )
        if not loop.controller.varies:  # That of a gain is the same however short the step.
            changes += [float(w.centre.rad()) for w in step.push]
            changes = np.maximum(changes - self._by_doubtful_mass(bundle), 0)
        if self._plant.has_errors and loop.errors is None:
            noise = max(float(x.rad()) for x in loop.linear.noise())
            changes = np.maximum(changes - BESIDE_NOISE * fineness * noise, 0)
        is_quick = (
            float(length) * abs(self.damping(bundle.loop)) < QUICK
            and float(length) < self.time / 64
        )
        if loop.controller.limit is not None and loop.errors is None and is_quick:
            return 0.0
        total, axes = loop.linear.exponential(length).total, range(self.axes)
        added = [
            sum(float(total[k, self.axes + j].rad()) * changes[j] for j in axes)
            for k in range(self.count)
        ]
        # Not the sweep's size, which a step that is far too long inflates along with its error.
        ends = (self.offset(bundle, floats(x.centre)[:, 0]) for x in (bundle.states, step.end))
        sizes = sum(ends) / 2 + np.abs(floats(bundle.states.generators)).sum(axis=1)[: self.count]
        return self.measure(bundle.loop, added) / max(self.size(sizes), self.least, 1e-300)

    def _by_doubtful_mass(self, bundle: Bundle) -> Array:
        """The doubt of the force times that of 1 / m, with room to spare. No shorter step cures
        it, and many short ones would wrap the set."""
        values = bundle.values()
        if "mass" not in values or not bundle.loop.controller.thrusts:
            return np.zeros(self.axes)
        lightness = float(ball(1 / values["mass"]).rad())
        forces = [float(ball(values[name]).rad()) for name in self._plant.coordinates.force]
        return BESIDE_MASS * lightness * np.nan_to_num(forces)

    def sees_fuel(self, bundle: Bundle) -> bool:
        """False under a renewed gain in a plain problem, where no shorter step would help."""
        return not (self._plant.plain and bundle.loop.controller.varies)

    def fuel_error(
        self, bundle: Bundle, step: Step, after_it: Bundle, steps: float = math.inf
    ) -> float:
        """What a step adds to the radius of the fuel, as a share of what it uses. A step that uses
        little is held to what it would use at the mean rate so far or, unless the problem is
        plain, to an even share of the fuel so far among so many `steps`."""
        clock, fuel = self.count, self.count + 1
        before, after = bundle.states.centre[fuel, 0], step.end.centre[fuel, 0]
        time = float(step.end.centre[clock, 0] - bundle.states.centre[clock, 0])
        used = float(after - before) + time / float(self._plant.horizon) * float(after)
        if not self._plant.plain:
            span = min(float(self._plant.horizon), steps * time) if time > 0 else math.inf
            return self._excess_fuel(step, (bundle, after_it), float(after) / span)
        added, values = float(after.rad() - before.rad()), bundle.values()
        force = [ball(values[name]) for name in self._plant.coordinates.force]
        middle, spread = (
            math.hypot(*map(size, force)) for size in (float, lambda x: float(x.rad()))
        )
        if middle < 3 * spread:  # The forces point many ways, and no shorter step would cure that.
            added -= time * spread
        return added / used if used > 0 else 0.0

    def _excess_fuel(self, step: Step, ends: tuple[Bundle, Bundle], mean_rate: float) -> float:
        """Errors leave the force in doubt at any instant, so this counts only what a sweep adds."""
        if not ends[0].loop.controller.thrusts:
            return 0.0
        names = self._plant.coordinates.force
        sets = (step.values, ends[0].values(), _under_old_gain(ends[1]))
        during, first, last = (vector_length([values[x] for x in names]) for values in sets)
        at_ends = sum(float(ball(x).upper()) for x in (first, last)) / 2
        usual = at_ends + mean_rate
        return (float(ball(mean(during)).upper()) - at_ends) / usual if usual > 0 else 0.0
