"""Burns before time 0: the stated state is that of the flight without them."""

from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest
from encounter.oblate_simulator import oblate_flight, rtn_axes

from interval_orbits import Burn, InputError, check, hybridize, load, prove

LEAD, CHANGE = 3000.0, -4e-5
TIMES = np.linspace(-0.1, 0.1, 2001)


def with_burn(gravity, **options):
    message = files("interval_orbits.examples") / "leo-message.cdm"
    problem = load(message, gravity=gravity, unmodelled_acceleration=0, **options)
    burn = Burn(time=-LEAD, delta_v=(0, CHANGE, 0), frame="rtn", scale="1 +- 5 %")
    first, second = problem.satellites
    return replace(problem, satellites=(replace(first, burns=(burn,)), second))


def simulated_miss(problem, scale):
    one, two = (
        np.array([float(x.lo) for x in (*s.position, *s.velocity)]) for s in problem.satellites
    )
    before = oblate_flight(one, (-LEAD, 0), problem.gravity)(-LEAD)
    before[3:] += scale * CHANGE * rtn_axes(before)[1]
    ours = oblate_flight(before, (0, LEAD + 1), problem.gravity)
    theirs = oblate_flight(two, (-1, 1), problem.gravity)
    return min(np.linalg.norm((ours(LEAD + t) - theirs(t))[:3]) for t in TIMES)


@pytest.mark.parametrize("gravity", ["point", "J2"])
def test_the_least_distance_is_that_of_flying_back_and_on(gravity):
    problem = with_burn(gravity, sigma=0)
    result = prove(problem)
    least = min(simulated_miss(problem, scale) for scale in (0.95, 1.05))
    assert result.verdict == "safe" and check(result, problem)
    assert least - 1e-3 < result.distance_km[0] <= least
    assert "of the flights without burns" in str(result)


@pytest.mark.parametrize("gravity", ["point", "J2"])
@pytest.mark.usefixtures("verdict_only")
def test_the_ellipsoids_are_kept(gravity):
    """The burn is just enough for 200 m at 3 sigma."""
    verdicts = [prove(with_burn(gravity, distance=x)).verdict for x in ("200 m", "215 m")]
    assert verdicts == ["safe", "unsafe"]


def test_a_force_bound_acts_on_the_way_back_and_on():
    problem = with_burn("point", sigma=0)
    first, second = problem.satellites
    forced = (replace(first, unmodelled_acceleration="1e-6 m/s^2"), second)
    loss = prove(problem).distance_km[0] - prove(replace(problem, satellites=forced)).distance_km[0]
    assert 0.003 < loss < 0.05


def test_automata_refuse_them_by_name():
    problem = with_burn("point", sigma=0)
    for refused in (lambda: prove(problem, method="hybrid"), lambda: hybridize(problem)):
        with pytest.raises(InputError, match="burn before time 0 of satellite 1"):
            refused()
