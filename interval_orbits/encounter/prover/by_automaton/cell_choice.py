"""How many affine cells a mode needs, and about which eccentricity. All of it is a hint."""

import math
from dataclasses import dataclass

from interval_orbits.checker.core.affine import ball, middle
from interval_orbits.checker.core.strict_json import require
from interval_orbits.checker.encounter.affine_cells.abstraction import Mode
from interval_orbits.checker.encounter.affine_cells.automaton import MOST_CELLS
from interval_orbits.orbits.kepler.floats import guess_eccentric
from interval_orbits.orbits.kepler.formulas import true_from_eccentric

FEWEST_CELLS = 16
MOST_NOISE = 1e-3  # A share of the rate.


@dataclass(frozen=True)
class Cells:
    count: int
    centre: tuple[float, float]
    guess: float  # Of the angle that is reached.
    cost: float  # About how far, in km, the cells' width spreads the reach set.


def choose_cells(mode: Mode, time: float, half_step: float, allowed: float) -> Cells:
    """Cells that cost about `allowed` km, unless the range of the eccentricity costs more.

    Counts are powers of two and centres lie on a grid, so that many pieces share one automaton.
    """
    orbit = mode.ellipse
    a, n, k, h = (float(middle(x)) for x in (orbit.a, orbit.n, orbit.k, orbit.h))
    e, elapsed = math.hypot(k, h), time - float(orbit.epoch)
    spread = math.hypot(*(float(ball(x).rad()) for x in (orbit.k, orbit.h)))
    require(
        e < 1 and math.isfinite(a * n + spread + float(middle(orbit.phase))),
        "an orbit is not finite",
    )
    guess = angle_guess(mode, time)
    w = 1 + k * math.cos(guess) + h * math.sin(guess)
    speed = a * n * math.sqrt(max(2 * w / (1 - e * e) - 1, 0))
    path = speed * (abs(elapsed) + half_step) + 1e-9  # An error in the rate is one in this.

    noise = min(max(allowed / path, 3 * (spread / (1 - e)) ** 2 / 4, 1e-18), MOST_NOISE)
    grid = 2.0 ** math.floor(math.log2((1 - e) * math.sqrt(noise / 3)))
    curvature = 6 * e * e / (1 - e * e) + 2 * (e + spread + grid) / (1 - e)
    wanted = max(math.tau * math.sqrt(curvature / (8 * noise)), FEWEST_CELLS)
    count = min(1 << math.ceil(math.log2(wanted)), MOST_CELLS)
    centre = grid * round(k / grid) + 0.0, grid * round(h / grid) + 0.0
    cost = path * curvature * (math.tau / count) ** 2 / 8
    return Cells(count, centre, guess, cost)


def angle_guess(mode: Mode, time: float) -> float:
    """About where the middle of a mode's reach set is."""
    orbit = mode.ellipse
    n, k, h, phase = (float(middle(x)) for x in (orbit.n, orbit.k, orbit.h, orbit.phase))
    x = guess_eccentric(phase + n * (time - float(orbit.epoch)) + h, k, h)
    return round(true_from_eccentric(x, k, h), 9)
