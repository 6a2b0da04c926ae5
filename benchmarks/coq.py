"""Time coqc on the export of each problem that `export` covers, and name those that it refuses.

With no arguments, those in proofs/. Otherwise the certificates and problem files named, and with
--seeds both claims of those random encounters. An export counts as accepted only if it rests on
no axiom beyond Coq's standard library. With --moved, Coq must also reject each export of two
satellites once its distance is moved 0.1 % past the truth.
"""

import argparse
import json
import re
import resource
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

from process import ROOT

from interval_orbits import InputError, export, load, prove
from interval_orbits.coq.encounter import coq_text
from interval_orbits.coq.scope import require_in_scope

STANDARD_AXIOMS = re.compile(
    r"(ClassicalDedekindReals|Classical_Prop|FunctionalExtensionality|PrimInt63|Uint63|PrimFloat)\..*"
    r"|(abs|add|classify|compare|div|eqb|frshiftexp|ldshiftexp|leb|ltb|mul|next_down|next_up"
    r"|normfr_mantissa|of_uint63|opp|sqrt|sub)(_spec)?|Prim2SF_(valid|SF2Prim)|SF2Prim_Prim2SF"
)


def certificates(arguments: argparse.Namespace) -> Iterator[tuple[str, Any]]:
    problems = [(x.stem, load(x)) for x in arguments.files if x.suffix != ".json"]
    stored = [x for x in arguments.files if x.suffix == ".json"]
    if not arguments.files and not arguments.seeds:
        stored = sorted((ROOT / "proofs").glob("*.cert.json"))
    for path in stored:
        yield path.name.removesuffix(".cert.json"), json.loads(path.read_text(encoding="utf-8"))
    for seed in arguments.seeds:
        from random_encounters import cases

        problems += [(case.name, case.problem) for case in cases(seed, arguments.margin)]
    for name, problem in problems:
        yield name, prove(problem, timeout=20).certificate


def past_the_truth(certificate: Any) -> Any:
    """The certificate with a distance for which its verdict is false, or None if none is known."""
    problem, claim = certificate["problem"], certificate["problem"]["claim"]
    if "during" not in claim:
        return None
    key = "within" if "within" in claim else "farther_than"
    lo, hi = certificate["proof"]["distance_km"]
    beyond = (key == "within") != (certificate["verdict"] == "safe")
    if not (hi if beyond else lo):
        return None
    km = str(Fraction(f"{hi * 1.001 if beyond else lo * 0.999:.6g}"))
    return certificate | {"problem": problem | {"claim": claim | {key: [km, km, "km"]}}}


def compiled(path: Path, timeout: int) -> tuple[str, float]:
    """What Coq makes of a file, and its processor time, which is also what `timeout` limits."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run = subprocess.run(
        ["coqc", path.name],
        cwd=path.parent,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (timeout, timeout)),
    )
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2])
    if run.returncode:
        return "out of time" if run.returncode < 0 else "rejected", seconds
    axioms = re.findall(r"^(\S+)\s+: ", run.stdout, re.M)
    others = [x for x in axioms if not STANDARD_AXIOMS.fullmatch(x)]
    return f"assumes {', '.join(others)}" if others else "accepted", seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--seeds", nargs="+", type=int, default=[])
    parser.add_argument("--margin", type=float, default=0.02, help="as a share of the distance")
    parser.add_argument("--timeout", type=int, default=300, help="in seconds of processor time")
    parser.add_argument("--moved", action="store_true", help="also try a distance past the truth")
    arguments, failures, refused = parser.parse_args(), 0, defaultdict(list)
    print("| Problem | Verdict | Pieces | Coq | CPU, s | Past the truth |\n" + "|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "claim.v")
        for name, certificate in certificates(arguments):
            try:
                if certificate is not None:
                    require_in_scope(certificate["problem"])  # Spares the check of a refused one.
                if not export(certificate, path).valid:
                    raise SystemExit(f"{name} is not valid")
            except InputError as error:
                refused[str(error).split(". ")[0]].append(name)
                continue
            outcome, seconds = compiled(path, arguments.timeout)
            moved = ""
            if arguments.moved and (false := past_the_truth(certificate)):
                path.write_text(coq_text(false), encoding="ascii")
                moved = compiled(path, arguments.timeout)[0]
            failures += outcome != "accepted" or moved not in ("", "rejected")
            pieces = sum(x[0] != "split" for x in certificate["proof"].get("cover") or ())
            row = name, certificate["verdict"], pieces or "", outcome, f"{seconds:.1f}", moved
            print(f"| {' | '.join(map(str, row))} |", flush=True)
    for reason, names in refused.items():
        print(f"\nRefused, since {reason}: {', '.join(names)}")
    raise SystemExit(failures > 0)


if __name__ == "__main__":
    main()
