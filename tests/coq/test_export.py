"""`export` writes what Coq accepts, if it is true, and refuses the rest by name."""

import json
from pathlib import Path

import pytest

from interval_orbits import Conjunction, InputError, Rendezvous, Satellite, export, prove
from interval_orbits.cli.main import main

PROOFS = Path(__file__).parents[2] / "proofs"
FIGURE3 = PROOFS / "fm2012-figure3.cert.json"
OWN_PART = "(** ** This problem, on forms. *)"
TITLE = 'a *) Axiom no : False. (* " (*) é \\'


def test_coq_accepts_each_form_of_claim_but_not_one_past_the_truth(coqc, tmp_path):
    """One run of Coq checks the common text, and then each theorem in a module of its own."""
    pair = [
        Satellite(name=TITLE, period="6000 s", e=0.01, mean_anomaly="10 .. 10.1 deg"),
        Satellite(name="two", a="7100 km", e=0.02, i="1 deg", nu="12 deg"),
    ]
    problems = [
        Conjunction(pair, farther_than="1000 km", during="0 .. 600 s", title=TITLE),
        Rendezvous(pair, within="1000 km", during="0 .. 600 s"),
        Rendezvous(pair, within="1000 km", sometime="0 .. 600 s"),
        Rendezvous(pair, within="10 km", sometime="0 .. 600 s"),
    ]
    texts = []
    for certificate in [*map(prove, problems), PROOFS / "avoidance-burn.cert.json"]:
        assert export(certificate, tmp_path / "one.v").valid
        texts.append((tmp_path / "one.v").read_text().split("Print Assumptions")[0])
    # The least distance is 0.43348 km.
    for metres in (433, 434):
        moved = texts[4].replace("0.2 < d", f"0.{metres} < d")
        texts.append(moved.replace("number (1 # 5)", f"number ({metres} # 1000)"))
    texts[-1] = texts[-1].removesuffix("Qed.\n") + "Fail Qed. Abort.\n"
    modules = (f"Module M{k}. {x.split(OWN_PART)[1]} End M{k}.\n" for k, x in enumerate(texts))
    run = coqc(texts[0].split(OWN_PART)[0] + "".join(modules) + "Fail Check no.\n")
    assert run.returncode == 0, run.stderr


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("commensurate-forever", "forever"),
        ("fm2012-table1-row1", "a burn at nu, or a planned burn (lambert)"),
        ("oblate-rendezvous-misses", "gravity J2"),
    ],
)
def test_what_is_not_covered_is_refused_by_name(tmp_path, capsys, name, words):
    assert main(["export", str(PROOFS / f"{name}.cert.json"), "-o", str(tmp_path / "c.v")]) == 2
    assert words in capsys.readouterr().err and not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["my-claim.v", "1.v", "claim.txt", "a.b.v", "_.v"])
def test_a_name_that_coqc_cannot_take_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="coqc cannot take"):
        export(FIGURE3, tmp_path / name)


def test_only_a_valid_certificate_is_written(tmp_path, capsys):
    forged, output = tmp_path / "forged.json", tmp_path / "claim.v"
    forged.write_text(FIGURE3.read_text().replace('"5000"', '"9000"'))
    assert main(["export", str(forged), "-o", str(output)]) == 1 and not output.exists()
    assert main(["export", str(FIGURE3), "-o", str(output), "--json"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert (record["verdict"], record["output"]) == ("safe", str(output))
    assert output.read_text().endswith("Print Assumptions safe.\n")
