"""Rule `length`. The length of a vector of affine forms, also where the vector may be near 0."""

from flint import arb, arb_mat

from ..core.affine import Affine, Number, ball, dot, middle
from ..core.balls import UNIT, ZERO, length_above, length_below


def length(vector: list[Number], judged: int | None = None) -> Number:
    """A form along the vector's middle, or else the range over its box if that is much less. In
    that choice only so many of the first symbols are `judged`."""
    box = [ball(x) for x in vector]
    if not all(x.is_finite() for x in box):
        return vector[0] * arb.nan()
    lo, hi = length_below(box), length_above(box)
    constant = vector[0] * 0 + from_to(lo, hi)
    centre = [middle(x) for x in vector]
    size = dot(centre, centre).sqrt()
    if not (size > 0 and any(type(x) is Affine for x in vector)):
        return constant
    form = _along(vector, [x / size for x in centre])
    whole = ball(form)
    if judged is not None:
        whole = ball(Affine(form.centre, arb_mat([form.slopes.entries()[:judged]])))
    return form if whole.upper() < hi + (hi - lo) / 20 else constant


def _along(vector: list[Number], unit: list[arb]) -> Number:
    """With a the component along a unit vector and p the length of the rest, the length is
    sqrt(a^2 + p^2). It is convex in a, so below its chord, and it is at least |a|."""
    a = dot(vector, unit)
    p = length_above([ball(x - a * u) for x, u in zip(vector, unit, strict=True)])
    ends = [ball(a).lower(), ball(a).upper()]
    tops = [length_above([end, p]) for end in ends]
    slope = ((tops[1] - tops[0]) / (ends[1] - ends[0])).mid() if ends[0] < ends[1] else arb(1)
    nearest_zero = ZERO.max(ends[0]).min(ends[1])
    highest = (tops[0] - slope * ends[0]).max(tops[1] - slope * ends[1])
    lowest = arb.pos_inf()
    for corner in (*ends, nearest_zero):
        lowest = lowest.min(abs(corner) - slope * corner)
    return a * slope + from_to(lowest, highest)


def from_to(lo: arb, hi: arb) -> arb:
    """A ball that holds every number between two others."""
    return (lo + hi) / 2 + (hi - lo) / 2 * UNIT
