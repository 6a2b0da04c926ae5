"""The view into a proof agrees with closed forms, and with what the checker reports."""

import json
import math
from dataclasses import replace
from pathlib import Path

import pytest
from automata.audit.ring_model import ORBIT, bounds, ring, written
from checker.automata.forgeries.audit_aspects import made

import interval_orbits as orbits

EXAMPLES = Path(orbits.__file__).parent / "examples"
PAIR = (orbits.Satellite("a", a=7000, e=0, nu=0), orbits.Satellite("b", a=8000, e=0, nu=1))


def distance(t):
    rates = [math.sqrt(398600.4418 / a**3) for a in (7000, 8000)]
    return math.sqrt(7000**2 + 8000**2 - 2 * 7000 * 8000 * math.cos(1 + (rates[1] - rates[0]) * t))


@pytest.mark.parametrize("options", [{"tolerance": 1}, {"cell": "10 deg"}])
def test_pieces_fill_the_window_and_bound_the_true_distance(options):
    result = orbits.prove(orbits.Conjunction(PAIR, farther_than=2000, during=(0, 2000)), **options)
    proof = orbits.explore(result)
    times = [x.covers["time"] for x in proof.pieces]
    assert sum(x.hi - x.lo for x in times) == pytest.approx(2000)
    for piece, (_, end, unit) in zip(proof.pieces, times, strict=True):
        assert 2000 < piece.bound <= distance(end) and unit == "s"
        assert piece.margin == pytest.approx(piece.bound - 2000)
    assert result.distance_km[0] <= proof.thinnest.bound <= result.distance_km[1]
    assert ("angles" in proof.rules) == ("cell" in options)
    assert proof.at(time="10 min") == tuple(
        x for x, t in zip(proof.pieces, times, strict=True) if t.lo <= 600 <= t.hi
    )
    assert proof.at(time=2001) == ()
    assert proof.figure().axes[0].get_ylabel() == "margin (km)"


def test_a_rendezvous_is_bounded_from_above_and_a_witness_has_a_negative_margin():
    safe = orbits.explore(orbits.prove(orbits.Rendezvous(PAIR, within=8000, during=(0, 2000))))
    assert distance(0) <= safe.thinnest.bound == pytest.approx(8000 - safe.thinnest.margin)
    unsafe = orbits.explore(orbits.prove(orbits.Rendezvous(PAIR, within=7000, during=(0, 2000))))
    (witness,) = unsafe.pieces
    assert witness.margin == pytest.approx(7000 - distance(witness.covers["time"].lo))
    assert witness.margin < 0


@pytest.mark.parametrize("within, verdict", [(6000, "safe"), (3000, "unsafe")])
def test_claims_about_one_instant(within, verdict):
    proof = orbits.explore(orbits.prove(orbits.Rendezvous(PAIR, within=within, sometime=(0, 2000))))
    assert proof.verdict == verdict and proof.thinnest.margin >= 0
    assert ("execution" in proof.rules) == (verdict == "unsafe")


def test_a_claim_for_all_time_has_a_piece_without_end():
    proof = orbits.explore(orbits.prove(orbits.Conjunction(PAIR, 500, "forever")))
    (tail,) = proof.at(time=1e12)
    assert tail.covers["time"].hi == math.inf and 500 < tail.bound <= 1000
    assert "for ever" in proof.figure().axes[0].get_xlabel()


def test_proximity_margins_are_those_of_the_report():
    result = orbits.prove(orbits.load(EXAMPLES / "arch-sra03.toml"))
    proof = orbits.explore(result)
    for name in ("speed", "collision"):
        own = [x.margin for flow in proof.pieces for x in flow.pieces if x.about.startswith(name)]
        assert min(own) == pytest.approx(result.details["claims"][name]["margin"])
        assert max(own) > 2 * min(own)
    assert proof.at(time=0)[0].about == "mode approaching" and proof.at(time=18001) == ()


def test_a_broken_proximity_claim_is_named():
    problem = orbits.load(EXAMPLES / "arch-sra03.toml")
    claims = {"far": orbits.Claim(["approaching"], always="x <= -500")}
    proof = orbits.explore(orbits.prove(replace(problem, claims=claims)))
    assert proof.pieces[-1].covers["x"].lo > -0.5
    assert "far is broken" in proof._repr_mimebundle_()["text/plain"]


def test_audit_margins_are_the_planted_slack_and_gap(tmp_path):
    (tmp_path / "p.toml").write_text(ORBIT, encoding="utf-8")
    sound, unsound = (
        orbits.explore(
            orbits.audit(written(ring(sampled=x), tmp_path / "m.xml"), tmp_path / "p.toml")
        )
        for x in (False, True)
    )
    assert sound.thinnest.margin == pytest.approx(1e-6, rel=0.01)
    gap = float(bounds(2.7, 3.6, sampled=True)[0]) - 0.81
    assert 0.9 * gap < -unsound.thinnest.margin <= gap and unsound.thinnest.about.endswith("c3")


def test_the_certificate_of_a_model_of_satellites(tmp_path):
    problem = orbits.Conjunction(PAIR, farther_than=2000, during=(0, 100))
    proof = orbits.explore(orbits.hybridize(problem, cell="90 deg").write(tmp_path / "m.xml"))
    assert proof.verdict == "sound" and proof.pieces[-1].rule == "forbidden"
    assert proof.thinnest.margin >= 0 and proof.pieces[-1].about == "the forbidden set"


def test_a_forbidden_set_that_is_proved_by_pairs_of_legs_names_each_pair():
    about = [x.about for x in orbits.explore(made("pairs")).pieces if x.rule == "forbidden"]
    assert about == [f"the forbidden set, on legs {a} and {b}" for a in (0, 1) for b in (0, 1)]


def test_recircularization_from_a_file(tmp_path):
    problem = orbits.load(EXAMPLES / "recircularization.toml")
    path = tmp_path / "c.json"
    path.write_text(json.dumps(orbits.prove(problem).certificate), encoding="utf-8")
    room = math.sqrt(398600.4418 / 6778) * (1 - math.sqrt(1 - 1e-4))
    assert orbits.explore(path).thinnest.margin == pytest.approx(room - 0.00025)
    unsafe = orbits.explore(orbits.prove(replace(problem, drag_per_orbit="0 .. 1 m/s")))
    assert unsafe.rules == {"decay": 1} and unsafe.thinnest.margin < 0


def test_an_invalid_certificate_is_refused():
    certificate = orbits.prove(orbits.Conjunction(PAIR, 500, (0, 100))).certificate
    with pytest.raises(orbits.InputError, match="invalid: the upper bound"):
        orbits.explore(certificate | {"verdict": "unsafe"})
