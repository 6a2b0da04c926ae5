"""The picture of a screening: each pass at its time and its least distance."""

from typing import Any

from matplotlib.figure import Figure

from interval_orbits.common.plot_style import BLUE, GREY, VERMILION, plain, shrink_to_fit
from interval_orbits.common.plot_views import unit_for_times

_LONG_SHARE = 0.01  # A stretch that lasts this share of the window is drawn as a line.
_NAMED = 5
_MOST_VECTORS = 3000


def paint(screening: Any) -> Figure:
    request, passes = screening.request, screening.passes
    unit, seconds = unit_for_times(request.end)
    reach = float(max(request.axes))
    figure = Figure(figsize=(8, 4.6), dpi=130, layout="constrained")
    axes = figure.subplots()
    crowded: dict[str, Any] = {"rasterized": len(passes) > _MOST_VECTORS, "clip_on": False}
    if long := [x for x in passes if x.leave_s - x.enter_s > _LONG_SHARE * request.end]:
        enter, leave = ([getattr(x, key) / seconds for x in long] for key in ("enter_s", "leave_s"))
        heights = [x.distance_hi_km for x in long]
        axes.hlines(
            heights, enter, leave, GREY, linewidth=0.6, label="The time spent close", **crowded
        )
    size = max(1.5, min(6.0, 90 / (len(passes) + 1) ** 0.5))
    for stale, marker, colour, label in (
        (False, "o", BLUE, "A pass"),
        (True, "x", VERMILION, "A pass with a stale element set"),
    ):
        if some := [x for x in passes if bool(x.stale) == stale]:
            points = [x.time_s / seconds for x in some], [x.distance_hi_km for x in some]
            axes.plot(*points, marker, color=colour, markersize=size, label=label, **crowded)
    if passes:
        _name_the_closest(axes, screening, seconds, reach)
        figure.legend(loc="outside lower center", ncols=3, frameon=False, markerscale=6 / size)
    axes.set_xlim(0, request.end / seconds)
    axes.set_ylim(0, reach * 1.03)
    axes.set_xlabel(f"Time from {request.date(0)[:19]} UTC, {unit}")
    axes.set_ylabel("Least distance, km")
    axes.spines[["top", "right"]].set_visible(False)
    title = plain(f"{screening.lines[0]}: {screening.subject}", 140)
    shrink_to_fit(axes.set_title(title, loc="left", parse_math=False), 0.88)
    return figure


def _name_the_closest(axes: Any, screening: Any, seconds: float, reach: float) -> None:
    """Each pair once, and only as many as have room."""
    places: list[tuple[float, float]] = []
    closest: dict[tuple, Any] = {}
    for each in sorted(screening.passes, key=lambda x: x.distance_hi_km):
        closest.setdefault((each.object_1, each.object_2), each)
    for each in [*closest.values()][:_NAMED]:
        x, y = each.time_s / screening.request.end, each.distance_hi_km / reach
        if any(abs(x - a) < 0.3 and abs(y - b) < 0.06 for a, b in places):
            continue
        places.append((x, y))
        other = plain(each.object_2, 18)
        both = screening.plan.primary is None
        axes.annotate(
            f"{plain(each.object_1, 18)} and {other}" if both else other,
            (each.time_s / seconds, each.distance_hi_km),
            xytext=(-6 if x > 0.8 else 6, 4),
            textcoords="offset points",
            ha="right" if x > 0.8 else "left",
            fontsize=8,
            parse_math=False,
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.5},
            zorder=0.5,  # Under the marks, so that a label hides no pass.
        )
