"""Fly a plan of the simulator's chaser in short fixed steps, each with its own error.

That is quick enough for a search, and lets the errors change thousands of times.
"""

from dataclasses import dataclass, replace

import numpy as np
from proximity.equations_of_motion import Loop, march, rates
from proximity.simulator import Errors, least_room, room
from scipy.optimize import brentq

ON_EDGE = 1e-9
MOST_SWITCHES = 2000


@dataclass(frozen=True)
class Switch:
    """Each entry is a share from 0 to 1."""

    choice: float  # Of the transitions that are open at some time.
    share: float  # Of the instants at which it is open. With 1, no switch is made unless it must.
    corner: np.ndarray  # Of each side of the box of impulses.


@dataclass(frozen=True)
class Plan:
    start: np.ndarray
    mass: float
    switches: tuple  # They repeat, if the flight has more.
    errors: Errors

    def switch(self, index):
        return self.switches[index % len(self.switches)]

    def with_switches(self, changed):
        count = max(len(self.switches), max(changed, default=0) + 1)
        return replace(self, switches=tuple(changed.get(k, self.switch(k)) for k in range(count)))

    def towards(self, other, share):
        """Every bound is convex, so a plan between two others keeps it."""

        def between(own, others):
            return own + share * (others - own)

        switches = tuple(
            replace(x, corner=between(self.switch(k).corner, x.corner))
            for k, x in enumerate(other.switches)
        )
        times = other.errors.times
        errors = Errors(times, between(self.errors.at(times), other.errors.rows[1:]))
        return Plan(between(self.start, other.start), other.mass, switches, errors)


@dataclass(frozen=True)
class Stretch:
    """Steps under one gain. A row of `states` ends with t, fuel and tau, and has one of errors."""

    mode: str
    loop: Loop
    states: np.ndarray
    errors: np.ndarray
    edge: list | None = None  # The condition of the invariant that ends it.
    switch: int | None = None  # The number of the switch that follows it.

    def names(self, chaser):
        return chaser.names(self.states.T, self.loop.force(self.states.T, self.errors.T))

    def rates(self, k):
        return rates(self.states[k], self.errors[k], self.loop, np.empty(self.states.shape[1]))

    def until(self, k):
        if k == len(self.states) - 1:
            return self
        return Stretch(self.mode, self.loop, self.states[: k + 1], self.errors[: k + 1])


@dataclass(frozen=True)
class Run:
    stretches: list
    optional: list  # The numbers of the switches whose time was free.


class Pilot:
    def __init__(self, chaser):
        self.chaser, self.modes, self.horizon = chaser, chaser.problem["modes"], chaser.horizon
        self.fixed = {x: self._design(x, (0, 0)) for x in self.modes if "sdlq" not in self.modes[x]}

    def _design(self, mode, state):
        """A loop, and a step that is short against the orbit and the loop's fastest motion."""
        chaser = self.chaser
        loop = chaser.loop(mode, state)
        fastest = abs(np.linalg.eigvals(chaser.free + chaser.thrust @ loop.gain)).max()
        return loop, min(0.02 / chaser.n, 0.1 / fastest, self.horizon / 500)

    def _loop(self, mode, state, mass):
        loop, step = self.fixed.get(mode) or self._design(mode, state)
        return loop._replace(mass=float(mass)), step

    def fly(self, plan):
        mode, state = self.chaser.problem["initial"]["mode"], np.r_[plan.start, 0.0, 0.0, 0.0]
        stretches, optional = [], []
        for count in range(MOST_SWITCHES):
            leg, switch = self._leg(mode, state, plan), plan.switch(count)
            options = self._options(leg, switch, plan.mass)
            if options:
                mode, delta_v, instants = options[int(switch.choice * len(options))]
                optional += [count] * (len(instants) > 1)
            if not options or (switch.share == 1 and leg[-1].edge is None):
                return Run(stretches + leg, optional)
            k = instants[round(switch.share * (len(instants) - 1))]
            while k >= len(leg[0].states):
                k -= len(leg[0].states)
                stretches.append(leg.pop(0))
            stretches.append(replace(leg[0].until(k), switch=count))
            state = self.chaser.jump(stretches[-1].states[-1], delta_v, plan.mass)
        return Run(stretches, optional)

    def _options(self, leg, switch, mass):
        """Each transition that opens: its target, its impulse and the indices of its instants."""
        chaser, options = self.chaser, []
        for transition in chaser.exits(leg[0].mode):
            lo, hi = chaser.impulses(transition).T
            target, delta_v, rooms = transition["to"], lo + switch.corner * (hi - lo), []
            for stretch in leg:
                after = chaser.jump(stretch.states.T, delta_v, mass)
                # A state-dependent gain is not designed for each instant: it has no force here.
                loop = self.fixed.get(target, [stretch.loop._replace(limit=0.0)])[0]
                entered = chaser.names(after, loop.force(after, stretch.errors.T))
                guard = least_room(transition["guard"], stretch.names(chaser))
                rooms += [np.minimum(guard, least_room(self.modes[target]["invariant"], entered))]
            if len(instants := np.flatnonzero(np.concatenate(rooms) >= -ON_EDGE)):
                options.append((target, delta_v, instants))
        return options

    def _leg(self, mode, state, plan):
        """The stretches from entering a mode until its invariant ends, or the horizon."""
        leg, renewal, invariant = [], state[-3], self.modes[mode]["invariant"]
        instant = 1e-11 * self.horizon
        while True:
            if renewal <= (t := state[-3]) + instant:
                loop, step = self._loop(mode, state, plan.mass)
                renewal += self.chaser.period(mode)
            ahead = step * 256 * 3 ** min(len(leg), 6) if invariant else np.inf
            end = max(t, min(renewal, self.horizon, t + ahead))
            times = np.r_[np.arange(t, end - instant, step), end]
            errors = plan.errors.at(times + step / 4)
            leg.append(Stretch(mode, loop, march(state, np.diff(times), errors, loop), errors))
            outside = np.flatnonzero(least_room(invariant, leg[-1].names(self.chaser)) < -ON_EDGE)
            if len(outside):
                return [*leg[:-1], self._cut(leg[-1], max(outside[0] - 1, 0), step)]
            if end >= self.horizon - instant:
                return leg
            state = leg[-1].states[-1]

    def _cut(self, stretch, k, step):
        """End a stretch where its invariant does, within the step after state k."""
        invariant, errors = self.modes[stretch.mode]["invariant"], stretch.errors[k : k + 1]

        def after(h):
            state = march(stretch.states[k], np.array([h], float), errors, stretch.loop)[1]
            return state, self.chaser.names(state, stretch.loop.force(state, errors[0]))

        def inside(h):
            return least_room(invariant, after(h)[1]) + ON_EDGE / 2

        # An error that changes can throw the force out of the invariant at either end of the step.
        h = min(step, np.ptp(stretch.states[k : k + 2, -3]))
        if inside(h) < 0:
            h = brentq(inside, 0, h, xtol=1e-14) if inside(0) > 0 else 0
        state, names = after(h)
        edge = min(invariant, key=lambda x: room(x, names))
        states = np.vstack([stretch.states[: k + 1], state])
        errors = np.vstack([stretch.errors[: k + 1], errors])
        return Stretch(stretch.mode, stretch.loop, states, errors, edge)
