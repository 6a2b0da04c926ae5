"""A step holds every simulated state at its own symbols, and little else."""

import itertools

import numpy as np
import pytest
from checker.proximity.stating import conditions, mode, statement
from flint import arb, arb_mat, fmpq
from proximity.simulator import Chaser

from interval_orbits.checker.core.affine import Affine, ball
from interval_orbits.checker.proximity import flow_step
from interval_orbits.checker.proximity.bundles import fixed_loops
from interval_orbits.checker.proximity.statement import read_plant
from interval_orbits.checker.proximity.zonotope import Zonotope

pytestmark = pytest.mark.usefixtures("checker_precision")


def gain(stiffness, damping):
    return [[stiffness, "0", damping, "0"], ["0", stiffness, "0", damping]]


OFF, STIFF, SPRING = gain("0", "0"), gain("-20", "-2000"), gain("-2", "0")
# Dynamics, gain, step, centre, half width, radius of the centre, and the most that the error of
# x at the end and in the sweep may be.
CASES = {
    "stiff": ("cwh", STIFF, 5, (10, -4, 1, 0), 0.5, 0, 1e-12, 2e4),
    "stiff, settled": ("cwh", STIFF, 5, (10, -4, -0.1, 0.04), 0, 0, 1e-12, 0.02),
    "oscillating": ("cwh", SPRING, fmpq(1, 4), (10, -4, 0, 1), 0.5, 0, 1e-12, 0.1),
    "whole swing": ("cwh", SPRING, 6, (10, -4, 0, 1), 0.5, 0, 1e-12, 200),
    "wide only": ("cwh", SPRING, fmpq(1, 4), (0, 0, 0, 0), 1, 0, 1e-12, 0.01),
    "blurred": ("cwh", SPRING, fmpq(1, 4), (0, 0, 0, 0), 0, 0.5, 0.7, 0.7),
    "low orbit": ("nonlinear", OFF, 30, (0, 100, 0, 0), 1, 0, 3e-4, 1e-3),
    "low orbit, near": ("nonlinear", OFF, 30, (2, 3, 0, 0), 0.1, 0, 1e-8, 1e-3),
    "low orbit, far": ("nonlinear", OFF, 10, (-300, 0, 0, 0), 0, 0, 3e-4, 0.02),
    "low orbit, moving": ("nonlinear", OFF, 30, (0, 0, 0, 1), 0, 0, 3e-4, 0.3),
}


def loop_of(dynamics, rows):
    claims = {"any": {"modes": ["on"], "never": conditions("t < 0")}}
    problem = statement({"on": mode(gain=rows)}, [], claims) | {"dynamics": dynamics}
    plant = read_plant(problem)
    return fixed_loops(plant, {})["on"], Chaser(problem)


def set_of(centre, half, blur):
    """Its generators are along x and y."""
    middles = [[arb(x, blur)] for x in centre]
    return Zonotope(arb_mat([*middles, [0], [0]]), arb_mat((half * np.eye(6, 2)).tolist()))


def assert_held(forms, symbols, truth):
    for form, x in zip(forms, truth, strict=True):
        found = form.centre + sum(form.slopes[0, j] * s for j, s in enumerate(symbols))
        assert found.overlaps(arb(x, 1e-9 * (1 + abs(x))))


@pytest.mark.parametrize("name", CASES)
def test_a_step_is_enclosed_tightly(name):
    dynamics, rows, h, centre, half, blur, at_end, in_sweep = CASES[name]
    loop, chaser = loop_of(dynamics, rows)
    step = loop.step(set_of(centre, half, blur), fmpq(h))
    for a, b, side in itertools.product((-1, 1), (-1, 1), (-1, 1) if blur else (0,)):
        start = np.add(centre, [a * half, b * half, 0, 0]) + side * blur
        path = chaser.fly("on", [*start, 0, 0], float(h))
        assert_held(step.end.forms(), (a, b), path(float(h)))
        for tau in (-1, -0.999, -0.9, -0.5, 0, 0.5, 1):
            symbols = (a, b, tau, a * tau, b * tau)
            assert_held(step.swept, symbols, path(float(h) * (1 + tau) / 2))
    assert step.end.centre[0, 0].rad() < at_end and step.swept[0].centre.rad() < in_sweep


@pytest.mark.parametrize("x, y", [(-300, 0), (300, 0), (0, 300), (200, -200), (-1000, 0)])
def test_the_remainder_holds_true_gravity(x, y):
    loop, chaser = loop_of("nonlinear", OFF)
    push = loop.step(set_of((x, y, 0, 0), 0, 0), fmpq(1, 1000)).push
    out = np.array([7000 + x, y])
    truth = chaser.n**2 * (out * (1 - (7000 / np.hypot(*out)) ** 3) - [3 * x, 0])
    for found, true in zip(push, truth, strict=True):
        assert ball(found).contains(arb(true)) and ball(found).rad() < 0.6 * np.hypot(*truth)


def test_a_slope_of_the_remainder_may_vary_in_time(monkeypatch):
    """A push of at most 1 that keeps time with the swing moves x by 4 in a period. A steady one
    would not move it at all."""
    loop, _ = loop_of("nonlinear", SPRING)

    def push(_, state):
        size = state[0].slopes.ncols()
        return [Affine.input(arb(0), arb(0, 1), 0, size), Affine.input(arb(0), arb(0), 0, size)]

    monkeypatch.setattr(flow_step, "gravity_remainder", push)
    end = loop.step(set_of((0, 0, 0, 0), 0, 0), fmpq(710, 113)).end
    assert 3.99 < ball(end.forms()[0]).rad() < 20


def test_a_steady_push_bends_the_sweep(monkeypatch):
    loop, _ = loop_of("nonlinear", OFF)

    def push(_, state):
        return [Affine.input(arb(0), arb(x), 0, state[0].slopes.ncols()) for x in (1, 0)]

    monkeypatch.setattr(flow_step, "gravity_remainder", push)
    x = loop.step(set_of((0, 0, 0, 0), 0, 0), fmpq(1)).swept[0]
    assert (x.centre + x.slopes[0, 0]).contains(arb(0.12501)) and x.centre.rad() < 0.13


def test_a_push_that_feeds_on_its_own_effect_is_enclosed(monkeypatch):
    """x'' = 1 + x / 16, from rest."""
    loop, _ = loop_of("nonlinear", OFF)
    monkeypatch.setattr(
        flow_step, "gravity_remainder", lambda _, state: [1 + state[0] / 16, state[1] * 0]
    )
    x = ball(loop.step(set_of((0, 0, 0, 0), 0, 0), fmpq(1)).end.forms()[0])
    assert x.contains(arb(16 * (np.cosh(0.25) - 1))) and x.rad() < 0.13


def test_a_push_that_is_odd_in_time_still_moves(monkeypatch):
    """x'' = 2 t - 1, from rest: vx = -1/4 halfway, and x = -1/6 at the end."""
    loop, _ = loop_of("nonlinear", OFF)

    def push(_, state):
        size = state[0].slopes.ncols()
        return [Affine.input(arb(0), arb(x), size // 2, size) for x in (1, 0)]

    monkeypatch.setattr(flow_step, "gravity_remainder", push)
    step = loop.step(set_of((0, 0, 0, 0), 0, 0), fmpq(1))
    assert step.swept[2].centre.contains(-0.2499) and step.end.centre[0, 0].contains(-0.1666)
    assert step.end.centre[0, 0].rad() < 0.6


def test_the_noise_without_errors_of_navigation_is_the_disturbance():
    claims = {"any": {"modes": ["on"], "never": conditions("t < 0")}}
    problem = statement({"on": mode(gain=SPRING)}, [], claims)
    plant = read_plant(problem | {"disturbance": ["0.003", "0.003", "km/s^2"]})
    noise = fixed_loops(plant, {})["on"].linear.noise()
    ends = [float(end) for x in noise for end in (x.lower(), x.upper())]
    assert ends == pytest.approx([-0.003, 0.003] * 2)
