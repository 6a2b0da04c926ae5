"""The brief report of an abort map."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from interval_orbits.checker.core.report import quoted
from interval_orbits.common.brief import Brief
from interval_orbits.common.sizes import DOWN, LENGTH, UP, stated_range
from interval_orbits.proximity.abort_map.missions import Cell
from interval_orbits.proximity.abort_map.search import MOST_CELLS, Finding
from interval_orbits.proximity.brief import model_words
from interval_orbits.proximity.brief_units import Bare

_LIMITS = {
    "unsafe": "in which the flight or an abort is proved unsafe, from the time in the table",
    "unknown": "in which a later abort is undecided",
    "invariant": "in which an invariant stops executions or bars aborts, as the table says",
    "refused": "refused, for the reason in the table",
}


def map_brief(
    statement: dict[str, Any], findings: Sequence[Finding], side: int, timeout: float
) -> Brief:
    bare, counts = Bare.of(statement), Counter(found.limit for found in findings)
    times = [found.safe_until * bare.seconds for found in findings if found.safe_until is not None]
    headline = f"Cells with a safe abort: {len(times)} of {len(findings)}"
    if times:
        first, *last = dict.fromkeys(bare.instant(x, DOWN) for x in (min(times), max(times)))
        headline += f"; in each, at any time until {first}"
        headline += f", and in the best until {last[0]}" if last else ""
    finer = f"--cells {min(2 * side, MOST_CELLS)} --timeout {2 * timeout:g}"
    more = f"to decide more, relax any claim that has starts exactly on its edge, or give {finer}"
    return Brief(
        headline,
        claim=[
            f"Claims: {', '.join(map(quoted, statement['claims']))}",
            f"Model: {model_words(statement, bare)}",
        ],
        notes=[f"Cells {words}: {counts[x]}" for x, words in _LIMITS.items() if counts[x]],
        advice=[more] if counts["unknown"] else [],
    )


def cell_line(statement: dict[str, Any], cell: Cell, found: Finding) -> str:
    bare = Bare.of(statement)
    x, y = (stated_range(side.lo, side.hi, LENGTH) for side in (cell.x, cell.y))
    parts = ["no abort is proved safe"]
    if found.safe_until is not None:
        parts = [f"safe until {bare.instant(found.safe_until * bare.seconds, DOWN)}"]
    if found.unsafe_from is not None:
        parts.append(f"unsafe by {bare.instant(found.unsafe_from * bare.seconds, UP)}")
    return f"x = {x}, y = {y}: {'; '.join(filter(None, [*parts, found.note]))}"
