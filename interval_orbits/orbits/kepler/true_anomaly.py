"""The true anomaly at a mean anomaly."""

from typing import Any

from interval_orbits.numerics.any_scalar import Scalar
from interval_orbits.orbits.arguments import enclose
from interval_orbits.orbits.enclosures import require_elliptic
from interval_orbits.orbits.kepler.dispatch import true_from_mean


def true_anomaly(mean_anomaly: Any, e: Any) -> Any:
    """Bound the true anomaly at a mean anomaly, by solving Kepler's equation.

    Args:
        mean_anomaly: The mean anomaly, in rad.
        e: The eccentricity, from 0 to below 1.

    Returns:
        An `Interval` in rad, which grows by 2 pi with each revolution. Over intervals it is the
        exact range, up to rounding. Arb balls give a ball.

    Example:
        >>> print(f"{true_anomaly(1, 0.1):.6g}")
        [1.17946, 1.17947]
    """
    (nu,) = enclose(_true_anomaly, {}, {"mean_anomaly": mean_anomaly, "e": e})
    return nu


def _true_anomaly(mean: Scalar, e: Scalar) -> tuple[Scalar]:
    require_elliptic(e)
    return (true_from_mean(mean, e),)
