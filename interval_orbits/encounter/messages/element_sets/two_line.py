"""Two- and three-line element sets.

A line whose fields stand in their columns is read by column, as the sgp4 library does. In any
other line, as one whose spaces a web page collapsed, each field must have its full count of digits
and the checksum must be there. So a line that lost a digit is refused.
"""

import calendar
import re
from dataclasses import replace
from datetime import datetime, timedelta
from fractions import Fraction
from functools import partial

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.error_wording import place, quoted
from interval_orbits.encounter.messages.catalogue import ALPHA_5, Entry, catalogue_number
from interval_orbits.encounter.messages.element_sets.mean_elements import (
    MeanElements,
    element_state,
    ephemeris_type_notes,
)
from interval_orbits.encounter.messages.orbit_data import DAY, Epoch, ObjectState, parse_epoch

ELEMENT_LINE = re.compile(
    r"^[^\S\n]*[12][^\S\n]+[A-Z\d]\d{0,4}[A-Z]?[^\S\n].{0,30}\d\.\d{4}"
    r"|^1 [A-Z\d ]{6} .{9}[\d ]{5}\.[\d ]{8} .\.|^2 [A-Z\d ]{5} [\d ]{3}\.[\d ]{4} [-\d ]{3}\.",
    re.IGNORECASE | re.MULTILINE,
)

Line = tuple[int, str]  # Its number in the file, and its text.

_LINE_START = re.compile(r"[12]\s+\w\d{4}")
_NAMES = re.compile(
    r"[12]\s+(?P<number>[A-Z]\d{4}|\d{1,5})(?![.\d])"
    r"(?:[A-Z]?\s+(?P<launch>\d{5})\s?(?P<piece>[A-Z]{0,3})\s)?",
    re.ASCII,
)
_CHECKSUM_COLUMN = 68
_NUMBER_COLUMNS = rf"(?P<number>[{ALPHA_5}]\d{{4}}|[ \d]{{5}})"
_ANGLE_COLUMNS = r"[-+ \d]{3}\.[ \d]{4}"
_COLUMNS = {
    "1": re.compile(
        rf"1 {_NUMBER_COLUMNS}. .{{9}}(?P<year>[ \d]\d)(?P<day>[ \d]{{3}}\.[ \d]{{8}}) "
        r".{10} .{8} (?P<bstar>[-+ 0][ \d]{5}[-+ 0][ \d])(?: (?P<type>[ \d])(?: |$)|$)",
        re.ASCII,
    ),
    "2": re.compile(
        rf"2 {_NUMBER_COLUMNS} (?P<inclination>{_ANGLE_COLUMNS}) (?P<node>{_ANGLE_COLUMNS}) "
        rf"(?P<eccentricity>[ \d]{{7}}) (?P<perigee>{_ANGLE_COLUMNS}) "
        rf"(?P<anomaly>{_ANGLE_COLUMNS}) (?P<motion>[ \d]\d\.[ \d]{{8}})",
        re.ASCII,
    ),
}
_CATALOGUE = rf"(?P<number>[{ALPHA_5}]\d{{4}}|\d{{1,5}})"
_POWER = r"[-+]?\d{5}(?:[-+]\d\d?| \d)"
_ANGLE = r"\d{1,3}\.\d{4}"
_FIELDS = {
    "1": {
        "catalogue number": rf"{_CATALOGUE}[A-Z]? ",
        "international designator": r"(?:\d{5} ?[A-Z]{0,3} |[A-Z]+ )?",
        "epoch": r"(?P<year>\d\d)(?P<day>(?:\d{3}| \d\d?)\.\d{8}) ",
        "first derivative of the mean motion": r"[-+]?0?\.\d{8} ",
        "second derivative of the mean motion": rf"{_POWER} ",
        "drag term B*": rf"(?P<bstar>{_POWER}) ",
        "ephemeris type, set number and checksum": r"(?:(?P<type>\d) )?\d{1,5}$",
    },
    "2": {
        "catalogue number": rf"{_CATALOGUE} ",
        "inclination": rf"(?P<inclination>{_ANGLE}) ",
        "ascending node": rf"(?P<node>{_ANGLE}) ",
        "eccentricity": r"(?P<eccentricity>\d{7}) ",
        "argument of perigee": rf"(?P<perigee>{_ANGLE}) ",
        "mean anomaly": rf"(?P<anomaly>{_ANGLE}) ",
        "mean motion": r"(?P<motion>\d\d?\.\d{8})",
        "revolution number and checksum": r" ?\d{1,6}$",
    },
}


def element_set_entries(text: str, first_line: int = 1) -> list[Entry]:
    """Pair the lines, and find their names. A line without its partner is a set with a fault."""
    entries = []
    name = ""
    pending: list[Line] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), first_line):
        if not line or line[0] == "#":
            continue
        which = line[0] if _LINE_START.match(line) or ELEMENT_LINE.match(line) else None
        if pending and which != "2":
            entries.append(_entry(name, pending))
            name, pending = "", []
        if which is None:
            name = " ".join(line.split()).removeprefix("0 ")
            continue
        pending.append((number, line))
        if which == "2":
            entries.append(_entry(name, pending))
            name, pending = "", []
    if pending or name:
        entries.append(_entry(name, pending))
    return entries


def _entry(name: str, lines: list[Line]) -> Entry:
    identifiers = []
    for _, line in lines:  # If the two numbers differ, each finds the fault.
        if match := _NAMES.match(line.upper()):
            written, launch, piece = match.groups()
            if written not in identifiers:
                identifiers += [catalogue_number(written) or written, written]
            if launch:
                identifiers.append(f"{_year(launch[:2])}-{launch[2:]}{piece}")
    if lines and not identifiers:
        identifiers.append("0")
    names = name or identifiers[0], tuple(dict.fromkeys(identifiers))
    return Entry(*names, partial(_object, *names, lines), partial(_stated_epoch, lines))


def _object(name: str, identifiers: tuple[str, ...], lines: list[Line]) -> ObjectState:
    if not lines:
        raise InputError(f"no element set follows {quoted(name)}: is the file cut off?")
    notes: list[str] = []
    first = _fields(lines[0], "1", notes)
    if len(lines) == 1:
        raise InputError(f"line {lines[0][0]}: the set lacks its second line: is the file cut off?")
    second = _fields(lines[1], "2", notes)
    with place(f"lines {lines[0][0]} and {lines[1][0]}:"):
        numbers = [fields["number"].strip() or "0" for fields in (first, second)]
        if len({catalogue_number(number) or number for number in numbers}) > 1:
            raise InputError(f"the catalogue numbers differ: {' and '.join(numbers)}")
        notes += ephemeris_type_notes(int(first["type"].strip() or 0))
        elements = MeanElements(
            epoch=_epoch(first),
            mean_motion=_decimal(second["motion"]),
            eccentricity=Fraction("." + second["eccentricity"].replace(" ", "0")),
            inclination=_decimal(second["inclination"]),
            node=_decimal(second["node"]),
            perigee=_decimal(second["perigee"]),
            mean_anomaly=_decimal(second["anomaly"]),
            bstar=_power(first["bstar"]),
        )
        return replace(element_state(elements, name, identifiers), notes=tuple(notes))


def _stated_epoch(lines: list[Line]) -> Epoch:
    if not lines:
        raise InputError("there is no set")
    return _epoch(_fields(lines[0], "1", []))


def _fields(numbered: Line, which: str, notes: list[str]) -> dict[str, str]:
    number, line = numbered
    line = re.sub(r"\s", " ", line).upper().replace("\N{MINUS SIGN}", "-")
    with place(f"line {number}:"):
        if not line.startswith(f"{which} "):
            raise InputError(f"line {which} of an element set must stand here, not {quoted(line)}")
        columns = _COLUMNS[which].match(line)
        if columns is None or len(line) != _CHECKSUM_COLUMN:
            try:
                return _spaced_fields(" ".join(line.split()), which)
            except InputError:
                if columns is None:
                    raise
        if line[_CHECKSUM_COLUMN : _CHECKSUM_COLUMN + 1].isdecimal():
            _require_checksum(line[: _CHECKSUM_COLUMN + 1])
        else:
            notes.append(f"line {number} has no checksum: check that it is not mistyped or cut off")
        return columns.groupdict("")


def _spaced_fields(line: str, which: str) -> dict[str, str]:
    fields: dict[str, str] = {}
    position = 2
    for meaning, pattern in _FIELDS[which].items():
        if not (match := re.match(pattern, line[position:], re.ASCII)):
            raise InputError(f"the {meaning} is malformed or cut off, at {quoted(line[position:])}")
        fields |= match.groupdict("")
        position += match.end()
    _require_checksum(line)
    return fields


def _require_checksum(line: str) -> None:
    checksum = (sum(int(x) for x in line[:-1] if x.isdecimal()) + line.count("-")) % 10
    if checksum != int(line[-1]):
        raise InputError(
            f"the checksum is {line[-1]}, but the line adds up to {checksum}: "
            "it is mistyped or cut off"
        )


def _decimal(text: str) -> Fraction:
    """Blanks may pad a number, but not split it."""
    if not re.fullmatch(r" *[-+]?(?:\d+\.\d*|\.\d+) *", text):
        raise InputError(f"{quoted(text)} is not a number")
    return Fraction(text.strip())


def _year(digits: str) -> int:
    """Nothing was launched before 1957."""
    return int(digits) + (1900 if int(digits) >= 57 else 2000)


def _epoch(fields: dict[str, str]) -> Epoch:
    """Real sets are dated up to a day before and after their year."""
    year, day = _year(fields["year"]), _decimal(fields["day"])
    if day >= 367 + calendar.isleap(year):
        raise InputError(f"the epoch is on day {int(day)}, which {year} does not have")
    # Eight decimals of a day are a whole number of microseconds.
    moment = datetime(year, 1, 1) + timedelta(microseconds=int((day - 1) * DAY * 10**6))
    return parse_epoch(moment.isoformat(timespec="microseconds"), "UTC")


def _power(text: str) -> Fraction:
    """-12345-6 means -0.12345E-6. A blank stands for a zero."""
    match = re.fullmatch(r"([-+ 0]?)([ \d]{5})([-+ 0][ \d]|[-+]\d\d)", text)
    assert match is not None  # Both ways of reading a line have seen to that.
    sign, digits, exponent = (part.replace(" ", "0") for part in match.groups())
    return Fraction(f"{sign}.{digits}e{exponent}")
