"""Pave a set of angle pairs with rectangles that keep clear of the distance set."""

import math

import numpy as np

from interval_orbits.checker.core.affine import Affine
from interval_orbits.checker.core.balls import below
from interval_orbits.checker.core.cover import Box
from interval_orbits.checker.encounter.angle_pavings import ACROSS, TIME, Paths
from interval_orbits.checker.encounter.distance_bounds import signed_bound
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.prover.cover_search import Cover, Piece
from interval_orbits.encounter.prover.float_hints import Simulation, largest, point_in
from interval_orbits.encounter.prover.nearest_point import Array, Zonotopes, direction_hint

POLISH = 40  # Splits spent on a better bound once the goal is reached.


class Paver:
    """Bounds the distance over the angle pairs that a rule allows."""

    def __init__(self, paths: Paths, simulation: Simulation) -> None:
        self._paths, self._simulation = paths, simulation
        self.work = 0  # The rectangles bounded so far.

    def pave(
        self, goal: float, enough: float, options: Options, note: str, most: float = math.inf
    ) -> tuple[float, list[list] | None, Box | None]:
        """Split until the bound is past `goal`, at `most` so often; return it and its steps.

        Gives up where an allowed pair is within `enough`, and then also returns that place.
        """
        cover = Cover(self._paths.axes, self._paths.root, self.evaluate, goal)
        doubt, polish = None, POLISH
        while (piece := cover.next) and polish and most > 0 and not options.expired():
            if piece.bound > goal:
                polish -= 1
            elif piece.rank[0] <= enough:
                doubt = piece.box[: -len(ACROSS)]
                break
            cover.refine()
            most -= 1
            options.report(cover.done, note)
        bound = cover.bound()
        return bound, cover.steps(bound) if bound > -math.inf else None, doubt

    def evaluate(self, box: Box) -> Piece:
        """The piece's rank is a signed distance that some allowed pair in it comes below."""
        self.work += 1
        side = self._paths.flights.problem.side
        angles = [self._paths.angles(index, box) for index in (0, 1)]
        path = self._paths.offsets(box, angles)
        sets = Zonotopes.of(path.ends, len(box))

        def axis() -> int | None:
            if sets.finite():
                effects = np.linalg.norm(sets.generators, axis=1).max(axis=0)[:TIME].tolist()
            else:
                effects = self._simulation.effects(box[: -len(ACROSS)], every_leg=True)[:-1]
            arcs = sum(self._arcs(index, box, angles[index]) for index in (0, 1))
            return largest([*effects, *np.asarray(arcs)[TIME:].tolist()])

        if not sets.finite():
            return Piece(box, -math.inf, None, axis, (math.inf,))
        point = (sets.nearest() if side > 0 else sets.farthest())[0]
        hints = [direction_hint(point)] if side > 0 else []
        reached = side * math.hypot(*point) + 2 * sets.slack - float(path.bend)
        if len(path.ends) > 1:  # A leg may not be flown, and the hull of two legs never is.
            reached += float(np.ptp(sets.centres, axis=0).max())
        return Piece(
            box, below(signed_bound(path, side, hints)), ["angles", *hints], axis, (reached,)
        )

    def _arcs(self, index: int, box: Box, angles: dict[int, Affine]) -> Array:
        """How far each axis moves a satellite along its orbit, in km."""
        leg, angle = max(angles.items())
        orbit = self._simulation.legs(index, point_in(box))[leg].orbit
        radius = math.hypot(*orbit.position(float(angle.centre)))
        return radius * np.abs([float(slope) for slope in angle.slopes.entries()])
