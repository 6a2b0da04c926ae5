"""The legs of both satellites on the pieces of a problem, each built once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from flint import arb, fmpq

from ..core.balls import ZERO
from ..core.cover import WHOLE, Box
from ..core.strict_json import double, items, require
from .burns import Leg, flight, flown
from .flow_by_angle import Conic, conics
from .statement import Encounter
from .unmodelled_forces import deviation


@dataclass(frozen=True)
class Hints:
    """For one satellite: a hint for the moment of each burn, and a lead for each leg."""

    burns: tuple[float, ...]
    leads: tuple[float, ...]


def read_hints(problem: Encounter, value: Any) -> list[Hints]:
    found = []
    for burns, own in zip(problem.burns, items(value, "the leads", 2), strict=True):
        count = len(burns)
        numbers = tuple(map(double, items(own, "the leads", 2 * count + 1) if count else [own]))
        found.append(Hints(numbers[:count], numbers[count:]))
    return found


class Flights:
    """A box here may have further parts after those of the problem's axes."""

    def __init__(self, problem: Encounter, true_anomaly: Sequence[bool] = (False, False)) -> None:
        require(not problem.needs_tubes, "the rules for ellipses do not apply to this motion")
        self.problem, self.true_anomaly = problem, true_anomaly
        owned = [set(problem.own(index).values()) for index in (0, 1)]
        self._masks = [[name in names for name in problem.axes] for names in owned]
        self._legs, self._conics = lru_cache(4096)(self._fly), lru_cache(1024)(self._turn)

    def _fly(self, index: int, box: Box, hints: Iterable[float], symbols: int) -> list[Leg]:
        return flight(self.problem.values(index, box, symbols), self.problem.burns[index], hints)

    def _turn(self, index: int, *piece: Any) -> list[Conic]:
        by_state = f"{index + 1}.e" not in self.problem.inputs
        return conics(self._legs(index, *piece), by_state, self.true_anomaly[index])

    def own(self, index: int, box: Box) -> Box:
        """The box with all that does not bear on one satellite's flight left whole."""
        return tuple(part if own else WHOLE for own, part in zip(self._masks[index], box))  # noqa: B905

    def legs(self, index: int, box: Box, hints: Hints, affine: bool = True) -> list[Leg]:
        return self._legs(index, self.own(index, box), hints.burns, len(box) if affine else 0)

    def conics(self, index: int, box: Box, hints: Hints) -> list[Conic]:
        return self._conics(index, self.own(index, box), hints.burns, len(box))

    def deviation(
        self, box: Box, hints: list[Hints], affine: bool = False, at: fmpq | None = None
    ) -> arb:
        """By how much unmodelled forces can change the distance, on a piece or at one time."""
        problem, total = self.problem, ZERO
        for index in (index for index in (0, 1) if problem.forces[index]):
            ends = problem.inputs["time"].ends(box[len(problem.axes) - 1])
            first, last = ends if at is None else (at, at)
            legs, burns = self.legs(index, box, hints[index], affine), problem.burns[index]
            values = problem.values(index, box) if burns else {}
            total += deviation(problem.forces[index], legs, burns, values, first, last)
        return total

    def flown(self, legs: list[Leg], box: Box) -> list[int]:
        if len(legs) == 1:
            return [0]
        return flown(legs, *self.problem.inputs["time"].ends(box[len(self.problem.axes) - 1]))
