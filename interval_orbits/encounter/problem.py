"""Two satellites, and what is claimed of the distance between them."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, ClassVar, Literal

from interval_orbits.base.errors import InputError
from interval_orbits.base.problem import Problem
from interval_orbits.base.quantities.dates import has_date
from interval_orbits.base.quantities.earth import EARTH_MU
from interval_orbits.base.quantities.fields import (
    given_fields,
    read_one_not_negative,
    read_positive,
    refusal,
    require_one,
    require_text,
    store,
    store_native,
)
from interval_orbits.base.quantities.parsing import (
    GRAVITATIONAL_PARAMETER,
    LENGTH,
    TIME,
    quantity,
)
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.encounter.covariance import COVARIANCES
from interval_orbits.encounter.ephemeris.keys import require_covered
from interval_orbits.encounter.gravity import POINT, read_gravity
from interval_orbits.encounter.satellite import (
    Satellite,
    given_keys,
    is_unread,
)

__all__ = [
    "Conjunction",
    "Encounter",
    "Rendezvous",
    "Satellite",
]

_log = logging.getLogger(__name__)

# What is taken from a file depends on the claim, so the claim is first read about these.
STAND_INS = (Satellite("", **dict[str, Any](a=1, e=0, nu=0)),) * 2


@dataclass(frozen=True)
class Conjunction(Problem):
    """The claim that two satellites stay farther apart than a distance.

    Text needs its unit, and a bare number is in km and s. Each value is kept exactly, with `.lo`,
    `.hi`, `.mid` and `.unit`. The claim can also be read as `.distance` and `.window`.

    Args:
        satellites: The two satellites.
        farther_than: The distance that they must keep.
        during: The times of the claim, counted from time 0: a range, one instant, or "forever".
            A range may start before 0. With an `epoch`, it may be a pair of dates.
        mu: The gravitational parameter. It is the Earth's by default.
        title: A line that heads the report.
        gravity: "point" for two-body motion, "J2" for the oblate Earth, or "J4" for J2 to J4.
        warnings: Remarks that `prove` repeats. Those about the satellites' files are added.
        epoch: The date of time 0, in UTC unless it has a zone or a scale. It is needed if a
            satellite names a file.

    Example:
        >>> low = Satellite("low", a="7000 km", e=0, nu="0 deg")
        >>> high = Satellite("high", a="7050 km", e=0, nu="0 +- 1 deg")
        >>> prove(Conjunction([low, high], farther_than="10 km", during="0 .. 2 h")).verdict
        'safe'
    """

    kind: ClassVar[str] = "conjunction"
    unordered: ClassVar[str] = "satellites"

    satellites: tuple[Satellite, Satellite]
    farther_than: Quantity
    during: Quantity | Literal["forever"]
    mu: Quantity = EARTH_MU
    title: str = ""
    warnings: tuple[str, ...] = field(default=(), repr=False, compare=False, kw_only=True)
    gravity: str = POINT
    epoch: Any = field(default=None, repr=False, compare=False, kw_only=True)

    def __post_init__(self) -> None:
        store_native(self)
        require_text(self.title, "title")
        store(self, read_dated(self))
        values = {
            "satellites": _with_ellipsoids(self.satellites),
            "farther_than": read_one_not_negative(self.farther_than, LENGTH, "farther_than"),
            "during": "forever"
            if _is_forever(self.during)
            else _read_window(self.during, "during"),
            "mu": read_positive(self.mu, GRAVITATIONAL_PARAMETER, "mu"),
        }
        store(self, values)
        store(self, {"gravity": read_gravity(self.gravity, self.mu)})
        require_covered(self.satellites, self.during)

    @property
    def distance(self) -> Quantity:
        """The claimed distance, `farther_than`."""
        return self.farther_than

    @property
    def window(self) -> Quantity:
        """The times that the claim is about, `during`. Raises InputError if they have no end."""
        if isinstance(self.during, str):
            raise InputError(
                'during = "forever" can be proved, but a model or a plan needs a last time: '
                'give a range, such as "0 .. 7 day"'
            )
        return self.during


@dataclass(frozen=True)
class Rendezvous(Problem):
    """The claim that two satellites are within a distance of each other.

    Values are given as for a `Conjunction`, and the claim is again `.distance` and `.window`.

    Args:
        satellites: The two satellites.
        within: The greatest distance that is allowed.
        during: The times throughout which they are that close, counted from time 0, or with an
            `epoch` as a pair of dates. Give this or `sometime`.
        sometime: A range with one instant at which they are that close, whatever the uncertain
            values are.
        mu: The gravitational parameter. It is the Earth's by default.
        title: A line that heads the report.
        gravity: "point" for two-body motion, "J2" for the oblate Earth, or "J4" for J2 to J4.
        warnings: Remarks that `prove` repeats. Those about the satellites' files are added.
        epoch: The date of time 0, in UTC unless it has a zone or a scale. It is needed if a
            satellite names a file.

    Example:
        >>> target = Satellite("target", a="7000 km", e=0, nu="0 deg")
        >>> chaser = Satellite("chaser", a="7000 km", e=0, nu="0.01 deg")
        >>> prove(Rendezvous([target, chaser], within="2 km", during="0 .. 10 min")).verdict
        'safe'
    """

    kind: ClassVar[str] = "rendezvous"
    unordered: ClassVar[str] = "satellites"

    satellites: tuple[Satellite, Satellite]
    within: Quantity
    during: Quantity | None = None
    sometime: Quantity | None = None
    mu: Quantity = EARTH_MU
    title: str = ""
    warnings: tuple[str, ...] = field(default=(), repr=False, compare=False, kw_only=True)
    gravity: str = POINT
    epoch: Any = field(default=None, repr=False, compare=False, kw_only=True)

    def __post_init__(self) -> None:
        store_native(self)
        require_text(self.title, "title")
        store(self, read_dated(self))
        times = given_fields(self, ("during", "sometime"))
        require_one(times, "during", "sometime")
        values = {
            "satellites": _with_ellipsoids(self.satellites),
            "within": read_one_not_negative(self.within, LENGTH, "within"),
            **{key: _read_window(value, key) for key, value in times.items()},
            "mu": read_positive(self.mu, GRAVITATIONAL_PARAMETER, "mu"),
        }
        store(self, values)
        store(self, {"gravity": read_gravity(self.gravity, self.mu)})
        require_covered(self.satellites, self.window)

    @property
    def distance(self) -> Quantity:
        """The claimed distance, `within`."""
        return self.within

    @property
    def window(self) -> Quantity:
        """The times that the claim is about, `during` or `sometime`."""
        window = self.during or self.sometime
        assert window is not None
        return window


Encounter = Conjunction | Rendezvous
CLASSES: dict[str, type[Any]] = {"conjunction": Conjunction, "rendezvous": Rendezvous}
CLAIM_KEYS = {
    "conjunction": ("farther_than", "during"),
    "rendezvous": ("within", "during", "sometime"),
}


def bounded(problem: Encounter, last: float) -> Encounter:
    """A claim for ever cut down to end at `last` seconds; any other claim as it is."""
    if problem.during != "forever":
        return problem
    return replace(problem, during=Quantity(Fraction(0), Fraction(last), "s"))


def read_dated(problem: Any, claim: Callable[[], Encounter] | None = None) -> dict[str, Any]:
    """The fields `satellites`, `warnings`, `epoch` and the times, with files and dates read.

    `claim` gives the claim about STAND_INS to read them for, if not the problem's own.
    """
    pair, warnings = read_pair(problem.satellites), problem.warnings
    if not isinstance(warnings, list | tuple) or not all(isinstance(x, str) for x in warnings):
        raise InputError("warnings must be a list of texts")
    times = [*vars(problem).values(), *(burn.time for x in pair for burn in x.burns)]
    if problem.epoch is None and not any(map(is_unread, pair)) and not any(map(has_date, times)):
        return {"satellites": pair, "warnings": tuple(warnings)}
    from interval_orbits.encounter.dated_problem import clock_of, dated_problem, with_timed_burns

    clock = clock_of(pair, problem.epoch)
    epoch, windows = clock.epoch and clock.epoch.text, clock.windows(vars(problem))
    pair, remarks = with_timed_burns(pair, clock), clock.warnings
    if any(map(is_unread, pair)):
        asked = claim() if claim else replace(problem, satellites=STAND_INS, epoch=None, **windows)
        read = dated_problem([*map(given_keys, pair)], epoch, Path(), asked)
        pair, remarks = read.satellites, [*remarks, *read.warnings]
    for text in remarks:
        _log.warning("warning: %s", text)
    warnings = tuple(dict.fromkeys([*warnings, *remarks]))
    return {"satellites": pair, "warnings": warnings, "epoch": epoch, **windows}


def read_pair(value: Any) -> tuple[Satellite, ...]:
    if not isinstance(value, tuple | list) or not all(isinstance(s, Satellite) for s in value):
        raise InputError("satellites must be a pair of Satellite objects")
    if len(value) != 2:
        raise InputError(f"there must be exactly two satellites, not {len(value)}")
    return tuple(value)


def _with_ellipsoids(value: Any) -> tuple[Satellite, ...]:
    """A claim on a distance needs to know how much of a covariance counts."""
    pair = read_pair(value)
    for number, satellite in enumerate(pair, 1):
        for key in given_fields(satellite, COVARIANCES) if satellite.sigma is None else ():
            raise InputError(
                f"satellite {number}: {key} needs sigma, the size of its ellipsoid, such as 3"
            )
    return pair


def _is_forever(value: Any) -> bool:
    return isinstance(value, str) and value.strip().lower() == "forever"


def _read_window(value: Any, key: str) -> Quantity:
    if _is_forever(value):
        raise refusal(key, value, 'is only for a conjunction: give a range, such as "0 .. 7 day"')
    return quantity(value, TIME, key)
