"""Expressions: a rational, a name, or a tuple of an operation and its operands."""

from collections.abc import Callable, Mapping
from functools import reduce
from operator import add, mul, neg, truediv
from typing import Any

from flint import arb, fmpq

from ..core.strict_json import choice, items, rational, require

Expression = Any
FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos", "tan", "atan")
OPERANDS = {"pi": 0, "name": 1, "neg": 1, "abs": 1, "/": 2, "^": 2, "+": None, "*": None}
OPERANDS |= dict.fromkeys(FUNCTIONS, 1)
OPERATORS: dict[str, Any] = {"+": add, "*": mul, "/": truediv, "hypot": lambda x, y: x.hypot(y)}
NOUGHT, UNITY = fmpq(0), fmpq(1)


def read_expression(data: Any, names: Mapping[str, Expression]) -> Expression:
    """Read an expression, with each name replaced by what it stands for."""
    if not isinstance(data, list):
        return rational(data)
    operation = choice(data[0] if data else None, "an operation", OPERANDS)
    operands = items(data[1:], "an operation", OPERANDS[operation])
    if operation == "name":
        return names[choice(operands[0], "a name in an expression", names)]
    if operation == "^":
        power = rational(operands[1])
        require(abs(power.p) <= 1000 and power.q <= 1000, "an exponent is past the limit of 1,000")
        return "^", read_expression(operands[0], names), power
    require(operation == "pi" or len(operands) > 0, "a sum or a product is empty")
    return (operation, *(read_expression(operand, names) for operand in operands))


def evaluate(expression: Expression, values: Mapping[str, Any], number: Callable) -> Any:
    """The value in any arithmetic, into which `number` takes a rational or a ball."""
    if type(expression) is str:
        return values[expression]
    if type(expression) is not tuple:
        return number(expression)
    operation = expression[0]
    if operation == "pi":
        return number(arb.pi())
    if callable(operation):  # Never read from a file: a rule has put it in place of a formula.
        return operation([evaluate(operand, values, number) for operand in expression[1:]])
    first = evaluate(expression[1], values, number)
    if operation == "^":
        return first ** expression[2]
    if operation in OPERATORS:
        rest = (evaluate(operand, values, number) for operand in expression[2:])
        return reduce(OPERATORS[operation], rest, first)
    if operation in ("neg", "abs"):
        return neg(first) if operation == "neg" else abs(first)
    return getattr(first, operation)()


def names_in(expression: Expression) -> set[str]:
    if type(expression) is tuple:
        return set().union(*map(names_in, expression[1:]))
    return {expression} if type(expression) is str else set()


def derivative(expression: Expression, name: str) -> Expression:
    if type(expression) is not tuple or name not in names_in(expression):
        return UNITY if type(expression) is str and expression == name else NOUGHT
    operation, x, *rest = expression
    if operation == "+":
        return ("+", *(derivative(term, name) for term in expression[1:] if name in names_in(term)))
    if operation == "*" and len(rest) > 1:  # In halves, so that the result stays shallow.
        half = len(expression) // 2 + 1
        return derivative(("*", expression[:half], ("*", *expression[half:])), name)
    if operation == "*":
        pairs = [(x, rest[0]), (rest[0], x)] if rest else [(x, UNITY)]
        return ("+", *(("*", derivative(a, name), b) for a, b in pairs if name in names_in(a)))
    if operation == "/":
        return derivative(("*", x, ("^", rest[0], -UNITY)), name)
    outer = {
        "neg": -UNITY,
        "abs": ("sign", x),
        "sqrt": ("/", fmpq(1, 2), expression),
        "exp": expression,
        "log": ("/", UNITY, x),
        "sin": ("cos", x),
        "cos": ("neg", ("sin", x)),
        "tan": ("+", UNITY, ("^", expression, fmpq(2))),
        "atan": ("/", UNITY, ("+", UNITY, ("^", x, fmpq(2)))),
        "^": rest and ("*", rest[0], ("^", x, rest[0] - 1)),
    }[operation]
    return "*", outer, derivative(x, name)


def linear_terms(expression: Expression) -> list[tuple[fmpq, Expression]]:
    """The expression as a sum of rational multiples of other ones; of UNITY, for a constant."""
    if type(expression) is fmpq:
        return [(expression, UNITY)]
    operation = expression[0] if type(expression) is tuple else None
    if operation in ("+", "neg"):
        sign = -1 if operation == "neg" else 1
        return [(sign * c, x) for operand in expression[1:] for c, x in linear_terms(operand)]
    if operation in ("*", "/"):
        factor, others = UNITY, []
        for position, operand in enumerate(expression[1:]):
            terms, divisor = linear_terms(operand), operation == "/" and position == 1
            value = sum((c for c, _ in terms), NOUGHT)
            if all(x is UNITY for _, x in terms) and not (divisor and value == 0):
                factor = factor / value if divisor else factor * value
            else:
                others.append([(UNITY, ("/", UNITY, operand))] if divisor else terms)
        if len(others) < 2:
            return [(factor * c, x) for c, x in (others[0] if others else [(UNITY, UNITY)])]
    return [(UNITY, expression)]
