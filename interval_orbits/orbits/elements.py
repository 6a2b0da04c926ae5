"""Classical elements from a state, and back. docs/orbits.md gives the conventions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from flint import arb

from interval_orbits.base.quantities.earth import EARTH_MU_TEXT
from interval_orbits.numerics.any_scalar import Scalar, atan2, pi, sqrt, square
from interval_orbits.numerics.interval import Interval
from interval_orbits.orbits.arguments import as_vector, enclose
from interval_orbits.orbits.enclosures import (
    between,
    choose,
    continuous_only,
    is_positive,
    is_zero,
    meet,
    require,
    require_elliptic,
    require_positive,
    tightly,
)
from interval_orbits.orbits.orbit import Orbit
from interval_orbits.orbits.vectors import Vector, cross, dot, norm, norm_squared


@dataclass(frozen=True)
class Elements:
    """Enclosures of the classical elements, in km and rad. `a` is negative on a hyperbola.

    `raan`, `argp` and `nu` lie from 0 to 2 pi, but one that straddles 0 starts below 0.
    """

    p: Any
    a: Any
    e: Any
    i: Any
    raan: Any
    argp: Any
    nu: Any


def eccentricity_vector(r: Any, v: Any, mu: Any = EARTH_MU_TEXT) -> Any:
    """Bound the vector of length e that points to the periapsis, on any conic.

    Args:
        r: The position in km, with its three components on the last axis.
        v: The velocity in km/s, likewise.
        mu: The gravitational parameter, in km^3/s^2. It is the Earth's by default.

    Returns:
        An `Interval` with the three components on its last axis.

    Example:
        >>> print(f"{eccentricity_vector([7000, 0, 0], [0, 8, 0])[0]:.4g}")
        [0.1239, 0.124]
    """
    return as_vector(enclose(_checked_eccentricity, {"r": r, "v": v}, {"mu": mu}))


def elements(r: Any, v: Any, mu: Any = EARTH_MU_TEXT) -> Elements:
    """Bound the orbital elements of a state, on any conic.

    Args:
        r: The position in km, with its three components on the last axis.
        v: The velocity in km/s, likewise.
        mu: The gravitational parameter, in km^3/s^2. It is the Earth's by default.

    Returns:
        The intervals `.p` and `.a` in km, `.e`, and `.i`, `.raan`, `.argp` and `.nu` in rad. On
        an equatorial orbit raan is 0, and on a circular one argp is 0. An angle that the
        arguments leave open is all of 0 to 2 pi.

    Example:
        >>> print(f"{elements([7000, 0, 0], [0, 7.5, 1]).a:.6g}")
        [7037.95, 7037.96]
    """
    p, a, e, *angles = enclose(_checked_elements, {"r": r, "v": v}, {"mu": mu})
    if isinstance(e, arb | np.ndarray):
        # Rounding can push a ball below zero, where `state` would refuse it.
        e = np.frompyfunc(arb.nonnegative_part, 1, 1)(e)
    return Elements(p, a, e, *angles)


def state(
    p: Any, e: Any, i: Any, raan: Any, argp: Any, nu: Any, mu: Any = EARTH_MU_TEXT
) -> tuple[Any, Any]:
    """Bound the position and velocity that have these orbital elements.

    Args:
        p: The semi-latus rectum, in km.
        e: The eccentricity, from 0 to below 1.
        i: The inclination. This and the other angles are in rad.
        raan: The right ascension of the ascending node.
        argp: The argument of periapsis.
        nu: The true anomaly.
        mu: The gravitational parameter, in km^3/s^2. It is the Earth's by default.

    Returns:
        The position in km and the velocity in km/s, each an `Interval` around the exact one.

    Example:
        >>> r, v = state(7000, 0, 0, 0, 0, 0)
        >>> print(f"{v[1]:.5g}")
        [7.546, 7.5461]
    """
    named = {"mu": mu, "p": p, "e": e, "i": i, "raan": raan, "argp": argp, "nu": nu}
    components = enclose(_checked_state, {}, named)
    return as_vector(components[:3]), as_vector(components[3:])


def split_state(scalars: Sequence[Scalar]) -> tuple[Vector, Vector, Scalar]:
    """r, v and mu from seven scalars."""
    x, y, z, vx, vy, vz, mu = scalars
    return (x, y, z), (vx, vy, vz), mu


def require_position(r: Vector, mu: Scalar) -> None:
    require_positive("mu", mu)
    require_positive("the length of r", norm(r))


def require_plane(r: Vector, v: Vector) -> None:
    h = norm(cross(r, v))
    require(is_positive(h), "r and v must span a plane, but the length of r x v is {}", h)


def inverse_axis(r: Vector, v: Vector, mu: Scalar) -> Scalar:
    """1 / a. Each argument appears once, so the range is exact up to rounding."""
    return 2 / norm(r) - norm_squared(v) / mu


def _checked_state(mu: Scalar, p: Scalar, e: Scalar, *angles: Scalar) -> Sequence[Scalar]:
    require_positive("mu", mu)
    require_positive("p", p)
    require_elliptic(e)
    return tightly(_state, mu, p, e, *angles)


def _state(*mu_and_elements: Scalar) -> Sequence[Scalar]:
    orbit = Orbit.from_elements(*mu_and_elements)
    r, v = orbit.state(orbit.angle)
    return (*r, *v)


def _checked_eccentricity(*scalars: Scalar) -> Sequence[Scalar]:
    r, _, mu = split_state(scalars)
    require_position(r, mu)
    return tightly(_eccentricity, *scalars)


def _eccentricity(*scalars: Scalar) -> Vector:
    r, v, mu = split_state(scalars)
    swept, radius = cross(v, cross(r, v)), norm(r)
    x, y, z = (swept[k] / mu - r[k] / radius for k in range(3))
    return x, y, z


def _checked_elements(*scalars: Scalar) -> Sequence[Scalar]:
    r, v, mu = split_state(scalars)
    require_position(r, mu)
    require_plane(r, v)
    hx, hy, _ = cross(r, v)
    equatorial = is_zero(hx) & is_zero(hy)
    circular = is_zero(dot(r, v)) & is_zero(square(norm_squared(v)) * norm_squared(r) - square(mu))
    p, e, i, ex, ey, ez, *angles = tightly(partial(_geometry, equatorial, circular), *scalars)

    inverse = inverse_axis(r, v, mu)
    every_length = arb(0, math.inf) if isinstance(mu, arb) else Interval(-math.inf, math.inf)
    not_parabolic = is_positive(inverse) | is_positive(-inverse)
    a = continuous_only(not_parabolic, choose(not_parabolic, 1 / inverse, every_length))
    raan, argp, nu = (_settled_angle(*angles[k : k + 4]) for k in (0, 4, 8))
    return p, a, meet(e, norm((ex, ey, ez))), i, raan, argp, nu


def _geometry(equatorial: Any, circular: Any, *scalars: Scalar) -> Sequence[Scalar]:
    """p, e, i, the eccentricity vector, and `_branches` of raan, argp and nu.

    Each flag is set only where the direction that it replaces is exactly zero. So adding the
    flag times the substitute chooses between the two, element by element.
    """
    r, v, mu = split_state(scalars)
    equatorial, circular = 1.0 * equatorial, 1.0 * circular
    hx, hy, hz = momentum = cross(r, v)
    h, radius = norm(momentum), norm(r)
    p = norm_squared(momentum) / mu
    eccentricity = _eccentricity(*scalars)
    e_cos, e_sin = p / radius - 1, h * dot(r, v) / (mu * radius)
    node_x, node_y = equatorial - hy, hx

    def from_node(w: Vector) -> tuple[Scalar, Scalar]:
        """Along the node and a quarter turn ahead of it, for w in the plane, up to one factor."""
        return node_x * w[0] + node_y * w[1], h * w[2] + equatorial * w[1] * hz / h

    apse_x, apse_y = from_node(eccentricity)
    place_x, place_y = from_node(r)
    return (
        p,
        sqrt(square(e_cos) + square(e_sin)),
        atan2(sqrt(square(hx) + square(hy)), hz),
        *eccentricity,
        *_branches(node_x, node_y),
        *_branches((1 - circular) * apse_x + circular, (1 - circular) * apse_y),
        *_branches(e_cos + circular * place_x, e_sin + circular * place_y),
    )


def _branches(x: Scalar, y: Scalar) -> tuple[Scalar, Scalar, Scalar, Scalar]:
    """A point, and its angle both in (-pi, pi] and in (0, 2 pi]: one of them has no jump."""
    return x, y, atan2(y, x), atan2(-y, -x) + pi(x)


def _settled_angle(x: Scalar, y: Scalar, signed: Scalar, positive: Scalar) -> Scalar:
    """Pick the branch that is continuous on the box (x, y), or a full turn if it may hold 0."""
    _, _, signed_on_box, positive_on_box = _branches(x, y)
    below_or_behind = is_positive(-y) | is_positive(-x)
    angle = choose(below_or_behind, meet(positive, positive_on_box), between(0, 2 * pi(x)))
    above_or_ahead = is_positive(y) | (is_positive(x) & np.logical_not(is_positive(-y)))
    angle = choose(above_or_ahead, meet(signed, signed_on_box), angle)
    return continuous_only(below_or_behind | is_positive(y), angle)
