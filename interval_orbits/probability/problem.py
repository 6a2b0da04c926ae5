"""Two satellites with Gaussian errors, and a limit on the probability that they collide."""

from copy import copy
from dataclasses import dataclass, field
from typing import Any, ClassVar

from interval_orbits.base.errors import InputError
from interval_orbits.base.problem import Problem
from interval_orbits.base.quantities.earth import EARTH_MU
from interval_orbits.base.quantities.error_wording import place, quoted
from interval_orbits.base.quantities.fields import (
    read_one,
    read_one_positive,
    read_positive,
    refusal,
    require_text,
    store,
    store_native,
)
from interval_orbits.base.quantities.parsing import (
    ACCELERATION,
    GRAVITATIONAL_PARAMETER,
    LENGTH,
    NUMBER,
    quantity,
)
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.encounter.covariance import marginal
from interval_orbits.encounter.gravity import POINT, read_gravity
from interval_orbits.encounter.problem import (
    STAND_INS,
    Conjunction,
    Satellite,
    read_dated,
    read_pair,
)
from interval_orbits.encounter.satellite import is_unread

CLAIM_KEYS = ("radius", "probability_below")
INSTANT: dict[str, Any] = {"farther_than": "0 km", "during": "0 s"}
NO_EPHEMERIS = "a probability cannot take ephemeris: give a state with its covariance"


@dataclass(frozen=True)
class Probability(Problem):
    """The claim that the probability of a collision is below a limit.

    The probability is that of a short encounter near time 0, in the encounter plane. Burns are at
    negative times, and the claim is for every burn in their ranges. A burn moves a satellite's
    mean and leaves its covariance as stated.

    Args:
        satellites: Two satellites, each with an exact state and its covariance, or with a `file`
            that has them. A `sigma` has no meaning here, and is dropped.
        radius: The hard-body radius of the two together.
        probability_below: The limit, such as 1e-4.
        mu: The gravitational parameter. It is the Earth's by default.
        title: A line that heads the report.
        gravity: "point" for two-body motion, "J2" for the oblate Earth, or "J4" for J2 to J4.
        warnings: Remarks that `prove` repeats. Those about the satellites' files are added.
        epoch: The date of time 0, in UTC unless it has a zone or a scale. It is needed if a
            satellite names a file.

    Example:
        >>> pair = load("leo-message.cdm").satellites
        >>> prove(Probability(pair, radius="20 m", probability_below=0.5)).verdict
        'safe'
    """

    kind: ClassVar[str] = "probability"
    unordered: ClassVar[str] = "satellites"

    satellites: tuple[Satellite, Satellite]
    radius: Quantity
    probability_below: Quantity
    mu: Quantity = EARTH_MU
    gravity: str = POINT
    title: str = ""
    warnings: tuple[str, ...] = field(default=(), repr=False, compare=False, kw_only=True)
    epoch: Any = field(default=None, repr=False, compare=False, kw_only=True)

    def __post_init__(self) -> None:
        store_native(self)
        require_text(self.title, "title")
        store(self, {"satellites": _whole_gaussians(read_pair(self.satellites))})
        store(self, read_dated(self, self._at_time_0))
        radius = read_one_positive(self.radius, LENGTH, "radius")
        limit = read_one(self.probability_below, NUMBER, "probability_below")
        if not 0 < limit.lo <= 1:
            reason = "must be above 0 and at most 1, such as 1e-4"
            raise refusal("probability_below", self.probability_below, reason)
        values = {
            "satellites": tuple(map(_admitted, (1, 2), read_pair(self.satellites))),
            "radius": radius,
            "probability_below": limit,
            "mu": read_positive(self.mu, GRAVITATIONAL_PARAMETER, "mu"),
        }
        store(self, values)
        store(self, {"gravity": read_gravity(self.gravity, self.mu)})

    def _at_time_0(self) -> Conjunction:
        return Conjunction(STAND_INS, **INSTANT, mu=self.mu, gravity=self.gravity)


def _whole_gaussians(pair: tuple[Satellite, ...]) -> tuple[Satellite, ...]:
    """Files are read as for a conjunction, which needs `sigma` and gives them a default force."""
    if not any(map(is_unread, pair)):
        return pair
    if any(x.ephemeris is not None for x in pair):
        raise InputError(NO_EPHEMERIS)
    copies = tuple(map(copy, pair))
    for x in copies:
        force = x.unmodelled_acceleration or quantity(0, ACCELERATION, "force")
        store(x, {"sigma": quantity(1, NUMBER, "sigma"), "unmodelled_acceleration": force})
    return copies


def _admitted(number: int, satellite: Satellite) -> Satellite:
    with place(f"satellite {number} ({quoted(satellite.name)}):"):
        if satellite.ephemeris is not None:
            raise InputError(NO_EPHEMERIS)
        if marginal(satellite, "position") is None:
            raise InputError(
                "a probability needs a position, a velocity and a position_covariance or "
                "state_covariance; if the position is known exactly, give a covariance of zeros"
            )
        for count, burn in enumerate(satellite.burns, 1):
            if burn.time is None or burn.time.hi >= 0 or burn.delta_v is None:
                raise InputError(
                    f"burn {count} needs a delta_v and a time before the encounter at time 0, "
                    'such as "-50 min"'
                )
    force, plain = satellite.unmodelled_acceleration, copy(satellite)
    store(plain, {"sigma": None, "unmodelled_acceleration": force if force and force.hi else None})
    return plain
