"""Bound pieces of the inputs by automata with rectangular cells."""

import math
from fractions import Fraction
from functools import partial

from interval_orbits.base.errors import UndecidedError
from interval_orbits.base.quantities.quantity import Quantity, number_text
from interval_orbits.checker.core.balls import above, below
from interval_orbits.checker.core.cover import WHOLE, Box
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter.angle_pavings import Abstraction, Paths
from interval_orbits.checker.encounter.leg_cache import Flights, read_hints
from interval_orbits.checker.encounter.ring_automaton import rate_factors
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.flight.initial_orbit import enclose
from interval_orbits.encounter.prover.angle_paving import Paver
from interval_orbits.encounter.prover.by_automaton.cell_rates import (
    RateFamily,
    aggregate,
    cell_rates,
)
from interval_orbits.encounter.prover.by_automaton.ring import Ring
from interval_orbits.encounter.prover.cover_search import Piece
from interval_orbits.encounter.prover.float_hints import Point, Simulation, largest, point_in
from interval_orbits.numerics.interval import Interval

FIRST_CELLS = 18
MOST_CELLS = 1500  # That refinement chooses by itself.
MOST_WORK = 300  # In rectangles of a paving, if no cell size is given.
PIECE_WORK, CELL_WORK = 10, 0.01
GROWTH = 3

Modes = dict[int, RateFamily]  # By leg.


class RectangularPieces:
    """Bounds a box of inputs, over the whole time range, by one pair of automata.

    `goal` is the signed bound to pass, and `best` the signed distance of the worst execution known.
    """

    def __init__(
        self, flights: Flights, simulation: Simulation, options: Options, goal: float, best: float
    ) -> None:
        self._flights, self._simulation, self._options = flights, simulation, options
        self._goal, self._room = goal, best - goal
        self.cells = options.cells or FIRST_CELLS
        self._work = 0.0

    @property
    def spent(self) -> bool:
        """True iff affine cells are by now the better way on."""
        return self._work > MOST_WORK or self._options.expired()

    def evaluate(self, box: Box) -> Piece:
        """Add cells until the piece is closed, or until narrower inputs would help more."""
        # Cells that only just suffice take very many pieces, so ask for a little more.
        enough = self._goal + (0 if self._options.cells else self._room / 10)
        leads = self._simulation.leads(point_in(box), at_starts=True)
        try:
            paths = Paths(self._flights, box, read_hints(self._flights.problem, leads))
            families = [self._families(index, paths) for index in (0, 1)]
            while True:
                piece, doubt = self._attempt(paths, leads, families, enough)
                if piece.bound > self._goal or self._options.expired():
                    return piece
                places = [point_in(doubt)] if doubt else [[*point_in(box)[:-1], x] for x in (0, 1)]
                gain = max(self._gain(families, place) for place in places)
                if len(box) > 1 and gain < self._room / 4:
                    return Piece(box, piece.bound, piece.step, partial(self._widest, doubt or box))
                if self._final() or self.spent:
                    return piece
                self.cells *= GROWTH
        except (Invalid, UndecidedError):
            return Piece(box, -math.inf, None, partial(self._widest, box))

    def _final(self) -> bool:
        return self._options.cells is not None or self.cells * GROWTH > MOST_CELLS

    def _widest(self, box: Box) -> int | None:
        return largest(self._simulation.effects(box, every_leg=True)[:-1])

    def _families(self, index: int, paths: Paths) -> Modes:
        """The flows of each leg in use, widened to hold the checker's own enclosure too."""
        flight, ranges = self._simulation.flights[index], {}
        for key, whole in flight.inputs.items():
            axis = self._simulation.axes[index].get(key)
            ranges[key] = enclose(_part(whole, WHOLE if axis is None else paths.root[axis]))
        conics, families = self._flights.conics(index, paths.root, paths.hints[index]), {}
        for leg in paths.flown(index, paths.root):
            own, widened = aggregate(flight, ranges, leg), []
            pairs = zip((own.scale, own.ex, own.ey), rate_factors(conics[leg]), strict=True)
            for mine, ball in pairs:
                margin = 1e-6 * ball.rad()  # Arb keeps a radius to 30 bits only.
                widened.append(mine.hull(Interval(below(ball - margin), above(ball + margin))))
            families[leg] = RateFamily(*widened)
        return families

    def _attempt(
        self, paths: Paths, leads: list, families: list[Modes], enough: float
    ) -> tuple[Piece, Box | None]:
        """Pave the reach set. Also return where the abstraction itself breaks the claim, if so."""
        box, automata = paths.root[:-2], []
        for flight, own in zip(self._simulation.flights, families, strict=True):
            legs = range(len(flight.burns) + 1)
            automata.append([self._automaton(own[leg]) if leg in own else None for leg in legs])
        paver = Paver(Abstraction(self._flights, box, paths.hints, automata), self._simulation)
        note = f"hybrid, {self.cells} rectangular cells"
        self._work += PIECE_WORK + CELL_WORK * self.cells * sum(map(len, families))
        most = math.inf if self._options.cells else (MOST_WORK - self._work) / 2
        bound, steps, doubt = paver.pave(self._goal, enough, self._options, note, most)
        self._work += paver.work
        step = ["hybrid", leads, automata, steps] if steps else None
        return Piece(box, bound, step, lambda: None), doubt

    def _automaton(self, family: RateFamily) -> dict:
        ring = Ring.from_rates(cell_rates(family, self.cells))
        tick = number_text(ring.tick)
        return {"tick": tick, "shortest": list(ring.shortest), "longest": list(ring.longest)}

    def _gain(self, families: list[Modes], place: Point) -> float:
        """About how much narrower, in km, ever finer cells would make the reach set there."""
        gain, now = 0.0, self._simulation.time(place)
        for index, own in enumerate(families):
            legs = self._simulation.legs(index, place)
            number = max((k for k in own if legs[k].start <= now), default=min(own))
            leg = legs[number]
            start, time = Fraction(leg.orbit.angle / math.tau), Fraction(now - leg.start)
            rings = (Ring.from_rates(cell_rates(own[number], k * self.cells)) for k in (1, 2))
            (lo, hi), (fine_lo, fine_hi) = (ring.reach(start, start, time) for ring in rings)
            gain += 2 * float(hi - lo - fine_hi + fine_lo) * math.tau * leg.orbit.a
        return gain


def _part(whole: Quantity, part: tuple[int, int]) -> Quantity:
    index, depth = part
    width = (whole.hi - whole.lo) / 2**depth
    return Quantity(whole.lo + index * width, whole.lo + (index + 1) * width, whole.unit)
