"""Fuel over time, for one proximity certificate or for several side by side."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from flint import ctx
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.checker.proximity.bundles import fixed_loops
from interval_orbits.checker.proximity.statement import read_plant
from interval_orbits.common import plot_style as style
from interval_orbits.proximity.plots.flowpipe import cut_evenly, stretches, walker
from interval_orbits.proximity.plots.sweep import Array, Sweep
from interval_orbits.proximity.plots.units import unit

LABEL = "∫|F| dt (N s)"
LEAST_SHARE = 0.25  # Of the greatest upper bound, that some lower bound must reach.


def newton_seconds(statement: dict) -> float:
    """The size of a bare unit of fuel."""
    return float(1000 * unit(statement, "length")[0] / unit(statement, "time")[0])


def informative(swept: list[Sweep]) -> bool:
    """False if no fuel is used, or if the band would say little more than that some may be."""
    spans = np.array([sweep.span("fuel") for sweep in swept] or [(0, 0)])
    return bool(np.isfinite(spans).all() and spans[:, 0].max() > LEAST_SHARE * spans.max() > 0)


def fuel_band(swept: list[Sweep], statement: dict) -> list[Array]:
    return [sweep.polygon(("t", "fuel")) * (1, newton_seconds(statement)) for sweep in swept]


def compare(certificates: Mapping[str, dict[str, Any]]) -> Figure:
    """The positions and the fuel of each certificate, by its label, in the units of the first."""
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    plane, fuel = figure.subplots(1, 2)
    first, handles = next(iter(certificates.values()))["problem"], []
    (km, length), (seconds, time) = unit(first, "length"), unit(first, "time")
    colours = cycle((style.BLUE, style.VERMILION, style.GREEN, style.PURPLE))
    for (label, certificate), colour in zip(certificates.items(), colours, strict=False):
        statement, proof = certificate["problem"], certificate["proof"]
        with ctx.workprec(PRECISION):
            plant = read_plant(statement)
            loops, first_cover = fixed_loops(plant, proof["lqr"]), proof["covers"][:1]
            whole = [x for y in first_cover for x in stretches(walker(plant, loops, y), y)]
            swept = cut_evenly(plant, whole)
        wide, long = unit(statement, "length")[0] / km, unit(statement, "time")[0] / seconds
        places = [sweep.polygon(("x", "y")) * float(wide) for sweep in swept]
        band = [polygon * (float(long), 1) for polygon in fuel_band(swept, statement)]
        for axes, polygons in ((plane, places), (fuel, band)):
            axes.add_collection(PolyCollection(polygons, color=colour, rasterized=True))
            axes.autoscale_view()
        handles.append(Patch(color=colour, label=label))
    plane.plot(0, 0, "+", color=style.BLACK)
    plane.set(xlabel=f"x, radial ({length})", ylabel=f"y, along the track ({length})")
    plane.set_aspect("equal", "datalim")
    plane.set_title("(a) Positions", loc="left")
    fuel.set(xlabel=f"t ({time})", ylabel=LABEL)
    fuel.set_title("(b) Fuel", loc="left")
    for text in plane.legend(handles=handles, frameon=False).get_texts():
        text.set_parse_math(False)
    return figure
