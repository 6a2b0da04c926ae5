"""The sweeps along an ephemeris hold every position, on pieces of any length."""

from itertools import pairwise

import numpy as np
import pytest
from encounter.sampled_orbits import circle, follower, interpolate, segment
from flint import arb_poly, ctx, fmpq

from interval_orbits import Conjunction, Satellite
from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.checker.core.cover import WHOLE
from interval_orbits.checker.encounter.distance_bounds import beyond_plane
from interval_orbits.checker.encounter.ephemerides.interpolant import Cell
from interval_orbits.checker.encounter.ephemerides.lines import difference
from interval_orbits.checker.encounter.ephemerides.rules import EphemerisRules
from interval_orbits.checker.encounter.verdict import read_claim
from interval_orbits.encounter.perturbed.atlas import Atlas
from interval_orbits.encounter.statement import to_statement

SEMI_AXES = np.array([0.4, 25, 6])


@pytest.mark.parametrize("seed", range(6))
def test_no_position_is_below_the_plane_of_its_piece(seed):
    rng, on_tube = np.random.default_rng(seed), seed % 2
    times = (np.cumsum(rng.integers(100, 400, 14)) - 400).tolist()
    method, orbit = ("lagrange", "hermite")[seed // 3], {"a": 7003, "i": 0.4 * (seed % 3)}
    one = follower(segment(times, method, 3 + seed % 3), error=SEMI_AXES.tolist())
    two = follower(segment(list(range(-170, 1300, 85)), **orbit))
    two = Satellite("flying", e=0, nu=0, **orbit) if on_tube else two
    statement = to_statement(Conjunction((one, two), "1 km", "0 .. 1024 s"))
    stated = [x.get("ephemeris", [None])[0] for x in statement["satellites"]]

    def height(time, direction):
        r, v = interpolate(stated[0], time)
        axes = np.array([r, np.cross(np.cross(r, v), r), np.cross(r, v)])
        extent = np.linalg.norm(SEMI_AXES * (axes @ direction) / np.linalg.norm(axes, axis=1))
        other = circle([time], **orbit)[0][0] if on_tube else interpolate(stated[1], time)[0]
        return (r - other) @ direction - extent

    with ctx.workprec(PRECISION):
        claim = read_claim(statement)
        rules = EphemerisRules(claim, atlas := Atlas(claim))
        for depth in (0, 1, 2, 3, 4, 6, 8, 16):
            index, length = int(rng.integers(2**depth)), 1024 / 2**depth
            box = (WHOLE,) * 3 + ((index, depth),)
            path = rules.sweep(box, atlas.names(claim, box))
            for direction in (x / np.linalg.norm(x) for x in rng.normal(size=(3, 3))):
                bound = float(beyond_plane(path, direction.tolist()).lower())
                least = min(height(t, direction) for t in (index + np.linspace(0, 1, 5)) * length)
                assert bound <= least + 1e-8
                assert depth < 16 or least - bound < 1e-4


def test_a_difference_has_one_cell_for_each_overlap():
    def cells(*edges):
        return [Cell(a, b, a, [arb_poly([0, 1])]) for a, b in pairwise(map(fmpq, edges))]

    found = difference(cells(0, 4, 8), cells(-1, 3, 6, 9), fmpq(1), fmpq(7))
    assert [(x.first, x.last) for x in found] == [(1, 3), (3, 4), (4, 6), (6, 7)]
    assert [float(x.polys[0](0)) for x in found] == [-1, 3, -1, 2]
