import numpy as np
import pytest

from interval_orbits import Burn, Probability, Satellite
from interval_orbits.common.plot_files import save
from interval_orbits.probability.paint import paint
from interval_orbits.probability.statement import to_statement


def picture(along, burns=(), title=""):
    """Orbits that cross at right angles, 150 m apart, with 10 m across the track for object 2."""
    states = ([7078, 0, 0], [0, 4.5, 6]), ([7078.15, 0, 0], [0, -6, 4.5])
    covariances = np.zeros((3, 3)), np.diag([1e-4, along**2, 0])
    pair = [
        Satellite("s", position=r, velocity=v, position_covariance=c, sigma=1, burns=b)
        for (r, v), c, b in zip(states, covariances, (burns, ()), strict=True)
    ]
    problem = Probability(pair, "20 m", 1e-6, title=title)
    return paint({"problem": to_statement(problem), "verdict": "safe"})


def test_a_thin_ellipse_is_stretched_to_fill_the_view():
    whole, close = picture(along=10 * 2**0.5).axes
    outer = whole.patches[0].get_xy()
    assert outer.max(axis=0) == pytest.approx([30, 30], rel=1e-3)  # In km, and in m.
    assert np.ptp(outer[:, 1]) > 0.2 * np.ptp(whole.get_ylim())
    assert "stretched" in whole.get_title()
    assert np.ptp(close.get_xlim()) == pytest.approx(np.ptp(close.get_ylim()))
    assert np.ptp(close.patches[3].get_xy(), axis=0) == pytest.approx([40, 40])
    assert close.get_ylim()[0] < 30  # The outer ellipse is in view.


def test_the_burn_is_drawn_with_its_error(tmp_path):
    burn = Burn(time=-2950, delta_v=[0, -1e-5, 0], frame="rtn", scale="1 +- 10 %")
    figure = picture(0.3, [burn], title=r"$\broken{$")
    after = next(x for x in figure.axes[0].lines if x.get_label().startswith("After"))
    drop = 4 * 0.01 / (7.5 / 7078)  # In m, after half a lap.
    assert after.get_ydata()[[0, -1]] - 150 == pytest.approx([0.9 * drop, 1.1 * drop], rel=0.02)
    save(lambda: figure, tmp_path / "plane.svg")
