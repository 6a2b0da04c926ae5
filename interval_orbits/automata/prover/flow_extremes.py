"""The range of each flow constraint's function: the size of a gap, the slack, and the repair."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from flint import ctx, fmpq

from interval_orbits.automata.prover.least_value import Descent
from interval_orbits.automata.prover.model_search import ModelSearch
from interval_orbits.automata.prover.obligation_bounds import shortest
from interval_orbits.base.gc_pause import without_collection
from interval_orbits.checker.automata.obligations import Judge, Obligation
from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.numerics.rationals import as_fraction

Range = tuple[Fraction | None, Fraction | None]
FlowKey = tuple[int, int, int]  # The automaton, the location and the obligation there.


@dataclass(frozen=True)
class Extremes:
    """Of the sum of the terms in `subject`, whose first coefficient by name is 1.

    The model has it in `allowed`, and at every true point it is in `outer`; None is no bound. At
    some true point it is at most `attained[0]`, and at some at least `attained[1]`; these are None
    if no point was found.
    """

    subject: tuple[tuple[str, Fraction], ...]
    allowed: Range
    outer: Range
    attained: Range


class FlowExtremes:
    """For each flow constraint that is judged, unless its location has no true point. If the
    search's time runs out, the rest have no `outer` bound but what was proved."""

    def __init__(self, search: ModelSearch) -> None:
        self._search = search
        self._found: dict[FlowKey, Extremes] = {}
        self._is_done = False
        self.steps = self._work()  # Some may be taken ahead, at the checker's precision.

    def _work(self) -> Iterator[None]:
        search, found = self._search, self._found
        for judges in (
            search.pieces if "flows" in search.audit.judged and not search.is_late else ()
        ):
            for key, extremes in _extremes(search, judges):
                found[key] = _union(found[key], extremes) if key in found else extremes
                yield
        self._is_done = True

    @without_collection()
    def all(self) -> dict[FlowKey, Extremes]:
        with ctx.workprec(PRECISION):
            deque(self.steps, maxlen=0)
            if not self._is_done:  # An earlier call was interrupted.
                deque(self._work(), maxlen=0)
        return _completed(self._search, self._found)


def _completed(search: ModelSearch, found: dict[FlowKey, Extremes]) -> dict[FlowKey, Extremes]:
    if "flows" not in search.audit.judged or search.is_late:
        return found
    with ctx.workprec(PRECISION):
        if search.audit.encounter is not None:
            # A point of an enclosure need not be true: only single executions attain anything.
            attained: dict[FlowKey, Range] = {}
            for judges in search.executions():
                for key, x in _extremes(search, judges):
                    attained[key] = (
                        _wider(attained[key], x.attained) if key in attained else x.attained
                    )
            found = {
                key: Extremes(x.subject, x.allowed, x.outer, attained.get(key, (None, None)))
                for key, x in found.items()
            }
    if not search.is_covered:
        return {key: replace(x, outer=(None, None)) for key, x in found.items()}
    return found


def _extremes(search: ModelSearch, judges: list[Judge]) -> Iterator[tuple[FlowKey, Extremes]]:
    outcome = search.outcome
    summaries: dict[tuple, Extremes] = {}  # In a product, many locations have the same.
    for index, judge in enumerate(judges):
        for place in judge.places("flows"):
            for number, obligation in enumerate(judge.obligations("flows", place)):
                key = index, "flows", place, number
                proved = key not in outcome.findings and key not in outcome.open
                if (box := obligation.box()) is None:
                    continue
                pair = search.descents(judge, obligation, box)
                if pair is None or not (pair[0].is_empty or pair[1].is_empty):
                    same = pair, obligation.allowed, proved
                    if same not in summaries:
                        summaries[same] = _summary(obligation, pair, proved)
                    yield (index, place, number), summaries[same]


def _summary(
    obligation: Obligation, pair: tuple[Descent, Descent] | None, proved: bool
) -> Extremes:
    assert obligation.subject is not None
    subject = tuple((name, as_fraction(c)) for name, c in obligation.subject.terms)
    lo, hi = obligation.allowed.lo, obligation.allowed.hi
    allowed = _fraction(lo), _fraction(hi)
    if pair is None:
        return Extremes(subject, allowed, allowed if proved else (None, None), (None, None))
    down, up = pair
    known = down.value is not None and up.value is not None
    spread = max(-up.value - down.value, fmpq(0)) if known else fmpq(0)  # type: ignore[operator]
    least = _outward(down, spread, lo, proved)
    most = _outward(up, spread, -hi, proved)
    outer = _fraction(least), _fraction(most, -1)
    return Extremes(subject, allowed, outer, (_fraction(down.value), _fraction(up.value, -1)))


def _outward(descent: Descent, spread: fmpq, limit: Any, proved: bool) -> fmpq | None:
    """The bound if it is attained; otherwise a short decimal, with room for a quick proof."""
    bound = descent.bound if type(descent.bound) is fmpq else None
    holds = type(limit) is fmpq and (proved or (bound is not None and limit <= bound))
    if bound is not None and (bound != descent.value or not _is_plain(bound)):
        room = descent.tolerance(spread, limit) or (1 + abs(bound)) / 10**20
        if descent.value is not None and descent.value - bound < room / 10**6:
            room = min(room, (1 + abs(bound)) / 10**12)  # Attained, but not at a rational value.
        bound = shortest(bound - room, bound - room / 2)
    if holds:
        return limit if bound is None else max(bound, limit)
    return bound


def _is_plain(x: fmpq) -> bool:
    """True of a decimal or a short fraction, which a repaired model can state as it is."""
    return x.q < 10**6 or 10**100 % x.q == 0


def _fraction(x: Any, sign: int = 1) -> Fraction | None:
    return as_fraction(sign * x) if type(x) is fmpq else None


def _wider(a: Range, b: Range) -> Range:
    """The hull of the ends that are known."""
    lows, highs = ([x for x in ends if x is not None] for ends in zip(a, b, strict=True))
    return min(lows, default=None), max(highs, default=None)


def _union(a: Extremes, b: Extremes) -> Extremes:
    lo, hi = _wider(a.outer, b.outer)
    outer = (
        None if None in (a.outer[0], b.outer[0]) else lo,
        None if None in (a.outer[1], b.outer[1]) else hi,
    )
    return Extremes(a.subject, a.allowed, outer, _wider(a.attained, b.attained))
