"""Compare a result with random executions under random forces, flown by the second opinion."""

from fractions import Fraction

import numpy as np
import pytest

from interval_orbits.api.statement import from_statement
from interval_orbits.second_opinion.encounter.levers import Levers
from interval_orbits.second_opinion.encounter.scan import Scan
from interval_orbits.second_opinion.encounter.simulation import Execution, Simulation, Steered
from interval_orbits.second_opinion.encounter.witness import named_execution
from interval_orbits.second_opinion.satellites.arithmetic import unit
from interval_orbits.second_opinion.satellites.inputs import drag_ends, force_bound
from interval_orbits.second_opinion.satellites.perturbed import Forces, Steering

ROUNDING = 1e-7  # In km: the simulation's error.


def random_execution(simulation, rng):
    """Inputs lie at their ends. Forces are as strong as allowed, and switch once."""
    levers, window, steered = Levers(simulation), simulation.problem.window, []
    for satellite in simulation.problem.satellites:
        switch = rng.uniform(min(window.lo, 0), max(window.hi, 0))
        drags, bound = drag_ends(satellite), float(force_bound(satellite))
        pushes = [bound * np.array(unit(rng.normal(size=3) * [1, 3, 1])) for _ in range(2)]
        forces = [Forces(drags[rng.integers(2)], x.tolist()) for x in pushes]
        steered.append(Steered([Steering(forces, [switch])] * (len(satellite.burns) + 1)))
    corner = levers.farthest({name: rng.normal() for name in levers.middle})
    return Execution(levers.chosen(corner), steered)


def assert_reported_forces(result, witness):
    """Those that --json lists are those that the witness flies."""
    proof = result.certificate["proof"]
    for entry in result.details.get("forces", ()):
        index, count, angle = entry["satellite"] - 1, entry["leg"], entry["from_angle_rad"]
        if witness.steered[index] is not None:
            steering = witness.steered[index].legs[count]
            origin = proof["flights"][proof["witness"]["flights"][index]]["legs"][count]["angle"]
            passed = [
                x for x in steering.switches if angle is not None and x < origin + angle + 1e-9
            ]
            drag, rtn = steering.forces[len(passed)]
            reported = [entry["drag_km_s2"], *entry["rtn_km_s2"]]
            assert reported == pytest.approx([*map(float, (drag, *rtn))], abs=1e-18)


def compared(result, runs=3):
    """Random executions keep the bound, and the witness replays. Returns the simulated extreme."""
    assert result.certificate, str(result)
    problem, proof = from_statement(result.certificate["problem"]), result.certificate["proof"]
    simulation, rng = Simulation(problem, {}, {}), np.random.default_rng(0)
    side, (bound, reached) = simulation.side, result.distance_km[:: simulation.side]
    witness = named_execution(simulation, proof["witness"], proof.get("flights"))
    assert_reported_forces(result, witness)
    seen = [side * simulation.distance(witness, Fraction(result.details["witness"]["time"]))[0]]
    assert seen[0] <= side * reached + ROUNDING
    window = result.details.get("window_s") or (problem.window.lo, problem.window.hi)
    for execution in (witness, *(random_execution(simulation, rng) for _ in range(runs))):
        valleys = Scan(simulation.flights(execution), side).valleys(*map(float, window), 10**6)
        seen.append(min(valleys).signed)
    assert min(seen) >= side * bound - ROUNDING
    return side * min(seen)
