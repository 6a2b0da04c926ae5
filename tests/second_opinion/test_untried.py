"""Where the second opinion cannot simulate, the verdict comes with a warning."""

import copy
import math
from dataclasses import replace

import pytest

from interval_orbits import Conjunction, Flow, Probability, Proximity, Satellite, check, prove
from interval_orbits.automata.hybridize.hybridize import hybridize
from interval_orbits.common.result import seconded
from interval_orbits.second_opinion.encounter import review as encounter
from interval_orbits.second_opinion.encounter.search import Search
from interval_orbits.second_opinion.encounter.simulation import Simulation
from interval_orbits.second_opinion.models import review as models
from interval_orbits.second_opinion.opinion import UNTRIED, DisagreementError, disagreement
from interval_orbits.second_opinion.probability.plane import Plane
from interval_orbits.second_opinion.proximity import witnesses
from interval_orbits.second_opinion.proximity.model import BeyondDoubles, Model

PAIR = Satellite("a", a=7000, e=0, nu=0), Satellite("b", a=7010, e=0, nu=0.1)
APART = Conjunction(PAIR, farther_than=100, during=(0, 600))


def drift(claim, **changes):
    parts = {
        "dynamics": "cwh",
        "mean_motion": "0.001 rad/s",
        "mass": "100 kg",
        "horizon": "100 s",
        "units": {"length": "m", "time": "s"},
        "initial": {"mode": "go", "x": 0, "y": "-100 m", "vx": 0, "vy": "1 m/s"},
        "modes": {"go": {}},
        "claims": {"clear": {"modes": "go", "always": claim}},
    }
    return Proximity(**parts | changes)


def raising(error):
    def failing(*_):
        raise error

    return failing


def untried(result):
    return [x.removeprefix(f"{UNTRIED} ").split(",")[0] for x in result.warnings if UNTRIED in x]


@pytest.mark.parametrize(
    ("problem", "owner", "name", "error", "words"),
    [
        (APART, Simulation, "distance", ZeroDivisionError, "fly the witness"),
        (APART, Search, "run", OverflowError, "try the bound with flights of its own"),
        (drift("y <= 50"), Model, "gain", BeyondDoubles, "try the bounds with flights of its own"),
        (
            drift("y <= -50"),
            witnesses._Replay,
            "_flow",
            BeyondDoubles,
            'fly the witness against "clear" to its end',
        ),
    ],
)
def test_prove_and_check_say_what_was_not_tried(monkeypatch, problem, owner, name, error, words):
    plain = prove(problem, timeout=10)
    assert plain.certificate and not untried(plain)
    monkeypatch.setattr(owner, name, raising(error))
    result = prove(problem, timeout=10)
    assert untried(result) == untried(check(plain)) == untried(check(result)) == [words]
    assert UNTRIED in " ".join(str(result).split())


def test_readings_that_are_all_contradicted_do_not_pass_in_silence(monkeypatch):
    monkeypatch.setattr(encounter, "_compare", raising(disagreement("this", "that")))
    monkeypatch.setattr(
        encounter, "other_readings", lambda x: [{**x.readings, str(len(x.readings)): ""}]
    )
    assert untried(prove(APART, timeout=10)) == [
        "confirm the verdict under 32 readings of the burns"
    ]


def test_a_motion_beyond_doubles():
    result = prove(drift("y <= 50", mass="1e200 kg"), timeout=10)
    assert result and untried(result) == ["simulate the motion with numbers of this size"]


@pytest.mark.parametrize("mode", ["go", "unused"])
def test_a_valid_certificate_whose_problem_no_file_can_state(mode):
    claims = {"clear": {"modes": mode, "never": "y <= 0"}}
    result = prove(drift(None, modes={"go": {}, "unused": {}}, claims=claims), timeout=10)
    certificate = copy.deepcopy(result.certificate)
    certificate["problem"]["claims"]["clear"]["never"] = []
    report = check(certificate)
    assert report.verdict == ("unsafe" if mode == "go" else "safe")
    (words,) = untried(report)
    assert words.startswith("read the certificate's problem") and "never is empty" in words
    assert UNTRIED in " ".join(str(report).split())


def passing():
    def satellite(name, x, velocity):
        rows = [["1 km^2" if j == k else 0 for j in range(3)] for k in range(3)]
        return Satellite(name, position=[x, 0, 0], velocity=velocity, position_covariance=rows)

    pair = satellite("a", 7000, [0, 7.5, 0]), satellite("b", 7001, [0, 0, 7.5])
    return Probability(pair, radius="10 m", probability_below=1e-3)


def test_a_probability_of_which_the_quadrature_says_nothing(monkeypatch):
    monkeypatch.setattr(Plane, "log_probability", lambda *_: (-math.inf, 0.0))
    assert untried(prove(passing(), timeout=10)) == ["work out the probability"]


def test_its_limit_is_compared_all_the_same(monkeypatch):
    problem = passing()
    result = prove(problem, timeout=10)
    monkeypatch.setattr(Plane, "log_probability", lambda *_: (-math.inf, 0.0))
    with pytest.raises(DisagreementError, match="the problem claims that it is below 0"):
        seconded(replace(problem, probability_below=1e-5), result)


def test_a_model_whose_system_cannot_be_worked_out(monkeypatch, tmp_path):
    monkeypatch.setattr(models, "flow_truth", raising(OverflowError))
    model = hybridize(Flow({"x": "1"}, domain={"x": "0 .. 1"}), cell=0.5).write(tmp_path / "m.pha")
    assert untried(model) == ["work with ranges of this size"]
