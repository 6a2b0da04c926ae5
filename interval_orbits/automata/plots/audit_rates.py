"""A true rate against the bounds that a model puts on it, sampled along one variable."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from interval_orbits.automata.audit.findings import Finding
from interval_orbits.checker.automata.obligations import Judge, Obligation
from interval_orbits.checker.core.balls import exact
from interval_orbits.checker.symbolic.rational_intervals import Span, Undefined
from interval_orbits.common.plot_style import BLACK, BLUE, SKY, VERMILION, WITNESS, plain

SAMPLES, MOST_IN_A_CELL = 1500, 121
ZOOMS = 4
ALLOWED, OUTSIDE = "Rates that the model allows", "True rate outside them"
TRUE, WORST = "True rate (sampled)", "Largest fault in a rate (proved)"
_BAND: dict[str, Any] = {"facecolor": (SKY, 0.45), "edgecolor": BLUE, "linewidth": 0.6}
_NOISE = 1e-13  # Of a rate. Doubles cannot show a smaller fault.


@dataclass(frozen=True)
class Cell:
    """The constraints of one location on one rate. Other variables stay near `at`."""

    rate: str
    obligations: list[Obligation]
    box: dict[str, Span]
    at: Mapping[str, str]

    @staticmethod
    def of(judge: Judge, place: int, rate: str, at: Mapping[str, str]) -> "Cell | None":
        own = [x for x in judge.obligations("flows", place) if _rates(x) == [f"{rate}'"]]
        box = own[0].box() if own else None
        return None if box is None else Cell(rate, own, box, at)

    def ends(self, name: str, view: tuple[float, float]) -> tuple[float, float]:
        lo, hi = _ends(self.box[name]) if name in self.box else view
        return max(lo, view[0]), min(hi, view[1])

    def sample(self, along: str, places: Any) -> Any:
        """The true rate, the least that is allowed and the most, as three rows."""
        point = {name: self._value(name, span) for name, span in self.box.items()}
        found = np.full((len(places), 3), np.nan)
        for row, place in zip(found, places, strict=True):
            with suppress(Undefined, OverflowError):
                row[:] = self._at(point | {along: exact(float(place))})
        return found.T

    def _value(self, name: str, span: Span) -> fmpq:
        ends = _ends(span)
        finite = [x for x in ends if math.isfinite(x)] or [0.0]
        stated = self.at.get(name.lstrip("'"))
        value = sum(finite) / len(finite) if stated is None else float(Fraction(stated))
        return exact(float(np.clip(value, *ends)))

    def _at(self, point: dict[str, fmpq]) -> tuple[float, float, float]:
        box, least, most = {name: Span(x, x) for name, x in point.items()}, -math.inf, math.inf
        for one in self.obligations:
            assert one.subject is not None and one.function is not None
            terms = dict(one.subject.terms)
            lead = float(terms.pop(f"{self.rate}'"))
            rest = sum(float(c * point.get(name, 0)) for name, c in terms.items())
            true = (float(one.function.over(box).finite().lo) - rest) / lead
            lo, hi = sorted((x - rest) / lead for x in _ends(one.allowed))
            least, most = max(least, lo), min(most, hi)
        return true, least, most


def _rates(obligation: Obligation) -> list[str]:
    assert obligation.subject is not None
    return [name for name, _ in obligation.subject.terms if name.endswith("'")]


def _ends(span: Span) -> tuple[float, float]:
    def end(x: Any, none: float) -> float:
        return float(x) if isinstance(x, fmpq) and abs(x) < 10**100 else none

    return end(span.lo, -math.inf), end(span.hi, math.inf)


def draw_rates(
    axes: Axes, cells: list[Cell], faulty: list[bool], along: str, view: tuple[float, float]
) -> list[Any]:
    """Draw every cell's band and the true rate. Return the legend's entries, if any is drawn."""
    count = int(np.clip(SAMPLES // max(len(cells), 1), 2, MOST_IN_A_CELL))
    curves: list[Any] = []
    for cell, is_faulty in zip(cells, faulty, strict=True):
        lo, hi = cell.ends(along, view)
        places = np.linspace(lo, hi, max(count, 9 * is_faulty))
        if is_faulty and along in cell.at:
            places = np.sort(np.r_[places, np.clip(float(Fraction(cell.at[along])), lo, hi)])
        if lo <= hi:
            curves.append((places, *cell.sample(along, places), is_faulty))
    values = np.concatenate([np.empty(0), *(row for x in curves for row in x[1:4])])
    if not len(values := values[np.isfinite(values)]):
        return []
    margin = 0.12 * (np.ptp(values) or abs(values[0]) or 1.0)
    limits = values.min() - margin, values.max() + margin
    bands, outside = [], []
    for x, true, least, most, is_faulty in curves:
        bands.append(np.c_[np.r_[x, x[::-1]], np.r_[least, most[::-1]].clip(*limits)])
        if is_faulty:  # Elsewhere, a sample that is outside is so by its own rounding.
            outside.append(np.c_[x, np.where((true < least) | (true > most), true, np.nan)])
    is_thin = all(np.all(most - least < 0.05 * margin) for _, _, least, most, _ in curves)
    style: dict[str, Any] = _BAND | ({"edgecolor": SKY, "linewidth": 5} if is_thin else {})
    lines = [np.c_[x, true] for x, true, *_ in curves]
    shapes: list[Any] = [
        PolyCollection(bands, label=ALLOWED, rasterized=len(bands) > 500, **style),
        LineCollection(lines, color=BLACK, linewidth=1, label=TRUE),
    ]
    if any(np.isfinite(x[1:, 1] + x[:-1, 1]).any() for x in outside):
        shapes.append(LineCollection(outside, color=VERMILION, linewidth=3, label=OUTSIDE))
    axes.set(xlim=view, ylim=limits)
    axes.set_ylabel(f"rate of {plain(cells[0].rate, 30)}", parse_math=False)
    return [axes.add_collection(x, autolim=False) for x in shapes]


@dataclass(frozen=True)
class CloseUp:
    """How far the true rate is beyond the bound that it breaks, around a fault."""

    finding: Finding
    along: str
    places: Any
    excess: Any
    sign: int  # -1 if the rate is too low.


def close_up(cell: Cell, finding: Finding, views: Mapping[str, Any]) -> CloseUp | None:
    """Along the variable that changes the excess most. None if the fault is too small to draw."""
    found = []
    for along, view in views.items():
        if along not in finding.witness:
            continue
        centre, (lo, hi) = float(Fraction(finding.witness[along])), cell.ends(along, view)
        ((true,), (least,), (most,)) = cell.sample(along, [centre])
        gap, too_low = max(least - true, true - most), least - true > true - most
        if not (gap > _NOISE * abs(true) and lo < hi):
            continue
        for _ in range(ZOOMS):
            places = np.sort(np.r_[np.linspace(lo, hi, MOST_IN_A_CELL), centre])
            true, least, most = cell.sample(along, places)
            excess = least - true if too_low else true - most
            far = places[~(excess > -3 * gap)]
            lo, hi = far[far < centre].max(initial=lo), far[far > centre].min(initial=hi)
        found.append(CloseUp(finding, along, places, excess, -1 if too_low else 1))
    return max(found, key=lambda x: np.nanmax(x.excess) - np.nanmin(x.excess), default=None)


def draw_close_up(axes: Axes, fault: CloseUp) -> list[Any]:
    x, y, finding, sign = fault.places, fault.sign * fault.excess, fault.finding, fault.sign
    most = np.nanmax(fault.excess)
    inside = sign * np.clip(np.nanmin(fault.excess), -3 * most, -0.5 * most)
    centre = float(Fraction(finding.witness[fault.along]))
    entries: list[Any] = [
        axes.axhspan(inside, 0, label=ALLOWED, **_BAND),
        *axes.plot(x, y, color=BLACK, linewidth=1, label=TRUE),
        *axes.plot(x, np.where(fault.excess > 0, y, np.nan), color=VERMILION, lw=3, label=OUTSIDE),
        *axes.plot(centre, np.interp(centre, x, y), label=WORST, **WITNESS),
    ]
    axes.set(xlim=(x[0], x[-1]), ylim=sorted([inside, 1.3 * sign * most]))
    axes.locator_params(nbins=5)
    axes.set_xlabel(plain(fault.along, 40), parse_math=False)
    rate = plain(finding.variable or "", 20)
    axes.set_ylabel(f"rate of {rate}, less the model's bound", parse_math=False)
    axes.set_title(f"Close-up in {plain(finding.location or '', 30)}", parse_math=False)
    return entries
