"""Framing a panel whose data are lengths in km, with ticks in a unit that suits their size."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter

_UNITS = (("km", 1.0), ("m", 1e3), ("mm", 1e6))
_TIME_UNITS = (("days", 86400), ("h", 3600), ("min", 60), ("s", 1))
_TURN = np.linspace(0, 2 * np.pi, 721)
CIRCLE = np.stack([np.cos(_TURN), np.sin(_TURN)], axis=1)


def label_length(axis: Axis, name: str, size: float = 0.0) -> None:
    """Name an axis whose limits are set, and choose its unit by them, or by a greater size."""
    size = max(size, np.abs(axis.get_view_interval()).max())
    unit, count = next((x for x in _UNITS if size * x[1] >= 2), _UNITS[-1])
    axis.set_major_formatter(FuncFormatter(lambda km, _: _tick(km * count, size * count)))
    axis.set_label_text(f"{name} ({unit})", parse_math=False)


def unit_for_times(span: float) -> tuple[str, int]:
    """The name and the seconds of a unit that suits an axis of so many seconds."""
    return next((unit for unit in _TIME_UNITS if span >= 3 * unit[1]), _TIME_UNITS[-1])


def _tick(x: float, size: float) -> str:
    return f"{x if abs(x) > 1e-13 * size else 0:.11g}".replace("-", "−")


def frame(axes: Axes, points: Any, names: tuple[str, str], *, to_scale: bool = True) -> str:
    """Fit the panel around points of shape (n, 2). Return words for its scale.

    If it need not be to scale, a flat set of points is stretched upwards to fill it.
    """
    lo, hi = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    half = np.maximum(0.56 * (hi - lo), 1e-9)
    wide = axes.bbox.width / axes.bbox.height
    half[0] = max(half[0], half[1] * wide)
    stretch = half[0] / half[1] / wide
    if to_scale or stretch < 3:
        half[1], stretch = half[0] / wide, 1
    (left, bottom), (right, top) = (lo + hi) / 2 - half, (lo + hi) / 2 + half
    axes.set(xlim=(left, right), ylim=(bottom, top))
    axes.locator_params(nbins=6)
    for axis, name in zip((axes.xaxis, axes.yaxis), names, strict=True):
        label_length(axis, name, max(-left, right, -bottom, top) * (stretch == 1))
    return f"stretched {float(f'{stretch:.2g}'):,g} times upwards" if stretch > 1 else "to scale"


def in_view(axes: Axes, points: Any) -> bool:
    """Whether any of these points, of shape (n, 2), lies within the panel's limits."""
    lo, hi = np.sort([axes.get_xlim(), axes.get_ylim()], axis=1).T
    return bool(((lo <= points) & (points <= hi)).all(axis=-1).any())
