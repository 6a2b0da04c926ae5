"""The worst execution found so far, kept in exact numbers and bounded by the checker."""

import math
from contextlib import suppress
from fractions import Fraction

from interval_orbits.base.deadline import keep_time
from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.quantity import number_text
from interval_orbits.checker.core.balls import above
from interval_orbits.checker.core.cover import WHOLE
from interval_orbits.checker.core.ranges import Range
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter.leg_cache import Flights, read_hints
from interval_orbits.checker.encounter.statement import Encounter
from interval_orbits.checker.encounter.step_rules import Rules
from interval_orbits.encounter.prover.float_hints import Point, Simulation
from interval_orbits.numerics.rationals import as_fraction


class Worst:
    """`score` is an upper bound on the witness's signed distance: the less, the worse.

    No cover can prove more than `ceiling`: at `limiting`, that is the two-body distance less the
    bound on the effect of unmodelled forces. Without such forces it is the score.
    """

    def __init__(self, rules: Rules, simulation: Simulation) -> None:
        self._rules, self._simulation = rules, simulation
        self.score = self.ceiling = math.inf
        self.witness: dict | None = None
        self.point: Point = ()
        self.limiting: Point = ()
        self.deviation = 0.0  # At `limiting`.

    def offer(self, point: Point) -> None:
        """Keep this execution and instant if it is worse than the worst so far."""
        keep_time()
        problem, point = self._rules.problem, self._simulation.inside(point)
        witness = {"inputs": exact_inputs(problem, point), "leads": self._simulation.leads(point)}
        try:
            score = above(self._rules.witness(witness))
        except Invalid as error:  # Not even one exact execution can be flown.
            raise InputError(f"{error}; change its `time` or `nu`, or narrow the ranges") from None
        deviation = self._deviation(witness) if any(problem.forces) else 0.0
        if score - deviation < self.ceiling:
            self.ceiling, self.limiting, self.deviation = score - deviation, point, deviation
        if deviation > 1e-7 * abs(score) and score - deviation < self.score:
            forced = witness | {"pushes": self._pushes(point)}
            with suppress(Invalid):
                if (lower := above(self._rules.witness(forced))) < score:
                    score, witness = lower, forced
        if score < self.score:
            self.score, self.witness, self.point = score, witness, point

    def _deviation(self, witness: dict) -> float:
        problem = self._rules.problem
        point = problem.pinned(witness["inputs"], problem.axes)
        try:
            return above(Flights(point).deviation((WHOLE,), read_hints(point, witness["leads"])))
        except Invalid:
            return math.inf

    def _pushes(self, point: Point) -> list[list[float]]:
        """As hard as the rule `push` allows, along the line between the two, and not past it."""
        problem, time = self._rules.problem, self._simulation.time(point)
        offset, reach, sizes = self._simulation.relative(point)[0], time * time / 2, []
        for index, force in enumerate(map(float, problem.forces)):
            orbits = [leg.orbit for leg in self._simulation.legs(index, point)]
            mu, low = orbits[0].mu, min(orbit.p / (1 + orbit.e) for orbit in orbits)
            floor = max(low - force * min(reach, low**3 / (2 * mu)), low / 10)
            turns = any(burn.how == "rtn" for burn in problem.burns[index])
            sizes.append(0.0 if turns else (1 - 1e-9) * force / (1 + 2 * mu * reach / floor**3))
        length, shift = math.hypot(*offset), sum(sizes) * reach
        share = length / shift if problem.side > 0 and shift > length else 1.0
        unit = [problem.side * x / length for x in offset] if length else [1.0, 0.0, 0.0]
        return [[size * share * x + 0.0 for x in unit] for size in (-sizes[0], sizes[1])]


def exact_inputs(problem: Encounter, point: Point) -> dict[str, str]:
    """Exact numbers for the first axes, as many as the point has."""
    pairs = zip(problem.axes, point, strict=False)
    return {name: exact_share(problem.inputs[name], share) for name, share in pairs}


def exact_share(allowed: Range, share: float) -> str:
    """A short exact number, this share of the way through a range."""
    lo, hi = (as_fraction(end) for end in (allowed.lo, allowed.hi))
    if lo == hi or not 1e-15 < share < 1 - 1e-15:
        return number_text(lo if share < 0.5 else hi)
    value = round(lo + Fraction(share) * (hi - lo), 15 - math.floor(math.log10(hi - lo)))
    return number_text(min(max(value, lo), hi))


def shares_of(problem: Encounter, chosen: dict[str, str]) -> list[float]:
    """The inverse of `exact_inputs`, for all axes but the time."""
    shares = []
    for name in problem.axes[:-1]:
        lo, hi = as_fraction(problem.inputs[name].lo), as_fraction(problem.inputs[name].hi)
        shares.append(float((Fraction(chosen[name]) - lo) / (hi - lo)))
    return shares
