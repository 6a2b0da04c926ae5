"""The integral of the force's size over one step.

A sweep's symbols are those of the start, then tau, which runs from -1 to 1 during the step, and
then the product of tau with each of the start's.
"""

from dataclasses import dataclass

from flint import arb, arb_mat

from ..core.affine import Affine, ball, dot, resized, unit_box
from ..core.balls import UNIT, ZERO, length_above
from .zonotope import radii


def mean(x: Affine) -> Affine:
    """The mean of a sweep's form over its step, in which all that is odd in time cancels."""
    slopes = x.slopes.entries()
    symbols = len(slopes) // 2
    # A slope may vary in time within its ball, so only its midpoint cancels.
    uncancelled = sum((s.rad() for s in slopes[symbols:]), ZERO) * UNIT
    return Affine(x.centre + uncancelled, arb_mat([slopes[:symbols]]))


@dataclass(frozen=True)
class _Force:
    """F = centre + by_symbol z + tau (by_tau + by_product z), where z is the start's symbols.

    Only the centre may vary in time, within its radii. The others are exact.
    """

    centre: arb_mat
    by_symbol: arb_mat
    by_tau: arb_mat
    by_product: arb_mat

    @staticmethod
    def of(forms: list[Affine]) -> "_Force":
        slopes = arb_mat([x.slopes.entries() for x in forms])
        centre = arb_mat([[x.centre] for x in forms]) + radii(slopes) * unit_box(slopes.ncols())
        rows, tau = slopes.mid().tolist(), slopes.ncols() // 2
        parts = slice(tau), slice(tau, tau + 1), slice(tau + 1, None)
        return _Force(centre, *(arb_mat([row[part] for row in rows]) for part in parts))


def fuel(force: list[Affine], impulse: list[Affine], h: arb, panels: int) -> tuple[Affine, Affine]:
    """Rule `fuel`. What the whole step uses, and what it has used at any instant of it.

    Along a fixed direction u, the force's integral is the `impulse`. That is known far better than
    the force itself, since the loop undoes an error of its gain.
    """
    u, beyond_u = _over_panels(_Force.of(force), panels)
    used = dot(impulse, u.entries()) + resized(beyond_u * (h / panels), impulse[0].slopes.ncols())
    return used, _so_far(force[0].hypot(force[1]), used, h)


def fuel_at_rate(rate: Affine, h: arb) -> tuple[Affine, Affine]:
    """The same from its rate alone, in any dimension and whatever else moves the chaser."""
    used = mean(rate) * h
    return used, _so_far(rate, used, h)


def _over_panels(force: _Force, panels: int) -> tuple[arb_mat, Affine]:
    """The mean heading u, and the sum over the panels of the mean of (u_i - u) F + epsilon_i."""
    middles = [arb(2 * i + 1) / panels - 1 for i in range(panels)]  # Of tau, in each panel.
    headings, centre = [], ZERO
    for tau in middles:
        heading, epsilon = _on_panel(force, tau, panels)
        headings.append(heading)
        centre += epsilon
    u = (sum(headings[1:], headings[0]) / panels).mid()

    # F is linear in tau, so its mean over a panel is its value at the middle. The exact parts of F
    # are taken out of the sum, where they cancel. Its centre may differ between panels, and is not.
    turn_sum, turn_moment = arb_mat(1, 2), arb_mat(1, 2)
    for tau, heading in zip(middles, headings, strict=True):
        turn = heading - u
        centre += (turn * force.centre)[0, 0]
        turn_sum, turn_moment = turn_sum + turn, turn_moment + turn * tau
    centre += (turn_moment * force.by_tau)[0, 0]
    return u, Affine(centre, turn_sum * force.by_symbol + turn_moment * force.by_product)


def _on_panel(force: _Force, middle: arb, panels: int) -> tuple[arb_mat, arb]:
    """A unit vector u_i near the force's heading, and the range of epsilon_i = |F| - u_i F."""
    fx, fy = (force.centre + force.by_tau * middle).mid().entries()
    sin, cos = arb.atan2(fy, fx).mid().sin_cos()
    rotation = arb_mat(2, 2, [cos, sin, -sin, cos])
    tau, z = middle + UNIT / panels, unit_box(force.by_symbol.ncols())
    along, across = (
        rotation * force.centre
        + rotation * force.by_tau * tau
        + rotation * (force.by_symbol + force.by_product * tau) * z
    ).entries()
    # The length exceeds the component along the heading by less as that grows.
    least = along.lower()
    greatest_excess = (length_above([least, across]) - least).upper()
    return arb_mat(1, 2, [cos, sin]), greatest_excess / 2 * (1 + UNIT)  # From 0 to that.


def _so_far(rate: Affine, used: Affine, h: arb) -> Affine:
    """If the `rate` is within r of a constant, the fuel is within r h / 2 of a line to `used`."""
    size = rate.slopes.ncols()
    symbols = size // 2
    steady_rate = Affine(rate.centre.mid(), mean(rate).slopes.mid())
    ripple = ball(rate - resized(steady_rate, size))  # At most r in size.
    elapsed = Affine.input(arb(0.5), arb(0.5), symbols, size)  # (1 + tau) / 2.
    line = resized(resized(used, symbols), size) * elapsed
    return line + ripple * (h / 2) * UNIT
