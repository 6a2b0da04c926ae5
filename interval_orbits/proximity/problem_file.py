"""The tables of a problem file about proximity operations."""

from fractions import Fraction
from pathlib import Path

from interval_orbits.base.errors import InputError
from interval_orbits.base.files.toml_tables import Table
from interval_orbits.base.quantities.earth import EARTH_RADIUS
from interval_orbits.base.quantities.fields import check_keys
from interval_orbits.base.quantities.parsing import LENGTH, quantity
from interval_orbits.base.quantities.quantity import number_text
from interval_orbits.proximity.problem import Proximity

_FIELDS = {"mode": "modes", "transition": "transitions", "claim": "claims"}
_ALTITUDES = ("altitude", "orbit_altitude", "height")
_REQUIRED = {
    "dynamics": 'write dynamics = "nonlinear", or "cwh" for the linear equations',
    "mass": 'give the chaser\'s, such as mass = "500 kg"',
    "horizon": 'say how long the claims last, such as horizon = "2 h"',
    "units": 'give those of gains and bare numbers, such as units = { length = "m", time = "s" }',
    "initial": "add a table [initial], with the first mode and the ranges of the state",
    "mode": "add a table [mode.NAME] for each phase of the flight",
    "claim": "add a table [claim.NAME] for each thing to prove",
}
_OPTIONAL = (
    "kind",
    "title",
    "mu",
    "orbit_radius",
    "mean_motion",
    "transition",
    "arrival",
    "disturbance",
    "navigation_error",
)


def _in_place_of_altitude(value: object) -> str:
    try:
        radius = number_text(quantity(value, LENGTH, "altitude").lo + Fraction(repr(EARTH_RADIUS)))
    except InputError:
        return f"give orbit_radius, which is {EARTH_RADIUS} km more about the Earth"
    return f'for an orbit of the Earth, write orbit_radius = "{radius} km"'


def read(table: Table, folder: Path) -> Proximity:
    altitudes = {key: _in_place_of_altitude(table[key]) for key in _ALTITUDES if key in table}
    check_keys(table, required=_REQUIRED, optional=_OPTIONAL, hints=altitudes, if_missing=_REQUIRED)
    return Proximity(**{_FIELDS.get(key, key): table[key] for key in table if key != "kind"})
