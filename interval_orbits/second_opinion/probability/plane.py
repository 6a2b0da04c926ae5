"""The encounter plane in long decimals, so that a covariance like a needle keeps its width."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from fractions import Fraction
from typing import Any

from interval_orbits.second_opinion.probability.disc import log_mass
from interval_orbits.second_opinion.satellites.arithmetic import cross

_DIGITS = (50, 200, 1000, 20_000)  # Each is tried until `_SPARE` of them are left.
_SPARE = 25
_GREATEST, _LEAST = Decimal("1e100"), Decimal("1e-130")  # In narrow deviations, for doubles.
_SHORT = Context(20, Emin=MIN_EMIN, Emax=MAX_EMAX)


@dataclass(frozen=True)
class Plane:
    """The sizes of the miss and the deviations along the principal axes, in km."""

    across: Decimal
    along: Decimal
    narrow: Decimal
    wide: Decimal
    extent: Decimal  # Of the offset and of the covariance in space, on which a tilt acts.
    spread: Decimal
    speed: Decimal
    axes: list[Sequence[Decimal]]  # The wide one and the narrow one, in space.

    def log_probability(
        self, radius: Fraction, position_error: float = 0.0, velocity_error: float = 0.0
    ) -> tuple[float, float]:
        """Bounds, if the relative state may be wrong by so much.

        An error of the velocity tilts the plane. That moves the miss, and changes each deviation
        by at most the tilt times the greatest deviation in space. A density whose deviations change
        by a share s changes its logarithm by about s (2 + z^2), at z deviations from the mean.
        """
        with localcontext(_SHORT):
            size = _decimal(radius) / self.narrow
            if not (position_error or velocity_error):
                return self._shifted(size, Decimal(0))
            tilt = 2 * Decimal(velocity_error) / self.speed
            shift = (Decimal(position_error) + tilt * self.extent) / self.narrow
            share = float(tilt * self.spread / self.narrow)
            if not share < 0.01:
                return -math.inf, 0.0
            lo, hi = self._shifted(size, shift)[0], self._shifted(size, -shift)[1]
        return lo - 4 * share * (10 - lo), min(hi + 4 * share * (10 - hi), 0.0)

    def _shifted(self, radius: Decimal, shift: Decimal) -> tuple[float, float]:
        """The mass only falls as either part of the miss grows."""
        across, along = (
            max(x / self.narrow + shift, Decimal(0)) for x in (self.across, self.along)
        )
        wide = self.wide / self.narrow
        if max(across, along, wide, radius) > _GREATEST:
            return -math.inf, 0.0
        # A disc this small has the same density all over, so its mass goes with its area.
        smaller = 2 * float((radius / _LEAST).ln()) if radius < _LEAST else 0.0
        lo, hi = log_mass(float(across), float(along), float(wide), float(max(radius, _LEAST)))
        return lo + smaller, hi + smaller


def stated_state(satellite: Any) -> list[Fraction]:
    return [x.lo for x in (*satellite.position, *satellite.velocity)]


def encounter_plane(satellites: Sequence[Any], relative: Sequence[Fraction]) -> Plane | None:
    """For this relative state, with the covariances of the stated ones. None if there is none."""
    if not any(relative[3:]):
        return None
    for digits in _DIGITS:
        with localcontext(Context(digits, Emin=MIN_EMIN, Emax=MAX_EMAX)):
            plane, enough = _project(satellites, relative), Decimal(10) ** (digits - _SPARE)
            # The narrow variance is a difference of squares, so it loses digits twice as fast.
            if plane and ((plane.extent + plane.spread) / plane.narrow) ** 2 < enough:
                return plane
    return None


def _project(satellites: Sequence[Any], relative: Sequence[Fraction]) -> Plane | None:
    """Any two axes across the velocity are turned into each satellite's RTN axes."""
    offset, velocity = ([_decimal(x) for x in part] for part in (relative[:3], relative[3:]))
    x, y, z = velocity
    first = _unit([-y, x, Decimal(0)] if abs(x) > abs(z) else [Decimal(0), -z, y])
    second = _unit(cross(velocity, first))
    xx = xy = yy = trace = Decimal(0)
    for satellite in satellites:
        rows = satellite.position_covariance or satellite.state_covariance
        rtn = [[_decimal(x) for x in row[:3]] for row in rows[:3]]
        axes = _rtn_axes(stated_state(satellite))
        u, v = ([_dot(axis, own) for own in axes] for axis in (first, second))
        pulled = [_dot(row, u) for row in rtn]
        xx, xy = xx + _dot(u, pulled), xy + _dot(v, pulled)
        yy += _dot(v, [_dot(row, v) for row in rtn])
        trace += rtn[0][0] + rtn[1][1] + rtn[2][2]
    mean, half = (xx + yy) / 2, (xx - yy) / 2
    gap = (half * half + xy * xy).sqrt()
    if not mean > gap:
        return None
    major = [gap + half, xy] if half > 0 else [xy, gap - half]
    cosine, sine = _unit(major) if gap else (Decimal(1), Decimal(0))
    turns = ((cosine, sine), (-sine, cosine))
    axes = [[a * x + b * y for x, y in zip(first, second, strict=True)] for a, b in turns]
    along, across = (abs(_dot(axis, offset)) for axis in axes)
    squares = (mean - gap, mean + gap, _dot(offset, offset), trace, _dot(velocity, velocity))
    narrow, wide, extent, spread, speed = (_SHORT.sqrt(_SHORT.plus(x)) for x in squares)
    return Plane(across, along, narrow, wide, extent, spread, speed, axes)


def _rtn_axes(state: list[Fraction]) -> list[Sequence[Decimal]]:
    radial = _unit([_decimal(x) for x in state[:3]])
    normal = _unit([_decimal(x) for x in cross(state[:3], state[3:])])
    return [radial, cross(normal, radial), normal]


def _decimal(x: Fraction) -> Decimal:
    return Decimal(x.numerator) / x.denominator


def _dot(a: Sequence[Decimal], b: Sequence[Decimal]) -> Decimal:
    return sum(map(Decimal.__mul__, a, b), Decimal(0))


def _unit(vector: Sequence[Decimal]) -> list[Decimal]:
    length = _dot(vector, vector).sqrt()
    return [x / length for x in vector]
