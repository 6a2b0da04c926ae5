"""Each command ends a disagreement with status 70, and lets no older file pass for its result."""

from pathlib import Path

import pytest
from support.catalogues import START, element_set

from interval_orbits.automata.prover import model_search
from interval_orbits.common import result
from interval_orbits.probability.avoidance import files
from interval_orbits.probability.avoidance.flight import Gravity
from interval_orbits.second_opinion.opinion import disagreement

RAMP = 'kind = "flow"\n[flow]\nx = "1"\n[domain]\nx = [0, 1]\n'
DRIFT = """
kind = "proximity"
dynamics = "cwh"
orbit_radius = "7000 km"
mass = "500 kg"
horizon = "100 s"
units = { length = "m", time = "s" }
initial = { mode = "go", x = "0 m", y = "-100 m", vx = "0 m/s", vy = "0 m/s" }
mode = { go = {}, abort = {} }
transition = [{ from = "go", to = "abort", guard = "t <= 50" }]
claim.clear = { modes = "abort", always = "y <= -50" }
"""
AVOID = (
    "avoid",
    "m.cdm",
    "--lead",
    "50 min",
    "--distance",
    "200 m",
    "--sigma",
    "0",
    "--opm",
    "b.opm",
)
SCREEN = "screen", "c.tle", "--from", START, "--for", "10 min", "--distance", "30 km"
MAP = "abort-map", "drift.toml", "--x", "0 m", "--y", "-100 m", "--jobs", "1"


def disagree(*_):
    raise disagreement("the figure is 1", "the simulation has 2")


def certificates():
    return {path: path.read_bytes() for path in Path().rglob("*.cert.json")}


@pytest.mark.parametrize(
    "command",
    [
        ("prove", "safe.toml"),  # The second run would skip the search.
        ("prove", "safe.toml", "unsafe.toml", "--force", "--jobs", "1"),
        ("hybridize", "ramp.toml", "--cell", "0.5", "-o", "m.pha"),
        ("audit", "cells.csv", "--against", "ramp.toml"),
        AVOID,
        (*MAP, "--certificates", "."),
        (*SCREEN, "--certificates", "passes"),
    ],
    ids=lambda command: command[0],
)
def test_no_verdict_and_no_certificate(cli, message, monkeypatch, command):
    Path("ramp.toml").write_text(RAMP)
    Path("drift.toml").write_text(DRIFT)
    Path("cells.csv").write_text("x_lo,x_hi,x_dot_lo,x_dot_hi\n0,1,0,2\n")
    Path("c.tle").write_text(element_set(901) + element_set(902, anomaly=0.01))
    assert cli(*command).status in (0, 1)
    earlier = certificates()
    monkeypatch.setattr(result, "review", disagree)
    monkeypatch.setattr(model_search, "review_model", disagree)
    run = cli(*command)
    said = " ".join(run.err.split())
    assert run.status == 70 and "the figure is 1" in said and "the simulation has 2" in said
    assert "SAFE:" not in run.out and "SOUND" not in run.out
    assert earlier and all(f"{path} is from an earlier run" in said for path in earlier)
    for path in earlier:
        path.unlink()
    assert cli(*command).status == 70 and not certificates()


def a_second_late(epoch, seconds, date_after=files.date_after):
    return date_after(epoch, seconds + 1)


def without_oblateness(goal):
    return Gravity(float(goal.mu.mid), "point")


@pytest.mark.parametrize(
    ("frame", "name", "slip", "words"),
    [
        ("EME2000", "gravity_of", without_oblateness, "the OPM's state has"),
        ("ITRF", "gravity_of", without_oblateness, "the OPM's state has"),
        ("EME2000", "date_after", a_second_late, "would have it at t = -2999 s"),
        ("EME2000", "number_text", lambda x: str(float(-x)), "the OPM would have ("),
    ],
)
def test_a_wrong_opm_is_not_written(cli, message, monkeypatch, frame, name, slip, words):
    Path("m.cdm").write_text(Path("m.cdm").read_text().replace("EME2000", frame))
    genuine = files.opm_text

    def slipped(*arguments):
        monkeypatch.setattr(files, name, slip)
        return genuine(*arguments)

    monkeypatch.setattr("interval_orbits.probability.avoidance.result.opm_text", slipped)
    run = cli(*AVOID)
    assert run.status == 70 and words in " ".join(run.err.split())
    assert not certificates() and not Path("b.opm").exists()
