"""The simulator that judges the proofs is itself held against closed forms."""

from functools import cache

import numpy as np
import pytest
from proximity.planned_flights import Pilot, Plan
from proximity.random_executions import Executions, random_errors
from proximity.sample_problems import problem_of
from proximity.simulator import Chaser, Errors
from proximity.steering import greatest, least, least_margins
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from interval_orbits.api.load import parse_problem
from interval_orbits.proximity.statement import to_statement

KICKED = """
kind = "proximity"
dynamics = "cwh"
mean_motion = "0.001 rad/s"
mass = "9 .. 11 kg"
horizon = "6000 s"
units = { length = "m", time = "s" }
disturbance = "1e-6 m/s^2"
navigation_error = { position = "0.5 m" }
[initial]
mode = "before"
x = "0 m"
y = "0 m"
z = "0 m"
vx = "0 m/s"
vy = "0 m/s"
vz = "0 +- 0.001 m/s"
[mode.before]
invariant = ["tau <= 200"]
[mode.after]
[[transition]]
from = "before"
to = "after"
guard = ["t >= 100"]
delta_v = ["0 m/s", "0 m/s", "0.01 .. 0.02 m/s"]
[claim.near]
modes = ["after"]
always = ["z <= 10"]
[claim.far]
modes = ["after"]
eventually = ["z >= 15"]
"""


@cache
def chaser_of(name):
    return Chaser(to_statement(problem_of(name)))


def test_a_day_of_drift_is_two_body_motion():
    chaser = chaser_of("station-approach")
    start, day, n = np.array([-2000, 500, 300, 0.5, 0.2, -0.4]), 86400, chaser.n
    target, spin = np.array([chaser.radius, 0, 0]), np.array([0, 0, n])
    r = target + start[:3]

    def gravity(_, s):
        return np.r_[s[3:], -(n**2) * s[:3] * (chaser.radius / np.linalg.norm(s[:3])) ** 3]

    inertial = np.r_[r, start[3:] + np.cross(spin, r)]
    end = solve_ivp(gravity, (0, day), inertial, "DOP853", rtol=1e-13, atol=1e-9).y[:3, -1]
    expected = Rotation.from_rotvec(-day * spin).apply(end) - target
    assert np.linalg.norm(expected) > 500e3
    flown = chaser.fly("drifting", [*start, 0, 0], day)(day)
    assert flown[:3] == pytest.approx(expected, abs=0.01)


def test_fixed_steps_agree_with_adaptive_ones_under_saturation_and_errors():
    chaser = chaser_of("docking-saturated")
    drawn = random_errors(chaser, np.random.default_rng(0), 6)
    best = least_margins(chaser, chaser.problem["claims"]["speed"], starts=1)[0].plan
    (stretch,) = Pilot(chaser).fly(Plan(3 * best.start, 12.5, best.switches, drawn)).stretches
    assert abs(stretch.names(chaser)["Fy"]).max() == 1
    changes = np.flatnonzero(np.diff(stretch.errors, axis=0, prepend=0).any(axis=1))
    errors = Errors(stretch.states[changes, -3], stretch.errors[changes])
    path = chaser.fly("closing", stretch.states[0], 3000, 12.5, errors)
    for state in stretch.states[::1000]:
        assert path(state[-3]) == pytest.approx(state, rel=1e-3, abs=1e-4)


def test_steering_finds_the_resonant_disturbance():
    chaser = Chaser(to_statement(parse_problem(KICKED.replace("0.01 .. 0.02", "0"))))
    end = 1500 * np.pi  # The start gives 1 m, and each quarter of an orbit 1 m more.
    found = greatest(chaser, ["name", "z"], ["after"], during=(end - 6, end + 6))
    assert found.value == pytest.approx(1 + 3, rel=0.005)
    assert greatest(chaser, ["name", "tau"], ["after"]).value == pytest.approx(5900, abs=12)


def test_steering_reaches_the_known_extremes():
    docking, station = chaser_of("docking-saturated"), chaser_of("station-approach")
    (speed,) = least_margins(docking, docking.problem["claims"]["speed"], starts=2, climbs=1)
    assert speed.value == pytest.approx(0.0616, abs=1e-4)
    closest = least(station, ["name", "rho"], ["drifting"], starts=3, climbs=1)
    assert closest.value == pytest.approx(237.7, abs=0.05)


def test_random_executions_draw_the_mass_and_the_impulse():
    flown, rng = Executions(parse_problem(KICKED)), np.random.default_rng(0)
    runs = [flown.execution(rng) for _ in range(8)]
    assert all(100 - 1e-6 <= run[1].times[0] <= 200 + 1e-6 for run in runs)
    used = [run[1].fuel[-1] for run in runs]
    assert 0.09 - 1e-9 <= min(used) < 0.12 and 0.17 < max(used) <= 0.22 + 1e-9
