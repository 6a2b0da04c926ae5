"""The bounds on what a force can do are met, nearly, by the flight that is worst for each."""

import math
from types import SimpleNamespace

import pytest
from flint import arb, fmpq
from scipy.integrate import solve_ivp

from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter.kepler_flow import from_state
from interval_orbits.checker.encounter.perturbed.bends import Pulls
from interval_orbits.checker.encounter.unmodelled_forces import Gap, _by_tides, _coast, pushed

pytestmark = pytest.mark.usefixtures("checker_precision")
MU, RADIUS = 398600.0, 7000.0


def circle():
    r, v = (RADIUS, 0, 0), (0, math.sqrt(MU / RADIUS), 0)
    return from_state(arb(MU), [*map(arb, r)], [*map(arb, v)])


def flown(acceleration, position, velocity, time):
    def rates(_, state):
        return state[1], acceleration(state[0])

    return solve_ivp(rates, (0, time), (position, velocity), rtol=1e-12, atol=1e-12).y[:, -1]


def test_tides_solve_their_equation():
    gap = _by_tides(fmpq(1, 10**6), Gap(arb(0.3), arb(0.002)), arb(900), arb(0.0015))
    true = flown(lambda y: 0.0015**2 * y + 1e-6, 0.3, 0.002, 900)
    assert [*map(float, gap)] == pytest.approx(true, rel=1e-9)


def test_a_small_gap_grows_little_faster_than_by_the_tides_at_the_periapsis():
    gap = _coast(circle(), fmpq(1, 10**6), Gap(arb(0.3), arb(0.002)), arb(900))
    true = flown(lambda y: 2 * MU / RADIUS**3 * y + 1e-6, 0.3, 0.002, 900)
    assert all(x <= float(bound) <= 1.03 * x for x, bound in zip(true, gap, strict=True))


def test_a_push_must_leave_force_for_the_tides_at_its_lowest_point():
    size, time, legs = 0.002, 1000, [SimpleNamespace(ellipse=circle())]
    shift = size * time**2 / 2
    needed = size + 2 * MU / (RADIUS - shift) ** 3 * shift

    def push(share):
        return pushed(fmpq(round(share * needed * 1e9), 10**9), legs, (), [-size, 0, 0], arb(time))

    assert [*map(float, push(1.001))] == pytest.approx([-shift, 0, 0])
    with pytest.raises(Invalid, match="a push needs more"):
        push(0.999)


@pytest.mark.parametrize(("spread", "speed", "force"), [(3, 0, 0), (0, 1, 0), (0, 0, 0), (1, 0, 1)])
def test_a_vertical_fall_leaves_its_parabola_by_nearly_the_bound(spread, speed, force):
    mu = SimpleNamespace(enclose=lambda _: arb(MU))
    forces = [fmpq(force, 10**5)]
    problem = SimpleNamespace(inputs={"mu": mu}, gravity="point", drags=(), forces=forces)
    floor, time = arb(RADIUS - 40), 30
    bound = Pulls(problem, floor, floor).fall_bend(arb(spread), arb(speed), arb(time))
    true, _ = flown(lambda r: -MU / r**2 - force * 1e-5, RADIUS, -speed, time)
    parabola = RADIUS - speed * time - MU / (RADIUS + spread) ** 2 * time**2 / 2
    assert parabola - true <= float(bound) <= 1.04 * (parabola - true)
