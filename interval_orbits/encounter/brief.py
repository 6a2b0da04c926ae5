"""The brief report of a conjunction or a rendezvous."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from interval_orbits.common import sizes
from interval_orbits.common.brief import Brief, Facts, reason_and_advice, title_lines
from interval_orbits.common.sizes import DOWN, LENGTH, NEAREST, SPEED, TIME, UP, rounded
from interval_orbits.encounter.brief_message import with_message
from interval_orbits.encounter.brief_model import (
    both_names,
    limits_of_model,
    marks_of_model,
    model_words,
)

_MILLIMETRE = Fraction(1, 10**6)  # A closer pass than this is not told from a hit.
_NO_MARGIN = Fraction(1, 10**13)  # A search that is cut short proves the next double.
_LONGEST_IN_SECONDS = 10**5
_MOST_INPUTS = 6  # Of an execution. With more, the brief names none.
_ROOM = Fraction(1, 100)  # Between a proved bound and the claim that is advised.


@dataclass(frozen=True)
class _Claim:
    apart: bool  # A conjunction. Otherwise the satellites are to be close.
    distance: Fraction
    times: list[str] | None  # None is for ever.
    sometime: bool

    @classmethod
    def of(cls, statement: dict[str, Any]) -> "_Claim":
        claim, apart = statement["claim"], statement["kind"] == "conjunction"
        times = claim.get("during") or claim["sometime"]
        distance = Fraction(claim["farther_than" if apart else "within"][0])
        return cls(apart, distance, None if times == "forever" else times, "sometime" in claim)

    def beside(self, bound: float | Fraction, way: str) -> tuple[str, str]:
        return sizes.compared(bound, way, self.distance, LENGTH)


def brief(facts: Facts) -> Brief:
    statement = facts.statement
    assert statement is not None
    claim = _Claim.of(statement)
    headline, figure = _HEADLINES[facts.verdict](claim, facts)
    reason, advice = reason_and_advice(facts)
    beyond = _beyond_window(facts)
    found = Brief(
        headline,
        claim=[
            *title_lines(statement),
            f"Claim: {both_names(statement)} {_claim_words(claim)}{_ellipsoids(statement)}",
            f"Model: {model_words(statement)}",
        ],
        notes=[*limits_of_model(facts), *reason, *_findings(claim, facts)],
        advice=[*advice, *_claim_that_holds(claim, facts), *_for_a_margin(claim, facts)],
        marks=[*_sigma_mark(statement), *marks_of_model(facts), *beyond],
        margin=0.0 if beyond and facts.verdict == "safe" else _margin(claim, facts),
        columns={"Distance": figure},
    )
    return with_message(found, facts)


def _safe(claim: _Claim, facts: Facts) -> tuple[str, str]:
    """The headline, and its figure alone."""
    assert facts.distance_km is not None and facts.proof is not None
    lo, hi = facts.distance_km
    if _has_no_margin(claim, facts):
        claimed = sizes.stated(claim.distance, LENGTH)
        words = f"always farther apart than claimed ({claimed}), but no margin was proved"
        return f"SAFE: {words}", f"> {claimed}"
    if claim.apart:
        least, claimed = claim.beside(lo, DOWN)
        return f"SAFE: never closer than {least} (claimed: {claimed})", f">= {least}"
    most, claimed = claim.beside(_legible(hi, claim), UP)
    if not claim.sometime:
        return f"SAFE: never farther apart than {most} (claimed: {claimed})", f"<= {most}"
    start, end, _ = facts.proof["window_s"]
    when = f"{'throughout' if start != end else 'at'} t = {sizes.window(start, end)}"
    return f"SAFE: within {most} {when} (claimed: {claimed}, at some instant)", f"<= {most}"


def _has_no_margin(claim: _Claim, facts: Facts) -> bool:
    if facts.verdict != "safe" or not claim.apart or facts.distance_km is None:
        return False
    return Fraction(facts.distance_km[0]) < claim.distance * (1 + _NO_MARGIN)


def _unsafe(claim: _Claim, facts: Facts) -> tuple[str, str]:
    assert facts.distance_km is not None
    (lo, hi), when = facts.distance_km, _witness_time(facts)
    if claim.apart:
        most, claimed = claim.beside(_legible(hi, claim), UP)
        return f"UNSAFE: can come within {most} {when} (claimed: {claimed})", f"<= {most}"
    least, claimed = claim.beside(lo, DOWN)
    if claim.sometime:
        words = f"at no instant surely within {claimed}; can be {least} apart {when}"
    else:
        words = f"can be {least} apart {when} (claimed: {claimed})"
    return f"UNSAFE: {words}", f">= {least}"


def _unknown(claim: _Claim, facts: Facts) -> tuple[str, str]:
    lo, hi = facts.distance_km or (0.0, math.inf)
    claimed = sizes.stated(claim.distance, LENGTH)
    if claim.sometime or (lo <= 0 and hi == math.inf):
        claimed += ", at some instant" * claim.sometime
        return f"UNKNOWN: neither proved nor refuted (claimed: {claimed})", ""
    least, most = (
        rounded(x, LENGTH, way, beside=claim.distance) for x, way in ((lo, DOWN), (hi, UP))
    )
    figure = f"at least {least}" if hi == math.inf else f"{least} to {most}"
    which = "least" if claim.apart else "greatest"
    words = figure if hi == math.inf else f"between {least} and {most}"
    return f"UNKNOWN: the {which} distance is {words} (claimed: {claimed})", figure


_HEADLINES = {"safe": _safe, "unsafe": _unsafe, "unknown": _unknown}


def _legible(most: float, claim: _Claim) -> float | Fraction:
    return _MILLIMETRE if most < _MILLIMETRE < claim.distance else most


def _witness_time(facts: Facts) -> str:
    time = Fraction(facts.details["witness"]["time"])
    if abs(time) >= _LONGEST_IN_SECONDS:
        return f"near t = {rounded(time, TIME, NEAREST, digits=4)}"
    return f"near t = {rounded(round(time, 3), sizes.plain('s'), NEAREST, digits=4)}"


def _claim_words(claim: _Claim) -> str:
    distance = sizes.stated(claim.distance, LENGTH)
    how_far = f"are {'more than' if claim.apart else 'at most'} {distance} apart"
    if claim.times is None:
        return f"{how_far} for ever"
    start, end, _ = claim.times
    when = "at one same instant in" if claim.sometime else "throughout"
    when = "at the single instant" if Fraction(start) == Fraction(end) else when
    return f"{how_far} {when} t = {sizes.stated_range(start, end, TIME)}"


def _sigmas(statement: dict[str, Any]) -> str:
    """The sizes of the ellipsoids, as "3" or "3 and 4". It is empty if there are none."""
    sigmas = (
        sizes.stated(x["sigma"][0], sizes.PLAIN)
        for x in statement["satellites"]
        if "sigma" in x and any(key.endswith("_covariance") for key in x)
    )
    return " and ".join(dict.fromkeys(sigmas))


def _ellipsoids(statement: dict[str, Any]) -> str:
    if (size := _sigmas(statement)) == "0":
        return ", with no allowance for their covariances (sigma 0)"
    return size and f", anywhere within {size} sigma (a worst case, not a probability)"


def _sigma_mark(statement: dict[str, Any]) -> list[str]:
    return [f"at {size} sigma"] if (size := _sigmas(statement)) else []


def _findings(claim: _Claim, facts: Facts) -> list[str]:
    lines = [x for x in facts.lines if x.startswith(("From t = ", "Proof"))]
    if facts.verdict == "safe" and claim.apart and facts.distance_km:
        most = rounded(facts.distance_km[1], LENGTH, UP)
        lines.append(f"Closest execution found: within {most} {_witness_time(facts)}")
    if facts.verdict == "unsafe":
        lines += _execution(facts)
    if burns := facts.details.get("burns"):
        lines.append(f"Delta-v flown: {'; '.join(map(_delta_v, burns))}")
    return lines


def _execution(facts: Facts) -> list[str]:
    """The inputs of the witness, if they are few and are those of the problem file."""
    assert facts.statement is not None
    inputs = {k: x for k, x in facts.details["witness"].items() if k != "time"}
    stated = {key: _stated_input(facts.statement, key) for key in inputs}
    if None in stated.values() or len(inputs) > _MOST_INPUTS:
        return []
    words = "; ".join(_input_words(key, inputs[key], x) for key, x in stated.items())
    forced = bool(facts.details.keys() & {"pushes", "forces"})
    parts = [f"has {words}"] * bool(words) + ["uses forces that the model allows"] * forced
    return [f"That execution {', and '.join(parts)}"] if parts else []


def _stated_input(statement: dict[str, Any], key: str) -> Any:
    """The range of an input such as "2.burn1.delta_v.x", or None if the statement has none."""
    if key == "mu":
        return statement["mu"]
    number, *path = key.split(".")
    part = statement["satellites"][int(number) - 1]
    if path[0].startswith("burn"):
        part = part["burns"][int(path.pop(0).removeprefix("burn")) - 1]
    if path[0] not in part or path[0] == "error":
        return None
    return part[path[0]]["xyz".index(path[1])] if path[1:] else part[path[0]]


def _input_words(key: str, value: str, stated: Any) -> str:
    *owner, name = key.replace("burn", "burn ").split(".", 2 if "burn" in key else 1)
    whose = f" (satellite {', '.join(owner)})" if owner else ""
    if name == "lap":
        return f'lap = "{"next" if Fraction(value) > Fraction(1, 2) else "this"}"{whose}'
    lo, hi, unit = stated
    digits = sizes.digits_to_tell(Fraction(lo), Fraction(hi)) + 1
    return f"{name} = {rounded(value, sizes.plain(unit), NEAREST, digits=digits)}{whose}"


def _delta_v(burn: dict[str, Any]) -> str:
    lo, hi = burn["delta_v_flown_km_s"]
    size = "not bounded" if None in (lo, hi) else sizes.enclosure(lo, hi, SPEED)
    return f"{size} (satellite {burn['satellite']}, burn {burn['burn']})"


def _claim_that_holds(claim: _Claim, facts: Facts) -> list[str]:
    """A distance on the proved side of the enclosure. That of a message also sets its window."""
    if facts.verdict == "safe" or not facts.distance_km or "safe_sigma" in facts.details:
        return []
    lo, hi = facts.distance_km
    if claim.apart and lo > _MILLIMETRE:
        setting = f'farther_than = "{rounded(Fraction(lo) * (1 - _ROOM), LENGTH, DOWN)}"'
    elif not claim.apart and hi < math.inf:
        setting = f'within = "{rounded(Fraction(hi) * (1 + _ROOM), LENGTH, UP)}"'
    else:
        return []
    return [f"the weaker claim {setting} holds"]


def _for_a_margin(claim: _Claim, facts: Facts) -> list[str]:
    """A search may stop as soon as the claim is proved, however far off the nearest pass is."""
    most = facts.distance_km[1] if facts.distance_km else math.inf
    if not (_has_no_margin(claim, facts) and claim.distance * (1 + _ROOM) < most < math.inf):
        return []
    size = rounded((Fraction(most) - claim.distance) / 10, LENGTH, DOWN, digits=1)
    return [f'to prove a margin, give --tolerance "{size}"']


def _beyond_window(facts: Facts) -> list[str]:
    """Of all warnings, a batch must not hide this one behind a number."""
    breaks = any("which is within the claimed distance" in x for x in facts.warnings)
    return ["too close outside the window"] if breaks else []


def _margin(claim: _Claim, facts: Facts) -> float | None:
    if facts.distance_km is None:
        return None
    lo, hi = facts.distance_km
    figure = hi if claim.apart == (facts.verdict == "unsafe") else lo
    claimed = float(min(claim.distance, Fraction(10**300)))
    over, under = (figure, claimed) if claim.apart else (claimed, figure)
    return over / under if under else math.inf
