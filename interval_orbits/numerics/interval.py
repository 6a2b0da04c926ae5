"""Arrays of intervals. Each result contains the exact result for every choice of points."""

import math
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from interval_orbits.base.errors import InputError, UndecidedError
from interval_orbits.base.notebook_hooks import Displayable
from interval_orbits.numerics.conversion import Bounds, bounds, describe, exact_value
from interval_orbits.numerics.kernels.dispatch import OPERATIONS, common_shape
from interval_orbits.numerics.kernels.point_trig import PI_DOWN, PI_UP
from interval_orbits.numerics.operators import Enclosure

_EXACT_NUMBERS = (str, int, float, Fraction, Decimal)


class Interval(Enclosure, Displayable):
    """A range of real numbers, or an array of ranges, that arithmetic can never slip out of.

    Operators and NumPy's functions apply, and each result contains the exact one for every choice
    of points. The bounds are `.lo` and `.hi`. As in IEEE 1788, points outside a function's domain
    are left out, and an empty result has NaN for both bounds. An interval has no unit.

    Args:
        lo: The lower end, or without `hi` the value to enclose. It may be a number, a decimal in
            text (meaning its exact value), an Arb ball, an interval, or a list or array of them.
        hi: The upper end.

    Example:
        >>> x = Interval(1, 2)
        >>> print(x * x - 1)
        [0, 3]
    """

    # `_inner` keeps the given ends rounded inward, as only points between those are sure to
    # be in the range that was meant. It is unset on computed intervals.
    __slots__ = ("_bounds", "_inner")
    _bounds: Bounds
    _inner: Bounds

    def __init__(self, lo: Any, hi: Any = None) -> None:
        start = bounds(lo)
        end = start if hi is None else bounds(hi)
        least, greatest = start[0], end[1]
        shape = common_shape(least, greatest)
        if shape:
            least, greatest = np.full(shape, least), np.full(shape, greatest)
        if hi is not None:
            _require_order(lo, hi, least, greatest)
            self._inner = (np.copy(start[1]), np.copy(end[0])) if shape else (start[1], end[0])
        self._bounds = _require_reals(least, greatest)

    @property
    def lo(self) -> Any:
        """The lower bounds: an array, or a NumPy float for a single interval."""
        lo = self._bounds[0]
        return np.float64(lo) if type(lo) is float else lo

    @property
    def hi(self) -> Any:
        """The upper bounds: an array, or a NumPy float for a single interval."""
        hi = self._bounds[1]
        return np.float64(hi) if type(hi) is float else hi

    @property
    def shape(self) -> tuple[int, ...]:
        return getattr(self._bounds[0], "shape", ())

    @property
    def mid(self) -> Any:
        """A double in each interval, as near its middle as rounding allows; 0 for all reals."""
        lo = np.maximum(self.lo, -sys.float_info.max)
        hi = np.minimum(self.hi, sys.float_info.max)
        return np.minimum(np.maximum(0.5 * lo + 0.5 * hi, lo), hi)

    @property
    def width(self) -> Any:
        """hi - lo, rounded up."""
        return (self - self).hi

    @property
    def is_empty(self) -> Any:
        """Where no point of an argument was in the domain of the operation."""
        return np.isnan(self.lo)

    def contains(self, other: Any) -> Any:
        """Where all of `other`, a number or an interval, lies inside. False if either is empty."""
        lo, hi = bounds(other)
        return (self.lo <= lo) & (hi <= self.hi)

    def hull(self, other: Any) -> "Interval":
        """The least intervals that contain both."""
        lo, hi = _operand(other)
        return from_bounds(np.fmin(self.lo, lo), np.fmax(self.hi, hi))

    def intersect(self, other: Any) -> "Interval":
        """The common part, which may be empty."""
        lo, hi = _operand(other)
        lo, hi = np.maximum(self.lo, lo), np.minimum(self.hi, hi)
        return from_bounds(np.where(lo <= hi, lo, np.nan), np.where(lo <= hi, hi, np.nan))

    def __contains__(self, other: Any) -> bool:
        return bool(np.all(self.contains(other)))

    def __getitem__(self, index: Any) -> "Interval":
        return from_bounds(self.lo[index], self.hi[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        if not self.shape:
            raise TypeError("a single interval has no elements to assign to")
        self.lo[index], self.hi[index] = _operand(value)
        if hasattr(self, "_inner"):
            del self._inner

    def __str__(self) -> str:
        return self._text(17)

    def __repr__(self) -> str:
        return f"Interval({self._text(17, 'Interval(')})" if self.shape else f"Interval{self}"

    def __format__(self, specification: str) -> str:
        """A format such as ".6g" gives that many significant digits, still rounded outward."""
        if not specification:
            return str(self)
        digits = specification.removeprefix(".").removesuffix("g")
        if specification != f".{digits}g" or not digits.isdecimal() or int(digits) == 0:
            raise InputError(f"intervals take a format such as '.6g', not {specification!r}")
        return self._text(int(digits))

    def _describe(self, index: int, digits: int) -> str:
        return describe(float(self.lo.flat[index]), float(self.hi.flat[index]), digits)

    def _text(self, digits: int, prefix: str = "") -> str:
        return np.array2string(
            np.arange(self.size).reshape(self.shape),
            formatter={"int": lambda i: self._describe(int(i), digits)},
            separator=", ",
            prefix=prefix,
        )

    @staticmethod
    def _pi() -> "Interval":
        return from_bounds(PI_DOWN, PI_UP)

    @classmethod
    def _of(cls, value: Any) -> "Interval":
        return value if isinstance(value, Interval) else from_bounds(*_operand(value))

    @classmethod
    def _rearrange(cls, move: Callable[..., Any], *operands: Any) -> "Interval":
        los, his = zip(*map(_operand, operands), strict=True)
        return from_bounds(move(*map(np.asarray, los)), move(*map(np.asarray, his)))

    @classmethod
    def _apply(cls, name: str, *operands: Any) -> Any:
        operation = OPERATIONS.get(name)
        if operation is not None:
            ends = _operand(operands[0])
            result = object.__new__(Interval)
            result._bounds = operation(*ends, *_operand(operands[1]) if operands[1:] else ())
            return result
        if name == "power":
            return _power(*map(cls._of, operands))
        if name in COMPARISONS:
            return _compare(name, *operands)
        raise TypeError(f"np.{name} is not supported on intervals")


def from_bounds(lo: Any, hi: Any) -> Interval:
    """Wrap valid bounds of one shape, in separate float64 arrays, with no copy and no check."""
    result = object.__new__(Interval)
    is_array = isinstance(lo, np.ndarray) and lo.ndim > 0
    result._bounds = (lo, hi) if is_array else (float(lo), float(hi))
    return result


def _any(condition: Any) -> bool:
    return condition if type(condition) is bool else condition.any()


def _require_reals(lo: Any, hi: Any) -> Bounds:
    if _any((lo == math.inf) | (hi == -math.inf)):
        raise InputError("infinity is not a real number; it can only be the open end of a range")
    return lo, hi


def _require_order(lo: Any, hi: Any, least: Any, greatest: Any) -> None:
    if isinstance(lo, _EXACT_NUMBERS) and isinstance(hi, _EXACT_NUMBERS):
        # Two different numbers may round to the same doubles.
        if least > greatest or (greatest <= _two_up(least) and exact_value(lo) > exact_value(hi)):
            raise InputError(f"the bounds are reversed: the lower, near {least}, is the greater")
    elif _any(least > greatest):
        first = np.argmax(least > greatest)
        above, below = np.ravel(least)[first], np.ravel(greatest)[first]
        raise InputError(f"the bounds are reversed: {above} is above {below}")
    elif _any((least != least) | (greatest != greatest)):
        raise InputError("an empty interval cannot be the end of another")


def _two_up(x: float) -> float:
    return math.nextafter(math.nextafter(x, math.inf), math.inf)


def _operand(value: Any) -> Bounds:
    return value._bounds if type(value) is Interval else _require_reals(*bounds(value))


def is_whole(exponent: Interval) -> Any:
    """Where an exponent is one whole number, so that a negative base is allowed."""
    lo, hi = exponent.lo, exponent.hi
    return (lo == hi) & (lo == np.floor(lo)) & (abs(lo) <= 2**53)


def _power(x: Interval, exponent: Interval) -> Interval:
    if not exponent.shape and exponent._bounds in ((2.0, 2.0), (0.5, 0.5)):
        return Interval._apply("square" if exponent.lo == 2 else "sqrt", x)
    whole = is_whole(exponent)
    if whole.all():
        return Interval._apply("whole_power", x, exponent)
    if _any((x.lo < 0) & (abs(exponent.lo) > 2**53)):
        raise InputError("the exponent of a negative number must be within +-2^53")
    # The logarithm leaves out a base of zero, whose positive powers are zero.
    real = Interval._apply("exp", exponent * Interval._apply("log", x))
    real = _choose((x.hi == 0) & (exponent.hi > 0), 0, real)
    if not whole.any():
        return real
    return _choose(whole, Interval._apply("whole_power", x, _choose(whole, exponent, 1)), real)


def _choose(condition: Any, x: Any, y: Any) -> Interval:
    return Interval._rearrange(lambda a, b: np.where(condition, a, b), x, y)


# Where a relation between [a, b] and [c, d] holds for all points, and the name of its negation.
COMPARISONS: dict[str, tuple[Callable[..., Any], str]] = {
    "less": (lambda a, b, c, d: b < c, "greater_equal"),
    "less_equal": (lambda a, b, c, d: b <= c, "greater"),
    "greater": (lambda a, b, c, d: a > d, "less_equal"),
    "greater_equal": (lambda a, b, c, d: a >= d, "less"),
    "equal": (lambda a, b, c, d: (b <= c) & (a >= d), "not_equal"),
    "not_equal": (lambda a, b, c, d: (b < c) | (a > d), "equal"),
}


def _compare(name: str, x: Any, y: Any) -> Any:
    ends = (*bounds(x), *bounds(y))
    always, negation = COMPARISONS[name]
    holds, fails = always(*ends), COMPARISONS[negation][0](*ends)
    if _any(holds == fails):
        first = np.argmax(holds == fails)
        a, b, c, d = (float(end.flat[first]) for end in np.broadcast_arrays(*ends))
        raise UndecidedError(
            f"the comparison of {describe(a, b)} with {describe(c, d)} cannot be decided; "
            "compare .lo and .hi instead"
        )
    return np.bool_(holds) if type(holds) is bool else holds
