"""The command `export`."""

import shlex
from argparse import Namespace

from interval_orbits.api.export import export
from interval_orbits.cli import console
from interval_orbits.cli.status import Status


def run(arguments: Namespace) -> Status:
    file, output = arguments.certificate, arguments.output
    try:
        report = export(file, output)
    except Exception as error:
        status, message = console.report_failure(error, file)
        if arguments.json:
            console.say_json(file, certificate=file, valid=False, output=None, error=message)
        return status
    if not report.valid:
        console.remark(f"{file}: INVALID, so nothing was written: {report.reason}")
        if arguments.json:
            console.say_json(file, certificate=file, valid=False, output=None, reason=report.reason)
        return Status.REFUTED
    if arguments.json:
        console.say_json(
            file,
            verdict=str(report.verdict),
            certificate=file,
            distance_km=report.distance_km,
            warnings=report.warnings,
            valid=True,
            output=output,
        )
    else:
        console.say(
            [
                f"Wrote {output}, with the theorem `{report.verdict}`. Coq has not checked it yet.",
                f"Next: coqc {shlex.quote(output)}",
            ]
        )
    console.warn(file, report.warnings)
    return Status.OK
