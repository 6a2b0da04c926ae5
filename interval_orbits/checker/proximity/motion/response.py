"""Rule `errors`. How far inputs that vary freely in time can move a linear system from rest."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

from flint import arb, arb_mat, fmpq

from ...core.balls import UNIT, ZERO, length_above
from ...core.strict_json import require
from .exponential import Exponential

# These choices affect only how tight the bound is, and how long it takes.
FIRST_PANEL = fmpq(1, 2**20)  # As a share of the horizon.
LOSS = 0.005  # The share of a panel's integral that its error may be, unless it is the narrowest.
MOST_PANELS = 100_000


@dataclass(frozen=True)
class _Panel:
    """For each output, the integral `before` it, and a line that is above the integrand on it."""

    start: fmpq
    width: fmpq
    before: list[arb]
    left: list[arb]
    right: list[arb]

    def until(self, time: fmpq) -> list[arb]:
        part = time - self.start
        to_right = arb(part * part / self.width / 2)
        to_left = arb(part) - to_right
        rows = zip(self.before, self.left, self.right, strict=True)
        return [
            (before + left * to_left + right * to_right).upper() for before, left, right in rows
        ]


class Response:
    """The outputs C d, where d' = A d + B u and d starts at 0.

    The last `in_ball` entries of u are a vector of length at most 1, and each other one is at most
    1 in size. By the time T an output is at most the integral to T of the norm of its row of
    C exp(A s) B, in the norm that is dual to those bounds.
    """

    def __init__(
        self,
        matrices: tuple[arb_mat, arb_mat, arb_mat],
        in_ball: int,
        exponential: Callable[[fmpq], Exponential],
        horizon: fmpq,
    ) -> None:
        a, b, self._outputs = matrices
        self._a_squared, self._in_ball, self._exponential = a * a, in_ball, exponential
        self._unit = horizon * FIRST_PANEL  # Panels are a power of two of these wide.
        self._kernels = {0: b}  # exp(A s) B, by s in those units.
        self._panels: list[_Panel] = []
        self._reached, self._width = 0, 1
        self._totals, self._norms = (
            [ZERO] * self._outputs.nrows(),
            self._row_norms(self._outputs * b),
        )

    def until(self, time: fmpq) -> list[arb]:
        """For each output, a ball about 0 that holds it from 0 to this positive time."""
        while self._reached * self._unit < time:
            self._add_panel()
        panel = self._panels[bisect_left(self._panels, time, key=lambda x: x.start) - 1]
        return [bound * UNIT for bound in panel.until(time)]

    def _kernel(self, units: int) -> arb_mat:
        """By the binary digits of the time, so that rounding errors meet only a few products."""
        if units not in self._kernels:
            last_digit = units & -units
            flow = self._exponential(last_digit * self._unit).flow
            self._kernels[units] = flow * self._kernel(units - last_digit)
        return self._kernels[units]

    def _row_norms(self, matrix: arb_mat) -> list[arb]:
        cut = matrix.ncols() - self._in_ball
        return [sum(map(abs, row[:cut]), length_above(row[cut:])) for row in matrix.tolist()]

    def _add_panel(self) -> None:
        """The kernel is within its `off_chord` of its chord, as in rule `flow`. Along the chord a
        norm is convex, and so below the line between its ends."""
        require(len(self._panels) < MOST_PANELS, "the errors act for too long to be bounded")
        first = self._reached
        bend = self._a_squared * self._kernel(first)
        width = 2 * self._width if first % (2 * self._width) == 0 else self._width
        while True:
            chord_factor = self._exponential(width * self._unit).chord_factor
            off_chord = self._row_norms(self._outputs * (chord_factor * bend))
            norms = self._row_norms(self._outputs * self._kernel(first + width))
            if width == 1 or self._is_close(off_chord, norms, first + width):
                break
            width //= 2
        left, right = (
            [x + e for x, e in zip(xs, off_chord, strict=True)] for xs in (self._norms, norms)
        )
        panel = _Panel(first * self._unit, width * self._unit, self._totals, left, right)
        self._totals = panel.until(panel.start + panel.width)
        require(all(x.is_finite() for x in self._totals), "the effect of the errors is unbounded")
        self._panels.append(panel)
        self._reached, self._width, self._norms = first + width, width, norms

    def _is_close(self, off_chord: list[arb], norms: list[arb], units: int) -> bool:
        """True if the error is small beside the integrand, here or on average so far."""
        rows = zip(off_chord, self._norms, norms, self._totals, strict=True)
        time = arb(units * self._unit)
        return all(
            error <= LOSS * (left + right + total / time) for error, left, right, total in rows
        )
