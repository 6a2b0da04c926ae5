"""The picture of a recircularization: one execution, and the drag that can be tolerated."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from interval_orbits.base.errors import InputError
from interval_orbits.common import plot_style as style
from interval_orbits.recircularization.problem import Recircularization
from interval_orbits.recircularization.statement import from_statement

_BURNS = 4  # Drawn for a safe problem.
_MOST_STEPS = 60  # A longer coast is drawn through this many of its orbits.


def paint(certificate: dict[str, Any]) -> Figure:
    problem = from_statement(certificate["problem"])
    assert isinstance(problem, Recircularization)
    figure = Figure(figsize=(10, 4.6), dpi=130, layout="constrained")
    history, tolerance = figure.subplots(1, 2, width_ratios=(3, 2))
    try:
        _history(history, problem, certificate["proof"])
        _tolerance(tolerance, problem)
    except (OverflowError, ZeroDivisionError):
        raise InputError("the numbers of this problem are too large or small to draw") from None
    title = style.plain(problem.title or "Recircularization", 100)
    heading = figure.suptitle(f"{certificate['verdict'].upper()}: {title}", parse_math=False)
    style.shrink_to_fit(heading, 0.95)
    for axes in (history, tolerance):
        axes.legend(**style.LEGEND, bbox_to_anchor=(0, -0.15))
    return figure


def _room(bound: float) -> float:
    """The share of circular speed that can be lost within the bound."""
    return bound / (1 + math.sqrt(1 - bound))


def _history(axes: Axes, problem: Recircularization, proof: dict[str, Any]) -> None:
    bound = float(problem.max_eccentricity.hi)
    if "witness" in proof:
        x = {key: Fraction(value) for key, value in proof["witness"].items()}
        c = math.sqrt(x["mu"] / x["radius"])
        loss, error = float(x["loss"]) / c, float(x["burn_error"]) / c
        legs, name = [(0.0, int(x["coasts"])), (error, 1)], "A flight that is proved to fail"
    else:
        c = math.sqrt(problem.mu.lo / problem.radius.hi)
        loss, error = float(problem.drag_per_orbit.hi) / c, float(problem.burn_error.hi) / c
        starts = [0.0, *((-1) ** k * error for k in range(_BURNS))]
        legs = [(q, max(int((q + _room(bound)) / loss), 1)) for q in starts if loss] or [(0.0, 10)]
        name = "Worst drag and burn errors (simulated)"
        lo, hi = (float(Fraction(end) - 1) for end in proof["invariant"][:2])
        axes.axhspan(lo, hi, color=style.SKY, alpha=0.3, label="Every possible flight (proved)")
    orbits, shares, burns = _staircase(legs, loss)
    signed = shares * (2 + shares)
    axes.plot(orbits, signed, color=style.BLUE, label=name)
    if burns:
        axes.plot(orbits[burns], signed[burns], "^", color=style.GREEN, label="After a burn")
    if "witness" in proof:
        broken = burns[0] if abs(signed[burns[0]]) > bound else -1
        axes.plot(
            orbits[broken], signed[broken], **style.WITNESS, label="Where it breaks the limit"
        )
    axes.axhline(-bound, color=style.VERMILION, linestyle="--", label="Limit on the eccentricity")
    axes.axhline(bound, color=style.VERMILION, linestyle="--")
    axes.ticklabel_format(axis="y", scilimits=(-2, 3))
    axes.locator_params(axis="x", integer=True)
    axes.set(title="(a) One flight", xlabel="Orbits flown")
    axes.set_ylabel("r v²/μ − 1, whose size is the eccentricity")


def _staircase(legs: list[tuple[float, int]], loss: float) -> tuple[Any, Any, list[int]]:
    """Corners of v/c − 1 over the orbits, and which follow a burn. A leg is (start, orbits)."""
    corners: list[tuple[float, float]] = []
    firsts, flown = [], 0.0
    for start, count in legs:
        firsts.append(len(corners))
        corners.append((flown, start))
        for k in np.linspace(0, float(count), min(count, _MOST_STEPS) + 1)[1:]:
            if count <= _MOST_STEPS:
                corners.append((flown + k - 1, start - k * loss))
            corners.append((flown + k, start - k * loss))
        flown += count
    orbits, shares = np.array(corners).T
    return orbits, np.maximum(shares, -1), firsts[1:]


def _tolerance(axes: Axes, problem: Recircularization) -> None:
    c = 1000 * math.sqrt(problem.mu.lo / problem.radius.hi)
    bound = float(problem.max_eccentricity.hi)
    down, up = c * _room(bound), c * bound / (1 + math.sqrt(1 + bound))
    error, drag = 1000 * float(problem.burn_error.hi), 1000 * float(problem.drag_per_orbit.hi)
    axes.fill([0, 0, up, up], [0, down, down - up, 0], color=style.SKY, alpha=0.5, label="Safe")
    axes.plot(error, drag, "o", color=style.BLACK, clip_on=False, label="This problem")
    axes.set(xlim=(0, None), ylim=(0, None), title="(b) What this limit tolerates")
    axes.set(xlabel="Burn error, m/s", ylabel="Greatest loss per orbit, m/s")
