"""The angles that a certificate's executions reach, as boxes in revolutions."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np
from flint import arb, ctx

from interval_orbits.checker.core.affine import ball
from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.checker.core.cover import WHOLE, leaves
from interval_orbits.checker.encounter.affine_cells.abstraction import AffineAbstraction
from interval_orbits.checker.encounter.angle_pavings import TIME, Abstraction
from interval_orbits.checker.encounter.hybrid_wording import KINDS
from interval_orbits.checker.encounter.leg_cache import Flights, read_hints
from interval_orbits.checker.encounter.planned_burns import with_plan
from interval_orbits.checker.encounter.statement import read_encounter
from interval_orbits.checker.encounter.verdict import covered_problem
from interval_orbits.encounter.distance_set.distance_forms import Family, linearise, subdivide
from interval_orbits.encounter.plots.affine_reach import AffinePiece
from interval_orbits.encounter.plots.pixels import SIDE
from interval_orbits.encounter.prover.by_automaton.ring import Ring
from interval_orbits.numerics.interval import Interval

MAX_STEPS = 300_000  # Over all pieces. Beyond that the steps grow, and the set with them.
MAX_FORMS = 4000  # Of affine cells, over all pieces, unless the proof has more.
MAX_PARTS = 4
_BATCH = 16_384

Corners = tuple[Any, Any]  # The least and the greatest angles, each of shape (n, 2).


@dataclass(frozen=True)
class RectangularPiece:
    rule: Abstraction
    automata: list

    @property
    def times(self) -> tuple[float, float]:
        first, last = self.rule.flights.problem.inputs["time"].ends(self.rule.root[TIME])
        return float(first), float(last)

    def sweeps(self, families: Sequence[Sequence[Family]], times: Any) -> Iterator[Any]:
        """For each pair of legs, each satellite's (lo, hi) in every step."""
        bounds = [
            [
                _swept_by_automaton(own[leg], ball(start), times - float(epoch))
                for leg, (_, epoch, start) in modes.items()
                if legs[leg].may_fly(times[0], times[-1])
            ]
            for own, modes, legs in zip(self.automata, self.rule.modes, families, strict=True)
        ]
        return product(*bounds)


def by_automata(proof: dict[str, Any]) -> bool:
    """Whether automata prove all of it."""
    rules = {step[0] for step in proof["cover"] or ()} - {"split", "outside"}
    return bool(rules) and rules <= set(KINDS)


def hybrid_pieces(certificate: dict[str, Any]) -> list[RectangularPiece | AffinePiece]:
    """The pieces of the proof with their automata; none unless automata prove all of it."""
    proof, pieces = certificate["proof"], list[RectangularPiece | AffinePiece]()
    if not by_automata(proof):
        return []
    with ctx.workprec(PRECISION):
        claimed = with_plan(read_encounter(certificate["problem"]), proof.get("plan"))
        problem = covered_problem(claimed, proof)
        flights, root = Flights(problem), (WHOLE,) * len(problem.axes)
        affine = AffineAbstraction(flights)
        for box, step in leaves(proof["cover"], problem.axes, root):
            if step[0] == "hybrid":
                rule = Abstraction(flights, box, read_hints(problem, step[1]), step[2])
                pieces.append(RectangularPiece(rule, step[2]))
            elif step[0] == "affine_cells":
                pieces.append(AffinePiece(affine, box, read_hints(problem, step[1]), step[2]))
    return pieces


def of_automata(
    pieces: list[RectangularPiece | AffinePiece],
    families: Sequence[Sequence[Family]],
    during: tuple[float, float],
    laps: float,
) -> Corners:
    """The reach set of the automata, from the starting angles that the checker gives them."""
    boxes: list[Any] = []
    for piece in pieces:
        first, last = max(piece.times[0], during[0]), min(piece.times[1], during[1])
        if first > last:
            continue
        share = (last - first) / (during[1] - during[0]) if laps else 0.0
        steps = _step_count(laps * share, len(pieces))
        if isinstance(piece, RectangularPiece):
            boxes += piece.sweeps(families, np.linspace(first, last, steps + 1))
        else:
            with ctx.workprec(PRECISION):
                boxes += piece.sweeps(first, last, steps, MAX_FORMS // len(pieces))
    return _corners(boxes)


def _swept_by_automaton(cells: dict[str, Any], start: arb, times: Any) -> tuple[Any, Any]:
    ring = Ring(Fraction(cells["tick"]), tuple(cells["shortest"]), tuple(cells["longest"]))
    ends = float(start.lower()) / math.tau, float(start.upper()) / math.tau
    lo, hi = sample_reach(ring, *ends, times)
    return lo[:-1], hi[1:]


def sample_reach(ring: Ring, lo: float, hi: float, times: Any) -> tuple[Any, Any]:
    """`Ring.reach` at many times at once, in floating point, which is enough for pixels."""

    def follow(crossings: Sequence[int], angle: float) -> Any:
        timetable = np.cumsum([0.0, *(float(ticks * ring.tick) for ticks in crossings)])
        edges = np.linspace(0, 1, len(timetable))
        laps, clock = np.divmod(np.interp(angle % 1, edges, timetable) + times, timetable[-1])
        return angle // 1 + laps + np.interp(clock, timetable, edges)

    paces = ring.shortest, ring.longest
    return np.minimum(*(follow(p, lo) for p in paces)), np.maximum(*(follow(p, hi) for p in paces))


def of_flow(
    families: Sequence[Sequence[Family]], first: float, last: float, laps: float
) -> Corners:
    """Enclosures of the flow. Angles rise with time, so the ends of a step bound all of it."""
    ends = Interval(np.array([first, last]))
    excess = math.tau / SIDE if first < last else 0  # One instant is shown close up.
    flown = [[leg for leg in legs if leg.may_fly(first, last)] for legs in families]
    parts = [
        [part for leg in legs for part in subdivide(leg, _angle, ends, excess, MAX_PARTS)]
        for legs in flown
    ]
    times = np.linspace(first, last, _step_count(laps, len(parts[0]) * len(parts[1])) + 1)
    bounds = [[_swept(part, times) for part in own] for own in parts]
    return _corners(list(product(*bounds)))


def _angle(orbit: Any, time: Any) -> list[Any]:
    return [orbit.angle_after(time)]


def _swept(family: Family, times: Any) -> tuple[Any, Any]:
    batches = np.split(times, range(_BATCH, len(times), _BATCH))
    angles: Any = np.concatenate(
        [linearise(family, _angle, Interval(batch)).enclosure()[:, 0] for batch in batches]
    )
    return angles.lo[:-1] / math.tau, angles.hi[1:] / math.tau


def _step_count(laps: float, pieces: int) -> int:
    """About two steps to a pixel, and enough for a close-up of a short arc."""
    if not laps:
        return 1
    return math.ceil(max(min(2 * SIDE * max(laps, 0.25), MAX_STEPS / pieces), 16))


def _corners(boxes: Sequence[Sequence[tuple[Any, Any]]]) -> Corners:
    """From the (lo, hi) of each satellite in each piece."""
    lo, hi = np.concatenate([np.array(box) for box in boxes], axis=2).transpose(1, 2, 0)
    return lo, hi
