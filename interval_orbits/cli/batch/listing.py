"""What a batch prints: a line for each file, a table with the worst first, each warning once."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from interval_orbits.cli import console
from interval_orbits.cli.batch.summary import Row
from interval_orbits.common.brief import Brief

_WORST_FIRST = ("UNSAFE", "ERROR", "UNKNOWN", "SAFE")
_COLUMNS = ("Distance", "Safe sigma", "Probability")  # Others follow these.
# Warnings that differ only in these are of one kind: names, and figures.
_PARTICULARS = re.compile(r'"[^"]*"|(?<![A-Z])[-+]?\d(?:[\d,.]*\d)?(?:e[-+]?\d+)?')


@dataclass
class _Warning:
    """A kind of warning, as its first file had it."""

    number: int
    file: str
    text: str
    files: set[str] = field(default_factory=set)
    varies: bool = False

    def line(self) -> str:
        others = len(self.files) - 1
        more = [f"also for {others} more"] * bool(others)
        more += ["names and figures vary"] * self.varies
        remark = f" ({'; '.join(more)})" if more else ""
        return f"[{self.number}] {self.file}: warning: {self.text}{remark}"


@dataclass(frozen=True)
class _Entry:
    cells: dict[str, str]
    rank: tuple[float, ...]


class Listing:
    """The files of a batch, as they are done. Unless `numbered`, each has had its own warnings."""

    def __init__(self, numbered: bool) -> None:
        self._numbered = numbered
        self._entries: list[_Entry] = []
        self._warnings: dict[str, _Warning] = {}

    def add(self, row: Row, brief: Brief | None) -> str:
        """Enter a file, which has no brief if it failed. Returns its line."""
        brief = brief or Brief("ERROR", marks=[row.error.removeprefix(f"{row.file}: ")])
        marks = [*brief.marks, *self._warning_marks(row.file, brief.warnings)]
        notes = "; ".join(marks + ["skipped"] * row.skipped)
        verdict = "ERROR" if row.error else row.verdict.upper()
        cells = {"File": row.file, "Verdict": verdict, **brief.columns, "Notes": notes}
        self._entries.append(_Entry(cells, _rank(verdict, row, brief)))
        return f"{row.file}: {brief.headline}" + f" [{notes}]" * bool(notes)

    def fail_last(self) -> None:
        if self._entries:
            cells, rank = (
                self._entries[-1].cells | {"Verdict": "ERROR"},
                _WORST_FIRST.index("ERROR"),
            )
            self._entries[-1] = _Entry(cells, (rank, 0.0, math.inf))

    def _warning_marks(self, file: str, warnings: Sequence[str]) -> list[str]:
        if not (warnings and self._numbered):
            return ["see warnings"] * bool(warnings)
        numbers = set()
        for text in warnings:
            first = _Warning(len(self._warnings) + 1, file, text)
            kind = self._warnings.setdefault(_PARTICULARS.sub("#", text), first)
            kind.files.add(file)
            kind.varies |= text != kind.text
            numbers.add(kind.number)
        return [f"warning{'s' * (len(numbers) > 1)} {', '.join(map(str, sorted(numbers)))}"]

    def warning_lines(self) -> list[str]:
        return [kind.line() for kind in self._warnings.values()]

    def table_lines(self) -> list[str]:
        rows = [x.cells for x in sorted(self._entries, key=lambda x: x.rank)]
        used = dict.fromkeys(name for row in rows for name, text in row.items() if text)
        others = [name for name in used if name != "Notes"]
        names = [
            x for x in dict.fromkeys(("File", "Verdict", *_COLUMNS, *others, "Notes")) if x in used
        ]
        table = [names, *([console.printable(row.get(x, "")) for x in names] for row in rows)]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]


def _rank(verdict: str, row: Row, brief: Brief) -> tuple[float, ...]:
    """Ellipsoids that overlap have no margin to compare, so the likelier collision comes first."""
    risk = 0.0 if verdict == "SAFE" else max(row.probability_hi or 0, row.probability_estimate or 0)
    return _WORST_FIRST.index(verdict), -risk, math.inf if brief.margin is None else brief.margin


def totals(rows: Sequence[Row], noun: str = "file") -> str:
    counts = Counter("failed" if row.error else row.verdict for row in rows)
    kinds = (kind for kind in ("safe", "unsafe", "unknown", "failed") if counts[kind])
    line = f"{len(rows)} {noun}s: " + ", ".join(f"{counts[kind]} {kind}" for kind in kinds)
    skipped = sum(row.skipped for row in rows)
    return f"{line}; {skipped} skipped as already certified" if skipped else line
