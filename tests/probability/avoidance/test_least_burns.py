"""Burns from `avoid`, against figures found elsewhere and against the independent simulators."""

import json
from functools import cache
from importlib.resources import files

import numpy as np
import pytest
from encounter.oblate_simulator import oblate_flight, rtn_axes
from probability.simulated import number, probability

from interval_orbits import avoid, check, load, prove

LEO = files("interval_orbits.examples") / "leo-message.cdm"
TERRA = "data/messages/cdm_cara_terra_iridium33deb.kvn"


def least_distance(statement, scale):
    """Between the position ellipsoids of a fast pass, as the widest gap in any direction."""
    satellites = statement["satellites"]
    states = [np.array([number(x[0]) for x in s["position"] + s["velocity"]]) for s in satellites]
    (burn,) = satellites[0]["burns"]
    time = number(burn["time"][0])
    state = np.array(oblate_flight(states[0], (time, 0))(time))
    state[3:] += scale * number(burn["delta_v"][1][0]) * rtn_axes(state)[1]
    relative = oblate_flight(state, (0, -time))(-time) - states[1]
    turn = np.linspace(0, 2 * np.pi, 100_000)
    u = np.c_[np.cos(turn), np.sin(turn)] @ np.linalg.svd(relative[None, 3:])[2][1:]
    gaps = u @ relative[:3]
    for satellite, stated in zip(satellites, states, strict=True):
        rtn = np.array([[*map(number, row)] for row in satellite["position_covariance"]])
        own = u @ rtn_axes(stated).T
        gaps -= number(satellite["sigma"][0]) * np.sqrt(np.vecdot(own @ rtn, own))
    return gaps.max()


@cache
def leo_burn():
    return avoid(LEO, lead="3000 s", distance="200 m")


def confirm_distance(result, expected_m_s, distance):
    assert result.verdict == "safe" and result.time_s == -3000
    assert 1000 * np.array(result.delta_v_km_s) == pytest.approx([0, expected_m_s, 0], rel=0.05)
    statement = result.certificate["problem"]
    assert statement["gravity"] == "J2"
    assert statement["satellites"][0]["burns"][0]["scale"] == ["0.95", "1.05", ""]
    assert min(least_distance(statement, x) for x in (0.95, 1.05)) > distance
    assert least_distance(statement, 0.95 / 1.05) < distance


def test_the_example_keeps_200_m_by_slowing_down():
    confirm_distance(leo_burn(), -0.03814, 0.2)


def test_terra_keeps_its_radius_by_speeding_up(shared):
    confirm_distance(avoid(shared / TERRA, lead=3000), 0.02240, 0.015)


@pytest.mark.parametrize(("lead", "expected_m_s"), [(3000, 0.02687), (44400, 0.00664)])
def test_terra_gets_below_one_in_a_million(shared, lead, expected_m_s):
    result = avoid(shared / TERRA, lead=lead, probability=1e-6)
    assert result.verdict == "safe" and result.time_s == -lead
    assert 1000 * result.delta_v_km_s[1] == pytest.approx(expected_m_s, rel=0.01)
    statement = result.certificate["problem"]
    assert probability(statement, share=1) < 0.9e-6 < probability(statement, share=0) < 1e-6


def test_the_certificate_says_that_nothing_else_was_screened():
    report = check(json.loads(json.dumps(leo_burn().certificate)), leo_burn().problem)
    assert report.valid and any("other objects were not screened" in x for x in report.warnings)


def test_the_problem_file_states_the_same_problem(tmp_path):
    leo_burn().write_problem(tmp_path / "burn.toml")
    assert load(tmp_path / "burn.toml") == leo_burn().problem


def test_a_range_gives_its_cheapest_lead_and_the_problem_file_proves_it_again(tmp_path):
    goal = {"probability": 1e-12, "burn_error": 0.1}
    best = avoid(LEO, lead="20 .. 110 min", **goal)
    assert 2400 < -best.time_s < 3600  # A lap is 5,940 s.
    for lead in (-best.time_s - 300, -best.time_s + 300):
        assert abs(avoid(LEO, lead=lead, **goal).delta_v_km_s[1]) > abs(best.delta_v_km_s[1])
    best.write_problem(tmp_path / "burn.toml")
    again = prove(load(tmp_path / "burn.toml"))
    assert again.verdict == "safe" and again.certificate["problem"] == best.certificate["problem"]
    assert best.figure().axes[2].get_xlim() == (20, 110)


def test_a_pass_that_the_burn_delays_stays_in_the_window():
    result = avoid(LEO, lead=3000, distance="200 m", window="-0.03 .. 0.03 s")
    assert result.verdict == "safe" and result.problem.during.hi - result.problem.during.lo > 1


def test_a_slow_encounter_is_cleared_throughout_its_window(shared):
    message = shared / "data/messages/cdm_cara_alfano01.kvn"
    result = avoid(message, lead="12 h", sigma=0, gravity="point", burn_error=0)
    assert result.verdict == "safe" and result.problem.during.hi > 3600
    assert 0.015 < result.distance_km[1] < 0.017


def test_a_plane_that_does_not_apply_does_not_clear_a_message(shared):
    """The plane gives far less than the goal, and CARA's Monte Carlo far more."""
    (message,) = (shared / "data/probability/cara").glob("*48903_20211219_*")
    assert prove(load(message, probability=1e-7)).details["probability"][1] < 1e-7
    result = avoid(message, lead="48 min", probability=1e-7)
    assert result.verdict == "safe" and result.time_s == -2880
    assert result.details["probability_estimate"] < 1e-7
    assert any("curvilinear estimate" in x for x in result.warnings)


def test_a_burn_that_only_a_disagreement_calls_for_says_so(shared):
    (message,) = (shared / "data/probability/cara").glob("*20580_conj_000002017*")
    result = avoid(message, lead="50 min", probability=1e-4)
    assert any("may do" in x and "1.9e-05" in x and "4.7e-05" in x for x in result.warnings)
