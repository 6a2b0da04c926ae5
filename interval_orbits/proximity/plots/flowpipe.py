"""The flowpipe and the witnesses of a proximity certificate, in floating point."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from interval_orbits.checker.core.affine import ball
from interval_orbits.checker.core.strict_json import Invalid, rational
from interval_orbits.checker.proximity.bundles import Bundle
from interval_orbits.checker.proximity.conditions import Values
from interval_orbits.checker.proximity.flow_step import Loop
from interval_orbits.checker.proximity.flowpipe import Flowpipe
from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.checker.proximity.witness import start_at

Array = NDArray[np.float64]
Pair = tuple[str, str]

FORCE = ("Fx", "Fy")
NAMES = ("x", "y", "vx", "vy", "t", *FORCE, "fuel")
PIECES = 6000  # A proof's steps are as long as its claims allow, so they are cut up to be drawn.
MOST_CUTS = 64


@dataclass(frozen=True)
class Sweep:
    """A zonotope. Each variable has its centre, its slopes and, last, its radius."""

    mode: str
    rows: dict[str, Array]

    def span(self, name: str) -> tuple[float, float]:
        centre, spread = self.rows[name][0], np.abs(self.rows[name][1:]).sum()
        return centre - spread, centre + spread

    def _plane(self, pair: Pair) -> tuple[Array, Array]:
        both = np.array([self.rows[name] for name in pair])
        return both[:, 0], np.hstack([both[:, 1:-1], np.diag(both[:, -1])]).T

    def polygon(self, pair: Pair) -> Array:
        """The corners of the projection: its sides are the generators, in order of direction."""
        centre, sides = self._plane(pair)
        sides = np.where(np.signbit(sides[:, 1:]), -sides, sides)
        sides = sides[np.argsort(np.arctan2(sides[:, 1], sides[:, 0]))]
        half = 2 * np.cumsum(sides, axis=0) - sides.sum(axis=0)
        return centre + np.vstack([half, -half])

    def size(self, pair: Pair, norm: float) -> tuple[float, float]:
        """Bounds on the vector's norm, which is 2 or infinity."""
        centre, sides = self._plane(pair)
        unit = centre / (np.hypot(*centre) or 1)
        directions = np.array([[1, 0], [0, 1], *([unit] if norm == 2 else [])])
        least = np.abs(directions @ centre) - np.abs(directions @ sides.T).sum(axis=1)
        return max(least.max(), 0), np.linalg.norm(self.polygon(pair), norm, axis=1).max()


def finest(covers: list[dict]) -> dict:
    return max(covers, key=lambda cover: len(cover["steps"]))


def sweeps(plant: Plant, loops: dict[str, Loop], covers: list[dict]) -> list[Sweep]:
    """Every cover holds every execution, so the finest is enough."""
    if not covers:
        return []
    cover = finest(covers)
    walked = Flowpipe(plant, loops, cover["claims"]).walk(cover["steps"])
    lengths = [rational(step[1]) for step in cover["steps"] if step[0] == "flow"]
    shortest = float(sum(lengths)) / PIECES
    least = max(1, min(8, PIECES // 3 // max(len(lengths), 1)))
    found = []
    for (bundle, step), h in zip(walked, lengths, strict=True):
        cuts = min(MOST_CUTS, max(least, int(float(h) / max(shortest, float(plant.horizon) / 400))))
        try:
            pieces = [values for values, _ in _cut(bundle, h, cuts)] if cuts > 1 else [step.values]
        except Invalid:
            pieces = [step.values]
        found += [_sweep(bundle.mode.name, x) for x in pieces if _may_be_inside(bundle, x)]
    return found


def _cut(bundle: Bundle, h: fmpq, cuts: int) -> Iterator[tuple[Values, Bundle]]:
    for _ in range(cuts):
        step, bundle = bundle.flow(str(h / cuts))
        yield step.values, bundle


def _may_be_inside(bundle: Bundle, values: Values) -> bool:
    try:
        return not any(ball(part(values)) < 0 for part in bundle.mode.invariant)
    except Invalid:
        return True


def _sweep(mode: str, values: Values) -> Sweep:
    forms = {name: values[name] for name in NAMES}
    rows = {
        name: np.array([*map(float, (x.centre, *x.slopes.entries(), x.centre.rad()))])
        for name, x in forms.items()
    }
    return Sweep(mode, rows)


def witness_path(plant: Plant, loops: dict[str, Loop], witness: dict[str, Any]) -> dict[str, Array]:
    """Each variable along the execution, which ends at the violation."""
    execution = start_at(plant, loops, witness["initial"])
    states = [execution.bundle]
    for step in witness["steps"]:
        if step[0] == "flow":
            h = rational(step[1])
            cuts = min(MOST_CUTS, math.ceil(float(400 * h / plant.horizon)))
            states += [bundle for _, bundle in _cut(execution.bundle, h, cuts)]
        execution = execution.after(step)
        states.append(execution.bundle)
    values = [bundle.values() for bundle in states]
    path = {name: np.array([float(ball(x[name])) for x in values]) for name in NAMES}
    for force in (path[name] for name in FORCE):
        # While a gain is due the force is unknown, so its neighbours stand in for it.
        if len(known := np.flatnonzero(np.isfinite(force))):
            force[:] = np.interp(np.arange(len(force)), known, force[known])
    return path
