"""The simulator's equations of motion, and their adjoint. Numba compiles them.

A state is the position, the velocity, t, the fuel and perhaps tau. An error is a disturbance
followed by a navigation error. Everything is in the problem's own units.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit


class Loop(NamedTuple):
    gain: np.ndarray
    setpoint: np.ndarray
    limit: float
    mass: float
    n: float
    radius: float  # Infinite for the linear equations.

    def force(self, state, error):
        """For one state and error, or for a column of each at every time."""
        d = len(self.gain)
        seen = np.transpose(state[: 2 * d]) + np.transpose(error[d:]) - self.setpoint
        return np.clip(self.gain @ seen.T, -self.limit, self.limit)


@njit(cache=True)
def rates(s, error, loop, out):
    d, n, radius = len(loop.gain), loop.n, loop.radius
    force_squared = range_squared = 0.0
    for i in range(d):
        force = 0.0
        for j in range(2 * d):
            force += loop.gain[i, j] * (s[j] + error[d + j] - loop.setpoint[j])
        force = max(-loop.limit, min(loop.limit, force))
        out[i], out[d + i] = s[d + i], force / loop.mass + error[i]
        force_squared += force * force
        range_squared += s[i] * s[i]
    weaker, outward = 0.0, 3 * s[0]
    if radius < math.inf:  # 1 - (radius / r)^3, without cancellation.
        weaker = -math.expm1(-1.5 * math.log1p((2 * s[0] + range_squared / radius) / radius))
        outward = (radius + s[0]) * weaker
    out[d] += n * n * outward + 2 * n * s[d + 1]
    out[d + 1] += n * n * s[1] * weaker - 2 * n * s[d]
    if d == 3:
        out[5] -= n * n * s[2] * (1 - weaker)
    for clock in range(2 * d, len(s)):
        out[clock] = 1
    out[2 * d + 1] = math.sqrt(force_squared)
    return out


@njit(cache=True)
def march(start, steps, errors, loop):
    """A row for the start, and one after each Runge-Kutta step, which has its own error."""
    size = len(start)
    states, trial, slope = np.empty((len(steps) + 1, size)), start.copy(), np.empty(size)
    for i in range(size):
        states[0, i] = start[i]
    for k, h in enumerate(steps):
        for i in range(size):
            trial[i] = states[k + 1, i] = states[k, i]
        for weight, ahead in ((1 / 6, 0.5), (1 / 3, 0.5), (1 / 3, 1.0), (1 / 6, 0.0)):
            rates(trial, errors[k], loop, slope)
            for i in range(size):
                states[k + 1, i] += h * weight * slope[i]
                trial[i] = states[k, i] + h * ahead * slope[i]
    return states


@njit(cache=True)
def march_back(costate, states, steps, errors, loop, nudges):
    """Carry a gradient back to the first state, in place. Return that by each step's error.

    The Jacobians are differences of `rates` in the middle of each step. The controller alone
    reads the navigation error, so the same nudges serve for it.
    """
    d, size = len(loop.gain), len(costate)
    by_error, jacobian = np.zeros((len(steps), 3 * d)), np.zeros((4 * d, size))
    s, error, base, moved = np.empty(size), np.empty(3 * d), np.empty(size), np.empty(size)
    for k in range(len(steps) - 1, -1, -1):
        for i in range(size):
            s[i] = (states[k, i] + states[k + 1, i]) / 2
        for i in range(3 * d):
            error[i] = errors[k, i]
        rates(s, error, loop, base)
        for row in range(4 * d):
            nudge = nudges[row % (2 * d)]
            varied, j = (s, row) if row < 2 * d else (error, row - d)
            varied[j] += nudge
            rates(s, error, loop, moved)
            varied[j] -= nudge
            for i in range(size):
                jacobian[row, i] = (moved[i] - base[i]) / nudge
        for i in range(size):
            base[i] = moved[i] = costate[i]
        for order in (4, 3, 2, 1):  # The exponential, by Horner's rule. At 2 it is the step's mean.
            for row in range(4 * d if order == 1 else 2 * d):
                total = 0.0
                for i in range(size):
                    total += steps[k] * jacobian[row, i] * base[i]
                if row < 2 * d:
                    moved[row] = costate[row] + total / order
                else:
                    by_error[k, row - d] = total
            for i in range(d):
                by_error[k, i] = steps[k] * base[d + i]
            for i in range(size):
                base[i] = moved[i]
        for i in range(size):
            costate[i] = base[i]
    return by_error
