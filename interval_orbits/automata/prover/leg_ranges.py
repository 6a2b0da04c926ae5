"""The checker's enclosures of each leg, which a model must hold if it is to be certified."""

from collections.abc import Sequence
from fractions import Fraction

from flint import ctx

from interval_orbits.automata.statement import to_statement
from interval_orbits.base.errors import InputError
from interval_orbits.checker.automata import true_satellites as satellite_system
from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.checker.core.cover import WHOLE, Box
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter.leg_cache import Flights, read_hints
from interval_orbits.checker.encounter.planned_burns import with_plan
from interval_orbits.checker.encounter.statement import read_encounter
from interval_orbits.checker.symbolic.rational_intervals import Span
from interval_orbits.encounter.flight.planned_burns import flights
from interval_orbits.encounter.problem import Encounter
from interval_orbits.encounter.prover.burns.plan_hints import plan_hints
from interval_orbits.encounter.prover.cover_search import Cover, Piece
from interval_orbits.encounter.prover.float_hints import Simulation, largest, point_in
from interval_orbits.encounter.prover.preconditions import admit
from interval_orbits.numerics.rationals import as_fraction

MOST_PARTS = 64

Ranges = list[list[dict[str, tuple[Fraction, Fraction]]]]


def model_leads(simulation: Simulation, box: Box) -> list:
    """The hints for a piece of the inputs, with the first leads at the time a model starts."""
    return simulation.leads(point_in(box), time=min(simulation.time([0.0]), 0.0))


def leg_ranges(problem: Encounter, angles: Sequence[str]) -> Ranges:
    """For each satellite and leg, the ranges of the checker's `leg_ranges`.

    Inputs that are too wide for one enclosure are split, in the way that the proof will.
    """
    admit(problem)
    found: Ranges = [[{} for _ in range(len(x.burns) + 1)] for x in problem.satellites]
    with ctx.workprec(PRECISION):
        claim = with_plan(read_encounter(to_statement(problem)), plan_hints(problem))
        simulation = Simulation(flights(problem), claim)
        theirs = Flights(claim, [angle == "true" for angle in angles])
        for box in _input_parts(theirs, simulation):
            for index, hints in enumerate(read_hints(claim, model_leads(simulation, box))):
                legs = satellite_system.leg_ranges(theirs, index, box, hints)
                for ranges, balls in zip(found[index], legs, strict=True):
                    for key, ball in balls.items():
                        lo, hi = as_fraction(Span.of(ball).lo), as_fraction(Span.of(ball).hi)
                        old = ranges.get(key, (lo, hi))
                        ranges[key] = min(lo, old[0]), max(hi, old[1])
    return found


def _input_parts(theirs: Flights, simulation: Simulation) -> list[Box]:
    """Boxes on which the checker can enclose every leg."""
    claim, boxes, reasons = theirs.problem, [], []

    def evaluate(box: Box) -> Piece:
        try:
            for index, hints in enumerate(read_hints(claim, model_leads(simulation, box))):
                for leg in satellite_system.leg_ranges(theirs, index, box, hints):
                    if not all(Span.of(ball) and leg["scale"] > 0 for ball in leg.values()):
                        raise Invalid("a rate is not proved positive")
        except Invalid as error:
            reasons.append(str(error))
            return Piece(box, -1, None, lambda: largest(simulation.effects(box, True)[:-1]))
        boxes.append(box)
        return Piece(box, 1, [box], lambda: None)

    cover = Cover(claim.axes, (WHOLE,) * len(claim.axes), evaluate, 0)
    while not cover.exceeds(0):
        if len(reasons) > MOST_PARTS or not cover.can_exceed(0):
            raise InputError(f"the inputs are too wide for one model: {reasons[-1]}")
        cover.refine()
    return boxes
