from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from encounter.oblate_simulator import oblate_flight

from interval_orbits import load

pytestmark = pytest.mark.usefixtures("message")

GOAL = ("--lead", "50 min", "--probability", "1e-12")
OPM_PROBLEM = """
kind = "conjunction"
epoch = "2026-03-02T11:09:00"
gravity = "J2"
[[satellite]]
file = "burn.opm"
[[satellite]]
name = "far"
a = "9000 km"
e = 0
nu = "0 deg"
[claim]
farther_than = "1 km"
during = "0 .. 2 min"
"""


def test_a_burn_with_all_its_files(cli):
    run = cli("avoid", "m.cdm", *GOAL, "--json", "--opm", "burn.opm", "--plot", "p.svg")
    (record,) = run.records
    assert (run.status, record["verdict"], record["time_s"]) == (0, "safe", -3000)
    assert "other objects were not screened" in run.err and Path("p.svg").exists()
    assert (record["certificate"], record["problem"]) == ("m.avoid.cert.json", "m.avoid.toml")
    checked = cli("check", "m.avoid.cert.json", "--problem", "m.avoid.toml")
    assert checked.status == 0 and "other objects were not screened" in checked.err

    Path("opm.toml").write_text(OPM_PROBLEM, encoding="utf-8")
    satellite = load("opm.toml").satellites[0]
    (burn,) = satellite.burns
    assert (burn.time.lo, burn.frame) == (60, "rtn")
    assert [x.lo for x in burn.delta_v] == [Fraction(repr(x)) for x in record["delta_v_km_s"]]
    state = [float(x.mid) for x in (*satellite.position, *satellite.velocity)]
    at_tca = oblate_flight(state, (0, 3060))(3060)
    assert at_tca == pytest.approx(np.array([7078, 0, 0, 0, 4.5, 6]), abs=1e-6)


@pytest.mark.parametrize("frame", ["ITRF", "TOD"])
def test_the_opm_of_a_frame_of_date_is_read_back(cli, frame):
    Path("f.cdm").write_text(Path("m.cdm").read_text().replace("EME2000", frame))
    goal = ("--lead", "50 min", "--distance", "200 m", "--sigma", "0", "--gravity", "point")
    (record,) = cli("avoid", "f.cdm", *goal, "--json", "--opm", "burn.opm").records
    Path("opm.toml").write_text(OPM_PROBLEM, encoding="utf-8")
    (burn,) = load("opm.toml").satellites[0].burns
    assert (burn.time.lo, float(burn.delta_v[1].lo)) == (60, record["delta_v_km_s"][1])


@pytest.mark.parametrize("goal", [("--probability", "1e-4"), ("--distance", "20 m")])
def test_it_says_when_no_burn_is_needed(cli, goal):
    run = cli("avoid", "m.cdm", "--lead", "1 .. 2 h", *goal, "--opm", "burn.opm")
    assert run.status == 0 and "SAFE without a burn" in run.out.splitlines()[1]
    assert "burn.opm was not written" in run.err and not Path("burn.opm").exists()
    assert not load("m.avoid.toml").satellites[0].burns


def test_a_hopeless_lead_is_unknown_and_leaves_older_files(cli):
    Path("m.avoid.cert.json").write_text("older")
    run = cli("avoid", "m.cdm", "--lead", "1 s", "--distance", "5 km", "--json")
    (record,) = run.records
    assert (run.status, record["verdict"], record["delta_v_km_s"]) == (3, "unknown", None)
    assert "longer --lead" in record["reason"] and "from an earlier run" in run.err
    assert Path("m.avoid.cert.json").read_text() == "older"


def test_the_timeout_is_unknown(cli):
    run = cli("avoid", "m.cdm", *GOAL, "--timeout", "1e-6")
    assert run.status == 3 and "the time ran out" in run.out


def test_only_its_own_problem_file_is_overwritten(cli):
    goal = ("avoid", "m.cdm", "--lead", "1 h", "--probability", "1e-4")
    assert [cli(*goal, "-o", "b.json").status for _ in range(2)] == [0, 0]
    run = cli(*goal, "-o", "safe.cert.json")
    assert run.status == 2 and "overwrite a problem file" in run.err and "--problem" in run.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("m.cdm", "--lead", "-50 min"), "a time before TCA"),
        (("m.cdm", "--lead", "8 day"), "to 7 days"),
        (("m.cdm", "--lead", "50"), "needs a unit"),
        (("m.cdm", "--lead", "1 h", "--burn-error", "5"), 'such as "5 %"'),
        (("m.cdm", "--lead", "1 h", "--probability", "2"), "at most 1"),
        (("m.cdm", "--lead", "1 h", "--opm", "m.cdm"), "it is an input"),
        (("m.cdm", "--lead", "1 h", "--opm", "x", "-o", "x"), "both name"),
        (("safe.toml", "--lead", "1 h"), "is not a conjunction data message"),
        (("two.cdm", "--lead", "1 h"), "choose one by its number"),
        (("none.cdm", "--lead", "1 h"), "none.cdm"),
    ],
)
def test_bad_input_is_named(cli, arguments, words):
    Path("two.cdm").write_text(2 * Path("m.cdm").read_text())
    run = cli("avoid", *arguments, "--json")
    assert run.status == 2 and words in run.err
    assert run.records[0]["delta_v_km_s"] is None
