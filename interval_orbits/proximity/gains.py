"""Feedback gains, and the weights from which a linear-quadratic regulator makes one."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.fields import (
    read_native,
    read_one,
    read_one_positive,
    read_part,
    store,
)
from interval_orbits.base.quantities.parsing import FORCE, LENGTH, SPEED, Dimension
from interval_orbits.base.quantities.quantity import Quantity, number_text
from interval_orbits.proximity.conditions import (
    Units,
    has_length,
    is_sequence,
    read_number,
    read_row,
    unit_size,
)

# By the number of axes.
POSITION = {2: dict.fromkeys("xy", LENGTH), 3: dict.fromkeys("xyz", LENGTH)}
STATE = {axes: named | {f"v{x}": SPEED for x in named} for axes, named in POSITION.items()}
FORCES = {axes: {f"F{x}": FORCE for x in named} for axes, named in POSITION.items()}

Gain = tuple[tuple[Fraction, ...], ...]


@dataclass(frozen=True)
class Weights:
    """The diagonals of Q, for the position and then the velocity, and of R, for the force."""

    Q: tuple[Fraction, ...]
    R: tuple[Fraction, ...]

    def __post_init__(self) -> None:
        axes = _axes_of_state(self.Q, "Q", "numbers")
        state, force = (
            read_row(self.Q, (*STATE[axes],), "Q"),
            read_row(self.R, (*FORCES[axes],), "R"),
        )
        for name, weight in zip(STATE[axes], state, strict=True):
            if weight < 0:
                raise InputError(f"Q for {name} = {number_text(weight)} must not be negative")
        for name, weight in zip(FORCES[axes], force, strict=True):
            if weight <= 0:
                raise InputError(f"R for {name} = {number_text(weight)} must be positive")
        store(self, {"Q": state, "R": force})


def _axes_of_state(value: Any, key: str, what: str) -> int:
    for axes, state in STATE.items():
        if has_length(value, len(state)):
            return axes
    plane, space = (", ".join(state) for state in STATE.values())
    raise InputError(f"{key} must be 4 {what}, for {plane}, or in three dimensions 6, for {space}")


def read_gain(value: Any) -> Gain:
    for axes, state in STATE.items():
        if has_length(value, axes) and all(has_length(row, len(state)) for row in value):
            rows = zip(value, FORCES[axes], strict=True)
            return tuple(read_row(row, (*state,), f"gain of {force}") for row, force in rows)
    raise InputError(
        "gain must be 2 rows (Fx, Fy) of 4 numbers (x, y, vx, vy), or in three dimensions 3 rows "
        f"of 6 (x, y, z, vx, vy, vz), but {_shape(value)}"
    )


def read_setpoint(value: Any) -> tuple[Fraction | Quantity, ...]:
    """A position or a state, in bare numbers and quantities."""
    for named in (*POSITION.values(), *STATE.values()):
        if has_length(value, len(named)):
            pairs = zip(value, named.items(), strict=True)
            return tuple(_coordinate(x, kind, f"setpoint {name}") for x, (name, kind) in pairs)
    raise InputError(
        "setpoint must be a list: a position (x, y) or a state (x, y, vx, vy), or in three "
        "dimensions (x, y, z) or (x, y, z, vx, vy, vz)"
    )


def _coordinate(value: Any, dimension: Dimension, key: str) -> Fraction | Quantity:
    return read_one(value, dimension, key) if _has_unit(value) else read_number(value, key)


def _has_unit(value: Any) -> bool:
    if isinstance(value, Quantity):
        return value.unit != ""
    return isinstance(value, str) and any(c.isalpha() and c not in "eE" for c in value)


def _shape(value: Any) -> str:
    if not is_sequence(value) or not all(map(is_sequence, value)):
        return "it is not a list of rows"
    lengths = " and ".join(str(n) for n in dict.fromkeys(map(len, value)))
    return f"it is {len(value)} by {lengths or 0}"


def bryson(states: Any, forces: Any, units: Any = None) -> Weights:
    """Choose a regulator's weights by Bryson's rule: one over each tolerable value squared.

    Args:
        states: The greatest tolerable x, y, vx and vy, or x, y, z, vx, vy and vz.
        forces: The greatest tolerable Fx and Fy, or Fx, Fy and Fz.
        units: The problem's units, such as {"length": "m", "time": "min"}. Bare numbers are in
            these. They must be given if a value has a unit, as "10 N" has.

    Returns:
        Weights with the exact diagonals `.Q` and `.R`, to be a mode's `lqr`.

    Example:
        >>> weights = bryson([10, 10, 1, 1], ["2 N", "2 N"], {"length": "m", "time": "s"})
        >>> print(*weights.R)
        1/4 1/4
    """
    states, forces = read_native(states, "states"), read_native(forces, "forces")
    scale = None if units is None else read_part(Units, read_native(units, "units"), "units")
    axes = _axes_of_state(states, "states", "values")
    return Weights(
        _weights(states, STATE[axes], scale, "states"),
        _weights(forces, FORCES[axes], scale, "forces"),
    )


def _weights(
    limits: Any, dimensions: dict[str, Dimension], units: Units | None, key: str
) -> tuple[Fraction, ...]:
    if not has_length(limits, len(dimensions)):
        raise InputError(f"{key} must be {len(dimensions)} values, for {', '.join(dimensions)}")
    pairs = zip(limits, dimensions.items(), strict=True)
    return tuple(
        1 / _limit(x, dimension, units, f"the greatest {name}") ** 2
        for x, (name, dimension) in pairs
    )


def _limit(value: Any, dimension: Dimension, units: Units | None, key: str) -> Fraction:
    if _has_unit(value):
        stated = read_one_positive(value, dimension, key)
        if units is None:
            raise InputError(f"{key} has a unit, so bryson needs the problem's units too")
        return stated.lo * unit_size(units, stated.unit)
    number = read_number(value, key)
    if number <= 0:
        raise InputError(f"{key} = {number_text(number)} must be positive")
    return number
