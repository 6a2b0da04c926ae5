"""An object's errors as a Gaussian in equinoctial elements, which bends with its orbit.

The elements are the mean motion, the eccentricity vector, the inclination vector and the mean
longitude. Each object's are taken in its own RTN frame at time 0, where its inclination is 0, so
that no orbit is singular. Nothing here is certified.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

_STEP = 1e-30  # Of complex-step derivatives, which have no cancellation.
_STEPS = 1j * _STEP * np.eye(6)


@dataclass(frozen=True)
class BentGaussians:
    """Both objects. The first axis of each array is the object."""

    mu: float
    axes: np.ndarray  # The columns are R, T and N.
    mean: np.ndarray
    covariance: np.ndarray

    def linearised(self, offset: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The inertial states of the elements `mean + offset`, and their Jacobians.

        `offset` and the states have the shape (times, 2, 6).
        """
        return _linearised(self.mean + offset, times[:, None, None], self.mu, self.axes)


def bent_gaussians(states: np.ndarray, satellites: Any, mu: float) -> BentGaussians:
    """From the states at time 0, and the satellites' covariances. An escape orbit gives NaN."""
    axes, mean, to_elements, rates = _elements(tuple(map(tuple, states.tolist())), mu)
    stated = np.array([*map(_state_covariance, satellites, rates)])
    return BentGaussians(mu, axes, mean, to_elements @ stated @ to_elements.swapaxes(1, 2))


@lru_cache(maxsize=1)  # A message's states serve for its ellipsoids and for its probability.
def _elements(rows: tuple, mu: float) -> tuple[np.ndarray, ...]:
    """The RTN axes, the elements, their derivatives by the states, and the rates of turning."""
    states = np.array(rows)
    axes = rtn_axes(states).swapaxes(1, 2)
    radius = np.linalg.norm(states[:, :3], axis=1)
    radial, transverse, _ = np.einsum("oi,oij->jo", states[:, 3:], axes)
    a = 1 / (2 / radius - (radial**2 + transverse**2) / mu)
    f, g = radius * transverse**2 / mu - 1, -radius * radial * transverse / mu
    e_sin, e_cos = radius * radial / np.sqrt(mu * a), 1 - radius / a
    # The true longitude is 0, and this is the true anomaly less the eccentric one.
    lag = 2 * np.arctan2(e_sin, 1 + np.sqrt(1 - f * f - g * g) - e_cos)
    mean = np.stack([np.sqrt(mu / a**3), f, g, 0 * f, 0 * f, -lag - e_sin], axis=1)
    to_elements = np.linalg.inv(_linearised(mean, 0.0, mu, np.eye(3))[1])
    return axes, mean, to_elements, mu / (radius**2 * transverse)


def rtn_axes(states: np.ndarray) -> np.ndarray:
    """The radial, transverse and normal unit vectors of each state, as rows."""
    r, normal = states[..., :3], np.cross(states[..., :3], states[..., 3:])
    axes = np.stack([r, np.cross(normal, r), normal], axis=-2)
    return axes / np.linalg.norm(axes, axis=-1, keepdims=True)


def _state_covariance(satellite: Any, rate: float) -> np.ndarray:
    """Where no correlations are stated, an error along the track is one of timing.

    That turns the velocity at `rate` for each km. It is how real errors lie, and with it the
    Gaussian bends along the orbit.
    """
    whole = getattr(satellite, "state_covariance", None)
    if whole is not None:
        whole = np.array(whole, dtype=float)
        if whole[:3, 3:].any():
            return np.asarray(whole)
        position, velocity = whole[:3, :3], whole[3:, 3:]
    else:
        position, velocity = (
            np.zeros((3, 3)) if part is None else np.array(part, dtype=float)
            for part in (satellite.position_covariance, satellite.velocity_covariance)
        )
    tied = np.eye(6, 3)
    tied[3, 1] = -rate
    whole = tied @ position @ tied.T
    variances, directions = np.linalg.eigh(velocity - whole[3:, 3:])
    whole[3:, 3:] += directions * np.maximum(variances, 0) @ directions.T
    return np.asarray(whole)


def _linearised(
    elements: np.ndarray, time: Any, mu: float, axes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    stepped = elements[..., None, :] + _STEPS
    n, f, g, p, q, longitude = (stepped[..., k] for k in range(6))
    angle = _eccentric_longitude(longitude + n * time, f, g)
    cos, sin = np.cos(angle), np.sin(angle)
    a, b = (mu / (n * n)) ** (1 / 3), 1 / (1 + np.sqrt(1 - f * f - g * g))
    ff, fg, gg = 1 - f * f * b, f * g * b, 1 - g * g * b
    speed = n * a / (1 - f * cos - g * sin)
    x = np.array([a * (gg * cos + fg * sin - f), speed * (fg * cos - gg * sin)])
    y = np.array([a * (ff * sin + fg * cos - g), speed * (ff * cos - fg * sin)])
    height = 2 * (q * y - p * x) / (1 + p * p + q * q)
    local = np.array([x + p * height, y - q * height, height])
    # From (axis, vector, ..., step) to (..., vector, axis, step).
    local = local.transpose(*range(2, local.ndim - 1), 1, 0, -1)
    state = (axes[..., None, :, :] @ local).reshape(*elements.shape, 6)
    return state[..., 0].real, state.imag / _STEP


def _eccentric_longitude(mean: np.ndarray, f: np.ndarray, g: np.ndarray) -> np.ndarray:
    """Kepler's equation, solved in real numbers. One last step brings in the derivatives."""
    x, y, goal = f.real[..., :1], g.real[..., :1], mean.real[..., :1]
    e, periapsis = np.hypot(x, y), np.arctan2(y, x)
    goal = goal - periapsis
    anomaly = goal + 0.85 * e * np.sign(np.sin(goal))
    for _ in range(20):
        step = (anomaly - e * np.sin(anomaly) - goal) / (1 - e * np.cos(anomaly))
        anomaly = anomaly - step
        if not (np.abs(step) > 1e-6).any():
            break
    angle = anomaly + periapsis
    cos, sin = np.cos(angle), np.sin(angle)
    return np.asarray(angle - (angle - f * sin + g * cos - mean) / (1 - x * cos - y * sin))
