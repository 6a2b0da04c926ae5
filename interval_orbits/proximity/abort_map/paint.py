"""The picture of an abort map, after Figure 5 of Chan and Mitra."""

import textwrap
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from interval_orbits.common import plot_style as style
from interval_orbits.proximity.plots.units import unit

if TYPE_CHECKING:
    from interval_orbits.proximity.abort_map.missions import Cell
    from interval_orbits.proximity.abort_map.search import Finding

MOST_LABELS = 144
_HATCHES = {
    "unknown": ("//", "A later abort is undecided"),
    "invariant": ("..", "The limits of a mode stop flights or bar aborts"),
    "refused": ("xx", "This start is outside the limits of its mode"),
}


def paint(
    statement: dict,
    cells: Sequence["Cell"],
    findings: Sequence["Finding"],
    notes: Sequence[str] = (),
) -> Figure:
    (km, length), (seconds, time) = unit(statement, "length"), unit(statement, "time")
    horizon = float(Fraction(statement["horizon"][0]) / seconds)
    colours = ScalarMappable(Normalize(0, horizon), "viridis")
    figure = Figure(figsize=(7.4, 6.2), layout="constrained")
    axes = figure.subplots()
    for cell, found in zip(cells, findings, strict=True):
        sides = (cell.x, cell.y)
        x, y = (float(side.mid / km) for side in sides)
        width, height = (float((side.hi - side.lo) / km) or 1.0 for side in sides)
        until = None if found.safe_until is None else float(found.safe_until)
        box = Rectangle(
            (x - width / 2, y - height / 2),
            width,
            height,
            facecolor=style.GREY if until is None else colours.cmap(until / horizon),
            edgecolor="white",
            linewidth=0.3,
            hatch=_HATCHES.get(found.limit, (None,))[0],
        )
        axes.add_patch(box)
        if until is not None and len(cells) <= MOST_LABELS:
            ink = style.BLACK if until > 0.55 * horizon else "white"
            plate = {"facecolor": box.get_facecolor(), "linewidth": 0, "pad": 1}  # Hides a hatch.
            axes.text(x, y, f"{until:g}", color=ink, ha="center", va="center", bbox=plate)
    axes.margins(0)
    axes.autoscale_view()
    axes.set(xlabel=f"x at the start ({length})", ylabel=f"y at the start ({length})")
    figure.colorbar(colours, ax=axes, label=f"An abort is proved safe from 0 until ({time})")
    limits = {found.limit for found in findings}
    keys = [
        Patch(facecolor="white", edgecolor=style.BLACK, hatch=hatch, label=label)
        for limit, (hatch, label) in _HATCHES.items()
        if limit in limits
    ]
    if any(found.safe_until is None for found in findings):
        keys.append(Patch(color=style.GREY, label="No abort is proved safe"))
    if keys:
        figure.legend(handles=keys, loc="outside lower center", ncols=2, frameon=False)
    lines = (textwrap.fill(style.plain(note, 240), 100) for note in notes)
    axes.set_title("\n".join(lines), loc="left", fontsize="x-small", parse_math=False)
    title = style.plain(statement.get("title") or "Abort map", 120)
    style.shrink_to_fit(figure.suptitle(title, parse_math=False), 0.96)
    return figure
