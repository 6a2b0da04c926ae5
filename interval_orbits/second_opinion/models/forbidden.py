"""Whether a model's forbidden set holds every state of one execution that breaks the claim."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import islice, product
from random import Random
from typing import Any

from interval_orbits.second_opinion.models.arithmetic import double, doubt_of
from interval_orbits.second_opinion.models.findings import NOT_TRUE, Witness
from interval_orbits.second_opinion.models.regions import (
    Halves,
    Index,
    Point,
    described,
    holds,
    inner,
    meet,
    narrowed,
    spread,
)
from interval_orbits.second_opinion.models.satellites import DOUBT, TURN, Leg, satellite_truth
from interval_orbits.second_opinion.models.truth import Mode, Units
from interval_orbits.second_opinion.opinion import disagreement

Angles = tuple[float, float]  # In revolutions.

_GRID, _MOST_SETS, _MOST_BREACHES = 8, 12, 24
_NAMES = ("nu1", "nu2")


class Forbidden:
    def __init__(self, network: Any, problem: Any, terms: Any, clock: Any) -> None:
        self._sets, self._terms, self._clock = network.forbidden, terms, clock
        self._halves, self._index = Halves(), Index(network.forbidden)
        self._units = Units(terms, {x for part in network.automata for x in part.variables})
        self._window = problem.window.lo, problem.window.hi
        self._limit, self._sign = problem.distance.lo, 1 if problem.kind == "conjunction" else -1
        self._periods = [self._units.value(name, TURN) for name in _NAMES]

    def _is_forbidden(self, point: Point, leaning: int) -> bool:
        sets = (self._halves(self._sets[k]) for k in self._index.around(point))
        return any(holds(halves, point, leaning) for halves in sets)

    def _breach(self, pair: Sequence[Leg], point: Point) -> tuple[float, int]:
        """The distance, and whether it breaks the claim (1), keeps it (-1) or is too close (0)."""
        m = pair[0].orbit.m
        turn = Fraction(2 * int(m.pi.man)) * Fraction(2) ** int(m.pi.exp)
        first, second = (
            leg.position(point[self._units.name(name)] / period * turn)
            for leg, name, period in zip(pair, _NAMES, self._periods, strict=True)
        )
        distance = m.sqrt(sum((a - b) ** 2 for a, b in zip(first, second, strict=True)))
        excess = (m.number(self._limit) - distance) * self._sign
        allowance = m.number(DOUBT) * sum(leg.orbit.a for leg in pair)
        return float(distance), (excess > allowance) - (excess < -allowance)

    def replay(self, legs: Sequence[Sequence[Leg]], witness: Witness) -> None:
        truth = satellite_truth(dict(enumerate(legs)), self._clock, self._terms, self._units)
        modes = [x for x, parts in truth.domains.items() if any(map(witness.is_in, parts))]
        if not (modes and witness.is_in(self._units.box({"t": self._window}))):
            raise witness.doubted(NOT_TRUE)
        if self._is_forbidden(witness.point, 0):
            raise witness.doubted("that state is forbidden")
        pair = [own[count] for own, count in zip(legs, modes[0], strict=True)]
        distance, breach = self._breach(pair, witness.point)
        if breach < 0:
            raise witness.doubted(f"the distance there, {distance:.12g} km, keeps the claim")

    def attack(self, legs: Sequence[Sequence[Leg]], random: Random) -> None:
        """On each pair of legs that is flown in the window, at any two angles."""
        for mode in product(*(range(len(own)) for own in legs)):
            pair = [own[count] for own, count in zip(legs, mode, strict=True)]
            times: Any = self._window
            for leg, count in zip(pair, mode, strict=True):
                start = leg.start_time + doubt_of(leg.start_time) if count else None
                end = None if leg.end_time is None else leg.end_time - doubt_of(leg.end_time)
                times = meet(times, (start, end))
            if times[0] <= times[1]:
                self._attack_pair(pair, mode, times, random)

    def _attack_pair(self, pair: Sequence[Leg], mode: Mode, times: Any, random: Random) -> None:
        units = self._units
        counts = {
            units.name(f"leg{k}"): units.value(f"leg{k}", Fraction(x))
            for k, x in enumerate(mode, 1)
        }
        ((clock, (first, last)),) = inner(units.box({"t": times})).items()
        assert first is not None and last is not None
        places, limit = [_in_doubles(leg) for leg in pair], double(self._limit)

        def excess(angles: Angles) -> float:
            return (limit - math.dist(places[0](angles[0]), places[1](angles[1]))) * self._sign

        steps = [(k + random.random()) / _GRID for k in range(_GRID)]
        grid = sorted(product(steps, steps), key=excess, reverse=True)
        tried = [*(_climbed(excess, x) for x in grid[:2]), *self._beside_sets(random)]
        tried += random.sample(grid, len(grid))
        for angles in islice((x for x in tried if excess(x) > 0), _MOST_BREACHES):
            share = Fraction(random.choice((0, 1, random.random())))
            point = counts | {clock: first + (last - first) * share if first < last else first}
            for name, angle, period in zip(_NAMES, angles, self._periods, strict=True):
                point[units.name(name)] = Fraction(min(max(angle % 1, 1e-15), 1 - 1e-15)) * period
            if not self._is_forbidden(point, 1) and (found := self._breach(pair, point))[1] > 0:
                raise disagreement(
                    "the forbidden set holds every state that breaks the claim",
                    f"it lacks {described(point)}, where the distance is {found[0]:.12g} km",
                )

    def _beside_sets(self, random: Random) -> Iterator[Angles]:
        """Just outside the corners of some forbidden boxes."""
        for index in spread(len(self._sets), _MOST_SETS, random):
            box = narrowed({}, self._halves(self._sets[index])) or {}
            sides = []
            for name, period in zip(_NAMES, self._periods, strict=True):
                lo, hi = meet(box.get(self._units.name(name), (None, None)), (Fraction(0), period))
                assert lo is not None and hi is not None
                sides.append((double(lo / period) - 1e-9, double(hi / period) + 1e-9))
            yield from (x for x in product(*sides) if math.isfinite(sum(x)))  # type: ignore[misc]


def _in_doubles(leg: Leg) -> Callable[[float], list[float]]:
    orbit = leg.orbit
    size, e, offset = float(orbit.b**2 / orbit.a), min(float(orbit.e), 1 - 1e-15), float(leg.offset)
    axes = [(float(p), float(q)) for p, q in zip(*orbit.axes, strict=True)]

    @cache
    def position(turns: float) -> list[float]:
        cos, sin = math.cos(math.tau * turns - offset), math.sin(math.tau * turns - offset)
        return [size / (1 + e * cos) * (cos * p + sin * q) for p, q in axes]

    return position


def _climbed(excess: Callable[[Angles], float], angles: Angles) -> Angles:
    """The worst pair of angles nearby. Diagonal steps follow orbits that run side by side."""
    step = 0.5 / _GRID
    for _ in range(30):
        moves = product((0, -step, step), repeat=2)
        best = max(((angles[0] + a, angles[1] + b) for a, b in moves), key=excess)
        angles, step = best, step / 2 if best == angles else step
    return angles
