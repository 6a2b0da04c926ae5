"""Cover the marked cells of a grid with few boxes, which may overlap and hold other cells too."""

import heapq
from collections.abc import Iterator
from typing import Any

import numpy as np

Rectangle = tuple[tuple[int, int], tuple[int, int]]  # Half-open ranges of rows and of columns.


def rectangles(grid: Any) -> Iterator[Rectangle]:
    """Those that tile the true entries: equal runs are joined."""
    rows, columns = np.nonzero(np.diff(grid, axis=1, prepend=False, append=False))
    runs: list[set[tuple[int, int]]] = [set() for _ in range(len(grid) + 1)]
    for row, start, stop in np.column_stack([rows[::2], columns[::2], columns[1::2]]).tolist():
        runs[row].add((start, stop))
    began: dict[tuple[int, int], int] = {}
    for row, own in enumerate(runs):
        for run in sorted(began.keys() - own):
            yield (began.pop(run), row), run
        began |= dict.fromkeys(own - began.keys(), row)


def merged(grid: Any, spared: Any, most: int, *, insist: bool) -> list[Rectangle]:
    """Replace two boxes by the box around them, the cheapest first, until `most` are left.

    A cell that is `spared` and not in the grid is taken in only if no other merge is left, and
    then only if we `insist`. Every box of the tiling stays inside one of the result.
    """
    boxes = np.array([*rectangles(grid)], dtype=np.int64).reshape(-1, 4)
    dear = 2 * grid.size + 1  # More than all the other cells of two boxes together.
    sums = np.pad(np.where(spared, dear, 1) * ~grid, ((1, 0), (1, 0))).cumsum(0).cumsum(1)

    def waste(of: Any) -> Any:
        top, bottom, left, right = of.T
        return sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left]

    alive, wastes = np.ones(len(boxes), dtype=bool), waste(boxes)

    def cheapest(index: int) -> tuple[int, int, int]:
        others = np.flatnonzero(alive)
        others = others[others != index]
        costs = waste(_hulls(boxes[index], boxes[others])) - wastes[others] - wastes[index]
        return int(costs.min()), index, int(others[costs.argmin()])

    offers = sorted(map(cheapest, range(len(boxes)))) if len(boxes) > most else []
    while alive.sum() > most:
        offer = heapq.heappop(offers)
        cost, index, other = offer
        if not alive[index]:
            continue
        if (current := cheapest(index)) != offer:  # Its partner has grown or gone.
            heapq.heappush(offers, current)
            continue
        if cost > grid.size and not insist:
            break
        boxes[index] = _hulls(boxes[index], boxes[[other]])[0]
        wastes[index] = waste(boxes[index])
        alive &= (_hulls(boxes[index], boxes) != boxes[index]).any(axis=1)
        alive[index] = True
        heapq.heappush(offers, offer)
    return [((top, bottom), (left, right)) for top, bottom, left, right in boxes[alive].tolist()]


def _hulls(box: Any, others: Any) -> Any:
    """The box around this one and each of the others."""
    hulls = np.maximum(others, box)
    hulls[:, ::2] = np.minimum(others[:, ::2], box[::2])
    return hulls
