"""The second opinion on models fires on each wrong verdict, and on no right one."""

import json
import math
import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from checker.automata import hand_made_models as models
from checker.automata.hand_made_models import between

from interval_orbits import Flow, audit, check, hybridize, load
from interval_orbits.automata.model import product
from interval_orbits.automata.model.automaton import Automaton, Location, Network, Transition
from interval_orbits.automata.prover import statement
from interval_orbits.automata.prover.certify_model import certify_model
from interval_orbits.automata.prover.statement import Match, Terms
from interval_orbits.automata.stated_audit import review_stated
from interval_orbits.checker.automata import true_satellites
from interval_orbits.checker.automata.obligations import Judge
from interval_orbits.cli.main import main
from interval_orbits.second_opinion.models import arithmetic
from interval_orbits.second_opinion.models.regions import Halves, Index, holds
from interval_orbits.second_opinion.models.review import review_model
from interval_orbits.second_opinion.opinion import DisagreementError

RELEASED = Path(__file__).parents[1] / "released" / "format-1"
SOUND = {"verdict": "sound"}
RAMP = Flow({"x": "1"}, domain={"x": "0 .. 2"})
TABLE = "x_lo,x_hi,x_dot_lo,x_dot_hi\n0,1,0,{}\n"
SAID = {
    "flows": "the true rates keep .* the left side is",
    "gaps": "leave no gap",
    "borders": "a transition leads on wherever",
    "wraps": "wraps wherever",
    "initial": "cannot start at",
    "burns": "none takes the burn",
}


def called_sound(locations, transitions, judged, problem=RAMP):
    network = Network("", (Automaton("a", ("x",), tuple(locations), tuple(transitions)),))
    certificate = SOUND | {"problem": {"automata": [{"locations": locations}]}}
    review_model(network, problem, Terms({"x": Match("x")}, judged), certificate)


def cell(lo, hi, strict=(False, False), flow=()):
    return Location(f"from {lo}", (replace(between("x", lo, hi), strict=strict),), flow)


@pytest.mark.parametrize("fault", models.FAULTS)
def test_a_faulty_model_is_not_let_through_as_sound(fault):
    aspect, forged = models.FAULTS[fault][0], models.certificate(fault) | SOUND
    forged["problem"]["judged"] = [aspect]
    with pytest.raises(DisagreementError, match=SAID[aspect]):
        review_stated(forged)


@pytest.mark.parametrize("fault", models.FAULTS)
def test_a_finding_is_not_let_through_against_a_sound_model(fault):
    found, sound = models.certificate(fault), models.certificate(models.FAULTS[fault][1])
    for finding in found["proof"]["findings"]:
        with pytest.raises(DisagreementError, match=f"aspect '{finding['aspect']}'"):
            review_stated(sound | {"verdict": "unsound", "proof": {"findings": [finding]}})


@pytest.mark.parametrize("make", [models.conjunction, models.rendezvous])
def test_the_forbidden_set_is_tried_both_ways(make):
    found = certify_model(*models.shrunk_forbidden(make), timeout=60).certificate
    with pytest.raises(DisagreementError, match="it lacks .* km"):
        review_stated(found | SOUND)
    with pytest.raises(DisagreementError, match="that state is forbidden"):
        review_stated(found | {"problem": models.certificate(make.__name__)["problem"]})
    claim = found["problem"]["against"]["claim"]
    key, km = ("within", "20000") if "within" in claim else ("farther_than", "1")
    claim[key] = [km, km, "km"]
    with pytest.raises(DisagreementError, match="keeps the claim"):
        review_stated(found)


@pytest.mark.parametrize(
    ("fault", "part", "name", "value", "said"),
    [
        ("narrowed rate", "witness", "'k", ["3", "3"], "no such state"),
        ("narrowed rate", "witness", "a", ["-1", "-1"], "not in the location"),
        ("lost transition", "witness", "a", ["2", "2"], "on no face|meets"),
        ("early guard", "witness", "t", ["311", "311"], "no such state"),
        ("slow orbit", "inputs", "1.a", "6999", "outside the problem's range"),
    ],
)
def test_a_witness_must_be_of_the_problem(fault, part, name, value, said):
    forged = models.certificate(fault)
    forged["proof"]["findings"][0][part][name] = value
    with pytest.raises(DisagreementError, match=said):
        review_stated(forged)


def test_a_miss_far_below_a_double_is_told_from_a_tie(tmp_path):
    problem, path = Flow({"x": "sin(x)"}, domain={"x": "0 .. 1"}), tmp_path / "cells.csv"
    below, above = "0.84147098480789650665", "0.84147098480789650666"  # About sin 1.
    path.write_text(TABLE.format(below))
    unsound = audit(path, problem).certificate
    path.write_text(TABLE.format(above))
    sound = audit(path, problem).certificate
    assert (unsound["verdict"], sound["verdict"]) == ("unsound", "sound")
    for one, other in ((sound, unsound), (unsound, sound)):
        with pytest.raises(DisagreementError):
            review_stated(one | {"problem": other["problem"]})


def test_strict_ends_are_exact():
    with pytest.raises(DisagreementError, match="x = 1"):
        called_sound([cell(0, 1, (False, True)), cell(1, 2, (True, False))], [], ["gaps"])
    cells = [cell(0, 1, (False, True)), cell("0.5", 2)]
    called_sound(cells, [Transition(0, 1)], ["gaps", "borders"])
    with pytest.raises(DisagreementError, match="passes the face"):
        called_sound(cells, [Transition(0, 1, (between("x", 1, None),))], ["borders"])
    called_sound(cells[:1], [], ["borders"], Flow({"x": "1 - x"}, domain={"x": "0 .. 2"}))


def test_urgency_is_harmless_only_at_a_border():
    def hurried(at):
        return [Transition(0, 1, (between("x", at, None),), urgent=True)]

    called_sound([cell(0, 1), cell(1, 2)], hurried(1), ["gaps", "urgency"])
    with pytest.raises(DisagreementError, match="time stops"):
        called_sound([cell(0, 1), cell(1, 2)], hurried("0.5"), ["gaps", "urgency"])
    finding = {"automaton": 0, "aspect": "urgency", "place": 0, "witness": {"x": ["0.7", "0.7"]}}
    network = Network("", (Automaton("a", ("x",), (cell(0, 1), cell(0, 2)), (*hurried("0.5"),)),))
    unsound = {"verdict": "unsound", "proof": {"findings": [finding]}}
    with pytest.raises(DisagreementError, match="time passes"):
        review_model(network, RAMP, Terms({"x": Match("x")}, ["urgency"]), unsound)


def test_an_execution_meets_a_fault_that_the_sample_passes_over():
    count = 3000
    flows = [(between("x'", 1 + (k == 9), 2),) for k in range(count)]
    cells = [cell(k, k + 1, flow=flow) for k, flow in enumerate(flows)]
    domain = {"x": [0, count]}
    called_sound(cells, [], ["flows"], Flow({"x": "1"}, domain=domain, initial={"x": 50}))
    with pytest.raises(DisagreementError, match="from 9"):
        called_sound(cells, [], ["flows"], Flow({"x": "1"}, domain=domain, initial={"x": 0}))


def test_a_checker_that_skips_the_flows_gives_no_verdict(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("flow.toml").write_text('kind = "flow"\n[flow]\nx = "x"\n[domain]\nx = [0, 1]\n')
    Path("cells.csv").write_text(TABLE.format("0.9"))
    monkeypatch.setattr(Judge, "_flows", lambda *_: iter(()))
    monkeypatch.setattr("interval_orbits.automata.audit.audit.require_overlap", lambda *_: None)
    assert main(["audit", "cells.csv", "--against", "flow.toml", "--repair", "new.csv"]) == 70
    assert "0.1 more" in capsys.readouterr().err
    assert sorted(x.name for x in tmp_path.iterdir()) == ["cells.csv", "flow.toml"]


def test_a_wrong_repair_is_not_written(tmp_path, monkeypatch):
    (tmp_path / "cells.csv").write_text(TABLE.format("0.9"))
    result = audit(tmp_path / "cells.csv", Flow({"x": "x"}, domain={"x": [0, 1]}))
    assert len(result.findings) == 1
    monkeypatch.setattr(Judge, "_flows", lambda *_: iter(()))
    monkeypatch.setattr("interval_orbits.automata.audit.audit.widened", lambda x, *_: (x, 0))
    with pytest.raises(DisagreementError):
        result.repair(tmp_path / "new.csv")
    assert not (tmp_path / "new.csv").exists()


def test_a_wrong_encoding_writes_no_model(tmp_path, monkeypatch):
    """The statement has a slower flow than the user's, and the model is one of that."""
    slow, true = (Flow({"x": rate}, domain={"x": [0, 1]}) for rate in ("x^2", "2*x^2"))
    model, stated = replace(hybridize(slow, cell=0.25), problem=true), statement.audit_statement
    against = hybridize(slow, cell=1).write(tmp_path / "slow.pha").certificate["problem"]["against"]
    target = "interval_orbits.automata.prover.model_search.audit_statement"
    monkeypatch.setattr(target, lambda network, _, terms: stated(network, against, terms))
    with pytest.raises(DisagreementError, match="the left side is"):
        model.write(tmp_path / "true.pha")
    assert not [*tmp_path.glob("*true*")]


def test_a_wrong_product_is_not_written(tmp_path, monkeypatch):
    """The certificate is about the components, so only the second opinion sees their product."""
    pair = product._pair
    monkeypatch.setattr(product, "_pair", lambda a, b: pair(a, replace(b, transitions=())))
    model = hybridize(models.conjunction()[1], cell="90 deg")
    with pytest.raises(DisagreementError, match="transition"):
        model.write(tmp_path / "model.pha")
    assert not [*tmp_path.iterdir()]


def test_check_doubts_a_wrong_law_of_motion(monkeypatch):
    scale = true_satellites._rate_scale
    monkeypatch.setattr(true_satellites, "_rate_scale", lambda *x: ("/", scale(*x), ("pi",)))
    with monkeypatch.context() as patch:
        patch.setattr("interval_orbits.automata.prover.model_search.review_model", lambda *_: [])
        forged = certify_model(*models.conjunction()).certificate
    assert check(forged, second_opinion=False).verdict == "unsound"
    with pytest.raises(DisagreementError, match="keep every bound"):
        check(forged)


def test_no_alarm_on_the_released_certificates():
    every = (json.loads(path.read_text()) for path in sorted(RELEASED.glob("*.cert.json")))
    audits = [x for x in every if x["problem"]["kind"] == "audit"]
    assert len(audits) > 8 and all(map(check, audits))


def test_no_alarm_on_burns_at_an_anomaly(tmp_path):
    model = hybridize(load(RELEASED / "two-burn-rendezvous.toml"), cell="90 deg", boxes=8)
    assert model.write(tmp_path / "model.pha").certificate["verdict"] == "sound"


@pytest.mark.parametrize("name", ["sqrt", "exp", "log", "sin", "cos", "tan", "atan", "abs"])
def test_both_arithmetics_agree_with_the_library(name):
    expression = ("/", (name, ("^", "x", Fraction(3, 2))), ("neg", ("+", ("pi",), Fraction(1))))
    wanted = getattr(math, name, abs)(0.75**1.5) / -(math.pi + 1)
    assert arithmetic.compiled(expression)({"x": 0.75}) == pytest.approx(wanted, rel=1e-14)
    precise = arithmetic.precise(expression, {"x": Fraction(3, 4)}, 40)
    assert float(precise) == pytest.approx(wanted, rel=1e-14)


def test_rounding_noise_and_overflow_are_no_figures():
    for expression in (("sin", ("pi",)), ("exp", Fraction(10**9)), ("sqrt", Fraction(-1))):
        assert arithmetic.settled(lambda n, x=expression: arithmetic.precise(x, {}, n)) is None


def test_the_index_misses_no_set():
    rng, halves = random.Random(0), Halves()

    def side(name):
        lo = Fraction(rng.randrange(-30, 30), 3)
        ends = (None if rng.random() < 0.1 else x for x in (lo, lo + rng.randrange(9)))
        return between({name: rng.choice((1, -1, 3))}, *ends)

    sets = [(side("x"), side("y")) for _ in range(100)]
    index = Index(sets)
    for _ in range(100):
        point = {name: Fraction(rng.randrange(-30, 30), 3) for name in "xy"}
        assert {k for k, x in enumerate(sets) if holds(halves(x), point)} == {*index.around(point)}
