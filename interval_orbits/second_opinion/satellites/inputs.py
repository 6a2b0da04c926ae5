"""What an execution chooses for a satellite, under the names that a witness uses."""

from fractions import Fraction
from functools import lru_cache
from math import lcm
from typing import Any, NamedTuple

from interval_orbits.second_opinion.satellites.arithmetic import Arithmetic

_KEYS = ("p", "a", "period", "e", "nu", "mean_anomaly", "i", "raan", "argp", "position", "velocity")
_BURN_KEYS = ("time", "nu", "delta_v", "scale")
# The rows of a state that each covariance is of: the first, and how many.
_COVARIANCES = {"position": (0, 3), "velocity": (3, 3), "state": (0, 6)}


class Range(NamedTuple):
    lo: Fraction
    hi: Fraction
    unit: str


def ranges(satellite: Any, number: int) -> dict[str, Any]:
    """Each has `lo`, `hi` and `unit`. The exact ones are among them."""
    found = _ranges(satellite, _KEYS, f"{number}.")
    for count, burn in enumerate(satellite.burns, 1):
        found |= _ranges(burn, _BURN_KEYS, f"{number}.burn{count}.")
    return found


def _ranges(owner: Any, keys: tuple[str, ...], prefix: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key in keys:
        given = getattr(owner, key)
        if isinstance(given, tuple):
            found |= {f"{prefix}{key}.{axis}": x for axis, x in zip("xyz", given, strict=True)}
        elif given is not None:
            found[prefix + key] = given
    return found


def middle(given: Any) -> Fraction:
    return given.lo if given.lo is given.hi else (given.lo + given.hi) / 2  # type: ignore[no-any-return]


def force_bound(satellite: Any) -> Fraction:
    bound = satellite.unmodelled_acceleration
    return Fraction(0) if bound is None else bound.lo  # type: ignore[no-any-return]


def drag_ends(satellite: Any) -> tuple[Fraction, Fraction]:
    return (satellite.drag.lo, satellite.drag.hi) if satellite.drag else (Fraction(0), Fraction(0))


def ellipsoids(m: Arithmetic, satellite: Any, number: int) -> list[dict[str, list[Any]]]:
    """For each unit ball, what each of its coordinates adds to the state, along R, T and N.

    The error of an ephemeris is such a ball too. If it is round, its axes are the inertial ones.
    """
    if satellite.ephemeris is not None:
        sizes = [x.lo for x in satellite.error or ()]
        axes = zip("xyz" if len(set(sizes)) == 1 else "rtn", sizes, strict=False)
        ball = {
            f"{number}.error_ball.{axis}": [m.number(size * (j == k)) for j in range(6)]
            for k, (axis, size) in enumerate(axes)
            if size
        }
        return [ball] if ball else []
    found = []
    for key, (first, count) in _COVARIANCES.items():
        matrix = getattr(satellite, f"{key}_covariance")
        if matrix is None or satellite.sigma is None or not satellite.sigma.lo:
            continue
        sigma, ball = m.number(satellite.sigma.lo), {}
        ratios = tuple(tuple(x.as_integer_ratio() for x in row) for row in matrix)
        for k, column in enumerate(_cholesky(m, ratios), 1):
            parts = [sigma * x for x in column]
            ball[f"{number}.{key}_ball.{k}"] = [0] * first + parts + [0] * (6 - first - count)
        found += [ball] if ball else []
    return found


@lru_cache(8)
def _cholesky(m: Arithmetic, ratios: tuple) -> list[list[Any]]:
    """The columns, with the first greatest pivot first, as the manual defines a ball's axes.

    What is left of the matrix is `rows / (scale * last)`, in whole numbers, so ties are exact.
    """
    scale = lcm(*(bottom for row in ratios for _, bottom in row))
    rows, last = [[top * (scale // bottom) for top, bottom in row] for row in ratios], 1
    columns: list[list[Any]] = []
    while True:
        j = max(range(len(rows)), key=lambda k: rows[k][k])
        top, pivot = rows[j], rows[j][j]
        if pivot <= 0:
            return columns
        deviation = m.sqrt(m.ratio(pivot, scale * last))
        columns.append([m.ratio(x, pivot) * deviation for x in top])
        rows = [
            [(pivot * x - row[j] * y) // last for x, y in zip(row, top, strict=True)]
            for row in rows
        ]
        last = pivot
