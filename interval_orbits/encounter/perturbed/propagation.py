"""The state after a time, under zonal gravity and drag, for arrays of starts and times."""

from collections import defaultdict
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

from interval_orbits.base.errors import InputError
from interval_orbits.base.isolation import isolated
from interval_orbits.base.quantities.fields import read_not_negative
from interval_orbits.base.quantities.parsing import ACCELERATION
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.encounter.gravity import POINT, read_gravity
from interval_orbits.encounter.perturbed.box_flight import Ends, Forces, fly_box
from interval_orbits.numerics.calculus.batch import Batch
from interval_orbits.numerics.calculus.dual import Dual
from interval_orbits.numerics.interval import from_bounds
from interval_orbits.orbits import propagation as two_body
from interval_orbits.orbits.arguments import as_columns, read_arguments
from interval_orbits.orbits.ball_arrays import as_balls


def propagate(r: Any, v: Any, t: Any, mu: Any, gravity: Any, drag: Any) -> tuple[Any, Any]:
    model = read_gravity(gravity)
    slowing = read_not_negative(0 if drag is None else drag, ACCELERATION, "drag")
    if model == POINT and slowing.hi == 0:
        return two_body.propagate(r, v, t, mu)
    with isolated():
        return _perturbed(r, v, t, mu, model, (slowing.lo, slowing.hi))


def _perturbed(r: Any, v: Any, t: Any, mu: Any, gravity: str, drag: Ends) -> tuple[Any, Any]:
    vectors = {"r": r, "v": v}
    _, given, shape, kinds = read_arguments(vectors, {"mu": mu, "t": t})
    if kinds & {Batch, Dual}:
        raise InputError("with gravity or drag, propagate cannot be part of an objective")
    two_body.propagate(given["r"], given["v"], 0, given["mu"])  # Refuses all but ellipses.

    columns = [
        zip(*(np.broadcast_to(end, shape).ravel().tolist() for end in (x.lo, x.hi)), strict=True)
        for x in as_columns(given, vectors)
    ]
    # For each start, and each of its times: the cases that ask for it.
    starts: dict[tuple, dict[Ends, list[int]]] = defaultdict(lambda: defaultdict(list))
    for case, (*start, time) in enumerate(zip(*columns, strict=True)):
        starts[tuple(start)][time].append(case)

    lo, hi = np.empty((2, np.prod(shape, dtype=int), 6))
    for (*state, own_mu), times in starts.items():
        read_gravity(gravity, Quantity(Fraction(own_mu[0]), Fraction(own_mu[1]), "km^3/s^2"))
        found = fly_box(state, list(times), Forces(gravity, own_mu, drag))
        for cases, low, high in zip(times.values(), *found, strict=True):
            lo[cases], hi[cases] = low, high
    position, velocity = (
        from_bounds(*(end[:, part].reshape(*shape, 3).copy() for end in (lo, hi)))
        for part in (slice(3), slice(3, 6))
    )
    return (as_balls(position), as_balls(velocity)) if arb in kinds else (position, velocity)
