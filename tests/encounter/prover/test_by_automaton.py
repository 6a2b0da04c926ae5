"""The hybrid method decides thin margins, and says by which cells."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import interval_orbits
from interval_orbits import (
    Burn,
    Conjunction,
    InputError,
    Rendezvous,
    Satellite,
    check,
    explore,
    load,
    prove,
)
from interval_orbits.encounter.distance_set.distance_set import families
from interval_orbits.encounter.plots import reach_set

EXAMPLES = Path(interval_orbits.__file__).parent / "examples"
TWO_BURNS = """
kind = "rendezvous"
mu = "398600.4418 km^3/s^2"

[[satellite]]
name = "s1"
position = ["-1518673.055 m", "-7221933.816 m", "-573.0553395 km"]
velocity = ["-3.542756767 +- 0.0029 km/s", "0.2035505575 km/s", "6505.313026 m/s"]

[[satellite.burn]]
nu = "172.9547795 +- 0.098 deg"
scale = "1"
lambert = "4026 s"

[[satellite.burn]]
time = "6988 +- 0.079 s"
scale = "1"
match_velocity = true

[[satellite]]
name = "s2"
period = "136.6759378 min"
e = "0.1039508568"
i = "2.051853399 rad"
raan = "254.696096 +- 0.059 deg"
argp = "-0.2209663805 +- 0.001 rad"
mean_anomaly = "0.1027899645 rad"

[[satellite.burn]]
nu = "125.1610452 +- 0.012 deg"
scale = "0.999"
delta_v = ["1.198953406 m/s", "-1.600109695 m/s", "0.04647250474 m/s"]
frame = "rtn"

[claim]
within = "167.67 km"
during = "6988 .. 6988 s"
"""
LEADER = Satellite("leader", a="20000 +- 0.001 km", e=0.6, i="50 deg", nu="100 deg")
TRAILER = replace(LEADER, name="trailer", nu="99.99 +- 0.0001 deg")
COVARIANCE = np.diag([1e-4, 1e-2, 1e-4]).tolist()
TRACKED = Satellite(
    "tracked", position=(7000, 0, 0), velocity=(0, 7.6, 0), position_covariance=COVARIANCE, sigma=3
)
BESIDE = Satellite("beside", position=(7000, 5, 1), velocity=(-0.0054, 7.6, 0))
NUDGE = Burn(time="600 .. 640 s", delta_v=(0, 0, 0.001), frame="rtn", scale="0.9 .. 1.1")
THIN = {
    "eccentric formation": Rendezvous((LEADER, TRAILER), 1e3, during=(0, 9000)),
    "ellipsoid": Conjunction((TRACKED, BESIDE), 0, (0, 3000)),
    "across a burn": Rendezvous((TRACKED, replace(BESIDE, burns=[NUDGE])), 1e3, during=(0, 2000)),
    "any phase": Conjunction(
        (Satellite("a", a=7000, e=0, nu="0 .. 360 deg"), Satellite("b", a=7100, e=0.001, nu=0)),
        0,
        (0, 86400),
    ),
}


def assert_by_cells(result, kind):
    rule = {"affine": "affine_cells", "rectangular": "hybrid"}[kind]
    assert result.verdict == "safe"
    assert {x[0] for x in result.certificate["proof"]["cover"]} - {"split", "outside"} == {rule}
    line = f"Proof: through the reach set of hybrid automata with {kind} cells"
    assert line in result.lines and line in check(result.certificate).lines


@pytest.mark.parametrize("name", ["geo-colocation", "eccentric-rendezvous"])
def test_examples_that_rectangular_cells_cannot_do(name):
    assert_by_cells(prove(load(EXAMPLES / f"{name}.toml"), method="hybrid", timeout=60), "affine")


def test_two_planned_burns(tmp_path):
    (tmp_path / "two.toml").write_text(TWO_BURNS)
    assert_by_cells(prove(load(tmp_path / "two.toml"), method="hybrid", timeout=60), "affine")


@pytest.mark.parametrize("name", THIN)
def test_a_margin_of_five_percent(name):
    problem = THIN[name]
    lo, hi = prove(problem, tolerance=0.01).distance_km
    apart = isinstance(problem, Conjunction)
    claim = {"farther_than": 0.95 * lo} if apart else {"within": 1.05 * hi}
    result = prove(replace(problem, **claim), method="hybrid", timeout=60)
    assert_by_cells(result, "affine")
    assert result.distance_km[0] <= hi and lo <= result.distance_km[1]
    proof = explore(result)
    assert "affine_cells" in proof.rules and proof.thinnest.margin > 0


def test_wide_margins_and_a_given_cell_size_keep_rectangular_cells():
    problem = load(EXAMPLES / "fm2012-figure3.toml")
    assert_by_cells(prove(problem, method="hybrid"), "rectangular")
    given = prove(problem, cell="10 deg")
    assert_by_cells(given, "rectangular")
    assert len(given.certificate["proof"]["cover"][0][2][0][0]["shortest"]) == 36
    assert not any(line.startswith("Proof") for line in prove(problem).lines)


def test_a_force_across_a_burn_at_an_anomaly_is_refused():
    burn = Burn(nu="30 deg", delta_v=(0, 0.001, 0), frame="rtn")
    one = Satellite("a", a=7000, e=0.01, nu=0, burns=[burn], unmodelled_acceleration=1e-10)
    problem = Conjunction((one, Satellite("b", a=9000, e=0, nu=0)), 100, (0, 1000))
    with pytest.raises(InputError, match="use the default method"):
        prove(problem, method="hybrid")


def test_the_drawn_reach_set_is_that_of_the_flow_across_a_burn():
    problem = replace(THIN["across a burn"], within=8)
    pieces = reach_set.hybrid_pieces(prove(problem, method="hybrid").certificate)
    for time in (300, 1900):
        drawn = reach_set.of_automata(pieces, families(problem), (time, time), 0)
        flown = reach_set.of_flow(families(problem), time, time, 0)
        assert drawn[0].min(axis=0) == pytest.approx(flown[0].min(axis=0), abs=3e-5)
        assert drawn[1].max(axis=0) == pytest.approx(flown[1].max(axis=0), abs=3e-5)


@pytest.mark.parametrize("options", [{"method": "hybrid"}, {"cell": "20 deg"}])
def test_a_force_that_leaves_no_margin_points_to_the_default_method(options):
    pushed = Satellite("a", a=7078, e=0.001, nu=0, unmodelled_acceleration="1e-5 m/s^2")
    problem = Conjunction((pushed, Satellite("b", a=7078, e=0.001, nu="0.1 deg")), 10, "0 .. 3 h")
    result = prove(problem, timeout=20, **options)
    assert result.verdict == "unknown" and "Use the default method (no" in str(result)
    assert prove(problem, timeout=20).verdict == "safe"
