"""Each forgery's honest twin is accepted, and the second opinion agrees with it."""

import pytest
from checker.proximity.twins import TWINS
from support import forging
from support.confirming import assert_true

from interval_orbits.checker import check

forging.modules()


@pytest.mark.parametrize("name", TWINS)
def test_an_honest_twin_is_accepted_and_true(name):
    certificate = TWINS[name]()
    report = check(certificate)
    assert report.valid, report.reason
    assert_true(certificate, report)
