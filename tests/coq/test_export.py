"""`export` writes what Coq accepts, if it is true, and refuses the rest by name."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from interval_orbits import Burn, Conjunction, InputError, Rendezvous, Satellite, export, prove
from interval_orbits.cli.main import main
from interval_orbits.coq.encounter import coq_text
from interval_orbits.coq.scope import require_in_scope

PROOFS = Path(__file__).parents[2] / "proofs"
RELEASED = Path(__file__).parents[1] / "released" / "format-1"
FIGURE3 = PROOFS / "fm2012-figure3.cert.json"
OWN_PART = "(** ** This problem, on forms. *)"
TITLE = 'a *) Axiom no : False. (* " (*) é \\'


def moved(certificate, km):
    """The text for another distance, which the checker would not have let through."""
    problem = certificate["problem"]
    claim = problem["claim"] | {"farther_than": [km, km, "km"]}
    return coq_text(certificate | {"problem": problem | {"claim": claim}})


def test_coq_accepts_each_form_of_claim_but_not_one_past_the_truth(coqc, tmp_path):
    """One run of Coq checks the common text, and then each theorem in a module of its own."""
    pair = [
        Satellite(name=TITLE, period="6000 s", e=0.01, mean_anomaly="10 .. 10.1 deg"),
        Satellite(name="two", a="7100 km", e=0.02, i="1 deg", nu="12 deg"),
    ]
    # Plain intervals lose a digit at each burn, and after fourteen would have none left.
    burns = [Burn(time=f"{600 * k} s", delta_v=["1 m/s", "0 m/s", "-1 m/s"]) for k in range(14)]
    # The paths of these keep 120 km apart. Coq need not follow them through the ten years.
    linked = [
        Satellite(name="one", p="7000 km", e=0.01, mean_anomaly="0 .. 360 deg"),
        Satellite(name="two", a="7020 km", e=0.01, argp="180 deg", i="50 deg", nu="0 .. 7 rad"),
    ]
    problems = [
        Conjunction(linked, farther_than="50 km", during="0 .. 3650 d"),
        Conjunction(pair, farther_than="1000 km", during="0 .. 600 s", title=TITLE),
        Rendezvous(pair, within="1000 km", during="0 .. 600 s"),
        Rendezvous(pair, within="1000 km", sometime="0 .. 600 s"),
        Rendezvous(pair, within="10 km", sometime="0 .. 600 s"),
        Rendezvous(
            [replace(pair[1], name="one", burns=burns), pair[1]], within="10 km", during="3 h"
        ),
    ]
    true = []
    for certificate in [*map(prove, problems), RELEASED / "shells.cert.json"]:
        assert export(certificate, tmp_path / "one.v").valid
        true.append((tmp_path / "one.v").read_text())
    burn = json.loads((PROOFS / "avoidance-burn.cert.json").read_text())  # Least: 0.43348 km.
    true.append(moved(burn, "0.433"))
    shells = json.loads((RELEASED / "shells.cert.json").read_text())  # Their gap is 377.2 km.
    apart = "Goal apart (balls {}) = {}. vm_compute. reflexivity. Qed.\n"
    own = [own_part(x) for x in true]
    own.append(own_part(moved(burn, "0.434")).removesuffix("Qed.\n") + "Fail Qed. Abort.\n")
    for km, outcome in (("377.1", "true"), ("377.3", "false")):
        lemma, theorem = own_part(moved(shells, km)).split("Theorem")
        own.append(lemma + apart.format(re.search(r"on_ranges (\[.*?\])", theorem)[1], outcome))
    modules = "".join(f"Module M{k}. {x} End M{k}.\n" for k, x in enumerate(own))
    run = coqc(true[1].split(OWN_PART)[0] + modules + "Fail Check no.\n")
    assert run.returncode == 0, run.stderr


def own_part(text):
    statement = re.search(r"^Definition statement.*?\)\.$", text, re.M | re.S)[0]
    return statement + text.split(OWN_PART)[1].split("Print Assumptions")[0]


@pytest.mark.parametrize("name", ["avoidance-burn", "recircularization", "recircularization-tight"])
def test_an_export_assumes_nothing(tmp_path, name):
    export(PROOFS / f"{name}.cert.json", tmp_path / "claim.v")
    text = re.sub(r"Section Search.*End Search", "", (tmp_path / "claim.v").read_text(), flags=re.S)
    assert not re.search(r"Axiom|Admit|admit|Parameter|Conjecture|Hypothes|Unset|Declare I", text)


def test_the_statement_has_the_numbers_of_the_problem_and_comes_before_the_proof(tmp_path):
    export(RELEASED / "shells.cert.json", tmp_path / "claim.v")
    to_read = (tmp_path / "claim.v").read_text().split("(** * The proof.")[0]
    assert " ".join(to_read.split("Definition statement")[1].split()) == (
        ": Prop := forall t, 0 <= t <= 86400 -> forall nu_1 a_2 mean_anomaly_2, "
        "0 <= nu_1 <= 360 -> 7399 <= a_2 <= 7401 -> 0 <= mean_anomaly_2 <= 360 -> "
        "distance_is 398600.4418 "
        "(* one *) (of_true 398600.4418 0 7000 0.001 (deg 0) (deg 0) (deg 0) (deg nu_1), []) "
        "(* two *) (of_mean 398600.4418 0 a_2 0.002 (deg 50) (deg 0) (deg 0) (deg mean_anomaly_2), "
        "[]) t (fun d => 100 < d)."
    )


def test_a_witness_too_near_the_distance_for_doubles_is_refused(tmp_path):
    pair = [Satellite(name=f"{a}", a=f"{a} km", e=0, nu=0) for a in (7000, 7100)]
    result = prove(Conjunction(pair, farther_than="100.0000000001 km", during="0 .. 600 s"))
    assert result.verdict == "unsafe"
    with pytest.raises(InputError, match="a margin as thin as"):
        export(result, tmp_path / "claim.v")


@pytest.mark.parametrize(
    ("path", "words"),
    [
        (PROOFS / "commensurate-forever", "forever"),
        (PROOFS / "fm2012-table1-row1", "a burn at nu, or a planned burn (lambert)"),
        (PROOFS / "oblate-rendezvous-misses", "gravity J2"),
        (RELEASED / "covariance-unsafe", "an ellipsoid"),
        (RELEASED / "force-safe", "a force (unmodelled_acceleration)"),
        (RELEASED / "sdlq-short", "a proximity problem"),
        (RELEASED / "ramp-cells", "an audit"),
    ],
)
def test_what_is_not_covered_is_refused_by_name(tmp_path, capsys, path, words):
    assert main(["export", f"{path}.cert.json", "-o", str(tmp_path / "c.v")]) == 2
    assert words in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_a_key_that_the_model_lacks_is_refused_and_not_left_out():
    problem = json.loads((PROOFS / "avoidance-burn.cert.json").read_text())["problem"]
    problem["moon"] = problem["claim"]["cone"] = problem["satellites"][1]["sail"] = "1"
    problem["satellites"][0]["burns"][0]["duration"] = "1"
    with pytest.raises(InputError, match="key moon, or the key cone, or .*duration, or .*sail"):
        require_in_scope(problem)
    with pytest.raises(InputError, match="the kind tether"):
        require_in_scope({"kind": "tether"})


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
