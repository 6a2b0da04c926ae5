import math
from fractions import Fraction
from importlib.resources import files

import numpy as np
import pytest

from interval_orbits import Conjunction, Satellite, load, prove
from interval_orbits.encounter.plots.executions import TwoBody


def test_a_witness_is_drawn_where_it_lies_in_its_ellipsoid():
    message = files("interval_orbits.examples") / "leo-message.cdm"
    problem = load(message, sigma=4, unmodelled_acceleration=0)
    result = prove(problem)
    witness, executions = result.certificate["proof"]["witness"], TwoBody(problem)
    time = float(Fraction(witness["inputs"]["time"]))
    distance = math.dist(*executions.witness_states(witness)[:, 0])

    # The centres miss by 150 m, and four deviations of 10 m and 20 m take 120 m of that.
    assert math.dist(*executions.states(executions.nominal, time)[:, 0]) > 0.149
    assert distance == pytest.approx(result.distance_km[1], abs=1e-6)
    assert distance < 0.04


def outline(axes):
    return next(x for x in axes.patches if "may be" in x.get_label()).get_xy()


@pytest.mark.parametrize("gravity", ["point", "J2"])
def test_the_encounter_plane_of_a_message_has_the_sum_of_its_ellipsoids(gravity):
    message = files("interval_orbits.examples") / "leo-message.cdm"
    result = prove(load(message, sigma=3, unmodelled_acceleration=0, gravity=gravity))
    plane = result.figure().axes[0]
    assert "Encounter plane" in plane.get_title("left")
    # The miss of 150 m is radial, and so are deviations of 10 m and 20 m.
    heights = abs(outline(plane)[:, 1])
    assert (heights.min(), heights.max()) == pytest.approx((0.06, 0.24), abs=1e-3)


def test_neighbours_are_drawn_on_the_ellipse_of_hill():
    pair = [Satellite("a", a=7000, e=0, nu=0), Satellite("b", a=7000, e=1e-4, nu="0 +- 0.001 deg")]
    side, _ = prove(Conjunction(pair, "100 m", "0 .. 4 h")).figure().axes
    along, radial = next(x for x in side.lines if "Nominal path" in x.get_label()).get_data()
    assert (along / 1.4) ** 2 + (radial / 0.7) ** 2 == pytest.approx(1, abs=2e-3)
    assert np.ptp(outline(side)[:, 0]) == pytest.approx(7000 * math.radians(0.002), rel=0.01)


def test_a_pass_that_the_window_cuts_off_has_no_encounter_plane():
    """They would collide at 0 s, so the plane would show a hit under a SAFE verdict."""
    pair = [Satellite("s", a=7000, e=0, i=i, nu=0) for i in (0, "60 deg")]
    result = prove(Conjunction(pair, "1 km", "-60 .. -1 s"))
    assert result.verdict == "safe"
    assert "Relative orbit" in result.figure().axes[0].get_title("left")
    assert "two angles" in result.figure(torus=True).axes[0].get_title("left")
