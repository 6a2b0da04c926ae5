"""The greatest length of an affine vector whose inputs lie in unit balls.

The inputs are many, but the directions have two dimensions, so those are what is split. The rule
and its proof are in docs/rules-uncertainty.md.
"""

import heapq
from functools import cache, reduce
from itertools import product

from flint import arb, arb_mat

from ..core.affine import Vector, dot, plus, unit
from ..core.balls import ZERO, length_above
from .ellipsoids import Balls

# Any values are sound. Cones are split until the bound is this close, or this often.
CLOSE, MOST_SPLITS = 1.0005, 80

Edge = tuple[float, ...]  # Exact: its coordinates are multiples of 2^-MOST_HALVINGS.
Cone = tuple[Edge, ...]  # All sums of multiples, not negative, of three edges.
MOST_HALVINGS = 40
OCTANTS = [((x, 0, 0), (0, y, 0), (0, 0, z)) for x, y, z in product((-1, 1), repeat=3)]


def by_cones(matrix: arb_mat, balls: Balls, known: arb) -> arb:
    """Rule `cones`. Bound |M (1, s)| by the lesser of `known` and what the directions give."""
    if not known.is_finite():
        return known
    height = _Heights(matrix, balls)
    # A length that is about reached. It only says when to stop.
    reached = float(height.along([matrix[k, 0].mid() for k in range(3)]))
    if float(known) <= CLOSE * reached:
        return known

    def bounded(cone: Cone, depth: int) -> tuple[float, Cone, int, arb]:
        nonlocal reached
        highest = reduce(arb.max, map(height.at, cone), ZERO)  # H
        bound, reached = (highest / _least_cosine(cone)).upper(), max(reached, float(highest))
        return -float(bound), cone, depth, bound

    queue = sorted(bounded(cone, 0) for cone in OCTANTS)  # Its cones always fill space.
    for _ in range(MOST_SPLITS):
        _, cone, depth, bound = queue[0]
        if float(bound.min(known)) <= CLOSE * reached or depth == MOST_HALVINGS:
            break
        heapq.heappop(queue)
        for quarter in _quarters(cone):
            heapq.heappush(queue, bounded(quarter, depth + 1))
    bound = reduce(arb.max, (bound for *_, bound in queue)).upper()
    return bound if bound < known else known


class _Heights:
    """Upper bounds on the component of M (1, s) in a direction."""

    def __init__(self, matrix: arb_mat, balls: Balls) -> None:
        self._matrix, self.at = matrix, cache(lambda edge: self.along([*map(arb, edge)]))
        self._balls = [
            [(axis + 1, arb(2 / (hi - lo)), arb((lo + hi) / 2)) for axis, lo, hi in sides]
            for sides in balls
        ]
        in_balls = {axis + 1 for sides in balls for axis, _, _ in sides}
        self._free = [j for j in range(1, matrix.ncols()) if j not in in_balls]

    def along(self, direction: Vector) -> arb:
        if all(x.is_zero() for x in direction):
            return ZERO
        g = (arb_mat([unit(direction)]) * self._matrix).entries()
        total = sum((abs(g[j]) for j in self._free), g[0])
        for sides in self._balls:
            p = [g[j] * per_half_width for j, per_half_width, _ in sides]
            shift = sum((x * middle for x, (_, _, middle) in zip(p, sides, strict=True)), ZERO)
            by_box = sum((abs(g[j]) for j, _, _ in sides), ZERO)
            total += by_box.upper().min((length_above(p) - shift).upper())
        return total.upper()


def _least_cosine(cone: Cone) -> arb:
    """Of the angles between a cone's edges and its axis: d. It is positive within an octant."""
    a, b, c = (unit([*map(arb, edge)]) for edge in cone)
    axis = unit(plus(plus(a, b), c))
    return dot(axis, a).min(dot(axis, b)).min(dot(axis, c))


def _quarters(cone: Cone) -> list[Cone]:
    a, b, c = cone
    ab, bc, ca = (
        tuple((x + y) / 2 for x, y in zip(*pair, strict=True)) for pair in ((a, b), (b, c), (c, a))
    )
    return [(a, ab, ca), (b, bc, ab), (c, ca, bc), (ab, bc, ca)]
