"""Read back the orbit parameter message of an avoiding burn, and compare it with the problem."""

import math
import re
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from fractions import Fraction
from typing import Any

from interval_orbits.second_opinion.opinion import disagreement
from interval_orbits.second_opinion.satellites.arithmetic import State, cross, dot, norm
from interval_orbits.second_opinion.satellites.fleet import Fleet
from interval_orbits.second_opinion.satellites.perturbed import Forces

_DAY = 86400
_TICK = Fraction(1, 10**9)  # To which a date is printed, in seconds.
# The state was carried by steps with errors of about 1e-12 of its size. One in the energy makes
# it drift, so they add up with the square of the angle flown. This is a thousand times as much.
_SHARE = 1e-9
_POLE = 1e-5  # In radians: over twice as far as the pole of Earth-fixed axes wanders.


def review_message(text: str, problem: Any, tca: Any, turned: bool) -> None:
    """It must hold the burn of satellite 1, and that satellite's state without burns or drag.

    `tca` is the date of time 0. If the message's axes are `turned` about the pole from the
    problem's, only what such a turn keeps is compared.
    """
    fields = dict(re.findall(r"^(\w+) *= *(\S+)", text, re.MULTILINE))
    (burn,) = problem.satellites[0].burns
    written = [Fraction(fields[f"MAN_DV_{k}"]) for k in (1, 2, 3)], fields["MAN_REF_FRAME"].lower()
    if written != (proved := ([x.lo for x in burn.delta_v], burn.frame)):
        raise disagreement(
            f"the burn {_burn_text(*proved)} is safe", f"the OPM would have {_burn_text(*written)}"
        )
    if fields["TIME_SYSTEM"] != tca.time_system:
        raise disagreement(f"dates are in {tca.time_system}", "the OPM would have other ones")
    ignition = _times(fields["MAN_EPOCH_IGNITION"], tca)
    if not any(abs(t - burn.time.lo) <= _TICK for t in ignition):
        raise disagreement(
            f"a burn at t = {float(burn.time.lo):.12g} s is safe",
            f"the OPM would have it at t = {float(ignition[0]):.12g} s",
        )
    times = [t for t in _times(fields["EPOCH"], tca) if t < burn.time.lo]
    if not times:
        raise disagreement("the state comes before the burn", "in the OPM it would not")
    fleet = Fleet(problem.satellites, problem.mu, problem.gravity)
    coast = fleet.flight(0, steering=fleet.steady(0, Forces())).leg(0)
    faults = [next(_faults(fields, coast.state(float(t)), t, turned), None) for t in times]
    if all(faults):
        raise disagreement(f"the OPM's state has {faults[0][0]}", faults[0][1])  # type: ignore[index]


def _faults(
    fields: Mapping[str, str], flown: State, t: Fraction, turned: bool
) -> Iterator[tuple[str, str]]:
    written = [[float(fields[axis + rate]) for axis in "XYZ"] for rate in ("", "_DOT")]
    radius, speed = map(norm, flown)
    share = _SHARE * (1 + abs(t) * max(speed / radius, 1e-3)) ** 2 / 10 + _SHARE
    told, found = (_figures((r, v), turned) for r, v in (written, flown))
    for name, (x, lengths, speeds) in told.items():
        allowed = share + (_POLE if turned and "Z" in name else 0)
        if not math.isclose(x, found[name][0], abs_tol=allowed * radius**lengths * speed**speeds):
            yield f"{name} = {x:.12g}", f"the simulation has {found[name][0]:.12g}, in km and s"


def _figures(state: State, turned: bool) -> dict[str, tuple[float, int, int]]:
    """Each with the powers of a length and of a speed that make its unit."""
    r, v = state
    found = {"Z": (r[2], 1, 0), "Z_DOT": (v[2], 0, 1)}
    if turned:
        found |= {"|r|": (norm(r), 1, 0), "|v|": (norm(v), 0, 1), "r . v": (dot(r, v), 1, 1)}
        return found | {"(r x v) . Z": (cross(r, v)[2], 1, 1)}
    found |= {"X": (r[0], 1, 0), "X_DOT": (v[0], 0, 1)}
    return found | {"Y": (r[1], 1, 0), "Y_DOT": (v[1], 0, 1)}


def _times(text: str, tca: Any) -> list[Fraction]:
    """The seconds from TCA to an earlier date. UTC may have a leap second as a half-year ends."""
    day, clock = text.split("T")
    hours, minutes, seconds = map(Fraction, clock.split(":"))
    origin, first = date(2000, 1, 1), date.fromisoformat(day)
    t = (first - origin).days * _DAY + 3600 * hours + 60 * minutes + seconds - tca.seconds
    last = origin + timedelta(days=tca.seconds // _DAY)
    may_leap = tca.time_system == "UTC" and (first.month > 6) != (last.month > 6)
    return [t, t - 1] if may_leap else [t]


def _burn_text(change: list[Fraction], frame: str) -> str:
    return f"({', '.join(f'{float(x):.12g}' for x in change)}) km/s in the frame {frame}"
