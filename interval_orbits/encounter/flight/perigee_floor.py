"""How low a set of orbits can come, in floating point. No verdict depends on it."""

import math
from collections.abc import Mapping

from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.orbits.vectors import cross


def stays_above(inputs: Mapping[str, Quantity], radius: float) -> bool:
    """True if the inputs are a box of states, and no orbit from it comes down to this radius."""
    if "position.x" not in inputs or not inputs["mu"].exact:
        return False
    (r, dr), (v, dv) = (ball_around(inputs, key) for key in ("position", "velocity"))
    return any(r) and least_perigee(float(inputs["mu"].lo), r, dr, v, dv, []) > radius


def ball_around(inputs: Mapping[str, Quantity], key: str) -> tuple[tuple, float]:
    """The centre and radius of a ball around a vector's box."""
    box = [inputs[f"{key}.{axis}"] for axis in "xyz"]
    lo, hi = [float(x.lo) for x in box], [float(x.hi) for x in box]
    return tuple((a + b) / 2 for a, b in zip(lo, hi, strict=True)), math.dist(lo, hi) / 2


def least_perigee(mu: float, r: tuple, dr: float, v: tuple, dv: float, kicks: list[float]) -> float:
    """For states within dr of r and dv of v, before and after burns of these sizes.

    It is h^2 / (mu (1 + e)), with bounds on what changes h = r x v and e = v x h / mu - r / |r|.
    """
    radius, speed, momentum = math.hypot(*r), math.hypot(*v), cross(r, v)
    e = math.hypot(*(a / mu - b / radius for a, b in zip(cross(v, momentum), r, strict=True)))
    e += ((radius + dr) * (speed + dv) ** 2 - radius * speed**2) / mu + 2 * dr / radius
    h, dh = math.hypot(*momentum), (radius + dr) * (speed + dv) - radius * speed
    for kick in kicks:
        if e >= 1 or dh >= h:
            return 0.0
        apogee, top_speed = (h + dh) ** 2 / (mu * (1 - e)), mu * (1 + e) / (h - dh)
        e += kick * (h + dh + apogee * (top_speed + kick)) / mu
        dh += apogee * kick
    return max(h - dh, 0.0) ** 2 / (mu * (1 + e))
