"""What the checker verified about a model: its obligations, or its counterexamples."""

from collections.abc import Iterator
from types import SimpleNamespace

from flint import fmpq

from interval_orbits.checker.automata.forbidden_set import Forbidden
from interval_orbits.checker.automata.statement import Audit
from interval_orbits.checker.core.strict_json import rational
from interval_orbits.checker.core.verified import Verified
from interval_orbits.checker.symbolic.expression_bounds import Box
from interval_orbits.common.proof_pieces import Piece, Range, down, holding, outward, up
from interval_orbits.encounter.explore import covered


def pieces(statement: dict, verdict: str, proof: Verified) -> Iterator[Piece]:
    for inputs in proof.each("inputs"):
        yield from _obligations(inputs)
    if pavings := proof.each("forbidden"):
        yield from map(_forbidden, pavings, _about_forbidden(statement, proof.facts.given))
    yield from (_counterexample(x.facts) for x in proof.each("finding"))


def _obligations(inputs: Verified) -> Iterator[Piece]:
    """The obligations on one piece of the inputs, except those that are about no state at all."""
    facts = inputs.facts
    ranges = covered(facts.problem, facts.axes, facts.box) if facts.problem else {}
    for place in inputs.each("place"):
        for obligation in place.each("obligation"):
            if (root := obligation.facts.box) is not None:
                about = _about(place.facts)
                inner = (_step(x, about) for x in obligation.each("step"))
                yield holding(facts.step[0], ranges | _covers(root), inner, about)


def _about(facts: SimpleNamespace) -> str:
    model, aspect = facts.model, facts.aspect
    where = "" if aspect in ("gaps", "initial") else f", {model.locations[facts.place].name}"
    return f"{aspect} of {model.name}{where}"


def _covers(box: Box) -> dict[str, Range]:
    return {name: outward(span.lo, span.hi, "") for name, span in box.items()}


def _step(verified: Verified, about: str) -> Piece:
    """Its bound is that on the rate at the end where it comes nearest to what is allowed."""
    rooms = [_room(x.facts) for x in verified.each("end") if isinstance(x.facts.end, fmpq)]
    margin, bound = min(rooms, default=(None, None))
    return Piece(verified.facts.step[0], _covers(verified.facts.box), bound, margin, about=about)


def _room(facts: SimpleNamespace) -> tuple[float, float]:
    """The margin and the bound at one end, without the weights if the plain bound reaches it."""
    least = facts.plain_least if facts.plain_least >= facts.end else facts.least
    return down(least - facts.end), int(facts.sign) * down(least)


def _about_forbidden(statement: dict, given: dict) -> list[str]:
    """What each cover of the forbidden set is about: all legs together, or one pair of them."""
    leads, cover = given["forbidden"]
    if not isinstance(cover, dict):
        return ["the forbidden set"]
    rules = Forbidden(Audit(statement, given.get("plan")), leads).by_legs()
    pairs = ((*x.flown(0, x.root), *x.flown(1, x.root)) for x in rules)
    return [f"the forbidden set, on legs {first} and {second}" for first, second in pairs]


def _forbidden(paving: Verified, about: str) -> Piece:
    problem, axes = paving.facts.problem, paving.facts.axes
    inner = (
        Piece(x.facts.step[0], covered(problem, axes, x.facts.box)) for x in paving.each("step")
    )
    covers = covered(problem, problem.axes, paving.facts.box)
    return holding("forbidden", covers, inner, about)


def _counterexample(facts: SimpleNamespace) -> Piece:
    witness = facts.finding["witness"]
    covers = {name: outward(rational(lo), rational(hi), "") for name, (lo, hi) in witness.items()}
    if facts.aspect == "forbidden":
        return Piece("breach", covers, about="the forbidden set")
    margin = up(-facts.gap) if facts.gap else None
    return Piece("counterexample", covers, margin=margin, about=_about(facts))
