"""Coq accepts each verdict on a recircularization, and rejects it for numbers past the truth."""

import json
import re
from fractions import Fraction
from pathlib import Path

from recircularization.sample_problems import upkeep

from interval_orbits import prove
from interval_orbits.coq.recircularization import coq_text

PROOFS = Path(__file__).parents[2] / "proofs"
ROUND = {"radius": "10000 km", "mu": "1000000 km^3/s^2"}
AXIOMS_OF_THE_REALS = {"sig_not_dec", "sig_forall_dec", "functional_extensionality_dep"}


def past_the_truth(text, bound, moved):
    """With another bound, and with the demand that the theorem's proof then fails."""
    false = text.replace(f"max_eccentricity := {bound}.", f"max_eccentricity := {moved}.")
    rules, proof = false.rsplit("Proof.", 1)
    return f"{rules}Proof. Fail {proof.split('Qed.')[0]} Abort.\n"


def test_each_verdict_is_accepted_even_on_the_edge_but_not_past_the_truth(coqc):
    """One run of Coq checks each file in a module of its own."""
    safe, unsafe = (
        coq_text(json.loads((PROOFS / f"{name}.cert.json").read_text()))
        for name in ("recircularization", "recircularization-tight")
    )
    assert "Theorem safe : claim." in safe and "Theorem unsafe : ~ claim." in unsafe
    on_the_edge = [
        upkeep("0.19", 0.75, 0.25, **ROUND),
        upkeep("0.21", Fraction(1, 3 * 10**30), 1 + Fraction(1, 10**50), **ROUND),
    ]
    texts = [
        safe,
        unsafe,
        past_the_truth(safe, "0.0001", "0.0000651"),
        past_the_truth(unsafe, "0.000065", "0.0000652"),
        *(coq_text(prove(x).certificate).split("Print Assumptions")[0] for x in on_the_edge),
    ]
    imports = safe.splitlines(keepends=True)[0]
    modules = (f"Module M{k}. {x.removeprefix(imports)} End M{k}.\n" for k, x in enumerate(texts))
    run = coqc(imports + "".join(modules))
    assert run.returncode == 0, run.stderr
    assert set(re.findall(r"^(?:\w+\.)*(\w+)\s+:", run.stdout, re.M)) == AXIOMS_OF_THE_REALS
