"""The mass of a disc under a Gaussian, by quadrature of its logarithm, which does not underflow.

Lengths are in narrow standard deviations. The disc is cut into chords along the wide axis, and a
chord is named by the angle whose sine gives its place. The mass of a chord, times its length, is
log-concave in that place, so it has one peak, and it falls from there at least as a unit Gaussian.
"""

import math
from collections.abc import Callable
from functools import cache
from itertools import pairwise

_LOG_ROOT_TAU = math.log(math.tau) / 2
_FAR = 30.0  # Deviations from which erfc is replaced by its asymptotic series.
_DROP = 45.0  # What is this far below the peak, as a logarithm, is left out.
_TOLERANCE = 1e-10  # Of a quadrature. The allowance is a hundred times as much.
_SMOOTH = 60.0  # The most that the logarithm may bend for a few evenly spaced chords to do.
_ORDER, _MOST_PIECES = 8, 400


def log_mass(across: float, along: float, wide: float, radius: float) -> tuple[float, float]:
    """Bounds on the logarithm, for a miss of this size along the narrow and the wide axis."""
    share = along / wide

    def chord(angle: float) -> float:
        half, offset = radius * abs(math.cos(angle)), radius * math.sin(angle) - across
        return log_interval(share, half / wide) + math.log(half) - offset * offset / 2

    # Rounding moves each length by a share of itself, and the slope of the logarithm is about the
    # number of deviations from the mean to the disc.
    beyond = max(math.hypot(across, along) * (1 + 1e-15) - radius, 0.0)
    deviations = 10 + min(math.hypot(across, share), beyond)
    noise = 1e-15 * deviations * (deviations + across + share)
    if noise > 1e-3:
        return _between_rectangles(across, along, wide, radius)
    bend = radius * (radius + across + share / wide)
    if bend < _SMOOTH:
        value, error = _evenly(chord, 12 + math.ceil(4 * math.sqrt(bend))), 0.0
    else:
        steps = [(along + k * wide) / radius for k in (-7, -3, 0, 3, 7)]
        kinks = [side * math.acos(x) for x in steps if 0 < x < 1 for side in (-1, 1)]
        value, error = _about_peak(chord, across, radius, kinks, _TOLERANCE + noise)
    value, allowance = value - _LOG_ROOT_TAU, 100 * (_TOLERANCE + error) + 10 * noise
    return value - allowance, min(value + allowance, 0.0)


def log_interval(mean: float, half: float) -> float:
    """Of the chance that a unit Gaussian with this mean, not negative, is within `half` of 0."""
    if half <= 0:
        return -math.inf
    if half * (1 + mean) < 1e-3:
        bend = ((half * mean) ** 2 - half * half) / 6
        return math.log(2 * half) - mean * mean / 2 - _LOG_ROOT_TAU + math.log1p(bend)
    near, far = mean - half, mean + half
    if near < _FAR:
        return math.log((math.erfc(near / math.sqrt(2)) - math.erfc(far / math.sqrt(2))) / 2)
    rest = _mills(near) - _mills(far) * math.exp(-2 * mean * half)
    return math.log(rest) - near * near / 2 - _LOG_ROOT_TAU


def _mills(x: float) -> float:
    """The tail of a unit Gaussian over its density, by Laplace's continued fraction."""
    return 1 / (x + 1 / (x + 2 / (x + 3 / (x + 4 / (x + 5 / (x + 6 / x))))))


def _evenly(log_f: Callable[[float], float], count: int) -> float:
    """The midpoint rule, whose error falls faster than any power on a smooth periodic function."""
    logs = [log_f(math.pi * ((k + 0.5) / count - 0.5)) for k in range(count)]
    top = max(logs)
    return top + math.log(sum(math.exp(x - top) for x in logs) * math.pi / count)


def _about_peak(
    log_f: Callable[[float], float], across: float, radius: float, kinks: list[float], share: float
) -> tuple[float, float]:
    """Halve Gauss's rule until it settles to this share. Also the share that is left in doubt."""

    def angle_of(place: float) -> float:
        return math.asin(max(min(place / radius, 1.0), -1.0))

    peak = _peak(log_f, angle_of(across))
    top, cuts = log_f(peak), [peak]
    for side in (-1, 1):
        reach = angle_of(radius * math.sin(peak) + side * math.sqrt(2 * _DROP)) - peak
        while log_f(peak + reach / 2) < top - _DROP:
            reach /= 2
        cuts += [peak + reach, peak + reach / 4]
    cuts += [x for x in kinks if min(cuts) < x < max(cuts)]

    def gauss(lo: float, hi: float) -> float:
        middle, half = (lo + hi) / 2, (hi - lo) / 2
        return half * sum(w * math.exp(log_f(middle + half * x) - top) for x, w in _gauss_rule())

    pieces = [(lo, hi, gauss(lo, hi)) for lo, hi in pairwise(sorted(cuts))]
    enough, total, doubt = share * sum(x[2] for x in pieces), 0.0, 0.0
    for lo, hi, whole in pieces:  # The list grows.
        middle = (lo + hi) / 2
        left, right = gauss(lo, middle), gauss(middle, hi)
        if abs(left + right - whole) > enough and len(pieces) < _MOST_PIECES:
            pieces += [(lo, middle, left), (middle, hi, right)]
        else:
            total, doubt = total + left + right, doubt + abs(left + right - whole)
    return top + math.log(total), doubt / total


def _peak(log_f: Callable[[float], float], hi: float) -> float:
    """By golden sections of the angles from 0 to `hi`, until they differ little in value."""
    golden, lo = (math.sqrt(5) - 1) / 2, 0.0
    left, right = hi - golden * hi, golden * hi
    at_lo, at_left, at_right, at_hi = map(log_f, (lo, left, right, hi))
    for _ in range(80):
        if max(at_left, at_right) - min(at_lo, at_hi) < 0.1:
            break
        if at_left < at_right:
            lo, at_lo, left, at_left = left, at_left, right, at_right
            at_right = log_f(right := lo + golden * (hi - lo))
        else:
            hi, at_hi, right, at_right = right, at_right, left, at_left
            at_left = log_f(left := hi - golden * (hi - lo))
    return left if at_left > at_right else right


@cache
def _gauss_rule() -> list[tuple[float, float]]:
    """The roots of Legendre's polynomial, by Newton's method, with their weights."""
    rule = []
    for k in range(_ORDER):
        x = math.cos(math.pi * (k + 0.75) / (_ORDER + 0.5))
        for _ in range(6):
            before, value = 1.0, x
            for n in range(2, _ORDER + 1):
                before, value = value, ((2 * n - 1) * x * value - (n - 1) * before) / n
            slope = _ORDER * (x * value - before) / (x * x - 1)
            x -= value / slope
        rule.append((x, 2 / ((1 - x * x) * slope * slope)))
    return rule


def _between_rectangles(
    across: float, along: float, wide: float, radius: float
) -> tuple[float, float]:
    """Where doubles cannot place a chord: rectangles within the disc, and a square around it."""

    def rectangle(width: float, length: float) -> float:
        return log_interval(across, width) + log_interval(along / wide, length / wide)

    hair = 1e-12
    places = [x for x in ((across * (1 + 1e3 * hair) + 9) / radius, 0.7) if x < 1 - 1e3 * hair]
    inner = radius * (1 - hair)
    lo = max(rectangle(inner * x, inner * math.sqrt((1 - x) * (1 + x))) for x in places)
    gap = max(math.hypot(across, along) * (1 - hair) - radius, 0.0) / wide
    hi = min(rectangle(radius * (1 + hair), radius * (1 + hair)), -gap * gap / 2)
    return lo * (1 + hair) - 1e-8, min(hi * (1 - hair) + 1e-8, 0.0)
