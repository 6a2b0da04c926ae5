import json

import numpy as np
import pytest
from matplotlib.collections import PolyCollection
from proximity.random_executions import Executions
from proximity.sample_problems import PROOFS, problem_of

from interval_orbits import prove
from interval_orbits.api.plot import figure, plot
from interval_orbits.checker.proximity.statement import read_plant
from interval_orbits.proximity.plots.claims import regions
from interval_orbits.proximity.plots.fuel import compare, informative
from interval_orbits.proximity.plots.sweep import Sweep


def certificate(name):
    return json.loads((PROOFS / f"{name}.cert.json").read_text(encoding="utf-8"))


def test_a_polygon_has_the_support_of_its_zonotope():
    rows = np.random.default_rng(0).normal(size=(2, 9))
    rows[:, -1] = 0.1, 0.2
    corners = Sweep("m", {"x": rows[0], "y": rows[1]}).polygon(("x", "y"))
    for angle in np.linspace(0, 7, 50):
        u = np.array([np.cos(angle), np.sin(angle)])
        support = u @ rows[:, 0] + np.abs(u @ rows[:, 1:-1]).sum() + np.abs(u) @ rows[:, -1]
        assert (corners @ u).max() == pytest.approx(support)


def test_regions_and_limits_come_from_the_conditions():
    claims = read_plant(certificate("arch-sra03")["problem"]).claims
    cone, target = regions(claims, ("x", "y"))
    x, y = np.array([-50, -50, -101, 0.19, 0.21]), np.array([28, 29, 0, 0, 0])
    assert list(cone.depth(x, y) > 0) == [False, True, True, True, True]
    assert list(target.depth(x, y) > 0) == [False, False, False, True, False]
    (octagon,) = regions(claims, ("vx", "vy"))
    edges = octagon.edges(2)
    assert (edges.min(), edges.max()) == pytest.approx((3.3 * np.cos(np.pi / 8), 3.3))


def test_thrust_is_drawn_in_newtons_under_its_limit():
    speed, thrust = figure(certificate("arch-spre20")).axes[2:4]
    bands = [x for x in thrust.collections if isinstance(x, PolyCollection)]
    top = max(path.vertices[:, 1].max() for band in bands for path in band.get_paths())
    assert 7.39 < top < 7.8  # At the start, 28.83 * 925 / 3600.
    assert [x.get_text() for x in (*speed.texts, *thrust.texts)] == ["speed: 3.3", "thrust: 10"]


def test_a_witness_without_a_cover_ends_in_the_target(tmp_path):
    refuted = certificate("arch-sru01")
    refuted["proof"]["covers"] = []
    (star,) = (x for x in figure(refuted).axes[1].lines if x.get_marker() == "*")
    assert np.abs(star.get_xydata()).max() <= 0.2
    plot(refuted, tmp_path / "p.svg")
    written = (tmp_path / "p.svg").read_text(encoding="utf-8")
    assert "proved to fail" in written and "every possible flight" not in written


def corners(axes):
    return np.vstack([path.vertices for band in axes.collections for path in band.get_paths()])


def test_the_fuel_band_ends_at_the_simulated_fuel():
    chaser = Executions(problem_of("switched-lqr"))
    last = chaser.execution(np.random.default_rng(0))[-1]
    stored = certificate("switched-lqr")
    for fuel in (figure(stored).axes[4], compare({"LQR": stored}).axes[1]):
        used = last.fuel[-1] * chaser.newton_seconds
        assert used <= corners(fuel)[:, 1].max() < 1.03 * used


def test_a_band_that_says_nothing_is_left_out():
    def band(centre, radius):
        return [Sweep("m", {"fuel": np.array([centre, radius])})]

    assert informative(band(10, 1))
    assert not any(map(informative, ([], band(0, 0), band(10, 9), band(10, np.inf))))


def test_a_witness_under_renewed_gains_has_no_gaps():
    changes = ("-900 +- 5", "-32"), ("-400 +- 5", "0"), ("240 min", "4 min"), ("3^2", "1")
    thrust = figure(prove(problem_of("sdlq", *changes)).certificate).axes[3]
    assert thrust.lines and all(np.isfinite(line.get_xydata()).all() for line in thrust.lines)
