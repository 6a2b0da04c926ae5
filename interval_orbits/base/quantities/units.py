"""Units as people type them, and their exact sizes in km, s and kg."""

import difflib
import re
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.error_wording import quoted, suggestion

_BASES = ("kg", "km", "deg", "rad", "s")
_MAX_FACTORS = 8

# Spellings, size, and powers of the base units. The astronomical unit is exact by definition.
_DEFINITIONS: list[tuple[str, Fraction | int, dict[str, int]]] = [
    ("mm millimetre millimeter", Fraction(1, 10**6), {"km": 1}),
    ("cm centimetre centimeter", Fraction(1, 10**5), {"km": 1}),
    ("m metre meter", Fraction(1, 10**3), {"km": 1}),
    ("km kilometre kilometer", 1, {"km": 1}),
    ("au", Fraction(149_597_870_700, 10**3), {"km": 1}),
    ("ms millisecond", Fraction(1, 10**3), {"s": 1}),
    ("s sec second", 1, {"s": 1}),
    ("min minute", 60, {"s": 1}),
    ("h hr hrs hour", 3600, {"s": 1}),
    ("d day", 86400, {"s": 1}),
    ("week", 7 * 86400, {"s": 1}),
    ("deg degree °", 1, {"deg": 1}),
    ("rad radian", 1, {"rad": 1}),
    ("kg kilogram", 1, {"kg": 1}),
    ("mN millinewton", Fraction(1, 10**6), {"kg": 1, "km": 1, "s": -2}),
    ("N newton", Fraction(1, 10**3), {"kg": 1, "km": 1, "s": -2}),
    ("kN kilonewton", 1, {"kg": 1, "km": 1, "s": -2}),
]
_UNITS = {name: (size, powers) for names, size, powers in _DEFINITIONS for name in names.split()}

_USUAL = (  # Those that a message offers.
    "mm m km s min h day deg rad kg mN N kN mm/s m/s km/s km/h m/s^2 km/s^2 deg/s rad/s deg/min "
    "deg/day m^2 km^2 m^2/s km^2/s m^2/s^2 km^2/s^2 m^3/s^2 km^3/s^2 m^2/kg kg/m^2 kg/m^3"
)

_FACTOR = re.compile(
    r"\s*(?P<operator>[*/]?)\s*(?P<name>[^\W\d_]+|°)"
    r"(?:(?:\s*\^\s*)?(?P<power>[-+]?[0-9])(?![0-9]))?"
)


class _UnknownUnit(InputError):
    word: str


@dataclass(frozen=True)
class Unit:
    """`size` times the product of base units called `name`, such as "km^3/s^2"."""

    size: Fraction
    name: str


@lru_cache(maxsize=256)
def parse_unit(text: str) -> Unit:
    """Read a product of powers, such as "m/s", "km^3/s^2" or "km s^-1". "" has no dimension."""
    text = text.strip()
    size, powers = Fraction(1), Counter[str]()
    position, factors, divided = 0, 0, False
    while position < len(text):
        factor = _FACTOR.match(text, position)
        factors += 1
        if factor is None or factors > _MAX_FACTORS or (factors == 1 and factor["operator"] == "*"):
            raise InputError(f"has a unit that cannot be read, {quoted(text)}")
        if divided and factor["operator"] != "/":
            raise InputError(f'has an ambiguous unit, {quoted(text)}: write "a/b/c" or "a*c/b"')
        divided = factor["operator"] == "/"
        power = int(factor["power"] or 1) * (-1 if divided else 1)
        factor_size, factor_powers = _look_up(factor["name"])
        size *= Fraction(factor_size) ** power
        for base, exponent in factor_powers.items():
            powers[base] += exponent * power
        position = factor.end()
    return Unit(size, _name(powers))


def _look_up(word: str) -> tuple[Fraction | int, dict[str, int]]:
    spellings = [word]
    # Letter case tells short symbols apart: Mm is not mm, and S is not s.
    if len(word) > 2 or word.lower() in ("km", "au", "kg", "hr"):
        spellings.append(word.lower())
    if len(word) > 3:
        spellings.append(word.lower().removesuffix("s"))
    for spelling in spellings:
        if spelling in _UNITS:
            return _UNITS[spelling]
    error = _UnknownUnit(f"has an unknown unit, {quoted(word)}{suggestion(word, _UNITS)}")
    error.word = word
    raise error


def parse_unit_among(text: str, names: Collection[str]) -> Unit:
    """As `parse_unit`. An unknown one is answered only with units that have one of these names."""
    try:
        return parse_unit(text)
    except _UnknownUnit as error:
        word = error.word
    unknown = f"has an unknown unit, {quoted(word)}"
    # A short word may be a real unit of another size, as Mm and mi are.
    near = difflib.get_close_matches(word.lower(), _UNITS, 5, 0.75) if 3 < len(word) < 20 else []
    for mended in (text.replace(word, spelling) for spelling in near):
        with suppress(InputError):
            if parse_unit(mended).name in names:
                message = f"{unknown}; did you mean {quoted(mended)}?"
                break
    else:
        usual = [x for x in _USUAL.split() if parse_unit(x).name in names] or [*names]
        message = f"{unknown}; choose from {', '.join(usual)}"
    raise InputError(message)


def _name(powers: Counter[str]) -> str:
    def factor(base: str) -> str:
        return base if abs(powers[base]) == 1 else f"{base}^{abs(powers[base])}"

    above = "*".join(factor(base) for base in _BASES if powers[base] > 0)
    below = [factor(base) for base in _BASES if powers[base] < 0]
    return "/".join([above or "1", *below]) if below else above
