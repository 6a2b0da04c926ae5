"""A satellite that follows samples."""

from bisect import bisect_right
from typing import Any

from interval_orbits.second_opinion.satellites.arithmetic import (
    Arithmetic,
    State,
    Vector,
    from_axes,
    moved,
    rtn_axes,
)


class Samples:
    """One segment of an ephemeris."""

    def __init__(self, m: Arithmetic, segment: Any) -> None:
        self._m, self._segment = m, segment
        self.first, self.last = m.number(segment.first), m.number(segment.last)
        self._times = [m.number(t) for t in segment.times]
        self._polynomials: dict[int, tuple[list[Any], list[list[Any]]]] = {}

    def state(self, t: Any, early: bool) -> State:
        """At a sample, `early` takes the velocity of the step that ends there."""
        times, points = self._times, self._segment.points
        k = bisect_right(times, t) - 1
        k -= times[k] == t and t > self.first and (early or t >= self.last)
        start = max(0, min(k + 1 - (points + 1) // 2, len(times) - points))
        if start not in self._polynomials:
            self._polynomials[start] = self._newton_form(range(start, start + points))
        nodes, by_axis = self._polynomials[start]
        gaps, position, velocity = [t - x for x in reversed(nodes)], [], []
        for coefficients in by_axis:
            value = slope = 0
            for gap, c in zip(gaps, reversed(coefficients), strict=True):
                value, slope = value * gap + c, slope * gap + value
            position.append(value)
            velocity.append(slope)
        return position, velocity

    def _newton_form(self, stencil: range) -> tuple[list[Any], list[list[Any]]]:
        number, segment = self._m.number, self._segment
        index = [k for k in stencil for _ in range(1 + (segment.method == "hermite"))]
        nodes, by_axis = [self._times[k] for k in index], []
        for axis in range(3):
            c = [number(segment.positions[k][axis]) for k in index]
            for order in range(1, len(index)):
                for j in range(len(index) - 1, order - 1, -1):
                    if index[j] == index[j - order]:
                        c[j] = number(segment.velocities[index[j]][axis])
                    else:
                        c[j] = (c[j] - c[j - 1]) / (nodes[j] - nodes[j - order])
            by_axis.append(c)
        return nodes, by_axis


class Follower:
    """The interpolant plus a constant `error`, which is along R, T and N if `in_rtn`."""

    def __init__(self, segments: list[Samples], error: Vector, in_rtn: bool) -> None:
        self._segments, self._error, self._in_rtn = segments, error, in_rtn and any(error)

    def state(self, t: Any) -> State:
        return self._on(self._holding(t)[0], t, False)

    before = state

    def states(self, t: Any) -> list[State]:
        """Where segments overlap, or the axes jump at a sample, the satellite may be at each."""
        return [self._on(x, t, early) for x in self._holding(t) for early in (False, True)]

    def _holding(self, t: Any) -> list[Samples]:
        held = [x for x in self._segments if x.first <= t <= x.last]
        return held or [min(self._segments, key=lambda x: max(x.first - t, t - x.last))]

    def _on(self, samples: Samples, t: Any, early: bool) -> State:
        r, v = samples.state(t, early)
        error = from_axes(self._error, rtn_axes(r, v)) if self._in_rtn else self._error
        return moved(r, 1, error), v
