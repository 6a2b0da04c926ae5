"""Enclose numbers of every kind in doubles, and print doubles, always rounding outward."""

import math
import numbers
import sys
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, fmpq, fmpz

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.foreign import hides_unit
from interval_orbits.checker.core.settings import require_default_rounding

NUMBER_LIMIT = 1000  # The most digits, and the greatest exponent, of a decimal number.
_DIMENSION_LIMIT = 32
_LARGEST = Fraction(sys.float_info.max)
_NOT_A_NUMBER = "NaN is not a number, so it cannot bound an interval"

# Two floats, or two float arrays of one shape with at least one dimension.
Bounds = tuple[Any, Any]


def _decimal_value(number: str | Decimal) -> Fraction | float:
    shown = repr(str(number)[:40])
    try:
        value = Decimal(
            number.replace("\N{MINUS SIGN}", "-") if isinstance(number, str) else number
        )
    except InvalidOperation:
        raise InputError(f"{shown} is not a decimal number, such as '0.1' or '7e3'") from None
    if value.is_nan():
        raise InputError(_NOT_A_NUMBER)
    if value.is_infinite():
        return float(value)
    if len(value.as_tuple().digits) > NUMBER_LIMIT:
        raise InputError(f"{shown}... has more than {NUMBER_LIMIT} digits")
    if abs(value.adjusted()) > NUMBER_LIMIT:
        raise InputError(f"{shown} has an exponent beyond +-{NUMBER_LIMIT}")
    return Fraction(value)


def exact_value(number: Any) -> Fraction | float:
    """The value of one exact number. It is a float only if it is a double or infinite."""
    if isinstance(number, (str, Decimal)):
        return _decimal_value(number)
    if isinstance(number, np.timedelta64):  # NumPy counts it among the integers.
        raise InputError('a timedelta64 is not a plain number: divide it by timedelta64(1, "s")')
    if isinstance(number, (numbers.Rational, fmpz, fmpq)):
        return Fraction(int(number.numerator), int(number.denominator))
    if isinstance(number, (float, np.floating, np.bool_)):
        if number != number:
            raise InputError(_NOT_A_NUMBER)
        if float(number) == number:
            return float(number)
        return Fraction(*np.longdouble(number).as_integer_ratio())
    raise InputError(f"an interval cannot be made of a {type(number).__name__}")


def _round_outward(value: Fraction | float) -> tuple[float, float]:
    if isinstance(value, float):
        return value, value
    require_default_rounding()
    near = float(max(-_LARGEST, min(value, _LARGEST)))
    lo = near if near <= value else math.nextafter(near, -math.inf)
    hi = near if near >= value else math.nextafter(near, math.inf)
    return lo, hi


def _dyadic(exact: arb) -> Fraction:
    """The value of an exact ball, cut off where it is far outside the range of doubles."""
    mantissa, exponent = map(int, exact.man_exp())
    size = mantissa.bit_length()
    return mantissa * Fraction(2) ** max(-5000 - size, min(exponent, 5000 - size))


def ball_bounds(ball: arb) -> tuple[float, float]:
    """Doubles around a ball."""
    if ball.mid().is_nan():
        raise InputError(_NOT_A_NUMBER)
    if not ball.is_finite():
        return -math.inf, math.inf
    if abs(ball.mid()) < 2.0**1000 and ball.rad() < 2.0**1000 and ball.abs_upper() > 2.0**-1000:
        # Exact, whatever the working precision is now. A radius that was cut off has grown.
        middle, radius = _dyadic(ball.mid()), _dyadic(ball.rad())
        if middle == 0 or abs(ball.mid()) > 2.0**-1000:
            return _round_outward(middle - radius)[0], _round_outward(middle + radius)[1]
    return _round_outward(_dyadic(ball.lower()))[0], _round_outward(_dyadic(ball.upper()))[1]


def _stacked(items: Any, depth: int) -> Bounds:
    if depth >= _DIMENSION_LIMIT:
        raise InputError(f"an interval array has at most {_DIMENSION_LIMIT} dimensions")
    if all(type(item) is float for item in items):
        return _array_bounds(np.array(items, dtype=float), depth)
    parts = [bounds(item, depth + 1) for item in items]
    try:
        return np.array([lo for lo, _ in parts]), np.array([hi for _, hi in parts])
    except ValueError:
        raise InputError("the rows of an interval array must have equal lengths") from None


def _array_bounds(array: np.ndarray, depth: int) -> Bounds:
    if type(array) is not np.ndarray:
        if np.ma.is_masked(array):
            raise InputError("an interval cannot be made of masked values")
        if hasattr(array, "unit") or hasattr(array, "units") or hides_unit(array):
            raise InputError("give plain numbers in km, s and rad, not quantities with units")
    if array.ndim == 0:
        return bounds(array[()], depth + 1)
    kind = array.dtype.kind
    fits = kind == "b" or array.size == 0 or (kind == "f" and array.itemsize <= 8)
    if fits or (kind in "iu" and array.min() >= -(2**53) and array.max() <= 2**53):
        doubles = np.require(np.asarray(array), np.float64, "A")
        if np.isnan(doubles).any():
            raise InputError(_NOT_A_NUMBER)
        return doubles, doubles
    return _stacked(list(array), depth)


def bounds(value: Any, depth: int = 0) -> Bounds:
    """The tightest doubles around a number, ball, interval, or nested list or array of them.

    The result may share memory with `value`.
    """
    if type(value) is float and value == value:
        return value, value
    if type(value) is int and abs(value) <= 2**53:
        return float(value), float(value)
    if hasattr(value, "_bounds"):
        return value._bounds
    if isinstance(value, np.ndarray):
        return _array_bounds(value, depth)
    if isinstance(value, (list, tuple, range)):
        return _stacked(value, depth)
    if isinstance(value, arb):
        return ball_bounds(value)
    return _round_outward(exact_value(value))


def _printed(bound: float, rounding: str, digits: int) -> str:
    if math.isinf(bound):
        return str(bound)
    context = Context(prec=digits, rounding=rounding)
    value = Decimal.from_float(bound + 0.0).normalize(context)
    return format(value, "f" if -5 <= value.adjusted() < 17 else "e")


def describe(lo: float, hi: float, digits: int = 17) -> str:
    """Decimal text for an interval that contains [lo, hi]."""
    if math.isnan(lo):
        return "[empty]"
    return f"[{_printed(lo, ROUND_FLOOR, digits)}, {_printed(hi, ROUND_CEILING, digits)}]"
