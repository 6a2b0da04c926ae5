"""One wrong sign in the checker makes an exact collision SAFE. No command may say so."""

import json
import re
import subprocess
import sys

import pytest
from second_opinion import flipped_perifocal

from interval_orbits import load, prove
from interval_orbits.checker.encounter import kepler_flow
from interval_orbits.cli.main import main
from interval_orbits.common import result

COLLISION = """
kind = "conjunction"

[claim]
farther_than = "1 km"
during = "-60 .. 60 s"

[[satellite]]
name = "by elements"
a = "7000 km"
e = 0
nu = "90 deg"

[[satellite]]
name = "by its state"
position = ["0 km", "7000 km", "0 km"]
velocity = ["0 km/s", "0 km/s", "7.5 km/s"]
"""
FIGURES = r"least distance is (1\d{4})\.\d* \.\. .* is (\d+)\.?\d*(e-\d+)? km apart"


@pytest.fixture
def problem(tmp_path):
    path = tmp_path / "collision.toml"
    path.write_text(COLLISION)
    return path


@pytest.fixture
def flipped(monkeypatch):
    monkeypatch.setattr(kepler_flow.perifocal, "__code__", flipped_perifocal.flipped_code())


def has_both_figures(text):
    proved, simulated, _ = re.search(FIGURES, " ".join(text.split())).groups()
    return int(proved) > 13_000 and int(simulated) < 1000


def test_the_true_verdict_is_unsafe(problem):
    assert prove(load(problem), timeout=10).verdict == "unsafe"


@pytest.mark.parametrize("flags", [[], ["--json"], ["--method", "hybrid"]])
def test_prove_withholds_the_verdict(problem, flipped, capsys, flags):
    output = problem.with_suffix(".json")
    assert main(["prove", str(problem), "-o", str(output), "--timeout", "10", *flags]) == 70
    printed = capsys.readouterr()
    assert has_both_figures(printed.out + printed.err) and "SAFE" not in printed.out
    assert [*problem.parent.iterdir()] == [problem]


def test_workers_withhold_it_too(problem):
    other = problem.with_name("other.toml")
    other.write_text(COLLISION)
    command = [sys.executable, flipped_perifocal.__file__, "prove", problem, other]
    command += ["--jobs", "2", "--json", "--timeout", "20", "-o", problem.parent]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    assert run.returncode == 70
    reports = [json.dumps(json.loads(line)) for line in run.stdout.splitlines()]
    assert [has_both_figures(x) and '"safe"' not in x for x in reports] == [True, True]
    assert not [*problem.parent.rglob("*.json")]


def test_check_withholds_it_unless_told_not_to(problem, flipped, capsys, monkeypatch):
    output = str(problem.with_suffix(".json"))
    monkeypatch.setattr(result, "review", lambda *_: [])
    assert main(["prove", str(problem), "-o", output, "--timeout", "10"]) == 0
    capsys.readouterr()
    assert main(["check", output]) == 70
    printed = capsys.readouterr()
    assert has_both_figures(printed.err) and "VALID" not in printed.out
    assert main(["check", output, "--no-second-opinion"]) == 0
    assert re.search(r"\bVALID", capsys.readouterr().out)
