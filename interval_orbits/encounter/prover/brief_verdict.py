"""A verdict and no more, for a caller that asks for many."""

from collections.abc import Sequence
from dataclasses import replace

from flint import ctx

from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.checker.encounter import statement as exact
from interval_orbits.checker.encounter.verdict import read_claim
from interval_orbits.common.result import Result, certify
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.flight.legs import Flight
from interval_orbits.encounter.flight.planned_burns import flights
from interval_orbits.encounter.problem import Encounter
from interval_orbits.encounter.prove import prove
from interval_orbits.encounter.prover.fast_pass.prove import pass_by
from interval_orbits.encounter.prover.outcome import Outcome
from interval_orbits.encounter.prover.search import BRIEF_WORK, Search
from interval_orbits.encounter.statement import to_statement


def coasts(problem: Encounter) -> bool:
    """Whether the claim has an end, and neither satellite has a burn or an ephemeris."""
    steered = any(x.burns or x.ephemeris for x in problem.satellites)
    return problem.during != "forever" and not steered


def verdict_alone(problem: Encounter, options: Options) -> Result | None:
    """The checked result, with little search and no care for how tight the distance is."""
    if problem.during is None or not coasts(problem):
        return prove(problem, replace(options, tolerance=None))
    statement, both = to_statement(problem), flights(problem)
    with ctx.workprec(PRECISION):
        claim = read_claim(statement)
        if claim.needs_tubes:
            return _brief_verdict_on_tubes(statement, claim, both, options)
        found: Search | Outcome | None = pass_by(claim, both, tight=False)
        if found is None:
            found = Search(claim, both, options)
            found.decide(BRIEF_WORK)
        if found.verdict == "unknown":
            return None
        return certify(statement, found.verdict, found.proof(), [])


def _brief_verdict_on_tubes(
    statement: dict, claim: exact.Encounter, both: Sequence[Flight], options: Options
) -> Result | None:
    from interval_orbits.encounter.perturbed.atlas import Atlas
    from interval_orbits.encounter.perturbed.search import TubeSearch, flights_named

    search = TubeSearch(claim, both, options, Atlas(claim))
    search.decide(BRIEF_WORK)
    if search.verdict == "unknown" or search.worst.witness is None:
        return None
    proof = search.proof()
    proof["flights"] = search.atlas.used(flights_named(proof))
    return certify(statement, search.verdict, proof, [])
