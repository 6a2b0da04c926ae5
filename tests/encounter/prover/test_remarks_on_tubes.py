"""What stands around a verdict on tubes: warnings, the report of burns, and the picture."""

import math
import re
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from interval_orbits import Burn, Conjunction, Rendezvous, Satellite, explore, load, prove
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.prover.largest_sigma import greatest_sigma, with_sigma

MU, RADIUS, J2 = 398600.4418, 6378.137, 1.08262668e-3
FIRST = [7000.0, 0.0, 0.0, 0.0, 5.0, 5.7]
FAR = Satellite("far", a=9000, e=0, nu=2)


def flown(state, time):
    def rates(_, y):
        r = np.linalg.norm(y[:3])
        bulge = 1.5 * J2 * (RADIUS / r) ** 2 * (np.array([1, 1, 3]) - 5 * (y[2] / r) ** 2)
        return [*y[3:], *(-MU * y[:3] / r**3 * (1 + bulge))]

    return solve_ivp(rates, (0, time), state, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]


def satellite(name, state, **more):
    return Satellite(name, position=list(state[:3]), velocity=list(state[3:]), **more)


def crossing(during, km, **more):
    """Under J2 the second passes 2 km above the first at 3000 s."""
    r, v = np.split(flown(FIRST, 3000), 2)
    up = r / np.linalg.norm(r)
    second = flown([*(r + 2 * up), *np.cross(up, v)], -3000)
    both = satellite("one", FIRST, **more), satellite("two", second)
    return Conjunction(both, farther_than=km, during=during, gravity="J2")


def warned(result, words):
    return [x for x in result.warnings if words in x]


@pytest.mark.parametrize(
    ("during", "words"), [((2900, 2990), "closing"), ((3010, 3100), "parting")]
)
@pytest.mark.usefixtures("verdict_only")
def test_a_window_that_cuts_an_approach_short_is_followed_under_the_stated_gravity(during, words):
    (warning,) = warned(prove(crossing(during, 5)), words)
    km, time = map(float, re.search(r"about (\S+) km at t = (\S+) s", warning).groups())
    assert (km, time) == pytest.approx((2, 3000), abs=0.01)


@pytest.mark.usefixtures("verdict_only")
def test_a_window_that_holds_the_pass_gets_no_such_warning():
    result = prove(crossing((2900, 3100), 1))
    assert result.verdict == "safe" and not warned(result, "the window")


@pytest.mark.parametrize(("km", "count"), [(1.8, 1), (3, 0)])
@pytest.mark.usefixtures("verdict_only")
def test_unsafe_by_other_forces_alone_says_so(km, count):
    result = prove(crossing((2900, 3100), km, unmodelled_acceleration="2e-4 m/s^2"))
    assert result.verdict == "unsafe"
    assert len(warned(result, "Without them the claim holds")) == count


@pytest.mark.parametrize(("a", "count"), [("6750 +- 8 km", 1), ("6775 +- 8 km", 0)])
@pytest.mark.usefixtures("verdict_only")
def test_an_execution_that_may_reach_the_ground_is_named_with_its_time(a, count):
    low = Satellite("low", a=a, e=0.052, nu="180 deg")
    result = prove(Conjunction((low, FAR), farther_than=5, during=(0, 4000), gravity="J2"))
    found = warned(result, "may reach the ground")
    assert len(found) == count
    for warning in found:
        assert '"low"' in warning and 2300 < float(re.search(r"t = (\S+)", warning)[1]) < 2800


def test_the_report_of_a_burn_holds_the_simulated_orbit_and_has_the_usual_keys():
    burn = Burn(time="1000 +- 1 s", delta_v=[0.02, 0.05, -0.03], frame="inertial", scale="1 +- 1 %")
    both = satellite("one", FIRST, burns=[burn]), FAR
    problem = Conjunction(both, farther_than=5, during=(0, 2000), gravity="J2")
    (found,) = prove(problem).details["burns"]
    (two_body,) = prove(replace(problem, gravity="point")).details["burns"]
    assert found.keys() == two_body.keys()
    for time, scale in ((999, 0.99), (1001, 1.01), (1000, 1)):
        r, v = np.split(flown(FIRST, time), 2)
        v += scale * np.array([0.02, 0.05, -0.03])
        h = np.cross(r, v)
        e = np.cross(v, h) / MU - r / np.linalg.norm(r)
        nu = math.atan2(np.cross(e, r) @ h / np.linalg.norm(h), e @ r) % math.tau
        truth = {"p_km": h @ h / MU, "e": np.linalg.norm(e), "reset_nu_rad": nu, "time_s": time}
        assert all(found[key][0] <= x <= found[key][1] for key, x in truth.items())
        assert all(
            lo <= x <= hi for x, (lo, hi) in zip(e, found["eccentricity_vector"], strict=True)
        )
    assert np.ptp(found["p_km"]) < 1.2 * np.ptp(two_body["p_km"])
    # Drag too slight to matter puts a point mass on tubes, whose angles must count the same way.
    dragged = replace(problem, gravity="point", satellites=(replace(both[0], drag=1e-15), FAR))
    (on_tubes,) = prove(dragged).details["burns"]
    for key in ("turn_rad", "delta_v_km_s", "delta_v_flown_km_s"):
        assert on_tubes[key] == pytest.approx(two_body[key], rel=0.01)


@pytest.mark.usefixtures("verdict_only")
def test_the_greatest_safe_sigma_under_j2_separates_the_verdicts():
    path = files("interval_orbits") / "examples/leo-message.cdm"
    problem = load(path, distance="20 m", sigma=3, gravity="J2")
    safe, unsafe = greatest_sigma(problem, Options("auto", None, None, 60, None))
    assert safe < unsafe < 1.02 * safe
    assert [prove(with_sigma(problem, x)).verdict for x in (safe, unsafe)] == ["safe", "unsafe"]


def test_the_picture_shows_the_oblate_flight_above_its_proved_bound():
    result = prove(crossing((0, 4000), 1))
    plane, history = result.figure().axes
    assert history.lines[0].get_ydata().min() == pytest.approx(2, abs=1e-3)
    assert 1 < history.collections[0].get_paths()[0].vertices[:, 1].min() <= 2
    assert abs(plane.lines[-1].get_xydata()[0]) == pytest.approx([0, 2], abs=0.05)
    assert "J2" in result.figure().texts[1].get_text()
    assert {x.rule for x in explore(result.certificate).pieces} <= {"affine", "shells"}


@pytest.mark.parametrize(("km", "verdict"), [(30, "safe"), (0.1, "unsafe")])
@pytest.mark.usefixtures("verdict_only")
def test_a_rendezvous_at_some_time_is_drawn_and_explored(km, verdict):
    burn = Burn(time=100, delta_v=[0, -0.001, 0], frame="rtn", scale="1 +- 1 %")
    chaser = satellite("chaser", flown(FIRST, -2), burns=[burn], drag="1e-7 .. 3e-7 m/s^2")
    both = satellite("target", FIRST), chaser
    result = prove(Rendezvous(both, within=km, sometime=(1000, 2000), gravity="J2"))
    assert result.verdict == verdict
    start = result.figure().axes[-1].lines[0].get_ydata()[0]
    assert start == pytest.approx(math.dist(FIRST[:3], flown(FIRST, -2)[:3]))
    assert len(explore(result.certificate).pieces) > 0
    assert "J2" in result._repr_mimebundle_()["text/html"]


@pytest.mark.parametrize(("gravity", "km"), [("J2", 1.4189), ("J4", 1.1438)])
def test_iridium_33_and_cosmos_2251_are_found_a_day_early(shared, tmp_path, gravity, km):
    sets = (shared / "data/messages/tle_iridium33_cosmos2251_2009.tle").as_posix()
    (tmp_path / "pass.toml").write_text(
        f'kind = "conjunction"\nepoch = "2009-02-09T18:00:00"\ngravity = "{gravity}"\n'
        f'[[satellite]]\nfile = "{sets}"\nobject = 24946\n'
        f'[[satellite]]\nfile = "{sets}"\nobject = 22675\n'
        '[claim]\nfarther_than = "5 km"\nduring = "0 .. 1 day"\n'
    )
    result = prove(load(tmp_path / "pass.toml"))
    assert result.verdict == "unsafe"
    assert result.distance_km == pytest.approx((km, km), abs=2e-3)
    assert float(result.details["witness"]["time"]) == pytest.approx(82559.8, abs=0.2)
