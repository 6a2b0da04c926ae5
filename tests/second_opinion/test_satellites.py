"""The second opinion's flights, against SciPy and against what a plan must achieve."""

from fractions import Fraction

import numpy as np
import pytest
from encounter.oblate_simulator import oblate_flight, rtn_axes
from scipy.interpolate import KroghInterpolator
from scipy.spatial.transform import Rotation

from interval_orbits import Burn, Satellite
from interval_orbits.base.quantities.earth import EARTH_MU
from interval_orbits.encounter.ephemeris.samples import Ephemeris, Segment
from interval_orbits.second_opinion.satellites.arithmetic import DOUBLES, minus, norm, precise
from interval_orbits.second_opinion.satellites.fleet import Fleet
from interval_orbits.second_opinion.satellites.inputs import ellipsoids
from interval_orbits.second_opinion.satellites.perturbed import Forces, Steering

START = [7000.0, 300.0, -900.0, 0.4, 5.5, 5.6]


def test_elements_are_euler_angles():
    one = Satellite("a", p=8000, e=0.3, nu=2.0, i=0.7, raan=1.9, argp=4.1)
    turn = Rotation.from_euler("ZXZ", [1.9, 0.7, 4.1 + 2.0])
    expected = turn.apply([8000 / (1 + 0.3 * np.cos(2.0)), 0, 0])
    assert Fleet([one], EARTH_MU).flight(0).state(0.0)[0] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("gravity", ["point", "J2", "J4"])
def test_burns_fly_as_in_scipy(gravity):
    burns = [
        {"time": 500.0, "delta_v": [0.01, 0.2, -0.03], "frame": "rtn"},
        {"nu": 2.5, "delta_v": [0.02, 0.0, 0.01]},
    ]
    one = Satellite("a", position=START[:3], velocity=START[3:], burns=[Burn(**x) for x in burns])
    flight = Fleet([one], EARTH_MU, gravity).flight(0)
    reference = oblate_flight(START, (-900, 9000), gravity, burns=burns)
    assert flight.burn_time(1) == pytest.approx(reference.burn_times[1], abs=1e-7)
    for t in (-900.0, 700.0, 9000.0):
        assert np.concatenate(flight.state(t)) == pytest.approx(reference(t), abs=1e-7)


@pytest.mark.parametrize("m", [DOUBLES, precise(20)])
def test_forces_act_as_in_scipy(m):
    forces = [Forces(1e-7, (2e-6, -1e-6, 3e-6)), Forces(3e-7, (-1e-6, 2e-6, 0))]
    fleet = Fleet([Satellite("a", position=START[:3], velocity=START[3:])], EARTH_MU, "J4", m)
    flight = fleet.flight(0, {}, [Steering(forces, [-300.0])])
    reference = oblate_flight(
        START,
        (-800, 800),
        "J4",
        drag=lambda t: forces[int(t > -300)].drag,
        force=lambda t, y: forces[int(t > -300)].rtn @ rtn_axes(y),
        breaks=[-300.0],
    )
    for t in (-800, 800):
        position = [*map(float, flight.state(m.number(t))[0])]
        assert position == pytest.approx(reference(t)[:3], abs=1e-8)


@pytest.mark.parametrize(("gravity", "duration"), [("point", 1500), ("point", 4400), ("J2", 1500)])
def test_a_plan_meets_its_target(gravity, duration):
    burns = [Burn(time=100, lambert=duration), Burn(time=100 + duration, match_velocity=True)]
    chaser = Satellite("a", a=7000, e=0.01, nu=0, i=0.5, burns=burns)
    fleet = Fleet([chaser, Satellite("b", a=7100, e=0, nu=0.05, i=0.51)], EARTH_MU, gravity)
    assert norm(minus(*(fleet.flight(k).state(6000.0)[0] for k in (0, 1)))) < 1e-7


def test_a_half_turn_is_a_hohmann_transfer():
    burns = [Burn(time=0, lambert=4000)]
    chaser = Satellite("a", period=8000, e=0, nu=0, i="30 deg", burns=burns)
    target = Satellite("b", period=8000, e=0, nu=0, i="70 deg")
    for m in (DOUBLES, precise(50)):
        assert norm(Fleet([chaser, target], EARTH_MU, m=m).planned(0, 0)) < 1e3 * m.eps


def test_the_columns_of_an_ellipsoid_make_its_covariance():
    root = np.random.default_rng(0).integers(-9, 9, (6, 4))
    matrix = [[Fraction(int(x), 7) for x in row] for row in root @ root.T]
    one = Satellite("a", position=START[:3], velocity=START[3:], state_covariance=matrix, sigma=3)
    (ball,) = ellipsoids(DOUBLES, one, 1)
    columns = np.array([*ball.values()])
    assert len(ball) == 4 and columns.T @ columns == pytest.approx(9 / 7 * root @ root.T)


@pytest.mark.parametrize("method", ["lagrange", "hermite"])
def test_an_ephemeris_is_its_interpolant(method):
    times, (r, v) = np.arange(8) * 10, np.random.default_rng(1).integers(-99, 99, (2, 8, 3))
    segment = Segment(times.tolist(), r.tolist(), v.tolist(), method, 3, 0, 70)
    flight = Fleet([Satellite("a", ephemeris=Ephemeris([segment]))], EARTH_MU).flight(0)
    nodes, values = times[2:5], r[2:5]
    if method == "hermite":
        nodes, values = np.repeat(nodes, 2), np.stack([values, v[2:5]], 1).reshape(6, 3)
    expected = KroghInterpolator(nodes, values).derivatives(34.0, 2)
    assert np.array(flight.state(34.0)) == pytest.approx(expected)
