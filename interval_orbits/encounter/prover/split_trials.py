"""Which input makes an enclosure wide, found by halving each in turn.

The input that moves a satellite most need not be the one: an enclosure follows what is linear.
"""

import math
from collections import Counter
from collections.abc import Callable, Hashable

from interval_orbits.checker.core.cover import Box, halves
from interval_orbits.encounter.prover.float_hints import largest

DECAY = 3.0  # A halving divides what an input costs by 2 in a product, and by 4 in a square.
FIRST_TRIAL, LONGEST_WAIT = 6, 48  # In splits.


class SplitTrials:
    """A trial costs a piece for each input, so its result serves for many pieces of one kind."""

    def __init__(self, loss: Callable[[Box], float]) -> None:
        self._loss = loss
        self._asked: Counter[Hashable] = Counter()
        self._gains: dict[Hashable, tuple[Box, list[float]]] = {}

    def best(self, kind: Hashable, box: Box) -> int | None:
        """The input to split, or None if no trial has shown one."""
        self._asked[kind] += 1
        asked = self._asked[kind]
        if asked % FIRST_TRIAL == 0 and LONGEST_WAIT % (asked % LONGEST_WAIT or 1) == 0:
            self._gains[kind] = box, self._trial(box)
        if kind not in self._gains:
            return None
        tried, gains = self._gains[kind]
        parts = zip(gains, tried, box, strict=False)
        return largest([gain * DECAY ** (was - now) for gain, (_, was), (_, now) in parts])

    def _trial(self, box: Box) -> list[float]:
        whole = self._loss(box)
        gains = [whole - self._loss(halves(box, axis)[0]) for axis in range(len(box) - 1)]
        return [gain if 0 < gain < math.inf else 0.0 for gain in gains]
