"""The panels of a proximity picture that run over time: range, speed, thrust and fuel."""

from collections import defaultdict

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from interval_orbits.common import plot_style as style
from interval_orbits.proximity.plots.claims import Region, goals, regions, speeds_by_range
from interval_orbits.proximity.plots.fuel import LABEL, fuel_band, informative, newton_seconds
from interval_orbits.proximity.plots.scene import GOAL, Scene, draw_witness
from interval_orbits.proximity.plots.sweep import Array, Names, Sweep
from interval_orbits.proximity.plots.units import unit

COLUMNS = 300  # Of time, for a limit that depends on the range.
WIDEST_LINEAR = 30  # A range that varies by a greater factor has a logarithmic scale.


def draw_range(axes: Axes, scene: Scene) -> None:
    """It shows what no projection can: whether the flowpipe keeps out of a sphere."""
    claims, position = scene.plant.claims, scene.plant.coordinates.position
    sizes = np.array([sweep.distance(position) for sweep in scene.sweeps]).reshape(-1, 2)
    flown = _band(axes, scene, sizes, position, 2, 1.0)
    zones = [x for region in regions(claims, position) for x in region.by_extent() if x.parts]
    radii = []
    for region in (*zones, *goals(claims, position)):
        if (radius := region.radius()) is not None:
            # The label of a keep-out zone goes in the zone, where it hides no close pass.
            below = not region.goal and bool(region.depth(*np.zeros((len(position), 1)))[0] > 0)
            _limit(axes, scene, region, radius, below)
            radii.append(radius)
    for name, time in scene.met_by.items():
        axes.axvline(time, color=GOAL, linestyle=":", linewidth=1)
        text, early = f"{style.plain(name, 16)}: met", time < float(scene.plant.horizon) / 2
        _heading(axes, text, (time, 1), ("data", "axes fraction"), GOAL, after=early)
    _frame(axes, scene, f"rho ({unit(scene.statement, 'length')[1]})")
    seen = np.concatenate([sizes[:, 1], *flown, radii, sizes[sizes[:, 0] > 0, 0]])
    if len(seen := seen[seen > 0]) and seen.max() > WIDEST_LINEAR * seen.min():
        least = max(seen.min(), min(radii, default=seen.max() / 100) / 10)
        least = min([least, *(x[x > 0].min(initial=least) for x in (*flown, sizes[:, 1]))])
        axes.set_ylim(least / 3, 3 * seen.max())
        axes.set_yscale("log")


def draw_speed(axes: Axes, scene: Scene) -> None:
    own = scene.plant.coordinates
    if not scene.simple:
        for region, limit in speeds_by_range(scene.plant.claims, own.position, own.velocity):
            times, ranges = _least_ranges(scene, region)
            axes.plot(times, limits := limit(ranges), color=style.VERMILION, zorder=4)
            if len(known := np.flatnonzero(np.isfinite(limits))):
                text = f"{style.plain(region.name, 12)}, at the least range"
                _heading(axes, text, (1, 1), "axes fraction", style.VERMILION)
                axes.update_datalim([(times[known[0]], 1.1 * limits[known].max())])
    length, time = (unit(scene.statement, key)[1] for key in ("length", "time"))
    _frame(axes, scene, f"{_vector(axes, scene, own.velocity, 1.0)} ({length}/{time})")


def _least_ranges(scene: Scene, region: Region) -> tuple[Array, Array]:
    """Over time, of the claim's witness, or else of the flowpipe in its modes."""
    position = scene.plant.coordinates.position
    if (path := scene.paths.get(region.name)) is not None:
        return path["t"], np.linalg.norm([path[x] for x in position], axis=0)
    times = np.linspace(0, float(scene.plant.horizon), COLUMNS)
    least = np.full(COLUMNS, np.nan)
    for sweep in scene.in_modes(*region.modes):
        start, end = sweep.span("t")
        during = (start <= times) & (times <= end)
        least[during] = np.fmin(least[during], sweep.size(position, 2)[0])
    return times, least


def draw_thrust(axes: Axes, scene: Scene) -> None:
    km, seconds = (unit(scene.statement, key)[0] for key in ("length", "time"))
    newtons, limited = float(1000 * km / seconds**2), defaultdict(list)
    for mode in scene.plant.modes.values():
        if mode.force_limit is not None and (scene.in_modes(mode.name) or not scene.sweeps):
            limited[newtons * float(mode.force_limit)].append(mode.name)
    size = _vector(axes, scene, scene.plant.coordinates.force, newtons, bool(limited))
    for level, modes in limited.items():
        start, end = scene.times_in(*modes)
        axes.hlines(level, start, end, style.BLACK, "--", linewidth=0.8, zorder=4)
        _beside(axes, scene, f"limit per axis: {level:.4g}", (start, level), (2, 6))
    _frame(axes, scene, f"{size} (N)")


def shows_fuel(scene: Scene) -> bool:
    if scene.simple:
        return informative(scene.fuel_sweeps)
    tops = [sweep.span("fuel")[1] for sweep in scene.fuel_sweeps]
    return bool(_limits(scene, ("fuel",)) or (np.isfinite(tops).all() and max(tops, default=0) > 0))


def _limits(scene: Scene, names: Names) -> list[Region]:
    return [*regions(scene.plant.claims, names), *goals(scene.plant.claims, names)]


def draw_fuel(axes: Axes, scene: Scene) -> None:
    """Only a witness against a claim on the fuel has steps short enough to say much of it."""
    scale = newton_seconds(scene.statement)
    if scene.brief_thrust:  # A slanted edge would not be straight on that scale of time.
        spans = np.array([sweep.span("fuel") for sweep in scene.fuel_sweeps])
        scene.fill(axes, scene.fuel_sweeps, _boxes(scene.fuel_sweeps, scale * spans))
    else:
        scene.fill(axes, scene.fuel_sweeps, fuel_band(scene.fuel_sweeps, scene.statement))
    for region in _limits(scene, ("fuel",)):
        if (path := scene.paths.get(region.name)) is not None:
            draw_witness(axes, path, path["t"], scale * path["fuel"])
        if len(edges := region.edges(2)):
            _limit(axes, scene, region, scale * edges.min())
    if scene.simple:
        axes.autoscale_view()
        horizon, time = float(scene.plant.horizon), unit(scene.statement, "time")[1]
        axes.set(
            xlim=(-0.02 * horizon, horizon), ylim=(0, None), xlabel=f"t ({time})", ylabel=LABEL
        )
    else:
        _frame(axes, scene, LABEL)


def _vector(axes: Axes, scene: Scene, names: Names, scale: float, clipped: bool = False) -> str:
    """Draw the size of a vector in the norm that its limits use, and return that norm's formula."""
    if not (scene.simple or clipped):  # A limit on vz alone is no limit on the speed.
        used = {name for region in _limits(scene, names) for name in region.used}
        names = tuple(name for name in names if name in used) or names
    limits = [x for x in _limits(scene, names) if scene.simple or x.used == {*names}]
    norm = np.inf if (limits or clipped) and all(x.by_component for x in limits) else 2
    sizes = np.array([sweep.size(names, norm) for sweep in scene.sweeps]).reshape(-1, 2)
    for size, sweep in zip(sizes, scene.sweeps if clipped else (), strict=False):
        if (most := scene.plant.modes[sweep.mode].force_limit) is not None:
            np.minimum(size, np.linalg.norm([float(most)] * len(names), norm), out=size)
    _band(axes, scene, sizes, names, norm, scale)
    for region in limits:
        if len(edges := scale * region.edges(norm)):
            _limit(axes, scene, region, edges.min())
            if 1.001 < edges.max() / edges.min() < 2:
                span = scene.times_in(*region.modes)
                axes.hlines(edges.max(), *span, _colour(region), ":", zorder=4)
    if norm == 2:
        return f"√({' + '.join(f'{x}²' for x in names)})"
    sides = ", ".join(f"|{x}|" for x in names)
    return f"max({sides})" if len(names) > 1 else sides


def _band(
    axes: Axes, scene: Scene, sizes: Array, names: Names, norm: float, scale: float
) -> list[Array]:
    """Draw the bounds on each sweep's size, and the size along each witness, which is returned."""
    scene.fill(axes, scene.sweeps, _boxes(scene.sweeps, scale * sizes))
    flown = []
    for path in scene.paths.values():
        flown.append(scale * np.linalg.norm([path[x] for x in names], norm, axis=0))
        draw_witness(axes, path, path["t"], flown[-1])
    return flown


def _boxes(sweeps: list[Sweep], sizes: Array) -> list[Array]:
    spans = zip((sweep.span("t") for sweep in sweeps), sizes, strict=True)
    return [np.array([(t0, lo), (t1, lo), (t1, hi), (t0, hi)]) for (t0, t1), (lo, hi) in spans]


def _colour(region: Region) -> str:
    return GOAL if region.goal else style.VERMILION


def _limit(axes: Axes, scene: Scene, region: Region, level: float, below: bool = False) -> None:
    start, end = scene.times_in(*region.modes)
    axes.hlines(level, start, end, _colour(region), zorder=4)
    # An approach slows down, so there is room after the start of a limit; and a goal is met late.
    half_time = float(scene.plant.horizon) / 2
    early = region.goal or 0 < start < half_time or (not scene.simple and end < half_time)
    text = f"{style.plain(region.name, 24)}: {level:.4g}"
    if below:
        _beside(axes, scene, text, (start, level), (2, -11))
    else:
        _beside(axes, scene, text, (start if early else end, level), (2 if early else -2, 6))


def _beside(axes: Axes, scene: Scene, text: str, point: tuple, offset: tuple[int, int]) -> None:
    axes.annotate(
        text,
        point,
        offset,
        textcoords="offset points",
        ha="left" if offset[0] > 0 else "right",
        parse_math=False,
        zorder=7,
        path_effects=[] if scene.simple else [withStroke(linewidth=2.5, foreground="w")],
    )


def _heading(
    axes: Axes, text: str, corner: tuple, system: str | tuple, colour: str, after: bool = False
) -> None:
    """Text below a corner, and before it or after it."""
    offset = (3 if after else -3, -3)
    label = axes.annotate(text, corner, offset, system, "offset points", parse_math=False)
    label.set(ha="left" if after else "right", va="top", color=colour, zorder=7, in_layout=False)


def _frame(axes: Axes, scene: Scene, label: str) -> None:
    horizon, time = float(scene.plant.horizon), f"t ({unit(scene.statement, 'time')[1]})"
    if not scene.simple:
        axes.update_datalim([(0, 0)])  # So that a level band has room above it.
        axes.locator_params(axis="x", nbins=4)
    axes.margins(y=0.14)
    axes.autoscale_view()
    # The frame must not hide a peak at the start, or thrusters that are off.
    bottom, first = -0.03 * axes.get_ylim()[1], -0.02 * (scene.brief_thrust or horizon)
    if scene.brief_thrust:
        decade = 10.0 ** np.floor(np.log10(scene.brief_thrust))
        knee = decade * np.ceil(scene.brief_thrust / decade)
        axes.set_xscale("symlog", linthresh=knee)
        ticks = [0, *(x for x in knee * 10.0 ** np.arange(6) if x <= horizon)]
        axes.set_xticks(ticks, [f"{x:g}" for x in ticks])
        axes.set_xticks([], minor=True)
        time += f", log scale after {knee:g}"
    last = 1.04 * horizon if scene.paths else horizon  # Room for a last mark.
    axes.set(xlabel=time, ylabel=label, xlim=(first, last), ylim=(bottom, None))
