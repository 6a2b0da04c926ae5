"""The bare numbers and conditions of a proximity problem, and the units that they are in."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.expressions.constants import constant_bounds, rational_value
from interval_orbits.base.expressions.parser import (
    expression_text,
    parse_condition,
    parse_expression,
    require_small,
)
from interval_orbits.base.expressions.tree import PI, Expression, names_in, substitute
from interval_orbits.base.quantities.error_wording import place, quoted, suggestion
from interval_orbits.base.quantities.fields import read_one_positive, store
from interval_orbits.base.quantities.foreign import is_of
from interval_orbits.base.quantities.parsing import LENGTH, NUMBER, TIME, quantity
from interval_orbits.base.quantities.quantity import Quantity, number_text
from interval_orbits.base.quantities.units import parse_unit

OUT_OF_PLANE = ("z", "vz", "Fz")
VARIABLES = ("x", "y", "vx", "vy", "t", "rho", "Fx", "Fy", *OUT_OF_PLANE, "tau", "fuel")
# Not every spelling of a unit: a "d" meant as a distance must not pass as a day.
UNIT_NAMES = ("mm", "cm", "m", "km", "au", "s", "min", "h", "day", "deg", "rad", "kg", "N")

_NORM = re.compile(r"\b(?P<name>norm|hypot)\s*\((?:(?P<parts>[^()]{0,200})\))?")
_OTHER_NAMES = dict.fromkeys(("altitude", "height"), "x is the height above the target's orbit")

UnitValues = Mapping[str, Expression]


@dataclass(frozen=True)
class Units:
    """The units of bare numbers, each a name such as "min" or a quantity. Mass is in kg."""

    length: Quantity
    time: Quantity

    def __post_init__(self) -> None:
        for key, dimension in (("length", LENGTH), ("time", TIME)):
            value = getattr(self, key)
            if isinstance(value, str) and value.strip().isalpha():
                value = f"1 {value.strip()}"
            elif is_of(value, "astropy.units", "UnitBase"):
                value = 1 * value
            store(self, {key: read_one_positive(value, dimension, key)})


def unit_size(units: Units, base: str) -> Fraction:
    """One km, s, km/s, ... as a bare number."""
    km, s = 1 / units.length.lo, 1 / units.time.lo
    return {"km": km, "s": s, "km/s": km / s, "kg*km/s^2": km / s**2}.get(base, Fraction(1))


def unit_values(units: Units) -> UnitValues:
    named = {name: parse_unit(name) for name in UNIT_NAMES}
    values = {name: unit.size * unit_size(units, unit.name) for name, unit in named.items()}
    return {**values, "deg": ("/", PI, Fraction(180))}


@dataclass(frozen=True)
class Formula:
    """An expression that has been read, and so is not mistaken for text or a list.

    In a problem, `expression` has a number for each name of a unit, and `typed` still has the
    names. Only the numbers tell two formulas apart.
    """

    expression: Expression
    typed: Expression | None = field(default=None, compare=False)

    @property
    def shown(self) -> Expression:
        return self.expression if self.typed is None else self.typed

    def in_units(self, values: UnitValues) -> "Formula":
        """Numbers that other units gave stay as they are, and lose the names that they had."""
        numbers = substitute(self.expression, values)
        if numbers != self.expression:
            return Formula(numbers, self.expression)
        return self if substitute(self.shown, values) == numbers else Formula(numbers)

    def __str__(self) -> str:
        return expression_text(self.shown)


@dataclass(frozen=True)
class Condition:
    """One comparison. A chain in the text becomes several. `typed` is as in a Formula."""

    left: Expression
    relation: str
    right: Expression
    typed: tuple[Expression | None, Expression | None] = field(default=(None, None), compare=False)

    @property
    def sides(self) -> tuple[Formula, Formula]:
        return Formula(self.left, self.typed[0]), Formula(self.right, self.typed[1])

    @property
    def names(self) -> set[str]:
        return names_in(("+", self.left, self.right))

    def __str__(self) -> str:
        return f" {self.relation} ".join(map(str, self.sides))


def read_conditions(value: Any, key: str) -> tuple[Condition, ...]:
    """Read one condition or a list of them, all of which hold."""
    listed = value if isinstance(value, list | tuple) else [value]
    conditions: list[Condition] = []
    for item in listed:
        if isinstance(item, Condition):
            conditions.append(item)
        elif isinstance(item, str):
            with place(f"{key}: {quoted(item)}"):
                _refuse_norm(item)
                chain = parse_condition(item)
                for left, _, right in chain:
                    require_names(("+", left, right), (*VARIABLES, *UNIT_NAMES))
                conditions += [Condition(*comparison) for comparison in chain]
        else:
            raise InputError(f'{key} must be a list of conditions, such as ["x <= -100"]')
    return tuple(conditions)


def _refuse_norm(text: str) -> None:
    """There are no vectors, so show how the length of one is written."""
    if not (call := _NORM.search(text)):
        return
    parts = [x.strip() for x in (call["parts"] or "").strip("[] ").split(",")]
    if parts in (["r"], ["position"]):
        length = '"rho"'
    elif len(parts) > 1:
        squares = (f"{x}^2" if x.isalnum() else f"({x})^2" for x in parts)
        length = f'"sqrt({" + ".join(squares)})"'
    elif parts[0] in VARIABLES:
        length = f'"abs({parts[0]})"'
    else:
        v = "F" if parts[0] in ("F", "force") else "v"
        length = f'"sqrt({v}x^2 + {v}y^2)" in the plane, or "sqrt({v}x^2 + {v}y^2 + {v}z^2)"'
        length += (
            ""
            if parts[0] in ("v", "velocity", "F", "force")
            else ', for a speed; "rho" is the distance'
        )
    raise InputError(f"has {call['name']}(...), but a condition has no vectors: write {length}")


def in_problem(
    conditions: tuple[Condition, ...], values: UnitValues, axes: int, key: str
) -> tuple[Condition, ...]:
    """The same conditions, with a number for each name of a unit, in a problem of so many axes."""
    result = []
    for condition in conditions:
        left, right = (side.in_units(values) for side in condition.sides)
        with place(f"{key}: {quoted(str(condition))}"):
            require_defined(("+", left.expression, right.expression))
            if axes == 2 and (absent := [x for x in OUT_OF_PLANE if x in condition.names]):
                raise InputError(f"names {absent[0]}, {because_of(axes)}")
        typed = left.typed, right.typed
        result.append(Condition(left.expression, condition.relation, right.expression, typed))
    return tuple(result)


def because_of(axes: int) -> str:
    """The end of a message about a part that is for another number of axes than its problem."""
    if axes == 2:
        return "but the problem is planar: for three dimensions, give z and vz under [initial]"
    return "but the problem has three dimensions, as [initial] has z and vz"


def require_defined(expression: Expression) -> None:
    if not isinstance(expression, tuple):
        return
    if not names_in(expression):
        constant_bounds(expression)
        return
    if expression[0] == "/" and rational_value(expression[2]) == 0:
        raise InputError("divides by zero")
    for operand in expression[1:]:
        require_defined(operand)


def require_names(expression: Expression, known: Collection[str]) -> None:
    require_small(expression)
    for name in sorted(names_in(expression).difference(known)):
        advice = suggestion(name, [*known, "pi"])
        advice = f"; {_OTHER_NAMES[name]}" if name in _OTHER_NAMES else advice
        raise InputError(f"has the unknown name {quoted(name)}{advice}")


def read_row(value: Any, labels: tuple[str, ...], key: str) -> tuple[Fraction, ...]:
    """Read one exact bare number for each label."""
    if not has_length(value, len(labels)) or any(map(is_sequence, value)):
        raise InputError(f"{key} must be {len(labels)} numbers, for {', '.join(labels)}")
    return tuple(read_number(x, f"{key} for {k}") for x, k in zip(value, labels, strict=True))


def read_number(value: Any, key: str) -> Fraction:
    """Read a number, or text such as "1/25^2" whose value is rational."""
    if not isinstance(value, str):
        stated = quantity(value, NUMBER, key)
        if not stated.exact:
            raise InputError(f"{key} must be one number, not a range")
        return stated.lo
    with place(f"{key} = {quoted(value)}"):
        number = rational_value(parse_expression(value))
        if number is None:
            raise InputError('must be a rational number, such as 0.25 or "1/20^2"')
        number_text(number)  # Refuse now what a certificate could not state.
        return number


def is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0


def has_length(value: Any, length: int) -> bool:
    return is_sequence(value) and len(value) == length
