"""Elementary functions of any kind of number, so that physics is written once.

Each accepts floats, float arrays, Arb balls, `Interval` and `Dual`, and returns the same kind.
Only the last three give enclosures. NumPy is imported only when an argument needs it.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from flint import arb

Scalar = Any

_PLAIN = (float, int, Fraction)


def _through_numpy(name: str, *arguments: Scalar) -> Scalar:
    """Arrays, intervals and duals all answer to NumPy's functions."""
    import numpy

    return getattr(numpy, name)(*arguments)


def _unary(
    name: str, of_float: Callable[[Any], Any], of_ball: Callable[[arb], arb]
) -> Callable[[Scalar], Scalar]:
    def function(x: Scalar) -> Scalar:
        if isinstance(x, _PLAIN):
            return of_float(x)
        if isinstance(x, arb):
            return of_ball(x)
        return _through_numpy(name, x)

    function.__name__ = function.__qualname__ = name
    return function


def _ball_absolute(x: arb) -> arb:
    if x > 0 or x < 0 or not x.is_finite():
        return abs(x)
    return arb(0).union(x.abs_upper()).nonnegative_part()


def _ball_square(x: arb) -> arb:
    """Square the ends: `x**2` is NaN around zero, and `x * x` dips below it on wide balls."""
    if x.is_exact() or not x.is_finite():
        return x * x
    least, greatest = x.abs_lower(), x.abs_upper()
    return (least * least).union(greatest * greatest).nonnegative_part()


def _ball_sqrt(x: arb) -> arb:
    """As for intervals, the part of the ball below zero is left out."""
    if x > 0 or x < 0 or not x.is_finite():
        return x.sqrt()
    return arb(0).union(x.upper().sqrt()).nonnegative_part()


sin = _unary("sin", math.sin, arb.sin)
cos = _unary("cos", math.cos, arb.cos)
atan = _unary("arctan", math.atan, arb.atan)
exp = _unary("exp", math.exp, arb.exp)
log = _unary("log", math.log, arb.log)
sqrt = _unary("sqrt", math.sqrt, _ball_sqrt)
square = _unary("square", lambda x: x * x, _ball_square)
absolute = _unary("absolute", abs, _ball_absolute)


def _ball(x: Scalar) -> arb:
    return arb(x.numerator) / x.denominator if isinstance(x, Fraction) else arb(x)


def atan2(y: Scalar, x: Scalar) -> Scalar:
    """The angle of the point (x, y), in (-pi, pi]."""
    if isinstance(y, _PLAIN) and isinstance(x, _PLAIN):
        return math.atan2(y, x)
    if isinstance(y, (arb, *_PLAIN)) and isinstance(x, (arb, *_PLAIN)):
        return arb.atan2(_ball(y), _ball(x))
    return _through_numpy("arctan2", y, x)


def pi(like: Scalar) -> Scalar:
    """Pi, as an enclosure if `like` is one and as a float otherwise."""
    if isinstance(like, arb):
        return arb.pi()
    enclosure = getattr(like, "_pi", None)
    return math.pi if enclosure is None else enclosure()
