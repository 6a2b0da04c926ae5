"""Free flight in closed form holds numerical two-body flight, and little else."""

import itertools

import numpy as np
import pytest
from checker.proximity.enclosures import assert_held, at, first, holds, in_sweep
from checker.proximity.stating import claim, mode, stated, statement
from flint import arb, ctx, fmpq
from proximity.equations_of_motion import rates
from proximity.simulator import Chaser, Errors
from scipy.integrate import solve_ivp

from interval_orbits.checker.core.affine import ball
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.proximity.bundles import fixed_loops
from interval_orbits.checker.proximity.motion import relative_orbit
from interval_orbits.checker.proximity.motion.coast import GROUPS, Coast
from interval_orbits.checker.proximity.statement import read_plant
from interval_orbits.checker.proximity.witness import start_at

pytestmark = pytest.mark.usefixtures("checker_precision")


def classical(state):
    """The checker's elements by way of a, e, i and the three classical angles."""
    d = len(state) // 2
    r, v = np.zeros((2, 3))
    r[:d], v[:d] = state[:d], state[d:]
    r[0] += 1
    v += np.cross([0, 0, 1], r)
    h = np.cross(r, v)
    apse = np.cross(v, h) - r / np.linalg.norm(r)
    a, e = 1 / (2 / np.linalg.norm(r) - v @ v), np.linalg.norm(apse)
    tilt, node = np.arctan2(np.hypot(*h[:2]), h[2]), np.arctan2(h[0], -h[1])

    def angle(start, end):
        return np.arctan2(np.cross(start, end) @ h / np.linalg.norm(h), start @ end)

    eccentric = 2 * np.arctan(np.sqrt((1 - e) / (1 + e)) * np.tan(angle(apse, r) / 2))
    mean = eccentric - e * np.sin(eccentric)
    longitude = node + angle(np.array([np.cos(node), np.sin(node), 0]), apse) + mean
    lead = (longitude + np.pi) % (2 * np.pi) - np.pi
    g = np.tan(tilt / 2) * np.exp(1j * (node - lead))
    return np.array([a**-1.5 - 1, lead, e * np.cos(mean), -e * np.sin(mean), g.real, g.imag])[
        : 2 * d
    ]


@pytest.mark.parametrize("axes, size", list(itertools.product((2, 3), (0.001, 0.03, 0.07))))
def test_elements_are_keplers_and_lead_back_to_the_state(axes, size):
    for state in np.random.default_rng(axes).uniform(-size, size, (12, 2 * axes)):
        truth = classical(state)
        elements = relative_orbit.to_elements([arb(x) for x in state])
        assert [float(x) for x in elements] == pytest.approx(truth, abs=1e-12)
        assert max(x.rad() for x in elements) < 1e-15
        room = 6 * np.hypot(*truth[2:4]) ** 3 + 1e-15
        for found, x in zip(relative_orbit.to_state(elements), state, strict=True):
            assert found.contains(x) and found.rad() < room


@pytest.mark.parametrize("axes", [2, 3])
def test_the_linear_elements_are_the_first_order(axes):
    state = np.random.default_rng(0).uniform(-1e-6, 1e-6, 2 * axes)
    linear = relative_orbit.to_linear_elements(list(state))
    assert linear == pytest.approx(classical(state), abs=1e-10)
    assert relative_orbit.to_linear_state(linear) == pytest.approx(state, abs=1e-18)


def drifting(start, dynamics="nonlinear", push=None, horizon="86400"):
    problem = statement({"on": mode()}, [], claim("never", "on", "t < 0"), horizon, **start)
    disturbance = {"disturbance": stated(push, "km/s^2")} if push else {}
    return problem | {"dynamics": dynamics} | disturbance


def corners(chaser):
    """Two opposite corners of the initial box, each with the values of its symbols."""
    lo, hi = chaser.box.T
    for sign in (1, -1):
        symbols = sign * (-1.0) ** np.arange(np.count_nonzero(hi > lo))
        start = lo.copy()
        start[hi > lo] += (hi - lo)[hi > lo] * (1 + symbols) / 2
        yield symbols.tolist(), [*start, 0, 0]


# The start, and the most in km that the radius of a position may be after a day.
DRIFTS = {
    "near": ({"x": "-1.01 -0.99", "y": "4 6"}, 0.06),
    "far behind": ({"x": "-18 -17.9", "y": "-501 -499"}, 0.3),
    "eccentric": ({"x": "-350 -349.9", "vx": "0.01", "vy": "0.765"}, 0.1),
    "inclined": ({"y": "200 201", "z": "250 251", "vz": "0.25", "vx": "0 0.001"}, 0.05),
    "both": ({"x": "-300 -299.9", "y": "-400", "z": "-200 -199", "vy": "0.6", "vz": "0.3"}, 0.1),
}


@pytest.mark.parametrize("dynamics", ["nonlinear", "cwh"])
@pytest.mark.parametrize("name", DRIFTS)
def test_a_day_of_drift_is_enclosed_tightly(name, dynamics):
    start, most = DRIFTS[name]
    problem = drifting(start, dynamics)
    chaser, bundle, now = Chaser(problem), first(problem).coasting(), 0
    paths = [(symbols, chaser.fly("on", x, 86400)) for symbols, x in corners(chaser)]
    for h in (60, 700, 2500, 3000, 80080, 60):
        step, bundle = bundle.flow(str(h))
        for symbols, path in paths:
            assert_held(step.end.forms(), dict(enumerate(symbols)), path(now + h), 1e-6)
            for tau in (-1, -0.6, 0, 0.3, 1):
                truth = path(now + h * (1 + tau) / 2)
                assert_held(step.swept, in_sweep(step, symbols, tau), truth, 1e-6)
        now += h
    most = most if dynamics == "nonlinear" else 1e-9
    assert max(x.centre.rad() for x in step.end.forms()[: chaser.d]) < most
    # The last step turns by 0.065 rad, so an arc leaves its chord by a 2000th of its radius.
    extent = np.ptp(paths[0][1](np.linspace(80000, 86400, 30))[: chaser.d], axis=1).max()
    assert max(x.centre.rad() for x in step.swept[: chaser.d]) < 2 * most + extent / 1000


OFF_CENTRE = {"x": "-30", "y": "20", "z": "40", "vy": "0.04", "vz": "0.02"}
PUSHES = [(0, 1, 0), (0.6, 0, 0.8), (0, -0.8, 0.6)]


def pushed(problem, direction):
    """A witness's coast under a steady push of the greatest size, and the same in simulation."""
    chaser, plant = Chaser(problem), read_plant(problem)
    push = [str(fmpq(round(10 * x), 10) * plant.disturbance) for x in direction]
    execution = start_at(plant, fixed_loops(plant, {}), [str(lo) for lo, _ in plant.initial])
    bundle = execution.after(["errors", push, ["0"] * 6]).after(["coast"]).bundle
    errors = Errors([0], [np.r_[np.multiply(direction, chaser.most_disturbance), np.zeros(6)]])
    return bundle, chaser.fly("on", [*chaser.box[:, 0], 0, 0], chaser.horizon, None, errors)


@pytest.mark.parametrize("dynamics", ["nonlinear", "cwh"])
@pytest.mark.parametrize("direction", PUSHES, ids=str)
def test_a_steady_push_needs_the_rest_and_no_more(direction, dynamics, monkeypatch):
    start, path = pushed(drifting(OFF_CENTRE, dynamics, "0.0000001", "8000"), direction)
    bundle = start
    for now in (0, 4000):
        step, bundle = bundle.flow("4000")
        assert_held(step.end.forms(), {}, path(now + 4000), 1e-7)
        for tau in (-1, -0.5, 0, 0.5, 1):
            assert_held(step.swept, in_sweep(step, [], tau), path(now + 2000 * (1 + tau)), 1e-7)
    # A push along y has moved it by about 10 km.
    assert ball(step.end.forms()[1]).rad() < (4 if dynamics == "nonlinear" else 1e-6)
    monkeypatch.setattr(Coast, "_beyond_linear", lambda *_: [arb(0)] * 6)
    assert holds(start.flow("8000")[0].end.forms(), {}, path(8000), 1e-7) == (dynamics == "cwh")


@pytest.mark.parametrize("dynamics", ["nonlinear", "cwh"])
def test_a_cover_holds_pushes_that_keep_time_with_the_orbit(dynamics):
    problem = drifting(OFF_CENTRE, dynamics, "0.0000005", "8000")
    chaser, (step, _) = Chaser(problem), first(problem).coasting().flow("8000")
    times, ends = np.arange(0, 8000, 400), []
    left = chaser.n * (7800 - times)  # The kernels of y and z are those of the linear equations.
    for kernel in (
        [2 * np.cos(left) - 2, 4 * np.sin(left) - 3 * left, 0 * left],
        [0 * left, 0 * left, np.sin(left)],
    ):
        unit = np.transpose(kernel / np.linalg.norm(kernel, axis=0))
        for push in (unit * 5e-7, unit * -5e-7):
            errors = Errors(times, np.c_[push, np.zeros((len(times), 6))])
            path = chaser.fly("on", [*chaser.box[:, 0], 0, 0], 8000, None, errors)
            assert_held(step.end.forms(), {}, path(8000), 1e-7)
            assert_held(step.swept, in_sweep(step, [], 0.5), path(6000), 1e-7)
            ends.append(path(8000))
    for axis in (1, 2):
        reach = np.ptp(ends, axis=0)[axis] / 2
        assert at(step.end.forms()[axis], {}).rad() < (1.05 if dynamics == "cwh" else 1.6) * reach


def rests(chaser, start, steer, in_hill_axes):
    """By how much each element differs from free flight and the linear effect of the push."""
    loop, units = chaser.loop("on"), np.repeat([1, chaser.n], 3) * chaser.radius

    def slope(t, s):
        own, push = s[:8].copy(), chaser.most_disturbance * np.array(steer(chaser.n * t))
        in_hill = push.copy()
        if not in_hill_axes:
            turned = complex(*push[:2]) * np.exp(1j * classical(own[:6] / units)[1])
            in_hill[:2] = turned.real, turned.imag
        linear = chaser.free @ s[8:] + np.r_[0, 0, 0, push]
        return np.r_[rates(own, np.r_[in_hill, np.zeros(6)], loop, np.empty(8)), linear]

    span, begin = (0, chaser.horizon), np.r_[start, np.zeros(6)]
    end = solve_ivp(slope, span, begin, "DOP853", rtol=1e-8, atol=1e-10).y[:, -1]
    free = chaser.fly("on", start, chaser.horizon)(chaser.horizon)
    linear = relative_orbit.to_linear_elements(list(end[8:] / units))
    return classical(end[:6] / units) - classical(free[:6] / units) - linear


@pytest.mark.parametrize("in_hill_axes", [False, True])
def test_each_rest_bounds_its_element_and_is_needed(in_hill_axes):
    problem = drifting(OFF_CENTRE | {"y": "300", "x": "-60"}, push="0.0000002", horizon="12000")
    chaser, coast = Chaser(problem), first(problem).coasting().flow("12000")[1].coast
    bounds = np.array([float(x.rad()) for x in coast._beyond_linear(in_hill_axes)])
    steered = [lambda a: (np.cos(a), np.sin(a), 0), lambda a: (0, np.sin(a), np.cos(a))]
    steered += [lambda _, push=push: push for push in PUSHES]
    shares = [rests(chaser, [*chaser.box[:, 0], 0, 0], x, in_hill_axes) / bounds for x in steered]
    for places, _ in GROUPS:
        assert 0.01 < np.linalg.norm(np.array(shares)[:, places], axis=1).max() <= 1


def test_a_derivative_that_the_series_drop_is_refused(monkeypatch):
    monkeypatch.setattr(ctx, "cap", 1)
    with pytest.raises(Invalid, match="cut short"):
        first(drifting({}, push="0.0000001")).coasting().flow("100")
