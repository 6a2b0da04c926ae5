"""An orbit that drag makes eccentric, and that a controller makes round again."""

from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

from interval_orbits.base.problem import Problem
from interval_orbits.base.quantities.earth import EARTH_MU
from interval_orbits.base.quantities.fields import (
    read_not_negative,
    read_one,
    read_positive,
    refusal,
    require_text,
    store,
    store_native,
)
from interval_orbits.base.quantities.parsing import (
    GRAVITATIONAL_PARAMETER,
    LENGTH,
    NUMBER,
    SPEED,
    quantity,
)
from interval_orbits.base.quantities.quantity import Quantity

_NO_ERROR = Quantity(Fraction(0), Fraction(0), "km/s")


@dataclass(frozen=True)
class Recircularization(Problem):
    """The claim that a controller keeps an orbit nearly round against drag, for ever.

    The orbit starts circular. Once per orbit the controller burns back to circular speed if the
    worst loss to drag would break the bound. Then drag takes some speed away.

    Args:
        radius: The distance from the centre of the Earth, or a range.
        drag_per_orbit: The range of the speed that is lost in one orbit.
        max_eccentricity: The bound on the eccentricity.
        burn_error: The most by which a burn misses circular speed, either way.
        mu: The gravitational parameter. It is the Earth's by default.
        title: A line that heads the report.

    Example:
        >>> prove(Recircularization("6700 km", "0 .. 0.2 m/s", max_eccentricity=1e-4)).verdict
        'safe'
    """

    kind: ClassVar[str] = "recircularization"

    radius: Quantity
    drag_per_orbit: Quantity
    max_eccentricity: Quantity
    burn_error: Quantity = _NO_ERROR
    mu: Quantity = EARTH_MU
    title: str = ""

    def __post_init__(self) -> None:
        store_native(self)
        require_text(self.title, "title")
        bound = read_one(self.max_eccentricity, NUMBER, "max_eccentricity")
        if not 0 <= bound.lo < 1:
            reason = "must be at least 0 and less than 1, as the eccentricity of an ellipse is"
            raise refusal("max_eccentricity", self.max_eccentricity, reason)
        if quantity(self.burn_error, SPEED, "burn_error").lo < 0:
            reason = "must not be negative: it is the most by which a burn misses, either way"
            raise refusal("burn_error", self.burn_error, reason)
        values = {
            "radius": read_positive(self.radius, LENGTH, "radius"),
            "drag_per_orbit": read_not_negative(self.drag_per_orbit, SPEED, "drag_per_orbit"),
            "max_eccentricity": bound,
            "burn_error": quantity(self.burn_error, SPEED, "burn_error"),
            "mu": read_positive(self.mu, GRAVITATIONAL_PARAMETER, "mu"),
        }
        store(self, values)
