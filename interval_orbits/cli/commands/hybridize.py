"""The command `hybridize`."""

import time
from argparse import Namespace
from contextlib import closing
from dataclasses import asdict
from pathlib import Path

from interval_orbits.api.load import load
from interval_orbits.automata.formats.writing import require_spelling
from interval_orbits.automata.hybridize.hybridize import Model, hybridize, output_paths
from interval_orbits.base.errors import InputError, UndecidedError
from interval_orbits.base.files.atomic_write import require_writable
from interval_orbits.cli import console
from interval_orbits.cli.batch.destinations import picture_paths
from interval_orbits.cli.hard_stop import hard_stop
from interval_orbits.cli.progress import ProgressBar
from interval_orbits.cli.status import Status


def run(arguments: Namespace) -> Status:
    file = arguments.file
    try:
        model = _write(arguments)
    except Exception as error:
        if isinstance(error, UndecidedError):
            status, message = Status.UNKNOWN, f"{file}: {error}"
            console.remark(message)
        else:
            status, message = console.report_failure(error, file)
        if arguments.json:
            console.say_json(file, error=message)
        return status
    _announce(file, model, arguments.json)
    if arguments.plot is not None:
        from interval_orbits.automata.plots.model import plot_model

        plot_model(model, Path(arguments.plot))
        if not arguments.json:
            console.say([f"  Picture: {arguments.plot}"])
    return Status.OK


def _write(arguments: Namespace) -> Model:
    path = Path(arguments.output)
    require_writable(output_paths(path), [arguments.file])
    require_spelling(path, arguments.equations)
    if arguments.plot is not None:
        picture_paths([arguments.file], arguments.plot)
    if arguments.dynamics == "affine" and path.suffix.lower() == ".hy":
        raise InputError("HyTech takes only rectangular dynamics: write a .xml or .pha file")
    names = ("cell", "error", "dynamics", "form", "boxes")
    options = {name: getattr(arguments, name) for name in names}
    end = time.monotonic() + arguments.timeout
    with closing(ProgressBar(1)) as bar, hard_stop(arguments.timeout):
        model = hybridize(load(arguments.file), **options)
        left = end - time.monotonic()
        return model.write(path, equations=arguments.equations, timeout=left, progress=bar.update)


def _announce(file: str, model: Model, as_json: bool) -> None:
    *files, certificate = map(str, model.files)
    if as_json:
        automata = model.network.automata
        console.say_json(
            file,
            "sound",
            certificate,
            warnings=model.warnings,
            model=files,
            locations=sum(len(automaton.locations) for automaton in automata),
            transitions=sum(len(automaton.transitions) for automaton in automata),
            bounds=[asdict(entry) for entry in model.report],
        )
    else:
        verdict = "Verdict: SOUND. The checker accepted the certificate."
        written = [f"Model: {', '.join(files)}", f"Certificate: {certificate}"]
        console.say_about(file, [*str(model).splitlines(), verdict, *written])
    for warning in model.warnings:
        console.remark(f"{file}: warning: {warning}")
