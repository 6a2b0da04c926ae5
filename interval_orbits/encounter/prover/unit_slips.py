"""Warnings of values that are legal, but were probably meant in degrees or in metres."""

from interval_orbits.encounter.flight.arcs import about_the_earth
from interval_orbits.encounter.problem import Encounter, Satellite

HALF_TURN, TURN = 3.15, 6.3  # Radians, with room for a rounded pi.
HILL_RADIUS = 1.5e6  # In km. Beyond it the Sun takes a satellite from the Earth.


def slip_warnings(problem: Encounter, satellite: Satellite, semi_major_axis: float) -> list[str]:
    angles = {key: getattr(satellite, key) for key in ("i", "raan", "argp", "nu", "mean_anomaly")}
    angles |= {f"burn{number}.nu": burn.nu for number, burn in enumerate(satellite.burns, 1)}
    large = [
        f"{key} = {float(x.mid):g} rad"
        for key, x in angles.items()
        if x is not None and x.unit == "rad" and abs(x.mid) > (HALF_TURN if key == "i" else TURN)
    ]
    warnings = []
    if large:
        warnings.append(
            f"the verdict is for {' and '.join(large)}; if degrees were meant, give the unit deg, "
            "for a bare number is in rad"
        )
    if semi_major_axis > HILL_RADIUS and about_the_earth(problem):
        warnings.append(
            f"the verdict is for a = {semi_major_axis:,.0f} km, which is too far for an orbit of "
            "the Earth; if metres were meant, give the unit m, for a bare number is in km"
        )
    return warnings
