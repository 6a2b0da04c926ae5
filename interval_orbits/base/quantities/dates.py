"""Dates of Python's, NumPy's, pandas' and astropy's own types, as text in UTC."""

import sys
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.error_wording import place
from interval_orbits.base.quantities.foreign import is_of

_COARSE_TICKS = ("Y", "M", "W", "D", "h", "m")


@dataclass(frozen=True)
class Dates:
    """One date or a range of them, as text in UTC, until a problem counts them from its epoch."""

    first: str
    last: str
    lacks_zone: bool  # Python takes such a datetime for local time, so its reading is reported.

    def __str__(self) -> str:
        return " .. ".join(dict.fromkeys((self.first, self.last))) + " UTC"


def has_date(value: Any) -> bool:
    items = value if isinstance(value, list | tuple) else [value]
    return any(isinstance(x, Dates) or is_date(x) for x in items)


def read_dates(value: Any, key: str) -> Dates | None:
    """A date, or a pair of them. None if the value has no date."""
    if isinstance(value, Dates):
        return value
    if not has_date(value):
        return None
    is_several = isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0
    ends = list(value) if is_several else [value, value]
    if len(ends) != 2 or not all(map(is_date, ends)):
        raise InputError(f"{key} must be one date, or a pair of dates (first, last)")
    with place(key):
        first, last = map(utc_text, ends)
    return Dates(first, last, any(isinstance(x, datetime) and x.utcoffset() is None for x in ends))


def is_date(value: Any) -> bool:
    return (
        isinstance(value, date)
        or is_of(value, "numpy", "datetime64")
        or is_of(value, "astropy.time", "Time")
    )


def utc_text(value: Any) -> str:
    """Text stays as it is. A date that has no zone or scale is in UTC."""
    if isinstance(value, str):
        return value
    if not is_date(value):
        raise InputError('must be a date and time in UTC, such as "2009-02-10T16:56:00"')
    if is_of(value, "astropy.time", "Time"):
        text = _of_astropy(value)
    elif value != value:
        raise InputError("is NaT, which is no date")
    elif isinstance(value, date):
        text = _in_utc(value).isoformat()
    else:
        numpy = sys.modules["numpy"]
        is_coarse = numpy.datetime_data(value.dtype)[0] in _COARSE_TICKS
        text = str(numpy.datetime_as_string(value, unit="s" if is_coarse else None))
    return text.rstrip("0").rstrip(".") if "." in text else text


def _in_utc(value: date) -> date:
    if not isinstance(value, datetime) or value.utcoffset() is None:
        return value
    try:
        return value.astimezone(UTC).replace(tzinfo=None)
    except OverflowError:
        raise InputError("is outside the calendar in UTC") from None


def _of_astropy(time: Any) -> str:
    """Astropy converts the scale, and gives the date to the nanosecond, in a leap second too."""
    if not time.isscalar or time.mask:
        raise InputError("must be one date, not several or a masked one")
    try:
        year, month, day, hour, minute, second = time.utc.ymdhms.tolist()
    except Exception as error:  # Astropy's own errors have no narrower class in common.
        raise InputError(f"cannot be converted from {time.scale} to UTC: {error}") from None
    return f"{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:012.9f}"
