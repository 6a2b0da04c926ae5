"""Renewed gains, fuel and arrival hold what SciPy finds, at each execution's own symbols."""

import itertools

import numpy as np
import pytest
from checker.proximity.enclosures import assert_held, first
from checker.proximity.forgeries.flowpipes import AXES, FIRST, certificate
from checker.proximity.forgeries.renewal import covered, renewals, steered, steering
from checker.proximity.stating import conditions, mode, statement
from flint import arb, arb_mat, fmpq
from proximity.simulator import Chaser
from scipy.integrate import quad
from scipy.optimize import brentq

from interval_orbits.checker import check
from interval_orbits.checker.core.affine import Affine, ball
from interval_orbits.checker.proximity.flowpipe import reshape
from interval_orbits.checker.proximity.fuel import fuel, mean
from interval_orbits.checker.proximity.gains.held_gain import HeldRow, forces

pytestmark = pytest.mark.usefixtures("checker_precision")
GRID = list(itertools.product((-1, 0, 1), repeat=2))


def start(a, b):
    return [10 + a / 10, b / 20, -1, 1, 0, 0]


@pytest.mark.parametrize("factor", [1, 1.02])
def test_each_execution_has_its_own_gain(factor):
    problem = steering(q=[["name", "x"], ["+", "1", ["name", "y"]], "1", "1"])
    gain = first(problem).renewed(renewals(problem, factor=factor)[0][1]).loop.controller.gain
    for a, b in GRID:
        truth = Chaser(problem).gain("steer", start(a, b))
        assert_held([*gain[0], *gain[1]], {0: a, 1: b}, truth.flat)
    assert factor > 1 or gain[0][0].centre.rad() < 0.1 * ball(gain[0][0]).rad()


X, Y, RHO = (["name", x] for x in ("x", "y", "rho"))
WEIGHTS = {
    "curved": ["+", "1", ["*", "20", ["^", Y, "2"]]],
    "cubic": ["+", "1", ["*", "400", ["^", Y, "3"]]],
    "cubic as a product": ["+", "1", ["*", "400", Y, ["^", Y, "2"]]],
    "product": ["+", "1", ["*", "-10", Y, ["+", X, "-10"]]],
    "steep": ["+", "1", ["*", "3", Y]],
    "quotient": ["/", "1", ["+", "1", ["*", "2", Y]]],
    "root": ["^", ["+", "1", ["*", "4", Y]], "1/3"],
    "kink": ["/", "100", ["*", RHO, ["+", "10", ["*", "20", ["abs", Y]]]]],
    "length at its kink": ["+", "1", ["sqrt", ["+", ["^", Y, "2"], ["^", ["+", X, "-10"], "2"]]]],
}


@pytest.mark.parametrize("name", WEIGHTS)
def test_the_gain_holds_the_higher_terms_of_its_weights(name):
    problem = steering(q=[WEIGHTS[name], "1", "1", "1"])
    gain = first(problem).renewed(renewals(problem)[0][1]).loop.controller.gain
    for a, b in GRID:
        truth = Chaser(problem).gain("steer", start(a, b))
        assert_held([*gain[0], *gain[1]], {0: a, 1: b}, truth.flat)
    assert gain[0][0].centre.rad() < 0.1


def test_the_gain_bends_with_a_third_symbol():
    weight = ["+", "1", ["*", "4", ["^", ["+", ["name", "vx"], "1"], "2"]]]
    problem = steering(q=[weight, "1", "1", "1"], vx="-1.1 -0.9")
    gain = first(problem).renewed(renewals(problem)[0][1]).loop.controller.gain
    for c in (-1, 0, 1):
        truth = Chaser(problem).gain("steer", [10, 0, c / 10 - 1, 1])
        assert_held(gain[0], {0: 0, 1: 0, 2: c}, truth[0])


@pytest.mark.parametrize("dynamics, parts", [("cwh", 1), ("cwh", 3), ("nonlinear", 2)])
def test_steps_under_a_held_gain_hold_state_force_and_fuel(dynamics, parts):
    problem = steering() | {"dynamics": dynamics, "orbit_radius": ["200", "200", "km"]}
    chaser, bundle, h = Chaser(problem), first(problem), 0.5 / parts
    paths = {(a, b): chaser.fly("steer", start(a, b), 1.5) for a, b in GRID}
    for (count, (_, hint)), part in itertools.product(enumerate(renewals(problem)), range(parts)):
        bundle = bundle if part else bundle.renewed(hint)
        step, bundle = bundle.flow(f"1/{2 * parts}")
        now, own = count / 2 + part * h, step.swept[0].slopes.ncols() // 2
        for (a, b), path in paths.items():
            assert_held(step.end.forms(), {0: a, 1: b}, path(now + h))
            gain = chaser.gain("steer", path(count / 2))
            for tau in (-1, -0.5, 0, 1):
                symbols = {0: a, 1: b, own: tau, own + 1: a * tau, own + 2: b * tau}
                state = path(now + h * (1 + tau) / 2)
                assert_held(step.swept, symbols, state)
                assert_held([step.values["Fx"], step.values["Fy"]], symbols, gain @ state[:4])
    spread = np.ptp([path(1.5)[0] for path in paths.values()])
    assert ball(bundle.states.forms()[0]).rad() < spread


@pytest.mark.parametrize("rule", [["reduce", [0, 0], AXES[::-1]], ["halve", 0]], ids=str)
def test_a_held_gain_forgets_symbols_that_change_their_meaning(rule):
    problem = steering()
    bundle = reshape(first(problem).renewed(renewals(problem)[0][1]), rule)[0]
    # The start at x = 9.9 is where symbol 5 is -1; the one at x = 10 ends the lower half.
    a, symbols = (-1, {0: 0, 5: -1}) if rule[0] == "reduce" else (0, {0: 1})
    truth = Chaser(problem).gain("steer", start(a, 0))
    assert_held(bundle.loop.controller.gain[0], symbols, truth[0])
    assert bundle.held == fmpq(1, 2)


@pytest.mark.parametrize("moving", [0, 1, 2])
@pytest.mark.parametrize("varying", [0, 1, 2, "bend"])
def test_a_force_holds_each_product_of_gain_and_state(varying, moving):
    """The gain has three symbols. The state varies with one of them and with time."""
    slopes, bends = arb_mat(4, 3), arb_mat(4, 3)
    (bends if varying == "bend" else slopes)[0, 0 if varying == "bend" else varying] = 1
    x = form(2, *np.eye(3)[moving].tolist(), 0.5, 0, 0, 0)
    (force,) = forces([HeldRow(arb_mat(4, 1), slopes, bends)], [x, x * 0, x * 0, x * 0])
    for *s, tau in itertools.product((-1, 0, 1), repeat=4):
        gain = s[0] ** 2 if varying == "bend" else s[varying]
        symbols = dict(enumerate([*s, tau, *(one * tau for one in s)]))
        assert_held([force], symbols, [gain * (2 + s[moving] + tau / 2)])


def form(centre, *slopes):
    return Affine(arb(centre), arb_mat([list(slopes)]))


def test_a_slope_that_varies_in_time_has_a_mean():
    """|tau| is tau times a slope within 1 of 0."""
    assert ball(mean(form(0, 0, arb(0, 1), 0))).contains(0.5)


# The centre of each component, and its slopes in s, in tau and in s tau.
FORCES = {
    "turning": [(1, 0, 0, 0), (0, 0, 2, 0)],
    "reversing": [(0.1, 0, 1, 0), (0, 0, 0, 0)],
    "growing": [(2, 0.1, 1, 0), (0, 0, 0, 0)],
    "turning with the start": [(1, 0, 0, 0), (0, 0, 0, 1)],
    "turning or not": [(1, 0, 0, 0), (0, 0, 1, 1)],
    "spread": [(1, 0, 0, 0), (0, 1, 0, 0)],
}


@pytest.mark.parametrize("panels", [1, 6])
@pytest.mark.parametrize("name", FORCES)
def test_fuel_holds_the_integral(name, panels):
    rows = FORCES[name]
    impulse = [form(2 * row[0], 2 * row[1]) for row in rows]
    used, so_far = fuel([form(*row) for row in rows], impulse, arb(2), panels)

    def size(tau, s):
        return np.hypot(*np.dot(rows, [1, s, tau, s * tau]))

    for s, tau in itertools.product((-1, 0, 1), (-1, -0.5, 0, 0.5, 1)):
        truth = quad(size, -1, tau, (s,), points=[-0.1], epsabs=1e-11)[0]
        assert_held([so_far], {0: s, 1: tau, 2: s * tau}, [truth])
        if tau == 1:
            assert_held([used], {0: s}, [truth])
    assert name != "turning" or panels == 1 or used.centre.rad() < 0.05


@pytest.mark.parametrize("across", [form(arb(0, 1), 0, 1, 0), form(0, arb(0, 1), 1, 0)])
def test_errors_of_the_force_do_not_cancel_between_panels(across):
    """At s = 1 the error may be -tau, and then the force is (1, 0) throughout."""
    used, _ = fuel([form(1, 0, 0, 0), across], [form(2, 0), form(0, 0)], arb(2), 6)
    assert_held([used], {0: 1}, [2])


def test_fuel_is_not_charged_for_gravity():
    rows = [["-0.001", "0", "0", "0"], ["0"] * 4]
    claims = {"any": {"modes": ["on"], "never": conditions("t < 0")}}
    problem = statement({"on": mode(gain=rows)}, [], claims, x="300") | {"dynamics": "nonlinear"}
    used = first(problem).flow("1")[0].end.forms()[5]
    assert_held([used], {}, Chaser(problem).fly("on", [300, 0, 0, 0, 0, 0], 1)(1)[5:])
    assert ball(used).rad() < 2e-5


@pytest.mark.parametrize("goal", ["x <= 8", None])
def test_arrival_and_fuel_are_bounded_closely(goal):
    problem = steering() | ({"arrival": conditions(goal)[0]} if goal else {})
    found, truths = check(covered(problem, 4)).details, []
    for a, b in GRID:
        path = Chaser(problem).fly("steer", start(a, b), 1.4)
        truths.append(path(brentq(lambda t, p=path: p(t)[0] - 8, 0, 1.4) if goal else 1.4))
    times, fuels = np.transpose(truths)[4:] * [[1], [1000]]
    for key, truth in [("fuel_N_s", fuels), ("arrival_s", times)][: 2 if goal else 1]:
        lo, hi = found[key]
        assert lo <= min(truth) and max(truth) <= hi and hi - lo < 5 * np.ptp(truth)


def drifting(goal, *durations):
    """From x = 0 .. 2 at 1 km/s, up to a horizon of 10 s."""
    claims = {"any": {"modes": ["on"], "never": conditions("t < -1")}}
    problem = statement({"on": mode()}, [], claims, x="0 2", vx="1")
    steps = [*(["flow", h, [FIRST], []] for h in durations), ["end", FIRST]]
    return check(certificate(problem | {"arrival": conditions(goal)[0]}, steps))


@pytest.mark.parametrize("goal, last", [("x >= -5", 0), ("x >= 1", 1), ("x <= 1", 0)])
def test_a_start_at_the_goal_arrives_at_once(goal, last):
    lo, hi = drifting(goal, "1/2", "1/2", "10").details["arrival_s"]
    assert lo == 0 and last <= hi < 1.01


@pytest.mark.parametrize("durations", [("11", "20"), ("1", "20")], ids=str)
def test_nothing_arrives_after_the_horizon(durations):
    report = drifting("x >= 15", *durations)
    assert "arrival_s" not in report.details
    assert "No execution reaches x >= 15 by the horizon" in report.lines


def test_late_executions_are_mentioned():
    late, early = (drifting(goal, "1", "8", "2") for goal in ("x >= 11", "x >= 5"))
    assert late.details["arrival_s"] == [pytest.approx(9, abs=0.01), 10]
    assert ["may not have arrived" in " ".join(x.lines) for x in (late, early)] == [True, False]


def test_the_report_states_the_period():
    assert "renewed on entry and then every 1/2 s" in " ".join(check(steered()).lines)
