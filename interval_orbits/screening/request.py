"""What is asked of a screening: the window and the distance."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.dates import utc_text
from interval_orbits.base.quantities.error_wording import place
from interval_orbits.base.quantities.fields import read_native, read_one_positive
from interval_orbits.base.quantities.parsing import LENGTH, TIME
from interval_orbits.common.proof_pieces import up
from interval_orbits.encounter.messages.orbit_data import DAY, Epoch, parse_epoch
from interval_orbits.encounter.messages.time_systems import elapsed

MAX_DAYS = 366
MAX_KM = 100_000

_BETWEEN_AXES = re.compile(r"\s*(?:[x×;]|,\s|(?<=[a-z]),)\s*|(?<=m)\s+(?=[\d.])", re.IGNORECASE)
# Three numbers with only commas or only spaces between them, unless they could be thousands.
_THREE_NUMBERS = re.compile(
    r"^(?!\d{1,3}[, ]\d{3}[, ]\d{3}(?!\d))([\d.]+)([, ])([\d.]+)\2(?=[\d.])"
)
_BARE_NUMBER = re.compile(r"[-+]?[\d.]+(?:e[-+]?\d+)?", re.IGNORECASE)


@dataclass(frozen=True)
class Request:
    """Times are in s from `start`. `axes` is one distance, or three semi-axes, in km."""

    start: Epoch
    duration: Fraction
    axes: tuple[Fraction, ...]

    @property
    def end(self) -> float:
        return up(self.duration)

    @property
    def semi_axes(self) -> float | tuple[float, ...]:
        return up(self.axes[0]) if self.is_sphere else tuple(map(up, self.axes))

    @property
    def is_sphere(self) -> bool:
        return len(self.axes) == 1

    @property
    def distance_text(self) -> str:
        return " x ".join(f"{float(axis):.12g}" for axis in self.axes) + " km"

    def date(self, seconds: float) -> str:
        """The time in UTC, to the microsecond."""
        since_2000 = timedelta(seconds=seconds, microseconds=round(self.start.seconds * 10**6))
        return (datetime(2000, 1, 1) + since_2000).isoformat(timespec="microseconds")


def read_request(start: Any, duration: Any, distance: Any) -> Request:
    with place("the start:"):
        epoch = _epoch(start)
    seconds = read_one_positive(duration, TIME, "the duration").lo
    if seconds > MAX_DAYS * DAY:
        raise InputError(f"the duration is past the limit of {MAX_DAYS} days")
    if seconds < Fraction(1, 10**6):
        raise InputError("the duration must be at least a microsecond")
    if epoch.in_leap_second or elapsed(epoch, Epoch(epoch.seconds + seconds, "UTC", "")) != seconds:
        raise InputError(
            "the window holds a leap second, which SGP4 does not count: screen the times "
            "before it and after it in two runs"
        )
    return Request(epoch, seconds, _axes(read_native(distance, "the distance")))


def _epoch(start: Any) -> Epoch:
    start = utc_text(start)
    if start.strip().startswith(("9998", "9999")):
        raise InputError("the window must end within the calendar")
    return parse_epoch(start)


def _axes(distance: Any) -> tuple[Fraction, ...]:
    if isinstance(distance, str):
        parts: list[Any] = _BETWEEN_AXES.split(_THREE_NUMBERS.sub(r"\1x\3x", distance.strip()))
        unit = _BARE_NUMBER.sub("", parts[-1], count=1)  # It may be written once, at the end.
        parts = [part + unit if _BARE_NUMBER.fullmatch(part) else part for part in parts]
    else:
        several = isinstance(distance, tuple | list) or getattr(distance, "ndim", 0) > 0
        parts = list(distance) if several else [distance]
    if len(parts) not in (1, 3):
        raise InputError(
            "the distance must be one length, or radial, transverse and normal semi-axes, "
            'such as "0.4 x 25 x 25 km"'
        )
    axes = tuple(read_one_positive(part, LENGTH, "the distance").lo for part in parts)
    if max(axes) > MAX_KM:
        raise InputError(f"the distance is past the limit of {MAX_KM:,} km")
    return axes[:1] if len(set(axes)) == 1 else axes
