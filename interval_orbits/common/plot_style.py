"""Colours and wording that all pictures share."""

from typing import Any

# From the palette of Okabe and Ito, which stays distinct in colour blindness.
BLACK, BLUE, SKY, VERMILION, YELLOW = "#000000", "#0072B2", "#56B4E9", "#D55E00", "#F0E442"
GREEN, PURPLE, GREY = "#009E73", "#CC79A7", "#999999"

WITNESS: dict[str, Any] = {
    "linestyle": "none",
    "marker": "*",
    "markersize": 12,
    "markerfacecolor": YELLOW,
    "markeredgecolor": BLACK,
    "markeredgewidth": 0.8,
    "clip_on": False,
    "zorder": 6,
}
LEGEND: dict[str, Any] = {"loc": "upper left", "frameon": False, "ncols": 2, "fontsize": 8.5}


def length_text(km: float) -> str:
    if 0 < km < 1e-3:
        return f"{km * 1e6:.12g} mm"
    return f"{km * 1000:.12g} m" if 0 < km < 1 else f"{km:.12g} km"


def legend_below(axes: Any, entries: list[Any], inches: float = 0.48, columns: int = 1) -> None:
    """A legend this far under a panel. Its words are never read as mathematics."""
    drop = inches * axes.get_figure().dpi / axes.bbox.height
    style = LEGEND | {"ncols": columns, "bbox_to_anchor": (-0.03, -drop), "columnspacing": 1.4}
    for text in axes.legend(handles=entries, **style).get_texts():
        text.set_parse_math(False)


def titled_figure(title: str, verdict: str, height: float) -> Any:
    """A figure 11 inches wide, headed by a user's title and the verdict."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, height), dpi=130)
    for text, inches, style in (
        (plain(title, 120), 0.27, {"size": 12}),
        (verdict, 0.53, {"size": 11, "weight": "bold"}),
    ):
        line = figure.text(0.5, 1 - inches / height, text, ha="center", parse_math=False, **style)
        shrink_to_fit(line, 0.94)
    return figure


def plain(text: str, most: int) -> str:
    """A user's text on one short line. Draw it with `parse_math=False`."""
    line = "".join(c if c.isprintable() else "?" for c in " ".join(text.split())[: most + 1])
    return line if len(line) <= most else line[: most - 1] + "…"


def shrink_to_fit(label: Any, share: float) -> None:
    """Make a line of text no wider than this share of its figure."""
    from matplotlib.textpath import text_to_path

    font = label.get_fontproperties()
    width, _, _ = text_to_path.get_text_width_height_descent(label.get_text(), font, ismath=False)
    room = share * label.get_figure().get_figwidth() * 72
    if width > room:
        label.set_fontsize(label.get_fontsize() * room / width)
