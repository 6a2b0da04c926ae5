"""Impulsive burns: when each happens, and what it does to the velocity."""

import re
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.dates import read_dates
from interval_orbits.base.quantities.error_wording import place, quoted, suggestion
from interval_orbits.base.quantities.fields import (
    Vector,
    given_fields,
    read_not_negative,
    read_positive,
    read_vector,
    refusal,
    require_one,
    require_text,
    store,
    store_native,
)
from interval_orbits.base.quantities.parsing import ANGLE, NUMBER, SPEED, TIME, quantity
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.checker.encounter.burn_statement import LAPS, ORIGINS

FULL_SIZE = Quantity(Fraction(1), Fraction(1), "")

_ANOMALY_WORDS = {"nu_from": ORIGINS, "lap": LAPS}
_AXES = {"inertial": "xyz", "rtn": "rtn"}
# The value in rad is just below 2 pi, so a range that passes is certainly under one revolution.
_REVOLUTION = {"deg": Fraction(360), "rad": Fraction("6.283185307179586")}
# "5 %" alone could be the size of the burn or its error.
_AMBIGUOUS_SCALE = 'is ambiguous: write "1 +- 5 %" or "0.95 .. 1.05"'
_PERCENT_ERROR = re.compile(r"\s*(?:1(?:\.0*)?|100\s*%?)\s*(?:±|\+/?-)(?P<error>[^%]*)%\s*")


@dataclass(frozen=True)
class Burn:
    """An impulsive burn of a satellite.

    Say when it happens with `time` or `nu`, and what it does with one of `delta_v`, `lambert` and
    `match_velocity`. The last two are planned once, with every range at its midpoint.

    Args:
        time: When it happens, or a range of times: counted from time 0, or as dates if the problem
            has an `epoch`. If that is before 0, the satellite's state at time 0 is the one that it
            would have without its burns.
        nu: The true anomaly at which it happens, or a range.
        delta_v: The change of velocity, as three speeds.
        frame: The axes of `delta_v`: "inertial", the default, or "rtn" for radial, transverse
            and normal.
        lambert: The time of flight of a transfer to the other satellite.
        match_velocity: Whether the burn gives it the other satellite's velocity.
        scale: A factor on the burn's size, such as "1 +- 5 %".
        nu_from: "node", "x" or "argp", to count `nu` from a direction other than the periapsis.
        lap: "this", "next" or "either": which pass is meant if it may be at `nu` already.

    Example:
        >>> burn = Burn(time="10 min", delta_v=[0, "0.1 m/s", 0], frame="rtn", scale="1 +- 5 %")
        >>> print(burn.time, burn.scale, sep=", ")
        600 s, 0.95 .. 1.05
    """

    time: Quantity | None = None
    nu: Quantity | None = None
    delta_v: Vector | None = None
    frame: str | None = None
    lambert: Quantity | None = None
    match_velocity: bool = False
    scale: Quantity = FULL_SIZE
    nu_from: str | None = None
    lap: str | None = None

    def __post_init__(self) -> None:
        if str(getattr(self.scale, "unit", "")) == "%" and not getattr(self.scale, "shape", ()):
            raise refusal("scale", self.scale, _AMBIGUOUS_SCALE)
        store_native(self)
        store(self, _read_trigger(self) | _read_action(self) | {"scale": _read_scale(self.scale)})


def read_burns(value: Any, name: str) -> tuple[Burn, ...]:
    """The burns of the satellite `name`. Where two have times, these must be in order."""
    if not isinstance(value, tuple | list) or not all(isinstance(burn, Burn) for burn in value):
        raise InputError(f"the burns of {quoted(name)} must be a list of Burn objects")
    # Dates are put in order when their problem has counted them from its epoch.
    timed = [(n, x.time) for n, x in enumerate(value, start=1) if isinstance(x.time, Quantity)]
    for (before, earlier), (number, later) in pairwise(timed):
        if later.lo < earlier.hi:
            fault = (
                f"comes before burn {before}, at {earlier}: list the burns in order"
                if later.hi <= earlier.lo
                else f"overlaps burn {before}, at {earlier}: their order must be certain"
            )
            raise InputError(f"burn {number} of {quoted(name)}, at {later}, {fault}")
    return tuple(value)


def _read_trigger(burn: Burn) -> dict[str, Any]:
    require_one(given_fields(burn, ("time", "nu")), "time", "nu")
    words = given_fields(burn, tuple(_ANOMALY_WORDS))
    if burn.time is not None:
        if words:
            raise InputError(f"{next(iter(words))} goes only with nu, not with time")
        return {"time": read_dates(burn.time, "time") or quantity(burn.time, TIME, "time")}
    nu = quantity(burn.nu, ANGLE, "nu")
    if nu.hi - nu.lo >= _REVOLUTION[nu.unit]:
        raise refusal("nu", burn.nu, "must span less than one revolution")
    return {"nu": nu} | {key: _read_word(x, key, _ANOMALY_WORDS[key]) for key, x in words.items()}


def _read_action(burn: Burn) -> dict[str, Any]:
    if not isinstance(burn.match_velocity, bool):
        raise InputError("match_velocity must be true or false, without quotation marks")
    given = given_fields(burn, ("delta_v", "lambert"))
    if burn.match_velocity:
        given["match_velocity"] = True
    require_one(given, "delta_v", "lambert", "match_velocity")
    if burn.delta_v is not None:
        frame = _read_frame(burn.frame)
        return {
            "delta_v": read_vector(burn.delta_v, SPEED, "delta_v", _AXES[frame]),
            "frame": frame,
        }
    if burn.frame is not None:
        raise InputError("frame goes only with delta_v: a planned burn is an inertial vector")
    if burn.lambert is not None:
        return {"lambert": read_positive(burn.lambert, TIME, "lambert")}
    return {}


def _read_frame(value: Any) -> str:
    return "inertial" if value is None else _read_word(value, "frame", tuple(_AXES))


def _read_word(value: Any, key: str, known: tuple[str, ...]) -> str:
    require_text(value, key)
    word: str = value.strip().lower()
    if word not in known:
        raise refusal(key, value, f"is unknown{suggestion(word, known)}")
    return word


def _read_scale(value: Any) -> Quantity:
    if not (isinstance(value, str) and "%" in value):
        return read_not_negative(value, NUMBER, "scale")
    match = _PERCENT_ERROR.fullmatch(value)
    if match is None:
        raise refusal("scale", value, _AMBIGUOUS_SCALE)
    with place(f"scale = {quoted(value)}:"):
        percent = quantity(f"100 +- {match['error'].strip()}", NUMBER, "percentage")
    if percent.lo < 0:
        raise refusal("scale", value, "must not be negative")
    return quantity((percent.lo / 100, percent.hi / 100), NUMBER, "scale")
