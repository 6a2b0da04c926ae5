"""What the claims of a proximity problem say of position, speed or thrust alone, by sampling."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from interval_orbits.checker.proximity.conditions import Inequality
from interval_orbits.checker.proximity.plant import Claim
from interval_orbits.checker.symbolic.expressions import evaluate, names_in
from interval_orbits.proximity.plots.flowpipe import Array, Pair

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


@dataclass(frozen=True)
class Region:
    """The ways to break a claim that name only this pair of variables."""

    name: str
    modes: list[str]
    pair: Pair
    violations: list[list[Inequality]]

    def depth(self, first: Array, second: Array) -> Array:
        """Positive where the claim is broken."""
        values = dict(zip(self.pair, map(_samples, (first, second)), strict=True))
        deepest = np.full(first.shape, -np.inf)
        with np.errstate(all="ignore"):
            for parts in self.violations:
                depth = np.full(first.shape, np.inf)
                for part in parts:
                    depth = np.minimum(depth, np.asarray(evaluate(part.g, values, _samples)))
                deepest = np.maximum(deepest, depth)
        return deepest

    @property
    def by_component(self) -> bool:
        return all(len(names_in(x.g)) == 1 for parts in self.violations for x in parts)

    def edges(self, norm: float) -> Array:
        """The norm at which the verdict first changes, on each ray from 0 on which it does."""
        rays = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
        rays /= np.linalg.norm(rays, norm, axis=0)
        broken = self.depth(*(rays[:, :, None] * _RADII)) > 0
        first = np.argmax(broken != broken[:, :1], axis=1)
        rays, near, first = rays[:, first > 0], broken[first > 0, 0], first[first > 0]
        lo, hi = _RADII[first - 1], _RADII[first]
        for _ in range(30):
            middle = (lo + hi) / 2
            same = (self.depth(*(rays * middle)) > 0) == near
            lo, hi = np.where(same, middle, lo), np.where(same, hi, middle)
        return hi


def regions(claims: dict[str, Claim], pair: Pair) -> list[Region]:
    found = []
    for name, claim in claims.items():
        names = [set().union(*(names_in(x.g) for x in parts)) for parts in claim.violations]
        own = [
            x for x, used in zip(claim.violations, names, strict=True) if set() < used <= {*pair}
        ]
        if own:
            found.append(Region(name, claim.modes, pair, own))
    return found
