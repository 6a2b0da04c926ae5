"""A proximity problem in doubles and in its own units, with the gains of its regulators."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from interval_orbits.second_opinion.proximity.conditions import Inequality, inequalities, value

Range = tuple[Fraction, Fraction]


class BeyondDoubles(ArithmeticError):
    """The simulation cannot follow this, and so has no opinion on it."""


def real(number: Fraction) -> float:
    if number and not 1e-100 < abs(number) < 1e100:
        raise BeyondDoubles
    return float(number)


def reals(rows: Any) -> np.ndarray:
    return np.array([[real(x) for x in row] for row in rows])


@dataclass(frozen=True, eq=False)
class Exit:
    to: str
    guard: list[Inequality]
    impulse: list[Range] | None


@dataclass(frozen=True, eq=False)
class Mode:
    name: str
    stated: Any
    invariant: list[Inequality]
    exits: list[Exit]
    setpoint: np.ndarray
    limit: float
    period: Fraction | None  # Of a gain that is renewed.


class Model:
    """The ranges stay exact, so that a witness is compared with them exactly."""

    def __init__(self, problem: Any) -> None:
        self.problem = problem
        self.km, self.seconds = problem.units.length.lo, problem.units.time.lo  # In each unit.
        self.axes = d = 2 if problem.initial.z is None else 3
        self.coordinates = (*"xyz"[:d], *(f"v{x}" for x in "xyz"[:d]))
        self.box = [
            self._bare(getattr(problem.initial, x), 1, -x.count("v")) for x in self.coordinates
        ]
        self.masses = self._bare(problem.mass, 0, 0)
        self.horizon = real(self._bare(problem.horizon, 0, 1)[0])
        self.disturbance = self._bare(problem.disturbance, 1, -2)[1]
        self.navigation = [
            self._bare(getattr(problem.navigation_error, key, None), 1, -per_time)[1]
            for per_time, key in enumerate(("position", "velocity"))
            for _ in range(d)
        ]
        self.rate, self.radius = self._orbit()
        n, self.free = self.rate, np.eye(2 * d, k=d)  # Hill's equations, without a force.
        self.free[d, 0], self.free[d, d + 1], self.free[d + 1, d] = 3 * n * n, 2 * n, -2 * n
        if d == 3:
            self.free[5, 2] = -n * n
        self.modes = {name: self._mode(name, mode) for name, mode in problem.modes.items()}
        self.deadline = Inequality(
            ("+", self._bare(problem.horizon, 0, 1)[0], ("neg", "t")), "the horizon", frozenset("t")
        )
        self.switches_on_fuel = any(
            "fuel" in part.names
            for mode in self.modes.values()
            for parts in (mode.invariant, *(x.guard for x in mode.exits))
            for part in parts
        )
        self._gains: dict[str, np.ndarray] = {}
        self.solvers: dict[tuple[bytes, float], np.ndarray] = {}  # Kept here by the integrator.
        self.lost: set[str] = set()  # The modes in which some flight was beyond doubles.
        self.work = 0  # In steps of the integrator, or their like.
        self.most_per_stay = 1000  # In one mode. What comes after that work is not simulated.

    def _bare(self, stated: Any, lengths: int, times: int) -> Range:
        if stated is None:
            return Fraction(0), Fraction(0)
        unit = self.km**lengths * self.seconds**times
        return stated.lo / unit, stated.hi / unit

    def _orbit(self) -> tuple[float, float | None]:
        """The target's mean motion, and its radius if gravity is not linearised."""
        problem = self.problem
        if problem.orbit_radius is None:
            angle = math.pi / 180 if "deg" in problem.mean_motion.unit else 1.0
            return real(problem.mean_motion.lo * self.seconds) * angle, None
        radius = problem.orbit_radius.lo
        rate = math.sqrt(real(problem.mu.lo * self.seconds**2 / radius**3))
        return rate, real(radius / self.km) if problem.dynamics == "nonlinear" else None

    def _mode(self, name: str, mode: Any) -> Mode:
        exits = [
            Exit(
                x.to, inequalities(x.guard), x.delta_v and [self._bare(v, 1, -1) for v in x.delta_v]
            )
            for x in self.problem.transitions
            if name in x.from_
        ]
        setpoint = np.zeros(2 * self.axes)
        setpoint[: len(mode.setpoint or ())] = [real(x) for x in mode.setpoint or ()]
        limit = real(self._bare(mode.force_limit, 1, -2)[0]) or math.inf
        period = mode.sdlq and self._bare(mode.sdlq.period, 0, 1)[0]
        return Mode(name, mode, inequalities(mode.invariant), exits, setpoint, limit, period)

    def arrival(self) -> Inequality | None:
        """As stated, or else the end of the first mode that has no exit and one such edge."""
        if self.problem.arrival is not None:
            return inequalities([self.problem.arrival])[0]
        for mode in self.modes.values():
            if mode.exits or len(mode.invariant) != 1:
                continue
            (edge,), (stated,) = mode.invariant, mode.stated.invariant
            entries = (x for x in self.problem.transitions if x.to == mode.name)
            on_state = edge.names and edge.names <= {*self.coordinates, "rho"}
            if on_state and not any(stated in x.guard for x in entries):
                return Inequality(("neg", edge.room), f"the end of {edge.text}", edge.names)
        return None

    def gain(self, mode: Mode, motion: np.ndarray, t: float) -> np.ndarray:
        """The gain that the mode takes up in this state."""
        stated, d, known = mode.stated, self.axes, self._gains.get(mode.name)
        if stated.sdlq is not None:
            names = dict(zip(self.coordinates, motion, strict=True))
            names |= {"t": np.float64(t), "rho": np.hypot(motion[0], motion[1])}
            weights = np.array([value(x.expression, names) for x in stated.sdlq.Q])
            known = self._regulator(weights, reals([stated.sdlq.R])[0], known)
        elif known is None and stated.lqr is not None:
            known = self._regulator(reals([stated.lqr.Q])[0], reals([stated.lqr.R])[0], None)
        elif known is None:
            known = np.zeros((d, 2 * d)) if stated.gain is None else reals(stated.gain)
        self._gains[mode.name] = known
        return known

    def _regulator(self, q: np.ndarray, r: np.ndarray, gain: np.ndarray | None) -> np.ndarray:
        """Kleinman's iteration. From any gain that stabilises, it falls to the optimal one."""
        d, mass, one = self.axes, real(sum(self.masses, Fraction(0)) / 2), np.eye(2 * self.axes)
        if not (q >= 0).all():
            raise BeyondDoubles
        if gain is None:  # Cancel gravity, and damp each axis critically.
            pace = max(self.rate, (q[:d].max() / r.min()) ** 0.25 / math.sqrt(mass))
            gain = -mass * (self.free[d:] + pace**2 * one[:d] + 2 * pace * one[d:])
        per_velocity = np.repeat([1, self.rate], d)
        for _ in range(200):
            closed = self.free.T.copy()
            closed[:, d:] += gain.T / mass
            half = closed[:, None, :, None] * one[None, :, None, :]
            lyapunov = (half + half.transpose(1, 0, 3, 2)).reshape(4 * d * d, -1)
            running = np.diag(q) + gain.T @ (r[:, None] * gain)
            cost = (inverse(lyapunov) @ -running.ravel()).reshape(2 * d, -1)
            previous, gain = gain, -cost[d:] / (mass * r[:, None])
            size = abs(gain * per_velocity).max(axis=1, keepdims=True)
            if (abs(gain - previous) * per_velocity <= 1e-9 * size).all():
                return gain
        raise BeyondDoubles


def inverse(matrix: np.ndarray) -> np.ndarray:
    try:
        return np.linalg.inv(matrix)
    except np.linalg.LinAlgError:
        raise BeyondDoubles from None
