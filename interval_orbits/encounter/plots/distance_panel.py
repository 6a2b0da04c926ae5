"""The panel that shows the distance over time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from interval_orbits.common.plot_style import (
    BLACK,
    BLUE,
    GREEN,
    SKY,
    VERMILION,
    WITNESS,
    length_text,
)
from interval_orbits.common.plot_views import label_length, unit_for_times
from interval_orbits.common.sizes import DOWN, LENGTH, NEAREST, TIME, UP, rounded, window
from interval_orbits.encounter.distance_set.distance_forms import Family
from interval_orbits.encounter.plots.distance_band import COLUMNS, Band, distance_band

PROVED: dict[str, Any] = {"color": BLACK, "linestyle": (0, (4, 3)), "linewidth": 1.0}
LOG_RATIO = 30  # A closest approach this far below the greatest distance needs a log scale.


@dataclass(frozen=True)
class Findings:
    """What a certificate says of the distance, in km and s.

    `extreme` encloses the greatest distance `during` these times if the claim is to be `close`,
    and otherwise the least.
    """

    during: tuple[float, float]
    claimed: float
    extreme: tuple[float, float]
    witness_time: float
    close: bool
    is_safe: bool

    @property
    def bound(self) -> float:
        return self.extreme[1 if self.close else 0]

    @property
    def witnessed(self) -> float:
        return self.extreme[0 if self.close else 1]

    @property
    def claim_words(self) -> str:
        name = "Distance to stay within" if self.close else "Keep-out distance"
        return f"{name}: {length_text(self.claimed)}"

    @property
    def bound_words(self) -> str:
        bound = rounded(self.bound, LENGTH, UP if self.close else DOWN, beside=self.claimed)
        return f"Proved: never {'farther' if self.close else 'closer'} than {bound}"

    @property
    def witness_words(self) -> str:
        size = rounded(self.witnessed, LENGTH, DOWN if self.close else UP, beside=self.claimed)
        found = "Greatest distance found" if self.close else "Closest approach found"
        name = found if self.is_safe else f"Proved too {'far' if self.close else 'close'}"
        return f"{name}: {size}, at {time_text(self.witness_time)}"


def every_flight(forced: bool = False) -> str:
    return f"Every {'flight without the bounded forces' if forced else 'possible flight'} (proved)"


def time_text(seconds: float) -> str:
    return rounded(round(seconds, 3), TIME, NEAREST, digits=4)


def certified_band(
    families: Sequence[Sequence[Family]], findings: Findings, first: float, last: float
) -> Band:
    """The band, cut to the certificate's bound where that holds too."""
    band = distance_band(families, first, last, 1 if first == last else COLUMNS)
    inside = (findings.during[0] <= band.edges[:-1]) & (band.edges[1:] <= findings.during[1])
    limits = (0, findings.bound) if findings.close else (findings.bound, np.inf)
    return Band(band.edges, *(np.where(inside, x.clip(*limits), x) for x in (band.lo, band.hi)))


def time_unit(band: Band) -> tuple[str, int]:
    return unit_for_times(band.edges[-1] - band.edges[0])


def draw_history(axes: Axes, band: Band, findings: Findings, forced: bool) -> list[Any]:
    """Draw the panel, and return its entries for the legend. The band leaves out any forces."""
    unit = time_unit(band)
    floor, ceiling = set_scale(axes, band, findings)
    seconds = unit[1]
    times = band.edges / seconds
    lo, hi = (np.clip(np.r_[x, x[-1]], floor, ceiling) for x in (band.lo, band.hi))
    name = every_flight(forced)
    if times[0] == times[-1]:
        area: Any = axes.vlines(times[0], lo[0], hi[0], color=BLUE, linewidth=8, label=name)
        axes.set_xticks(times[:1])
        during = np.array([0, 1])
    else:
        area = axes.fill_between(
            times, lo, hi, step="post", facecolor=SKY, edgecolor=BLUE, linewidth=0.6, label=name
        )
        axes.set_xlim(times[0], times[-1])
        during = (np.array(findings.during) / seconds - times[0]) / (times[-1] - times[0])
    return [area, *draw_findings(axes, findings, unit, during, floor)]


def draw_findings(
    axes: Axes, findings: Findings, unit: tuple[str, int], during: Any, floor: float
) -> list[Any]:
    """The labels, the claim, the witness, and the bound `during` these shares of the width."""
    symbol, seconds = unit
    axes.set_xlabel(f"time ({symbol})")
    left, right = axes.get_xlim()
    if left > 1000 * (right - left) and findings.during[0] < findings.during[1]:
        origin = math.floor(left)
        axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x - origin:.6g}"))
        axes.set_xlabel(f"time after {origin:,} {symbol} ({symbol})")
    axes.grid(color="0.9", linewidth=0.6)
    axes.set_axisbelow(True)

    (bottom, top), entries = axes.get_ylim(), []
    if bottom < findings.claimed:
        colour = GREEN if findings.close else VERMILION
        style: dict[str, Any] = {"color": colour, "linewidth": 1.3, "zorder": 3}
        entries.append(axes.axhline(findings.claimed, label=findings.claim_words, **style))
    if bottom < findings.bound < top:
        name = findings.bound_words
        entries.append(axes.axhline(findings.bound, *during, label=name, zorder=3, **PROVED))
    witness = findings.witness_time / seconds, max(findings.witnessed, floor)
    if findings.during[0] <= findings.witness_time <= findings.during[1]:
        entries += axes.plot(*witness, label=findings.witness_words, **WITNESS)
    return entries


def shade_window(axes: Axes, findings: Findings, seconds: int) -> Any:
    first, last = findings.during
    colour, word = (GREEN, "proved") if findings.is_safe else (BLACK, "claimed")
    style: dict[str, Any] = {"color": colour, "alpha": 0.12, "zorder": 0.9}
    label = f"Times {word}: {window(repr(first), repr(last))}"
    return axes.axvspan(first / seconds, last / seconds, label=label, **style)


def set_scale(axes: Axes, band: Band, findings: Findings) -> tuple[float, float]:
    """Choose a scale on which the closest approach shows, and return its ends."""
    marks = [findings.claimed, *(x for x in findings.extreme if x < np.inf)]
    top = max(*marks, band.hi[np.isfinite(band.hi)].max(initial=0)) or 1.0
    closest = findings.claimed if findings.close else max(findings.witnessed, findings.claimed)
    if 0 < closest < top / LOG_RATIO:
        # Marks far below the others, such as a collision to within rounding, go off the scale.
        bottom = min(x for x in marks if x >= closest * 1e-4)
        if findings.close:
            bottom /= 5  # Leave room for the band, which runs under the marks.
        margin = (top / bottom) ** 0.06
        limits = bottom / margin, top * margin
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: length_text(y)))
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.set(ylim=limits, ylabel="distance")
    else:
        limits = 0, 1.05 * top
        axes.set_ylim(*limits)
        label_length(axes.yaxis, "distance")
    return limits
