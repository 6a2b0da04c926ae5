"""The brief report of a claim on the probability of a collision."""

from fractions import Fraction
from typing import Any

from interval_orbits.common.brief import Brief, Facts, capital, reason_and_advice, title_lines
from interval_orbits.common.sizes import DOWN, LENGTH, PROBABILITY, UP, compared, enclosure, stated
from interval_orbits.encounter.brief_message import (
    NEGLIGIBLE,
    UNRELIABLE,
    differs_mark,
    doubt,
    estimate_words,
    no_plane_mark,
    own_probability,
)
from interval_orbits.encounter.brief_model import (
    both_names,
    burns_of,
    limits_of_model,
    model_words,
)

_PLANE = (
    "Model: the plane of a short encounter (straight relative motion, Gaussian errors of position, "
    "none of velocity, and a sphere)"
)
_NO_PLANE_ADVICE = (
    "claim a distance instead, which needs no plane (for a message, leave out --probability)"
)


def brief(facts: Facts) -> Brief:
    statement = facts.statement
    assert statement is not None
    limit = Fraction(statement["claim"]["probability_below"][0])
    lo, hi = facts.details.get("probability") or (0.0, 1.0)
    figure, claimed = _figure(facts.verdict, lo, hi, limit)
    reason, advice = reason_and_advice(facts)
    doubted = facts.details.get("probability_applies") is False
    headline = f"probability of collision {figure} in the plane model"
    if facts.verdict == "unknown" and doubted and hi < limit:
        headline = f"the plane model is not shown to apply; in it the probability is {figure}"
        reason, advice = [], [_NO_PLANE_ADVICE]
    cell = figure.replace("at most", "<=").replace("at least", ">=")
    notes = [*limits_of_model(facts), *reason, _whether_it_applies(facts)]
    return Brief(
        f"{facts.verdict.upper()}: {headline} (claimed: below {claimed})",
        claim=_claim_lines(statement, claimed),
        notes=[*notes, *map(capital, own_probability(facts))],
        advice=advice,
        marks=[*([no_plane_mark(facts)] if doubted else []), *differs_mark(facts)],
        margin=float(limit) / max(hi, float(NEGLIGIBLE)),
        columns={"Probability": cell + UNRELIABLE * doubted},
    )


def _figure(verdict: str, lo: float, hi: float, limit: Fraction) -> tuple[str, str]:
    """The bound that decides, and the limit. The checker tells apart more than doubles do."""
    most, claimed = max(Fraction(hi), Fraction(NEGLIGIBLE)), stated(limit, PROBABILITY)
    if verdict == "unsafe":
        least, claimed = compared(max(Fraction(lo), limit), DOWN, limit, PROBABILITY)
        return f"at least {least}", claimed
    if most < limit:
        figure, claimed = compared(most, UP, limit, PROBABILITY)
        return f"at most {figure}", claimed
    if verdict == "safe":
        return "below the limit", claimed
    return enclosure(lo, most, PROBABILITY, beside=limit), claimed


def _claim_lines(statement: dict[str, Any], claimed: str) -> list[str]:
    radius = stated(statement["claim"]["radius"][0], LENGTH)
    burns = bool(burns_of(statement))
    flights = (
        f"Model of the flights: {model_words(statement)}. Burns leave the covariances as stated"
    )
    return [
        *title_lines(statement),
        f"Claim: the probability that {both_names(statement)} pass within {radius} is below "
        f"{claimed}{', for every burn in the stated ranges' * burns}",
        _PLANE,
        *([flights] if burns else []),
    ]


def _whether_it_applies(facts: Facts) -> str:
    applies = facts.details.get("probability_applies")
    if applies is None:
        return "The checker does not verify that the plane model applies to this encounter"
    if not applies:
        return f"Do not rely on that probability: {doubt(facts)}"
    return (
        "That the plane model applies is not certified. It rests on an estimate along the curved "
        f"paths, which gives {estimate_words(facts)}"
    )
