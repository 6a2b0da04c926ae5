"""Conditions on the chaser, as inequalities g >= 0, and the rule that some cannot all hold."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

from flint import arb, fmpq

from ..core.affine import Affine, Number, ball, dot
from ..core.balls import ZERO
from ..core.strict_json import choice, double, items, require
from ..symbolic.expressions import (
    NOUGHT,
    UNITY,
    Expression,
    evaluate,
    linear_terms,
    names_in,
    read_expression,
)
from .coordinates import FORCES, Names
from .lengths import length

SIGNS = {"<": (-1,), "<=": (-1,), "==": (1, -1), ">=": (1,), ">": (1,)}  # Of left - right.
MOST_KINKS = 3  # Terms -c|a| of one g that are split. Each doubles the number of inequalities.


class Values(dict[str, Affine]):
    """The coordinates of a set by name. Lengths are enclosed by rule `length`, unless the problem
    is `plain`."""

    plain = True


@dataclass(frozen=True, eq=False)
class Inequality:
    """g >= 0, or g > 0 if it is strict. `origin` counts the condition that it comes from."""

    g: Expression
    strict: bool = False
    origin: int = 0

    def negated(self) -> "Inequality":
        return Inequality(("neg", self.g), not self.strict, self.origin)

    @cached_property
    def names(self) -> set[str]:
        return names_in(self.g)

    @cached_property
    def has_force(self) -> bool:
        return bool(self.names & FORCES)

    @cached_property
    def normal(self) -> tuple[dict[str, fmpq], fmpq, fmpq]:
        """g as size * (terms + constant), with the first term's coefficient 1 or -1."""
        terms: dict[str, fmpq] = {}
        for coefficient, term in linear_terms(self.g):
            terms[repr(term)] = terms.get(repr(term), NOUGHT) + coefficient
        constant = terms.pop(repr(UNITY), NOUGHT)
        terms = dict(sorted(terms.items()))  # A term that cancels stays: it may be undefined.
        size = abs(next((c for c in terms.values() if c != 0), UNITY))
        return {key: c / size for key, c in terms.items()}, constant / size, size

    def excess(self, other: "Inequality") -> fmpq | None:
        """The least value of g where other.g >= 0, if the two differ only by constants."""
        (terms, constant, size), (theirs, their_constant, _) = self.normal, other.normal
        return size * (constant - their_constant) if terms == theirs else None

    @cached_property
    def _terms(self) -> dict[bool, list[tuple[arb, Expression]]]:
        return {}  # By whether the problem is plain.

    def terms(self, plain: bool) -> list[tuple[arb, Expression]]:
        """g as a sum of multiples of terms that are ready to be evaluated."""
        if plain not in self._terms:
            self._terms[plain] = [(arb(c), prepared(x, plain)) for c, x in linear_terms(self.g)]
        return self._terms[plain]

    def __call__(self, values: Values) -> Number:
        return sum((evaluate(term, values, arb) * c for c, term in self.terms(values.plain)), ZERO)

    def holds(self, values: Values) -> bool:
        return ball(self(values)) > 0 if self.strict else ball(self(values)) >= 0


def prepared(expression: Expression, plain: bool = True) -> Expression:
    """The same, with constants evaluated and each length as one operation, defined at 0."""
    if type(expression) is not tuple:
        return expression
    if not names_in(expression):
        return evaluate(expression, {}, arb)
    operation, x, *rest = expression
    if operation == "sqrt" and x[0] == "+":
        terms = x[1:] if plain else _summands(x)
        if all(type(term) is tuple and term[::2] == ("^", 2) and names_in(term) for term in terms):
            components = [prepared(term[1], plain) for term in terms]
            if not plain:
                return (length, *components)
            if len(components) == 2:
                return ("hypot", *components)
    return (operation, *(prepared(operand, plain) for operand in (x, *rest)))


def _summands(x: Expression) -> list[Expression]:
    is_sum = type(x) is tuple and x[0] == "+"
    return [term for operand in x[1:] for term in _summands(operand)] if is_sum else [x]


def read_conditions(data: Any, closed: bool, names: Names) -> list[Inequality]:
    """Inequalities that all hold iff all the conditions do. With `closed`, < is read as <=."""
    found = []
    for origin, condition in enumerate(items(data, "conditions")):
        left, relation, right = items(condition, "a condition", 3)
        difference = ("+", read_expression(left, names), ("neg", read_expression(right, names)))
        for sign in SIGNS[choice(relation, "a relation", SIGNS)]:
            strict = relation in "<>" and not closed
            cases = smooth_cases(("*", fmpq(sign), difference))
            found += [Inequality(g, strict, origin) for g in cases]
    return found


def smooth_cases(g: Expression) -> list[Expression]:
    """-|a| is the lesser of a and -a, so a few such terms can give way to smooth ones."""
    choices: list[list[Expression]] = []
    kinks = 0
    for c, term in linear_terms(g):
        if c < 0 and type(term) is tuple and term[0] == "abs" and kinks < MOST_KINKS:
            choices.append([("*", c, term[1]), ("*", -c, term[1])])
            kinks += 1
        else:
            choices.append([("*", c, term)])
    return [("+", *terms) for terms in product(*choices)]


def convex_operands(term: Expression) -> tuple:
    """What a prepared term is the square or the length of, if it is either."""
    if type(term) is not tuple:
        return ()
    if term[0] == "^":
        return term[1:2] if term[2] == 2 else ()
    return term[1:] if term[0] in ("hypot", length) else ()


def _above_tangents(part: Inequality, values: Values, points: Any) -> Number:
    """Rule `tangent`. At least g, with a tangent for each square or length that g subtracts."""
    terms, total = part.terms(values.plain), ZERO
    for (c, term), point in zip(terms, items(points, "the tangents", len(terms)), strict=True):
        if point is None:
            total = evaluate(term, values, arb) * c + total
            continue
        operands = [evaluate(x, values, arb) for x in convex_operands(term)]
        require(c < 0 and len(operands) > 0, "a tangent is not below a term that is subtracted")
        at = [arb(double(x)) for x in items(point, "a point", len(operands))]
        along, square = dot(operands, at), dot(at, at)
        total = (2 * along - square if term[0] == "^" else along / square.sqrt()) * c + total
    return total


def exclude(inequalities: list[Inequality], weights: Any, values: Values, own: int = 0) -> arb:
    """Rule `exclude`. Show that they cannot all hold, by a weighted sum that is negative.

    Returns by how much one of the first `own` must fail where the others hold.
    """
    total, own_weight = ZERO, ZERO
    for entry in items(weights, "weights"):
        has_points = len(items(entry, "a weight")) == 3
        index, weight, *points = items(entry, "a weight", 3 if has_points else 2)
        listed = type(index) is int and 0 <= index < len(inequalities)
        require(listed and double(weight) > 0, "a weight is negative, or is for no condition")
        part = inequalities[index]
        g = _above_tangents(part, values, points[0]) if points else part(values)
        total = g * double(weight) + total
        own_weight += double(weight) if index < own else 0
    require(ball(total) < 0, "a set is not proved clear of some conditions")
    return -ball(total).upper() / own_weight if own_weight > 0 else arb.pos_inf()
