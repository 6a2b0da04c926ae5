"""The keyed values of a CCSDS message, whatever its syntax: exact numbers, units and dates."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.error_wording import place, quoted
from interval_orbits.base.quantities.units import Unit, parse_unit, parse_unit_among
from interval_orbits.encounter.messages.orbit_data import Epoch, Vector, parse_epoch

MAX_CHARACTERS = 100
MAX_EXPONENT = 30
IDENTIFIER_KEYS = ("OBJECT_DESIGNATOR", "NORAD_CAT_ID", "INTERNATIONAL_DESIGNATOR", "OBJECT_ID")
NAME_KEYS = ("OBJECT_NAME", *IDENTIFIER_KEYS)

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d{1,3})?", re.ASCII)
_NO_VALUE = ("", "NAN", "-NAN", "+NAN", "NULL", "N/A")
# Units of SGP4 that have no exact size in km and s, with their other spellings.
_UNCONVERTED = {"rev/day": ("rev/d", "revs/day"), "1/ER": ("er^-1", "er-1", "1/earthradii")}


class Field(NamedTuple):
    """`key` is in upper case. `value` may end with a unit in brackets. `where` is like "line 3"."""

    key: str
    value: str
    where: str

    def error(self, message: str) -> InputError:
        return InputError(f"{self.where}: {self.key} {message}")


# Stands before an object's fields where the syntax shows that no earlier comment is about it.
SECTION = Field("", "", "")


class Record(NamedTuple):
    """One message of a file. `fields` parses it, and adds any doubts to the notes it is given."""

    names: dict[str, str]  # The values of NAME_KEYS, not yet judged.
    fields: Callable[[list[str]], list[Field]]


class Block:
    """Fields that belong together. Only those asked for are judged: real files botch the rest."""

    def __init__(self, fields: Iterable[Field], title: str) -> None:
        self.title = title
        self.fields: dict[str, list[Field]] = {}
        for field in fields:
            self.fields.setdefault(field.key, []).append(field)

    def find(self, key: str) -> Field | None:
        if key not in self.fields:
            return None
        first, *others = self.fields[key]
        for other in others:
            if _squeezed(other.value) != _squeezed(first.value):
                raise other.error(
                    f"is repeated with another value: {quoted(other.value)} here, "
                    f"{quoted(first.value)} at {first.where}"
                )
        return first

    def require(self, key: str) -> Field:
        if (field := self.find(key)) is None:
            raise InputError(f"{self.title} lacks {key}: is the file cut off?")
        if not field.value:
            raise field.error("has no value")
        return field

    def text(self, key: str) -> str:
        field = self.find(key)
        return " ".join(field.value.split()) if field else ""

    def name(self, key: str, default: str | None = None) -> str:
        """The name of a frame, body or time system. Without a default it must be there."""
        if default is None:
            self.require(key)
        return self.text(key).upper() or default or ""

    def epoch(self, key: str, time_system: str) -> Epoch:
        field = self.require(key)
        with place(f"{field.where}: {key}"):
            return parse_epoch(field.value, time_system)

    def optional(self, key: str, unit: str) -> Fraction | None:
        field = self.find(key)
        return parse_number(field, unit) if field else None

    def number(self, key: str, unit: str) -> Fraction:
        field = self.require(key)
        if (number := parse_number(field, unit)) is None:
            raise field.error(f"needs a number, not {quoted(field.value)}")
        return number

    def vector(self, keys: str, unit: str) -> Vector:
        x, y, z = (self.number(key, unit) for key in keys.split())
        return x, y, z


def split_at(key: str, fields: Iterable[Field]) -> list[list[Field]]:
    """The fields before the first `key`, and then a list that starts with each `key`."""
    parts: list[list[Field]] = [[]]
    for field in fields:
        if field.key == key:
            parts.append([])
        parts[-1].append(field)
    return parts


def parse_number(field: Field, standard_unit: str) -> Fraction | None:
    """The value in km and s, or None if it is empty or NaN. No label means `standard_unit`."""
    written, _, label = field.value.partition("[")
    written = written.strip().upper().replace("\N{MINUS SIGN}", "-")
    if written in _NO_VALUE:
        return None
    if len(written) > MAX_CHARACTERS:
        raise field.error(f"is past the limit of {MAX_CHARACTERS} characters for a number")
    written = written.replace("D", "E")  # Fortran's exponent.
    if not _NUMBER.fullmatch(written):
        raise field.error(f"needs a number like -1.5E3 [unit], not {quoted(field.value)}")
    number = Decimal(written)
    if number and number.adjusted() >= MAX_EXPONENT:
        raise field.error(f"is past the limit of 1E{MAX_EXPONENT}")
    try:
        size = _size(label.removesuffix("]").strip(), standard_unit)
        top, bottom = number.as_integer_ratio()
        return Fraction(top * size.numerator, bottom * size.denominator)
    except InputError as error:
        raise field.error(str(error)) from None


@lru_cache(maxsize=256)
def _size(label: str, standard: str) -> Fraction:
    if label.lower() in ("", "n/a"):
        label = standard
    if standard in _UNCONVERTED:
        if _spelled(label).replace(" ", "") in (standard.lower(), *_UNCONVERTED[standard]):
            return Fraction(1)
    else:
        name = _unit(standard).name
        if (unit := parse_unit_among(_spelled(label), [name])).name == name:
            return unit.size
    raise InputError(f"has the unit {quoted(label)}, which is not converted to [{standard}]")


def _unit(label: str) -> Unit:
    return parse_unit(_spelled(label))


def _spelled(label: str) -> str:
    label = unicodedata.normalize("NFKC", label).replace("**", "^").replace("\N{MINUS SIGN}", "-")
    label = re.sub("[.\N{MIDDLE DOT}\N{MULTIPLICATION SIGN}]", "*", label)
    # In lower case a megametre would pass for a millimetre.
    return label if re.search("M[mMsS]", label) else label.lower()


def _squeezed(value: str) -> str:
    return "".join(value.upper().split())
