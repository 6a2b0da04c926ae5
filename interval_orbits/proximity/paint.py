"""The picture of a proximity certificate: positions by mode, then range, speed, thrust and fuel."""

from collections.abc import Callable, Iterator
from itertools import product
from string import ascii_lowercase
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from interval_orbits.common import plot_style as style
from interval_orbits.proximity.plots import histories, positions
from interval_orbits.proximity.plots.scene import IMPULSE, MISS, Scene, pale, read_scene

LONGEST_LABEL = 48
_ROLES = {"inside": "stay inside", "outside": "keep out", "reach": "reach this"}


def paint(certificate: dict[str, Any]) -> Figure:
    statement = certificate["problem"]
    scene = read_scene(statement, certificate["proof"])
    planes, zones, over_time = positions.planes(scene), positions.zones(scene), _histories(scene)
    views = positions.views(scene, zones)
    figure = Figure(figsize=(10, 4 + 3.6 * len(planes)), layout="constrained")
    rows = figure.add_gridspec(2, height_ratios=(3 * len(planes), 2))
    above, below = rows[0].subgridspec(len(planes), 2), rows[1].subgridspec(1, len(over_time))
    titles, shown = [], positions.Shown()
    for place, (pair, view) in enumerate(product(planes, views)):
        to_scale = positions.draw_positions(
            figure.add_subplot(above[place]), scene, zones, view, pair, shown
        )
        plane = ", across the plane" if "z" in pair else ", in the orbit's plane"
        titles.append(view.title + plane * (len(planes) > 1) + ", not to scale" * (not to_scale))
    for place, (title, draw) in enumerate(over_time.items()):
        draw(figure.add_subplot(below[place]), scene)
        titles.append(title)
    for axes, letter, title in zip(figure.axes, ascii_lowercase, titles, strict=False):
        axes.set_title(f"({letter}) {title}", loc="left")
    verdict = certificate["verdict"].upper()
    if verdict == "SAFE" and "stop" in certificate["proof"]:
        verdict += " until the flights stop"
    heading = f"{verdict}: {statement.get('title') or 'proximity operations'}"
    style.shrink_to_fit(figure.suptitle(style.plain(heading, 140), parse_math=False), 0.96)
    handles, labels = zip(*_legend(scene, zones, shown), strict=True)
    legend = figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False)
    if scene.sweeps:
        seen = ", seen along the third axis" if len(planes) > 1 else ""
        legend.set_title(f"The colours of the modes hold every possible flight (proved){seen}")
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure


def _histories(scene: Scene) -> dict[str, Callable[[Axes, Scene], None]]:
    panels = (
        ("Range", histories.draw_range, not scene.simple),
        ("Speed", histories.draw_speed, True),
        ("Thrust", histories.draw_thrust, scene.simple or bool(scene.powered)),
        ("Fuel", histories.draw_fuel, histories.shows_fuel(scene)),
    )
    return {title: draw for title, draw, shown in panels if shown}


def _lines(*lines: str) -> str:
    return "\n".join(style.plain(line, LONGEST_LABEL) for line in lines if line)


def _legend(
    scene: Scene, zones: list[positions.Zone], shown: positions.Shown
) -> Iterator[tuple[Any, str]]:
    for mode, colour in scene.colours.items():
        if scene.in_modes(mode):
            yield Patch(color=colour), _lines(f"Mode {mode}")
    if shown.pale:
        words = "Pale: in front of the keep-out zone", "or behind it, clear of it"
        yield Patch(color=pale(style.GREY)), _lines(*words)
    for zone in (zones[number] for number in sorted(shown.zones)):
        region = zone.region
        modes = "" if {*region.modes} >= {*scene.colours} else f", in {', '.join(region.modes)}"
        yield (
            Patch(color=positions.FILLS[zone.role], alpha=0.5),
            _lines(
                f"{region.name}: {_ROLES[zone.role]}{modes}",
                positions.cut_words(scene, zone),
                "the goal asks more than this position" if region.more else "",
            ),
        )
    yield Line2D([], [], ls="none", marker="+", color=style.BLACK), "Target"
    if len(scene.hold_points):
        yield Line2D([], [], **positions.HOLD_POINT), "Hold point"
    if scene.paths:
        yield Line2D([], [], color=style.BLACK, linewidth=1), "A flight that is proved to fail"
    missed = [name for name in scene.paths if scene.paths[name].misses]
    if broken := [name for name in scene.paths if name not in missed]:
        yield Line2D([], [], **style.WITNESS), _lines(f"Where it breaks {', '.join(broken)}")
    if missed:
        yield Line2D([], [], **MISS), _lines(f"It ends without meeting {', '.join(missed)}")
    if any(path.impulses for path in scene.paths.values()):
        yield Line2D([], [], **IMPULSE), "Its impulses"
    if scene.until is not None:
        yield Patch(visible=False), _lines("Flights are drawn only until they meet", scene.until)
