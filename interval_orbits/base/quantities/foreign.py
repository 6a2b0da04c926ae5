"""Values of Python's, NumPy's, pandas' and astropy's own types, in ours.

None of those packages is imported: whoever holds such a value has imported its package already.
"""

import sys
from collections import Counter
from collections.abc import Mapping
from datetime import timedelta
from fractions import Fraction
from typing import Any, NamedTuple

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.base.quantities.units import Unit, parse_unit

MAX_DEPTH = 250  # Of lists in lists. A parsed expression is the deepest value that is legal.
_MAX_BITS = 14_000  # Python refuses to print a longer integer, even in an error message.

_OURS = (str, float, bool, type(None), Quantity)
_SECONDS_IN_TICK = {
    **{tick: Fraction(s) for tick, s in {"W": 604_800, "D": 86_400, "h": 3600, "m": 60}.items()},
    **{x: Fraction(1, 1000**k) for k, x in enumerate(("s", "ms", "us", "ns", "ps", "fs", "as"))},
}
_NANOSECOND = Fraction(1, 10**9)
_ASTROPY_BLUR = Fraction(4, 10**11)  # In s: a few roundings of a fraction of a day.
# Astropy defines the two angles by a rounded pi.
_BASE_UNITS = {
    "m": (Fraction(1, 1000), "km"),
    "s": (Fraction(1), "s"),
    "kg": (Fraction(1), "kg"),
    "rad": (Fraction(1), "rad"),
    "deg": (Fraction(1), "deg"),
    "cycle": (Fraction(360), "deg"),
}


class Measured(NamedTuple):
    """A number or a NumPy array of them, without its `unit`."""

    numbers: Any
    unit: Unit


def is_of(value: Any, module: str, name: str) -> bool:
    """`isinstance`, for a class of a module that may not have been imported."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def native(value: Any, depth: int = 0) -> Any:
    """The value with a Quantity for each duration or number with a unit, and lists for arrays.

    A float means the decimal that Python prints for it. What is not known here is left as it is.
    """
    if type(value) in _OURS:
        return value
    if isinstance(value, int | Fraction):
        if max(map(int.bit_length, value.as_integer_ratio())) > _MAX_BITS:
            raise InputError("is past the limit of 4,000 characters in a number")
        return value
    if depth > MAX_DEPTH:
        raise InputError("holds itself, or has too many levels of lists in lists")
    if isinstance(value, list | tuple):
        items = [native(item, depth + 1) for item in value]
        return items if isinstance(value, list) else tuple(items)
    if is_of(value, "pandas", "Interval"):
        return native((value.left, value.right), depth + 1)
    if isinstance(value, Mapping):
        return {key: native(item, depth + 1) for key, item in value.items()}
    if (found := measured(value)) is not None:
        return _quantities(native(found.numbers, depth + 1), found.unit)
    if (array := plain_array(value)) is None:
        return value
    if array.dtype.kind == "M":  # As items, dates in nanoseconds would become integers.
        return list(array) if array.ndim else array[()]
    items = array.tolist()
    return items if array.dtype.kind != "O" else native(items, depth + 1)


def measured(value: Any) -> Measured | None:
    """Split a duration, an astropy quantity or an array of either. None if it has no unit."""
    if is_of(value, "pandas.api.typing", "NaTType"):
        raise InputError("is NaT, which is no time")
    if isinstance(value, timedelta):
        seconds = value.days * 86400 + value.seconds + Fraction(value.microseconds, 10**6)
        return Measured(seconds + getattr(value, "nanoseconds", 0) * _NANOSECOND, parse_unit("s"))
    if is_of(value, "astropy.time", "TimeDelta"):
        return Measured(_astropy_seconds(value), parse_unit("s"))
    if (array := plain_array(value)) is None:
        return None
    if is_of(value, "astropy.units", "Quantity") or is_of(value, "astropy.table", "Column"):
        if value.unit is not None:
            return Measured(array, _exact_unit(value.unit))
    elif hasattr(value, "units") or (hasattr(value, "unit") and array.dtype.kind not in "mMO"):
        raise InputError(
            f"has units of a kind that is not known ({type(value).__name__}): "
            "give an astropy quantity, or plain numbers in km, s and rad"
        )
    return _ticks(array) if array.dtype.kind == "m" else None


def plain_array(value: Any) -> Any:
    """The bare numbers of an array, a column or a NumPy scalar. None for anything else."""
    numpy = sys.modules.get("numpy")
    if numpy is None or not hasattr(type(value), "__array__"):
        return None
    if type(value).__module__.startswith(("interval_orbits.", "astropy.time")):
        return None
    if hasattr(value, "magnitude") and hasattr(value, "units"):  # Pint warns as it drops a unit.
        return numpy.asarray(value.magnitude)
    if not callable(mask := getattr(value, "mask", False)) and numpy.any(mask):
        raise InputError("has masked values")
    if hides_unit(value):
        raise InputError(
            f"is a {type(value).__name__} that holds a unit without showing it: "
            "give the astropy quantity itself"
        )
    array = numpy.asarray(getattr(value, "unmasked", value))
    if array.dtype.names:  # The units of a table's columns would be lost.
        raise InputError("is a table or one of its rows: give a column, or a list of quantities")
    return array


def hides_unit(value: Any) -> bool:
    """Whether it wraps a quantity, as a pandas Series or a masked array that is made of one does.

    Arithmetic on the wrapper keeps the unit, so that `series / 1000` would still be in metres.
    """
    if is_of(value, "numpy", "generic") or hasattr(type(value), "unit"):
        return False
    if is_of(value, "numpy", "ndarray") and not is_of(value, "numpy.ma", "MaskedArray"):
        return False
    held = (getattr(value, x) for x in ("values", "_ndarray", "data") if hasattr(type(value), x))
    return any(hasattr(x, "units") or is_of(x, "astropy.units", "Quantity") for x in held)


def _quantities(numbers: Any, unit: Unit) -> Any:
    if isinstance(numbers, list):
        return [_quantities(x, unit) for x in numbers]
    if not isinstance(numbers, int | float | Fraction):
        raise InputError(f"must be a real number, not a value of type {type(numbers).__name__}")
    if numbers != numbers or numbers in (float("inf"), float("-inf")):
        raise InputError("must be finite")
    x = Fraction(repr(numbers) if isinstance(numbers, float) else numbers) * unit.size
    return Quantity(x, x, unit.name)


def _ticks(durations: Any) -> Measured:
    numpy = sys.modules["numpy"]
    tick, count = numpy.datetime_data(durations.dtype)
    if numpy.isnat(durations).any():
        raise InputError("is NaT, which is no fixed number of seconds")
    if tick not in _SECONDS_IN_TICK:
        raise InputError(f"is a {durations.dtype}, which is no fixed number of seconds")
    return Measured(durations.astype(numpy.int64), Unit(count * _SECONDS_IN_TICK[tick], "s"))


def _astropy_seconds(duration: Any) -> Any:
    """Astropy keeps days in two doubles. What it cannot tell from a whole nanosecond is one."""
    numpy = sys.modules["numpy"]
    if numpy.any(duration.mask) or not numpy.isfinite(duration.jd1 + duration.jd2).all():
        raise InputError("has masked values, or is not finite")
    if duration.scale in ("tcg", "tcb"):  # Their seconds are not those of a clock on the Earth.
        duration = duration.tt if duration.scale == "tcg" else duration.tdb

    def seconds(whole: float, part: float) -> Fraction:
        exact = (Fraction(whole) + Fraction(part)) * 86400
        near = round(exact / _NANOSECOND) * _NANOSECOND
        return near if abs(exact - near) <= _ASTROPY_BLUR else exact

    days = (getattr(x, "unmasked", x) for x in (duration.jd1, duration.jd2))
    return numpy.frompyfunc(seconds, 2, 1)(*days)


def _exact_unit(unit: Any) -> Unit:
    powers = Counter[str]()
    size = _size(unit, 1, powers) if is_of(unit, "astropy.units", "UnitBase") else None
    if size is None:
        raise InputError(f'has the unit "{unit}", which is not one of length, time, angle and mass')
    return Unit(size, parse_unit(" ".join(f"{x}^{k}" for x, k in powers.items() if k)).name)


def _size(unit: Any, power: Any, powers: Counter[str]) -> Fraction | None:
    """Follow astropy's definitions, whose factors are exact, down to the base units.

    Adds to `powers`. A hertz is refused, as it could be a radian or a revolution in a second.
    """
    name = getattr(unit, "name", None)
    if power != int(power) or name == "Hz":
        return None
    if name in _BASE_UNITS:
        size, base = _BASE_UNITS[name]
        powers[base] += int(power)
        return size ** int(power)
    meaning = unit if name is None else unit.represents
    if name is not None and meaning is unit:
        return None
    size = _factor(float(meaning.scale)) ** int(power)
    for part, exponent in zip(meaning.bases, meaning.powers, strict=True):
        if (factor := _size(part, power * exponent, powers)) is None:
            return None
        size *= factor
    return size


def _factor(x: float) -> Fraction:
    """A decimal such as 2.54, or one over a whole number such as 1/3600."""
    whole = round(1 / x) if 1e-15 < x < 1 else 0
    return Fraction(1, whole) if whole and 1 / whole == x else Fraction(repr(x))
