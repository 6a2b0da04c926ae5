from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from encounter.ephemeris.made_up_oem import START, date, kvn, lagrange, segment, state
from encounter.messages import sample_messages as samples
from sgp4.api import Satrec, jday

import interval_orbits as orbits
from interval_orbits import InputError, Satellite, load
from interval_orbits.api.same_problem import first_difference
from interval_orbits.encounter.card import card
from interval_orbits.encounter.ephemeris.sgp4_sampling import sampling
from interval_orbits.encounter.statement import from_statement, to_statement

TIMES = list(range(0, 24001, 600))
TLE = samples.element_set()
OEM = kvn(segment(TIMES))
TYPED = 'name = "typed"\na = "7000 km"\ne = 0\nnu = "0 deg"'


@pytest.fixture
def problem(tmp_path):
    def build(text=OEM, keys="", other=TYPED, during="9000 .. 10000 s", epoch=START):
        (tmp_path / "path.txt").write_text(text)
        (tmp_path / "problem.toml").write_text(
            f'kind = "conjunction"\nepoch = "{epoch}"\n'
            f'[[satellite]]\nephemeris = "path.txt"\n{keys}\n[[satellite]]\n{other}\n'
            f'[claim]\nfarther_than = "1 km"\nduring = "{during}"\n'
        )
        return load(tmp_path / "problem.toml")

    return build


def test_the_statement_holds_just_the_samples_needed(problem):
    claim = problem(keys='error = ["1 m", "2 km", "3 m"]')
    stated = to_statement(claim)["satellites"][0]
    (part,) = stated["ephemeris"]
    assert part["times"] == [str(t) for t in range(7200, 12001, 600)]
    assert part["span"] == ["9000", "10000", "s"]
    assert [*map(Fraction, part["positions"][0])] == [*map(Fraction, segment([7200])[1][0][1:4])]
    assert [axis[1] for axis in stated["error"]] == ["0.001", "2", "0.003"]
    assert from_statement(to_statement(claim)) == claim
    assert "9 samples, Lagrange on 8 points" in str(card(claim).table)


@pytest.mark.parametrize("degree", [1, 2, 7])
def test_cutting_keeps_the_interpolant(problem, degree):
    text = kvn(segment(TIMES, INTERPOLATION_DEGREE=degree))
    (whole,) = problem(text, during="0 .. 24000 s").satellites[0].ephemeris.segments
    for lo, hi in [(0, 0), (10, 700), (6000, 6000), (6000, 7200), (23900, 24000), (24000, 24000)]:
        (part,) = problem(text, during=f"{lo} .. {hi} s").satellites[0].ephemeris.segments
        for t in np.linspace(lo, hi, 5):
            assert (lagrange(part, t) == lagrange(whole, t)).all()


def test_other_samples_are_another_problem(problem):
    claim = problem(keys='error = "1 m"')
    moved = problem(kvn(segment(TIMES, lambda t: state(t) + 1e-6)), 'error = "1 m"')
    assert "ephemeris has other samples" in first_difference(claim, moved)
    assert "error T is" in first_difference(claim, problem(keys='error = ["1 m", "2 m", "1 m"]'))
    assert first_difference(claim, problem(keys='error = "0.001 km"')) is None


def test_segments_stay_apart(problem):
    text = kvn(segment(TIMES[:17]), segment(TIMES[16:]))
    before, after = problem(text).satellites[0].ephemeris.segments
    assert before.times[-1] == before.last == after.first == after.times[0] == 9600


REFUSALS = {
    "gap between segments, which is from t = 9000 s .* to t = 9600 s": {
        "text": kvn(segment(TIMES[:16]), segment(TIMES[16:]))
    },
    "past the usable span.* to t = 9999 s": {
        "text": kvn(segment(TIMES, USEABLE_STOP_TIME=date(9999)))
    },
    "past the usable span": {"during": "-1 .. 5 s"},
    "holds 2 objects": {"text": kvn(segment(TIMES), segment(TIMES, OBJECT_NAME="B"))},
    'no object "C"': {"keys": 'object = "C"'},
    "gives a state and no path": {"text": samples.OPM},
    "is not an OEM": {"text": "hello"},
    '"forever" cannot take ephemeris': {"during": "forever"},
    "burn conflicts with ephemeris": {"keys": '[[satellite.burn]]\ntime = "1 s"'},
    "drag conflicts with ephemeris": {"keys": 'drag = "1e-7 m/s^2"'},
    "file conflicts with ephemeris": {"keys": 'file = "path.txt"'},
    "ephemeris is missing": {"other": TYPED + '\nerror = "1 m"'},
    "must not be negative": {"keys": 'error = "-1 m"'},
    "not a range": {"keys": 'error = "1 .. 2 m"'},
    "error must be one length": {"keys": 'error = ["1 m", "2 m"]'},
    "name it as the ephemeris": {"other": 'file = "path.txt"'},
    "limit of 100,000 samples": {"text": TLE, "during": "0 .. 1e9 s"},
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_refusals(problem, cause):
    with pytest.raises(InputError, match=cause):
        problem(**REFUSALS[cause])


def test_what_needs_an_orbit_refuses_by_name(problem):
    claim = problem()
    pair = claim.satellites
    for call in (
        lambda: orbits.prove(claim, method="hybrid"),
        lambda: orbits.hybridize(claim),
        lambda: orbits.distance_set(claim),
        lambda: orbits.moid(*pair),
        lambda: orbits.Probability(pair, "10 m", 1e-4),
        lambda: replace(claim, during="forever"),
        lambda: replace(claim, during="0 .. 9500 s"),
        lambda: replace(pair[0], sigma=3),
        lambda: Satellite("x", ephemeris=1),
    ):
        with pytest.raises(InputError, match="ephemeris"):
            call()


def test_a_turned_path_is_widened_by_the_doubt_of_its_frame(problem):
    text = kvn(segment(TIMES, REF_FRAME="ITRF2020"))
    claim = problem(text, 'error = ["0 m", "20 km", "1 km"]')
    axes = np.array([float(x.hi) for x in claim.satellites[0].error])
    ways = np.random.default_rng(2).normal(size=(500, 3))
    reach = np.linalg.norm(ways * [0, 20, 1], axis=1) + 3.03 * np.linalg.norm(ways, axis=1)
    assert (np.linalg.norm(ways * axes, axis=1) >= reach).all()
    assert "from ITRF2020 of date to EME2000, and error was widened" in str(claim.warnings)
    alike = problem(text, other='ephemeris = "path.txt"')
    assert [x.error for x in alike.satellites] == [None, None]


def test_an_oem_in_teme_meets_its_twin_in_eme2000(problem, tmp_path):
    import erfa

    def in_teme(t):
        tt = jday(2026, 3, 2, 12, 0, t + 69.184)
        turn = erfa.rz(erfa.eqeq94(*tt), erfa.pnm80(*tt))
        return np.concatenate([turn @ state(t)[:3], turn @ state(t)[3:]])

    (tmp_path / "twin.oem").write_text(OEM)
    claim = problem(kvn(segment(TIMES, in_teme, REF_FRAME="TEME")), other='ephemeris = "twin.oem"')
    for satellite in claim.satellites:
        assert (
            np.abs(lagrange(satellite.ephemeris.segments[0], 9100) - state(9100)[:3]).max() < 1e-6
        )


def test_an_element_set_is_followed_within_a_metre(problem):
    record = Satrec.twoline2rv(*TLE.splitlines()[-2:])
    day = round(record.jdsatepoch - 2451544.5) + 1
    epoch = np.datetime64("2000-01-01") + day
    claim = problem(TLE, other='ephemeris = "path.txt"', during="-1 .. 2 h", epoch=epoch)
    (part,) = claim.satellites[0].ephemeris.segments
    for t in np.linspace(-3600, 7200, 17):
        truth = record.sgp4(2451544.5 + day, t / 86400)[1]
        assert np.linalg.norm(lagrange(part, t) - truth) < 1e-3
    assert "no error is stated" in claim.warnings[0]
    assert "SGP4" in claim.satellites[0].source


def test_sampling_takes_arrays():
    steps, points = sampling(np.array([15.5, 2.0, 1.0]), np.array([0.001, 0.9, 0.0]))
    assert (steps[1], points[1]) == sampling(2.0, 0.9)
    assert not (3600 % steps).any()
    assert steps[1] < steps[0] < steps[2]


def test_a_decay_within_the_claim_is_refused(problem, shared):
    lines = (shared / "data/catalogue/catalogue-2022-08.tle").read_text().splitlines()
    text = "\n".join(line for line in lines if line[2:7].lstrip(" 0") == "879")
    with pytest.raises(InputError, match=r"needs SGP4's samples.*decayed"):
        problem(text, during="0 .. 1 day", epoch="2022-08-10")


def test_an_unknown_on_element_sets_points_here(shared, tmp_path):
    sets = (shared / "data/messages/tle_iridium33_cosmos2251_2009.tle").as_posix()
    tables = "".join(f'[[satellite]]\nfile = "{sets}"\nobject = {x}\n' for x in (24946, 22675))
    (tmp_path / "p.toml").write_text(
        f'kind = "conjunction"\nepoch = "2009-02-09T18:00:00"\n{tables}'
        '[claim]\nfarther_than = "100 m"\nduring = "0 .. 1 day"\n'
    )
    result = orbits.prove(load(tmp_path / "p.toml"), timeout=0.2)
    assert result.verdict == "unknown"
    assert "ephemeris in place of file" in str(result.warnings)


def test_iridium_33_and_cosmos_2251_pass_at_698_m(problem, shared):
    text = (shared / "data/messages/tle_iridium33_cosmos2251_2009.tle").read_text()
    other = 'ephemeris = "path.txt"\nobject = 22675'
    claim = problem(text, "object = 24946", other, "0 .. 24 h", "2009-02-09T18:00:00")
    result = orbits.prove(claim, tolerance="0.1 m")
    assert result.verdict == "unsafe"
    assert result.distance_km == pytest.approx((0.698, 0.698), abs=1e-3)
    assert "time 0 is 2009-02-09T18:00:00 UTC; in TEME" in "\n".join(result.lines)
    assert "Time 0 is 2009-02-09T18:00:00 UTC" in str(result)


@pytest.mark.parametrize(("days", "stale"), [(2, False), (20, True), (-20, True)])
def test_a_stale_set_is_named_whatever_its_error(problem, days, stale):
    record = Satrec.twoline2rv(*TLE.splitlines()[-2:])
    epoch = np.datetime64("2000-01-01") + round(record.jdsatepoch - 2451544.5) + days
    claim = problem(TLE, 'error = "2 km"', epoch=epoch)
    assert ("element set is stale" in str(claim.warnings)) == stale


@pytest.mark.parametrize("last", [17, 24])
@pytest.mark.parametrize("jump", [0, 3])
def test_segments_that_disagree_get_a_warning(problem, last, jump):
    later = segment(TIMES[16:], lambda t: state(t) + np.array([jump, 0, 0, 0, 0, 0]))
    found = [x for x in problem(kvn(segment(TIMES[:last]), later)).warnings if "two segm" in x]
    assert ["are 3 km apart" in x for x in found] == [True] * bool(jump)


def test_a_long_source_still_shows_the_epoch_and_frame(problem):
    keys = f'source = "{"from the flight dynamics team " * 6}"'
    other = TYPED + '\nunmodelled_acceleration = "1e-9 km/s^2"'
    text = "\n".join(orbits.prove(problem(keys=keys, other=other, during="0 .. 10 s")).lines)
    assert f"time 0 is {START} UTC; in EME2000" in text
    assert "km/s^2 on satellite 1" not in text


def chaser(arrival):
    start = state(-1)
    position, velocity = [f"{x} km" for x in start[:3]], [f"{x} km/s" for x in start[3:]]
    return (
        f'name = "chaser"\nposition = {position}\nvelocity = {velocity}\n'
        f'[[satellite.burn]]\ntime = "100 s"\nlambert = "{arrival - 100} s"\n'
        f'[[satellite.burn]]\ntime = "{arrival} s"\nmatch_velocity = true'
    )


@pytest.mark.parametrize(("during", "verdict"), [("0 .. 200 s", "safe"), ("2 .. 3 h", "unsafe")])
def test_a_burn_may_aim_outside_the_claim(problem, during, verdict):
    assert orbits.prove(problem(other=chaser(3000), during=during)).verdict == verdict


def test_an_aim_beyond_the_file_is_refused(problem):
    with pytest.raises(InputError, match=r"burns aim at it.*past the usable span"):
        problem(other=chaser(25000))
