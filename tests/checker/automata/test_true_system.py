"""The true system against which a model is judged."""

import math

import pytest
from flint import fmpq

from interval_orbits import Conjunction, Satellite, audit
from interval_orbits.checker.automata.true_system import Units


@pytest.mark.parametrize(
    ("hi", "parts"), [(5, [(4, 5)]), (6, [(4, 6)]), (7, [(4, 6), (0, 1)]), (12, [(4, 6), (0, 6)])]
)
@pytest.mark.usefixtures("checker_precision")
def test_a_range_wraps_only_where_it_passes_the_period(hi, parts):
    units = Units({"variables": {"x": ["x", "1", ""]}, "time": "1"}, ("x",))
    hulls = [lap.hull()["x"] for lap in units.laps("x", fmpq(4), fmpq(hi), fmpq(6))]
    assert [(x.lo, x.hi) for x in hulls] == parts


@pytest.mark.parametrize(("share", "verdict"), [(1.001, "sound"), (0.999, "unsound")])
def test_a_satellite_turns_fastest_at_its_periapsis(tmp_path, share, verdict):
    radius, e = 9000 * 0.8, 0.2
    rate = math.sqrt(398600.4418 * (1 + e) / radius) / radius
    table = tmp_path / "cells.csv"
    table.write_text(f"nu1_lo,nu1_hi,nu1_dot_lo,nu1_dot_hi\n0,6.3,0,{share * rate}\n")
    satellites = Satellite("one", a=9000, e=e, nu=0), Satellite("two", a=20000, e=0, nu=0)
    assert audit(table, Conjunction(satellites, "1 km", "0 .. 5 h"), timeout=10).verdict == verdict
