"""How a weighted sum of one g along a rehearsal changes with each of its inputs.

The adjoint p holds the slopes by the state, and runs back along the stretches.
"""

import numpy as np

from interval_orbits.checker.proximity.conditions import Inequality
from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.proximity.prover.refute.float_motion import FUEL, TAU, T, recurrence, value
from interval_orbits.proximity.prover.refute.rehearsal import Run, Stretch
from interval_orbits.proximity.prover.separating_weights import Array

NUDGE = 1e-7  # Of a coordinate's greatest size, for a difference quotient.


def slopes(plant: Plant, run: Run, part: Inequality, weights: Array) -> tuple[Array, Array]:
    """By the suspect's origin, and by the errors from each state on. Each state has a weight."""
    axes, direct = plant.coordinates.axes, np.zeros((len(weights), len(run.names)))
    rows = np.flatnonzero(weights)
    direct[rows] = _gradient(part, run.names, rows) * weights[rows, None]
    by_origin, by_errors = np.zeros(len(run.suspect.origin)), np.zeros((len(weights), 3 * axes))
    impulses = [impulse for _, _, impulse in run.suspect.switches(plant)]
    p, end, onward = np.zeros(2 * axes + 3), len(weights), 0.0
    for stretch in reversed(run.stretches):
        start, motion = end - len(stretch.states), stretch.motion
        if start <= rows[-1]:
            if stretch.switch is not None:
                p[TAU], place = 0, impulses[stretch.switch]
                if len(delta_v := run.suspect.origin[place]):
                    heading = delta_v / max(np.linalg.norm(delta_v), 1e-300)
                    by_origin[place] = p[axes:T] + p[FUEL] * motion.mass * heading
            p = _across(stretch, p, onward, direct[start:end], by_errors[start:end])
            onward = p @ motion.rates(stretch.states[0], stretch.errors[0])
        end = start
    by_origin[: 2 * axes] = p[:T]
    return np.nan_to_num(by_origin), np.nan_to_num(by_errors)


def _gradient(part: Inequality, names: dict[str, Array], rows: Array | list[int]) -> Array:
    """By each name, at these states."""
    at, found = {x: names[x][rows] for x in part.names}, np.zeros((len(rows), len(names)))
    for k, name in enumerate(names):
        if name in at:
            nudge = NUDGE * (np.abs(names[name]).max() or 1)
            up, down = (value(part.g, at | {name: at[name] + x}) for x in (nudge, -nudge))
            found[:, k] = (up - down) / (2 * nudge)
    return np.nan_to_num(found)


def _across(stretch: Stretch, p: Array, onward: float, direct: Array, by_errors: Array) -> Array:
    """Carry p back over a stretch, and fill in `by_errors`. `direct` has the slopes by the names
    of each state, and `onward` is the gain if all that follows begins sooner."""
    motion, axes, follows = stretch.motion, stretch.motion.axes, stretch.clipping == 0
    by_state, by_force = direct[:, :-axes].copy(), direct[:, -axes:] * follows
    by_state[-1] += p
    lengths = np.append(np.diff(stretch.states[:, T]), 0)
    if stretch.edge is not None:  # The end comes sooner or later as the state changes.
        normal = _gradient(stretch.edge, stretch.names, [-1])[0]
        normal[: 2 * axes] += normal[-axes:] * follows @ motion.gain
        rates = motion.rates(stretch.states[-1], stretch.errors[-1])
        if crossing := normal[:-axes] @ rates:
            by_state[-1] += normal[:-axes] * (onward - by_state[-1] @ rates) / crossing
    counters = by_state[::-1, T:].cumsum(axis=0)[::-1]
    if counters[:, FUEL].any():
        force = motion.force(stretch.states, stretch.errors)
        heading = force / np.maximum(np.linalg.norm(force, axis=1, keepdims=True), 1e-300)
        by_force += (np.append(counters[1:, FUEL], 0) * lengths)[:, None] * heading * follows
    sources = by_state[:, :T] + by_force @ motion.gain
    matrix, by_push = motion.linear(stretch.clipping)
    shares, last = lengths / motion.step, sources[-1]
    sources[-2] += last + shares[-2] * (last @ matrix - last)
    sources[:-1] = recurrence(sources[-2::-1], matrix)[::-1]
    by_acceleration = sources[1:] @ by_push * shares[:-1, None]
    by_force[:-1] += by_acceleration * follows / motion.mass
    by_errors[:-1, :axes] = by_acceleration * motion.disturbance
    by_errors[:, axes:] = by_force @ motion.by_error
    return np.append(sources[0], counters[0])
