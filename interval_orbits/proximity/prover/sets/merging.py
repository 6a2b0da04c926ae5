"""Choose the axes of rule `reduce` among a set's own generators, so that its box adds little.

The errors of successive steps are nearly parallel. Along one of them, the others merge almost
without loss, whereas perpendicular axes would mix the errors of one direction into all others.
"""

import numpy as np

from interval_orbits.proximity.prover.separating_weights import Array

THINNEST = 1e-6  # Of the longest generator. Axes of this length complete a set that is flat.
LEAST_PIVOT = 1e-3  # An exchange of axes by a smaller one would make them nearly dependent.
MOST_EXCHANGES = 4
WORTHWHILE = 0.9  # An exchange must bring the loss down to this share.


def merged(columns: Array, may_keep: Array, most: int) -> tuple[Array, Array]:
    """Unit axes for a box, and the indices of at `most` so many columns that it had better leave
    out. The loss is what the box adds to the sum of the columns' lengths, which is in proportion
    to the set's mean width."""
    count, longest = len(columns), max(np.abs(columns).max(), 1e-300)
    columns = np.hstack([columns / longest, THINNEST * np.eye(count)])
    lengths = np.linalg.norm(columns, axis=0)
    places = np.flatnonzero(lengths > THINNEST / 2)
    lengths, may_keep = lengths[places], np.pad(may_keep, (0, count))[places]
    units = columns[:, places] / lengths
    axes = _most_apart(units * lengths)

    def losses(along: Array) -> Array:
        return (np.abs(along).sum(axis=-2) - 1) * lengths

    def total(each: Array) -> Array:
        spared = np.sort(each * may_keep, axis=-1)[..., -most:]
        return each.sum(axis=-1) - spared.sum(axis=-1)

    along = np.linalg.solve(units[:, axes], units)
    for _ in range(MOST_EXCHANGES):
        rows, entering = np.nonzero(np.abs(along) > LEAST_PIVOT)
        options = _exchanged(along, rows, entering)
        totals = total(losses(options))
        if not totals[best := totals.argmin()] < WORTHWHILE * total(losses(along)):
            break
        along, axes[rows[best]] = options[best], entering[best]
    each = losses(along) * may_keep
    worst = np.argsort(-each, kind="stable")[:most]
    return units[:, axes], places[worst[each[worst] > 10 * THINNEST]]


def _most_apart(columns: Array) -> list[int]:
    """As many as there are rows, each the farthest from the span of those before it."""
    chosen = []
    for _ in columns:
        lengths = np.linalg.norm(columns, axis=0)
        chosen.append(k := int(lengths.argmax()))
        axis = columns[:, k] / lengths[k]
        columns = columns - np.outer(axis, axis @ columns)
    return chosen


def _exchanged(along: Array, rows: Array, entering: Array) -> Array:
    """For each pivot, the coordinates of all columns once that column is the axis of that row."""
    scaled = along[rows] / along[rows, entering][:, None]
    options = along - along.T[entering][:, :, None] * scaled[:, None, :]
    options[np.arange(len(rows)), rows] = scaled
    return options
