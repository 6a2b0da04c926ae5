"""The default claim about a message covers its whole encounter. Flights here are integrated."""

import re
from fractions import Fraction

import numpy as np
import pytest
from encounter.fast_crossing import MU, along_track, flown, root
from encounter.messages.sample_messages import RTN, XYZ

from interval_orbits import check, load, prove
from interval_orbits.api.load import read_problem
from interval_orbits.api.prove_reading import prove_reading

GEO, LEO = 42164.0, 7000.0
LOOSE = np.diag([25e-6] * 3 + [1e-10] * 3)  # 5 m and 1 cm/s.
TIGHT = np.diag([1e-6] * 3 + [1e-16] * 3)  # 1 m and 0.01 mm/s.


def circle(radius, angle=0.0):
    speed, cos, sin = np.sqrt(MU / radius), np.cos(angle), np.sin(angle)
    return np.array([radius * cos, radius * sin, 0, -speed * sin, speed * cos, 0])


def rate(radius):
    return np.sqrt(MU / radius**3)


@pytest.fixture
def message(tmp_path):
    def written(first, second, covariance):
        lines = ["CCSDS_CDM_VERS = 1.0", "COMMENT HBR = 15 [m]", "TCA = 2026-05-03T10:00:00"]
        for number, state in enumerate((first, second), 1):
            lines += [f"OBJECT = OBJECT{number}", f"OBJECT_NAME = N{number}", "REF_FRAME = EME2000"]
            lines += [f"{key} = {x:.12f}" for key, x in zip(XYZ, state, strict=True)]
            for i, j in zip(*np.tril_indices(6), strict=True):
                lines.append(f"C{RTN[i]}_{RTN[j]} = {1e6 * covariance[i, j]:.15e}")
        (tmp_path / "m.cdm").write_text("\n".join(lines) + "\n")
        return tmp_path / "m.cdm"

    return written


def colliding(radius, kick, time):
    """The states at time 0 of two objects that are at one place at this time."""
    there = circle(radius)
    return flown(there, time, 0), flown(there + [0, 0, 0, *kick], time, 0)


def witnessed_distance(result):
    """Fly the witness, from the initial states that the report prints."""
    start = next(k for k, line in enumerate(result.lines) if line.startswith("Verdict"))
    states = [re.findall(r"= (\S+) km", line) for line in result.lines[start + 1 : start + 3]]
    time = float(Fraction(result.details["witness"]["time"]))
    first, second = (flown(np.array(state, dtype=float), 0, time) for state in states)
    return np.linalg.norm(first[:3] - second[:3])


@pytest.mark.parametrize("drift", [1e-5, 0])
def test_neighbours_that_only_their_uncertainty_brings_together(message, drift):
    path = message(circle(GEO), circle(GEO) + [0.12, 0, 0, 0, 0, drift], LOOSE)
    result = prove(load(path))
    assert result.verdict == "unsafe" and witnessed_distance(result) < 0.015
    short = prove(load(path, window="-60 .. 60 s"))
    assert short.verdict == "safe"
    assert all(words in str(short) for words in ("outlasts", "still closing", "already parting"))


@pytest.mark.parametrize(
    ("radius", "kick", "time"),
    [
        (GEO, (1e-4, 0, 0), 20_000),  # On a curved path.
        (GEO, (0, 2e-5, 1e-5), -250_000),  # Three laps before TCA.
        (LEO, (1e-4, 1e-4, 3e-3), 4000),  # After they have parted once.
        (LEO, (0, -0.002, 0.05), 900),
        (LEO, (0, -7.546, 7.546), -200),  # A fast pass, with a wrong TCA.
    ],
)
def test_a_collision_far_from_tca_is_in_the_window(message, radius, kick, time):
    problem = load(message(*colliding(radius, kick, time), TIGHT))
    assert problem.window.lo < time < problem.window.hi
    assert prove(problem).verdict == "unsafe"


@pytest.mark.parametrize("speed", [0.05, 1, 10])
def test_a_fast_pass_has_one_reading(message, speed):
    turn = speed / np.sqrt(MU / LEO)
    other = circle(LEO + 0.15)
    other[4:] = other[4] * np.cos(turn), other[4] * np.sin(turn)
    path = message(circle(LEO), other, along_track(0.3, rate(LEO)))
    reading = read_problem(path)
    assert reading == read_problem(path, first_release=True)
    first = reading.problem.satellites[0]
    assert str(reading.problem.during) == "-60 .. 60 s" and reading.warnings == ()
    assert first.state_covariance is None and first.unmodelled_acceleration.lo > 0


def stacked(message):
    """Circles 200 m apart, with errors of timing alone: safe, but only by their correlation."""
    return message(circle(LEO), circle(LEO + 0.2), along_track(0.1, rate(LEO)))


def test_correlations_keep_a_long_window_safe(message):
    path = stacked(message)
    problem = load(path)
    result = prove(problem)
    assert result.verdict == "safe" and problem.window.hi > 1000
    assert check(result.certificate, path).valid
    warnings = check(result.certificate).warnings
    assert any("two-body motion" in text and "--gravity J2" in text for text in warnings)
    # To first order, the least radial gap over the ellipsoids, from integrated flights.
    roots = [root(x.state_covariance, *circle(LEO).reshape(2, 3)) for x in problem.satellites]
    gaps = []
    for time in np.linspace(-1, 1, 9) * float(problem.window.hi):
        centre = np.linalg.norm(flown(circle(LEO), 0, time)[:3])
        radii = [np.linalg.norm(flown(circle(LEO) + x, 0, time)[:3]) for x in roots[0].T]
        gaps.append(0.2 - 2 * 3 * np.linalg.norm(np.array(radii) - centre))
    assert 0.9 * min(gaps) < result.distance_km[0] <= result.distance_km[1] < 0.2
    claim = {"window": problem.window, "unmodelled_acceleration": 0}
    independent = read_problem(path, **claim, first_release=True)
    assert prove(independent.problem).verdict == "unsafe"


@pytest.mark.usefixtures("verdict_only")
def test_the_greatest_sigma_and_the_picture_of_a_correlated_message(message, tmp_path):
    path = stacked(message)
    result = prove_reading(read_problem(path, sigma=200, window="0 .. 5 min"))
    assert result.verdict == "unsafe" and witnessed_distance(result) < 0.015
    assert 3 < result.details["safe_sigma"] < result.details["unsafe_sigma"] < 200
    assert result.details["unsafe_sigma"] < 1.1 * result.details["safe_sigma"]
    result.figure().savefig(tmp_path / "p.png")
    assert (tmp_path / "p.png").stat().st_size > 10_000


def test_a_stated_force_bound_is_kept(message):
    problem = load(stacked(message), unmodelled_acceleration="1e-9 m/s^2")
    assert problem.satellites[0].unmodelled_acceleration.lo == Fraction(1, 10**12)


def test_neighbours_that_never_part_are_said_to(message):
    reading = read_problem(message(circle(GEO), circle(GEO, 1e-4), TIGHT))
    assert reading.problem.window.hi > 86_000 and "have not parted" in reading.warnings[0]


def test_the_first_release_reads_a_slow_message_with_a_warning(message):
    first = read_problem(stacked(message), first_release=True)
    satellite = first.problem.satellites[0]
    assert str(first.problem.during) == "-60 .. 60 s" and "covers only" in first.warnings[0]
    assert satellite.velocity_covariance and satellite.unmodelled_acceleration.lo > 0


@pytest.mark.parametrize("name", ["48901_48903", "alfano04"])
def test_public_slow_messages_hold_collisions(shared, name):
    problem = load(shared / f"data/messages/cdm_cara_{name}.kvn")
    result = prove(problem)
    assert result.verdict == "unsafe" and witnessed_distance(result) < problem.distance.lo


def test_a_certificate_with_the_first_release_s_window_checks_with_a_warning(message):
    path = stacked(message)
    old = prove(read_problem(path, first_release=True).problem).certificate
    old["proof"].pop("warnings")
    report = check(old, path)
    assert report.valid and any("covers only" in text for text in report.warnings)
