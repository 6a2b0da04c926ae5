"""All that the command line prints goes through here."""

import json
import logging
import math
import os
import re
import sys
import threading
import traceback
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

from interval_orbits.base.errors import InputError
from interval_orbits.cli.status import Status
from interval_orbits.second_opinion.opinion import DisagreementError

if TYPE_CHECKING:  # It loads the checker, which `--help` does not need.
    from interval_orbits.common.brief import Brief

PROGRAM = "interval-orbits"

# Controls, invisible formatting (which can reorder text), lone surrogates and line separators.
_UNPRINTABLE = ("Cc", "Cf", "Cs", "Zl", "Zp")
# Where a disagreement is broken, so that the checker's figure stands above the simulation's.
_FINDINGS = re.compile(r"(?<=[.,]) (?=The checker found |but |This is a bug)")


class RunError(Exception):
    """A worker or a scheduler failed. The message says all that is known."""


def printable(text: str) -> str:
    """Escape what would let a title move the cursor, or forge a line such as a verdict."""
    if text.isprintable():
        return text
    return "".join(
        ascii(character)[1:-1] if unicodedata.category(character) in _UNPRINTABLE else character
        for character in text
    )


def say(lines: Iterable[str]) -> None:
    for line in lines:
        print(printable(line))
    sys.stdout.flush()


def say_about(file: str, lines: Iterable[str]) -> None:
    say([f"{file}:", *(f"  {line}" for line in lines)])


def say_brief(file: str, brief: "Brief", written: Iterable[str] = ()) -> None:
    """Print a brief report with its warnings, then what was written, then what to do next."""
    say_about(file, [*replace(brief, advice=()).lines(), *written, *brief.next_steps()])
    if streams_differ():
        warn(file, brief.warnings)


def streams_differ() -> bool:
    """Whether a warning in a report would be missed by someone who reads only standard error."""
    try:
        return not os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (AttributeError, OSError, ValueError):
        return True


def warn(file: str, warnings: Iterable[str]) -> None:
    for warning in warnings:
        remark(f"{file}: warning: {warning}")


def remark(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def say_json(
    file: str,
    verdict: str = "unknown",
    certificate: str | None = None,
    distance_km: Sequence[float] | None = None,
    warnings: Sequence[str] = (),
    **further: Any,
) -> None:
    record = {
        "verdict": verdict,
        "certificate": certificate,
        "distance_km": None if distance_km is None else outward(*distance_km),
        "warnings": list(warnings),
        "file": file,
    }
    print(json.dumps(record | further, allow_nan=False), flush=True)


def outward(lo: float, hi: float) -> list[float | None]:
    """Bounds whose printed decimals enclose [lo, hi]; None for an infinite end.

    The shortest decimal of a float may lie on either side of it, but never beyond its neighbour.
    """
    lo, hi = float(lo), float(hi)
    if math.isfinite(lo) and Fraction(repr(lo)) > lo:
        lo = math.nextafter(lo, -math.inf)
    if math.isfinite(hi) and Fraction(repr(hi)) < hi:
        hi = math.nextafter(hi, math.inf)
    return [end if math.isfinite(end) else None for end in (lo, hi)]


def report_failure(error: Exception, file: str | None = None) -> tuple[Status, str]:
    """Tell of bad input or of a crash on standard error. Returns its status and its message."""
    if isinstance(error, InputError):
        status, message = Status.BAD_INPUT, str(error)
    elif isinstance(error, MemoryError):
        status, message = Status.BAD_INPUT, "it is too large for the memory at hand"
    elif isinstance(error, RunError | DisagreementError):
        status, message = Status.CRASH, str(error)
    else:
        for line in "".join(traceback.format_exception(error)).splitlines():
            remark(line)
        status, message = Status.CRASH, f"internal error ({type(error).__name__}: {error})"
    if file is not None and not message.startswith(f"{file}:"):
        message = f"{file}: {message}"
    first, *rest = _FINDINGS.split(message) if isinstance(error, DisagreementError) else [message]
    remark(f"{PROGRAM}: error: {first}")
    for line in rest:
        remark(f"  {line}")
    return status, message


def from_earlier_run(path: Path) -> str:
    return f"{path} is from an earlier run, and was left as it is"


def warn_of_earlier(error: Exception, outputs: Iterable[Path | None]) -> None:
    """After a disagreement, an older file must not be taken for this run's."""
    for path in filter(None, outputs) if isinstance(error, DisagreementError) else ():
        if path.is_file():
            remark(f"warning: {from_earlier_run(path)}")


class Notice:
    """The right to show a record marked `once`. The first process of a run to do so uses it up."""

    right: Any = threading.Semaphore()  # While there are workers, it is one that they share.


class _Remarks(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if not hasattr(record, "once") or Notice.right.acquire(False):
            remark(record.getMessage())


@contextmanager
def showing_notices() -> Iterator[None]:
    """Show the package's log records, such as the notice that kernels are being compiled."""
    logger, handler = logging.getLogger("interval_orbits"), _Remarks()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
