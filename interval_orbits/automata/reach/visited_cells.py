"""The pairs of angles that a model of two satellites may visit in a window, on a grid.

They only guide the merging of forbidden boxes. No verdict rests on them.
"""

import math
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from interval_orbits.automata.reach.of_satellite import LegReach

STEPS = 256  # Into which the window is cut.
TOUCH = 1e-3  # Of a cell. A box that comes this near counts as visited.


def visited_cells(
    first: LegReach, second: LegReach, start: Fraction, stop: Fraction, size: int
) -> Any:
    """For each of size x size cells, whether the two legs may be in it at one time."""
    visited = np.zeros((size, size), dtype=bool)
    for times in pairwise(start + (stop - start) * k / STEPS for k in range(STEPS + 1)):
        visited |= np.outer(_swept(first, *times, size), _swept(second, *times, size))
    return visited


def _swept(leg: LegReach, start: Fraction, stop: Fraction, size: int) -> Any:
    """An execution is on the leg at the start, or enters it later, and then only runs forward."""
    entered = (arc for (early, late), arc in leg.entries if early <= stop and start <= late)
    swept = np.zeros(size, dtype=bool)
    advance = leg.greatest_rate * (stop - start)
    for lo, hi in (*leg.arcs(start), *entered):
        first, last = (float(angle) * size / math.tau for angle in (lo, hi + advance))
        cells = np.arange(math.floor(first - TOUCH), math.ceil(min(last + TOUCH, first + size)))
        swept[cells % size] = True
    return swept
