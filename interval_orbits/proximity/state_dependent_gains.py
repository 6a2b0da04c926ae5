"""The weights of a regulator that is designed anew from the state, once in each period."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.expressions.constants import rational_value
from interval_orbits.base.expressions.parser import parse_expression
from interval_orbits.base.quantities.error_wording import place, quoted
from interval_orbits.base.quantities.fields import read_one_positive, store
from interval_orbits.base.quantities.parsing import TIME
from interval_orbits.base.quantities.quantity import Quantity, number_text
from interval_orbits.proximity.conditions import (
    UNIT_NAMES,
    Formula,
    UnitValues,
    has_length,
    read_number,
    require_defined,
    require_names,
)
from interval_orbits.proximity.gains import STATE, Weights

PLANAR_ONLY = "is for planar problems only: in three dimensions, use lqr or gain"


@dataclass(frozen=True)
class StateWeights:
    """The diagonals of Q, as formulas in the state, and of R. A gain is held for `period`."""

    Q: tuple[Formula, ...]
    R: tuple[Fraction, ...]
    period: Quantity

    def __post_init__(self) -> None:
        if has_length(self.Q, len(STATE[3])):
            raise InputError(f"Q has 6 entries, but sdlq {PLANAR_ONLY}")
        if not has_length(self.Q, len(STATE[2])):
            raise InputError(f"Q must be 4 numbers or expressions, for {', '.join(STATE[2])}")
        state = tuple(_read_weight(x, f"Q for {k}") for x, k in zip(self.Q, STATE[2], strict=True))
        force = Weights((Fraction(1),) * len(state), self.R).R
        period = read_one_positive(self.period, TIME, "period")
        store(self, {"Q": state, "R": force, "period": period})


def _read_weight(value: Any, key: str) -> Formula:
    if isinstance(value, str):
        with place(f"{key} = {quoted(value)}"):
            expression = parse_expression(value)
            require_names(expression, (*STATE[2], "t", "rho", *UNIT_NAMES))
            require_defined(expression)
    else:
        expression = value.expression if isinstance(value, Formula) else read_number(value, key)
    number = rational_value(expression)
    if number is not None and number <= 0:
        raise InputError(f"{key} = {number_text(number)} must be positive")
    return value if isinstance(value, Formula) else Formula(expression)


def weights_without_units(weights: StateWeights, values: UnitValues) -> StateWeights:
    """The same weights, with a number for each name of a unit."""
    entries = tuple(entry.in_units(values) for entry in weights.Q)
    for name, entry in zip(STATE[2], entries, strict=True):
        with place(f"Q for {name} = {quoted(str(entry))}"):
            require_defined(entry.expression)
    return replace(weights, Q=entries)
