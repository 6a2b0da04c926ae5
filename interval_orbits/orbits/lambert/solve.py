"""Lambert's problem: the transfers between two positions in a given time. See docs/lambert.md."""

from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np
from flint import arb

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.earth import EARTH_MU_TEXT
from interval_orbits.base.quantities.fields import read_native
from interval_orbits.numerics.conversion import exact_value
from interval_orbits.numerics.units import bare_argument
from interval_orbits.orbits.lambert.balls import solve_balls

_SIGNS = {"short": 1, "long": -1}
_MOST_REVOLUTIONS = 10**15
_WIDE = 2.0**-30  # Beyond this relative radius, a ball gains by the mean-value form on intervals.


@dataclass(frozen=True)
class Transfer:
    """Enclosures of the velocities at departure and arrival, and of the semi-major axis.

    `a` is negative on a hyperbola, and all reals if the transfer may be a parabola.
    """

    v1: Any
    v2: Any
    a: Any


def lambert(
    r1: Any,
    r2: Any,
    tof: Any,
    mu: Any = EARTH_MU_TEXT,
    revolutions: int = 0,
    way: str = "short",
    normal: Any = None,
) -> list[Transfer]:
    """Bound every transfer between two positions in a given time.

    Args:
        r1: The first position in km, with its three components on the last axis.
        r2: The last position, likewise.
        tof: The time of flight in seconds, or a duration.
        mu: The gravitational parameter, in km^3/s^2. It is the Earth's by default.
        revolutions: The exact number of whole revolutions on the way.
        way: "short" turns about r1 x r2, and "long" against it.
        normal: The direction to turn about, which positions on one line need. Between opposite
            positions it decides, whatever `way` is.

    Returns:
        A list of transfers, each with the velocities `.v1` and `.v2` and the semi-major axis
        `.a`. It has one if there are no revolutions, and otherwise two, by rising `.a`, or none.
        An empty list is proved. If the count cannot be proved, `UndecidedError` is raised.

    Example:
        >>> (transfer,) = lambert([7000, 0, 0], [0, 7500, 0], 2000)
        >>> print(f"{transfer.a:.5g}")
        [6295.2, 6295.3]
    """
    way, revolutions = read_native(way, "way"), read_native(revolutions, "revolutions")
    if not isinstance(way, str) or way not in _SIGNS:
        raise InputError(f"way must be 'short' or 'long', not {way!r}")
    is_whole = isinstance(revolutions, Integral) and not isinstance(revolutions, bool)
    if not (is_whole and 0 <= revolutions <= _MOST_REVOLUTIONS):
        raise InputError(f"revolutions must be an integer from 0 to 10^15, not {revolutions!r}")
    vectors = {"r1": r1, "r2": r2} | ({} if normal is None else {"normal": normal})
    vectors = {key: bare_argument(key, x) for key, x in vectors.items()}
    scalars = {"tof": bare_argument("tof", tof), "mu": bare_argument("mu", mu)}

    numbers = _one_case_of_balls(vectors, scalars)
    if numbers is not None:
        balls = solve_balls(numbers, int(revolutions), _SIGNS[way])
        solutions = [[+x for x in solution] for solution in balls]
    else:
        from interval_orbits.orbits.lambert.arrays import solve_arguments

        solutions = solve_arguments(vectors, scalars, int(revolutions), _SIGNS[way])
    return [Transfer(np.stack(x[:3], axis=-1), np.stack(x[3:6], axis=-1), x[6]) for x in solutions]


def _one_case_of_balls(vectors: dict[str, Any], scalars: dict[str, Any]) -> list[Any] | None:
    """The scalars of one problem in thin balls and exact numbers. That case needs no Numba."""
    items: list[Any] = []
    for vector in vectors.values():
        components = vector.tolist() if type(vector) is np.ndarray else vector
        if not isinstance(components, list | tuple) or len(components) != 3:
            return None
        items += components
    items += scalars.values()
    balls = [x for x in items if isinstance(x, arb)]
    if not balls or not all(x.is_finite() and x.rad() < _WIDE * (1 + abs(x.mid())) for x in balls):
        return None
    if not all(isinstance(x, arb | int | float | str | Fraction) for x in items):
        return None
    try:
        return [x if isinstance(x, arb) else Fraction(exact_value(x)) for x in items]
    except (ValueError, OverflowError):
        return None  # The general reader names the argument at fault.
