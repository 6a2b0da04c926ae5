"""SGP4 mean elements, and the TEME states that the sgp4 library computes from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import radians, tau
from typing import Any, NamedTuple

from interval_orbits.base.errors import InputError
from interval_orbits.encounter.messages.element_sets.decay import first_fault
from interval_orbits.encounter.messages.orbit_data import (
    DAY,
    Epoch,
    ObjectState,
    Vector,
    calendar_text,
)

# SGP4 counts days from 1949-12-31.
DAYS_TO_2000 = 18263
_OTHER_THEORIES: dict[Fraction | int, str] = {
    1: " (SGP)",
    4: " (SGP4-XP)",
    5: " (SDP8)",
    6: " (special perturbations)",
}
# These types name SGP4 or its deep-space half, but not for every sender.
_OTHER_MEANINGS: dict[Fraction | int, str] = {2: "Brouwer's mean motion", 3: "the theory PPT3"}


class Floats(NamedTuple):
    """An element set as the sgp4 library takes it, in radians and minutes."""

    day: int  # The epoch is `day + part`, in SGP4's count.
    part: float
    bstar: float
    eccentricity: float
    perigee: float
    inclination: float
    mean_anomaly: float
    mean_motion: float
    node: float


@dataclass(frozen=True)
class MeanElements:
    """Angles are in degrees, the mean motion in revolutions a day, and B* in 1 / Earth radii.

    The derivatives of the mean motion are left out, because SGP4 does not use them.
    """

    epoch: Epoch
    mean_motion: Fraction
    eccentricity: Fraction
    inclination: Fraction
    node: Fraction
    perigee: Fraction
    mean_anomaly: Fraction
    bstar: Fraction

    def __call__(self, epoch: Epoch) -> tuple[Vector, Vector]:
        """The state at `epoch`, as the shortest decimals that name SGP4's floats."""
        minutes = self.minutes_to(epoch)
        if fault := first_fault(self.satellite(), minutes):
            when = calendar_text(self.epoch.seconds + Fraction(fault.minutes) * 60)
            raise InputError(
                f"the elements of {self.epoch.text} give no state at {epoch.text}: "
                f"at {when}, {fault.cause}"
            )
        _, r, v = self.satellite().sgp4_tsince(minutes)
        return _decimals(r), _decimals(v)

    def minutes_to(self, epoch: Epoch) -> float:
        if epoch.time_system != "UTC":
            raise InputError(f"SGP4 needs a time in UTC, not in {epoch.time_system}")
        return float((epoch.seconds - self.epoch.seconds) / 60)

    def satellite(self) -> Any:
        """A new Satrec of the sgp4 library."""
        return satellite_of(self.floats())

    def floats(self) -> Floats:
        day, part = divmod(DAYS_TO_2000 + self.epoch.seconds / DAY, 1)
        return Floats(
            day,
            float(part),
            float(self.bstar),
            float(self.eccentricity),
            radians(self.perigee),
            radians(self.inclination),
            radians(self.mean_anomaly),
            float(self.mean_motion / 1440) * tau,
            radians(self.node),
        )


def satellite_of(floats: Sequence[float]) -> Any:
    """A new Satrec from the values of a Floats."""
    import sgp4.api

    day, part, bstar, *elements = floats
    satellite = sgp4.api.Satrec()
    # The catalogue's elements are fitted with the constants of WGS 72.
    satellite.sgp4init(sgp4.api.WGS72, "i", 0, day + part, bstar, 0.0, 0.0, *elements)
    return satellite


def ephemeris_type_notes(number: Fraction | int) -> list[str]:
    """Refuse the elements of another theory."""
    if number in _OTHER_MEANINGS:
        return [
            f"ephemeris type {number} is read like type 0, as the sgp4 library does; "
            f"some senders mean {_OTHER_MEANINGS[number]} by it"
        ]
    if number != 0:
        raise InputError(
            f"the ephemeris type is {number}{_OTHER_THEORIES.get(number, '')}: "
            "only SGP4's elements, of type 0, 2 or 3, are read"
        )
    return []


def element_state(elements: MeanElements, name: str, identifiers: tuple[str, ...]) -> ObjectState:
    """The object at the epoch of its elements."""
    if elements.mean_motion <= 0:
        raise InputError("the mean motion must be positive")
    if not 0 <= elements.eccentricity < 1:
        raise InputError("the eccentricity must be at least 0 and below 1")
    if not 0 <= elements.inclination <= 180:
        raise InputError("the inclination must be from 0 to 180 degrees")
    if max(map(abs, (elements.node, elements.perigee, elements.mean_anomaly))) > 360:
        raise InputError(
            "the node, argument of perigee and mean anomaly must be within 360 degrees"
        )
    epoch = elements.epoch
    r, v = elements(epoch)
    return ObjectState(name, identifiers, epoch, "TEME", "EARTH", r, v, sgp4=elements)


def _decimals(floats: tuple[float, float, float]) -> Vector:
    x, y, z = (Fraction(repr(component)) for component in floats)
    return x, y, z
