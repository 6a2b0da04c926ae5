"""What the report on a proximity certificate says."""

import pytest
from checker.proximity.forgeries.flowpipes import (
    FIRST,
    SECOND,
    certificate,
    over_the_border,
    regulated,
    trailing,
)
from checker.proximity.stating import conditions, mode, statement
from flint import arb, arb_mat, ctx

from interval_orbits.checker import check
from interval_orbits.checker.proximity.gains.quadratic_forms import Quadratic
from interval_orbits.checker.symbolic.wording import expression_text

X = ["name", "x"]


def test_margins_are_below_the_truth_and_of_its_size():
    assert 0.25 < check(trailing()).details["claims"]["level"]["margin"] < 0.57
    assert check(over_the_border()).details["claims"]["side"]["margin"] == 0


def test_sweeps_outside_the_invariant_do_not_hide_a_margin():
    claims = {"near": {"modes": ["coast"], "always": conditions("y <= 5")}}
    problem = statement({"coast": mode("x >= 0.5")}, [], claims, x="-3 3")
    outside = [["flow", "1", [SECOND], []]] * 2 + [["end", FIRST]]
    inside = [["flow", "11", [FIRST], []], ["end", SECOND]]
    found = check(certificate(problem, [["halve", 0], *outside, *inside])).details["claims"]
    assert not found["near"]["vacuous"] and 4.99 < found["near"]["margin"] <= 5


@pytest.mark.parametrize(
    "expression, words",
    [
        (["^", ["neg", X], "2"], "(-x)^2"),
        (["^", "-3", "2"], "(-3)^2"),
        (["neg", ["^", X, "2"]], "-(x^2)"),
        (["^", X, "1/2"], "x^(1/2)"),
        (["/", X, "1/3"], "x / (1/3)"),
    ],
)
def test_an_expression_reads_as_it_is_meant(expression, words):
    assert expression_text(expression) == words


def test_the_report_states_every_gain_and_weight():
    found = trailing("1000", "2", "1", "cwh")
    weights = {"Q": [["abs", X], "2", "3", "4"], "R": ["1/8", "6"], "period": ["7", "7", "s"]}
    found["problem"]["modes"] |= {
        "fixed": mode(gain=[["1", "2", "3", "4"], ["-5", "1/6", "0", "-0.8"]]),
        "renewed": mode(sdlq=weights),
    }
    lines = {line.strip() for x in (found, regulated()) for line in check(x).lines}
    assert lines >= {
        "Fx = (1, 2, 3, 4) . (x, y, vx, vy)",
        "Fy = (-5, 1/6, 0, -0.8) . (x, y, vx, vy)",
        "Q = diag(abs(x), 2, 3, 4)",
        "R = diag(1/8, 6)",
        "Q = diag(1, 2, 3, 4)",
        "R = diag(1, 2)",
    }


@pytest.mark.parametrize("cap", [0, 1, 2, 3, 10])
def test_a_quadratic_form_holds_its_function_whatever_the_length_of_series(cap, monkeypatch):
    monkeypatch.setattr(ctx, "cap", cap)
    offset = Quadratic.constant(arb(0), arb_mat([[arb(0, 1)]]))
    offset.slopes[0, 0] = 1
    found = offset.cos().range()
    assert found.contains(arb(1).cos()) and found.is_finite() == (cap >= 3)
