"""Sets of states in exact numbers: half-spaces, boxes, and finding the sets that hold a point."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from random import Random
from typing import Any

from interval_orbits.second_opinion.models.arithmetic import double, doubt_of, shown

Point = dict[str, Fraction]
Side = tuple[Fraction | None, Fraction | None]
Box = dict[str, Side]
Terms = tuple[tuple[str, Fraction], ...]

FREE: Side = (None, None)
_ZERO = Fraction(0)


@dataclass(frozen=True, slots=True)
class Half:
    """The sum of the terms is at most `bound`. The first coefficient by name is 1 or -1."""

    terms: Terms
    bound: Fraction
    strict: bool

    def excess(self, point: Point) -> Fraction:
        if len(self.terms) == 1:
            name, sign = self.terms[0]
            x = point.get(name, _ZERO)
            return (x if sign.numerator > 0 else -x) - self.bound
        return sum((c * point.get(name, _ZERO) for name, c in self.terms), -self.bound)

    def holds(self, point: Point, leaning: int = 0) -> bool:
        """Where the point is in doubt, a `leaning` of 1 asks if it may hold, and -1 if it must."""
        excess = self.excess(point)
        for name, c in self.terms if leaning else ():
            if doubt := doubt_of(point.get(name, _ZERO)):
                excess -= leaning * abs(c) * doubt
        return excess.numerator < 0 if self.strict else excess.numerator <= 0

    def opposite(self) -> "Half":
        return Half(tuple((name, -c) for name, c in self.terms), -self.bound, not self.strict)

    def moved(self, point: Point, excess: Fraction, random: Random) -> Point:
        """The point, moved along one variable to that far beyond the plane."""
        name, c = random.choice(self.terms)
        return point | {name: point.get(name, _ZERO) + (excess - self.excess(point)) / c}


class Halves:
    """Turns the model's constraints into half-spaces. Most are shared, so each is done once."""

    def __init__(self) -> None:
        self._known: dict[int, list[Half]] = {}

    def __call__(self, constraints: Iterable[Any]) -> list[Half]:
        found = []
        for one in constraints:
            if id(one) not in self._known:
                self._known[id(one)] = _halves(one)
            found += self._known[id(one)]
        return found


def _halves(constraint: Any) -> list[Half]:
    sums: dict[str, Fraction] = {}
    for name, c in constraint.terms:
        sums[name] = sums[name] + c if name in sums else Fraction(c)
    terms, lo, hi = tuple(x for x in sorted(sums.items()) if x[1]), constraint.lo, constraint.hi
    if terms and (lead := abs(terms[0][1])) != 1:
        terms = tuple((name, c / lead) for name, c in terms)
        lo, hi = (None if end is None else end / lead for end in (lo, hi))
    found = [] if hi is None else [Half(terms, hi, constraint.strict[1])]
    if lo is not None:
        found.append(Half(terms, lo, not constraint.strict[0]).opposite())
    return found


def holds(halves: Iterable[Half], point: Point, leaning: int = 0) -> bool:
    return all(half.holds(point, leaning) for half in halves)


def meet(first: Side, second: Side) -> Side:
    lows, highs = ([x for x in pair if x is not None] for pair in zip(first, second, strict=True))
    return max(lows, default=None), min(highs, default=None)


def narrowed(box: Box, halves: Iterable[Half]) -> Box | None:
    """The box, cut by the half-spaces that lie along an axis; None if nothing is left."""
    box = dict(box)
    for half in halves:
        if len(half.terms) == 1:
            name, sign = half.terms[0]
            lo, hi = box.get(name, FREE)
            if sign.numerator > 0:
                hi = half.bound if hi is None else min(hi, half.bound)
            else:
                lo = -half.bound if lo is None else max(lo, -half.bound)
            box[name] = lo, hi
    return None if any(_is_empty(*side) for side in box.values()) else box


def _is_empty(lo: Fraction | None, hi: Fraction | None) -> bool:
    return lo is not None and hi is not None and lo > hi


def inner(box: Box) -> Box:
    """What is certainly in a box whose ends are in doubt. A single value keeps its doubt."""
    return {name: side if side[0] == side[1] else _widened(side, -1) for name, side in box.items()}


def _widened(side: Side, sign: int) -> Side:
    lo, hi = side
    return (
        None if lo is None else lo - sign * doubt_of(lo),
        None if hi is None else hi + sign * doubt_of(hi),
    )


def contains(box: Box, point: Point, radii: Mapping[str, Fraction] | None = None) -> bool:
    """With `radii`, whether the box may come that near to the point."""
    for name, side in box.items():
        (lo, hi), radius = (side, 0) if radii is None else (_widened(side, 1), radii.get(name, 0))
        x = point.get(name, _ZERO)
        if (lo is not None and x + radius < lo) or (hi is not None and x - radius > hi):
            return False
    return True


def finite(box: Box, names: Iterable[str], random: Random) -> dict[str, tuple[Fraction, Fraction]]:
    """A bounded part of the box, with a side for each of the names too."""
    sides = {}
    for name in dict.fromkeys([*box, *names]):
        lo, hi = box.get(name, FREE)
        if lo is None or hi is None:
            reach = Fraction(random.choice((1, 4, 30, 1000)))
            lo = lo if lo is not None else -reach if hi is None else hi - 2 * reach
            hi = hi if hi is not None else lo + 2 * reach
        sides[name] = lo, hi
    return sides


def shares(count: int, turn: int, random: Random) -> list[float]:
    """Where to look along each side: the middle, two opposite corners, and then in turn any
    point, any corner, and any point of a face."""
    if turn < 3:
        return [(0.5, 0.0, 1.0)[turn]] * count
    chance = (0.0, 1.0, 0.0, 0.4)[(turn - 3) % 4]
    draw = random.random
    return [float(draw() < 0.5) if draw() < chance else draw() for _ in range(count)]


def point_at(sides: Mapping[str, tuple[Fraction, Fraction]], where: Sequence[float]) -> Point:
    return {
        name: lo if share == 0 or lo == hi else lo + (hi - lo) * Fraction(share)
        for (name, (lo, hi)), share in zip(sides.items(), where, strict=True)
    }


def spread(count: int, most: int, random: Random) -> list[int]:
    """At most so many of the indices, one from each stretch, and the two ends among them."""
    if count <= most:
        return [*range(count)]
    picks = (random.randrange(k * count // most, (k + 1) * count // most) for k in range(most))
    return [*dict.fromkeys([0, *picks, count - 1])]


def described(point: Point) -> str:
    return ", ".join(f"{name.lstrip(chr(39))} = {shown(x)}" for name, x in point.items())


class Index:
    """Finds the few of many sets that may hold a point, by their boxes in doubles."""

    def __init__(self, sets: Sequence[Sequence[Any]]) -> None:
        self._sets = sets
        self._sides: dict[int, tuple[str, float, float]] = {}
        cuts: dict[str, set[float]] = {"": set()}
        for one in (one for x in sets[:: 1 + len(sets) // 150] for one in x):
            name, lo, _ = self._side(one)
            cuts.setdefault(name, set()).add(lo)
        self._axis = max(cuts, key=lambda name: len(cuts[name]))
        self._rows = sorted((*self._extent(x), k) for k, x in enumerate(sets))
        self._reach = [*accumulate((row[1] for row in self._rows), max)]

    def _side(self, one: Any) -> tuple[str, float, float]:
        """Rounding keeps order, so a point that meets the constraint does so in doubles too."""
        if (side := self._sides.get(id(one))) is None:
            side = "", -math.inf, math.inf
            if len(one.terms) == 1 and (c := one.terms[0][1]):
                lo, hi = (x if x is None or c == 1 else x / c for x in (one.lo, one.hi))
                lo, hi = (lo, hi) if c > 0 else (hi, lo)
                ends = (
                    -math.inf if lo is None else double(lo),
                    math.inf if hi is None else double(hi),
                )
                side = one.terms[0][0], *ends
            self._sides[id(one)] = side
        return side

    def _extent(self, constraints: Sequence[Any]) -> tuple[float, float]:
        least, most = -math.inf, math.inf
        for name, lo, hi in map(self._side, constraints):
            if name == self._axis:
                least, most = max(least, lo), min(most, hi)
        return least, most

    def around(self, point: Point) -> Iterator[int]:
        spans = {
            name: (double(x - doubt), double(x + doubt))
            if (doubt := doubt_of(x))
            else (double(x),) * 2
            for name, x in point.items()
        }
        anywhere = -math.inf, math.inf
        low, high = spans.get(self._axis, anywhere)
        for place in reversed(range(bisect_right(self._rows, high, key=lambda row: row[0]))):
            if self._reach[place] < low:
                return
            index = self._rows[place][2]
            for name, lo, hi in map(self._side, self._sets[index]):
                first, last = spans.get(name, anywhere)
                if last < lo or first > hi:
                    break
            else:
                yield index
