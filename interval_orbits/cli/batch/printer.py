"""How `prove` tells of each file: as JSON, in full, in brief, or in one line of a batch."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from interval_orbits.api.load import Source
from interval_orbits.cli import console, next_steps
from interval_orbits.cli.batch.jobs import Proved
from interval_orbits.cli.batch.listing import Listing, totals
from interval_orbits.cli.batch.summary import Row
from interval_orbits.cli.status import Status
from interval_orbits.encounter.messages.orbit_data import Message

_SKIPPED = "Search skipped: the certificate is valid. --force proves it again"
_TABLE = "Worst first (to see the report of a file, prove it alone):"


class Printer:
    def __init__(self, as_json: bool, verbose: bool, batch: bool, claim: Mapping[str, str]) -> None:
        """`claim` holds the flags that state the claim about a message."""
        self._as_json, self._verbose, self._batch, self._claim = as_json, verbose, batch, claim
        self._one_line = batch and not (as_json or verbose)
        self._listing = Listing(numbered=self._one_line)
        self._warned = False

    def verdict(
        self, file: Source, proved: Proved, certificate: str | None, notes: list[str]
    ) -> Row:
        """`notes` are further warnings, about the files of this run."""
        result = proved.result
        warnings = [*result.warnings, *notes]
        row = _row(file.label, proved, certificate, warnings)
        if self._as_json:
            details = result.details | ({"skipped": True} if proved.skipped else {})
            details |= _which_message(file)
            console.say_json(
                file.path, result.verdict, certificate, result.distance_km, warnings, **details
            )
            console.warn(file.label, warnings)
            return row
        brief = result.brief
        brief = replace(brief, warnings=[*brief.warnings, *notes])
        line = self._listing.add(row, brief)
        written = [f"Certificate: {certificate}"] * bool(certificate) + [_SKIPPED] * proved.skipped
        if self._verbose:
            console.say_about(file.label, [*result.lines, *written])
            console.warn(file.label, warnings)
        elif self._one_line:
            console.say([line])
        else:
            advice = [*brief.advice, *self._commands(file, proved, certificate)]
            console.say_brief(file.label, replace(brief, advice=advice), written)
        return row

    def _commands(self, file: Source, proved: Proved, certificate: str | None) -> list[str]:
        result = proved.result
        if result.verdict == "unsafe" and "message_probability" in result.details:
            return [next_steps.avoiding(file.label, self._claim, result)]
        return [] if certificate is None else [next_steps.checking(certificate)]

    def picture(self, path: Path) -> None:
        if not (self._as_json or self._one_line):
            console.say([f"  Picture: {path}"])

    def no_picture(self, row: Row, error: Exception) -> tuple[Status, Row]:
        """The verdict has been printed, and then its picture has failed."""
        status, message = console.report_failure(error, row.file)
        self._listing.fail_last()
        return status, replace(row, error=message)

    def failure(self, file: Source, error: Exception) -> tuple[Status, Row]:
        status, message = console.report_failure(error, file.label)
        row = Row(file.label, "unknown", error=message)
        if self._as_json:
            console.say_json(file.path, error=message, **_which_message(file))
        else:
            self._listing.add(row, None)
        return status, row

    def summary(self, rows: Sequence[Row], noun: str) -> None:
        if self._batch and self._as_json:
            console.remark(totals(rows, noun))
        elif self._batch:
            warnings = self._listing.warning_lines()
            console.say(["", *warnings] if warnings else [])
            console.say(["", _TABLE, *self._listing.table_lines(), totals(rows, noun)])
            self._warned = not console.streams_differ()

    def close(self) -> None:
        """Explain the marks of warnings on standard error too, also if the batch was cut short."""
        for line in () if self._warned else self._listing.warning_lines():
            console.remark(line)


def _row(file: str, proved: Proved, certificate: str | None, warnings: list[str]) -> Row:
    result = proved.result
    lo, hi = (None, None) if result.distance_km is None else console.outward(*result.distance_km)
    first, second = proved.names or ("", "")
    least, most = result.details.get("probability") or (None, None)
    return Row(
        file=file,
        verdict=result.verdict,
        skipped=proved.skipped,
        title=proved.title,
        object_1=first,
        object_2=second,
        distance_lo_km=lo,
        distance_hi_km=hi,
        safe_sigma=result.details.get("safe_sigma"),
        certificate=certificate or "",
        warnings=" | ".join(warnings),
        probability_lo=least,
        probability_hi=most,
        probability_applies=result.details.get("probability_applies"),
        probability_estimate=result.details.get("probability_estimate"),
        message_probability=result.details.get("message_probability"),
        message_probability_differs=result.details.get("message_probability_differs"),
    )


def _which_message(file: Source) -> dict[str, Any]:
    if file.number is None:
        return {}
    identifier = file.message.identifier if isinstance(file.message, Message) else ""
    return {"message": file.number, "message_id": identifier or None}
