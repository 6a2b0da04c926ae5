"""The keys `ephemeris` and `error` of a satellite, and what a claim needs of them."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.error_wording import quoted
from interval_orbits.base.quantities.fields import Vector, read_one_not_negative
from interval_orbits.base.quantities.parsing import LENGTH
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.encounter.ephemeris.samples import first_gap

NO_EPHEMERIS = "error is the distance from an ephemeris, but ephemeris is missing"

_BESIDE_EPHEMERIS = ("name", "ephemeris", "error", "source")


def conflict(key: str) -> InputError:
    if key == "file":
        return InputError("file conflicts with ephemeris: give only one of them")
    return InputError(
        f"{key} conflicts with ephemeris, which gives the whole path: "
        "error says how far from it the satellite may be"
    )


def read_follower(satellite: Any) -> dict[str, Any]:
    """The fields to store in a Satellite that has `ephemeris` or `error`."""
    if satellite.ephemeris is None:
        raise InputError(NO_EPHEMERIS)
    for key in (field.name for field in fields(satellite)):
        value = getattr(satellite, key)
        if key not in _BESIDE_EPHEMERIS and value not in (None, (), []):
            raise conflict(key.removesuffix("s"))
    return {"error": read_error(satellite.error), "burns": ()}


def read_error(value: Any) -> Vector | None:
    """The radial, transverse and normal semi-axes, or None if all are 0."""
    if value is None:
        return None
    several = isinstance(value, tuple | list) or getattr(value, "shape", ()) != ()
    given = list(value) if several else [value] * 3
    if len(given) != 3:
        raise InputError(
            "error must be one length, or radial, transverse and normal semi-axes, "
            'such as ["100 m", "2 km", "200 m"]'
        )
    radial, transverse, normal = axes = [read_one_not_negative(x, LENGTH, "error") for x in given]
    return (radial, transverse, normal) if any(axis.hi for axis in axes) else None


def require_covered(satellites: Sequence[Any], window: Quantity | str) -> None:
    """Each ephemeris must hold every time of the claim."""
    for number, satellite in enumerate(satellites, 1):
        if satellite.ephemeris is None:
            continue
        who = f"the ephemeris of satellite {number} ({quoted(satellite.name)})"
        if isinstance(window, str):
            raise InputError(f'during = "forever" cannot take {who}: give a range of times')
        spans = [(segment.first, segment.last) for segment in satellite.ephemeris.segments]
        if gap := first_gap(spans, window.lo, window.hi):
            raise InputError(f"the claim includes {Quantity(*gap, 's')}, which {who} does not hold")
