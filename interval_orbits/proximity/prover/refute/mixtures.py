"""The inputs that suit some inequalities best to first order, and a short schedule for them."""

import heapq
from dataclasses import dataclass

import numpy as np

from interval_orbits.proximity.prover.refute.flight import Schedule
from interval_orbits.proximity.prover.separating_weights import Array

ROUNDS = 12  # Of the search for a mixture that suits several inequalities.
MOST_PIECES = 1000


@dataclass(frozen=True)
class Effects:
    """By how much each g changes with each input: a row for each g."""

    by_origin: Array  # The start and the impulses, in the places of a suspect's origin.
    by_errors: Array  # For each piece of a schedule, a share of each bound.


def best_mixture(
    effects: Effects, gaps: Array, box: tuple, current: tuple, axes: int
) -> tuple[tuple[Array, Array], Array]:
    """The inputs under which the least g is greatest, and what each g gains by them.

    For any weights of the g, the best inputs are at their bounds. A linear programme mixes those
    found so far, and its dual gives the next weights.
    """

    def extreme(weights: Array) -> tuple[Array, Array]:
        pull, push = weights @ effects.by_origin, np.tensordot(weights, effects.by_errors, 1)
        shares = np.sign(push)
        lengths = np.linalg.norm(push[:, :axes], axis=1, keepdims=True)
        shares[:, :axes] = push[:, :axes] / np.maximum(lengths, 1e-300)
        return np.where(pull == 0, current[0], np.where(pull > 0, box[1], box[0])), shares

    def gain(inputs: tuple) -> Array:
        by_errors = np.tensordot(effects.by_errors, inputs[1] - current[1], 2)
        return effects.by_origin @ (inputs[0] - current[0]) + by_errors

    tried = [current, *map(extreme, np.eye(len(gaps)))]
    if len(gaps) == 1:
        return tried[1], gain(tried[1])
    from scipy.optimize import linprog

    sizes = np.abs(gaps) + np.abs([gain(x) for x in tried]).max(axis=0) + 1e-300
    for _ in range(ROUNDS):
        reached = (gaps + np.array([gain(x) for x in tried])).T / sizes[:, None]
        least = np.column_stack([-reached, np.ones(len(gaps))])
        whole, signs = [[1] * len(tried) + [0]], [(0, None)] * len(tried) + [(None, None)]
        found = linprog([0] * len(tried) + [-1], least, np.zeros(len(gaps)), whole, [1], signs)
        mixed = tuple(np.tensordot(found.x[:-1], np.array(x), 1) for x in zip(*tried, strict=True))
        tried.append(extreme(-found.ineqlin.marginals / sizes))
    return (mixed[0], mixed[1]), gain(mixed)


def shortened(schedule: Schedule, effects: Effects, loss: float, axes: int) -> Schedule:
    """Fewer pieces, since each costs a flight a step. Each is a mean of those that it stands for,
    and pieces are split until the squares of the changes, weighted by their effects, add up to the
    `loss`. For errors at their bounds, that is just what a g loses."""
    weights = np.abs(effects.by_errors).max(axis=0)
    weights[:, :axes] = np.linalg.norm(weights[:, :axes], axis=1, keepdims=True)
    weights += 1e-12 * weights.mean() + 1e-300
    moments = weights * schedule.shares

    def best_split(start: int, end: int) -> tuple[float, int, int, int]:
        if end - start < 2:
            return 0.0, start, start, end
        own = moments[start:end], weights[start:end]
        left = _explained(*(x.cumsum(axis=0) for x in own))
        right = _explained(*(x[::-1].cumsum(axis=0)[::-1] for x in own))
        k = int((left[:-1] + right[1:]).argmax()) + 1
        return left[-1] - left[k - 1] - right[k], start, start + k, end

    lost = (moments * schedule.shares).sum() - _explained(moments.sum(axis=0), weights.sum(axis=0))
    pieces = [best_split(0, len(weights))]
    while lost > loss and pieces[0][0] < 0 and len(pieces) < MOST_PIECES:
        change, start, middle, end = heapq.heappop(pieces)
        lost += change
        heapq.heappush(pieces, best_split(start, middle))
        heapq.heappush(pieces, best_split(middle, end))
    starts = sorted(piece[1] for piece in pieces)
    means = np.add.reduceat(moments, starts) / np.add.reduceat(weights, starts)
    return Schedule(schedule.times[starts], means)


def _explained(moments: Array, weights: Array) -> Array:
    return (moments / weights * moments).sum(axis=-1)
