"""The true motion in the variables and units of one automaton, and that of a user's flow.

A true variable or a constant that the automaton lacks has its own name after a leading '.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from interval_orbits.second_opinion.models.arithmetic import Expression, constant, doubt_of, near
from interval_orbits.second_opinion.models.regions import FREE, Box, Point, meet

Mode = tuple[int, ...]


@dataclass
class Truth:
    """In `starts` and `burns`, a periodic variable may be any number of periods off."""

    rates: dict[Mode, dict[str, Expression]]  # Of the matched variables.
    scope: dict[Mode, Box]  # Where the bounds on rates must hold, with each hidden name's range.
    domains: dict[Mode, list[Box]]  # Where executions may be.
    periods: dict[str, Fraction]
    starts: list[Box]
    burns: list[tuple[Mode, Mode, Box]] = field(default_factory=list)  # With x' for a new x.
    doubts: dict[str, Fraction] = field(default_factory=dict)  # Of some rates, as shares of them.

    def wrapped(self, point: Point) -> list[Point]:
        """The point with its angles between 0 and their periods; twice if one is at either end."""
        points = [point]
        for name, x in point.items():
            if (period := self.periods.get(name.removesuffix("'"))) is not None:
                turns = math.floor(x / period + Fraction(1, 2))
                rest, doubt = x - turns * period, doubt_of(x) + abs(turns) * doubt_of(period)
                values = [near(rest, Fraction(doubt))] if rest >= -doubt else []
                if rest <= doubt:
                    values.append(near(rest + period, Fraction(doubt + doubt_of(period))))
                points = [other | {name: value} for other in points for value in values]
        return points


class Units:
    """How the user has paired these variables of the model with true ones."""

    def __init__(self, terms: Any, variables: Collection[str]) -> None:
        self.names = {x.variable: name for name, x in terms.matches.items() if name in variables}
        self._time = terms.time
        self._sizes = {
            x.variable: ("*", Fraction(x.factor, 180), ("pi",)) if x.degrees else x.factor
            for name, x in terms.matches.items()
            if name in variables
        }

    def name(self, true: str) -> str:
        return self.names.get(true, f"'{true}")

    def true_value(self, true: str) -> Expression:
        size = self._sizes.get(true, 1)
        return self.name(true) if size == 1 else ("*", size, self.name(true))

    def rate(self, true: str, rate: Expression) -> Expression:
        size = self._sizes[true]
        return rate if size == self._time else ("/", ("*", self._time, rate), size)

    def value(self, true: str, value: Expression) -> Fraction:
        size = self._sizes.get(true, 1)
        number = constant(("/", value, size))
        if isinstance(value, Fraction) and (doubt := doubt_of(value)):
            return near(number, doubt_of(number) + 2 * constant(("/", doubt, size)))
        return number

    def box(self, ranges: Mapping[str, tuple[Expression, Expression]]) -> Box:
        return {
            self.name(true): (
                low := self.value(true, lo),
                low if lo == hi else self.value(true, hi),
            )
            for true, (lo, hi) in ranges.items()
        }


def flow_truth(system: Any, terms: Any, units: Units) -> Truth:
    """Of a flow, or of the several `flows` of an original model."""
    flows = getattr(system, "flows", None) or [system]
    first = flows[0]
    circles = {name: (Fraction(0), period) for name, period in first.periodic.items()}
    domain = units.box({**first.domain, **circles})
    periods = {units.name(x): units.value(x, period) for x, period in first.periodic.items()}
    hidden: Box = {units.name(x): FREE for x in first.flow if x not in units.names}
    confined = hidden | {x: side for x, side in domain.items() if x in hidden or x not in periods}
    truth = Truth({}, {}, {}, periods, [])
    for index, flow in enumerate(flows):
        values = {x: lo if lo == hi else f"'{x}" for x, (lo, hi) in flow.constants.items()}
        values |= {name: units.true_value(name) for name in flow.flow}
        mode = (index,)
        truth.rates[mode] = {
            name: units.rate(true, _substituted(flow.flow[true], values))
            for true, name in units.names.items()
        }
        ranges = {x: (lo, hi) for x, (lo, hi) in flow.constants.items() if lo != hi}
        truth.scope[mode] = confined | units.box(ranges)
        truth.domains[mode] = [*within_extent(domain, mode, terms, units, periods)]
    if first.initial or terms.anywhere:
        truth.starts.append(domain | units.box(first.initial))
    return truth


def within_extent(
    domain: Box, mode: Mode, terms: Any, units: Units, periods: Collection[str]
) -> Iterator[Box]:
    """The parts of a domain that the verdict speaks of, if it names an extent."""
    if terms.extent is None:
        yield domain
        return
    for box in (box for named, box in terms.extent if tuple(named) == mode):
        part = dict(domain)
        for name in (name for name in box if name in units.names.values()):
            lo, hi = (None if end is None else Fraction(end) for end in box[name])
            part[name] = meet(FREE if name in periods else part.get(name, FREE), (lo, hi))
        yield part


def _substituted(expression: Expression, values: Mapping[str, Expression]) -> Expression:
    if isinstance(expression, tuple):
        return (expression[0], *(_substituted(part, values) for part in expression[1:]))
    return values[expression] if isinstance(expression, str) else expression
