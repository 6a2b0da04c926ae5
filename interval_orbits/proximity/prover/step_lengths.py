"""The lengths that a step may have: few, so that their matrix exponentials are shared."""

import math
from functools import cache

from flint import fmpq

from interval_orbits.checker.proximity.bundles import Bundle

RUNGS = 4  # To a doubling.


class Ladder:
    """Rung 0 is the longest step, and each further one is a little shorter."""

    def __init__(self, longest: fmpq) -> None:
        self.length = cache(lambda rung: longest * fmpq(8 - rung % RUNGS, 8 << rung // RUNGS))

    def rung_of(self, length: float) -> int:
        """One of about this length."""
        return max(round(RUNGS * math.log2(float(self.length(0)) / length)), 0)

    def first_within(self, length: float) -> int:
        """The longest that is shorter than this."""
        rung = max(self.rung_of(length) - 1, 0)
        while float(self.length(rung)) >= length:
            rung += 1
        return rung

    def duration(self, bundle: Bundle, rung: int) -> fmpq:
        """The length of a rung, cut short where the bundle's gain is to be renewed."""
        return min(self.length(rung), bundle.held) if bundle.mode.period else self.length(rung)

    def first(self, bundle: Bundle, rung: int) -> int:
        """This rung or, if that is cut short, the last one that is."""
        while bundle.mode.period and self.length(rung + 1) >= bundle.held:
            rung += 1
        return rung
