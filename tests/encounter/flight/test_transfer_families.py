import math
from dataclasses import replace

import numpy as np
import pytest
from encounter.random_executions import MU, fly, planned, states
from flint import ctx

from interval_orbits import InputError, Interval, Rendezvous, Satellite, distance_set
from interval_orbits.checker.encounter.planned_burns import with_plan
from interval_orbits.checker.encounter.verdict import read_claim
from interval_orbits.encounter.burn import Burn
from interval_orbits.encounter.distance_set.distance_forms import linearise
from interval_orbits.encounter.flight.planned_burns import flights
from interval_orbits.encounter.flight.transfer_families import leg_families
from interval_orbits.encounter.prover.burns.burn_figures import burn_figures
from interval_orbits.encounter.prover.burns.plan_hints import plan_hints
from interval_orbits.encounter.prover.float_hints import Simulation
from interval_orbits.encounter.statement import to_statement

TARGET = Satellite("target", p=6718, e=0, nu="270 deg")
LAMBERT = Burn(nu="330 +- 2 deg", lambert="3370 s", scale="1 +- 0.02")
SIDEWAYS = Burn(time="4000 +- 5 s", delta_v=[0.01, "0.1 +- 0.001 km/s", 0.4], frame="rtn")


def problem(*burns, e=0.05):
    chaser = Satellite("chaser", p="7340 +- 0.5 km", e=e, nu="267.5 deg", burns=burns)
    return Rendezvous((TARGET, chaser), "500 km", during="4200 .. 4400 s")


def executions(case, count):
    rng, plans = np.random.default_rng(1), planned(case)
    return [fly(case.satellites[1], MU, plans, rng) for _ in range(count)]


def figures(case):
    with ctx.workprec(128):
        claim = with_plan(read_claim(to_statement(case)), plan_hints(case))
        return burn_figures(claim, Simulation(flights(case), claim), 1)


def width(x):
    return x.hi - x.lo


def conic(r, v):
    h = np.cross(r, v)
    return h @ h / MU, np.cross(v, h) / MU - r / np.linalg.norm(r), h / np.linalg.norm(h)


@pytest.mark.parametrize("burns", [[LAMBERT], [LAMBERT, SIDEWAYS]])
def test_enclosures_hold_every_execution_tightly(burns):
    case = problem(*burns)
    found, seen = figures(case)[-1], []
    for *_, (time, r, v) in executions(case, 700):
        p, e, normal = conic(r, v)
        nu = math.atan2(np.cross(e, r) @ normal, e @ r) % math.tau
        seen.append([time, p, np.linalg.norm(e), nu, *e[:2]])
    enclosures = found.time, found.p, found.e, found.reset, *found.eccentricity_vector[:2]
    for x, values in zip(enclosures, np.transpose(seen), strict=True):
        assert x.lo <= values.min() and values.max() <= x.hi
        assert width(x) < 1.08 * np.ptp(values)


def test_a_family_around_a_circle():
    nudge = Burn(time="100 +- 50 s", delta_v=[0, "0 +- 1 m/s", 0], frame="rtn")
    case = problem(nudge, e=0)
    (found,) = figures(case)
    greatest = (1 + 0.001 / math.sqrt(MU / 7340.5)) ** 2 - 1
    assert found.e.lo == 0 and greatest <= found.e.hi < 1.1 * greatest
    assert width(found.reset) >= math.tau and width(found.turn) >= math.tau
    assert (
        found.delta_v.hi < 1e-100
        and found.delta_v_flown.lo == 0
        and found.delta_v_flown.hi >= 0.001
    )
    with pytest.raises(InputError, match="circle"):
        distance_set(case, true_anomaly=True)


def test_the_families_of_later_legs_hold_every_position():
    case, times = (
        problem(replace(LAMBERT, nu="330 +- 0.25 deg"), SIDEWAYS),
        np.array([4100.0, 6000.0]),
    )
    last = leg_families(flights(case)[1])[2]
    path = linearise(last, lambda orbit, t: orbit.position(orbit.angle_after(t)), Interval(times))
    box = path.enclosure()
    seen = np.array([states(legs, times, MU)[0] for legs in executions(case, 100)])
    assert last.flown == (3995, math.inf)
    assert (box.lo <= seen).all() and (seen <= box.hi).all()
    assert box.width.max() < 3 * np.ptp(seen, axis=0).max()


@pytest.mark.parametrize("true_anomaly", [False, True])
def test_gamma_holds_for_every_orbit_turned_by_its_own_omega(true_anomaly):
    case, rng = problem(LAMBERT), np.random.default_rng(3)
    paving = distance_set(case, distance="900 km", true_anomaly=true_anomaly)
    points, near = rng.uniform(0, math.tau, (1500, 2)), []
    for *_, (_, r, v) in executions(case, 40):
        p, e, _ = conic(r, v)
        omega = math.atan2(e[1], e[0])
        angle = points[:, 1] + omega * true_anomaly
        place = p / (1 + np.linalg.norm(e) * np.cos(angle - omega)) * np.exp(1j * angle)
        near.append(abs(place - 6718 * np.exp(1j * points[:, 0])) <= 900)
    inner, outer = (
        ((x.lo <= points[:, None]) & (points[:, None] <= x.hi)).all(axis=2).any(axis=1)
        for x in (paving.inner, paving.outer)
    )
    always, ever = np.all(near, axis=0), np.any(near, axis=0)
    assert always[inner].all() and outer[ever].all()
    assert inner.sum() > 0.6 * always.sum() and outer.sum() < 1.4 * ever.sum()


def test_time_chooses_the_legs():
    def area(case, **keywords):
        return distance_set(case, resolution="2 deg", **keywords).inner.width.prod(axis=1).sum()

    before, after = area(problem(LAMBERT), time=0), area(problem(LAMBERT))
    assert before == area(problem()) < after
    assert area(problem(LAMBERT), time="1039 s") <= before


@pytest.mark.parametrize("frame", ["rtn", "inertial"])
def test_many_burns_stay_narrow(frame):
    change = [0.01, -0.005, 0.02]
    burns = [Burn(time=f"{2000 * k} s", delta_v=change, frame=frame) for k in range(1, 13)]
    case = problem(*burns)
    found = figures(case)[-1]
    seen = np.array([conic(*legs[-1][1:])[1] for legs in executions(case, 20)])
    for x, values in zip(found.eccentricity_vector, seen.T, strict=True):
        assert x.lo - 1e-12 <= values.min() and values.max() <= x.hi + 1e-12
        assert width(x) < 1.1 * np.ptp(values)
