"""Satellites whose states a problem file takes from an OPM, OMM, TLE or CDM."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.files.read_text import read_text
from interval_orbits.base.quantities.dates import utc_text
from interval_orbits.base.quantities.error_wording import place, quoted
from interval_orbits.base.quantities.fields import require_text
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.encounter.covariance import COVARIANCES
from interval_orbits.encounter.messages.catalogue import Catalogue, choose
from interval_orbits.encounter.messages.covariance_frames import in_rtn
from interval_orbits.encounter.messages.default_force import with_default_acceleration
from interval_orbits.encounter.messages.element_sets.mean_elements import MeanElements
from interval_orbits.encounter.messages.ellipsoids import ellipsoids
from interval_orbits.encounter.messages.frames import (
    RTN_NAMES,
    Frame,
    convert,
    doubt,
    exact_vector,
    inertial_state,
    provenance,
)
from interval_orbits.encounter.messages.manoeuvres import flown, with_burns
from interval_orbits.encounter.messages.orbit_data import DAY, Epoch, ObjectState, parse_epoch
from interval_orbits.encounter.messages.reading import MAX_MEGABYTES, parse_catalogue
from interval_orbits.encounter.messages.time_systems import elapsed, tai
from interval_orbits.encounter.satellite import Satellite


@dataclass(frozen=True)
class Origin:
    """An object of a file. An element set's `body` is its SGP4 state at the problem's epoch."""

    label: str
    body: ObjectState
    frame: Frame
    warnings: tuple[str, ...]
    covariance_epoch: Epoch | None = None  # Of an element set's covariance, if that is not time 0.

    @property
    def elements(self) -> MeanElements | None:
        return self.body.sgp4 if isinstance(self.body.sgp4, MeanElements) else None


def read_epoch(value: Any) -> Epoch:
    """The top-level `epoch`: text or a date, in UTC unless it has an offset or a scale."""
    with place("epoch"):
        text = utc_text(value)
    with place("epoch:"):
        epoch = parse_epoch(text)
        if epoch.in_leap_second:
            tai(epoch)  # Refuses a leap second that never was.
        return epoch


def read_origin(
    file: Any, wanted: Any, folder: Path, epoch: Epoch | None, opened: dict[Path, Catalogue]
) -> Origin:
    """`opened` keeps the files that were read, so that each is read once."""
    require_text(file, "file")
    epoch = require_epoch(epoch, "file")
    with place(f"file = {quoted(file)}:"):
        path = path_of(file, folder)
        if path not in opened:
            opened[path] = parse_catalogue(read_text(path, MAX_MEGABYTES))
        catalogue = opened[path]
        body = choose(catalogue, wanted, epoch)
        label = f"{catalogue.kind} {path.name}"
        if len(catalogue.entries) > 1:
            label += f", object {body.name}"
        if body.sgp4 is not None:
            return _by_sgp4(label, body, epoch)
        return Origin(label, body, inertial_state(body)[0], body.notes)


def require_epoch(epoch: Epoch | None, key: str) -> Epoch:
    if epoch is None:
        raise InputError(
            f'{key} needs the date of time 0: put a line such as epoch = "2009-02-10T16:56:00", '
            "in UTC, at the top of the problem file, or give the problem that argument"
        )
    return epoch


def path_of(file: str, folder: Path) -> Path:
    if "\0" in file:
        raise InputError("is not the name of a file")
    return folder / file.replace("\\", "/")  # A problem written on Windows reads anywhere.


def decay_warnings(body: ObjectState, until: Fraction) -> list[str]:
    """Refuse an object that came down before `until`, which is like an Epoch's `seconds`."""
    if body.decay_date is None:
        return []
    decay = f"the file gives {body.decay_date.text} as its DECAY_DATE"
    if until >= body.decay_date.seconds + DAY:
        raise InputError(f"the object has decayed: {decay}")
    return [decay]


def _by_sgp4(label: str, body: ObjectState, epoch: Epoch) -> Origin:
    assert body.sgp4 is not None
    warnings = [*body.notes, *decay_warnings(body, epoch.seconds)]
    age = abs(elapsed(body.epoch, epoch)) / DAY
    warnings.append(
        f"the state is SGP4's, {float(age):.1f} days from the epoch of its elements; the "
        "error of an element set, often kilometres, is not covered"
    )
    label += f", by SGP4 from the elements of {body.epoch.text}"
    r, v = body.sgp4(epoch)
    outdated = body.epoch if age and body.covariance else None
    body = replace(body, epoch=epoch, position=r, velocity=v)
    return Origin(label, body, inertial_state(body)[0], tuple(warnings), outdated)


def common_frame(origins: Sequence[Origin | None]) -> Frame:
    """The frame in which the least is lost. An origin of None is a satellite stated by hand."""
    read = [origin for origin in origins if origin]
    if len(read) == len(origins) and len({origin.frame for origin in read}) == 1:
        return read[0].frame
    best_first = sorted(read, key=lambda origin: origin.body.sgp4 is not None)
    return next((o.frame for o in best_first if not o.frame.earth_fixed), Frame("EME2000"))


def satellite_from(
    origin: Origin,
    given: dict[str, Any],
    epoch: Epoch,
    frame: Frame,
    window: Quantity | None,
    mu: Quantity,
    gravity: str,
) -> tuple[Satellite, list[str]]:
    """The satellite at `epoch` in `frame`, and warnings. `given` are its other fields."""
    body, (_, r, v) = origin.body, inertial_state(origin.body)
    source = f"{origin.label}, {provenance(body, origin.frame)}"
    state = {"position": exact_vector(r, "km"), "velocity": exact_vector(v, "km/s")}
    satellite = Satellite(**{"name": body.name, **state, **given})
    satellite, warnings = _with_covariance(satellite, origin)
    warnings += _unused_keys(origin, mu)
    manoeuvres, left_out = flown(body, epoch, window)
    if seconds := elapsed(body.epoch, epoch):
        satellite = _carried(satellite, body.epoch, seconds, mu, gravity)
        source += f"; carried by {float(seconds):g} s to {epoch.text} UTC"
    if origin.frame != frame:
        satellite = _converted(satellite, origin.frame, frame)
        source += f"; converted to {frame}"
        metres = float(doubt(origin.frame, frame)) * float(sum(x * x for x in r)) ** 0.5 * 1000
        warnings.append(
            f"the state was converted from {origin.frame} to {frame}, and widened by "
            f"{metres:.1f} m for what is not known of the Earth's orientation"
        )
    satellite = with_burns(satellite, manoeuvres, frame, body.frame_epoch, mu, gravity)
    duration = max(-window.lo, window.hi) if window else None
    satellite = with_default_acceleration(satellite, duration, gravity)
    if satellite.source:
        source = f"{satellite.source}; {source}"
    return replace(satellite, source=source), [*origin.warnings, *warnings, *left_out]


def _unused_keys(origin: Origin, mu: Quantity) -> list[str]:
    body, warnings = origin.body, []
    if body.mu is not None and not mu.lo <= body.mu <= mu.hi:
        stated = Quantity(body.mu, body.mu, mu.unit)
        warnings.append(
            f"the file's GM is not used, but the problem's mu, {mu}: to use it, "
            f'put mu = "{stated}" at the top of the problem file'
        )
    if origin.frame.earth_fixed and body.frame_epoch not in (None, body.epoch):
        warnings.append(f"REF_FRAME_EPOCH is not used: {body.frame} turns with the Earth")
    return warnings


def _with_covariance(satellite: Satellite, origin: Origin) -> tuple[Satellite, list[str]]:
    """The file's covariance counts if `sigma` is given, and no covariance beside it."""
    body, outdated = origin.body, origin.covariance_epoch
    if any(getattr(satellite, key) for key in COVARIANCES):
        return satellite, []
    if satellite.sigma is None:
        cure = f"it holds only at {outdated.text}" if outdated else "add sigma = 3 to use it"
        return satellite, [f"the file's covariance is not used: {cure}"] if body.covariance else []
    if satellite.sigma.hi == 0:
        return replace(satellite, sigma=None), []
    with place("sigma is given, but"):
        if outdated:
            raise InputError(
                f"a covariance holds only at its own epoch: set epoch to {outdated.text}"
            )
        covariances, warnings = _ellipsoids(body)
    return replace(satellite, **covariances), warnings


def _ellipsoids(body: ObjectState) -> tuple[dict[str, Any], list[str]]:
    if body.covariance is None or body.covariance_frame in RTN_NAMES:
        return ellipsoids(body)
    # What the rounding of its digits spoilt is mended first: turning the matrix hides them.
    blocks, warnings = ellipsoids(replace(body, covariance_frame="RTN"))
    mended = [list(row) for row in body.covariance]
    for k in range(len(mended)):
        block = blocks["position_covariance" if k < 3 else "velocity_covariance"]
        mended[k][k] = block[k % 3][k % 3]
    turned = in_rtn(replace(body, covariance=tuple(map(tuple, mended))))
    return ellipsoids(turned)[0], warnings


def _carried(
    satellite: Satellite, stated: Epoch, seconds: Fraction, mu: Quantity, gravity: str
) -> Satellite:
    from interval_orbits.encounter.messages.carry_to_epoch import carry

    coasting = with_default_acceleration(replace(satellite, burns=()), abs(seconds), gravity)
    assert coasting.position and coasting.velocity
    state = coasting.position, coasting.velocity
    try:
        if satellite.sigma:
            raise InputError("a covariance holds only at its own epoch")
        position, velocity = carry(state, seconds, coasting, mu, gravity)
    except InputError as error:
        raise InputError(
            f"the state at {stated.text} {stated.time_system} cannot be carried by "
            f"{float(seconds):g} s to the problem's epoch, because {error}: set epoch to the file's"
        ) from None
    return replace(satellite, position=position, velocity=velocity)


def _converted(satellite: Satellite, own: Frame, frame: Frame) -> Satellite:
    if satellite.sigma:
        raise InputError(
            f"a state with a covariance cannot be converted from {own} to {frame}: "
            "give both satellites in one frame"
        )
    assert satellite.position and satellite.velocity
    position, velocity = (convert(x, own, frame) for x in (satellite.position, satellite.velocity))
    return replace(satellite, position=position, velocity=velocity)
