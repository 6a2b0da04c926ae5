"""Warnings that a true verdict on two satellites may not answer the question behind it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from flint import fmpq

from interval_orbits.base.deadline import paced
from interval_orbits.checker.core.cover import WHOLE
from interval_orbits.checker.encounter.statement import Encounter
from interval_orbits.checker.encounter.step_rules import Rules
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.flight.closest_approach import FAR, Moment, Pair, coasting
from interval_orbits.encounter.flight.legs import Flight
from interval_orbits.encounter.flight.perigee_floor import ball_around
from interval_orbits.encounter.prover.float_hints import NUDGE, Point, Simulation
from interval_orbits.encounter.prover.search import BRIEF_WORK, Search
from interval_orbits.encounter.prover.worst_execution import shares_of
from interval_orbits.orbits.orbit import Orbit
from interval_orbits.orbits.vectors import dot

LAPS = 16  # For which an approach is followed beyond the window.
FAR_DISTANCES = 10  # An approach to within this many claimed distances is never far.
BRIEF_ARC = 0.3  # Radians of an orbit.
NEARER = 1 - 1e-6  # Less of a gain than this is no approach.


def edge_warnings(claim: Encounter, both: Sequence[Flight], witness: dict) -> list[str]:
    """For each end of the window beyond which an approach comes closer than anything inside it.

    The executions that are followed are the nominal one, the witness's, which comes closest, and
    the one that is closest at that end.
    """
    if _all_pass_within(claim, both):
        return []
    simulation, window = Simulation(both, claim), claim.inputs["time"]
    nominal, closest = [0.5] * len(claim.axes), [*shares_of(claim, witness["inputs"]), 0.5]
    inside = _pair(simulation, closest).at(float(Fraction(witness["inputs"]["time"]))).distance
    orbits = (simulation.legs(index, nominal)[-1].orbit for index in (0, 1))
    inner, distance = min(orbits, key=lambda orbit: orbit.a), float(claim.distance.lo)
    longest, warnings = LAPS * math.tau / inner.mean_motion, []
    far = too_far(claim, inner.a)
    for edge, sense in ((float(window.lo), -1), (float(window.hi), 1)):
        points = nominal, closest, _closest_at(simulation, nominal, edge)
        beyond = min(_pair(simulation, point).follow(edge, sense, longest) for point in points)
        if beyond.time != edge and beyond.distance < min(NEARER * inside, far):
            warnings.append(cut_short(beyond, edge, distance))
    return warnings


def _all_pass_within(claim: Encounter, both: Sequence[Flight]) -> bool:
    """True if the window is brief, and all executions close at its start and part at its end."""
    if any(x.burns or "position.x" not in x.inputs or not x.inputs["mu"].exact for x in both):
        return False
    mu, window = float(both[0].inputs["mu"].lo), claim.inputs["time"]
    balls = [[ball_around(x.inputs, key) for key in ("position", "velocity")] for x in both]
    orbits = [Orbit.from_state(mu, r, v) for (r, _), (v, _) in balls]
    lowest = min(orbit.p / (1 + orbit.e) for orbit in orbits)
    dr, dv = (one[1] + other[1] for one, other in zip(*balls, strict=True))
    rate, longest = math.sqrt(mu / lowest**3), float(max(-window.lo, window.hi))
    shift = 2 * (dr + dv * longest) + 1e-6 * lowest  # Tides add far less in so short a time.
    if not (rate * longest < BRIEF_ARC and shift < lowest / 20):
        return False
    pair, turn = Pair(coasting(orbits[0]), coasting(orbits[1]), mu), 2 * dv + rate * shift
    for edge, sense in ((float(window.lo), -1), (float(window.hi), 1)):
        offset, drift = pair.relative(edge)
        doubt = (math.hypot(*offset) + shift) * turn + math.hypot(*drift) * shift
        if not sense * dot(offset, drift) > doubt:
            return False
    return True


def too_far(claim: Encounter, radius: float) -> float:
    """An approach that ends farther apart than this is not worth a warning."""
    # Any two orbits are always closing or parting. Objects from files were chosen for a meeting.
    from_files = any("source" in satellite for satellite in claim.stated)
    return math.inf if from_files else max(FAR * radius, FAR_DISTANCES * float(claim.distance.lo))


def _pair(simulation: Simulation, point: Point) -> Pair:
    first, second = (partial(simulation.state, index, point) for index in (0, 1))
    return Pair(first, second, simulation.legs(0, point)[0].orbit.mu)


def _closest_at(simulation: Simulation, nominal: Point, time: float) -> Point:
    """The execution that is closest at one time, to first order."""
    here, falls = _pair(simulation, nominal).at(time).distance, []
    for axis in paced(range(len(nominal) - 1)):
        moved = [*nominal[:axis], nominal[axis] + NUDGE, *nominal[axis + 1 :]]
        falls.append(here - _pair(simulation, moved).at(time).distance)
    return steepest_point(falls, simulation.balls)


def steepest_point(falls: Sequence[float], balls: Iterable[Sequence[int]]) -> Point:
    """Where a linear function is least, given how it falls along each input."""
    point = [float(fall > 0) for fall in falls]
    for axes in balls:
        steepest = math.hypot(*(falls[axis] for axis in axes)) or 1.0
        for axis in axes:
            point[axis] = (1 + falls[axis] / steepest) / 2
    return [*point, 0.5]


def cut_short(beyond: Moment, edge: float, distance: float) -> str:
    when = (
        f"ends at t = {edge:.6g} s while the satellites are still closing: an execution goes on to"
        if beyond.time > edge
        else f"starts at t = {edge:.6g} s when the satellites are already parting: an execution "
        "was at"
    )
    breaks = ", which is within the claimed distance" if beyond.distance <= distance else ""
    return (
        f"the window {when} about {round(beyond.distance, 6):.4g} km at t = {beyond.time:.6g} s"
        f"{breaks}; the verdict does not cover that time"
    )


def push_warnings(
    claim: Encounter, both: Sequence[Flight], witness: dict, options: Options
) -> list[str]:
    """Say so if the claim is refuted only with the help of the unmodelled forces."""
    two_body = replace(claim, forces=(fmpq(0), fmpq(0)))
    unpushed = {key: witness[key] for key in ("inputs", "leads")}
    if Rules(two_body).witness(unpushed) < claim.side * claim.distance.enclose(WHOLE):
        return []
    search = Search(two_body, both, replace(options, method="kepler", progress=None))
    search.decide(BRIEF_WORK)
    if search.refuted:
        return []
    found = "the claim holds" if search.proved else "no violation was found"
    return [
        "UNSAFE rests on the bound on other forces: the witness needs a steady push along the line "
        f"between the satellites, which real forces need not supply. In two-body motion {found}"
    ]
