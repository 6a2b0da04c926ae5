"""The tables of a problem file about a differential equation."""

from pathlib import Path

from interval_orbits.automata.problem import Flow
from interval_orbits.base.files.toml_tables import Table
from interval_orbits.base.quantities.fields import check_keys


def read(table: Table, folder: Path) -> Flow:
    check_keys(
        table,
        required=("flow",),
        optional=("kind", "title", "mu", "constants", "periodic", "domain", "initial"),
    )
    return Flow(**{key: value for key, value in table.items() if key != "kind"})
