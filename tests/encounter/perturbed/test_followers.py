"""Claims on satellites that follow ephemerides, against SciPy's interpolation."""

import numpy as np
import pytest
from encounter.sampled_orbits import circle, follower, interpolate, segment
from scipy.optimize import minimize_scalar

import interval_orbits
from interval_orbits import Burn, Conjunction, InputError, Rendezvous, Satellite, prove
from interval_orbits.encounter.paint import paint

TIMES = list(range(-600, 3001, 60))
FLAT = ["0.4 km", "25 km", "25 km"]


def sampled(error=None, **orbit):
    return follower(segment(TIMES, **orbit), error=error)


def extreme(function, first, last, sign=1):
    grid = np.linspace(first, last, 41)
    best = int(np.argmin([sign * function(t) for t in grid]))
    ends = grid.take([best - 1, best + 1], mode="clip")
    found = minimize_scalar(lambda t: sign * function(t), bounds=ends, options={"xatol": 1e-8})
    return sign * min(found.fun, sign * function(grid[best]))


def assert_encloses(result, value, width=1e-3):
    lo, hi = result.distance_km
    assert lo - 1e-7 <= value <= hi + 1e-7 and hi - lo <= width


@pytest.mark.parametrize("seed", range(8))
def test_the_least_distance_is_that_of_the_named_interpolant(seed):
    """The samples are so sparse that any other choice of them gives another distance."""
    rng, pair = np.random.default_rng(seed), []
    for i, a in ((0.0, 7000), (rng.uniform(0.5, 3), 7000 + rng.uniform(1, 20))):
        times = (np.cumsum(rng.integers(200, 500, 7)) - int(rng.integers(700, 1200))).tolist()
        method, points = ("lagrange", "hermite")[seed % 2], int(rng.integers(2, 7))
        pair.append(follower(segment(times, method, points, a=a, i=i)))
    result = prove(Conjunction(pair, "1 m", "-200 .. 200 s"))
    one, two = (x["ephemeris"][0] for x in result.certificate["problem"]["satellites"])

    def distance(t):
        return np.linalg.norm(interpolate(one, t)[0] - interpolate(two, t)[0])

    assert result.verdict == "safe"
    assert_encloses(result, extreme(distance, -200, 200))


@pytest.mark.parametrize(("claimed", "verdict"), [("0.29 km", "safe"), ("0.31 km", "unsafe")])
def test_a_flat_error_is_not_taken_for_a_ball(claimed, verdict):
    result = prove(Conjunction((sampled(FLAT), sampled(i=1.5, a=7000.7)), claimed, "-90 .. 130 s"))
    assert result.verdict == verdict
    assert_encloses(result, 0.3)
    full = "\n".join(result.lines)
    assert "Lagrange interpolant on 8 points" in full and "25 km transverse" in full
    assert ", 25 km, " in str(result) and len(full) < 1500
    assert "about that curve" in str(result) and len(str(result)) < 1500


@pytest.mark.parametrize(
    ("error", "greatest"),
    [("0.5 km", 7.6), (["0.1 km", "1 km", "0.2 km"], 8.1), (["0 km", "0 km", "9 km"], 11.5018)],
)
def test_the_greatest_distance_of_a_formation(error, greatest):
    pair = sampled(error), sampled("0.1 km", nu=1e-3)
    result = prove(Rendezvous(pair, "12 km", "0 .. 100 s"))
    assert result.verdict == "safe"
    assert result.distance_km == pytest.approx((greatest, greatest), abs=1e-3)


@pytest.mark.parametrize(("within", "verdict"), [("3 km", "safe"), ("0.75 km", "unsafe")])
def test_sometime(within, verdict):
    pair = sampled("0.1 km"), sampled(i=0.01, a=7000.7)
    assert prove(Rendezvous(pair, within, sometime="-500 .. 1000 s")).verdict == verdict


@pytest.mark.parametrize("order", [1, -1])
def test_against_a_satellite_with_a_state(order):
    other = Satellite("other", a="7000.7 +- 0.01 km", e=0, nu=0, i=1.5)
    result = prove(Conjunction((sampled("0.2 km"), other)[::order], "0.4 km", "-100 .. 2000 s"))
    assert result.verdict == "safe"
    assert_encloses(result, 0.49)


def test_a_formation_with_a_satellite_that_has_burnt():
    burn = Burn(time="100 s", delta_v=["0 m/s", "0 m/s", "1 m/s"], frame="rtn")
    other = Satellite("other", a=7000, e=0, nu=0, burns=[burn])
    result = prove(Rendezvous((other, sampled()), "1 km", "0 .. 400 s"))
    rate = np.linalg.norm(circle([0])[1]) / 7000
    assert result.distance_km == pytest.approx((1e-3 * np.sin(300 * rate) / rate,) * 2, abs=1e-3)


@pytest.mark.usefixtures("verdict_only")
def test_burns_aim_at_the_interpolant():
    burns = [Burn(time="0 s", lambert="1200 s"), Burn(time="1200 s", match_velocity=True)]
    chaser = Satellite("chaser", a=6990, e=0, nu=-0.01, burns=burns)
    assert prove(Rendezvous((chaser, sampled("10 m")), "20 m", "1200 .. 1260 s")).verdict == "safe"
    with pytest.raises(InputError, match="its ephemeris does not hold"):
        prove(Rendezvous((chaser, follower(segment(TIMES[:20]))), "20 m", "0 .. 60 s"))


@pytest.mark.parametrize("start", [0, -120])
def test_both_segments_count_where_they_share_a_time(start):
    early = segment(list(range(-600, 1, 60)), a=7005)
    late = segment(list(range(start, 601, 60)), a=7001)
    result = prove(Conjunction((follower(early, late), sampled(i=1.5)), "2 km", "-50 .. 0 s"))
    assert result.verdict == "unsafe"
    assert_encloses(result, 1.0)


def test_a_window_that_stops_short_of_the_pass_is_remarked_on():
    pair = sampled(), sampled(i=1.5, a=7000.7)
    assert "still closing" in prove(Conjunction(pair, "1 km", "-90 .. -5 s")).warnings[0]
    assert not prove(Conjunction(pair, "0.1 km", "-90 .. 5 s")).warnings


def test_iridium_33_and_cosmos_2251(shared, tmp_path):
    sets = (shared / "data/messages/tle_iridium33_cosmos2251_2009.tle").as_posix()
    tables = (
        f'[[satellite]]\nname = "{x}"\nephemeris = "{sets}"\nobject = {x}\n' for x in (24946, 22675)
    )
    path = tmp_path / "pass.toml"
    path.write_text(
        'kind = "conjunction"\nepoch = "2009-02-09T18:00:00"\n'
        + "".join(tables)
        + '[claim]\nfarther_than = "1 km"\nduring = "0 .. 24 h"\n'
    )
    result = prove(interval_orbits.load(path))
    assert result.verdict == "unsafe"
    assert result.distance_km == pytest.approx((0.698, 0.698), abs=5e-4)


def test_the_picture_and_the_pieces_are_those_of_the_ephemeris():
    """Its samples begin long after time 0."""
    other = Satellite("other", a=7001, e=0, nu=0)
    result = prove(Conjunction((follower(segment(TIMES[30:])), other), "1 km", "1300 .. 1400 s"))
    times, distances = paint(result.certificate).axes[-1].lines[0].get_data()
    seconds = 1300 + 100 * (times - times[0]) / (times[-1] - times[0])
    offsets = circle(seconds)[0] - circle(seconds, a=7001)[0]
    assert distances == pytest.approx(np.linalg.norm(offsets, axis=1), abs=1e-5)
    bounds = [piece.bound for piece in interval_orbits.explore(result.certificate).pieces]
    assert result.distance_km[0] <= min(bounds) <= distances.min() + 1e-5
