"""The two-body flow, written once for floats, float arrays, Arb balls, intervals and duals."""

from dataclasses import dataclass
from functools import cached_property

from interval_orbits.numerics.any_scalar import Scalar, cos, sin, sqrt, square
from interval_orbits.orbits.kepler.dispatch import true_from_mean
from interval_orbits.orbits.kepler.formulas import axis_ratio, from_periapsis, mean_from_true
from interval_orbits.orbits.vectors import Vector, combine, cross, dot, norm, norm_squared, scale


@dataclass(frozen=True)
class Orbit:
    """A conic with semi-latus rectum p, in the plane of the orthonormal vectors f and g.

    The angle theta runs from f towards g, and equals `angle` at time 0. The eccentricity vector
    is ex f + ey g. Nothing is singular on circular or equatorial orbits.

    Nothing is validated here. What involves time needs e < 1, and a result is an enclosure only
    if all that it is computed from is: an operation on two plain floats rounds unseen.
    """

    mu: Scalar
    p: Scalar
    ex: Scalar
    ey: Scalar
    f: Vector
    g: Vector
    angle: Scalar

    @classmethod
    def from_elements(
        cls, mu: Scalar, p: Scalar, e: Scalar, i: Scalar, raan: Scalar, argp: Scalar, nu: Scalar
    ) -> "Orbit":
        """The orbit on which theta is the true anomaly."""
        cos_raan, sin_raan, cos_i = cos(raan), sin(raan), cos(i)
        node = (cos_raan, sin_raan, 0)
        summit = (-sin_raan * cos_i, cos_raan * cos_i, sin(i))
        return cls(mu, p, e, 0, *_turn(node, summit, argp), nu)

    @classmethod
    def from_state(cls, mu: Scalar, r: Vector, v: Vector) -> "Orbit":
        """The orbit through the state (r, v), on which r is at theta = 0."""
        momentum = cross(r, v)
        h_squared = norm_squared(momentum)
        h, radius = sqrt(h_squared), norm(r)
        f = scale(1 / radius, r)
        g = scale(1 / h, cross(momentum, f))
        p = h_squared / mu
        ex, ey = p / radius - 1, -h * dot(f, v) / mu
        return cls(mu, p, ex, ey, f, g, 0 * p)  # The angle is of the same kind of number as p.

    @cached_property
    def e(self) -> Scalar:
        if isinstance(self.ey, int) and self.ey == 0:
            return self.ex  # Unlike the square root, this has a derivative at e = 0.
        return sqrt(square(self.ex) + square(self.ey))

    @cached_property
    def a(self) -> Scalar:
        return self.p / (1 - square(self.ex) - square(self.ey))

    @cached_property
    def mean_motion(self) -> Scalar:
        return sqrt(self.mu / self.a) / self.a

    @cached_property
    def mean_angle(self) -> Scalar:
        """The mean angle at time 0."""
        return mean_from_true(self.angle, self.ex, self.ey, self._eta)

    @cached_property
    def _eta(self) -> Scalar:
        return axis_ratio(self.ex, self.ey)

    @cached_property
    def _hodograph_radius(self) -> Scalar:
        return sqrt(self.mu / self.p)

    def position(self, theta: Scalar) -> Vector:
        return self._position(cos(theta), sin(theta))

    def _position(self, cosine: Scalar, sine: Scalar) -> Vector:
        radius = self.p / (1 + self.ex * cosine + self.ey * sine)
        return scale(radius, combine(cosine, self.f, sine, self.g))

    def state(self, theta: Scalar) -> tuple[Vector, Vector]:
        """The position and the velocity."""
        cosine, sine = cos(theta), sin(theta)
        heading = combine(-sine - self.ey, self.f, cosine + self.ex, self.g)
        return self._position(cosine, sine), scale(self._hodograph_radius, heading)

    def rate(self, theta: Scalar) -> Scalar:
        """The derivative of theta by time."""
        e_cos, _ = from_periapsis(theta, self.ex, self.ey)
        return self._hodograph_radius / self.p * square(1 + e_cos)

    def time_to(self, theta: Scalar) -> Scalar:
        """The time at which the unwrapped angle is theta."""
        mean = mean_from_true(theta, self.ex, self.ey, self._eta)
        return (mean - self.mean_angle) / self.mean_motion

    def angle_after(self, t: Scalar) -> Scalar:
        """The unwrapped angle at time t, which may be negative."""
        return true_from_mean(self.mean_angle + self.mean_motion * t, self.ex, self.ey)


def _turn(f: Vector, g: Vector, angle: Scalar) -> tuple[Vector, Vector]:
    """The frame (f, g), turned in its own plane."""
    cosine, sine = cos(angle), sin(angle)
    return combine(cosine, f, sine, g), combine(-sine, f, cosine, g)
