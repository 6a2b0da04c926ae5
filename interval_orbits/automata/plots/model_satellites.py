"""A model of two satellites, on the square of their angles."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from interval_orbits.automata.hybridize.of_satellite import clock
from interval_orbits.automata.model.automaton import Automaton, Network
from interval_orbits.automata.model.variable_bounds import ends
from interval_orbits.automata.plots.model_parts import arrows, fill, frame, lattice, partition
from interval_orbits.automata.reach.of_satellite import LegReach
from interval_orbits.automata.reach.reach_sets import satellites_reach
from interval_orbits.common.plot_style import BLACK, BLUE, PURPLE, SKY, VERMILION
from interval_orbits.encounter.problem import Encounter

SQUARE = np.array([[0.0, 360.0], [0.0, 360.0]])
LAPS = 3  # Of the faster satellite. More of the reach set would cover the square.
INSTANTS = 900
MOST_DRAWN = 20_000  # Cells.


def paint_satellites(left: Any, right: Any, problem: Encounter, network: Network) -> None:
    names = [
        f"ν{'₁₂'[k]}, {'true anomaly' if kind == 'true' else 'running angle'} (deg)"
        for k, kind in enumerate(network.angles)
    ]
    for panel in (left, right):
        frame(panel, names, SQUARE)
        panel.set(xticks=range(0, 361, 60), yticks=range(0, 361, 60))
    _cells(left, network)
    _reach(right, problem, network)


def _ring(automaton: Automaton, index: int) -> Any:
    """The cells of the first leg, in order, in degrees."""
    first = (x for x in automaton.locations if x.mode[index] == 0)
    return _degrees([ends(x.invariant, f"nu{index + 1}") for x in first])


def _cells(panel: Any, network: Network) -> None:
    first, second = (_ring(automaton, k) for k, automaton in enumerate(network.automata))
    if len(first) * len(second) > MOST_DRAWN:
        panel.vlines(first[:, 0], 0, 360, color=BLACK, linewidth=0.1, label="Edge of a cell")
        panel.hlines(second[:, 0], 0, 360, color=BLACK, linewidth=0.1)
        panel.set_title("Cells")
    else:
        number = np.arange(len(first) * len(second)).reshape(len(first), -1)
        links: tuple[list[Any], list[Any]] = [], []
        for rows, automaton in zip((number, number.T), network.automata, strict=True):
            for jump in automaton.transitions:
                if max(jump.source, jump.target) < len(rows):
                    links[bool(jump.reset)].extend(rows[[jump.source, jump.target]].T)
        partition(panel, np.array([*product(first, second)]), *links)
    guards = {
        _band(index, ends(jump.guard, f"nu{index + 1}"))
        for index, automaton in enumerate(network.automata)
        for jump in automaton.transitions
        if automaton.locations[jump.source].mode != automaton.locations[jump.target].mode
    }
    fill(
        panel, sorted(guards), PURPLE, "Where a burn may happen", linewidth=1.5, alpha=0.7, zorder=3
    )


def _band(index: int, arc: Any) -> tuple[Any, ...]:
    sides = tuple(_degrees(arc)), (0, 360)
    return sides[::-1] if index else sides


def _reach(panel: Any, problem: Encounter, network: Network) -> None:
    legs, (first, last) = satellites_reach(network), clock(problem)
    x, y = lattice(SQUARE)
    u, v = _rates(legs[0][0], x), _rates(legs[1][0], y)
    arrows(panel, SQUARE, u, v)
    lap = 2 * math.pi * min(np.mean(1 / u), np.mean(1 / v))
    begin = max(first, problem.window.lo - math.ceil(LAPS * lap / 2))
    end = min(last, begin + math.ceil(LAPS * lap))
    forbidden = [[ends(box, name) for name in ("nu1", "nu2")] for box in network.forbidden]
    # Its boxes are merged, so they also hold angles at which the claim is true.
    colour = BLACK if problem.kind == "conjunction" else "#D9D9D9"
    fill(panel, _degrees(forbidden), colour, "Forbidden in the model")
    claimed = max(begin, problem.window.lo)
    if begin < claimed:
        fill(panel, _tube(legs, begin, claimed), SKY, "Reached earlier", zorder=2)
    fill(panel, _tube(legs, claimed, end), VERMILION, "Reached during the claim", zorder=3)
    fill(
        panel, _tube(legs, end, end), BLUE, f"Reached at {float(end):.6g} s", linewidth=2, zorder=5
    )
    panel.set_title(f"What the model reaches from {float(begin):.6g} to {float(end):.6g} s")


def _rates(leg: LegReach, degrees: Any) -> Any:
    """The greatest rate of the cell at each angle."""
    angles, stretches = np.radians(degrees), leg.lead.stretches
    start, slope, offset = np.array([(s.start, s.slope, s.offset) for s in stretches], float).T
    cell = np.searchsorted(start, angles, side="right") - 1
    return slope[cell] * angles + offset[cell]


def _tube(legs: Sequence[dict[int, LegReach]], begin: Fraction, end: Fraction) -> Any:
    times = sorted({begin + (end - begin) * k / INSTANTS for k in range(INSTANTS + 1)})
    arcs = ([[arc for leg in own.values() for arc in leg.arcs(t)] for own in legs] for t in times)
    return _degrees([box for sides in arcs for box in product(*sides)])


def _degrees(radians: Any) -> Any:
    return np.degrees(np.array(radians, dtype=float))
