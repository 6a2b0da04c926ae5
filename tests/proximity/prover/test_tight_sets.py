"""Sets that stay narrow, and claims that need them, two per cent from a simulated extreme."""

from itertools import product

import numpy as np
import pytest
from flint import arb, arb_mat, fmpq
from proximity.random_problems import RandomProblem, impulse_dead_band, state_dependent

from interval_orbits import prove
from interval_orbits.api.load import parse_problem
from interval_orbits.checker.core.affine import Affine
from interval_orbits.proximity.prover.separating_weights import Lines
from interval_orbits.proximity.prover.sets.merging import merged
from interval_orbits.proximity.prover.step_lengths import Ladder


def test_generators_in_a_few_slanted_directions_merge_without_loss():
    rng = np.random.default_rng(0)
    slanted = np.triu(np.ones((4, 4)))
    strays = rng.normal(size=(4, 2))
    columns = np.hstack([np.tile(slanted, 5) * rng.uniform(0.5, 1, 20), 0.3 * strays])
    axes, kept = merged(columns, np.ones(22, dtype=bool), 2)
    assert sorted(kept) == [20, 21]
    box = axes * np.abs(np.linalg.solve(axes, columns[:, :20])).sum(axis=1)
    ways = np.array([*product((-1, 0, 1), repeat=4)])
    assert np.abs(ways @ box).sum(axis=1) == pytest.approx(np.abs(ways @ columns[:, :20]).sum(1))


@pytest.mark.parametrize("columns", [np.zeros((4, 3)), np.ones((4, 1)), 1e200 * np.eye(4)[:, :2]])
def test_a_flat_set_still_gets_a_whole_basis(columns):
    axes, _ = merged(columns, np.ones(columns.shape[1], dtype=bool), 8)
    assert np.linalg.cond(axes) < 100


def test_a_line_holds_the_doubt_of_its_slopes():
    form = Affine(arb(-3.2), arb_mat([[arb(1, 0.25), arb(-2, 0.25)]]))
    line = Lines({"x": form}).of(form)
    assert (line.lower, line.upper) == pytest.approx((-6.7, 0.3), abs=1e-5)


def test_the_ladder_finds_the_longest_step_that_fits():
    ladder = Ladder(fmpq(1000))
    for length in (999.0, 500.0, 437.6, 3.3, 1e-4):
        rung = ladder.first_within(length)
        assert float(ladder.length(rung)) < length <= float(ladder.length(rung - 1))


def test_a_set_that_bounces_ten_times_is_joined_from_slices():
    text = RandomProblem(3003, impulse_dead_band).text({"fuel": 0.481226})
    result = prove(parse_problem(text), timeout=60)
    assert result.verdict == "safe"
    (cover,) = result.certificate["proof"]["covers"]
    assert sum(step[0] == "halve" for step in cover["steps"]) <= 2


def test_a_goal_that_is_met_only_at_the_horizon_needs_few_halvings_of_the_mass():
    text = RandomProblem(2031, state_dependent).text({"arrives": 6.24969})
    result = prove(parse_problem(text), timeout=60)
    assert result.verdict == "safe"
    cover = result.certificate["proof"]["covers"][-1]
    assert sum(step[0] == "halve" for step in cover["steps"]) <= 2
