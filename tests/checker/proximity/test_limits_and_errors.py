"""Lengths, limits, masses and errors hold what NumPy and SciPy find, and little else."""

import itertools

import numpy as np
import pytest
from checker.proximity.enclosures import assert_held, at, first, in_sweep
from checker.proximity.stating import claim, mode, stated, statement
from flint import arb, arb_mat, fmpq
from proximity.simulator import Chaser, Errors
from scipy.integrate import cumulative_trapezoid
from scipy.linalg import expm

from interval_orbits.checker.core.affine import Affine, ball
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.proximity.gains.clipping import beyond_line, clipped
from interval_orbits.checker.proximity.lengths import length
from interval_orbits.checker.proximity.motion import response
from interval_orbits.checker.proximity.motion.exponential import exponentials

pytestmark = pytest.mark.usefixtures("checker_precision")


def form(centre, slopes, radius=0):
    return Affine(arb(centre, radius), arb_mat([list(slopes)]))


@pytest.mark.parametrize("axes", [2, 3])
@pytest.mark.parametrize("distance", [0, 0.3, 1, 3, 100])
def test_a_length_is_enclosed_near_and_far(axes, distance):
    rng = np.random.default_rng(axes)
    for radius in (0, 0, 0, 0.1):
        centre, slopes = rng.normal(size=axes) * distance, rng.uniform(-1, 1, (axes, 2))
        found = length([form(x, row, radius) for x, row in zip(centre, slopes, strict=True)])
        nearest = np.linalg.lstsq(slopes, -centre, rcond=None)[0].clip(-1, 1)
        for s in [nearest, *itertools.product((-1, -0.3, 0, 1), repeat=2)]:
            vector = centre + slopes @ s + radius * rng.choice((-1, 1), axes)
            assert_held([found], dict(enumerate(s)), [np.linalg.norm(vector)])
        reach = abs(slopes).sum(axis=1) + radius
        assert ball(found).upper() < 1.06 * np.linalg.norm(abs(centre) + reach)
        if distance == 100 and radius == 0:  # Only the bend across the heading is lost.
            assert found.centre.rad() < reach @ reach / np.linalg.norm(centre)


def test_the_length_of_an_undefined_vector_is_undefined():
    assert not ball(length([form(1, [0]), form(1, [0]) * arb.nan()])).is_finite()


@pytest.mark.parametrize("centre", [-9, -2, -0.5, 0, 1, 2, 3.5])
@pytest.mark.parametrize("half", [0, 0.25, 1.5, 12])
def test_clipping_loses_only_the_gap_to_its_chord(centre, half):
    command = form(centre, [half])
    s = np.r_[np.linspace(-1, 1, 9), ((np.array([-2, 2]) - centre) / (half or 1)).clip(-1, 1)]
    u = centre + half * s
    force, found = u.clip(-2, 2), clipped(command, arb(2))
    assert ball(found).rad() < np.ptp(force) / 2 + 1e-6
    gap = force - np.interp(s, [-1, 1], force[[0, 8]])
    for slope in (0.0, 1.0, 0.3, -2.0):
        beyond = beyond_line(command, arb(2), slope)
        for one, f, rest in zip(s, force, force - slope * u, strict=True):
            assert_held([found, beyond], {0: one}, [f, rest])
        assert beyond.centre.rad() < np.ptp(gap) / 2 + 1e-6


SYSTEMS = {  # The matrix, and the time.
    "swinging": ([[0, 1], [-1, 0]], 20),
    "damped": ([[0, 1], [-1, -0.4]], 30),
    "stiff": ([[0, 1], [-5, -50]], 8),
    "growing": ([[0, 1], [0.5, 0]], 6),
    "free": ([[0, 1], [0, 0]], 10),
}
INPUTS, OUTPUTS = np.array([[0.3, 0, 1, 0], [-0.5, 0.2, 0, 2]]), np.array([[1, 0], [0, 1], [2, -3]])


def response_of(a, horizon, inputs=INPUTS):
    matrices = tuple(arb_mat(np.array(x).tolist()) for x in (a, inputs, OUTPUTS))
    return response.Response(matrices, 2, exponentials(matrices[0], 26), fmpq(horizon))


@pytest.mark.parametrize("name", SYSTEMS)
def test_the_response_is_just_above_the_integral_of_its_kernel(name):
    a, horizon = SYSTEMS[name]
    found, count = response_of(a, horizon), 20_000
    step, kernels = expm(np.array(a) * horizon / count), [INPUTS]
    for _ in range(count):
        kernels.append(step @ kernels[-1])
    rows = OUTPUTS @ np.array(kernels)
    norms = abs(rows[..., :2]).sum(axis=2) + np.linalg.norm(rows[..., 2:], axis=2)
    truth = cumulative_trapezoid(norms, dx=horizon / count, axis=0, initial=0)
    for k in (10_000, 700, 3333, count):
        bounds = np.array([float(x.rad()) for x in found.until(fmpq(k * horizon, count))])
        assert all(truth[k] * (1 - 1e-4) <= bounds) and all(bounds < 1.06 * truth[k])


def test_a_response_gives_up_after_too_many_panels(monkeypatch):
    monkeypatch.setattr(response, "MOST_PANELS", 50)
    with pytest.raises(Invalid, match="act for too long"):
        response_of(*SYSTEMS["swinging"]).until(fmpq(20))


def test_an_undefined_response_is_refused():
    with pytest.raises(Invalid, match="unbounded"):
        response_of(*SYSTEMS["free"], INPUTS * np.nan).until(fmpq(1))


def controlled(axes, stiffness="-2", damping="-3", limit=None, **start):
    """Toward x = 1, from about x = 4."""
    rows = [["0"] * 2 * axes for _ in range(axes)]
    for k, row in enumerate(rows):
        row[k], row[axes + k] = stiffness, damping
    control = {"gain": rows, "setpoint": ["1", "0", "-0.2"][:axes]}
    control |= {"force_limit": stated(limit, "kg*km/s^2")} if limit else {}
    start = {"x": "3.9 4.1", "y": "-0.3"} | ({"z": "0.2"} if axes == 3 else {}) | start
    return statement({"on": mode(**control)}, [], claim("never", "on", "t < 0"), "4", **start)


MASS = {"mass": stated("1.8 2.2", "kg")}
ERRORS = {
    "disturbance": stated("0.05", "km/s^2"),
    "navigation_error": {"position": stated("0.02", "km"), "velocity": stated("0.01", "km/s")},
}
SATURATED, OWN = [[0.0, -1.0], [1.0, 0.0], [1.0, 0.0]], [[1.0, 0.0]] * 3
ODD = [[0.3, -0.4], [1.2, 0.1], [-0.1, 0.0]]
# The limit, further keys, the regime, and the most that x's width at the end may be over the truth.
STEPS = {
    "saturated": ("1", {}, (SATURATED, None, 0.0), 1.001),
    "coming off the limit": ("5", {}, (OWN, None, 0.0), 1.7),
    "a range of masses": (None, MASS, (OWN, None, 0.0), 1.4),
    "about another mass": ("1", MASS, (SATURATED, 2.5, 0.0), 1.05),
    "errors": (None, ERRORS, (OWN, None, 0.0), 1.05),
    "an allowance": ("5", ERRORS | MASS, (OWN, None, 0.1), 1.8),
    "odd slopes": ("5", ERRORS | MASS, (ODD, 1.9, 0.05), 4),
    "far out": ("1", ERRORS | {"dynamics": "nonlinear"}, (SATURATED, None, 0.01), 1.1),
}


def bang_bang(chaser, sign, rng):
    """The errors push along x, or else they change at random among their extremes."""
    d, times = chaser.d, [0] if sign else [0, 0.3, 0.55, 0.8]
    pushes = np.eye(1, d) * sign if sign else rng.normal(size=(4, d))
    signs = -np.full((1, 2 * d), sign) if sign else rng.choice((-1, 1), (4, 2 * d))
    pushes *= chaser.most_disturbance / np.linalg.norm(pushes, axis=1, keepdims=True)
    return Errors(times, np.c_[pushes, signs * chaser.most_navigation_error])


@pytest.mark.parametrize("axes", [2, 3])
@pytest.mark.parametrize("name", STEPS)
def test_steps_hold_the_state_the_force_and_the_fuel(name, axes):
    limit, keys, (lines, *rest), most = STEPS[name]
    problem, rng = controlled(axes, limit=limit) | keys, np.random.default_rng(1)
    chaser, flights = Chaser(problem), []
    for a, b, sign in [(1, 1, 1), (-1, -1, -1), (1, -1, 0), (-1, 1, 0)]:
        errors, start = bang_bang(chaser, sign, rng), chaser.box[:, (1 + a) // 2]
        path = chaser.fly("on", [*start, 0, 0], 1, chaser.masses[(1 + b) // 2], errors)
        flights.append(([a, b][: 1 + ("mass" in keys)], errors, path))
    bundle, size = first(problem).in_regime(lines[:axes], *rest), 2 * axes + 2
    for k in range(8):
        step, bundle = bundle.flow("1/8")
        forces = [step.values[f"F{x}"] for x in "xyz"[:axes]]
        for (corner, errors, path), tau in itertools.product(flights, (-1, 0.2, 1)):
            state = path(t := (k + (1 + tau) / 2) / 8)
            truth = [*state, *chaser.loop("on").force(state, errors.at(t))]
            assert_held([*step.swept[:size], *forces], in_sweep(step, corner, tau), truth, 1e-8)
    end = bundle.values().state[:size]
    for corner, _, path in flights:
        assert_held(end, dict(enumerate(corner)), path(1), 1e-8)
    assert 2 * ball(end[0]).rad() < most * np.ptp([path(1)[0] for *_, path in flights])


@pytest.mark.parametrize("settled", [0, 1])
def test_the_force_of_a_stiff_loop_is_swept_closely(settled):
    """Its two terms are about 60 each when it has settled, and all but cancel."""
    problem = controlled(2, "-20", "-2000", x="4", y="0", vx="1")
    chaser, bundle = Chaser(problem), first(problem)
    step, _ = (bundle.flow("1")[1] if settled else bundle).flow("2")
    path, forces = chaser.fly("on", [*chaser.box[:, 0], 0, 0], 3), []
    for tau in (-1, -0.9995, -0.998, -0.99, -0.5, 0, 1):
        state = path(settled + 1 + tau)
        forces.append(chaser.loop("on").force(state, np.zeros(6))[0])
        assert_held([step.values["Fx"]], in_sweep(step, [0], tau), forces[-1:], 1e-7)
        assert_held(step.swept, in_sweep(step, [0], tau), state, 1e-8)
    found = at(step.values["Fx"], {}).rad()
    by_terms = ball(-20 * step.swept[0] - 2000 * step.swept[2]).rad()
    assert found < (by_terms / 10 if settled else 2 * np.ptp(forces))
