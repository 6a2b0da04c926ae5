"""Rule `curved`: affine forms that keep the square of time, so that it can cancel.

The last two symbols of every form here are s, for the time, and 2 s^2 - 1.
"""

from ...core.affine import Affine, Number, ball, middle
from ...core.balls import UNIT


def square(x: Number) -> Number:
    """Write x as rate s + rest. Only the terms with the rest go into the centre."""
    if type(x) is not Affine:
        return x * x
    size = x.slopes.ncols()
    rate = x.slopes[0, size - 2].mid()
    rest, half = (ball(x).abs_upper() - abs(rate)).upper(), rate * rate / 2
    others = 2 * rate * rest * UNIT + rest * rest / 2 * (1 + UNIT)
    return Affine.input(half + others, half, size - 1, size)


def sin_cos(x: Number) -> tuple[Number, Number]:
    """By Taylor's theorem, with third derivatives of at most 1."""
    sin, cos = middle(x).sin_cos()
    step = x - middle(x)
    even, error = square(step) * -0.5 + 1, ball(step).abs_upper() ** 3 / 6 * UNIT
    return even * sin + step * cos + error, even * cos - step * sin + error


def inverse(x: Number) -> Number:
    """With m the middle and u = 1 - x/m, exactly 1/x = (1 + u + u^2)/m + u^3/x."""
    scale = 1 / middle(x)
    u = x * -scale + 1
    return (u + square(u) + 1) * scale + ball(u).abs_upper() ** 3 / ball(x) * UNIT
