"""From a point at which an obligation fails to a witness that the checker accepts."""

from typing import Any

from flint import fmpq

from interval_orbits.automata.prover.obligation_bounds import (
    centre,
    is_bounded,
    shortest,
    true_point,
)
from interval_orbits.checker.automata.obligation_rules import refute
from interval_orbits.checker.automata.obligations import Obligation
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.symbolic.expression_bounds import Box
from interval_orbits.checker.symbolic.rational_intervals import EVERYTHING, Span, point


def variables_of(obligation: Obligation, box: Box) -> list[str]:
    names = dict.fromkeys(box)
    regions = (obligation.given, *(region for option in obligation.options for region in option))
    for region in regions:
        names |= dict.fromkeys([*region.box, *(x for row in region.rows for x, _ in row.terms)])
    return [*names | dict.fromkeys(x for atom in obligation.function or () for x in atom.slopes)]


def witness_at(obligation: Obligation, at: Box) -> dict | None:
    """The witness that the checker accepts at a failing point or next to it, if there is one."""
    box = true_point(obligation, at) | obligation.true.equal
    witness = {name: [str(span.lo), str(span.hi)] for name, span in box.items()}
    try:
        refute(obligation, witness)
    except Invalid:
        return None
    return witness


def short_witness(obligation: Obligation, worst: Box) -> dict | None:
    """A witness in short decimals whose gap is nearly that of the worst point."""
    root = obligation.box() or {}
    at = centre(root, variables_of(obligation, root)) | worst
    if obligation.given.strict and not obligation.given.holds(at):  # Step off the open face.
        middle = centre(root, at)
        at = {x: point(s.lo + (middle[x].lo - s.lo) / 10**4) for x, s in at.items()}
    if (witness := witness_at(obligation, at)) is None:
        return None
    enough = refute(obligation, witness) * fmpq(999, 1000)
    for digits in (3, 6, 9, 12, 17, 24):
        short = {x: _rounded(span.lo, root.get(x, EVERYTHING), digits) for x, span in at.items()}
        if (other := witness_at(obligation, short)) and refute(obligation, other) >= enough:
            return other
    return witness


def _rounded(x: fmpq, span: Span, digits: int) -> Span:
    radius = (span.hi - span.lo if is_bounded(span) else 1 + abs(x)) / 10**digits
    near = span.meet(Span(x - radius, x + radius))
    return point(x if 10**digits % x.q == 0 else shortest(near.lo, near.hi))


def miss_at(obligation: Obligation, at: Box) -> Any:
    """By how much the function is outside its allowed range at a point."""
    if obligation.function is None:
        return 0
    value, allowed = obligation.function.over(at), obligation.allowed
    if not value.misses(allowed):
        return 0
    return value.lo - allowed.hi if value.lo > allowed.hi else allowed.lo - value.hi
