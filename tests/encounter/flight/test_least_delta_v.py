"""The least delta-v against dense sampling with universal variables, in plain floats."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from encounter import random_executions as flights
from support.made_once import example

import interval_orbits as io
from interval_orbits.encounter.flight.planned_burns import nominal_flights
from interval_orbits.encounter.flight.transfer_cost import Chase, cost_bounds

MU = 398600.4418


def pair(target, chaser=None, burns=()):
    burn = io.Burn(time="0 s", lambert="2000 .. 4000 s")
    chaser = {"a": "7000 km", "e": 0, "nu": "0 deg"} | (chaser or {})
    target = {"a": "7400 km", "e": 0, "nu": "20 deg"} | target
    satellites = (
        io.Satellite(name="target", burns=burns, **target),
        io.Satellite(name="chaser", burns=[burn], **chaser),
    )
    return replace(example("fm2012-table1-row1"), satellites=satellites)


def departures(r1, pole, r2, tof):
    """Bisection on the universal variable z."""
    a, b = np.linalg.norm(r1), np.linalg.norm(r2, axis=-1)
    halfway = np.linalg.norm(r1 / a + r2 / b[:, None], axis=-1)
    k = np.sign(np.cross(r1, r2) @ pole) * np.sqrt(a * b / 2) * halfway
    lo, hi = np.full(len(tof), -400.0), np.full(len(tof), 4 * np.pi**2)
    for _ in range(60):
        z = (lo + hi) / 2
        root = np.sqrt(z + 0j)
        c, s = (2 * np.sin(root / 2) ** 2 / z).real, ((root - np.sin(root)) / root**3).real
        y = np.maximum(a + b + k * (z * s - 1) / np.sqrt(c), 1e-30)
        early = (y / c) ** 1.5 * s + k * np.sqrt(y) < np.sqrt(MU) * tof
        lo, hi = np.where(early, z, lo), np.where(early, hi, z)
    return (r2 - (1 - y / a)[:, None] * r1) / (k * np.sqrt(y / MU))[:, None]


def sampled(problem, tof):
    target, chaser = problem.satellites
    r, v, periapsis = flights.start(chaser, MU)
    pole, burn = np.cross(r, v), chaser.burns[0]
    when = 0.0
    if burn.nu is not None:
        from scipy.optimize import brentq

        def past(t):
            there = flights.propagate(r, v, t, MU)[0]
            sine = np.cross(periapsis, there) @ pole / np.linalg.norm(pole)
            return np.sin(np.arctan2(sine, periapsis @ there) - flights.value(burn.nu))

        when = brentq(past, 0, 2000)
    r, v = flights.propagate(r, v, when, MU)
    state = flights.start(target, MU)[:2]
    there = flights.propagate(*state, when + tof, MU)[0]
    for kick in target.burns:
        time = flights.value(kick.time)
        place, speed = flights.propagate(*state, time, MU)
        speed = speed + [flights.value(x) for x in kick.delta_v]
        later = flights.propagate(place, speed, when + tof - time, MU)[0]
        there = np.where((when + tof > time)[:, None], later, there)
    return np.linalg.norm(departures(r, pole, there, tof) - v, axis=-1)


KICK = io.Burn(time="1500 s", delta_v=("0.1 km/s", "-0.05 km/s", "0.08 km/s"))
TILTED = {"i": "51.6 deg", "raan": "30 deg"}
CASES = {
    **{f"row {n}": (example(f"fm2012-table1-row{n}"), 100, 20000) for n in (1, 2, 3, 4)},
    "two burns": (example("two-burn-rendezvous"), 100, 20000),
    "coplanar, inclined": (pair(TILTED | {"nu": "7 deg"}, TILTED), 100, 20000),
    "across 180 deg, skew": (pair({"i": "5 deg", "raan": "40 deg"}), 2500, 3100),
    "burn at the node": (pair(TILTED | {"i": "58 deg", "nu": "7 deg"}, TILTED), 100, 9000),
    "burn near the node": (pair({"i": "6 deg", "raan": "0.1 deg", "nu": "7 deg"}), 100, 9000),
    "phasing on a circle": (pair({"a": "7000 km"}), 100, 12000),
    "phasing on an ellipse": (pair({"a": "9000 km", "e": 0.2}, {"a": "9000 km", "e": 0.2}), 9, 2e4),
    "across 360 deg": (pair({}), 5800, 6200),
    "hyperbolic": (pair({"nu": "100 deg"}), 100, 600),
    "target burns": (pair({}, burns=[KICK]), 100, 12000),
    "eccentric": (pair({"a": "26000 km", "e": 0.7, "i": "20 deg", "raan": "9 deg"}), 100, 1e5),
}


@pytest.mark.parametrize("name", CASES)
def test_no_sample_is_cheaper_and_the_time_attains_the_bound(name):
    problem, lo, hi = CASES[name]
    plan = io.least_delta_v(problem, (lo, hi))
    best = float(plan.time_of_flight)
    times = np.append(np.linspace(lo, hi, 4001), np.clip(best + np.linspace(-9, 9, 300), lo, hi))
    assert lo <= best <= hi
    assert plan.delta_v.width <= 1e-6
    assert sampled(problem, times).min() >= plan.delta_v.lo - 1e-8
    if "phasing" not in name:  # At 360 deg the universal variable loses its digits.
        assert sampled(problem, np.array([best]))[0] == pytest.approx(plan.delta_v.hi, abs=1e-7)

    target, chaser = problem.satellites
    pasted = replace(chaser, burns=[replace(chaser.burns[0], lambert=plan.time_of_flight)])
    if name != "hyperbolic":
        values = nominal_flights(replace(problem, satellites=(target, pasted)))[1].values
        size = np.linalg.norm([float(values[f"burn1.delta_v.{axis}"]) for axis in "xyz"])
        assert size == pytest.approx(plan.delta_v.hi, abs=1e-12)


@pytest.mark.parametrize("name", [name for name in CASES if name[:3] not in ("row", "two", "tar")])
def test_every_floor_holds_and_not_only_the_lowest(name):
    problem, lo, hi = CASES[name]
    target, chaser = (flight.legs[0] for flight in nominal_flights(pair_without_burns(problem)))
    chase = Chase.of(*chaser.orbit.state(chaser.orbit.angle), chaser.start, target)
    times = np.linspace(lo, hi, 2001)
    costs = sampled(problem, times)
    for step in (2, 20, 250):
        ranges = io.Interval(times[:-1:step], times[step::step])
        floors = np.minimum(*(cost_bounds(chase, ranges, sign)[0] for sign in (1, -1)))
        assert (floors <= costs[:-1].reshape(-1, step).min(axis=1) * (1 + 1e-6)).all()
        if step == 2:
            assert np.median(floors / costs[:-1:2]) > 0.9


def pair_without_burns(problem):
    return replace(problem, satellites=[replace(one, burns=()) for one in problem.satellites])


def test_a_hohmann_transfer_at_exactly_180_degrees():
    tof = np.pi * np.sqrt(7200**3 / MU)
    lead = float(np.pi - tof * np.sqrt(MU / 7400**3))
    plan = io.least_delta_v(pair({"nu": lead}), tolerance=1e-9)
    assert plan.delta_v.contains(np.sqrt(MU / 7000) * (np.sqrt(7400 / 7200) - 1) + 1e-14)
    assert plan.delta_v.width <= 1e-9
    assert float(plan.time_of_flight) == pytest.approx(tof, abs=1)
    assert (plan.satellite, plan.burn, plan.warnings) == (2, 1, ())


def test_warnings():
    escape, earth = io.least_delta_v(pair({"nu": "100 deg"}), "100 .. 600 s").warnings
    assert "not elliptic" in escape
    assert "inside the Earth" in earth


def test_a_single_time():
    plan = io.least_delta_v(pair({}), "2500.5 s", satellite="chaser")
    assert plan.time_of_flight == Fraction("2500.5")
    assert plan.delta_v.mid == pytest.approx(sampled(pair({}), np.array([2500.5]))[0], abs=1e-9)


def test_a_target_that_reacts_to_the_burn_is_refused():
    problem = pair({}, burns=[io.Burn(time="3000 s", match_velocity=True)])
    assert io.least_delta_v(problem, "2000 .. 2900 s").delta_v.width <= 1e-6
    with pytest.raises(io.InputError, match="planned on each other"):
        io.least_delta_v(problem)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "give a range"),
        ({"time_of_flight": "0 .. 10 s"}, "positive"),
        ({"time_of_flight": "1 .. 1e30 s"}, "past the limits"),
        ({"satellite": 1}, "choose from satellite 2"),
        ({"satellite": 3}, "1, 2 or a name"),
        ({"satellite": "chasre"}, 'did you mean "chaser"'),
        ({"burn": 2}, "names no lambert burn"),
        ({"tolerance": "1 m"}, "speed"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(io.InputError, match=message):
        io.least_delta_v(example("two-burn-rendezvous"), **options)
