"""Rules that bound the distance on a piece from the Kepler flow itself.

Their symbols and proofs are in docs/rules-two-satellites.md.
"""

from dataclasses import dataclass
from functools import reduce
from typing import Any

from flint import arb, arb_mat, arb_poly

from ..core.affine import Affine, Number, Vector, ball, dot, minus, plus, times
from ..core.balls import UNIT, ZERO, length_above
from ..core.strict_json import double, items
from .direction_cones import by_cones
from .ellipsoids import Balls, confined
from .kepler_flow import Ellipse

ORDER = 10  # Of the rule `series`.


@dataclass(frozen=True)
class Sweep:
    """Throughout a piece, the relative position is within `bend` of the hull of the ends."""

    ends: tuple[Vector, ...]
    bend: arb
    balls: Balls = ()  # Only inputs that are in these count.


def shells(first: Ellipse, second: Ellipse) -> tuple[arb, arb]:
    """Rule `shells`. Bounds on the distance, below and above, from the radii alone."""
    gap = (first.periapsis() - second.apoapsis()).max(second.periapsis() - first.apoapsis())
    return gap, first.apoapsis() + second.apoapsis()


def radii(orbits: list[Ellipse], time: Number, leads: list[float]) -> tuple[arb, arb]:
    """Rule `radii`. Bounds on the distance, below and above, from the radii at these times."""
    one, two = (x.state(x.anomaly(time, lead))[2] for x, lead in zip(orbits, leads, strict=True))
    gap = ball(one - two)
    return gap.lower().max(-gap.upper()), ball(one + two).upper()


def sweep(orbits: list[Ellipse], time: arb, half: arb, leads: list[float]) -> Sweep:
    """Rule `sweep`. Follow the tangent for `half` seconds to either side of `time`."""
    positions, velocities, floors = [], [], []
    for orbit, lead in zip(orbits, leads, strict=True):
        position, velocity, radius = orbit.state(orbit.anomaly(time, lead))
        positions.append(position)
        velocities.append(velocity)
        floors.append(_least_radius(orbit, ball(radius), half))
    offset = minus(positions[0], positions[1])
    drift = times(minus(velocities[0], velocities[1]), half)
    ends = minus(offset, drift), plus(offset, drift)
    return Sweep(ends, _bend(ball(orbits[0].mu).upper(), floors, ends, half))


def _least_radius(orbit: Ellipse, radius: arb, half: arb) -> arb:
    """Rule `sweep`: rho, a floor for the radius within `half` seconds (lemma `radial-rate`)."""
    mean_speed = ball(orbit.a).upper() * ball(orbit.n).upper()
    radial_speed = mean_speed * orbit.e_max / (1 - orbit.e_max**2).sqrt()
    return (radius.lower() - radial_speed * half).max(orbit.periapsis())


def _bend(mu: arb, floors: list[arb], ends: tuple[Vector, Vector], half: arb) -> arb:
    """Rule `sweep`: B, the lesser of two bounds on how far the path leaves its tangent."""
    both_gravities = mu / floors[0] ** 2 + mu / floors[1] ** 2
    by_gravity = both_gravities * half * half / 2

    # Only the difference in gravity counts (lemmas `gravity-jacobian` and `tidal-growth`).
    lengths = [length_above([ball(x) for x in end]) for end in ends]
    separation = lengths[0].max(lengths[1])  # S
    tidal_rate = (2 * mu / floors[0].min(floors[1]) ** 3).sqrt()  # The root of L.
    by_tides = separation * ((tidal_rate * half).cosh() - 1)
    return by_gravity.upper().min(by_tides.upper())


def beyond_plane(path: Sweep, direction: Any) -> arb:
    """Rule `plane`. The distance is at least its component in any direction."""
    normal = [arb(double(x)) for x in items(direction, "a direction", 3)]
    length = dot(normal, normal).sqrt()
    heights = [
        (confined(dot(end, normal), path.balls).lower() / length).lower() for end in path.ends
    ]
    return reduce(arb.min, heights) - path.bend


def within_ball(path: Sweep) -> arb:
    """Rule `gram`. Length is convex, so on a chord it is greatest at an end."""
    return reduce(arb.max, (_length(end, path.balls) for end in path.ends)) + path.bend


def _length(end: Vector, balls: Balls) -> arb:
    """Bound |M z|, where M holds the centre and slopes and z = (1, s)."""
    rows = [[x.centre, *x.slopes.entries()] if type(x) is Affine else [x] for x in end]
    size = max(map(len, rows))
    matrix = arb_mat([row + [ZERO] * (size - len(row)) for row in rows])
    length = _squared_length(matrix, balls).upper().sqrt().upper()
    return by_cones(matrix, balls, length) if balls and size > 1 and len(end) == 3 else length


def _squared_length(matrix: arb_mat, balls: Balls) -> arb:
    """A ball whose upper end bounds |M z|^2."""
    size = matrix.ncols()
    gram = matrix.transpose() * matrix
    if not balls or size == 1:
        z = arb_mat([[1] + [UNIT] * (size - 1)])
        return (z * gram * z.transpose())[0, 0]

    # The rule `support` bounds from below, so it is given the negative of the linear terms.
    negated_linear = Affine(ZERO, arb_mat([[-2 * gram[0, j] for j in range(1, size)]]))
    s = arb_mat([[ZERO] + [UNIT] * (size - 1)])
    constant, quadratic = gram[0, 0], (s * gram * s.transpose())[0, 0]
    return constant + quadratic - confined(negated_linear, balls).lower()


def signed_bound(path: Sweep, side: int, hints: list) -> arb:
    """A lower bound on the distance if `side` is 1, and on its negative if -1."""
    items(hints, "a step", 1 if side > 0 else 0)
    return beyond_plane(path, hints[0]) if side > 0 else -within_ball(path)


def series(orbits: list[Ellipse], time: arb, half: arb, leads: list[float]) -> tuple[arb, arb]:
    """Rule `series`. Bounds on the distance, below and above, from a Taylor series in time."""
    centre, whole = [], []
    for orbit, lead in zip(orbits, leads, strict=True):
        x = orbit.anomaly(time, lead)
        reach = orbit.n * half / (1 - orbit.e_max)  # The most that x moves in `half`.
        centre.append(_coefficients(orbit, x, half))
        whole.append(_coefficients(orbit, x + reach * UNIT, half))
    remainder = length_above(minus(whole[0][ORDER], whole[1][ORDER]))  # R, after Lagrange.
    terms = [minus(centre[0][j], centre[1][j]) for j in range(ORDER)]
    parts = [arb_poly([term[axis] for term in terms]) for axis in range(3)]
    square = parts[0] * parts[0] + parts[1] * parts[1] + parts[2] * parts[2]  # |T(s)|^2
    change = sum((abs(c) for c in square.coeffs()[1:]), ZERO)  # C
    least = (square[0] - change).lower().max(ZERO).sqrt()
    greatest = (square[0] + change).upper().sqrt()
    return least - remainder, greatest + remainder


def _coefficients(orbit: Ellipse, x: arb, half: arb) -> list[Vector]:
    """Taylor coefficients of the position at the anomaly x, with `half` as the unit of time.

    Each list holds the coefficients of one function. Those of a product are the dot product of
    one list with the other reversed.
    """
    sin, cos = ([value] for value in x.sin_cos())
    ratio = [1 - orbit.k * cos[0] - orbit.h * sin[0]]  # F'(x), the radius over a.
    rate: list[arb] = []  # Of x. The product of rate and ratio is the constant n half.
    terms = [orbit.state(x)[0]]
    for j in range(1, ORDER + 1):
        product = orbit.n * half if j == 1 else -dot(rate, ratio[:0:-1])
        rate.append(product / ratio[0])
        next_sin, next_cos = dot(rate, cos[::-1]) / j, -dot(rate, sin[::-1]) / j
        sin.append(next_sin)
        cos.append(next_cos)
        ratio.append(-orbit.k * next_cos - orbit.h * next_sin)
        terms.append(plus(times(orbit.u, next_cos), times(orbit.v, next_sin)))
    return terms
