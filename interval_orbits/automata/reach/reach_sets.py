"""The states that a hybridized model can be in at one time."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

from interval_orbits.automata.hybridize.of_satellite import clock
from interval_orbits.automata.model.automaton import Network
from interval_orbits.automata.model.boxes import decimal_bounds
from interval_orbits.automata.problem import Flow
from interval_orbits.automata.reach.of_ode import flowpipe, read_cells
from interval_orbits.automata.reach.of_satellite import LegReach, satellite_reach
from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.fields import read_one
from interval_orbits.base.quantities.parsing import NUMBER, TIME
from interval_orbits.encounter.problem import Encounter
from interval_orbits.numerics.interval import Interval

Boxes = list[dict[str, Interval]]


def reach_function(problem: Encounter | Flow, components: Network) -> Callable[[Any], Boxes]:
    """From a time to boxes, by variable, whose union holds every execution at that time."""
    if isinstance(problem, Flow):
        return lambda time: _flow_reach(problem, components, time)
    legs = satellites_reach(components)
    return lambda time: _encounter_reach(problem, legs, time)


def satellites_reach(components: Network) -> list[dict[int, LegReach]]:
    return [satellite_reach(one, index) for index, one in enumerate(components.automata)]


def flow_steps(
    problem: Flow, components: Network, time: Fraction
) -> Iterator[tuple[Fraction, Interval]]:
    """Times from 0 to `time`, each with boxes whose columns are the flow's variables."""
    (automaton,), names = components.automata, tuple(problem.flow)
    periods = {name: Interval(*decimal_bounds(x)) for name, x in problem.periodic.items()}
    return flowpipe(automaton, names, read_cells(automaton, names, periods), time)


def _flow_reach(problem: Flow, components: Network, time: Any) -> Boxes:
    when = read_one(time, NUMBER, "time").lo
    if when < 0:
        raise InputError("time must not be negative: a flow starts at 0")
    for _, boxes in flow_steps(problem, components, when):
        last = boxes
    return [{name: last[k, j] for j, name in enumerate(problem.flow)} for k in range(len(last))]


def _encounter_reach(problem: Encounter, legs: Sequence[dict[int, LegReach]], time: Any) -> Boxes:
    when, (first, last) = read_one(time, TIME, "time").lo, clock(problem)
    if not first <= when <= last:
        raise InputError(
            f"time is outside the model's clock, which runs from {float(first):.12g} "
            f"to {float(last):.12g} s"
        )
    sides = [
        [
            {f"nu{number}": Interval(*arc)}
            | ({f"leg{number}": Interval(leg)} if satellite.burns else {})
            for leg, reach in own.items()
            for arc in reach.arcs(when)
        ]
        for number, satellite, own in zip((1, 2), problem.satellites, legs, strict=True)
    ]
    return [one | other for one, other in product(*sides)]
