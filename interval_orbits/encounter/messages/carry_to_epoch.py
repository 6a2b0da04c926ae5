"""Enclose an OPM's flight: to the problem's epoch, and to burns along its velocity."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from interval_orbits.base.errors import InputError, UndecidedError
from interval_orbits.base.quantities.fields import Vector
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.encounter.burn import Burn
from interval_orbits.encounter.gravity import POINT
from interval_orbits.encounter.messages.frames import widened
from interval_orbits.encounter.satellite import Satellite, has_drag
from interval_orbits.numerics.interval import Interval
from interval_orbits.orbits.elements import elements
from interval_orbits.orbits.propagation import propagate
from interval_orbits.orbits.vectors import add, combine, cross, dot, norm, scale

MAX_DRIFT_KM = 50

State = tuple[Vector, Vector]


def carry(
    state: State, seconds: Fraction, satellite: Satellite, mu: Quantity, gravity: str
) -> State:
    """Enclose the states after this time, under `gravity` and the satellite's other forces."""
    stated = satellite.unmodelled_acceleration
    bound = stated.hi if stated else Fraction(0)
    if not seconds or (gravity == POINT and not has_drag(satellite)):
        return _near_two_body(state, seconds, bound, mu)
    from interval_orbits.encounter.perturbed.box_flight import Forces, fly_box

    propagate(_box(state[0]), _box(state[1]), 0, Interval(mu.lo, mu.hi))  # Only ellipses pass.
    drag = (satellite.drag.lo, satellite.drag.hi) if satellite.drag else (0, 0)
    sides = [(x.lo, x.hi) for vector in state for x in vector]
    try:
        lo, hi = fly_box(sides, [(seconds, seconds)], Forces(gravity, (mu.lo, mu.hi), drag, bound))
    except UndecidedError as error:
        raise InputError(str(error).partition(";")[0]) from None
    box = Interval(lo[0], hi[0])
    return _ranges(box[:3], "km"), _ranges(box[3:], "km/s")


def _near_two_body(state: State, seconds: Fraction, acceleration: Fraction, mu: Quantity) -> State:
    """Enclose the states after this time, under any other forces up to `acceleration`.

    While a flight is within MAX_DRIFT_KM of its two-body orbit, gravity's gradient between them
    is at most k^2 = 2 mu / (perigee - MAX_DRIFT_KM)^3. Their distance d then grows no faster than
    the solution of d'' = k^2 d + acceleration, which is checked to stay within that distance.
    """
    r, v, gravity = _box(state[0]), _box(state[1]), Interval(mu.lo, mu.hi)
    r_then, v_then = propagate(r, v, seconds, gravity)
    drift = drift_rate = Fraction(0)
    if acceleration:
        orbit = elements(r, v, gravity)
        floor = orbit.p / (1 + orbit.e) - MAX_DRIFT_KM
        if not floor.lo > 0:
            raise InputError("its orbit passes too near the Earth's centre")
        k = np.sqrt(2 * gravity / Interval(floor.lo) ** 3)
        growth = np.exp(k * abs(seconds))
        distance = ((growth + 1 / growth) / 2 - 1) / k**2 * acceleration
        if not distance.hi < MAX_DRIFT_KM:
            raise InputError(f"the unmodelled acceleration could move it by over {MAX_DRIFT_KM} km")
        drift = Fraction(float(distance.hi))
        drift_rate = Fraction(float(((growth - 1 / growth) / (2 * k) * acceleration).hi))
    return _ranges(r_then, "km", drift), _ranges(v_then, "km/s", drift_rate)


def tnw_as_rtn(delta_v: Vector, state: State) -> Vector:
    """T is along the velocity, W along the angular momentum, and N = W x T."""
    r, v = tuple(_box(state[0])), tuple(_box(state[1]))
    along, inward, normal = _box(delta_v)
    climb = dot(r, v) / (norm(r) * norm(v))  # The sine of the flight-path angle.
    level = np.sqrt(1 - Interval(max(climb.lo, -1), min(climb.hi, 1)) ** 2)
    return _ranges((along * climb - inward * level, along * level + inward * climb, normal), "km/s")


def after_burn(state: State, burn: Burn) -> State:
    assert burn.delta_v is not None
    r, v, kick = (tuple(_box(vector)) for vector in (*state, burn.delta_v))
    if burn.frame == "rtn":
        momentum = cross(r, v)
        radial, normal = scale(1 / norm(r), r), scale(1 / norm(momentum), momentum)
        in_plane = combine(kick[0], radial, kick[1], cross(normal, radial))
        kick = add(in_plane, scale(kick[2], normal))
    return state[0], _ranges(add(v, kick), "km/s")


def _box(vector: Vector) -> Interval:
    return Interval([q.lo for q in vector], [q.hi for q in vector])


def _ranges(box: Iterable[Interval], unit: str, margin: Fraction = Fraction(0)) -> Vector:
    ends = [(float(component.lo), float(component.hi)) for component in box]
    if not np.isfinite(ends).all():
        raise InputError("its state cannot be enclosed")
    x, y, z = (widened(Fraction(lo), Fraction(hi), margin, unit) for lo, hi in ends)
    return x, y, z
