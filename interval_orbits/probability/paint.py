"""The encounter plane: the ellipses, the hard-body disc and the miss, before and after burns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from interval_orbits.common.plot_style import (
    BLACK,
    BLUE,
    GREEN,
    SKY,
    VERMILION,
    length_text,
    titled_figure,
)
from interval_orbits.common.plot_views import CIRCLE
from interval_orbits.probability.avoidance.approach import Goal, Plane, gravity_of, sigma_of
from interval_orbits.probability.avoidance.blocked import disc_mass, too_close, too_probable
from interval_orbits.probability.avoidance.flight import last_legs, stated_state
from interval_orbits.probability.problem import Probability
from interval_orbits.probability.statement import from_statement

_SHARES = np.linspace(0, 1, 9)  # Of the range of a burn's size.
_HEIGHT = 5.8  # In inches.


@dataclass(frozen=True)
class _Scene:
    """In km, with object 2 at the origin and the wider axis of the covariance first."""

    covariance: np.ndarray
    radius: float
    before: np.ndarray
    after: np.ndarray  # A row for each size of the burns, or no row.
    border: np.ndarray  # Of the misses that break the goal. It may have no row.


def paint(certificate: dict[str, Any]) -> Figure:
    problem = from_statement(certificate["problem"])
    return plane_figure(problem, verdict_words(problem, certificate["verdict"]))


def verdict_words(goal: Goal, verdict: str) -> str:
    if not isinstance(goal, Probability):
        return f"SAFE: more than {length_text(float(goal.distance.lo))} apart at {_sigma(goal)}"
    relation = "is below" if verdict == "safe" else "can be at least"
    limit = float(goal.probability_below.lo)
    return f"{verdict.upper()}: the probability in the plane {relation} {limit:g}"


def _sigma(goal: Goal) -> str:
    return f"{sigma_of(goal):g} sigma"


def plane_figure(goal: Goal, verdict: str, room_below: float = 0.0) -> Figure:
    """Two views of the plane. `room_below` is in inches, for a further panel."""
    scene, height = _scene(goal), _HEIGHT + room_below
    figure = titled_figure(goal.title, verdict, height)
    bottom = room_below + 1.3
    whole, close = (
        figure.add_axes((left / 11, bottom / height, width / 11, 3.5 / height))
        for left, width in ((0.9, 5.3), (7.2, 3.5))
    )
    misses = np.vstack([scene.before, scene.after])
    discs = np.vstack([misses - scene.radius, misses + scene.radius])
    reach = 3 * np.sqrt(np.abs(scene.covariance.diagonal()))
    everything = np.vstack([discs, reach, -reach, scene.border])
    lo, hi = everything.min(axis=0), everything.max(axis=0)
    half = np.maximum(0.56 * (hi - lo), 1e-6)
    half = np.maximum(half, half[::-1] * [5.3 / 3.5, 0])  # Never wider than true.
    stretch = half[0] / half[1] * 3.5 / 5.3
    _draw(whole, goal, scene, (lo + hi) / 2, half)
    words = f"stretched {float(f'{stretch:.2g}'):,g} times upwards"
    whole.set_title(f"The encounter plane, {words if stretch > 1.05 else 'to scale'}")

    # A disc alone would say nothing, so the view reaches the outer ellipse.
    ring = reach * CIRCLE
    near = np.vstack([discs, ring[np.linalg.norm(ring - scene.before, axis=1).argmin()]])
    lo, hi = near.min(axis=0), near.max(axis=0)
    half = np.full(2, max(0.6 * (hi - lo).max(), 2.5 * scene.radius, 1e-6))
    _draw(close, goal, scene, (lo + hi) / 2, half)
    close.set_title("Around object 1, to scale")
    corner = (0.3 / 11, (bottom - 0.5) / height)
    handles, labels = whole.get_legend_handles_labels()
    figure.legend(handles, labels, loc="upper left", bbox_to_anchor=corner, ncols=2, frameon=False)
    return figure


def _scene(goal: Goal) -> _Scene:
    plane, gravity = Plane.of(goal), gravity_of(goal)
    first, second = goal.satellites
    before, after = plane.misses(stated_state(first) - stated_state(second)), np.empty((0, 2))
    if first.burns or second.burns:
        own, other = (last_legs(gravity, x, _SHARES) for x in goal.satellites)
        after = plane.misses(own - other)
    radius = float((goal.radius if isinstance(goal, Probability) else goal.distance).hi)
    # Rays that are evenly spread once the ellipse is a circle follow its tips too.
    rays = CIRCLE * np.sqrt(np.abs(plane.covariance.diagonal()) + radius**2 / 9)
    if isinstance(goal, Probability):
        limit = max(float(goal.probability_below.lo), 1e-300)
        sizes = too_probable(np.zeros(2), rays, plane.covariance, radius, limit)[1]
    else:
        shapes = [radius**2 * np.eye(2), *(sigma_of(goal) ** 2 * x for x in plane.covariances)]
        sizes = too_close(np.zeros(2), rays, shapes)[1]
    border = rays[np.isfinite(sizes)] * sizes[np.isfinite(sizes), None]
    return _Scene(plane.covariance, radius, before, after, border)


def _draw(axes: Axes, goal: Goal, scene: _Scene, centre: np.ndarray, half: np.ndarray) -> None:
    units = ["km" if x > 5 else "m" for x in np.abs(centre) + half]
    scale = np.array([1 if unit == "km" else 1000 for unit in units])
    deviations = np.sqrt(np.abs(scene.covariance.diagonal()))
    sizes = " by ".join(map(_rounded, deviations))
    for k in (3, 2, 1):
        label = f"1, 2 and 3 sigma of both objects (1 is {sizes})" if k == 1 else None
        ring = (k * deviations * CIRCLE * scale).T
        axes.fill(*ring, facecolor=(SKY, 0.22), edgecolor=BLUE, linewidth=0.8, label=label)
    axes.plot(0, 0, "+", color=BLACK, markersize=9, label="Object 2")
    if len(scene.border):
        label = "Safe if the disc's centre is outside this line (estimated)"
        axes.plot(*(scene.border * scale).T, "--", color=BLACK, linewidth=0.9, label=label)

    def disc(miss: np.ndarray, colour: str, alpha: float) -> None:
        outline = ((miss + scene.radius * CIRCLE) * scale).T
        axes.fill(*outline, facecolor=(colour, alpha), edgecolor=(colour, 3 * alpha), zorder=3)

    burnt = len(scene.after) > 0
    disc(scene.before, VERMILION, 0.3)
    label = f"Object 1{' before the burn' * burnt}, in a disc of {_rounded(scene.radius)}: "
    label += _figures(goal, scene, scene.before[None])
    axes.plot(*scene.before * scale, "o", color=VERMILION, markersize=5, zorder=5, label=label)
    if burnt:
        middle = scene.after[len(scene.after) // 2]
        for miss, alpha in ((scene.after[0], 0.1), (scene.after[-1], 0.1), (middle, 0.25)):
            disc(miss, GREEN, alpha)
        label = f"After it, for each size: {_figures(goal, scene, scene.after)}"
        style: dict[str, Any] = {"markevery": [0, -1], "markersize": 4, "linewidth": 2.5}
        axes.plot(*(scene.after * scale).T, "o-", color=GREEN, zorder=5, label=label, **style)
        arrow = {"arrowstyle": "->", "color": BLACK, "shrinkA": 4, "shrinkB": 4}
        axes.annotate("", scene.after[0] * scale, scene.before * scale, arrowprops=arrow)
    (left, bottom), (right, top) = (centre - half) * scale, (centre + half) * scale
    axes.set(xlim=(left, right), ylim=(bottom, top))
    axes.set_xlabel(f"Along the ellipses, {units[0]}")
    axes.set_ylabel(f"Across them, {units[1]}")
    axes.ticklabel_format(useOffset=False)
    axes.locator_params(nbins=6)


def _figures(goal: Goal, scene: _Scene, misses: np.ndarray) -> str:
    distances = np.linalg.norm(misses, axis=1)
    words = f"miss {' to '.join(dict.fromkeys(map(_rounded, (distances.min(), distances.max()))))}"
    if not isinstance(goal, Probability):
        return words
    mass = disc_mass(misses, scene.covariance, scene.radius).max()
    if mass < 1e-20:  # The quadrature leaves out tails far smaller than this.
        return f"{words}, probability below 1e-20"
    return f"{words}, probability {'up to ' * (len(misses) > 1)}about {mass:.0e}"


def _rounded(km: float) -> str:
    return length_text(float(f"{km:.3g}"))
