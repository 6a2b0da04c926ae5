"""Pictures and pieces of proofs in three dimensions, and with limits, impulses and goals."""

from copy import deepcopy
from functools import cache

import numpy as np
import pytest
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.contour import ContourSet
from scipy.optimize import lsq_linear

from interval_orbits import explore, prove
from interval_orbits.api.load import parse_problem
from interval_orbits.api.plot import figure
from interval_orbits.proximity.plots import scene
from interval_orbits.proximity.plots.sweep import Sweep

N = 0.001
HEAD = f"""
kind = "proximity"
dynamics = "cwh"
mean_motion = "{N} rad/s"
mass = "10 kg"
units = {{ length = "m", time = "s" }}
"""
# A kick along x at once sends the chaser round an ellipse: x = 200 sin nt, y = 400 cos nt - 200.
CIRCUIT = """
horizon = "9 h"
[initial]
mode = "wait"
x = "0 m"
y = "200 +- 1 m"
z = "30 +- 1 m"
vx = "0 m/s"
vy = "0 m/s"
vz = "0 m/s"
[mode.wait]
invariant = ["t <= 1"]
[mode.circle]
[[transition]]
from = "wait"
to = "circle"
guard = []
delta_v = ["0.2 m/s", "0 m/s", "0 m/s"]
[claim.keep_out]
modes = ["circle"]
always = ["rho >= 100"]
[claim.antenna]
modes = ["circle"]
never = ["x^2 + y^2 + (z - 500)^2 <= 150^2"]
"""
HOLD = """
horizon = "400 s"
navigation_error = { position = "0.01 m" }
[initial]
mode = "go"
x = "0 +- 0.1 m"
y = "-30 +- 0.1 m"
vx = "0 m/s"
vy = "0 m/s"
[mode.go]
setpoint = [0, -10]
gain = [[-0.1, 0, -4, 0], [0, -0.1, 0, -4]]
force_limit = "1.5 N"
[claim.holds]
modes = ["go"]
eventually = ["x^2 + (y + 10)^2 <= 1", "vx^2 + vy^2 <= 0.1^2"]
[claim.slow]
modes = ["go"]
always = ["sqrt(vx^2 + vy^2) <= 0.5 + 0.01 * rho"]
[claim.tank]
modes = ["go"]
always = ["fuel <= 25"]
"""


@pytest.fixture(autouse=True)
def few_halvings(monkeypatch):
    monkeypatch.setattr(scene, "HALVINGS", 150)


@cache
def certificate(text):
    return prove(parse_problem(HEAD + text)).certificate


@cache
def picture(text):
    return figure(certificate(text))


def panel(drawn, words):
    return next(x for x in drawn.axes if words in x.get_title("left"))


def polygons(axes):
    bands = (x for x in axes.collections if isinstance(x, PolyCollection))
    return [path for band in bands for path in band.get_paths()]


def levels(axes):
    lines = (x for x in axes.collections if isinstance(x, LineCollection))
    return sorted(x.get_segments()[0][0, 1] for x in lines)


def marks(axes, marker):
    return np.vstack([x.get_xydata() for x in axes.lines if x.get_marker() == marker])


def legend(drawn):
    return [x.get_text() for x in drawn.legends[0].get_texts()]


def test_the_bounds_on_a_length_hold_a_slanted_set_closely():
    rng = np.random.default_rng(1)
    for _ in range(20):
        slopes = rng.normal(size=(3, 5)) * [[30], [30], [1]] * [4, 0.3, 0.3, 0.1, 0.1]
        centre = rng.normal(size=3) * [150, 150, 5]
        rows = np.column_stack([centre, slopes, np.zeros(3)])
        lo, hi = Sweep("m", dict(zip("xyz", rows, strict=True))).distance(("x", "y", "z"))
        least = np.linalg.norm(lsq_linear(slopes, -centre, (-1, 1), method="bvls").fun)
        corners = centre + rng.choice((-1, 1), (500, 5)) @ slopes.T
        most = np.linalg.norm(corners, axis=1).max()
        assert least - 5 <= lo <= least + 1e-6 and most - 1e-6 <= hi <= 1.02 * most


def test_a_long_coast_is_drawn_round_its_closed_form_in_both_planes():
    drawn, angle = picture(CIRCUIT), N * np.linspace(10, 9 * 3600 - 10, 40)
    x, y, z = 200 * np.sin(angle), 400 * np.cos(angle) - 200, 30 * np.cos(angle)
    for axes, points in ((drawn.axes[0], np.c_[x, y]), (drawn.axes[2], np.c_[z, y])):
        assert np.any([path.contains_points(points) for path in polygons(axes)], axis=0).all()
        corners = np.vstack([path.vertices for path in polygons(axes)])
        assert (np.abs(corners).max(axis=0) < 1.3 * np.abs(points).max(axis=0)).all()
    assert drawn.axes[2].get_xlabel().startswith("z")


def test_each_zone_is_cut_through_its_middle_and_the_legend_says_where():
    drawn = picture(CIRCUIT)
    assert "keep_out: keep out, in circle\ncut at z = 0 and at x = 0" in legend(drawn)
    assert "antenna: keep out, in circle\ncut at z = 500 and at x = 0" in legend(drawn)
    outlines = [x for x in drawn.axes[1].collections if isinstance(x, ContourSet) and not x.filled]
    radii = [np.linalg.norm(x.get_paths()[0].vertices, axis=1) for x in outlines]
    assert [(x.min(), x.max()) for x in radii] == [pytest.approx((r, r), 0.01) for r in (100, 150)]


def test_the_range_shows_a_sphere_that_is_kept():
    axes = panel(picture(CIRCUIT), "Range")
    assert levels(axes) == pytest.approx([100])
    assert 150 < min(path.vertices[:, 1].min() for path in polygons(axes)) < 175  # Truly 173.


def test_a_witness_shows_its_impulse_and_follows_its_coast():
    text = CIRCUIT.replace("rho >= 100", "y >= -550")
    axes = picture(text).axes[0]
    assert marks(axes, "^")[0] == pytest.approx((0, 200), abs=1.1)
    assert marks(axes, "*")[0, 1] < -550 and "Its impulses" in legend(picture(text))
    x, y = axes.lines[0].get_xydata().T
    assert np.hypot(x / 200, (y + 200) / 400) == pytest.approx(1, abs=0.01)
    assert np.hypot(np.diff(x), np.diff(y)).max() < 40
    (jump,) = explore(certificate(text)).pieces[-1].pieces
    assert jump.rule == "jump" and jump.covers["time"].hi <= 1


def test_a_witness_is_flown_with_its_errors_against_a_limit_on_one_component():
    claim = '[claim.level]\nmodes = ["circle"]\nalways = ["abs(vz) <= 0.04"]'
    text = 'disturbance = "1e-5 m/s^2"' + CIRCUIT.replace("9 h", "1 h").split("[claim")[0] + claim
    axes = panel(picture(text), "Speed")
    assert axes.get_ylabel() == "|vz| (m/s)" and levels(axes) == pytest.approx([0.04])
    assert marks(axes, "*")[0, 1] > 0.04  # Without a disturbance it would be at most 0.031.
    assert "errors" in explore(certificate(text)).rules


def test_hold_point_goal_and_limits():
    drawn = picture(HOLD)
    close = panel(drawn, "Close to the goal")
    assert marks(close, "D").tolist() == [[0, -10]]
    assert np.mean(close.get_ylim()) == pytest.approx(-10) and np.ptp(close.get_ylim()) < 6
    assert "holds: reach this\nthe goal asks more than this position" in legend(drawn)
    assert levels(panel(drawn, "Fuel")) == pytest.approx([25])
    thrust, speed = panel(drawn, "Thrust"), panel(drawn, "Speed")
    assert levels(thrust) == pytest.approx([1.5]) and levels(speed) == pytest.approx([0.1])
    assert max(path.vertices[:, 1].max() for path in polygons(thrust)) == pytest.approx(1.5)
    assert speed.lines[0].get_ydata()[[1, -2]] == pytest.approx((0.8, 0.6), abs=0.01)


def test_the_cover_of_a_goal_is_drawn_only_for_want_of_another():
    def last_time(drawn):
        return max(path.vertices[:, 0].max() for path in polygons(panel(drawn, "Range")))

    alone = deepcopy(certificate(HOLD))
    alone["proof"]["covers"] = [x for x in alone["proof"]["covers"] if x["claims"] == ["holds"]]
    drawn = figure(alone)
    assert last_time(drawn) < 200 and last_time(picture(HOLD)) >= 400
    assert "until they meet" in legend(drawn)[-1]
    assert "until they meet" not in "".join(legend(picture(HOLD)))


@pytest.mark.parametrize(
    ("old", "new", "end", "words"),
    [
        ("400 s", "40 s", 40, "has passed the horizon"),
        ("force_limit", 'invariant = ["t <= 30"]\nforce_limit', 30, "is about to stop"),
    ],
)
def test_an_execution_that_misses_its_goal_is_followed_to_its_end(old, new, end, words):
    text = HOLD.replace(old, new).split("[claim.slow]")[0]
    assert 0.97 * end < marks(panel(picture(text), "Range"), "X")[0, 0] <= end
    assert "It ends without meeting holds" in legend(picture(text))
    last = explore(certificate(text)).pieces[-1]
    assert last.about == f"holds is never met by an execution that {words}"


def test_pieces_have_the_third_axis():
    flows = explore(certificate(CIRCUIT)).at(time=1000)
    for name, value in (("z", 0.03 * np.cos(1)), ("vz", -0.03 * N * np.sin(1))):
        assert any(x.covers[name].lo < value < x.covers[name].hi for x in flows)
    assert [*flows[0].covers] == ["time", "x", "y", "z", "vx", "vy", "vz"]


def test_the_pieces_of_a_goal_have_the_time_that_is_left():
    result = prove(parse_problem(HEAD + HOLD))
    proof = explore(result)
    left = [x.margin for flow in proof.pieces for x in flow.pieces if x.rule == "eventually"]
    assert min(left) == pytest.approx(400 - result.details["claims"]["holds"]["met_by_s"])
    met = [x.covers["y"] for x in proof.pieces if x.rule == "met"]
    assert met and all(y.lo >= -0.011 and y.hi <= -0.009 for y in met)
    assert {"slow", "tank", "holds: time left"} == {
        x.get_title("left") for x in proof.figure().axes
    }
