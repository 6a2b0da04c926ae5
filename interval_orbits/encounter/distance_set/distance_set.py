"""The distance set P_d or Gamma_d: the pairs of angles at which two satellites are close."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

from interval_orbits.base.arguments import require_flag
from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.error_wording import quoted
from interval_orbits.base.quantities.fields import read_one_not_negative
from interval_orbits.base.quantities.parsing import ANGLE, LENGTH, TIME, quantity
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.encounter.distance_set.distance_forms import Family
from interval_orbits.encounter.distance_set.paving import Paving, pave
from interval_orbits.encounter.flight.initial_orbit import enclose, initial_orbit, inputs
from interval_orbits.encounter.flight.planned_burns import ROUND, flights
from interval_orbits.encounter.flight.transfer_families import leg_families
from interval_orbits.encounter.problem import Encounter, bounded
from interval_orbits.encounter.two_body_only import require_two_body
from interval_orbits.numerics.any_scalar import Scalar, square
from interval_orbits.numerics.calculus.range_enclosure import enclose_tightly
from interval_orbits.numerics.interval import Interval
from interval_orbits.orbits.orbit import Orbit
from interval_orbits.orbits.vectors import combine

MAX_DEPTH = 40  # Boxes of 6e-12 rad: not far above the rounding of a position.


def distance_set(
    problem: Encounter,
    *,
    distance: Any = None,
    resolution: Any = "1 deg",
    time: Any = None,
    true_anomaly: bool = False,
) -> Paving:
    """Find the pairs of angles, one on each orbit, at which two satellites would be close.

    A satellite's angle is its true anomaly if it is given by elements, and is counted from its
    position at time 0 if it is given by a state. The angle runs on through burns.

    Args:
        problem: A conjunction or a rendezvous.
        distance: How close counts. It is the claim's distance by default.
        resolution: An angle. Boxes that are undecided are halved until no wider than this.
        time: Chooses the orbits: all that the satellites may be on then. By default it is the
            end of the claim's times.
        true_anomaly: Whether to count the angle after a burn from the new orbit's periapsis.

    Returns:
        The boxes `.inner` and `.outer`, as intervals of shape (n, 2) in rad from 0 to 2 pi. In an
        inner box the orbits are that close for all the uncertain values. Outside the outer boxes
        they are that close for none.

    Example:
        >>> close = distance_set(load("fm2012-figure3.toml"), resolution="5 deg")
        >>> len(close.outer) > 0
        True
    """
    if not isinstance(problem, Encounter):
        raise InputError("distance_set needs a problem, such as load(path) returns")
    require_two_body(problem, "distance_set")
    require_flag(true_anomaly, "true_anomaly")
    given = problem.distance if distance is None else distance
    limit = read_one_not_negative(given, LENGTH, "distance")
    depth = _depth(read_one_not_negative(resolution, ANGLE, "resolution"))
    end = bounded(problem, 10**30).window.hi  # For ever, the final orbits.
    when = Interval(end) if time is None else enclose(quantity(time, TIME, "time"))
    first, second = (
        [track(leg, true_anomaly) for leg in legs if leg.may_fly(when.lo, when.hi)]
        for legs in families(problem)
    )
    return pave(first, second, enclose(limit), depth)


def families(problem: Encounter) -> list[list[Family]]:
    """Each satellite's orbits, leg by leg, over all values of its inputs."""
    for satellite in problem.satellites:
        if satellite.position is not None:
            stated = inputs(satellite, problem.mu)
            central = initial_orbit({key: Interval(enclose(x).mid) for key, x in stated.items()})
            if not central.e.hi < 1:
                raise InputError(
                    f"satellite {quoted(satellite.name)}: position and velocity "
                    "are not those of an ellipse"
                )
    return [leg_families(flight) for flight in flights(problem)]


def track(family: Family, true_anomaly: bool = False) -> Family:
    """The same curves in space. Before any burn, they do not depend on the starting anomaly."""
    if "e" in family.ranges and "burn1.scale" not in family.ranges:
        ranges = {key: x for key, x in family.ranges.items() if key != "mean_anomaly"}
        return replace(family, ranges={**ranges, "nu": Interval(0)})
    if not true_anomaly:
        return family
    (e_squared,) = enclose_tightly(lambda x: [_e_squared(family.orbit(x))], family.ranges)
    if not e_squared.lo > ROUND**2:
        raise InputError("an orbit may be a circle, which has no true anomaly")
    return replace(family, orbit=lambda values: _from_periapsis(family.orbit(values)))


def _e_squared(orbit: Orbit) -> Scalar:
    return square(orbit.ex) + square(orbit.ey)


def _from_periapsis(orbit: Orbit) -> Orbit:
    """The same curve, in a frame turned by omega."""
    cosine, sine = orbit.ex / orbit.e, orbit.ey / orbit.e
    f, g = combine(cosine, orbit.f, sine, orbit.g), combine(-sine, orbit.f, cosine, orbit.g)
    return Orbit(orbit.mu, orbit.p, orbit.e, 0, f, g, 0)


def _depth(resolution: Quantity) -> int:
    """How often a revolution is halved to be no wider than this."""
    turn = Fraction(360 if resolution.unit == "deg" else math.tau)
    for depth in range(MAX_DEPTH + 1):
        if turn / 2**depth <= resolution.lo:
            return depth
    raise InputError(f"resolution is finer than the limit of 2^-{MAX_DEPTH} of a revolution")
