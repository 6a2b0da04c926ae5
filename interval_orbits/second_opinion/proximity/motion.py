"""The chaser's motion in one mode, by collocation at Chebyshev points.

Each step is a polynomial, so the state is known at every instant. The method is implicit, so a
stiff loop takes long steps once it has settled. A step ends where a thruster meets or leaves its
limit, which keeps the motion within it smooth.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from interval_orbits.second_opinion.proximity.chebyshev import (
    DEGREE,
    FIT,
    INTEGRAL,
    ORDERS,
    SLOPES,
    basis_at,
    grid,
)
from interval_orbits.second_opinion.proximity.conditions import FORCES, Samples
from interval_orbits.second_opinion.proximity.model import BeyondDoubles, Mode, Model, inverse

TOLERANCE = 1e-11  # Of one step, as a share of the greatest position or velocity so far.
# The same for a flight of few steps. An error in the speed makes the chaser drift, so the doubt
# grows with the square of their count, and is twice this after STEPS_TO_DOUBLE.
DOUBT, STEPS_TO_DOUBLE = 1e-8, 50
CLOCK_DOUBT = 1e-9
ZOOM = np.linspace(0, 1, 33)


@dataclass(frozen=True)
class Care:
    """A repeat is `finer` by some factor, and its start and forces are off by the share `nudge`."""

    finer: int = 1
    nudge: float = 0.0


@dataclass(frozen=True)
class State:
    motion: np.ndarray
    t: float
    fuel: float
    sizes: np.ndarray  # For each coordinate, the greatest position or velocity so far.
    fuel_doubt: float
    count: int  # Of the steps since the start.


@dataclass(frozen=True)
class Step:
    """Its polynomials give the motion and the fuel from `tau` for the time `span`.

    The command is `gain` times the motion, plus `offset`. The flight may leave it before its end.
    """

    tau: float
    span: float
    polynomials: np.ndarray
    gain: np.ndarray
    offset: np.ndarray
    sizes: np.ndarray
    fuel_doubt: float
    count: int
    unclipped: np.ndarray
    solver: np.ndarray | None = None

    def response(self, duration: float) -> np.ndarray:
        """The derivative of the motion after this long by its start, with linear gravity."""
        size = len(self.sizes)
        if self.solver is None:
            return np.eye(size)
        by_start = self.solver.reshape(DEGREE * size, DEGREE, size).transpose(0, 2, 1)
        nodes = (by_start @ SLOPES.sum(axis=1)).reshape(DEGREE, -1)
        weights = basis_at(duration / self.span) @ FIT
        return weights[0] * np.eye(size) + (weights[1:] @ nodes).reshape(size, size)


class Arc:
    """One stay in a mode. `errors` are the disturbance and then the navigation error."""

    def __init__(
        self, model: Model, mode: Mode, start: State, mass: float, errors: np.ndarray, care: Care
    ) -> None:
        self.model, self.mode, self.start, self.mass, self.care = model, mode, start, mass, care
        self.state, self.tau, self.steps = start, 0.0, list[Step]()
        # Each repeat has steps of other lengths, so that it does not repeat an error.
        self._span = self._longest = model.horizon / 8 / care.finer**0.4
        self._stacked: list[np.ndarray] = []
        self.errors = errors
        self.renew()

    def renew(self) -> None:
        """Take up the mode's gain for the present state."""
        gain = self.model.gain(self.mode, self.state.motion, self.state.t)
        self.gain = gain * (1 + self.care.nudge)
        self.suffer(self.errors)

    def suffer(self, errors: np.ndarray) -> None:
        """From now on. A step of no length gives this instant the force that follows from them."""
        state, d = self.state, self.model.axes
        self.errors, self._offset = errors, self.gain @ (errors[d:] - self.mode.setpoint)
        constant = np.zeros((DEGREE + 2, 2 * d + 1))
        constant[0, :-1], constant[0, -1] = state.motion, state.fuel
        held = self.gain, self._offset, state.sizes, state.fuel_doubt, state.count, np.ones(d)
        self._add(Step(self.tau, 1.0, constant, *held))

    def _add(self, step: Step) -> None:
        if self.steps and self.steps[-1].tau == step.tau:
            self.steps.pop()
        self.steps.append(step)
        self._stacked = []

    def advance(self, until: float) -> None:
        """Take one step, which ends no later than this tau."""
        span, left = self._span, until - self.tau
        while span >= 2 * left:
            span /= 2
        while (tried := self._try(span)) is None:
            self._span = span = span / 4
            if span < max(1e-13 * self.tau, 1e-30 * self.model.horizon):
                raise BeyondDoubles
        step, held, is_easy = tried
        if is_easy and span == self._span and span < self._longest:
            self._span *= 2
        share = min(left / span, 1.0)
        if self.mode.limit < math.inf:
            share = self._same_clipping(step, held, share)
        self._add(step)
        self.tau = until if share == left / span else self.tau + share * span
        end = basis_at(share) @ step.polynomials
        self.state = self._state(self.tau, end, step)

    def _try(self, span: float) -> tuple[Step, np.ndarray, bool] | None:
        """A step, its clipped forces, and whether it could be longer. None if it is too long."""
        model, d, state, limit = self.model, self.model.axes, self.state, self.mode.limit
        model.work += 1
        command = self.gain @ state.motion + self._offset
        unclipped = abs(command) <= limit
        held = np.where(unclipped, 0, np.copysign(limit, command))
        gain, offset = self.gain * unclipped[:, None], self._offset * unclipped + held
        matrix = model.free.copy()
        matrix[d:] += gain / self.mass
        solver, rates = self._solver(matrix, span), np.empty((DEGREE, 2 * d))
        rates[:] = matrix @ state.motion
        rates[:, d:] += offset / self.mass + self.errors[:d]
        nodes = np.empty((DEGREE + 1, 2 * d))
        nodes[:] = state.motion
        nodes[1:] += (solver @ rates.ravel()).reshape(DEGREE, -1) * span
        sizes = sizes_of(model, abs(nodes).max(axis=0), state.sizes)
        tolerance = TOLERANCE / math.sqrt(self.care.finer) * sizes
        if model.radius is not None and not self._add_gravity(nodes, solver * span, tolerance):
            return None
        polynomials = np.empty((DEGREE + 2, 2 * d + 1))
        polynomials[:, :-1] = FIT @ (nodes - state.motion)
        polynomials[0, :-1] += state.motion
        error = (abs(polynomials[-3:-1, :-1]) / tolerance).max()
        if not (error <= 1 and sizes[0] < 1e100):
            return None

        # The size of the force has a kink where it passes 0, so the fuel is less exact.
        thrust = np.sqrt(np.square(nodes @ gain.T + offset).sum(axis=1)) * span
        polynomials[:, -1] = INTEGRAL @ thrust
        polynomials[0, -1] += state.fuel
        fuel_error = 2 * abs(FIT[-5:] @ thrust).sum()
        noise = (abs(gain) @ sizes).sum() * span * 10 * TOLERANCE
        share = (1e-9 if model.switches_on_fuel else 1e-3) / self.care.finer
        if fuel_error > share * (state.fuel + thrust.max()) + noise:
            return None
        doubt = state.fuel_doubt + fuel_error + noise
        parts = self.gain, self._offset, sizes, doubt, state.count + 1, unclipped, solver
        return Step(self.tau, span, polynomials, *parts), held, bool(error < 0.02)

    def _solver(self, matrix: np.ndarray, span: float) -> np.ndarray:
        solvers, key, size = self.model.solvers, (matrix.tobytes(), span), len(matrix)
        if key not in solvers:
            system = SLOPES[:, None, :, None] * np.eye(size)[None, :, None, :]
            system[ORDERS[:DEGREE], :, ORDERS[:DEGREE], :] -= span * matrix
            self.model.work += self.model.axes - 1
            if len(solvers) > 500:
                solvers.clear()
            solvers[key] = inverse(system.reshape(DEGREE * size, -1))
        return solvers[key]

    def _add_gravity(self, nodes: np.ndarray, solver: np.ndarray, tolerance: np.ndarray) -> bool:
        """Iterate on what Hill's equations leave out. False if that does not settle."""
        d, linear, rest = self.model.axes, nodes[1:].copy(), np.zeros_like(nodes[1:])
        self.model.work += 1
        for _ in range(12):
            rest[:, d:] = _beyond_hill(self.model, nodes[1:, :d])
            better = linear + (solver @ rest.ravel()).reshape(DEGREE, -1)
            settled = (abs(better - nodes[1:]) <= tolerance).all()
            nodes[1:] = better
            if settled:
                return True
        return False

    def _same_clipping(self, step: Step, held: np.ndarray, share: float) -> float:
        """That share of the step, or less: until just after a force meets or leaves its limit."""
        limit, commands = self.mode.limit, step.polynomials[:, :-1] @ step.gain.T
        commands[0] += step.offset
        noise = TOLERANCE * (limit + abs(step.gain) @ step.sizes)
        shares, basis = grid(128 * self.care.finer**2)
        found = share
        for _ in range(4):
            command = basis @ commands
            excess = np.where(step.unclipped, abs(command) - limit, limit - command * held / limit)
            changed = (excess[1:] > noise).any(axis=1)
            first = changed.argmax()
            if not changed[first] or shares[first] >= share:
                break
            found = shares[first + 1]
            shares = shares[first] + ZOOM * (found - shares[first])
            basis = basis_at(shares)
        return float(min(found, share))

    def instants(self, first: int = 0) -> np.ndarray:
        """Values of tau through the steps from `first` on: close at the start, and at each end,
        where the force may jump."""
        edges = np.array([*(x.tau for x in self.steps[first:]), self.tau])
        shares = grid(24 * self.care.finer)[0].copy()
        shares[-1] -= 1e-4
        inner = edges[:-1, None] + np.diff(edges)[:, None] * shares
        early = edges[0] + (edges[1] - edges[0]) * np.array([1e-5, 1e-4, 1e-3])
        instants = np.sort(np.concatenate([inner.ravel(), early, edges[-1:]]))
        return instants[np.diff(instants, prepend=-1) > 0]

    def _values(self, taus: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The step of each instant, and a row of the motion and the fuel."""
        if not self._stacked:
            keys = ("tau", "span", "polynomials", "gain", "offset", "sizes", "fuel_doubt", "count")
            self._stacked = [np.array([getattr(x, key) for x in self.steps]) for key in keys]
        starts, spans, polynomials = self._stacked[:3]
        index = np.maximum(starts.searchsorted(taus, "right") - 1, 0)
        basis = basis_at((taus - starts[index]) / spans[index])
        return index, (basis[:, None, :] @ polynomials[index])[:, 0]

    def step_at(self, tau: float) -> Step:
        return self.steps[self._values(np.array([tau]))[0][0]]

    def state_at(self, tau: float) -> State:
        if tau == 0:
            return self.start
        (index,), (row,) = self._values(np.array([tau]))
        return self._state(tau, row, self.steps[index])

    def _state(self, tau: float, row: np.ndarray, step: Step) -> State:
        return State(row[:-1], self.start.t + tau, row[-1], step.sizes, step.fuel_doubt, step.count)

    def samples(self, taus: np.ndarray) -> Samples:
        model, d, limit = self.model, self.model.axes, self.mode.limit
        model.work += 1 + len(taus) // 100
        index, rows = self._values(taus)
        gains, offsets, sizes, fuel_doubts, counts = (x[index] for x in self._stacked[3:])
        share = DOUBT * (1 + np.square(counts / STEPS_TO_DOUBLE))
        commands = (gains @ rows[:, :-1, None])[:, :, 0] + offsets
        force_doubts = (abs(gains) @ sizes[:, :, None])[:, :, 0] + abs(offsets)
        keys, t = (*model.coordinates, *FORCES[:d]), self.start.t + taus
        forces = np.minimum(np.maximum(commands, -limit), limit)
        names = dict(zip(keys, [*rows.T[:-1], *forces.T], strict=True))
        doubts = dict(zip(keys, [*share * sizes.T, *share * force_doubts.T], strict=True))
        rho, fuel = np.sqrt(np.square(rows[:, :d]).sum(axis=1)), rows[:, -1]
        names |= {"t": t, "tau": taus, "rho": rho, "fuel": fuel}
        doubts |= dict.fromkeys(("t", "tau"), CLOCK_DOUBT * t)
        return Samples(names, doubts | {"rho": 2 * doubts["x"], "fuel": fuel_doubts + share * fuel})


def sizes_of(model: Model, motion: np.ndarray, before: Any = (1e-200,)) -> np.ndarray:
    """The scale of each coordinate. A distance brings a speed with it, by the orbit's rate."""
    d, values = model.axes, abs(motion).tolist()
    position = max(*values[:d], before[0])
    velocity = max(*values[d:], before[-1], model.rate * position)
    return np.array([position] * d + [velocity] * d)


def first_state(model: Model, motion: np.ndarray, care: Care) -> State:
    nudged = motion * (1 + care.nudge * np.cos(np.arange(len(motion))))
    return State(nudged, 0.0, 0.0, sizes_of(model, motion), 0.0, 0)


def kicked(model: Model, state: State, impulse: np.ndarray, mass: float) -> State:
    motion = state.motion + np.concatenate([0 * impulse, impulse])
    fuel = state.fuel + mass * math.hypot(*impulse)
    return replace(state, motion=motion, fuel=fuel, sizes=sizes_of(model, motion, state.sizes))


def _beyond_hill(model: Model, positions: np.ndarray) -> np.ndarray:
    """Two-body gravity in the target's frame, less its linear part.

    With r^2 = R^2 (1 + q), Encke's form of 1 - (R / r)^3 does not cancel.
    """
    radius: Any = model.radius
    q = (2 * positions[:, 0] + np.square(positions).sum(axis=1) / radius) / radius
    cube = (1 + q) ** 1.5
    weaker = q * (3 + q * (3 + q)) / (cube * (1 + cube))
    rest = positions * weaker[:, None]
    rest[:, 0] += radius * weaker - 3 * positions[:, 0]
    return model.rate**2 * rest
