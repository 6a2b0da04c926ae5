"""Warnings of the forces that a long claim on a low orbit leaves out. They decide no verdict."""

import math

from interval_orbits.base.quantities.earth import EARTH_RADIUS
from interval_orbits.base.quantities.error_wording import quoted
from interval_orbits.encounter.flight.arcs import about_the_earth
from interval_orbits.encounter.flight.initial_orbit import approximate, initial_orbit, inputs
from interval_orbits.encounter.gravity import POINT
from interval_orbits.encounter.problem import Encounter
from interval_orbits.encounter.satellite import Satellite, has_drag

BRIEF = 600  # Seconds, beyond which oblateness matters.
LOW_ORBIT = 2000  # Height of the perigee, in km.
FEW_HOURS = 3 * 3600  # Seconds, beyond which drag matters.
ATMOSPHERE = 1000  # Height of the perigee, in km.
ENDLESS = 10**12  # Seconds. A claim for ever is cut down to this.

# In kg/m^3 under a moderate Sun, at 100, 200 ... 1,000 km.
_DENSITIES = (5e-7, 3e-10, 2e-11, 4e-12, 7e-13, 1.5e-13, 4e-14, 1.2e-14, 5e-15, 3e-15)
_DRAG_AREA = 0.022  # In m^2/kg: a drag coefficient of 2.2, and 1 m^2 to 100 kg.
_SPEED = 7600  # In m/s.


def force_warnings(problem: Encounter) -> list[str]:
    """Warn of the largest force that neither the model nor a force bound covers."""
    reach = float(max(-problem.window.lo, problem.window.hi))
    if reach <= BRIEF or not about_the_earth(problem):
        return []
    unbounded = [
        (f"satellite {number} ({quoted(x.name)})", x, _perigee_height(x, problem))
        for number, x in enumerate(problem.satellites, 1)
        if x.ephemeris is None and not (x.unmodelled_acceleration and x.unmodelled_acceleration.lo)
    ]
    if problem.gravity == POINT:
        low = [name for name, _, height in unbounded if height < LOW_ORBIT]
        return [_oblateness(low, reach)] if low else []
    dragged = {name: h for name, x, h in unbounded if h < ATMOSPHERE and not has_drag(x)}
    if reach <= FEW_HOURS or not dragged:
        return []
    return [_drag(list(dragged), min(dragged.values()), reach)]


def _perigee_height(satellite: Satellite, problem: Encounter) -> float:
    own = inputs(satellite, problem.mu)
    orbit = initial_orbit({key: approximate(value) for key, value in own.items()})
    return float(orbit.p / (1 + orbit.e) - EARTH_RADIUS)


def _oblateness(names: list[str], reach: float) -> str:
    cure = "over a range of times" if reach >= ENDLESS else "(for a message, --gravity J2)"
    return (
        f"the verdict is for two-body motion of {' and '.join(names)}, in low orbit and beyond ten "
        "minutes. The Earth's oblateness moves a real satellite about 2 km in that time, and "
        f'1,000 km in a day; gravity = "J2" models it {cure}'
    )


def _drag(names: list[str], height: float, reach: float) -> str:
    """A steady deceleration A moves a satellite 1.5 A t^2 along a round orbit."""
    deceleration = _density(height) * _DRAG_AREA * _SPEED**2 / 2
    shift = 1.5 * deceleration * reach**2 / 1000
    return (
        f"the verdict leaves out the drag on {' and '.join(names)}. At a height of {height:.0f} km "
        f"it is roughly {deceleration:.0e} m/s^2, which moves a satellite on a round orbit about "
        f"{float(f'{shift:.1g}'):,g} km along its track within the claim, or ten times more or "
        "less with its shape and the Sun's activity; give a range as drag under [[satellite]] "
        "(for a message, a bound as --unmodelled-acceleration)"
    )


def _density(height: float) -> float:
    place = max(height / 100 - 1, 0.0)
    row = min(math.floor(place), len(_DENSITIES) - 2)
    below, above = _DENSITIES[row : row + 2]
    return below * math.pow(above / below, place - row)
