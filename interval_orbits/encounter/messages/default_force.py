"""The default bound on the unmodelled acceleration of an object from a file.

The bound is an assumption, which the certificate states, so floating point may choose it.
"""

import math
from copy import copy
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from typing import Any

from interval_orbits.base.quantities.earth import EARTH_MU, EARTH_RADIUS
from interval_orbits.base.quantities.fields import Vector, store
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.encounter.covariance import Matrix, marginal
from interval_orbits.encounter.flight.perigee_floor import least_perigee
from interval_orbits.encounter.gravity import POINT
from interval_orbits.encounter.satellite import Satellite

J2 = 1.08263e-3
POLAR_RADIUS = 6356.752  # Nothing flies lower.
MARGIN = 0.01  # Of the radius. Oblateness itself moves a low perigee by about 0.3 %.
SWAMPING = 0.1  # The share of the miss distance from which the bound's effect decides verdicts.

_MU = float(EARTH_MU.lo)
_SURFACE_GRAVITY = 0.01  # In km/s^2, rounded up.
_LARGEST = 10**30  # The prover refuses larger values by name.


def with_default_acceleration(
    satellite: Satellite, duration: Fraction | None, gravity: str = POINT
) -> Satellite:
    """Cover J2 for this long before and after time 0, or for ever.

    Nothing is added if a bound is given, or if `gravity` holds J2 itself.
    """
    if satellite.unmodelled_acceleration is not None or gravity != POINT:
        return satellite
    seconds = _float(_LARGEST if duration is None else duration)
    # A burn before time 0 is reached by flying back to it, and then on.
    seconds += 2 * max([0.0, *(-_float(burn.time.lo) for burn in satellite.burns if burn.time)])
    radius = max((1 - MARGIN) * _least_radius(satellite, seconds), POLAR_RADIUS)
    over_a_pole = 3 * J2 * _MU * EARTH_RADIUS**2 / radius**4
    bound = Fraction(Context(3, ROUND_CEILING).create_decimal_from_float(over_a_pole))
    bounded = copy(satellite)  # `replace` would read every field again.
    store(bounded, {"unmodelled_acceleration": Quantity(bound, bound, "km/s^2")})
    return bounded


def without_default(problem: Any, miss: float) -> tuple[Any, list[str]]:
    """Drop the default bounds from a slow encounter that they would swamp, and say so.

    They let the forces on the two objects point opposite ways. Oblateness pulls neighbours alike.
    """
    first, second = problem.satellites
    assert first.unmodelled_acceleration and second.unmodelled_acceleration
    force = _float(first.unmodelled_acceleration.hi + second.unmodelled_acceleration.hi)
    effect = force * _float(max(-problem.window.lo, problem.window.hi)) ** 2 / 2
    if effect <= SWAMPING * miss:
        return problem, []
    none = Quantity(Fraction(0), Fraction(0), "km/s^2")
    first, second = (replace(x, unmodelled_acceleration=none) for x in (first, second))
    warning = (
        "the verdict is for two-body motion. Over this slow encounter the default force bound "
        f"would allow a shift of {float(f'{effect:.2g}'):,g} km or more, although oblateness pulls "
        "both objects almost alike. What differs between them (oblateness, drag, radiation "
        "pressure, thrust) is left out: --gravity J2 models the oblateness, and "
        "--unmodelled-acceleration bounds the rest"
    )
    return replace(problem, satellites=(first, second)), [warning]


def _least_radius(satellite: Satellite, seconds: float) -> float:
    """A lower bound for two-body flights from all initial states, through all burns."""
    assert satellite.position and satellite.velocity
    sigma = _float(satellite.sigma.hi) if satellite.sigma else 0.0
    r, dr = _ball(satellite.position, marginal(satellite, "position"), sigma)
    v, dv = _ball(satellite.velocity, marginal(satellite, "velocity"), sigma)
    radius, speed = math.hypot(*r), math.hypot(*v)
    if radius == 0 or not all(burn.delta_v for burn in satellite.burns):
        return 0.0  # The size of a planned burn is not known yet.
    kicks = [
        _float(burn.scale.hi) * math.hypot(*(_float(max(-q.lo, q.hi)) for q in burn.delta_v or ()))
        for burn in satellite.burns
    ]
    fallen = dr + (speed + dv + sum(kicks)) * seconds + _SURFACE_GRAVITY * seconds**2 / 2
    return max(radius - fallen, least_perigee(_MU, r, dr, v, dv, kicks))


def _ball(box: Vector, covariance: Matrix | None, sigma: float) -> tuple[tuple, float]:
    """The centre and radius of a ball around a box or an ellipsoid."""
    trace = sum(_float(covariance[k][k]) for k in range(3)) if covariance else 0.0
    radius = math.hypot(*(_float(q.hi - q.mid) for q in box if not q.exact)) + sigma * math.sqrt(
        trace
    )
    return tuple(_float(q.mid) for q in box), radius


def _float(x: Fraction | int) -> float:
    top, bottom = x.as_integer_ratio()
    return (
        top / bottom if abs(top) < _LARGEST * bottom else float(_LARGEST if top > 0 else -_LARGEST)
    )
