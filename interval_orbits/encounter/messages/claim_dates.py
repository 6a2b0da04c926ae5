"""Dates in a claim or a burn, as the seconds from time 0 that a problem holds."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.dates import Dates, read_dates
from interval_orbits.base.quantities.error_wording import place
from interval_orbits.base.quantities.fields import store
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.encounter.burn import Burn
from interval_orbits.encounter.messages.orbit_data import Epoch, parse_epoch
from interval_orbits.encounter.messages.time_systems import elapsed

WINDOWS = ("during", "sometime")
READ_AT = "_read_at"  # The Epoch that a satellite from a file was brought to. It is not a field.


def tie_to(tca: Epoch, problem: Any) -> None:
    """Give a message's new problem its epoch, which is in UTC or else left out."""
    if tca.time_system == "UTC":
        store(problem, {"epoch": tca.text})
        for satellite in problem.satellites:
            store(satellite, {READ_AT: tca})


class Clock:
    """Counts dates from `epoch`, leap seconds included, and keeps `warnings` about them."""

    def __init__(self, epoch: Epoch | None) -> None:
        self.epoch = epoch
        self.warnings: list[str] = []

    def seconds(self, value: Any, key: str) -> Any:
        """A value without dates stays as it is."""
        dates = read_dates(value, key)
        if dates is None:
            return value
        if self.epoch is None:
            raise InputError(f"{key} is a date, so the problem needs epoch, the date of time 0")
        if dates.lacks_zone:
            self.warnings.append(f"{key} has no time zone, and was read as {dates}")
        with place(f"{key}:"):
            lo, hi = (elapsed(self.epoch, parse_epoch(x)) for x in (dates.first, dates.last))
        if lo > hi:
            raise InputError(f"{key} = {dates} ends before it starts")
        return Quantity(lo, hi, "s")

    def windows(self, claim: Mapping[str, Any]) -> dict[str, Any]:
        return {key: self.seconds(claim[key], key) for key in WINDOWS if key in claim}

    def burns(self, burns: Sequence[Burn], satellite: int) -> tuple[Burn, ...]:
        where = "the time of burn {} of satellite {}"
        return tuple(
            replace(burn, time=self.seconds(burn.time, where.format(number, satellite)))
            if isinstance(burn.time, Dates)
            else burn
            for number, burn in enumerate(burns, 1)
        )
