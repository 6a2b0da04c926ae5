"""`sometime`: find a window in which all executions are close, or show that there is none.

A few executions rule out the times at which they are too far apart. A stretch of what is left goes
to the full search, and an execution that refutes it joins the few. The first stretch is a short one
where the margin is best, which settles the verdict. The widest is tried after it, but briefly.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby

from flint import fmpq

from interval_orbits.base.deadline import OutOfTime
from interval_orbits.base.quantities.quantity import number_text
from interval_orbits.checker.core.balls import below
from interval_orbits.checker.core.cover import WHOLE, Box, halves
from interval_orbits.checker.core.ranges import Range, read_range
from interval_orbits.checker.encounter.statement import Encounter
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.flight.legs import Flight
from interval_orbits.encounter.prover.float_hints import Simulation
from interval_orbits.encounter.prover.search import CONES_WIDTH, Search
from interval_orbits.encounter.prover.sometime.one_execution import Execution
from interval_orbits.numerics.rationals import as_fraction

# A window ends where the distance is this share below the claimed one, so that its proof has room.
FINE_MARGINS = (2e-4, 1e-6, 1e-8, 1e-11)
HYBRID_MARGINS = (0.25, 0.5, 0.75, 0.9)  # The abstraction needs far more.
WIDENING_WORK = 1500  # For each margin, once a narrow window is proved.
HYBRID_WIDENING = 3.0  # The same in seconds, as an abstraction counts no work.
DEEPEST = 50  # Halvings of the time range.
MOST_FORCED = 40  # Executions. With unmodelled forces a new one may fail to narrow the window.


@dataclass(frozen=True)
class Outcome:
    """The last search of a window, or the escapes that show there is none, or neither."""

    search: Search | None = None
    escapes: list | None = None


class WindowSearch:
    margins: tuple[float, ...] = FINE_MARGINS
    finer = DEEPEST  # Halvings beyond those of the narrow window that place the ends of a wide one.

    def __init__(self, problem: Encounter, flights: Sequence[Flight], options: Options) -> None:
        self._problem, self._flights, self._options = problem, flights, options
        self._simulation = Simulation(flights, problem)
        self._limit = below(problem.distance.enclose(WHOLE))
        self._executions = [self._execution(None)]
        self._deepest = DEEPEST
        self._room = 0.0  # The margin of the narrow window, as a share of the claimed distance.

    def new_search(self, problem: Encounter) -> Search:
        return Search(problem, self._flights, self._options)

    def _execution(self, search: Search | None) -> Execution:
        """The execution that limits a search; at first, the nominal one."""
        point = [0.5] * len(self._problem.axes) if search is None else search.worst.limiting
        return Execution(self._problem, self._simulation, point)

    def run(self) -> Outcome:
        narrow = self._narrow()
        if narrow is None:
            return self._by_margins(self.margins, math.inf)
        if self._options.method == "hybrid":
            narrow.abstract()
        if not narrow.proved:  # Coarse cells may still do where the margin is wider.
            return Outcome(self._by_margins(HYBRID_MARGINS[1:], math.inf).search or narrow)
        with suppress(OutOfTime):
            return Outcome(self._widened(narrow))
        return Outcome(narrow)

    def _narrow(self) -> Search | None:
        """A proof for a short window where the executions are closest, if there is room for one."""
        while not self._options.expired() and (found := self._closest()):
            box, greatest = found
            ends = self._problem.inputs["time"].ends(box[0])
            search = self._search(_rounded(*map(as_fraction, ends)), (greatest + self._limit) / 2)
            if search.proved:
                self._room = 1 - min(search.distance()[1], greatest) / self._limit
                self._deepest = min(max(box[0][1], 7) + self.finer, DEEPEST)
                return search
            if not self._learn(search):
                break
        return None

    def _closest(self) -> tuple[Box, float] | None:
        """A part of the time that keeps half of the best margin, and its greatest distance."""
        near = self._limit * (1 - self.margins[0])
        queue = [self._extent((WHOLE,))]
        while not self._options.expired():
            least, greatest, box = heapq.heappop(queue)
            if least > near or box[0][1] > DEEPEST:
                break
            if greatest <= (least + self._limit) / 2:
                return box, greatest
            if self._executions[-1].is_blurred(box, greatest - least):
                break
            for half in halves(box, 0):
                heapq.heappush(queue, self._extent(half))
        return None

    def _extent(self, box: Box) -> tuple[float, float, Box]:
        """Bounds on the greatest distance of the executions, with what forces may add."""
        bounds = [execution.bounds(box) for execution in self._executions]
        most, fewest = self._deviations(box)
        return max(x[0] for x in bounds) + fewest, max(x[1] for x in bounds) + most, box

    def _deviations(self, box: Box) -> tuple[float, float]:
        """The most and the least that forces may add at an instant of this part of the time."""
        first, last = self._problem.inputs["time"].ends(box[0])
        latest, soonest = self._executions[-1], min(max(first, fmpq(0)), last)
        return latest.deviation(box), latest.deviation(box, soonest)

    def _widened(self, narrow: Search) -> Search:
        """The widest window that a little more work proves."""
        if narrow.problem.inputs["time"].text == _rounded(*self._whole_time()).text:
            return narrow
        if self._options.method == "hybrid":
            used = self._options.share_used() * self._options.timeout
            timeout = min(self._options.timeout, 2 * used + HYBRID_WIDENING)
            self._options = replace(self._options, timeout=timeout)
            margins: tuple[float, ...] = (*HYBRID_MARGINS, self._room / 2)
        else:
            margins = (
                max(self.margins[0], 2 * CONES_WIDTH * bool(self._simulation.balls)),
                self._room / 4,
            )
        wide = self._by_margins(margins, WIDENING_WORK).search
        if wide is None or not wide.proved:
            return narrow
        return max(wide, narrow, key=lambda x: (t := x.problem.inputs["time"]).hi - t.lo)

    def _whole_time(self) -> Iterator[Fraction]:
        return map(as_fraction, self._problem.inputs["time"].ends(WHOLE))

    def _by_margins(self, margins: Sequence[float], work: float) -> Outcome:
        """Try each margin in turn, with at most this work for each."""
        attempt = None
        for margin in margins:
            outcome = self._with_margin(margin, work)
            if outcome.search is not None and self._options.method == "hybrid":
                outcome.search.abstract()
            if outcome.escapes is not None or (outcome.search and outcome.search.proved):
                return outcome
            attempt = outcome.search or attempt
        return Outcome(attempt)

    def _with_margin(self, margin: float, work: float) -> Outcome:
        while work > 0 and not self._options.expired():
            tree = list(self._classify((WHOLE,), margin))
            if all(kind in ("split", "far") for kind, _, _ in tree):
                return Outcome(escapes=[step for _, _, step in tree])
            window = self._widest([(kind, box) for kind, box, _ in tree if kind != "split"])
            if window is None:
                if self._room or not self._escape_border([x for k, x, _ in tree if k == "border"]):
                    break
                continue
            search = self._search(window, self._limit * (1 - margin / 2), work)
            if search.proved:
                return Outcome(search)
            if not self._learn(search):
                break
            work -= search.work + len(tree)
        return Outcome()

    def _escape_border(self, borders: list[Box]) -> bool:
        """Forces that are worst at one time are not at another. True iff more of those are far."""
        if not (borders and (any(self._problem.forces) or any(map(any, self._problem.drags)))):
            return False
        ((index, depth),) = min(borders, key=self._extent)
        instant = ((2 * index + 1 << DEEPEST, depth + 1 + DEEPEST),)
        time = as_fraction(self._problem.inputs["time"].ends(instant[0])[0])
        learnt = self._learn(self._search(_rounded(time, time), self._limit, WIDENING_WORK))
        return learnt and self._executions[-1].bounds(instant)[0] > self._limit

    def _search(self, window: Range, alarm: float, work: float = math.inf) -> Search:
        """It stops at an execution that is `alarm` apart, which keeps a margin for the proof."""
        search = self.new_search(self._problem.narrowed({"time": window}))
        claimed, search.alarm = search.alarm, max(search.alarm, -alarm)
        search.decide(work)
        if search.proved:
            search.alarm = claimed
        return search

    def _learn(self, search: Search) -> bool:
        """Add the execution that stopped a search to the few, if one did."""
        if not (search.refuted or search.swallowed):
            return False
        search.sharpen()
        if search.forced and len(self._executions) > MOST_FORCED:
            return False
        self._executions.append(self._execution(search))
        return True

    def _classify(self, box: Box, margin: float) -> Iterator[tuple[str, Box, list]]:
        """The tree of time: where one execution is far, where all are near, and the borders."""
        least, greatest = 0.0, 0.0
        for execution in reversed(self._executions):
            lo, hi, step = execution.bounds(box)
            if lo > self._limit:
                yield "far", box, execution.escape(step)
                return
            least, greatest = max(least, lo), max(greatest, hi)
        near = self._limit * (1 - margin)
        latest, (most, fewest) = self._executions[-1], self._deviations(box)
        hopeless = least + fewest > near
        blur = greatest - least + (0.0 if hopeless else most - fewest)
        # Once a window is proved, there is no need to show that the other times are far.
        never_far = greatest <= self._limit or self._room > 0
        settled = blur < self._limit * min(margin, 1e-3) or (hopeless and never_far)
        last = box[0][1] > self._deepest or self._options.expired()
        if greatest + most <= near:
            yield "near", box, []
        elif settled or last or latest.is_blurred(box, blur):
            yield "border", box, []
        else:
            yield "split", box, ["split", "time"]
            for half in halves(box, 0):
                yield from self._classify(half, margin)

    def _widest(self, parts: list[tuple[str, Box]]) -> Range | None:
        """The longest run of near parts."""
        whole, runs = self._problem.inputs["time"], []
        for kind, group in groupby(parts, key=lambda part: part[0]):
            boxes = [box for _, box in group]
            if kind == "near":
                ends = whole.ends(boxes[0][0])[0], whole.ends(boxes[-1][0])[1]
                runs.append([as_fraction(end) for end in ends])
        return _rounded(*max(runs, key=lambda run: run[1] - run[0])) if runs else None


def _rounded(lo: Fraction, hi: Fraction) -> Range:
    """These seconds, with the ends rounded inward to short decimals."""
    if lo < hi:
        grain = Fraction(10) ** (math.floor(math.log10(hi - lo)) - 5)
        lo, hi = math.ceil(lo / grain) * grain, math.floor(hi / grain) * grain
    return read_range([number_text(lo), number_text(hi), "s"], "", ("s",))
