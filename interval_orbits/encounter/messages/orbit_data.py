"""What the readers of operators' files return: exact numbers, in km and s."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from fractions import Fraction

from interval_orbits.base.errors import InputError

Vector = tuple[Fraction, Fraction, Fraction]
Covariance = tuple[tuple[Fraction, ...], ...]

DAY = 86400

_DATE = re.compile(
    r"(?P<year>\d{4})-(?:(?P<month>\d\d)-(?P<day>\d\d)|(?P<ordinal>\d{3}))"
    r"(?:(?:T|\s+)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d{0,30})?))?)?"
    r"\s*(?:Z|UTC|\+00:?00)?",
    re.IGNORECASE | re.ASCII,
)


@dataclass(frozen=True)
class Epoch:
    """Seconds since 2000-01-01T00:00:00 on the calendar of `time_system`, at 86,400 to a day.

    Leap seconds are not counted, so 23:59:60.5 has the same `seconds` as the following
    00:00:00.5. Only `in_leap_second` tells them apart.
    """

    seconds: Fraction
    time_system: str
    text: str = field(compare=False)
    in_leap_second: bool = False


@dataclass(frozen=True)
class Manoeuvre:
    """A change of velocity that starts at `epoch`. It is impulsive iff `duration` is 0."""

    epoch: Epoch
    duration: Fraction
    frame: str
    delta_v: Vector


@dataclass(frozen=True)
class ObjectState:
    """One object as its file states it. Frames and the centre are named in upper case.

    `covariance` is symmetric and 6 by 6, or 3 by 3 where only the position's is given. It need
    not be positive semidefinite. `sgp4` gives an element set's TEME state at any UTC epoch.
    """

    name: str
    identifiers: tuple[str, ...]
    epoch: Epoch
    frame: str
    centre: str
    position: Vector
    velocity: Vector
    covariance: Covariance | None = None
    covariance_frame: str | None = None
    manoeuvres: tuple[Manoeuvre, ...] = ()
    mu: Fraction | None = None
    sgp4: Callable[[Epoch], tuple[Vector, Vector]] | None = None
    frame_epoch: Epoch | None = None  # Where a frame of date is frozen at a stated date.
    notes: tuple[str, ...] = ()  # Warnings about this object alone.
    decay_date: Epoch | None = None  # The day on which the catalogue says that it came down.


@dataclass(frozen=True)
class Message:
    """A "CDM", "OPM", "OMM" or "TLE" file. `hard_body_radius` is that of both objects together."""

    kind: str
    objects: tuple[ObjectState, ...]
    identifier: str = ""
    miss_distance: Fraction | None = None
    hard_body_radius: Fraction | None = None
    notes: tuple[str, ...] = ()
    probability: Fraction | None = None  # The sender's own.


def parse_epoch(text: str, time_system: str = "UTC") -> Epoch:
    """Read a calendar date (2009-02-10T16:56:00) or a day-of-year date (2009-041T16:56:00)."""
    text, time_system = text.strip(), time_system.strip().upper()
    match = _DATE.fullmatch(text)
    if not match:
        raise InputError(f'"{text[:60]}" is not a date like 2009-02-10T16:56:00 or 2009-041T16:56')
    try:
        day = _day(match)
    except (ValueError, OverflowError):
        raise InputError(f'"{text}" is not a day of the calendar') from None
    hour, minute = int(match["hour"] or 0), int(match["minute"] or 0)
    second = Fraction(match["second"] or 0)
    if hour > 23 or minute > 59 or second >= 61:
        raise InputError(f'"{text}" is not a time of day')
    leap = second >= 60
    may_leap = (day.month, day.day, hour, minute) in ((6, 30, 23, 59), (12, 31, 23, 59))
    if leap and not (may_leap and time_system == "UTC"):
        raise InputError(f'"{text}": second 60 exists only in UTC, at the end of June or December')
    days = (day - date(2000, 1, 1)).days
    return Epoch(days * DAY + hour * 3600 + minute * 60 + second, time_system, text, leap)


def calendar_text(seconds: Fraction) -> str:
    """The date of an Epoch's `seconds`, to the second."""
    try:
        return (datetime(2000, 1, 1) + timedelta(seconds=round(seconds))).isoformat()
    except OverflowError:
        return "a date outside the calendar"


def _day(match: re.Match[str]) -> date:
    year = int(match["year"])
    if match["month"]:
        return date(year, int(match["month"]), int(match["day"]))
    day = date.fromordinal(date(year, 1, 1).toordinal() + int(match["ordinal"]) - 1)
    if day.year != year:
        raise ValueError("the year has no such day")
    return day
