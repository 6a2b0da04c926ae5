"""The refusal of `gravity`, `drag` and `ephemeris` by what rests on orbits that never change."""

from collections.abc import Sequence

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.error_wording import quoted
from interval_orbits.encounter.gravity import POINT
from interval_orbits.encounter.problem import Encounter
from interval_orbits.encounter.satellite import Satellite, has_drag


def require_no_ephemeris(satellites: Sequence[Satellite], what: str, other_cure: str = "") -> None:
    for number, satellite in enumerate(satellites, 1):
        if satellite.ephemeris is not None:
            cure = f"{other_cure}, or " if other_cure else ""
            raise InputError(
                f"{what} cannot take the ephemeris of satellite {number} "
                f"({quoted(satellite.name)}): {cure}give its state at time 0"
            )


def require_two_body(problem: Encounter, what: str, other_cure: str = "") -> None:
    """`what` is the subject of the error, such as "distance_set"."""
    require_no_ephemeris(problem.satellites, what, other_cure)
    keys = [] if problem.gravity == POINT else [f'gravity = "{problem.gravity}"']
    keys += [
        f"the drag of satellite {number} ({quoted(satellite.name)})"
        for number, satellite in enumerate(problem.satellites, 1)
        if has_drag(satellite)
    ]
    if keys:
        cure = f"{other_cure}, or " if other_cure else ""
        raise InputError(
            f"{what} is for two-body motion alone, and cannot take {' or '.join(keys)}: "
            f"{cure}leave {'that' if len(keys) == 1 else 'those'} out"
        )


def require_no_early_burn(problem: Encounter, what: str) -> None:
    """An automaton's clock starts at 0, from the stated states."""
    for number, satellite in enumerate(problem.satellites, 1):
        if any(burn.time and burn.time.lo < 0 for burn in satellite.burns):
            raise InputError(
                f"{what} cannot take the burn before time 0 of satellite {number} "
                f"({quoted(satellite.name)}): state the orbits at a time before it"
            )
