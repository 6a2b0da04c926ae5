"""The picture of a claim on two satellites: where they go, and how far apart they are."""

import math
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from flint import ctx
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from interval_orbits.base.errors import InputError
from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.checker.encounter.hybrid_wording import cell_kinds
from interval_orbits.common.plot_style import PURPLE, legend_below, length_text, titled_figure
from interval_orbits.encounter.distance_set.distance_set import families
from interval_orbits.encounter.flight.arcs import time_flown
from interval_orbits.encounter.flight.initial_orbit import enclose
from interval_orbits.encounter.plots import reach_set
from interval_orbits.encounter.plots.approach_panel import Approach, draw_approach
from interval_orbits.encounter.plots.distance_panel import (
    Findings,
    certified_band,
    draw_history,
    every_flight,
    shade_window,
    time_text,
    time_unit,
)
from interval_orbits.encounter.plots.executions import TwoBody
from interval_orbits.encounter.plots.forever_window import LATEST, excerpt
from interval_orbits.encounter.plots.instant_panel import draw_instant, half_width
from interval_orbits.encounter.plots.orbit_panel import Plane
from interval_orbits.encounter.plots.perturbed_panels import Tubes, model_words
from interval_orbits.encounter.plots.torus_panel import Torus, visible_paving
from interval_orbits.encounter.problem import Encounter, Rendezvous
from interval_orbits.encounter.statement import from_statement

CLOSE_UP = 0.15  # Radians. An approach that takes less of the torus is shown close up.

# The height of each figure in inches, and its panels as (left, bottom, width, height).
_PAIR, _FIVE = 6.8, 9.8
_LEFT, _RIGHT = (0.085, 0.29, 0.375, 0.575), (0.555, 0.29, 0.425, 0.575)
_TOP = [(x, 0.62, 0.255, 0.286) for x in (0.075, 0.4, 0.725)]
_LOWER_LEFT, _LOWER_RIGHT = (0.075, 0.2, 0.33, 0.3), (0.495, 0.2, 0.485, 0.3)

_VERDICTS = {
    ("conjunction", "safe"): "SAFE: the satellites stay more than {} apart",
    ("conjunction", "unsafe"): "UNSAFE: the satellites can come within {}",
    ("rendezvous", "safe"): "SAFE: the satellites stay within {} throughout the window proved",
    ("rendezvous", "unsafe"): "UNSAFE: the satellites can be more than {} apart in the window",
    ("escapes", "unsafe"): "UNSAFE: at no instant of the window are all flights within {}",
}


def paint(certificate: dict[str, Any], torus: bool | None = None) -> Figure:
    """By default the torus of the two angles is drawn iff automata make up the proof."""
    problem, proof = from_statement(certificate["problem"]), certificate["proof"]
    assert isinstance(problem, Encounter)
    on_tubes, endless = "flights" in proof, ""
    if torus and on_tubes:
        raise InputError(
            "the torus of two angles needs orbits that stay fixed, and this proof follows the "
            f"flights {model_words(certificate)}"
        )
    if torus is None:
        torus = not on_tubes and reach_set.by_automata(proof)
    if problem.during == "forever":
        certificate, stretch = excerpt(certificate, problem)
        problem = from_statement(certificate["problem"])
        assert isinstance(problem, Encounter)
        endless = f"{' for ever' if certificate['verdict'] == 'safe' else ''} (shown: {stretch})"
    first, last = proof.get("window_s", (problem.window.lo, problem.window.hi))[:2]
    lo, hi = proof["distance_km"]
    findings = Findings(
        (float(Fraction(first)), float(Fraction(last))),
        float(problem.distance.lo),
        (lo, math.inf if hi is None else hi),
        float(Fraction(proof["witness"]["inputs"]["time"])),
        isinstance(problem, Rendezvous),
        certificate["verdict"] == "safe",
    )
    verdict = _VERDICTS["escapes" if "escapes" in proof else problem.kind, certificate["verdict"]]
    verdict = verdict.format(length_text(findings.claimed)) + endless
    if on_tubes:
        figure = titled_figure(problem.title, f"{verdict}, {model_words(certificate)}", _PAIR)
        _paint_tubes(figure, certificate, findings)
        return figure
    flown = _Ellipses(certificate, problem, findings)
    verdict += ", under bounded forces" if flown.forced else ", in two-body motion"
    # Doubles cannot place the satellites at a very late time, but the torus needs no time.
    torus = torus or not abs(flown.time) < LATEST
    five = findings.close or (torus and flown.burns)
    figure = titled_figure(problem.title, verdict, _FIVE if five else _PAIR)
    if five:
        Plane(problem, *flown.span).draw([*map(figure.add_axes, _TOP)], flown.time)
    left, right, letters = (_LOWER_LEFT, _LOWER_RIGHT, "de") if five else (_LEFT, _RIGHT, "ab")
    if torus:
        axes = figure.add_axes(left)
        title, entries = flown.draw_torus(axes)
        axes.set_title(f"({letters[0]}) {title}", loc="left", fontsize=10)
        legend_below(axes, entries)
    else:
        legend_below(*draw_approach(figure, left, letters[0], flown.approach(), findings))
    history = figure.add_axes(right)
    _finish_history(history, letters[1], flown.draw_history(history))
    return figure


def _paint_tubes(figure: Figure, certificate: dict[str, Any], findings: Findings) -> None:
    with ctx.workprec(PRECISION):
        tubes = Tubes(certificate)
        legend_below(*draw_approach(figure, _LEFT, "a", tubes.approach(findings), findings))
        history = figure.add_axes(_RIGHT)
        _finish_history(history, "b", tubes.draw_history(history, findings))


def _finish_history(axes: Axes, letter: str, entries: list[Any]) -> None:
    axes.set_title(f"({letter}) Distance over time", loc="left", fontsize=10)
    legend_below(axes, entries)


class _Ellipses:
    """The panels of a proof in two-body motion. They are all about one `time`."""

    def __init__(self, certificate: dict[str, Any], problem: Encounter, findings: Findings) -> None:
        self.certificate, self.problem, self.findings = certificate, problem, findings
        self.orbits, self.executions = families(problem), TwoBody(problem)
        self.burns = any(x.burns for x in problem.satellites)
        forces = (x.unmodelled_acceleration for x in problem.satellites)
        self.forced = any(x and x.hi for x in forces)
        self.span = time_flown(problem) if self.burns or findings.close else findings.during
        self.band = band = certified_band(self.orbits, findings, *self.span)
        self.time, proof = findings.witness_time, certificate["proof"]
        if "escapes" in proof or "window_s" in proof:  # The claim asks for the best instant.
            middles = (band.edges[:-1] + band.edges[1:]) / 2
            inside = (findings.during[0] <= middles) & (middles <= findings.during[1])
            if inside.any():
                self.time = float(middles[inside][band.hi[inside].argmin()])
        if self.burns and not self.time < LATEST:
            self.time = self.span[1]
        self.witness = proof["witness"] if self.time == findings.witness_time else None
        self.point = self.executions.nominal
        if self.witness:
            self.point = self.executions.point(self.witness["inputs"])

    def approach(self) -> Approach:
        executions, witness = self.executions, self.witness
        endless = "tail" in self.certificate["proof"]
        return Approach(
            tuple(x.name for x in self.problem.satellites),
            self.time,
            (0.0, math.inf) if endless else self.findings.during,
            partial(executions.states, executions.nominal),
            lambda _: executions.spread,
            executions.witness_states(witness) if witness else None,
            partial(executions.states, self.point) if witness else None,
            "sampled" + ", forces left out" * self.forced,
        )

    def draw_history(self, axes: Axes) -> list[Any]:
        entries = draw_history(axes, self.band, self.findings, self.forced)
        seconds = time_unit(self.band)[1]
        if self.span != self.findings.during:
            entries.append(shade_window(axes, self.findings, seconds))
        burns = [
            axes.axvspan(after.flown[0] / seconds, before.flown[1] / seconds, label="Burn")
            for legs in self.orbits
            for before, after in pairwise(legs)
            if after.flown[0] <= self.span[1]
        ]
        for burn in burns:
            burn.set(facecolor=PURPLE, edgecolor=PURPLE, alpha=0.6, linewidth=1.2, zorder=0.95)
        return entries + burns[:1]

    def draw_torus(self, axes: Axes) -> tuple[str, list[Any]]:
        """Return the panel's title and the entries of its legend."""
        findings, time, executions = self.findings, self.time, self.executions
        legs = executions.legs(self.point, time)
        close_up = partial(draw_instant, axes, self.problem, self.orbits, self._reach, legs, time)
        if self.burns or findings.close:
            return f"The two angles at {time_text(time)}", close_up(findings)
        first, last = findings.during
        if half_width(legs, time, findings.claimed) < CLOSE_UP and first <= time <= last:
            return "The two angles, near the closest approach", close_up(findings, passing=True)
        points = [
            [leg.angle_at(first) for leg in executions.legs(executions.nominal, first)],
            [leg.angle_at(time) for leg in legs],
        ]
        paving = visible_paving([own[0] for own in self.orbits], enclose(self.problem.distance))
        return "The two angles", Torus(axes, self.problem.satellites).draw(
            *self._reach(first, last), paving, np.array(points) / math.tau, findings
        )

    def _reach(self, first: float, last: float) -> tuple[reach_set.Corners, str]:
        legs = self.executions.legs(self.executions.nominal, first)
        laps = (last - first) * max(leg.orbit.mean_motion for leg in legs) / math.tau
        name = every_flight(self.forced)
        if pieces := reach_set.hybrid_pieces(self.certificate):
            cells = cell_kinds(self.certificate["proof"]["cover"])
            name += f"\nby automata with {cells} cells"
            return reach_set.of_automata(pieces, self.orbits, (first, last), laps), name
        return reach_set.of_flow(self.orbits, first, last, laps), name
