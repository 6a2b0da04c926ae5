"""Regulators in three dimensions, units by name, and an arrival by an impulse."""

import numpy as np
import pytest
from checker.proximity.enclosures import first
from checker.proximity.forgeries.jumps import kicked
from checker.proximity.stating import claim, conditions, mode, stated, statement
from proximity.simulator import Chaser
from scipy import constants

from interval_orbits.checker import check
from interval_orbits.checker.core.affine import ball
from interval_orbits.checker.proximity.bundles import fixed_loops
from interval_orbits.checker.proximity.statement import read_plant

pytestmark = pytest.mark.usefixtures("checker_precision")


@pytest.mark.parametrize("mass", ["2", "400 600"])
@pytest.mark.parametrize("q", ["1 2 3 4 5 6", "1 1 0 1 1 7", "0.001 0.001 0.000001 0 0 0"])
def test_a_regulator_in_three_dimensions_has_scipys_gain(q, mass):
    modes = {"on": mode(lqr={"Q": q.split(), "R": ["10", "20", "300"]})}
    problem = statement(modes, [], claim("never", "on", "t < 0"), z="1")
    problem["mass"] = stated(mass, "kg")
    chaser, in_plane = Chaser(problem), np.ix_([0, 1, 3, 4], [0, 1, 3, 4])
    hint = chaser.riccati("on")[0][in_plane][np.triu_indices(4)].tolist()
    gain = sum(fixed_loops(read_plant(problem), {"on": hint})["on"].controller.gain, [])
    truth = chaser.gain("on", (0, 0)).ravel()
    assert [float(x) for x in gain] == pytest.approx(truth, rel=1e-7, abs=1e-10)
    assert all(x.rad() < 1e-9 for x in gain)


METRES = {"mm": 1e-3, "cm": 1e-2, "m": 1, "km": 1e3, "au": constants.au}
SECONDS = {"s": 1, "min": constants.minute, "h": constants.hour, "day": constants.day}
IN_SI = {"deg": (constants.degree, 0, 0), "rad": (1, 0, 0), "kg": (1, 0, 0), "N": (1, 1, -2)}
IN_SI |= {x: (METRES[x], 1, 0) for x in METRES} | {x: (SECONDS[x], 0, 1) for x in SECONDS}


@pytest.mark.parametrize("length, time", [("1", "1"), ("0.001", "60")])
@pytest.mark.parametrize("name", IN_SI)
def test_a_unit_by_name_has_its_size(name, length, time):
    claims = {"it": {"modes": ["on"], "never": [[["name", name], ">=", "0"]]}}
    problem = statement({"on": mode()}, [], claims)
    problem["units"] = {"length": stated(length, "km"), "time": stated(time, "s")}
    bundle, (size, of_length, of_time) = first(problem), IN_SI[name]
    truth = size / (1000 * float(length)) ** of_length / float(time) ** of_time
    found = bundle.loop.plant.claims["it"].violations[0][0](bundle.values())
    assert float(ball(found)) == pytest.approx(truth, rel=1e-14)


def test_an_arrival_by_an_impulse_counts_its_fuel():
    """No flow ever meets vx = 0.5. The burn at t = 1 takes 2000 to 4000 N s."""
    found = kicked("x >= 7")
    found["problem"]["arrival"] = conditions("vx >= 0.5")[0]
    steps = found["proof"]["covers"][0]["steps"]
    steps[2:2] = [["flow", "0.1", *steps[2][2:]]]
    details = check(found).details
    (early, late), (least, most) = details["arrival_s"], details["fuel_N_s"]
    assert early <= 1 <= late < 1.21 and 1999 < least <= 2000 and 4000 <= most < 4001
