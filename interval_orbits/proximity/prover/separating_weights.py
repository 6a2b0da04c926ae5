"""Find weights under which inequalities cannot all hold on a set."""

import math
from collections import ChainMap
from collections.abc import Mapping, MutableMapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, combinations_with_replacement
from typing import Any

import numpy as np

from interval_orbits.checker.core.affine import Affine, Number
from interval_orbits.checker.proximity.conditions import Inequality, Values

Array = Any
Weights = list[list]

PROJECTIONS = 30


@dataclass(frozen=True, slots=True)
class Line:
    """In floats, an inequality's g on a set: centre + slopes . symbols, give or take radius."""

    centre: float
    radius: float
    slopes: Array
    spread: float

    @property
    def upper(self) -> float:
        return self.centre + self.spread + self.radius

    @property
    def lower(self) -> float:
        return self.centre - self.spread - self.radius


class Lines(dict[Inequality, Line]):
    """The lines of inequalities on one set, each made when it is first needed."""

    def __init__(self, values: Values) -> None:
        self.forms, self.size = values, values["x"].slopes.ncols()

    def __missing__(self, inequality: Inequality) -> Line:
        return self.setdefault(inequality, self.of(inequality(self.forms)))

    def of(self, g: Number) -> Line:
        centre, slopes = (
            (g.centre, g.slopes.entries()) if type(g) is Affine else (g, [0] * self.size)
        )
        floats = list(map(float, slopes))
        spread, middle = sum(map(abs, floats)), float(centre)
        # The allowance for rounding makes the checker agree with whatever is decided in floats.
        radius = float(centre.rad()) + 1e-7 * (spread + float(centre.rad())) + 1e-12 * abs(middle)
        # The slopes are balls, and wide ones in a long coast. That matters to a line near 0.
        if type(g) is Affine and abs(middle) < 2 * (spread + radius):
            radius += max(float(g.spread().rad()) - spread, 0.0)
        if not math.isfinite(middle + radius):
            middle, radius, floats, spread = 0.0, math.inf, [0.0] * self.size, 0.0
        return Line(middle, radius, np.array(floats), spread)


def eased(
    lines: MutableMapping[Inequality, Line], parts: Sequence[Inequality], amount: float
) -> Mapping[Inequality, Line]:
    """The lines, as if these inequalities asked for this much more."""
    if not amount:
        return lines
    return ChainMap({x: replace(lines[x], centre=lines[x].centre - amount) for x in parts}, lines)


@dataclass(frozen=True)
class Separation:
    """`margin` is as the checker will find it, and `error` the part of it lost to a long step."""

    weights: Weights
    margin: float
    error: float
    lines: tuple[Line, ...] = ()  # For each weight.


def separate(
    parts: Sequence[Inequality], lines: Mapping[Inequality, Line], own: int = 0, enough: float = 0.0
) -> Separation | None:
    """The first single inequality that fails by more than `enough`, or else the best pair."""
    best = None
    for index, part in enumerate(parts):
        line = lines[part]
        if line.upper < 0 and (best is None or index >= own or -line.upper > best.margin):
            margin = -line.upper if index < own else math.inf
            best = Separation([[index, 1]], margin, _error(line.radius, line.slopes), (line,))
            if margin > enough:
                return best
    useful = [k for k, part in enumerate(parts) if math.isfinite(lines[part].radius)]
    useful = [k for k in useful if lines[parts[k]].lower < 0 or (best and k < own)]
    for i, j in combinations(useful, 2):
        first, second = lines[parts[i]], lines[parts[j]]
        opposed = (first.slopes * second.slopes < 0) & (np.abs(second.slopes) > 1e-100)
        if not opposed.any():
            continue
        # The bound is piecewise linear in the weight, with a corner wherever a symbol cancels.
        ratios = -first.slopes[opposed] / second.slopes[opposed]
        slopes = first.slopes + ratios[:, None] * second.slopes
        upper = first.centre + first.radius + ratios * (second.centre + second.radius)
        upper += np.abs(slopes).sum(axis=1)
        margins = -upper / ((i < own) + ratios * (j < own) if i < own else 1)
        k = int(margins.argmax())
        if margins[k] > 0 and 1e-100 < ratios[k] < 1e100:
            margin = float(margins[k]) if i < own else math.inf
            if best is None or margin > best.margin:
                error = (
                    _error(first.radius + ratios[k] * second.radius, slopes[k])
                    * margins[k]
                    / -upper[k]
                )
                best = Separation(
                    [[i, 1], [j, float(ratios[k])]], margin, float(error), (first, second)
                )
    return best


def _error(radius: float, slopes: Array) -> float:
    """In a sweep, the last half of the symbols are products of time with the others."""
    return radius + float(np.abs(slopes[len(slopes) // 2 + 1 :]).sum())


def deepest(parts: Sequence[Inequality], lines: Lines, own: int) -> Array:
    """The symbols at which the first `own` inequalities hold best, while the others hold."""
    rows = [(k, lines[part]) for k, part in enumerate(parts) if math.isfinite(lines[part].radius)]
    if not rows:
        return np.zeros(lines.size)
    if own == 1 and rows[0][0] == 0 and (found := _highest([x for _, x in rows])) is not None:
        return found
    if own > 1 and (found := _well_inside(rows, own)) is not None:
        return found
    from scipy.optimize import linprog  # It takes longer to import than most proofs do.

    sizes = [max(line.spread + line.radius, 1e-300) for _, line in rows]
    matrix = [
        [*(-x.slopes / size), float(k < own)] for (k, x), size in zip(rows, sizes, strict=True)
    ]
    limits = [
        min((x.centre + x.radius * (k >= own)) / size, 1e9)
        for (k, x), size in zip(rows, sizes, strict=True)
    ]
    bounds = [(-1, 1)] * lines.size + [(None, 1e3)]
    found = linprog([0] * lines.size + [-1], matrix, limits, bounds=bounds)
    return found.x[:-1] if found.success else np.zeros(lines.size)


def _well_inside(rows: list[tuple[int, Line]], own: int) -> Array | None:
    """Symbols at which the own lines are nearly as high as any two of them can be at once, and the
    others are not negative, if a few projections find such."""
    pairs = combinations_with_replacement([line for k, line in rows if k < own], 2)
    tops = ((a.centre + b.centre + np.abs(a.slopes + b.slopes).sum()) / 2 for a, b in pairs)
    if not (top := min(tops, default=0.0)) > 0:
        return None
    slopes = np.array([line.slopes for _, line in rows])
    needed = np.array([(0.7 * top if k < own else -x.radius) - x.centre for k, x in rows])
    symbols = np.zeros(slopes.shape[1])
    for _ in range(PROJECTIONS):
        shortfalls, free = needed - slopes @ symbols, np.abs(symbols) < 1
        short = shortfalls > 0
        if not short.any():
            return symbols
        aims = shortfalls[short] + 0.25 * top
        symbols[free] += np.linalg.lstsq(slopes[short][:, free], aims, rcond=None)[0]
        symbols = np.clip(symbols, -1, 1)
    return None


def _highest(lines: list[Line]) -> Array | None:
    """The symbols at which the first line is highest while the others are not negative, if at most
    one of those is in the way. Then the symbols that cost the least give way to it in turn."""
    first, *others = lines
    symbols = np.sign(first.slopes)

    def shortfall(line: Line) -> float:
        return -(line.centre + line.radius + line.slopes @ symbols)

    for line in [x for x in others if shortfall(x) > 0][:1]:
        gains = np.abs(line.slopes) - line.slopes * symbols
        costs = np.abs(first.slopes) / np.maximum(np.abs(line.slopes), 1e-300)
        for k in np.argsort(costs):
            if gains[k] > 0 and (left := shortfall(line)) > 0:
                symbols[k] += (np.sign(line.slopes[k]) - symbols[k]) * min(left / gains[k], 1)
    return symbols if all(shortfall(x) <= 1e-9 * x.spread for x in others) else None
