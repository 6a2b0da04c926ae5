"""Doubles and mpmath behind one interface, and vectors of either."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import Any

Vector = Sequence[Any]
State = tuple[Vector, Vector]  # A position and a velocity, in km and s.


class UnflyableError(ArithmeticError):
    """An execution escapes or has no meaning, at least as far as the arithmetic can tell."""


class Arithmetic:
    """The functions of `math` or of an mpmath context, whose rounding error is `eps`."""

    def __init__(self, library: Any, real: Any, eps: Any) -> None:
        self.sqrt, self.sin, self.cos = library.sqrt, library.sin, library.cos
        self.atan2, self.log = library.atan2, library.log
        self.pi, self.tau, self.eps, self._real = +library.pi, 2 * library.pi, eps, real

    def number(self, x: Any) -> Any:
        """From a Fraction, an integer or a float."""
        return self.ratio(*x.as_integer_ratio()) if type(x) is Fraction else self._real(x)

    def ratio(self, top: int, bottom: int) -> Any:
        return top / bottom if self._real is float else self._real(top) / bottom

    def wrapped(self, angle: Any) -> Any:
        """The same direction, from -pi to pi."""
        return (angle + self.pi) % self.tau - self.pi


DOUBLES = Arithmetic(math, float, 2.0**-52)


@cache
def precise(digits: int) -> Arithmetic:
    import mpmath

    context = mpmath.mp.clone()
    context.dps = digits
    return Arithmetic(context, context.mpf, +context.eps)


def dot(a: Vector, b: Vector) -> Any:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def norm(a: Vector) -> Any:
    return math.hypot(*a) if type(a[0]) is type(a[1]) is type(a[2]) is float else dot(a, a) ** 0.5


def scaled(k: Any, a: Vector) -> Vector:
    return k * a[0], k * a[1], k * a[2]


def unit(a: Vector) -> Vector:
    return scaled(1 / norm(a), a)


def moved(a: Vector, k: Any, b: Vector) -> Vector:
    """a + k b."""
    return a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2]


def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def rtn_axes(r: Vector, v: Vector) -> tuple[Vector, Vector, Vector]:
    outward, normal = unit(r), unit(cross(r, v))
    return outward, cross(normal, outward), normal


def from_axes(parts: Vector, axes: Sequence[Vector]) -> Vector:
    return moved(moved(scaled(parts[0], axes[0]), parts[1], axes[1]), parts[2], axes[2])


def in_axes(a: Vector, axes: Sequence[Vector]) -> Vector:
    return dot(a, axes[0]), dot(a, axes[1]), dot(a, axes[2])
