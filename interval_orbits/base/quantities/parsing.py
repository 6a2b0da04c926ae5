"""Quantities from text such as "330 +- 0.25 deg", and from Python numbers.

The messages of the private functions are predicates; `quantity` puts `key = value` before them.
"""

import numbers
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.dates import is_date
from interval_orbits.base.quantities.error_wording import place, quoted
from interval_orbits.base.quantities.foreign import native
from interval_orbits.base.quantities.quantity import Quantity, number_text
from interval_orbits.base.quantities.units import Unit, parse_unit, parse_unit_among

MAX_DIGITS = 1000
MAX_EXPONENT = 1000
_MAX_TEXT = 10 * MAX_DIGITS


@dataclass(frozen=True)
class Dimension:
    """What a value measures. A bare Python number is in the first of `units`."""

    noun: str
    units: tuple[str, ...]
    usual_unit: str


NUMBER = Dimension("a plain number", ("",), "")
LENGTH = Dimension("a length", ("km",), "km")
TIME = Dimension("a time", ("s",), "s")
SPEED = Dimension("a speed", ("km/s",), "km/s")
ACCELERATION = Dimension("an acceleration", ("km/s^2",), "m/s^2")
ANGLE = Dimension("an angle", ("rad", "deg"), "deg")
ANGULAR_RATE = Dimension("an angular rate", ("rad/s", "deg/s", "1/s"), "rad/s")
MASS = Dimension("a mass", ("kg",), "kg")
FORCE = Dimension("a force", ("kg*km/s^2",), "N")
GRAVITATIONAL_PARAMETER = Dimension("a gravitational parameter", ("km^3/s^2",), "km^3/s^2")

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-")
    | dict.fromkeys("\u00ba\u02da", "°")
    | dict.fromkeys("\u00b7\u22c5", "*")
    | dict.fromkeys("\u200b\u2060\ufeff", " ")
    | {"…": " .. "}
)
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_PLUS_MINUS = re.compile(r"±|\+/?-")
_RANGE = re.compile(r"(?<!\.)\.\.(?!\.)| \.\.\. | to ")
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE](?P<exponent>[-+]?[0-9]+))?"
)
_FORMS = 'write one value, "VALUE +- ERROR" or "LOW .. HIGH"'


def quantity(value: Any, dimension: Dimension, key: str) -> Quantity:
    """Read the value of `key`: text, a Quantity, a number, a pair (lo, hi) or one Interval.

    It may also be a duration or an astropy quantity.
    Text needs its unit. Numbers are in km, s and rad, and a float means the decimal that Python
    prints for it, so that 0.1 is one tenth here as in a file.
    """
    with place(f"{key} = {quoted(value)}" if isinstance(value, str) else key):
        result = _convert(native(value), dimension)
        # Refuse now what a certificate could not state.
        number_text(result.lo)
        if result.hi is not result.lo:
            number_text(result.hi)
        return result


def _convert(value: Any, dimension: Dimension) -> Quantity:
    if isinstance(value, Quantity):
        if value.unit in dimension.units:
            return value
        unit = parse_unit(value.unit.removeprefix("1"))
        _require_dimension(unit, dimension, "1")
        return Quantity(value.lo * unit.size, value.hi * unit.size, unit.name)
    if isinstance(value, str):
        return _parse(value, dimension)
    if isinstance(value, tuple | list):
        if len(value) != 2 or any(isinstance(end, tuple | list) for end in value):
            raise InputError(f"must be {dimension.noun}, or a pair of them (low, high)")
        lo, hi = (_convert(end, dimension) for end in value)
        if not (lo.exact and hi.exact):
            raise InputError("has a range as the end of a range")
        return Quantity(lo.lo, hi.hi, _common_unit(lo, hi))
    if getattr(getattr(value, "lo", None), "shape", None) == ():
        # The ends of an Interval are bounds, so they keep their exact binary values.
        lo_end, hi_end = (_exact(Decimal(float(end))) for end in (value.lo, value.hi))
        return Quantity(lo_end, hi_end, dimension.units[0])
    x = _number(value, dimension)
    return Quantity(x, x, dimension.units[0])


def _number(value: Any, dimension: Dimension) -> Fraction:
    if is_date(value):
        cure = ": subtract the date of time 0" * (dimension.units == TIME.units)
        raise InputError(f"must be {dimension.noun}, not a date{cure}")
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal):
        return _exact(value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return _exact(Decimal(repr(float(value))))
    raise InputError(f"must be {dimension.noun}, not a value of type {type(value).__name__}")


def _exact(x: Decimal) -> Fraction:
    if not x.is_finite():
        raise InputError("must be finite")
    if len(x.as_tuple().digits) > MAX_DIGITS:
        raise _too_many_digits()
    if abs(x.adjusted()) > MAX_EXPONENT:
        raise _exponent_too_large()
    return Fraction(x)


def _parse(text: str, dimension: Dimension) -> Quantity:
    if len(text) > _MAX_TEXT:
        raise _too_many_digits()
    text = _plain(text)
    if dimension.units == TIME.units and re.match(r"[0-9]{4}-[0-9]{2,3}[-T][0-9]", text):
        raise InputError('has a date as text: give the time from t = 0, such as "10 min"')
    if re.search(r"[0-9][,'’][0-9]|[0-9] [0-9]", text):
        raise InputError(
            "is ambiguous: write numbers with a decimal point and no separator between thousands"
        )
    around = _PLUS_MINUS.search(text) is not None
    parts = (_PLUS_MINUS if around else _RANGE).split(text)
    if len(parts) > 2 or (around and _RANGE.search(text)):
        raise InputError(f"cannot be read: {_FORMS}")
    terms = [_term(part) for part in parts]
    if around and terms[1][1].startswith("%") and not terms[0][1].startswith("%"):
        (middle, unit), (percent, after) = terms
        unit = unit or after[1:].strip() or dimension.usual_unit
        same = f"{number_text(middle)} +- {number_text(abs(middle * percent) / 100)} {unit}"
        raise InputError(f"has its error in percent: write {quoted(same.strip())}")
    # In "0 .. 2 h" the last unit serves both numbers.
    last_unit = terms[-1][1]
    ends = [_measure(number, unit or last_unit, dimension, text) for number, unit in terms]
    first, last = ends[0], ends[-1]
    unit = _common_unit(first, last)
    if not around:
        return Quantity(first.lo, last.hi, unit)
    if last.lo < 0:
        raise InputError('has a negative error after "+-"')
    return Quantity(first.lo - last.lo, first.lo + last.lo, unit)


def _plain(text: str) -> str:
    """Undo what word processors do. Not by NFKC, which would turn 10² into 102."""
    text = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: "^" + power[0].translate(_SUPERSCRIPTS), text)
    return " ".join(text.translate(_TYPOGRAPHY).replace("**", "^").split())


def _term(text: str) -> tuple[Fraction, str]:
    """Split "7074 km" into its number and the text of its unit."""
    text = text.strip()
    match = _NUMBER.match(text)
    if match is None:
        if re.match(r"[-+]?(nan|inf)", text, re.IGNORECASE):
            raise InputError("must be finite")
        raise InputError(f"lacks a number: {_FORMS}")
    unit = text[match.end() :].strip()
    if re.match(r"[-+.,0-9]", unit):
        raise InputError(f"cannot be read: {_FORMS}")
    if len(match["digits"].replace(".", "")) > MAX_DIGITS:
        raise _too_many_digits()
    exponent = match["exponent"] or "0"
    if Decimal(exponent).copy_abs() > MAX_EXPONENT:
        raise _exponent_too_large()
    return _exact(Decimal(f"{match['sign']}{match['digits']}e{exponent}")), unit


def _measure(number: Fraction, unit_text: str, dimension: Dimension, text: str) -> Quantity:
    if dimension is NUMBER and unit_text[:1].isalpha() and "/" not in unit_text:
        raise InputError("has a unit, but must be a plain number")
    unit = parse_unit_among(unit_text, dimension.units)
    _require_dimension(unit, dimension, text)
    return Quantity(number * unit.size, number * unit.size, unit.name)


def _require_dimension(unit: Unit, dimension: Dimension, text: str) -> None:
    if unit.name in dimension.units:
        return
    if dimension is NUMBER:
        raise InputError("has a unit, but must be a plain number")
    if unit.name == "":
        raise InputError(f"needs a unit, such as {quoted(f'{text} {dimension.usual_unit}')}")
    raise InputError(
        f"has the wrong unit: it must be {dimension.noun}, in {dimension.usual_unit} for example"
    )


def _common_unit(a: Quantity, b: Quantity) -> str:
    """The unit of two values of one dimension. Zero is the same in deg and in rad."""
    if a.unit == b.unit or b.lo == 0:
        return a.unit
    if a.lo == 0:
        return b.unit
    raise InputError("mixes deg and rad, so it has no exact value in either: use one of them")


def _too_many_digits() -> InputError:
    return InputError(f"is past the limit of {MAX_DIGITS:,} digits in a number")


def _exponent_too_large() -> InputError:
    return InputError(f"is past the limit of ±{MAX_EXPONENT:,} for an exponent")
