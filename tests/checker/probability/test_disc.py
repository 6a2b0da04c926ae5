import json
import random

import numpy as np
import pytest
from flint import arb, arb_mat
from probability.simulated import disc_mass

from interval_orbits.checker.probability import disc
from interval_orbits.checker.probability.plane import Plane, least_probability, most_probability
from interval_orbits.checker.probability.wording import enclosure_text

pytestmark = pytest.mark.usefixtures("checker_precision")


def turned(angle, x, y, sigma_x, sigma_y):
    sine, cosine = arb(angle).sin_cos()
    turn = arb_mat([[cosine, sine], [-sine, cosine]])
    covariance = turn * arb_mat([[sigma_x**2, 0], [0, sigma_y**2]]) * turn.transpose()
    return turn * arb_mat([[x], [y]]), covariance


@pytest.mark.parametrize("angle", [0, 0.7])
def test_every_reference_case_is_enclosed_to_eight_digits(shared, angle):
    path = shared / "data" / "probability" / "encounter_plane.json"
    for case in json.loads(path.read_text())["cases"]:
        mean, covariance = turned(angle, *(arb(case[k]) for k in ("x", "y", "sigma_x", "sigma_y")))
        mass = disc.disc_probability(mean.entries(), covariance.tolist(), arb(case["radius"]))
        assert mass.overlaps(arb(case["pc"]) * arb(1, 1e-18)), case["name"]
        assert mass.rel_accuracy_bits() > 27, case["name"]


@pytest.mark.parametrize("accuracy", [disc.ACCURACY, 0.5])
def test_the_series_and_the_strips_agree_even_if_the_series_is_cut_short(monkeypatch, accuracy):
    rng, compared = random.Random(1), 0
    for _ in range(40):
        sizes = [rng.uniform(-4, 4), rng.uniform(-4, 4), 10 ** rng.uniform(-0.4, 2), 1]
        gaussian, radius = turned(rng.uniform(0, 7), *sizes), arb(rng.uniform(0.1, 3))
        strips = disc.by_strips(*gaussian, radius)
        with monkeypatch.context() as patch:
            patch.setattr(disc, "ACCURACY", accuracy)
            series = disc.by_series(*gaussian, radius)
        assert strips.rel_accuracy_bits() > 27
        if series is not None:
            compared += 1
            assert series.overlaps(strips)
    assert compared > 20


def test_what_is_no_covariance_gives_no_knowledge():
    for rows in ([[1, 1], [1, 1]], [[-1, 0], [0, -1]], [[arb("nan"), 0], [0, 1]]):
        mass = disc.disc_probability([arb(0)] * 2, arb_mat(rows).tolist(), arb(1))
        assert mass.contains(0) and mass.contains(1)


def test_the_bracket_holds_at_the_corners_of_wide_balls():
    rng = np.random.default_rng(2)
    for _ in range(25):
        middle = np.array([*rng.uniform(-4, 4, 2), 9, rng.uniform(-1, 1), 1])
        half, radius = rng.uniform(0, 0.3, 5), rng.uniform(0.1, 5)
        x, y, xx, xy, yy = map(arb, middle, half)
        plane = Plane([x, y], [[xx, xy], [xy, yy]], None)
        lo, hi = least_probability(plane, arb(radius)), most_probability(plane, arb(radius))
        for signs in rng.choice([-1, 1], (6, 5)):
            x, y, xx, xy, yy = middle + signs * half
            assert 0 < lo <= disc_mass(np.array([x, y]), [[xx, xy], [xy, yy]], radius) <= hi


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("1.23456789e-2000", "1.234567e-2000 .. 1.234568e-2000"),
        ("0.0999999999", "9.999999e-2 .. 1.0000000e-1"),
        ("0.001", "9.999999e-4 .. 1.0000001e-3"),
        ("1e-9999999", "0 .. 1e-999999"),
        ("1", "1 .. 1"),
    ],
)
def test_decimals_are_rounded_outward(value, text):
    assert enclosure_text(arb(value), arb(value)) == text


@pytest.mark.parametrize("radius", [0.5, 2, 4, 5])
def test_the_tail_of_the_shortest_series_holds_the_rest_of_a_round_gaussian(monkeypatch, radius):
    monkeypatch.setattr(disc, "ACCURACY", 1e30)
    series = disc.by_series(*turned(0, 0, 0, 1, 1), arb(radius))
    assert series.contains(1 - (-(arb(radius) ** 2) / 2).exp())
