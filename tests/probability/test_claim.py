import json
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pytest
from flint import arb
from probability.sample_risks import WORKED, along, position_only, risk, worked
from probability.simulated import probability

from interval_orbits import Burn, InputError, Probability, check, explore, load, prove
from interval_orbits.api.notebook.showing import summary
from interval_orbits.api.statement import from_statement, to_statement
from interval_orbits.probability import curvilinear
from interval_orbits.probability.plane import encounter_plane

ZEROS = [[0] * 3] * 3


@pytest.fixture
def assessed(monkeypatch):
    """Set what the curvilinear estimate says."""

    def say(applies, estimate=None):
        answer = curvilinear.Assessment(estimate, applies, "it bends")
        monkeypatch.setattr(curvilinear, "assess", lambda *_: answer)

    return say


def test_every_probability_of_cara_is_enclosed_to_six_digits(shared):
    folder = shared / "data" / "probability"
    cases = json.loads((folder / "cara.json").read_text())["cases"]
    for case in cases:
        message = load(folder / "cara" / case["file"])
        found = encounter_plane(Probability(message.satellites, message.farther_than, 1e-4))
        assert found.probability.overlaps(arb(case["pc2d"]) * arb(1, 1e-15)), case["file"]
        assert found.probability.rel_accuracy_bits() > 24
    assert len(cases) == 27


def test_the_verdict_turns_at_the_simulated_probability():
    true = probability(to_statement(risk()))
    for factor, verdict in ((1 + 1e-7, "safe"), (1 - 1e-7, "unsafe")):
        result = prove(risk(probability_below=true * factor))
        assert (result.verdict, result.distance_km) == (verdict, None)
        assert result.details["probability"] == pytest.approx([true, true], rel=1e-8)
        assert result.details["probability_applies"]
        assert "not certified" in str(result)
        assert "does not verify that this model applies" in "".join(check(result).lines)


@pytest.mark.parametrize(
    "problem",
    [
        worked(),
        risk(along("-0.06 +- 0.002 m/s"), gravity="point"),
        risk(along("0.03 m/s", "-50 min"), along("0.03 m/s", "-40 min", 1), gravity="J4"),
        risk(along(), second={"burns": [along("-0.01 m/s")]}),
    ],
)
def test_a_safe_bounds_every_simulated_burn_closely(problem, assessed):
    assessed(True)
    result = prove(problem)
    statement, (lo, hi) = result.certificate["problem"], result.details["probability"]
    assert result.verdict == "safe" and hi < 3 * lo
    assert lo <= probability(statement, result.details["witness"]) * (1 + 1e-6) < 1.1 * lo
    assert all(probability(statement, share=x) <= hi * (1 + 1e-6) for x in (0, 0.4, 1))
    assert explore(result).thinnest.bound == hi


def test_the_estimate_is_made_at_the_worst_burn():
    result = prove(worked())
    lo, _ = result.details["probability"]
    assert result.verdict == "safe"
    assert result.details["probability_estimate"] == pytest.approx(lo, rel=0.05)


def test_an_unsafe_names_a_burn_inside_a_range_whose_ends_are_safe():
    result = prove(risk(along("-0.05 .. 0.06 m/s", scale=1)))
    statement, (lo, _) = result.certificate["problem"], result.details["probability"]
    assert result.verdict == "unsafe"
    assert max(probability(statement, share=x) for x in (0, 1)) < 1e-4 < lo
    assert lo <= probability(statement, result.details["witness"]) < 1.05 * lo
    assert explore(result).rules == {"witness": 1}


def test_a_range_of_drag_is_steered_to_its_worst():
    result = prove(risk(along(scale=1), first={"drag": "0 .. 2e-5 m/s^2"}))
    statement, (lo, hi) = result.certificate["problem"], result.details["probability"]
    worst = max(probability(statement, drags=(a, b)) for a in (0, 2e-8) for b in (0, 2e-8))
    assert probability(statement, drags=(1e-8, 1e-8)) < 1e-4 < lo <= worst <= hi
    assert result.verdict == "unsafe" and "steering" in "\n".join(result.lines)


def test_where_the_plane_does_not_apply_there_is_no_safe(assessed):
    assessed(False, 0.5)
    result = prove(risk(probability_below=0.1))
    assert (result.verdict, result.certificate) == ("unknown", None)
    assert "it bends" in "\n".join(result.lines) and result.details["probability"][1] < 0.1
    assert result.details["probability_applies"] is False
    assert result.brief.columns["Probability"].endswith("(unreliable)")
    assert result.details["probability_estimate"] == 0.5
    assert "it bends" in check(prove(risk())).warnings[0]


def test_an_estimate_across_the_limit_is_a_warning(assessed):
    assessed(True, 0.11)
    assert "not below the limit" in check(prove(risk(probability_below=0.1))).warnings[0]


def test_a_probability_below_the_range_of_doubles_is_printed(assessed):
    assessed(True)
    unit = position_only([[1e-6 * (i == j) for j in range(3)] for i in range(3)])
    far = position_only(ZEROS) | {"position": ("7000.1 km", "0 km", "0 km")}
    problem = risk(first=unit, second=far, radius="1 mm", probability_below="1e-900")
    # The density at 100 sigma, times the area of the disc.
    tilt = Fraction("0.01") ** 2 / (
        Fraction("7.55") ** 2 + Fraction("3.633") ** 2 + Fraction("1e-4")
    )
    expected = (arb(-5000) * (1 - float(tilt))).exp() * 1e-6 / 2
    assert abs(encounter_plane(problem).probability / expected - 1) < 0.002
    result = prove(problem)
    assert result.verdict == "safe" and "\n".join(result.lines).count("e-2178") == 2
    assert result.details["probability"] == [0, 5e-324]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"radius": 0}, "radius"),
        ({"radius": "5 .. 6 m"}, "not a range"),
        ({"probability_below": 0}, "above 0"),
        ({"probability_below": 2}, "at most 1"),
        ({"second": {"state_covariance": None}}, "covariance of zeros"),
        ({"second": {"burns": [along(time="-1 .. 0 s")]}}, "before the encounter"),
        ({"second": {"burns": [Burn(time=-9, match_velocity=True)]}}, "needs a delta_v"),
        ({"second": {"velocity": worked().satellites[0].velocity}}, "no relative speed"),
        ({"second": {"velocity": (0, 0, 0)}}, "no RTN axes"),
        ({"first": position_only(ZEROS), "second": position_only(ZEROS)}, "singular"),
        (
            {"first": position_only([*ZEROS[:2], [0, 0, 1]]), "second": position_only(ZEROS)},
            "singular",
        ),
    ],
)
def test_bad_input_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        prove(risk(**changes))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('radius = "15 m"', "", "radius"),
        ("probability_below", "below", 'did you mean "probability_below"'),
        ('name = "debris"', 'name = "debris"\nsigma = 3', "sigma has no meaning"),
        ("[claim]", "", "headed"),
    ],
)
def test_a_faulty_file_is_named(tmp_path, old, new, words):
    (tmp_path / "p.toml").write_text(WORKED.read_text().replace(old, new))
    with pytest.raises(InputError, match=words):
        load(tmp_path / "p.toml")


def test_a_certificate_is_tied_to_its_problem():
    problem, result = risk(), prove(risk())
    assert from_statement(to_statement(worked())) == worked()
    assert check(result, replace(problem, satellites=problem.satellites[::-1]))
    assert check(result, risk(first={"sigma": 3}))
    assert "radius" in check(result, risk(radius="16 m")).reason
    assert "probability_below" in check(result, risk(probability_below=1e-5)).reason
    assert "covariance" in check(result, risk(second=position_only(ZEROS))).reason
    assert "below 0.0001" in summary(problem).lines[0]


def test_the_plane_needs_no_heavy_library():
    code = (
        "import sys; from interval_orbits import load;"
        "from interval_orbits.probability.plane import encounter_plane;"
        "encounter_plane(load(sys.argv[1])); assert not {'numba', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, WORKED], check=True)
