"""Verdicts on two satellites: a cover and a witness bound the distance from either side."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from ..core.balls import exact
from ..core.cover import WHOLE, leaves
from ..core.ranges import read_range
from ..core.report import Report
from ..core.strict_json import choice, double, items, require, table
from ..core.verified import note, noting
from .forever import LATEST, tail_bounds, until
from .hybrid_wording import method_lines
from .planned_burns import with_plan
from .statement import Encounter, read_encounter
from .step_rules import Rules
from .wording import report


def read_claim(statement: dict) -> Encounter:
    """As `read_encounter`, which other kinds use too, but a conjunction may last for ever."""
    claim = statement.get("claim")
    if (
        statement["kind"] == "conjunction"
        and isinstance(claim, dict)
        and claim.get("during") == "forever"
    ):
        start = read_encounter(statement | {"claim": claim | {"during": ["0", "0", "s"]}})
        require(not any(start.forces), "an unmodelled acceleration has no bound for ever")
        require(not start.perturbed, "only two-body motion is followed for ever")
        return replace(start, forever=True)
    return read_encounter(statement, may_follow=True)


def covered_problem(claimed: Encounter, proof: dict) -> Encounter:
    """The claim over the times that the cover of its proof is about."""
    if claimed.forever:
        return until(claimed, proof["until_s"])
    if "window_s" in proof:
        return claimed.narrowed({"time": read_range(proof["window_s"], "window_s", ("s",))})
    return claimed


def check_proof(statement: dict, verdict: Any, proof: Any) -> Report:
    """Establish that the extreme distance lies in the stated range; read the verdict off it."""
    safe = choice(verdict, "the verdict", ("safe", "unsafe")) == "safe"
    claimed = read_claim(statement)
    more = ["window_s" if safe else "escapes"] if claimed.sometime else []
    more += ["until_s", "tail"] if claimed.forever else []
    table(proof, "the proof", ("distance_km", "witness", "cover", *more), ("plan", "flights"))
    claimed = with_plan(claimed, proof.get("plan"))
    problem = covered_problem(claimed, proof)
    rules_for = _rules_of(claimed, proof)
    if "escapes" in more:
        _check_escapes(rules_for(problem), proof["escapes"])

    lo, hi = _deciding_range(problem, proof["distance_km"], safe)
    # The signed distance is at least `covered` always, and at most `witnessed` once.
    covered, witnessed = (lo, hi) if problem.side > 0 else (-hi, -lo)
    at_any_time = until(problem, LATEST) if problem.forever else problem
    _check_witness(rules_for(at_any_time), proof["witness"], witnessed)
    if proof["cover"] is None:
        require(covered == (0 if problem.side > 0 else -math.inf), "this bound needs a cover")
    else:
        _check_cover(rules_for(problem), proof["cover"], covered)
        if problem.forever:
            _check_tail(problem, proof["tail"], covered)
    found = report(claimed, statement.get("title"), verdict, (max(lo, 0.0), hi), proof)
    return replace(found, lines=(*found.lines, *method_lines(proof))) if safe else found


def _rules_of(claimed: Encounter, proof: dict) -> Callable[[Encounter], Any]:
    """The rules for tubes if the proof has flights, and otherwise those for ellipses."""
    if "flights" not in proof:
        return Rules
    from .perturbed.rules import Flights

    require(not claimed.forever, "a claim for ever has no flights")
    return partial(tube_rules(claimed), flights=Flights(claimed, proof["flights"]))


def tube_rules(claimed: Encounter) -> Any:
    """The class of the rules for tubes, with those for an ephemeris if there is one."""
    if any(claimed.ephemerides):
        from .ephemerides.rules import EphemerisRules

        return EphemerisRules
    from .perturbed.rules import TubeRules

    return TubeRules


def _deciding_range(problem: Encounter, stated: Any, safe: bool) -> tuple[float, float]:
    """The stated range of the extreme distance, which must lie on the verdict's side."""
    lo, hi = items(stated, "distance_km", 2)
    lo, hi = double(lo), math.inf if hi is None and problem.side < 0 else double(hi)
    beyond = exact(lo) > problem.distance.lo
    within = hi < math.inf and exact(hi) <= problem.distance.lo
    if safe == (problem.side > 0):
        require(beyond, "the lower bound does not exceed the distance")
    else:
        require(within, "the upper bound is not within the distance")
    return lo, hi


def _check_witness(rules: Rules, witness: Any, witnessed: float) -> None:
    seen = rules.witness(witness)
    require(seen <= witnessed, "the witness misses its stated bound")
    note("witness", problem=rules.problem, inputs=witness["inputs"], bound=seen)


def _check_cover(rules: Rules, steps: Any, covered: float) -> None:
    problem = rules.problem
    for box, step in leaves(steps, problem.axes, (WHOLE,) * len(problem.axes)):
        with noting("step", problem=problem, axes=problem.axes, box=box, step=step):
            for bound in rules.bounds(box, step):
                require(bound >= covered, "a piece is not proved to keep the stated distance")
                note("bound", bound=bound)


def _check_tail(problem: Encounter, step: Any, covered: float) -> None:
    whole = (WHOLE,) * len(problem.axes)
    with noting("tail", problem=problem, axes=problem.axes, box=whole, step=step):
        for bound in tail_bounds(problem, step):
            require(bound >= covered, "the final orbits are not proved to keep the distance")
            note("bound", bound=bound)


def _check_escapes(rules: Rules, steps: Any) -> None:
    """Rule `escapes`. At every instant, some execution is farther apart than the distance."""
    problem = rules.problem
    for box, step in leaves(steps, ("time",), (WHOLE,)):
        rule, chosen, inner, steering = items(
            step if len(step) == 4 else [*step, None], "an escape", 4
        )
        choice(rule, "the rule of a step", ("execution",))
        require(len(items(inner, "an escape's step")) > 0, "a step is empty")
        execution = replace(problem.pinned(chosen, problem.axes[:-1]), side=1)
        with noting(
            "escape", problem=execution, axes=execution.axes, box=box, step=inner, claim=problem
        ):
            for bound in rules.of_execution(execution, steering).bounds(box, inner):
                require(bound > problem.distance.lo, "an execution is not proved to stay too far")
                note("bound", bound=bound)
