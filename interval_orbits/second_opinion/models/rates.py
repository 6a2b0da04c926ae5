"""Try to break the bounds on rates: scan in doubles, and repeat the closest calls precisely."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from random import Random

from interval_orbits.second_opinion.models.arithmetic import UNDEFINED, double, shown
from interval_orbits.second_opinion.models.regions import (
    Half,
    Point,
    contains,
    described,
    finite,
    inner,
    narrowed,
    point_at,
    shares,
)
from interval_orbits.second_opinion.models.trial import Trial
from interval_orbits.second_opinion.opinion import disagreement

_CLOSE = 1e-13  # A miss that doubles may hide, as a share of the terms.
_MOST_CALLS = 12


class RateScan:
    def __init__(self, trial: Trial, random: Random) -> None:
        self._trial, self._random = trial, random
        self._scopes = {mode: inner(box) for mode, box in trial.truth.scope.items()}
        self._calls: dict[int, tuple[float, int, Half, Callable[[], Point]]] = {}

    def visit(self, place: int, count: int) -> None:
        """Look at so many points of a location, and climb from the worst for half as many."""
        trial, model, random = self._trial, self._trial.model, self._random
        invariant, mode = model.invariant(place), model.mode(place)
        bounds = trial.bounds(place)
        if not bounds or (box := narrowed(self._scopes[mode], invariant)) is None:
            return
        sides = finite(box, model.variables, random)
        spans = [(name, double(lo), double(hi)) for name, (lo, hi) in sides.items()]
        hurried = [half.opposite() for guard in model.urgent_guards(place) for half in guard[:1]]
        walls = [_in_doubles(x) for x in invariant if len(x.terms) != 1 or x.strict]
        walls += [_in_doubles(x) for x in hurried]
        rows = [_in_doubles(x) for x in bounds]
        worst, best = -math.inf, shares(len(spans), 0, random)
        for turn in range(count + count // 2):
            if turn < count:
                where = shares(len(spans), turn, random)
            else:
                reach = 0.5 ** (1 + 8 * (turn - count) / count * 2)
                where = [min(max(x + random.uniform(-reach, reach), 0.0), 1.0) for x in best]
            state = {x: lo + (hi - lo) * u for (x, lo, hi), u in zip(spans, where, strict=True)}
            if any(_miss(row, state) > (-_CLOSE if row[2] else _CLOSE) for row in walls):
                continue
            miss = self._look(place, bounds, rows, state, partial(point_at, sides, where))
            if miss > worst:
                worst, best = miss, where

    def look(self, place: int, state: dict[str, float], point: Point) -> None:
        bounds = self._trial.bounds(place)
        self._look(place, bounds, [*map(_in_doubles, bounds)], dict(state), lambda: point)

    def _look(
        self,
        place: int,
        bounds: Sequence[Half],
        rows: Sequence[tuple],
        state: dict[str, float],
        exactly: Callable[[], Point],
    ) -> float:
        """Note the close calls at a state. Returns the worst miss that is no plain tie."""
        for name, rate in self._trial.quick[self._trial.model.mode(place)].items():
            try:
                state[f"{name}'"] = rate(state)
            except UNDEFINED:
                state[f"{name}'"] = math.nan
        worst = -math.inf
        for bound, row in zip(bounds, rows, strict=True):
            miss = _miss(row, state)
            if miss > -_CLOSE and miss > self._calls.get(id(bound), (-1.0,))[0]:
                self._calls[id(bound)] = miss, place, bound, exactly
            if miss > worst and abs(miss) > _CLOSE:
                worst = miss
        return worst

    def settle(self) -> None:
        trial, model = self._trial, self._trial.model
        calls = sorted(self._calls.values(), key=lambda call: (-call[0], not call[2].strict))
        for _, place, bound, exactly in calls[:_MOST_CALLS]:
            point, mode = exactly(), model.mode(place)
            if not (contains(self._scopes[mode], point) and model.dwells(place, point)):
                continue
            miss = trial.miss(mode, bound, point)
            if miss is not None and (miss > 0 or (miss == 0 and bound.strict)):
                raise disagreement(
                    f"the true rates keep {inequality(bound)} in {model.named(place)}",
                    f"at {described(point)} the left side is {shown(bound.bound + miss)}, "
                    f"which is {double(miss):.3g} more",
                )


def inequality(half: Half) -> str:
    factors = {Fraction(1): "", Fraction(-1): "-"}
    terms = " + ".join(factors.get(c, f"{shown(c)} ") + name for name, c in half.terms)
    return f"{terms or 0} {'<' if half.strict else '<='} {shown(half.bound)}"


def _in_doubles(half: Half) -> tuple[list[tuple[str, float]], float, bool]:
    return [(name, double(c)) for name, c in half.terms], double(half.bound), half.strict


def _miss(row: tuple, state: dict[str, float]) -> float:
    """By what share of its terms a state is beyond a half-space."""
    total, size = -row[1], abs(row[1])
    for name, c in row[0]:
        term = c * state[name]
        total, size = total + term, size + abs(term)
    return total / size if size else 0.0
