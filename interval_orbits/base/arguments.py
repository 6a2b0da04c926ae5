"""Arguments that many public functions share, and the refusal of a wrong type."""

import math
import os
from fractions import Fraction
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.error_wording import place
from interval_orbits.base.quantities.fields import read_one_positive
from interval_orbits.base.quantities.foreign import is_of
from interval_orbits.base.quantities.parsing import TIME

_LONGEST_PATH = 4096


def wrong_type(key: str, wanted: str, value: Any) -> InputError:
    return InputError(f"{key} must be {wanted}, not a value of type {type(value).__name__}")


def require_type(value: Any, kind: Any, key: str, wanted: str) -> None:
    if not isinstance(value, kind):
        raise wrong_type(key, wanted, value)


def require_flag(value: Any, key: str) -> None:
    """0 and 1 will do, but not the text "false", which Python takes as true."""
    if not (value is None or isinstance(value, int) or is_of(value, "numpy", "bool_")):
        raise wrong_type(key, "True or False", value)


def require_progress(value: Any) -> None:
    if value is not None and not callable(value):
        raise wrong_type("progress", "a function of a share and a note", value)


def read_timeout(value: Any) -> float:
    """In seconds. It may be infinite."""
    if isinstance(value, float) and value == math.inf:
        return value
    with place("timeout must be a positive number of seconds, or a duration:"):
        return float(min(read_one_positive(value, TIME, "timeout").lo, Fraction(10**30)))


def read_path(value: Any, key: str) -> str:
    name = os.fspath(value) if isinstance(value, str | os.PathLike) else None
    if not isinstance(name, str):
        raise wrong_type(key, "the name of a file", value)
    if "\0" in name:
        raise InputError(f"{key} is not the name of a file: it has a null character")
    if not name:
        raise InputError(f"{key} must be the name of a file, but is empty")
    if ("\n" in name or len(name) > _LONGEST_PATH) and not os.path.exists(name):
        raise InputError(f"{key} must be the name of a file, not its content")
    return name
