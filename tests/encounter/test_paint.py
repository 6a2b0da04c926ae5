import math
from fractions import Fraction
from importlib.resources import files

import pytest

from interval_orbits import load, prove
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
