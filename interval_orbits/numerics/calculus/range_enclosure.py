"""Enclosures over every value of a function's uncertain inputs."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from interval_orbits.numerics.any_scalar import Scalar
from interval_orbits.numerics.calculus.boxes import halved
from interval_orbits.numerics.calculus.dual import Dual, as_dual, mean_value, mean_value_form
from interval_orbits.numerics.interval import Interval

EXCESS = 0.01  # The share of a result's spread by which `enclose_tightly` may overshoot each end.
ROUNDS = 10
FEW_BOXES = 128  # Up to here, more boxes cost next to nothing.

Function = Callable[[Mapping[str, Scalar]], Sequence[Scalar]]


def enclose_over(function: Function, ranges: Mapping[str, Interval]) -> list[Interval]:
    """Enclose each result of a function of named inputs, by its mean-value form."""

    def of_box(x: Scalar) -> Sequence[Scalar]:
        values = {name: x[index] for index, name in enumerate(ranges)}
        return tuple(function(values))

    return list(mean_value(of_box, np.stack(list(ranges.values()))))


def is_uncertain(x: Interval) -> bool:
    """Whether a range is wider than rounding made it. No stated width is under 1e-30."""
    return bool(x.width > 1e-14 * abs(x).hi + 1e-36)


def enclose_tightly(
    function: Function, ranges: Mapping[str, Interval], most: int = 4096
) -> list[Interval]:
    """Enclose each result by mean-value forms, halving the boxes that stick out of those seen.

    After about `most` boxes the result is left loose.
    """
    names, evaluate, lo, hi = _on_boxes(function, ranges)
    least: Any = np.inf  # Of the boxes that are done with.
    greatest: Any = -np.inf
    seen_lo, seen_hi = least, greatest
    for remaining in reversed(range(ROUNDS)):
        boxes, count = Interval(lo, hi), lo.shape[1]
        over = as_dual(evaluate(Dual.variables(boxes)), len(names))
        points = evaluate(Interval(np.concatenate([boxes.mid, *_corners(boxes, over)], axis=1)))
        forms = mean_value_form(over, points[:, :count], boxes - Interval(boxes.mid))
        (below, above), (tops, bottoms) = _ends(list(forms)), _ends(list(points))
        # Rounding, and the width of the other inputs, are blur that no halving removes.
        seen_lo, seen_hi = np.minimum(seen_lo, tops.min(1)), np.maximum(seen_hi, bottoms.max(1))
        slack = EXCESS * (seen_hi - seen_lo) + 10 * (bottoms - tops).min(1)
        with np.errstate(invalid="ignore"):
            loose = (below < (seen_lo - slack)[:, None]) | (above > (seen_hi + slack)[:, None])
        most -= count
        split = loose.any(axis=0) & (remaining > 0) & (2 * loose.any(axis=0).sum() <= most)
        least = np.minimum(least, below[:, ~split].min(1, initial=np.inf))
        greatest = np.maximum(greatest, above[:, ~split].max(1, initial=-np.inf))
        if not split.any():
            break
        blame = _blame(over, hi - lo)
        lo, hi = _divided(lo[:, split], hi[:, split], blame[:, split], min(FEW_BOXES, most))
    return list(Interval(least, greatest))


def sharpened(function: Function, ranges: Mapping[str, Interval], most: int) -> Function:
    """The same function, for inputs within these ranges, with narrower results for duals.

    The hull of the slopes over `most` boxes holds throughout the ranges, and is far narrower than
    the slopes found on one box. Values are then cut to their mean-value forms.
    """
    names, evaluate, lo, hi = _on_boxes(function, ranges)

    @cache
    def slopes() -> Any:
        # A small copy of the box shows which inputs matter, even if the whole is too wide to.
        probe = Interval(lo, lo + (hi - lo) / 64)
        doubt = np.fmin(evaluate(Dual.variables(probe)).gradient.width, 1e100)
        doubt = doubt * (hi - lo).T
        blame = (doubt / (doubt.sum(axis=2, keepdims=True) + 1e-300)).sum(axis=0).T
        over = evaluate(Dual.variables(Interval(*_divided(lo, hi, blame, most))))
        if not over.regular.all():
            return None
        return Interval(over.gradient.lo.min(axis=1), over.gradient.hi.max(axis=1))

    def sharp(values: Mapping[str, Scalar]) -> Sequence[Scalar]:
        varied = {k: values[name] for k, name in enumerate(names) if isinstance(values[name], Dual)}
        if not varied or slopes() is None:
            return function(values)
        centre = {names[k]: Interval(x.value.mid) for k, x in varied.items()}
        results = []
        for row, plain, form in zip(
            slopes(), function(values), function({**values, **centre}), strict=True
        ):
            for k, x in varied.items():
                form = form + row[k] * (x.value - centre[names[k]])
            result = Dual.chain(form, *((row[k], x) for k, x in varied.items()))
            if isinstance(plain, Dual) and plain.regular.all():  # It is better on small parts.
                gradient = result.gradient.intersect(plain.gradient)
                result = Dual(form.intersect(plain.value), gradient)
            results.append(result)
        return results

    return sharp


def _on_boxes(
    function: Function, ranges: Mapping[str, Interval]
) -> tuple[list[str], Callable[[Scalar], Any], Any, Any]:
    """The uncertain inputs, the function of boxes of those, and the corners of the whole box."""
    names = [name for name, x in ranges.items() if is_uncertain(x)] or list(ranges)[:1]

    def evaluate(x: Scalar) -> Any:
        values = {**ranges, **{name: x[index] for index, name in enumerate(names)}}
        return np.stack([result + 0 * x[0] for result in function(values)])

    box: Any = np.stack([ranges[name] for name in names])
    return names, evaluate, box.lo[:, None], box.hi[:, None]


def _ends(results: Sequence[Interval]) -> tuple[Any, Any]:
    """The bounds, of shape (results, boxes). Of an undefined result nothing is known."""
    lo = [np.where(x.is_empty, -np.inf, x.lo) for x in results]
    return np.array(lo), np.array([np.where(x.is_empty, np.inf, x.hi) for x in results])


def _corners(boxes: Interval, over: Dual) -> list[Any]:
    """For each result, the corners of the boxes at which it is likely least and greatest."""
    rows, corners = np.arange(len(over)), []
    middles, slopes = np.nan_to_num(over.value.mid), np.nan_to_num(over.gradient.mid)
    for sign in (-1, 1):
        chosen = (sign * middles).argmax(axis=1)
        rising = sign * slopes[rows, chosen].T > 0
        corners.append(np.where(rising, boxes.hi[:, chosen], boxes.lo[:, chosen]))
    return corners


def _blame(over: Dual, widths: Any) -> Any:
    """How much each input of each box loosens the forms: mostly by the doubt in its slope."""
    size, doubt = (
        np.fmin(x * (widths.T + 1e-300), 1e100)
        for x in (abs(over.gradient).hi, over.gradient.width)
    )
    shares = (doubt + size / 50) / (size.sum(axis=2, keepdims=True) + 1e-300)
    return shares.sum(axis=0).T


def _divided(lo: Any, hi: Any, blame: Any, count: int) -> tuple[Any, Any]:
    """Halve every box across the input most to blame, and again while there are under `count`."""
    while True:
        side = blame.argmax(axis=0)
        lo, hi = halved(lo, hi, side)
        across = np.arange(len(lo))[:, None] == side
        blame = np.tile(np.where(across, blame / 2, blame), 2)
        if 2 * lo.shape[1] > count:
            return lo, hi
