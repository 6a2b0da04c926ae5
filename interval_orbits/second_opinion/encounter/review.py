"""Replay the witness of a conjunction or a rendezvous, and try to break its certified bound."""

import math
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

from interval_orbits.second_opinion.encounter.readings import likely_readings, other_readings
from interval_orbits.second_opinion.encounter.search import (
    Found,
    Search,
    effort_for,
    nearest_on_orbits,
)
from interval_orbits.second_opinion.encounter.simulation import Execution, Simulation
from interval_orbits.second_opinion.encounter.witness import named_execution
from interval_orbits.second_opinion.opinion import (
    Conclusion,
    DisagreementError,
    disagreement,
    untried,
)
from interval_orbits.second_opinion.satellites.arithmetic import UnflyableError
from interval_orbits.second_opinion.satellites.fleet import FAILURES

MOST_READINGS = 32
FOREVER_LAPS = 1000  # How far a claim for ever is sampled past the times of its proof.
Window = tuple[Fraction, Any]


def review(problem: Any, conclusion: Conclusion) -> list[str]:
    _require_decided(problem, conclusion)
    proof, errors = conclusion.proof, []
    aims = [x for x in proof.get("plan") or () if isinstance(x, dict) and "delta_v" in x]
    guesses = {aim["burn"]: aim["delta_v"] for aim in aims}
    readings = [likely_readings(problem, proof["witness"]["inputs"])]
    for reading in readings:  # It grows on the way.
        simulation = Simulation(problem, reading, guesses)
        try:
            _compare(simulation, conclusion)
            return simulation.warnings
        except DisagreementError as error:
            errors.append(error)
        except UnflyableError as error:
            errors.append(disagreement("its execution can be flown", f"in the simulation {error}"))
        readings.extend(x for x in other_readings(simulation) if x not in readings)
        if len(readings) > len(errors) == MOST_READINGS:
            return [untried(f"confirm the verdict under {MOST_READINGS} readings of the burns")]
    raise errors[0]


def _require_decided(problem: Any, conclusion: Conclusion) -> None:
    (lo, hi), claimed = _range(conclusion), problem.distance.lo
    is_beyond = (conclusion.verdict == "safe") == (problem.kind == "conjunction")
    if not (lo > claimed if is_beyond else hi <= claimed):
        raise disagreement(
            f"the claim is {conclusion.verdict}, as {_proved(problem, conclusion)}",
            f"the problem claims {problem.distance}",
        )


def _compare(simulation: Simulation, conclusion: Conclusion) -> None:
    problem, proof, (lo, hi) = simulation.problem, conclusion.proof, _range(conclusion)
    first, last = window = _window(problem, proof)
    witness = named_execution(simulation, proof["witness"], proof.get("flights"))
    time = Fraction(proof["witness"]["inputs"]["time"])
    if not first <= time <= last:
        raise disagreement(f"its witness is at t = {time} s", f"the times are {first} .. {last} s")
    if (figure := simulation.outside(witness, time, lo, hi, decides=True)) is not None:
        raise disagreement(
            _proved(problem, conclusion),
            f"its own witness is {figure:.12g} km apart in the simulation, at t = {_text(time)} s",
        )
    if "escapes" in proof:
        from interval_orbits.second_opinion.encounter.escapes import review_escapes

        review_escapes(simulation, proof)
    lo, hi = (lo, math.inf) if simulation.side > 0 else (0, hi)
    if not (lo > 0 or hi < math.inf):
        return
    suspects = _suspects(simulation, proof, window, witness, time) if simulation.has_doubles else []
    if not suspects:
        simulation.warnings.append(untried("try the bound with flights of its own"))
    for found in suspects:
        if found.signed >= (lo if simulation.side > 0 else -hi):
            continue
        execution = found.execution._replace(chosen=simulation.allowed(found.execution.chosen))
        t = min(max(Fraction(found.time), first), last)
        if (figure := simulation.outside(execution, t, lo, hi)) is not None:
            where = "on the orbits themselves" if execution.lag else f"at t = {_text(t)} s"
            inputs = "".join(f", {name} = {_text(x)}" for name, x in execution.chosen.items())
            forces = " and other forces" if execution.push or any(execution.steered) else ""
            raise disagreement(
                _proved(problem, conclusion),
                f"a simulated execution is {figure:.12g} km apart {where}{inputs}{forces}",
            )


def _suspects(
    simulation: Simulation, proof: Mapping[str, Any], window: Window, witness: Execution, time: Any
) -> list[Found]:
    """The worst that doubles find, if they can hold the problem."""
    found = []
    with suppress(*FAILURES):
        first, last = map(float, window)
        if "tail" in proof:
            lap = math.tau / min(x.orbits[0].n for x in simulation.flights(witness))
            last = float(Fraction(proof["until_s"])) + FOREVER_LAPS * lap
            if proof["tail"][0] != "periodic":
                found.append(nearest_on_orbits(simulation, witness))
        found += Search(simulation, first, last, effort_for(proof)).run(witness, float(time))[:2]
    return [x for x in found if math.isfinite(x.signed + x.time)]


def _window(problem: Any, proof: Mapping[str, Any]) -> Window:
    """The times that the bounds are about."""
    if problem.during == "forever":
        return Fraction(0), math.inf
    stated = problem.window
    if "window_s" not in proof:
        return stated.lo, stated.hi
    first, last = map(Fraction, proof["window_s"][:2])
    if problem.during is not None or not stated.lo <= first <= last <= stated.hi:
        raise disagreement(
            f"the claim holds for t = {_text(first)} .. {_text(last)} s",
            f"the problem is about {stated}",
        )
    return first, last


def _range(conclusion: Conclusion) -> tuple[float, float]:
    assert conclusion.distance_km is not None
    return conclusion.distance_km


def _proved(problem: Any, conclusion: Conclusion) -> str:
    (lo, hi), word = _range(conclusion), "least" if problem.kind == "conjunction" else "greatest"
    return f"the {word} distance is {lo:.12g} .. {hi:.12g} km"


def _text(x: Fraction) -> str:
    return f"{float(x):.15g}" if abs(x) < 1e300 else str(x)
