"""Fly the package's proximity problems in the simulator: at random."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from proximity import simulator
from proximity.simulator import Errors

from interval_orbits.proximity.statement import to_statement

SLACK = 1e-6  # A simulated switch on the edge of a guard is this close to it.


def _expression(tree):
    if isinstance(tree, Fraction):
        return str(tree)
    return ["name", tree] if isinstance(tree, str) else [tree[0], *map(_expression, tree[1:])]


def stated(condition):
    return [_expression(condition.left), condition.relation, _expression(condition.right)]


def value(tree, names):
    return simulator.value(_expression(tree), names)


def room(condition, names):
    return simulator.room(stated(condition), names)


def least_room(conditions, names):
    return simulator.least_room(map(stated, conditions), names)


def margins(claim, names):
    """By how much a claim is kept: one row for each condition of `always`, or one for `never`."""
    if claim.never:
        return np.array([-least_room(claim.never, names)])
    return np.array([room(condition, names) for condition in claim.always])


def point_in(box, rng):
    """Mostly a corner."""
    share = rng.integers(0, 2, len(box)) if rng.random() < 0.7 else rng.random(len(box))
    return box[:, 0] + share * (box[:, 1] - box[:, 0])


def random_errors(chaser, rng, pieces):
    """Errors of full size, which change at random times."""
    pushes = rng.normal(size=(pieces, chaser.d))
    pushes *= chaser.most_disturbance / np.linalg.norm(pushes, axis=1, keepdims=True)
    misreadings = rng.choice([-1, 1], (pieces, 2 * chaser.d)) * chaser.most_navigation_error
    times = [0, *np.sort(rng.uniform(0, chaser.horizon, pieces - 1))]
    return Errors(times, np.hstack([pushes, misreadings]))


@dataclass(frozen=True)
class Leg:
    mode: str
    times: np.ndarray
    states: np.ndarray  # Position and velocity, with one column for each time.
    fuel: np.ndarray  # Used since time 0.
    forces: np.ndarray

    def until(self, k):
        parts = (self.times, self.states, self.fuel, self.forces)
        return Leg(self.mode, *(x[..., : k + 1] for x in parts))

    @property
    def whole_states(self):
        return np.vstack([self.states, self.times, self.fuel, self.times - self.times[0]])


class Executions:
    """Everything is in the problem's own units."""

    def __init__(self, problem):
        self.problem, self.statement = problem, to_statement(problem)
        self.chaser = chaser = simulator.Chaser(self.statement)
        self.horizon, self.box = chaser.horizon, chaser.box
        self.loops = {name: chaser.loop(name) for name, x in problem.modes.items() if not x.sdlq}
        self.gains = {name: loop.gain for name, loop in self.loops.items()}
        self.seconds, self.newton_seconds = chaser.time, 1000 * chaser.length / chaser.time

    def names(self, mode, t, state):
        """Without fuel and tau, and with the force of a fixed gain that sees the true state."""
        whole = [*state, t, np.nan, np.nan]
        return self.chaser.names(whole, self._force(mode, state, self.chaser.no_errors.at(0)))

    def names_along(self, leg):
        return self.chaser.names(leg.whole_states, leg.forces)

    def _force(self, mode, state, error):
        if mode not in self.loops:
            return np.zeros_like(state[: self.chaser.d])
        return self.loops[mode].force(state, error)

    def flow(self, mode, state, end, mass, errors):
        """From a whole state on entry until `end`, or until the invariant fails."""
        chaser, invariant = self.chaser, self.statement["modes"][mode]["invariant"]
        size, start = 2 * chaser.d, state[-3]

        def inside(s, force):
            return min(1, simulator.least_room(invariant, chaser.names(s, force))) + SLACK / 100

        held = [*chaser.holds(mode, state, start, end, inside if invariant else None, mass, errors)]
        steps = np.concatenate([piece.t for _, piece in held])
        whole = np.arange(math.ceil(start), steps[-1])
        times = np.unique([*np.linspace(start, steps[-1], 1000), *steps, *whole[:5000]])
        owners = np.searchsorted([piece.t[0] for _, piece in held[1:]], times)
        states, forces = np.empty((size + 3, len(times))), np.empty((chaser.d, len(times)))
        for k in np.unique(owners):
            (force, piece), own = held[k], owners == k
            states[:, own] = piece.sol(times[own])
            forces[:, own] = force(states[:, own])
        return Leg(mode, times, states[:size], states[size + 1], forces)

    def may_switch(self, leg, transition, delta_v, mass, errors):
        """The room that the guard and the target's invariant leave, at each time of a leg."""
        after = self.chaser.jump(leg.whole_states, delta_v, mass)
        force = self._force(transition["to"], after, errors.at(leg.times).T)
        invariant = self.statement["modes"][transition["to"]]["invariant"]
        return np.minimum(
            simulator.least_room(transition["guard"], self.names_along(leg)),
            simulator.least_room(invariant, self.chaser.names(after, force)),
        )

    def execution(self, rng, most_legs=6):
        """From a corner or a random point, with switches at random and often at a window's end.

        The errors are constant, or change a few times.
        """
        chaser, mode, legs = self.chaser, self.problem.initial.mode, []
        state, mass, errors = [*point_in(self.box, rng), 0, 0, 0], chaser.mass, chaser.no_errors
        if np.ptp(chaser.masses):
            (mass,) = point_in(chaser.masses[None], rng)
        if chaser.most_disturbance or chaser.most_navigation_error.any():
            errors = random_errors(chaser, rng, rng.choice([1, 8]))
        while len(legs) < most_legs and state[-3] < self.horizon:
            leg, options = self.flow(mode, state, self.horizon, mass, errors), []
            for transition in chaser.exits(mode):
                box = chaser.impulses(transition)
                delta_v = point_in(box, rng) if box.any() else box[:, 0]
                allowed = self.may_switch(leg, transition, delta_v, mass, errors) >= -SLACK
                if allowed.any():
                    options.append((transition["to"], delta_v, np.flatnonzero(allowed)))
            if not options:
                return [*legs, leg]
            mode, delta_v, instants = options[rng.integers(len(options))]
            legs.append(leg.until(rng.choice([instants[0], instants[-1], rng.choice(instants)])))
            state = chaser.jump(legs[-1].whole_states[:, -1], delta_v, mass)
        return legs
