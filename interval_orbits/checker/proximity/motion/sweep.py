"""The end and the sweep of rule `flow`, for the motion s' = A s + w.

A sweep's symbols are those of the start, then tau, which runs from -1 to 1 during the step, and
then the product of tau with each of the start's.
"""

from dataclasses import dataclass
from functools import cache

from flint import arb, arb_mat

from ...core.affine import Affine, Number, unit_box
from ...core.balls import UNIT, ZERO
from ..zonotope import Zonotope, radii
from .exponential import Exponential, narrower


@dataclass(frozen=True)
class Forcing:
    """w = centre + slopes * (the start's symbols) + c tau, for some constant c within `odd`.

    Only the centre may vary in time, within its radius omega.
    """

    centre: arb_mat
    slopes: arb_mat | None = None
    odd: arb_mat | None = None


def forcing_of(constant: arb_mat, into: arb_mat, push: list[Number]) -> Forcing:
    """A constant w, and an acceleration on a sweep, which the matrix `into` takes into w."""
    symbols = push[0].slopes.ncols() // 2
    all_slopes = arb_mat([x.slopes.entries() for x in push])
    # A slope may vary in time within its ball, so only its midpoint is steady, or odd in time.
    centre = arb_mat([[x.centre] for x in push]) + radii(all_slopes) * unit_box(2 * symbols + 1)
    exact_slopes = all_slopes.mid()
    steady = into * arb_mat([row[:symbols] for row in exact_slopes.tolist()])
    odd = into * (exact_slopes * _time_symbols(symbols))
    return Forcing(constant + into * centre, steady, odd)


@cache
def _time_symbols(symbols: int) -> arb_mat:
    """The range of each of a sweep's symbols that has the factor tau, and 0 for the others."""
    return arb_mat(2 * symbols + 1, 1, [ZERO] * symbols + [UNIT] * (symbols + 1))


def sweep(
    a: arb_mat, exp: Exponential, start: Zonotope, w: Forcing, outputs: arb_mat | None = None
) -> tuple[list[Affine], Zonotope]:
    """Every state during the step, or else the `outputs` times it; and every state at its end."""
    # The start is the exact form s0 within epsilon, and w is the exact form w0 within omega.
    s0_centre, s0_slopes, epsilon = start.centre.mid(), start.generators, radii(start.centre)
    w0_centre = w.centre.mid()

    # The motion from s0 under w0 ends at s1 = Phi s0 + Gamma w0. Its first rate is A s0 + w0.
    s1_centre = exp.flow * s0_centre + exp.integral * w0_centre
    s1_slopes = exp.flow * s0_slopes
    rate_centre = a * s0_centre + w0_centre
    rate_slopes = a * s0_slopes
    if w.slopes is not None:
        s1_slopes = s1_slopes + exp.integral * w.slopes
        rate_slopes = rate_slopes + w.slopes

    drift_at_end, drift_during = _drift(a, exp, w)
    end = Zonotope.enclosing(s1_centre + exp.flow * epsilon + drift_at_end, s1_slopes)

    middle, half_way = (s0_centre + s1_centre) / 2, (s1_centre - s0_centre) / 2
    if outputs is None:
        second_derivative = a * rate_centre + (a * rate_slopes) * unit_box(s0_slopes.ncols())
        centres = middle + exp.chord_factor * second_derivative + exp.size * epsilon + drift_during
        return _line(centres, half_way, s0_slopes, s1_slopes), end
    by_symbol = _off_chord(a, exp, outputs, rate_slopes) * unit_box(s0_slopes.ncols())
    centres = outputs * (middle + exp.size * epsilon + drift_during)
    centres += _off_chord(a, exp, outputs, rate_centre) + by_symbol
    return _line(centres, outputs * half_way, outputs * s0_slopes, outputs * s1_slopes), end


def _off_chord(a: arb_mat, exp: Exponential, outputs: arb_mat, rates: arb_mat) -> arb_mat:
    """How far each output leaves its chord, in the motion that has each column for a first rate.

    Of three bounds, the second suits a motion that dies down quickly, and the third one that bends
    one way, or the slow one of a stiff loop, in whose force the terms all but cancel.
    """
    bends = a * rates
    by_bend = outputs * (exp.chord_factor * bends)
    by_whole_way = outputs * (exp.total * rates)
    # The Green's function is negative, and its integral is from 0 to h^2 / 8 in size.
    by_sign = outputs * (bends + exp.total * (a * bends)) * (arb(-exp.h * exp.h / 16) * (1 + UNIT))
    return narrower(by_bend, by_whole_way, by_sign)


def chord(start: Zonotope, end: Zonotope) -> list[Affine]:
    """The straight way between two sets in the same symbols, without their radii."""
    s0, s1 = start.centre.mid(), end.centre.mid()
    return _line((s0 + s1) / 2, (s1 - s0) / 2, start.generators, end.generators)


def _line(
    centres: arb_mat, half_way: arb_mat, s0_slopes: arb_mat, s1_slopes: arb_mat
) -> list[Affine]:
    """The forms of (s0 + s1) / 2 + tau (s1 - s0) / 2."""
    by_symbol = ((s0_slopes + s1_slopes) / 2).tolist()
    by_tau = half_way.tolist()
    by_product = ((s1_slopes - s0_slopes) / 2).tolist()
    rows = zip(centres.entries(), by_symbol, by_tau, by_product, strict=True)
    return [Affine(x, arb_mat([own + tau + both])) for x, own, tau, both in rows]


def _drift(a: arb_mat, exp: Exponential, w: Forcing) -> tuple[arb_mat, arb_mat]:
    """How far w - w0 moves the state: by the end of the step, and at any instant of it."""
    by_omega = exp.total * radii(w.centre)
    if w.odd is None:
        return by_omega, by_omega
    # Rule `remainder` integrates c tau by parts. The integral of tau is 0 at both ends and at
    # most h / 4 in size, and its size has the integral h^2 / 6.
    h, c = exp.h, w.odd
    by_parts_at_end = exp.size * (a * c) * arb(h * h / 6)
    by_parts_during = by_parts_at_end + c * arb(h / 4)
    direct = exp.total * c  # Since |tau| <= 1. For a stiff loop this is the smaller bound.
    return (
        by_omega + narrower(direct, by_parts_at_end),
        by_omega + narrower(direct, by_parts_during),
    )
