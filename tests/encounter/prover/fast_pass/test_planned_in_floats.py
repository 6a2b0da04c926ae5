"""What is planned in floats agrees with ball arithmetic, and a wrong plan costs only time."""

import random
from dataclasses import replace
from importlib.resources import files

import pytest
from flint import ctx

from interval_orbits import check, prove
from interval_orbits.api.load import read_problem
from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.checker.encounter.verdict import read_claim
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.flight.arcs import values_at
from interval_orbits.encounter.flight.perigee_floor import stays_above
from interval_orbits.encounter.flight.planned_burns import flights
from interval_orbits.encounter.prover import caveats
from interval_orbits.encounter.prover.fast_pass import float_witness
from interval_orbits.encounter.prover.fast_pass.prove import checked_pass, pass_by
from interval_orbits.encounter.prover.fast_pass.straight_line_model import Line
from interval_orbits.encounter.prover.float_hints import Simulation
from interval_orbits.encounter.prover.largest_sigma import _Model, greatest_sigma, with_sigma
from interval_orbits.encounter.statement import to_statement

EXAMPLE = files("interval_orbits.examples") / "leo-message.cdm"


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(PRECISION):
        yield


def message(**claim):
    return read_problem(EXAMPLE, **claim).problem


def parts(problem):
    return read_claim(to_statement(problem)), flights(problem)


@pytest.mark.parametrize(("sigma", "verdict"), [(1, "safe"), (4.6, "unsafe"), (30, "unsafe")])
def test_floats_give_the_bounds_that_balls_give(sigma, verdict):
    problem = message(sigma=sigma)
    planned, rehearsed = (
        checked_pass(to_statement(problem), *parts(problem)),
        pass_by(*parts(problem)),
    )
    assert planned.verdict == rehearsed.verdict == verdict
    assert planned.distance_km == pytest.approx(rehearsed.bounds, abs=2e-9)
    assert check(planned.certificate).valid


def test_a_plan_that_the_checker_refuses_is_made_again_with_balls(monkeypatch):
    problem, options = message(), Options("kepler", None, None, 20, None)
    before, sigmas = prove(problem, timeout=20), greatest_sigma(problem, options)
    monkeypatch.setattr(float_witness, "ROUNDING", -1e-9)  # The witness claims too much.
    assert checked_pass(to_statement(problem), *parts(problem)) is None
    after = prove(problem, timeout=20)
    assert (after.verdict, after.warnings) == ("safe", before.warnings)
    assert after.distance_km == pytest.approx(before.distance_km, abs=2e-9)
    assert greatest_sigma(problem, options) == sigmas


@pytest.mark.parametrize("sigma", [1e-4, 4.321, 1000.0])
def test_each_sigma_is_checked_on_the_statement_of_its_problem(sigma):
    first, second = message().satellites
    exact = replace(second, position_covariance=None, velocity_covariance=None, sigma=None)
    for problem in (message(), replace(message(), satellites=(first, exact))):
        stated = _Model(with_sigma(problem, 0)).statement(sigma)
        assert stated == to_statement(with_sigma(problem, sigma))


def test_leads_from_states_are_those_from_keplers_equation():
    first, second = message().satellites
    faster = replace(second, velocity=[1.1 * float(x.lo) + 0.1 for x in second.velocity])
    claim, both = parts(replace(message(), satellites=(first, faster)))
    simulation = Simulation(both, claim)
    line = Line(claim, simulation)
    for time in (-60, 0, 41.5):
        assert line.leads(time) == pytest.approx(simulation.leads(line.nominal(time)), abs=2e-9)


@pytest.mark.parametrize(
    ("window", "within"), [((-60, 60), True), ((-60, 0.001), False), ((5, 60), False)]
)
def test_the_ends_of_a_window_are_passed_over_only_if_nothing_is_there(monkeypatch, window, within):
    problem = message(window=window)
    assert caveats._all_pass_within(*parts(problem)) == within
    warnings = prove(problem, timeout=20).warnings
    monkeypatch.setattr(caveats, "_all_pass_within", lambda *_: False)
    assert prove(problem, timeout=20).warnings == warnings


@pytest.mark.parametrize("sigma", [0, 3, 300])
def test_no_state_of_a_box_comes_below_its_floor(sigma):
    flight, rng = flights(message(sigma=sigma))[0], random.Random(1)
    corners = ({key: rng.randrange(2) for key in flight.inputs} for _ in range(100))
    orbits = [flight.legs(values_at(flight, corner))[0].orbit for corner in corners]
    lowest = min(orbit.p / (1 + orbit.e) for orbit in orbits)
    assert not stays_above(flight.inputs, lowest + 1e-6)
    assert stays_above(flight.inputs, lowest - 1e-6 - 3 * sigma)
