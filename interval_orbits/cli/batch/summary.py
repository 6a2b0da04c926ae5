"""The results of a batch as CSV, for a spreadsheet."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import Any

from interval_orbits.base.files.atomic_write import replacing
from interval_orbits.cli.console import printable

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_MONTH += "(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
# How a cell begins if a spreadsheet takes it for a formula, a number, a date or a truth value.
# A leading apostrophe is escaped too, so that dropping the first one always gives the text back.
_NOT_PLAIN = re.compile(rf"[-=+@'#$%(€£¥]|[.,]?\d|{_MONTH}[-/. ]*\d[-/., \d]*$|(true|false)$", re.I)
_NAME_OF_A_FILE = re.compile(r"\w.*\.[a-z]{2,}", re.I)


@dataclass(frozen=True, slots=True)
class Row:
    """One file, or one of its several messages. The fields are the columns of the CSV."""

    file: str
    verdict: str
    skipped: bool = False
    title: str = ""
    object_1: str = ""
    object_2: str = ""
    distance_lo_km: float | None = None
    distance_hi_km: float | None = None
    safe_sigma: float | None = None
    certificate: str = ""
    warnings: str = ""
    error: str = ""
    probability_lo: float | None = None
    probability_hi: float | None = None
    probability_applies: bool | None = None
    probability_estimate: float | None = None
    message_probability: float | None = None
    message_probability_differs: bool | None = None


class Verbatim(str):
    """Text that is known to be harmless, and that a spreadsheet may take for a number or a date."""


def write_csv(rows: Sequence[Row], path: Path) -> None:
    # Without the byte-order mark, Excel reads UTF-8 in the local code page.
    write_table([field.name for field in fields(Row)], map(astuple, rows), path, "utf-8-sig")


def write_table(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], path: Path, encoding: str
) -> None:
    with replacing(path) as scratch, open(scratch, "w", newline="", encoding=encoding) as stream:
        csv.writer(stream).writerow(columns)
        writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerows([_cell(value) for value in row] for row in rows)


def _cell(value: str | bool | float | None) -> str | float | None:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Verbatim):
        return value
    return as_text(value) if isinstance(value, str) else value


def as_text(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would compute or convert."""
    text = printable(text)
    seen = unicodedata.normalize("NFKC", text).strip()  # Full-width signs count as the usual ones.
    if _NOT_PLAIN.match(seen) and not _NAME_OF_A_FILE.fullmatch(seen):
        text = f"'{text}"
    # A spreadsheet that splits at semicolons starts a cell after each, whatever the quotes.
    return re.sub(r';(?=[\s"]*[-=+@])', ";'", text)
