"""The angles that automata with affine cells reach on one piece of a proof, in revolutions."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any

import numpy as np
from flint import arb

from interval_orbits.checker.core.affine import Affine, Number, ball
from interval_orbits.checker.core.cover import Box
from interval_orbits.checker.encounter.affine_cells.abstraction import AffineAbstraction
from interval_orbits.checker.encounter.leg_cache import Hints
from interval_orbits.encounter.prover.by_automaton.cell_choice import angle_guess

LONGEST_ARC = 0.05  # Radians over which one form is close enough for pixels.


@dataclass(frozen=True)
class AffinePiece:
    rule: AffineAbstraction
    box: Box
    hints: list[Hints]
    automata: list

    @property
    def times(self) -> tuple[float, float]:
        first, last = self.rule.problem.inputs["time"].ends(self.box[-1])
        return float(first), float(last)

    def sweeps(self, first: float, last: float, steps: int, most_forms: int) -> Iterator[Any]:
        """For pairs of legs and stretches of time, each satellite's (lo, hi) in every step."""
        modes = [self.rule.modes(index, self.box, self.hints[index]) for index in (0, 1)]
        arc = max(angle_guess(x, last) - angle_guess(x, first) for y in modes for x in y.values())
        count = max(min(math.ceil(arc / LONGEST_ARC), most_forms), 1)
        # The picture's angle runs on through a burn, and that of a mode starts anew.
        conics = [self.rule.flights.conics(k, self.box, self.hints[k]) for k in (0, 1)]
        shares, size = np.linspace(-1, 1, math.ceil(steps / count) + 1), len(self.box) + 1
        for start, end in pairwise(np.linspace(first, last, count + 1).tolist()):
            now, both = (start + end) / 2, list[list]()
            time = Affine.input(arb(now), arb((end - start) / 2), size - 2, size)
            for index, own in enumerate(modes):
                both.append([])
                for leg, mode in own.items():
                    stated = [*self.automata[index][leg][:3], angle_guess(mode, now)]
                    angle = self.rule.place(mode, stated, time).angle
                    both[-1].append(_sampled(angle + ball(conics[index][leg].turn), shares))
            yield from product(*both)


def _sampled(angle: Number, shares: Any) -> tuple[Any, Any]:
    """Angles rise with time, so the ends of a step bound all of it."""
    centre, slopes = (
        (angle.centre, angle.slopes.entries()) if type(angle) is Affine else (angle, [])
    )
    *inputs, rate, bend = [0.0, 0.0, *map(float, slopes)]
    path = float(centre) + rate * shares + bend * (2 * shares**2 - 1)
    width = float(centre.rad()) + sum(map(abs, inputs))
    return (path[:-1] - width) / math.tau, (path[1:] + width) / math.tau
