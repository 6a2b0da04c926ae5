"""The times at which two flights are nearest, or farthest, in doubles."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from interval_orbits.second_opinion.satellites.arithmetic import DOUBLES, dot, minus, norm
from interval_orbits.second_opinion.satellites.perturbed import crossing

STRIDE = 0.35  # Radians of the faster satellite between samples. A lap has about two valleys.
SAMPLES_PER_LAP = 36  # With those that refine the valleys.


class Sample(NamedTuple):
    """`signed` is the distance times the side, so the worst is the least."""

    signed: float
    time: float
    slope: float  # It has the sign of the rate of `signed`.
    stride: float


class Scan:
    def __init__(self, flights: Sequence[Any], side: int) -> None:
        self._flights, self._side = flights, side

    def at(self, t: float) -> Sample:
        (r, v), (s, w) = self._flights[0].state(t), self._flights[1].state(t)
        offset, side = minus(r, s), self._side
        rate = max(norm(v) / (norm(r) or math.inf), norm(w) / (norm(s) or math.inf))
        stride = STRIDE / rate if rate else math.inf
        return Sample(side * norm(offset), t, side * dot(offset, minus(v, w)), stride)

    def valleys(self, first: float, last: float, most: int, parts: int = 4) -> list[Sample]:
        """Each local worst from `first` on, and both ends, in at most so many strides."""
        here = self.at(first)
        found = [here]
        for _ in range(most):
            t = min(here.time + min(here.stride, (last - first) / parts), last)
            if not t > here.time:
                break
            before, here = here, self.at(t)
            if before.slope < 0 <= here.slope:
                bottom = crossing(DOUBLES, lambda x: self.at(x).slope, before.time, t, rounds=8)
                found.append(self.at(bottom))
        return [*found, here]

    def near(self, t: float, first: float, last: float) -> Sample:
        """The worst within a stride of a time."""
        here = self.at(t)
        lo, hi = max(t - here.stride, first), min(t + here.stride, last)
        return min(here, *self.valleys(lo, hi, 4, parts=2))
