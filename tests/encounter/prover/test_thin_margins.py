"""Claims with wide inputs or a thin margin are decided, and by small covers."""

import math
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from encounter.oblate_executions import compared
from encounter.random_executions import simulated_range

from interval_orbits import Burn, Conjunction, Rendezvous, Satellite, load, prove
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.checker.encounter.verdict import read_claim
from interval_orbits.encounter.flight.planned_burns import flights
from interval_orbits.encounter.prover.float_hints import Simulation
from interval_orbits.encounter.prover.float_hunt import Hunt
from interval_orbits.encounter.prover.sometime import windows
from interval_orbits.encounter.statement import to_statement

FILES = Path(__file__).parent / "thin_margins"


def proved(problem, verdict, most_steps):
    problem = load(FILES / f"{problem}.toml") if isinstance(problem, str) else problem
    result = prove(problem, timeout=60)
    assert result.verdict == verdict
    assert len(result.certificate["proof"]["cover"] or ()) <= most_steps
    return problem, result


def test_an_intercept_at_one_end_of_a_wide_range_is_found():
    _, result = proved("missed-intercept", "unsafe", 0)
    assert result.distance_km[1] < 1
    assert float(result.details["witness"]["time"]) == pytest.approx(4700, abs=100)
    compared(result, runs=0)


def test_a_force_near_the_apogee_is_not_bounded_as_at_the_perigee():
    _, result = proved("gto-apogee-force", "safe", 200)
    assert compared(result, runs=1) - result.distance_km[0] < 0.02


def test_radii_that_keep_apart_are_seen_through_burns_at_any_phase():
    problem, result = proved("any-phase-two-burns", "safe", 600)
    assert 195 < result.distance_km[0] <= simulated_range(problem, problem.window, 0)[0]


def test_nested_orbits_with_a_wide_phase_are_parted_by_their_radii():
    burn = Burn(time=(18000, 21000), delta_v=(-1.5e-4, -2e-5, 4e-5), frame="rtn")
    one = Satellite("one", a=26600, e=0.002, nu=(1.3, 1.5), burns=[burn])
    two = Satellite("two", a=26735, e=0.002, nu=1.4)
    problem, result = proved(Conjunction((one, two), 130, (0, 60000)), "safe", 1500)
    assert "radii" in {step[0] for step in result.certificate["proof"]["cover"]}
    assert result.distance_km[0] <= simulated_range(problem, problem.window, 0)[0]


@pytest.mark.parametrize(("work", "least_width"), [(0, 0), (windows.WIDENING_WORK, 1000)])
def test_a_window_is_proved_however_little_work_is_left_to_widen_it(monkeypatch, work, least_width):
    monkeypatch.setattr(windows, "WIDENING_WORK", work)
    problem, result = proved("sometime-burn-window", "safe", 1000)
    start, end = result.details["window_s"]
    assert start >= 3600 and end <= 7200 and end - start > least_width
    window = Quantity(Fraction(start), Fraction(end), "s")
    assert simulated_range(problem, window, 0)[1] <= result.distance_km[1] <= 80


@pytest.mark.parametrize(
    "window",
    [
        "0.10000000000000000001",
        "0.1",
        "-0.29999999999999999999",
        "0.10000000000000000001 .. 0.10000000000000000002",
        "0.10000000000000000001 .. 0.29999999999999999999",
    ],
)
def test_the_window_in_json_is_never_outside_the_one_proved(window):
    problem = load(FILES / "window-json.toml")
    for claim in ({"sometime": f"{window} s"}, {"sometime": None, "during": f"{window} s"}):
        changed = replace(problem, **claim)
        start, end = (Fraction(str(x)) for x in prove(changed).details["window_s"])
        assert changed.window.lo <= start <= end <= changed.window.hi


def test_a_rendezvous_of_ellipsoids_needs_few_splits_of_their_inputs():
    keys = {
        "position_covariance": np.diag([0.01, 0.04, 0.02]).tolist(),
        "velocity_covariance": np.diag([2e-8, 1e-8, 3e-8]).tolist(),
        "sigma": 3,
    }
    one = Satellite("one", position=(7000, 0, 0), velocity=(0, 7.546, 0), **keys)
    two = Satellite("two", position=(7000, 0.5, 0.2), velocity=(0, 7.546, 0), **keys)
    _, result = proved(Rendezvous((one, two), 100, during=600), "safe", 25)
    lo, hi = result.distance_km
    assert lo - 1e-5 <= compared(result) <= hi < 1.002 * lo


@pytest.mark.parametrize(("side", "expected"), [(1, 100), (-1, 14100)])
def test_the_hunt_finds_the_extreme_of_circles_at_any_phase(side, expected):
    one = Satellite("one", a=(6990, 7000), e=0, nu=(-math.pi, math.pi))
    problem = Conjunction((one, Satellite("two", a=7100, e=0, i=1, nu=1)), 1, (0, 6000))
    simulation = Simulation(flights(problem), read_claim(to_statement(problem)))
    score, point = Hunt(simulation, side).worst(96)
    assert side * score == pytest.approx(expected, rel=0.01)
    assert all(0 <= share <= 1 for share in point)


@pytest.mark.parametrize(("within", "verdict"), [(11.58, "unsafe"), (12.05, "safe")])
def test_sometime_is_decided_where_the_bound_on_a_force_covers_the_margin(within, verdict):
    """In simulated executions, the greatest distance is 11.82 km at the best instant."""
    angles = {"i": 0.527765, "raan": (2.903788, 2.904413), "argp": 2.679692}
    force = {"unmodelled_acceleration": "4.53e-6 m/s^2"}
    one = Satellite("one", a=(7354.5, 7354.7), e=0, nu=(0.996931, 0.997237), **angles, **force)
    angles = {"i": (0.52709, 0.527316), "raan": 2.902549, "argp": -2.493424}
    two = Satellite("two", a=(7358.15, 7358.493), e=(0.00118, 0.001247), nu=-0.106811, **angles)
    result = prove(Rendezvous((one, two), within, sometime=(1936, 5654)), timeout=60)
    assert result.verdict == verdict


def test_altitudes_that_keep_apart_refute_a_meeting_in_a_long_window():
    low = Satellite("low", a="7000 km", e=0.001, nu="0 deg")
    high = Satellite("high", a="7500 km", e=0.001, nu="40 deg")
    problem = Rendezvous([low, high], within="10 km", sometime="0 .. 300 day")
    _, result = proved(problem, "unsafe", 50)
    assert len(result.certificate["proof"]["escapes"]) == 1
