"""From a satellite's stated inputs to its orbit, for any kind of scalar."""

import math
from collections.abc import Mapping
from dataclasses import fields
from fractions import Fraction
from typing import TYPE_CHECKING

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.encounter.burn import Burn
from interval_orbits.encounter.covariance import COVARIANCES, Matrix, marginal
from interval_orbits.encounter.problem import Satellite
from interval_orbits.numerics.any_scalar import Scalar, exp, log, pi, square
from interval_orbits.orbits.kepler.dispatch import true_from_mean
from interval_orbits.orbits.orbit import Orbit
from interval_orbits.orbits.vectors import Vector, cross, norm, scale

if TYPE_CHECKING:
    from interval_orbits.numerics.interval import Interval

NOT_INPUTS = (*COVARIANCES, "sigma", "unmodelled_acceleration", "drag")
EITHER_LAP = Quantity(Fraction(0), Fraction(1), "")  # Above its middle, the burn waits a lap.


def inputs(satellite: Satellite, mu: Quantity) -> dict[str, Quantity]:
    """Every quantity on which the satellite's motion depends: "mu", "e", "burn1.time" ...

    An ellipsoid is replaced by the box around it.
    """
    found = {"mu": mu, **_quantities(satellite, "")}
    covariances = {key: x for key in ("position", "velocity") if (x := marginal(satellite, key))}
    if satellite.sigma and satellite.sigma.lo and covariances:
        found |= _box_around(satellite, covariances)
    for number, burn in enumerate(satellite.burns, 1):
        found |= _quantities(burn, f"burn{number}.")
        found.pop(f"burn{number}.lambert", None)  # Only the plan depends on it.
        found |= {f"burn{number}.lap": EITHER_LAP} if burn.lap == "either" else {}
    return found


def _box_around(satellite: Satellite, covariances: dict[str, Matrix]) -> dict[str, Quantity]:
    """Along a unit vector u, the ellipsoid of C reaches sigma sqrt(u C u) from its centre."""
    from flint import arb_mat

    from interval_orbits.numerics.rationals import as_ball, as_fraction

    assert satellite.position and satellite.velocity and satellite.sigma
    r, v = (tuple(as_ball(x.lo) for x in xs) for xs in (satellite.position, satellite.velocity))
    normal, box = cross(r, v), {}
    frame = arb_mat([list(scale(1 / norm(x), x)) for x in (r, cross(normal, r), normal)])
    for key, covariance in covariances.items():
        stated = arb_mat([list(map(as_ball, row)) for row in covariance])
        inertial = frame.transpose() * stated * frame
        for k, centre in enumerate(getattr(satellite, key)):
            reach = (inertial[k, k].abs_upper().sqrt() * as_ball(satellite.sigma.lo)).upper()
            if not reach.is_finite():
                raise InputError(
                    f"{key}_covariance has no frame: position and velocity are parallel"
                )
            half = as_fraction(reach.fmpq())
            box[f"{key}.{'xyz'[k]}"] = Quantity(centre.lo - half, centre.lo + half, centre.unit)
    return box


def _quantities(source: Satellite | Burn, prefix: str) -> dict[str, Quantity]:
    found = {}
    for field in fields(source):
        name, value = prefix + field.name, getattr(source, field.name)
        if field.name in NOT_INPUTS:
            continue
        if isinstance(value, Quantity):
            found[name] = value
        elif isinstance(value, tuple) and field.name != "burns":
            found |= {f"{name}.{axis}": x for axis, x in zip("xyz", value, strict=True)}
    return found


def approximate(quantity: Quantity, share: float = 0.5) -> float:
    """Roughly the value that lies this share of the way through a range, in km, s and rad."""
    width = 0.0 if quantity.exact else float(quantity.hi - quantity.lo)
    value = float(quantity.lo) + share * width
    return math.radians(value) if quantity.unit == "deg" else value


def enclose(quantity: Quantity) -> "Interval":
    """The whole range, in km, s and rad."""
    from interval_orbits.numerics.interval import Interval

    value = Interval(quantity.lo, quantity.hi)
    return value * pi(value) / 180 if quantity.unit == "deg" else value


def vector(values: Mapping[str, Scalar], key: str) -> Vector:
    return values[f"{key}.x"], values[f"{key}.y"], values[f"{key}.z"]


def initial_orbit(values: Mapping[str, Scalar]) -> Orbit:
    """The orbit for these values of the `inputs`.

    Its angle is the true anomaly if it is given by elements, and starts at 0 if by a state.
    """
    mu = values["mu"]
    if "position.x" in values:
        return Orbit.from_state(mu, vector(values, "position"), vector(values, "velocity"))
    e = values["e"]
    p = values["p"] if "p" in values else _semi_major_axis(values) * (1 - square(e))
    nu = values["nu"] if "nu" in values else true_from_mean(values["mean_anomaly"], e)
    return Orbit.from_elements(mu, p, e, values["i"], values["raan"], values["argp"], nu)


def _semi_major_axis(values: Mapping[str, Scalar]) -> Scalar:
    if "a" in values:
        return values["a"]
    period = values["period"]
    return exp(log(values["mu"] * square(period / (2 * pi(period)))) / 3)
