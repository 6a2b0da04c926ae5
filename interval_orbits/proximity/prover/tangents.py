"""Find the tangents that best part a set from a sphere or an ellipsoid, for rule `tangent`."""

import numpy as np
from flint import arb

from interval_orbits.checker.core.balls import ZERO
from interval_orbits.checker.proximity.conditions import Inequality, convex_operands
from interval_orbits.checker.symbolic.expressions import evaluate
from interval_orbits.proximity.prover.separating_weights import Array, Line, Lines

ROUNDS = 12
CLOSE = 0.01  # The search ends once its bound is within this share of the best there is.
_SHARES = np.geomspace(1, 1e-3, 31)  # Of the way to a corner.


def tangent_line(part: Inequality, lines: Lines) -> tuple[Line, list] | None:
    """A line above the inequality's g with a low top, and its points; if g subtracts a convex term.

    Each round takes the tangents at some symbols, and then moves toward the corner of the set at
    which their line is highest. That is the method of Frank and Wolfe.
    """
    terms, values = part.terms(lines.forms.plain), lines.forms
    bent = {k: convex_operands(x) for k, (c, x) in enumerate(terms) if c < 0 and convex_operands(x)}
    if not bent:
        return None
    others = (evaluate(x, values, arb) * c for k, (c, x) in enumerate(terms) if k not in bent)
    rest = _row(lines.of(sum(others, ZERO)))
    convex = [
        _Term(
            float(terms[k][0]),
            terms[k][1][0] == "^",
            [lines.of(evaluate(x, values, arb)) for x in xs],
        )
        for k, xs in bent.items()
    ]
    if not all(np.isfinite(x).all() for x in (rest, *(term.rows for term in convex))):
        return None
    # The radii are symbols too. That of the rest is simply at its top.
    symbols, best = np.zeros(lines.size), None
    errors = [np.zeros(len(term.rows)) for term in convex]
    for _ in range(ROUNDS):
        points = [term.at(symbols, error) for term, error in zip(convex, errors, strict=True)]
        if not all(
            term.is_square or point.any() for term, point in zip(convex, points, strict=True)
        ):
            break
        row = rest + sum(term.tangent(point) for term, point in zip(convex, points, strict=True))
        line = Line(row[0], row[-1], row[1:-1], float(np.abs(row[1:-1]).sum()))
        if best is None or line.upper < best[0].upper:
            best = line, dict(zip(bent, points, strict=True))
        tried = symbols + _SHARES[:, None] * (np.sign(line.slopes) - symbols)
        moved = [
            e + _SHARES[:, None] * (-np.sign(x) - e) for e, x in zip(errors, points, strict=True)
        ]
        heights = rest[0] + rest[-1] + tried @ rest[1:-1]
        heights += sum(term.heights(tried, e) for term, e in zip(convex, moved, strict=True))
        k = int(heights.argmax())
        if heights[k] >= 0 or best[0].upper - heights[k] < -CLOSE * heights[k]:
            break
        symbols, errors = tried[k], [e[k] for e in moved]
    if best is None:
        return None
    return best[0], [best[1][k].tolist() if k in bent else None for k in range(len(terms))]


def _row(line: Line) -> Array:
    return np.array([line.centre, *line.slopes, line.radius])


class _Term:
    """A negative factor times the square or the length of some forms."""

    def __init__(self, factor: float, is_square: bool, operands: list[Line]) -> None:
        self.factor, self.is_square = factor, is_square
        self.rows = np.array([_row(x) for x in operands])

    def at(self, symbols: Array, errors: Array) -> Array:
        return self.rows[:, 0] + symbols @ self.rows[:, 1:-1].T + errors * self.rows[:, -1]

    def heights(self, symbols: Array, errors: Array) -> Array:
        squares = (self.at(symbols, errors) ** 2).sum(axis=1)
        return self.factor * (squares if self.is_square else np.sqrt(squares))

    def tangent(self, point: Array) -> Array:
        slope = self.factor * (2 * point if self.is_square else point / np.linalg.norm(point))
        row = slope @ self.rows
        row[0] -= self.factor * (point @ point) * self.is_square
        row[-1] = (
            np.abs(slope) @ self.rows[:, -1]
            + 1e-12 * abs(self.factor) * (point @ point) * self.is_square
        )
        return row
