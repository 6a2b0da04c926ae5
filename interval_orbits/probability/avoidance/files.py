"""What `avoid` writes beside its certificate: a problem file, and an OPM."""

import json
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.quantity import number_text
from interval_orbits.encounter.covariance import COVARIANCES
from interval_orbits.encounter.messages.frames import Frame, convert, exact_vector, inertial_state
from interval_orbits.encounter.messages.orbit_data import Epoch, ObjectState
from interval_orbits.encounter.messages.time_systems import elapsed
from interval_orbits.probability.avoidance.approach import Goal, gravity_of
from interval_orbits.probability.avoidance.flight import stated_state
from interval_orbits.second_opinion.orbit_message import review_message

HEADING = "# Written by interval-orbits avoid, which overwrites it while this line stays."

_BEFORE_BURN = 60  # Seconds by which an OPM's state comes first, so that it is plainly without it.
_SQUARED = ("km^2", "km^2/s", "km^2/s^2")


def problem_text(statement: dict[str, Any], remarks: Sequence[str]) -> str:
    """The statement of a certificate as a problem file, with every digit."""
    lines = [HEADING, *(f"# {_one_line(text)}" for text in remarks), *_assignments(statement)]
    for satellite in statement["satellites"]:
        lines += ["", "[[satellite]]", *_assignments(satellite)]
        for burn in satellite.get("burns", ()):
            lines += ["", "[[satellite.burn]]", *_assignments(burn)]
    return "\n".join([*lines, "", "[claim]", *_assignments(statement["claim"]), ""])


def _assignments(table: dict[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        if key in COVARIANCES:
            rates = [vector == "velocity" for vector in COVARIANCES[key] for _ in "RTN"]
            yield f"{key} = ["
            for rate, row in zip(rates, value, strict=True):
                entries = [f"{x} {_SQUARED[rate + k]}" for x, k in zip(row, rates, strict=True)]
                yield f"  {json.dumps(entries)},"
            yield "]"
        elif key not in ("satellites", "burns", "claim"):
            yield f"{key} = {_value(value)}"


def _value(value: Any) -> str:
    if isinstance(value, str):
        return json.dumps(_one_line(value), ensure_ascii=False)
    if not isinstance(value[0], str):
        return f"[{', '.join(map(_value, value))}]"
    lo, hi, unit = value
    return _value(f"{lo if lo == hi else f'{lo} .. {hi}'} {unit}".rstrip())


def _one_line(text: str) -> str:
    return "".join(c if c.isprintable() else "?" for c in text)


def opm_text(goal: Goal, body: ObjectState, remarks: Sequence[str]) -> str:
    """Object 1 just before its burn, and that burn, as an orbit parameter message (CCSDS 502.0)."""
    satellite = goal.satellites[0]
    (burn,) = satellite.burns
    assert burn.time and burn.delta_v
    start = burn.time.lo - _BEFORE_BURN
    state = gravity_of(goal).carry(stated_state(satellite)[None], 0.0, float(start))[0]
    own = inertial_state(body)[0]
    frame = Frame("TEME", own.date) if own.earth_fixed else own
    r, v = (convert(exact_vector([*map(Fraction, x)], ""), own, frame) for x in state.reshape(2, 3))
    designators = [x for x in body.identifiers if x[4:5] == "-"]
    lines = [
        ("CCSDS_OPM_VERS", "3.0"),
        *(("COMMENT", text) for text in remarks),
        ("CREATION_DATE", f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}"),
        ("ORIGINATOR", "INTERVAL_ORBITS"),
        ("OBJECT_NAME", body.name),
        ("OBJECT_ID", (*designators, *body.identifiers, "UNKNOWN")[0]),
        ("CENTER_NAME", "EARTH"),
        ("REF_FRAME", frame.name),
        *([("REF_FRAME_EPOCH", date_after(frame.date, Fraction(0)))] if frame.date else []),
        ("TIME_SYSTEM", body.epoch.time_system),
        ("COMMENT", f"The state at TCA, carried back with gravity = {goal.gravity} and no drag"),
        ("EPOCH", date_after(body.epoch, start)),
        *((key, f"{float(x.mid):.9f} [km]") for key, x in zip("XYZ", r, strict=True)),
        *((f"{key}_DOT", f"{float(x.mid):.12f} [km/s]") for key, x in zip("XYZ", v, strict=True)),
        ("COMMENT", "The mass is not known, so its change is given as 0"),
        ("MAN_EPOCH_IGNITION", date_after(body.epoch, burn.time.lo)),
        ("MAN_DURATION", "0 [s]"),
        ("MAN_DELTA_MASS", "0 [kg]"),
        ("MAN_REF_FRAME", "RTN"),
        *((f"MAN_DV_{k}", f"{number_text(x.lo)} [km/s]") for k, x in enumerate(burn.delta_v, 1)),
    ]
    text = "".join(
        _one_line(f"{key} {value}" if key == "COMMENT" else f"{key:<18} = {value}") + "\n"
        for key, value in lines
    )
    review_message(text, goal, body.epoch, turned=own.earth_fixed)
    return text


def date_after(epoch: Epoch, seconds: Fraction) -> str:
    """The date this many SI seconds after an epoch, in its time system, to the nanosecond."""
    guess = epoch.seconds + seconds
    candidates = [Epoch(guess + k, epoch.time_system, "") for k in (0, 1, -1)]
    candidates += [Epoch(guess + k, epoch.time_system, "", True) for k in (0, 1)]
    found = next((x for x in candidates if _is_after(epoch, x, seconds)), candidates[0])
    whole, nanoseconds = divmod(round(found.seconds * 10**9), 10**9)
    try:
        date = datetime(2000, 1, 1) + timedelta(seconds=whole - found.in_leap_second)
    except OverflowError:
        raise InputError("the burn's date is outside the calendar") from None
    second = f"{date.second + found.in_leap_second:02d}.{nanoseconds:09d}".rstrip("0").rstrip(".")
    return f"{date.isoformat(timespec='minutes')}:{second}"


def _is_after(start: Epoch, end: Epoch, seconds: Fraction) -> bool:
    try:
        return elapsed(start, end) == seconds
    except InputError:  # No such leap second, or a time system that has none.
        return False
