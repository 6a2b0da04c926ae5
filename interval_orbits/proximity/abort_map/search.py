"""The latest time up to which an abort is proved safe, from a cell of starting positions."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from flint import ctx

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.fields import read_one_positive
from interval_orbits.base.quantities.parsing import TIME
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.checker.core.affine import ball
from interval_orbits.checker.core.balls import PRECISION, below
from interval_orbits.checker.core.report import between, quoted
from interval_orbits.checker.core.settings import default_settings
from interval_orbits.checker.proximity.bundles import fixed_loops
from interval_orbits.checker.proximity.flowpipe import Flowpipe
from interval_orbits.checker.proximity.statement import Transition, read_plant
from interval_orbits.common.result import Result, seconded
from interval_orbits.common.search_options import Options, Progress
from interval_orbits.proximity.abort_map.missions import Cell, Mission
from interval_orbits.proximity.problem import Proximity
from interval_orbits.proximity.prove import prove_statement

MOST_CELLS = 300  # Along a side.


@dataclass(frozen=True)
class Finding:
    """Times are in the problem's unit. `safe_until` is None if not even 0 was proved."""

    safe_until: Fraction | None = None
    unsafe_from: Fraction | None = None
    limit: str = "horizon"  # Or "unsafe", "unknown", "invariant" or "refused".
    note: str = ""
    proofs: int = 0
    certificate: dict[str, Any] | None = field(default=None, repr=False)


@dataclass(frozen=True)
class _Obstacle:
    """Why a window is not safe. If `time` is known, neither is any window that reaches it."""

    limit: str
    note: str
    time: Fraction | None = None


def cells(x: Quantity, y: Quantity, count: int) -> list[Cell]:
    """Row by row. A side without width is not divided."""

    def parts(side: Quantity) -> list[Quantity]:
        width, pieces = (side.hi - side.lo) / count, 1 if side.exact else count
        return [
            replace(side, lo=side.lo + k * width, hi=side.lo + (k + 1) * width)
            for k in range(pieces)
        ]

    return [Cell(across, up) for up in parts(y) for across in parts(x)]


def read_step(problem: Proximity, step: Any, key: str) -> Fraction:
    """The resolution of a map, in the problem's unit of time."""
    seconds = problem.horizon.lo / 100 if step is None else read_one_positive(step, TIME, key).lo
    return seconds / problem.units.time.lo


@default_settings()
def latest_abort(
    mission: Mission, step: Fraction, timeout: float, cell: Cell, progress: Progress | None
) -> Finding:
    """Search the multiples of `step`, and the horizon.

    A longer window has all the executions of a shorter one, so a witness refutes every window that
    reaches its abort. The prover meets early trouble first, so just before that is a good guess.
    """
    statement = mission.statement
    horizon = Fraction(statement["horizon"][0]) / Fraction(statement["units"]["time"][0])
    guess = math.ceil(horizon / step)
    proved, failed, misses, found = -1, guess + 1, 0, Finding()
    flown, forced = -1, math.inf  # To which step no flight gets stuck; when one may have to abort.
    decisive: dict[str, Result] = {}  # The last of each sort. The finding rests on these alone.
    while proved + 1 < failed:
        # The flight alone is cheap, and where it fails no later abort need be followed.
        time, aborts = min(guess * step, horizon), guess <= flown
        if progress is not None:
            progress(0.0, f"aborts until t = {float(time):g}")
        try:
            result = prove_statement(
                mission.until(cell, time, aborts),
                Options("auto", None, None, timeout, None, close_fuel=False),
            )
        except InputError as error:
            return Finding(limit="refused", note=str(error))
        found, obstacle = replace(found, proofs=found.proofs + 1), _obstacle(result, mission)
        decisive[obstacle.limit if obstacle else "aborts" if aborts else "flight"] = result
        if obstacle is None and not aborts:
            flown, forced = guess, _first_forced(result.certificate, mission)
            continue
        if obstacle is None:
            proved, found = guess, replace(found, safe_until=time, certificate=result.certificate)
            guess = (proved + failed) // 2
            continue
        failed, found = guess, replace(found, limit=obstacle.limit, note=obstacle.note)
        if obstacle.time is not None:
            failed = min(failed, max(math.ceil(obstacle.time / step), 0))
        if obstacle.limit == "unsafe":
            found = replace(found, unsafe_from=min(failed * step, horizon))
        guess = (proved + failed) // 2
        if obstacle.time is not None:  # Go back ever further, until halving takes over.
            guess, misses = max(failed - 3**misses, guess), misses + 1
    for result in decisive.values():
        if result.certificate is not None:
            reviewed = seconded(mission.as_given(cell, result.certificate["problem"]), result)
            untried = [x for x in reviewed.warnings if x not in (*result.warnings, found.note)]
            found = replace(found, note="; ".join(filter(None, [found.note, *untried])))
    if found.safe_until is None or forced >= found.safe_until:
        return found
    earliest = between(forced, math.inf, "", 4).split()[0]
    note = f"from t = {earliest} on, flights may end at an invariant, where they must abort"
    limit = "invariant" if found.limit == "horizon" else found.limit
    return replace(found, limit=limit, note="; ".join(filter(None, [found.note, note])))


def _obstacle(result: Result, mission: Mission) -> _Obstacle | None:
    """None only if every claim is kept, and no execution stops."""
    claims = result.details.get("claims", {})
    at_fault = [name for name, x in claims.items() if x["verdict"] == result.verdict]
    if result.verdict == "unknown":
        return _Obstacle("unknown", ", ".join(at_fault))
    if result.verdict == "unsafe":
        return _refuted({name: claims[name]["witness"] for name in at_fault}, mission)
    if stop := result.details.get("stop"):
        return _stopped(stop, stop["state"], stop["mode"], mission)
    if result.details["progress"] != "proved":
        return _Obstacle("unknown", "it was not proved that all executions reach the horizon")
    return None


def _refuted(witnesses: dict[str, dict], mission: Mission) -> _Obstacle:
    """A flight that gets stuck misses the goal of an abort, but shows no abort to be unsafe."""
    times = {name: _committed(x, x["violation"], mission.entry) for name, x in witnesses.items()}
    before = {*mission.flight, mission.entry} - {mission.abort}
    stuck = {
        name: x
        for name, x in witnesses.items()
        if x.get("ends") == "stop" and _last_mode(x, mission) in before
    }
    if broken := [name for name in witnesses if name not in (mission.possible, *stuck)]:
        return _Obstacle("unsafe", ", ".join(broken), min(times[name] for name in broken))
    if mission.possible in times:
        time = times[mission.possible]
        note = f"the invariant of {quoted(mission.abort)} bars an abort at t = {float(time):.6g}"
        return _Obstacle("invariant", note, time)
    first = stuck[min(stuck, key=times.__getitem__)]
    return _stopped(first, first["violation"], _last_mode(first, mission), mission)


def _last_mode(witness: dict, mission: Mission) -> str:
    return str([mission.statement["initial"]["mode"], *(x["to"] for x in witness["switches"])][-1])


def _stopped(witness: dict, last: dict, mode: str, mission: Mission) -> _Obstacle:
    start = ", ".join(f"{name} = {x}" for name, x in witness["initial"].items())
    place = ", ".join(f"{name} = {last[name][1]:.6g}" for name in "txyz" if name in last)
    note = f"an execution from {start} stops in {quoted(mode)} at {place}"
    return _Obstacle("invariant", note, _committed(witness, last, mission.entry))


def _committed(witness: dict, last: dict, abort: str) -> Fraction:
    """No earlier than the time at which an execution aborts, or else of its last state."""
    aborts = [x["t"][1] for x in witness["switches"] if x["to"] == abort]
    return Fraction(min([*aborts, last["t"][1]]))


def _first_forced(certificate: Any, mission: Mission) -> float:
    """Before this time no flight has to abort, so all of them can still choose to."""
    proof, first = certificate["proof"], math.inf
    if not mission.forced:
        return first
    with ctx.workprec(PRECISION):
        plant = read_plant(certificate["problem"])
        cover = next(x for x in proof["covers"] if "progress" in x)
        walked = Flowpipe(plant, fixed_loops(plant, proof["lqr"]), cover["claims"]).walk(
            cover["steps"]
        )
        for (bundle, step), ways in zip(walked, cover["progress"], strict=True):
            exits = plant.exits[bundle.mode.name]
            # The last edge of a flight's invariant is the end of the window.
            if bundle.mode.name in mission.flight and _aborts(ways[:-1], exits, mission.entry):
                first = min(first, max(below(ball(step.values["t"])), 0.0))
    return first


def _aborts(ways: list, exits: list[Transition], abort: str) -> bool:
    """True if one of these hints of the rule `progress` switches to the abort."""
    switches = (way for way in ways if isinstance(way, list) and way[0] == "switch")
    return any(exits[k].target == abort or _aborts(rest, exits, abort) for _, k, rest in switches)
