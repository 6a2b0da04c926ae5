"""The panels that show sample executions in the plane of the transfer orbit."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from interval_orbits.base.quantities.earth import EARTH_RADIUS
from interval_orbits.common.plot_style import (
    BLACK,
    BLUE,
    GREEN,
    PURPLE,
    VERMILION,
    legend_below,
    plain,
)
from interval_orbits.common.plot_views import label_length
from interval_orbits.encounter.flight.arcs import Arc, about_the_earth, arcs, values_at
from interval_orbits.encounter.flight.legs import Flight, Leg, leg_at
from interval_orbits.encounter.flight.planned_burns import flights
from interval_orbits.encounter.plots.distance_panel import time_text
from interval_orbits.encounter.problem import Encounter

SAMPLES = 21
_BEFORE, _AFTER = (BLACK, BLUE), (GREEN, VERMILION)  # By satellite, before and after a burn.
_BURN: dict[str, Any] = {"marker": "^", "ls": "none", "color": PURPLE, "mec": BLACK, "mew": 0.5}
_PLACE: dict[str, Any] = {"marker": "o", "ls": "none", "mec": "white", "mew": 0.5, "zorder": 4}


def _samples(flight: Flight) -> list[dict[str, float]]:
    """The nominal execution, then a Latin hypercube that reaches the ends of every range."""
    if all(float(x.lo) == float(x.hi) for x in flight.inputs.values()):
        return [values_at(flight, {})]
    rng = np.random.default_rng(0)
    shares = {key: rng.permutation(np.linspace(0, 1, SAMPLES)).tolist() for key in flight.inputs}
    chosen = [{key: own[k] for key, own in shares.items()} for k in range(SAMPLES)]
    return [values_at(flight, one) for one in ({}, *chosen)]


class Plane:
    """Executions from one time to another, projected on the first nominal transfer orbit."""

    def __init__(self, problem: Encounter, first: float, last: float) -> None:
        self.problem, self.times, self.flights = problem, (first, last), flights(problem)
        # An execution that escapes has no arcs. An UNSAFE problem may have some.
        self.values = [[x for x in _samples(f) if arcs(f, x, first, last)] for f in self.flights]
        self.legs = [
            [flight.legs(x) for x in own]
            for flight, own in zip(self.flights, self.values, strict=True)
        ]
        self.active = 0 if self.flights[0].burns and not self.flights[1].burns else 1
        orbit = self.legs[self.active][0][:2][-1].orbit
        self.frame = np.array([orbit.f, orbit.g], dtype=float)

    def draw(self, panels: Sequence[Axes], time: float) -> None:
        """The whole flight, a close-up of the first burn, and one of the given time."""
        whole, early, late = panels
        entries = self._draw_whole(whole, time)
        if self.flights[self.active].burns:
            self._draw_burn(early)
        else:
            self._close_up(early, [self.times[0]] * len(self.legs[self.active]), "(b) Start")
        self._close_up(
            late, [time] * len(self.legs[self.active]), f"(c) Close-up at {time_text(time)}"
        )
        legend_below(whole, entries, 0.42, columns=6)

    def _draw_whole(self, axes: Axes, time: float) -> list[Any]:
        entries: list[Any] = []
        for index, satellite in enumerate(self.problem.satellites):
            name = plain(satellite.name, 12)
            self._draw_arcs(axes, index, *self.times, np.zeros(2))
            for arc in arcs(self.flights[index], self.values[index][0], *self.times).values():
                lap = self._curve(Arc(arc.orbit, 0, math.tau))
                axes.plot(*lap, color="0.6", linewidth=0.5, ls=":", zorder=1)
            place = self._place(self.legs[index][0], time)
            axes.plot(*place, color=self._colour(index, time), markersize=7, **_PLACE)
            entries.append(Line2D([], [], color=_BEFORE[index], label=name))
            if satellite.burns:
                entries.append(Line2D([], [], color=_AFTER[index], label=f"{name}, after a burn"))
            for leg in self.legs[index][0][1:]:
                axes.plot(*self._place([leg], leg.start), markersize=8, zorder=5, **_BURN)
        if any(flight.burns for flight in self.flights):
            entries.append(Line2D([], [], label="Burn", **_BURN))
        entries.append(Line2D([], [], color="0.4", label=f"At {time_text(time)}", **_PLACE))
        if about_the_earth(self.problem):
            axes.add_patch(Circle((0, 0), EARTH_RADIUS, color="#DCEBF5", linewidth=0, zorder=0))
            axes.text(0, 0, "Earth", ha="center", va="center", color="0.35", fontsize=8)
        tilt = self._tilt()
        title = "(a) Sampled orbits" + (f", tilt {tilt:.3g}°" if tilt > 1e-3 else "")
        axes.set_title(title, loc="left", fontsize=10)
        axes.set(xlabel="x (km)", ylabel="y (km)")
        axes.set_aspect("equal", adjustable="datalim")
        axes.locator_params(nbins=4)
        return entries

    def _draw_burn(self, axes: Axes) -> None:
        executions = self.legs[self.active]
        times = [legs[1].start for legs in executions]
        points, half = self._close_up(axes, times, "(b) Burn 1, with ΔV in this plane")
        axes.plot(*points.T, markersize=5, zorder=5, **_BURN)
        for point, (before, after, *_) in zip(points, executions, strict=False):
            old, new = (np.array(leg.orbit.state(after.orbit.angle)[1]) for leg in (before, after))
            if size := np.linalg.norm(new - old):
                tip = point + self.frame @ (new - old) / size * half / 3
                arrow = {"arrowstyle": "->", "color": PURPLE, "linewidth": 0.7, "shrinkA": 0}
                axes.annotate("", tuple(tip), tuple(point), arrowprops=arrow)

    def _close_up(self, axes: Axes, times: Sequence[float], title: str) -> tuple[Any, float]:
        """Frame the active satellite at one time for each execution, about the nominal one."""
        pairs = zip(self.legs[self.active], times, strict=True)
        points = np.array([self._place(legs, time) for legs, time in pairs])
        origin, points = points[0], points - points[0]
        spread = float(np.abs(points).max())
        other = float(np.abs(self._place(self.legs[1 - self.active][0], times[0]) - origin).max())
        # Take in the other satellite, unless that would hide the family.
        if spread < 1e-6 or (min(times) == max(times) and other < 20 * spread):
            spread = max(spread, other) if min(times) == max(times) else 0
        half = 1.4 * spread if spread > 1e-6 else 1.0
        orbit = leg_at(self.legs[self.active][0], times[0]).orbit
        margin = 3 * half / (orbit.mean_motion * orbit.a * (1 - orbit.e))  # To leave the frame.
        for index, executions in enumerate(self.legs):
            self._draw_arcs(axes, index, min(times) - margin, max(times) + margin, origin)
            if min(times) == max(times):
                places = np.array([self._place(legs, times[0]) for legs in executions]) - origin
                axes.plot(*places.T, color=self._colour(index, times[0]), markersize=5, **_PLACE)
        axes.set(xlim=(-half, half), ylim=(-half, half), aspect="equal")
        axes.locator_params(nbins=4)
        label_length(axes.xaxis, "x from nominal")
        label_length(axes.yaxis, "y from nominal")
        axes.set_title(title, loc="left", fontsize=10)
        return points, half

    def _draw_arcs(self, axes: Axes, index: int, first: float, last: float, origin: Any) -> None:
        width = 1.2 if len(self.values[index]) == 1 else 0.6
        for values in self.values[index]:
            for leg, arc in arcs(self.flights[index], values, first, last).items():
                colour = (_AFTER if leg else _BEFORE)[index]
                curve = self._curve(arc) - origin[:, None]
                axes.plot(*curve, color=colour, linewidth=width, zorder=3 if leg else 2)

    def _curve(self, arc: Arc) -> Any:
        angles = np.linspace(arc.first, min(arc.last, arc.first + math.tau), 240)
        return self.frame @ np.array(arc.orbit.position(angles))

    def _place(self, legs: Sequence[Leg], time: float) -> Any:
        leg = leg_at(legs, time)
        return self.frame @ np.array(leg.orbit.position(leg.angle_at(time)))

    def _colour(self, index: int, time: float) -> str:
        legs = self.legs[index][0]
        return (_BEFORE if leg_at(legs, time) is legs[0] else _AFTER)[index]

    def _tilt(self) -> float:
        """The greatest angle, in degrees, between a nominal orbit and the page."""
        normals = [np.cross(leg.orbit.f, leg.orbit.g) for own in self.legs for leg in own[0]]
        sine = max(float(np.linalg.norm(self.frame @ normal)) for normal in normals)
        return math.degrees(math.asin(min(sine, 1)))
