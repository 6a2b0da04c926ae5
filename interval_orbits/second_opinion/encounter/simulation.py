"""The distance in one execution, as accurately as it takes to compare it with a bound."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from interval_orbits.second_opinion.opinion import untried
from interval_orbits.second_opinion.satellites.arithmetic import (
    DOUBLES,
    Arithmetic,
    UnflyableError,
    Vector,
    minus,
    moved,
    norm,
    precise,
)
from interval_orbits.second_opinion.satellites.fleet import FAILURES, Choice, Fleet
from interval_orbits.second_opinion.satellites.inputs import Range
from interval_orbits.second_opinion.satellites.perturbed import Steering

Readings = Mapping[str, str | None]
EITHER_LAP = Range(Fraction(0), Fraction(1), "")
ROUNDINGS = 1000  # More than the operations that lead to one position.


class Steered(NamedTuple):
    """The forces on each leg, and where their angle starts on the first orbit."""

    legs: Sequence[Steering]
    angle: Callable[[Any], Any] | None = None


class Execution(NamedTuple):
    """Other forces may shift satellite 1 from satellite 2 by `push` t^2 / 2.

    With a `lag`, satellite 2 is taken that much later, which compares the orbits themselves.
    """

    chosen: Choice
    steered: Sequence[Steered | None] = (None, None)
    push: Vector | None = None
    lag: float = 0.0


class Simulation:
    """`side` is 1 if the distance is claimed to be large, and -1 if small."""

    def __init__(self, problem: Any, readings: Readings, guesses: Mapping[str, Vector]) -> None:
        self.problem, self.side = problem, 1 if problem.kind == "conjunction" else -1
        self.readings, self._guesses = readings, guesses
        self.warnings: list[str] = []
        self._fleets: dict[Arithmetic, Fleet] = {}
        self._flown: dict[Any, tuple[Any, Steered | None]] = {}
        try:
            fleet = self.fleet()
        except FAILURES:  # Some number is beyond doubles.
            fleet = self.fleet(precise(60))
        self.has_doubles = fleet.m is DOUBLES
        self.free = {name: x for name, x in fleet.ranges.items() if x.lo != x.hi}
        self.ranges, self.balls = dict(fleet.ranges), [[*x] for own in fleet.balls for x in own]
        self.perturbed = [fleet.is_perturbed(index) for index in (0, 1)]
        for number, satellite in enumerate(problem.satellites, 1):
            for count, burn in enumerate(satellite.burns, 1):
                name = f"{number}.burn{count}.lap"
                if (burn.lap or readings.get(name)) == "either":
                    self.free[name] = self.ranges[name] = EITHER_LAP

    def fleet(self, m: Arithmetic = DOUBLES) -> Fleet:
        if m not in self._fleets:
            p = self.problem
            self._fleets[m] = Fleet(p.satellites, p.mu, p.gravity, m, self.readings, self._guesses)
        return self._fleets[m]

    def flights(self, execution: Execution, m: Arithmetic = DOUBLES) -> list[Any]:
        """A flight that is integrated is kept, since most executions change only one satellite."""
        fleet, chosen, found = self.fleet(m), execution.chosen, []
        for index, steered in enumerate(execution.steered):
            if steered is None and not self.perturbed[index]:
                found.append(fleet.flight(index, chosen))
                continue
            own = frozenset(x for x in chosen.items() if not x[0].startswith(f"{2 - index}."))
            key = m, index, own, id(steered)
            if key not in self._flown:
                self._flown[key] = fleet.flight(index, chosen, *steered or ()), steered
            found.append(self._flown[key][0])
        return found

    def distance(self, execution: Execution, time: Any, m: Arithmetic = DOUBLES) -> tuple[Any, Any]:
        """The distance, the worst one if an ephemeris leaves a choice; and its likely error.

        A position is off by the rounding of its own size, and of the way flown since time 0. An
        eccentric orbit magnifies that by up to 1 / (1 - e)^2, and each burn starts it afresh.
        """
        t, options, error = m.number(time), [], 0
        times = t, t + m.number(execution.lag)
        for flight, at in zip(self.flights(execution, m), times, strict=True):
            states = flight.states(at)
            (r, v), orbits = states[0], getattr(flight, "orbits", ())
            way = abs(at) + 2 * max((abs(x.start) for x in orbits), default=0)
            growth = sum(1 / (1 - x.e) for x in orbits) or 1
            error += ROUNDINGS * m.eps * (norm(r) + norm(v) * way) * growth * growth
            options.append([position for position, _ in states])
        offsets = [minus(*pair) for pair in product(*options)]
        if execution.push is not None:
            offsets = [moved(x, t * t / 2, [*map(m.number, execution.push)]) for x in offsets]
        return self.side * min(self.side * norm(x) for x in offsets), error

    def outside(
        self, execution: Execution, time: Any, lo: Any, hi: Any, decides: bool = False
    ) -> float | None:
        """The distance, if it is certainly not from lo to hi.

        That takes two precisions that agree far better than they miss the range. On ellipses,
        agreement counts only once the error is below the claim's margin. Raises UnflyableError if
        the execution escapes at every precision. If it `decides` the verdict and no precision
        settles it, a warning is kept.
        """
        integrated = any(self.perturbed) or any(execution.steered)
        last, escape, agrees = None, None, False
        for m in self._precisions(integrated, time):
            try:
                figure, error = self.distance(execution, time, m)
                gap = max(m.number(lo) - figure, figure - m.number(hi))
                margin = abs(figure - m.number(self.problem.distance.lo))
            except FAILURES as failure:
                last, escape = None, failure if isinstance(failure, UnflyableError) else None
                agrees = False
                continue
            escape, agrees = None, gap <= error
            if agrees and (error < margin or integrated):
                return None
            if last is not None and gap > error + 2 * abs(figure - last):
                return float(figure)
            last = figure
        if escape is not None:
            raise escape
        if decides and not agrees:
            self.warnings.append(untried("fly the witness"))
        return None

    def _precisions(self, integrated: bool, time: Any) -> Iterator[Arithmetic]:
        if self.has_doubles:
            yield DOUBLES
        if integrated:
            yield from map(precise, (24, 36))
            return
        # A tie between two stated numbers may show only in their last digits.
        stated = [Fraction(time), *(end for x in self.ranges.values() for end in (x.lo, x.hi))]
        bits = max(part.bit_length() for x in stated for part in x.as_integer_ratio())
        digits = 50 * (2 + math.ceil(bits * math.log10(2)) // 50)
        yield from map(precise, (digits, 2 * digits, 4 * digits))

    def allowed(self, chosen: Choice) -> dict[str, Fraction]:
        """Inputs found in doubles, moved into their exact ranges and unit balls."""
        exact = {name: Fraction(x) for name, x in chosen.items()}
        for name in exact.keys() & self.ranges.keys():
            exact[name] = min(max(exact[name], self.ranges[name].lo), self.ranges[name].hi)
        for ball in self.balls:
            if (square := sum(exact.get(name, 0) ** 2 for name in ball)) > 1:
                exact |= {name: exact[name] / square for name in ball if name in exact}
        return exact
