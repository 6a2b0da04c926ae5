"""Coq accepts each verdict on a recircularization, and rejects it for numbers past the truth."""

import json
import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest
from recircularization.sample_problems import upkeep

from interval_orbits import prove
from interval_orbits.coq.recircularization import coq_text

pytestmark = pytest.mark.skipif(not shutil.which("coqc"), reason="coqc is not installed")

PROOFS = Path(__file__).parents[2] / "proofs"
ROUND = {"radius": "10000 km", "mu": "1000000 km^3/s^2"}
AXIOMS_OF_THE_REALS = {"sig_not_dec", "sig_forall_dec", "functional_extensionality_dep"}


def compiled(text, folder):
    (folder / "claim.v").write_text(text)
    return subprocess.run(["coqc", "claim.v"], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("name", "theorem", "bound", "moved"),
    [
        ("recircularization", "safe : claim", "0.0001", "0.0000651"),
        ("recircularization-tight", "unsafe : ~ claim", "0.000065", "0.0000652"),
    ],
)
def test_a_proof_is_accepted_but_not_past_the_truth(tmp_path, name, theorem, bound, moved):
    text = coq_text(json.loads((PROOFS / f"{name}.cert.json").read_text()))
    run = compiled(text, tmp_path)
    assert run.returncode == 0 and f"Theorem {theorem}." in text, run.stderr
    assert set(re.findall(r"^(?:\w+\.)*(\w+)\s+:", run.stdout, re.M)) == AXIOMS_OF_THE_REALS
    false = text.replace(f"max_eccentricity := {bound}.", f"max_eccentricity := {moved}.")
    line = int(re.search(r"line (\d+)", compiled(false, tmp_path).stderr)[1])
    assert line > text[: text.index("Theorem")].count("\n")


@pytest.mark.parametrize(
    "problem",
    [
        upkeep("0.19", 0.75, 0.25, **ROUND),
        upkeep("0.21", Fraction(1, 3 * 10**30), 1 + Fraction(1, 10**50), **ROUND),
    ],
)
def test_a_claim_on_the_edge_is_decided(tmp_path, problem):
    run = compiled(coq_text(prove(problem).certificate), tmp_path)
    assert run.returncode == 0, run.stderr
