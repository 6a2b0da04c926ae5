"""The flights that a search has built: one for each satellite, and narrower ones at need."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb_mat, fmpq

from interval_orbits.base.deadline import paced
from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.earth import EARTH_MU
from interval_orbits.base.quantities.error_wording import quoted
from interval_orbits.base.quantities.quantity import number_text
from interval_orbits.checker.core.cover import WHOLE, Box
from interval_orbits.checker.core.ranges import read_range
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter.perturbed.equations import ACTIVE, TIME
from interval_orbits.checker.encounter.perturbed.flight import Flight
from interval_orbits.checker.encounter.perturbed.reference import Path
from interval_orbits.checker.encounter.perturbed.rules import Flights
from interval_orbits.checker.encounter.statement import Encounter
from interval_orbits.encounter.perturbed.flight_hints import NominalFlight, fly
from interval_orbits.numerics.rationals import as_fraction

# A tube that starts wider than this is not worth its time: in the elements, and along the track.
WIDEST, LONGEST = 0.01, 0.25
Ranges = tuple[tuple[str, fmpq, fmpq], ...]  # Of a satellite's uncertain inputs.


class StartsTooWide(Invalid):
    """Narrower inputs may give a tube."""


class NoFlight(Invalid):
    """No tube was found for some ranges of one satellite."""

    def __init__(self, reason: str, index: int, cause: Invalid) -> None:
        super().__init__(reason)
        self.index, self.cause = index, cause


def floats(matrix: arb_mat) -> np.ndarray:
    return np.array([float(x) for x in matrix.entries()]).reshape(matrix.nrows(), matrix.ncols())


def spread(forms: arb_mat) -> float:
    """How far the inputs move any of the elements."""
    return float(np.abs(floats(forms)[:ACTIVE, 1:]).sum(axis=1).max())


class PacedFlight(Flight):
    """Gives up on a tube that starts too wide, and at the deadline."""

    def _paths(self, arcs: Any) -> Iterable[Path]:
        start, tube = self.tubes[-1].start, self.tubes[-1]
        half = float(tube.sections[tube.origin].arc.half)
        if spread(start.deviation) > WIDEST or float(start.x.rad()) * half > LONGEST:
            raise StartsTooWide("the set of orbits starts too wide")
        return paced(super()._paths(arcs))


@dataclass(frozen=True)
class Chart:
    name: str
    ranges: Ranges
    nominal: NominalFlight
    flight: Flight


class Atlas(Flights):
    def __init__(self, problem: Encounter) -> None:
        super().__init__(problem, {})
        self.charts: tuple[list[Chart], ...] = ([], [])
        self.arcs = 0  # Built so far: a measure of work.
        self._failed: dict[tuple[int, Ranges], NoFlight] = {}
        window = problem.inputs["time"]
        self.times = min(float(window.lo), 0.0), float(window.hi)

    def _new(self, index: int, hints: Any) -> Flight:
        self._latest = PacedFlight(self.problem, index, hints)
        return self._latest

    def ranges(self, index: int, problem: Encounter, box: Box) -> Ranges:
        parts = dict(zip(problem.axes, box, strict=True))
        own = (name for name in self.problem.own(index).values() if name in self.problem.axes)
        return tuple((x, *problem.inputs[x].ends(parts.get(x, WHOLE))) for x in own)

    def chart(self, index: int, ranges: Ranges) -> Chart:
        """The latest, and so the narrowest, that holds these ranges, or else a new one."""
        for chart in reversed(self.charts[index]):
            pairs = zip(chart.ranges, ranges, strict=True)
            if all(held[1] <= lo and hi <= held[2] for held, (_, lo, hi) in pairs):
                return chart
        return self.add(index, ranges)

    def names(self, problem: Encounter, box: Box) -> list[Any]:
        """None for a satellite that follows an ephemeris."""
        return [
            None if problem.ephemerides[k] else self.chart(k, self.ranges(k, problem, box)).name
            for k in (0, 1)
        ]

    def add(self, index: int, ranges: Ranges) -> Chart:
        if (index, ranges) in self._failed:
            raise self._failed[index, ranges].with_traceback(None)
        stated = self.problem.inputs
        inputs = {
            x: [number_text(as_fraction(lo)), number_text(as_fraction(hi)), stated[x].unit]
            for x, lo, hi in ranges
            if (lo, hi) != (stated[x].lo, stated[x].hi)
        }
        narrowed = self.problem.narrowed({x: read_range(y, x, (y[2],)) for x, y in inputs.items()})
        nominal, hints = fly(narrowed, index, *self.times)
        self._require_aloft(index, nominal)
        name = f"{index + 1}.{len(self.charts[index])}"
        self.hints[name] = ({"inputs": inputs} if inputs else {}) | hints
        try:
            flight = self.named(index, name)
        except Invalid as error:
            reason = f"{self.label(index)}: {error}{self._when(nominal)}"
            self._failed[index, ranges] = NoFlight(reason, index, error)
            raise self._failed[index, ranges] from None
        finally:
            self.arcs += sum(len(tube.sections) for tube in self._latest.tubes)
        self.charts[index].append(Chart(name, ranges, nominal, flight))
        return self.charts[index][-1]

    def label(self, index: int) -> str:
        return f"satellite {index + 1} ({quoted(self.problem.names[index])})"

    def _when(self, nominal: NominalFlight) -> str:
        """The time at which the building of the latest flight stopped, if within a tube."""
        if not self._latest.tubes:
            return " at t = 0 s"
        tube, path = self._latest.tubes[-1], nominal.paths[len(self._latest.tubes) - 1]
        if len(tube.sections) == len(path.arcs):
            return ""
        return f" at about t = {stopped_at(self._latest, nominal):.6g} s"

    def _require_aloft(self, index: int, nominal: NominalFlight) -> None:
        """Without gravity or drag the Earth is a point, and a warning says so."""
        times = [time for height, time in nominal.heights(*self.times) if height < 0]
        if times and self.problem.perturbed and is_about_the_earth(self.problem):
            raise InputError(
                f"{self.label(index)} reaches the ground at about t = {min(times, key=abs):.6g} s, "
                "and is not followed below it: end the claim before then, or raise the orbit"
            )

    def used(self, names: Iterable[str]) -> dict[str, dict]:
        return {name: self.hints[name] for name in sorted(set(filter(None, names)))}


def stopped_at(flight: Flight, nominal: NominalFlight) -> float:
    """The time at which the last tube could not be extended. Its later arcs are built first."""
    tube, path = flight.tubes[-1], nominal.paths[len(flight.tubes) - 1]
    side = 1 if len(tube.sections) - tube.origin < len(path.arcs) - path.origin else -1
    clock = tube.sections[-1 if side > 0 else 0].arc.reference.polys[TIME]
    return float(clock(side)) * nominal.seconds


def is_about_the_earth(problem: Encounter) -> bool:
    return abs(float(problem.inputs["mu"].lo) / float(EARTH_MU.lo) - 1) < 0.01


def whole_chart(atlas: Atlas, index: int) -> Chart | None:
    """The one that holds all executions of a satellite, if the search has built it."""
    ranges = atlas.ranges(index, atlas.problem, (WHOLE,) * len(atlas.problem.axes))
    return next((chart for chart in atlas.charts[index] if chart.ranges == ranges), None)
