"""The picture of a claim on two satellites: where they go, and how far apart they are."""

import math
import warnings
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from interval_orbits.checker.encounter.affine_cells.wording import cell_kinds
from interval_orbits.checker.encounter.statement import read_encounter
from interval_orbits.common.plot_style import (
    BLACK,
    GREEN,
    LEGEND,
    PURPLE,
    length_text,
    plain,
    shrink_to_fit,
)
from interval_orbits.encounter.distance_set.distance_forms import Family
from interval_orbits.encounter.distance_set.distance_set import families
from interval_orbits.encounter.flight.arcs import time_flown
from interval_orbits.encounter.flight.initial_orbit import approximate, enclose
from interval_orbits.encounter.flight.legs import Leg
from interval_orbits.encounter.flight.planned_burns import flights
from interval_orbits.encounter.plots import reach_set
from interval_orbits.encounter.plots.distance_panel import (
    Findings,
    certified_band,
    draw_history,
    time_unit,
)
from interval_orbits.encounter.plots.forever_window import excerpt
from interval_orbits.encounter.plots.instant_panel import draw_instant
from interval_orbits.encounter.plots.orbit_panel import Plane, leg_at
from interval_orbits.encounter.plots.perturbed_panels import model_words, paint_flights
from interval_orbits.encounter.plots.torus_panel import Torus, visible_paving
from interval_orbits.encounter.problem import Encounter, Rendezvous
from interval_orbits.encounter.statement import from_statement, to_statement

_VERDICTS = {
    ("conjunction", "safe"): "SAFE: the satellites stay more than {} apart",
    ("conjunction", "unsafe"): "UNSAFE: the satellites can come within {}",
    ("rendezvous", "safe"): "SAFE: the satellites stay within {} throughout the window proved",
    ("rendezvous", "unsafe"): "UNSAFE: the satellites can be more than {} apart in the window",
    ("escapes", "unsafe"): "UNSAFE: at no instant of the window are all executions within {}",
}


def paint(certificate: dict[str, Any]) -> Figure:
    problem, proof = from_statement(certificate["problem"]), certificate["proof"]
    assert isinstance(problem, Encounter)
    endless = ""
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
    )
    coasting = not findings.close and not any(s.burns for s in problem.satellites)
    on_tubes = "flights" in proof
    figure = Figure(figsize=(11, 6.3 if coasting or on_tubes else 9.4), dpi=130)
    inch = 1 / figure.get_figheight()
    verdict = _VERDICTS["escapes" if "escapes" in proof else problem.kind, certificate["verdict"]]
    forced = any(
        x.unmodelled_acceleration and x.unmodelled_acceleration.hi for x in problem.satellites
    )
    model = ", under bounded forces (drawn without them)" if forced else ", in two-body motion"
    if on_tubes:
        model = f", {model_words(certificate)}"
    verdict = verdict.format(length_text(findings.claimed)) + endless + model
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # Measuring text warns of these.
        title = plain(problem.title, 120)
        heading = figure.text(0.5, 1 - 0.265 * inch, title, ha="center", size=12, parse_math=False)
        shrink_to_fit(heading, 0.94)
        line = figure.text(0.5, 1 - 0.517 * inch, verdict, ha="center", fontsize=11, weight="bold")
        shrink_to_fit(line, 0.97)
        if on_tubes:
            paint_flights(figure, certificate, findings)
        else:
            painter = _paint_coasting if coasting else _paint_manoeuvre
            painter(figure, certificate, problem, findings)
    return figure


def _paint_coasting(
    figure: Figure, certificate: dict[str, Any], problem: Encounter, findings: Findings
) -> None:
    left = figure.add_axes((0.065, 0.225, 0.365, 0.637))
    right = figure.add_axes((0.51, 0.225, 0.465, 0.637))
    orbits, (first, last) = families(problem), findings.during
    nominal = [legs[0] for legs in _execution(problem, {})]
    witness = [legs[0] for legs in _execution(problem, certificate["proof"]["witness"]["inputs"])]
    points = [
        [leg.angle_at(first) for leg in nominal],
        [leg.angle_at(findings.witness_time) for leg in witness],
    ]
    laps = (last - first) * max(leg.orbit.mean_motion for leg in nominal) / math.tau
    reach, name = _reach(certificate, orbits, findings.during, laps)
    paving = visible_paving([legs[0] for legs in orbits], enclose(problem.distance))
    entries = Torus(left, problem.satellites).draw(reach, name, paving, np.array(points) / math.tau)
    left.set_title("(a) Reach set and distance set $P_d$", loc="left", fontsize=10)
    left.legend(handles=entries, bbox_to_anchor=(-0.03, -0.12), labelspacing=0.8, **LEGEND)

    band = certified_band(orbits, findings, first, last)
    entries = draw_history(right, band, findings, time_unit(band))
    right.set_title("(b) Distance over time", loc="left", fontsize=10)
    right.legend(handles=entries, bbox_to_anchor=(-0.02, -0.12), **{**LEGEND, "ncols": 1})


def _paint_manoeuvre(
    figure: Figure, certificate: dict[str, Any], problem: Encounter, findings: Findings
) -> None:
    top = [figure.add_axes((x, 0.6, 0.255, 0.298)) for x in (0.075, 0.4, 0.725)]
    left = figure.add_axes((0.075, 0.155, 0.255, 0.298))
    right = figure.add_axes((0.4, 0.155, 0.58, 0.298))
    orbits, (first, last) = families(problem), time_flown(problem)
    band = certified_band(orbits, findings, first, last)
    time, proof = findings.witness_time, certificate["proof"]
    if "escapes" in proof or "window_s" in proof:  # The claim asks for the best instant.
        middles = (band.edges[:-1] + band.edges[1:]) / 2
        inside = (findings.during[0] <= middles) & (middles <= findings.during[1])
        time = float(middles[inside][band.hi[inside].argmin()]) if inside.any() else time
    time = min(time, last)  # A claim for ever may have its witness long after what is shown.

    Plane(problem, first, last).draw(top, time)

    shown = time == findings.witness_time
    execution = _execution(problem, proof["witness"]["inputs"] if shown else {})
    legs = [leg_at(own, time) for own in execution]
    reach = _reach(certificate, orbits, (time, time), 0)
    entries = draw_instant(left, problem, orbits, reach, legs, time, witness=shown)
    left.legend(handles=entries, bbox_to_anchor=(-0.05, -0.16), **{**LEGEND, "ncols": 1})

    unit = time_unit(band) if last - first > 30_000 else ("s", 1)
    entries = draw_history(right, band, findings, unit)
    word = "proved" if certificate["verdict"] == "safe" else "claimed"
    entries += _mark_times(right, orbits, findings, "shown" if "tail" in proof else word, unit[1])
    right.set_title("(e) Distance over time", loc="left", fontsize=10)
    right.legend(handles=entries, bbox_to_anchor=(-0.02, -0.16), **LEGEND)


def _mark_times(
    axes: Axes, orbits: list[list[Family]], findings: Findings, word: str, seconds: int
) -> list[Any]:
    """Shade the window, and mark the times of the burns."""
    first, last = findings.during
    name = f"window {word}: {first:.12g} .. {last:.12g} s"
    colour = GREEN if word == "proved" else BLACK
    window = axes.axvspan(first / seconds, last / seconds, color=colour, alpha=0.12, zorder=0.9)
    window.set_label(name)
    burns = [
        axes.axvspan(after.flown[0] / seconds, before.flown[1] / seconds, label="burn")
        for legs in orbits
        for before, after in pairwise(legs)
    ]
    for burn in burns:
        burn.set(facecolor=PURPLE, edgecolor=PURPLE, alpha=0.6, linewidth=1.2, zorder=0.95)
    return [window, *burns[:1]]


def _reach(
    certificate: dict[str, Any],
    orbits: list[list[Family]],
    during: tuple[float, float],
    laps: float,
) -> tuple[reach_set.Corners, str]:
    if pieces := reach_set.hybrid_pieces(certificate):
        name = f"reach set of the automata, {cell_kinds(certificate['proof']['cover'])} cells"
        return reach_set.of_automata(pieces, orbits, during, laps), name
    return reach_set.of_flow(orbits, *during, laps), "reach set of the flow"


def _execution(problem: Encounter, chosen: dict[str, str]) -> list[list[Leg]]:
    """Both flights in floating point, with the inputs that are not chosen at their midpoints."""
    ellipsoids, found = read_encounter(to_statement(problem)).ellipsoids, []
    for number, flight in enumerate(flights(problem), 1):
        values = {}
        for key, allowed in flight.inputs.items():
            value = Fraction(chosen.get(key if key == "mu" else f"{number}.{key}", allowed.mid))
            values[key] = approximate(replace(allowed, lo=value, hi=value))
        for one in (x for x in ellipsoids if x.key.startswith(f"{number}.")):
            for name, column in one.columns.items():  # A witness names a point of the unit ball.
                share = float(Fraction(chosen.get(name, 0)))
                for coordinate, part in zip(one.coordinates, column, strict=True):
                    values[coordinate] += share * float(part)
        found.append(flight.legs(values))
    return found
