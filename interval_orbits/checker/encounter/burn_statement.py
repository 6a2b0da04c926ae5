"""The statement of a satellite's burns."""

from dataclasses import dataclass, replace
from typing import Any

from flint import arb, fmpq

from ..core.ranges import Range
from ..core.strict_json import choice, require

ORIGINS = ("node", "x", "argp")
LAPS = ("this", "next", "either")
ANOMALY_KEYS = ("nu_from", "lap")
HALF = fmpq(1, 2)


@dataclass(frozen=True)
class Burn:
    key: str  # Such as "burn1", with which the short names of its inputs begin.
    label: str
    how: str  # "inertial", "rtn", "lambert" or "match_velocity".
    flight_time: Range | None
    turns: int | None = None  # If known exactly: revolutions to add to `nu` for its pass.
    nu_from: str | None = None  # One of ORIGINS, if `nu` is not counted from the periapsis.
    lap: str | None = None  # One of LAPS, if the burn is not simply on the first pass.
    nu: Range | None = None  # As stated, even where the inputs have been narrowed.
    half_turn: bool = False  # Found by the plan: the transfer keeps the plane now flown.


def at_anomaly(burn: Burn, stated: dict[str, Any], number: int, inputs: dict[str, Range]) -> Burn:
    """Read from where `nu` counts, and on which pass. A choice of two passes is a further input."""
    prefix, by_elements = f"{number}.{burn.key}.", f"{number}.e" in inputs
    burn = replace(burn, nu=inputs[prefix + "nu"])
    on_stated_elements = by_elements and burn.key == "burn1"
    if "nu_from" in stated:
        burn = replace(burn, nu_from=choice(stated["nu_from"], "nu_from", ORIGINS))
        require(not on_stated_elements, f"{burn.label} counts nu as the elements do")
        require(by_elements or burn.nu_from != "argp", f"{burn.label} has no argp to count from")
    if "lap" in stated:
        burn = replace(burn, lap=choice(stated["lap"], "a lap", LAPS))
    if burn.lap == "either":
        inputs[prefix + "lap"] = Range(fmpq(0), fmpq(1), "", "0 .. 1")
    if on_stated_elements and burn.lap:
        start = inputs.get(f"{number}.nu") or inputs[f"{number}.mean_anomaly"]
        return replace(burn, turns=nearest_turns(start, inputs[prefix + "nu"]))
    if on_stated_elements and f"{number}.nu" in inputs:
        return replace(burn, turns=first_turns(inputs[f"{number}.nu"], inputs[prefix + "nu"]))
    return burn


def first_turns(start: Range, burn: Range) -> int | None:
    """The j for which 0 <= burn + j revolutions - start < 1 revolution, if rationals show it."""
    if start.unit == burn.unit == "deg":
        turns = int(((start.hi - burn.lo) / 360).ceil())
        return turns if burn.hi + 360 * turns - start.lo < 360 else None
    # Rule `moment`. 6 is a rational below 2 pi, and so below a revolution in either unit.
    comparable = start.unit == burn.unit or start.lo == start.hi == 0
    return 0 if comparable and start.hi <= burn.lo and burn.hi - start.lo < 6 else None


def nearest_turns(start: Range, burn: Range) -> int:
    """Rule `lap`. The revolutions that bring the middle of `burn` nearest to that of `start`."""
    here, there = (
        (x.lo + x.hi) / 2 / (360 if x.unit == "deg" else fmpq(710, 113)) for x in (start, burn)
    )
    return int((here - there + HALF).floor())


def laps_between(lo: fmpq, hi: fmpq) -> arb:
    """Rule `lap`. Enclose the laps waited on a piece: 0 up to the input's middle, and 1 above."""
    return arb(0) if hi <= HALF else arb(1) if lo >= HALF else arb(0).union(arb(1))
