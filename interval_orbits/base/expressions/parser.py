"""Expressions and conditions, from text and back to it. The text is parsed, never run."""

import re
from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.expressions.constants import rational_value
from interval_orbits.base.expressions.tree import FUNCTIONS, PI, Expression, encode, substitute
from interval_orbits.base.quantities.error_wording import quoted, suggestion
from interval_orbits.base.quantities.parsing import MAX_EXPONENT, NUMBER, quantity
from interval_orbits.checker.symbolic import wording

MAX_NESTING = 200
MAX_OPERATIONS = 100_000

Comparison = tuple[Expression, str, Expression]  # The relation is <, <=, ==, >= or >.

# A name may end in a prime, as the derivatives and new values of model files do.
GRAMMAR = r"""
    condition: sum (RELATION sum)+
    ?sum: term (SIGN term)*
    ?term: signed (TIMES signed)*
    ?signed: power | SIGN signed -> sign
    ?power: atom | atom _POWER signed
    ?atom: NUMBER -> number | NAME -> name | NAME "(" sum ")" -> call | "(" sum ")" -> group

    RELATION: /[<>=]=?/
    SIGN: /[-+]/
    TIMES: /\*(?!\*)|\//
    _POWER: /\^|\*\*/
    NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?/
    NAME: /[^\W\d]\w*'?/
    %ignore /[\s\u200b\u2060\ufeff]+/
"""

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-")
    | dict.fromkeys("\u00b7\u22c5\u00d7", "*")
    | {"\u00f7": "/", "≤": "<=", "≥": ">=", "²": "^2", "³": "^3"}
)
_SYNONYMS = {"ln": "log", "arctan": "atan"}
_RANGE_SIGN = re.compile(r"[±∓]|\+\s*/\s*-|-\s*/\s*\+|\+-|-\+|\+\s+-(?=\s)")
# Programs that print models write x+-1 for x + (-1), and never put a space after the minus.
_RANGE_SIGN_IN_A_MODEL = re.compile(r"[±∓]|\+\s*/\s*-|\+-(?=\s)")


def parse_expression(
    text: str, known: Mapping[str, Expression] | None = None, *, in_model: bool = False
) -> Expression:
    """Read an expression. An exponent must be rational, and may use the `known` constants.

    Text that is `in_model` is meant for a model checker, and must be read alike by those too.
    """
    return _build(_parse(text, "sum", in_model), known or {}, depth=0)


def parse_condition(text: str, *, in_model: bool = False) -> tuple[Comparison, ...]:
    """Read a chain such as "a <= b < c" as its comparisons, all of which hold."""
    children = _parse(text, "condition", in_model).children
    sides = [_build(side, {}, depth=0) for side in children[::2]]
    relations = ["==" if token == "=" else str(token) for token in children[1::2]]
    return tuple(zip(sides, relations, sides[1:], strict=False))


@cache
def _parser() -> Any:
    from lark import Lark

    return Lark(GRAMMAR, parser="lalr", start=["sum", "condition"])


def _parse(text: str, start: str, in_model: bool) -> Any:
    from lark import UnexpectedInput

    if re.search("[⁰¹⁴-⁹⁻]|[²³][²³0-9.]", text):
        raise InputError('has a raised exponent: write it with "^"')
    text = text.translate(_TYPOGRAPHY)
    if sign := (_RANGE_SIGN_IN_A_MODEL if in_model else _RANGE_SIGN).search(text):
        raise InputError(
            f"has {quoted(sign[0])} at column {sign.start() + 1}, but a formula cannot hold a "
            'range; if you mean minus, write "-"'
        )
    level = 0
    for bracket in re.findall("[()]", text):
        level += 1 if bracket == "(" else -1
        if level > MAX_NESTING:
            raise _too_deep()
    try:
        tree = _parser().parse(text, start=start)
    except UnexpectedInput as error:
        token = getattr(error, "token", None)
        if token is not None and token.type == "$END":
            lack = 'a ")"' if level > 0 else "a value" if start == "sum" else "a comparison"
            raise InputError(
                f"ends too early, at column {len(text) + 1}: it lacks {lack}"
            ) from None
        found = str(token or text[error.pos_in_stream or 0])
        advice = '; write "*" between factors' if re.match(r"[\w(]", found) else ""
        raise InputError(
            f"has an unexpected {quoted(found)} at column {error.column}{advice}"
        ) from None
    if in_model and ("^" in text or "**" in text):
        _require_plain_powers(tree)
    return tree


def _require_plain_powers(tree: Any) -> None:
    """Hyst takes -a^2 as (-a)^2, and SpaceEx does if a is a number. Both take a^b^c as (a^b)^c."""
    for node in tree.iter_subtrees():
        last = node.children[-1]
        if node.data == "sign" and node.children[0] == "-" and last.data == "power":
            exponent = last.children[1]
            odd = exponent.data == "number" and re.fullmatch("[0-9]*[13579]", exponent.children[0])
            if not odd:
                raise InputError(
                    f"is ambiguous at column {node.children[0].column}, as Hyst and SpaceEx may "
                    "read -a^b as (-a)^b: write that, or -(a^b)"
                )
        if node.data == "power":
            while last.data == "sign":
                last = last.children[-1]
            if last.data == "power":
                raise InputError(
                    "is ambiguous, as Hyst and SpaceEx read a^b^c as (a^b)^c: "
                    "write that, or a^(b^c)"
                )


def _build(tree: Any, known: Mapping[str, Expression], depth: int) -> Expression:
    if depth > MAX_NESTING:
        raise _too_deep()
    while tree.data == "group":
        tree = tree.children[0]
    first = tree.children[0]
    if tree.data == "number":
        return quantity(str(first), NUMBER, f"has a number at column {first.column}, and it").lo
    if tree.data == "name":
        return PI if first in ("pi", "π") else str(first)
    tokens = [child for child in tree.children if isinstance(child, str)]
    operands = [_build(c, known, depth + 1) for c in tree.children if not isinstance(c, str)]
    if tree.data == "call":
        return (_function(first), operands[0])
    if tree.data == "power":
        return ("^", operands[0], _exponent(substitute(operands[1], known)))
    if tree.data == "sign":
        return _signed(first, operands[0])
    if tree.data == "sum":
        return ("+", operands[0], *map(_signed, tokens, operands[1:]))
    pairs = list(zip(["*", *tokens], operands, strict=True))
    above, below = ([x for token, x in pairs if token == side] for side in "*/")
    return ("/", _product(above), _product(below)) if below else _product(above)


def _product(factors: list[Expression]) -> Expression:
    return ("*", *factors) if len(factors) > 1 else factors[0]


def _signed(sign: str, operand: Expression) -> Expression:
    if sign == "+":
        return operand
    return -operand if isinstance(operand, Fraction) else ("neg", operand)


def _function(token: Any) -> str:
    name = _SYNONYMS.get(str(token), str(token))
    if name not in FUNCTIONS:
        raise InputError(
            f"has the unknown function {quoted(name)} at column {token.column}"
            f"{suggestion(name, FUNCTIONS)}"
        )
    return name


def _exponent(expression: Expression) -> Fraction:
    value = rational_value(expression)
    if value is None:
        raise InputError(
            "has an exponent that is not one rational number; for a^b, write exp(b*log(a))"
        )
    if abs(value) > MAX_EXPONENT:
        raise InputError(f"is past the limit of ±{MAX_EXPONENT:,} for an exponent")
    return value


def require_small(expression: Expression) -> None:
    """Refuse an expression that is past the limits, as one built by substitution can be."""
    level, count = [expression], 0
    for _ in range(MAX_NESTING + 1):
        operations = [node for node in level if isinstance(node, tuple)]
        count += sum(len(node) - 1 for node in operations)
        if count > MAX_OPERATIONS:
            raise InputError(f"is past the limit of {MAX_OPERATIONS:,} operations")
        level = [operand for node in operations for operand in node[1:]]
        if not level:
            return
    raise _too_deep()


def _too_deep() -> InputError:
    return InputError(f"is past the limit of {MAX_NESTING} levels of nesting")


def expression_text(expression: Expression) -> str:
    """Text that `parse_expression` reads as the same function, as a report writes it."""
    return wording.expression_text(encode(expression))
