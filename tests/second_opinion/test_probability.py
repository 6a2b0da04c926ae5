"""The second opinion on a probability: its quadrature, its objections and its wiring."""

import json
import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest
from flint import arb
from probability.sample_risks import WORKED, along, position_only, risk, worked

from interval_orbits import avoid, check, load, prove
from interval_orbits.api.load import read_problem
from interval_orbits.api.statement import to_statement
from interval_orbits.checker.probability import disc, plane, statement
from interval_orbits.common import result as results
from interval_orbits.probability import message_report
from interval_orbits.probability import plane as stated_plane
from interval_orbits.probability import prove as prover
from interval_orbits.probability.avoidance import search
from interval_orbits.second_opinion.opinion import Conclusion, DisagreementError
from interval_orbits.second_opinion.probability.disc import log_mass
from interval_orbits.second_opinion.probability.review import review, review_enclosures

MESSAGE = "data/messages/cdm_cara_terra_iridium33deb.kvn"


def conclusion_of(certificate):
    report = check(certificate, second_opinion=False)
    return Conclusion(report.verdict, certificate["proof"], None, report.details)


@cache
def after_burn():
    return conclusion_of(json.loads(WORKED.with_suffix(".cert.json").read_text()))


def enclosed(conclusion, lo, hi):
    return replace(conclusion, details={"probability": [lo, hi]})


def test_every_reference_mass_is_found(shared):
    path = shared / "data" / "probability" / "encounter_plane.json"
    for case in json.loads(path.read_text())["cases"]:
        axes = sorted((float(case["sigma_" + k]), abs(float(case[k]))) for k in "xy")
        (narrow, across), (wide, miss) = axes
        lo, hi = log_mass(*(x / narrow for x in (across, miss, wide, float(case["radius"]))))
        assert lo <= arb(case["pc"]).log() <= hi < lo + 1e-5, case["name"]


@pytest.mark.parametrize("radius", [1e-100, 1e-3, 1, 7, 8, 1e3, 1e40])
def test_a_centred_disc_has_rayleighs_mass(radius):
    lo, hi = log_mass(0, 0, 1, radius)
    assert lo <= math.log(-math.expm1(-radius * radius / 2)) <= hi < lo + 1e-7


def test_the_quadrature_meets_the_checkers_enclosure():
    rng = random.Random(20)
    for _ in range(60):
        wide, radius = 10 ** rng.uniform(0, 4), 10 ** rng.uniform(-3, 2.5)
        x, y = (rng.choice((0, 0.7 * radius)) + 10 ** rng.uniform(-2, 2) for _ in range(2))
        rows = [[arb(1), arb(0)], [arb(0), arb(wide) ** 2]]
        mass = disc.disc_probability([arb(x), arb(y)], rows, arb(radius))
        lo, hi = log_mass(x, y, wide, radius)
        assert arb(lo).exp().union(arb(hi).exp()).overlaps(mass) and hi < lo + 1e-7


def test_the_quadrature_ends_at_any_scale():
    rng = random.Random(20)
    for most in [4, 14, 100] * 100:
        radius, wide, *sizes = (10 ** rng.uniform(-most, most) for _ in range(4))
        lo, hi = log_mass(*(rng.choice((0, x, radius)) for x in sizes), 1 + wide, radius)
        assert lo <= hi <= 0


def test_a_needle_keeps_its_width():
    rows = [["1e-24 km^2", 0, 0], [0, "1 km^2", 0], [0, 0, "1e-24 km^2"]]
    second = position_only([[0] * 3] * 3) | {"position": worked().satellites[0].position}
    problem = risk(first=position_only(rows), second=second, radius="1e-300 km")
    text = stated_plane.encounter_plane(problem).text
    review_enclosures(problem, text.split(" .. "))
    with pytest.raises(DisagreementError, match="e-589"):
        review_enclosures(problem, ["1e-588", "1"])


@pytest.mark.parametrize("factor", [1 - 1e-7, 1 + 1e-7])
def test_an_enclosure_or_a_verdict_that_is_off_is_caught(factor):
    true = conclusion_of(prove(risk()).certificate)
    lo, hi = true.details["probability"]
    with pytest.raises(DisagreementError, match="greatest probability"):
        review(risk(), enclosed(true, factor * lo, factor * hi))
    wrong = replace(true, verdict="safe" if factor < 1 else "unsafe")
    with pytest.raises(DisagreementError, match="is below" if factor < 1 else "reaches"):
        review(risk(probability_below=factor * lo), wrong)


def test_both_bounds_after_a_burn_are_tried():
    true = after_burn()
    lo, hi = true.details["probability"]
    review(worked(), true)
    for ends in ((1.01 * lo, hi), (0, 0.999 * lo)):
        with pytest.raises(DisagreementError, match="scale = 0.95"):
            review(worked(), enclosed(true, *ends))


def test_the_worst_burn_is_found_inside_a_range_whose_ends_are_safe():
    proof = after_burn().proof
    witness = proof["witness"] | {"inputs": {"1.burn1.delta_v.y": "0.006"}}
    wrong = Conclusion("safe", proof | {"witness": witness}, None, {"probability": [0, 1]})
    with pytest.raises(DisagreementError, match="is below"):
        review(risk(along("-5 .. 6 m/s", scale=1), gravity="point"), wrong)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"inputs": {"1.burn1.scale": "0.9"}}, "has only"),
        ({"inputs": {"2.burn1.scale": "1"}}, "no such input"),
        ({"steering": [[[[-1e9, 2.0, 0, 0, 0]], []], [[]]]}, "beyond"),
    ],
)
def test_a_witness_outside_the_problem_is_caught(change, words):
    proof = after_burn().proof
    with pytest.raises(DisagreementError, match=words):
        review(
            worked(), replace(after_burn(), proof=proof | {"witness": proof["witness"] | change})
        )


def test_a_bug_in_the_checker_gives_no_verdict(monkeypatch):
    for module in (statement, stated_plane):
        monkeypatch.setattr(module, "inertial_covariance", lambda rtn, *_: rtn)
    with pytest.raises(DisagreementError):
        prove(risk())


def test_a_wrong_encoding_gives_no_verdict(monkeypatch):
    monkeypatch.setattr(prover, "to_statement", lambda x: to_statement(replace(x, radius="14 m")))
    with pytest.raises(DisagreementError):
        prove(risk())


def test_no_message_raises_an_alarm(shared):
    paths = sorted((shared / "data" / "probability" / "cara").glob("*.cdm"))
    for path in paths:
        problem = load(path, probability=1e-4)
        found = stated_plane.encounter_plane(problem)
        review_enclosures(problem, found.bounds, found.text.split(" .. "))
    assert len(paths) == 27


def test_the_probability_beside_a_distance_is_reviewed(shared, monkeypatch):
    reading = read_problem(shared / MESSAGE)
    monkeypatch.setattr(stated_plane, "disc_probability", lambda *x: 2 * plane.disc_probability(*x))
    with pytest.raises(DisagreementError, match="the probability is from"):
        message_report.probability_report(reading.message, reading.problem.distance)


@pytest.mark.parametrize("goal", [{"probability": 1e-6}, {"sigma": 1}])
def test_avoid_simulates_the_burn_that_it_reports(shared, monkeypatch, goal):
    reviewed = []
    monkeypatch.setattr(results, "review", lambda problem, _: reviewed.append(problem) or [])
    found = avoid(shared / MESSAGE, lead="50 min", timeout=30, **goal)
    (burn,) = reviewed[-1].satellites[0].burns
    assert (float(burn.time.lo), float(burn.delta_v[1].lo)) == (found.time_s, found.delta_v_km_s[1])


@pytest.mark.parametrize(
    ("factor", "words"), [("0.5", "quadrature"), ("1.000000000001", "another")]
)
def test_avoid_gives_no_burn_but_the_one_that_was_proved(shared, monkeypatch, factor, words):
    genuine = search.search

    def slipped(*arguments):
        found = genuine(*arguments)
        first, second = found.problem.satellites
        burn = replace(
            first.burns[0], delta_v=[Fraction(factor) * x.lo for x in first.burns[0].delta_v]
        )
        found.problem = replace(found.problem, satellites=(replace(first, burns=[burn]), second))
        return found

    monkeypatch.setattr(search, "search", slipped)
    with pytest.raises(DisagreementError, match=words):
        avoid(shared / MESSAGE, lead="50 min", probability=1e-6, timeout=30)
