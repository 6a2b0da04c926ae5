"""The panels of a proof on tubes. All that they show is flown under the stated gravity and drag."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from interval_orbits.checker.core.affine import Affine
from interval_orbits.checker.core.balls import below, exact
from interval_orbits.checker.core.cover import WHOLE, leaves
from interval_orbits.checker.encounter.perturbed.rules import Flights, TubeRules
from interval_orbits.checker.encounter.planned_burns import with_plan
from interval_orbits.checker.encounter.verdict import covered_problem, read_claim, tube_rules
from interval_orbits.common.plot_style import BLUE, PURPLE, SKY
from interval_orbits.encounter.flight.closest_approach import Pair
from interval_orbits.encounter.perturbed.coast import nominal_motion
from interval_orbits.encounter.perturbed.states_of_witness import interpolated, witness_states
from interval_orbits.encounter.plots.approach_panel import Approach
from interval_orbits.encounter.plots.distance_band import Band
from interval_orbits.encounter.plots.distance_panel import (
    Findings,
    draw_findings,
    every_flight,
    set_scale,
    shade_window,
    time_unit,
)
from interval_orbits.encounter.plots.executions import Spread

FEWEST, MOST = 400, 6000  # Samples of the nominal distance.
NOMINAL: dict[str, Any] = {"color": BLUE, "linewidth": 1.0}


def model_words(certificate: dict[str, Any]) -> str:
    claim = read_claim(certificate["problem"])
    if all(claim.ephemerides):
        return "along the interpolants of their ephemerides"
    parts = ["point-mass gravity" if claim.gravity == "point" else claim.gravity]
    parts += ["drag"] * any(most > 0 for _, most in claim.drags)
    *others, last = parts + ["bounded forces"] * any(claim.forces)
    under = f"under {', '.join(others)} and {last}" if others else f"under {last}"
    return f"one along its ephemeris and one {under}" if any(claim.ephemerides) else under


class Tubes:
    """The flights of a certificate. Use it at the checker's precision."""

    def __init__(self, certificate: dict[str, Any]) -> None:
        self._proof = proof = certificate["proof"]
        self._claim = claim = with_plan(read_claim(certificate["problem"]), proof.get("plan"))
        window = claim.inputs["time"]
        first, last = min(float(window.lo), 0.0), max(float(window.hi), 0.0)
        (one, burns), (two, more) = (nominal_motion(claim, k, first, last) for k in (0, 1))
        if any(claim.ephemerides):  # It need not hold time 0.
            first, last = float(window.lo), float(window.hi)
        self._span, self._burns = (first, last), burns + more
        self._pair = Pair(one, two, float(claim.inputs["mu"].lo))
        flights = Flights(claim, proof["flights"])
        self._rules = tube_rules(claim)(covered_problem(claim, proof), flights)

    def draw_history(self, axes: Axes, findings: Findings) -> list[Any]:
        bounds = _cover_band(self._rules, self._proof["cover"])
        return _draw_history(axes, self._pair, bounds, findings, self._span, self._burns)

    def approach(self, findings: Findings) -> Approach:
        witness, rules = self._proof["witness"], self._rules
        names = [witness["flights"][k] for k in (0, 1) if not self._claim.ephemerides[k]]
        narrowed = any(rules.flights.hints[name].get("inputs") for name in names)
        return Approach(
            self._claim.names,
            findings.witness_time,
            findings.during,
            self._nominal,
            self._spread,
            witness_states(rules.problem, rules.flights, witness),
            spread_words="estimated" + ", for a part of the ranges" * narrowed,
        )

    def _nominal(self, time: float) -> Any:
        return np.array([self._pair.first(time), self._pair.second(time)])

    def _spread(self, time: float) -> Spread:
        """The linear part of the witness's tubes, carried from this time along straight lines."""
        claim, names = self._claim, self._proof["witness"]["flights"]
        window = claim.inputs["time"]
        at = min(max(exact(time), window.lo), window.hi)
        ranges = {"time": replace(window, lo=at, hi=at)}
        for index in (k for k in (0, 1) if not claim.ephemerides[k]):
            held = self._rules.flights.named(index, names[index]).problem.inputs
            ranges |= {x: held[x] for x in claim.own(index).values() if x in held}
        part = claim.narrowed(ranges)
        rules = TubeRules(part, self._rules.flights)
        forms = np.zeros((2, 2, 3, 1 + rules.symbols[0].size))  # The centre, then the slopes.
        for index, ephemeris in enumerate(claim.ephemerides):
            if ephemeris:
                forms[index, ..., 0] = centre = interpolated(ephemeris, at)
                for name in ephemeris.semi_axes:
                    moved = interpolated(ephemeris, at, {x: x == name for x in ephemeris.semi_axes})
                    forms[index, ..., 1 + part.axes.index(name)] = moved - centre
            else:
                leg = rules.passages(index, names[index], (WHOLE,) * len(part.axes))[-1]
                vectors = leg.position, leg.velocity
                forms[index] = [[_terms(rules.symbols[0].form(x)) for x in v] for v in vectors]

        def states(point: Any, when: float) -> Any:
            found = forms @ np.r_[1, point]
            found[:, 0] += found[:, 1] * (when - float(at))
            return found

        balls = [[axis for axis, _, _ in own] for own in part.balls((WHOLE,) * len(part.axes))]
        return Spread(states, forms.shape[-1] - 1, balls)


def _terms(form: Affine) -> list[float]:
    return [float(x) for x in (form.centre, *form.slopes.entries())]


def _cover_band(rules: TubeRules, cover: Any) -> Band | None:
    """At each time, the weakest bound of any piece."""
    problem, pieces = rules.problem, []
    for box, step in leaves(cover, problem.axes, (WHOLE,) * len(problem.axes)) if cover else ():
        start, end = map(float, problem.inputs["time"].ends(box[-1]))
        pieces += [(start, end, below(bound)) for bound in rules.bounds(box, step)]
    edges = np.unique([time for piece in pieces for time in piece[:2]])
    if len(edges) < 2:
        return None
    signed = np.full(len(edges) - 1, np.inf)
    for start, end, bound in pieces:
        within = slice(*np.searchsorted(edges, [start, end]))
        signed[within] = np.minimum(signed[within], bound)
    if problem.side > 0:
        return Band(edges, signed.clip(0), np.full_like(signed, np.inf))
    return Band(edges, np.zeros_like(signed), -signed)


def _nominal_distance(pair: Pair, first: float, last: float) -> tuple[np.ndarray, np.ndarray]:
    """Samples, among which is the bottom of each dip: a fast pass falls between even steps."""
    step = min(map(pair.step, np.linspace(first, last, 30)))
    times = np.linspace(first, last, int(np.clip((last - first) / step, FEWEST, MOST)))
    distances = np.array([pair.at(time).distance for time in times])
    samples = dict(zip(times, distances, strict=True))
    padded = np.r_[np.inf, distances, np.inf]
    for k in np.flatnonzero((distances < padded[:-2]) & (distances <= padded[2:])):
        time, limits = times[k], times.take([k - 1, k + 1], mode="clip")
        for _ in range(4):
            offset, drift = map(np.array, pair.relative(time))
            time = float(np.clip(time - offset @ drift / (drift @ drift or 1.0), *limits))
            samples[time] = pair.at(time).distance
    ordered = np.array(sorted(samples.items()))
    return ordered[:, 0], ordered[:, 1]


def _draw_history(
    axes: Axes,
    pair: Pair,
    band: Band | None,
    findings: Findings,
    span: tuple[float, float],
    burns: list[float],
) -> list[Any]:
    times, distances = _nominal_distance(pair, *span)
    curve = Band(times, distances, distances)
    (floor, ceiling), unit = set_scale(axes, curve, findings), time_unit(curve)
    seconds, window = unit[1], np.array(findings.during)
    style: dict[str, Any] = NOMINAL | {"marker": "o" if len(times) == 1 else ""}
    entries: list[Any] = [
        *axes.plot(times / seconds, distances, label="Nominal flight (sampled)", **style)
    ]
    if band is not None:
        lo, hi = (np.clip(np.r_[x, x[-1]], floor, ceiling) for x in (band.lo, band.hi))
        name = every_flight()
        area = axes.fill_between(band.edges / seconds, lo, hi, step="post", label=name)
        area.set(facecolor=SKY, alpha=0.45, linewidth=0)
        entries.append(area)
    during = np.array([0, 1])
    if span[0] < span[1]:
        during = (window - span[0]) / (span[1] - span[0])
        spare = 0.015 * (span[1] - span[0])
        axes.set_xlim((span[0] - spare) / seconds, (span[1] + spare) / seconds)
        during = (during + 0.015) / 1.03
    entries += draw_findings(axes, findings, unit, during, floor)
    if findings.during != span:
        entries.append(shade_window(axes, findings, seconds))
    shown = (time / seconds for time in burns if span[0] <= time <= span[1])
    return entries + [axes.axvline(x, color=PURPLE, label="Burn") for x in shown][:1]
