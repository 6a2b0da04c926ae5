"""Satellites from files and typed ones, brought to one epoch and one frame."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.files.toml_tables import Table
from interval_orbits.base.quantities.error_wording import place, quoted
from interval_orbits.base.quantities.fields import require_text, store
from interval_orbits.encounter import satellite_file as files
from interval_orbits.encounter.burn import read_burns
from interval_orbits.encounter.ephemeris.samples import Ephemeris
from interval_orbits.encounter.messages.catalogue import Catalogue
from interval_orbits.encounter.messages.claim_dates import READ_AT, Clock
from interval_orbits.encounter.messages.element_sets.claim_on_sgp4 import sgp4_warnings
from interval_orbits.encounter.messages.orbit_data import Epoch
from interval_orbits.encounter.messages.pole import pole_warnings
from interval_orbits.encounter.satellite import Satellite

if TYPE_CHECKING:
    from interval_orbits.encounter.ephemeris.from_file import Followed, Opened

FILE_KEYS = ("file", "object")


def clock_of(satellites: Sequence[Satellite], date: object) -> Clock:
    """A satellite that has been read from its file cannot move to another date."""
    if date is None:
        return Clock(None)
    epoch = files.read_epoch(date)
    for number, satellite in enumerate(satellites, 1):
        if (own := getattr(satellite, READ_AT, epoch)) != epoch:
            raise InputError(
                f"satellite {number} was read from its file for the epoch {own.text}, not "
                f"{epoch.text}: make a new Satellite that names the file"
            )
    return Clock(epoch)


def with_timed_burns(satellites: Sequence[Satellite], clock: Clock) -> tuple[Satellite, ...]:
    """The satellites, with the dates of their burns counted from time 0."""
    timed = []
    for number, satellite in enumerate(satellites, 1):
        if (burns := clock.burns(satellite.burns, number)) != satellite.burns:
            satellite = copy(satellite)  # Unlike `replace`, this keeps the epoch it was read for.
            store(satellite, {"burns": read_burns(burns, satellite.name)})
        timed.append(satellite)
    return tuple(timed)


def dated_problem(tables: list[Table], date: object, folder: Path, claim: Any) -> Any:
    """`claim` about the satellites that have these keys."""
    epoch = None if date is None else files.read_epoch(date)
    origins: list[files.Origin | None] = [None, None]
    opened: dict[Path, Catalogue] = {}
    for index, given in enumerate(tables):
        if "file" in given:
            with place(f"satellite {index + 1}:"):
                origins[index] = files.read_origin(
                    given["file"], given.get("object"), folder, epoch, opened
                )
    paths = _paths(tables, folder, epoch, claim)
    assert epoch is not None  # Without one, a file has been refused.
    frame = files.common_frame(origins)
    if paths:
        from interval_orbits.encounter.ephemeris.from_file import follower, frame_for

        frame = frame if any(origins) else frame_for([*paths.values()], epoch)
    window = None if claim.during == "forever" else claim.window
    satellites, warnings = [], []
    for number, (given, origin) in enumerate(zip(tables, origins, strict=True), start=1):
        if number in paths:
            with place(f"satellite {number}:"):
                satellite, remarks = follower(paths[number], given, frame, paths.get(3 - number))
        elif origin is None:
            with place(f"satellite {number}:"):
                satellite = Satellite(**given)
            remarks = [f"its orbit is taken to be in {frame}"] if any(origins) or paths else []
        else:
            others = {key: value for key, value in given.items() if key not in FILE_KEYS}
            with place(f"satellite {number}: file = {quoted(given['file'])}:"):
                satellite, remarks = files.satellite_from(
                    origin, others, epoch, frame, window, claim.mu, claim.gravity
                )
        if origin or number in paths:
            store(satellite, {READ_AT: epoch})
        satellites.append(satellite)
        warnings += [f"satellite {number} ({quoted(satellite.name)}): {text}" for text in remarks]
    problem = replace(claim, satellites=satellites, epoch=epoch.text)
    if any(origins) or len(paths) == 1:
        warnings += pole_warnings(problem, frame, epoch)
    sets = [origin.elements if origin else None for origin in origins]
    return replace(problem, warnings=tuple(warnings + sgp4_warnings(problem, sets, epoch)))


def _paths(
    tables: list[Table], folder: Path, epoch: Epoch | None, claim: Any
) -> "dict[int, Followed]":
    """The path of each satellite that has `ephemeris`, by its number."""
    paths = {}
    opened: Opened = {}
    for number, given in enumerate(tables, start=1):
        if isinstance(given.get("ephemeris"), Ephemeris | None):
            continue
        from interval_orbits.encounter.ephemeris.from_file import read_followed, with_aims

        with place(f"satellite {number}:"):
            require_text(given["ephemeris"], "ephemeris")
            if claim.during == "forever":
                raise InputError('during = "forever" cannot take ephemeris: give a range of times')
            dated = files.require_epoch(epoch, "ephemeris")
            window = with_aims(claim.window, tables[2 - number].get("burns", ()))
            aims = (window.lo, window.hi) != (claim.window.lo, claim.window.hi)
            where = f"ephemeris = {quoted(given['ephemeris'])}:"
            with place(where + " with the times at which burns aim at it," * aims):
                paths[number] = read_followed(given, folder, dated, window, opened)
    return paths
