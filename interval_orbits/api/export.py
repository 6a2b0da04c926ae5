"""The public `export`: a certificate as a theorem for Coq."""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from interval_orbits.api.check import Checked, read_certificate, verify
from interval_orbits.base.arguments import read_path
from interval_orbits.base.errors import InputError
from interval_orbits.base.files.atomic_write import replacing, require_writable
from interval_orbits.base.files.read_text import FilePath
from interval_orbits.base.isolation import isolated
from interval_orbits.base.quantities.error_wording import place
from interval_orbits.coq import encounter, recircularization
from interval_orbits.coq.scope import require_in_scope
from interval_orbits.coq.syntax import comment

if TYPE_CHECKING:
    from interval_orbits.common.result import Result


def export(certificate: "FilePath | dict[str, Any] | Result", output: FilePath) -> Checked:
    """Verify a certificate, and write its claim and a proof as one file for Coq.

    A problem that cannot be stated in Coq raises `InputError`, which names what is not covered.

    Args:
        certificate: The name of its file, its content as a dict, or a result that has one.
        output: The name of the file to write, such as "claim.v".

    Returns:
        The report of `check`. If that is invalid, nothing is written.

    Example:
        >>> export(prove(load("recircularization.toml")), "claim.v").valid
        True
    """
    path = Path(read_path(output, "output"))
    if not re.fullmatch(r"(?!_\.)[A-Za-z_][A-Za-z0-9_']*\.v", path.name):
        raise InputError(
            f'coqc cannot take the file name "{path.name}": begin with a letter, go on with '
            "letters, digits or _, and end with .v, as in claim.v"
        )
    if isinstance(certificate, str | os.PathLike):
        require_writable([path], [read_path(certificate, "certificate")])
        with place(f"{os.fspath(certificate)}:"):
            return _write(read_certificate(certificate), path)
    require_writable([path], [])
    content = getattr(certificate, "certificate", certificate)
    if content is None:
        raise InputError("there is no certificate to export: an unknown verdict has none")
    return _write(content, path)


@isolated()
def _write(content: Any, path: Path) -> Checked:
    report = verify(content, second_opinion=False)  # Coq is to give that opinion.
    if not report.valid:
        return report
    problem = content["problem"]
    require_in_scope(problem)
    writer = recircularization if problem["kind"] == "recircularization" else encounter
    notes = [
        problem.get("title", f"A {problem['kind']}"),
        "Written by interval-orbits export. Check it with coqc.",
        *(f"Warning: {x}" for x in report.warnings),
    ]
    text = "\n".join([*map(comment, notes), writer.coq_text(content)])
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="ascii")
    return report
