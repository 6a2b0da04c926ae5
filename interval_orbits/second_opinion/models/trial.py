"""What one automaton allows at a single state, and what the true motion does there."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

from interval_orbits.second_opinion.models.arithmetic import compiled, precise, settled
from interval_orbits.second_opinion.models.regions import (
    Half,
    Halves,
    Index,
    Point,
    Terms,
    holds,
)
from interval_orbits.second_opinion.models.truth import Mode, Truth


class Model:
    """One automaton, as its reader or the hybridizer made it. A `place` is a location's index."""

    def __init__(self, automaton: Any, modes: int) -> None:
        self.automaton, self.locations, self.halves = automaton, automaton.locations, Halves()
        self.variables: tuple[str, ...] = automaton.variables
        self.first_mode: Mode = (0,) * modes

    @cached_property
    def _exits(self) -> dict[int, list[Any]]:
        exits = defaultdict(list)
        for transition in self.automaton.transitions:
            exits[transition.source].append(transition)
        return exits

    @cached_property
    def _index(self) -> Index:
        return Index([location.invariant for location in self.locations])

    def mode(self, place: int) -> Mode:
        return tuple(self.locations[place].mode) or self.first_mode

    def named(self, place: int) -> str:
        return f"location {self.locations[place].name!r}"

    def invariant(self, place: int) -> list[Half]:
        return self.halves(self.locations[place].invariant)

    def exits(self, place: int) -> list[Any]:
        return self._exits.get(place, [])

    def urgent_guards(self, place: int) -> list[list[Half]]:
        return [self.halves(x.guard) for x in self.exits(place) if x.urgent]

    def dwells(self, place: int, point: Point) -> bool:
        """True if time certainly passes at this point of the location."""
        return holds(self.invariant(place), point, -1) and not any(
            holds(guard, point, 1) for guard in self.urgent_guards(place)
        )

    def holders(self, mode: Mode, point: Point, leaning: int = 0) -> Iterator[int]:
        for place in self._index.around(point):
            if self.mode(place) == mode and holds(self.invariant(place), point, leaning):
                yield place

    def may_start(self, point: Point, leaning: int = 0) -> bool:
        return any(
            self.mode(place) == self.first_mode
            and holds(self.invariant(place), point, leaning)
            and holds(self.halves(states), point, leaning)
            for place, states in self._starts_around(point)
        )

    def _starts_around(self, point: Point) -> Iterator[tuple[int, Any]]:
        places = set(self._index.around(point))
        return (start for start in self.automaton.initial if start[0] in places)

    def targets(self, place: int, mode: Mode, step: Point, leaning: int = 0) -> Iterator[int]:
        """Where transitions into a mode lead. The `step` has x' for each x that changes."""
        changed = {name for name in self.variables if f"{name}'" in step}
        after = step | {name: step[f"{name}'"] for name in changed}
        both = step | {f"{name}'": after.get(name, Fraction(0)) for name in self.variables}
        for jump in self.exits(place):
            if self.mode(jump.target) == mode and holds(self.halves(jump.guard), step, leaning):
                reset = self.halves(jump.reset)
                named = {name for half in reset for name, _ in half.terms}
                kept = (name for name in changed if f"{name}'" not in named)
                if (
                    all(holds(_unchanged(name), both, leaning) for name in kept)
                    and holds(reset, both, leaning)
                    and holds(self.invariant(jump.target), after, leaning)
                ):
                    yield jump.target

    def crossings(self, place: int, face: Half, point: Point, leaning: int = 0) -> Iterator[int]:
        """The targets that take the point as it is, and do not end at this face as well."""
        for target in self.targets(place, self.mode(place), point, leaning):
            ends = (x for x in self.invariant(target) if x.terms == face.terms)
            if all((x.bound, not x.strict) > (face.bound, not face.strict) for x in ends):
                yield target


def _unchanged(name: str) -> list[Half]:
    pairs = ((Fraction(1), Fraction(-1)), (Fraction(-1), Fraction(1)))
    return [Half(((name, a), (f"{name}'", b)), Fraction(0), False) for a, b in pairs]


class Trial:
    """A model beside the true motion: all of a flow's, or one execution of satellites."""

    def __init__(self, model: Model, truth: Truth) -> None:
        self.model, self.truth = model, truth
        self.quick = {
            mode: {name: compiled(rate) for name, rate in rates.items()}
            for mode, rates in truth.rates.items()
        }

    def bounds(self, place: int) -> list[Half]:
        """The location's constraints on rates, but for those on unmatched ones."""
        known = self.truth.rates[self.model.mode(place)]
        flow = self.model.halves(self.model.locations[place].flow)
        return [x for x in flow if all(n[:-1] in known for n, _ in x.terms if n.endswith("'"))]

    def miss(self, mode: Mode, bound: Half, point: Point) -> Fraction | None:
        """How far the true rates are beyond a bound; None if that is too close to call."""
        rates, doubts = self.truth.rates[mode], dict[str, Fraction]()

        def figure(digits: int) -> Fraction:
            total = -bound.bound
            for name, c in bound.terms:
                if name.endswith("'"):
                    term = c * precise(rates[name[:-1]], values, digits)
                    total, doubts[name] = total + term, abs(term) * shares.get(name[:-1], 0)
                else:
                    total += c * values[name]
            return total

        values, shares = defaultdict(Fraction, point), self.truth.doubts
        miss = settled(figure)
        return miss if miss is not None and abs(miss) >= sum(doubts.values()) else None

    def speed(self, mode: Mode, direction: Terms, point: Point) -> Fraction | None:
        """The true rate of a sum of variables."""
        primed = tuple((f"{name}'", c) for name, c in direction)
        return self.miss(mode, Half(primed, Fraction(0), False), point)

    def velocity(self, mode: Mode, state: Mapping[str, float]) -> dict[str, float]:
        return {name: rate(state) for name, rate in self.quick[mode].items()}
