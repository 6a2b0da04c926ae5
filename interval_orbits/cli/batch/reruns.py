"""When a stored certificate can stand in for a new proof.

A certificate holds its verdict, but not all that the search said about it, such as its warnings.
Those notes are kept in the user's cache, under a digest of what they are about. They never decide
a verdict, and without them the file is simply proved again.
"""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from interval_orbits import checker
from interval_orbits.api.same_problem import require_stated
from interval_orbits.api.statement import to_statement
from interval_orbits.base.files.certificate_file import MAX_MEGABYTES
from interval_orbits.base.files.read_text import read_bytes
from interval_orbits.base.problem import Problem
from interval_orbits.common.result import Result, seconded

_NOTES_FORMAT = 2  # Notes of another format lack something that a report says.


@dataclass(frozen=True)
class Stored:
    """A certificate that is not yet verified, and what was said when it was written."""

    data: bytes
    verdict: str
    warnings: tuple[str, ...]
    lines: tuple[str, ...]
    details: dict[str, Any]


def recall(file: str, certificate: Path, options: dict[str, Any]) -> Stored | None:
    try:
        data = _content(certificate)
        notes = json.loads(_notes_path(file, data, options).read_bytes())
        warnings, lines = tuple(notes["warnings"]), tuple(notes["lines"])
        return Stored(data, notes["verdict"], warnings, lines, dict(notes["details"]))
    except (OSError, RuntimeError, ValueError, LookupError, TypeError):
        return None


def remember(file: str, certificate: Path, options: dict[str, Any], result: Result) -> None:
    """Keep the notes, unless a longer search could add to the result."""
    claims = result.details.get("claims", {}).values()
    if any(claim["verdict"] == "unknown" for claim in claims) or not _tight(result, options):
        return
    notes = {key: getattr(result, key) for key in ("verdict", "warnings", "lines", "details")}
    with suppress(OSError, RuntimeError, ValueError):  # No home, a full disk, a pipe.
        path = _notes_path(file, _content(certificate), options)
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        path.write_text(json.dumps(notes), encoding="ascii")


def reuse(stored: Stored, problem: Problem, options: dict[str, Any]) -> Result | None:
    """The stored result, iff its certificate states this problem, is valid and is tight enough."""
    try:
        content = checker.loads(stored.data)
        if not isinstance(content, dict) or content.get("problem") != to_statement(problem):
            return None
        report = checker.check(content)
    except checker.Malformed:
        return None
    if not report.valid or report.verdict != stored.verdict:
        return None
    said = stored.warnings, stored.lines, stored.details
    result = Result(stored.verdict, content, report.distance_km, *said)
    if not _tight(result, options):
        return None
    seconded(problem, replace(result, details=report.details))
    require_stated(problem, content)
    return result


def _tight(result: Result, options: dict[str, Any]) -> bool:
    tolerance = options.get("tolerance")
    if tolerance is None:
        return True
    # What the prover refuses is left to it.
    if result.distance_km is None or not tolerance.exact or tolerance.lo <= 0:
        return False
    lo, hi = result.distance_km
    return hi <= Fraction(lo) + tolerance.lo


def _content(path: str | Path) -> bytes:
    if not os.path.isfile(path):  # Reading a pipe would empty it.
        raise FileNotFoundError(path)
    return read_bytes(path, MAX_MEGABYTES)


def _notes_path(file: str, certificate: bytes, options: dict[str, Any]) -> Path:
    method = "hybrid" if options["method"] == "auto" and "cell" in options else options["method"]
    search = f"{'kepler' if method == 'auto' else method} {options.get('cell')}"
    digest = hashlib.sha256(f"{_NOTES_FORMAT} {search}".encode())
    for data in (_content(file), certificate):
        digest.update(hashlib.sha256(data).digest())
    cache = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(cache, "interval_orbits", "runs", f"{digest.hexdigest()}.json")
