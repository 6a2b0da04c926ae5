"""An encounter in floating point, and what a burn of its first object does to it."""

import math
from dataclasses import dataclass

import numpy as np

from interval_orbits.base.errors import InputError
from interval_orbits.encounter.covariance import marginal
from interval_orbits.encounter.messages.default_window import is_slow, message_span
from interval_orbits.encounter.problem import Conjunction, Satellite
from interval_orbits.probability.avoidance.blocked import (
    Ranges,
    disc_mass,
    too_close,
    too_probable,
)
from interval_orbits.probability.avoidance.flight import (
    Gravity,
    LinearFlow,
    kicked,
    stated_state,
)
from interval_orbits.probability.curvilinear_elements import rtn_axes
from interval_orbits.probability.problem import Probability

Goal = Conjunction | Probability

_INSTANTS = 241  # At which a slow encounter is sampled.
_STEEPNESS = 10  # Roughly by how much more than the miss the probability changes, in proportion.


def gravity_of(goal: Goal) -> Gravity:
    return Gravity(float(goal.mu.mid), goal.gravity)


def position_covariance(satellite: Satellite) -> np.ndarray:
    axes = rtn_axes(stated_state(satellite))
    return axes.T @ _matrix(marginal(satellite, "position")) @ axes


def _matrix(rows: tuple | None) -> np.ndarray:
    return np.array(rows, dtype=float) if rows else np.zeros((3, 3))


def is_slow_goal(goal: Goal) -> bool:
    """Whether a distance is to be kept through an encounter that no plane describes."""
    return isinstance(goal, Conjunction) and is_slow(
        message_span(goal.satellites, goal.distance.lo, sigma_of(goal))  # type: ignore[arg-type]
    )


def sigma_of(goal: Goal) -> float:
    return max(float(x.sigma.hi) if x.sigma else 0.0 for x in goal.satellites)


@dataclass(frozen=True)
class Plane:
    """The plane across the relative velocity. Its first axis is the longest of the covariance."""

    axes: np.ndarray  # Two rows.
    covariances: tuple[np.ndarray, np.ndarray]

    @classmethod
    def of(cls, goal: Goal) -> "Plane":
        first, second = map(stated_state, goal.satellites)
        if not (first - second)[3:].any():
            raise InputError("the objects have no relative speed, so there is no encounter plane")
        axes = np.linalg.svd((first - second)[None, 3:])[2][1:]
        one, two = map(position_covariance, goal.satellites)
        axes = np.linalg.eigh(axes @ (one + two) @ axes.T)[1].T[::-1] @ axes
        axes *= np.where(axes @ (first - second)[:3] < 0, -1, 1)[:, None]
        return cls(axes, (axes @ one @ axes.T, axes @ two @ axes.T))

    @property
    def covariance(self) -> np.ndarray:
        return self.covariances[0] + self.covariances[1]

    def misses(self, relative: np.ndarray) -> np.ndarray:
        """The offsets at closest approach, for straight flights from these relative states."""
        shift = closest_times(relative)[..., None] * relative[..., 3:]
        return (relative[..., :3] + shift) @ self.axes.T


def closest_times(relative: np.ndarray) -> np.ndarray:
    r, v = relative[..., :3], relative[..., 3:]
    return -np.vecdot(r, v) / np.vecdot(v, v)


class Approach:
    """The offset of object 1 from object 2, for burns up to `earliest` seconds from time 0.

    Offsets have a row for each instant that matters: one in the plane for a fast pass, and
    otherwise many in space.
    """

    def __init__(self, goal: Goal, earliest: float) -> None:
        self.goal, self.gravity = goal, gravity_of(goal)
        self.spare = 0.0  # In km, added to a distance that is to be kept.
        self.states = [stated_state(x) for x in goal.satellites]
        self.plane = None if is_slow_goal(goal) else Plane.of(goal)
        if self.plane is not None:
            self.flow = LinearFlow(self.gravity, self.states[0], earliest, 0.0)
            self.offsets = self.plane.misses(self.states[0] - self.states[1])[None]
            self._covariances = list(self.plane.covariances)
            return
        assert isinstance(goal, Conjunction)
        first, last = float(goal.window.lo), float(goal.window.hi)
        self._instants = np.linspace(first, last, _INSTANTS)
        self.flow = LinearFlow(self.gravity, self.states[0], min(earliest, first), last)
        other = LinearFlow(self.gravity, self.states[1], first, last)
        (self._own, self._transitions), theirs = (x.at(self._instants) for x in (self.flow, other))
        self.offsets = (self._own - theirs[0])[:, :3]
        self._covariances = [
            *_carried(goal.satellites[0], self._transitions),
            *_carried(goal.satellites[1], theirs[1]),
        ]

    @property
    def lap(self) -> float:
        """The period of object 1, in seconds."""
        r, v = np.linalg.norm(self.states[0].reshape(2, 3), axis=1)
        inverse_axis = 2 / r - v * v / self.gravity.mu
        return math.tau / math.sqrt(self.gravity.mu * max(inverse_axis, 1e-9) ** 3)

    def effects(self, times: np.ndarray) -> np.ndarray:
        """For a burn at each time: the change of the offsets for each km/s, to first order."""
        at_zero = self.flow.burn_effects(times)
        if self.plane is not None:
            return (at_zero[:, :3] @ self.plane.axes.T)[:, None]
        effects = np.einsum("tij,bj->bti", self._transitions[:, :3], at_zero)
        return effects * (self._instants > times[:, None])[..., None]

    def secant(self, time: float, size: float) -> np.ndarray:
        """As one row of `effects`, but exact for a burn of this size."""
        states = kicked(self.flow.at([time])[0][0], [0.0, size])
        if self.plane is not None:
            before, after = self.plane.misses(self.gravity.carry(states, time, 0) - self.states[1])
            return (after - before)[None] / size
        flights = self.gravity.fly(states, time, max(time, self._instants[-1]))
        positions = flights(np.maximum(self._instants, time))[..., :3]
        return (positions[:, 1] - positions[:, 0]) / size * (self._instants > time)[:, None]

    def delay(self, time: float, size: float) -> float:
        """Roughly the seconds by which a burn moves a fast pass."""
        relative = self.states[0] - self.states[1]
        moved = relative + size * self.flow.burn_effects(np.array([time]))[0] * [1, 1, 1, 0, 0, 0]
        return float(closest_times(moved) - closest_times(relative))

    def blocked(self, effects: np.ndarray, margin: float) -> Ranges:
        """The sizes that miss the goal, once that is made harder by this share."""
        goal = self.goal
        if isinstance(goal, Probability):
            assert self.plane is not None
            limit = max(float(goal.probability_below.lo) * math.exp(-_STEEPNESS * margin), 1e-300)
            radius = float(goal.radius.hi)
            return too_probable(self.offsets[0], effects, self.plane.covariance, radius, limit)
        ball = (float(goal.distance.lo) + self.spare) ** 2 * np.eye(self.offsets.shape[-1])
        shapes = [ball, *(sigma_of(goal) ** 2 * x for x in self._covariances)]
        return too_close(self.offsets, effects, [(1 + margin) ** 2 * x for x in shapes])

    def probabilities(self, changes: np.ndarray) -> np.ndarray:
        """In the plane, after these changes of the miss."""
        assert self.plane is not None and isinstance(self.goal, Probability)
        radius = float(self.goal.radius.hi)
        return disc_mass(self.offsets[0] + changes, self.plane.covariance, radius)


def _carried(satellite: Satellite, transitions: np.ndarray) -> list[np.ndarray]:
    """The covariance of the position at each instant, from each ellipsoid of the satellite."""
    moves = transitions[:, :3] @ np.kron(np.eye(2), rtn_axes(stated_state(satellite)).T)
    parts = (
        (satellite.state_covariance, moves),
        (satellite.position_covariance, moves[..., :3]),
        (satellite.velocity_covariance, moves[..., 3:]),
    )
    return [move @ _matrix(rows) @ move.swapaxes(1, 2) for rows, move in parts if rows]
