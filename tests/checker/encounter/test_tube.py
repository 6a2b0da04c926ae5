"""What a section of a tube says of its executions."""

from types import SimpleNamespace

import pytest
from flint import arb, arb_mat, arb_poly

from interval_orbits.checker.encounter.perturbed.equations import SIZE, TIME
from interval_orbits.checker.encounter.perturbed.tube import Section


def test_executions_that_lag_reach_both_ends_of_an_arc_late():
    arc = SimpleNamespace(reference=SimpleNamespace(polys={TIME: arb_poly([500, 100])}))
    deviation = arb_mat(SIZE, 1)
    deviation[TIME, 0] = arb(3, 1)
    times = Section(arc, None, None, None, None, None, deviation, None).times
    ends = [float(end) for x in times for end in (x.lower(), x.upper())]
    assert ends == pytest.approx([402, 404, 602, 604])
