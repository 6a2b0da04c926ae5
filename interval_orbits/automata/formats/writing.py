"""Models for other checkers. The suffix of the file picks the format."""

from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

from interval_orbits.automata.formats.hytech.writer import hytech_text, require_rectangular
from interval_orbits.automata.formats.phaver.writer import phaver_text
from interval_orbits.automata.formats.rounding import Precision, rounded
from interval_orbits.automata.formats.spaceex.writer import spaceex_texts
from interval_orbits.automata.formats.table.cells import Units, table_text
from interval_orbits.automata.model.automaton import Network
from interval_orbits.base.errors import InputError
from interval_orbits.base.files.atomic_write import replacing
from interval_orbits.base.files.read_text import MEGABYTE

MAX_MEGABYTES = 256

_FINE = Precision(digits=17, places=340, grain=Fraction(1, 10**12))  # All that a double holds.
# HyTech computes in 32-bit integers.
_COARSE = Precision(digits=6, places=9, grain=Fraction(1, 10**4), largest=2**31 - 1)
_PRECISIONS = {".xml": _FINE, ".pha": _FINE, ".hy": _COARSE}


def model_paths(path: Path) -> list[Path]:
    """The files that `write_model` writes."""
    return [path, path.with_suffix(".cfg")] if _suffix(path) == ".xml" else [path]


def grain(path: Path) -> Fraction:
    """Edges of cells that are multiples of this are short enough for the format."""
    return _PRECISIONS[_suffix(path)].grain


def for_format(network: Network, path: Path) -> Network:
    """The network exactly as the file will hold it, but for the spelling of names."""
    suffix = _suffix(path)
    for automaton in network.automata:
        if not automaton.locations:
            raise InputError(f"the automaton {automaton.name!r} has no location")
        if any(location.rates for location in automaton.locations):
            raise InputError(f"the automaton {automaton.name!r} must be hybridized first")
    if suffix == ".hy":
        require_rectangular(network)
    return rounded(network, _PRECISIONS[suffix])


def require_spelling(path: Path, equations: bool) -> None:
    if equations and _suffix(path) != ".xml":
        raise InputError(f"{path}: only SpaceEx has rates as equations: write a .xml file")


def write_model(network: Network, path: Path, *, equations: bool = False) -> list[Path]:
    """Write `for_format(network, path)`, whole or not at all, and return the files."""
    require_spelling(path, equations)
    network = for_format(network, path)
    paths = model_paths(path)
    if _suffix(path) == ".xml":
        model, configuration = spaceex_texts(network, equations)
        with replacing(path) as first:
            _write(model, first)
            with replacing(paths[1]) as second:
                _write(configuration, second)
    else:
        with replacing(path) as scratch:
            _write(
                hytech_text(network) if _suffix(path) == ".hy" else phaver_text(network), scratch
            )
    return paths


def write_table(network: Network, path: Path, units: Units = ()) -> list[Path]:
    """Write the cells and rates, exactly, as CSV. Transitions and initial sets are left out."""
    with replacing(path) as scratch:
        _write(table_text(network, units), scratch, "utf-8")
    return [path]


def _suffix(path: Path) -> str:
    if path.suffix.lower() not in _PRECISIONS:
        raise InputError(
            f"{path}: the name of a model must end in .xml (SpaceEx), .pha (PHAVer) or .hy (HyTech)"
        )
    return path.suffix.lower()


def _write(pieces: Iterable[str], path: Path, encoding: str = "ascii") -> None:
    room = MAX_MEGABYTES * MEGABYTE
    with open(path, "w", encoding=encoding, newline="\n") as file:
        for piece in pieces:
            room -= file.write(piece)
            if room < 0:
                raise InputError(
                    f"the model would be larger than the limit of {MAX_MEGABYTES} MB: "
                    "use larger cells, or one automaton for each satellite"
                )
