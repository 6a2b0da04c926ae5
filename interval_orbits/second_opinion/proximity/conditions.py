"""The user's conditions as numbers along a flight, each with a bound on its error."""

import math
import operator
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

ROUNDING = 1e-15
FORCES = ("Fx", "Fy", "Fz")
Names = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Inequality:
    """It holds where the expression `room` is not negative. An equation makes two."""

    room: Any
    text: str
    names: frozenset[str]


def inequalities(conditions: Iterable[Any]) -> list[Inequality]:
    found = []
    for condition in conditions:
        left, right = condition.left, condition.right
        sides = {">": [(left, right)], "<": [(right, left)], "=": [(left, right), (right, left)]}
        for greater, lesser in sides[condition.relation[0]]:
            room = ("+", greater, ("neg", lesser))
            found.append(Inequality(room, str(condition), names_in(room)))
    return found


def names_in(expression: Any) -> frozenset[str]:
    if isinstance(expression, tuple):
        return frozenset().union(*map(names_in, expression[1:]))
    return frozenset([expression] if isinstance(expression, str) else [])


def double(number: Fraction) -> Any:
    try:
        return np.float64(number.numerator / number.denominator)
    except OverflowError:
        return np.float64(math.inf if number > 0 else -math.inf)


def value(expression: Any, names: Names, library: Any = np, number: Any = double) -> Any:
    """By NumPy, or by another library that has the same functions and its own kind of number."""
    if isinstance(expression, str):
        return names[expression]
    if not isinstance(expression, tuple):
        return number(expression)
    operands = [value(x, names, library, number) for x in expression[1:]]
    return _apply(expression[0], operands, library)


def _apply(operation: str, operands: list[Any], library: Any = np) -> Any:
    if operation in _ARITHMETIC:
        return reduce(_ARITHMETIC[operation], operands)
    if operation == "pi":
        return +library.pi
    if operation in ("neg", "abs"):
        return getattr(operator, operation)(operands[0])
    return getattr(library, "arctan" if (operation, library) == ("atan", np) else operation)(
        operands[0]
    )


_ARITHMETIC: dict[str, Any] = {
    "+": operator.add,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}


def with_doubt(expression: Any, names: Names, doubts: Names) -> tuple[Any, Any]:
    """The value, and by how much it may be off if each name is off by its doubt.

    Where it is undefined one of them is NaN, so that no comparison with it holds.
    """
    if isinstance(expression, str):
        return names[expression], doubts[expression]
    if not isinstance(expression, tuple) or expression[0] == "pi":
        constant = value(expression, names)
        return constant, ROUNDING * abs(constant) + 1e-300
    operation = expression[0]
    (x, doubt), *others = (with_doubt(operand, names, doubts) for operand in expression[1:])
    if operation in ("+", "*", "/"):
        for y, other in others:
            if operation == "+":
                x, doubt = x + y, doubt + other
            elif operation == "*":
                x, doubt = x * y, abs(x) * other + (abs(y) + other) * doubt
            else:
                x, doubt = x / y, (doubt + abs(x / y) * other) / np.maximum(abs(y) - other, 0)
        return x, doubt + ROUNDING * abs(x) + 1e-300
    exponent = [y for y, _ in others]
    result = _apply(operation, [x, *exponent])
    if operation in ("neg", "abs", "sin", "cos", "atan"):  # No slope is above 1.
        return result, doubt + ROUNDING * abs(result)
    is_root = operation == "sqrt" or any(y % 1 for y in exponent)
    ends = (np.maximum(x - doubt, 0) if is_root else x - doubt, x + doubt)
    low, high = (abs(_apply(operation, [end, *exponent]) - result) for end in ends)
    return result, np.maximum(low, high) + 1000 * ROUNDING * abs(result) + 1e-300


@dataclass(frozen=True)
class Samples:
    """Each name at some instants of one stay in a mode, and the doubt in it."""

    names: dict[str, Any]
    doubts: dict[str, Any]

    @property
    def tau(self) -> np.ndarray:
        return self.names["tau"]

    def rooms(self, parts: list[Inequality]) -> tuple[np.ndarray, np.ndarray]:
        """A row for each inequality: by how much it holds, and the doubt in that."""
        rooms, doubts = np.empty((2, len(parts), len(self.tau)))
        for row, part in enumerate(parts):
            rooms[row], doubts[row] = with_doubt(part.room, self.names, self.doubts)
        return rooms, doubts

    def surely_fails(self, parts: list[Inequality]) -> np.ndarray:
        """For each instant, whether one inequality fails then and ever since the one before."""
        rooms, doubts = self.rooms(parts)
        return np.asarray((floors(self.tau, -rooms) > doubts).any(axis=0))


def floors(times: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """For each sample, the least that its row is taken to have been since the sample before.

    Where a row turns upward it may dip between samples, by at most the change of its slope times
    the step. That holds for the kink of an `abs` too.
    """
    least = rows.copy()
    least[:, 1:] = np.minimum(rows[:, 1:], rows[:, :-1])
    if len(times) > 2:
        steps = np.diff(times)
        slopes = np.diff(rows) / steps
        slopes = np.concatenate([slopes[:, :1], slopes, slopes[:, -1:]], axis=1)
        before, here, after = slopes[:, :-2], slopes[:, 1:-1], slopes[:, 2:]
        falling, rising = np.minimum(before, here), np.maximum(here, after)
        least[:, 1:] -= np.where((falling < 0) & (rising > 0), (rising - falling) * steps, 0)
    return least
