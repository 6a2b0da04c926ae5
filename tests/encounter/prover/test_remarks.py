import json
import subprocess
import sys
from pathlib import Path

import interval_orbits
from interval_orbits import Conjunction, Satellite
from interval_orbits.checker.encounter.verdict import read_claim
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.burn import Burn
from interval_orbits.encounter.flight.planned_burns import flights
from interval_orbits.encounter.prover.remarks import Remarks, earth_warnings
from interval_orbits.encounter.statement import to_statement

FAR = Satellite("far", a=20000, e=0, nu=0)


def remarks(function, during="0 .. 2 h", mu="398600.4418 km^3/s^2", **elements):
    own = Satellite("low", **{"a": 7000, "e": 0, "nu": 0, **elements})
    problem = Conjunction((FAR, own), 1, during, mu)
    return function(problem, flights(problem))


def burn_report(problem, both):
    options = Options("kepler", None, None, 20, None)
    return Remarks(problem, read_claim(to_statement(problem)), both, options, None).burns({})


def test_only_the_arc_flown_about_the_earth_is_warned_of():
    plunging = {"e": 0.2, "nu": "180 deg"}
    assert remarks(earth_warnings, "0 .. 10 min", **plunging) == []
    assert "5600 km" in remarks(earth_warnings, "5000 .. 5001 s", **plunging)[0]
    assert remarks(earth_warnings, "0 .. 1 day", "42828 km^3/s^2", **plunging) == []


def test_an_extreme_execution_is_warned_of():
    def brake(scale):
        return [Burn(time=10, delta_v=[0, -0.16, 0], frame="rtn", scale=scale)]

    assert remarks(earth_warnings, burns=brake(1)) == []
    (warning,) = remarks(earth_warnings, burns=brake("1 +- 0.25"))
    speed = (398600.4418 / 7000) ** 0.5 - 0.2
    periapsis = 2 / (2 / 7000 - speed**2 / 398600.4418) - 7000
    assert '"low"' in warning and "after burn 1" in warning and f"{periapsis:.0f} km" in warning


def test_wide_and_many_burns_are_reported_as_json():
    burns = [
        Burn(time=f"{2000 * k} +- 900 s", delta_v=[0, 0.05, 0.01], frame="rtn", scale="1 +- 0.5")
        for k in range(1, 7)
    ]
    lines, details = remarks(burn_report, burns=burns)
    assert len(lines) == 13 and "nan" not in " ".join(lines)
    first = json.loads(json.dumps(details, allow_nan=False))["burns"][0]
    assert (first["satellite"], first["burn"], first["time_s"]) == (2, 1, [1100, 2900])
    assert first["delta_v_km_s"][0] < 0.0026**0.5 < first["delta_v_km_s"][1]


def test_without_burns_nothing_is_said_or_loaded():
    assert remarks(burn_report) == ((), {})
    code = "import sys, interval_orbits.encounter.prover.remarks; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_rendezvous_loads_neither_numba_nor_scipy(tmp_path):
    problem = Path(interval_orbits.__file__).parent / "examples" / "fm2012-table1-row1.toml"
    command = [sys.executable, "-X", "importtime", "-m", "interval_orbits", "prove", problem]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in run.stderr.splitlines()}
    assert "Delta-v flown" in run.stdout and "flint" in loaded
    assert not loaded & {"numba", "scipy"}
