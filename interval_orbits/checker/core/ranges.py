"""The named inputs of a problem, and their values on a piece of it."""

from dataclasses import dataclass
from typing import Any

from flint import arb, fmpq

from .affine import Affine, Number
from .balls import UNIT
from .cover import WHOLE, Part, ends
from .strict_json import choice, items, rational, require

ANGLE = ("deg", "rad")
Values = dict[str, Number]


@dataclass(frozen=True)
class Range:
    """Every real number from lo to hi, in a unit."""

    lo: fmpq
    hi: fmpq
    unit: str
    text: str

    def ends(self, part: Part) -> tuple[fmpq, fmpq]:
        if part == WHOLE:
            return self.lo, self.hi
        start, end = ends(part)
        return self.lo + start * (self.hi - self.lo), self.lo + end * (self.hi - self.lo)

    def ball(self, number: fmpq) -> arb:
        """A number of this range's unit, in km, s and rad."""
        return arb.pi() * arb(number / 180) if self.unit == "deg" else arb(number)

    def centred(self, part: Part) -> tuple[arb, arb]:
        """The middle and the half width of a part."""
        start, end = self.ends(part)
        return self.ball((start + end) / 2), self.ball((end - start) / 2)

    def enclose(self, part: Part, symbol: tuple[int, int] | None = None) -> Number:
        """A part as a ball, or as the affine form of input number i of n, given as (i, n)."""
        if self.lo == self.hi:
            return self.ball(self.lo)
        centre, half = self.centred(part)
        if symbol is None:
            return centre + half * UNIT
        return Affine.input(centre, half, *symbol)


def read_range(value: Any, name: str, units: tuple[str, ...]) -> Range:
    lo, hi, unit = items(value, name, 3)
    choice(unit, f"the unit of {name}", units)
    result = Range(rational(lo), rational(hi), unit, lo if lo == hi else f"{lo} .. {hi}")
    require(result.lo <= result.hi, f"the range of {name} is reversed")
    return result
