"""Prove or refute the claims of a proximity problem."""

import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

from flint import ctx

from interval_orbits.base.errors import InputError
from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.checker.core.report import quoted
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.proximity.bundles import fixed_loops
from interval_orbits.checker.proximity.conditions import Inequality
from interval_orbits.checker.proximity.flow_step import Loop
from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.checker.proximity.progress import continuous, starts_inside
from interval_orbits.checker.proximity.statement import read_plant
from interval_orbits.checker.proximity.wording.problem import problem_lines
from interval_orbits.common.result import Result, certify, seconded, warned
from interval_orbits.common.search_options import Options
from interval_orbits.proximity.dimensions import dimension_warnings
from interval_orbits.proximity.prover.following import Follower
from interval_orbits.proximity.prover.initial_set import require_inside, starts_on_edge
from interval_orbits.proximity.prover.open_claims import Doubt, Stuck
from interval_orbits.proximity.prover.pursuit import GoalFollower
from interval_orbits.proximity.prover.reachability import Reachability
from interval_orbits.proximity.prover.refute.falsification import Falsifier
from interval_orbits.proximity.prover.refute.stop_search import StopHunt
from interval_orbits.proximity.prover.riccati_hints import DoubtfulWeight, lqr_hints
from interval_orbits.proximity.prover.scale import names_fuel
from interval_orbits.proximity.prover.traced import Suspect
from interval_orbits.proximity.statement import to_statement

JOINT_PATIENCE = 2  # Refinements that all claims share, before the hard ones go on alone.
MOST_PATIENCE = 16
PROGRESS_PATIENCE = 6
PROGRESS_STEPS = 500  # For a pass that only shows progress, plus three times those of the first.
MAY_STOP = "it cannot be shown that no execution stops, with an invariant on a force that jumps"
UNCONFIRMED = "a proof was found for it, but the checker did not confirm it"
ON_EDGE = "a start lies exactly on its edge, and a proof needs a margin; relax it slightly"


def prove(problem: Any, options: Options) -> Result:
    if options.method == "hybrid" or options.tolerance is not None:
        raise InputError("method, cell and tolerance are for problems about two satellites")
    result = prove_statement(to_statement(problem), options, problem)
    return warned(result, dimension_warnings(problem))


def prove_statement(statement: dict, options: Options, problem: Any = None) -> Result:
    """Claims that an UNKNOWN result calls safe get a second opinion from `problem`, if given."""
    with ctx.workprec(PRECISION):
        try:
            plant = read_plant(statement)
            lqr = lqr_hints(plant)
            loops = fixed_loops(plant, lqr)
        except Invalid as error:
            raise InputError(str(error)) from None
        require_inside(plant, loops)
        search = _Search(plant, loops, options)
        goals = [name for name, claim in plant.claims.items() if claim.goal is not None]
        if others := [name for name in plant.claims if name not in goals]:
            search.run(others, search.patience([*plant.claims], JOINT_PATIENCE))
        for name in goals:
            search.run([name], search.patience([*plant.claims], JOINT_PATIENCE))
        for patience in range(2 * JOINT_PATIENCE, MOST_PATIENCE + 1, 4):
            for name in (names := search.undecided()):
                search.run([name], search.patience(names, patience))
        warnings = search.settle_progress()

    if search.reasons and not search.witnesses:
        proved, checked, found = search.partial(statement, lqr, problem)
        lines = (
            *problem_lines(statement),
            *proved,
            "Verdict: UNKNOWN",
            *(f"  The {x}" for x in search.undecided_texts()),
        )
        claims = {name: {"verdict": "unknown"} for name in plant.claims}
        details = found | {"claims": claims | found.get("claims", {})}
        return Result("unknown", None, None, (*warnings, *checked), lines, details)
    verdict = "unsafe" if search.witnesses else "safe"
    return certify(statement, verdict, search.proof(lqr), [*search.undecided_texts(), *warnings])


def _too_close(plant: Plant, name: str, doubt: Doubt) -> str:
    where = f"in {quoted(doubt.mode)} near t = {doubt.suspect.when:.4g}"
    advice = "change it slightly or start narrower"
    if any(plant.navigation_error) and names_fuel(plant, [plant.claims[name]]):
        advice = "the bound on the fuel allows more for the navigation error than it can cause"
    return (
        f"the reachable set comes too close to its edge. Its enclosure breaks it by up to "
        f"{doubt.depth:.2g} {where}, but no execution was found that does; {advice}"
    )


class _Search:
    def __init__(self, plant: Plant, loops: dict[str, Loop], options: Options) -> None:
        self._plant, self._loops, self._options = plant, loops, options
        self._falsifier = Falsifier(plant, loops, options)
        self.covers: list[dict] = []
        self.pursuits: list[dict] = []  # The covers of claims with a goal.
        self.witnesses: dict[str, dict] = {}
        self.reasons: dict[str, str] = {}  # Why each undecided claim is so.
        self._hopeless: set[str] = set()
        self._hunt = StopHunt(plant, loops, options)
        self._provable = starts_inside(plant, loops) and continuous(plant)
        self._work = 0

    def proof(self, lqr: dict) -> dict:
        stop = {} if self._hunt.witness is None else {"stop": self._hunt.witness}
        covers = [*self.covers, *self.pursuits]
        return {"lqr": lqr, "covers": covers, "witnesses": self.witnesses} | stop

    def _progress_is_open(self) -> bool:
        return self._hunt.witness is None and not any("progress" in x for x in self.covers)

    def _add_cover(self, search: Reachability, steps: list) -> None:
        cover: dict[str, Any] = {"claims": search.open, "steps": steps}
        if search.progress is not None and self._provable:
            cover["progress"] = search.progress
        self.covers.append(cover)

    def settle_progress(self) -> list[str]:
        """If a claim is kept, learn whether executions stop. Returns the search's warnings."""
        if not (self.pursuits or any(cover["claims"] for cover in self.covers)):
            return []
        if self._progress_is_open():
            plant, loops, most = self._plant, self._loops, PROGRESS_STEPS + 3 * self._work
            follower = Follower(plant, loops, self._options, [], self._refute, self._hunt, most)
            search = Reachability(follower, PROGRESS_PATIENCE)
            with suppress(Stuck, DoubtfulWeight):
                steps = search.run()
                if self._provable:
                    self._add_cover(search, steps)
        if self.witnesses or self._hunt.witness is not None or self._progress_is_open():
            return []
        self._hunt.fly(self._hunt.at_arrival[:3])
        return [
            f"claim {quoted(name)} is safe only because executions stop on arrival: "
            f"one that went on in {quoted(mode)} would break it"
            for mode, name in self._hunt.broken_beyond_arrival()
        ]

    def undecided(self) -> list[str]:
        return [x for x in self.reasons if x not in self._hopeless and not self._options.expired()]

    def undecided_texts(self) -> list[str]:
        return [f"claim {quoted(name)} is undecided: {x}" for name, x in self.reasons.items()]

    def patience(self, waiting: list[str], usual: int) -> int:
        """Each greater patience repeats the passes before it. That only keeps one claim from using
        up the time of the others, so the last one has all of it at once."""
        if len(waiting) > 1 or starts_on_edge(self._plant, self._loops, waiting[0]):
            return usual
        self._hopeless.add(waiting[0])
        return MOST_PATIENCE

    def run(self, claims: list[str], patience: int) -> None:
        if self._plant.claims[claims[0]].goal is not None:
            return self._pursue(claims[0], patience)
        hunt = self._hunt if self._progress_is_open() else None
        follower = Follower(self._plant, self._loops, self._options, claims, self._refute, hunt)
        search = Reachability(follower, patience)
        reason = None
        try:
            steps = search.run()
        except Stuck as stuck:
            reason, search.open, steps = str(stuck), [], []
            self._hopeless |= set(claims) if stuck.final else set()
        self._work = self._work or follower.work
        if search.open or (steps and follower.whole and not self.covers):
            self._add_cover(search, steps)
        for name in claims:
            self.reasons.pop(name, None)
            if name not in search.open and name not in self.witnesses:
                self.reasons[name] = reason or _too_close(
                    self._plant, name, follower.claims.given_up[name]
                )
                if patience > JOINT_PATIENCE and starts_on_edge(self._plant, self._loops, name):
                    self.reasons[name] = ON_EDGE  # Only a witness could settle it.
                    self._hopeless.add(name)

    def _pursue(self, name: str, patience: int) -> None:
        follower = GoalFollower(self._plant, self._loops, self._options, self._plant.claims[name])
        search = Reachability(follower, patience)
        self.reasons.pop(name, None)
        try:
            steps = search.run()
        except Stuck as stuck:
            if follower.hunt.witness is not None:
                self.witnesses[name] = follower.hunt.witness
                return
            self.reasons[name] = str(stuck)
            self._hopeless |= {name} if stuck.final else set()
            return
        if self._provable and search.progress is not None:
            self.pursuits.append({"claims": [name], "steps": steps, "progress": search.progress})
        else:
            self.reasons[name] = MAY_STOP
            self._hopeless.add(name)

    def _refute(self, name: str, suspect: Suspect, aim: list[Inequality] | None) -> bool:
        if (witness := self._falsifier.witness(self._plant.claims[name], suspect, aim)) is not None:
            self.witnesses[name] = witness
        return witness is not None

    def partial(
        self, statement: dict, lqr: dict, problem: Any
    ) -> tuple[list[str], list[str], dict]:
        """The checker's word on the claims that were proved, as a problem of their own: its
        lines, its warnings and its details. If it does not confirm them, they are undecided."""
        names = [name for cover in (*self.covers, *self.pursuits) for name in cover["claims"]]
        if not names:
            return [], [], {}
        smaller = statement | {"claims": {name: statement["claims"][name] for name in names}}
        if read_plant(smaller).coordinates == self._plant.coordinates:
            result = certify(smaller, "safe", self.proof(lqr), [])
        else:  # Only the other claims name tau, so these have sets without it.
            result = prove_statement(smaller, replace(self._options, started=time.monotonic()))
        if result.verdict != "safe":
            self.reasons |= dict.fromkeys(names, UNCONFIRMED)
            return [], [], {}
        if problem is not None:
            claims = {name: problem.claims[name] for name in names}
            result = seconded(replace(problem, claims=claims), result)
        lines = [*result.lines[len(problem_lines(smaller)) : -1]]
        return lines, [*result.warnings], result.details
