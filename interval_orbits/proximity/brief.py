"""The brief report of proximity operations: a line for each claim, and what qualifies them."""

from typing import Any

from interval_orbits.checker.core.report import quoted
from interval_orbits.checker.proximity.statement import claim_key
from interval_orbits.checker.proximity.wording.problem import condition_texts
from interval_orbits.checker.proximity.wording.progress import TO_ARRIVAL
from interval_orbits.common import sizes
from interval_orbits.common.brief import Brief, Facts, capital, title_lines
from interval_orbits.common.sizes import ACCELERATION, DOWN, LENGTH, SPEED, TIME, UP, rounded
from interval_orbits.proximity.brief_units import Bare

_DYNAMICS = {"cwh": "linear (Clohessy-Wiltshire) motion", "nonlinear": "two-body motion"}
_MOTION = ("x", "y", "z", "vx", "vy", "vz")
_MOST_SWITCHES = 4  # That the line of an execution lists.
_MOST_NAMED = 3  # Claims in a headline.
_STOPS = "some executions stop before the horizon"
_ON_ARRIVAL = "stops on arrival"
_CURES = ("raise ", "relax ", "change ")  # How the advice at the end of a reason begins.


def brief(facts: Facts) -> Brief | None:
    statement, found = facts.statement, facts.details.get("claims")
    if statement is None or found is None:
        return None
    bare = Bare.of(statement)
    headline, figure = _headline(facts, statement, bare)
    return Brief(
        headline,
        claim=[
            *(_claim_line(name, facts, statement, bare) for name in statement["claims"]),
            *title_lines(statement),
            f"Model: {model_words(statement, bare)}",
            f"Start: {_start(statement['initial'])}",
            *_impulses(statement),
        ],
        notes=_notes(facts, bare),
        advice=[*dict.fromkeys(filter(None, (_reason(name, facts)[1] for name in found)))],
        marks=(marks := _marks(facts)),
        margin=0.0 if {*marks} - {_ON_ARRIVAL} else None,  # Margins differ in their units.
        columns={"Margin": figure} if figure else {},
        warnings=[_warning(text, facts, bare) for text in facts.warnings],
    )


def _headline(facts: Facts, statement: dict[str, Any], bare: Bare) -> tuple[str, str]:
    """With the margins alone, if the verdict is safe."""
    found = facts.details["claims"]
    names = [name for name, x in found.items() if x["verdict"] == facts.verdict]
    among = f" ({len(names)} of {len(found)} claims)" if len(found) > 1 else ""
    listed = ", ".join(map(quoted, names[:_MOST_NAMED])) + ", ..." * (len(names) > _MOST_NAMED)
    if facts.verdict == "unknown":
        return f"UNKNOWN: neither proved nor refuted: {listed}{among}", ""
    if facts.verdict == "unsafe":
        times = [found[name]["witness"]["violation"]["t"] for name in names]
        when = f"near {bare.near('t', min(times))}"
        if len(names) > 1:
            return f"UNSAFE: executions break {listed}, one of them {when}{among}", ""
        if "ends" in found[names[0]]["witness"]:
            return f"UNSAFE: an execution never meets the goal {listed}{among}", ""
        return f"UNSAFE: an execution breaks {listed} {when}{among}", ""
    count = {1: f"{listed} holds", 2: "both claims hold"}.get(len(names))
    words = count or f"all {len(names)} claims hold"
    pairs, either = [], []  # Of conditions that never hold together, only one need fail.
    for name, claim in statement["claims"].items():
        margins = _margins(claim, found[name])
        if "never" in claim and len(sizes_of := _least(margins, bare)) > 1:
            either.append(" or ".join(sizes_of))
        else:
            pairs += margins
    least = [*_least(pairs, bare), *either]
    figure = ", ".join(least)
    figures = [f"least margin{'s' * (len(least) > 1)}: {figure}"] if least else []
    if goals := [x["met_by_s"] for x in found.values() if "met_by_s" in x]:
        figures.append(f"met by t = {bare.instant(max(goals), UP)}")
    caveat = (facts.after("Verdict: SAFE") or "").removesuffix(".")
    return f"SAFE{caveat}: {words}" + (f" ({'; '.join(figures)})" if figures else ""), figure


def _margins(claim: dict[str, Any], found: dict[str, Any]) -> list[tuple[float, list[Any]]]:
    """Each margin, with a condition in whose units it is."""
    if found.get("margin") is None:
        return []
    conditions = claim[claim_key(claim)]
    if "always" in claim and len(found["margins"]) == len(conditions):
        return list(zip(found["margins"], conditions, strict=True))
    return [(found["margin"], condition) for condition in conditions]


def _least(margins: list[tuple[float, list[Any]]], bare: Bare) -> list[str]:
    """The least margin of each dimension. Conditions of one dimension give 1 the same words."""
    least: dict[str, str] = {}
    for x, condition in sorted(margins, key=lambda pair: pair[0]):
        least.setdefault(bare.margin(1, condition), bare.margin(x, condition))
    return [*least.values()]


def _claim_line(name: str, facts: Facts, statement: dict[str, Any], bare: Bare) -> str:
    claim, found = statement["claims"][name], facts.details["claims"][name]
    key = claim_key(claim)
    where = (" or " if key == "eventually" else " and ").join(map(quoted, claim["modes"]))
    said = " ".join(filter(None, [key, " and ".join(condition_texts(claim[key])), "in", where]))
    if found["verdict"] == "unsafe":
        outcome = f"UNSAFE: {said}. {_broken(found['witness'], bare)}"
    elif found["verdict"] == "unknown":
        outcome = f"UNKNOWN: {said}. {capital(_reason(name, facts)[0])}"
    elif found.get("vacuous"):
        outcome = f"SAFE only because its modes are never reached: {said}"
    elif "met_by_s" in found:
        outcome = f"SAFE, met by t = {bare.instant(found['met_by_s'], UP)}: {said}"
    elif not found.get("margin"):
        outcome = f"SAFE, though no margin was proved: {said}"
    else:
        margin = (" or " if key == "never" else " and ").join(_least(_margins(claim, found), bare))
        outcome = f"SAFE by at least {margin}: {said}"
    return f"Claim {quoted(name)} is {outcome}"


def _reason(name: str, facts: Facts) -> tuple[str, str]:
    """Why a claim is undecided, and what to do about it."""
    start = f"claim {quoted(name)} is undecided: "
    texts = (x.removeprefix("  The ") for x in (*facts.lines, *facts.warnings))
    text = next((x.removeprefix(start) for x in texts if x.startswith(start)), "")
    reason, _, cure = text.rpartition("; ")
    if cure.startswith(_CURES):
        return reason, cure if cure.startswith("raise ") else f"for {quoted(name)}, {cure}"
    return text or "it was neither proved nor refuted", ""


def _broken(witness: dict[str, Any], bare: Bare) -> str:
    ends = {
        "horizon": "never meets it, and reaches the horizon",
        "stop": "never meets it, and stops",
    }
    end = ends.get(witness.get("ends", ""), "breaks it")
    return f"{_course(witness, bare)}, and {end} {_place(witness['violation'], bare)}"


def _course(execution: dict[str, Any], bare: Bare) -> str:
    start = ", ".join(bare.stated(name, x) for name, x in execution["initial"].items())
    errors = " with errors that the model allows" * ("errors" in execution)
    switches = [
        f"{quoted(x['to'])} near {bare.near('t', x['t'])}" + " with an impulse" * ("delta_v" in x)
        for x in execution["switches"]
    ]
    if len(switches) > _MOST_SWITCHES:
        switches[1:-1] = [f"{len(switches) - 2} other modes in turn"]
    way = f", enters {', then '.join(switches)}" if switches else ""
    return f"One execution starts at ({start}){errors}{way}"


def _place(state: dict[str, Any], bare: Bare) -> str:
    motion = (name for name in _MOTION if name in state)
    where = ", ".join(bare.near(name, state[name]) for name in motion)
    return f"near {bare.near('t', state['t'])}, at about ({where})"


def model_words(statement: dict[str, Any], bare: Bare) -> str:
    space = "in three dimensions" if "z" in statement["initial"] else "in the plane"
    radius = statement.get("orbit_radius")
    size = f" of radius {sizes.stated(radius[0], LENGTH)}" if radius else ""
    parts = [
        f"{_DYNAMICS[statement['dynamics']]} {space} near a circular orbit{size}, "
        f"for {sizes.stated(statement['horizon'][0], TIME)}"
    ]
    if "disturbance" in statement:
        parts.append(f"disturbance up to {sizes.stated(statement['disturbance'][1], ACCELERATION)}")
    else:
        parts.append("no disturbance")
    if seen := statement.get("navigation_error"):
        bounds = (sizes.stated(x[1], LENGTH if x[2] == "km" else SPEED) for x in seen.values())
        parts.append(f"navigation error up to {' and '.join(bounds)}")
    return "; ".join([*parts, f"bare numbers are in {bare.words}"])


def _start(initial: dict[str, Any]) -> str:
    ranges = (
        f"{name} = {sizes.stated_range(ends[0], ends[1], SPEED if name[0] == 'v' else LENGTH)}"
        for name in _MOTION
        if (ends := initial.get(name))
    )
    return f"in {quoted(initial['mode'])}, with {', '.join(ranges)}"


def _impulses(statement: dict[str, Any]) -> list[str]:
    """With their units, since a bare one in Python is in km/s whatever the problem's units."""
    lines = (
        f"Impulse on entering {quoted(x['to'])}: "
        f"({', '.join(sizes.stated_range(lo, hi, SPEED) for lo, hi, _ in x['delta_v'])})"
        for x in statement["transitions"]
        if x.get("delta_v")
    )
    return [*dict.fromkeys(lines)]


def _notes(facts: Facts, bare: Bare) -> list[str]:
    details, notes = facts.details, []
    if details.get("progress") == TO_ARRIVAL.status and facts.after("Progress: "):
        notes.append("Executions may stop on arrival, and no claim binds them after that")
    notes += [x for x in facts.lines if x.startswith("No execution reaches ")]
    if arrival := facts.after("Arrival at "):
        first, last = details["arrival_s"]
        goal = arrival.partition(", of the executions")[0]
        times = f"{bare.instant(first, DOWN)} to {bare.instant(last, UP)}"
        late = "; some may not have arrived by the horizon" * arrival.endswith("the horizon")
        notes.append(f"Arrival at {goal}, of those that get there: {times}{late}")
    if fuel := details.get("fuel_N_s"):
        until = "arrival" if "arrival_s" in details else "the horizon"
        notes.append(f"Fuel until {until}: at most {rounded(fuel[1], sizes.plain('N s'), UP)}")
    return notes


def _warning(text: str, facts: Facts, bare: Bare) -> str:
    """The same warning. Of an execution that stops, it gives the figures with their units."""
    if not text.startswith(_STOPS) or "stop" not in facts.details:
        return text
    stop = facts.details["stop"]
    why = text.rpartition(f"where the invariant {stop['edge']} ends")[2]
    return (
        f"{text.partition('. One goes ')[0]}. {_course(stop, bare)}, and stops in "
        f"{quoted(stop['mode'])} {_place(stop['state'], bare)}, "
        f"where the invariant {stop['edge']} ends{why}"
    )


def _marks(facts: Facts) -> list[str]:
    details = facts.details
    progress = {"stops": "executions stop", "arrival": _ON_ARRIVAL, "unproved": "may stop"}
    marks = [progress.get(details.get("progress", ""), "") if facts.after("Progress: ") else ""]
    marks.append("a mode is never entered" * bool(details.get("modes_never_entered")))
    marks.append("a claim is vacuous" * any(x.get("vacuous") for x in details["claims"].values()))
    return [*filter(None, marks)]
