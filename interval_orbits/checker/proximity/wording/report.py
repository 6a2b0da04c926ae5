"""A proximity result in words."""

import math
import re

from flint import arb

from ...core.balls import above, below
from ...core.report import Report, between, quoted
from ...core.strict_json import rational
from ..eventually import Pursuit
from ..flowpipe import Flowpipe
from ..progress import Detour
from ..statement import claim_key
from ..stop_witness import Stop
from ..witness import Execution
from .problem import condition_texts, problem_lines
from .progress import Progress, course, detour_warning

DETOUR = ", but executions may be forced to take an optional transition"


def edge_text(statement: dict, stop: Stop) -> str:
    invariant = statement["modes"][stop.execution.bundle.mode.name]["invariant"]
    return condition_texts(invariant)[stop.edge.origin]


def detour_warnings(statement: dict, detours: set[Detour]) -> tuple[str, ...]:
    return tuple(
        detour_warning(mode, condition_texts(statement["modes"][mode]["invariant"])[edge], target)
        for mode, edge, target in sorted(detours)
    )


def _enclosure(x: arb) -> list[float]:
    return [below(x), above(x)]


def proximity_report(
    statement: dict,
    verdict: str,
    pipes: list[Flowpipe],
    pursuits: dict[str, Pursuit],
    broken: dict[str, Execution],
    witnesses: dict,
    progress: Progress,
) -> Report:
    lines, claims = problem_lines(statement), {}
    unused = [x for x in statement["modes"] if any(x not in pipe.entered for pipe in pipes)]
    for name, claim in statement["claims"].items():
        key = claim_key(claim)
        texts = condition_texts(claim[key])
        pipe = next((x for x in pipes if name in x.claims), None)
        where = (" or " if key == "eventually" else " and ").join(map(quoted, claim["modes"]))
        said = f"in {where}, {key} {' and '.join(texts)}" if texts else f"{key} in {where}"
        lines.append(f"Claim {quoted(name)}: {said}")
        if name in broken:
            claims[name], words = _refuted(broken[name], witnesses[name])
        elif name in pursuits:
            claims[name], words = _met(statement, pursuits[name])
        elif pipe is not None:
            claims[name], words = _kept(_margins(pipe, name), texts, key)
        else:
            claims[name], words = {"verdict": "unknown"}, "UNKNOWN: neither proved nor refuted"
        lines.append(f"  {words}")
    lines += [f"Mode {quoted(name)} is never entered" for name in unused]
    budget, spent = _budget(statement, pipes[0]) if pipes else ({}, [])
    lines += spent
    details = {"claims": claims, "modes_never_entered": unused, "progress": progress.status}
    warnings = _never_reached(statement, claims, unused)
    # Executions that stop after their goal take nothing from a claim that they meet it.
    at_stake = any(x["verdict"] == "safe" and name not in pursuits for name, x in claims.items())
    caveat = _caveat(progress, claims) if verdict == "safe" and at_stake else ""
    if at_stake:
        lines.append(f"Progress: {progress.words}")
        if progress.status in ("stops", "unproved"):
            warnings.insert(0, progress.warning())
        warnings += progress.detours
    forced = detour_warnings(statement, {x for one in pursuits.values() for x in one.detours})
    warnings += [x for x in forced if x not in warnings]
    caveat = caveat or (DETOUR if forced and verdict == "safe" else "")
    lines.append(f"Verdict: {verdict.upper()}{caveat}")
    return Report(
        True,
        verdict,
        lines=tuple(lines),
        details=details | progress.details | budget,
        warnings=tuple(warnings),
    )


def _caveat(progress: Progress, claims: dict) -> str:
    """What stands beside SAFE: the gravest reason, if any, that it says less than it seems to."""
    if progress.status == "stops":
        return f", but {progress.words}"
    if progress.status == "arrival":
        return ", until executions stop on arrival"
    if any(claim["vacuous"] for claim in claims.values()):
        return ", but a claim holds only because its modes are never reached"
    if progress.detours:
        return DETOUR
    return ""


def _never_reached(statement: dict, claims: dict, unused: list[str]) -> list[str]:
    """A warning for each mode that is never entered, and each other claim that binds nowhere."""
    return [f"mode {quoted(name)} is never entered" for name in unused] + [
        f"claim {quoted(name)} is safe only because its modes are never reached"
        for name, claim in statement["claims"].items()
        if claims[name].get("vacuous") and not set(claim["modes"]) & set(unused)
    ]


def _budget(statement: dict, pipe: Flowpipe) -> tuple[dict, list[str]]:
    """The time of arrival and the fuel, in s and N s."""
    goal = condition_texts([statement["arrival"]])[0] if "arrival" in statement else None
    goal = goal and re.sub(r"\)\^1(?![\d./])", ")", goal)  # It keeps abs(x) whole as abs(x)^1.
    if not pipe.at_goal:
        return {}, [f"No execution reaches {f'{goal} by ' if goal else ''}the horizon"]
    km, seconds = (rational(statement["units"][key][0]) for key in ("length", "time"))
    latest = above(arb(pipe.plant.horizon * seconds))
    times = (min(max(x, 0.0), latest) for x in _enclosure(pipe.at_goal["t"] * seconds))
    fuel = [max(x, 0.0) for x in _enclosure(pipe.at_goal["fuel"] * (1000 * km / seconds))]
    amount = between(fuel[0], fuel[1], "N s")
    impulses = (
        " plus mass times each impulse"
        if any("delta_v" in x for x in statement["transitions"])
        else ""
    )
    words = (
        f"Fuel, the integral of the force's size{impulses}, at {goal or 'the horizon'}: {amount}"
    )
    if goal is None:
        return {"fuel_N_s": fuel}, [words]
    first, last = times
    rest = "; some may not have arrived by the horizon" if pipe.may_miss else ""
    arrival = (
        f"Arrival at {goal}, of the executions that get there: {between(first, last, 's')}{rest}"
    )
    return {"arrival_s": [first, last], "fuel_N_s": fuel}, [arrival, words]


def _margins(pipe: Flowpipe, claim: str) -> dict[int, float]:
    """By each of the claim's conditions that is ever in play, a lower bound on its margin."""
    margins = {k: below(x) for (name, k), x in pipe.margins.items() if name == claim}
    return {k: x for k, x in margins.items() if math.isfinite(x)}


def _kept(margins: dict[int, float], texts: list[str], key: str) -> tuple[dict, str]:
    if not margins:
        vacuous = {"verdict": "safe", "margin": None, "vacuous": True}
        return vacuous, "SAFE, but only because its modes are never reached"
    parts = [
        between(x, math.inf, "").split()[0]
        + (f" in {texts[k]}" if key == "always" and len(texts) > 1 else "")
        for k, x in sorted(margins.items())
    ]
    least = min(margins.values())
    in_order = [x for _, x in sorted(margins.items())]
    details = {"verdict": "safe", "margin": least, "vacuous": False, "margins": in_order}
    return details, f"SAFE, by a margin of at least {'; '.join(parts)}"


def _met(statement: dict, pursuit: Pursuit) -> tuple[dict, str]:
    latest = above(pursuit.met_by * rational(statement["units"]["time"][0]))
    details = {"verdict": "safe", "margin": None, "vacuous": False, "met_by_s": latest}
    return (
        details,
        f"SAFE: every execution has met it by t = {between(0, latest, 's').split(' .. ')[1]}",
    )


def _refuted(execution: Execution, witness: dict) -> tuple[dict, str]:
    found, way, last = course(execution, execution.last_state(), witness)
    found["violation"] = found.pop("state")
    words = f"UNSAFE: {way}; broken at {last}"
    if execution.missed is not None:
        found["ends"] = "horizon" if "outlasts" in witness else "stop"
        end = "reaches the horizon" if "outlasts" in witness else "stops"
        words = f"UNSAFE: {way}; it never meets the conditions, and {end} at {last}"
    return {"verdict": "unsafe", "witness": found}, words
