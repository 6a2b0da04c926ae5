import numpy as np
import pytest
from probability import simulated

from interval_orbits.probability.avoidance.blocked import (
    disc_mass,
    least_clear,
    too_close,
    too_probable,
)


@pytest.mark.parametrize("deviations", [(1.0, 0.5), (100.0, 0.1), (3.0, 0.003), (0.05, 0.02)])
def test_the_mass_of_the_disc_agrees_with_quadrature(deviations):
    covariance = np.diag(deviations) ** 2
    for miss in np.array([[0, 0], [0.5, 0.2], [0.6, 0.8]]) * (1 + np.array(deviations)):
        expected = simulated.disc_mass(miss, covariance, 1.0)
        assert disc_mass(miss, covariance, 1.0, 8) == pytest.approx(expected, rel=2e-3)


def test_the_probability_is_at_the_limit_at_both_ends():
    miss, effect, covariance = np.array([1.0, 2.0]), np.array([3.0, -1.0]), np.diag([25.0, 1.0])
    lo, hi = too_probable(miss, effect[None], covariance, 0.5, 1e-5)
    assert lo[0] < 0 < hi[0]
    for size in (lo[0], hi[0]):
        mass = simulated.disc_mass(miss + size * effect, covariance, 0.5)
        assert mass == pytest.approx(1e-5, rel=1e-4)


def test_a_line_through_a_sum_of_ellipses():
    shapes = [np.diag([9.0, 1.0]), np.diag([1.0, 4.0]), np.eye(2)]
    offsets = np.array([[1.0, 0], [0, 1], [0, 4.01], [1, 1], [9, 9]])
    effects = np.array([[1.0, 0], [0, 2], [1, 0], [0, 0], [0, 0]])
    lo, hi = too_close(offsets, effects, shapes)
    assert lo == pytest.approx([-6, -2.5, np.inf, -np.inf, np.inf])
    assert hi == pytest.approx([4, 1.5, -np.inf, np.inf, -np.inf])


def test_every_burn_within_the_error_must_be_clear():
    ranges = np.array([[-1.0, 1.2]]), np.array([[1.0, 3.0]])
    assert least_clear(ranges, 0.05) == pytest.approx([1 / 0.95])
    assert least_clear(ranges, 0.1) == pytest.approx([3 / 0.9])
    assert least_clear((np.array([[0.5]]), np.array([[1.0]])), 0.1) == [0]
