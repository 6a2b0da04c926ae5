"""The cuts that show many boxes to fill one, found on the ranks of their edges."""

import math
import sys
from collections.abc import Callable
from typing import Any

from interval_orbits.checker.automata.obligations import Obligation
from interval_orbits.checker.symbolic.expression_bounds import Box
from interval_orbits.checker.symbolic.rational_intervals import EVERYTHING, Infinite, Span

Ranks = list[int]  # The lower and the upper end on each axis in turn, and then an option's index.


def box_cover(obligation: Obligation, root: Box, expired: Callable[[], bool]) -> list | None:
    """Steps that put each piece in one option. None if the options that are closed boxes leave a
    piece over, which the general search must then look at."""
    options = {
        index: regions
        for index, regions in enumerate(obligation.options)
        if not any(region.rows or region.strict for region in regions)
    }
    names = sorted({name for regions in options.values() for x in regions for name in x.box})
    whole: Ranks = []
    boxes: list[Ranks] = [[] for _ in options]
    edges = []
    for name in names:
        own = root.get(name, EVERYTHING)
        sides = [[x.box[name] for x in regions if name in x.box] for regions in options.values()]
        values, ranks = _ranked({own, *(span for spans in sides for span in spans)})
        edges.append(values)
        whole += ranks[own]
        for box, spans in zip(boxes, sides, strict=True):
            lo, hi = ranks[own]
            for span in spans:
                first, last = ranks[span]
                lo, hi = first if first > lo else lo, last if last < hi else hi
            box += lo, hi
    for box, index in zip(boxes, options, strict=True):
        box.append(index)
    for k in range(0, len(whole), 2):
        least = min(whole[k + 1] - whole[k], 1)  # One that only touches a wide side is no help.
        boxes = [box for box in boxes if box[k + 1] - box[k] >= least]
    return _cuts(whole, boxes, names, edges, expired)


def _cuts(
    whole: Ranks,
    boxes: list[Ranks],
    names: list[str],
    edges: list[list],
    expired: Callable[[], bool],
) -> list | None:
    """Each piece has the boxes that reach into it, and is cut at the middle one of their edges."""
    steps: list = []
    pending, axes = [(whole, boxes)], range(0, len(whole), 2)
    while pending:
        piece, boxes = pending.pop()
        if not boxes or (len(steps) % 256 == 255 and expired()):
            return None
        holding = boxes
        for k in axes:
            lo, hi = piece[k], piece[k + 1]
            holding = [box for box in holding if box[k] <= lo and hi <= box[k + 1]]
        if holding:
            steps.append(["option", holding[0][-1]])
            continue
        best: list[int] = []
        for k in axes:
            lo, hi = piece[k], piece[k + 1]
            inner = {end for box in boxes for end in box[k : k + 2] if lo < end < hi}
            if len(inner) > len(best):
                best, axis = sorted(inner), k
        at = best[len(best) // 2]
        steps.append(["cut", names[axis // 2], str(edges[axis // 2][at])])
        below, above = piece.copy(), piece.copy()
        below[axis + 1] = above[axis] = at
        pending.append((above, [box for box in boxes if box[axis + 1] > at]))
        pending.append((below, [box for box in boxes if box[axis] < at]))
    return steps


def _ranked(spans: set[Span]) -> tuple[list, dict[Span, list[int]]]:
    """The distinct ends in order, and the places of each span's two ends among them."""
    ranks: dict[Span, list[int]] = {span: [0, 0] for span in spans}
    ends = [
        (_roughly(end), end, side, own)
        for span, own in ranks.items()
        for side, end in enumerate((span.lo, span.hi))
    ]
    values: list = []
    for _, end, side, own in sorted(ends):
        if not values or values[-1] != end:
            values.append(end)
        own[side] = len(values) - 1
    return values, ranks


def _roughly(end: Any) -> float:
    """Floats are quick to compare, and rounding keeps the order of those that differ."""
    if type(end) is Infinite:
        return end.sign * math.inf
    try:
        return int(end.p) / int(end.q)
    except OverflowError:
        return sys.float_info.max if end > 0 else -sys.float_info.max
