"""Rule `momentum` holds the fuel of simulated executions, and is closer than rule `fuel`."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from checker.proximity.enclosures import assert_held, first, in_sweep
from checker.proximity.forgeries.renewal import renewals, steering
from checker.proximity.stating import stated
from checker.proximity.test_limits_and_errors import ERRORS, MASS, ODD, OWN, SATURATED, controlled
from flint import arb, arb_mat
from proximity.equations_of_motion import march
from proximity.simulator import Chaser

from interval_orbits.checker.core.affine import Affine, ball
from interval_orbits.checker.proximity.closed_loop import Blur, Errors
from interval_orbits.checker.proximity.momentum import Momentum

pytestmark = pytest.mark.usefixtures("checker_precision")

MISREAD = {"navigation_error": ERRORS["navigation_error"]}
TURNING = {"dynamics": "cwh", "mean_motion": stated("0.3", "rad/s")}
SETTLED = {"x": "1", "y": "0"}
CASES = {  # The limit, the start, further keys and the regime.
    "misread": (None, {"x": "2"}, MISREAD, (OWN, None, 0.0)),
    "pushed": (None, {"x": "2"}, {"disturbance": ERRORS["disturbance"]}, (OWN, None, 0.0)),
    "turning": (None, {"x": "2"}, MISREAD | TURNING, (OWN, None, 0.0)),
    "settled": (None, SETTLED, MISREAD, (OWN, None, 0.0)),
    "settled and pushed": (None, SETTLED, ERRORS | TURNING, (OWN, None, 0.0)),
    "an allowance": ("5", {}, ERRORS | MASS, (OWN, None, 0.1)),
    "saturated": ("1", {}, ERRORS, (SATURATED, None, 0.0)),
    "odd slopes": ("9", {"x": "2"}, ERRORS | MASS, (ODD, 1.9, 0.05)),
}
STEPS, FINE = 32, 8  # Of the checker in 4 s, and of the simulator in each of those.


def problem_of(name, axes):
    limit, start, keys, _ = CASES[name]
    problem = controlled(axes, limit=limit, **start) | keys
    if "mean_motion" in keys:
        problem.pop("orbit_radius", None)
    return problem


def flights(chaser, corner):
    """States under errors at their extremes, that turn at several rates or keep to the force."""
    d, start = chaser.d, np.r_[chaser.box[:, (1 + corner) // 2], 0, 0]
    loop = chaser.loop("on", mass=chaser.masses[(1 + corner) // 2])
    for period, sign in itertools.product((0, 1, 24, 1000), (-1, 1)):
        states = [start]
        for k in range(STEPS * FINE):
            force = loop.force(states[-1], np.zeros(3 * d)) + 1e-12
            way = sign * (force if period == 0 else np.ones(d) * (-1) ** (k // period))
            push = -chaser.most_disturbance * way / np.linalg.norm(way)
            errors = np.r_[push, -np.tile(np.sign(way), 2) * chaser.most_navigation_error]
            states.append(march(states[-1], np.array([4 / STEPS / FINE]), errors[None], loop)[1])
        yield states


def followed(bundle):
    for _ in range(STEPS):
        step, bundle = bundle.flow(f"4/{STEPS}")
        yield step, bundle


@pytest.mark.parametrize("axes", [2, 3])
@pytest.mark.parametrize("name", CASES)
def test_the_fuel_is_held_at_every_instant(name, axes):
    problem, (lines, *rest) = problem_of(name, axes), CASES[name][-1]
    start = first(problem).sharpened().in_regime(lines[:axes], *rest)
    steps, place = list(followed(start)), 2 * axes + 1
    wide = sum(lo < hi for lo, hi in start.loop.plant.initial)
    for corner in (-1, 1):
        fuel = np.array(list(flights(Chaser(problem), corner)))[..., place]
        symbols = [corner] * wide
        for (k, (step, end)), pick in itertools.product(enumerate(steps), (np.min, np.max)):
            middle, last = pick(fuel[:, [k * FINE + FINE // 2, (k + 1) * FINE]], axis=0)
            assert_held([step.swept[place]], in_sweep(step, symbols, 0), [middle], 1e-5)
            forms = [end.values()["fuel"], end.whole().states.forms()[place]]
            assert_held(forms, dict(enumerate(symbols)), [last] * 2, 1e-5)


@pytest.mark.parametrize(("name", "share"), [("misread", 0.75), ("settled", 0.4)])
def test_much_of_the_gap_to_the_simulation_is_closed(name, share):
    problem = problem_of(name, 2)
    most = max(states[-1][5] for states in flights(Chaser(problem), 1))
    ends = ([*followed(x)][-1][1] for x in (first(problem), first(problem).sharpened()))
    before, after = (float(ball(x.values()["fuel"]).upper()) - most for x in ends)
    assert 0 < after < share * before


@pytest.mark.parametrize("name", CASES)
def test_the_rate_is_held_at_the_corners_of_the_blur(name):
    """There the bound is close, so that each of its terms counts. The truth is the fuel's rate less
    a difference quotient of the credit, under the blur's own equation."""
    problem, (lines, mass, allowance) = problem_of(name, 2), CASES[name][-1]
    chaser, rng = Chaser(problem), np.random.default_rng(0)
    loop = first(problem).in_regime(lines[:2], mass, allowance).loop
    own, alpha, m0 = chaser.loop("on"), np.array(lines[:2])[:, 0], mass or chaser.mass
    momentum = Momentum(loop.plant, loop.controller, loop.regime, loop.linear.mass)
    for u in rng.normal(size=(12, 2)) * np.geomspace(0.01, 10, 12)[:, None]:
        sizes = np.r_[chaser.most_navigation_error, [allowance + chaser.most_disturbance] * 2]
        delta = rng.normal(size=4) * 0.02
        g = own.gain @ delta
        most_f = abs(g) + abs(own.gain) @ sizes[:4]
        blur = Blur(*([arb(0, abs(x)) for x in xs] for xs in (delta, most_f, g)))
        commands = [Affine(arb(x), arb_mat(1, 3)) for x in u]
        used, so_far, heading = momentum.fuel(commands, blur, arb(1))
        *p, weight = map(float, heading)

        def credit(d, p=p, weight=weight):
            velocity = d[2:] - chaser.free[2:, 2:] @ d[:2]
            return m0 * velocity @ p - weight * np.sum((own.gain @ d) ** 2)

        for sign, *signs in itertools.product((-1, 1), repeat=7):
            d, errors = sign * delta, signs * sizes
            f = own.gain @ (d + errors[:4])
            rate = chaser.free @ d + np.r_[0, 0, alpha * f / m0 + errors[4:]]
            force = np.linalg.norm((u + f).clip(-own.limit, own.limit))
            truth = force - (credit(d + rate) - credit(d - rate)) / 2
            assert_held([used, so_far], {1: 1}, [truth] * 2)  # Symbol 1 is the time.
        exact = replace(blur, motion=[arb(x) for x in delta])
        assert momentum.credit(heading, exact).overlaps(arb(credit(delta), 1e-12))
        linear = momentum.credit([*heading[:2], arb(0)], exact)
        assert float(linear) == pytest.approx(credit(delta, weight=0))


def test_a_new_heading_keeps_the_credit_of_the_old_one():
    bundle = first(problem_of("misread", 2)).sharpened().flow("1")[1]
    bundle = replace(bundle, heading=[arb(1000), arb(0), arb(0)])
    step, end = bundle.flow("1/1000")
    for fuel in (step.values["fuel"], end.values()["fuel"]):
        assert ball(fuel).rad() > 0.99 * ball(bundle.values()["fuel"]).rad() > 10


def test_a_witness_has_no_blur_and_gets_no_credit():
    problem, errors = problem_of("misread", 2), np.array([0, 0, 0.02, 0, 0.01, 0])
    chaser, seen = Chaser(problem), Errors([arb(0)] * 2, [arb(x) for x in errors[2:]])
    *_, (_, end) = followed(first(problem).under(seen).sharpened())
    start, steps = np.r_[chaser.box[:, 0], 0, 0], np.full(4000, 0.001)
    states = march(start, steps, np.tile(errors, (4000, 1)), chaser.loop("on"))
    assert_held([end.values()["fuel"]], {}, [states[-1, 5]], 1e-5)
    assert end.heading is None


def test_a_renewed_gain_gets_no_credit():
    """Its command is not K0 times the state, as the rule takes it to be."""
    problem = steering() | {"disturbance": stated("0.001", "km/s^2")}
    bundle = first(problem).renewed(renewals(problem)[0][1])
    usual, sharp = (x.flow("1/8")[1] for x in (bundle, bundle.sharpened()))
    assert sharp.heading is None
    assert ball(sharp.values()["fuel"]).contains(ball(usual.values()["fuel"]))
