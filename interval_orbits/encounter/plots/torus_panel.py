"""The panel that shows the reach set against the distance set, on the torus of two angles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from interval_orbits.common.plot_style import (
    BLACK,
    GREY,
    VERMILION,
    WITNESS,
    length_text,
    plain,
    shrink_to_fit,
)
from interval_orbits.encounter.distance_set.distance_forms import Family
from interval_orbits.encounter.distance_set.distance_set import track
from interval_orbits.encounter.distance_set.paving import Paving, refinements
from interval_orbits.encounter.plots.distance_panel import Findings
from interval_orbits.encounter.plots.pixels import SIDE, touched
from interval_orbits.encounter.plots.reach_set import Corners
from interval_orbits.encounter.problem import Satellite
from interval_orbits.numerics.interval import Interval

PIXEL_DEPTH = SIDE.bit_length() - 1
FINEST_DEPTH = 24
SPECK = 8  # Pixels across. A part of the distance set that is no larger gets a ring.
LEAST_CLOSE_UP, LARGEST_CLOSE_UP = 1e-4, 0.04  # In revolutions.

SURELY, PERHAPS = "Angles within {} for all inputs", "Angles that may be within {}"
_BOTH = "#F5B68A"
_RING = {"marker": "o", "markersize": 15, "color": BLACK, "markerfacecolor": "none"}
_START = {"marker": "s", "markersize": 7, "color": BLACK, "markerfacecolor": "white"}
_BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 1}


def visible_paving(families: Sequence[Family], distance: Interval) -> Paving:
    """A paving to the pixel, and finer while that is cheap: a small one may yet prove empty."""
    first, second = map(track, families)
    for depth, refinement in enumerate(refinements(first, second, distance, PIXEL_DEPTH)):
        paving, work = refinement
        settled = work > 5000 or depth == FINEST_DEPTH
        if work == 0 or work > 400_000 or (depth >= PIXEL_DEPTH and settled):
            break
    return paving


class Torus:
    """Axes for the two angles. One that starts from a state has 0 in the middle."""

    def __init__(self, axes: Axes, satellites: Sequence[Satellite]) -> None:
        self.axes = axes
        self.origin = np.array([0.0 if s.position is None else -0.5 for s in satellites])
        for axis, satellite, origin, digit in zip(
            (axes.xaxis, axes.yaxis), satellites, self.origin, "₁₂", strict=True
        ):
            angle = "true anomaly" if satellite.position is None else "angle from time 0"
            text = f"ν{digit}: {angle} of {plain(satellite.name, 24)} (deg)"
            shrink_to_fit(axis.set_label_text(text, parse_math=False), 0.34)
            axis.set_ticks(360 * origin + np.arange(0, 361, 60))

    def draw(
        self, reach: Corners, reach_name: str, paving: Paving, points: Any, findings: Findings
    ) -> list[Any]:
        """Draw the sets, and the start and the witness, all but the paving in revolutions.

        Return the entries for the legend.
        """
        boxes = [reach, *((x.lo / math.tau, x.hi / math.tau) for x in (paving.outer, paving.inner))]
        window = _Window(self.axes, self.origin, 1)
        reached, outer, inner = window.paint(boxes)
        entries: list[Any] = [Patch(color=VERMILION, label=reach_name)]
        distance = length_text(findings.claimed)
        if not outer.any():
            note(self.axes, f"At no angles are they within {distance}")
        layers = [
            (inner & ~reached, BLACK, SURELY.format(distance)),
            (outer & ~inner & ~reached, GREY, PERHAPS.format(distance)),
            (reached & outer, _BOTH, "Both, to within a pixel"),
        ]
        entries += [Patch(color=colour, label=name) for mask, colour, name in layers if mask.any()]
        if specks := _specks(outer):
            name = f"Ring around a tiny set that {'is' if inner.any() else 'may be'} that close"
            entries.append(window.mark(np.array(specks) / SIDE + self.origin, name, _RING))
        entries += window.mark_points(points, findings)
        if close_up := self._close_up(reach):
            close_up.paint(boxes)
            close_up.mark_points(points, findings)
        return entries

    def _close_up(self, reach: Corners) -> "_Window | None":
        """An inset for a reach set that the markers would hide, in the corner away from it."""
        lo, hi = reach[0].min(axis=0), reach[1].max(axis=0)
        size = max(1.5 * (hi - lo).max(), LEAST_CLOSE_UP)
        if not size < LARGEST_CLOSE_UP:
            return None
        place = ((lo + hi) / 2 - self.origin) % 1
        left, bottom = np.where(place > 0.45, 0.12, 0.66)
        inset = self.axes.inset_axes((left, bottom, 0.3, 0.3))
        inset.set_title("close-up", fontsize=7, pad=3, bbox=_BACKING)
        inset.tick_params(labelsize=7)
        inset.ticklabel_format(useOffset=False)
        inset.locator_params(nbins=2)
        for label in (*inset.get_xticklabels(), *inset.get_yticklabels()):
            label.set_bbox(_BACKING)
        return _Window(inset, self.origin + place - size / 2, size)


@dataclass(frozen=True)
class _Window:
    """A square of the torus, with its corner and size in revolutions, and the axes that show it."""

    axes: Axes
    corner: Any
    size: float

    def paint(self, boxes: Sequence[Corners]) -> list[Any]:
        """Show the reach set, the outer paving and the inner one, and return their masks."""
        reached, outer, inner = masks = [
            touched(lo - self.corner, hi - self.corner, self.size) for lo, hi in boxes
        ]
        image = np.ones((SIDE, SIDE, 3))
        layers = (reached, VERMILION), (outer, GREY), (inner, BLACK), (reached & outer, _BOTH)
        for mask, colour in layers:
            image[mask.T] = to_rgb(colour)
        (left, bottom), (right, top) = 360 * self.corner, 360 * (self.corner + self.size)
        self.axes.imshow(image, origin="lower", extent=(left, right, bottom, top))
        return masks

    def mark_points(self, points: Any, findings: Findings) -> list[Any]:
        start = self.mark(points[:1], "Nominal start", _START)
        return [start, self.mark(points[1:], findings.witness_words, WITNESS)]

    def mark(self, turns: Any, name: str, style: dict[str, Any]) -> Any:
        # An angle a rounding error below the corner belongs at the corner, not a lap later.
        x, y = 360 * ((turns - self.corner + 1e-12) % 1 + self.corner).T
        style = {"linestyle": "none", "clip_on": False, "zorder": 5, **style}
        return self.axes.plot(x, y, label=name, scalex=False, scaley=False, **style)[0]


def note(axes: Axes, words: str) -> None:
    """Say across the top of a panel what is not in it."""
    place: dict[str, Any] = {"transform": axes.transAxes, "ha": "center", "va": "top"}
    axes.text(0.5, 0.98, words, fontsize=8.5, bbox=_BACKING, zorder=8, **place)


def _specks(mask: Any) -> list[Any]:
    """The centres, in pixels, of the groups of pixels that are small and stand alone."""
    pixels = np.argwhere(mask)
    centres = []
    # Looking at one pixel of each coarse block finds every group.
    _, firsts = np.unique(pixels // SPECK, axis=0, return_index=True)
    padded = np.pad(mask, 2 * SPECK, mode="wrap")
    for x, y in pixels[firsts]:
        window = padded[x : x + 4 * SPECK + 1, y : y + 4 * SPECK + 1]
        around = np.argwhere(window) - 2 * SPECK
        if np.ptp(around, axis=0).max() <= SPECK:
            centres.append(((x, y) + around.mean(axis=0) + 0.5).round(6) % SIDE)
    return list(np.unique(centres, axis=0))
