"""Gravity in the target's rotating frame."""

from flint import arb, arb_mat

from ...core.affine import Affine, Number, ball
from ...core.balls import UNIT, ZERO, length_above
from ...core.strict_json import require
from ..plant import Plant


def free_motion(n: arb, axes: int = 2) -> arb_mat:
    """The Clohessy-Wiltshire-Hill equations for position and velocity: lemma cwh-linearisation."""
    x, y, z, vx, vy, vz = 0, 1, 2, axes, axes + 1, axes + 2
    a = arb_mat(2 * axes, 2 * axes)
    a[x, vx] = a[y, vy] = 1
    a[vx, x], a[vx, vy], a[vy, vx] = 3 * n * n, 2 * n, -2 * n
    if axes == 3:
        a[z, vz], a[vz, z] = 1, -n * n
    return a


def gravity_remainder(plant: Plant, state: list[Affine]) -> list[Number]:
    """Rule `remainder`. The true gravity less the linear one, along each axis."""
    radius, n, axes = plant.radius, plant.mean_motion, plant.coordinates.axes
    if radius is None:
        return [ZERO] * axes
    x, *level = state[:axes]  # The level ones are y, and z if there is one.
    rho = length_above([ball(each) for each in (x, *level)])
    require(rho < radius, "the chaser may be as far from the target as the Earth is")
    # Lemma cwh-quadratic: the second-order term is (3 n^2 / R) ((y^2 + z^2) / 2 - x^2, x y, x z).
    factor = 3 * n * n / radius
    quadratic = [sum(each**2 for each in level) / 2 - x**2, *(x * each for each in level)]
    # Lemma cwh-tail: the rest is at most 4 mu rho^3 / (R - rho)^5, where mu = n^2 R^3.
    tail = 4 * n * n * (radius * rho) ** 3 / (radius - rho) ** 5
    return [term * factor + tail * UNIT for term in quadratic]
