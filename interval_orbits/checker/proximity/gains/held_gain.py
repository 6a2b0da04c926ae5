"""A gain that differs between the executions of a bundle, and the force that it gives.

Where the gain falls as the state grows, the force bends far less than either factor suggests. To
see that, the products of the first two symbols, which carry most of a set's width, are kept.
"""

from dataclasses import dataclass
from functools import cache

from flint import arb, arb_mat

from ...core.affine import Affine, Number, ball, unit_box
from ...core.balls import UNIT, ZERO

# The ranges of s0^2, s0 s1 and s1^2, where s0 and s1 are the first two symbols.
PRODUCTS = arb_mat([[(1 + UNIT) / 2], [UNIT], [(1 + UNIT) / 2]])


@cache
def _later_symbols(size: int) -> arb_mat:
    """Slopes times this enclose the terms of all symbols but the first two."""
    return arb_mat(size, 1, [ZERO if k < 2 else UNIT for k in range(size)])


@cache
def _first_two(size: int) -> arb_mat:
    """Slopes times this are those of the first two symbols."""
    return arb_mat([[int(k == 0), int(k == 1)] for k in range(size)])


def product_terms(x: Affine, y: Affine) -> list[arb]:
    """x y as a multiple of each of PRODUCTS, and then a rest."""
    size = x.slopes.ncols()
    (x0, x1), (y0, y1) = ((z.slopes * _first_two(size)).entries() for z in (x, y))
    x_rest, y_rest = (z.centre + (z.slopes * _later_symbols(size))[0, 0] for z in (x, y))
    rest = (x0 * UNIT + x1 * UNIT) * y_rest + x_rest * ball(y)
    return [x0 * y0, x0 * y1 + x1 * y0, x1 * y1, rest]


@dataclass(frozen=True)
class HeldRow:
    """The column of one force's four gains is centre + slopes * symbols + bends * PRODUCTS."""

    centre: arb_mat
    slopes: arb_mat
    bends: arb_mat

    @staticmethod
    def within(row: list[Number]) -> "HeldRow":
        """The range of each gain, with no tie to any symbol."""
        return HeldRow(arb_mat([[ball(x)] for x in row]), arb_mat(4, 1), arb_mat(4, 3))

    def forms(self) -> list[Affine]:
        centres = (self.centre + self.bends * PRODUCTS).entries()
        return [Affine(x, arb_mat([g])) for x, g in zip(centres, self.slopes.tolist(), strict=True)]


def forces(rows: list[HeldRow], state: list[Affine]) -> list[Affine]:
    """Rule `gain`. Each row times a sweep, whose symbols begin with those of the gain."""
    centre = arb_mat([[x.centre for x in state[:4]]])
    slopes = arb_mat([x.slopes.entries() for x in state[:4]])
    spread = (slopes * unit_box(slopes.ncols())).transpose()
    return [_force(row, centre, slopes, spread) for row in rows]


def _force(gain: HeldRow, centre: arb_mat, slopes: arb_mat, spread: arb_mat) -> Affine:
    """Multiply out the gain times the state centre + slopes * symbols, which is within `spread`
    of its centre. Each of the gain's three parts meets the centre and the slopes."""
    gain_symbols, size = gain.slopes.ncols(), slopes.ncols()
    tau = size // 2  # The place of the sweep's symbol for time.

    # The gain's slopes times the state's centre are slopes of the force.
    by_gain = (centre * gain.slopes).entries() + [ZERO] * (size - gain_symbols)

    # Times the state's slopes, they give products of symbols: mixed[k, j] is the factor of s_k s_j.
    mixed = (gain.slopes * _first_two(gain_symbols)).transpose() * slopes
    for k in range(min(gain_symbols, 2)):  # A sweep has a symbol for s_k tau.
        by_gain[tau + 1 + k], mixed[k, tau] = mixed[k, tau], ZERO
    kept_products = arb_mat([[mixed[0, 0], mixed[0, 1] + mixed[1, 0], mixed[1, 1]]])
    first_two_by_later = unit_box(2).transpose() * (mixed * _later_symbols(size))
    later_by_any = spread * (gain.slopes * _later_symbols(gain_symbols))
    other_products = first_two_by_later + later_by_any

    # The gain's bends meet the whole state, and join the kept products before those are bounded.
    bends = (centre + spread) * gain.bends + kept_products

    force_centre = centre * gain.centre + bends * PRODUCTS + other_products
    by_state = gain.centre.transpose() * slopes
    return Affine(force_centre[0, 0], by_state + arb_mat([by_gain]))
