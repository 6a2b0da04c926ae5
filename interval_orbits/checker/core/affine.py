"""Affine forms: enclosures that remember how a value depends on the uncertain inputs.

The physics is written once for both balls and forms, which have the same operations.
"""

from functools import cache
from itertools import starmap
from operator import add, mul, sub
from typing import Any

from flint import arb, arb_mat, fmpq

from .balls import UNIT, ZERO

Number = Any  # An arb or an Affine.
Vector = list[Number]


@cache
def unit_box(size: int) -> arb_mat:
    return arb_mat(size, 1, [UNIT] * size)


class Affine:
    """A function f on the box [-1, 1]^n, enclosed.

    For each point s of the box, f(s) = c + g.s for some c in `centre` and g in `slopes`.
    """

    __slots__ = ("_spread", "centre", "slopes")

    def __init__(self, centre: arb, slopes: arb_mat) -> None:
        self.centre = centre
        self.slopes = slopes  # Never changed afterwards.
        self._spread: arb | None = None

    @staticmethod
    def input(middle: arb, half_width: arb, index: int, size: int) -> "Affine":
        slopes = arb_mat(1, size)
        slopes[0, index] = half_width
        return Affine(middle, slopes)

    def spread(self) -> arb:
        """Enclose g.s over the box."""
        if self._spread is None:
            self._spread = (self.slopes * unit_box(self.slopes.ncols()))[0, 0]
        return self._spread

    def __add__(self, other: Number) -> "Affine":
        if type(other) is Affine:
            return Affine(self.centre + other.centre, self.slopes + other.slopes)
        return Affine(self.centre + other, self.slopes)

    def __sub__(self, other: Number) -> "Affine":
        if type(other) is Affine:
            return Affine(self.centre - other.centre, self.slopes - other.slopes)
        return Affine(self.centre - other, self.slopes)

    def __rsub__(self, other: Number) -> "Affine":
        return Affine(other - self.centre, -self.slopes)

    def __neg__(self) -> "Affine":
        return Affine(-self.centre, -self.slopes)

    def __mul__(self, other: Number) -> "Affine":
        if type(other) is Affine:
            # The product of the two linear parts is not linear, so the centre takes its range.
            centre = self.centre * other.centre + self.spread() * other.spread()
            return Affine(centre, self.slopes * other.centre + other.slopes * self.centre)
        return Affine(self.centre * other, self.slopes * other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: Number) -> "Affine":
        return self * (1 / other if type(other) is Affine else 1 / arb(other))

    def __rtruediv__(self, other: Number) -> "Affine":
        inverse = 1 / self.centre.mid()
        return self.taylor(inverse, -inverse * inverse, 2 * (1 / ball(self)) ** 3) * other

    def taylor(self, value: arb, first: arb, second: arb) -> "Affine":
        """Apply a function, given its value and derivative at the midpoint of the centre, and
        its second derivative over the whole range."""
        offset = self.centre - self.centre.mid()
        farthest = (offset + self.spread()).abs_upper()
        half_square = farthest**2 / 4 * (1 + UNIT)  # From 0 to farthest^2 / 2, for Lagrange's term.
        return Affine(value + first * offset + second * half_square, self.slopes * first)

    def root(self, n: int) -> "Affine":
        middle, whole = self.centre.mid(), ball(self)
        value = middle.root(n)
        second = whole.root(n) / whole / whole * (1 - n) / (n * n)
        return self.taylor(value, value / (n * middle), second)

    def sqrt(self) -> "Affine":
        return self.root(2)

    def sin_cos(self) -> tuple["Affine", "Affine"]:
        sin, cos = self.centre.mid().sin_cos()
        all_sin, all_cos = ball(self).sin_cos()
        return self.taylor(sin, cos, -all_sin), self.taylor(cos, -sin, -all_cos)

    def sin(self) -> "Affine":
        return self.sin_cos()[0]

    def cos(self) -> "Affine":
        return self.sin_cos()[1]

    def tan(self) -> "Affine":
        return self.sin() / self.cos()

    def exp(self) -> "Affine":
        value = self.centre.mid().exp()
        return self.taylor(value, value, ball(self).exp())

    def log(self) -> "Affine":
        middle = self.centre.mid()
        return self.taylor(middle.log(), 1 / middle, -1 / ball(self) / ball(self))

    def __pow__(self, power: Any) -> Number:
        power = fmpq(power)
        if power.q > 1:
            return self.root(int(power.q)) ** power.p
        if power < 0:
            return 1 / self**-power
        if power < 2:
            return self if power == 1 else self * 0 + 1
        middle, half = self.centre.mid(), power.p // 2
        square = self.taylor(middle * middle, 2 * middle, arb(2))
        return square**half * self if power.p % 2 else square**half

    def __abs__(self) -> "Affine":
        """Where the sign changes, |x| is between the chord over its range and a parallel at 0."""
        lo, hi = ball(self).lower(), ball(self).upper()
        if lo >= 0 or hi <= 0:
            return self if lo >= 0 else -self
        chord_slope = (hi + lo) / (hi - lo)
        half_drop = hi * lo / (hi - lo)  # Negative: the parallel less the chord, halved.
        return self * chord_slope - half_drop * (1 + UNIT)

    def heading(self, other: "Affine") -> tuple[arb, arb, arb]:
        """A unit vector near (self, other), and by how much the length exceeds the component along
        it. That excess falls as the component grows."""
        sin, cos = arb.atan2(other.centre.mid(), self.centre.mid()).mid().sin_cos()
        along = ball(self * cos + other * sin).lower()
        across = ball(other * cos - self * sin).abs_upper()
        greatest_excess = ((along * along + across * across).sqrt() - along).upper()
        return cos, sin, greatest_excess / 2 * (1 + UNIT)  # 1 + UNIT is from 0 to 2.

    def hypot(self, other: "Affine") -> "Affine":
        cos, sin, excess = self.heading(other)
        return self * cos + other * sin + excess

    def atan(self) -> "Affine":
        middle = self.centre.mid()
        # |atan''(x)| = 2|x| / (1 + x^2)^2, which is at most 1 and at most 2|x|.
        second = (2 * ball(self).abs_upper()).min(arb(1)) * UNIT
        return self.taylor(middle.atan(), 1 / (1 + middle * middle), second)


def ball(x: Number) -> arb:
    """Enclose every value that x takes."""
    return x.centre + x.spread() if type(x) is Affine else x


def middle(x: Number) -> arb:
    """One exact number from the middle of x's range."""
    return (x.centre if type(x) is Affine else x).mid()


def resized(x: Number, size: int) -> Number:
    """A form in its first `size` symbols: the others go into its centre, or are added as unused."""
    if type(x) is not Affine:
        return x
    slopes = x.slopes.entries()
    centre = x.centre + sum(map(abs, slopes[size:]), ZERO) * UNIT
    return Affine(centre, arb_mat([slopes[:size] + [ZERO] * (size - len(slopes))]))


def dot(a: Vector, b: Vector) -> Number:
    return sum(starmap(mul, zip(a, b, strict=True)), ZERO)


def cross(a: Vector, b: Vector) -> Vector:
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]


def combine(a: Vector, x: Number, b: Vector, y: Number) -> Vector:
    """The vector a x + b y."""
    return [p * x + q * y for p, q in zip(a, b, strict=True)]


def plus(a: Vector, b: Vector) -> Vector:
    return list(starmap(add, zip(a, b, strict=True)))


def minus(a: Vector, b: Vector) -> Vector:
    return list(starmap(sub, zip(a, b, strict=True)))


def times(a: Vector, x: Number) -> Vector:
    return [p * x for p in a]


def unit(a: Vector) -> Vector:
    return times(a, 1 / dot(a, a).sqrt())
