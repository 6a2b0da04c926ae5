"""The encounter plane, and bounds on the mass of the hard body in it.

The proofs are in docs/rules-probability.md.
"""

from dataclasses import dataclass

from flint import arb, arb_mat

from ..core.affine import Vector, ball, cross, dot, middle, unit
from ..core.balls import ZERO
from ..core.strict_json import require
from .disc import disc_probability, to_principal_axes

NO_SPEED = "the relative velocity is not proved to differ from zero"
SINGULAR = "the covariance in the encounter plane is not proved to be positive definite"


@dataclass(frozen=True)
class Plane:
    """The miss and its covariance, in km, in orthonormal axes near the wider and narrower one."""

    miss: list[arb]
    covariance: list[list[arb]]
    frame: arb_mat  # Its rows: those axes, and the relative velocity, for the middle of a piece.


def inertial_covariance(rtn: arb_mat, position: Vector, velocity: Vector) -> arb_mat:
    """Rule `covariance`. Turn a covariance from the RTN axes of a state to the inertial ones."""
    normal = cross(position, velocity)
    axes = arb_mat([unit(x) for x in (position, cross(normal, position), normal)])
    return axes.transpose() * rtn * axes


def project(offset: Vector, velocity: Vector, covariance: arb_mat) -> Plane:
    """Rule `plane`. The relative state is given in balls or in affine forms."""
    frame = _frame([middle(x) for x in velocity], covariance)
    x, y, z = (ball(dot(velocity, row)) for row in frame.tolist())
    require(z > 0, NO_SPEED)
    a, b = x / z, y / z
    second = [ZERO, arb(1), -b]
    first = [1 + b * b, -a * b, -a]
    axes = arb_mat([unit(first), unit(second)])
    miss = axes * arb_mat([[ball(dot(offset, row))] for row in frame.tolist()])
    projected = axes * (frame * covariance * frame.transpose()) * axes.transpose()
    xx, xy, _, yy = projected.entries()
    require(xx > 0 and yy > 0 and _correlation(xx, xy, yy) < 1, SINGULAR)
    return Plane(miss.entries(), [[xx, xy], [xy, yy]], frame)


def _frame(velocity: list[arb], covariance: arb_mat) -> arb_mat:
    """Orthonormal rows: the last along this exact vector, and the others near principal axes."""
    least = min(range(3), key=lambda k: abs(velocity[k]))
    along = unit(velocity)
    first = unit(cross(velocity, [arb(int(k == least)) for k in range(3)]))
    axes = arb_mat([first, cross(along, first)])
    turned = to_principal_axes(axes * covariance * axes.transpose()) * axes
    return arb_mat([*turned.tolist(), along])


def most_probability(plane: Plane, radius: arb) -> arb:
    """Rule `bracket`. An exact number at or above the probability, for all points of the balls."""
    _, wider, growth = _diagonals(plane)
    nearest = [x.abs_lower() for x in plane.miss]
    return (disc_probability(nearest, wider, radius) * growth).upper().min(arb(1))


def least_probability(plane: Plane, radius: arb) -> arb:
    """Rule `bracket`. An exact number at or below it."""
    narrower, _, growth = _diagonals(plane)
    farthest = [x.abs_upper() for x in plane.miss]
    return (disc_probability(farthest, narrower, radius) / growth).lower().max(ZERO)


def _correlation(xx: arb, xy: arb, yy: arb) -> arb:
    return (xy.abs_upper() / (xx.lower() * yy.lower()).sqrt()).upper()


def _diagonals(plane: Plane) -> tuple[list[list[arb]], list[list[arb]], arb]:
    """Diagonal matrices below and above the covariance, and the ratio of their ellipses' areas."""
    (xx, xy), (_, yy) = plane.covariance
    correlation = _correlation(xx, xy, yy)
    low_x, low_y = (x.lower() * (1 - correlation) for x in (xx, yy))
    high_x, high_y = (x.upper() * (1 + correlation) for x in (xx, yy))
    growth = (high_x * high_y / (low_x * low_y)).sqrt()
    return [[low_x, ZERO], [ZERO, low_y]], [[high_x, ZERO], [ZERO, high_y]], growth
