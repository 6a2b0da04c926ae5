"""Single executions of two satellites, on which to look for a fault in a model."""

from interval_orbits.automata.prover.obligation_bounds import true_point
from interval_orbits.automata.prover.places import Key
from interval_orbits.checker.automata.statement import Audit
from interval_orbits.checker.core.cover import Box
from interval_orbits.checker.symbolic.expression_bounds import Box as Ranges
from interval_orbits.encounter.prover.float_hints import Point, Simulation, point_in
from interval_orbits.encounter.prover.worst_execution import exact_share


def probe_offsets(size: int) -> list[list[float]]:
    """Offsets in a box: its centre and its corners, or if they are many a spread of them."""
    count = min(2**size, 32) if size else 0
    masks = range(count) if size <= 5 else (k * 0x9E3779B97F4A7C15 >> 8 for k in range(count))
    return [
        [0.0] * size,
        *([2.0 * (mask >> j % 56 & 1) - 1 for j in range(size)] for mask in masks),
    ]


def execution_at(audit: Audit, simulation: Simulation, shares: Point) -> dict:
    """The `inputs` and `leads` with which a finding names the execution at a point."""
    problem = audit.encounter
    assert problem is not None
    pairs = zip(problem.axes[:-1], shares, strict=False)
    return {
        "inputs": {name: exact_share(problem.inputs[name], x) for name, x in pairs},
        "leads": simulation.leads(shares, time=min(simulation.time([0.0]), 0.0)),
    }


def execution_in(audit: Audit, simulation: Simulation, box: Box, offsets: list[float]) -> dict:
    return execution_at(audit, simulation, point_in(box, [*offsets, 0.0]))


def worst_corners(
    audit: Audit, simulation: Simulation, box: Box, key: Key, at: Ranges
) -> list[list[float]]:
    """The two corners where a flow's function should be extreme at a point, by its slopes."""
    size, values = len(box) - 1, []
    for axis in range(-1, size):
        offsets = [float(k == axis) for k in range(size)]
        judge = audit.pinned(execution_in(audit, simulation, box, offsets))[key[0]]
        obligation = judge.obligations("flows", key[2])[key[3]]
        assert obligation.function is not None
        values.append(obligation.function.over(true_point(obligation, at)).lo)
    rising = [1.0 if value > values[0] else -1.0 for value in values[1:]]
    return [rising, [-offset for offset in rising]]
