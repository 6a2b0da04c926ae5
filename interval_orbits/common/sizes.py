"""Figures for a reader: in a unit that suits their size, with few digits, rounded outward.

A lower bound is rounded DOWN and an upper bound UP, so that what is printed is still true. A
figure that is compared with a claim gains digits until it can be told from that claim.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

DOWN, UP, NEAREST = ROUND_FLOOR, ROUND_CEILING, ROUND_HALF_EVEN
DIGITS = 3
_STATED_DIGITS = 9  # What a user wrote is repeated exactly, up to this many digits.
_MOST_DIGITS = 40

Number = float | int | Fraction | str  # A string is an exact decimal or ratio, as in a statement.


@dataclass(frozen=True)
class Unit:
    name: str
    size: Fraction  # In the unit of statements: km, s and their quotients.
    least: Fraction | int = 1  # It is used for figures of at least this many.


Scale = Sequence[Unit]  # From the largest unit to the smallest.


def _metric(per: str) -> Scale:
    sizes = {"km": 1, "m": 10**3, "mm": 10**6}
    return tuple(Unit(name + per, Fraction(1, count)) for name, count in sizes.items())


LENGTH, SPEED = _metric(""), _metric("/s")
ACCELERATION: Scale = (Unit("m/s^2", Fraction(1, 1000)),)
TIME: Scale = (
    Unit("days", Fraction(86400), 2),
    Unit("h", Fraction(3600), 2),
    Unit("min", Fraction(60), 2),
    Unit("s", Fraction(1)),
)
PLAIN: Scale = (Unit("", Fraction(1)),)
PROBABILITY: Scale = (Unit("", Fraction(1), 0),)  # Below 0.01 it has an exponent.


def plain(unit: str) -> Scale:
    """A scale of one unit, for figures that are already in it."""
    return (Unit(unit, Fraction(1)),)


def rounded(
    x: Number, scale: Scale, way: str, *, beside: Number | None = None, digits: int = DIGITS
) -> str:
    """x rounded DOWN, UP or to the NEAREST, and still on its own side of the figure `beside`."""
    if isinstance(x, float) and not math.isfinite(x):
        return "unknown" if math.isnan(x) else "-infinity" if x < 0 else "infinity"
    other = None if beside is None else Fraction(beside)
    return _rounded(Fraction(x), scale, way, other, digits)[0]


def compared(x: Number, way: str, claim: Number, scale: Scale) -> tuple[str, str]:
    """A bound, and the claim beside it. As printed, they are in the order of their exact values."""
    limit = Fraction(claim)
    figure, shown = _rounded(Fraction(x), scale, way, limit, DIGITS)
    claimed, (read,) = _stated([limit], scale)
    if _side(shown, read) != _side(shown, limit):
        claimed = f"about {_rounded(limit, scale, NEAREST, shown, DIGITS)[0]}"
    return figure, claimed


def _rounded(
    value: Fraction, scale: Scale, way: str, other: Fraction | None, digits: int
) -> tuple[str, Fraction]:
    """The words, and the number that they stand for."""
    unit = _unit_for(value or other or value, scale)
    shown = _decimal(value / unit.size, digits, way)
    while other is not None and digits < _MOST_DIGITS:
        if _side(Fraction(shown) * unit.size, other) == _side(value, other):
            break
        digits += 1
        shown = _decimal(value / unit.size, digits, way)
    return _with_unit(_text(shown, scale), unit), Fraction(shown) * unit.size


def stated(x: Number, scale: Scale) -> str:
    """A figure of the problem: exactly if that is short, and otherwise "about" so much."""
    return stated_range(x, x, scale)


def stated_range(lo: Number, hi: Number, scale: Scale) -> str:
    """As `stated`, for "0 to 90 min". It takes the largest suitable unit that is exact."""
    ends = dict.fromkeys(Fraction(repr(x) if isinstance(x, float) else x) for x in (lo, hi))
    return _stated(list(ends), scale)[0]


def _stated(ends: list[Fraction], scale: Scale) -> tuple[str, list[Fraction]]:
    """The words, and the numbers that they stand for."""
    best = _unit_for(max(map(abs, ends)), scale)
    for unit in scale[scale.index(best) :]:
        shown = [_decimal(x / unit.size, _STATED_DIGITS, NEAREST) for x in ends]
        read = [Fraction(x) * unit.size for x in shown]
        if read == ends and _is_natural(shown, unit, scale):
            return _with_unit(" to ".join(_text(x, scale) for x in shown), unit), read
    digits = max(6, digits_to_tell(ends[0], ends[-1]))
    shown = [_decimal(x / best.size, digits, NEAREST) for x in ends]
    words = _with_unit(" to ".join(_text(x, scale) for x in shown), best)
    return f"about {words}", [Fraction(x) * best.size for x in shown]


def _is_natural(shown: list[Decimal], unit: Unit, scale: Scale) -> bool:
    """Nobody who wrote a time in seconds would know it again as 0.75 h, or as 108.65 min."""
    if scale is not TIME or unit == scale[-1]:
        return True
    return all(not x or (abs(x) >= 1 and (Fraction(x) * 10).denominator == 1) for x in shown)


def enclosure(lo: Number, hi: Number, scale: Scale, *, beside: Number | None = None) -> str:
    """Bounds rounded outward, as "59.8 m to 59.9 m"."""
    ends = rounded(lo, scale, DOWN, beside=beside), rounded(hi, scale, UP, beside=beside)
    return " to ".join(dict.fromkeys(ends))


def window(start: Number, end: Number) -> str:
    """Times throughout which something is proved. They are rounded inward."""
    lo, hi = Fraction(start), Fraction(end)
    unit = _unit_for(max(abs(lo), abs(hi)), TIME)
    digits = max(DIGITS + 1, digits_to_tell(lo, hi))
    first, last = _decimal(lo / unit.size, digits, UP), _decimal(hi / unit.size, digits, DOWN)
    if first >= last:
        return stated_range(lo, hi, TIME)
    return _with_unit(f"{_text(first, TIME)} to {_text(last, TIME)}", unit)


def digits_to_tell(lo: Fraction, hi: Fraction) -> int:
    """Enough to show the width of a range to a hundredth."""
    ratio = max(abs(lo), abs(hi)) // (hi - lo) if lo < hi else 0
    return min(math.ceil(ratio.bit_length() * math.log10(2)) + 2, _MOST_DIGITS)


def _side(x: Fraction, other: Fraction) -> int:
    return (x > other) - (x < other)


def _unit_for(x: Fraction, scale: Scale) -> Unit:
    if x == 0:
        return scale[len(scale) // 2] if scale is not TIME else scale[-1]
    return next((unit for unit in scale if abs(x) >= unit.least * unit.size), scale[-1])


def _decimal(x: Fraction, digits: int, way: str) -> Decimal:
    if 1 <= abs(x) < 10**7:  # Every digit before the point is printed anyway.
        digits = max(digits, len(str(abs(int(x)))))
    context = Context(digits, way, Emin=-(10**8), Emax=10**8)
    return context.normalize(context.divide(x.numerator, x.denominator))


def _text(x: Decimal, scale: Scale) -> str:
    least = -2 if scale is PROBABILITY else -4
    return f"{x:f}" if not x or least <= x.adjusted() < 9 else f"{x:e}".replace("e+", "e")


def _with_unit(text: str, unit: Unit) -> str:
    return f"{text} {unit.name}".rstrip()
