"""The points of an enclosure that are nearest the origin and farthest from it, in floats."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb

from interval_orbits.checker.core.affine import Affine, Vector
from interval_orbits.checker.encounter.ellipsoids import Balls, lowest_point

Array = Any


@dataclass(frozen=True)
class Zonotopes:
    """In floats, the sets centre + generators s, s in [-1, 1]^n, for each end of a sweep.

    Some of the inputs may be confined to unit balls as well.
    """

    centres: Array  # End, coordinate.
    generators: Array  # End, coordinate, input.
    slack: float  # How far the enclosure reaches beyond these sets.
    balls: tuple[tuple[list[int], list[tuple[float, float]]], ...] = ()  # Axes, and their ends.
    triples: int = 0  # So many threes of the last inputs each lie in a whole unit ball.

    @classmethod
    def of(cls, ends: tuple[Vector, ...], size: int, balls: Balls = ()) -> "Zonotopes":
        parts = [[_split(x, size) for x in end] for end in ends]
        centres = np.array([[float(centre) for centre, _ in end] for end in parts])
        generators = np.array([[slopes for _, slopes in end] for end in parts])
        slack = max(float(c.rad()) for end in parts for c, _ in end)
        axes = ([axis for axis, _, _ in sides] for sides in balls)
        limits = ([(float(lo), float(hi)) for _, lo, hi in sides] for sides in balls)
        return cls(centres, generators, slack, tuple(zip(axes, limits, strict=True)))

    def finite(self) -> bool:
        return bool(np.isfinite(self.centres.sum() + self.generators.sum() + self.slack))

    def at(self, along: float, inputs: Array) -> Array:
        """The point for these inputs, this share of the way between the first two ends."""
        points = self.centres[:2] + self.generators[:2] @ inputs
        return points[0] + along * (points[-1] - points[0])

    def kink(self) -> float:
        """How far apart the sweeps of different legs are."""
        if len(self.centres) <= 2:
            return 0.0
        centres, generators = (
            self.centres.reshape(-1, 2, 3),
            self.generators.reshape(len(self.centres) // 2, -1),
        )
        return float(np.abs(centres - centres[0]).max() + np.abs(generators - generators[0]).max())

    def farthest(self) -> tuple[Array, float, Array]:
        """A vertex that is locally farthest, with its `along` and `inputs`."""
        sizes = np.linalg.norm(self.generators[0], axis=0)
        starts = (
            self.centres[0],
            self.centres[-1],
            *(self.generators[0, :, sizes.argmax()] * s for s in (1, -1)),
        )
        vertices = [
            self._lowest(-self._lowest(-start)[:3]) for start in starts[: 4 if sizes.any() else 2]
        ]
        best = max(vertices, key=lambda vertex: vertex[:3] @ vertex[:3])
        return best[:3], float(best[3]), best[4:]

    def _lowest(self, direction: Array) -> Array:
        """The vertex lowest in a direction, as [point, end, inputs]."""
        slopes = direction @ self.generators
        choices = -np.sign(slopes)
        for axes, ends in self.balls:
            for own, chosen in zip(slopes[:, axes].tolist(), choices, strict=True):
                chosen[axes] = _lowest_in_ball(own, ends)
        if self.triples:
            threes = slopes[:, -3 * self.triples :].reshape(len(slopes), -1, 3)
            lengths = np.linalg.norm(threes, axis=2, keepdims=True).clip(1e-300)
            choices[:, -3 * self.triples :] = (-threes / lengths).reshape(len(slopes), -1)
        end = int(np.argmin(self.centres @ direction + (slopes * choices).sum(axis=1)))
        inputs = choices[end]
        return np.concatenate(
            [self.centres[end] + self.generators[end] @ inputs, [end % 2], inputs]
        )

    def nearest(self) -> tuple[Array, float, Array]:
        """Wolfe's method on the convex hull: the nearest point, and its `along` and `inputs`."""
        vertices, weights = self._lowest(self.centres.mean(axis=0))[None], np.ones(1)
        best = vertices[0]
        for _ in range(40):
            vertex = self._lowest(best[:3])
            if best[:3] @ (best[:3] - vertex[:3]) <= 1e-13 * (best[:3] @ best[:3]):
                break
            vertices, weights = _descend(np.vstack([vertices, vertex]), np.append(weights, 0.0))
            previous, best = best, weights @ vertices
            if len(weights) == 4 or best[:3] @ best[:3] >= previous[:3] @ previous[:3]:
                break
        return best[:3], float(best[3]), best[4:]


def _lowest_in_ball(slopes: list[float], ends: list[tuple[float, float]]) -> list[float]:
    """The offsets in a piece, from -1 to 1, at which these slopes are least within the ball."""
    if all(pair == (-1, 1) for pair in ends):
        length = math.hypot(*slopes) or 1.0
        return [-g / length for g in slopes]
    halves = [max(hi - lo, 1e-300) / 2 for lo, hi in ends]
    point = lowest_point([g / half for g, half in zip(slopes, halves, strict=True)], ends)[0]
    return [(x - lo) / half - 1 for x, (lo, _), half in zip(point, ends, halves, strict=True)]


def _split(x: Any, size: int) -> tuple[arb, list[float]]:
    if type(x) is Affine:
        return x.centre, list(map(float, x.slopes.entries()))
    return x, [0.0] * size


def _descend(vertices: Array, weights: Array) -> tuple[Array, Array]:
    """Move the weights to the nearest point of the simplex, dropping vertices on the way."""
    while len(weights) > 1:
        points = vertices[:, :3]
        rest = np.linalg.lstsq((points[1:] - points[0]).T, -points[0], rcond=None)[0]
        target = np.concatenate([[1 - rest.sum()], rest])
        if target.min() > 0:
            return vertices, target
        room = np.where(target <= 0, weights / np.maximum(weights - target, 1e-300), np.inf)
        weights = weights + room.min() * (target - weights)
        keep = np.arange(len(weights)) != room.argmin()
        vertices, weights = vertices[keep], weights[keep]
    return vertices, np.ones(1)


def direction_hint(point: Array) -> list[float]:
    """A unit vector along a point, short enough to write down."""
    length = math.sqrt(point.dot(point))
    return [round(x / length, 10) + 0.0 for x in point.tolist()] if length > 0 else [1.0, 0.0, 0.0]
