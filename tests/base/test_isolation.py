"""Nothing that the caller has set changes a verdict, and a verdict's truth value can be trusted."""

import ctypes
import decimal
import platform
import sys
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from flint import ctx

from interval_orbits import InputError, Interval, audit, check, load, propagate, prove

SAMPLES = Path(__file__).parents[1] / "released" / "format-1"
PROBLEMS = ("sdlq-unsafe.toml", "leo-message.cdm", "element-set.toml", "recircularization.toml")


@contextmanager
def flint_setting(name, value):
    before = getattr(ctx, name)
    setattr(ctx, name, value)
    try:
        yield
        assert getattr(ctx, name) == value
    finally:
        setattr(ctx, name, before)


@contextmanager
def processor_bits(bits):
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        pytest.skip("this sets the control word of an x86 processor through the C library")
    c_library, before, after = ctypes.CDLL(None), (ctypes.c_uint32 * 8)(), (ctypes.c_uint32 * 8)()
    c_library.fegetenv(before)
    c_library.fesetenv((ctypes.c_uint32 * 8)(*before[:7], before[7] | bits))  # MXCSR is last.
    try:
        yield
        c_library.fegetenv(after)
        assert after[7] & bits == bits
    finally:
        c_library.fesetenv(before)


SETTINGS = {
    "short series": lambda: flint_setting("cap", 2),
    "few bits": lambda: flint_setting("prec", 2),
    "threads": lambda: flint_setting("threads", 2),
    "plain printing": lambda: flint_setting("pretty", False),
    "round down": lambda: processor_bits(0x2000),
    "round up": lambda: processor_bits(0x4000),
    "flush to zero": lambda: processor_bits(0x8040),
    "strict decimals": lambda: decimal.localcontext(prec=2, traps=[decimal.Inexact]),
    "strict NumPy": lambda: np.errstate(all="raise"),
}


def everything():
    results = [prove(load(SAMPLES / name)) for name in PROBLEMS]
    results.append(audit(SAMPLES / "ramp-fast.pha", SAMPLES / "ramp2.toml"))
    reports = [check(path) for path in sorted(SAMPLES.glob("[s-t]*.cert.json"))]
    return [x.certificate for x in results], [(x.verdict, x.lines) for x in reports]


@pytest.fixture(scope="module")
def undisturbed():
    return everything()


@pytest.mark.parametrize("name", SETTINGS)
def test_a_setting_changes_no_certificate_and_is_given_back(name, undisturbed):
    with SETTINGS[name]():
        disturbed = everything()
    assert disturbed == undisturbed


def test_only_a_safe_result_and_a_valid_check_are_true():
    problem = load(SAMPLES / "fm2012-figure3.toml")
    safe, unsafe = prove(problem), prove(replace(problem, farther_than="9000 km"))
    unknown = prove(load(SAMPLES / "arch-spre20.toml"), timeout=1e-9)
    assert [x.verdict for x in (safe, unsafe, unknown)] == ["safe", "unsafe", "unknown"]
    assert [bool(x) for x in (safe, unsafe, unknown)] == [True, False, False]
    assert check(safe) and check(unsafe)
    assert not check(unsafe, problem)
    assert not check(safe.certificate | {"verdict": "unsafe"})


@pytest.mark.parametrize(
    "duration",
    [np.timedelta64(5, "m"), np.timedelta64(300 * 10**9, "ns"), np.timedelta64(30, "10s")],
)
def test_a_timedelta64_is_a_time_or_is_refused(duration):
    problem = load(SAMPLES / "fm2012-figure3.toml")
    assert replace(problem, during=(0, duration)) == replace(problem, during="0 .. 300 s")
    for misuse in (
        lambda: replace(problem, farther_than=duration),
        lambda: Interval(duration),
        lambda: Interval(np.array([duration])),
        lambda: propagate((7000, 0, 0), (0, 7.6, 0), 1, mu=duration),
    ):
        with pytest.raises(InputError, match="timedelta64|wrong unit"):
            misuse()


@pytest.mark.parametrize("duration", [np.timedelta64(1, "M"), np.timedelta64("NaT", "s")])
def test_a_timedelta64_of_no_fixed_length_is_refused(duration):
    with pytest.raises(InputError, match="no fixed number of seconds"):
        replace(load(SAMPLES / "fm2012-figure3.toml"), during=duration)
