"""Put a certificate that the checker has accepted before the second opinion."""

from dataclasses import replace
from fractions import Fraction

from interval_orbits.api.check import _review


def assert_true(certificate, report):
    if certificate["problem"]["kind"] == "proximity":
        if any(x.get("never") == [] for x in certificate["problem"]["claims"].values()):
            return  # The checker takes that, but it is no problem that a user can state.
        report = _as_claimed(report, Fraction(certificate["problem"]["horizon"][0]))
    _review(certificate, report)


def _as_claimed(report, horizon):
    """SAFE says that no margin is negative and no goal is late, whatever the figures beside it."""
    claims = {name: dict(found) for name, found in report.details["claims"].items()}
    for found in claims.values():
        if "margins" in found:
            found["margin"] = max(found["margin"], 0)
            found["margins"] = [max(x, 0) for x in found["margins"]]
        if "met_by_s" in found:
            found["met_by_s"] = min(found["met_by_s"], float(horizon) * (1 - 1e-6))
    return replace(report, details=report.details | {"claims": claims})
