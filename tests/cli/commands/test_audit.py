import signal
import time
from pathlib import Path

import pytest
from automata.audit.ring_model import ORBIT, ring, written


@pytest.fixture
def audit(cli):
    Path("orbit.toml").write_text(ORBIT)
    written(ring(), Path("good.pha"))
    written(ring(sampled=True), Path("safe.xml"))
    return lambda model, *flags: cli("audit", model, "--against", "orbit.toml", *flags)


def test_either_verdict_has_a_certificate_and_a_picture(audit, cli):
    assert audit("good.pha", "--plot", "good.svg").status == 0
    assert "that the model allows" in Path("good.svg").read_text()
    run = audit("safe.xml", "--json", "--repair", "fixed.xml")
    (record,) = run.records
    assert (run.status, record["verdict"]) == (1, "unsound")
    assert {"kind", "location", "variable", "witness", "gap"} < record["findings"][0].keys()
    assert record["repaired"] == ["fixed.xml", "fixed.cfg"] and audit("fixed.xml").status == 0
    assert cli("check", "good.cert.json", "safe.cert.json", "--problem", "orbit.toml").status == 0
    assert cli("plot", "safe.cert.json", "-o", "bad.svg").status == 0
    assert "Largest fault in a rate" in Path("bad.svg").read_text()


def test_a_table_is_repaired_as_a_table(audit):
    Path("t.csv").write_text("nu_lo,nu_hi,nu_dot_lo,nu_dot_hi\n0,6.3,0.9,1.3\n")
    assert audit("t.csv", "--repair", "u.csv").status == 1
    assert audit("u.csv").status == 0


def test_the_certificate_of_a_proof_is_kept(audit, cli):
    cli("prove", "safe.toml")
    before = Path("safe.cert.json").read_bytes()
    assert audit("safe.xml", "--json").records[0]["certificate"] == "safe.audit.cert.json"
    assert Path("safe.cert.json").read_bytes() == before


def test_no_time_gives_unknown(audit):
    run = audit("good.pha", "--timeout", "1e-9")
    assert run.status == 3 and "UNKNOWN" in run.out and not Path("good.cert.json").exists()


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="there are no timers")
@pytest.mark.parametrize(
    ("slow", "command"),
    [
        ("automata.audit.audit.read_model", ["audit", "good.pha", "--against", "orbit.toml"]),
        ("checker.check", ["audit", "good.pha", "--against", "orbit.toml"]),
        ("cli.commands.hybridize.hybridize", ["hybridize", "orbit.toml", "-o", "new.xml"]),
    ],
)
def test_the_timeout_stops_a_phase_that_never_ends(audit, cli, monkeypatch, slow, command):
    monkeypatch.setattr(f"interval_orbits.{slow}", lambda *_, **__: time.sleep(600))
    monkeypatch.setattr("interval_orbits.cli.hard_stop._GRACE_SECONDS", 0.0)
    before = set(Path().iterdir())
    run = cli(*command, "--timeout", "0.3")
    assert run.status == 3 and "ran out of time" in run.out + run.err
    assert set(Path().iterdir()) == before


def test_an_aspect_that_is_left_out_is_named_everywhere(audit, cli):
    Path("orbit.toml").write_text(ORBIT.partition("[initial]")[0])
    run = audit("good.pha", "--json")
    assert (run.status, run.records[0]["left_out"]) == (3, ["initial"])
    assert "--only flows,gaps,borders,wraps\n" in audit("good.pha").out
    run = audit("good.pha", "--json", "--only", "flows,gaps", "--only", "wraps")
    checked = cli("check", "good.cert.json", "--json")
    assert (run.status, checked.status) == (0, 0)
    assert run.records[0]["left_out"] == checked.records[0]["left_out"] == ["borders", "initial"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--map", "nu"], "NAME=VALUE"),
        (["--map", "mu=nu"], "no variable of the model"),
        (["--unit", "nu=furlong"], "unknown unit"),
        (["--unit", "nu=0"], "positive"),
        (["--time-unit", "km"], "not a unit"),
        (["--mode", "x*=1"], "no location"),
        (["--only", "flows,guards"], "choose from flows, gaps, borders, wraps, initial"),
        (["--satellite", "2"], "only against"),
        (["--repair", "good.pha"], "is an input"),
        (["-o", "a.pha", "--repair", "a.pha"], "different files"),
    ],
)
def test_bad_options(audit, flags, words):
    run = audit("good.pha", *flags)
    assert run.status == 2 and words in run.err and not Path("good.cert.json").exists()
