"""Rule `clip`. A commanded force, cut off at a limit."""

from flint import arb

from ...core.affine import Affine, ball
from ..lengths import from_to


def clipped(command: Affine, limit: arb) -> Affine:
    """Where the command may pass the limit, only the range is kept, which never does."""
    whole = ball(command)
    if abs(whole) < limit:
        return command
    return command * 0 + from_to(_clip(whole.lower(), limit), _clip(whole.upper(), limit))


def beyond_line(command: Affine, limit: arb, slope: float) -> Affine:
    """The clipped command, less `slope` times the command.

    For any k, clip(u) - k u is piecewise linear in u, so it is extreme at an end or a corner.
    """
    lo, hi = ball(command).lower(), ball(command).upper()
    if -limit < lo and hi < limit:
        return command * (1 - arb(slope))
    k = ((_clip(hi, limit) - _clip(lo, limit)) / (hi - lo)).mid() if lo < hi else arb(0)
    least, most = arb.pos_inf(), arb.neg_inf()
    for u in (lo, hi, limit.max(lo).min(hi), (-limit).max(lo).min(hi)):
        gap = _clip(u, limit) - k * u
        least, most = least.min(gap), most.max(gap)
    return command * (k - slope) + from_to(least, most)


def _clip(u: arb, limit: arb) -> arb:
    return u.max(-limit).min(limit)
