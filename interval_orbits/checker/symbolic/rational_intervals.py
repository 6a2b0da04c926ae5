"""Intervals with rational ends. Unlike balls, they can prove a bound that is exactly attained."""

from functools import lru_cache, total_ordering
from typing import Any

from flint import arb, fmpq

from ..core.strict_json import Invalid

MOST_BITS = 2000  # Beyond which an end is rounded outward, so that numbers cannot grow for ever.
LARGEST, SMALLEST = arb(2) ** MOST_BITS, arb(2) ** -MOST_BITS
START, QUARTER, HALF = arb(0), arb(0.25), arb(0.5)  # Of a turn. All three are exact.
# Cells of a grid share their sides. A span never changes, and is looked up by its identity.
remembered = lru_cache(maxsize=2**13)


class Undefined(Invalid):
    """An expression is not proved to be defined and finite."""

    def __init__(self) -> None:
        super().__init__("an expression is not proved to be defined and finite")


@total_ordering
class Infinite:
    """The end of an unbounded range. It stands for ever larger numbers, so 0 times it is 0."""

    def __init__(self, sign: int) -> None:
        self.sign = sign

    def __lt__(self, other: Any) -> bool:
        return self.sign < 0 and other is not self

    def __add__(self, other: Any) -> "Infinite":
        return self  # Lower ends are added only to lower ends, and upper to upper.

    def __mul__(self, other: Any) -> Any:
        return other if other == 0 else ABOVE_ALL if (other > 0) == (self.sign > 0) else BELOW_ALL

    def __neg__(self) -> Any:
        return self * -1

    def __pow__(self, n: int) -> Any:
        return self * self ** (n - 1) if n else fmpq(1)

    def __rtruediv__(self, other: Any) -> fmpq:
        return fmpq(0)

    def height_bits(self) -> int:
        return 0

    __radd__, __rmul__ = __add__, __mul__


BELOW_ALL, ABOVE_ALL = Infinite(-1), Infinite(1)


class Span:
    __slots__ = ("lo", "hi")

    def __init__(self, lo: Any, hi: Any) -> None:
        self.lo, self.hi = lo, hi

    @staticmethod
    def of(x: arb) -> "Span":
        if not abs(x) < LARGEST:
            raise Undefined
        if abs(x) < SMALLEST and not x.is_zero():
            return Span(-fmpq(1, 2**MOST_BITS), fmpq(1, 2**MOST_BITS))
        return Span(x.lower().fmpq(), x.upper().fmpq())

    def finite(self) -> "Span":
        if self.lo is BELOW_ALL or self.hi is ABOVE_ALL:
            raise Undefined
        return self

    @remembered
    def within(self, other: "Span") -> bool:
        return other.lo <= self.lo and self.hi <= other.hi

    def misses(self, other: "Span") -> bool:
        return self.hi < other.lo or other.hi < self.lo

    @remembered
    def is_empty(self) -> bool:
        return self.lo > self.hi

    @remembered
    def ends(self) -> tuple["Span", "Span"]:
        return point(self.lo), point(self.hi)

    @remembered
    def meet(self, other: "Span") -> "Span":
        """The intersection. It is empty if its ends come out reversed."""
        lo, hi = max(other.lo, self.lo), min(other.hi, self.hi)
        return other if lo is other.lo and hi is other.hi else Span(lo, hi)

    def __add__(self, other: "Span") -> "Span":
        return Span(self.lo + other.lo, self.hi + other.hi)

    def __neg__(self) -> "Span":
        return Span(-self.hi, -self.lo)

    def scaled(self, factor: fmpq) -> "Span":
        if factor == ONE.lo:
            return self
        lo, hi = self.lo * factor, self.hi * factor
        return Span(lo, hi) if factor >= NIL.lo else Span(hi, lo)

    def __mul__(self, other: "Span") -> "Span":
        if self.lo is self.hi:
            return other.scaled(self.lo).shortened()
        if other.lo is other.hi:
            return self.scaled(other.lo).shortened()
        ends = self.lo * other.lo, self.lo * other.hi, self.hi * other.lo, self.hi * other.hi
        return Span(min(ends), max(ends)).shortened()

    def shortened(self) -> "Span":
        if self.lo.height_bits() < MOST_BITS > self.hi.height_bits():
            return self
        return self.rising(lambda x: x)

    def __truediv__(self, other: "Span") -> "Span":
        if other.lo <= 0 <= other.hi:
            raise Undefined
        return self * Span(1 / other.hi, 1 / other.lo)

    def __pow__(self, power: fmpq) -> "Span":
        n, degree = int(power.p), int(power.q)
        if n < 0:
            return ONE / self**-power
        base = self if degree == 1 else self.root(degree)
        base = base if n % 2 else abs(base)
        if n > 8:
            return base.rising(lambda x: x**n)
        return Span(base.lo**n, base.hi**n).shortened()

    def __abs__(self) -> "Span":
        if NIL.lo <= self.lo <= self.hi:
            return self
        return Span(max(self.lo, -self.hi, fmpq(0)), max(-self.lo, self.hi))

    def rising(self, function: Any) -> "Span":
        lo, hi = arb(self.finite().lo), arb(self.hi)
        return Span(Span.of(function(lo)).lo, Span.of(function(hi)).hi)

    def root(self, n: int) -> "Span":
        if self.finite().lo < 0:
            raise Undefined
        return Span(_root(self.lo, n).lo, _root(self.hi, n).hi)

    def sqrt(self) -> "Span":
        return self.root(2)

    def exp(self) -> "Span":
        return self.rising(arb.exp)

    def log(self) -> "Span":
        return self.rising(arb.log)

    def atan(self) -> "Span":
        return self.rising(arb.atan)

    def sign(self) -> "Span":
        """The slopes of the absolute value between any two points of the span."""
        return Span(fmpq(1 if self.lo >= 0 else -1), fmpq(-1 if self.lo < 0 >= self.hi else 1))

    def sin(self) -> "Span":
        return self._wave(arb.sin, QUARTER)

    def cos(self) -> "Span":
        return self._wave(arb.cos, START)

    def tan(self) -> "Span":
        ONE / self.cos()  # Refuses a span that may hold a pole.
        return self.rising(arb.tan)

    def _wave(self, function: Any, crest: arb) -> "Span":
        """A sinusoid with its crests at this share of a turn is monotone up to each trough."""
        if self.lo is BELOW_ALL or self.hi is ABOVE_ALL:
            return Span(fmpq(-1), fmpq(1))
        start, stop, turn = arb(self.lo), arb(self.hi), 2 * arb.pi()
        one = Span.of(function(start))
        other = one if self.lo is self.hi else Span.of(function(stop))
        first, last = start / turn - crest, stop / turn - crest
        top = not last.upper().floor() <= first
        bottom = not (last - HALF).upper().floor() <= first - HALF
        lo = -ONE.lo if bottom else max(min(one.lo, other.lo), -ONE.lo)
        return Span(lo, ONE.lo if top else min(max(one.hi, other.hi), ONE.lo))


def _root(x: fmpq, n: int) -> Span:
    exact = fmpq(x.p.root(n), x.q.root(n))
    return point(exact) if exact**n == x else Span.of(arb(x).root(n))


def point(x: fmpq) -> Span:
    return Span(x, x)


NIL, ONE, EVERYTHING = point(fmpq(0)), point(fmpq(1)), Span(BELOW_ALL, ABOVE_ALL)
