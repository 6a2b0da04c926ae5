"""What the user asks of the cells: their sizes, or the error that they may leave."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.expressions.constants import constant_bounds
from interval_orbits.base.expressions.parser import parse_expression
from interval_orbits.base.expressions.tree import PI, Expression, names_in
from interval_orbits.base.quantities.error_wording import place, quoted, suggestion
from interval_orbits.base.quantities.parsing import ANGLE, NUMBER, quantity
from interval_orbits.base.quantities.quantity import Quantity

DYNAMICS = ("rectangular", "affine")

# A side that was rounded outward, as 2 pi is, must not gain a cell by it.
_ROUNDING = Fraction(1, 10**4)
_ANGLE_UNIT = re.compile(r"(?<![a-z_])(deg|rad)[a-z]*\s*$|[°º˚]", re.IGNORECASE)
# A number and then a word is no formula, so the word was meant for a unit.
_OTHER_UNIT = re.compile(r"^[-+\d.\s]*\d\.?(e[-+]?\d+)?\s*(?!e[-+]?\d|pi\b)[a-z][a-z/]*\s*$", re.I)


@dataclass(frozen=True)
class Sizes:
    """A positive number for each variable that is `named`, and for the others if one is given."""

    named: Mapping[str, Fraction]
    others: Fraction | None = None

    def of(self, name: str) -> Fraction | None:
        return self.named.get(name, self.others)


def read_sizes(value: Any, key: str, variables: Collection[str]) -> Sizes:
    """Read one size, a mapping, or text such as "x=0.1, y=0.2". An angle becomes radians."""
    if value is None:
        return Sizes({})
    if isinstance(value, str) and "=" in value:
        pairs = [part.partition("=") for part in value.split(",") if part.strip()]
        if not all(equals for _, equals, _ in pairs):
            raise InputError(f'{key} = {quoted(value)} cannot be read: write "x=0.1,y=0.2"')
        value = {name.strip(): size.strip() for name, _, size in pairs}
        if len(value) < len(pairs):
            raise InputError(f"{key} names a variable twice")
    if not isinstance(value, Mapping):
        return Sizes({}, _size(value, key))
    for name in value:
        if name not in variables:
            advice = suggestion(str(name), variables)
            raise InputError(f"{key}: {quoted(str(name))} is not a variable{advice}")
    return Sizes({name: _size(size, f"{key} of {name}") for name, size in value.items()})


def _size(value: Any, key: str) -> Fraction:
    size: Expression
    is_text = isinstance(value, str)
    if is_text and not (_ANGLE_UNIT.search(value) or _OTHER_UNIT.search(value)):
        with place(f"{key} = {quoted(value)}"):
            size = parse_expression(value)
            if names_in(size):
                raise InputError("must be a number, or an angle in deg or rad")
    else:
        given = quantity(value, ANGLE if is_text or isinstance(value, Quantity) else NUMBER, key)
        if not given.exact:
            raise InputError(f"{key} must be one positive value, not {given}")
        size = ("*", given.lo / 180, PI) if given.unit == "deg" else given.lo
    with place(key):
        least = constant_bounds(size)[0]
    if least <= 0:
        raise InputError(f"{key} must be one positive value, not {value}")
    return least


def cells_along(width: Fraction, size: Fraction) -> int:
    """The fewest equal cells of at most this size that make up a side."""
    count = width / size
    return max(
        round(count) if abs(count - round(count)) <= _ROUNDING * count else math.ceil(count), 1
    )


def is_affine(dynamics: str) -> bool:
    if dynamics not in DYNAMICS:
        raise InputError(f"dynamics must be {' or '.join(DYNAMICS)}, not {dynamics!r}")
    return dynamics == "affine"
