"""Affine cells hold the true rates, and their reach set holds each execution at its own inputs."""

import math
import random

import numpy as np
import pytest
from checker.encounter import stating
from checker.encounter.forgeries.affine_cells import turning_offset
from encounter import simulator as sim
from encounter.simulator import Execution
from flint import arb, arb_mat

from interval_orbits.checker.core.affine import Affine, ball
from interval_orbits.checker.core.cover import WHOLE
from interval_orbits.checker.encounter.affine_cells import curved_forms
from interval_orbits.checker.encounter.affine_cells.abstraction import AffineAbstraction
from interval_orbits.checker.encounter.affine_cells.automaton import AffineAutomaton, AffineCells
from interval_orbits.checker.encounter.flow_by_angle import Conic
from interval_orbits.checker.encounter.leg_cache import Flights, read_hints
from interval_orbits.checker.encounter.statement import read_encounter
from interval_orbits.encounter.prover.by_automaton.cell_choice import angle_guess

pytestmark = pytest.mark.usefixtures("checker_precision")


def holds(form, symbols, truth, rounding=1e-11):
    """At these values of the symbols, of which the last is time."""
    if type(form) is Affine:
        values = [*symbols, 2 * symbols[-1] ** 2 - 1]
        form = form.centre + sum(g * s for g, s in zip(form.slopes.entries(), values, strict=True))
    return form.is_finite() and (form + arb(0, rounding)).contains(float(truth))


@pytest.mark.parametrize("slopes", [(0, 0.3, 0), (0.2, 0, 0), (0.05, -0.3, 0.02)])
def test_curved_forms_hold_their_functions(slopes):
    x = Affine(arb(1.1, 0.001), arb_mat([list(slopes)]))
    forms = (curved_forms.square(x - 1.1), curved_forms.inverse(x), *curved_forms.sin_cos(x))
    for a in (-1, 0, 1):
        for s in np.linspace(-1, 1, 9).tolist():
            for centre in (1.099, 1.101):
                y = centre + np.dot(slopes, (a, s, 2 * s * s - 1))
                truths = (y - 1.1) ** 2, 1 / y, math.sin(y), math.cos(y)
                assert all(holds(f, (a, s), t) for f, t in zip(forms, truths, strict=True))


def test_what_is_left_of_a_curved_form_is_of_third_order():
    sin, cos = curved_forms.sin_cos(Affine(arb(1), arb_mat([[0.01, 0]])))
    assert max(sin.centre.rad(), cos.centre.rad()) < 2e-7


CELLS = [
    (8, 0.05, 0),
    (31, 0.3, 0),
    (64, 0.7, 0),
    (512, 0.3, 0.02),
    (512, 0, -0.1),
    (40, 0.1, 0.01),
]


def automaton(count, e, off):
    """For sigma = 1, with the centre `off` from the true eccentricity."""
    conic = Conic(arb(1), arb(1), arb(e + off), arb(0), [], [], arb(0))
    return AffineAutomaton(AffineCells(count, e, 0.0), conic)


def chords(count, e, off):
    """Fine steps of the angle over two laps to either side, and the pace L at each."""
    edges = np.linspace(-2, 2, 4 * count + 1) * math.tau
    angles = np.linspace(-2, 2, 400 * count + 1) * math.tau
    w = 1 + e * np.cos(edges)
    return angles, np.interp(angles, edges, w**-2 - 2 * off * np.cos(edges) / w**3)


@pytest.mark.parametrize("case", CELLS, ids=str)
def test_the_noise_holds_the_true_rate_and_is_not_much_larger(case):
    angles, pace = chords(*case)
    needed = np.abs(pace * (1 + sum(case[1:]) * np.cos(angles)) ** 2 - 1).max()
    assert needed <= float(automaton(*case).noise) < 3.5 * needed


@pytest.mark.parametrize("case", CELLS, ids=str)
@pytest.mark.parametrize("half", [0, 0.01, 0.2, 3])
def test_the_reach_set_holds_the_fastest_and_the_slowest_motion(case, half):
    cells, (angles, pace), rng = automaton(*case), chords(*case), random.Random(1)
    clock = np.cumsum([0, *((pace[1:] + pace[:-1]) / 2 * np.diff(angles))])
    for _ in range(12):
        start, time = rng.uniform(-3, 3), rng.choice([0, rng.uniform(-3, 3)])
        begun = cells.clock(Affine(arb(start), arb_mat([[half / 5, 0, 0]])))
        guess = np.interp(np.interp(start, angles, clock) + time, clock, angles) + half / 9
        reach = cells.reach(begun, Affine(arb(time), arb_mat([[0, half, 0]])), float(guess))
        for a, s, sign in np.ndindex(3, 5, 2):
            run = (time + half * (s / 2 - 1)) * (1 + (2 * sign - 1) * float(cells.noise))
            reading = np.interp(start + half / 5 * (a - 1), angles, clock) + run
            truth = np.interp(reading, clock, angles)
            assert holds(reach, (a - 1, s / 2 - 1), truth, 0.01 / case[0] ** 2)


KICK = stating.burn((0.1, 0.2, 0.3), scale=(0.999, 1.001), time=(900, 902))
FIRSTS = {
    "nu": stating.satellite(a=9000, e=(0.2, 0.201), i=30, nu=(20, 21)),
    "mean anomaly": stating.satellite(a=(24000, 24001), e=0.7, raan=40, mean_anomaly=(-5, -4.9)),
    "state": stating.by_state((9000, 0, 500), (0.5, 7, 2), 1),
    "burn": stating.burning(stating.satellite(a=9000, e=0, i=100, nu=20), KICK),
}


@pytest.mark.parametrize("name", FIRSTS)
@pytest.mark.parametrize("window", [(-9000, -8990), (1000, 1200), (30000, 30000)], ids=str)
def test_each_execution_is_where_the_forms_put_it(name, window):
    second = stating.satellite(a=12000, e=0.1, i=(50, 50.1), argp=70, nu=200)
    problem, rng = stating.conjunction(FIRSTS[name], second, window), random.Random(0)
    encounter = read_encounter(problem)
    rule, box = AffineAbstraction(Flights(encounter)), (WHOLE,) * len(encounter.axes)
    hints, pair = read_hints(encounter, [x.hints() for x in Execution(problem).flights]), []
    for index in (0, 1):
        (mode,) = rule.modes(index, box, hints[index]).values()
        centre = float(ball(mode.conic.ex)), float(ball(mode.conic.ey))
        stated = [2048, *centre, angle_guess(mode, sum(window) / 2)]
        pair.append(rule.place(mode, stated, rule.time(box)))
    offset = rule.offset(*pair)
    assert max(x.centre.rad() for x in offset) < 100
    for _ in range(20):
        shares = {axis: rng.choice([0, 1, rng.random()]) for axis in encounter.axes}
        truth = Execution(problem, shares)
        time = sim.execution(problem, shares)["time"]
        symbols = [2 * shares[axis] - 1 for axis in encounter.axes]
        for form, true in zip(offset, turning_offset(truth, time), strict=True):
            assert holds(form, symbols, true, 1e-7)
        for place, flight in zip(pair, truth.flights, strict=True):
            lo, hi = place.radii()
            assert lo - 1e-7 <= np.linalg.norm(flight.at(time).position(time)) <= hi + 1e-7


@pytest.mark.parametrize("angle", [0.4, 2.0, -1.1])
def test_w_is_that_of_an_orbit_whose_periapsis_is_off_the_axis(angle):
    cells = AffineCells(8, 0.3 * math.cos(0.9), 0.3 * math.sin(0.9))
    true = 1 + 0.3 * math.cos(angle - 0.9), -0.3 * math.sin(angle - 0.9)
    assert [*map(float, cells.w_at(arb(angle)))] == pytest.approx(true)
