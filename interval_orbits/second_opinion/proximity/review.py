"""Replay every witness, and look for an execution that breaks a certified bound."""

import random
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from interval_orbits.second_opinion.opinion import Conclusion, disagreement, untried
from interval_orbits.second_opinion.proximity.bounds import Bounds
from interval_orbits.second_opinion.proximity.executions import (
    Choice,
    Instant,
    Leg,
    Start,
    begin,
    chosen,
    fly,
    openings,
    switch,
)
from interval_orbits.second_opinion.proximity.findings import Findings, confirm
from interval_orbits.second_opinion.proximity.model import BeyondDoubles, Model
from interval_orbits.second_opinion.proximity.motion import Care
from interval_orbits.second_opinion.proximity.steering import extreme_errors, point_in, steered
from interval_orbits.second_opinion.proximity.witnesses import replay

# The effort, in steps of the integrator: so many, and one more for every few steps of the proof.
WORK, STEPS_PER_WORK = 350, 3
MOST_STARTS = 12
MOST_SUSPECTS = 8  # Executions that seem to contradict the proof, and do not when repeated.


def review(problem: Any, conclusion: Conclusion) -> list[str]:
    _require_decided(problem, conclusion)
    try:
        with np.errstate(all="ignore"):
            return [*map(untried, _compare(Model(problem), conclusion))]
    except BeyondDoubles:
        return [untried("simulate the motion with numbers of this size")]


def _require_decided(problem: Any, conclusion: Conclusion) -> None:
    """SAFE takes a proof of each of the problem's claims, and UNSAFE a witness against one."""
    found = {name: x["verdict"] for name, x in conclusion.details["claims"].items()}
    proved = f"the problem is {conclusion.verdict}"
    for name in (x for x in found if x not in problem.claims):
        raise disagreement(f'the claim "{name}" is {found[name]}', "the problem has no such claim")
    if conclusion.verdict == "safe":
        for name in (x for x in problem.claims if found.get(x) != "safe"):
            raise disagreement(proved, f'its claim "{name}" was not proved')
    elif "unsafe" not in found.values():
        raise disagreement(proved, "none of its claims was refuted")


def _compare(model: Model, conclusion: Conclusion) -> Iterator[str]:
    """Yields what could not be done."""
    proof, details = conclusion.proof, conclusion.details
    for name, found in details["claims"].items():
        is_refuted = found["verdict"] == "unsafe"
        if is_refuted and not replay(model, proof["witnesses"][name], found["witness"], name):
            yield f'fly the witness against "{name}" to its end'
    if "stop" in details and not replay(model, proof["stop"], details["stop"], None):
        yield "fly the execution that stops to its end"
    if proof["covers"]:
        steps = sum(len(cover["steps"]) for cover in proof["covers"])
        search = _Search(model, Bounds(model, details), WORK + steps // STEPS_PER_WORK)
        search.run()
        if not search.flown:
            yield "try the bounds with flights of its own"
        else:
            yield from (f'simulate the mode "{x}"' for x in sorted(model.lost - search.flown))


class _Search:
    def __init__(self, model: Model, bounds: Bounds, work: int) -> None:
        self.model, self.bounds, self.work = model, bounds, work
        self.random = random.Random(0)
        self.taken: Counter[object] = Counter()  # By mode, transition, and early, late or between.
        self.suspects = 0
        self.flown: set[str] = set()  # The modes in which a flight was judged.

    def run(self) -> None:
        """The middle and a corner; the worst corner for each margin; then any other corners."""
        model, starts = self.model, self._starts()
        most, model.most_per_stay = model.work + self.work, 3 * self.work
        self._explore(next(starts), self.work // 4)
        if model.work < most + self.work:
            self._explore(next(starts), self.work // 8)
        closest = self.bounds.closest
        # Tightest first: the share of the simulated margin that the proof gives up.
        margins = sorted(closest, key=lambda x: 1 - x.least / (abs(closest[x][0]) + 1e-300))
        for count, margin in enumerate(margins):
            if model.work > most + (0 if count else 2 * self.work):
                break
            for leg in fly(model, *steered(margin, *closest[margin][1:]), Care()):
                self._judge(leg)
        for start in starts:
            if model.work > most:
                break
            self._explore(start, self.work // 8)

    def _sides(self, count: int) -> np.ndarray:
        return np.array([self.random.choice((-1.0, 1.0)) for _ in range(count)])

    def _starts(self) -> Iterator[Start]:
        """The middle, and then pairs of opposite corners under constant extreme errors."""
        model, size = self.model, 2 * self.model.axes
        sides = np.zeros(size + 1 + 3 * model.axes)
        for count in range(MOST_STARTS):
            point = point_in([*model.box, model.masses], sides[: size + 1])
            errors = extreme_errors(model, sides[None, size + 1 :])
            yield Start(point[:-1], point[-1], np.zeros(1), errors)
            sides = -sides if count % 2 else self._sides(len(sides))

    def _explore(self, start: Start, work: int) -> None:
        """Branch at each switch. Those that were tried least come first, and then the latest."""
        model, most = self.model, self.model.work + work
        leg, pending = begin(model, start, Care()), list[tuple[object, Leg, Choice, Instant]]()
        while True:
            if leg is not None:
                self._judge(leg)
                pending += self._branches(leg)
            if not pending:
                return
            k = min(reversed(range(len(pending))), key=lambda k: self.taken[pending[k][0]])
            key, parent, choice, instant = pending.pop(k)
            if model.work > most + (0 if self.taken[key] else 4 * work):
                return
            self.taken[key] += 1
            leg = switch(parent, choice, instant)

    def _branches(self, leg: Leg) -> Iterator[tuple[object, Leg, Choice, Instant]]:
        d = self.model.axes
        for exit in leg.arc.mode.exits:
            impulse = point_in(exit.impulse, self._sides(d)) if exit.impulse else np.zeros(d)
            instants, seen = openings(leg, exit, impulse), []
            shares = {"between": self.random.random(), "early": 0.0, "late": 1.0}
            for when, share in shares.items() if instants else ():
                if (instant := chosen(instants, share)) not in seen:
                    seen.append(instant)
                    yield (exit, when), leg, Choice(exit, share, impulse), instant

    def _judge(self, leg: Leg) -> None:
        if leg.arc.tau or leg.arc.mode.name not in self.model.lost:
            self.flown.add(leg.arc.mode.name)
        if self.suspects >= MOST_SUSPECTS or not self.bounds.against(leg):
            return
        choices, work = leg.choices(), self.model.work

        def repeat(care: Care) -> Findings:
            legs = fly(self.model, leg.start, choices, care)
            return self.bounds.against(legs[-1], exactly=True) if len(legs) > len(choices) else {}

        confirm(repeat)
        self.suspects, self.model.work = self.suspects + 1, work
