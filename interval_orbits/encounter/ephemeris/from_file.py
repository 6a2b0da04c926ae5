"""Satellites that follow the OEM or element set that a problem file names as their `ephemeris`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, cast

import numpy as np

from interval_orbits.base.errors import InputError
from interval_orbits.base.files.read_text import read_text
from interval_orbits.base.quantities.fields import Vector, require_text
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.encounter.burn import Burn
from interval_orbits.encounter.ephemeris.keys import read_error
from interval_orbits.encounter.ephemeris.oem import OemObject, oem_objects
from interval_orbits.encounter.ephemeris.plausibility import track_warnings
from interval_orbits.encounter.ephemeris.samples import (
    Ephemeris,
    Segment,
    first_gap,
    require_few_samples,
)
from interval_orbits.encounter.ephemeris.sgp4_sampling import STALE_DAYS
from interval_orbits.encounter.ephemeris.sgp4_track import sgp4_track
from interval_orbits.encounter.ephemeris.tracks import Track, length_text, moment
from interval_orbits.encounter.messages.catalogue import Catalogue, choose, chosen_by_name
from interval_orbits.encounter.messages.element_sets.mean_elements import MeanElements
from interval_orbits.encounter.messages.frames import Frame, frame_named
from interval_orbits.encounter.messages.orbit_data import DAY, Epoch
from interval_orbits.encounter.messages.reading import MAX_MEGABYTES, is_message, parse_catalogue
from interval_orbits.encounter.messages.syntax.oem_segments import is_oem
from interval_orbits.encounter.satellite import Satellite
from interval_orbits.encounter.satellite_file import decay_warnings, path_of

# Computed samples are rounded to these parts of a km and of a km/s, and a widened error up to a mm.
_POSITION_GRID, _VELOCITY_GRID, _ERROR_GRID = 10**9, 10**12, 10**6
_EME2000 = Frame("EME2000")

Opened = dict[Path, Catalogue | list[OemObject]]


@dataclass(frozen=True)
class Followed:
    """An object's path over the claim, in the frames of its file."""

    name: str
    label: str
    tracks: list[Track]
    warnings: list[str]
    usual_error: str  # What to expect where `error` is not given.


def with_aims(window: Quantity, burns: Sequence[Burn]) -> Quantity:
    """The window, stretched to the stated times at which the other satellite's burns aim."""
    times = [window.lo, window.hi]
    for burn in burns:
        if burn.time is not None and (burn.lambert is not None or burn.match_velocity):
            parts = [x for x in (burn.time, burn.lambert) if x is not None]
            times.append(sum((x.lo + x.hi for x in parts), Fraction(0)) / 2)
    return Quantity(min(times), max(times), "s")


def read_followed(
    given: dict[str, Any], folder: Path, epoch: Epoch, window: Quantity, opened: Opened
) -> Followed:
    """`given` has the satellite's keys. `opened` keeps the files that were read."""
    path = path_of(given["ephemeris"], folder)
    if path not in opened:
        text = read_text(path, MAX_MEGABYTES)
        if text.strip() and not is_message(text):
            raise InputError("is not an OEM, OMM or element set")
        opened[path] = oem_objects(text) if is_oem(text) else parse_catalogue(text)
    contents, wanted = opened[path], given.get("object")
    if isinstance(contents, Catalogue):
        return _of_element_set(contents, wanted, path.name, epoch, window)
    body = cast(OemObject, chosen_by_name(cast(Any, contents), wanted))
    tracks, notes = body.tracks(epoch)
    _require_held(tracks, window, epoch)
    lo, hi = window.lo, window.hi
    tracks = [x.around(lo, hi) for x in tracks if x.first <= hi and lo <= x.last]
    require_few_samples(sum(len(track.times) for track in tracks))
    notes += track_warnings([x.turned(_EME2000) if x.frame.earth_fixed else x for x in tracks])
    label = f"OEM {path.name}" + (f", object {body.name}" if len(contents) > 1 else "")
    return Followed(body.name, label, tracks, notes, "no ephemeris is exact")


def _of_element_set(
    catalogue: Catalogue, wanted: Any, file: str, epoch: Epoch, window: Quantity
) -> Followed:
    body = choose(catalogue, wanted, epoch) if catalogue.kind in ("TLE", "OMM") else None
    if body is None or not isinstance(body.sgp4, MeanElements):
        raise InputError(f"this {catalogue.kind} gives a state and no path: name it as file")
    notes = [*body.notes, *decay_warnings(body, epoch.seconds + window.hi)]
    track, strays = sgp4_track(body.sgp4, epoch, window.lo, window.hi)
    age = max(abs(epoch.seconds + t - body.epoch.seconds) for t in (window.lo, window.hi)) / DAY
    if age > STALE_DAYS:
        notes.append(
            f"the element set is stale: the claim reaches {float(age):.1f} days from its epoch, "
            f"{body.epoch.text}, so the object may be very far from this path"
        )
    label = f"{catalogue.kind} {file}"
    label += f", object {body.name}" if len(catalogue.entries) > 1 else ""
    label += f", SGP4 of the elements of {body.epoch.text} every {np.diff(track.times)[0]:g} s"
    usual = (
        "an element set is often off by a kilometre at its epoch, and by some more for each day "
        f"from it, mostly along the track; the claim reaches {float(age):.1f} days from it"
    )
    return Followed(body.name, label, [track], notes + strays, usual)


def _require_held(tracks: Sequence[Track], window: Quantity, epoch: Epoch) -> None:
    spans = [(track.first, track.last) for track in tracks]
    if (gap := first_gap(spans, window.lo, window.hi)) is None:
        return
    first, last = min(spans)[0], max(span[1] for span in spans)
    if first <= window.lo and window.hi <= last:
        start = max(span[1] for span in spans if span[1] <= gap[0])
        end = min(span[0] for span in spans if span[0] > start)
        fault = "into a gap between segments"
    else:
        start, end, fault = first, last, "past the usable span"
    raise InputError(
        f"the claim reaches {fault}, which is from {moment(start, epoch)} to {moment(end, epoch)}: "
        "change the claim's times, or epoch"
    )


def frame_for(paths: Sequence[Followed], epoch: Epoch) -> Frame:
    """The frame in which the least is lost, for two paths, or for one and a typed satellite.

    Two paths may keep a frame of date: at each instant both are on the same axes.
    """
    frames = [track.frame for path in paths for track in path.tracks]
    inertial = [frame for frame in frames if not frame.earth_fixed]
    if len(paths) == 2 and len(set(frames)) == 1 and inertial:
        return frames[0]
    frozen = [frame_named(frame.name, epoch, frame.date) for frame in inertial]
    return next((frame for frame in inertial if frame in frozen), [*frozen, _EME2000][0])


def follower(
    path: Followed, given: dict[str, Any], frame: Frame, other: Followed | None
) -> tuple[Satellite, list[str]]:
    """The satellite in `frame`, and warnings. `other` is the other satellite's path, if any."""
    error, warnings = read_error(given.get("error")), list(path.warnings)
    if "error" not in given:
        warnings.append(
            f"no error is stated, so the result is about the path alone: {path.usual_error}"
        )
    source = f"{path.label}; time 0 is {path.tracks[0].epoch.text} UTC; in {_named(frame)}"
    if turned := dict.fromkeys(_named(x.frame) for x in path.tracks if x.frame != frame):
        source += f", turned from {' and '.join(turned)}"
        note = f"each sample was turned from {' and '.join(turned)} to {frame}"
        if margin := _margin(path, frame, other):
            error = _widened(error, margin)
            source += f", with error widened by {length_text(margin)}"
            warnings.append(
                f"{note}, and error was widened by {length_text(margin)} for what is not known of "
                "the Earth's orientation"
            )
        elif any(track.frame.earth_fixed for track in path.tracks):
            warnings.append(f"{note}, as the other satellite's were")
    if "source" in given:
        require_text(given["source"], "source")
        source = f"{given['source']}; {source}"
    ephemeris = Ephemeris(tuple(_segment(track, frame) for track in path.tracks))
    name = given.get("name", path.name)
    return Satellite(name, ephemeris=ephemeris, error=error, source=source), warnings


def _named(frame: Frame) -> str:
    return f"{frame} of date" if frame.date is None and frame.of_date else str(frame)


def _margin(path: Followed, frame: Frame, other: Followed | None) -> float:
    """How far, in km, turning the samples may have moved them against the other satellite."""
    if other and len({track.frame for track in (*path.tracks, *other.tracks)}) == 1:
        return 0.0  # Both are turned alike.
    return max(track.doubt_in(frame) for track in path.tracks)


def _widened(error: Vector | None, margin: float) -> Vector:
    """An ellipsoid around all points within `margin` of another.

    For any p > 0, (x + y)^2 <= (1 + 1/p) x^2 + (1 + p) y^2. That bounds the sum of the supports.
    """
    axes = [float(min(axis.hi, Fraction(10**30))) for axis in error] if error else [0.0] * 3
    if p := math.hypot(*axes) / math.sqrt(3) / margin:
        axes = [math.sqrt((1 + 1 / p) * axis**2 + (1 + p) * margin**2) for axis in axes]
    else:
        axes = [margin] * 3
    ends = [Fraction(math.ceil(axis * (1 + 1e-12) * _ERROR_GRID), _ERROR_GRID) for axis in axes]
    radial, transverse, normal = (Quantity(end, end, "km") for end in ends)
    return radial, transverse, normal


def _segment(track: Track, frame: Frame) -> Segment:
    """Exactly the file's numbers, unless they were turned or computed."""
    rows = track.rows or ()
    times = [row.time(track.epoch) for row in rows] or track.times.tolist()
    states = [row.state() for row in rows]
    r: Any = [state[:3] for state in states]
    v: Any = [state[3:] for state in states]
    if not rows or track.frame != frame:
        turned = track.turned(frame)
        r = _rounded(turned.positions, _POSITION_GRID)
        v = _rounded(turned.velocities, _VELOCITY_GRID) if track.method == "hermite" else None
    segment = Segment(tuple(times), r, v, track.method, track.points, track.first, track.last)
    return segment.cut(track.first, track.last)


def _rounded(vectors: Any, grid: int) -> list[list[Fraction]]:
    return [[Fraction(round(x * grid), grid) for x in row] for row in vectors.tolist()]
