"""Quadratic forms in a few offsets d, so that the second-order terms of a function can cancel."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partialmethod
from typing import Any

from flint import arb, arb_mat, arb_series, fmpq

from ...core.balls import UNIT


@dataclass(slots=True)
class Quadratic:
    """At each d in `box`, the value is c + g d + d^T H d for some c, g and H in these balls."""

    centre: arb
    slopes: arb_mat
    bend: arb_mat
    box: arb_mat

    @staticmethod
    def constant(value: arb, box: arb_mat) -> "Quadratic":
        return Quadratic(value, arb_mat(1, box.nrows()), arb_mat(box.nrows(), box.nrows()), box)

    def _linear_range(self) -> arb:
        return self.centre + (self.slopes * self.box)[0, 0]

    def range(self) -> arb:
        return self._linear_range() + (self.box.transpose() * self.bend * self.box)[0, 0]

    def __add__(self, other: Any) -> "Quadratic":
        if type(other) is not Quadratic:
            return Quadratic(self.centre + other, self.slopes, self.bend, self.box)
        return Quadratic(
            self.centre + other.centre, self.slopes + other.slopes, self.bend + other.bend, self.box
        )

    def __mul__(self, other: Any) -> "Quadratic":
        if type(other) is not Quadratic:
            return Quadratic(self.centre * other, self.slopes * other, self.bend * other, self.box)
        # Terms above the second order go into H, with the range of one factor in its balls.
        slopes = self.slopes * other.centre + other.slopes * self.centre
        bend = self.bend * other.range() + other.bend * self._linear_range()
        bend += self.slopes.transpose() * other.slopes
        return Quadratic(self.centre * other.centre, slopes, bend, self.box)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Quadratic":
        return self * -1

    def __truediv__(self, other: Any) -> "Quadratic":
        return self * (1 / other)

    def __rtruediv__(self, other: Any) -> "Quadratic":
        return self._taylor(arb_series.inv) * other

    def _taylor(self, function: Callable) -> "Quadratic":
        """To first order at the middle, with the second derivative over the whole range."""
        middle, whole = self.centre.mid(), self.range()
        try:
            at_middle, over_range = (
                function(arb_series([x, 1], prec=3)) for x in (middle, whole.union(middle))
            )
        except (ValueError, ZeroDivisionError):
            return self * arb.nan()
        # If `ctx.cap` has cut a series short, its missing terms would read as zeros.
        if min(at_middle.prec, over_range.prec) < 3:
            return self * arb.nan()
        offset = self + -middle
        return offset * at_middle[1] + offset * offset * over_range[2] + at_middle[0]

    exp = partialmethod(_taylor, arb_series.exp)
    log = partialmethod(_taylor, arb_series.log)
    sin = partialmethod(_taylor, arb_series.sin)
    cos = partialmethod(_taylor, arb_series.cos)
    tan = partialmethod(_taylor, arb_series.tan)
    atan = partialmethod(_taylor, arb_series.atan)

    def sqrt(self) -> "Quadratic":
        return self._taylor(arb_series.sqrt)

    def __pow__(self, power: fmpq) -> "Quadratic":
        if power.q > 1:
            return (self.log() * arb(power)).exp()
        if power < 0:
            return 1 / self**-power
        if power < 2:
            return self if power == 1 else self * 0 + 1
        even = (self * self) ** fmpq(power.p // 2)
        return even * self if power.p % 2 else even

    def __abs__(self) -> "Quadratic":
        lo, hi = self.range().lower(), self.range().upper()
        if lo >= 0 or hi <= 0:
            return self if lo >= 0 else -self
        # |f| lies between its chord over the range of f and the parallel to that through 0.
        chord_slope = (hi + lo) / (hi - lo)
        half_gap = -hi * lo / (hi - lo)
        return self * chord_slope + half_gap * (1 + UNIT)

    def hypot(self, other: "Quadratic") -> "Quadratic":
        square = self * self + other * other
        whole = square.range()
        if whole > whole.rad():
            return square.sqrt()
        # Near the origin, where a length has no useful series.
        return Quadratic.constant(arb(0).union(whole.abs_upper().sqrt()), self.box)
