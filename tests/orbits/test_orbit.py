import math
import subprocess
import sys

import mpmath
import numpy as np
import pytest
from flint import arb
from support import two_body
from support.two_body import assert_encloses, high_precision  # noqa: F401

from interval_orbits import Interval
from interval_orbits.numerics.calculus.dual import Dual
from interval_orbits.orbits.kepler.dispatch import true_from_mean
from interval_orbits.orbits.orbit import Orbit

MU = 398600.4418


@pytest.mark.parametrize("kind", [float, lambda x: np.array([x, x]), arb, Interval])
def test_every_kind_of_scalar_follows_the_flow(kind):
    for r, v in zip(*two_body.random_states(1, 5), strict=True):
        orbit = Orbit.from_state(kind(MU), tuple(map(kind, r)), tuple(map(kind, v)))
        theta = orbit.angle_after(-1e5)
        position, velocity = orbit.state(theta)
        exact = [*two_body.propagate(r, v, -1e5, MU), -1e5]
        for x, value in zip((*position, *velocity, orbit.time_to(theta)), exact, strict=True):
            if kind in (arb, Interval):
                assert_encloses(x, value, 1e-4)
            else:
                assert x == pytest.approx(float(value), abs=1e-7)


@pytest.mark.parametrize("i", [0, 1, math.pi])
@pytest.mark.parametrize("e", [0, 0.5, 0.99])
def test_elements_and_state_give_the_same_orbit(e, i):
    orbit = Orbit.from_elements(MU, 7000.0, e, i, 1.0, 2.0, 0.5)
    twin = Orbit.from_state(MU, *orbit.state(0))
    assert (twin.p, twin.ex, twin.ey) == pytest.approx((7000, e, 0))
    assert (twin.e, twin.a) == pytest.approx((e, 7000 / (1 - e * e)))
    assert (*twin.f, *twin.g) == pytest.approx((*orbit.f, *orbit.g))
    period = 2 * math.pi * math.sqrt(orbit.a**3 / MU)
    assert orbit.angle_after(-3 * period) == pytest.approx(0.5 - 6 * math.pi)
    elapsed = orbit.time_to(2 + 1e-5) - orbit.time_to(2 - 1e-5)
    assert orbit.rate(2.0) == pytest.approx(2e-5 / elapsed)


def exact_angle(mean, ex, ey):
    omega = mpmath.atan2(ey, ex)
    return omega + two_body.true_anomaly(mean - omega, mpmath.hypot(ex, ey))


@pytest.mark.parametrize("centre", [(1, 0, 0), (-9, 0.3, -0.4), (20, -0.9, 0), (2, 0.2, 0)])
@pytest.mark.parametrize("radius", [1e-6, 1e-3, 0.03])
def test_boxes_of_eccentricity_vectors(centre, radius):
    box = Interval(np.subtract(centre, radius), np.add(centre, radius))
    ends = list(zip(box.lo, box.hi, strict=True))
    values = [exact_angle(m, x, y) for m in ends[0] for x in ends[1] for y in ends[2]]
    theta = true_from_mean(*box)
    allowed = 1.3 * (max(values) - min(values)) if radius < 0.01 else 2 * math.pi + 0.1
    for value in values:
        assert_encloses(theta, value, allowed)


@pytest.mark.parametrize("point", [(1, 0, 0), (-9, 0.3, -0.4), (20, -0.9, 0.1)])
def test_derivatives(point):
    theta = true_from_mean(*Dual.variables(Interval(point)))
    assert theta.regular
    for k, step in enumerate(np.eye(3, dtype=object) * mpmath.mpf(10) ** -30):
        slope = (exact_angle(*(point + step)) - exact_angle(*(point - step))) / (2 * step[k])
        assert_encloses(theta.gradient[k], slope, 1e-10, slack=1e-50)


def test_nothing_is_claimed_unless_the_orbit_is_elliptic():
    theta = true_from_mean(*Dual.variables(Interval([1, 0.5, 0], [1, 1.5, 0])))
    assert (theta.value.lo, theta.value.hi, theta.regular) == (-math.inf, math.inf, False)


def test_floats_need_neither_numpy_nor_numba():
    script = (
        "import sys; from interval_orbits.orbits.orbit import Orbit;"
        "Orbit.from_elements(1, 1, 0.5, 0, 0, 0, 0).angle_after(1.0);"
        "sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
