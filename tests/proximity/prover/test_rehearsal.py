"""The search for witnesses in floating point, against the simulator and difference quotients."""

from dataclasses import replace

import numpy as np
import pytest
from flint import ctx
from proximity.confirm_results import confirm_witnesses
from proximity.planned_flights import Pilot, Plan, Switch
from proximity.random_problems import (
    RandomProblem,
    abort,
    state_dependent,
    thrust_dead_band,
    timed_hop,
)
from proximity.simulator import Chaser, Errors

from interval_orbits import prove
from interval_orbits.api.load import parse_problem
from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.checker.proximity.bundles import fixed_loops
from interval_orbits.checker.proximity.conditions import Inequality
from interval_orbits.checker.proximity.statement import read_plant
from interval_orbits.common.search_options import Options
from interval_orbits.proximity.prover.refute.adjoint import slopes
from interval_orbits.proximity.prover.refute.flight import Schedule
from interval_orbits.proximity.prover.refute.mixtures import Effects, shortened
from interval_orbits.proximity.prover.refute.rehearsal import Rehearsal
from interval_orbits.proximity.prover.refute.steering import Aim, Steering
from interval_orbits.proximity.prover.riccati_hints import lqr_hints
from interval_orbits.proximity.prover.traced import Suspect
from interval_orbits.proximity.statement import to_statement

SHARE = 0.5  # Of each bound on an error.


def rehearsed(seed):
    """A random problem, and its middle start under steady errors."""
    drawn = RandomProblem(seed)
    statement = to_statement(parse_problem(drawn.text(dict.fromkeys(drawn.bounds, 1))))
    with ctx.workprec(PRECISION):
        plant = read_plant(statement)
        rehearsal = Rehearsal(plant, fixed_loops(plant, lqr_hints(plant)))
    suspect = Suspect(np.array(plant.initial, dtype=float).mean(axis=1), ())
    schedule = Schedule(np.zeros(1), np.full((1, 3 * plant.coordinates.axes), SHARE))
    return statement, plant, rehearsal, rehearsal.run(suspect, schedule)


@pytest.mark.parametrize("seed", range(8))
def test_a_rehearsal_of_each_family_ends_where_the_simulator_does(seed):
    statement, _, _, run = rehearsed(seed)
    chaser = Chaser(statement)
    bounds = np.r_[[chaser.most_disturbance] * chaser.d, chaser.most_navigation_error]
    late = Switch(0, 1, np.full(chaser.d, 0.5))
    errors = Errors(np.zeros(1), [SHARE * bounds])
    plan = Plan(chaser.box.mean(axis=1), np.mean(chaser.masses), (late,), errors)
    states = np.vstack([x.states for x in Pilot(chaser).fly(plan).stretches])
    ours = np.vstack([x.states for x in run.stretches])
    assert (abs(ours[-1] - states[-1]) <= 0.01 * np.ptp(states, axis=0) + 1e-12).all()


@pytest.mark.parametrize(
    ("seed", "name"),
    [(0, "fuel"), (1, "y"), (2, "fuel"), (3, "y"), (4, "y"), (5, "y"), (6, "fuel")],
)
def test_the_adjoint_agrees_with_difference_quotients(seed, name):
    _, plant, rehearsal, run = rehearsed(seed)
    weights = np.append(np.zeros(len(run.errors) - 1), 1)
    by_origin, by_errors = slopes(plant, run, Inequality(name), weights)
    count = len(plant.coordinates.motion)
    move = np.zeros(len(by_origin))
    move[:count] = np.diff(np.array(plant.initial[:count], dtype=float))[:, 0] / 100
    moved = replace(run.suspect, origin=run.suspect.origin + move)
    change = rehearsal.run(moved, run.schedule).names[name][-1] - run.names[name][-1]
    assert by_origin @ move == pytest.approx(change, abs=0.1 * abs(by_origin) @ move)
    stronger = replace(run.schedule, shares=run.schedule.shares + 0.01)
    change = rehearsal.run(run.suspect, stronger).names[name][-1] - run.names[name][-1]
    assert 0.01 * by_errors.sum() == pytest.approx(change, abs=0.001 * abs(by_errors).sum())


def test_a_short_schedule_keeps_only_the_turns_that_matter():
    times = np.arange(1000.0)
    effect = np.exp(times / 50) * np.where(times // 100 % 2, 1, -1)
    by_errors = np.zeros((1, 1000, 6))
    by_errors[0, :, 2] = effect
    schedule, effects = Schedule(times, np.sign(by_errors[0])), Effects(np.zeros((1, 4)), by_errors)
    loss = 0.01 * abs(effect).sum()
    short = shortened(schedule, effects, loss, 2)
    kept = short.shares[np.searchsorted(short.times, times, "right") - 1, 2] @ effect
    assert len(short.times) < 7 and abs(effect).sum() - kept <= loss


def test_steering_for_fuel_fits_one_more_trim_before_the_horizon():
    text = RandomProblem(3001, thrust_dead_band).text({"fuel": 2.0291})  # A simulation uses 2.07.
    with ctx.workprec(PRECISION):
        plant = read_plant(to_statement(parse_problem(text)))
        rehearsal = Rehearsal(plant, fixed_loops(plant, lqr_hints(plant)))
    claim, middle = plant.claims["fuel"], np.array(plant.initial, dtype=float).mean(axis=1)
    options = Options("auto", None, None, 60, None)
    steering = Steering(plant, rehearsal, options, Aim(claim.violations[0], claim.modes))
    margin, _ = steering.best(Suspect(middle, ()))
    assert margin > 0


@pytest.mark.parametrize(
    ("seed", "family", "name", "number"),
    [
        (5, timed_hop, "keep_out", 0.261724),  # The error turns just before a timed switch.
        (15, state_dependent, "fuel", 761.108),
        (2003, abort, "keep_out", 122.284),
    ],
)
def test_a_claim_that_a_simulation_breaks_by_two_per_cent_is_refuted(seed, family, name, number):
    problem = parse_problem(RandomProblem(seed, family).text({name: number}))
    result = prove(problem, timeout=60)
    assert result.verdict == "unsafe"
    confirm_witnesses(problem, result)
