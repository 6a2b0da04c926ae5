"""Choose the linear system about which a bundle flows, or its closed form."""

import math

from flint import fmpq

from interval_orbits.checker.core.affine import ball
from interval_orbits.checker.proximity.bundles import Bundle
from interval_orbits.checker.proximity.controller import Regime

SPARE = 1.3  # An allowance is so many times what it is expected to take.
LONG_DRIFT = 2.0  # Radians of the target's orbit, from which a drift is worth its closed form.
LONG_LINEAR_DRIFT = 30.0  # Likewise under the linear equations alone, whose steps are exact.


def new_regime(bundle: Bundle) -> list | None:
    """The step that gives a bundle a better regime, if there is one."""
    loop = bundle.loop
    uncertain_mass = "mass" in loop.plant.coordinates.extra
    if not loop.controller.thrusts or not (uncertain_mass or bundle.mode.force_limit):
        return None
    values, slopes, levels = bundle.values(), loop.regime.slopes, loop.regime.levels
    if bundle.mode.force_limit is not None:
        limit = float(bundle.mode.force_limit)
        commands = (ball(values.command(axis)) for axis in range(len(slopes)))
        lines = [_line(float(u.lower()) / limit, float(u.upper()) / limit) for u in commands]
        slopes, levels = zip(*lines, strict=True)
    mass, allowance = loop.regime.mass, 0.0
    if uncertain_mass:
        own = ball(values["mass"])
        if abs(own.mid() - loop.linear.mass) > own.rad() / 2 + own / 10**12:
            mass = float(own)
        if loop.errors is None:
            allowance = _allowance(bundle, float(own.rad() / own.mid() ** 2))
    if Regime(slopes, levels, mass, allowance, loop.regime.sharp) == loop.regime:
        return None
    return ["regime", [list(line) for line in zip(slopes, levels, strict=True)], mass, allowance]


def _allowance(bundle: Bundle, lightness: float) -> float:
    """For the doubt of 1 / m times the force that errors cause. A damped loop answers a navigation
    error with up to twice its own command, and a disturbance with its own force."""
    plant = bundle.loop.plant
    if not plant.has_errors:
        return 0.0
    command = max(float(x.rad()) for x in bundle.loop.linear.blur(fmpq(0)).commands)
    force = 2 * command + float(plant.disturbance * plant.mass)
    return float(f"{SPARE * force * lightness:.2g}") if math.isfinite(force) else 0.0


def _line(lo: float, hi: float) -> tuple[float, float]:
    """A slope and a level near the clipping of a range of commands, as shares of the limit. They
    have few values, so that steps share their exponentials."""
    if not math.isfinite(hi - lo):
        return 1.0, 0.0
    inside = max(min(hi, 1) - max(lo, -1), 0) / (hi - lo) if lo < hi else float(abs(lo) < 1)
    slope, middle = round(2 * inside) / 2, (lo + hi) / 2
    if slope == 1:
        return 1.0, 0.0
    return slope, round(4 * (min(max(middle, -1), 1) - slope * middle)) / 4


def is_long_drift(bundle: Bundle) -> bool:
    """True if the thrusters are off, and may stay so for long."""
    plant = bundle.loop.plant
    if bundle.coast is not None or bundle.mode.period or bundle.loop.controller.thrusts:
        return False
    # A drift that an invariant ends, as in a dead band, shows first that it is long.
    if len(bundle.mode.invariant) > 1 and float(bundle.age * plant.mean_motion) < LONG_DRIFT:
        return False
    left = float((plant.horizon - bundle.values()["t"].centre) * plant.mean_motion)
    return left > (LONG_LINEAR_DRIFT if plant.radius is None else LONG_DRIFT)
