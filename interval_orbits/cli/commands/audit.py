"""The command `audit`."""

import json
import os
import shlex
import time
from argparse import Namespace
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from interval_orbits.api.audit import audit
from interval_orbits.automata.audit.audit import Audited, repair_paths
from interval_orbits.base.errors import InputError, UndecidedError
from interval_orbits.base.files.atomic_write import require_writable
from interval_orbits.base.files.certificate_file import write_certificate
from interval_orbits.cli import console
from interval_orbits.cli.batch.destinations import certificate_paths, picture_paths
from interval_orbits.cli.hard_stop import hard_stop
from interval_orbits.cli.next_steps import checking
from interval_orbits.cli.progress import ProgressBar
from interval_orbits.cli.status import Status

_REPAIRABLE = (".xml", ".pha", ".hy", ".csv")
_STATUS = {"sound": Status.OK, "unsound": Status.REFUTED, "unknown": Status.UNKNOWN}


def run(arguments: Namespace) -> Status:
    file, end = arguments.model, time.monotonic() + arguments.timeout
    outputs = [] if arguments.repair is None else [Path(arguments.repair)]
    try:
        outputs.append(path := _destination(arguments))
        with hard_stop(arguments.timeout):
            result = _audit(arguments)
            brief = result.brief  # This measures the findings and the slack.
        repaired = None
        if arguments.repair is not None:  # First, since a disagreement must leave no certificate.
            repaired = _repair(result, arguments, max(end - time.monotonic(), 1e-9))
        if result.certificate is not None:
            write_certificate(result.certificate, path)
    except UndecidedError as error:
        if arguments.json:
            console.say_json(file, warnings=[str(error)], findings=[], judged=[])
        else:
            console.say_about(file, [f"UNKNOWN: no aspect was settled: {error}"])
        return Status.UNKNOWN
    except Exception as error:
        named = isinstance(error, InputError) and str(error).startswith(f"{arguments.against}:")
        status, message = console.report_failure(error, None if named else file)
        console.warn_of_earlier(error, outputs)
        if arguments.json:
            console.say_json(file, error=message, findings=[])
        return status
    certificate = None if result.certificate is None else str(path)
    lines = [f"Certificate: {certificate}"] if certificate else []
    status = _STATUS[result.verdict]
    further: dict[str, Any] = {}
    if repaired is not None:
        further, line, failed = repaired
        status, lines = Status.BAD_INPUT if failed else status, [*lines, line]
    if arguments.json:
        console.say_json(
            file,
            result.verdict,
            certificate,
            warnings=result.warnings,
            findings=[vars(finding) for finding in result.findings],
            slack=[vars(slack) for slack in result.slack],
            judged=result.judged,
            not_judged=result.not_judged,
            left_out=result.left_out,
            unmatched=result.unmatched,
            **further,
        )
    elif arguments.verbose:
        console.say_about(file, [*result.lines, *lines])
    else:
        advice = [*brief.advice, *_next_steps(result, arguments, certificate)]
        console.say_brief(file, replace(brief, advice=advice), lines)
    if arguments.json or arguments.verbose:
        console.warn(file, result.warnings)
    if arguments.plot is not None:
        _draw(result, arguments)
    return status


def _next_steps(result: Audited, arguments: Namespace, certificate: str | None) -> list[str]:
    if arguments.repair is None and {x.kind for x in result.findings} == {"flow"}:
        model = Path(arguments.model)
        suffix = model.suffix if model.suffix.lower() in _REPAIRABLE else ".xml"
        name = shlex.quote(f"./{model.stem}-repaired{suffix}")
        return [f"to widen the bounds on rates until they hold, give --repair {name}"]
    return [] if certificate is None else [checking(certificate)]


def _destination(arguments: Namespace) -> Path:
    """Settle every output before the search starts, and return the certificate's."""
    inputs = [arguments.model, arguments.against]
    inputs += [os.path.splitext(x)[0] + ".cfg" for x in inputs]
    (path,) = certificate_paths([arguments.model], arguments.output)
    if arguments.output is None or os.path.isdir(arguments.output):
        if path.is_file() and not _holds_an_audit(path):  # As that of `prove`, for NAME.toml.
            path = path.with_name(f"{Path(arguments.model).stem}.audit.cert.json")
        if path.is_file() and not _holds_an_audit(path):
            raise InputError(f"{path} is not the certificate of an audit: choose a name with -o")
    outputs = [path]
    if arguments.plot is not None:
        outputs += picture_paths([arguments.model], arguments.plot)
    if arguments.repair is not None:
        outputs += repair_paths(Path(arguments.repair))
    require_writable(outputs, inputs)
    if len({os.path.realpath(x) for x in outputs}) < len(outputs):
        raise InputError("-o, --repair and --plot must name different files")
    return path


def _holds_an_audit(path: Path) -> bool:
    try:
        return bool(json.loads(path.read_bytes())["problem"]["kind"] == "audit")
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return False


def _audit(arguments: Namespace) -> Audited:
    with closing(ProgressBar(1)) as bar:
        return audit(
            arguments.model,
            arguments.against,
            names=_pairs("--map", arguments.map, "theta=nu1"),
            units=_pairs("--unit", arguments.unit, "nu1=deg"),
            time_unit=arguments.time_unit,
            satellite=arguments.satellite,
            modes=_pairs("--mode", arguments.mode, "'transfer*=1'", lists=False),
            anomaly=arguments.anomaly,
            only=arguments.only,
            timeout=arguments.timeout,
            progress=bar.update,
        )


def _pairs(flag: str, texts: list[str], example: str, lists: bool = True) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in (part for whole in texts for part in (whole.split(",") if lists else [whole])):
        key, _, value = (word.strip() for word in text.partition("="))
        if not (key and value):
            raise InputError(f"{flag} {text}: write NAME=VALUE, as in {flag} {example}")
        if pairs.setdefault(key, value) != value:
            raise InputError(f"{flag}: {key} is given twice")
    return pairs


def _repair(
    result: Audited, arguments: Namespace, seconds: float
) -> tuple[dict[str, Any], str, bool]:
    """What the JSON and the report say of the repair, and whether it was bad input."""
    try:
        with hard_stop(seconds):
            repair = result.repair(arguments.repair, timeout=seconds)
    except (UndecidedError, InputError) as error:
        line = f"Not repaired, so {arguments.repair} was not written: {error}"
        if arguments.json:
            console.remark(f"{arguments.model}: {line}")
        return {"repaired": None, "not_repaired": str(error)}, line, isinstance(error, InputError)
    files = [str(path) for path in repair.files]
    scope = f" but for {', '.join(repair.left_out)}, which was not judged" * bool(repair.left_out)
    line = f"Repaired, and proved sound{scope}: {', '.join(files)}"
    line += f" (locations widened: {repair.widened:,})"
    return {"repaired": files}, line, False


def _draw(result: Audited, arguments: Namespace) -> None:
    from interval_orbits.automata.paint import plot_audit

    plot_audit(result, arguments.plot)
    if not arguments.json:
        console.say([f"  Picture: {arguments.plot}"])
