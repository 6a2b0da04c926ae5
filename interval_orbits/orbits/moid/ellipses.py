"""Families of ellipses, read from a user's orbit. All of it runs at the caller's Arb precision."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Protocol, runtime_checkable

import numpy as np
from flint import arb

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.foreign import measured, native
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.numerics.conversion import ball_bounds, describe, exact_value
from interval_orbits.numerics.interval import Interval
from interval_orbits.numerics.rationals import as_ball
from interval_orbits.numerics.units import DIMENSIONS, bare_argument
from interval_orbits.orbits.elements import Elements, elements
from interval_orbits.orbits.orbit import Orbit
from interval_orbits.orbits.vectors import scale

Range = tuple[arb, arb]  # Exact ends.

_SIZES = ("a", "p", "q")
_ANGLES = ("i", "raan", "argp")
_UNUSED = ("nu", "mean_anomaly", "name")
_LIMIT = 1e100


@runtime_checkable
class Satellite(Protocol):
    """What is read here of a problem's satellite, besides its elements."""

    name: str
    burns: tuple
    period: Quantity | None
    position: tuple[Quantity, ...] | None
    velocity: tuple[Quantity, ...] | None


@dataclass(frozen=True)
class Ellipses:
    """Every ellipse whose size ("a", "p" or "q"), e, i, raan and argp lie in these ranges."""

    size: str
    ranges: tuple[Range, ...]

    def axis(self, size: arb, e: arb) -> arb:
        """The semi-major axis, which rises with both arguments."""
        return size / {"a": 1, "p": (1 - e) * (1 + e), "q": 1 - e}[self.size]

    def radii(self) -> Range:
        """The least periapsis and the greatest apoapsis distance. Each is at a corner."""
        (small, large), eccentricities = self.ranges[:2]
        low, high = (self.axis(small, e) * (1 - e) for e in eccentricities)
        e = eccentricities[1]
        return low.min(high).lower(), (self.axis(large, e) * (1 + e)).upper()

    def middle(self) -> "Ellipses":
        centres = [((lo + hi) / 2).mid() for lo, hi in self.ranges]
        return replace(self, ranges=tuple((x, x) for x in centres))

    def curve(self) -> list[arb]:
        """The centre and the two semi-axes of the middle ellipse, as three vectors in a row."""
        size, e, i, raan, argp = (x for x, _ in self.middle().ranges)
        a, frame = self.axis(size, e), Orbit.from_elements(1, 1, e, i, raan, argp, 0)
        b = a * ((1 - e) * (1 + e)).sqrt()
        return [*scale(-a * e, frame.f), *scale(a, frame.f), *scale(b, frame.g)]

    def drift(self) -> tuple[list[arb], arb]:
        """How far each range moves a point from the middle ellipse, and its anomaly's slip."""
        (_, size), (_, e), (i_lo, i_hi) = self.ranges[:3]
        pairs = zip(self.ranges, self.middle().ranges, strict=True)
        radii = [(hi - x).max(x - lo) for (lo, hi), (x, _) in pairs]
        a, flatness = self.axis(size, e), (1 - e) * (1 + e)
        apoapsis, in_plane = a * (1 + e), a * e * (1 + e)
        stretch = {"a": 0, "p": 2 * e / flatness, "q": 1 / (1 - e)}[self.size]
        half = i_lo.union(i_hi) / 2
        about_pole = in_plane + 2 * apoapsis * half.sin().abs_upper().min(half.cos().abs_upper())
        slips = about_pole < apoapsis
        by_e = a / flatness.sqrt() + apoapsis * stretch
        rates = apoapsis / size, by_e, apoapsis, about_pole if slips else apoapsis, in_plane
        moves = [(rate * radius).upper() for rate, radius in zip(rates, radii, strict=True)]
        return moves, radii[4] + (radii[3] if slips else 0)

    def halves(self, k: int) -> list["Ellipses"]:
        (lo, hi), (cut, _) = self.ranges[k], self.middle().ranges[k]
        before, after = self.ranges[:k], self.ranges[k + 1 :]
        return [replace(self, ranges=(*before, part, *after)) for part in ((lo, cut), (cut, hi))]


def read_orbit(name: str, orbit: Any, mu: Range) -> Ellipses:
    try:
        given = _named_elements(orbit, mu)
        (size,) = given.keys() & _SIZES
        e = read_range("e", given["e"])
        if not (e[0] >= 0 and e[1] < 1):
            raise InputError(f"e must be at least 0 and less than 1, but is {_shown(e)}")
        angles = (read_range(key, given.get(key, 0)) for key in _ANGLES)
        return Ellipses(size, (read_positive(size, given[size]), e, *angles))
    except InputError as error:
        raise InputError(f"the {name} orbit: {error}") from None


def read_positive(name: str, value: Any) -> Range:
    ends = read_range(name, value)
    if not ends[0] > 1 / _LIMIT:
        raise InputError(f"{name} must be positive (over 1e-100), but is {_shown(ends)}")
    return ends


def read_range(name: str, value: Any) -> Range:
    if not (isinstance(value, Quantity) and value.unit in DIMENSIONS[name].units):
        value = bare_argument(name, value)
    try:
        lo, hi = _ends(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if not (lo > -_LIMIT and hi < _LIMIT):
        raise InputError(f"{name} is infinite, empty or beyond 1e100")
    return lo.lower(), hi.upper()


def _ends(value: Any) -> tuple[arb, arb]:
    if isinstance(value, Quantity):
        unit = arb.pi() / 180 if value.unit == "deg" else 1
        return _ball(value.lo) * unit, _ball(value.hi) * unit
    if isinstance(value, _Span):
        return value.lo, value.hi
    if isinstance(value, list | tuple) or getattr(value, "shape", ()) != ():
        raise InputError("give one number or one Interval, not several")
    if isinstance(value, Interval):
        return arb(float(value.lo)), arb(float(value.hi))
    if type(value) is np.ndarray:
        return _ends(value[()])
    ball = value if isinstance(value, arb) else _ball(exact_value(value))
    return ball, ball


@dataclass(frozen=True)
class _Span:
    """A computed range, whose ends keep the working precision."""

    lo: arb
    hi: arb


def _ball(x: Fraction | float) -> arb:
    return arb(x) if isinstance(x, float) else as_ball(x)


def _shown(ends: Range) -> str:
    if float(ends[0]) == float(ends[1]):
        return repr(float(ends[0]))
    return describe(ball_bounds(ends[0])[0], ball_bounds(ends[1])[1], 9)


def _named_elements(orbit: Any, mu: Range) -> Mapping[str, Any]:
    if isinstance(orbit, Satellite):
        return _of_satellite(orbit, mu)
    if isinstance(orbit, Elements):
        return {key: getattr(orbit, key) for key in ("a", "e", *_ANGLES)}
    if isinstance(orbit, Mapping):
        unknown = [key for key in orbit if key not in (*_SIZES, "e", *_ANGLES, *_UNUSED)]
        if unknown:
            raise InputError(f"unknown key {unknown[0]!r}: use a, p or q, e, i, raan and argp")
        if len(orbit.keys() & _SIZES) != 1 or "e" not in orbit:
            raise InputError("give e, and exactly one of a, p and q")
        return dict(orbit)
    is_row = isinstance(orbit, list | tuple) and len(orbit) == 5
    if is_row or getattr(orbit, "shape", ()) == (5,):
        items = orbit if measured(orbit) is None else native(orbit)
        return dict(zip(("a", "e", *_ANGLES), items, strict=True))
    raise InputError(
        "give a Satellite, the result of `elements`, a mapping, "
        "or five values (a, e, i, raan, argp)"
    )


def _of_satellite(satellite: Satellite, mu: Range) -> Mapping[str, Any]:
    if getattr(satellite, "file", None) is not None:
        raise InputError("its file is not read yet: take it from the satellites of a problem")
    if getattr(satellite, "ephemeris", None) is not None:
        raise InputError(f"{satellite.name} follows an ephemeris, so it has no one ellipse")
    if satellite.burns:
        raise InputError(f"{satellite.name} has burns, so it has more than one ellipse")
    if satellite.position and satellite.velocity:
        quantities = (*satellite.position, *satellite.velocity)
        if all(x.exact for x in quantities) and mu[1] - mu[0] < mu[0] * 2.0**-100:
            state: list[Any] = [*(_ball(x.lo) for x in quantities), mu[0].union(mu[1])]
        else:
            state = [*(Interval(x.lo, x.hi) for x in quantities), Interval(*mu)]
        return _named_elements(elements(state[:3], state[3:6], state[6]), mu)
    given = {key: getattr(satellite, key) for key in ("a", "p", "e", *_ANGLES)}
    if satellite.period is not None:
        radians = (period / (2 * arb.pi()) for period in _ends(satellite.period))
        given["a"] = _Span(*((m * t * t).root(3) for m, t in zip(mu, radians, strict=True)))
    return {key: value for key, value in given.items() if value is not None}
