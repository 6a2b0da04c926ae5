"""The command `prove`."""

from argparse import Namespace
from contextlib import closing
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
from interval_orbits.cli.batch.printer import Printer
from interval_orbits.cli.batch.reruns import remember
from interval_orbits.cli.batch.run import outcomes
from interval_orbits.cli.batch.summary import Row, write_csv
from interval_orbits.cli.flags import message_claim
from interval_orbits.cli.status import Status, overall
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
        printed=True,
    )
    printer = Printer(arguments.json, arguments.verbose, len(files) > 1, claim)
    statuses, rows = set(), []
    with closing(results), closing(printer):
        for each in zip(files, results, certificates, pictures, strict=True):
            status, row = _deliver(*each, options, printer, arguments.torus)
            statuses.add(status)
            rows.append(row)
        printer.summary(rows, noun)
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
    elif arguments.torus is not None:
        raise InputError("--torus and --no-torus choose a picture, so they need --plot")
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
    printer: Printer,
    torus: bool | None,
) -> tuple[Status, Row]:
    """Write one file's certificate, print its verdict, and draw its picture."""
    if isinstance(proved, Exception):
        failure = printer.failure(file, proved)
        console.warn_of_earlier(proved, [path, picture])
        return failure
    result = proved.result
    if result.certificate is None:
        row = printer.verdict(file, proved, None, _not_written(path, picture))
        return _STATUSES[result.verdict], row
    if not proved.skipped:
        try:
            write_certificate(result.certificate, path)
        except Exception as error:
            return printer.failure(file, error)
        remember(file.path, path, options, result)
    row = printer.verdict(file, proved, str(path), [])
    if picture is not None:
        try:
            plot(result.certificate, picture, torus)
        except Exception as error:
            return printer.no_picture(row, error)
        printer.picture(picture)
    return _STATUSES[result.verdict], row


def _not_written(certificate: Path, picture: Path | None) -> list[str]:
    warnings = []
    if certificate.is_file():
        warnings.append(console.from_earlier_run(certificate))
    if picture is not None:
        warnings.append(f"there is no certificate, so {picture} was not drawn")
    return warnings
