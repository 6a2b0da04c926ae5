"""Time coqc on the export of each problem that `export` covers.

With no arguments, those in proofs/. Otherwise the certificates and problem files named, and with
--seeds both claims of those random encounters.
"""

import argparse
import json
import resource
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from process import ROOT

from interval_orbits import InputError, export, load, prove
from interval_orbits.api.statement import to_statement
from interval_orbits.coq.scope import require_in_scope


def certificates(arguments: argparse.Namespace) -> Iterator[tuple[str, Any]]:
    problems = [(x.stem, load(x)) for x in arguments.files if x.suffix != ".json"]
    stored = [x for x in arguments.files if x.suffix == ".json"]
    if not arguments.files and not arguments.seeds:
        stored = sorted((ROOT / "proofs").glob("*.cert.json"))
    for path in stored:
        certificate = json.loads(path.read_text(encoding="utf-8"))
        if is_covered(certificate["problem"]):
            yield path.name.removesuffix(".cert.json"), certificate
    for seed in arguments.seeds:
        from random_encounters import cases

        problems += [(case.name, case.problem) for case in cases(seed, arguments.margin)]
    for name, problem in problems:
        if is_covered(to_statement(problem)):
            yield name, prove(problem, timeout=20).certificate


def is_covered(statement: dict[str, Any]) -> bool:
    try:
        require_in_scope(statement)
    except InputError:
        return False
    return True


def compiled(certificate: Any, timeout: float) -> tuple[str, float]:
    """What Coq makes of the export, and its processor time."""
    with tempfile.TemporaryDirectory() as folder:
        export(certificate, Path(folder, "claim.v"))
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        try:
            command = ["coqc", "claim.v"]
            run = subprocess.run(command, cwd=folder, capture_output=True, timeout=timeout)
            outcome = "rejected" if run.returncode else "accepted"
        except subprocess.TimeoutExpired:
            outcome = "out of time"
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return outcome, sum(after[:2]) - sum(before[:2])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--seeds", nargs="+", type=int, default=[])
    parser.add_argument("--margin", type=float, default=0.02, help="as a share of the distance")
    parser.add_argument("--timeout", type=float, default=300)
    arguments, failures = parser.parse_args(), 0
    print("| Problem | Verdict | Coq | CPU, s |\n|---|---|---|---|")
    for name, certificate in certificates(arguments):
        if certificate is None:
            print(f"| {name} | unknown | | |")
            continue
        outcome, seconds = compiled(certificate, arguments.timeout)
        failures += outcome != "accepted"
        print(f"| {name} | {certificate['verdict']} | {outcome} | {seconds:.1f} |", flush=True)
    raise SystemExit(failures > 0)


if __name__ == "__main__":
    main()
