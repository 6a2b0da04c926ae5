"""The command `hybridize`."""

import time
from argparse import Namespace
from contextlib import closing
from dataclasses import asdict
from pathlib import Path

from interval_orbits.api.load import load
from interval_orbits.automata.brief import SOUND
from interval_orbits.automata.formats.writing import require_spelling
from interval_orbits.automata.hybridize.hybridize import Model, hybridize, output_paths
from interval_orbits.base.errors import InputError, UndecidedError
from interval_orbits.base.files.atomic_write import require_writable
from interval_orbits.cli import console
from interval_orbits.cli.batch.destinations import picture_paths
from interval_orbits.cli.hard_stop import hard_stop
from interval_orbits.cli.next_steps import checking
from interval_orbits.cli.progress import ProgressBar
from interval_orbits.cli.status import Status
from interval_orbits.common.brief import Brief
from interval_orbits.second_opinion.opinion import DisagreementError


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
            if isinstance(error, DisagreementError):  # The suffix is then known to be good.
                console.warn_of_earlier(error, output_paths(Path(arguments.output)))
        if arguments.json:
            console.say_json(file, error=message)
        return status
    _announce(file, model, arguments)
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
        left = max(end - time.monotonic(), 1e-9)  # A timeout must be positive.
        return model.write(path, equations=arguments.equations, timeout=left, progress=bar.update)


def _announce(file: str, model: Model, arguments: Namespace) -> None:
    *files, certificate = map(str, model.files)
    written = [f"Written: {', '.join(files)}", f"Certificate: {certificate}"]
    if arguments.json:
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
    elif arguments.verbose:
        console.say_about(file, [*str(model).splitlines(), *model._checked, *written])
    else:
        console.say_brief(file, _brief(model, certificate), written)
        return
    console.warn(file, model.warnings)


def _brief(model: Model, certificate: str) -> Brief:
    size, *bounds = str(model).splitlines()
    verdict = next(line for line in model._checked if line.startswith("Verdict: SOUND"))
    _, _, limits = verdict.partition("; ")
    headline = SOUND
    if widest := max(model.report, key=lambda entry: entry.width, default=None):
        apart = f"{widest.width:.3g}"  # It has three digits, and was rounded up to them.
        headline += f", with bounds on a rate at most {apart} apart, in its own units"
    headline += f"; {limits}" if limits else ""
    claim = [f"Model: {size[0].lower()}{size[1:]}"]
    return Brief(headline, claim, bounds, [checking(certificate)], warnings=model.warnings)
