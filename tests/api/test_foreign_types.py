"""Durations, dates and quantities of other packages mean exactly what the same text means."""

import math
import subprocess
import sys
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta, timezone
from fractions import Fraction
from pathlib import Path

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.table import Column, MaskedColumn, QTable, Table
from astropy.time import Time, TimeDelta
from astropy.utils import iers
from astropy.utils.masked import Masked

import interval_orbits as api
from interval_orbits import Burn, Conjunction, InputError, Interval, Mode, Satellite
from interval_orbits.base.arguments import read_timeout
from interval_orbits.screening.request import read_request

EXAMPLES = Path(api.__file__).parent / "examples"
PAIR = Satellite("a", a=7000, e=0, nu=0), Satellite("b", a=8000, e=0, nu=0)
R, V = [7000, 0, 0], [0, 7.5, 1]
DURATIONS = [
    timedelta(seconds=90.1),
    np.timedelta64(90_100, "ms"),
    np.array(90_100_000_000, "m8[ns]"),
    pd.Timedelta("90.1s"),
    90_100 * u.ms,
    TimeDelta(90.1 * u.s),
]


@pytest.fixture(autouse=True)
def astropy_stays_offline():
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        yield


def same(x, y):
    return np.array_equal(x.lo, y.lo) and np.array_equal(x.hi, y.hi)


@pytest.mark.parametrize("duration", DURATIONS, ids=lambda x: type(x).__name__)
def test_a_duration_is_exact_wherever_a_time_is_taken(duration):
    assert Conjunction(PAIR, 1, (0, duration)) == Conjunction(PAIR, 1, "0 .. 90.1 s")
    assert Burn(time=duration, lambert=duration) == Burn(time="90.1 s", lambert="90.1 s")
    assert read_request("2020-01-01", duration, 1).duration == Fraction("90.1")
    assert read_timeout(duration) == 90.1
    assert same(api.propagate(R, V, duration)[0], api.propagate(R, V, "90.1")[0])
    for misuse in (lambda: Conjunction(PAIR, duration, 0), lambda: api.true_anomaly(duration, 0)):
        with pytest.raises(InputError, match="wrong unit"):
            misuse()


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (pd.Timedelta(-1, "ns"), "-1e-9 s"),
        (np.array([1, 2], "m8[ns]"), "1e-9 .. 2e-9 s"),
        (pd.to_timedelta(["1min", "2h"]), "60 .. 7200 s"),
        (pd.Series(pd.to_timedelta(["1min", "2h"]), index=[5, 6]), "60 .. 7200 s"),
        (TimeDelta([0.3, 400.5], format="jd"), "0.3 .. 400.5 day"),
        (Time("2017-01-01T00:00:00.1") - Time("2016-12-31T23:59:00"), "61.1 s"),
        ([0.1, 2] * u.h, "0.1 .. 2 h"),
        (Column([1, 2], unit="min"), "1 .. 2 min"),
        (1 * u.yr, "365.25 day"),
        (pd.Interval(pd.Timedelta(0), pd.Timedelta("1h")), "0 .. 1 h"),
    ],
    ids=str,
)
def test_ranges_of_times(value, text):
    assert Conjunction(PAIR, 1, value) == Conjunction(PAIR, 1, text)


@pytest.mark.parametrize(
    ("key", "value", "text"),
    [
        ("a", 7000_100 * u.m, "7000.1 km"),
        ("a", 5000 * u.imperial.mi, "8046.72 km"),
        ("a", 0.1 * u.au, "0.1 au"),
        ("a", u.Quantity(7, "1000 km"), "7000 km"),
        ("e", 5 * u.percent, "0.05"),
        ("e", 100 * u.m / u.km, "0.1"),
        ("nu", 36 * u.arcsec, "0.01 deg"),
        ("nu", 0.25 * u.cycle, "90 deg"),
        ("nu", 3 * u.mrad, "0.003 rad"),
        ("drag", [1, 3] * u.um / u.s**2, "1e-6 .. 3e-6 m/s^2"),
        ("drag", 1 * u.mN / u.t, "1e-6 m/s^2"),
    ],
    ids=str,
)
def test_any_unit_of_the_right_dimension(key, value, text):
    assert replace(PAIR[0], **{key: value}) == replace(PAIR[0], **{key: text})


@pytest.mark.parametrize("array", [u.Quantity, lambda x, unit: Column(x, unit=unit)])
def test_vectors_and_matrices_keep_their_units(array):
    given = Satellite(
        "a",
        position=array([7e6, 0, 0], "m"),
        velocity=array([0, 7500, 0], "m/s"),
        position_covariance=array(np.eye(3), "m2"),
    )
    matrix = np.eye(3) / 1e6
    assert given == Satellite("a", position=R, velocity=[0, 7.5, 0], position_covariance=matrix)
    assert read_request("2020-01-01", 1, array([500, 1000, 2000], "m")).axes == (0.5, 1, 2)
    ours = api.elements(array([7e6, 0, 0], "m"), array([0, 7500, 1000], "m/s"))
    assert same(ours.a, api.elements(R, V).a)


def test_proximity_takes_units_and_quantities():
    problem = api.load(EXAMPLES / "leo-inspection.toml")
    ours = replace(problem, mass=5e5 * u.g, units={"length": u.m, "time": timedelta(seconds=1)})
    assert ours == replace(problem, mass="500 kg", units={"length": "m", "time": "s"})
    lqr = api.bryson([1, 1, 1, 1], [2, 2] * u.N, {"length": u.m, "time": u.s})
    assert list(lqr.R) == [0.25, 0.25]
    ours = Mode(lqr=lqr, setpoint=[5, 0] * u.m, force_limit=1 * u.N)
    assert ours == Mode(lqr=lqr, setpoint=["5 m", "0 m"], force_limit="1 N")


def test_the_orbit_functions():
    mu = 398_600_441_800_000 * u.m**3 / u.s**2
    r, v = [7000 * u.km, 0, 0 * u.m], [0, 7500, 1000] * u.m / u.s
    for gravity in ("point", "J2"):
        ours = api.propagate(r, v, 1 * u.min, mu, gravity=gravity)
        assert same(ours[0], api.propagate(R, V, 60, gravity=gravity)[0])
    batch = api.propagate(R, V, pd.to_timedelta(range(5), "min"))[0]
    assert np.allclose(batch.mid, api.propagate(R, V, np.arange(5) * 60)[0].mid)
    assert np.all(batch.width < 1e-6)
    assert 7000 in api.state(7e6 * u.m, 0, 0, 0, 0, 90 * u.deg)[0][1]
    assert api.true_anomaly(180 * u.deg, 0.5 * u.one).contains(Interval(math.pi))
    (ours,) = api.lambert(r, [0, 7500, 0] * u.km, timedelta(hours=1), normal=[0, 0, 1] * u.m**2)
    assert same(ours.v1, api.lambert(R, [0, 7500, 0], 3600, normal=[0, 0, 1])[0].v1)
    assert 500 in api.moid((7e6 * u.m, 0, 0, 0, 0), {"a": 7500, "e": 0, "i": 9 * u.deg}).distance
    ours = api.collision_probability([0.125, 0] * u.km, np.eye(2) * 2500 * u.m**2, 10 * u.m)
    assert ours.mid == pytest.approx(api.collision_probability([125, 0], np.eye(2) * 2500, 10).mid)


class OtherUnits(np.ndarray):
    units = "m"


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: replace(PAIR[0], a=7000 * u.s),
        lambda: replace(PAIR[0], a=7000 * u.one),
        lambda: replace(PAIR[0], a=u.km),
        lambda: replace(PAIR[0], a=Masked(7000 * u.km, True)),
        lambda: replace(PAIR[0], a=MaskedColumn([1, 2], mask=[0, 1], unit="km")),
        lambda: replace(PAIR[0], a=3.8 * u.dex(u.km)),
        lambda: replace(PAIR[0], e=0.1 * u.rad),
        lambda: replace(PAIR[0], a=np.array([1.0, 2.0]).view(OtherUnits)),
        lambda: Conjunction(PAIR, 1, datetime(2020, 1, 1)),
        lambda: Conjunction(PAIR, 1, np.array(["2020", "2021"], "M8[ns]")),
        lambda: Burn(time=0, delta_v=V, scale=5 * u.percent),
        lambda: Mode(gain=np.ones((2, 4)) * u.N / u.m),
        lambda: api.Flow({"x": "k"}, constants={"k": 1 * u.km}),
        lambda: Interval(1 * u.km),
        lambda: Interval([1 * u.km]),
        lambda: Interval(1) * (2 * u.km),
        lambda: api.minimize(abs, [0, 1] * u.km),
        lambda: api.propagate(V * u.km / u.s, V, 1),
        lambda: api.propagate(np.array([7e6, 0, 0]).view(OtherUnits), V, 1),
        lambda: api.propagate(R, V, pd.to_timedelta(["1s", None])),
        lambda: api.propagate(R, V, np.array(["2020-01-01"], "M8[ns]")),
        lambda: api.moid((7000 * u.s, 0, 0, 0, 0), PAIR[1]),
        lambda: api.collision_probability([1, 0] * u.km, np.eye(2), 1),
        lambda: api.prove(Conjunction(PAIR, 1, 0), timeout=1 * u.km),
    ],
)
def test_a_unit_is_never_dropped(misuse):
    with pytest.raises(InputError):
        misuse()


@pytest.mark.parametrize(
    "wrap",
    [
        pd.Series,
        pd.Index,
        lambda x: pd.Series(x).array,
        np.ma.array,
        lambda x: QTable(rows=[x], names=list("xyz"))[0],
        lambda x: Table(rows=[x], names=list("xyz"))[0],
    ],
)
def test_a_container_cannot_turn_metres_into_kilometres(wrap):
    r = wrap([7e6, 0, 0] * u.m)
    for use in (Interval, lambda x: api.elements(x, V), lambda x: Burn(time=0, delta_v=x)):
        with pytest.raises(InputError):
            use(r)
    with pytest.raises(InputError, match="position is a"):
        Satellite("a", position=r, velocity=V)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (date(2020, 1, 2), "2020-01-02"),
        (datetime(2020, 1, 2, 3, 4, 50, 100_000), "2020-01-02T03:04:50.1"),
        (datetime(2020, 1, 2, 1, tzinfo=timezone(timedelta(hours=2))), "2020-01-01T23:00:00"),
        (datetime(2020, 1, 2, tzinfo=UTC), "2020-01-02T00:00:00"),
        (np.datetime64("2020-01"), "2020-01-01T00:00:00"),
        (np.datetime64("2020-01-02T03:04:05.000000001"), "2020-01-02T03:04:05.000000001"),
        (pd.Timestamp("2020-01-02T03:04:05.000000001+01:00"), "2020-01-02T02:04:05.000000001"),
        (Time("2020-01-01T00:01:09.284", scale="tt"), "2020-01-01T00:00:00.1"),
        (Time("2017-01-01T00:00:36.5", scale="tai"), "2016-12-31T23:59:60.5"),
        (Time("2020-01-01T00:00:10", out_subfmt="date"), "2020-01-01T00:00:10"),
    ],
    ids=lambda x: type(x).__name__,
)
def test_a_date_is_exact(value, text):
    assert Conjunction(PAIR, 1, 0, epoch=value).epoch == text
    if ":60" not in text:
        assert read_request(value, 1, 1) == read_request(text, 1, 1)


@pytest.mark.parametrize("scale", ["tdb", "tcb", "tcg"])
def test_a_time_in_a_relativistic_scale(scale):
    time = getattr(Time("2020-06-01T00:00:00.25"), scale)
    assert Conjunction(PAIR, 1, 0, epoch=time).epoch == "2020-06-01T00:00:00.25"


def test_several_dates_or_a_local_one_are_refused():
    for time in (Time(["2020-01-01", "2020-01-02"]), Time("2020-01-01", scale="local")):
        with pytest.raises(InputError, match="epoch"):
            Conjunction(PAIR, 1, 0, epoch=time)


def test_neither_pandas_nor_astropy_is_imported():
    code = """
import sys, datetime
from interval_orbits import *
one = Satellite("a", a=7000, e=0, nu=0)
Conjunction([one, one], 1, datetime.timedelta(1), epoch=datetime.datetime.now())
assert not {"pandas", "astropy"} & sys.modules.keys()
"""
    subprocess.run([sys.executable, "-c", code], check=True, cwd=EXAMPLES.parents[1])
