"""The rule `cones` holds every sampled value, and is close to the longest."""

import numpy as np
import pytest
from flint import arb, arb_mat, fmpq

from interval_orbits.checker.encounter import direction_cones
from interval_orbits.checker.encounter.direction_cones import by_cones

pytestmark = pytest.mark.usefixtures("checker_precision")

FAR = arb(1000)
WHOLE = [[(axis, fmpq(-1), fmpq(1)) for axis in axes] for axes in ((0, 1, 2), (3, 4, 5))]


def longest(matrix, rng):
    """For two whole balls and one free input, by the farthest point in many directions."""
    directions = rng.normal(size=(50_000, 3))
    g = directions @ matrix
    balls = [g[:, j : j + 3] / np.linalg.norm(g[:, j : j + 3], axis=1)[:, None] for j in (1, 4)]
    points = np.hstack([np.ones((len(g), 1)), *balls, np.sign(g[:, 7:])]) @ matrix.T
    return np.linalg.norm(points, axis=1).max()


@pytest.mark.parametrize("seed", range(6))
def test_whole_balls(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(3, 8)) * [seed, *[1] * 7]
    reached = longest(matrix, rng)
    assert reached <= by_cones(arb_mat(matrix.tolist()), WHOLE, FAR) <= 1.01 * reached


@pytest.mark.parametrize("splits", [0, 1, 7])
def test_the_bound_holds_wherever_the_splitting_stops(monkeypatch, splits):
    monkeypatch.setattr(direction_cones, "MOST_SPLITS", splits)
    rng = np.random.default_rng(splits)
    matrix = rng.normal(size=(3, 8))
    assert longest(matrix, rng) <= by_cones(arb_mat(matrix.tolist()), WHOLE, FAR) < 100


@pytest.mark.parametrize("seed", range(6))
def test_a_part_of_a_ball(seed):
    rng = np.random.default_rng(seed)
    ends = [(fmpq(0), fmpq(1)), (fmpq(-1), fmpq(-1, 2)), (fmpq(-1), fmpq(1))]
    matrix, s = rng.normal(size=(3, 4)), rng.uniform(-1.2, 1.2, (50_000, 3)).clip(-1, 1)
    inside = np.linalg.norm(s * [0.5, 0.25, 1] + [0.5, -0.75, 0], axis=1) <= 1
    reached = np.linalg.norm(matrix[:, 0] + s[inside] @ matrix[:, 1:].T, axis=1).max()
    balls = [[(axis, *pair) for axis, pair in enumerate(ends)]]
    assert reached <= by_cones(arb_mat(matrix.tolist()), balls, FAR) < 100


def test_the_radii_of_the_entries_count():
    matrix = arb_mat([[arb(3, 1), arb(0, 0.5), *[0] * 5], [0] * 7, [0] * 7])
    assert 4.5 <= by_cones(matrix, WHOLE, FAR) < 4.51


def test_a_bound_that_is_not_a_number_stays_so():
    assert not by_cones(arb_mat(3, 7), WHOLE, arb("nan")).is_finite()
