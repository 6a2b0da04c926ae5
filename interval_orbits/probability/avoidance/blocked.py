"""The sizes of burn that miss a goal, in floating point.

A burn moves the offset between the objects along a line. For either goal the offsets that miss it
are a convex set, so the sizes that miss it are one range, which need not be centred on 0. That is
how a small burn can make things worse.
"""

import math

import numpy as np
from scipy.special import ndtr

Ranges = tuple[np.ndarray, np.ndarray]  # Lower and upper ends. An empty range is (inf, -inf).

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_BISECTIONS, _REFITS = 26, 12


def disc_mass(
    misses: np.ndarray, covariance: np.ndarray, radius: float, reach: float = 12.0
) -> np.ndarray:
    """The Gaussian mass of the disc, leaving out what is over `reach` deviations away."""
    variances, axes = np.linalg.eigh(covariance)
    narrow, wide = np.sqrt(np.maximum(variances, 1e-30))
    across, along = np.abs(np.moveaxis(misses @ axes, -1, 0))[..., None]
    lo, hi = (np.arcsin(np.clip((across + k * narrow) / radius, -1, 1)) for k in (-reach, reach))
    angle = (lo + hi) / 2 + (hi - lo) / 2 * _NODES
    chord = radius * np.cos(angle)
    density = np.exp(-(((radius * np.sin(angle) - across) / narrow) ** 2) / 2) / narrow
    strip = ndtr((chord - along) / wide) - ndtr((-chord - along) / wide)
    return ((hi - lo) / 2 * chord * density * strip) @ _WEIGHTS / math.sqrt(math.tau)


def too_probable(
    miss: np.ndarray, effects: np.ndarray, covariance: np.ndarray, radius: float, limit: float
) -> Ranges:
    """For each effect, the sizes at which the probability is at least the limit.

    The ranges are left empty if it is below the limit without a burn.
    """
    reach = math.sqrt(-2 * math.log(limit)) + 4
    if not disc_mass(miss, covariance, radius, reach) >= limit:
        return np.full(effects.shape[:-1], np.inf), np.full(effects.shape[:-1], -np.inf)
    around = [covariance * reach**2, radius**2 * np.eye(2)]
    outside = np.stack(too_close(miss, effects, around))
    inside, outside = np.zeros_like(outside), np.clip(outside, -1e3, 1e3)
    for _ in range(_BISECTIONS):
        middle = (inside + outside) / 2
        bad = disc_mass(miss + middle[..., None] * effects, covariance, radius, reach) >= limit
        inside, outside = np.where(bad, middle, inside), np.where(bad, outside, middle)
    return outside[0], outside[1]


def too_close(offsets: np.ndarray, effects: np.ndarray, shapes: list[np.ndarray]) -> Ranges:
    """The sizes s at which offset + s effect is in the sum of the ellipsoids x' inv(Q) x <= 1."""
    lo, hi = -_exit(offsets, -effects, shapes), _exit(offsets, effects, shapes)
    return np.where(lo <= hi, lo, np.inf), np.where(lo <= hi, hi, -np.inf)


def _exit(offsets: np.ndarray, effects: np.ndarray, shapes: list[np.ndarray]) -> np.ndarray:
    """Where each line leaves the sum, or -inf if it never meets it.

    For shares p that add up to 1, the ellipsoid of sum(Q / p) holds the sum. It touches it where
    the normal is u if each p is in proportion to sqrt(u' Q u). So the shares are fitted, again
    and again, to the point at which the line leaves that ellipsoid.
    """
    offsets, effects = np.broadcast_arrays(offsets, effects)
    shares = np.full((len(shapes), *offsets.shape[:-1]), 1 / len(shapes))
    least, floor = np.full(offsets.shape[:-1], np.inf), 1e-18 * np.eye(offsets.shape[-1])
    for _ in range(_REFITS):
        outer = floor + sum(q / p[..., None, None] for q, p in zip(shapes, shares, strict=True))
        x, e = np.moveaxis(np.linalg.solve(outer, np.stack([offsets, effects], axis=-1)), -1, 0)
        a, b, c = np.vecdot(effects, e), np.vecdot(effects, x), np.vecdot(offsets, x) - 1
        moves, discriminant = a > 0, b * b - a * c
        size = (np.sqrt(np.maximum(discriminant, 0)) - b) / np.where(moves, a, 1)
        meets = np.where(moves, discriminant >= 0, c <= 0)
        least = np.minimum(least, np.where(meets, np.where(moves, size, np.inf), -np.inf))
        u = x + size[..., None] * e
        widths = np.sqrt(np.abs([np.einsum("...i,...ij,...j", u, q, u) for q in shapes])) + 1e-300
        shares = np.maximum(widths / widths.sum(axis=0), 1e-9)
    return least


def least_clear(ranges: Ranges, error: float) -> np.ndarray:
    """The least size that misses all ranges of the last axis, for every error."""
    lo, hi = ranges
    size = np.zeros(lo.shape[:-1])
    while True:
        hit = lo <= size[..., None] * (1 + error)
        beyond = np.maximum(size, np.where(hit, hi, -np.inf).max(axis=-1) / (1 - error))
        if (beyond == size).all():
            return size
        size = beyond
