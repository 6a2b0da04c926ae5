"""The model of two satellites in a line, and the readings that qualify any verdict on them."""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import takewhile
from typing import Any

from interval_orbits.base.quantities.earth import EARTH_MU
from interval_orbits.checker.core.report import quoted
from interval_orbits.common.brief import Facts
from interval_orbits.common.sizes import ACCELERATION, LENGTH, stated, stated_range

_GRAVITY = {
    "point": "two-body motion",
    "J2": "the oblate Earth (J2)",
    "J4": "the oblate Earth (J2, J3 and J4)",
}
_READING = " " * 6  # How the full report indents the reading of a burn.


def both_names(statement: dict[str, Any]) -> str:
    return " and ".join(quoted(x["name"], 40) for x in statement["satellites"])


def burns_of(statement: dict[str, Any]) -> list[dict[str, Any]]:
    return [burn for x in statement["satellites"] for burn in x.get("burns", ())]


def model_words(statement: dict[str, Any]) -> str:
    numbered = list(enumerate(statement["satellites"], 1))
    flying = [(number, x) for number, x in numbered if "ephemeris" not in x]
    following = [
        f"satellite {number} follows its ephemeris, {_error(x)}"
        for number, x in numbered
        if "ephemeris" in x
    ]
    return "; ".join([*following, _flights(statement, flying)] if flying else following)


def _error(satellite: dict[str, Any]) -> str:
    error = satellite.get("error", ["0"])
    sizes = [Fraction(x[0]) for x in (error if isinstance(error[0], list) else [error])]
    if not any(sizes):
        return "with no error"
    return f"to within {', '.join(stated(x, LENGTH) for x in sizes)}{' in RTN' * (len(sizes) > 1)}"


def _flights(statement: dict[str, Any], flying: Sequence[tuple[int, dict[str, Any]]]) -> str:
    parts = [_GRAVITY[statement.get("gravity", "point")]]
    lo, hi, unit = statement["mu"]
    if not Fraction(lo) == Fraction(hi) == EARTH_MU.lo:
        parts[0] += f" with mu = {' .. '.join(dict.fromkeys((lo, hi)))} {unit}"
    if burns := burns_of(statement):
        planned = any("delta_v" not in burn for burn in burns)
        count = "an impulsive burn" if len(burns) == 1 else f"{len(burns)} impulsive burns"
        parts.append(count + " (planned once, for the nominal flight)" * planned)
    if drag := _on_each(flying, "drag"):
        parts.append(f"a drag of {drag}")
    forces = _on_each(flying, "unmodelled_acceleration")
    parts.append(f"and any other acceleration up to {forces}" if forces else "and no other force")
    return ", ".join(parts)


def _on_each(flying: Sequence[tuple[int, dict[str, Any]]], key: str) -> str:
    sizes = {
        number: stated_range(x[key][0], x[key][1], ACCELERATION)
        for number, x in flying
        if key in x and Fraction(x[key][1])
    }
    if len(sizes) == 2 and sizes[1] == sizes[2]:
        return f"{sizes[1]} on each"
    return " and ".join(f"{size} on satellite {number}" for number, size in sizes.items())


def limits_of_model(facts: Facts) -> list[str]:
    """In the checker's words: what the model leaves out, and how the burns were read."""
    assert facts.statement is not None
    lines = [x for x in facts.lines if x.startswith(("Left out", "An ephemeris stands"))]
    if curve := facts.after("Model: an ephemeris stands"):
        lines.append(f"An ephemeris stands{curve}")
    if any(Fraction(x["time"][0]) < 0 for x in burns_of(facts.statement) if "time" in x):
        lines.append("The stated states, at t = 0, are those of the flights without burns")
    return [*lines, *_readings(facts), *_epoch(facts.statement)]


def _epoch(statement: dict[str, Any]) -> list[str]:
    """The date of time 0, unless the title has it. It is the last in the source of a satellite."""
    named = r"(?:; time 0 is|, at|; carried by \S+ s to) (\d[-\dT :.Z]{7,40} (?:UTC|TAI|TT|GPS))"
    found = (re.findall(named, x.get("source", ""), re.ASCII) for x in statement["satellites"])
    dates = dict.fromkeys(x[-1] for x in found if x)
    return [f"Time 0 is {date}" for date in dates if date not in statement.get("title", "")]


def marks_of_model(facts: Facts) -> list[str]:
    readings = _readings(facts)
    if any("NOT covered" in x for x in readings):
        return ["a plan for the next pass is not covered"]
    return ["rests on how a burn is read"] if readings else []


def _readings(facts: Facts) -> list[str]:
    found, satellite, burn = [], "", ""
    for line in takewhile(lambda x: not x.startswith("Verdict:"), facts.lines):
        if line.startswith(_READING):
            found.append(f"Satellite {satellite}, {burn}: {line.strip()}")
        elif start := re.match(r"  (\d) |    (burn \d+):", line):
            satellite, burn = start[1] or satellite, start[2]
    return found
