"""Rule `affine_cells`: bound the distance over the reach set of two automata with affine cells."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Any

from flint import arb

from ...core.affine import Number, Vector, ball, cross, dot
from ...core.cover import WHOLE, Box
from ...core.strict_json import double, items, require
from ..burns import Leg
from ..distance_bounds import Sweep, signed_bound
from ..flow_by_angle import Conic, conics, true_angle
from ..kepler_flow import Ellipse
from ..leg_cache import Flights, Hints
from .automaton import MOST_CELLS, AffineAutomaton, AffineCells
from .curved_forms import inverse, sin_cos


@dataclass(frozen=True, eq=False)
class Mode:
    """One leg on a piece of the inputs, with its angle at the ellipse's epoch."""

    ellipse: Ellipse
    conic: Conic
    start: Number


@dataclass(frozen=True)
class Place:
    """The angles that a satellite reaches in one mode."""

    mode: Mode
    angle: Number

    def radii(self) -> tuple[arb, arb]:
        """Bounds on the radius, below and above."""
        conic, orbit, (sin, cos) = self.mode.conic, self.mode.ellipse, ball(self.angle).sin_cos()
        w, p = 1 + ball(conic.ex) * cos + ball(conic.ey) * sin, ball(conic.p)
        least, greatest = p.lower() / w.upper(), p.upper() / w.lower().max(1 - orbit.e_max)
        return least.max(orbit.periapsis()), greatest.min(orbit.apoapsis())


class AffineAbstraction:
    """The automata of a problem, each built once."""

    def __init__(self, flights: Flights) -> None:
        self.flights, self.problem = flights, flights.problem
        self._cells, self._modes = lru_cache(32)(AffineCells), lru_cache(1024)(self._mode)
        self._automata = lru_cache(1024)(self._automaton)
        self._tilts = lru_cache(1024)(_tilt)

    def legs(self, index: int, box: Box, hints: Hints) -> list[Leg]:
        """In forms that have one more symbol than the box has axes, for the square of time."""
        return self.flights.legs(index, (*box, WHOLE), hints)

    def deviation(self, box: Box, hints: list[Hints]) -> arb:
        return self.flights.deviation((*box, WHOLE), hints, True)

    def modes(self, index: int, box: Box, hints: Hints) -> dict[int, Mode]:
        """For each leg that a satellite may be on in a piece."""
        own = self.flights.own(index, box)
        legs = self.flights.flown(self.legs(index, box, hints), box)
        return {leg: self._modes(index, own, hints, leg) for leg in legs}

    def _mode(self, index: int, box: Box, hints: Hints, number: int) -> Mode:
        leg = self.legs(index, box, hints)[number]
        orbit, start = leg.ellipse, None
        if number == 0:
            start = self.problem.values(index, box, len(box) + 1).get("nu")
        if start is None:
            start = true_angle(orbit, orbit.anomaly(orbit.epoch, hints.leads[number]))
        return Mode(orbit, conics([leg], False)[0], start)

    def _automaton(self, mode: Mode, *cells: Any) -> tuple[AffineAutomaton, Number]:
        automaton = AffineAutomaton(self._cells(*cells), mode.conic)
        return automaton, automaton.clock(mode.start)

    def time(self, box: Box) -> Number:
        return self.problem.inputs["time"].enclose(box[-1], (len(box) - 1, len(box) + 1))

    def place(self, mode: Mode, stated: Any, time: Number) -> Place:
        """The reach set of the automaton that a step states for a mode."""
        count, *hints = items(stated, "an automaton", 4)
        allowed = type(count) is int and 0 < count <= MOST_CELLS
        require(allowed, f"an automaton has from 1 to {MOST_CELLS} affine cells")
        cx, cy, guess = map(double, hints)
        automaton, start = self._automata(mode, count, cx, cy)
        return Place(mode, automaton.reach(start, time - mode.ellipse.epoch, guess))

    def places(self, box: Box, hints: list[Hints], automata: Any) -> list[dict[int, Place]]:
        """For each satellite, by leg."""
        found, time = [], self.time(box)
        for index, own in enumerate(items(automata, "the automata", 2)):
            items(own, "the modes", len(hints[index].leads))
            modes = self.modes(index, box, hints[index])
            found.append({leg: self.place(mode, own[leg], time) for leg, mode in modes.items()})
        return found

    def offset(self, first: Place, second: Place) -> Vector:
        """The second satellite as the first sees it: outward, ahead, and out of its plane.

        What both share of their turning cancels here (lemma `turning-frame`).
        """
        p, q, r, s, f_up, g_up = self._tilts(first.mode, second.mode)
        sin_gap, cos_gap = sin_cos(second.angle - first.angle)
        sin_sum, cos_sum = sin_cos(second.angle + first.angle)
        sin, cos = sin_cos(second.angle)
        own, radius = _radius(first.mode, *sin_cos(first.angle)), _radius(second.mode, sin, cos)
        outward = p * cos_gap + q * sin_gap + r * cos_sum + s * sin_sum
        ahead = p * sin_gap - q * cos_gap - r * sin_sum + s * cos_sum
        return [radius * outward - own, radius * ahead, radius * (f_up * cos + g_up * sin)]

    def by_radii(self, first: Place, second: Place) -> arb:
        """A signed bound from the two radii alone."""
        (lo, hi), (other_lo, other_hi) = first.radii(), second.radii()
        return (lo - other_hi).max(other_lo - hi) if self.problem.side > 0 else -hi - other_hi

    def bounds(self, box: Box, hints: list[Hints], automata: Any, ways: Any) -> Iterator[arb]:
        """A signed bound for each pair of modes."""
        pairs = list(product(*(own.values() for own in self.places(box, hints, automata))))
        deviation, balls = self.deviation(box, hints), self.problem.balls(box)
        for pair, way in zip(pairs, items(ways, "the pairs of modes", len(pairs)), strict=True):
            if way == "radii":
                yield self.by_radii(*pair) - deviation
            else:
                path = Sweep((self.offset(*pair),), deviation, balls)
                yield signed_bound(path, self.problem.side, way)


def _radius(mode: Mode, sin: Number, cos: Number) -> Number:
    return mode.conic.p * inverse(1 + mode.conic.ex * cos + mode.conic.ey * sin)


def _tilt(first: Mode, second: Mode) -> tuple[Number, ...]:
    """The second plane's axes in those of the first: P, Q, R and S, and their normal parts."""
    one, two = first.conic, second.conic
    ff, fg, gf, gg = (dot(x, y) for x in (one.f, one.g) for y in (two.f, two.g))
    normal, halves = cross(one.f, one.g), (x / 2 for x in (ff + gg, fg - gf, ff - gg, fg + gf))
    return *halves, dot(normal, two.f), dot(normal, two.g)
