"""The encounter plane of the stated states, and the probability in it."""

from dataclasses import dataclass

from flint import arb, arb_mat, ctx

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.error_wording import quoted
from interval_orbits.checker.core.affine import cross, dot, minus
from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.probability.disc import disc_probability
from interval_orbits.checker.probability.plane import NO_SPEED, inertial_covariance, project
from interval_orbits.checker.probability.wording import doubles, enclosure_text
from interval_orbits.encounter.covariance import marginal
from interval_orbits.encounter.problem import Satellite
from interval_orbits.numerics.rationals import as_ball
from interval_orbits.probability.problem import Probability


@dataclass(frozen=True)
class EncounterPlane:
    """The probability of a collision in the plane, as a ball."""

    probability: arb

    @property
    def bounds(self) -> list[float]:
        """The probability between two doubles."""
        with ctx.workprec(PRECISION):
            return doubles(self.probability, self.probability)

    @property
    def text(self) -> str:
        """The probability between two decimals, however small it is."""
        with ctx.workprec(PRECISION):
            return enclosure_text(self.probability, self.probability)


def encounter_plane(problem: Probability) -> EncounterPlane:
    """The plane of the stated states, without their burns. Raises InputError if there is none."""
    with ctx.workprec(PRECISION):
        (r1, v1, c1), (r2, v2, c2) = map(_inertial, problem.satellites)
        first, second = problem.satellites
        if first.velocity == second.velocity:
            raise _no_plane(NO_SPEED)
        try:
            plane = project(minus(r2, r1), minus(v2, v1), c1 + c2)
        except Invalid as error:
            raise _no_plane(str(error)) from None
        radius = as_ball(problem.radius.lo)
        return EncounterPlane(disc_probability(plane.miss, plane.covariance, radius))


def _no_plane(reason: str) -> InputError:
    if reason == NO_SPEED:
        return InputError(
            "the satellites have no relative speed at time 0, so there is no encounter plane and "
            "no probability in it; claim a distance instead"
        )
    return InputError(
        "the sum of the position covariances is singular in the encounter plane, so it gives no "
        "probability; it needs a variance in each direction across the relative velocity"
    )


def _inertial(satellite: Satellite) -> tuple[list[arb], list[arb], arb_mat]:
    rtn = marginal(satellite, "position")
    assert satellite.position and satellite.velocity and rtn
    r, v = ([as_ball(x.lo) for x in part] for part in (satellite.position, satellite.velocity))
    normal = cross(r, v)
    if not dot(normal, normal) > 0:
        raise InputError(
            f"the position and velocity of {quoted(satellite.name)} are zero or parallel, so its "
            "covariance has no RTN axes"
        )
    return r, v, inertial_covariance(arb_mat([[*map(as_ball, row)] for row in rtn]), r, v)
