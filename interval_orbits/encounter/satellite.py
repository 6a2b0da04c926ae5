"""A satellite: its orbit or the file that has it, its uncertainty and its burns."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import wraps
from typing import Any

from interval_orbits.base.arguments import read_path
from interval_orbits.base.errors import InputError
from interval_orbits.base.files.read_text import FilePath
from interval_orbits.base.notebook_hooks import Displayable
from interval_orbits.base.quantities.fields import (
    Vector,
    given_fields,
    read_not_negative,
    read_one_not_negative,
    read_positive,
    read_vector,
    refusal,
    require_one,
    require_text,
    store,
    store_native,
)
from interval_orbits.base.quantities.parsing import (
    ACCELERATION,
    ANGLE,
    LENGTH,
    NUMBER,
    SPEED,
    TIME,
    quantity,
)
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.encounter.burn import Burn, read_burns
from interval_orbits.encounter.covariance import COVARIANCES, Matrix, read_covariance
from interval_orbits.encounter.ephemeris.keys import (
    NO_EPHEMERIS,
    conflict,
    read_error,
    read_follower,
)
from interval_orbits.encounter.ephemeris.samples import Ephemeris
from interval_orbits.encounter.messages.catalogue import require_name_or_number

_ELEMENTS = {
    "p": LENGTH,
    "a": LENGTH,
    "period": TIME,
    "e": NUMBER,
    "nu": ANGLE,
    "mean_anomaly": ANGLE,
    "i": ANGLE,
    "raan": ANGLE,
    "argp": ANGLE,
}
_STATE = {"position": LENGTH, "velocity": SPEED}
_BOUNDS = {"sigma": NUMBER, "unmodelled_acceleration": ACCELERATION}
_SIZES = ("p", "a", "period")
_BESIDE_FILE = (
    *("file", "object", "name", "source", "burn", "burns", "drag"),
    *_BOUNDS,
    *COVARIANCES,
)
_BESIDE_EPHEMERIS = ("ephemeris", "object", "error", "name", "source")


def _named_by_its_file(cls: Any) -> Any:
    """Let a satellite with a file leave out `name`, which all others must give first."""
    construct = cls.__init__

    @wraps(construct)
    def __init__(self: Any, *values: Any, **keys: Any) -> None:
        if not values and names_a_file(keys):
            keys.setdefault("name", "")
        construct(self, *values, **keys)

    cls.__init__ = __init__
    return cls


@_named_by_its_file
@dataclass(frozen=True)
class Satellite(Displayable):
    """A satellite's orbit at time 0, with its uncertainty and its burns.

    Give the orbit in one of four ways: as elements, as `position` and `velocity`, as a `file`, or
    as an `ephemeris`. A value may be a range, such as "330 +- 0.25 deg" or a pair (low, high).
    Text needs its unit, and a bare number is in km, s and rad. A float means the decimal that
    Python prints for it, so 0.1 is one tenth.

    A file is read when the satellite is put in a problem, which must then have an `epoch`.

    Args:
        name: What reports call it. With a file it may be left out, and is then the file's.
        p: The semi-latus rectum. Give one of `p`, `a` and `period`.
        a: The semi-major axis.
        period: The time of one revolution.
        e: The eccentricity, from 0 to below 1.
        nu: The true anomaly. Give this or `mean_anomaly`.
        mean_anomaly: The mean anomaly.
        i: The inclination, 0 by default.
        raan: The right ascension of the ascending node, 0 by default.
        argp: The argument of periapsis, 0 by default.
        position: Three lengths, in an inertial frame.
        velocity: Three speeds, in the same frame.
        burns: Its burns, in the order in which they happen.
        position_covariance: A 3 by 3 matrix in km^2, on the radial, transverse and normal axes.
            The position and the velocity must then have no ranges.
        velocity_covariance: The same for the velocity, in km^2/s^2.
        sigma: The true state is within this many standard deviations of the given one.
            A `Probability` takes the whole Gaussian, and needs none.
        unmodelled_acceleration: A bound on all forces but gravity, the drag and the burns.
        source: A note on where the state came from.
        state_covariance: The 6 by 6 matrix of position and velocity, in place of the two above.
        drag: A deceleration against the inertial velocity, of any size in its range.
        ephemeris: The name of an OEM or an element set, which the satellite follows throughout.
        error: How far it may be from the ephemeris: one length, or radial, transverse and normal
            semi-axes.
        file: The name of an OPM, OMM, element set or conjunction data message with its state.
        object: The name or catalogue number of one of several objects in that file.

    Example:
        >>> ours = Satellite("ours", a="7000 +- 1 km", e=0.001, nu="30 deg", i="98 deg")
        >>> print(ours.a)
        6999 .. 7001 km
    """

    name: str
    p: Quantity | None = None
    a: Quantity | None = None
    period: Quantity | None = None
    e: Quantity | None = None
    nu: Quantity | None = None
    mean_anomaly: Quantity | None = None
    i: Quantity | None = None
    raan: Quantity | None = None
    argp: Quantity | None = None
    position: Vector | None = None
    velocity: Vector | None = None
    burns: tuple[Burn, ...] = ()
    position_covariance: Matrix | None = None
    velocity_covariance: Matrix | None = None
    sigma: Quantity | None = None
    unmodelled_acceleration: Quantity | None = None
    source: str | None = None
    state_covariance: Matrix | None = None
    drag: Quantity | None = None
    ephemeris: Ephemeris | None = None
    error: Vector | None = None
    file: FilePath | None = field(default=None, kw_only=True)
    object: str | int | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        store_native(self)
        require_text(self.name, "name")
        if self.source is not None:
            require_text(self.source, "source")
        if is_unread(self) or self.object is not None:
            store(self, _read_file_keys(self))
            return
        if self.ephemeris is not None or self.error is not None:
            store(self, read_follower(self))
            return
        elements, state = given_fields(self, _ELEMENTS), given_fields(self, _STATE)
        if elements and state:
            raise InputError(
                f"{next(iter(elements))} conflicts with {next(iter(state))}: "
                "give either elements, or position and velocity"
            )
        if not elements and not state:
            raise InputError(
                "the orbit is missing: give elements (a, e, nu), or position and velocity"
            )
        store(self, _read_state(state) if state else _read_elements(elements))
        store(self, _read_additions(self))
        for key in given_fields(self, COVARIANCES):
            if not state or not all(x.exact for name in _STATE for x in getattr(self, name)):
                raise InputError(f"{key} needs a position and a velocity without ranges")


def has_drag(satellite: Satellite) -> bool:
    """A drag of exactly 0 is no drag."""
    return satellite.drag is not None and satellite.drag.hi > 0


def is_unread(satellite: Satellite) -> bool:
    """Whether it names a file. Only a problem can read that, as it knows the date and the times."""
    return satellite.file is not None or not isinstance(satellite.ephemeris, Ephemeris | None)


def given_keys(satellite: Satellite) -> dict[str, Any]:
    """As the table of a problem file would have them."""
    given = given_fields(satellite, (x.name for x in fields(satellite)))
    if not satellite.name and is_unread(satellite):
        del given["name"]
    if isinstance(satellite.burns, list | tuple) and not satellite.burns:
        del given["burns"]
    return given


def names_a_file(keys: Collection[str]) -> bool:
    return "file" in keys or "ephemeris" in keys


def require_compatible(keys: Collection[str]) -> None:
    """Refuse keys that do not go with the file that is named, or that need one."""
    if "object" in keys and not names_a_file(keys):
        raise InputError("object chooses one of the objects in a file, but file is missing")
    if "ephemeris" in keys:
        for key in (key for key in keys if key not in _BESIDE_EPHEMERIS):
            raise conflict("burn" if key == "burns" else key)
    elif "error" in keys:
        raise InputError(NO_EPHEMERIS)
    if "file" in keys and (extra := [key for key in keys if key not in _BESIDE_FILE]):
        raise InputError(f"{extra[0]} conflicts with file, which gives the whole orbit")


def _read_file_keys(satellite: Satellite) -> dict[str, Any]:
    """All that can be checked before the file is read."""
    require_compatible(given_keys(satellite))
    require_name_or_number(satellite.object)
    read_error(satellite.error)  # It is kept as given, since an error of 0 is one that was stated.
    key = "ephemeris" if satellite.file is None else "file"
    return {key: read_path(getattr(satellite, key), key), **_read_additions(satellite)}


def _read_additions(satellite: Satellite) -> dict[str, Any]:
    """The burns, forces and covariances."""
    values: dict[str, Any] = {"burns": read_burns(satellite.burns, satellite.name)}
    for key, value in given_fields(satellite, _BOUNDS).items():
        values[key] = read_one_not_negative(value, _BOUNDS[key], key)
    if satellite.drag is not None:
        values["drag"] = read_not_negative(satellite.drag, ACCELERATION, "drag")
    covariances = given_fields(satellite, COVARIANCES)
    if "state_covariance" in covariances and len(covariances) > 1:
        raise InputError(
            f"{next(iter(covariances))} conflicts with state_covariance, which holds it"
        )
    return values | {key: read_covariance(value, key) for key, value in covariances.items()}


def _read_elements(given: Mapping[str, Any]) -> dict[str, Quantity]:
    require_one(given, *_SIZES)
    require_one(given, "e")
    require_one(given, "nu", "mean_anomaly")
    values = dict.fromkeys(("i", "raan", "argp"), Quantity(Fraction(0), Fraction(0), "deg"))
    for key, value in given.items():
        read = read_positive if key in _SIZES else quantity
        values[key] = read(value, _ELEMENTS[key], key)
    if values["e"].lo < 0 or values["e"].hi >= 1:
        reason = "is out of range: the eccentricity of an ellipse is at least 0 and less than 1"
        raise refusal("e", given["e"], reason)
    return values


def _read_state(given: Mapping[str, Any]) -> dict[str, tuple[Quantity, ...]]:
    require_one(given, "position")
    require_one(given, "velocity")
    return {key: read_vector(given[key], dimension, key) for key, dimension in _STATE.items()}
