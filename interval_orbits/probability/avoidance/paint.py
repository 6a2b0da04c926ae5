"""The picture of an avoidance burn: the encounter plane, and the trade between lead and burn."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from interval_orbits.base.errors import InputError
from interval_orbits.common.plot_style import BLUE, PURPLE, WITNESS, titled_figure
from interval_orbits.encounter import paint as flights
from interval_orbits.probability.avoidance.approach import is_slow_goal
from interval_orbits.probability.avoidance.result import Avoidance
from interval_orbits.probability.avoidance.trade import Trade
from interval_orbits.probability.paint import plane_figure, verdict_words

_TRADE_HEIGHT = 3.0  # In inches.


def paint(avoidance: Avoidance) -> Figure:
    """A slow encounter has no plane, so it gets the trade alone, or else its flights."""
    if avoidance.certificate is None:
        raise InputError("there is no picture without a burn that was proved")
    goal, trade = avoidance.problem, avoidance._trade
    words = verdict_words(goal, avoidance.verdict)
    if avoidance.time_s is None or avoidance.delta_v_km_s is None:
        words, trade = f"{words}, with no burn", None
    else:
        size = 1000 * avoidance.delta_v_km_s[1]
        words += f", after {size:+g} m/s along the track {-avoidance.time_s:,g} s before TCA"
    if trade is None or len(trade.leads) == 1 or not trade.along.any():
        slow = is_slow_goal(goal)
        return flights.paint(avoidance.certificate) if slow else plane_figure(goal, words)
    if is_slow_goal(goal):
        figure = titled_figure(goal.title, words, _TRADE_HEIGHT + 0.8)
    else:
        figure = plane_figure(goal, words, _TRADE_HEIGHT)
    _draw_trade(figure, trade, -(avoidance.time_s or 0.0), abs(size))
    return figure


def _draw_trade(figure: Figure, trade: Trade, lead: float, size: float) -> None:
    height = figure.get_figheight()
    axes = figure.add_axes((0.9 / 11, 0.55 / height, 9.8 / 11, 2.05 / height))
    unit, seconds = ("h", 3600) if trade.leads[-1] > 4 * 3600 else ("min", 60)
    for sizes, style, colour, label in (
        (trade.along, "-", BLUE, "Speeding up"),
        (trade.against, "--", PURPLE, "Slowing down"),
    ):
        shown = np.where(np.isfinite(sizes) & (sizes > 0), 1000 * sizes, np.nan)
        axes.plot(trade.leads / seconds, shown, style, color=colour, label=label)
    axes.plot(lead / seconds, size, label="The burn that was proved", **WITNESS)
    axes.set(yscale="log", xlim=trade.leads[[0, -1]] / seconds)
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom / 1.1, min(1.3 * top, 300 * size))
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if top > 3 * bottom else "all"))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.set(xlabel=f"Lead before TCA, {unit}", ylabel="Burn, m/s")
    axes.set_title("The least burn at each lead (estimated, not proved)", loc="left")
    axes.grid(linewidth=0.3)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=3, frameon=False)
