"""Prove or refute a claim on the distance between two satellites."""

import gc
import time
from dataclasses import replace
from typing import Any

from flint import ctx

from interval_orbits.base.deadline import OutOfTime, deadline
from interval_orbits.base.errors import InputError
from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter import statement as exact
from interval_orbits.checker.encounter.planned_burns import with_plan
from interval_orbits.checker.encounter.verdict import read_claim
from interval_orbits.checker.encounter.wording import claim_lines, distance_line
from interval_orbits.common.result import Result, certify, warned
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.burn import Burn
from interval_orbits.encounter.flight.legs import Flight
from interval_orbits.encounter.flight.planned_burns import flights
from interval_orbits.encounter.problem import Encounter, bounded
from interval_orbits.encounter.prover.burns.plan_hints import nearly_opposite, plan_hints
from interval_orbits.encounter.prover.choose_search import best_search
from interval_orbits.encounter.prover.fast_pass.prove import checked_pass
from interval_orbits.encounter.prover.forces_left_out import ENDLESS, force_warnings
from interval_orbits.encounter.prover.preconditions import (
    admit,
    require_finite_time,
)
from interval_orbits.encounter.prover.remarks import Remarks
from interval_orbits.encounter.statement import to_statement

PLAN_TIME = 10.0  # Seconds past the timeout that verifying a plan may be expected to take.


def prove(problem: Encounter, options: Options) -> Result:
    require_finite_time(problem)
    warnings = admit(bounded(problem, 1))
    with ctx.workprec(PRECISION):
        try:
            with deadline(options.last_moment()):
                follows = any(x.ephemeris for x in problem.satellites)
                both = () if follows else flights(problem)
                statement = to_statement(problem)
                claim, plan = _planned(problem, statement, options)
                both = both or _beside_ephemeris(problem, claim)
        except OutOfTime:
            reason = f"Planning the burns takes more than the timeout of {options.timeout:g} s."
            return Result("unknown", None, None, tuple(warnings), (f"Verdict: UNKNOWN. {reason}",))
        plain = options.method != "hybrid" and options.tolerance is None
        passed = checked_pass(statement, claim, both) if plain else None
        if passed is not None and passed.certificate is not None:
            remarks = Remarks(problem, claim, both, options, None)
            proof = passed.certificate["proof"]
            warnings = _remarked(problem, remarks, passed.verdict, proof, warnings)
            return warned(passed, warnings + remarks.omissions)
        search, atlas = best_search(claim, both, options)
        verdict, (lo, hi), proof = search.verdict, search.distance(), search.proof()
        if proof and options.tolerance is not None and hi - lo > options.tolerance:
            warnings.append(f"the distance is not enclosed to the tolerance. {search.advice()}")
        remarks = Remarks(problem, claim, both, options, atlas)
        warnings = _remarked(problem, remarks, verdict, proof, warnings)
        lines, details = remarks.burns(proof)
        warnings += remarks.omissions
        if proof:
            proof = ({} if plan is None else {"plan": plan}) | proof
            if atlas is not None:  # The checker builds the tubes again, and they are large.
                del atlas, remarks
                gc.collect()
            result = certify(statement, verdict, proof, warnings)
        else:
            unknown = (
                *claim_lines(claim, problem.title),
                f"Verdict: UNKNOWN. {search.advice()}",
                distance_line(claim, (lo, hi)),
            )
            result = Result(verdict, None, (lo, hi), tuple(warnings), unknown)
    return replace(result, lines=result.lines + lines, details=result.details | details)


def _remarked(
    problem: Encounter, remarks: Remarks, verdict: str, proof: dict, warnings: list[str]
) -> list[str]:
    warnings = remarks.earth() + warnings + force_warnings(bounded(problem, ENDLESS))
    return warnings + remarks.caveats(verdict, proof)


def _beside_ephemeris(problem: Encounter, claim: exact.Encounter) -> tuple[Flight, ...]:
    """The two-body flights, with the burns as planned. That of an ephemeris is empty."""
    found = []
    for number, satellite in enumerate(problem.satellites, 1):
        if satellite.ephemeris is not None:
            found.append(Flight((), {}, ()))
            continue
        burns = list(satellite.burns)
        for count, burn in enumerate(satellite.burns):
            if burn.delta_v is None:
                change = [
                    float(claim.planned[f"{number}.burn{count + 1}.delta_v.{x}"]) for x in "xyz"
                ]
                stated: dict[str, Any] = {"delta_v": change, "frame": "inertial"}
                burns[count] = Burn(time=burn.time, nu=burn.nu, scale=burn.scale, **stated)
        twin = replace(satellite, burns=tuple(burns))
        found.append(flights(replace(problem, satellites=(twin, twin)))[0])
    return tuple(found)


def _planned(
    problem: Encounter, statement: dict, options: Options
) -> tuple[exact.Encounter, list | None]:
    """The claim with its planned burns, and their hints."""
    claim = read_claim(statement)
    if claim.perturbed or any(claim.ephemerides):
        from interval_orbits.encounter.perturbed.aims import Planner

        planner = Planner(claim)
        return planner.problem, planner.plan or None
    plan = plan_hints(problem)
    # The checker cannot be stopped, and takes about as long over a plan as making it did.
    now = time.monotonic()
    if plan is not None and now + (now - options.started) > options.last_moment() + PLAN_TIME:
        raise OutOfTime
    try:
        return with_plan(claim, plan), plan
    except Invalid as error:
        reason = nearly_opposite(problem) or f"{error}; change its `time` or `nu`"
        raise InputError(reason) from None
