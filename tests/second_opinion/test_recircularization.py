"""The second opinion on recircularization objects to each false figure, and to no true one."""

import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest
from recircularization.sample_problems import upkeep

from interval_orbits import check, prove
from interval_orbits.checker.recircularization.statement import Upkeep
from interval_orbits.recircularization import prove as prover
from interval_orbits.second_opinion.opinion import Conclusion, DisagreementError
from interval_orbits.second_opinion.recircularization import review

SAFE, UNSAFE = upkeep(), upkeep("6.5e-5")
ROUND = {"radius": "10000 km", "mu": "1000000 km^3/s^2"}
STEPS = ("opposite_radius_km", "half_period_s", "burn_km_s", "burn_eccentricity")


@cache
def concluded(problem):
    result = prove(problem)
    return Conclusion(result.verdict, result.certificate["proof"], None, result.details)


def objects(problem, conclusion, words, **details):
    with pytest.raises(DisagreementError, match=words):
        review(problem, replace(conclusion, details=conclusion.details | details))


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("key", [*STEPS, "invariant"])
def test_a_bound_of_a_safe_that_is_too_narrow_is_caught(key, side):
    ends = [float(Fraction(x)) for x in concluded(SAFE).details[key]]
    if (key, side) == ("burn_eccentricity", 0):
        ends[0] = 0.99999 * ends[1]
    else:
        ends[side] += 1e-6 * (ends[1 - side] - ends[side])
    objects(SAFE, concluded(SAFE), "r v" if key == "invariant" else key, **{key: ends})


@pytest.mark.parametrize("factor", [1 - 1e-9, 1 + 1e-9])
@pytest.mark.parametrize("key", [*STEPS, "eccentricity", "tolerable_drag_km_s"])
def test_a_figure_of_an_unsafe_that_is_off_is_caught(key, factor):
    ends = [factor * x for x in concluded(UNSAFE).details[key]]
    objects(UNSAFE, concluded(UNSAFE), key[:9], **{key: ends})


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("mu", "398600", "allows only"),
        ("radius", "6779", "allows only"),
        ("loss", "0.00021", "allows only"),
        ("burn_error", "-0.0001", "allows only"),
        ("coasts", "1/2", "no number"),
        ("coasts", "2", "sooner"),
        ("coasts", "0", "no burn"),
        ("burn_error", "0", "it reaches"),
    ],
)
def test_a_false_witness_is_caught(key, value, words):
    true = concluded(UNSAFE)
    objects(UNSAFE, replace(true, proof={"witness": true.proof["witness"] | {key: value}}), words)


def test_a_verdict_a_hair_from_the_edge_is_caught():
    edge, beyond = (upkeep("0.19", x, 0.25, **ROUND) for x in (0.75, f"0.75{'0' * 200}1 km/s"))
    objects(beyond, concluded(edge), "eccentricity stays")
    witness = concluded(beyond).proof["witness"] | {"loss": "0.75"}
    objects(edge, replace(concluded(beyond), proof={"witness": witness}), "it reaches")


def test_a_bug_in_the_checker_gives_no_verdict(monkeypatch):
    monkeypatch.setattr(Upkeep, "slowest", property(lambda x: x.mu.lo / x.radius.lo))
    with pytest.raises(DisagreementError, match="eccentricity stays"):
        prove(UNSAFE)


def test_a_wrong_encoding_gives_no_verdict(monkeypatch):
    statement = prover.to_statement(upkeep("6.5e-5", drag="0 .. 0.02 m/s"))
    monkeypatch.setattr(prover, "to_statement", lambda _: statement)
    with pytest.raises(DisagreementError):
        prove(UNSAFE)


def test_no_alarm_at_any_scale():
    rng, verdicts = random.Random(20), set()
    for _ in range(40):
        speed, radius = (Fraction(10) ** rng.choice((0, 0, 1, -200, 350)) for _ in range(2))
        small = Fraction(rng.randint(1, 9), 10 ** rng.choice((1, 2, 5, 120)))
        bound = rng.choice((small, small, 1 - small, 0))
        drag, error = (
            speed * (bound or 1) * rng.choice((0, small, Fraction(rng.randint(1, 40), 90), 3))
            for _ in range(2)
        )
        radii, mu = (radius, radius * rng.choice((1, 2))), speed**2 * radius
        problem = upkeep(bound, (drag * rng.randint(0, 1), drag), error, radii, mu=(mu, 2 * mu))
        verdicts.add(check(prove(problem)).verdict)
    assert verdicts == {"safe", "unsafe"}
