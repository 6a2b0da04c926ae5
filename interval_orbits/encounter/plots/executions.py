"""Single executions in floating point, and the outline that they make in a view.

An execution is named by a point: a number from -1 to 1 for each uncertain quantity. States have
the shape (satellite, position or velocity, 3). Nothing here is an enclosure.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from interval_orbits.base.errors import InputError
from interval_orbits.checker.encounter.statement import read_encounter
from interval_orbits.encounter.flight.legs import Leg
from interval_orbits.encounter.flight.planned_burns import flights
from interval_orbits.encounter.problem import Encounter
from interval_orbits.encounter.prover.float_hints import Simulation
from interval_orbits.encounter.prover.worst_execution import shares_of
from interval_orbits.encounter.statement import to_statement

DIRECTIONS = 48
SCATTERED = 400
_EDGE_STEP = 0.25  # The most that an input moves from one point of an outline to the next.
_BENT = 0.3  # A second difference of this share of the spread makes an outline meaningless.

States = Callable[[Any, float], Any]  # From a point and a time.


@dataclass(frozen=True)
class Spread:
    """The executions near some time. Each of `balls` lists the axes that share a unit ball."""

    states: States
    size: int
    balls: list[list[int]]

    def confined(self, point: Any) -> Any:
        point = np.array(point, dtype=float)
        for axes in self.balls:
            point[axes] /= max(np.linalg.norm(point[axes]), 1.0)
        return point

    def extreme(self, slopes: Any) -> Any:
        """The point at which a linear function is greatest."""
        point = np.sign(slopes)
        for axes in self.balls:
            point[axes] = slopes[axes] / (np.linalg.norm(slopes[axes]) or 1.0)
        return point


@dataclass(frozen=True)
class Cloud:
    """Where executions are in a view: in order along their outline, or else scattered."""

    places: Any
    is_outline: bool


def cloud(spread: Spread, view: Callable[[Any], Any]) -> Cloud | None:
    """`view` gives the two coordinates of a point. None if the executions do not spread in it.

    Slopes choose the executions that reach farthest in each direction, and those are then flown,
    so the outline bends as the true set does.
    """
    if not spread.size:
        return None
    middle = view(np.zeros(spread.size))
    ahead, behind = (np.array([*map(view, sign * np.eye(spread.size))]) for sign in (1, -1))
    slopes, bends = (ahead - behind) / 2, ahead + behind - 2 * middle
    is_outline = bool(np.abs(bends).max() <= _BENT * np.abs(slopes).sum(axis=0).max() + 1e-9)
    if is_outline:
        if not np.abs(slopes).max() > 1e-9:
            return None
        points = _around(spread, slopes)
    else:
        shares = np.random.default_rng(0).uniform(-1.2, 1.2, (SCATTERED, spread.size))
        points = np.array([*map(spread.confined, shares.clip(-1, 1))])
    places = np.array([*map(view, points)])
    flown = np.isfinite(places).all(axis=1)
    return Cloud(places[flown], is_outline) if flown.any() else None


def _around(spread: Spread, slopes: Any) -> Any:
    # Directions that are evenly spread once the set is round follow its tips too.
    variances, axes = np.linalg.eigh(slopes.T @ slopes)
    whiten = axes / np.sqrt(np.maximum(variances, 1e-14 * variances.max()))
    turn = np.linspace(0, math.tau, DIRECTIONS + 1) + 0.01
    corners = [spread.extreme(slopes @ whiten @ [math.cos(x), math.sin(x)]) for x in turn]
    steps = (math.ceil(x / _EDGE_STEP) for x in np.abs(np.diff(corners, axis=0)).max(axis=1))
    edges = zip(corners, corners[1:], steps, strict=False)
    return np.vstack([np.linspace(a, b, count, endpoint=False) for a, b, count in edges])


class TwoBody:
    """The executions of a claim on ellipses, without its bounded forces."""

    def __init__(self, problem: Encounter) -> None:
        self._claim = read_encounter(to_statement(problem))
        self._simulation = Simulation(flights(problem), self._claim)
        self.spread = Spread(self.states, len(self._claim.axes) - 1, self._simulation.balls)
        self.nominal = np.zeros(self.spread.size)

    def point(self, chosen: dict[str, str]) -> Any:
        """The point of a witness's inputs."""
        return 2 * np.array(shares_of(self._claim, chosen)) - 1

    def legs(self, point: Any, time: float) -> list[Leg]:
        """The leg that each satellite flies at a time."""
        return [self._simulation.leg(index, _shares(point), time) for index in (0, 1)]

    def states(self, point: Any, time: float) -> Any:
        """Not a number for an execution that escapes, as some of an UNSAFE problem may."""
        try:
            return np.array([x.orbit.state(x.angle_at(time)) for x in self.legs(point, time)])
        except (InputError, ValueError, ArithmeticError):
            return np.full((2, 2, 3), np.nan)

    def witness_states(self, witness: dict[str, Any]) -> Any:
        """Its states at its own time, shifted by what its forces have done."""
        time = float(Fraction(witness["inputs"]["time"]))
        states = self.states(self.point(witness["inputs"]), time)
        states[:, 0] += np.array(witness.get("pushes", 0.0)) * time**2 / 2
        return states


def _shares(point: Any) -> list[float]:
    return ((point + 1) / 2).tolist()
