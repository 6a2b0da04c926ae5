"""Put a certificate that the checker has accepted before the second opinion."""

from interval_orbits.api.check import _review


def assert_true(certificate, report):
    _review(certificate, report)
