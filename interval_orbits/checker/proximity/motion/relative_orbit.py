"""The chaser's orbit about the Earth, in elements that are small near the target's.

Lengths are in units of the target's radius, and times of its inverse mean motion. The *mean frame*
is the Hill frame turned about z by the chaser's `lead` in mean longitude. The elements are:

    drift       the chaser's mean motion n, less 1
    lead
    ex, ey      the eccentricity vector, in the mean frame, before the orbit is tilted
    gx, gy      tan(i / 2) toward the ascending node, in the mean frame; only in three dimensions

In free flight the drift is constant and is the rate of the lead, and both vectors turn at the rate
-n. Each function takes balls or forms, and `to_elements` also series.
"""

from flint import arb, arb_series

from ...core.affine import Number, Vector, ball, cross, dot, times
from ...core.balls import UNIT, length_above
from ...core.strict_json import require


def to_elements(state: Vector) -> Vector:
    axes = len(state) // 2
    (x, y, *z), (vx, vy, *vz) = state[:axes], state[axes:]
    r, v = [1 + x, y, *z], [vx - y, 1 + x + vy, *vz]  # From the Earth's centre, and inertial.
    radius = dot(r, r).sqrt()
    inverse_a = 2 / radius - dot(v, v)
    root = inverse_a.sqrt()
    e_cos, e_sin = 1 - radius * inverse_a, dot(r, v) * root  # Of the eccentric anomaly E.
    node: Vector = []
    if axes == 3:
        hx, hy, hz = momentum = cross(r, v)
        node = times([-hy, hx], 1 / (dot(momentum, momentum).sqrt() + hz))
        r = [dot(r, axis) for axis in _tilted([[1, 0], [0, 1]], node)]  # In its own plane.
    # The arc tangents below hold only on these branches.
    prograde = _value(r[0] * v[1] - r[1] * v[0] if axes == 2 else hz) > 0
    require(prograde and _value(r[0]) > 0, "the chaser is too far from the target for a coast")
    lead = (r[1] / r[0]).atan() - _centre_equation(e_cos, e_sin)[0]
    eccentricity = turned([e_cos, -e_sin], *e_sin.sin_cos())  # E - M is e sin E.
    in_mean_frame = turned(node, *(-lead).sin_cos()) if node else []
    return [inverse_a * root - 1, lead, *eccentricity, *in_mean_frame]


def to_state(elements: Vector) -> Vector:
    drift, lead, ex, ey, *node = elements
    e_cos, e_sin = _solve_kepler(ex, ey)
    angle, eta = _centre_equation(e_cos, e_sin)
    inverse_root_a = (1 + drift).root(3)
    radius = (1 - e_cos) / (inverse_root_a * inverse_root_a)
    speed = inverse_root_a / (1 - e_cos)  # sqrt(a) / r, which is the velocity over (e sin E, eta).
    sin, cos = angle.sin_cos()
    r, v = [radius * cos, radius * sin], turned([speed * e_sin, speed * eta], sin, cos)
    if node:
        r, v = _tilted([r, v], node)
    sin, cos = lead.sin_cos()
    x, y = turned(r[:2], sin, cos)
    relative = turned([v[0] + r[1], v[1] - r[0]], sin, cos)  # As seen in the rotating frame.
    return [x - 1, y, *r[2:], *relative, *v[2:]]


def to_linear_elements(state: Vector) -> Vector:
    """`to_elements` to first order. These elements follow the linear equations with n = 1."""
    axes = len(state) // 2
    (x, y, *z), (vx, vy, *vz) = state[:axes], state[axes:]
    node = [vz[0] / 2, -z[0] / 2] if z else []
    return [-6 * x - 3 * vy, y - 2 * vx, 3 * x + 2 * vy, -vx, *node]


def to_linear_state(elements: Vector) -> Vector:
    drift, lead, ex, ey, *node = elements
    z, vz = ([-2 * node[1]], [2 * node[0]]) if node else ([], [])
    return [-2 * drift / 3 - ex, lead - 2 * ey, *z, -ey, drift + 2 * ex, *vz]


def turned(vector: Vector, sin: Number, cos: Number) -> Vector:
    x, y = vector
    return [x * cos - y * sin, x * sin + y * cos]


def _tilted(vectors: list[Vector], node: Vector) -> list[Vector]:
    """Vectors of the plane, turned by i about the node g, whose length is tan(i / 2). By lemma
    `tilt`, u becomes u + 2 g x (u + g x u) / (1 + g^2), where g x u is along z."""
    (gx, gy), factor = node, 2 / (1 + dot(node, node))
    heights = [(gx * y - gy * x) * factor for x, y in vectors]
    return [[x + gy * z, y - gx * z, z] for (x, y), z in zip(vectors, heights, strict=True)]


def _centre_equation(e_cos: Number, e_sin: Number) -> tuple[Number, Number]:
    """The true anomaly less the mean one (lemma `anomaly-conversion`), and sqrt(1 - e^2)."""
    eta = (1 - e_cos * e_cos - e_sin * e_sin).sqrt()
    return e_sin + 2 * (e_sin / (1 + eta - e_cos)).atan(), eta


def _solve_kepler(ex: Number, ey: Number) -> tuple[Number, Number]:
    """e cos E and e sin E. The second is the fixed point D of ex sin D - ey cos D.

    That function leaves its tangent at 0 by at most e D^2 / 2, and |D| is at most e.
    """
    e = length_above([ball(ex), ball(ey)])
    require(e < 0.5, "the chaser's orbit is too eccentric for a coast")
    sin, cos = ((e * e * e / 2 * UNIT - ey) / (1 - ex)).sin_cos()
    return ex * cos + ey * sin, ex * sin - ey * cos


def _value(x: Number) -> arb:
    return x[0] if type(x) is arb_series else ball(x)
