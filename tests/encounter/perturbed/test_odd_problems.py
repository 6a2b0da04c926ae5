"""Odd but ordinary problems on tubes get a verdict, or a message that says what is wrong."""

import re
from dataclasses import replace

import pytest
from encounter.oblate_executions import compared

from interval_orbits import Burn, Conjunction, InputError, Rendezvous, Satellite, prove

ONE = Satellite("one", a="7000 +- 0.01 km", e=0.02, i="50 deg", nu=0)
TWO = Satellite("two", a=7010, e=0.02, i="60 deg", nu=0.01)


def apart(first=ONE, second=TWO, during=(0, 300)):
    return Conjunction((first, second), 1, during, gravity="J2")


def burning(*times):
    return replace(ONE, burns=[Burn(time=t, delta_v=(0, 0.001, 0), frame="rtn") for t in times])


ODD = {
    "only time 0": apart(during=0),
    "one instant in the past": apart(during=-500),
    "a burn at 0": apart(burning(0), during=(-100, 300)),
    "a burn after the window": apart(burning(2000)),
    "two burns at once": apart(burning(100, 100)),
    "a window far from 0": apart(during=(20000, 20100)),
    "sometime in one instant": Rendezvous((ONE, TWO), 100, sometime=0, gravity="J2"),
}


@pytest.mark.parametrize("name", ODD)
def test_odd_times(name):
    assert (result := prove(ODD[name])).verdict == "safe"
    compared(result, runs=1)


def test_identical_satellites_meet():
    assert prove(apart(second=replace(ONE, name="twin"))).verdict == "unsafe"


def test_a_tolerance_is_met():
    lo, hi = prove(apart(during=(0, 3000)), tolerance="1 mm").distance_km
    assert hi - lo <= 1e-6


@pytest.mark.parametrize("during", ["200 day", "-200 day", "-201 .. -200 day"])
def test_the_limit_on_laps_counts_from_time_0(during):
    with pytest.raises(InputError, match="past the limit of 2,000 laps"):
        prove(apart(during=during), timeout=5)


def test_a_tiny_timeout_is_named():
    assert "ran out of its" in str(prove(apart(during="0 .. 3 day"), timeout=1e-6))


def test_the_ground_is_reported_with_the_satellite_and_the_time():
    falling = replace(ONE, burns=[Burn(time=100, delta_v=(0, -0.3, 0), frame="rtn")])
    with pytest.raises(InputError, match=r'"one".* reaches the ground at about t = 17\d\d\.'):
        prove(apart(falling, during=(0, 3000)))


def test_a_set_that_grows_too_wide_is_reported_with_the_satellite_and_the_time():
    result = prove(apart(replace(ONE, drag=(0, 1e-6)), replace(TWO, nu=3), "0 .. 1 day"))
    assert re.search(r'UNKNOWN.*"one".* grows too wide at about t = \d{5}', "\n".join(result.lines))
