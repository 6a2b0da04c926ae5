"""Two-body motion by the eccentric anomaly. Kepler's equation is evaluated, never solved.

The symbols are those of "The flow" in docs/rules-two-satellites.md, where `phase` is m.
"""

from dataclasses import dataclass

from flint import arb

from ..core.affine import Number, Vector, ball, combine, dot, middle, plus, times
from ..core.balls import UNIT, ZERO, length_above
from ..core.ranges import Values
from ..core.strict_json import require


@dataclass(frozen=True)
class Ellipse:
    """The position is origin + u (cos x - 1) + v sin x at the time t for which

    phase + n (t - epoch) = x - k sin x + h (cos x - 1).
    """

    mu: Number
    a: Number
    n: Number
    k: Number
    h: Number
    phase: Number
    origin: Vector
    u: Vector
    v: Vector
    epoch: arb  # An exact time.
    e_max: arb  # Bounds the eccentricity, the length of (k, h), and is below 1.

    def anomaly(self, t: Number, lead: float | arb) -> Number:
        """Rule `anomaly`. Enclose x from any guess of the lead, k sin x - h cos x."""
        mean = self.n * (t - self.epoch) + self.phase
        guess = (middle(mean) + middle(self.h) + lead).mid()
        sin, cos = guess.sin_cos()
        residual = mean - guess + self.k * sin - self.h * (cos - 1)  # rho = F(x) - F(guess)
        slope = 1 - self.k * cos - self.h * sin  # F'(guess)
        size, least_slope = ball(residual).abs_upper(), ball(slope).lower().max(1 - self.e_max)

        # D bounds |x - guess|, as F' >= 1 - e, and F(x) - x varies by at most 2 e.
        error = (size / (1 - self.e_max)).min(size + 2 * self.e_max)
        # F leaves its tangent by at most e D^2 / 2 (lemma `kepler-slopes`). Every round is sound.
        for _ in range(3):
            off_tangent = self.e_max * error * error / 2
            error = error.min((size + off_tangent) / least_slope).upper()
        off_tangent = self.e_max * error * error / 2
        return guess + (residual + off_tangent * UNIT) / slope

    def time_at(self, x: Number) -> Number:
        """The time at the anomaly x (lemma `kepler-equation`)."""
        sin, cos = x.sin_cos()
        return (x - self.k * sin + self.h * (cos - 1) - self.phase) / self.n + self.epoch

    def state(self, x: Number) -> tuple[Vector, Vector, Number]:
        """Position, velocity and radius at the anomaly x."""
        sin, cos = x.sin_cos()
        ratio = 1 - self.k * cos - self.h * sin  # The radius over a.
        rate = self.n / ratio  # Of x.
        position = plus(self.origin, combine(self.u, cos - 1, self.v, sin))
        return position, combine(self.u, -sin * rate, self.v, cos * rate), self.a * ratio

    def periapsis(self) -> arb:
        """A lower bound on the radius."""
        return (ball(self.a).lower() * (1 - self.e_max)).lower()

    def apoapsis(self) -> arb:
        """An upper bound on the radius."""
        return (ball(self.a).upper() * (1 + self.e_max)).upper()


def checked_ellipse(
    mu: Number, a: Number, k: Number, h: Number, phase: Number, frame: tuple, epoch: arb = ZERO
) -> Ellipse:
    """The ellipse whose `frame` is (origin, u, v), if it is proved to be one."""
    e_max = length_above([ball(k), ball(h)])
    require(ball(a) > 0 and e_max < 1, "an orbit is not proved to be an ellipse")
    origin, u, v = frame
    return Ellipse(mu, a, (mu / a).sqrt() / a, k, h, phase, origin, u, v, epoch, e_max)


def from_state(mu: Number, r: Vector, v: Vector) -> Ellipse:
    """The motion through r and v at time 0 (lemma `ellipse-from-state`)."""
    radius = dot(r, r).sqrt()
    ratio = 2 - radius * dot(v, v) / mu  # The radius over a, by the energy equation.
    a = radius / ratio
    h = -dot(r, v) / (mu * a).sqrt()
    along = times(v, radius * (a / mu).sqrt())
    toward = combine(r, 1 / ratio, along, h / ratio)
    return checked_ellipse(mu, a, 1 - ratio, h, ZERO, (r, toward, along))


def semi_major_axis(values: Values) -> Number:
    if "period" in values:
        per_radian = values["period"] / (2 * arb.pi())
        return (values["mu"] * per_radian * per_radian).root(3)
    return values["a"] if "a" in values else values["p"] / (1 - values["e"] * values["e"])


def perifocal(values: Values) -> tuple[Vector, Vector]:
    """Unit vectors toward the periapsis, and a quarter turn ahead of it."""
    sin_i, cos_i = values["i"].sin_cos()
    sin_node, cos_node = values["raan"].sin_cos()
    sin_argp, cos_argp = values["argp"].sin_cos()
    node, ahead = [cos_node, sin_node, ZERO], [-sin_node * cos_i, cos_node * cos_i, sin_i]
    return combine(node, cos_argp, ahead, sin_argp), combine(node, -sin_argp, ahead, cos_argp)


def convert_anomaly(angle: Number, k: Number, h: Number = ZERO) -> Number:
    """The eccentric angle of a true one, where (k, h) is the eccentricity vector.

    With -k and -h, it is the true angle of an eccentric one.
    """
    sin, cos = angle.sin_cos()
    eta = (1 - k * k - h * h).sqrt()
    e_sin, denominator = k * sin - h * cos, 1 + eta + k * cos + h * sin
    return angle - 2 * (e_sin / denominator).atan()  # Lemma `anomaly-conversion`.


def true_angle(orbit: Ellipse, x: Number) -> Number:
    return convert_anomaly(x, -orbit.k, -orbit.h)


def plane_axes(orbit: Ellipse) -> tuple[Vector, Vector]:
    """The unit vectors at the true angles 0 and pi / 2 (lemma `conic-form`)."""
    k, h = orbit.k, orbit.h
    eta = (1 - k * k - h * h).sqrt()
    beta, per_minor_axis = 1 / (1 + eta), 1 / (orbit.a * eta)
    skew = -k * h * beta * per_minor_axis
    f = combine(orbit.u, (1 - k * k * beta) * per_minor_axis, orbit.v, skew)
    g = combine(orbit.u, skew, orbit.v, (1 - h * h * beta) * per_minor_axis)
    return f, g


def vector(values: Values, key: str) -> Vector:
    return [values[f"{key}.{axis}"] for axis in "xyz"]


def initial_ellipse(values: Values) -> Ellipse:
    """The orbit that a satellite's inputs describe (lemma `ellipse-from-elements`)."""
    if "position.x" in values:
        return from_state(values["mu"], vector(values, "position"), vector(values, "velocity"))
    a, e = semi_major_axis(values), values["e"]
    if "nu" in values:
        start = convert_anomaly(values["nu"], e)
        phase = start - e * start.sin_cos()[0]
    else:
        phase = values["mean_anomaly"]
    toward, ahead = perifocal(values)
    periapsis, semi_minor_axis = a * (1 - e), a * (1 - e * e).sqrt()
    frame = times(toward, periapsis), times(toward, a), times(ahead, semi_minor_axis)
    return checked_ellipse(values["mu"], a, e, ZERO, phase, frame)
