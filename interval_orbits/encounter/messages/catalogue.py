"""The objects of a file, and the choice of one. Only what is chosen is read in full."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.error_wording import quoted
from interval_orbits.encounter.messages.orbit_data import Epoch, ObjectState

ALPHA_5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # Without I and O. A stands for 10.

_NAMES_LISTED = 8
_PLACEHOLDERS = ("0", "99999")  # Given to any object that has no number yet.
_ALPHA_5_NUMBER = re.compile(rf"[{ALPHA_5}]\d{{4}}", re.ASCII)
# A table with an empty cell turns a column of whole numbers into floats.
_WHOLE_NUMBER = re.compile(r"\+?(\d+)(?:[.,]0*)?", re.ASCII)
_WITH_EXPONENT = re.compile(r"\d[.,]\d{1,20}E\+?0?\d", re.ASCII)


class Entry(NamedTuple):
    """One state or element set. `read` and `epoch` raise InputError for a fault in it alone."""

    name: str
    identifiers: tuple[str, ...]  # The catalogue number comes first, if there is one.
    read: Callable[[], ObjectState]
    epoch: Callable[[], Epoch]

    @classmethod
    def of(cls, body: ObjectState) -> "Entry":
        return cls(body.name, body.identifiers, lambda: body, lambda: body.epoch)

    @property
    def identity(self) -> tuple[str, ...]:
        return identity_of(self.name, self.identifiers)


def identity_of(name: str, identifiers: tuple[str, ...]) -> tuple[str, ...]:
    """The same for all entries about one object, though its name may change."""
    if identifiers and identifiers[0] not in _PLACEHOLDERS:
        return identifiers[:1]
    return name, *identifiers


@dataclass(frozen=True)
class Catalogue:
    kind: str  # "CDM", "OPM", "OMM" or "TLE".
    entries: Sequence[Entry]


def catalogue_number(text: str) -> str | None:
    """The digits of a number written as 00005, 5.0 or, in Alpha-5, T0001."""
    if match := _WHOLE_NUMBER.fullmatch(text):
        return match[1].lstrip("0") or "0"
    if _ALPHA_5_NUMBER.fullmatch(text):
        return f"{10 + ALPHA_5.index(text[0])}{text[1:]}"
    if _WITH_EXPONENT.fullmatch(text):
        number = Fraction(text.replace(",", "."))
        return str(number) if number.denominator == 1 else None
    return None


def choose(catalogue: Catalogue, wanted: Any, epoch: Epoch) -> ObjectState:
    """The object with this name or identifier; of several element sets for it, the nearest."""
    entries = catalogue.entries
    found = _candidates(entries, wanted)
    if len(found) > 1 and catalogue.kind in ("CDM", "OPM"):
        raise _ambiguous(found, wanted)
    if len({entry.identity for entry in found}) > 1:
        for entry in found:
            if not entry.identifiers:  # It may be no object at all, but a damaged line.
                entry.read()
        raise _ambiguous(found, wanted)
    body = found[0].read() if len(found) == 1 else _nearest(found, wanted, epoch)
    if body.sgp4 is None:
        return body
    return replace(body, notes=(*body.notes, *_under_other_names(found, entries, body, epoch)))


def chosen_by_name(entries: Sequence[Entry], wanted: Any) -> Entry:
    """The only one with this name or identifier. Nothing else of an entry is looked at."""
    found = _candidates(entries, wanted)
    if len(found) > 1:
        raise _ambiguous(found, wanted)
    return found[0]


def require_name_or_number(wanted: Any) -> None:
    if isinstance(wanted, bool) or not isinstance(wanted, str | int | None):
        raise InputError("object must be a name or a catalogue number")


def _candidates(entries: Sequence[Entry], wanted: Any) -> Sequence[Entry]:
    require_name_or_number(wanted)
    found = entries if wanted is None else called(str(wanted), entries)
    if not found:
        raise InputError(f"has no object {quoted(str(wanted))}; it holds {_listed(entries)}")
    return found


def called(wanted: str, entries: Sequence[Any]) -> list[Any]:
    """Those whose `name` or one of whose `identifiers` is this."""
    plain = _plain(wanted)
    spellings = {plain, catalogue_number(wanted.strip().upper()) or plain}
    return [
        entry
        for entry in entries
        if _plain(entry.name) == plain or not spellings.isdisjoint(map(_plain, entry.identifiers))
    ]


def _nearest(sets: Sequence[Entry], wanted: Any, epoch: Epoch) -> ObjectState:
    """A faulty set is passed over only if it is known to be no nearer than a good one."""
    good, faults = [], []
    for entry in sets:
        try:
            good.append(entry.read())
        except InputError as fault:
            try:
                faults.append((_age(entry.epoch(), epoch), fault))
            except InputError:
                raise fault from None
    faults.sort(key=lambda pair: pair[0])
    body = min(good, key=lambda body: _age(body.epoch, epoch), default=None)
    if body is None or (faults and faults[0][0] < _age(body.epoch, epoch)):
        raise faults[0][1]
    notes = []
    if faults:
        notes.append(f"{len(faults)} of its sets cannot be read, the nearest at {faults[0][1]}")
    rivals = [other for other in good if other.epoch == body.epoch and other.sgp4 != body.sgp4]
    if any(other.name != body.name for other in rivals):
        raise _ambiguous(sets, wanted)
    if rivals:
        notes.append(f"the file has different sets for {body.epoch.text}: the first is used")
    if names := sorted({other.name for other in good} - {body.name}):
        notes.append(
            f"the sets called {', '.join(map(quoted, names[:_NAMES_LISTED]))} have the same "
            "number, and are taken for the same object"
        )
    return replace(body, notes=(*body.notes, *notes))


def _under_other_names(
    found: Sequence[Entry], entries: Sequence[Entry], body: ObjectState, epoch: Epoch
) -> list[str]:
    """A name picks only the sets that bear it."""
    identity = found[0].identity
    for entry in entries:
        if entry.identity == identity and entry.name != body.name:
            with suppress(InputError):
                if _age(entry.epoch(), epoch) < _age(body.epoch, epoch):
                    return [
                        f"a set nearer in time is called {quoted(entry.name)}: "
                        f"object = {quoted(identity[0])} takes the nearest under any name"
                    ]
    return []


def _age(stated: Epoch, epoch: Epoch) -> Fraction:
    return abs(stated.seconds - epoch.seconds)


def _ambiguous(found: Sequence[Entry], wanted: Any) -> InputError:
    which = "objects" if wanted is None else f"objects called {quoted(str(wanted))}"
    return InputError(
        f"holds {len(found)} {which}: choose one with object = its name or number, "
        f"from {_listed(found)}"
    )


def _plain(name: str) -> str:
    return " ".join(name.split()).casefold().lstrip("0")


def _listed(entries: Sequence[Entry]) -> str:
    names = [
        " or ".join(map(quoted, dict.fromkeys((entry.name, *entry.identifiers[:1]))))
        for entry in entries[:_NAMES_LISTED]
    ]
    more = len(entries) - len(names)
    return ", ".join(names) + (f" and {more} more" if more else "")
