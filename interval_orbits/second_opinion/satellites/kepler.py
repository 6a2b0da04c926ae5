"""Two-body motion by the classical elements, and Lambert's problem by Lagrange's equation."""

from typing import Any

from interval_orbits.second_opinion.satellites.arithmetic import (
    Arithmetic,
    State,
    UnflyableError,
    Vector,
    cross,
    dot,
    moved,
    norm,
    rtn_axes,
    scaled,
    unit,
)

HALF_TURN = 2.0**-80  # In radians: a target this nearly opposite leaves the plane as it is.


class Ellipse:
    """A coast that is at the true anomaly `nu` at the time `start`.

    `axes` point to the periapsis, and a quarter turn on. On a circle any periapsis serves.
    """

    def __init__(
        self, m: Arithmetic, mu: Any, p: Any, e: Any, axes: State, nu: Any, start: Any
    ) -> None:
        if not (e < 1 and p > 0):
            raise UnflyableError("an orbit is no ellipse")
        self.m, self.e, self.axes, self.nu, self.start = m, e, axes, nu, start
        self.a = p / ((1 - e) * (1 + e))
        self.b, self.n = m.sqrt(self.a * p), m.sqrt(mu / self.a) / self.a
        self.phase = mean_anomaly(m, nu, e)

    @classmethod
    def through(cls, m: Arithmetic, mu: Any, state: State, start: Any) -> "Ellipse":
        r, v = state
        (outward, ahead, _), radius = rtn_axes(r, v), norm(r)
        momentum = radius * dot(v, ahead)
        p = momentum * momentum / mu
        e_cos, e_sin = p / radius - 1, momentum * dot(v, outward) / mu
        nu, e = m.atan2(e_sin, e_cos), m.sqrt(e_cos * e_cos + e_sin * e_sin)
        return cls(m, mu, p, e, turned(m, outward, ahead, -nu), nu, start)

    def state(self, t: Any) -> State:
        m, e, (p, q) = self.m, self.e, self.axes
        anomaly = eccentric_anomaly(m, m.wrapped(self.phase + self.n * (t - self.start)), e)
        cos, sin = m.cos(anomaly), m.sin(anomaly)
        x, y, rate = self.a * (cos - e), self.b * sin, self.n / (1 - e * cos)
        u, w = -self.a * sin * rate, self.b * cos * rate
        return (
            (x * p[0] + y * q[0], x * p[1] + y * q[1], x * p[2] + y * q[2]),
            (u * p[0] + w * q[0], u * p[1] + w * q[1], u * p[2] + w * q[2]),
        )

    def time_after(self, angle: Any) -> Any:
        """When the true anomaly has risen by this angle."""
        return self.start + (mean_anomaly(self.m, self.nu + angle, self.e) - self.phase) / self.n


def turned(m: Arithmetic, first: Vector, second: Vector, angle: Any) -> State:
    """Two axes, turned in their plane from the first towards the second."""
    cos, sin = m.cos(angle), m.sin(angle)
    return moved(scaled(cos, first), sin, second), moved(scaled(cos, second), -sin, first)


def orbit_axes(m: Arithmetic, i: Any, raan: Any, argp: Any) -> State:
    """The x and y axes after Euler's three rotations: about z, the node and the normal."""
    node, across = turned(m, (1, 0, 0), (0, 1, 0), raan)
    return turned(m, node, turned(m, across, (0, 0, 1), i)[0], argp)


def mean_anomaly(m: Arithmetic, nu: Any, e: Any) -> Any:
    """In the same revolution as the true one."""
    near = m.wrapped(nu)
    anomaly = 2 * m.atan2(m.sqrt(1 - e) * m.sin(near / 2), m.sqrt(1 + e) * m.cos(near / 2))
    return anomaly - e * m.sin(anomaly) + (nu - near)


def true_anomaly(m: Arithmetic, mean: Any, e: Any) -> Any:
    """In the same revolution as the mean one."""
    near = m.wrapped(mean)
    half = eccentric_anomaly(m, near, e) / 2
    return 2 * m.atan2(m.sqrt(1 + e) * m.sin(half), m.sqrt(1 - e) * m.cos(half)) + (mean - near)


def eccentric_anomaly(m: Arithmetic, mean: Any, e: Any) -> Any:
    """Kepler's equation is convex from 0 to pi, so Newton's method falls steadily from above."""
    size = abs(mean)
    x = min(size + e, m.pi, size / (1 - e))
    for _ in range(2000):
        step = (x - e * m.sin(x) - size) / (1 - e * m.cos(x))
        x -= step
        if not step > 4 * m.eps * x:
            break
    return x if mean >= 0 else -x


def lambert(m: Arithmetic, mu: Any, state: State, target: Vector, duration: Any) -> Vector:
    """The velocity that reaches the target in under a lap, in the present sense of motion.

    The unknown is Lancaster's x, which is from -1 to 1 on an ellipse. The time falls as it rises.
    """
    outward, _, normal = rtn_axes(*state)
    r1, r2 = norm(state[0]), norm(target)
    plane = cross(outward, scaled(1 / r2, target))
    opposite = dot(outward, target) < 0 and norm(plane) < 2 * HALF_TURN
    if not opposite and abs(dot(normal, target)) > 1000 * m.eps * r2:
        normal = unit(plane if dot(plane, normal) > 0 else scaled(-1, plane))
    ahead = cross(normal, outward)
    half = m.atan2(dot(ahead, target), dot(outward, target)) % m.tau / 2
    across = 2 * m.sqrt(r1 * r2) * m.sin(half)
    chord = m.sqrt((r1 - r2) ** 2 + across**2)
    s = (r1 + r2 + chord) / 2
    lam, wanted = m.sqrt(r1 * r2) * m.cos(half) / s, duration * m.sqrt(2 * mu / s) / s
    x, step = m.number(0), m.number(0.5)
    while True:
        rest = (1 - x) * (1 + x)
        y = m.sqrt(1 - lam * lam * rest)
        if step < m.eps:
            break
        angle = m.atan2((y - x * lam) * m.sqrt(rest), x * y + lam * rest)
        x += step if angle / m.sqrt(rest) - x + lam * y > wanted * rest else -step
        step /= 2
    speed = m.sqrt(mu * s / 2) / r1
    climb = lam * y - x - (r1 - r2) / chord * (lam * y + x)
    return moved(scaled(speed * climb, outward), speed * across / chord * (y + lam * x), ahead)
