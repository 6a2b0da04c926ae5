"""The hints with which the checker establishes the planned burns for itself."""

from flint import arb, ctx

from interval_orbits.base.deadline import paced
from interval_orbits.encounter.flight.legs import Leg
from interval_orbits.encounter.flight.planned_burns import (
    Aim,
    burn_name,
    nominal_flights,
    precision,
)
from interval_orbits.encounter.problem import Encounter
from interval_orbits.encounter.prover.float_hints import burn_hints, lead_at
from interval_orbits.orbits.vectors import Vector, cross, dot, norm, scale, subtract

BITS_PER_BURN = 56  # By which a bracket must be wider than the errors of each burn before it.
NEARLY_OPPOSITE = 1e-12  # Radians.


def plan_hints(problem: Encounter) -> list[list[list[str]]] | None:
    """For each satellite and burn: the hint for its moment, then those for what it aims at."""
    if all(burn.delta_v for satellite in problem.satellites for burn in satellite.burns):
        return None
    bits, hints = precision(problem) - 64, []  # The checker's precision.
    with ctx.workprec(precision(problem)):
        for flight in nominal_flights(problem):
            rows = [[at] for at in burn_hints(flight.flight(), flight.legs, flight.values)]
            for number, aim in paced(flight.aims.items()):
                rows[number - 1].append(lead_at(aim.leg.orbit, aim.leg.angle_at(aim.time)))
                if aim.departure is not None:
                    across = _across(flight.legs[number], aim)
                    width = arb(2) ** min(BITS_PER_BURN * aim.rank - bits, -64)
                    rows[number - 1] += [across - width, across + width]
            hints.append([[_text(arb(x), bits) for x in row] for row in rows])
    return hints


def nearly_opposite(problem: Encounter) -> str | None:
    """Why a plan was not verified, if rounding blurs the plane of one of its transfers."""
    with ctx.workprec(precision(problem)):
        for index, flight in enumerate(nominal_flights(problem)):
            for number, aim in flight.aims.items():
                start, end = _ends(flight.legs[number], aim)
                off_line = norm(cross(start, end))
                if aim.departure and 0 < off_line < -dot(start, end) * NEARLY_OPPOSITE:
                    return (
                        f"{burn_name(problem, index, number)} aims so nearly at the opposite "
                        "point that the plane of its transfer cannot be verified: change the "
                        "time of flight a little"
                    )
    return None


def _ends(after: Leg, aim: Aim) -> tuple[Vector, Vector]:
    """Where the burn is made, and the point that it aims at."""
    return (
        after.orbit.position(after.orbit.angle),
        aim.leg.orbit.position(aim.leg.angle_at(aim.time)),
    )


def _across(after: Leg, aim: Aim) -> arb:
    """The part of the planned transfer's eccentricity vector that is square to its chord."""
    assert aim.departure is not None
    start, end = _ends(after, aim)
    momentum = cross(start, aim.departure)
    e = subtract(
        scale(1 / after.orbit.mu, cross(aim.departure, momentum)), scale(1 / norm(start), start)
    )
    sideways = cross(momentum, subtract(end, start))
    return dot(e, sideways) / norm(sideways)


def _text(x: arb, bits: int) -> str:
    """A decimal that is as near to the ball as the checker can tell."""
    places = min(bits * 3 // 10, 1900)
    whole = int((x.mid().fmpq() * 10**places).floor())
    digits = str(abs(whole)).rjust(places + 1, "0")
    return f"{'-' if whole < 0 else ''}{digits[:-places]}.{digits[-places:]}"
