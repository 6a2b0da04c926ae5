"""Vectors in space, as three scalars of any kind that `numerics.any_scalar` knows."""

from interval_orbits.numerics.any_scalar import Scalar, sqrt, square

Vector = tuple[Scalar, Scalar, Scalar]


def add(u: Vector, v: Vector) -> Vector:
    return (u[0] + v[0], u[1] + v[1], u[2] + v[2])


def subtract(u: Vector, v: Vector) -> Vector:
    return (u[0] - v[0], u[1] - v[1], u[2] - v[2])


def scale(factor: Scalar, v: Vector) -> Vector:
    return (factor * v[0], factor * v[1], factor * v[2])


def combine(a: Scalar, u: Vector, b: Scalar, v: Vector) -> Vector:
    """The linear combination a u + b v."""
    return (a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2])


def dot(u: Vector, v: Vector) -> Scalar:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


def cross(u: Vector, v: Vector) -> Vector:
    return (u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0])


def norm_squared(v: Vector) -> Scalar:
    """Tighter than dot(v, v) on enclosures, where x * x can be negative."""
    return square(v[0]) + square(v[1]) + square(v[2])


def norm(v: Vector) -> Scalar:
    return sqrt(norm_squared(v))
