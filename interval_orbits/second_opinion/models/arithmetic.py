"""The values of the user's expressions: quickly in doubles, and precisely in fractions."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache
from typing import Any

Expression = Any  # A fraction, a name, or a tuple of an operation and its operands.

DIGITS = 60
UNDEFINED = (ArithmeticError, ValueError)  # As for the root of a negative number, or an overflow.
_MOST_BITS = 50_000


class Near(Fraction):
    """A number that is only known to within `doubt`, such as 2 pi."""

    doubt: Fraction


def near(value: Fraction, doubt: Fraction) -> Fraction:
    if not doubt:
        return value
    number = Near(value)
    number.doubt = doubt
    return number


def doubt_of(number: Fraction) -> Fraction | int:
    return getattr(number, "doubt", 0)


def double(number: Fraction) -> float:
    try:
        return number.numerator / number.denominator
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def shown(number: Fraction) -> str:
    return f"{double(number):.17g}"


def compiled(expression: Expression) -> Callable[[Mapping[str, float]], float]:
    """The expression in doubles. These only choose the points that are looked at precisely."""
    if isinstance(expression, str):
        return lambda values: values[expression]
    if not isinstance(expression, tuple) or expression[0] == "pi":
        number = math.pi if isinstance(expression, tuple) else double(expression)
        return lambda _: number
    operation, parts = expression[0], [*map(compiled, expression[1:])]
    first, last = parts[0], parts[-1]
    if operation in ("+", "*"):
        fold: Any = sum if operation == "+" else math.prod
        return lambda values: fold([part(values) for part in parts])
    if operation == "/":
        return lambda values: first(values) / last(values)
    if operation == "^":
        return lambda values: math.pow(first(values), last(values))
    if operation == "neg":
        return lambda values: -first(values)
    function = abs if operation == "abs" else getattr(math, operation)
    return lambda values: function(first(values))


def precise(expression: Expression, values: Mapping[str, Fraction], digits: int) -> Fraction:
    """Exact, but that pi, roots and transcendental functions are rounded to so many digits."""
    if isinstance(expression, str):
        return values[expression]
    if not isinstance(expression, tuple):
        return Fraction(expression)
    operation = expression[0]
    parts = [precise(part, values, digits) for part in expression[1:]]
    match operation:
        case "+":
            return sum(parts, Fraction(0))
        case "*":
            return math.prod(parts, start=Fraction(1))
        case "/":
            return parts[0] / parts[1]
        case "neg":
            return -parts[0]
        case "abs":
            return abs(parts[0])
        case "^" if parts[1].denominator == 1 and _bits(parts[0]) * abs(parts[1]) < _MOST_BITS:
            return parts[0] ** parts[1].numerator
    return _rounded(operation, tuple(parts), digits) if parts else _pi(digits)


def _bits(x: Fraction) -> int:
    return x.numerator.bit_length() + x.denominator.bit_length()


@cache
def _pi(digits: int) -> Fraction:
    return _rounded("pi", (), digits)


def _rounded(operation: str, operands: tuple[Fraction, ...], digits: int) -> Fraction:
    from mpmath import libmp

    # A huge angle loses its leading digits, and the cosine of a tiny one hides in its last.
    sizes = (abs(x.numerator.bit_length() - x.denominator.bit_length()) for x in operands)
    bits = 4 * digits + 2 * max(sizes, default=0)
    if bits > _MOST_BITS or (operation == "exp" and abs(operands[0]) > _MOST_BITS):
        raise OverflowError(operation)
    function = getattr(libmp, f"mpf_{'pow' if operation == '^' else operation}")
    numbers = (libmp.from_rational(x.numerator, x.denominator, bits) for x in operands)
    sign, mantissa, exponent, _ = result = function(*numbers, bits)
    if abs(exponent) > 2 * _MOST_BITS or not (mantissa or result == libmp.fzero):
        raise OverflowError(operation)
    return (-1) ** sign * int(mantissa) * Fraction(2) ** exponent


def constant(expression: Expression) -> Fraction:
    """Its error is far below the change that half of the digits make, which is thus its doubt."""
    rough, fine = (precise(expression, {}, digits) for digits in (DIGITS, 2 * DIGITS))
    if rough == fine and not _has_function(expression):
        return fine
    doubt = abs(rough - fine) + abs(fine) / 10**DIGITS
    simple = fine.limit_denominator(10**15)  # So that 2 pi is 360 degrees, not nearly.
    return simple if abs(simple - fine) * 10**30 <= doubt else near(fine, doubt)


def _has_function(expression: Expression) -> bool:
    return isinstance(expression, tuple) and (
        expression[0] not in ("+", "*", "/", "neg") or any(map(_has_function, expression[1:]))
    )


def settled(figure: Callable[[int], Fraction]) -> Fraction | None:
    """A figure whose sign is beyond doubt, or None. Rounding noise changes with the number of
    digits, so it is no figure unless twice as many leave its first three as they are."""
    try:
        rough, fine = figure(DIGITS), figure(2 * DIGITS)
    except UNDEFINED:
        return None
    return fine if 1000 * abs(rough - fine) <= abs(fine) else None
