"""The objects of the files to be screened. What cannot be used is named, with its reason."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from interval_orbits.base.errors import InputError
from interval_orbits.base.files.read_text import FilePath, read_text
from interval_orbits.base.gc_pause import without_collection
from interval_orbits.base.quantities.error_wording import place, quoted
from interval_orbits.encounter.ephemeris.oem import oem_arrays
from interval_orbits.encounter.ephemeris.tracks import Track
from interval_orbits.encounter.messages.catalogue import (
    Entry,
    called,
    catalogue_number,
    identity_of,
    require_name_or_number,
)
from interval_orbits.encounter.messages.element_sets.bulk import UsualSet, read_in_bulk
from interval_orbits.encounter.messages.element_sets.mean_elements import (
    DAYS_TO_2000,
    Floats,
    MeanElements,
)
from interval_orbits.encounter.messages.orbit_data import DAY, Epoch, calendar_text
from interval_orbits.encounter.messages.reading import (
    MAX_MEGABYTES,
    is_message,
    parse_catalogue,
    syntax_of,
)
from interval_orbits.encounter.messages.syntax.oem_segments import is_oem
from interval_orbits.encounter.satellite_file import decay_warnings
from interval_orbits.screening.oem_tracks import beyond_the_kernels
from interval_orbits.screening.request import Request

_NO_NAME = re.compile(r"\d*|(?:TBA|TBD|UNKNOWN)\b.*", re.IGNORECASE)


class Body(NamedTuple):
    """An object as one file gives it: by an element set, by an OEM, or with a fault."""

    name: str
    identifiers: tuple[str, ...]
    file: str
    floats: Floats | None = None
    segments: tuple[Track, ...] | None = None  # Of an OEM, those in the window.
    fault: str = ""
    notes: tuple[str, ...] = ()
    fault_kind: str = "unreadable"

    @property
    def label(self) -> str:
        """Its catalogue number, or else its name."""
        first = identity_of(self.name, self.identifiers)[0]
        return first if first.isdecimal() else self.name


@dataclass(frozen=True)
class Omission:
    """Something of a file that was not screened, or not throughout.

    `kind` is "unreadable", "failed", "partial" or "duplicate". A partial object was screened from
    `screened_from` to `screened_to`, apart from any gap that the reason names.
    """

    object: str
    name: str
    kind: str
    reason: str
    screened_from: str
    screened_to: str
    file: str

    @classmethod
    def of(cls, body: Body, kind: str, reason: str, span: Sequence[str] = ("", "")) -> "Omission":
        return cls(body.label, body.name, kind, reason, span[0], span[1], body.file)


@dataclass(frozen=True)
class Loaded:
    bodies: list[Body]  # One for each object.
    omissions: list[Omission]
    primary: int | None


def load_objects(files: Sequence[FilePath], request: Request, wanted: Any = None) -> Loaded:
    require_name_or_number(wanted)
    with without_collection():
        given = [body for file in files for body in _read(os.fspath(file), request)]
        omissions = [Omission.of(x, x.fault_kind, x.fault) for x in given if x.fault]
        bodies, keys = [], _keys(given)
        rivals = defaultdict(list)
        for key, body in zip(keys, given, strict=True):
            if not body.fault:
                rivals[key].append(body)
        for group in rivals.values():
            bodies.append(group[0] if len(group) == 1 else _one_of(group, request.start, omissions))
        _note_unused_oems(bodies, list(rivals), given, keys)
    if wanted is None:
        return Loaded(bodies, omissions, None)
    key = _key_called(str(wanted), given, keys)
    if key not in rivals:
        body = given[keys.index(key)]
        raise InputError(f"{body.file}: {quoted(str(wanted))} cannot be screened: {body.fault}")
    return Loaded(bodies, omissions, list(rivals).index(key))


def _read(file: str, request: Request) -> list[Body]:
    with place(f"{file}:"):
        text = read_text(file, MAX_MEGABYTES).replace("\n\ufeff", "\n")
        entries: Any
        if is_oem(text):
            return _read_oem(text, file, request)
        if text.strip() and not is_message(text):
            raise InputError("is not an OEM, OMM or element set")
        if syntax_of(text) == "TLE":
            entries = read_in_bulk(text)
        else:
            catalogue = parse_catalogue(text)
            if catalogue.kind in ("CDM", "OPM"):
                raise InputError(
                    f"is of the kind {catalogue.kind}, which gives no path: "
                    "screen takes element sets, OMMs and OEMs"
                )
            entries = catalogue.entries
    return [
        Body(entry.name, entry.identifiers, file, entry.floats)
        if isinstance(entry, UsualSet)
        else _read_entry(entry, file, request)
        for entry in entries
    ]


def _read_entry(entry: Entry, file: str, request: Request) -> Body:
    body = Body(entry.name, entry.identifiers, file)
    try:
        state = entry.read()
    except InputError as fault:
        return body._replace(fault=str(fault))
    assert isinstance(state.sgp4, MeanElements)
    try:
        notes = (*state.notes, *decay_warnings(state, request.start.seconds))
    except InputError as fault:
        return body._replace(fault=str(fault), fault_kind="failed")
    return body._replace(floats=state.sgp4.floats(), notes=notes)


def _read_oem(text: str, file: str, request: Request) -> list[Body]:
    bodies = []
    for each in oem_arrays(text, request.start, "TEME", (0, Fraction(request.end))):
        numbers = filter(None, map(catalogue_number, each.identifiers))
        identifiers = tuple(dict.fromkeys([*numbers, *each.identifiers]))
        fault = each.fault or beyond_the_kernels(each.tracks)
        segments, notes = tuple(each.tracks), tuple(each.warnings)
        bodies.append(Body(each.name, identifiers, file, None, segments, fault, notes))
    return bodies


def _keys(given: Sequence[Body]) -> list[tuple[str, ...]]:
    """The same for all that is about one object.

    An OEM's identifier may be a placeholder, so its name counts too, unless the identifier is the
    number or launch designator of exactly one object with an element set, and no OEM by another
    name has a claim to that object in the window.
    """
    keys = [_identity(body) for body in given]
    if all(body.segments is None for body in given):
        return keys
    owners = defaultdict(set)
    for key, body in zip(keys, given, strict=True):
        if body.segments is None and key[0] in body.identifiers[:1]:
            for identifier in body.identifiers:
                owners[_bare(identifier)].add(key)
    claims, names = {}, defaultdict(set)
    for k, body in enumerate(given):
        if body.segments is not None:
            keys[k] = ("OEM", body.name.casefold(), *body.identifiers[:1])
            known = {key for identifier in body.identifiers for key in owners[_bare(identifier)]}
            if len(known) == 1:
                claims[k] = known.pop()
                if body.segments:
                    names[claims[k]].add(body.name.casefold())
    for k, key in claims.items():
        if len(names[key]) < 2:
            keys[k] = key
    return keys


def _identity(body: Body) -> tuple[str, ...]:
    """Sets with neither a number nor a name of their own are one object only if they are equal."""
    key = identity_of(body.name, body.identifiers)
    if body.floats and key != body.identifiers[:1] and _NO_NAME.fullmatch(body.name):
        return *key, repr(body.floats)
    return key


def _bare(identifier: str) -> str:
    """1998-067-A is 1998-067A."""
    return identifier.upper().replace("-", "").replace(" ", "")


def _one_of(rivals: list[Body], start: Epoch, omissions: list[Omission]) -> Body:
    """All of an object's OEMs together; or else its element set that is nearest to the start."""
    sets = [body for body in rivals if body.floats]
    ephemerides = [body for body in rivals if body.segments is not None]
    if not sets or any(body.segments for body in ephemerides):
        reason = f"the OEM of this object in {ephemerides[0].file} is used instead"
        omissions += [Omission.of(body, "duplicate", reason) for body in sets]
        notes = [note for body in ephemerides for note in body.notes]
        if len(ephemerides) > 1:
            notes.append(
                f"its {len(ephemerides)} OEMs all count, and are not screened against each other"
            )
        return ephemerides[0]._replace(
            identifiers=tuple(
                dict.fromkeys(x for body in sets + ephemerides for x in body.identifiers)
            ),
            segments=tuple(segment for body in ephemerides for segment in body.segments or ()),
            notes=tuple(dict.fromkeys(notes)),
        )
    reason = "this OEM holds no time of the window, so the object's element set is used"
    omissions += [Omission.of(body, "duplicate", reason) for body in ephemerides]
    chosen, *others = sorted(sets, key=lambda body: abs(_epoch(body) - start.seconds))
    for body in others:
        if body.floats == chosen.floats:
            reason = "the same set is given more than once, and is screened once"
        else:
            first, second = (calendar_text(_epoch(each)) for each in (body, chosen))
            reason = f"its set of {first} gives way to that of {second}, in {chosen.file}"
        omissions.append(Omission.of(body, "duplicate", reason))
    return chosen


def _note_unused_oems(
    bodies: list[Body], own: list[tuple[str, ...]], given: list[Body], keys: list[tuple[str, ...]]
) -> None:
    """Whoever gives an OEM counts on it, so an element set never stands in without a warning."""
    for key, oem in zip(keys, given, strict=True):
        if oem.segments is not None and key in own and bodies[k := own.index(key)].floats:
            why = oem.fault or "it holds no time of the window"
            note = f"this element set is screened, and not the OEM in {oem.file}: {why}"
            bodies[k] = bodies[k]._replace(notes=(note, *bodies[k].notes))


def _epoch(body: Body) -> Fraction:
    assert body.floats is not None
    return (body.floats.day - DAYS_TO_2000 + Fraction(body.floats.part)) * DAY


def _key_called(wanted: str, given: list[Body], keys: list[tuple[str, ...]]) -> tuple[str, ...]:
    named = {id(body) for body in called(wanted, given)}
    found = {key: body for key, body in zip(keys, given, strict=True) if id(body) in named}
    if not found:
        raise InputError(f"no object in the files has the name or number {quoted(wanted)}")
    if len(found) > 1:
        labels = [body.label for body in found.values()]
        raise InputError(
            f"{len(found)} objects are called {quoted(wanted)}: give the number of one, "
            f"from {', '.join(labels[:8])}{' and more' if labels[8:] else ''}"
        )
    return next(iter(found))
