"""Compare an enclosure of the greatest probability, and its verdict, with simulated ones."""

import math
import sys
from collections.abc import Callable, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from typing import Any

from interval_orbits.second_opinion.opinion import Conclusion, disagreement, untried
from interval_orbits.second_opinion.probability.plane import encounter_plane, stated_state

Logs = tuple[float, float]  # Bounds on the logarithm of a simulated probability.
_ANY: Logs = (-math.inf, 0.0)
_HAIR = 1e-12  # For the rounding of a reported bound, as a share.
_DIGITS = 30  # Of a flight that is repeated because it seems to contradict the proof.


def review(problem: Any, conclusion: Conclusion) -> list[str]:
    """The witness must reach the lower bound, and no execution may pass the upper one."""
    lo, hi = conclusion.details["probability"]
    limit, safe = problem.probability_below.lo, conclusion.verdict == "safe"

    def fault(logs: Logs, is_witness: bool) -> str | None:
        if safe and logs[0] >= _log(limit):
            return f"the probability is below {_text(_log(limit))}"
        if not safe and is_witness and logs[1] < _log(limit):
            return f"the probability reaches {_text(_log(limit))}"
        if logs[0] > _log(hi) or (is_witness and logs[1] < _log(lo)):
            return f"the greatest probability is from {lo} to {hi}"
        return None

    if any(satellite.burns for satellite in problem.satellites):
        logs = _review_burns(problem, conclusion, fault)
    elif proved := fault(logs := _stated_logs(problem), True):
        raise disagreement(proved, _simulated(logs))
    if safe and hi > sys.float_info.min and _log(hi) > _log(limit) + _HAIR:
        raise disagreement(
            f"the claim is safe, as the probability is at most {hi}",
            f"the problem claims that it is below {_text(_log(limit))}",
        )
    return [untried("work out the probability")] if logs == _ANY else []


def review_enclosures(problem: Any, *enclosures: Sequence[float | str]) -> None:
    """Each has two doubles or decimals around the probability of the stated states."""
    logs = _stated_logs(problem)
    for lo, hi in enclosures:
        if logs[0] > _log(hi) or logs[1] < _log(lo):
            raise disagreement(f"the probability is from {lo} to {hi}", _simulated(logs))


def _stated_logs(problem: Any) -> Logs:
    first, second = map(stated_state, problem.satellites)
    plane = encounter_plane(problem.satellites, [b - a for a, b in zip(first, second, strict=True)])
    if plane is None:
        raise disagreement("there is a probability", "there is no plane, or no variance in it")
    return plane.log_probability(problem.radius.lo)


def _review_burns(
    problem: Any, conclusion: Conclusion, fault: Callable[[Logs, bool], str | None]
) -> Logs:
    """Returns what was simulated for the witness."""
    from interval_orbits.second_opinion.probability.means import Execution, Means
    from interval_orbits.second_opinion.satellites.arithmetic import DOUBLES, precise

    means = Means(problem, DOUBLES)

    def fly(chosen: Execution, is_witness: bool) -> Logs:
        logs = means.log_probability(chosen)
        if fault(logs, is_witness) or (is_witness and logs == _ANY):
            logs = Means(problem, precise(_DIGITS)).log_probability(chosen)
            if proved := fault(logs, is_witness):
                varied = [name for name, (lo, hi) in means.spans.items() if lo < hi]
                where = "".join(f", with {name} = {float(chosen[name]):.12g}" for name in varied)
                raise disagreement(proved, _simulated(logs) + where)
        return logs

    witness, is_whole = means.witnessed(conclusion.proof["witness"])
    logs = fly(witness, is_whole)
    if cover := conclusion.proof["cover"]:
        for chosen in means.suspects(witness, len(cover)):
            fly(chosen, False)
    return logs if is_whole or conclusion.verdict == "safe" else _ANY


def _log(x: float | str | Fraction) -> float:
    if isinstance(x, str):
        digits, _, exponent = x.partition("e")
        return _log(float(digits)) + int(exponent or 0) * math.log(10)
    top, bottom = x.as_integer_ratio()
    return math.log(top) - math.log(bottom) if top > 0 else -math.inf


def _simulated(logs: Logs) -> str:
    return f"the quadrature gives {_text(logs[0])} to {_text(logs[1])}"


def _text(log: float) -> str:
    return f"{Context(9, Emin=MIN_EMIN, Emax=MAX_EMAX).exp(Decimal(log)):g}"
