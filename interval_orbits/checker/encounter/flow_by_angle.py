"""Two-body motion by the angle in the plane of the orbit, as the hybrid rules need it."""

from dataclasses import dataclass, replace

from flint import arb

from ..core.affine import Number, Vector, combine, middle
from ..core.balls import ZERO
from .burns import Leg, apse
from .kepler_flow import Ellipse, plane_axes, true_angle


@dataclass(frozen=True)
class Conic:
    """At the angle theta from f to g, the radius is p / (1 + ex cos theta + ey sin theta)."""

    mu: Number
    p: Number
    ex: Number
    ey: Number
    f: Vector
    g: Vector
    turn: Number  # The angle exceeds the ellipse's own true angle by this much.

    def position(self, angle: Number) -> Vector:
        sin, cos = angle.sin_cos()
        radius = self.p / (1 + self.ex * cos + self.ey * sin)
        return combine(self.f, radius * cos, self.g, radius * sin)

    def rate_scale(self) -> Number:
        """The angle's rate is this times (1 + ex cos theta + ey sin theta)^2: sigma."""
        return (self.mu / self.p).sqrt() / self.p


def conics(legs: list[Leg], by_state: bool, true_anomaly: bool = False) -> list[Conic]:
    """Each leg's conic, turned so that the angle runs on through every burn.

    The first angle is the true anomaly, or starts at 0 if the satellite is given by a state. With
    `true_anomaly`, the angle is instead that on every leg.
    """
    found = [_conic(legs[0].ellipse, -true_angle(legs[0].ellipse, ZERO) if by_state else ZERO)]
    for old, new in zip(legs, legs[1:], strict=False):
        jump = true_angle(new.ellipse, new.x) - true_angle(old.ellipse, new.x)
        found.append(_conic(new.ellipse, found[-1].turn - jump))
    if not true_anomaly:
        return found
    for k in range(0 if by_state else 1, len(legs)):  # From elements, the first already has it.
        orbit = legs[k].ellipse
        guess = arb.atan2(middle(orbit.h), middle(orbit.k)).mid()
        e, periapsis = apse(orbit, guess, "the model counts a true anomaly")
        found[k] = replace(_conic(orbit, -periapsis), ex=e, ey=ZERO)
    return found


def _conic(orbit: Ellipse, turn: Number) -> Conic:
    """The same motion by its true angle plus `turn` (lemmas `conic-form` and `conic-turn`)."""
    k, h = orbit.k, orbit.h
    f, g = plane_axes(orbit)
    sin, cos = turn.sin_cos()
    ex, ey = k * cos - h * sin, k * sin + h * cos
    turned_f, turned_g = combine(f, cos, g, -sin), combine(f, sin, g, cos)
    return Conic(orbit.mu, orbit.a * (1 - k * k - h * h), ex, ey, turned_f, turned_g, turn)
