"""Forged claims on a probability."""

import json
from fractions import Fraction
from functools import cache
from unittest.mock import patch

from probability.sample_risks import along, position_only, risk
from probability.simulated import probability
from support.forging import changed, forgery, genuine

from interval_orbits import prove
from interval_orbits.probability import curvilinear

FIRST, SECOND = (("problem", "satellites", k) for k in (0, 1))
LIMIT, BURN = ("problem", "claim", "probability_below"), (*FIRST, "burns", 0)
SMALL = position_only([[1e-4, 0, 0], [0, 1e-2, 0], [0, 0, 1e-4]])
ZEROS = [["0"] * 3] * 3
REDUNDANT = {
    "require(z > 0": "without a speed the covariance in the plane is NaN, and is refused",
    "SINGULAR": "the bounds of rule `bracket` are then NaN, and are refused",
    "a state has no RTN axes": "the covariance is then NaN, and is refused",
}


@cache
def _proved(limit, burnt, time="-100 s"):
    burns = [along("0.3 m/s", time)] * burnt
    problem = risk(*burns, first=SMALL, second=SMALL, probability_below=limit, gravity="point")
    with patch.object(curvilinear, "assess", lambda *_: curvilinear.Assessment(None, True, "")):
        return json.dumps(prove(problem).certificate)


@genuine(False, True)
def safe(burnt=False):
    return json.loads(_proved(0.5, burnt))


@genuine()
def unsafe(burnt=False):
    return json.loads(_proved(1e-4, burnt))


def assert_true(certificate, report):
    statement, (lo, hi) = certificate["problem"], report.details["probability"]
    seen = probability(statement, report.details["witness"])
    assert lo * (1 - 1e-6) - 1e-300 <= seen <= hi * (1 + 1e-6)
    limit = Fraction(statement["claim"]["probability_below"][0])
    assert (seen < limit) == (report.verdict == "safe")


@forgery("not proved to be below", False, True)
def called_safe(burnt):
    return unsafe(burnt) | {"verdict": "safe"}


@forgery("not proved to be below")
def safe_without_a_cover():
    return changed(safe(), ("proof", "cover"), None)


@forgery("not proved to be below")
def safe_for_the_middle_burn_alone():
    limit = str(Fraction(probability(safe(True)["problem"])) * Fraction("1.0001"))
    return changed(safe(True), LIMIT, [limit, limit, ""])


@forgery("not proved to reach", False, True)
def called_unsafe(burnt):
    return safe(burnt) | {"verdict": "unsafe"}


@forgery("leaves a piece")
def half_of_the_burns():
    step = safe(True)["proof"]["cover"][-1]
    return changed(safe(True), ("proof", "cover"), [["split", "1.burn1.scale"], step])


@forgery("out of range")
def witness_with_another_burn():
    return changed(unsafe(True), ("proof", "witness", "inputs", "1.burn1.scale"), "0")


@forgery("the name of a flight")
def burn_left_out():
    return changed(safe(True), ("proof", "cover"), [["bracket", [None, None]]])


@forgery("has no flight")
def flight_without_burns():
    return changed(safe(), ("proof", "cover"), [["bracket", ["1.0", None]]])


@forgery("one positive number", ["0.015", "9", "km"], ["0", "0", "km"], ["-1", "-1", "km"])
def odd_radius(radius):
    return changed(safe(), ("problem", "claim", "radius"), radius)


@forgery("above 0 and at most 1", ["0", "0", ""], ["0.0001", "1", ""], ["2", "2", ""])
def odd_limit(limit):
    return changed(unsafe(), LIMIT, limit)


@forgery("a time before 0")
def burn_at_the_encounter():
    certificate = json.loads(_proved(1e-4, True, "-0.001 s"))
    return changed(certificate, (*BURN, "time"), ["0", "0", "s"])


@forgery("must have a delta_v")
def planned_burn():
    burn = {"time": ["-100", "-100", "s"], "scale": ["0.95", "1.05", ""], "match_velocity": True}
    return changed(safe(True), BURN, burn)


@forgery("must be exact")
def range_of_positions():
    certificate = changed(unsafe(), (*SECOND, "position", 0), ["7000.02", "8000", "km"])
    return changed(certificate, ("proof", "witness", "inputs"), {"2.position.x": "8000"})


@forgery("no RTN axes")
def at_rest():
    return changed(safe(), (*SECOND, "velocity"), [["0", "0", "km/s"]] * 3)


@forgery("one covariance of its position")
def two_covariances():
    return changed(safe(), (*SECOND, "state_covariance"), [["0"] * 6] * 6)


@forgery("one covariance of its position")
def only_that_of_the_velocity():
    certificate = safe()
    satellite = certificate["problem"]["satellites"][1]
    satellite["velocity_covariance"] = satellite.pop("position_covariance")
    return certificate


@forgery("not positive semidefinite")
def negative_variance():
    return changed(safe(), (*SECOND, "position_covariance", 0, 0), "-0.00001")


@forgery("no unknown one")
def with_sigma():
    return changed(safe(), (*SECOND, "sigma"), ["3", "3", ""])


@forgery("differ from zero")
def no_relative_speed():
    return changed(safe(), (*SECOND, "velocity"), safe()["problem"]["satellites"][0]["velocity"])


@forgery("positive definite", ZEROS, [*ZEROS[:2], ["0", "0", "1"]])
def singular(rows):
    certificate = changed(safe(), (*FIRST, "position_covariance"), rows)
    return changed(certificate, (*SECOND, "position_covariance"), ZEROS)
