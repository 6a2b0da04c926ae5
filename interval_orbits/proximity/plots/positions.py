"""The panels of a proximity picture that show positions, with the regions that claims name."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from interval_orbits.common import plot_style as style
from interval_orbits.proximity.plots.claims import Region, goals, regions
from interval_orbits.proximity.plots.scene import GOAL, Scene, draw_witness
from interval_orbits.proximity.plots.sweep import Array, Names
from interval_orbits.proximity.plots.units import unit

GRID = 500
WHOLE = "Positions"
SHAPE = np.array([4 / 3, 1])  # The width and the height of a panel that is to scale.
THINNEST = 12  # What is so many times longer than wide is stretched to fill its panel.
CLOSED = 0.6  # A zone that has an edge in fewer of all directions gets no close-up.
WIDEST_CLOSE_UP = 0.6  # As a share of the overview.
DIRECTIONS = {"x": "radial", "y": "along the track", "z": "out of the plane"}
FILLS = {"inside": style.YELLOW, "outside": style.VERMILION, "reach": GOAL}
HOLD_POINT: dict[str, Any] = {
    "linestyle": "none",
    "marker": "D",
    "markersize": 5,
    "markerfacecolor": "w",
    "markeredgecolor": style.BLACK,
    "zorder": 4.5,
}


@dataclass(frozen=True)
class Zone:
    """What executions must stay "inside" or "outside", or must "reach". In three dimensions, each
    panel shows its cut through the `heart`."""

    role: str
    region: Region
    heart: Array

    @property
    def sign(self) -> int:
        """Of the region's depth, in the zone."""
        return -1 if self.role == "inside" else 1

    @cached_property
    def radii(self) -> Array:
        """From its heart to its edge, in each direction in which it has one."""
        return self.region.edges(2, self.heart)


@dataclass(frozen=True)
class View:
    """A box of positions that a panel is to hold. Unless it `may_stretch`, that is to scale."""

    title: str
    lo: Array
    hi: Array
    may_stretch: bool = False
    depth: tuple[Array, float] | None = None  # The centre and radius of a ball that holds its zone.


def zones(scene: Scene) -> list[Zone]:
    """In the order in which they are drawn."""
    claims, position = scene.plant.claims, scene.plant.coordinates.position
    found = [("reach", region) for region in goals(claims, position)]
    for region in regions(claims, position):
        if "never" in scene.statement["claims"][region.name]:
            found.append(("outside", region))
        elif scene.simple and region.by_extent()[1].parts:
            found.append(("inside", region))
        else:
            found += zip(("outside", "inside"), region.by_extent(), strict=True)
    reach = 10 * float(np.abs(_corners(scene)).max(initial=0)) or 1.0
    return [
        Zone(role, region, region.heart(reach, -1 if role == "inside" else 1))
        for wanted in FILLS
        for role, region in found
        if role == wanted and region.parts
    ]


def _corners(scene: Scene) -> Array:
    """Points, as rows, whose box holds all that moves, and the hold points."""
    position = scene.plant.coordinates.position
    swept = (np.transpose([sweep.span(name) for name in position]) for sweep in scene.sweeps)
    flown = (np.transpose([path[name] for name in position]) for path in scene.paths.values())
    return np.vstack([scene.hold_points, *swept, *flown])


def _around(title: str, points: list[Array], may_stretch: bool = False) -> View:
    lo, hi = np.vstack(points).min(axis=0), np.vstack(points).max(axis=0)
    return View(title, lo - 0.06 * (hi - lo), hi + 0.06 * (hi - lo), may_stretch)


def _half_height(view: View) -> float:
    """Of a panel that holds it to scale."""
    return float(np.max((view.hi - view.lo) / np.resize(SHAPE, len(view.lo))) / 2) or 1.0


def views(scene: Scene, drawn: list[Zone]) -> tuple[View, View]:
    """All that is drawn, with the target; and a close-up of what decides the verdict."""
    target, corners = np.zeros(scene.plant.coordinates.axes), _corners(scene)
    whole = _around(WHOLE, [target, corners], not scene.simple)
    width = _half_height(whole)
    if not scene.simple and len(corners):
        if (zone := _decisive_zone(scene, drawn, width)) is not None:
            radius = min(zone.radii.max(), 3 * zone.radii.min())
            box = [target, corners, zone.heart - radius, zone.heart + radius]
            whole, near = _around(WHOLE, box, may_stretch=True), _near_zone(scene, zone, radius)
            if _half_height(near) < WIDEST_CLOSE_UP * _half_height(whole):
                return whole, near
        if len(scene.hold_points):
            point = scene.hold_points[-1]
            return whole, View("Close to the hold point", point - width / 8, point + width / 8)
        nearest = np.linalg.norm(corners, axis=1).min()
        if nearest > np.ptp(corners, axis=0).max():
            return whole, _around("The flight alone", [corners], may_stretch=True)
        for path in scene.paths.values():
            end = np.array([path[name][-1] for name in scene.plant.coordinates.position])
            return whole, View("Where the failing flight ends", end - width / 8, end + width / 8)
        width = max(width, 12 * nearest)
    half = min(_simple_close_up(scene, drawn) or width / 8, WIDEST_CLOSE_UP * _half_height(whole))
    return whole, View("Close to the target", target - half, target + half)


def _simple_close_up(scene: Scene, drawn: list[Zone]) -> float:
    """Wide enough for the nearest forbidden region, and for the executions that must miss it."""
    halves = []
    for region in (zone.region for zone in drawn if zone.role == "outside"):
        if len(edges := region.edges(2)):
            passes = [sweep.size(region.names, 2)[0] for sweep in scene.in_modes(*region.modes)]
            halves.append(3 * max(edges.min(), min(passes, default=0)))
    return min(halves, default=0.0)


def _decisive_zone(scene: Scene, drawn: list[Zone], width: float) -> Zone | None:
    """The smallest with a broken claim, or else the smallest keep-out zone, or else goal."""
    closed = (x for x in drawn if x.role != "inside" and x.region.closure(x.heart) > CLOSED)
    compact = (x for x in closed if x.radii.min() < width)
    return min(
        compact,
        key=lambda x: (x.region.name not in scene.paths, x.role != "outside", x.radii.min()),
        default=None,
    )


def _near_zone(scene: Scene, zone: Zone, radius: float) -> View:
    """With the nearest pass, and with the start and the hold points unless they would dwarf it."""
    position, heart = zone.region.names, zone.heart
    gaps = [
        math.hypot(*map(sweep.gap, position, heart)) for sweep in scene.in_modes(*zone.region.modes)
    ]
    if (path := scene.paths.get(zone.region.name)) is not None:
        flown = np.transpose([path[x] for x in position])
        gaps = [np.linalg.norm(flown - heart, axis=1).min()]
    half = 2 * max(radius, min(gaps, default=0))
    start = np.transpose([[*map(float, ends)] for ends in scene.plant.initial[: len(position)]])
    near = [x for x in (*start, *scene.hold_points) if np.linalg.norm(x - heart) < 3 * half]
    about = "the goal" if zone.role == "reach" else "the keep-out zone"
    title = f"Close to {about if heart.any() else 'the target'}"
    view, most = _around(title, [heart - half, heart + half, *near]), zone.radii.max()
    solid = zone.role == "outside" and len(position) == 3 and zone.region.closure(heart) == 1
    return replace(view, depth=(heart, most)) if solid else view


def planes(scene: Scene) -> list[Names]:
    """The orbit's own; and across it, z against the axis along which the chaser starts farther."""
    if scene.plant.coordinates.axes == 2:
        return [("x", "y")]
    radial, along = (abs(lo + hi) for lo, hi in scene.plant.initial[:2])
    return [("x", "y"), ("z", "x" if radial > along else "y")]


@dataclass
class Shown:
    """What some panel has drawn, for the legend."""

    zones: set[int] = field(default_factory=set)  # By their places in the list of all.
    pale: bool = False


def draw_positions(
    axes: Axes, scene: Scene, drawn: list[Zone], view: View, pair: Names, shown: Shown
) -> bool:
    """Returns whether the panel is to scale."""
    places = [scene.plant.coordinates.position.index(name) for name in pair]
    centre, half = (view.lo + view.hi)[places] / 2, (view.hi - view.lo)[places] / 2
    stretched = view.may_stretch and 0 < THINNEST * half.min() < half.max()
    half = half if stretched else SHAPE * (np.max(half / SHAPE) or 1.0)
    across, up = (np.linspace(c - r, c + r, GRID) for c, r in zip(centre, half, strict=True))
    grid = dict(zip(pair, np.meshgrid(across, up), strict=True))
    for number, zone in enumerate(drawn):
        # The corridor of an approach says nothing on the scale of the drift that follows it.
        local = zone.role == "inside" and len(scene.in_modes(*zone.region.modes)) < len(
            scene.sweeps
        )
        tiny = 0 < zone.radii.max(initial=0) < 2 * half.max() / GRID  # It would be a stray line.
        left_out = stretched and view.title == WHOLE and (local or tiny)
        if not left_out and _shade(axes, zone, grid, view.title != WHOLE):
            shown.zones.add(number)
    box = zip(pair, centre, half, strict=True)
    shown.pale |= _flowpipe(axes, scene, view, {name: (c, 1.1 * r) for name, c, r in box})
    for path in scene.paths.values():
        draw_witness(axes, path, *(path[name] for name in pair))
    if len(scene.hold_points):
        axes.plot(*scene.hold_points[:, places].T, **HOLD_POINT)
    axes.plot(0, 0, "+", color=style.BLACK, markersize=5, zorder=3)
    length = unit(scene.statement, "length")[1]
    xlabel, ylabel = (f"{name}, {DIRECTIONS[name]} ({length})" for name in pair)
    axes.set(xlim=(across[0], across[-1]), ylim=(up[0], up[-1]), xlabel=xlabel, ylabel=ylabel)
    if not scene.simple:
        axes.locator_params(axis="x", nbins=6)
    if stretched:
        axes.set_box_aspect(SHAPE[1] / SHAPE[0])
    else:
        axes.set_aspect("equal")
    return not stretched


def _flowpipe(axes: Axes, scene: Scene, view: View, box: dict[str, tuple[float, float]]) -> bool:
    """What passes in front of a keep-out zone or behind it is pale. Returns whether any does."""
    aside = []
    seen = [x for x in scene.sweeps if not any(x.gap(name, c) > r for name, (c, r) in box.items())]
    if view.depth is not None:
        heart, radius = view.depth
        ((name, level),) = (x for x in zip("xyz", heart, strict=True) if x[0] not in box)
        aside = [x for x in seen if x.gap(name, level) > radius]
        scene.fill(axes, aside, [x.polygon(tuple(box)) for x in aside], faded=True)
        seen = [x for x in seen if not x.gap(name, level) > radius]
    scene.fill(axes, seen, [x.polygon(tuple(box)) for x in seen])
    return bool(aside)


def _shade(axes: Axes, zone: Zone, grid: dict[str, Array], is_close_up: bool) -> bool:
    """Returns whether any of the zone is in view."""
    cut = zip(zone.region.names, zone.heart, strict=True)
    point = [grid.get(name, np.full((GRID, GRID), level)) for name, level in cut]
    inside = np.ma.masked_invalid(zone.region.depth(*point)) * zone.sign
    if not (inside.count() and inside.max() > 0):
        return False
    if is_close_up and zone.role == "outside" and inside.min() > 0:
        return False  # It would only tint the whole panel, and the overview has it.
    colour, layer = FILLS[zone.role], 0 if zone.role == "inside" else 4
    axes.contourf(*grid.values(), inside, [0, np.inf], colors=colour, alpha=0.5, zorder=layer)
    if inside.min() < 0:
        edge = style.BLACK if zone.role == "inside" else colour
        axes.contour(*grid.values(), inside, [0], colors=edge, linewidths=0.8, zorder=4)
    return True


def cut_words(scene: Scene, zone: Zone) -> str:
    """Where the panels cut a zone, if that matters."""
    position = scene.plant.coordinates.position
    hidden = [name for pair in planes(scene) for name in position if name not in pair]
    cuts = [f"{x} = {zone.heart[position.index(x)]:g}" for x in hidden if x in zone.region.used]
    return f"cut at {' and at '.join(cuts)}" if cuts else ""
