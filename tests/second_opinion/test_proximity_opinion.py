"""The second opinion on proximity operations: each comparison fires, and none on a true result."""

import copy
import json
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from proximity.sample_problems import PROOFS, problem_of
from proximity.simulator import Chaser, Errors

from interval_orbits import Proximity, check, checker, prove
from interval_orbits.proximity import prove as search
from interval_orbits.proximity.abort_map import missions
from interval_orbits.proximity.abort_map import search as abort_search
from interval_orbits.proximity.abort_map.missions import Cell, mission
from interval_orbits.proximity.statement import from_statement, to_statement
from interval_orbits.second_opinion.opinion import Conclusion, DisagreementError
from interval_orbits.second_opinion.proximity.executions import Start, begin
from interval_orbits.second_opinion.proximity.model import Model, reals
from interval_orbits.second_opinion.proximity.motion import Care
from interval_orbits.second_opinion.proximity.review import review

RELEASED = PROOFS.parent / "tests" / "released" / "format-1"
PULL = [[-0.01, 0, -2, 0], [0, -0.01, 0, -2]]


def gate(**changes):
    """A chaser closes to 50 m, and then coasts after an impulse."""
    parts = {
        "dynamics": "cwh",
        "mean_motion": "0.001 rad/s",
        "mass": "100 kg",
        "horizon": "600 s",
        "units": {"length": "m", "time": "s"},
        "initial": {"mode": "far", "x": "0 +- 1 m", "y": "-100 +- 1 m", "vx": 0, "vy": 0},
        "modes": {"far": {"gain": PULL, "invariant": "rho >= 50"}, "near": {}},
        "transitions": [crossing("x^2 + y^2 <= 50^2")],
        "arrival": "rho <= 60",
        "claims": {
            "slow": {"modes": "far", "always": ["vy <= 1", "y >= -200"]},
            "clear": {"modes": "near", "never": ["x >= 500", "y >= 0"]},
            "there": {"modes": "near", "eventually": []},
        },
    }
    return Proximity(**parts | changes)


def crossing(guard, impulse="-0.1 +- 0.01 m/s"):
    return {"from": "far", "to": "near", "guard": guard, "delta_v": [0, impulse]}


FALSE_CLAIMS = {
    "kept": {"modes": "near", "always": "y <= -45"},
    "late": {"modes": "near", "eventually": "y >= 5000"},
}
PROBLEMS = {
    "safe": gate,
    "unsafe": lambda: gate(claims=FALSE_CLAIMS),
    "stops": lambda: gate(
        transitions=[crossing("rho <= 40")], claims={"slow": gate().claims["slow"]}
    ),
}


@cache
def _proved(name):
    return prove(PROBLEMS[name](), timeout=20)


def conclusion_of(name):
    result = _proved(name)
    proof, details = copy.deepcopy((dict(result.certificate["proof"]), result.details))
    return Conclusion(result.verdict, proof, None, details)


@pytest.mark.parametrize(
    "path",
    [
        *(PROOFS / f"{x}.cert.json" for x in ("arch-sru01", "day-of-drift", "docking-saturated")),
        *(RELEASED / f"{x}.cert.json" for x in ("border", "sdlq-unsafe", "witness-crossing")),
    ],
    ids=lambda path: path.name,
)
def test_a_true_certificate_is_seconded(path):
    assert check(path).valid


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("docking-saturated", ()),
        ("station-approach", ()),
        ("chan2017-nonlinear", ()),
        ("sdlq", (("240 min", "10 min"),)),
        ("docking-saturated", (("-6", "-6000"), ("-0.018", "-18"), ("1 N", "1e6 N"))),
    ],
)
def test_the_motion_is_that_of_a_library_integrator_within_its_doubt(name, changes):
    problem = problem_of(name, *changes)
    model, chaser = Model(problem), Chaser(to_statement(problem))
    motion, mass = reals(model.box)[:, 0], float(model.masses[1])
    errors = np.r_[[chaser.most_disturbance / 2] * model.axes, chaser.most_navigation_error][None]
    leg = begin(model, Start(motion, mass, np.zeros(1), errors), Care())
    flown = chaser.fly(
        problem.initial.mode, [*motion, 0, 0], leg.end.tau, mass, Errors([0], errors)
    )
    assert leg.end.edge is not None
    for key, row in zip((*model.coordinates, "t", "fuel"), flown(leg.samples.tau), strict=True):
        assert (abs(leg.samples.names[key] - row) <= leg.samples.doubts[key] + 1e-11).all(), key


def test_a_witness_that_drifts_for_thousands_of_orbits_raises_no_alarm():
    claims = {"near": {"modes": "far", "always": "rho <= 1e5"}}
    alone = {"modes": {"far": {}}, "transitions": [], "arrival": None}
    assert prove(gate(horizon="365 day", claims=claims, **alone), timeout=20).verdict == "unsafe"


def edit(details, path, change):
    *outer, last = path
    for key in outer:
        details = details[key]
    details[last] = change(details[last])


@pytest.mark.parametrize(
    ("name", "path", "change", "words"),
    [
        ("safe", ("claims", "slow", "margins", 0), lambda x: 1.1 * x, "a margin of"),
        ("safe", ("claims", "slow", "margins", 1), lambda _: 99.01, "a margin of 99.00"),
        ("safe", ("claims", "clear", "margin"), lambda x: 1.2 * x, "a margin of"),
        ("safe", ("claims", "clear", "vacuous"), lambda _: True, "never reached"),
        ("safe", ("claims", "there", "met_by_s"), lambda x: 0.7 * x, "has not by"),
        ("safe", ("modes_never_entered",), lambda _: ["near"], "never reached"),
        ("safe", ("arrival_s",), lambda x: [x[0], 139.7], "time of arrival"),
        ("safe", ("arrival_s",), lambda x: [136.4, x[1]], "time of arrival"),
        ("safe", ("fuel_N_s",), lambda x: [0, x[0]], "fuel on arrival"),
        ("safe", ("fuel_N_s",), lambda x: [x[1], 1e9], "fuel on arrival"),
        ("stops", ("stop", "initial", "x"), lambda _: "7", "the report gives"),
        ("stops", ("progress",), lambda _: "proved", "gets stuck"),
        ("stops", ("stop", "state", "vy"), lambda x: [2 * x[1], 3 * x[1]], "vy ends at"),
        ("unsafe", ("claims", "kept", "witness", "switches", 0, "t"), lambda _: [1, 2], "switch 1"),
    ],
)
def test_a_doctored_figure_is_caught(name, path, change, words):
    conclusion = conclusion_of(name)
    edit(conclusion.details, path, change)
    with pytest.raises(DisagreementError, match=words):
        review(PROBLEMS[name](), conclusion)


def drifting(claim, figures):
    """A chaser whose y is t - 100 for 100 s, but for 1e-12, and the verdict SAFE on a claim."""
    initial = {"mode": "far", "x": 0, "y": "-100 m", "vx": 0, "vy": "1 m/s"}
    alone = {"modes": {"far": {}}, "transitions": [], "arrival": None, "initial": initial}
    claims = {"it": {"modes": "far", **claim}}
    problem = gate(mean_motion="1e-9 rad/s", horizon="100 s", claims=claims, **alone)
    found = {"verdict": "safe", "vacuous": False, **figures}
    details = {"claims": {"it": found}, "fuel_N_s": [0, 0]}
    return problem, Conclusion("safe", {"covers": [{"steps": []}]}, None, details)


@pytest.mark.parametrize(
    ("claim", "figures", "words"),
    [
        ({"always": "y <= -1"}, {"margin": -5, "margins": [-5]}, "a margin of -0.9"),
        ({"never": "y >= -1"}, {"margin": -5, "margins": [-5]}, "a margin of -0.9"),
        ({"eventually": "y >= 0.001"}, {"met_by_s": 200}, "reaches the horizon"),
        ({"eventually": "y >= 0.001"}, {"met_by_s": 100}, "reaches the horizon"),
    ],
)
def test_a_false_claim_is_caught_though_its_figure_is_true(claim, figures, words):
    with pytest.raises(DisagreementError, match=words):
        review(*drifting(claim, figures))


@pytest.mark.parametrize(
    ("claim", "figures"),
    [
        ({"always": "y >= -100"}, {"margin": 0.0, "margins": [0.0]}),
        ({"always": "t <= 100"}, {"margin": -1e-300, "margins": [-1e-300]}),
        ({"never": "y > 0"}, {"margin": 0.0, "margins": [0.0]}),
        ({"eventually": "t >= 100"}, {"met_by_s": 100}),
        ({"eventually": "y >= -1e-9"}, {"met_by_s": 100.1}),
    ],
)
def test_a_claim_that_only_just_holds_raises_no_alarm(claim, figures):
    assert review(*drifting(claim, figures)) == []


def claiming(**claims):
    return {"claims": FALSE_CLAIMS | claims}


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("unsafe", {"mean_motion": "0.001001 rad/s"}, "in its replay"),
        ("unsafe", {"mass": "100.1 kg"}, "in its replay"),
        (
            "unsafe",
            {"dynamics": "nonlinear", "mean_motion": None, "orbit_radius": 7359.46},
            "replay",
        ),
        ("unsafe", {"horizon": "700 s"}, "short of the horizon"),
        ("unsafe", {"initial": replace(gate().initial, x="5 m")}, "its start has"),
        ("unsafe", {"transitions": [crossing("rho <= 50", "1 m/s")]}, "its impulse has"),
        ("unsafe", {"transitions": [crossing("rho <= 49")]}, "the guard rho <= 49 fails"),
        ("unsafe", {"transitions": []}, "a transition that the problem lacks"),
        ("unsafe", claiming(kept={"modes": "near", "always": "y <= 1e4"}), "the claim holds"),
        ("unsafe", claiming(kept={"modes": "near", "never": "y >= 1e4"}), "forbidden condition"),
        ("unsafe", claiming(kept={"modes": "far", "always": "y <= -45"}), "does not bind"),
        ("unsafe", claiming(late={"modes": "near", "eventually": "t >= 500"}), "goal is met"),
        ("stops", {"transitions": [crossing("rho <= 55")]}, 'can go on to "near"'),
        ("safe", {"transitions": [crossing("rho <= 40")]}, "without meeting it"),
        ("safe", {"disturbance": "1e-3 m/s^2"}, "a simulated execution"),
        ("safe", {"navigation_error": {"velocity": "0.1 m/s"}}, "a simulated execution"),
        ("safe", {"mass": "60 .. 140 kg"}, "a simulated execution"),
    ],
)
def test_a_proof_of_another_problem_is_caught(name, changes, words):
    with pytest.raises(DisagreementError, match=words):
        review(replace(PROBLEMS[name](), **changes), conclusion_of(name))


@pytest.mark.parametrize(("radius", "is_open"), [("50", True), ("(50 - 1e-300)", False)])
def test_a_gate_that_doubles_cannot_tell_from_open_is_decided_exactly(radius, is_open):
    claims = {"clear": gate().claims["clear"]}
    problem = gate(transitions=[crossing(f"x^2 + y^2 <= {radius}^2")], claims=claims)
    details = {"claims": {"clear": {"verdict": "safe", "vacuous": True}}}
    details["modes_never_entered"] = ["near"]
    conclusion = Conclusion("safe", {"covers": [{"steps": []}]}, None, details)
    if is_open:
        with pytest.raises(DisagreementError, match="never reached"):
            review(problem, conclusion)
    else:
        review(problem, conclusion)


@pytest.mark.parametrize(
    ("push", "misreading", "words"),
    [
        (["2e-6", "0"], "0", "its disturbance has"),
        (["8e-7", "8e-7"], "0", "is longer than"),
        (["0", "0"], "0.2", "its navigation error has"),
    ],
)
def test_the_errors_of_a_witness_must_be_within_their_bounds(push, misreading, words):
    errors = {"disturbance": "1e-6 m/s^2", "navigation_error": {"position": "0.1 m"}}
    conclusion = conclusion_of("unsafe")
    step = ["errors", push, [misreading, "0", "0", "0"]]
    conclusion.proof["witnesses"]["kept"]["steps"].insert(0, step)
    with pytest.raises(DisagreementError, match=words):
        review(gate(claims=FALSE_CLAIMS, **errors), conclusion)


def test_the_worst_time_to_abort_is_found():
    content = json.loads((PROOFS / "arch-sru01.cert.json").read_text(encoding="utf-8"))
    details = checker.check(content).details
    details["claims"]["collision"] = {"verdict": "safe", "vacuous": False, "margin": 0.0}
    with pytest.raises(DisagreementError, match='"collision" holds'):
        review(
            from_statement(content["problem"]), Conclusion("safe", content["proof"], None, details)
        )


@pytest.fixture
def light_checker(monkeypatch):
    """The encoding loses most of the mass."""

    def wrong(problem):
        return to_statement(problem) | {"mass": ["30", "30", "kg"]}

    monkeypatch.setattr(search, "to_statement", wrong)


def test_a_wrong_encoding_gives_no_verdict(light_checker):
    with pytest.raises(DisagreementError):
        prove(gate(), timeout=20)


def test_the_safe_claims_of_an_unknown_result_are_seconded(light_checker, monkeypatch):
    run = search._Search.run

    def undecided_goal(self, claims, patience):
        if claims != ["there"]:
            return run(self, claims, patience)
        self.reasons["there"] = "it was not tried"

    monkeypatch.setattr(search._Search, "run", undecided_goal)
    assert prove(gate(mass="30 kg"), timeout=20).details["claims"]["slow"]["verdict"] == "safe"
    with pytest.raises(DisagreementError):
        prove(gate(), timeout=20)


def test_a_cell_of_an_abort_map_is_seconded(monkeypatch):
    problem = gate(claims={"clear": gate().claims["clear"]}, horizon="100 s")
    cell, flight = (
        Cell(problem.initial.x, problem.initial.y),
        mission(problem, "near"),
    )
    assert abort_search.latest_abort(flight, Fraction(50), 20, cell, None).safe_until == 100

    def boastful(*arguments):
        result = search.prove_statement(*arguments)
        result.details["claims"]["clear"]["margin"] += 100
        return result

    monkeypatch.setattr(abort_search, "prove_statement", boastful)
    with pytest.raises(DisagreementError, match="a margin of"):
        abort_search.latest_abort(flight, Fraction(50), 20, cell, None)


def test_an_abort_map_is_reviewed_against_the_problem_as_given(monkeypatch):
    problem = gate(claims={"slow": gate().claims["slow"]}, horizon="100 s", mass="30 kg")
    heavy = to_statement(problem) | {"mass": ["100", "100", "kg"]}
    monkeypatch.setattr(missions, "to_statement", lambda _: heavy)
    cell = Cell(problem.initial.x, problem.initial.y)
    with pytest.raises(DisagreementError, match="a margin of"):
        abort_search.latest_abort(mission(problem, "near"), Fraction(50), 20, cell, None)


def test_a_claim_that_the_encoding_drops_is_missed(monkeypatch):
    kept = {"slow": gate().claims["slow"]}
    monkeypatch.setattr(search, "to_statement", lambda _: to_statement(gate(claims=kept)))
    with pytest.raises(DisagreementError, match='its claim "kept" was not proved'):
        prove(gate(claims=kept | FALSE_CLAIMS), timeout=20)
