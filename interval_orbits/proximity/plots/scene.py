"""All that the picture of a proximity certificate shows, worked out once."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import cycle
from typing import Any

import numpy as np
from flint import ctx
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex, to_rgb

from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.checker.proximity.bundles import fixed_loops
from interval_orbits.checker.proximity.eventually import Pursuit
from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.checker.proximity.statement import read_plant
from interval_orbits.common import plot_style as style
from interval_orbits.proximity.plots.claims import regions
from interval_orbits.proximity.plots.flowpipe import (
    HALVINGS,
    cut_evenly,
    cut_where_it_shows,
    pursues,
    stretches,
    walker,
)
from interval_orbits.proximity.plots.sweep import Array, Names, Sweep
from interval_orbits.proximity.plots.witnesses import Path, witness_path

MODE_COLOURS = (style.BLUE, style.GREEN, style.SKY, style.PURPLE, "#E69F00", style.GREY)
GOAL = "#6A3D9A"  # No mode has it.
IMPULSE: dict[str, Any] = style.WITNESS | {"marker": "^", "markersize": 6, "markerfacecolor": "w"}
MISS: dict[str, Any] = style.WITNESS | {"marker": "X", "markersize": 8}
FEW_ORBITS = 4  # After more, a drift dwarfs all that is near the target.


@dataclass(frozen=True)
class Scene:
    statement: dict
    plant: Plant
    simple: bool  # See `is_simple`.
    sweeps: list[Sweep]
    fuel_sweeps: list[Sweep]  # Of the cover whose steps were chosen to bound the fuel.
    until: str | None  # The claim at whose goal the sweeps end, if they do.
    met_by: dict[str, float]  # The time by which every execution has met each goal.
    paths: dict[str, Path]  # The witness of each refuted claim.

    @cached_property
    def colours(self) -> dict[str, str]:
        return dict(zip(self.plant.modes, cycle(MODE_COLOURS)))

    @cached_property
    def hold_points(self) -> Array:
        """The position of each setpoint, as a row."""
        axes = self.plant.coordinates.axes
        given = (x.setpoint[:axes] for x in self.plant.modes.values() if x.setpoint)
        return np.array([[*map(float, point)] for point in given]).reshape(-1, axes)

    def in_modes(self, *modes: str) -> list[Sweep]:
        return [sweep for sweep in self.sweeps if sweep.mode in modes]

    def times_in(self, *modes: str) -> tuple[float, float]:
        horizon = float(self.plant.horizon)
        times = [t for x in self.in_modes(*modes) for t in x.span("t")] or [0, horizon]
        return max(min(times), 0), min(max(times), horizon)

    @cached_property
    def powered(self) -> list[str]:
        return [x.name for x in self.plant.modes.values() if x.gain is not None or x.state_weights]

    @cached_property
    def brief_thrust(self) -> float | None:
        """When the last thrust ends, if a long drift follows beside which it would be lost."""
        end = self.times_in(*self.powered)[1]
        return end if not self.simple and 0 < end < float(self.plant.horizon) / 3 else None

    def fill(
        self, axes: Axes, sweeps: list[Sweep], polygons: list[Array], faded: bool = False
    ) -> None:
        """Earlier modes lie on top, because the later ones spread wider."""
        for mode, colour in reversed(self.colours.items()):
            own = [x for x, sweep in zip(polygons, sweeps, strict=True) if sweep.mode == mode]
            shade = pale(colour) if faded else colour
            axes.add_collection(PolyCollection(own, color=shade, linewidths=0.8, rasterized=True))


def pale(colour: str) -> str:
    return to_hex(0.7 + 0.3 * np.array(to_rgb(colour)))


def draw_witness(axes: Axes, path: Path, across: Array, up: Array) -> None:
    axes.plot(across, up, color=style.BLACK, linewidth=1, zorder=5)
    last = MISS if path.misses else style.WITNESS
    for places, look in ((path.impulses, IMPULSE), ([-1], last)):
        if places:
            (marks,) = axes.plot(across[places], up[places], **look)
            marks.set_clip_on(True)  # They may lie outside a close-up.


def is_simple(plant: Plant) -> bool:
    """True for a short planar flight that is steered to the target, without limits, errors,
    impulses or goals. It has fewer panels, and one scale suits all of it."""
    impulses = any(x.impulse for exits in plant.exits.values() for x in exits)
    goals = any(claim.goal is not None for claim in plant.claims.values())
    long = float(plant.mean_motion * plant.horizon) > FEW_ORBITS * math.tau
    return plant.plain and not (impulses or goals or long or regions(plant.claims, ("fuel",)))


def _cover_for(plant: Plant, covers: list[dict], names: Names) -> list[dict]:
    """Those that prove a claim on these variables, and so are close enough to show it; or all."""
    claims = {region.name for region in regions(plant.claims, names)}
    return [x for x in covers if claims & {*x["claims"]}] or covers


def read_scene(statement: dict, proof: dict) -> Scene:
    with ctx.workprec(PRECISION):
        plant = read_plant(statement)
        loops, simple = fixed_loops(plant, proof["lqr"]), is_simple(plant)
        paths = {name: witness_path(plant, loops, x) for name, x in proof["witnesses"].items()}
        pursuits = [x for x in proof["covers"] if pursues(plant, x)]
        # Each of the other covers holds every execution to the horizon, so one is enough.
        covers = [x for x in proof["covers"] if not pursues(plant, x)] or pursuits
        if not covers:
            return Scene(statement, plant, simple, [], [], None, {}, paths)
        fitting = covers if simple else _cover_for(plant, covers, plant.coordinates.position)
        finest = max(fitting, key=lambda cover: len(cover["steps"]))
        for_fuel = _cover_for(plant, covers, ("fuel",))[0]
        met_by: dict[str, float] = {}

        def sweeps(cover: dict, halvings: int) -> list[Sweep]:
            whole = stretches(pipe := walker(plant, loops, cover), cover)
            if isinstance(pipe, Pursuit):
                met_by[cover["claims"][0]] = float(pipe.met_by)
            if simple:
                return cut_evenly(plant, whole)
            return cut_where_it_shows(plant, whole, halvings)

        swept = sweeps(finest, HALVINGS)
        fuel = swept if for_fuel is finest else sweeps(for_fuel, HALVINGS // 5)
        for cover in pursuits:
            if cover["claims"][0] not in met_by:
                sweeps(cover, 0)
    until = finest["claims"][0] if pursues(plant, finest) else None
    return Scene(statement, plant, simple, swept, fuel, until, met_by, paths)
