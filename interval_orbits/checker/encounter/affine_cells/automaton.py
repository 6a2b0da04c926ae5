"""The automaton of one satellite whose cells are affine, and its reach set in affine forms.

In each cell the pace, which is the time for a radian, is affine in the angle. Its coefficients
follow the inputs, so the reach set tells which execution is where. The symbols are those of
docs/rules-affine-cells.md.
"""

from itertools import accumulate, pairwise

from flint import arb

from ...core.affine import Number, ball, middle
from ...core.balls import UNIT, ZERO, length_above
from ...core.strict_json import require
from ..flow_by_angle import Conic
from .curved_forms import square

MOST_CELLS = 1 << 16


class AffineCells:
    """Equal cells, with the three chords in each that give the pace near one eccentricity."""

    def __init__(self, count: int, cx: float, cy: float) -> None:
        self.count, self.width = count, 2 * arb.pi() / count
        self.cx, self.cy = arb(cx), arb(cy)
        self.e = length_above([self.cx, self.cy])
        at_edges = []  # 1/w^2, and its derivatives by ex and ey.
        for j in range(count + 1):
            sin, cos = (self.width * j).sin_cos()
            inverse = 1 / (1 + self.cx * cos + self.cy * sin)
            pace = inverse * inverse
            change = -2 * pace * inverse
            at_edges.append((pace, change * cos, change * sin))
        self._heights = list(zip(*at_edges, strict=True))
        # Twice the area under each line of chords, from 0 to each edge, with a cell as the unit.
        self._areas = [[ZERO, *accumulate(a + b for a, b in pairwise(x))] for x in self._heights]

    def at(self, near: arb) -> tuple[arb, list[arb], list[arb]]:
        """An angle that is `near` but for rounding, the chords there, and their integrals to it."""
        require(abs(near) < 1e30, "an angle is not proved to be finite")
        cells = (near / self.width).mid().fmpq()
        laps, cell = divmod(int(cells.floor()), self.count)
        share, chords, integrals = arb(cells - cells.floor()), [], []
        for heights, areas in zip(self._heights, self._areas, strict=True):
            chord = heights[cell] + (heights[cell + 1] - heights[cell]) * share
            area = laps * areas[-1] + areas[cell] + (heights[cell] + chord) * share
            chords.append(chord)
            integrals.append(area * self.width / 2)
        return self.width * cells, chords, integrals

    def w_at(self, angle: arb) -> tuple[arb, arb]:
        """w of the central eccentricity, and its derivative."""
        sin, cos = angle.sin_cos()
        return 1 + self.cx * cos + self.cy * sin, self.cy * cos - self.cx * sin

    def w_within(self, angle: arb, reach: arb) -> tuple[arb, arb]:
        """Bounds on w of the central eccentricity, at most `reach` from an angle."""
        w, turning = self.w_at(angle)
        change = (abs(turning) + self.e * reach / 2) * reach
        return (w - change).max(1 - self.e).lower(), (w + change).min(1 + self.e).upper()


class AffineAutomaton:
    """Rule `pace`. The angle's rate is sigma (1 + noise) / L, and every execution's is such."""

    def __init__(self, cells: AffineCells, conic: Conic) -> None:
        self._cells, self._scale = cells, conic.rate_scale()
        self._dx, self._dy = conic.ex - cells.cx, conic.ey - cells.cy
        e, width = cells.e, cells.width
        r = self._r = (length_above([ball(self._dx), ball(self._dy)]) / (1 - e)).upper()
        # Bounds on |w'/w| and |w''/w|, and then on the pace's derivatives (lemma `pace-slopes`).
        slope, bend = e / (1 - e * e).sqrt(), e / (1 - e)
        self._slope_error = 2 * r * (3 * slope + 1)
        self._steepest = 2 * slope + self._slope_error
        bend_error = 2 * r * (12 * slope**2 + 3 * bend + 6 * slope + 1)
        self._curvature = 6 * slope**2 + 2 * bend + bend_error
        off_chord = self._curvature * width**2 / 8 * (2 * slope * width).exp()
        self.noise = ((off_chord + 3 * r * r / (1 - r) ** 4) * (1 + r) ** 2).upper()
        near = e < 1 and r < 1 and self.noise < 1
        require(near, "affine cells are not proved to keep the angle rising")

    def _tangent(self, near: arb) -> tuple[arb, Number, Number]:
        """An angle that is `near` but for rounding, with L and the clock Lambda there."""
        angle, *both = self._cells.at(near)
        pace, clock = (self._dx * by_x + self._dy * by_y + own for own, by_x, by_y in both)
        return angle, pace, clock

    def _off_tangent(self, angle: arb, step: Number, reach: arb) -> Number:
        """The clock less its tangent at an angle, a step of at most `reach` from there."""
        width = self._cells.width
        least, _ = self._cells.w_within(angle, reach + width)
        scale = reach * reach / 2 / (least * least)
        off_parabola = self._curvature * (reach / 3 + width) + self._slope_error
        if not off_parabola < self._steepest / 2:  # Either bound is sound.
            return self._steepest * scale * UNIT
        w, turning = self._cells.w_at(angle)
        return square(step) * (-turning / w**3) + off_parabola * scale * UNIT

    def clock(self, angle: Number) -> Number:
        """Rule `clock`. Lambda, the integral of L from 0 to an angle."""
        base, pace, clock = self._tangent(middle(angle))
        step = angle - base
        return clock + pace * step + self._off_tangent(base, step, ball(step).abs_upper())

    def reach(self, start: Number, elapsed: Number, guess: float) -> Number:
        """Rule `clock`. Every angle that is reached `elapsed` after the clock read `start`."""
        run = self._scale * elapsed
        base, pace, clock = self._tangent(arb(guess))
        left = start + run - clock + ball(run).abs_upper() * self.noise * UNIT
        # The angle is within `reach` of the base, as L has a floor there. Every round is sound.
        size = ball(left).abs_upper() * (1 + self._r) ** 2 / (1 - self.noise)
        reach = (size * (1 + self._cells.e) ** 2).upper()
        for _ in range(3):
            reach = (size * self._cells.w_within(base, reach)[1] ** 2).upper()
        step: Number = reach * UNIT
        rate = 1 / pace
        for _ in range(2):
            step = (left - self._off_tangent(base, step, reach)) * rate
        return base + (step if ball(step).rad() < 2 * reach else reach * UNIT)
