"""Many nearby flights at once, in floating point. They guide the search, and prove nothing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

from interval_orbits.base.deadline import keep_time
from interval_orbits.base.errors import InputError
from interval_orbits.checker.encounter.perturbed.equations import EARTH_RADIUS, ZONAL
from interval_orbits.encounter.problem import Satellite
from interval_orbits.probability.curvilinear_elements import rtn_axes

Flights = Callable[[np.ndarray], np.ndarray]  # From times to states, by time and then by flight.

# Central differences this small, in km and km/s, stay linear for a week.
_NUDGES = np.diag([1e-4] * 3 + [1e-7] * 3)


def stated_state(satellite: Satellite) -> np.ndarray:
    assert satellite.position and satellite.velocity
    return np.array([float(x.mid) for x in (*satellite.position, *satellite.velocity)])


@dataclass(frozen=True)
class Gravity:
    mu: float
    model: str

    def fly(self, states: np.ndarray, start: float, end: float) -> Flights:
        """The flights share their steps, so that most of the error cancels between them."""
        zonal = {n: float(j * EARTH_RADIUS**n) for n, j in ZONAL[self.model].items()}
        run = solve_ivp(
            lambda _, y: self._rates(y.reshape(-1, 6), zonal).ravel(),
            (start, end if end != start else start + 1e-9),
            states.ravel(),
            "DOP853",
            dense_output=True,
            rtol=1e-12,
            atol=1e-12,
        )
        if not run.success:
            raise InputError("the orbit comes too near a fall to be followed")
        return lambda times: run.sol(times).T.reshape(len(times), -1, 6)

    def carry(self, states: np.ndarray, start: float, end: float) -> np.ndarray:
        return self.fly(states, start, end)(np.array([end]))[0]

    def _rates(self, states: np.ndarray, zonal: dict[int, float]) -> np.ndarray:
        keep_time()
        r = states[:, :3]
        radius = np.sqrt((r * r).sum(axis=1))
        up = r[:, 2] / radius
        outward, north = -1.0, 0.0
        lower, legendre, slope = 1.0, up, 1.0
        for n, j in zonal.items():  # The degrees run from 2 without a gap.
            slope = n * legendre + up * slope
            lower, legendre = legendre, ((2 * n - 1) * up * legendre - (n - 1) * lower) / n
            size = j / radius**n
            outward, north = (
                outward + size * ((n + 1) * legendre + up * slope),
                north - size * slope,
            )
        pull = self.mu / radius**2
        rates = np.concatenate([states[:, 3:], r * (pull * outward / radius)[:, None]], axis=1)
        rates[:, 5] += pull * north
        return rates


class LinearFlow:
    """The flight from a state at time 0, and how a change of that state moves it."""

    def __init__(self, gravity: Gravity, state: np.ndarray, first: float, last: float) -> None:
        nearby = np.vstack([state, state + _NUDGES, state - _NUDGES])
        self._earlier = gravity.fly(nearby, 0.0, min(first, 0.0))
        self._later = gravity.fly(nearby, 0.0, max(last, 0.0))

    def at(self, times: Sequence[float] | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The states, and the transition matrices from time 0."""
        times = np.asarray(times, dtype=float)
        earlier, later = self._earlier(np.minimum(times, 0)), self._later(np.maximum(times, 0))
        y = np.where((times < 0)[:, None, None], earlier, later)
        return y[:, 0], (y[:, 1:7] - y[:, 7:]).swapaxes(1, 2) / (2 * _NUDGES.diagonal())

    def burn_effects(self, times: np.ndarray) -> np.ndarray:
        """The change of the state at time 0 for each km/s along the track at each time."""
        states, transitions = self.at(times)
        kicks = np.concatenate([np.zeros((len(times), 3)), rtn_axes(states)[:, 1]], axis=1)
        return np.linalg.solve(transitions, kicks[..., None])[..., 0]


def kicked(state: np.ndarray, sizes: Sequence[float] | np.ndarray) -> np.ndarray:
    """The states just after burns of these sizes along the track."""
    return state + np.outer(sizes, np.concatenate([np.zeros(3), rtn_axes(state)[1]]))


def last_legs(gravity: Gravity, satellite: Satellite, shares: np.ndarray) -> np.ndarray:
    """The states at time 0 on the leg after all burns, with each scale at shares of its range."""
    states, now = np.tile(stated_state(satellite), (len(shares), 1)), 0.0
    for burn in satellite.burns:
        if burn.time is None or burn.delta_v is None:
            raise InputError("the encounter plane is drawn only for burns with a time and delta_v")
        states, now = gravity.carry(states, now, float(burn.time.mid)), float(burn.time.mid)
        change = np.array([float(x.mid) for x in burn.delta_v])
        scales = float(burn.scale.lo) + shares * float(burn.scale.hi - burn.scale.lo)
        states[:, 3:] += scales[:, None] * (
            change @ rtn_axes(states) if burn.frame == "rtn" else change
        )
    return gravity.carry(states, now, 0.0)
