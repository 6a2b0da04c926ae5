"""The state after a time."""

from typing import Any

from interval_orbits.base.quantities.earth import EARTH_MU_TEXT
from interval_orbits.orbits import propagation as two_body


def propagate(
    r: Any, v: Any, t: Any, mu: Any = EARTH_MU_TEXT, *, gravity: str = "point", drag: Any = None
) -> tuple[Any, Any]:
    """Bound the position and velocity of a satellite on an ellipse after a time.

    Args:
        r: The position in km, with its three components on the last axis.
        v: The velocity in km/s, likewise.
        t: The time in seconds, or a duration. It may be negative.
        mu: The gravitational parameter, in km^3/s^2. It is the Earth's by default.
        gravity: "point", "J2", or "J4" for J2 to J4, about the z axis.
        drag: A deceleration against the velocity, of any size in its range at each instant: in
            km/s^2, or with a unit as in "1e-7 .. 3e-7 m/s^2".

    Returns:
        The position in km and the velocity in km/s, each an `Interval` around the exact one.

    Example:
        >>> from datetime import timedelta
        >>> r, v = propagate([7000, 0, 0], [0, 7.5, 0], timedelta(minutes=10))
        >>> print(f"{r[0]:.6g}")
        [5584.42, 5584.43]
    """
    if drag is None and isinstance(gravity, str) and gravity == "point":
        return two_body.propagate(r, v, t, mu)
    from interval_orbits.encounter.perturbed import propagation as perturbed

    return perturbed.propagate(r, v, t, mu, gravity, drag)
