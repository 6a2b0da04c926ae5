"""The command `example`."""

from argparse import Namespace
from importlib.resources import as_file, files
from importlib.resources.abc import Traversable

from interval_orbits.api.load import read_problem
from interval_orbits.base.errors import InputError
from interval_orbits.base.files.toml_tables import parse_toml
from interval_orbits.base.quantities.error_wording import quoted, suggestion
from interval_orbits.cli import console
from interval_orbits.cli.status import Status

# These formats have no place for a title.
_TITLES = {
    "leo-catalogue.tle": "For screen: 100 made-up element sets in low orbit, dated 2026-03-02",
    "sampled-cells.csv": "For audit: a faulty table of the rates of satellite 1 of fm2012-figure3",
}
_SUFFIXES = (".toml", ".cdm", ".tle", ".csv")


def run(arguments: Namespace) -> Status:
    examples = _bundled()
    if arguments.name is None:
        width = max(map(len, examples))
        console.say(f"{name:{width}}  {_title(entry)}" for name, entry in examples.items())
        return Status.OK
    name = arguments.name.lower()
    if name.endswith(_SUFFIXES):
        name = name.rpartition(".")[0]
    if name not in examples:
        raise InputError(f"there is no example {quoted(name)}{suggestion(name, examples)}")
    console.say(examples[name].read_text(encoding="utf-8").splitlines())
    return Status.OK


def _bundled() -> dict[str, Traversable]:
    """Each bundled file, by name."""
    entries = sorted(files("interval_orbits.examples").iterdir(), key=lambda entry: entry.name)
    return {x.name.rpartition(".")[0]: x for x in entries if x.name.endswith(_SUFFIXES)}


def _title(entry: Traversable) -> str:
    if entry.name in _TITLES:
        return _TITLES[entry.name]
    if entry.name.endswith(".toml"):
        return parse_toml(entry.read_text(encoding="utf-8"))["title"]
    with as_file(entry) as path:
        return read_problem(path).problem.title
