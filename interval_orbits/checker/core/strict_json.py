"""Read JSON that nobody vouches for, and refuse whatever has the wrong shape."""

import json
import re
from collections.abc import Collection
from functools import lru_cache
from typing import Any

from flint import fmpq, fmpz

MAX_BYTES = 256 * 2**20
MAX_NESTING = 200
MAX_CHARACTERS = 4000  # Room for 1,000 digits, an exponent of 1,000 written out, and a unit.
RATIONAL = re.compile(r"(-?[0-9]+)(?:\.([0-9]+)|/([1-9][0-9]*))?")


class Malformed(ValueError):
    """The input is not a certificate at all, or is past a limit."""


class Invalid(Exception):
    """The certificate does not prove its verdict."""


def require(proved: bool, otherwise: str) -> None:
    """Make one test. Arb answers False to what it cannot prove, so ask for what must be true."""
    if not proved:
        raise Invalid(otherwise)


def loads(data: bytes) -> Any:
    """Decode a certificate file, however an editor saved it."""
    if len(data) > MAX_BYTES:
        raise Malformed("the certificate is larger than the limit of 256 MB")
    try:
        try:
            source = data.decode(json.detect_encoding(data))
        except UnicodeDecodeError:
            source = data.decode("cp1252")
        document = json.loads(source, object_pairs_hook=_table, parse_int=_integer)
    except UnicodeDecodeError as error:
        raise Malformed(f"not valid JSON, nor any text: {error}") from None
    except json.JSONDecodeError as error:
        raise Malformed(f"not valid JSON{_likely_cause(error)}: {error}") from None
    except RecursionError:
        raise Malformed(f"nesting is deeper than the limit of {MAX_NESTING}") from None
    level = [document]
    for _ in range(MAX_NESTING):
        parents = (x.values() if type(x) is dict else x for x in level if type(x) in (dict, list))
        level = [x for parent in parents for x in parent if type(x) in (dict, list)]
    if level:
        raise Malformed(f"nesting is deeper than the limit of {MAX_NESTING}")
    return document


def _likely_cause(error: json.JSONDecodeError) -> str:
    if not error.doc.strip():
        return ", for it is empty"
    if not error.doc.lstrip().startswith("{"):
        return ', and no certificate, which begins with "{"'
    closed = error.msg == "Extra data" or "}" in error.doc[error.pos :]
    return "" if closed and not error.msg.startswith("Unterminated") else ", perhaps truncated"


def _table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):  # A person and a program might read different ones.
        raise Malformed("a key appears twice in one JSON object")
    return table


def _integer(digits: str) -> int:
    if len(digits) > 1000:
        raise Malformed("an integer is longer than the limit of 1,000 digits")
    return int(digits)


def table(value: Any, what: str, keys: Collection[str], optional: Collection[str] = ()) -> dict:
    """An object with these keys. Any other is refused, since it might change the meaning."""
    if not (isinstance(value, dict) and set(keys) <= set(value) <= {*keys, *optional}):
        raise Invalid(f"{what} must have the keys {', '.join(keys)} and no unknown one")
    return value


def items(value: Any, what: str, length: int | None = None) -> list:
    if not (isinstance(value, list) and length in (None, len(value))):
        raise Invalid(f"{what} is not a list of the right length")
    return value


def choice(value: Any, what: str, allowed: Collection[str]) -> str:
    if not (isinstance(value, str) and value in allowed):
        raise Invalid(f"{what} is not one that is known here")
    return value


def text(value: Any, what: str) -> str:
    require(isinstance(value, str), f"{what} must be text")
    return value


def rational(value: Any) -> fmpq:
    """An exact number, written "-0.25" or "1/3"."""
    if isinstance(value, str) and len(value) > MAX_CHARACTERS:
        raise Malformed(f"a number is longer than the limit of {MAX_CHARACTERS} characters")
    number = _parse_rational(value) if isinstance(value, str) else None
    if number is None:
        raise Invalid('an exact number must be a string such as "-0.25" or "1/3"')
    return number


@lru_cache(maxsize=1024)
def _parse_rational(written: str) -> fmpq | None:
    match = RATIONAL.fullmatch(written)
    if match is None:
        return None
    whole, decimals, denominator = match.groups("")
    return fmpq(fmpz(whole + decimals), fmpz(denominator or 10 ** len(decimals)))


def double(value: Any) -> float:
    """A JSON number, taken as the binary64 number nearest to it."""
    fits = type(value) in (int, float) and abs(value) < 1e300  # False for NaN.
    require(fits, "a number in the proof is not a finite number")
    return float(value)
