"""The command `prove`."""

from argparse import Namespace
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from interval_orbits.api.load import Source, sources
from interval_orbits.api.plot import plot
from interval_orbits.base.errors import InputError
from interval_orbits.base.files.certificate_file import write_certificate
from interval_orbits.base.quantities.parsing import ANGLE, LENGTH, quantity
from interval_orbits.cli import console
from interval_orbits.cli.batch.destinations import (
    certificate_paths,
    picture_paths,
    require_distinct,
    table_path,
)
from interval_orbits.cli.batch.jobs import Proved, Request, perform, prepare
from interval_orbits.cli.batch.reruns import remember
from interval_orbits.cli.batch.run import outcomes
from interval_orbits.cli.batch.summary import Row, table_lines, totals, write_csv
from interval_orbits.cli.flags import message_claim
from interval_orbits.cli.status import Status, overall
from interval_orbits.encounter.messages.orbit_data import Message
from interval_orbits.probability.of_message import read_limit

_STATUSES = {"safe": Status.OK, "unsafe": Status.REFUTED, "unknown": Status.UNKNOWN}


def run(arguments: Namespace) -> Status:
    scheduler = arguments.scheduler
    options = _search_options(arguments)
    claim = message_claim(arguments)
    if "probability" in claim:
        read_limit(**claim)  # Refused once, and not for every file.
        if options["method"] != "auto" or options.keys() & {"cell", "tolerance"}:
            raise InputError("--method, --cell and --tolerance have no meaning with --probability")
    request = Request(claim, options, arguments.force, scheduler is not None)
    files = [source for file in arguments.files for source in sources(file)]
    noun = "claim" if any(file.number for file in files) else "file"
    certificates, pictures, table = _destinations(arguments, files)

    work = map(partial(prepare, request), files, certificates)
    results = outcomes(
        partial(perform, request),
        work,
        len(files),
        jobs=arguments.jobs or 1,
        scheduler=scheduler,
        noun=noun,
    )
    statuses, rows = set(), []
    with closing(results):
        for each in zip(files, results, certificates, pictures, strict=True):
            status, row = _deliver(*each, options, arguments.json, arguments.verbose)
            statuses.add(status)
            rows.append(row)

    if len(rows) > 1 and arguments.json:
        console.remark(totals(rows, noun))
    elif len(rows) > 1:
        console.say(["", *table_lines(rows), totals(rows, noun)])
    if table is not None:
        write_csv(rows, table)
    return overall(statuses)


def _search_options(arguments: Namespace) -> dict[str, Any]:
    """The options of the prover. A mistyped one is refused here once, not for every file."""
    options = {"method": arguments.method, "timeout": arguments.timeout}
    for name, dimension in (("cell", ANGLE), ("tolerance", LENGTH)):
        if (text := getattr(arguments, name)) is not None:
            options[name] = quantity(text, dimension, f"--{name}")
    return options


def _destinations(
    arguments: Namespace, files: list[Source]
) -> tuple[list[Path], list[Path | None], Path | None]:
    table = None
    certificates = certificate_paths(files, arguments.output)
    pictures: list[Path | None] = [None] * len(files)
    if arguments.plot is not None:
        pictures = [*picture_paths(files, arguments.plot)]
    if arguments.csv is not None:
        table = table_path([file.path for file in files], arguments.csv)
    require_distinct({"-o": certificates, "--plot": pictures, "--csv": [table]})
    return certificates, pictures, table


def _deliver(
    file: Source,
    proved: Proved | Exception,
    path: Path,
    picture: Path | None,
    options: dict[str, Any],
    as_json: bool,
    verbose: bool,
) -> tuple[Status, Row]:
    """Write one file's certificate, print its verdict, and draw its picture."""
    if isinstance(proved, Exception):
        return _fail(file, proved, as_json)
    result = proved.result
    if result.certificate is None:
        row = _announce(file, proved, None, _not_written(path, picture), as_json, verbose)
        return _STATUSES[result.verdict], row
    if not proved.skipped:
        try:
            write_certificate(result.certificate, path)
        except Exception as error:
            return _fail(file, error, as_json)
        remember(file.path, path, options, result)
    row = _announce(file, proved, str(path), [], as_json, verbose)
    if picture is not None:
        try:
            plot(result.certificate, picture)
        except Exception as error:
            status, message = console.report_failure(error, file.label)
            return status, replace(row, error=message)
        if not as_json:
            console.say([f"  Picture: {picture}"])
    return _STATUSES[result.verdict], row


def _not_written(certificate: Path, picture: Path | None) -> list[str]:
    warnings = []
    if certificate.is_file():
        warnings.append(f"{certificate} is from an earlier run, and was left as it is")
    if picture is not None:
        warnings.append(f"there is no certificate, so {picture} was not drawn")
    return warnings


def _announce(
    file: Source,
    proved: Proved,
    certificate: str | None,
    notes: list[str],
    as_json: bool,
    verbose: bool,
) -> Row:
    result = proved.result
    warnings = [*result.warnings, *notes]
    if as_json:
        details = result.details | ({"skipped": True} if proved.skipped else {})
        details |= _which_message(file)
        console.say_json(
            file.path, result.verdict, certificate, result.distance_km, warnings, **details
        )
    else:
        written = [] if certificate is None else [f"Certificate: {certificate}"]
        if proved.skipped:
            written.append("Search skipped: the certificate is valid. --force proves it again")
        if not verbose:
            console.say_brief(file.label, replace(result.brief, warnings=warnings), written)
            return _row(file.label, proved, certificate, warnings)
        console.say_about(file.label, [*result.lines, *written])
    for warning in warnings:
        console.remark(f"{file.label}: warning: {warning}")
    return _row(file.label, proved, certificate, warnings)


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


def _fail(file: Source, error: Exception, as_json: bool) -> tuple[Status, Row]:
    status, message = console.report_failure(error, file.label)
    if as_json:
        console.say_json(file.path, error=message, **_which_message(file))
    return status, Row(file.label, "unknown", error=message)


def _which_message(file: Source) -> dict[str, Any]:
    if file.number is None:
        return {}
    identifier = file.message.identifier if isinstance(file.message, Message) else ""
    return {"message": file.number, "message_id": identifier or None}
