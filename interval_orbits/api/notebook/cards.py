"""The summaries of checks and intervals, which belong to no one kind."""

from typing import Any

from interval_orbits.checker.core.report import between
from interval_orbits.common.notebook_card import Card
from interval_orbits.common.verdict_card import verdict_card

_MOST_ROWS = 12


def check_card(report: Any) -> Card:
    if not report.valid:
        return Card("INVALID certificate", notes=[f"Reason: {report.reason}"], verdict="invalid")
    return verdict_card(report, "Valid certificate, ")


def interval_card(x: Any) -> Card:
    if not x.shape:
        return Card(repr(x), [] if x.is_empty else [f"width at most {_above(x.width)}"])
    import numpy as np

    places = [np.unravel_index(k, x.shape) for k in range(min(x.size, _MOST_ROWS))]
    rows = [(", ".join(map(str, k)), str(x[k])) for k in places]
    rest = [("...", f"{x.size - len(rows):,} more")] if x.size > len(rows) else []
    return Card(f"Intervals of shape {x.shape}", table=[("index", "interval"), *rows, *rest])


def _above(x: float) -> str:
    return between(float(x), float(x), "", 2).split()[-1]
