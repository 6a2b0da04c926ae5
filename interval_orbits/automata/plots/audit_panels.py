"""The panels of an audit: the cells or the rates of one mode, with each fault marked."""

from contextlib import suppress
from fractions import Fraction
from typing import Any

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.patches import Patch

from interval_orbits.automata.audit.findings import Finding, Survey
from interval_orbits.automata.model.automaton import Network
from interval_orbits.automata.plots import audit_rates
from interval_orbits.automata.plots.audit_cells import Point, axes_of, outline, view
from interval_orbits.automata.plots.audit_rates import Cell
from interval_orbits.automata.prover.model_search import ModelSearch
from interval_orbits.checker.automata.obligations import Judge
from interval_orbits.checker.core.cover import WHOLE
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.common import plot_style as style

MOST_NAMED = 8  # Cells of a panel.
_GAPS = LinearSegmentedColormap.from_list("gap", ["#FDD9B5", style.VERMILION, "#5C1A00"])
_SLACKS = LinearSegmentedColormap.from_list("slack", ["#D6ECF8", style.SKY, style.BLUE])
SCALES = {"gap": "Cells at fault: a rate is missed by", "slack": "Sound cells: room to spare"}
_PLAIN = {
    "tight": ("#F4F9FC", "Cell whose rates are sound"),
    "rounding": (style.PURPLE, "Cell that misses a rate by a rounding error"),
    "open": ("#BBBBBB", "Cell whose rates are not judged, or undecided"),
}
_FAULTS = {
    "gap": ("s", "No cell holds this state"),
    "transition": ("X", "A transition is missing here"),
    "wrap": ("D", "The wrap-around fails here"),
    "initial": ("o", "This start is left out"),
    "burn": ("^", "A burn is missed here"),
    "urgent": ("P", "Time is stopped here"),
    "forbidden": ("v", "Breaks the claim, but is not forbidden"),
}
_DECADES = 1e-6  # The least that a scale shows, as a share of the greatest.

State = tuple[str, float]  # "gap" or "slack" with its size, or a key of _PLAIN.


def _states(survey: Survey) -> dict[tuple, State]:
    # A rate that has no slack anywhere, as that of a clock, would hide the slack of the others.
    roomy = {slack.variable for _, slack in survey.slacks if slack.slack > 0}
    least: dict[tuple, float] = {}
    for key, slack in survey.slacks:
        if slack.variable in roomy:
            least[key] = min(slack.slack, least.get(key, slack.slack))
    states: dict[tuple, State] = {key: ("tight", 0.0) for key, _ in survey.slacks}
    if not survey.findings:  # Shades of slack would draw the eye from a fault.
        states |= {key: ("slack", size) for key, size in least.items() if size > 0}
    for place, x in reversed(survey.findings):
        if x.kind == "flow":
            states[place] = ("rounding" if x.rounding_sized or x.gap == 0 else "gap", x.gap)
    return states


def _scale(states: dict[tuple, State], kind: str) -> ScalarMappable:
    sizes = [size for own, size in states.values() if own == kind] or [1.0]
    least = min(max(min(sizes), max(sizes) * _DECADES), max(sizes) / 10)
    colours = _GAPS if kind == "gap" else _SLACKS
    return ScalarMappable(LogNorm(least, max(sizes), clip=True), colours)


def _judges(search: ModelSearch, claimed: list[dict], worst: Finding | None) -> list[Judge]:
    """For satellites, those of one execution: that of the worst rate, if one is at fault."""
    with suppress(Invalid):
        if search.audit.encounter is None:
            return search.audit.judges(None, (WHOLE,), None)
        for claim in claimed:
            if worst and (claim.get("inputs") or None) == worst.inputs:
                return search.audit.pinned(claim)
        return next(search.executions(), [])
    return []


class AuditPanels:
    def __init__(
        self, network: Network, survey: Survey, search: ModelSearch, certificate: dict | None
    ) -> None:
        self.network, self.findings, self.states = network, survey.findings, _states(survey)
        self.scales: dict[str, Any] = {kind: _scale(self.states, kind) for kind in SCALES}
        self.coloured: dict[str, list[Axes]] = {kind: [] for kind in SCALES}
        flows = [(key, x) for key, x in survey.findings if x.kind == "flow"]
        self.bad_rates, self.worst = dict(reversed(flows)), flows[0] if flows else None
        claimed = certificate["proof"].get("findings", []) if certificate else []
        self.judges = _judges(search, claimed, flows[0][1] if flows else None)

    def close_up(self) -> audit_rates.CloseUp | None:
        if self.worst is None or not self.judges:
            return None
        (index, place), finding = self.worst
        assert place is not None
        names = axes_of(self.network.automata[index])
        cell = Cell.of(self.judges[index], place, finding.variable or "", finding.witness)
        views = dict(zip(names, self._view(index, names), strict=False))
        return audit_rates.close_up(cell, finding, views) if cell else None

    def _view(self, index: int, names: list[str]) -> list[Point]:
        faults = [x.witness for (k, _), x in self.findings if k == index]
        return view(self.network.automata[index], names, faults)

    def draw(self, panel: Axes, index: int, mode: tuple) -> list[Any]:
        """One mode: its rates if it is cut along one variable, and otherwise its cells."""
        automaton = self.network.automata[index]
        places = [k for k, x in enumerate(automaton.locations) if x.mode == mode]
        names = axes_of(automaton)
        limits, cells = self._view(index, names), {}
        shapes = {k: outline(automaton.locations[k].invariant, names, limits) for k in places}
        if len(names) == 1 and self.judges:
            worst = self.worst[1] if self.worst and self.worst[0][0] == index else None
            rate = worst and worst.variable or names[0]
            for k in places:
                at = x.witness if (x := self.bad_rates.get((index, k), worst)) else {}
                if cell := Cell.of(self.judges[index], k, rate, at):
                    cells[k] = cell
        faulty = [(index, k) in self.bad_rates for k in cells]
        entries = cells and audit_rates.draw_rates(
            panel, [*cells.values()], faulty, names[0], limits[0]
        )
        if not entries:
            cells, entries = {}, self._draw_cells(panel, index, shapes, names, limits)
        panel.set_xlabel(style.plain(names[0], 40) if names else "", parse_math=False)
        if len(places) <= MOST_NAMED:
            _name_cells(
                panel, {automaton.locations[k].name: shapes[k] for k in places}, bool(cells)
            )
        return entries + self._mark_faults(panel, index, set(places), names, cells)

    def _draw_cells(
        self, panel: Axes, index: int, shapes: dict, names: list[str], limits: list[Point]
    ) -> list[Any]:
        """The worst cells lie on top."""
        own = {k: self.states.get((index, k), ("open", 0.0)) for k in shapes if shapes[k]}
        order = sorted(own, key=lambda k: (own[k][0] == "gap", own[k][0] == "rounding", own[k][1]))
        paints = {
            (kind, size): _PLAIN[kind][0] if kind in _PLAIN else self.scales[kind].to_rgba(size)
            for kind, size in set(own.values())
        }
        polygons = PolyCollection(
            [shapes[k] for k in order],
            facecolors=[paints[own[k]] for k in order],
            edgecolors=style.BLACK,
            linewidths=0.3 if len(order) < 2000 else 0.03,
            rasterized=len(order) > 500,
        )
        panel.add_collection(polygons)
        panel.set(xlim=limits[0], ylim=limits[1])
        if len(names) > 1:
            panel.set_ylabel(style.plain(names[1], 40), parse_math=False)
        else:
            panel.set(yticks=[])
        kinds = {kind for kind, _ in paints}
        for kind in kinds & self.coloured.keys():
            self.coloured[kind].append(panel)
        entries: list[Any] = [
            Patch(facecolor=colour, edgecolor=style.GREY, label=label)
            for kind, (colour, label) in _PLAIN.items()
            if kind in kinds
        ]
        if any(x.kind == "forbidden" for _, x in self.findings):
            sets = [x for one in self.network.forbidden if (x := outline(one, names, limits))]
            if sets:
                forbidden = PolyCollection(sets, color="0.75", label="What the model forbids")
                entries.append(panel.add_collection(forbidden))
        return entries

    def _mark_faults(
        self, panel: Axes, index: int, places: set[int], names: list[str], cells: dict[int, Cell]
    ) -> list[Any]:
        """Beside rates, a fault of another kind is marked at the foot of a vertical line."""
        entries: list[Any] = []
        (left, right), (bottom, top) = panel.get_xlim(), panel.get_ylim()
        for (part, place), finding in self.findings:
            is_worst = self.worst is not None and finding is self.worst[1]
            if part != index or not (place is None or place in places):
                continue
            at = [
                (left + right) / 2,
                bottom + 0.05 * (top - bottom) if cells else (bottom + top) / 2,
            ]
            for axis, name in enumerate(names):
                at[axis] = float(Fraction(finding.witness.get(name, at[axis])))
            if is_worst:
                if place in cells:
                    at[1] = cells[place].sample(names[0], at[:1])[0, 0]
                entries += panel.plot(*at, label=audit_rates.WORST, **style.WITNESS)
            elif finding.kind != "flow":
                marker, label = _FAULTS[finding.kind]
                look: dict[str, Any] = {
                    "marker": marker,
                    "markersize": 9,
                    "markerfacecolor": style.VERMILION,
                }
                entries += panel.plot(*at, label=f"{label} (proved)", **style.WITNESS | look)
                if len(names) == 1:
                    panel.axvline(at[0], color=style.VERMILION, linewidth=1)
        return entries


def _name_cells(panel: Axes, shapes: dict[str, list[Point]], beside_rates: bool) -> None:
    """Name each cell that has room for it, and that no earlier name covers."""
    (left, right), (bottom, top) = panel.get_xlim(), panel.get_ylim()
    taken: list[Point] = []
    for name, corners in shapes.items():
        xs, ys = zip(*corners or [(left, bottom)], strict=True)
        x = ((min(xs) + max(xs)) / 2 - left) / (right - left)
        y = 0.96 if beside_rates else ((min(ys) + max(ys)) / 2 - bottom) / (top - bottom) + 0.06
        room = int(55 * (max(xs) - min(xs)) / (right - left))
        if room >= min(len(name), 8) and all(abs(x - a) + abs(y - b) > 0.12 for a, b in taken):
            taken.append((x, y))
            look: dict[str, Any] = {"ha": "center", "va": "center", "size": 8, "parse_math": False}
            panel.text(x, y, style.plain(name, room), transform=panel.transAxes, **look)
        if beside_rates and corners:
            panel.vlines([min(xs), max(xs)], bottom, top, "0.8", linewidth=0.6, zorder=0)
