"""A slack that is known to be zero is told from one that was not proved positive."""

import pytest

from interval_orbits.automata.audit.findings import Slack
from interval_orbits.automata.audit.report import slack_lines


@pytest.mark.parametrize(
    ("at_most", "text"),
    [(0.0, "0, since the true rate meets a bound"), (0.1, "none proved"), (None, "none proved")],
)
def test_no_slack(at_most, text):
    assert list(slack_lines([Slack("clock", "on", "t", 0.0, at_most)]))[-1] == f"  t': {text}"
