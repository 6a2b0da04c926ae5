"""Sums of multiples of expressions, and bounds on them over a box."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import arb, fmpq

from .expressions import NOUGHT, UNITY, Expression, derivative, evaluate, linear_terms, names_in
from .rational_intervals import EVERYTHING, NIL, Span, Undefined, point, remembered

Box = dict[str, Span]  # A name that is absent may have any value.


def as_span(x: Any) -> Span:
    return Span.of(x) if type(x) is arb else point(x)


def value(expression: Expression, box: Box | None = None) -> Span:
    return evaluate(expression, box or {}, as_span)


@dataclass(eq=False)
class Atom:
    """An expression that is not a sum."""

    expression: Expression

    @cached_property
    def slopes(self) -> dict[str, Expression]:
        names = sorted(names_in(self.expression))
        return {name: derivative(self.expression, name) for name in names}

    def over(self, box: Box, name: str | None = None) -> Span:
        """Its values on a box, or those of its slope by a variable."""
        if type(self.expression) is str and name is None:
            return box.get(self.expression, EVERYTHING)
        return self._over(name, *[box.get(x, EVERYTHING) for x in self.slopes])

    @remembered
    def _over(self, name: str | None, *spans: Span) -> Span:
        ranges = dict(zip(self.slopes, spans, strict=True))
        return value(self.expression if name is None else self.slopes[name], ranges)


class Atoms(dict[str, Atom]):
    """One Atom for each expression, so that equal terms cancel exactly."""

    def sum(self, expression: Expression) -> "Sum":
        total = Sum()
        for coefficient, term in linear_terms(expression):
            total.add({self.setdefault(repr(term), Atom(term)): coefficient}, UNITY)
        return total


class Sum(dict[Atom, fmpq]):
    def add(self, other: dict[Atom, fmpq], factor: fmpq) -> "Sum":
        for atom, coefficient in other.items():
            self[atom] = self.get(atom, NOUGHT) + coefficient * factor
        return self

    def over(self, box: Box) -> Span:
        """Every value on the box, by plain evaluation."""
        total = NIL
        for atom, coefficient in self.items():
            term = atom.over(box).scaled(coefficient)
            total = term if total is NIL else total + term
        return total

    def slopes(self, box: Box) -> Box:
        """The partial derivatives over the box, by the variables that are not yet fixed."""
        found: Box = {}
        for atom, coefficient in self.items():
            for name in atom.slopes if coefficient != 0 else ():
                if name not in box or box[name].lo < box[name].hi:
                    found[name] = found.get(name, NIL) + atom.over(box, name).scaled(coefficient)
        return found

    def least(self, box: Box) -> tuple[Any, Box]:
        """Rule `bound`. A lower bound, and the face of the box on which the least value lies."""
        best = self.over(box).lo  # This also shows that the sum is defined on the whole box.
        with suppress(Undefined):
            while slopes := self.slopes(box):
                spans = {name: box.get(name, EVERYTHING) for name in slopes}
                if ends := _lowest_ends(spans, slopes):
                    box = box | ends
                    best = max(best, self.over(box).lo)
                    continue
                return max(best, self._by_mean_value(box, spans, slopes)), box
        return best, box

    def _by_mean_value(self, box: Box, spans: Box, slopes: Box) -> Any:
        """Rule `bound`. The value at the centre, less the most that the slopes can take away."""
        radii = {x: (span.finite().hi - span.lo) / 2 for x, span in spans.items()}
        centre = box | {x: point(spans[x].lo + radius) for x, radius in radii.items()}
        fall = sum(abs(slopes[x]).finite().hi * radius for x, radius in radii.items())
        return self.over(centre).lo + -fall


def _lowest_ends(spans: Box, slopes: Box) -> Box:
    """Rule `bound`. Where a slope keeps its sign, the end with the least value, if it is finite."""
    rising = {x: spans[x].ends()[0] for x, slope in slopes.items() if slope.lo >= NOUGHT}
    falling = {x: spans[x].ends()[1] for x, slope in slopes.items() if slope.hi <= NOUGHT}
    return {name: end for name, end in (rising | falling).items() if type(end.lo) is fmpq}
