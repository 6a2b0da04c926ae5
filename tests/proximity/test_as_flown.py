"""Random problems with every key, against a simulation that steers the errors."""

from functools import cache

import pytest
from proximity.confirm_results import confirm_against_runs, confirm_witnesses
from proximity.random_problems import RandomProblem

from interval_orbits import prove
from interval_orbits.api.load import parse_problem

SEEDS = [0, 22, 25, 27, 32]
PROVED, REFUTED = [*SEEDS, 13, 20, 26], [*SEEDS, 13]
FAIR = 0.2  # A claim that is this share of its extreme away from it must be decided.
NARROW = 0.002


@cache
def steered(seed):
    drawn = RandomProblem(seed)
    return drawn, drawn.extremes(starts=6, climbs=1)


def verdicts(seed, share, timeout):
    """Of the claims at this share of their extremes. Simulation confirms all that is reported."""
    drawn, extremes = steered(seed)
    problem = parse_problem(drawn.with_margins(extremes, share))
    result = prove(problem, timeout=timeout)
    confirm_witnesses(problem, result)
    confirm_against_runs(problem, result, [found.run for found in extremes.values()])
    return {name: report["verdict"] for name, report in result.details["claims"].items()}


@pytest.mark.parametrize("seed", PROVED)
def test_claims_with_a_fair_margin_are_proved_by_no_more_than_simulation_allows(seed):
    found = verdicts(seed, FAIR, 60)
    assert found == dict.fromkeys(found, "safe")


@pytest.mark.parametrize("seed", REFUTED)
def test_claims_that_are_plainly_false_have_witnesses_that_fly(seed):
    found = verdicts(seed, -FAIR, 60)
    assert found == dict.fromkeys(found, "unsafe")


@pytest.mark.parametrize("seed", [0, 27, 32])
def test_a_claim_that_steering_just_breaks_is_not_safe(seed):
    assert "safe" not in verdicts(seed, -NARROW, 1).values()


def test_the_seeds_use_every_key():
    texts = [drawn.text(dict.fromkeys(drawn.bounds, 0)) for drawn in map(RandomProblem, PROVED)]
    keys = ("vz", "disturbance", "navigation_error", "setpoint", "force_limit", "delta_v", "lqr")
    words = (*keys, "tau", "fuel", "eventually", "never", "cwh", "nonlinear", "42164", '"min"')
    assert [word for word in words if not any(word in text for text in texts)] == []
    assert any("vz" not in text for text in texts)
    assert any("+-" in RandomProblem(seed).top["mass"] for seed in PROVED)
