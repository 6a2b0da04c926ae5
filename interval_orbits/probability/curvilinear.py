"""Whether the encounter plane applies, judged by an estimate that bends with the orbits.

The estimate is not certified. It can withhold a verdict, and never gives one.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from interval_orbits.base.errors import InputError
from interval_orbits.probability.curvilinear_elements import BentGaussians, bent_gaussians
from interval_orbits.probability.curvilinear_rate import log_collisions

AGREEMENT = 1.25  # The greatest ratio at which the two agree: the accuracy of the estimate.
NEGLIGIBLE = 1e-12  # Two probabilities below this, and far below the limit, do not disagree.
_FAR_BELOW = 1000


@dataclass(frozen=True)
class Assessment:
    """`estimate` is None if none could be made, and 0 if it is below the range of doubles."""

    estimate: float | None
    applies: bool
    reason: str

    @property
    def line(self) -> str:
        """The estimate, as a line of the full report."""
        figure = {None: "none", 0.0: "below 1e-300"}.get(self.estimate) or f"{self.estimate:.3g}"
        return f"Curvilinear estimate (not certified): {figure}"


def assess(problem: Any, plane_probability: float) -> Assessment:
    """Compare the probability in the encounter plane with a curvilinear estimate."""
    log_estimate = _log_estimate(problem)
    if math.isnan(log_estimate):
        reason = "no curvilinear estimate could be made, so the plane is not known to apply"
        return Assessment(None, False, reason)
    estimate = math.exp(log_estimate)
    log_plane = math.log(plane_probability) if plane_probability > 0 else -math.inf
    if abs(log_estimate - log_plane) <= math.log(AGREEMENT):
        return Assessment(estimate, True, "the curvilinear estimate agrees with the plane")
    if max(log_estimate, log_plane) < _log_negligible(problem):
        return Assessment(estimate, True, "it and the curvilinear estimate are both negligible")
    side = "higher" if log_estimate > log_plane else "lower"
    ratio = math.exp(min(abs(log_estimate - log_plane), 20))
    factor = f"{ratio:.3g}" if ratio < 999 else "over 1,000"
    return Assessment(
        estimate,
        False,
        f"the curvilinear estimate, {estimate:.2e} (not certified), is {side} than the probability "
        f"in the plane by a factor of {factor}",
    )


def gaussians_of(problem: Any) -> BentGaussians:
    states = np.array([_mean_state(problem, index) for index in range(2)])
    return bent_gaussians(states, problem.satellites, float(problem.mu.mid))


def _log_estimate(problem: Any) -> float:
    try:
        with np.errstate(all="ignore"):
            log_count = log_collisions(gaussians_of(problem), float(problem.radius.hi))
    except (np.linalg.LinAlgError, OverflowError, InputError):
        return math.nan
    return 0.0 if log_count > 0 else log_count


def _log_negligible(problem: Any) -> float:
    limit = problem.probability_below.lo
    far_below = math.log(limit.numerator) - math.log(limit.denominator * _FAR_BELOW)
    return min(math.log(NEGLIGIBLE), far_below)


def _mean_state(problem: Any, index: int) -> list[float]:
    satellite = problem.satellites[index]
    if satellite.burns:
        from interval_orbits.probability.avoidance.flight import Gravity, last_legs  # Loads SciPy.

        gravity = Gravity(float(problem.mu.mid), problem.gravity)
        return list(last_legs(gravity, satellite, np.array([0.5]))[0])
    return [float(x.mid) for x in (*satellite.position, *satellite.velocity)]
