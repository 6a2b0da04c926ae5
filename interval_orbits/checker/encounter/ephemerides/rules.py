"""Bounds on the distance on a piece, where one satellite or both follow an ephemeris.

The steps are those of `perturbed/rules.py`. An ephemeris needs no flight, so its name is null.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product
from typing import Any

from flint import arb, arb_mat, arb_poly, fmpq

from ...core.affine import Vector, ball, combine, dot, minus, plus, times
from ...core.balls import ZERO, length_above, length_below
from ...core.cover import WHOLE, Box
from ...core.strict_json import choice, double, items, require, table
from ..distance_bounds import Sweep, within_ball
from ..perturbed.bends import Pulls
from ..perturbed.rules import Passage, TubeRules
from .interpolant import Cell, Segment
from .lines import difference, error_columns, line


@dataclass(frozen=True)
class End:
    """An end of a chord. Each satellite's error adds its columns, times their inputs."""

    offset: Vector
    errors: list[dict[str, Vector]]


@dataclass(frozen=True)
class Chord:
    """The relative position on one segment or leg of each satellite is within `bend` of it."""

    ends: list[End]
    bend: arb


class EphemerisRules(TubeRules):
    def choices(self, box: Box) -> Iterator[tuple[tuple[Segment | None, ...], fmpq, fmpq]]:
        """Each choice of a segment for each ephemeris, and the times of a piece that they hold."""
        first, last = self.problem.inputs["time"].ends(box[-1])
        options = (
            [x for x in one.segments if x.span.lo <= last and first <= x.span.hi] if one else [None]
            for one in self.problem.ephemerides
        )
        for chosen in product(*options):
            spans = [x.span for x in chosen if x]
            lo, hi = max(first, *(x.lo for x in spans)), min(last, *(x.hi for x in spans))
            if lo <= hi:
                yield chosen, lo, hi

    def chords(self, box: Box, names: Sequence[Any]) -> list[list[Chord]]:
        """Rule `chord`. For each choice of segments, one for each leg that may be flown."""
        followed = zip(self.problem.ephemerides, names, strict=True)
        require(all(name is None for one, name in followed if one), "an ephemeris has no flight")
        found = []
        for chosen, first, last in self.choices(box):
            curves = [list(x.cells(first, last)) if x else [] for x in chosen]
            errors: list[list[dict[str, Vector]]] = [
                error_columns(one, cells, first, last) if one else [{}, {}]
                for one, cells in zip(self.problem.ephemerides, curves, strict=True)
            ]
            if None in chosen:
                index = chosen.index(None)
                flown = self.passages(index, names[index], box)
                parts = [self._beside(x, index, curves, box, first, last) for x in flown]
            else:
                parts = [_between(curves, first, last)]
            found.append(
                [
                    Chord([End(x, [own[k] for own in errors]) for k, x in enumerate(ends)], bend)
                    for ends, bend in parts
                ]
            )
        return found

    def _beside(
        self, leg: Passage, index: int, curves: list[list[Cell]], box: Box, first: fmpq, last: fmpq
    ) -> tuple[list[Vector], arb]:
        """Rule `fall`. A leg is near its tangent plus a parabola, which counts as its curve."""
        start, end = self.problem.inputs["time"].ends(box[-1])
        middle, place = (start + end) / 2, [ball(x).mid() for x in leg.position]
        radius = length_below(place)
        mu = self.problem.inputs["mu"].enclose(WHOLE)
        pull = times(place, -mu / dot(place, place).sqrt() ** 3)
        parabola = [Cell(first, last, middle, [arb_poly([0, 0, x / 2]) for x in pull])]
        ends, bend = _between([parabola if k == index else curves[k] for k in (0, 1)], first, last)
        tangent = [plus(leg.position, times(leg.velocity, arb(t - middle))) for t in (first, last)]
        ends = [combine(x, 1, y, 1 - 2 * index) for x, y in zip(ends, tangent, strict=True)]
        vectors = minus(leg.position, place), leg.velocity
        spread, speed = (length_above([*map(ball, x)]) for x in vectors)
        pulls = Pulls(self.problem, leg.radii[0], radius)
        return ends, bend + pulls.fall_bend(spread, speed, arb((end - start) / 2))

    def _moved(self, end: End, box: Box) -> Vector:
        """With the errors, whose inputs are as any others."""
        offset, problem = end.offset, self.problem
        for sign, columns in zip((1, -1), end.errors, strict=True):
            for name, column in columns.items():
                axis = problem.axes.index(name) if name in problem.axes else None
                symbol = None if axis is None else (axis, self.symbols[0].size)
                share = problem.inputs[name].enclose(WHOLE if axis is None else box[axis], symbol)
                offset = plus(offset, times(column, share * sign))
        return offset

    def sweep(self, box: Box, names: Sequence[Any], spin: Vector | None = None) -> Sweep:
        chords = [chord for own in self.chords(box, names) for chord in own]
        ends = tuple(self._moved(end, box) for chord in chords for end in chord.ends)
        return Sweep(ends, reduce(arb.max, (x.bend for x in chords)), self.problem.balls(box))

    def bounds(self, box: Box, step: list) -> Iterator[arb]:
        if choice(step[0], "the rule of a step", ("affine", "reach", "outside")) != "reach":
            yield from super().bounds(box, step)
            return
        require(self.problem.side < 0, "the rule reach bounds the distance from above")
        _, names, weights = items(step, "a step", 3)
        for own in self.chords(box, items(names, "the flights of a step", 2)):
            yield from (-self.reach(chord, box, weights) for chord in own)

    def reach(self, chord: Chord, box: Box, hints: Any) -> arb:
        """Rule `reach`. The greatest distance over the whole of both errors."""
        weights, ends = [arb(double(x)) for x in items(hints, "the weights", 2)], []
        require(all(x > 0 for x in weights), "a weight is not positive")
        for end in chord.ends:
            matrix = arb_mat([[int(i == j) for j in range(3)] for i in range(3)])
            for weight, columns in zip(weights, end.errors, strict=True):
                for row in (arb_mat([column]) for column in columns.values()):
                    matrix -= row.transpose() * row / weight
            ends.append(_whitened(matrix, end.offset))
        farthest = within_ball(Sweep(tuple(ends), ZERO, self.problem.balls(box)))
        return (farthest * farthest + weights[0] + weights[1]).sqrt() + chord.bend

    def witness(self, witness: Any) -> arb:
        """Rule `witness`. It is on any segment that holds its time, and holds on each leg."""
        table(witness, "the witness", ("inputs", "flights", "steering"))
        point = self.problem.pinned(witness["inputs"], self.problem.axes)
        rules = EphemerisRules(point, self.flights, items(witness["steering"], "the steering", 2))

        def signed(chord: Chord) -> arb:
            offset = [ball(x) for x in rules._moved(chord.ends[0], (WHOLE,))]
            return chord.bend + (length_above(offset) if point.side > 0 else -length_below(offset))

        choices = rules.chords((WHOLE,), items(witness["flights"], "the flights of the witness", 2))
        return reduce(arb.min, (reduce(arb.max, map(signed, legs)) for legs in choices))


def _between(curves: list[list[Cell]], first: fmpq, last: fmpq) -> tuple[list[Vector], arb]:
    """The ends and the bend of the first curve less the second."""
    near = line(difference(curves[0], curves[1], first, last), first, last)
    ends = [minus(near.centre, near.slope), plus(near.centre, near.slope)]
    return ends, length_above(near.departure)


def _whitened(matrix: arb_mat, vector: Vector) -> Vector:
    """A z with |z|^2 = vector' matrix^-1 vector, by elimination, if the matrix is positive."""
    rows, rest, found = matrix.tolist(), list(vector), []
    for k in range(3):
        require(rows[k][k] > 0, "the weights are too small for the errors")
        found.append(rest[k] / rows[k][k].sqrt())
        for i in range(k + 1, 3):
            factor = rows[i][k] / rows[k][k]
            rows[i], rest[i] = minus(rows[i], times(rows[k], factor)), rest[i] - rest[k] * factor
    return found
