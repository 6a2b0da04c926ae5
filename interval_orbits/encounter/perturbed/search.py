"""The search for a proof on tubes."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

from interval_orbits.base.deadline import OutOfTime
from interval_orbits.checker.core.cover import WHOLE, Box
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter.distance_bounds import Sweep
from interval_orbits.checker.encounter.perturbed.rules import RULES
from interval_orbits.checker.encounter.statement import Encounter
from interval_orbits.checker.encounter.verdict import tube_rules
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.flight.legs import Flight
from interval_orbits.encounter.perturbed.atlas import Atlas
from interval_orbits.encounter.perturbed.pieces import UNSWEPT, TubePieces
from interval_orbits.encounter.perturbed.steering import unsteered
from interval_orbits.encounter.perturbed.worst import TubeWorst
from interval_orbits.encounter.prover.float_hints import Point
from interval_orbits.encounter.prover.search import HUNT_WORK, POLISH_WORK, Search
from interval_orbits.encounter.prover.sometime.one_execution import Execution
from interval_orbits.encounter.prover.sometime.windows import WindowSearch
from interval_orbits.encounter.prover.worst_execution import exact_inputs

BRIEF_DEPTH, INSTANT_DEPTH = 10, 60  # Halvings of the time range.


class TubeSearch(Search):
    """`flights` are the two-body ones, which only say which input matters most."""

    _pieces: TubePieces
    pieces_type = TubePieces
    polish_width = 1e-3  # Pieces are dear here, and a tube's own errors are not much less.

    def __init__(
        self, problem: Encounter, flights: Sequence[Flight], options: Options, atlas: Atlas
    ) -> None:
        self.atlas = atlas
        super().__init__(problem, flights, options)

    def _set_up(self) -> None:
        self._rules = tube_rules(self.problem)(self.problem, self.atlas)
        self.worst = TubeWorst(self._rules, self.atlas, self.simulation)
        self._pieces = self.pieces_type(self._rules, self.atlas, self.simulation, self.worst)
        # So that the first witness needs no flights of its own.
        for index in self.simulation.flying:
            with suppress(Invalid):
                self.atlas.chart(index, self.atlas.ranges(index, self.problem, self._root))
        self.worst.offer([0.5] * (len(self._root) - 1) + [0.0])

    def decide(self, most: float = math.inf) -> None:
        super().decide(most)
        if self.stuck and not self.refuted and not self.swallowed:
            self._hunt(min(most, HUNT_WORK))
        unsettled = not (self.refuted or self.proved or self.swallowed or self._options.expired())
        if unsettled and self.worst.witness is not None and self._pieces.splitter.trouble is None:
            self._sharpen_witness()

    @property
    def stuck(self) -> bool:
        return self._pieces.splitter.trouble is not None and not self.cover.can_exceed(self._goal)

    def _sharpen_witness(self) -> None:
        """Fly the worst start in tubes of its own, whose errors are the least."""
        pinned = self.problem.pinned(self.worst.witness["inputs"], self.problem.axes)
        with suppress(Invalid, OutOfTime):  # What is proved so far stands.
            for index in self.simulation.flying:
                ranges = self.atlas.ranges(index, pinned, (WHOLE,))
                if self.atlas.chart(index, ranges).ranges != ranges:
                    self.atlas.add(index, ranges)
            self.worst.offer(self.worst.point, self.worst.witness["steering"])

    def look(self, executions: int = 12) -> None:
        """The two-body flights say too little of these."""

    def sharpen(self) -> None:
        self.polish(None, 300)

    def _by_paths(self, most: float) -> bool:
        return False  # These orbits do not keep to fixed paths.

    def _hunt(self, most: float) -> None:
        """No cover exists, so look on for forces that break the claim."""
        limit = self._pieces.work + most / 4
        while self.cover.next and not self.refuted and self._pieces.work < limit:
            if self._options.expired() or self.cover.next.bound > self._goal:
                break
            if self.stuck and self.cover.next.rank[:1] == (UNSWEPT,):
                break  # No execution can be tried on the pieces that are left.
            self.cover.refine()
        if not self.refuted and self.worst.witness is not None:
            self._sharpen_witness()

    def polish(self, tolerance: float | None, work: float = POLISH_WORK) -> None:
        self._pieces.splitter.may_narrow = tolerance is not None
        super().polish(tolerance, work - self._pieces.work / 8)
        lo, hi = self.distance()
        if tolerance is not None and hi - lo > tolerance:
            self._sharpen_witness()

    def advice(self) -> str:
        trouble = self._pieces.splitter.trouble
        if trouble is not None and not self.proved:
            return (
                f"{trouble[0].upper()}{trouble[1:]}. A shorter time "
                "range, or a narrower drag or unmodelled_acceleration, would help."
            )
        if self.problem.sometime and self.refuted and self.forced and not self._options.expired():
            return (
                "No instant was found at which all executions are close, but the enclosure of what "
                "drag and other forces may do is too wide to rule one out. A shorter time range, "
                "or a narrower drag or unmodelled_acceleration, would help."
            )
        if self.swallowed and not self.refuted:
            return (
                f"Near t = {self.simulation.time(self.worst.limiting):.6g} s the enclosure of what "
                "drag and other forces may do leaves no margin, and no execution that breaks the "
                "claim was found. A shorter time range, or a narrower drag or "
                "unmodelled_acceleration, would help."
            )
        return super().advice()


def flights_named(proof: dict) -> Iterator[str]:
    yield from proof["witness"]["flights"]
    steps = [*(proof["cover"] or ()), *(x[2] for x in proof.get("escapes", ()) if len(x) > 2)]
    for step in steps:
        if step[0] in (*RULES, "reach"):
            yield from step[1]


class SteeredExecution(Execution):
    """One execution with its forces. `doubt` is by how much their enclosure exceeds it."""

    def __init__(
        self, problem: Encounter, atlas: Atlas, point: Point, steering: list, doubt: float
    ) -> None:
        self.chosen = exact_inputs(problem, point[:-1])
        pinned = problem.pinned(self.chosen, problem.axes[:-1])
        self._tubes = tube_rules(pinned)(pinned, atlas, steering)
        self._atlas, self._steering, self._doubt = atlas, steering, doubt
        self._remember_bounds()

    def deviation(self, box: Box, time: object = None) -> float:
        return self._doubt

    def is_blurred(self, box: Box, blur: float) -> bool:
        """The errors of a tube remain at a single instant."""
        ((index, depth),) = box
        if depth < BRIEF_DEPTH:
            return False
        lo, hi, _ = self.bounds(((index << (INSTANT_DEPTH - depth), INSTANT_DEPTH),))
        return blur <= 2 * (hi - lo)

    def escape(self, step: list) -> list:
        return [*super().escape(step), self._steering]

    def _sweep(self, box: Box) -> tuple[Sweep, list]:
        names = self._atlas.names(self._tubes.problem, box)
        return self._tubes.sweep(box, names), ["affine", names]

    def _gap(self, box: Box, leads: list) -> float:
        """Tubes have no rule on the altitudes alone."""
        return 0.0


class TubeWindowSearch(WindowSearch):
    search_type = TubeSearch
    margins = (2e-3, 2e-2, 1e-4, 0.1, 1e-6)  # A tube's own errors need more room than an ellipse's.
    finer = 2  # Those errors also blur the ends of a window, over many dear pieces.

    def __init__(
        self, problem: Encounter, flights: Sequence[Flight], options: Options, atlas: Atlas
    ) -> None:
        self._atlas = atlas
        super().__init__(problem, flights, options)

    def new_search(self, problem: Encounter) -> Search:
        return self.search_type(problem, self._flights, self._options, self._atlas)

    def _execution(self, search: Search | None) -> Execution:
        problem = self._problem
        if search is None or search.worst.witness is None:
            middle = [0.5] * len(problem.axes)
            return SteeredExecution(problem, self._atlas, middle, unsteered(problem), 0.0)
        worst = search.worst
        doubt = worst.score - worst.ceiling
        return SteeredExecution(problem, self._atlas, worst.point, worst.witness["steering"], doubt)
