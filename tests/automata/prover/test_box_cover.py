"""Covers by boxes, against a raster and the checker."""

from itertools import product

import numpy as np
import pytest
from flint import fmpq

from interval_orbits.automata.prover.box_cover import box_cover
from interval_orbits.checker.automata.obligation_rules import prove
from interval_orbits.checker.automata.obligations import ANYWHERE, Obligation
from interval_orbits.checker.automata.true_system import Points
from interval_orbits.checker.symbolic.expression_bounds import Atoms
from interval_orbits.checker.symbolic.polyhedra import Region, Row
from interval_orbits.checker.symbolic.rational_intervals import ABOVE_ALL, BELOW_ALL, Span

SCALES = {
    "plain": fmpq,
    "closer than doubles": lambda k: 1 + fmpq(k, 10**30),
    "beyond doubles": lambda k: fmpq((k - 3) * 10**400),
    "unbounded": lambda k: {0: BELOW_ALL, 6: ABOVE_ALL}.get(k, fmpq(k)),
}


@pytest.mark.parametrize("scale", SCALES.values(), ids=SCALES)
def test_a_cover_is_found_exactly_when_the_boxes_fill_the_whole(scale):
    rng, outcomes = np.random.default_rng(0), set()
    for height in [(0, 6), (2, 2)] * 30:
        boxes = [
            [sorted(rng.choice(7, 2, replace=False).tolist()) for _ in "xy"] for _ in range(25)
        ]
        options = [
            [
                Region([Row(((x, fmpq(1)),), Span(*map(scale, s)))])
                for x, s in zip("xy", box, strict=True)
            ]
            for box in boxes
        ]
        root = {"x": Span(scale(0), scale(6)), "y": Span(*map(scale, height))}
        obligation = Obligation(Points(equal=root), ANYWHERE, options)
        points = product(np.arange(0, 6.1, 0.5), np.arange(height[0], height[1] + 0.1, 0.5))
        is_filled = all(
            any(a <= x <= b and c <= y <= d for (a, b), (c, d) in boxes) for x, y in points
        )
        steps = box_cover(obligation, root, bool)
        assert (steps is not None) == is_filled
        outcomes.add(is_filled)
        if is_filled:
            prove(obligation, steps, Atoms())
    assert outcomes == {False, True}
