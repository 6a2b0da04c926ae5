"""Prove or refute that two satellites keep apart for all time."""

import heapq
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import repeat

from flint import fmpq

from interval_orbits.base.deadline import OutOfTime, keep_time
from interval_orbits.checker.core.affine import ball
from interval_orbits.checker.core.balls import above, below
from interval_orbits.checker.core.cover import WHOLE
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter.forever import LATEST, period, period_squared, until
from interval_orbits.checker.encounter.leg_cache import read_hints
from interval_orbits.checker.encounter.statement import Encounter
from interval_orbits.checker.encounter.step_rules import Rules
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.flight.legs import Flight
from interval_orbits.encounter.prover.float_hints import Point, Simulation
from interval_orbits.encounter.prover.forever import close_approaches as late
from interval_orbits.encounter.prover.forever.orbit_gap import OrbitGap
from interval_orbits.encounter.prover.interruptible_rules import PacedFlights
from interval_orbits.encounter.prover.outcome import Outcome
from interval_orbits.encounter.prover.search import Search

FEW_LAPS = 32  # A common period up to this long is covered without a look at the orbits.
MOST_LAPS = 20_000  # And one up to this long if the orbits do not settle the matter.
POLISH_SPLITS = 600  # Spent on bringing the bound within 1 % of the distance between the orbits.


def settle(claim: Encounter, both: Sequence[Flight], options: Options) -> Outcome:
    laps = common_laps(claim)
    if laps and max(laps) <= FEW_LAPS:
        return _periodic(claim, both, options, laps)
    outcome = _Aperiodic(claim, both, options).run()
    lo, hi = outcome.bounds
    if not laps or (outcome.verdict != "unknown" and hi - lo <= (options.tolerance or math.inf)):
        return outcome
    if max(laps) > MOST_LAPS or options.expired():
        more = f" The motion repeats after {laps[0]} and {laps[1]} laps, too many to cover."
        return replace(outcome, reason=outcome.reason + more)
    other = _periodic(claim, both, options, laps)
    return outcome if other.verdict == "unknown" != outcome.verdict else other


def common_laps(claim: Encounter) -> tuple[int, int] | None:
    """The fewest laps of each satellite that take exactly equally long in every execution."""
    if any(claim.burns):
        return None
    (factor, first), (other, second) = (period_squared(claim, index) for index in (0, 1))
    ratio = second / first
    j, k = int(ratio.p.isqrt()), int(ratio.q.isqrt())
    return (j, k) if factor == other and fmpq(j * j, k * k) == ratio else None


def _periodic(
    claim: Encounter, both: Sequence[Flight], options: Options, laps: tuple[int, int]
) -> Outcome:
    end = str(math.ceil(above(period(claim) * laps[0])))
    search = Search(until(claim, end), both, options)
    search.settle()
    proof = search.proof()
    tail = ["periodic", *map(str, laps)] if proof["cover"] else None
    proof |= {"until_s": end, "tail": tail}
    return Outcome(search.verdict, search.distance(), proof, search.advice())


class _Aperiodic:
    """The flow up to the last burn, the final orbits after it, and a witness at any time."""

    def __init__(self, claim: Encounter, both: Sequence[Flight], options: Options) -> None:
        self._options, self._goal = options, below(claim.distance.enclose(WHOLE))
        self._burnt = _burns_over(claim, Simulation(both, claim))
        self._both, self._claim = both, until(claim, str(self._burnt))
        self._head = Search(self._claim, both, options)
        self._rules, self._simulation = Rules(until(claim, LATEST)), self._head.simulation
        self._score, self._witness = math.inf, self._head.worst.witness
        self._gap = OrbitGap(self._claim, self._simulation, options)
        self._moid = math.inf  # The least distance between final orbits that has been seen.
        self._descend([0.5] * (len(claim.axes) - 1))

    def _descend(self, start: Point) -> None:
        run, distance = late.closest_execution(self._claim, self._simulation, start)
        if distance < self._moid:
            self._closest, self._moid = run, distance

    def run(self) -> Outcome:
        head, gap, tolerance = self._head, self._gap, self._options.tolerance
        head.decide()
        self._keep(head.worst.score, head.worst.witness)
        # Orbits that are just the claimed distance apart would be split for ever.
        if not head.refuted and self._moid > self._goal * (1 + 1e-10) + 1e-9:
            self._raise_gap(self._goal)
        safe = head.proved and gap.bound() > self._goal
        if not safe and not head.refuted:
            self._look_early()
            self._look_late(self._goal)
        if safe or (tolerance and self._score <= self._goal):
            with suppress(OutOfTime):  # The verdict stands.
                self._tighten()
        if safe and self._options.method == "hybrid":
            head.abstract()
        lo = max(min(head.cover.bound(), gap.bound()), 0.0)
        verdict = (
            "safe" if lo > self._goal else "unsafe" if self._score <= self._goal else "unknown"
        )
        proof = {
            "distance_km": [lo, self._score],
            "witness": self._witness,
            "cover": head.cover.steps(lo) if lo else None,
            "until_s": str(self._burnt),
            "tail": gap.step(lo) if lo else None,
        }
        return Outcome(verdict, (lo, self._score), proof, self._advice())

    def _raise_gap(self, goal: float, most: float = math.inf) -> bool:
        """True iff this came upon orbits that are closer than any seen before."""
        before, doubt = self._moid, self._gap.raise_above(goal, most)
        if doubt is not None:
            self._descend(doubt)
        return self._moid < before

    def _tighten(self) -> None:
        head, tolerance = self._head, self._options.tolerance
        slack, most = (0.7 * tolerance, math.inf) if tolerance else (math.inf, POLISH_SPLITS)
        while (least := min(self._moid, self._score)) > slack or not tolerance:
            if not self._raise_gap(least - min(slack, least / 100), most):
                break
        if head.cover.bound() < max(self._gap.bound(), 0.0):
            head.polish(tolerance)
            self._keep(head.worst.score, head.worst.witness)
        self._look_late(self._moid + (slack / 4 if tolerance else self._moid / 1000))

    def _keep(self, score: float, witness: dict | None) -> None:
        if score < self._score:
            self._score, self._witness = score, witness

    def _look_early(self) -> None:
        """An encounter in the first laps is the one to report, and may need uncertain phases."""
        lap = math.tau / min(float(orbit.n) for orbit in self._closest.orbits)
        brief = replace(self._options, method="kepler", progress=None)
        search = Search(
            until(self._claim, str(self._burnt + math.ceil(2 * lap))), self._both, brief
        )
        search.decide(most=1500)
        self._keep(search.worst.score, search.worst.witness)

    def _look_late(self, enough: float) -> None:
        """Try the meetings at the closest places in order of time, until one is close enough."""
        runs, point = [self._closest], self._closest.point
        # Round inputs may have commensurate periods where their neighbours have none.
        for nudge in (1e-5, 0.3) if point else ():
            moved = [x + nudge * (math.sqrt(k + math.pi) % 1 - x) for k, x in enumerate(point)]
            runs.append(late.execution(self._claim, self._simulation, moved))
        series = [
            zip(late.meetings(run, place, self._burnt), repeat(run))
            for run in runs
            for place in late.places(run)
            if place.distance <= max(enough, 1.001 * self._moid + 1e-6)
        ]
        for time, run in heapq.merge(*series, key=lambda meeting: float(meeting[0])):
            if self._score <= enough:
                return
            keep_time()
            witness = late.witness_near(run, time, self._burnt)
            self._keep(above(self._rules.witness(witness)), witness)

    def _advice(self) -> str:
        if self._options.expired() or not (self._head.proved or self._head.refuted):
            return self._head.advice()
        orbits = "final orbits" if any(self._claim.burns) else "orbits"
        return (
            f"The {orbits} come within about {self._moid:.6g} km of each other, so only timing "
            "could keep the satellites farther apart. No common period shows that it does, and "
            f"the closest encounter found is at {self._score:.6g} km. "
            "Claim a different distance, or a finite range of times."
        )


def _burns_over(claim: Encounter, simulation: Simulation) -> int:
    """A whole number of seconds by which every burn is past, with room for looser enclosures."""
    if not any(claim.burns):
        return 0
    centre, root = [0.5] * len(claim.axes), (WHOLE,) * len(claim.axes)
    ends = []
    for index, hints in enumerate(read_hints(claim, simulation.leads(centre))):
        if claim.burns[index]:
            try:
                ends.append(above(ball(PacedFlights(claim).legs(index, root, hints)[-1].start)))
            except Invalid:
                last = claim.inputs.get(f"{index + 1}.{claim.burns[index][-1].key}.time")
                waiting = [1.0 if name.endswith(".lap") else 0.5 for name in claim.axes]
                ends.append(
                    float(last.hi) if last else 3 * simulation.legs(index, waiting)[-1].start
                )
    return math.ceil(1.001 * max(ends)) + 1
