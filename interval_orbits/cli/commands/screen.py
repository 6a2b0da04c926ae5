"""The command `screen`."""

import json
import re
from argparse import Namespace
from collections import Counter
from contextlib import closing
from dataclasses import asdict, astuple, dataclass, fields
from pathlib import Path
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.files.atomic_write import require_writable
from interval_orbits.base.files.certificate_file import write_certificate
from interval_orbits.cli import console
from interval_orbits.cli.batch.destinations import picture_paths, require_distinct, table_path
from interval_orbits.cli.batch.run import all_cores, outcomes
from interval_orbits.cli.batch.slices import SliceRunner
from interval_orbits.cli.batch.summary import Verbatim, write_table
from interval_orbits.cli.status import Status
from interval_orbits.common.plot_files import save
from interval_orbits.common.result import Result
from interval_orbits.common.search_options import Progress
from interval_orbits.screening.loading import Omission, load_objects
from interval_orbits.screening.request import read_request
from interval_orbits.screening.result import Pass, Screening, abridged, pass_words
from interval_orbits.screening.run import run_screening
from interval_orbits.second_opinion.opinion import UNTRIED, DisagreementError

_COLUMNS = (*(field.name for field in fields(Pass) if field.repr), "certificate")
_PROOFS_FOR_A_WORKER = 50  # Fewer do not repay starting it.


@dataclass(frozen=True)
class _Destinations:
    table: Path
    left_out: Path
    picture: Path | None
    certificates: Path | None


def run(arguments: Namespace) -> Status:
    try:
        return _run(arguments)
    except BrokenPipeError:
        raise
    except Exception as error:
        status, message = console.report_failure(error)
        if arguments.json:
            print(json.dumps({"files": arguments.files, "error": message}), flush=True)
        return status


def _run(arguments: Namespace) -> Status:
    distance = " x ".join(_axes_as_typed(arguments.distance))
    request = read_request(arguments.start, arguments.duration, distance)
    wanted, *others = arguments.object or [None]
    if others:
        raise InputError("--object takes one object: run once for each, or leave it out for all")
    paths = _destinations(arguments)
    loaded = load_objects(arguments.files, request, wanted)
    runner = SliceRunner(arguments.jobs, arguments.scheduler)
    screening = run_screening(loaded, request, runner)
    warnings = list(screening.warnings)
    certificates, status = [""] * len(screening.passes), Status.REFUTED
    lines = screening.lines
    if arguments.verbose:
        lines += [f"Pass: {pass_words(each)}" for each in screening.passes]
        lines += [f"Left out ({x.kind}): {x.object}: {x.reason}" for x in screening.left_out]
    if paths.certificates is not None:
        certificates, said, status = _certify(screening, paths.certificates, arguments, warnings)
        lines.append(said)
    rows = [_row(*pair) for pair in zip(screening.passes, certificates, strict=True)]
    omissions = [[*map(_plain, astuple(omission))] for omission in screening.left_out]
    write_table([field.name for field in fields(Omission)], omissions, paths.left_out, "utf-8")
    write_table(_COLUMNS, ([*map(_plain, row.values())] for row in rows), paths.table, "utf-8")
    lines += [f"Table: {paths.table}", f"Table of what was left out: {paths.left_out}"]
    if paths.picture is not None:
        save(screening.figure, paths.picture)
        lines.append(f"Picture: {paths.picture}")
    runner.forget()
    if arguments.json:
        _say_json(arguments, screening, paths, rows, warnings)
    else:
        if screening.passes and paths.certificates is None:
            lines.append("Next: to prove each pass, give --certificates passes")
        console.say(lines)
    for warning in warnings if arguments.verbose else abridged(warnings):
        console.remark(f"warning: {warning}")
    if screening.passes:
        return status
    return Status.OK if screening.complete else Status.UNKNOWN


def _axes_as_typed(words: list[str]) -> list[str]:
    """A unit or an "x" that the shell split off stays with the number before it."""
    axes: list[str] = []
    for word in words:
        if axes and not re.match(r"[-+.\d]", word):
            axes[-1] += f" {word}"
        else:
            axes.append(word)
    return [axis.strip().rstrip("x×, ") for axis in axes]


def _destinations(arguments: Namespace) -> _Destinations:
    files = arguments.files
    table = table_path(files, arguments.output or f"{Path(files[0]).stem}.passes.csv", "-o")
    beside = Path(table.name) if table.exists() and not table.is_file() else table  # A device.
    left_out = table_path(files, str(beside.with_suffix(".left-out.csv")), "-o")
    picture = None
    if arguments.plot is not None:
        (picture,) = picture_paths(files[:1], arguments.plot)
        require_writable([picture], files)
    folder = None if arguments.certificates is None else Path(arguments.certificates)
    require_distinct({"-o": [table, left_out], "--plot": [picture], "--certificates": [folder]})
    if folder is not None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"--certificates {folder} cannot be made: {error.strerror}") from None
        require_writable([folder / "pass.cert.json"], files)
    return _Destinations(table, left_out, picture, folder)


def _certify(
    screening: Screening, folder: Path, arguments: Namespace, warnings: list[str]
) -> tuple[list[str], str, Status]:
    """Each pass's certificate, or "" if it has none, a line about them all, and the status."""
    status = Status.REFUTED
    passes, written, taken = screening.passes, [], Counter[str]()
    jobs = arguments.jobs or max(1, min(all_cores(), len(passes) // _PROOFS_FOR_A_WORKER))
    problems = map(screening.conjunction, passes)
    scheduler = arguments.scheduler
    results = outcomes(_prove, problems, len(passes), jobs=jobs, scheduler=scheduler, noun="pass")
    with closing(results):
        for each, result in zip(passes, results, strict=True):
            path = folder / _file_name(each, taken)
            if isinstance(result, Result) and result.verdict == "unsafe" and result.certificate:
                warnings += [f"{path.name}: {x}" for x in result.warnings if x.startswith(UNTRIED)]
                write_certificate(result.certificate, path)
                written.append(str(path))
                continue
            if isinstance(result, DisagreementError):  # The other passes may have taken hours.
                status = console.report_failure(result, path.name)[0]
                console.warn_of_earlier(result, [path])
            why = f"the verdict is {result.verdict}" if isinstance(result, Result) else result
            pair = f"{each.object_1} and {each.object_2} at {each.time}"
            warnings.append(f"the pass of {pair} is listed, but not proved: {why}")
            written.append("")
    proved = f"{sum(map(bool, written)):,} of {len(passes):,} passes proved"
    if not screening.request.is_sphere:
        proved += " to be within the largest semi-axis (not within the ellipsoid)"
    return written, f"Certificates: {proved}, in {folder}", status


def _prove(problem: Any, progress: Progress | None) -> Result:
    from interval_orbits.api.prove import prove

    return prove(problem, progress=progress)


def _file_name(each: Pass, taken: Counter[str]) -> str:
    objects = (re.sub(r"[^A-Za-z0-9]+", "_", x)[:40] for x in (each.object_1, each.object_2))
    stem = "-".join([*objects, re.sub("[-:]", "", each.time[:19])])
    taken[stem.lower()] += 1
    count = taken[stem.lower()]
    return f"{stem}.cert.json" if count == 1 else f"{stem}-{count}.cert.json"


def _row(each: Pass, certificate: str) -> dict[str, Any]:
    row = {key: getattr(each, key) for key in _COLUMNS[:-1]}
    lo, hi = console.outward(each.distance_lo_km, each.distance_hi_km)
    return row | {"distance_lo_km": lo, "distance_hi_km": hi, "certificate": certificate}


def _plain(value: Any) -> Any:
    """Catalogue numbers and dates are meant to be read as such."""
    if isinstance(value, tuple):
        value = " and ".join(value)
    if isinstance(value, str) and re.fullmatch(r"[1-9][0-9]{0,8}|[-0-9]{10}T[0-9:.]+", value):
        return Verbatim(value)
    return value


def _say_json(
    arguments: Namespace,
    screening: Screening,
    paths: _Destinations,
    rows: list[dict[str, Any]],
    warnings: list[str],
) -> None:
    record = {
        "files": arguments.files,
        "screened": screening.screened,
        "stale": screening.stale,
        "complete": screening.complete,
        "table": str(paths.table),
        "left_out_table": str(paths.left_out),
        "warnings": warnings,
        "passes": rows,
        "left_out": [asdict(omission) for omission in screening.left_out],
    }
    print(json.dumps(record, allow_nan=False), flush=True)
