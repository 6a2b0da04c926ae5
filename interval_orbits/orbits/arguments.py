"""Read the arguments of the public orbit functions, and choose the arithmetic that suits them."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_mat, ctx

from interval_orbits.base.errors import InputError
from interval_orbits.numerics.any_scalar import Scalar
from interval_orbits.numerics.calculus.batch import Batch
from interval_orbits.numerics.calculus.dual import Dual
from interval_orbits.numerics.conversion import bounds
from interval_orbits.numerics.interval import Interval, from_bounds
from interval_orbits.numerics.precision import PRECISION_LOCK
from interval_orbits.numerics.rationals import as_ball
from interval_orbits.numerics.units import bare_argument
from interval_orbits.orbits.ball_arrays import as_balls, ball_array, ball_or_fraction, is_wide
from interval_orbits.orbits.enclosures import on_batch

# A function of balls or of intervals. Each vector comes and goes as three scalars in a row.
Formula = Callable[..., Sequence[Scalar]]

_GUARD_BITS = 64
_MOST_EXTRA_BITS = 20_000


class Arguments(NamedTuple):
    given: dict[str, Any]  # With their exact numbers.
    enclosures: dict[str, Any]  # As intervals, unless they are duals.
    shape: tuple[int, ...]  # Of the batch.
    kinds: set[type]


def read_arguments(vectors: dict[str, Any], scalars: dict[str, Any]) -> Arguments:
    given = {key: _unpacked(bare_argument(key, x)) for key, x in (vectors | scalars).items()}
    enclosures = {name: _read(name, value) for name, value in given.items()}
    shape = _batch_shape(enclosures, vectors)
    return Arguments(given, enclosures, shape, set().union(*map(kinds_in, given.values())))


def enclose(formula: Formula, vectors: dict[str, Any], scalars: dict[str, Any]) -> Sequence[Scalar]:
    """Apply `formula` to a user's named arguments. The results are balls if any argument is.

    Thin balls go through Arb with guard bits, and so does one case given in exact numbers, which
    makes its result as tight as doubles allow. All else goes through interval arrays.
    Duals stay duals, so that the objective of `minimize` may call the orbit functions.
    """
    given, intervals, shape, kinds = read_arguments(vectors, scalars)

    if Batch in kinds:
        return on_batch(formula, *as_columns(intervals, vectors))
    if Dual in kinds:
        return formula(*as_columns(intervals, vectors))
    if Interval not in kinds and (arb in kinds or not shape) and 0 not in shape:
        numbers = {name: np.array(value, dtype=object) for name, value in given.items()}
        columns = np.broadcast_arrays(*as_columns(numbers, vectors))
        if not any(is_wide(x) for column in columns for x in column.flat):
            cases = zip(*(column.flat for column in columns), strict=True)
            results = zip(*(_in_balls(formula, case) for case in cases), strict=True)
            if arb in kinds:
                return [ball_array([+x for x in result], shape) for result in results]
            return [Interval(x) for (x,) in results]

    enclosures = formula(*as_columns(intervals, vectors))
    return [as_balls(x) for x in enclosures] if arb in kinds else enclosures


def as_vector(components: Sequence[Scalar]) -> Any:
    """Join results of `enclose` on a last axis. Balls make a NumPy array of objects."""
    return np.stack(components, axis=-1)


def _unpacked(value: Any) -> Any:
    if isinstance(value, list | tuple) and Batch in map(type, value):
        return np.stack(value, axis=-1)
    if isinstance(value, arb_mat):
        return value.entries() if 1 in (value.nrows(), value.ncols()) else value.tolist()
    return value


def _read(name: str, value: Any) -> Any:
    if isinstance(value, Dual | Batch):
        return value
    try:
        lo, hi = bounds(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    # A NaN fails both comparisons.
    if np.size(lo) and not (np.max(lo) < math.inf and np.min(hi) > -math.inf):
        raise InputError(f"{name} is infinite or empty")
    return from_bounds(lo, hi)


def _batch_shape(arguments: dict[str, Interval], vectors: dict[str, Any]) -> tuple[int, ...]:
    for name in vectors:
        if arguments[name].shape[-1:] != (3,):
            raise InputError(
                f"{name} needs three components on its last axis, "
                f"but its shape is {arguments[name].shape}"
            )
    try:
        return np.broadcast_shapes(
            *(x.shape[:-1] if name in vectors else x.shape for name, x in arguments.items())
        )
    except ValueError:
        shapes = ", ".join(f"{name} {x.shape}" for name, x in arguments.items())
        raise InputError(f"the shapes do not match: {shapes}") from None


def kinds_in(value: Any) -> set[type]:
    """The types of the items in a nested list or array."""
    if isinstance(value, np.ndarray) and value.dtype == object:
        return kinds_in(value.tolist())
    if not isinstance(value, list | tuple):
        return {type(value)}
    kinds = set(map(type, value))
    return set().union(*map(kinds_in, value)) if kinds & {list, tuple, np.ndarray} else kinds


def as_columns(arguments: dict[str, Any], vectors: dict[str, Any]) -> list[Any]:
    columns = []
    for name, x in arguments.items():
        columns += [x[..., axis] for axis in range(3)] if name in vectors else [x]
    return columns


def _size_in_bits(x: Fraction | arb) -> int:
    """How many bits can cancel in an exact number, as in 1 - e or in a huge angle."""
    if isinstance(x, Fraction):
        return max(x.numerator.bit_length(), x.denominator.bit_length())
    return x.bits() + abs(int(x.man_exp()[1])) if x.is_exact() else 0


def _in_balls(formula: Formula, case: Sequence[Any]) -> Sequence[arb]:
    numbers = [ball_or_fraction(x) for x in case]
    extra = min(2 * max(map(_size_in_bits, numbers)), _MOST_EXTRA_BITS)
    with PRECISION_LOCK, ctx.workprec(max(ctx.prec, 53) + _GUARD_BITS + extra):
        balls = (x if isinstance(x, arb) else as_ball(x) for x in numbers)
        return formula(*balls)
