"""A set of states in floating point, with its projections and the sizes of its vectors."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from interval_orbits.checker.proximity.conditions import Values
from interval_orbits.checker.proximity.coordinates import Coordinates

Array = NDArray[np.float64]
Names = tuple[str, ...]


def drawn_names(own: Coordinates) -> Names:
    return (*own.motion, "t", "fuel", *own.force)


@dataclass(frozen=True)
class Sweep:
    """A zonotope. Each variable has its centre, its slopes and, last, its radius."""

    mode: str
    rows: dict[str, Array]
    _polygons: dict[Names, Array] = field(default_factory=dict, repr=False, compare=False)

    @staticmethod
    def of(mode: str, values: Values, names: Names) -> "Sweep":
        forms = {name: values[name] for name in names}
        rows = {
            name: np.array([*map(float, (x.centre, *x.slopes.entries(), x.centre.rad()))])
            for name, x in forms.items()
        }
        return Sweep(mode, rows)

    @cached_property
    def _spans(self) -> dict[str, tuple[float, float]]:
        spreads = {name: (row[0], np.abs(row[1:]).sum()) for name, row in self.rows.items()}
        return {name: (centre - x, centre + x) for name, (centre, x) in spreads.items()}

    def span(self, name: str) -> tuple[float, float]:
        return self._spans[name]

    def gap(self, name: str, level: float = 0.0) -> float:
        """By how much a variable misses this level."""
        lo, hi = self.span(name)
        return max(lo - level, level - hi, 0.0)

    def reach(self, names: Names) -> float:
        """The greatest size of any of these variables."""
        return max(abs(x) for name in names for x in self.span(name))

    def _projection(self, names: Names) -> tuple[Array, Array]:
        rows = np.array([self.rows[name] for name in names])
        return rows[:, 0], np.hstack([rows[:, 1:-1], np.diag(rows[:, -1])]).T

    def polygon(self, pair: Names) -> Array:
        """The corners of the projection: its sides are the generators, in order of direction."""
        if pair not in self._polygons:
            centre, sides = self._projection(pair)
            sides = np.where(np.signbit(sides[:, 1:]), -sides, sides)
            sides = sides[np.argsort(np.arctan2(sides[:, 1], sides[:, 0]))]
            half = 2 * np.cumsum(sides, axis=0) - sides.sum(axis=0)
            self._polygons[pair] = centre + np.vstack([half, -half])
        return self._polygons[pair]

    def size(self, names: Names, norm: float) -> tuple[float, float]:
        """Bounds on the norm, which is 2 or infinity, of a vector of two or three variables."""
        least = max(map(self.gap, names))
        if norm != 2:
            return least, self.reach(names)
        centre, sides = self._projection(names)
        in_plane = np.hypot(*self.polygon(names[:2]).T).max()
        most = math.hypot(in_plane, *(self.reach((name,)) for name in names[2:]))
        return max(least, _least_along(centre, centre, sides)), most

    def distance(self, names: Names) -> tuple[float, float]:
        """As `size` in the norm 2, but tight also for a long set that passes 0 at a slant."""
        lo, hi = self.size(names, 2)
        if lo < 0.99 * hi:
            centre, sides = self._projection(names)
            in_plane = _nearest(self.polygon(names[:2]))
            across = [math.copysign(self.gap(name), self.rows[name][0]) for name in names[2:]]
            lo = max(lo, _least_along(np.array([*in_plane, *across]), centre, sides))
        return lo, hi


def _least_along(direction: Array, centre: Array, sides: Array) -> float:
    unit = direction / (math.hypot(*direction) or 1)
    return unit @ centre - np.abs(sides @ unit).sum()


def _nearest(corners: Array) -> Array:
    """The point of a polygon's outline that is nearest to 0."""
    sides = np.roll(corners, -1, axis=0) - corners
    share = -(corners * sides).sum(axis=1) / np.maximum((sides * sides).sum(axis=1), 1e-300)
    points = corners + np.clip(share, 0, 1)[:, None] * sides
    return points[np.argmin((points * points).sum(axis=1))]
