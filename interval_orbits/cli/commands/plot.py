"""The command `plot`."""

from argparse import Namespace

from interval_orbits.api.check import read_certificate, verify
from interval_orbits.api.plot import plot
from interval_orbits.base.quantities.error_wording import place
from interval_orbits.cli import console
from interval_orbits.cli.batch.destinations import picture_paths
from interval_orbits.cli.status import Status


def run(arguments: Namespace) -> Status:
    file = arguments.certificate
    (picture,) = picture_paths([file], arguments.output)
    with place(f"{file}:"):
        certificate = read_certificate(file)
        report = verify(certificate)
        if not report.valid:
            console.remark(f"{file}: INVALID, so nothing was drawn: {report.reason}")
            return Status.REFUTED
        plot(certificate, picture, arguments.torus)
    console.say([f"Picture: {picture}"])
    return Status.OK
