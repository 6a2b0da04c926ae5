"""The chaser's motion under one gain, in floating point and many steps at a time.

A row of `states` has the position, the velocity, t, the fuel and tau. A row of `errors` has the
disturbance and then the navigation error, as shares of their bounds.
"""

from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np
from flint import arb_mat

from interval_orbits.checker.proximity.gains.riccati import PAIRS
from interval_orbits.checker.proximity.motion.dynamics import free_motion
from interval_orbits.checker.proximity.plant import Mode, Plant
from interval_orbits.checker.symbolic.expressions import Expression
from interval_orbits.proximity.prover.riccati_hints import riccati_hint
from interval_orbits.proximity.prover.scale import floats
from interval_orbits.proximity.prover.separating_weights import Array

T, FUEL, TAU = -3, -2, -1
ORBIT_STEP, LOOP_STEP = 0.02, 0.1  # Radians of the orbit, and of the loop's fastest motion.
STEPS = 600, 20000  # The fewest and the most in the horizon.
MOST_ROUNDS = 8  # In which gravity and the states are made to agree,
SETTLED = 1e-6  # to within this share of its linear part.
_OPERATIONS = {"+": "add", "*": "multiply", "/": "divide", "^": "power"}
_OPERATIONS |= {"neg": "negative", "atan": "arctan"}


def value(expression: Expression, names: Mapping[str, Array]) -> Any:
    if type(expression) is str:
        return names[expression]
    if type(expression) is not tuple:
        return float(expression)
    if expression[0] == "pi":
        return np.pi
    operation = getattr(np, _OPERATIONS.get(expression[0]) or expression[0])
    operands = [value(x, names) for x in expression[1:]]
    return operation(*operands) if operation.nin == 1 else reduce(operation, operands)


def recurrence(rows: Array, matrix: Array) -> Array:
    """Each row plus the result before it times the matrix, in as many products as doublings."""
    rows, reach = rows.copy(), 1
    while reach < len(rows):
        rows[reach:] += rows[:-reach] @ matrix
        matrix, reach = matrix @ matrix, 2 * reach
    return rows


def renewed_gain(plant: Plant, mode: Mode, names: Mapping[str, Array]) -> Array:
    q = [float(value(x, names)) for x in mode.state_weights or ()]
    axes, mass, r = len(q) // 2, float(plant.mass), np.array(mode.force_weights, dtype=float)
    p, gain = np.zeros((4, 4)), np.zeros((axes, 2 * axes))
    for (i, j), entry in zip(PAIRS, riccati_hint(plant, mode, q), strict=True):
        p[i, j] = p[j, i] = entry
    gain[:2, [0, 1, axes, axes + 1]] = -p[2:] / (mass * r[:2, None])
    if axes == 3:  # The regulator of an oscillator.
        square, cost = float(plant.mean_motion) ** 2, r[2] * mass**2
        stiffness = np.sqrt(square**2 + q[2] / cost) - square
        gain[2, [2, 5]] = -mass * stiffness, -mass * np.sqrt(2 * stiffness + q[5] / cost)
    return gain


class Motion:
    """A `clipping` has, for each force, the sign of the limit that holds it, or else 0."""

    def __init__(self, plant: Plant, mode: Mode, gain: Array, mass: float) -> None:
        self.mode, self.gain, self.mass = mode, gain, mass
        self._own, self.axes = plant.coordinates, plant.coordinates.axes
        self._n, self._radius = float(plant.mean_motion), plant.radius
        self._free = floats(free_motion(plant.mean_motion, self.axes))
        self._setpoint = np.array(mode.setpoint or [0] * 2 * self.axes, dtype=float)
        self._limit = np.inf if mode.force_limit is None else float(mode.force_limit)
        self.disturbance = float(plant.disturbance)
        self.by_error = gain * np.array(plant.navigation_error, dtype=float)  # Of each command.
        self._linear: dict[bytes, tuple[Array, Array]] = {}
        fastest = np.abs(np.linalg.eigvals(self._matrix(np.zeros(self.axes)))).max()
        longest, shortest = (float(plant.horizon) / count for count in STEPS)
        self.step = max(min(ORBIT_STEP / self._n, LOOP_STEP / fastest, longest), shortest)

    def _matrix(self, clipping: Array) -> Array:
        pull = self.gain * (clipping == 0)[:, None] / self.mass
        return self._free + np.vstack([0 * pull, pull])

    def linear(self, clipping: Array) -> tuple[Array, Array]:
        """What a step makes of the position and velocity, and of a steady acceleration."""
        if (key := clipping.tobytes()) not in self._linear:
            count = 2 * self.axes
            whole = np.zeros((3 * self.axes, 3 * self.axes))
            whole[:count] = np.hstack([self._matrix(clipping), np.eye(count)[:, self.axes :]])
            both = floats(arb_mat((whole * self.step).tolist()).exp())[:count]
            self._linear[key] = both[:, :count], both[:, count:]
        return self._linear[key]

    def _command(self, motion: Array, errors: Array) -> Array:
        return (motion - self._setpoint) @ self.gain.T + errors[..., self.axes :] @ self.by_error.T

    def force(self, states: Array, errors: Array) -> Array:
        return self._command(states[..., :T], errors).clip(-self._limit, self._limit)

    def clipping(self, motion: Array, errors: Array) -> Array:
        command = self._command(motion, errors)
        return (command > self._limit).astype(int) - (command < -self._limit)

    def names(self, states: Array, errors: Array) -> dict[str, Array]:
        columns = (*states.T, *self.force(states, errors).T)
        names = (*self._own.motion, "t", "fuel", "tau", *self._own.force)
        return dict(zip(names, columns, strict=True))

    def rates(self, state: Array, errors: Array) -> Array:
        """Near enough to tell what a switch that comes sooner would change."""
        force = self.force(state, errors)
        rates = np.append(self._free @ state[:T], [1, np.linalg.norm(force), 1])
        rates[self.axes : T] += force / self.mass + self.disturbance * errors[: self.axes]
        return rates

    def flow(self, state: Array, errors: Array) -> tuple[Array, Array]:
        """The states of a step for each row of errors but the last, or of fewer if the clipping
        changes; and that clipping."""
        clipping = self.clipping(state[:T], errors[0])
        onward, by_push = self.linear(clipping)
        force = self._command(0 * self._setpoint, errors[:-1])
        if clipping.any():
            force = np.where(clipping, np.copysign(self._limit, clipping), force)
        push = force / self.mass + self.disturbance * errors[:-1, : self.axes]
        motion = recurrence(np.vstack([state[:T], push @ by_push.T]), onward.T)
        beyond = np.zeros_like(push)
        for _ in range(0 if self._radius is None else MOST_ROUNDS):
            last, beyond = beyond, self._beyond_linear((motion[:-1] + motion[1:]) / 2)
            if np.abs(beyond - last).max() <= SETTLED * self._n**2 * np.abs(motion[:, 0]).max():
                break
            motion = recurrence(np.vstack([state[:T], (push + beyond) @ by_push.T]), onward.T)
        if self._limit < np.inf:
            changed = (self.clipping(motion, errors) != clipping).any(axis=1)
            motion = motion[: changed.argmax() + 1] if changed.any() else motion
        halfway = self._command((motion[:-1] + motion[1:]) / 2, errors[: len(motion) - 1])
        rate = np.linalg.norm(halfway.clip(-self._limit, self._limit), axis=1)
        elapsed = self.step * np.arange(len(motion))
        counters = np.column_stack([elapsed, np.append(0, self.step * rate.cumsum()), elapsed])
        return np.hstack([motion, state[T:] + counters]), clipping

    def _beyond_linear(self, motion: Array) -> Array:
        """The true gravity less the linear one, as in rule `remainder`."""
        radius, position = float(self._radius or 0), motion[:, : self.axes]
        stretch = (2 * position[:, 0] + (position**2).sum(axis=1) / radius) / radius
        weaker = -np.expm1(-1.5 * np.log1p(stretch))  # Than at the target, as a share.
        beyond = weaker[:, None] * position
        beyond[:, 0] += weaker * radius - 3 * position[:, 0]
        return self._n**2 * beyond
