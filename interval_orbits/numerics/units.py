"""Durations and quantities with units, as the numbers in km, s and rad of the orbit functions."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.dates import is_date
from interval_orbits.base.quantities.foreign import MAX_DEPTH, Measured, measured, plain_array
from interval_orbits.base.quantities.parsing import (
    ANGLE,
    GRAVITATIONAL_PARAMETER,
    LENGTH,
    NUMBER,
    SPEED,
    TIME,
    Dimension,
    quantity,
)
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.base.quantities.units import Unit
from interval_orbits.numerics.conversion import exact_value

_BARE = (float, int, str, Fraction, arb)
DIMENSIONS = {
    **dict.fromkeys(("r", "r1", "r2", "a", "p", "q"), LENGTH),
    **dict.fromkeys(("i", "raan", "argp", "nu", "mean_anomaly"), ANGLE),
    **{"v": SPEED, "t": TIME, "tof": TIME, "e": NUMBER, "mu": GRAVITATIONAL_PARAMETER},
}


def bare_argument(key: str, value: Any) -> Any:
    """`bare`, for the dimension that an argument of this name has."""
    if key != "normal":
        return bare(value, DIMENSIONS[key], key)
    units = units_in(value, key)  # Only its direction counts, so any one dimension will do.
    if len(units) > 1:
        raise InputError("normal must have the same kind of unit in each component")
    unit = next(iter(units), None) or ""
    return bare(value, Dimension("a direction", (unit,), unit), key)


def bare(value: Any, dimension: Dimension, key: str) -> Any:
    """Each part that has a unit becomes exact numbers, or an Interval around them.

    As everywhere in these functions, a float means its binary value.
    """
    if type(value) in _BARE or hasattr(value, "_bounds"):  # The latter is an Interval.
        return value

    def convert(part: Any) -> Any:
        if not isinstance(part, Measured | Quantity):
            return part
        name = part.unit if isinstance(part, Quantity) else part.unit.name
        quantity(Quantity(Fraction(1), Fraction(1), name), dimension, key)  # Or it is refused.
        try:
            return _numbers(part)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None

    return _mapped(convert, _split(value, key))


def units_in(value: Any, key: str) -> set[str | None]:
    """The base units of the parts. None stands for parts that have no unit."""
    return {
        x.unit if isinstance(x, Quantity) else x.unit.name if isinstance(x, Measured) else None
        for x in _parts(_split(value, key))
    }


def _split(value: Any, key: str, depth: int = 0) -> Any:
    """Nested lists, with a Measured for whatever has a unit."""
    if type(value) in _BARE or (type(value) is np.ndarray and value.dtype.kind in "fiu"):
        return value
    if depth > MAX_DEPTH:
        raise InputError(f"{key} holds itself, or has too many levels of lists in lists")
    if isinstance(value, list | tuple):
        return [_split(item, key, depth + 1) for item in value]
    if is_date(value):
        raise InputError(f"{key} cannot be a date: subtract the date of the state from it")
    try:
        found, array = measured(value), plain_array(value)
    except InputError as error:
        raise InputError(f"{key} {error}") from None
    if found is not None or array is None or isinstance(value, np.generic):
        return found or value
    return _split(array.tolist(), key, depth + 1) if array.dtype == object and array.size else array


def _parts(value: Any) -> Iterator[Any]:
    if isinstance(value, list):
        for item in value:
            yield from _parts(item)
    else:
        yield value


def _mapped(convert: Any, value: Any) -> Any:
    return [_mapped(convert, x) for x in value] if isinstance(value, list) else convert(value)


def _numbers(part: Measured | Quantity) -> Any:
    # These load Numba, which a transfer in balls and plain numbers does without.
    from interval_orbits.numerics.interval import Interval
    from interval_orbits.numerics.kernels.point_trig import PI_DOWN, PI_UP

    numbers: Any
    if isinstance(part, Quantity):
        numbers = part.lo if part.exact else Interval(part.lo, part.hi)
        part = Measured(numbers, Unit(Fraction(1), part.unit))
    numbers, size = part.numbers, part.unit.size
    if isinstance(numbers, np.ndarray) and numbers.ndim == 0:
        numbers = numbers[()]
    if part.unit.name == "deg":
        return Interval(numbers) * (Interval(PI_DOWN, PI_UP) * (size / 180))
    if size == 1:
        return numbers
    if np.size(numbers) > 3:  # A batch goes through intervals anyway.
        return Interval(numbers) * size
    return _mapped(lambda x: _scaled(x, size), np.asarray(numbers).tolist())


def _scaled(number: Any, size: Fraction) -> Any:
    exact = exact_value(number)
    return exact if abs(exact) == np.inf else Fraction(exact) * size
