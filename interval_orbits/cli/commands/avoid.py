"""The command `avoid`."""

from argparse import Namespace
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from interval_orbits.api.avoid import avoid, one_source
from interval_orbits.base.errors import InputError
from interval_orbits.base.files.atomic_write import require_writable
from interval_orbits.base.files.certificate_file import write_certificate
from interval_orbits.cli import console, next_steps
from interval_orbits.cli.batch.destinations import (
    certificate_paths,
    picture_paths,
    require_distinct,
)
from interval_orbits.cli.progress import ProgressBar
from interval_orbits.cli.status import Status
from interval_orbits.common.plot_files import save

if TYPE_CHECKING:
    from interval_orbits.probability.avoidance.result import Avoidance

_OPTIONS = ("lead", "probability", "distance", "sigma", "burn_error", "window", "gravity")
_NOTHING: dict[str, Any] = dict.fromkeys(("delta_v_km_s", "time_s", "problem", "opm"))
_LABELS = {
    "certificate": "Certificate",
    "problem": "Problem file",
    "opm": "Orbit parameter message",
    "picture": "Picture",
}


@dataclass(frozen=True)
class _Destinations:
    certificate: Path
    problem: Path
    opm: Path | None
    picture: Path | None


def run(arguments: Namespace) -> Status:
    file, paths = arguments.file, None
    try:
        paths = _destinations(arguments)
        options = {x: getattr(arguments, x) for x in _OPTIONS if getattr(arguments, x) is not None}
        with closing(ProgressBar(1)) as bar:
            result = avoid(file, timeout=arguments.timeout, progress=bar.update, **options)
        written = _write(result, paths)
    except Exception as error:
        status, message = console.report_failure(error, file)
        console.warn_of_earlier(error, vars(paths).values() if paths else ())
        if arguments.json:
            console.say_json(file, error=message, **_NOTHING)
        return status
    warnings = [*result.warnings, *_not_written(paths, written)]
    files = [f"{_LABELS[key]}: {path}" for key, path in written.items()]
    if arguments.json:
        further: dict[str, Any] = {"delta_v_km_s": result.delta_v_km_s, "time_s": result.time_s}
        further |= {key: written.get(key) for key in ("problem", "opm")}
        further |= result.details if result else {"reason": result.lines[0]}
        certificate = written.get("certificate")
        console.say_json(file, result.verdict, certificate, result.distance_km, warnings, **further)
    elif arguments.verbose:
        console.say_about(file, [*result.lines, *files])
    else:
        brief = result.brief
        advice = [next_steps.checking(written["certificate"])] if result else brief.advice
        console.say_brief(file, replace(brief, warnings=warnings, advice=advice), files)
    if arguments.json or arguments.verbose:
        console.warn(file, warnings)
    return Status.OK if result else Status.UNKNOWN


def _destinations(arguments: Namespace) -> _Destinations:
    source, output = one_source(arguments.file), arguments.output
    (certificate,) = certificate_paths([source], output)
    if output is None or certificate != Path(output):  # The message's own certificate stays.
        certificate = certificate.with_name(f"{_stem(certificate)}.avoid.cert.json")
    problem = Path(arguments.problem or certificate.with_name(f"{_stem(certificate)}.toml"))
    opm = None if arguments.opm is None else Path(arguments.opm)
    picture = None if arguments.plot is None else picture_paths([source], arguments.plot)[0]
    require_writable(filter(None, [certificate, opm]), [source.path])
    if not _is_ours(problem):
        try:
            require_writable([problem], [source.path])
        except InputError as error:
            raise InputError(f"{error}; --problem names the problem file to write") from None
    flags = {"-o": certificate, "--problem": problem, "--opm": opm, "--plot": picture}
    require_distinct({flag: [path] for flag, path in flags.items()})
    return _Destinations(certificate, problem, opm, picture)


def _stem(certificate: Path) -> str:
    return certificate.name.removesuffix(".json").removesuffix(".cert")


def _is_ours(problem: Path) -> bool:
    """Whether an earlier run wrote this problem file."""
    from interval_orbits.probability.avoidance.files import HEADING

    try:
        return problem.is_file() and problem.read_bytes().startswith(HEADING.encode())
    except OSError:
        return False


def _write(result: "Avoidance", paths: _Destinations) -> dict[str, str]:
    if result.certificate is None:
        return {}
    written = {"certificate": paths.certificate, "problem": paths.problem}
    if paths.opm is not None and result.time_s is not None:
        result.write_opm(paths.opm)  # First, since a disagreement must leave no certificate.
        written["opm"] = paths.opm
    write_certificate(result.certificate, paths.certificate)
    result.write_problem(paths.problem)
    if paths.picture is not None:
        from interval_orbits.probability.avoidance.paint import paint

        save(lambda: paint(result), paths.picture)
        written["picture"] = paths.picture
    return {key: str(path) for key, path in written.items()}


def _not_written(paths: _Destinations, written: dict[str, str]) -> list[str]:
    """An older burn must not be taken for this run's."""
    warnings = []
    for key, path in vars(paths).items():
        if path is None or key in written:
            continue
        if path.is_file():
            warnings.append(console.from_earlier_run(path))
        elif key in ("opm", "picture"):
            warnings.append(f"there is no burn, so {path} was not written")
    return warnings
