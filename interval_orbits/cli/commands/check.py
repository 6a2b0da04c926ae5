"""The command `check`."""

from argparse import Namespace
from dataclasses import replace
from typing import Any

from interval_orbits.api.check import Checked, check_against
from interval_orbits.api.problems_of_file import problems_of
from interval_orbits.base.errors import InputError
from interval_orbits.base.problem import Problem
from interval_orbits.cli import console
from interval_orbits.cli.flags import message_claim
from interval_orbits.cli.status import Status, overall
from interval_orbits.cli.whole_claim import laid_out


def run(arguments: Namespace) -> Status:
    claim = message_claim(arguments)
    if claim and arguments.problem is None:
        flag = next(iter(claim)).replace("_", "-")
        raise InputError(f"--{flag} states the claim about a message: name that with --problem")
    problems = [] if arguments.problem is None else problems_of(arguments.problem, **claim)
    return overall([_check_file(file, problems, arguments) for file in arguments.files])


def _check_file(file: str, problems: list[Problem], arguments: Namespace) -> Status:
    as_json = arguments.json
    try:
        report = check_against(file, problems, arguments.second_opinion)
    except Exception as error:
        status, message = console.report_failure(error, file)
        if as_json:
            console.say_json(file, certificate=file, valid=False, error=message)
        return status
    if not report.valid:
        # What an invalid certificate claims is not repeated, lest it be read as a result.
        if as_json:
            console.say_json(file, certificate=file, valid=False, reason=report.reason)
        else:
            console.say_about(file, [f"INVALID: {report.reason}"])
        return Status.REFUTED
    if as_json:
        further: dict[str, Any] = {"valid": True, "verdict": report.verdict, **report.details}
        further |= {"distance_km": report.distance_km, "warnings": report.warnings}
        console.say_json(file, certificate=file, **further)
    elif arguments.verbose:
        console.say_about(file, ["VALID", *report.lines])
    else:
        _say_valid(file, report)
        return Status.OK
    console.warn(file, report.warnings)
    return Status.OK


def _say_valid(file: str, report: Checked) -> None:
    """The verdict and what qualifies it, then all that the certificate states."""
    brief = report.brief
    claim = [x for x in brief.claim if x not in report.lines]
    whole = ["In full:", *(f"  {line}" for line in laid_out(report.lines))]
    head = replace(brief, headline=f"VALID proof of {brief.headline}", claim=claim, advice=())
    console.say_brief(file, head, whole)
