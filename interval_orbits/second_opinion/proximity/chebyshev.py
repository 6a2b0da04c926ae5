"""Polynomials on 0 .. 1, by their values at Chebyshev points or by their coefficients."""

from functools import cache
from typing import Any

import numpy as np

DEGREE = 14
ORDERS = np.arange(DEGREE + 2)


def basis_at(shares: Any) -> np.ndarray:
    """The Chebyshev polynomials on 0 .. 1."""
    angles = np.arccos(np.minimum(np.maximum(2 * shares - 1, -1), 1))
    return np.cos(np.multiply.outer(angles, ORDERS))


def _matrices() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From values at the nodes: the coefficients, those of the integral, and the slopes."""
    nodes = basis_at((1 - np.cos(np.linspace(0, np.pi, DEGREE + 1))) / 2)
    fit = np.vstack([np.linalg.inv(nodes[:, :-1]), np.zeros(DEGREE + 1)])
    derivative = np.zeros((DEGREE + 2, DEGREE + 2))
    for k in range(1, DEGREE + 2):
        derivative[(k - 1) % 2 : k : 2, k] = 4 * k
    derivative[0] /= 2
    integral = np.linalg.solve(np.vstack([derivative[:-1], nodes[0]]), fit)
    return fit, integral, (nodes @ derivative @ fit)[1:, 1:]


FIT, INTEGRAL, SLOPES = _matrices()


@cache
def grid(count: int) -> tuple[np.ndarray, np.ndarray]:
    shares = np.linspace(0, 1, count + 1)
    return shares, basis_at(shares)
