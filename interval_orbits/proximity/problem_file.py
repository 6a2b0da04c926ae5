"""The tables of a problem file about proximity operations."""

from pathlib import Path

from interval_orbits.base.files.toml_tables import Table
from interval_orbits.base.quantities.fields import check_keys
from interval_orbits.proximity.problem import Proximity

_FIELDS = {"mode": "modes", "transition": "transitions", "claim": "claims"}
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


def read(table: Table, folder: Path) -> Proximity:
    check_keys(
        table,
        required=("dynamics", "mass", "horizon", "units", "initial", "mode", "claim"),
        optional=_OPTIONAL,
    )
    return Proximity(**{_FIELDS.get(key, key): table[key] for key in table if key != "kind"})
