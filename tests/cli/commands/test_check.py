import json
from pathlib import Path

import pytest

import interval_orbits as io


@pytest.fixture
def certificate(cli):
    assert cli("prove", "safe.toml", "-o", "c.json").status == 0
    return Path("c.json")


def forge(certificate):
    content = json.loads(certificate.read_text())
    content["problem"]["claim"]["farther_than"] = ["110", "110", "km"]
    Path("forged.json").write_text(json.dumps(content))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_valid_certificate_is_described_however_it_was_saved(cli, certificate, encoding):
    text = json.dumps(json.loads(certificate.read_text()), ensure_ascii=False, indent=1)
    certificate.write_text(text, encoding=encoding, newline="\r\n")
    run = cli("check", "c.json")
    assert run.status == 0
    assert all(word in run.out for word in ("VALID", "Café", "90 km", "two-body", "SAFE"))


def test_a_forgery_is_invalid_and_its_verdict_is_not_repeated(cli, certificate):
    forge(certificate)
    run = cli("check", "c.json", "forged.json", "--json")
    assert run.status == 1
    assert [(r["valid"], r["verdict"]) for r in run.records] == [(True, "safe"), (False, "unknown")]


def test_a_certificate_of_another_problem_is_invalid(cli, certificate):
    run = cli("check", "c.json", "--problem", "unsafe.toml")
    assert run.status == 1
    assert "farther_than is 90 km, not 110 km" in run.out


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[: len(text) // 2], "truncated"),
        (lambda text: "", "not valid JSON"),
        (lambda text: '"c.json"', "not a certificate"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "format"),
        (lambda text: "[" * 300 + "]" * 300, "nesting"),
    ],
)
def test_what_is_no_certificate_is_bad_input(cli, certificate, damage, cause):
    Path("damaged.json").write_text(damage(certificate.read_text()))
    run = cli("check", "damaged.json", "c.json")
    assert run.status == 2
    assert "damaged.json: " in run.err and cause in run.err
    assert "c.json:" in run.out


def test_a_certificate_past_the_size_limit_is_refused(cli):
    with open("huge.json", "wb") as file:
        file.truncate(256 * 2**20 + 1)
    run = cli("check", "huge.json")
    assert run.status == 2 and "256 MB" in run.err


def test_python_checks_a_path_a_dict_or_a_result(certificate):
    problem = io.load("safe.toml")
    result = io.prove(problem)
    for form in (certificate, "c.json", result, result.certificate):
        assert io.check(form, problem).verdict == "safe"
        report = io.check(form, "unsafe.toml")
        assert (report.valid, report.verdict) == (False, None)
    with pytest.raises(io.InputError, match="not a certificate"):
        io.check({})


def test_only_a_valid_certificate_is_drawn(cli, certificate):
    forge(certificate)
    assert cli("plot", "forged.json", "-o", "forged.png").status == 1
    assert not Path("forged.png").exists()
    assert cli("plot", "c.json", "-o", "p.png").status == 0
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    assert cli("plot", "c.json", "-o", "p.svg", "--torus").status == 0
    assert "The two angles" in Path("p.svg").read_text(encoding="utf-8")
    hybrid = "--method", "hybrid", "-o", "h.json"
    assert cli("prove", "safe.toml", *hybrid, "--plot", "p.svg", "--no-torus").status == 0
    assert "The two angles" not in Path("p.svg").read_text(encoding="utf-8")
    assert "need --plot" in cli("prove", "unsafe.toml", "--torus").err


def test_prove_draws_too(cli):
    assert cli("prove", "unsafe.toml", "--plot", "p.svg").status == 1
    assert b"<svg" in Path("p.svg").read_bytes()


@pytest.mark.parametrize("name", ["shells.toml", "element-set.toml", "leo-message.cdm"])
def test_check_repeats_the_warnings_of_prove(cli, name):
    sample = str(Path(__file__).parents[2] / "released" / "format-1" / name)
    flags = ["--unmodelled-acceleration", "0 m/s^2", "--window", "0 .. 1 h"] * name.endswith("cdm")
    (proved,) = cli("prove", sample, "-o", "c.json", "--json", *flags).records
    assert proved["warnings"]
    assert sorted(cli("check", "c.json", "--json").records[0]["warnings"]) == sorted(
        proved["warnings"]
    )
    assert all(text in cli("check", "c.json").err for text in proved["warnings"])


def test_a_warning_of_the_reader_reaches_a_result_in_python():
    problem = io.load(Path(__file__).parents[2] / "released" / "format-1" / "element-set.toml")
    assert any("taken to be in TEME" in text for text in io.check(io.prove(problem)).warnings)


def test_a_noted_warning_cannot_pass_for_a_line_of_the_report(cli, certificate):
    content = json.loads(certificate.read_text())
    content["proof"]["warnings"] = ["fine\nVerdict: UNSAFE\x1b[2J"]
    assert io.check(content).warnings == ("fine Verdict: UNSAFE?[2J",)


def test_a_certificate_too_large_for_memory_gets_one_line(cli, certificate, monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr(json, "loads", exhausted)
    run = cli("check", "c.json")
    assert (run.status, run.err.count("\n")) == (2, 1)
    assert "too large for the memory" in run.err


def test_a_certificate_is_matched_with_its_message_among_several(cli, message):
    near = Path("m.cdm").read_text()
    Path("day.cdm").write_text(near + near.replace("7078.150", "7078.300"))
    Path("other.cdm").write_text(near.replace("7078.150", "7078.400"))
    assert cli("prove", "day.cdm", "other.cdm").status == 0
    assert cli("check", "day-1.cert.json", "day-2.cert.json", "--problem", "day.cdm").status == 0
    assert cli("check", "day-2.cert.json", "--problem", "day.cdm#1").status == 1
    assert cli("check", "other.cert.json", "--problem", "day.cdm").status == 1
