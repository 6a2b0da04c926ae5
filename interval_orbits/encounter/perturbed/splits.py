"""What to do with a piece whose bound falls short: split it, narrow its flight, or give up."""

from collections.abc import Callable
from functools import cache

import numpy as np

from interval_orbits.base.errors import InputError
from interval_orbits.checker.core.affine import ball
from interval_orbits.checker.core.cover import Box
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter.perturbed.equations import ACTIVE, ALPHA, SIZE, TIME
from interval_orbits.checker.encounter.perturbed.rules import TubeRules
from interval_orbits.checker.encounter.perturbed.states import time_unit
from interval_orbits.checker.encounter.perturbed.tube import Section
from interval_orbits.encounter.perturbed.atlas import Atlas, NoFlight, StartsTooWide, floats, spread
from interval_orbits.encounter.prover.by_kepler_flow import (
    RESOLUTION,
    Losses,
)
from interval_orbits.encounter.prover.float_hints import Simulation, largest, point_in
from interval_orbits.encounter.prover.nearest_point import Zonotopes

THIN = 1e-8  # A flight whose inputs move the elements by less than this is as good as one start.
MOST_BLAME = 50  # No split of the inputs wins back more than this many times their whole effect.
WIDE = 1e-5  # Errors past this share of the orbit's size are blamed on the width of the set.
MOST_HALVINGS = 24  # Of a satellite's inputs, in the hope of a flight that holds them.


class Splitter:
    """Each choice is the axis to split, or None if no split would help."""

    def __init__(
        self, rules: TubeRules, atlas: Atlas, simulation: Simulation, resolution: float
    ) -> None:
        self._tubes, self._atlas, self._simulation = rules, atlas, simulation
        self._resolution, self._size = resolution, resolution / RESOLUTION
        self._time = len(rules.problem.axes) - 1  # The index of that axis.
        self._blur = cache(tube_error)
        self.may_narrow = True  # A new flight costs as much as hundreds of pieces.
        self.trouble: str | None = None  # Why the search had to leave a piece open.
        self.tried_axis: Callable[[Box], int | None] = lambda _: None  # The input found by trial.

    def best(self, box: Box, names: list[str], sets: Zonotopes, losses: Losses) -> int | None:
        """The axis whose split lessens the greatest loss that can be lessened."""
        blurs, bends = np.array([self._lasting_losses(k, names[k], box) for k in (0, 1)]).T
        lasting = min(float(blurs.sum() + bends.sum()), losses.inputs)
        reach = sum(self._simulation.effects(box, every_leg=True)[: self._time])
        lasting = max(lasting, losses.inputs - MOST_BLAME * reach)
        by_inputs = self._curable(box, losses.inputs, lasting)
        greatest = max(by_inputs, losses.time_step, losses.kink, losses.products)
        widest = int((blurs + bends).argmax())
        by_forces = bends.sum() > blurs.max() or self._forces_rule(widest, names[widest], box)
        if greatest < lasting and self.may_narrow and not by_forces:
            axis = self._narrow(int(blurs.argmax()), names, box)
            if axis is not None:
                return axis
        if greatest < max(self._resolution, lasting / 20):
            if bends.sum() > blurs.sum() or (by_forces and lasting > self._size * WIDE):
                self.trouble = self._drifted(widest, box)
            return None
        if greatest in (by_inputs, losses.products) and (axis := self.tried_axis(box)) is not None:
            return axis
        sizes = np.linalg.norm(sets.generators[0], axis=0)
        if greatest == losses.products and sizes[: self._time].max(initial=0) > sizes.max() / 8:
            return int(sizes[: self._time].argmax())
        if greatest == losses.kink:
            return self._across_burns(box, names)
        if greatest == by_inputs:
            return largest(self._simulation.effects(box)[: self._time])
        return self._time if losses.time_step > max(self._resolution, greatest / 20) else None

    def _curable(self, box: Box, loss: float, lasting: float) -> float:
        """How much of the width of the enclosures a split of the inputs might win back."""
        if loss > 2 * lasting:
            return loss if self._time else 0.0
        reach = sum(self._simulation.effects(box)[: self._time])
        return min(8 * reach * reach / self._size, loss / 2)  # The bend of the orbit over it.

    def _lasting_losses(self, index: int, name: str, box: Box) -> tuple[float, float]:
        """In km: the errors of the flight itself, and the bend of the drift that forces cause."""
        if index not in self._simulation.flying:
            return 0.0, 0.0
        flown, passage = (
            self._tubes.flown(index, name, box),
            self._tubes.passages(index, name, box)[-1],
        )
        unit, symbols = flown.legs[0].tube.model.unit, self._tubes.symbols[index]
        blur = float(unit) * sum(map(self._blur, self._last_sections(index, name, box)))
        forces = slice(symbols.angle + 1, symbols.angle + 1 + SIZE * symbols.forced)
        slopes = np.vstack([floats(x.slopes)[0, forces] for x in passage.position])
        drift = float(np.linalg.norm(slopes, axis=0).sum())
        return blur, 2 * drift * drift / float(passage.radii[0])

    def _last_sections(self, index: int, name: str, box: Box) -> list[Section]:
        """Of each leg, as far as it is flown by the middle of a piece."""
        flown = self._tubes.flown(index, name, box)
        count = self._tubes.passages(index, name, box)[-1].leg
        tube = flown.legs[count].tube
        time = self._simulation.time(point_in(box)) / time_unit(tube.model, ball(flown.mu))
        earlier = [leg.tube.sections[-1] for leg in flown.legs[:count]]
        return [*earlier, tube.sections[tube.at_times(time)[0]]]

    def _forces_rule(self, index: int, name: str, box: Box) -> bool:
        """True iff forces have so widened a tube that narrower inputs would not thin it."""
        if not self._tubes.symbols[index].forced:
            return False
        sections = self._last_sections(index, name, box)
        tube = self._tubes.flown(index, name, box).legs[len(sections) - 1].tube
        width = max(float(x.rad()) for x in sections[-1].deviation.entries()[:ACTIVE])
        return width > MOST_BLAME * spread(tube.start.deviation)

    def _narrow(self, index: int, names: list[str], box: Box) -> int | None:
        """Make a flight for this piece's own ranges, or name the split that will lead to one."""
        if index not in self._simulation.flying:
            return None
        leg = self._tubes.flown(index, names[index], box).legs[-1]
        held, own = spread(leg.tube.start.deviation), spread(leg.constant)
        if held < THIN and leg.tube.start.x.rad() < THIN:
            return None
        if own < held / 3:
            try:
                self._atlas.add(index, self._atlas.ranges(index, self._tubes.problem, box))
            except Invalid:
                return None
        return self._widest_of(index, box)

    def _widest_of(self, index: int, box: Box) -> int | None:
        effects, own = self._simulation.effects(box, every_leg=True), self._simulation.axes[index]
        return largest([x if k in own.values() else 0.0 for k, x in enumerate(effects)])

    def unheld(self, box: Box, failure: NoFlight) -> int | None:
        """Where to split a piece for which a satellite has no flight."""
        index = failure.index
        if not isinstance(failure.cause, StartsTooWide):
            ranges = self._atlas.ranges(index, self._tubes.problem, box)
            try:  # If a single start cannot be followed, no split will help.
                self._atlas.chart(index, tuple((x, (a + b) / 2, (a + b) / 2) for x, a, b in ranges))
            except NoFlight as single:
                if ", burn " in str(single.cause):
                    advice = "change its `time` or `nu`, or narrow the ranges"
                    raise InputError(f"{single.cause}; {advice}") from None
                self.trouble = str(single)
                return None
        depth = sum(box[axis][1] for axis in self._simulation.axes[index].values())
        axis = self._widest_of(index, box) if depth < MOST_HALVINGS else None
        if axis is None:
            self.trouble = str(failure)
        return axis

    def unswept(self, box: Box) -> int | None:
        """Where to split a piece that its flights hold, but on which a rule fails."""
        effects = self._simulation.effects(box, every_leg=True)
        if not self._simulation.flying:
            self.trouble = "the samples of an ephemeris are too large to follow"
            return None
        if max(effects) > self._size / 1000:
            return largest(effects)
        self.trouble = self._drifted(self._most_forced(), box)
        return None

    def _most_forced(self) -> int:
        problem = self._tubes.problem
        sizes = [
            f + (most - least) / 2
            for f, (least, most) in zip(problem.forces, problem.drags, strict=True)
        ]
        return int(sizes[1] > sizes[0])

    def _drifted(self, index: int, box: Box) -> str:
        time = self._simulation.time(point_in(box))
        label = self._atlas.label(index)
        return f"{label}: the set of orbits grows too wide at about t = {time:.6g} s"

    def _across_burns(self, box: Box, names: list[str]) -> int | None:
        """The axis that most keeps a piece from lying on one side of a burn."""
        seconds = np.zeros(len(box))
        for index in self._simulation.flying:
            name = names[index]
            starts = self._tubes.flown(index, name, box).starts
            for passage in self._tubes.passages(index, name, box)[1:]:
                if hasattr(time := starts[passage.leg].time, "slopes"):
                    seconds += np.abs(floats(time.slopes)[0, : len(box)])
        seconds[-1] = self._simulation.half_step(box)
        return largest(seconds.tolist())


def tube_error(section: Section) -> float:
    """The error of a tube as a distance, in its unit of length."""
    errors = [float(x.rad()) for x in (section.push_on * section.error).entries()]
    return sum(errors[ALPHA + 1 : TIME]) + 1.5 * errors[TIME]
