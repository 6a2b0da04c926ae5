"""What the pictures of all models are made of. Boxes have the shape (n, axis, end)."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection

from interval_orbits.common.plot_style import BLACK, GREEN, GREY

MOST_LINKED = 2000  # Cells. Between more, the transitions would only fill the picture.
ARROWS = 17  # Along each side.


def fill(panel: Any, boxes: Any, colour: str, label: str | None, **style: Any) -> None:
    boxes = np.asarray(boxes, dtype=float).reshape(-1, 2, 2)
    if len(boxes):
        corners = np.stack([boxes[:, 0, [0, 1, 1, 0]], boxes[:, 1, [0, 0, 1, 1]]], axis=2)
        shapes = PolyCollection([*corners], color=colour, linewidth=0.6, label=label)
        shapes.set(rasterized=len(boxes) > 500, **style)
        panel.add_collection(shapes)


def partition(panel: Any, cells: Any, crossings: Any, wraps: Any) -> None:
    """The cells, with lines between the centres of the pairs that a transition joins."""
    crowded = len(cells) > MOST_LINKED
    fill(panel, cells, "#F2F2F2", "Cell", edgecolor=GREY, linewidth=0.15 if crowded else 0.6)
    panel.set_title("Cells" if crowded else "Cells and transitions")
    centres = cells.mean(axis=2)
    if len(crossings) and not crowded:
        lines = [*centres[np.array(crossings)]]
        panel.add_collection(LineCollection(lines, color=GREEN, linewidth=0.9, label="Transition"))
        panel.plot(*centres.T, ".", color=GREEN, markersize=3)
    if len(wraps) and not crowded:
        # A straight line would hide behind the transitions along its row.
        ends, share = centres[np.array(wraps)], np.linspace(0, 1, 30)[:, None]
        along = ends[:, 1] - ends[:, 0]
        across = np.abs(along) < np.abs(along).max(axis=1, keepdims=True)
        bow = 0.4 * np.diff(cells[np.array(wraps)[:, 0]], axis=2)[..., 0] * across
        arcs = (
            ends[:, :1] + share * along[:, None] + np.sqrt(4 * share * (1 - share)) * bow[:, None]
        )
        panel.add_collection(
            LineCollection(
                [*arcs], color=BLACK, linewidth=0.4, label="Transition that wraps around"
            )
        )


def lattice(limits: Any) -> Any:
    """Where the arrows of a vector field stand."""
    shares = (np.arange(ARROWS) + 0.5) / ARROWS
    return np.meshgrid(*(lo + shares * (hi - lo) for lo, hi in limits))


def arrows(panel: Any, limits: Any, u: Any, v: Any) -> None:
    (x, y), (width, height) = lattice(limits), np.diff(limits)[:, 0]
    u, v = np.broadcast_arrays(u, v, x)[:2]
    longest = np.nanmax(np.hypot(u / width, v / height))
    if longest > 0:
        scale = 1.15 * ARROWS * longest
        style = {"angles": "xy", "scale_units": "xy", "pivot": "mid", "width": 0.003, "zorder": 4}
        panel.quiver(x, y, u, v, scale=scale, color="#444444", **style)
        panel.plot([], [], ls="none", marker=r"$\rightarrow$", color="#444444", label="The flow")


def frame(panel: Any, names: Any, limits: Any) -> None:
    panel.set(xlim=limits[0], ylim=limits[1], box_aspect=1)
    panel.set_xlabel(names[0], parse_math=False)
    panel.set_ylabel(names[1], parse_math=False)
