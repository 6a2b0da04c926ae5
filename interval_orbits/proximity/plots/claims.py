"""What the claims of a proximity problem say of one vector alone, or of the fuel, by sampling."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any

import numpy as np

from interval_orbits.checker.proximity.conditions import Inequality
from interval_orbits.checker.proximity.plant import Claim
from interval_orbits.checker.symbolic.expressions import evaluate
from interval_orbits.proximity.plots.sweep import Array, Names

_ANGLES = np.radians(np.arange(0, 360, 2.5))
_RADII = np.geomspace(1e-12, 1e12, 241)


class _Samples(np.ndarray):
    """An array with the methods that `evaluate` asks of a number."""

    def __pow__(self, power: Any) -> Any:  # type: ignore[override]
        return np.power(self, float(power))

    def __getattr__(self, name: str) -> Callable:
        function = getattr(np, {"atan": "arctan"}.get(name, name), None)
        if not isinstance(function, np.ufunc):
            raise AttributeError(name)
        return lambda *others: function(self, *others)


def _samples(x: Any) -> _Samples:
    return np.atleast_1d(x if isinstance(x, np.ndarray) else float(x)).view(_Samples)


def _rays(size: int) -> Array:
    """Directions, as columns: around each plane of two axes, and then to the corners of a cube."""
    circles = []
    for plane in combinations(range(size), 2):
        circles.append(np.zeros((size, len(_ANGLES))))
        circles[-1][[*plane]] = np.cos(_ANGLES), np.sin(_ANGLES)
    return np.hstack([*circles, np.transpose(list(product((1.0, -1.0), repeat=size)))])


def _slanted(size: int, count: int = 400) -> Array:
    """Unit vectors, as columns, that lie in no plane of two axes."""
    rays = np.random.default_rng(0).normal(size=(size, count))
    return rays / np.linalg.norm(rays, axis=0)


@dataclass(frozen=True)
class Region:
    """The points at which all inequalities of some of the `parts` hold, in these variables alone.

    They are the ways to break a claim, or else its `goal`, which may ask `more` of other variables.
    """

    name: str
    modes: list[str]
    names: Names
    parts: list[list[Inequality]]
    goal: bool = False
    more: bool = False

    def depth(self, *point: Array) -> Array:
        """Positive in the region."""
        values = dict(zip(self.names, map(_samples, point), strict=True))
        deepest = np.full(point[0].shape, -np.inf)
        with np.errstate(all="ignore"):
            for parts in self.parts:
                depth = np.full(point[0].shape, np.inf)
                for part in parts:
                    depth = np.minimum(depth, np.asarray(evaluate(part.g, values, _samples)))
                deepest = np.maximum(deepest, depth)
        return deepest

    @property
    def used(self) -> set[str]:
        return {name for parts in self.parts for x in parts for name in x.names}

    @property
    def by_component(self) -> bool:
        return all(len(x.names) == 1 for parts in self.parts for x in parts)

    def edges(self, norm: float, centre: Array | None = None) -> Array:
        """The norm at which the region begins or ends, on each ray from 0 on which it does."""
        rays = _rays(len(self.names))
        rays /= np.linalg.norm(rays, norm, axis=0)
        origins = np.zeros_like(rays) + (0 if centre is None else centre[:, None])
        found = self.first_edge(origins, rays)
        return found[np.isfinite(found)]

    def first_edge(self, origins: Array, rays: Array) -> Array:
        """How far along each ray the region first begins or ends, or else NaN."""
        inside = self.depth(*(origins[:, :, None] + rays[:, :, None] * _RADII)) > 0
        first = np.argmax(inside != inside[:, :1], axis=1)
        lo, hi = _RADII[first - 1], _RADII[first]
        for _ in range(30):
            middle = (lo + hi) / 2
            same = (self.depth(*(origins + rays * middle)) > 0) == inside[:, 0]
            lo, hi = np.where(same, middle, lo), np.where(same, hi, middle)
        return np.where(first > 0, hi, np.nan)

    def radius(self) -> float | None:
        """That of its edge, if this is a sphere about 0."""
        rays = _slanted(len(self.names), 40)
        found = self.first_edge(0 * rays, rays)
        return float(found.mean()) if np.ptp(found) < 1e-6 * found.min() else None

    def closure(self, centre: Array) -> float:
        """The share of directions from this point in which the region has an edge."""
        return len(self.edges(2, centre)) / _rays(len(self.names)).shape[1]

    def by_extent(self) -> tuple["Region", "Region"]:
        """The parts that end in almost every direction, as a keep-out zone does, and the others."""
        far = 1e9 * _slanted(len(self.names))
        ends = [not (replace(self, parts=[x]).depth(*far) > 0).any() for x in self.parts]
        bounded, endless = (
            [x for x, flag in zip(self.parts, ends, strict=True) if flag == wanted]
            for wanted in (True, False)
        )
        return replace(self, parts=bounded), replace(self, parts=endless)

    def heart(self, reach: float, sign: int = 1) -> Array:
        """The deepest point within this reach of 0; with the sign -1, of what lies outside. A
        coordinate is 0 if that is as good as any, or if the region deepens along it without end."""
        size = len(self.names)
        grid = np.transpose(sorted(product(np.linspace(-1, 1, 9), repeat=size), key=np.linalg.norm))
        best = np.zeros(size)
        for width in reach / 2.0 ** np.arange(36):
            points = np.clip(best[:, None] + width * grid, -reach, reach)
            best = points[:, np.argmax(np.nan_to_num(sign * self.depth(*points), nan=-np.inf))]
        best[(np.abs(best) > 0.99 * reach) | (np.abs(best) < 1e-8 * reach)] = 0
        return np.array([float(f"{x:.5g}") for x in best])


def regions(claims: dict[str, Claim], names: Names) -> list[Region]:
    """Where claims are broken, as far as these variables alone decide it."""
    found = []
    for name, claim in claims.items():
        used = [set().union(*(x.names for x in parts)) for parts in claim.violations]
        own = [
            x for x, some in zip(claim.violations, used, strict=True) if set() < some <= {*names}
        ]
        if own:
            found.append(Region(name, claim.modes, names, own))
    return found


def goals(claims: dict[str, Claim], names: Names) -> list[Region]:
    """What the goals of claims ask of these variables alone."""
    found = []
    for name, claim in claims.items():
        if own := [x for x in claim.goal or () if set() < x.names <= {*names}]:
            more = len(own) < len(claim.goal or ())
            found.append(Region(name, claim.modes, names, [own], goal=True, more=more))
    return found


def speeds_by_range(
    claims: dict[str, Claim], position: Names, velocity: Names
) -> Iterator[tuple[Region, Callable[[Array], Array]]]:
    """Each claim that limits the speed by the range, whatever their directions, with that limit."""
    size = len(position)
    for region in regions(claims, (*position, *velocity)):
        mixed = [x for x in region.parts if any(part.names & {*position} for part in x)]
        mixed = [x for x in mixed if any(part.names & {*velocity} for part in x)]
        region, turns = replace(region, parts=mixed), _slanted(size, 16)

        def limit(ranges: Array, region: Region = region, turns: Array = turns[:, :2]) -> Array:
            at, along = turns[:, :1] * ranges, turns[:, 1:] * np.ones_like(ranges)
            return region.first_edge(np.vstack([at, 0 * at]), np.vstack([0 * at, along]))

        ranges = np.geomspace(1e-3, 1e5, 9)
        limits = [limit(ranges, turns=turns[:, k : k + 2]) for k in range(0, 16, 2)]
        alike = all(np.allclose(x, limits[0], rtol=1e-6, atol=0, equal_nan=True) for x in limits)
        if alike and np.isfinite(limits[0]).any():
            yield region, limit
