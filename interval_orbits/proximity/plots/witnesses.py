"""The flight of a witness in a proximity certificate, in floating point."""

import math
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

import numpy as np
from flint import fmpq

from interval_orbits.checker.core.affine import ball
from interval_orbits.checker.core.strict_json import Invalid, rational
from interval_orbits.checker.proximity.bundles import Bundle
from interval_orbits.checker.proximity.flow_step import Loop
from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.checker.proximity.witness import start_at
from interval_orbits.proximity.plots.flowpipe import MOST_CUTS, may_be_inside
from interval_orbits.proximity.plots.sweep import Array, drawn_names

COAST_ANGLE = 0.08  # Of the orbit, in radians, between two points of a coast,
COAST_POINTS = 1500  # unless the horizon would then have more points than this.


@dataclass(frozen=True)
class Path:
    """Each variable along an execution, and the points at which it has just had an impulse."""

    values: dict[str, Array]
    impulses: list[int]
    misses: bool  # True if it ends without having met a goal.

    def __getitem__(self, name: str) -> Array:
        return self.values[name]


def witness_path(plant: Plant, loops: dict[str, Loop], witness: dict[str, Any]) -> Path:
    """It ends at the violation. One that misses a goal ends at the horizon, or where it stops."""
    execution = start_at(plant, loops, witness["initial"])
    states, impulses = [execution.bundle], []
    for step in witness["steps"]:
        if step[0] == "flow":
            h = rational(step[1])
            states += _along(execution.bundle, h, _cuts(execution.bundle, h))
        execution = execution.after(step)
        if step[0] == "jump" and any(rational(x) != 0 for x in step[1]):
            impulses.append(len(states))
        states.append(execution.bundle)
    if (last := witness.get("outlasts", witness.get("within"))) is not None:
        h = rational(last)
        cuts = max(MOST_CUTS, _cuts(execution.bundle, h))
        states += takewhile(
            lambda x: may_be_inside(x, x.values()), _along(execution.bundle, h, cuts)
        )
    values = [bundle.values() for bundle in states]
    names = drawn_names(plant.coordinates)
    path = {name: np.array([float(ball(x[name])) for x in values]) for name in names}
    for force in (path[name] for name in plant.coordinates.force):
        # While a gain or a jump is due the force is unknown, so its neighbours stand in for it.
        if len(known := np.flatnonzero(np.isfinite(force))):
            force[:] = np.interp(np.arange(len(force)), known, force[known])
    return Path(path, impulses, misses=last is not None)


def _cuts(bundle: Bundle, h: fmpq) -> int:
    plant = bundle.loop.plant
    share = float(h / plant.horizon)
    cuts = min(MOST_CUTS, math.ceil(400 * share))
    if bundle.coast is None:
        return cuts
    by_angle = float(plant.mean_motion * h) / COAST_ANGLE
    return max(cuts, math.ceil(min(by_angle, COAST_POINTS * share)))


def _along(bundle: Bundle, h: fmpq, cuts: int) -> list[Bundle]:
    states = []
    with suppress(Invalid):  # The line then runs straight to the end of the step.
        for _ in range(cuts):
            _, bundle = bundle.flow(str(h / cuts))
            states.append(bundle)
    return states
