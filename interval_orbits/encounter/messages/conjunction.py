"""The conjunction that a conjunction data message describes. Time 0 is its TCA."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.error_wording import place, quoted
from interval_orbits.base.quantities.fields import read_not_negative, read_one_not_negative
from interval_orbits.base.quantities.parsing import LENGTH, NUMBER, TIME, quantity
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.encounter.flight.encounter_span import Span
from interval_orbits.encounter.gravity import POINT, read_gravity
from interval_orbits.encounter.messages.claim_dates import Clock
from interval_orbits.encounter.messages.default_force import (
    with_default_acceleration,
    without_default,
)
from interval_orbits.encounter.messages.default_window import (
    SHORT,
    default_window,
    is_slow,
    message_span,
    window_warnings,
)
from interval_orbits.encounter.messages.ellipsoids import ellipsoids, joint_ellipsoid
from interval_orbits.encounter.messages.frames import exact_vector, inertial_state, provenance
from interval_orbits.encounter.messages.orbit_data import Message, ObjectState
from interval_orbits.encounter.messages.pole import pole_warnings
from interval_orbits.encounter.problem import Conjunction, Satellite
from interval_orbits.orbits.vectors import combine, dot, subtract

DEFAULT_SIGMA = 3
LONG = 600  # Seconds from TCA, after which even a fast pass needs its correlations.

# MISS_DISTANCE is often printed to the metre, and for an instant a little off the printed TCA.
_MISS_SLACK_KM, _MISS_SLACK_SHARE, _TCA_SLACK_S = Fraction(1, 1000), Fraction(1, 100), Fraction(1)
_SAME_RADIUS = 1 - Fraction(1, 10**6)  # Messages write 8.7 as 8.699999999999999, and the like.


def conjunction(
    message: Message,
    file_name: str,
    *,
    distance: Any,
    sigma: Any,
    window: Any,
    unmodelled_acceleration: Any,
    gravity: Any = None,
    first_release: bool = False,
) -> tuple[Conjunction, list[str]]:
    """The problem, and warnings. An option that is None has its default.

    Certificates of the `first_release` take every encounter for a fast pass, and have no `gravity`.
    """
    require_conjunction(message, file_name)
    gravity = POINT if gravity is None else read_gravity(gravity)
    first_release = first_release and gravity == POINT
    size = read_not_negative(DEFAULT_SIGMA if sigma is None else sigma, NUMBER, "sigma")
    clock = Clock(tca := message.objects[0].epoch)
    stated = None if window is None else quantity(clock.seconds(window, "window"), TIME, "window")
    readings = [
        _Object(number, body, file_name, size, unmodelled_acceleration)
        for number, body in enumerate(message.objects, 1)
    ]
    if distance is None:
        distance = hard_body_radius(message, "the distance to keep")
    first, second = (x.independent[0] for x in readings)
    problem = Conjunction(
        (first, second),
        farther_than=read_one_not_negative(distance, LENGTH, "distance"),
        during=stated or default_window(Span()),
        title=title_of(message),
        gravity=gravity,
    )
    span = message_span(problem.satellites, problem.distance.lo, size.hi)
    if is_slow(span):
        span = message_span([x.joint[0] for x in readings], problem.distance.lo, size.hi)
    during = problem.window if first_release else stated or default_window(span)
    reach = max(-during.lo, during.hi)
    long = not first_release and reach > (SHORT if is_slow(span) else LONG)
    chosen = [x.joint if long else x.independent for x in readings]
    first, second = (
        with_default_acceleration(satellite, reach, gravity) for satellite, _ in chosen
    )
    problem = replace(problem, satellites=(first, second), during=during)
    warnings = [
        *clock.warnings,
        *message.notes,
        *(text for _, remarks in chosen for text in remarks),
    ]
    warnings += window_warnings(span, during, stated is not None or first_release)
    if long and is_slow(span) and unmodelled_acceleration is None and gravity == POINT:
        problem, remarks = without_default(problem, span.miss)
        warnings += remarks
    warnings += pole_warnings(problem, inertial_state(message.objects[0])[0], tca)
    warnings += radius_warnings(message, problem.distance, "distance")
    return problem, warnings + contradictions(message)


class _Object:
    """An object of the message as a satellite, with warnings, in each of two ways."""

    def __init__(
        self, number: int, body: ObjectState, file_name: str, sigma: Quantity, acceleration: Any
    ) -> None:
        self._body, self._where = body, f"object {number} ({quoted(body.name)}):"
        with place(self._where):
            fields, remarks = _uncertainty(body, sigma)
            satellite = satellite_of(body, file_name, fields, acceleration)
        # One ellipsoid for the position, and one for the velocity.
        self.independent = satellite, [f"{self._where} {text}" for text in remarks]

    @cached_property
    def joint(self) -> tuple[Satellite, list[str]]:
        """One ellipsoid for both, where the message correlates them."""
        satellite = self.independent[0]
        whole = joint_ellipsoid(self._body) if satellite.position_covariance else None
        if whole is None:
            return self.independent
        matrix, remarks = whole
        satellite = replace(
            satellite, position_covariance=None, velocity_covariance=None, state_covariance=matrix
        )
        return satellite, [f"{self._where} {text}" for text in remarks]


def title_of(message: Message) -> str:
    (first, second), tca = message.objects, message.objects[0].epoch
    return f"CDM of {first.name} and {second.name}, with t = 0 at {tca.text} {tca.time_system}"


def hard_body_radius(message: Message, purpose: str) -> Fraction:
    if not message.hard_body_radius:
        unread = "".join(f" ({note})" for note in message.notes if "hard-body radius" in note)
        raise InputError(
            f'states no hard-body radius{unread}: give {purpose}, such as --distance "20 m"'
        )
    return message.hard_body_radius


def radius_warnings(message: Message, given: Quantity, name: str) -> list[str]:
    stated = message.hard_body_radius
    if not stated or given.hi >= stated * _SAME_RADIUS:
        return []
    return [
        f"the {name} of {float(1000 * given.hi):g} m is less than the message's hard-body "
        f"radius of {float(1000 * stated):g} m, so this understates the risk of a collision"
    ]


def require_conjunction(message: Message, file_name: str) -> None:
    if message.kind != "CDM":
        raise InputError(
            f"holds orbits ({message.kind}) but no claim to prove: name it in a problem file, with "
            f'file = "{file_name}" under [[satellite]] and an epoch at the top'
        )
    first, second = message.objects
    if inertial_state(first)[0] != inertial_state(second)[0]:
        raise InputError(
            f"object 1 is in the frame {first.frame} and object 2 in {second.frame}: "
            "a conjunction data message must give both in the same REF_FRAME"
        )


def _uncertainty(body: ObjectState, sigma: Quantity) -> tuple[dict[str, Any], list[str]]:
    try:
        covariances, warnings = ellipsoids(body)
    except InputError as error:
        if sigma.hi > 0:
            raise InputError(f"{error}; --sigma 0 proves the stated states alone") from None
        return {}, [f"{error}; at sigma 0 it is not needed"]
    return {**covariances, "sigma": sigma}, warnings


def satellite_of(
    body: ObjectState, file_name: str, uncertainty: dict[str, Any], acceleration: Any
) -> Satellite:
    frame, r, v = inertial_state(body)
    return Satellite(
        body.name,
        position=exact_vector(r, "km"),
        velocity=exact_vector(v, "km/s"),
        unmodelled_acceleration=acceleration,
        source=f"CDM {file_name}, {provenance(body, frame)}",
        **uncertainty,
    )


def contradictions(message: Message) -> list[str]:
    """MISS_DISTANCE is only compared with the states: it is never a bound."""
    stated = message.miss_distance
    if stated is None:
        return []
    first, second = message.objects
    r, v = subtract(second.position, first.position), subtract(second.velocity, first.velocity)
    closest_at = -dot(r, v) / dot(v, v) if any(v) else 0
    closest = combine(1, r, max(-_TCA_SLACK_S, min(closest_at, _TCA_SLACK_S)), v)
    slack = _MISS_SLACK_KM + _MISS_SLACK_SHARE * abs(stated)
    least, most = max(stated - slack, Fraction(0)), stated + slack
    if dot(closest, closest) <= most**2 and least**2 <= dot(r, r):
        return []
    return [
        f"the states contradict MISS_DISTANCE: they are {_metres(dot(r, r))} apart at TCA, not "
        f"{_metres(stated**2)}; the verdict is about the states"
    ]


def _metres(km_squared: Fraction) -> str:
    return f"{1000 * (Decimal(km_squared.numerator) / km_squared.denominator).sqrt():,.1f} m"
