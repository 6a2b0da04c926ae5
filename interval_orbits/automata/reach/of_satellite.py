"""Reach sets of one satellite in a hybridized model, with rectangular or affine dynamics.

No motion overtakes the one that always takes the greatest rate, or falls behind the one that
takes the least. Both solve x' = a x + b in each cell, so nothing but rounding is lost.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

from flint import arb, ctx

from interval_orbits.automata.hybridize.of_satellite import TURN_BOUNDS
from interval_orbits.automata.model.automaton import Automaton, Constraints
from interval_orbits.automata.model.variable_bounds import Ends, ends, inclusion
from interval_orbits.numerics.conversion import ball_bounds
from interval_orbits.numerics.rationals import as_ball

_PRECISION = 128


@dataclass(frozen=True)
class Stretch:
    """From `start` to `stop`, the angle x has the rate slope * x + offset."""

    start: Fraction
    stop: Fraction
    slope: Fraction
    offset: Fraction

    def crossing(self, x: Fraction) -> Ends | None:
        """Bounds on the time from x to the stop, or None if the motion does not get there."""
        first, last = (self.slope * angle + self.offset for angle in (x, self.stop))
        if min(first, last) <= 0:
            return None
        if not self.slope:
            return ((self.stop - x) / first,) * 2
        return _bounds(as_ball(last / first - 1).log1p() / as_ball(self.slope))

    def after(self, x: Fraction, time: Fraction) -> Ends:
        """Bounds on the angle. A satellite never turns back, whatever a coarse cell allows."""
        rate = max(self.slope * x + self.offset, Fraction(0))
        if not self.slope or not rate:
            return (x + rate * time,) * 2
        lo, hi = _bounds(as_ball(self.slope * time).expm1() * as_ball(rate / self.slope))
        return x + lo, x + hi


@dataclass(frozen=True)
class Front:
    """The slowest (side 0) or the fastest (side 1) motion around the circle."""

    stretches: Sequence[Stretch]
    side: int

    def _crossing(self, stretch: Stretch, x: Fraction) -> Fraction | None:
        """Late for the slowest and early for the fastest; a double, so that sums stay short."""
        times = stretch.crossing(x)
        return None if times is None else _bounds(as_ball(times[1 - self.side]))[1 - self.side]

    @cached_property
    def _crossings(self) -> list[Fraction | None]:
        return [self._crossing(stretch, stretch.start) for stretch in self.stretches]

    @cached_property
    def _elapsed(self) -> list[Fraction]:
        """From the angle 0 to each stretch and to the wrap; empty if the motion may stop."""
        times = [x for x in self._crossings if x is not None]
        return (
            [*accumulate(times, initial=Fraction(0))] if len(times) == len(self.stretches) else []
        )

    def follow(self, x: Fraction, time: Fraction) -> tuple[int, Fraction]:
        """The wraps done, and a bound on the angle, this long after the angle x."""
        x = min(x, self.stretches[-1].stop)
        laps, k = 0, bisect_right(self.stretches, x, key=lambda stretch: stretch.start) - 1
        crossing = self._crossing(self.stretches[k], x)
        while crossing is not None and crossing < time:
            time, k = time - crossing, (k + 1) % len(self.stretches)
            elapsed = self._elapsed
            if k == 0:
                whole, time = divmod(time, elapsed[-1]) if elapsed else (0, time)
                laps += 1 + whole
            if elapsed:  # Skip to the stretch in which the time ends, or else the last of the lap.
                last = bisect_left(elapsed, elapsed[k] + time, k + 1, len(self.stretches)) - 1
                time, k = time - (elapsed[last] - elapsed[k]), last
            x, crossing = self.stretches[k].start, self._crossings[k]
        return laps, min(self.stretches[k].after(x, time)[self.side], self.stretches[k].stop)


@dataclass(frozen=True)
class LegReach:
    """A leg's two fronts, the times and angles at which it is entered, and when it is over."""

    rear: Front
    lead: Front
    entries: frozenset[tuple[Ends, Ends]]
    until: Fraction

    @cached_property
    def greatest_rate(self) -> Fraction:
        return max(x.slope * at + x.offset for x in self.lead.stretches for at in (x.start, x.stop))

    def arcs(self, time: Fraction) -> list[Ends]:
        """Disjoint arcs from 0 to 2 pi that hold every execution that is on the leg then."""
        with ctx.workprec(_PRECISION):
            return _merged(self._arcs(time)) if time <= self.until else []

    def _arcs(self, time: Fraction) -> Iterator[Ends]:
        for (early, late), (least, greatest) in self.entries:
            if time >= early:
                behind, lo = self.rear.follow(least, max(time - late, Fraction(0)))
                ahead, hi = self.lead.follow(greatest, time - early)
                hi = TURN_BOUNDS[1] if hi >= TURN_BOUNDS[0] else hi
                if ahead == behind:
                    yield lo, hi
                else:
                    yield Fraction(0), hi if ahead == behind + 1 else TURN_BOUNDS[1]
                    yield lo, TURN_BOUNDS[1]


def satellite_reach(automaton: Automaton, index: int) -> dict[int, LegReach]:
    """By leg, for the first (0) or the second (1) satellite, in its own automaton or a product."""
    angle = f"nu{index + 1}"
    cells: dict[int, dict[Ends, tuple[Fraction, ...]]] = defaultdict(dict)
    until: dict[int, Fraction] = {}
    for location in automaton.locations:
        leg, cell = location.mode[index], _required(location.invariant, angle)
        last = _required(location.invariant, "t")[1]
        until[leg] = max(last, until.get(leg, last))
        if cell not in cells[leg]:
            rate = inclusion(location, angle)
            cells[leg][cell] = dict(rate.slopes).get(angle, Fraction(0)), rate.lo, rate.hi
    entries = defaultdict(set)
    for place, start, name in _entrances(automaton, index):
        location = automaton.locations[place]
        (lo, hi), cell = _required(start, name), _required(location.invariant, angle)
        if max(lo, cell[0]) <= min(hi, cell[1]):
            arc = max(lo, cell[0], Fraction(0)), min(hi, cell[1])
            entries[location.mode[index]].add((_required(start, "t"), arc))
    return {
        leg: LegReach(_front(own, 0), _front(own, 1), _joined(entries[leg]), until[leg])
        for leg, own in cells.items()
    }


def _entrances(automaton: Automaton, index: int) -> Iterator[tuple[int, Constraints, str]]:
    """Each way onto a leg: the location, a set, and the name that the angle has in that set."""
    angle, locations = f"nu{index + 1}", automaton.locations
    yield from ((place, start, angle) for place, start in automaton.initial)
    for jump in automaton.transitions:
        if locations[jump.source].mode[index] != locations[jump.target].mode[index]:
            name = angle if ends(jump.reset, f"{angle}'") is None else f"{angle}'"
            yield jump.target, jump.guard + jump.reset, name


def _front(cells: dict[Ends, tuple[Fraction, ...]], side: int) -> Front:
    """The true angle wraps at 2 pi itself: the fastest no later, and the slowest no sooner."""
    turn = TURN_BOUNDS[1 - side]
    stretches = [
        Stretch(lo, min(hi, turn), slope, offsets[side])
        for (lo, hi), (slope, *offsets) in sorted(cells.items())
        if lo < turn
    ]
    return Front(stretches, side)


def _joined(entries: set[tuple[Ends, Ends]]) -> frozenset[tuple[Ends, Ends]]:
    return frozenset(
        (when, arc)
        for when in {when for when, _ in entries}
        for arc in _merged(arc for time, arc in entries if time == when)
    )


def _merged(arcs: Iterable[Ends]) -> list[Ends]:
    merged: list[Ends] = []
    for lo, hi in sorted(arcs):
        if merged and lo <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(hi, merged[-1][1])
        else:
            merged.append((lo, hi))
    return merged


def _required(constraints: Constraints, name: str) -> Ends:
    found = ends(constraints, name)
    if found is None:
        raise ValueError(f"a satellite's automaton must bound {name}")
    return found


def _bounds(ball: arb) -> Ends:
    lo, hi = ball_bounds(ball)
    return Fraction(lo), Fraction(hi)
