"""Remember which executions the symbols of a set stand for."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from interval_orbits.checker.core.affine import Affine
from interval_orbits.checker.proximity.bundles import Bundle
from interval_orbits.checker.proximity.conditions import Values
from interval_orbits.checker.proximity.flow_step import Step
from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.proximity.prover.scale import floats
from interval_orbits.proximity.prover.separating_weights import Array

MOST_CORNERS = 16  # Of a box of starts, that are flown.


@dataclass(frozen=True)
class Suspect:
    """Roughly a start, and then for each transition on the path its time and any impulse.
    It is most suspect at the time `when`."""

    origin: Array
    path: tuple[int, ...]
    when: float | None = None

    def neighbours(self, box: Array) -> Iterator["Suspect"]:
        """The same from corners of a box of starts, given as its centre and then its generators."""
        corners = list(product((-1, 1), repeat=box.shape[1] - 1))
        if len(corners) > MOST_CORNERS:
            order = np.random.default_rng(0).permutation(len(corners))
            corners = [corners[k] for k in order[: MOST_CORNERS // 4]]
        for signs in corners:
            yield replace(self, origin=np.concatenate([box @ [1, *signs], self.origin[len(box) :]]))

    def switches(self, plant: Plant) -> Iterator[tuple[int, int, slice]]:
        """Each transition's index, and the places in `origin` of its time and of its impulse."""
        mode, place = plant.start, len(plant.initial)
        for index in self.path:
            exit = plant.exits[mode][index]
            end = place + 1 + len(exit.impulse or ())
            yield index, place, slice(place + 1, end)
            mode, place = exit.target, end


@dataclass(frozen=True)
class Traced:
    """A bundle, with the origin of its executions.

    `origin` times (1, symbols) is roughly that of a `Suspect`. The `path` lists the transitions
    taken by their index among a mode's exits.
    """

    bundle: Bundle
    origin: Array
    path: tuple[int, ...] = ()
    halvings: int = 0

    @staticmethod
    def at_start(bundle: Bundle) -> "Traced":
        values, own = bundle.values(), bundle.loop.plant.coordinates
        return Traced(bundle, np.array([_row(values[name]) for name in own.uncertain]))

    @property
    def start(self) -> Array:
        return self.origin[: len(self.bundle.loop.plant.initial)]

    def idle_symbols(self) -> Array:
        """Those that stand for no input, but only for errors of the enclosure."""
        return np.flatnonzero(~self.origin[:, 1:].any(axis=0))

    def suspect(self, values: Values, symbols: Array) -> Suspect:
        """The execution at these symbols of a sweep, or of the set at its end."""
        point = np.array([1, *symbols])
        when = float(_row(values["t"]) @ point)
        return Suspect(self._widened(len(point)) @ point, self.path, when)

    def _widened(self, columns: int) -> Array:
        return np.pad(self.origin, ((0, 0), (0, columns - self.origin.shape[1])))

    def moved(self, bundle: Bundle) -> "Traced":
        """The same executions in another bundle, which may have further symbols."""
        columns = bundle.states.generators.ncols() + 1
        if columns == self.origin.shape[1]:
            return replace(self, bundle=bundle)
        return replace(self, bundle=bundle, origin=self._widened(columns))

    def entering(self, bundle: Bundle, step: Step, exit: int) -> "Traced":
        clock = _row(step.values["t"])
        origin = np.vstack([self._widened(len(clock)), clock])
        return replace(self, origin=origin, path=(*self.path, exit)).moved(bundle)

    def jumped(self) -> "Traced":
        impulse = self.bundle.impulse
        after = self.moved(self.bundle.jumped(impulse))
        rows, symbols = [], iter(range(self.origin.shape[1], after.origin.shape[1]))
        for lo, hi in impulse or ():
            rows.append(np.zeros(after.origin.shape[1]))
            rows[-1][0] = float(lo + hi) / 2
            if lo < hi:
                rows[-1][next(symbols)] = float(hi - lo) / 2
        return replace(after, origin=np.vstack([after.origin, *rows]))


def _row(form: Affine) -> Array:
    return np.array([float(form.centre), *floats(form.slopes)[0]])
