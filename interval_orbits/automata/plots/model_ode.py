"""A model of a flow: one variable against time, or the plane of the first two."""

from fractions import Fraction
from typing import Any

import numpy as np

from interval_orbits.automata.hybridize.extremes import evaluate
from interval_orbits.automata.model.automaton import Network
from interval_orbits.automata.model.boxes import outer_side
from interval_orbits.automata.plots.model_parts import arrows, fill, frame, lattice, partition
from interval_orbits.automata.problem import Flow
from interval_orbits.automata.reach.of_ode import Cells, read_cells
from interval_orbits.automata.reach.reach_sets import flow_steps
from interval_orbits.common.plot_style import BLACK, BLUE, SKY, VERMILION
from interval_orbits.numerics.interval import Interval

MOST_STEPS, MOST_BOXES = 1500, 60_000  # The picture of a reach set ends at either.


def paint_flow(left: Any, right: Any, problem: Flow, network: Network) -> None:
    (automaton,), names = network.automata, [*problem.flow]
    cells = read_cells(automaton, names, {})
    times, sets = _pipe(problem, network, cells)
    limits = _limits(np.concatenate([_ends(cells.boxes), *sets]))
    boxes = _within(_ends(cells.boxes), limits)
    sets = [_within(one, limits) for one in sets]
    crossings, wraps = (
        [(x.source, x.target) for x in automaton.transitions if bool(x.reset) == wrap]
        for wrap in (False, True)
    )
    if len(names) == 1:
        _rate_bounds(left, problem, cells, boxes, limits)
        plane, axes = np.array([[0, times[-1] or 1], limits[0]]), ["time", names[0]]
        arrows(right, plane, 1.0, _field(problem, limits, lattice(plane)[1])[0])
        spans = zip(times, [*times[1:], times[-1]], sets, strict=True)
        sets = [np.insert(one, 0, [t0, t1], axis=1) for t0, t1, one in spans]
    else:
        plane, axes = limits[:2], names[:2]
        partition(left, boxes[:, :2], crossings, wraps)
        frame(left, axes, plane)
        arrows(right, plane, *_field(problem, limits, *lattice(plane))[:2])
    frame(right, axes, plane)
    fill(right, np.concatenate(sets)[:, :2], SKY, "Reached by the model")
    fill(right, sets[-1][:, :2], BLUE, f"Reached at time {times[-1]:.3g}", linewidth=1)
    fill(right, sets[0][:, :2], VERMILION, "Start", linewidth=2)
    right.set_title(
        f"What it reaches{', projected,' if names[2:] else ''} until time {times[-1]:.3g}"
    )


def _pipe(problem: Flow, network: Network, cells: Cells) -> tuple[list[float], list[Any]]:
    """For about as long as a typical state needs to cross the domain."""
    sides = np.ptp(_ends(cells.boxes), axis=(0, 2))
    pace = float(np.mean((abs(cells.rates).hi / np.where(sides > 0, sides, np.inf)).max(axis=1)))
    horizon = Fraction(f"{1.5 / pace:.2g}") if 0 < pace < np.inf else Fraction(1)
    times, sets, count = [], [], 0
    for time, boxes in flow_steps(problem, network, horizon):
        times.append(float(time))
        sets.append(_ends(boxes))
        count += len(boxes)
        if len(times) > MOST_STEPS or count > MOST_BOXES:
            break
    return times, sets


def _rate_bounds(panel: Any, problem: Flow, cells: Cells, boxes: Any, limits: Any) -> None:
    (name,), edges = problem.flow, boxes[:, 0]
    line = cells.slopes.mid[:, 0] * edges
    lows, highs = line + cells.offsets.lo, line + cells.offsets.hi
    style = {"facecolor": SKY, "label": "Rates that the model allows"}
    panel.fill_between(edges.ravel(), lows.ravel(), highs.ravel(), **style)
    x = np.linspace(limits[0, 0], limits[0, 1], 400)
    rate = np.broadcast_to(_field(problem, limits, x)[0], x.shape)
    panel.plot(x, rate, color=BLACK, linewidth=0.8, label="True rate (sampled)")
    if len(edges) <= 200:
        panel.set_xticks(edges[:, 0], minor=True)
        panel.grid(axis="x", which="minor", linewidth=0.3)
    frame(panel, [name, f"{name}'"], [limits[0], panel.get_ylim()])
    panel.set_title("Cells and their rates")


def _field(problem: Flow, limits: Any, *points: Any) -> list[Any]:
    """The rates at points of the first variables, with all else at the middle of its range."""
    values = {
        name: Interval(sum(outer_side(*ends)) / 2) for name, ends in problem.constants.items()
    }
    places = [*points, *limits[len(points) :].mean(axis=1)]
    values |= {name: Interval(x) for name, x in zip(problem.flow, places, strict=True)}
    return [evaluate(rate, values).mid for rate in problem.flow.values()]


def _ends(boxes: Any) -> Any:
    return np.stack([boxes.lo, boxes.hi], axis=2)


def _limits(boxes: Any) -> Any:
    """For each variable, a range of some width around all finite ends."""
    limits = []
    for column in boxes.transpose(1, 0, 2):
        finite = column[np.isfinite(column)].tolist() or [0.0]
        lo, hi = min(finite), max(finite)
        limits.append((lo, hi) if lo < hi else (lo - 1 - abs(lo), hi + 1 + abs(hi)))
    return np.array(limits)


def _within(boxes: Any, limits: Any) -> Any:
    return np.clip(boxes, limits[:, :1], limits[:, 1:])
