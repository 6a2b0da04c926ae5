import re
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
from automata.formats.model_reading import holds, read_model
from scipy.integrate import solve_ivp

from interval_orbits import InputError, UndecidedError, audit, hybridize, load

FLOW = """
kind = "flow"
periodic = { x = "2*pi" }
[flow]
x = "y"
y = "-sin(x) - 0.1*y"
[domain]
y = [-3, 3]
[initial]
x = 0
y = "2 .. 2.5"
"""


@pytest.fixture(autouse=True)
def pendulum(cli):
    Path("flow.toml").write_text(FLOW, encoding="utf-8")


@pytest.mark.parametrize(
    "model, dynamics", [("m.hy", "rectangular"), ("m.pha", "affine"), ("m.xml", "affine")]
)
def test_a_simulation_stays_inside_the_file(cli, model, dynamics):
    run = cli(
        "hybridize", "flow.toml", "-o", model, "--cell", "1", "--dynamics", dynamics, "--json"
    )
    (record,) = run.records
    assert (run.status, record["verdict"]) == (0, "sound")
    assert record["certificate"] == f"{model}.cert.json"
    assert sum(entry["variable"] == "y" for entry in record["bounds"]) == record["locations"]
    assert cli("check", record["certificate"]).status == 0

    def rates(_, state):
        return state[1], -np.sin(state[0]) - 0.1 * state[1]

    (part,) = read_model(Path(model)).parts.values()
    for x, y in solve_ivp(rates, (0, 20), (0, 2.4), max_step=0.2).y.T:
        values = dict(
            zip(("x", "y", "x'", "y'"), (x % (2 * np.pi), y, *rates(0, (x, y))), strict=True)
        )
        flows = [flow for invariant, flow in part.locations.values() if holds(invariant, values)]
        assert flows and all(holds(flow, values, 1e-12) for flow in flows)


@pytest.mark.parametrize("form, locations", [("product", 324), ("compositional", 36)])
@pytest.mark.parametrize("model", ["safe.xml", "safe.hy"])
def test_satellites(cli, form, locations, model):
    run = cli("hybridize", "safe.toml", "-o", model, "--cell", "20 deg", "--form", form)
    assert run.status == 0 and "SOUND" in run.out
    assert sum(len(part.locations) for part in read_model(Path(model)).parts.values()) == locations
    assert not Path("safe.cert.json").exists()


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("flow.toml -o m.txt", ".pha"),
        ("flow.toml -o m.hy --dynamics affine", "rectangular"),
        ("flow.toml -o nowhere/m.xml", "does not exist"),
        ("flow.toml -o m.xml --plot m.gif", "picture"),
        ("bad.toml -o m.xml", "needs a unit"),
        ("safe.toml -o m.xml --cell 0.1deg", "3,600 x 3,600"),
    ],
)
def test_bad_input_writes_nothing(cli, arguments, message):
    run = cli("hybridize", *arguments.split())
    assert run.status == 2 and message in run.err
    assert {path.suffix for path in Path().iterdir()} == {".toml"}


def test_a_model_that_is_not_certified_is_not_written(cli):
    with pytest.raises(UndecidedError, match="not proved sound"):
        hybridize(load("flow.toml")).write("m.xml", timeout=1e-9)
    assert cli("hybridize", "flow.toml", "-o", "m.xml", "--timeout", "1e-9").status == 3
    assert {path.suffix for path in Path().iterdir()} == {".toml"}


@pytest.mark.parametrize("form", ["flow", "product", "compositional"])
def test_rectangular_rates_as_equations_are_read_back_as_the_same_sound_model(cli, form):
    problem, options = "flow.toml", ["--cell", "1"]
    if form != "flow":
        problem = str(files("interval_orbits.examples") / "fm2012-table1-row1.toml")
        options = ["--cell", "120 deg", "--form", form, "--boxes", "1"]
    assert cli("hybridize", problem, "-o", "m.xml", "--equations", *options).status == 0
    assert cli("hybridize", problem, "-o", "plain.xml", *options).status == 0
    flows = re.findall("<flow>(.*)</flow>", Path("m.xml").read_text(encoding="ascii"))
    assert flows and all("_error" in x and "&gt;" not in x and "&lt;" not in x for x in flows)
    assert cli("check", "m.xml.cert.json").status == 0
    read, plain = (audit(name, problem) for name in ("m.xml", "plain.xml"))
    assert read.verdict == "sound" and read.judged == plain.judged
    assert read.slack == plain.slack


def test_equations_need_spaceex_and_boxes_need_satellites(cli):
    model = hybridize(load("flow.toml"), cell=1)
    with pytest.raises(InputError, match="only SpaceEx"):
        model.write("m.pha", equations=True)
    with pytest.raises(InputError, match="no forbidden set"):
        hybridize(load("flow.toml"), boxes=5)
    assert cli("hybridize", "flow.toml", "-o", "m.hy", "--equations").status != 0
    assert not list(Path().glob("m.*"))
