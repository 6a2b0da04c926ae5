"""A date in a claim or a burn means the seconds from the problem's epoch."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest
from astropy.time import Time
from astropy.utils import iers
from released.surface import SAMPLES

from interval_orbits import Burn, Conjunction, InputError, Rendezvous, Satellite, load, prove

PAIR = Satellite("a", a=7000, e=0, nu=0), Satellite("b", a=8000, e=0, nu=0)
MESSAGE, OPM = SAMPLES / "leo-message.cdm", SAMPLES / "state-file.opm"
NOON, MINUTE = datetime(2026, 5, 3, 12, tzinfo=UTC), timedelta(minutes=1)
PUSH = {"delta_v": [0, 1e-4, 0], "frame": "rtn"}


def burning(satellite, *times):
    return replace(satellite, burns=[Burn(time=time, **PUSH) for time in times])


@pytest.mark.parametrize(
    "window",
    [
        (NOON - MINUTE, (NOON + MINUTE).astimezone(timezone(timedelta(hours=-7)))),
        np.array(["2026-05-03T11:59", "2026-05-03T12:01"], "M8[ns]"),
        pd.to_datetime(["2026-05-03T13:59+02:00", "2026-05-03T14:01+02:00"]),
        pd.Interval(pd.Timestamp(NOON - MINUTE), pd.Timestamp(NOON + MINUTE)),
        Time(["2026-05-03T11:59:37", "2026-05-03T12:01:37"], scale="tai"),
    ],
    ids=lambda x: type(x).__name__,
)
def test_a_window_of_dates(window):
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        ours = Conjunction(PAIR, 1, window, epoch=NOON)
        assert ours == Conjunction(PAIR, 1, (-60, 60)) and ours.warnings == ()
        assert Rendezvous(PAIR, 1, sometime=window, epoch=NOON).window == ours.window


def test_leap_seconds_and_nanoseconds_count():
    after = pd.Timestamp("2017-01-01T00:00:00.000000001Z")
    ours = Conjunction(PAIR, 1, after, epoch="2016-12-31T23:59:00")
    assert ours == Conjunction(PAIR, 1, "61.000000001 s")


def test_the_dates_of_burns():
    dated = burning(PAIR[0], 30, NOON + MINUTE, (NOON + 2 * MINUTE, NOON + 3 * MINUTE))
    ours = Conjunction([dated, PAIR[1]], 1, 600, epoch=NOON)
    assert ours == Conjunction([burning(PAIR[0], 30, 60, (120, 180)), PAIR[1]], 1, 600)
    with pytest.raises(InputError, match="burn 2 .* comes before burn 1"):
        Conjunction([dated, PAIR[1]], 1, 600, epoch=NOON + MINUTE)


def test_a_message_counts_from_its_closest_approach():
    problem = load(MESSAGE, probability=1e-4)
    tca = datetime.fromisoformat(problem.epoch).replace(tzinfo=UTC)
    assert f"{tca:%Y-%m-%dT%H:%M:%S}" in MESSAGE.read_text()
    assert load(MESSAGE, window=(tca - MINUTE, tca)) == load(MESSAGE, window=(-60, 0))
    first, second = problem.satellites
    ours = replace(problem, satellites=[burning(first, tca - MINUTE), second])
    assert ours == replace(problem, satellites=[burning(first, -60), second])
    with pytest.raises(InputError, match="was read from its file for the epoch"):
        replace(problem, epoch=tca + MINUTE)


def test_a_file_reads_as_the_same_arguments_do(tmp_path):
    (tmp_path / "p.toml").write_text(f"""
        kind = "conjunction"
        epoch = 2026-05-03T10:00:00
        claim = {{ farther_than = "1 km", during = [2026-05-03T10:00:00, 2026-05-03T10:02:00] }}
        [[satellite]]
        file = '{OPM}'
        burn = {{ time = 2026-05-03T11:01:00+01:00, delta_v = ["0 m/s", "1 m/s", "0 m/s"] }}
        [[satellite]]
        name = "b"
        a = "8000 km"
        e = 0
        nu = "0 rad"
    """)
    start = datetime(2026, 5, 3, 10)
    first = Satellite(file=OPM, burns=[Burn(time=NOON - 119 * MINUTE, delta_v=[0, 1e-3, 0])])
    read = load(tmp_path / "p.toml")
    built = Conjunction([first, PAIR[1]], 1, (start, start + 2 * MINUTE), epoch=start)
    assert (built, built.warnings) == (read, read.warnings)
    assert (str(read.during), str(read.satellites[0].burns[0].time)) == ("0 .. 120 s", "60 s")


def test_the_report_says_how_a_date_without_a_zone_was_read():
    start = datetime(2026, 5, 3, 10, 0, 30)
    report = str(prove(Conjunction([Satellite(file=OPM), PAIR[1]], 1, start, epoch=start)))
    assert "Time 0 is 2026-05-03T10:00:30 UTC" in report and report.count("Time 0") == 1
    assert "during has no time zone, and was read as 2026-05-03T10:00:30 UTC" in report


@pytest.mark.parametrize(
    ("fault", "misuse"),
    [
        ("during is a date, so .* needs epoch", lambda: Conjunction(PAIR, 1, NOON)),
        ("burn 1 of satellite 2", lambda: Conjunction([PAIR[0], burning(PAIR[1], NOON)], 1, 0)),
        ("a pair of dates", lambda: Conjunction(PAIR, 1, (0, NOON), epoch=NOON)),
        ("ends before", lambda: Conjunction(PAIR, 1, (NOON + MINUTE, NOON), epoch=NOON)),
        ("NaT", lambda: Burn(time=np.array(["2020", "NaT"], "M8[s]"), **PUSH)),
        ("not a date", lambda: Burn(time=0, lambert=NOON)),
    ],
)
def test_a_date_that_cannot_be_counted_is_refused(fault, misuse):
    with pytest.raises(InputError, match=fault):
        misuse()
