"""Reading and checking the fields of the frozen dataclasses that make up a problem."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import MISSING, fields
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.error_wording import place, quoted, suggestion
from interval_orbits.base.quantities.foreign import native
from interval_orbits.base.quantities.parsing import Dimension, quantity
from interval_orbits.base.quantities.quantity import Quantity

Vector = tuple[Quantity, Quantity, Quantity]


def given_fields(frozen: object, keys: Iterable[str]) -> dict[str, Any]:
    return {key: getattr(frozen, key) for key in keys if getattr(frozen, key) is not None}


def store(frozen: object, values: Mapping[str, Any]) -> None:
    for key, value in values.items():
        object.__setattr__(frozen, key, value)


def read_native(value: Any, key: str) -> Any:
    with place(key):
        return native(value)


def store_native(frozen: Any) -> None:
    """Put each field in our own types, so that no later step can drop a unit or recurse."""
    for key, value in list(vars(frozen).items()):
        if value is not None and type(value) not in (str, Quantity):
            object.__setattr__(frozen, key, read_native(value, key.removesuffix("_")))


def require_text(value: Any, key: str) -> None:
    if not isinstance(value, str):
        raise InputError(f"{key} must be text in quotation marks")


def require_one(given: Mapping[str, Any], *keys: str) -> None:
    found = [key for key in keys if key in given]
    if len(found) > 1:
        raise InputError(f"{found[0]} conflicts with {found[1]}: give only one of them")
    if not found:
        raise InputError(f"{' or '.join(keys)} is missing")


def check_keys(
    table: Mapping[str, Any],
    *,
    required: Collection[str],
    optional: Collection[str] = (),
    hints: Mapping[str, str] | None = None,
    if_missing: Mapping[str, str] | None = None,
) -> None:
    """Refuse a table with a key too many, for which `hints` may have advice, or one too few."""
    known = [*required, *optional]
    for key in table:
        if key not in known:
            advice = f"; {hints[key]}" if hints and key in hints else suggestion(str(key), known)
            raise InputError(f"unknown key {quoted(str(key))}{advice}")
    for key in required:
        if key not in table:
            advice = f": {if_missing[key]}" if if_missing and key in if_missing else ""
            raise InputError(f"{key} is missing{advice}")


def read_part(part: type, value: Any, where: str) -> Any:
    """An instance of the dataclass `part`, or a table of its fields. "from" stands for `from_`."""
    if isinstance(value, part):
        return value
    by_key = {field.name.removesuffix("_"): field for field in fields(part)}
    if not isinstance(value, Mapping):
        raise InputError(f"{where} must be a table with the keys {', '.join(by_key)}")
    with place(f"{where}:"):
        required = [key for key, field in by_key.items() if field.default is MISSING]
        advice = {
            key: x.metadata["if_missing"] for key, x in by_key.items() if "if_missing" in x.metadata
        }
        check_keys(value, required=required, optional=by_key, if_missing=advice)
        return part(**{by_key[key].name: item for key, item in value.items()})


def refusal(key: str, value: Any, reason: str) -> InputError:
    return InputError(f"{key} = {quoted(str(value))} {reason}")


def read_vector(
    value: Any, dimension: Dimension, key: str, axes: str = "xyz"
) -> tuple[Quantity, ...]:
    shape = (len(value),) if isinstance(value, tuple | list) else getattr(value, "shape", None)
    if shape != (3,):
        zero = f'"0 {dimension.usual_unit}"'
        raise InputError(f"{key} must be three quantities, such as [{zero}, {zero}, {zero}]")
    return tuple(quantity(value[k], dimension, f"{key} {axis}") for k, axis in enumerate(axes))


def read_positive(value: Any, dimension: Dimension, key: str) -> Quantity:
    result = quantity(value, dimension, key)
    if result.lo <= 0:
        raise refusal(key, value, "must be positive" + ("" if result.exact else " throughout"))
    return result


def read_one(value: Any, dimension: Dimension, key: str) -> Quantity:
    result = quantity(value, dimension, key)
    if not result.exact:
        raise refusal(key, value, "must be one value, not a range")
    return result


def read_one_positive(value: Any, dimension: Dimension, key: str) -> Quantity:
    read_one(value, dimension, key)
    return read_positive(value, dimension, key)


def read_not_negative(value: Any, dimension: Dimension, key: str) -> Quantity:
    result = quantity(value, dimension, key)
    if result.lo < 0:
        raise refusal(key, value, "must not be negative")
    return result


def read_one_not_negative(value: Any, dimension: Dimension, key: str) -> Quantity:
    read_not_negative(value, dimension, key)
    return read_one(value, dimension, key)
