"""The torus close up: the reach set against the distance set, near one time."""

import math
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from interval_orbits.common.plot_style import (
    GREY,
    SKY,
    VERMILION,
    WITNESS,
    length_text,
    plain,
    shrink_to_fit,
)
from interval_orbits.encounter.distance_set.distance_forms import (
    Family,
    difference,
    length,
    linearise,
    subdivide,
)
from interval_orbits.encounter.distance_set.distance_set import track
from interval_orbits.encounter.flight.initial_orbit import enclose
from interval_orbits.encounter.flight.legs import Leg
from interval_orbits.encounter.plots.distance_panel import Findings
from interval_orbits.encounter.plots.reach_set import Corners
from interval_orbits.encounter.plots.torus_panel import PERHAPS, SURELY, note
from interval_orbits.encounter.problem import Encounter
from interval_orbits.numerics.interval import Interval
from interval_orbits.orbits.orbit import Orbit

PIXELS = 192
MAX_PARTS = 3
SPECK = 0.03  # Of the panel. A reach set that is no larger gets a ring.


def half_width(legs: Sequence[Leg], time: float, claimed: float) -> float:
    """The angle that takes in the claimed distance, and the distance of these legs at a time."""
    places = np.array([leg.orbit.position(leg.angle_at(time)) for leg in legs])
    return 1.6 * max(claimed, math.dist(*places)) / float(np.linalg.norm(places, axis=1).min())


def draw_instant(
    axes: Axes,
    problem: Encounter,
    families: Sequence[Sequence[Family]],
    reach: Callable[[float, float], tuple[Corners, str]],
    legs: Sequence[Leg],
    time: float,
    findings: Findings,
    *,
    passing: bool = False,
) -> list[Any]:
    """Draw the panel about the execution that flies these legs; return the legend's entries.

    `reach` gives the reach set between two times. It is drawn at this time alone, or if `passing`
    for as long as it takes to cross the panel.
    """
    centre = np.array([leg.angle_at(time) for leg in legs])
    laps = (centre + 0.1) // math.tau  # Just short of a lap reads better as just below 0.
    centre -= math.tau * laps
    corners, reach_name = reach(time, time)
    extent = np.abs(math.tau * (np.array(corners) - laps) - centre).max()
    half = half_width(legs, time, findings.claimed) * (2 if passing else 1)
    half = min(max(half, 1.3 * extent, 1e-9), math.pi)
    if passing:
        turned = [leg.angle_at(time) + np.array([-2, 2]) * half for leg in legs]
        ends = [leg.orbit.time_to(x) for leg, own in zip(legs, turned, strict=True) for x in own]
        corners, _ = reach(*np.clip([max(ends[::2]), min(ends[1::2])], *findings.during))
    lo, hi = np.degrees(math.tau * (np.array(corners) - laps))

    edges = centre[:, None] + np.linspace(-half, half, PIXELS + 1)
    flown = [[track(leg) for leg in own if leg.may_fly(time, time)] for own in families]
    inner, outer = paved_pixels(flown, edges, enclose(problem.distance))
    image = np.ones((PIXELS, PIXELS, 3))
    image[outer.T], image[inner.T] = to_rgb(GREY), to_rgb(SKY)
    left, right, bottom, top = np.degrees(edges[:, [0, -1]]).ravel()
    axes.imshow(image, origin="lower", extent=(left, right, bottom, top))

    boxes = np.stack([lo, np.c_[hi[:, 0], lo[:, 1]], hi, np.c_[lo[:, 0], hi[:, 1]]], axis=1)
    shapes = PolyCollection([*boxes], color=VERMILION, linewidth=1 if passing else 2, zorder=4)
    axes.add_collection(shapes, autolim=False)
    distance = length_text(findings.claimed)
    entries: list[Any] = [Patch(color=VERMILION, label=reach_name)]
    for mask, colour, name in ((inner, SKY, SURELY), (outer & ~inner, GREY, PERHAPS)):
        if mask.any():
            entries.append(Patch(color=colour, label=name.format(distance)))
    if not outer.any():
        note(axes, f"No angles in view are within {distance}")
    x, y = np.degrees(centre)
    if extent < 2 * SPECK * half and not passing:
        axes.plot(x, y, marker="s", markersize=2.5, color=VERMILION, zorder=7)
        axes.plot(x, y, marker="o", markersize=20, color=VERMILION, markerfacecolor="none")
    if time == findings.witness_time:
        entries += axes.plot(x, y, label=findings.witness_words, **WITNESS)

    axes.ticklabel_format(useOffset=False)
    axes.locator_params(nbins=4)
    for axis, satellite in zip((axes.xaxis, axes.yaxis), problem.satellites, strict=True):
        text = f"angle of {plain(satellite.name, 24)} (deg)"
        shrink_to_fit(axis.set_label_text(text, parse_math=False), 0.25)
    return entries


def paved_pixels(
    families: Sequence[Sequence[Family]], edges: Any, distance: Interval
) -> tuple[Any, Any]:
    """On the grid with these edges: where all orbits are within the distance, and where any may."""
    forms = []
    for legs, own in zip(families, edges, strict=True):
        at, excess = Interval(own[[0, -1]]), 0.02 * float(distance.hi)
        parts = [x for leg in legs for x in subdivide(leg, Orbit.position, at, excess, MAX_PARTS)]
        forms.append([linearise(x, Orbit.position, Interval(own[:-1], own[1:])) for x in parts])
    side = edges.shape[1] - 1
    rows, columns = np.indices((side, side)).reshape(2, -1)
    inner, outer = np.ones(side * side, dtype=bool), np.zeros(side * side, dtype=bool)
    for first, second in product(*forms):
        apart = length(difference(first[rows], second[columns], same_variable=False))
        inner &= apart.hi <= distance.lo
        outer |= ~(apart.lo > distance.hi)
    return inner.reshape(side, side), outer.reshape(side, side)
