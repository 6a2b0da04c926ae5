"""The hybrid method: hybridize each satellite, and refine until the reach set avoids P_d,
or lies within Gamma_d."""

from functools import cache

from interval_orbits.base.errors import InputError
from interval_orbits.checker.core.cover import WHOLE, Box
from interval_orbits.checker.encounter.leg_cache import Flights
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.prover.by_automaton.affine_pieces import AffinePieces
from interval_orbits.encounter.prover.by_automaton.rectangular_pieces import RectangularPieces
from interval_orbits.encounter.prover.cover_search import Cover, Piece
from interval_orbits.encounter.prover.float_hints import Simulation


class HybridPieces:
    """Bounds pieces by rectangular cells if their size is given or they soon do; else by affine.

    `goal` is the signed bound to pass, and `best` the signed distance of the worst execution known.
    """

    def __init__(
        self, flights: Flights, simulation: Simulation, options: Options, goal: float, best: float
    ) -> None:
        if flights.problem.needs_tubes:
            raise InputError(
                "the hybrid method (--method hybrid, or --cell) cannot carry an "
                "unmodelled_acceleration across a burn at a `nu`: use the default method"
            )
        rectangular = RectangularPieces(flights, simulation, options, goal, best)
        self._pieces: RectangularPieces | AffinePieces = rectangular
        self._evaluate = rectangular.evaluate
        if options.cells is not None:
            return
        self._evaluate = cache(rectangular.evaluate)  # The caller's cover repeats this trial.
        axes = flights.problem.axes
        trial = Cover(axes, (WHOLE,) * len(axes), self._evaluate, goal)
        while trial.can_exceed(goal) and not (trial.exceeds(goal) or rectangular.spent):
            trial.refine()
        if not trial.exceeds(goal):
            self._pieces = AffinePieces(flights, simulation, options, goal, best - goal)
            self._evaluate = self._pieces.evaluate

    @property
    def cells(self) -> int:
        """The most in a revolution."""
        return self._pieces.cells

    def evaluate(self, box: Box) -> Piece:
        return self._evaluate(box)
