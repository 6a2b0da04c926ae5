"""What a two-satellite problem must satisfy before it is searched, and what deserves a warning."""

from fractions import Fraction

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.error_wording import quoted
from interval_orbits.base.quantities.fields import given_fields
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.encounter.covariance import COVARIANCES
from interval_orbits.encounter.flight.initial_orbit import approximate, initial_orbit, inputs
from interval_orbits.encounter.flight.planned_burns import burn_name, with_readings
from interval_orbits.encounter.problem import Encounter, Satellite
from interval_orbits.encounter.prover.unit_slips import slip_warnings
from interval_orbits.encounter.two_body_only import require_no_early_burn, require_two_body
from interval_orbits.orbits.vectors import cross

LARGEST = 10**30  # The search makes its guesses in floating point.


def admit(problem: Encounter) -> list[str]:
    """Raise InputError for a problem that cannot be searched; otherwise return its warnings."""
    _require_moderate({"the time": problem.window, "the distance": problem.distance}, "claim")
    warnings = []
    if problem.window.exact and problem.window.lo != 0:
        span = f"0 .. {problem.window}" if problem.window.lo > 0 else f"{problem.window} .. 0 s"
        warnings.append(
            f"the claim is for the single instant t = {problem.window}; "
            f'for a span of time, write a range such as "{span}"'
        )
    for number, satellite in enumerate(problem.satellites, 1):
        place = f"satellite {number} ({quoted(satellite.name)})"
        if satellite.ephemeris is not None:
            for semi_axis in satellite.error or ():
                _require_moderate({"error": semi_axis}, place)
            continue
        if any(x.ephemeris for x in problem.satellites) and any(
            burn.nu_from or burn.lap for burn in satellite.burns
        ):
            raise InputError(f"{place}: nu_from and lap cannot be used beside an ephemeris")
        bounds = given_fields(satellite, ("sigma", "unmodelled_acceleration", "drag"))
        _require_moderate(bounds, place)
        if satellite.sigma and satellite.sigma.lo and not has_covariance(satellite):
            warnings.append(f"{place} has no covariance, so its state is taken as exact")
        own = inputs(satellite, problem.mu)
        _require_moderate(own, place)
        flight_times = {f"burn{k}.lambert": b.lambert for k, b in enumerate(satellite.burns, 1)}
        _require_moderate({key: x for key, x in flight_times.items() if x}, place)
        for key, time in flight_times.items():
            if time and not time.exact:
                warnings.append(
                    f"{place}: {key} is a range, and the burn is planned for its middle; "
                    "the command `plan` finds the time of flight with the least delta-v"
                )
        if satellite.position is not None:
            _require_ellipse(satellite, problem.mu, place)
        orbit = initial_orbit({key: approximate(value) for key, value in own.items()})
        if not orbit.e < 1 - 1e-15:
            raise InputError(f"{place}: e is closer to 1 than the limit of 1 - 1e-15")
        warnings += [f"{place}: {text}" for text in slip_warnings(problem, satellite, orbit.a)]
    return warnings


def _force(satellite: Satellite) -> Fraction:
    return satellite.unmodelled_acceleration.lo if satellite.unmodelled_acceleration else Fraction()


def has_covariance(satellite: Satellite) -> bool:
    matrices = (getattr(satellite, key) for key in COVARIANCES)
    return any(any(row) for matrix in matrices for row in matrix or ())


def require_finite_time(problem: Encounter) -> None:
    if problem.during != "forever":
        return
    require_two_body(problem, 'during = "forever"', "give a range of times")
    if any(map(_force, problem.satellites)):
        raise InputError(
            'during = "forever" cannot be proved with an unmodelled_acceleration, whose effect '
            'grows without bound: give a range of times, or unmodelled_acceleration = "0 m/s^2"'
        )


def require_plain(problem: Encounter) -> None:
    """Refuse what a hybrid model of the satellites does not hold."""
    require_two_body(problem, "a hybrid model, as for hybridize and audit,")
    require_no_early_burn(problem, "a hybrid model")
    for index, satellite in enumerate(with_readings(problem).satellites):
        for count in (count for count, burn in enumerate(satellite.burns, 1) if burn.lap):
            raise InputError(
                f"{burn_name(problem, index, count)} has a lap, or is at a true anomaly where the "
                "satellite may already be, which a hybrid model cannot take: give it a `time`"
            )
    for number, satellite in enumerate(problem.satellites, 1):
        if _force(satellite):
            raise InputError(
                f"satellite {number}: a model holds two-body motion alone; to leave the other "
                'forces out, write unmodelled_acceleration = "0 m/s^2"'
            )
        if has_covariance(satellite) and satellite.sigma and satellite.sigma.lo:
            raise InputError(
                f"satellite {number}: a model holds no ellipsoid; give ranges of position and "
                "velocity, or sigma = 0"
            )


def _is_moderate(x: Fraction) -> bool:
    top, bottom = x.as_integer_ratio()
    return not top or (bottom <= abs(top) * LARGEST and abs(top) <= bottom * LARGEST)


def _require_moderate(quantities: dict[str, Quantity], place: str) -> None:
    for key, value in quantities.items():
        sizes = (value.lo,) if value.exact else (value.lo, value.hi, value.hi - value.lo)
        if not all(map(_is_moderate, sizes)):
            raise InputError(
                f"{place}: {key} is past the limit of the search: "
                "sizes and widths other than 0 must lie between 1e-30 and 1e30"
            )


def _require_ellipse(satellite: Satellite, mu: Quantity, place: str) -> None:
    position, velocity = satellite.position or (), satellite.velocity or ()
    radius_squared, speed_squared = (
        sum((x.lo if x.exact else max(-x.lo, x.hi)) ** 2 for x in vector)
        for vector in (position, velocity)
    )
    # The energy is greatest at the farthest and fastest corner, and negative iff r v^2 < 2 mu.
    if radius_squared * speed_squared**2 >= 4 * mu.lo**2:
        raise InputError(
            f"{place}: position and velocity reach escape speed (e >= 1), and only ellipses are "
            "supported; check their units and ranges"
        )
    x, y, z = (value.mid for value in position)
    vx, vy, vz = (value.mid for value in velocity)
    if not any(cross((x, y, z), (vx, vy, vz))):
        raise InputError(
            f"{place}: position and velocity are zero or parallel (e = 1), so the satellite "
            "falls through the centre; only ellipses are supported"
        )
