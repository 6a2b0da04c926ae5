"""Exact ranges of physical values."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from interval_orbits.base.errors import InputError

# The checker's limit for one number of a certificate.
MAX_NUMBER_CHARACTERS = 4000


@dataclass(frozen=True)
class Quantity:
    """Every value from `lo` to `hi`, in a product of km, s and kg.

    An angle keeps its unit, "deg" or "rad", because neither is a rational multiple of the other.
    """

    lo: Fraction
    hi: Fraction
    unit: str

    def __post_init__(self) -> None:
        if type(self.lo) is not Fraction or type(self.hi) is not Fraction:
            object.__setattr__(self, "lo", Fraction(self.lo))
            object.__setattr__(self, "hi", Fraction(self.hi))
        if self.lo is not self.hi and self.lo > self.hi:
            raise InputError("is a reversed range: put the smaller end first")

    @property
    def mid(self) -> Fraction:
        return self.lo if self.lo is self.hi else (self.lo + self.hi) / 2

    @property
    def exact(self) -> bool:
        """True iff the range is a single value."""
        return self.lo is self.hi or self.lo == self.hi

    def __str__(self) -> str:
        ends = [self.lo] if self.exact else [self.lo, self.hi]
        return f"{' .. '.join(map(number_text, ends))} {self.unit}".rstrip()


def number_text(x: Fraction) -> str:
    """Write x exactly: as a plain decimal where one exists, else as "n/d"."""
    return _ratio_text(*x.as_integer_ratio())


@lru_cache(maxsize=1024)  # A message's numbers are written for each sigma that is tried.
def _ratio_text(numerator: int, denominator: int) -> str:
    # A digit holds under 4 bits, so this only refuses early what would be too long below.
    if max(abs(numerator), denominator).bit_length() > 3.5 * MAX_NUMBER_CHARACTERS:
        raise _too_long()
    places = _decimal_places(denominator)
    if places is None:
        text = f"{numerator}/{denominator}"
    elif places == 0:
        text = str(numerator)
    elif places > MAX_NUMBER_CHARACTERS:
        raise _too_long()
    else:
        whole, part = divmod(abs(numerator) * 10**places // denominator, 10**places)
        text = f"{'-' if numerator < 0 else ''}{whole}.{part:0{places}d}"
    if len(text) > MAX_NUMBER_CHARACTERS:
        raise _too_long()
    return text


@lru_cache(maxsize=256)
def _decimal_places(denominator: int) -> int | None:
    """The least k for which the denominator divides 10^k, if there is one."""
    twos = (denominator & -denominator).bit_length() - 1
    rest, fives = denominator >> twos, 0
    while rest % 5 == 0:
        rest, fives = rest // 5, fives + 1
    return max(twos, fives) if rest == 1 else None


def _too_long() -> InputError:
    return InputError(
        f"is past the limit: written out exactly it has over {MAX_NUMBER_CHARACTERS:,} characters"
    )
