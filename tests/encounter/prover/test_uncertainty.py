"""Ellipsoids and unmodelled forces, against straight lines and numerical integration."""

import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from encounter.fast_crossing import (
    MU,
    ROUND,
    SLOW,
    STATES,
    THIN,
    crossing,
    flown,
    oblateness,
    root,
    straight_sigma,
)
from flint import arb, arb_mat, ctx, fmpq
from scipy.optimize import minimize

from interval_orbits import Burn, Conjunction, Rendezvous, Satellite, check, hybridize, prove
from interval_orbits.api.same_problem import first_difference
from interval_orbits.api.statement import from_statement, to_statement
from interval_orbits.base.errors import InputError
from interval_orbits.checker.core.affine import Affine
from interval_orbits.checker.core.cover import WHOLE
from interval_orbits.checker.encounter.ellipsoids import confined, outside
from interval_orbits.checker.encounter.leg_cache import Flights, read_hints
from interval_orbits.checker.encounter.statement import read_encounter
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.flight.planned_burns import flights
from interval_orbits.encounter.prover.float_hints import Simulation
from interval_orbits.encounter.prover.largest_sigma import greatest_sigma

J2_BOUND = 2.5e-5  # At a radius of 6,900 km or more.
NEEDLE = [[0, 0, 0], [0, 4, 0], [0, 0, 0]]
DISC = [[1e-3, 0, 0], [0, 1e-3, 0], [0, 0, 0]]


def sigmas(problem):
    return greatest_sigma(problem, Options("kepler", None, None, 60, None))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"position_covariance": [[1, 0, 0], [1e-9, 1, 0], [0, 0, 1]]}, "not symmetric"),
        ({"position_covariance": [[0, 0, 0], [0, 1, 2], [0, 2, 1]]}, "not positive semidefinite"),
        ({"velocity_covariance": [[1, 0], [0, 1]]}, "three rows"),
        ({"sigma": -1}, "negative"),
        ({"position": ((7000, 7001), 0, 0)}, "without ranges"),
        ({"unmodelled_acceleration": "1 m/s"}, "acceleration"),
        ({"source": 1}, "text"),
    ],
)
def test_bad_fields_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        replace(crossing(1).satellites[0], **change)


def test_a_claim_on_a_distance_needs_the_size_of_an_ellipsoid():
    first, second = crossing(1).satellites
    with pytest.raises(InputError, match="satellite 1: position_covariance needs sigma"):
        replace(crossing(1), satellites=(replace(first, sigma=None), second))


def test_the_statement_holds_the_fields_and_the_source_is_only_a_label():
    problem = crossing(3, velocity_covariance=SLOW, unmodelled_acceleration=1e-5, source="a\nb")
    assert from_statement(to_statement(problem)) == problem
    assert 'source: "a b"' in "\n".join(prove(problem).lines)
    assert first_difference(crossing(3, source="x"), crossing(3)) is None
    assert "sigma" in first_difference(crossing(2), crossing(3))


@pytest.mark.parametrize("seed", range(30))
def test_support_is_the_least_value_on_a_part_of_the_ball(seed):
    rng = np.random.default_rng(seed)
    counts = 2 ** rng.integers(0, 3, 3)
    parts = [(int(rng.integers(n)), int(n)) for n in counts]
    sides = [(j, fmpq(2 * k, n) - 1, fmpq(2 * k + 2, n) - 1) for j, (k, n) in enumerate(parts)]
    ends, slopes = np.array([side[1:] for side in sides], dtype=float), rng.normal(size=3)
    assert not outside(sides) and outside([(j, fmpq(3, 4), fmpq(1)) for j in range(2)])
    least = minimize(
        lambda x: slopes @ ((x - ends.mean(axis=1)) * counts),
        np.clip(0, *ends.T),
        bounds=ends,
        constraints={"type": "ineq", "fun": lambda x: 1 - x @ x},
        tol=1e-12,
    ).fun
    form = Affine(arb(0), arb_mat([slopes.tolist()]))
    assert float(confined(form, [sides]).lower()) == pytest.approx(least, abs=1e-6)
    assert [float(x) for x in form.slopes.entries()] == slopes.tolist()


@pytest.mark.parametrize("tolerance", [None, "1 m"], ids=["planned", "searched"])
@pytest.mark.parametrize("covariances", [(THIN, ROUND), (NEEDLE, DISC)], ids=["full", "flat"])
def test_the_verdict_flips_at_the_true_sigma(covariances, tolerance):
    true = straight_sigma(covariances=covariances)
    safe, unsafe = (
        prove(crossing(share * true, covariances=covariances), tolerance=tolerance)
        for share in (0.99, 1.01)
    )
    assert (safe.verdict, unsafe.verdict) == ("safe", "unsafe")
    assert len(safe.certificate["proof"]["cover"]) < 100


def test_the_printed_witness_is_in_the_ellipsoids_and_comes_close():
    result = prove(crossing(8))
    report = "\n".join(result.lines).split("Verdict: UNSAFE")[1]
    states = np.array(re.findall(r"\.[xyz] = (\S+)", report), dtype=float).reshape(2, 2, 3)
    for (r, _), stated, covariance in zip(states, np.array(STATES), (THIN, ROUND), strict=True):
        assert np.linalg.norm(np.linalg.solve(root(covariance, *stated), r - stated[0])) < 8.00001
    time = float(Fraction(result.details["witness"]["time"]))
    assert np.linalg.norm((flown(states[0], 0, time) - flown(states[1], 0, time))[:3]) < 0.01


def test_greatest_sigma():
    safe, unsafe = sigmas(crossing(3, velocity_covariance=SLOW, unmodelled_acceleration=J2_BOUND))
    assert safe < straight_sigma() < unsafe < 1.011 * safe
    assert sigmas(crossing(3, distance=1)) == (None, 0)
    assert sigmas(crossing(3, covariances=(None, None))) == (None, None)


def formation(**more):
    first = Satellite("a", position=(7000, 0, 0), velocity=(0, 7.546, 0), **more)
    return first, Satellite("b", position=(7000, 0, 1), velocity=(0, 7.546, 0))


def test_greatest_sigma_of_a_rendezvous():
    pair = formation(position_covariance=np.eye(3) / 100, sigma=1)
    safe, unsafe = sigmas(Rendezvous(pair, 1.5, during=(0, 10)))
    assert safe < 5 <= unsafe < 1.011 * safe


def test_ellipsoids_for_ever():
    first = replace(crossing(3).satellites[0], velocity_covariance=SLOW)
    far = Satellite("far", a=20000, e=0, nu=0)
    assert prove(Conjunction((first, far), 1000, "forever")).verdict == "safe"
    assert prove(Conjunction((first, far), 15000, "forever")).verdict == "unsafe"


def deviation(state, force, time, burns=()):
    one = Satellite(
        "a", position=state[0], velocity=state[1], unmodelled_acceleration=force, burns=burns
    )
    problem = Conjunction((one, formation()[1]), 0, time)
    with ctx.workprec(128):
        claim = read_encounter(to_statement(problem))
        hints = read_hints(claim, Simulation(flights(problem), claim).leads([0.0]))
        return float(Flights(claim).deviation((WHOLE,), hints))


@pytest.mark.parametrize(("time", "slack"), [(-60, 3), (600, 4), (-3000, 100), (5000, 100)])
@pytest.mark.parametrize("state", STATES)
def test_oblateness_stays_inside_the_bound(state, time, slack):
    moved = np.linalg.norm((flown(state, 0, time, oblateness) - flown(state, 0, time))[:3])
    assert moved < deviation(state, J2_BOUND, time) < slack * moved


@pytest.mark.parametrize(("speed", "slack"), [(7.55, 1.3), (9, 12)])
def test_a_day_of_thrust_stays_inside_a_bound_that_grows_as_a_square(speed, slack):
    state = (7000, 0, 0), (0, speed, 0)
    pushed = flown(state, 0, 86400, lambda t, r, v: 1e-9 * v / np.linalg.norm(v))
    moved = np.linalg.norm((pushed - flown(state, 0, 86400))[:3])
    assert moved < deviation(state, 1e-9, 86400) < slack * moved


@pytest.mark.parametrize(("at", "time"), [(300, 900), (10, 20000), (6000, 12000)])
def test_the_bound_holds_through_a_burn_in_the_turned_frame(at, time):
    def fly(force):
        y = flown(STATES[0], 0, at, force)
        normal = np.cross(y[:3], y[3:])
        y[3:] += 0.5 * normal / np.linalg.norm(normal)
        return flown(y, at, time, force)[:3]

    moved = fly(lambda t, r, v: 1e-9 * v / np.linalg.norm(v)) - fly(lambda t, r, v: 0)
    burn = Burn(time=at, delta_v=(0, 0, 0.5), frame="rtn")
    assert np.linalg.norm(moved) < deviation(STATES[0], 1e-9, time, (burn,))


@pytest.mark.parametrize("method", ["kepler", "hybrid"])
def test_the_force_is_subtracted_and_stated(method):
    def least(force):
        pair = Satellite("a", a=7000, e=0, nu=0, unmodelled_acceleration=force)
        other = Satellite("b", a=7100, e=0, nu=0, i="1 deg")
        return prove(Conjunction((pair, other), 50, (0, 300)), method=method)

    result = least(J2_BOUND)
    assert result.verdict == "safe" and "up to 0.025 m/s^2" in str(result)
    assert least(2e-3).verdict == "unsafe"  # 117 km apart at the end, less a push of 80 km.


def test_a_witness_uses_the_force_and_needs_no_more_than_it():
    pair = formation(unmodelled_acceleration=J2_BOUND)
    assert prove(Conjunction(formation(), 0.5, (0, 250))).verdict == "safe"
    result = prove(Conjunction(pair, 0.5, (0, 250)))
    assert result.verdict == "unsafe" and check(result.certificate).valid
    push = np.array(result.certificate["proof"]["witness"]["pushes"][0])
    time = float(Fraction(result.details["witness"]["time"]))
    r = flown(((7000, 0, 0), (0, 7.546, 0)), 0, time)[:3]
    shifted = r + push * time**2 / 2
    tide = MU * (shifted / np.linalg.norm(shifted) ** 3 - r / np.linalg.norm(r) ** 3)
    assert 0.9 * J2_BOUND < np.linalg.norm(push + tide) <= J2_BOUND


def test_a_swallowed_margin_is_unknown_for_that_reason():
    pair = Satellite("a", a=7000, e=0, nu=0), Satellite("b", a=7100, e=0, nu=2.035, i=-0.265)
    plain = prove(Conjunction(pair, 5, "0 .. 1 day"))
    assert plain.verdict == "safe" and "oblateness" in plain.warnings[0]
    assert prove(Conjunction(pair, 5, "0 .. 10 min")).warnings == ()
    forced = tuple(replace(x, unmodelled_acceleration=J2_BOUND) for x in pair)
    result = prove(Conjunction(forced, 5, "0 .. 1 day"), timeout=60)
    assert result.verdict == "unknown" and "leaves no margin" in str(result)
    assert result.warnings == ()


def test_a_window_shrinks_under_a_force():
    result = prove(Rendezvous(formation(unmodelled_acceleration=J2_BOUND), 1.5, sometime=(0, 900)))
    assert result.verdict == "safe" and 180 < result.details["window_s"][1] < 210


def test_what_cannot_hold_a_force_refuses_it():
    pair = formation(unmodelled_acceleration=1e-9)
    with pytest.raises(InputError, match="grows without bound"):
        prove(Conjunction(pair, 0.1, "forever"))
    with pytest.raises(InputError, match="two-body motion alone"):
        hybridize(Conjunction(pair, 0.1, (0, 10)))
    with pytest.raises(InputError, match="no ellipsoid"):
        hybridize(crossing(1))
