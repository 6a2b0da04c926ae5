import logging
import os
import signal
from pathlib import Path

import pytest
from support.problem_texts import UNSAFE_PROBLEM, edited

from interval_orbits.cli import progress

PROVER = "interval_orbits.api.prove.prove"


def written():
    return sorted(path.name for path in Path().iterdir() if path.suffix != ".toml")


@pytest.mark.parametrize(("name", "status"), [("safe", 0), ("unsafe", 1)])
def test_a_verdict_comes_with_a_certificate_that_checks(cli, name, status):
    run = cli("prove", f"{name}.toml")
    assert run.status == status
    assert f" {name.upper()}" in run.out
    assert written() == [f"{name}.cert.json"]
    assert cli("check", f"{name}.cert.json", "--problem", f"{name}.toml").status == 0


def test_json_encloses_the_distance_to_the_tolerance(cli):
    (record,) = cli("prove", "safe.toml", "--json", "--tolerance", "1 m", "-o", "c.json").records
    assert (record["verdict"], record["certificate"]) == ("safe", "c.json")
    lo, hi = record["distance_km"]
    assert lo <= 100 <= hi <= lo + 0.001
    assert record["warnings"] == []


def test_a_time_out_is_unknown_and_keeps_the_old_certificate(cli):
    Path("touching.cert.json").write_text("old")
    run = cli("prove", "touching.toml", "--timeout", "0.2", "--json", "--plot", "p.png")
    (record,) = run.records
    assert (run.status, record["verdict"], record["certificate"]) == (3, "unknown", None)
    assert "earlier run" in run.err
    assert written() == ["touching.cert.json"]
    assert Path("touching.cert.json").read_text() == "old"


@pytest.mark.parametrize(
    ("names", "status"),
    [("safe touching", 3), ("touching unsafe", 1), ("unsafe bad safe", 2)],
)
def test_each_of_several_files_is_handled(cli, names, status):
    files = [f"{name}.toml" for name in names.split()]
    run = cli("prove", files[0], "--json", "--timeout", "0.5", *files[1:])
    assert run.status == status
    assert [record["file"] for record in run.records] == files
    assert ["error" in record for record in run.records] == [f == "bad.toml" for f in files]


def test_equal_names_get_their_own_certificates_and_jobs_change_no_byte(cli):
    for folder in ("other", "serial", "pool"):
        Path(folder).mkdir()
    Path("other/safe.toml").write_text(UNSAFE_PROBLEM, encoding="utf-8")
    files = ["safe.toml", "bad.toml", "other/safe.toml"]
    cli("prove", *files, "-o", "serial")
    run = cli("prove", *files, "-o", "pool", "--jobs", "2", "--json")
    assert run.status == 2
    assert [record["verdict"] for record in run.records] == ["safe", "unknown", "unsafe"]
    assert len(os.listdir("pool")) == 2
    for name in os.listdir("pool"):
        assert Path("pool", name).read_bytes() == Path("serial", name).read_bytes()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["bad.toml"], 'bad.toml: satellite 1: a = "7000" needs a unit'),
        (["absent.toml"], "absent.toml: cannot be read"),
        (["safe.toml", "-o", "./safe.toml"], "it is an input"),
        (["-o", "unsafe.toml", "safe.toml"], "overwrite a problem file"),
        (["safe.toml", "-o", "absent/c.json"], "does not exist"),
        (["safe.toml", "unsafe.toml", "-o", "c.json"], "must name a folder"),
        (["safe.toml", "--plot", "p.doc"], ".png"),
        (["safe.toml", "--plot", "absent/p.png"], "does not exist"),
        (["safe.toml", "--plot", "p.png", "-o", "p.png"], "both name"),
        (["safe.toml", "--tolerance", "1"], '--tolerance = "1" needs a unit'),
        (["safe.toml", "--cell", "1 km"], "wrong unit"),
        (["safe.toml", "--timeout", "nan"], "positive number"),
        (["safe.toml", "--jobs", "0"], "positive whole number"),
        (["safe.toml", "--jobs", "2", "--scheduler", "x"], "not allowed with"),
        (["safe.toml", "--scheduler", " "], "address is empty"),
        (["safe.toml", "--csv", "t.csv", "-o", "t.csv"], "both name"),
        (["safe.toml", "--csv", "absent/t.csv"], "does not exist"),
        (["safe.toml", "--window", "-60..60s"], "states its own claim"),
        (["safe.toml", "--fast"], "--fast"),
    ],
)
def test_bad_input_is_refused_before_any_search(cli, monkeypatch, arguments, cause):
    monkeypatch.setattr(PROVER, None)
    run = cli("prove", *arguments)
    assert (run.status, run.out, written()) == (2, "", [])
    assert cause in run.err


def test_a_crash_is_no_verdict(cli, monkeypatch):
    monkeypatch.setattr(PROVER, lambda *_, **__: 1 / 0)
    run = cli("prove", "safe.toml", "bad.toml")
    assert run.status == 70
    assert "safe.toml: internal error (ZeroDivisionError" in run.err
    assert "bad.toml: satellite 1" in run.err


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_during_the_write_keeps_the_old_certificate(cli, monkeypatch, number, status):
    Path("safe.cert.json").write_text("old")
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(number))
    # A test run in the background inherits an ignored SIGINT.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert cli("prove", "safe.toml").status == status
    finally:
        signal.signal(signal.SIGINT, previous)
    assert written() == ["safe.cert.json"]
    assert Path("safe.cert.json").read_text() == "old"


@pytest.mark.parametrize("more", [[], ["--verbose"]])
def test_a_title_cannot_drive_the_terminal(cli, more):
    text = edited("Café in orbit", r"\u001b[2J\u202e\nVerdict: forged")
    Path("title.toml").write_text(text, encoding="utf-8")
    Path("key.toml").write_text(r'"\u001b[2J" = 1' + "\n" + text, encoding="utf-8")
    run, refused = cli("prove", "title.toml", *more), cli("prove", "key.toml")
    assert "forged" in run.out and "[2J" in refused.err
    assert not {"\x1b", "\u202e"} & set(run.out + refused.err)
    assert not any(line.strip().startswith("Verdict: forged") for line in run.out.splitlines())


@pytest.mark.parametrize(("delay", "shown"), [(0, True), (3600, False)])
@pytest.mark.parametrize("terminal", [True, False])
def test_progress_and_notices_go_to_standard_error(cli, monkeypatch, delay, shown, terminal):
    from interval_orbits.api.prove import prove

    def talkative(problem, **options):
        logging.getLogger("interval_orbits.numerics").info("a notice")
        options["progress"](0.5, "halfway")
        return prove(problem, **options)

    monkeypatch.setattr(PROVER, talkative)
    monkeypatch.setattr(progress, "DELAY_SECONDS" if terminal else "LOG_SECONDS", delay)
    monkeypatch.setattr("sys.stderr.isatty", lambda: terminal)
    run = cli("prove", "safe.toml", "--json")
    assert len(run.records) == 1
    assert "a notice" in run.err
    assert ("50%" in run.err and "halfway" in run.err) == shown
    assert ("\r" in run.err) == (shown and terminal)
