"""Prove or refute that the probability of a collision is below a limit."""

from copy import copy
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from flint import arb, ctx

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.fields import store
from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.checker.probability.statement import Risk, read_risk
from interval_orbits.checker.probability.wording import (
    claim_lines,
    doubles,
    probability_line,
)
from interval_orbits.common.result import Result, certify
from interval_orbits.common.search_options import Options
from interval_orbits.probability.finding import Finding, without_burns
from interval_orbits.probability.plane import encounter_plane
from interval_orbits.probability.problem import Probability
from interval_orbits.probability.statement import to_statement
from interval_orbits.second_opinion.probability.review import review_enclosures

if TYPE_CHECKING:
    from interval_orbits.probability.curvilinear import Assessment


def prove(problem: Probability, options: Options) -> Result:
    from interval_orbits.probability.curvilinear import assess

    if options.method == "hybrid" or options.tolerance is not None:
        raise InputError("method, cell and tolerance are for claims on a distance")
    stated, statement = encounter_plane(problem), to_statement(problem)
    with ctx.workprec(PRECISION):
        risk = read_risk(statement)
        if any(risk.means.burns):
            from interval_orbits.probability.burn_search import search_burns

            found = search_burns(problem, risk, options)
        else:
            found = without_burns(risk, stated.probability)
        assessment = assess(_at_witness(problem, found), float(found.lo))
        result = _judged(statement, risk, found, assessment)
    if result.certificate is None and "probability" in result.details and not any(risk.means.burns):
        review_enclosures(problem, result.details["probability"])  # Reported without a verdict.
    details = {
        "probability_applies": assessment.applies,
        "probability_estimate": assessment.estimate,
    }
    lines = (*result.lines, assessment.line)
    return replace(result, lines=lines, details=result.details | details)


def _at_witness(problem: Probability, found: Finding) -> Probability:
    """With the burns that give `found.lo`, so that the estimate is of the same flight."""
    inputs = (found.proof.get("witness") or {}).get("inputs", {})

    def chosen(name: str, stated: Any) -> Any:
        return Fraction(inputs[name]) if name in inputs else stated

    first, second = map(copy, problem.satellites)
    for number, satellite in enumerate((first, second), 1):
        burns = []
        for count, burn in enumerate(satellite.burns, 1):
            prefix, parts = f"{number}.burn{count}.", zip("xyz", burn.delta_v or (), strict=True)
            values = {key: chosen(prefix + key, getattr(burn, key)) for key in ("time", "scale")}
            values["delta_v"] = [chosen(f"{prefix}delta_v.{axis}", x) for axis, x in parts]
            burns.append(replace(burn, **values))
        store(satellite, {"burns": tuple(burns)})
    return replace(problem, satellites=(first, second))


def _judged(statement: dict, risk: Risk, found: Finding, assessment: "Assessment") -> Result:
    doubt = f"plane model is not shown to apply: {assessment.reason.rstrip('.')}"
    if found.lo >= risk.limit.lo:
        warnings = [] if assessment.applies else [f"the {doubt}"]
        return certify(statement, "unsafe", found.proof, warnings)
    if not found.hi < risk.limit.lo:
        reason = found.advice
    elif not assessment.applies:
        reason = f"The probability in the plane is below the limit, but the {doubt}."
    else:
        across = assessment.estimate and arb(assessment.estimate) >= risk.limit.lo
        near = "the curvilinear estimate, which is not certified, is not below the limit"
        return certify(statement, "safe", found.proof, [near] if across else [])
    lines = (
        *claim_lines(risk, statement.get("title")),
        f"Verdict: UNKNOWN. {reason}",
        probability_line(risk, found.lo, found.hi),
    )
    details = {"probability": doubles(found.lo, found.hi)}
    return Result("unknown", None, None, (), lines, details)
