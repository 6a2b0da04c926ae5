"""Each comparison of the review fires on a doctored result, and none on a true one."""

import json
import math
import re
from dataclasses import replace
from pathlib import Path

import pytest

from interval_orbits import Burn, Conjunction, Rendezvous, Satellite, prove
from interval_orbits.api.statement import from_statement, to_statement
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.ephemeris.samples import Ephemeris, Segment
from interval_orbits.encounter.prover import largest_sigma
from interval_orbits.second_opinion.encounter.review import review
from interval_orbits.second_opinion.encounter.simulation import Simulation
from interval_orbits.second_opinion.opinion import Conclusion, DisagreementError

ROOT = Path(__file__).parents[2]
FILES = [*ROOT.glob("proofs/*.cert.json"), *ROOT.glob("tests/released/*/*.cert.json")]
SLOW = ("oblate-crossing-week", "oblate-helix-formation", "oblate-transfer-stage")


def stored(name):
    path = next(x for x in FILES if x.name == f"{name}.cert.json")
    content = json.loads(path.read_text())
    lo, hi = content["proof"]["distance_km"]
    distance = max(lo, 0.0), math.inf if hi is None else hi
    conclusion = Conclusion(content["verdict"], content["proof"], distance, {})
    return from_statement(content["problem"]), conclusion


def is_encounter(path):
    with path.open() as file:
        kind = re.search(r'"kind": ?"(\w+)"', file.read(1000))
    return kind is not None and kind[1] in ("conjunction", "rendezvous")


NAMES = sorted({x.name.removesuffix(".cert.json") for x in FILES if is_encounter(x)} - {*SLOW})


def with_witness(conclusion, **changes):
    witness = conclusion.proof["witness"] | changes
    return replace(conclusion, proof=conclusion.proof | {"witness": witness})


def with_inputs(conclusion, changes):
    return with_witness(conclusion, inputs=conclusion.proof["witness"]["inputs"] | changes)


def proved(problem):
    result = prove(problem, timeout=20)
    assert result.certificate, str(result)
    return Conclusion(result.verdict, result.certificate["proof"], result.distance_km, {})


@pytest.fixture
def unreplayed(monkeypatch):
    """Only the search can object."""
    outside = Simulation.outside
    monkeypatch.setattr(
        Simulation, "outside", lambda *x, decides=False: None if decides else outside(*x)
    )


def test_there_are_stored_results():
    assert len(NAMES) > 30


@pytest.mark.parametrize("name", NAMES)
def test_a_stored_result_stands_and_a_shifted_one_falls(name):
    problem, conclusion = stored(name)
    review(problem, conclusion)
    lo, hi = conclusion.distance_km
    is_beyond = lo > problem.distance.lo
    wrong = (hi * 1.0001, hi * 1.0002) if is_beyond else (lo * 0.9998, lo * 0.9999)
    if 0 < wrong[0] < math.inf and not name.startswith("oblate-"):
        with pytest.raises(DisagreementError, match="its own witness"):
            review(problem, replace(conclusion, distance_km=wrong))


@pytest.mark.parametrize(
    "name",
    [
        *("fm2012-figure3", "eccentric-rendezvous", "avoidance-burn", "three-burn-rendezvous"),
        *("leo-message", "covariance-rendezvous", "force-safe", "sometime-safe", "hybrid"),
        *("commensurate-forever", "forever-final", "oblate-rendezvous-misses"),
    ],
)
def test_the_search_breaks_a_bound_that_is_too_good(name, unreplayed):
    problem, conclusion = stored(name)
    lo, hi = conclusion.distance_km
    wrong = (hi * 1.01, hi * 1.02) if problem.kind == "conjunction" else (lo * 0.98, lo * 0.99)
    with pytest.raises(DisagreementError, match="a simulated execution"):
        review(problem, replace(conclusion, distance_km=wrong))


def pair(**more):
    return Satellite("a", a=7000, e=0, nu=0), Satellite("b", a=7000, e=0, nu=0.01, **more)


@pytest.mark.parametrize(
    "more", [{"unmodelled_acceleration": 1e-7}, {"drag": (0, 1e-7)}, {"drag": 1e-7}]
)
def test_a_force_that_the_encoding_drops_is_missed(more):
    plain = Rendezvous(pair(), within=70.5, during=(0, 6000))
    with pytest.raises(DisagreementError, match="km apart"):
        review(replace(plain, satellites=pair(**more)), proved(plain))


def test_a_range_that_the_encoding_narrows_is_tried_with_the_forces_of_the_witness():
    def problem(a):
        first = Satellite("a", a=a, e=0, nu=0, drag=(0, 4e-8))
        second = Satellite("b", a=7000, e=0, nu=0.005)
        return Conjunction((first, second), farther_than=1, during="4 h", gravity="J2")

    result = prove(problem((6999.99, 7000.01)), tolerance=0.1, timeout=20)
    conclusion = Conclusion("safe", result.certificate["proof"], result.distance_km, {})
    with pytest.raises(DisagreementError, match="a simulated execution"):
        review(problem((6999.95, 7000.05)), conclusion)


def test_a_statement_must_read_back_as_the_problem(monkeypatch):
    """No flight tells these two apart."""
    stated = Conjunction(pair(i=(0, 1e-15)), farther_than=1, during=(0, 60))
    wrong = to_statement(replace(stated, satellites=pair(i=(0, 1e-16))))
    monkeypatch.setattr("interval_orbits.encounter.prove.to_statement", lambda _: wrong)
    with pytest.raises(DisagreementError, match="about another problem: satellite 2: i is"):
        prove(stated, timeout=10)


def test_a_window_that_the_encoding_cuts_short_is_noticed():
    satellites = Satellite("a", a=7000, e=0, nu=0), Satellite("b", a=7010, e=0, nu=0.1)
    short = Conjunction(satellites, farther_than=100, during=(0, 600))
    with pytest.raises(DisagreementError, match=r"a simulated execution is (10|9\.99)"):
        review(replace(short, during="0 .. 1 day"), proved(short))


def test_a_witness_must_be_an_execution_of_the_problem():
    problem, conclusion = stored("fm2012-figure3")
    inputs = conclusion.proof["witness"]["inputs"]
    for wrong, words in [
        (with_inputs(conclusion, {"1.nu": "45"}), "the problem's range is"),
        (with_inputs(conclusion, {"time": "-1"}), "the times are"),
        (with_inputs(conclusion, {"1.state_ball.1": "0"}), "no such input"),
        (with_witness(conclusion, inputs={"time": inputs["time"]}), "leaves that uncertain"),
        (with_witness(conclusion, pushes=[[1e-9, 0, 0], [0, 0, 0]]), "the problem allows 0"),
        (replace(conclusion, verdict="unsafe"), "the problem claims"),
    ]:
        with pytest.raises(DisagreementError, match=words):
            review(problem, wrong)
    problem, conclusion = stored("covariance-unsafe")
    with pytest.raises(DisagreementError, match="position_ball has the size"):
        review(problem, with_inputs(conclusion, {"1.position_ball.1": "1.01"}))


def test_a_proved_window_must_be_within_the_stated_one():
    problem, conclusion = stored("sometime-safe")
    with pytest.raises(DisagreementError, match="the problem is about"):
        review(replace(problem, sometime=(-9, -8)), conclusion)


def test_escapes_must_be_too_far_at_every_instant():
    satellites = Satellite("a", a=7000, e=0, nu=0), Satellite("b", a=7010, e=0, nu=0.003)
    problem = Rendezvous(satellites, within=9, sometime=(0, 4000))
    conclusion = proved(problem)
    with pytest.raises(DisagreementError, match="has them all within 10"):
        review(replace(problem, within=10.001), conclusion)


def test_a_witness_that_escapes_the_earth_is_refused():
    gentle = Conjunction(pair(burns=[Burn(time=0, delta_v=[0, 0, 0])]), 1, during=(0, 60))
    violent = replace(gentle, satellites=pair(burns=[Burn(time=0, delta_v=[0, 9, 0])]))
    with pytest.raises(DisagreementError, match="no ellipse"):
        review(violent, proved(gentle))


def test_a_distance_below_the_rounding_of_doubles_is_replayed():
    def apart(a):
        satellites = Satellite("a", a=7000, e=0, nu=1), Satellite("b", a=f"{a} km", e=0, nu=1)
        return Conjunction(satellites, farther_than="1e-14 km", during=0)

    conclusion = proved(apart("7000.0000000000001"))
    with pytest.raises(DisagreementError, match="its own witness is 1e-15 km"):
        review(apart("7000.000000000000001"), conclusion)


def test_the_error_of_an_ephemeris_counts():
    def follower(z, error):
        segment = Segment([0, 100], [[7000, 0, z], [7000, 700, z]], None, "lagrange", 2, 0, 100)
        return Satellite("a", ephemeris=Ephemeris([segment]), error=error)

    def problem(normal):
        satellites = follower(0, [0.1, 0.2, normal]), follower(5, 0.5)
        return Conjunction(satellites, farther_than=3, during=(0, 100))

    with pytest.raises(DisagreementError, match=r"is 1\.5\d* km apart"):
        review(problem(3), proved(problem(1)))


@pytest.mark.parametrize("factor", [0.5, 2])
def test_the_sigmas_of_a_message_are_reviewed(monkeypatch, factor):
    problem, _ = stored("leo-message")
    statement = largest_sigma._Model.statement
    monkeypatch.setattr(
        largest_sigma._Model, "result", lambda model, sigma: misstated(model, sigma * factor)
    )

    def misstated(model, sigma):
        return prove(from_statement(statement(model, sigma)), timeout=10)

    with pytest.raises(DisagreementError):
        largest_sigma.greatest_sigma(problem, Options("kepler", None, None, 20, None))
