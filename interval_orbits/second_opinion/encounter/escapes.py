"""A refuted `sometime`: at every instant, one of the proof's executions must be too far."""

import math
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import Any

from interval_orbits.second_opinion.encounter.scan import Scan
from interval_orbits.second_opinion.encounter.simulation import Execution, Simulation
from interval_orbits.second_opinion.encounter.witness import named_execution
from interval_orbits.second_opinion.opinion import disagreement
from interval_orbits.second_opinion.satellites.fleet import FAILURES

INSTANTS, FOLLOWED, STRIDES = 16, 6, 200


def review_escapes(simulation: Simulation, proof: Mapping[str, Any]) -> None:
    """Try evenly spread instants, and those at which the executions that serve come nearest."""
    window, within = simulation.problem.window, simulation.problem.distance.lo
    distinct = {repr(x[1::2]): x for x in proof["escapes"] if x[0] == "execution"}
    steps, followed = list(distinct.values()), set[int]()

    @cache
    def execution(k: int) -> Execution:
        _, inputs, step, *steering = steps[k]
        named = {"inputs": inputs}
        if steering and len(step) > 1:
            named |= {"steering": steering[0], "flights": step[1]}
        return named_execution(simulation, named, proof.get("flights"))

    def is_far(k: int, t: Fraction) -> bool:
        with suppress(*FAILURES):
            return bool(simulation.distance(execution(k), t)[0] > within)
        return False

    order = list(range(len(steps)))
    times = [window.lo + (window.hi - window.lo) * k / INSTANTS for k in range(INSTANTS + 1)]
    for t in times:  # It grows on the way.
        far = next((k for k in order if is_far(k, t)), None)
        if far is None:
            _require_one_far(simulation, [*map(execution, order)], t)
            continue
        order.sort(key=lambda k, first=far: k != first)  # type: ignore[misc]
        if far not in followed and len(followed) < FOLLOWED:
            followed.add(far)
            with suppress(*FAILURES):
                scan = Scan(simulation.flights(execution(far)), 1)
                nearest = sorted(scan.valleys(float(window.lo), float(window.hi), STRIDES))[:2]
                times += [min(max(Fraction(x.time), window.lo), window.hi) for x in nearest]


def _require_one_far(simulation: Simulation, executions: list[Execution], t: Fraction) -> None:
    within, figures = simulation.problem.distance.lo, []
    for one in executions:
        if (figure := simulation.outside(one, t, within, math.inf)) is None:
            return
        figures.append(figure)
    raise disagreement(
        f"at every instant one of its executions is over {float(within):.12g} km apart",
        f"at t = {float(t):.12g} s the simulation has them all within {max(figures):.12g} km",
    )
