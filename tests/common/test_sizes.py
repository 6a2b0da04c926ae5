import random
from fractions import Fraction

import pytest

from interval_orbits.common import sizes
from interval_orbits.common.sizes import DOWN, LENGTH, PROBABILITY, SPEED, TIME, UP

UNITS = {"km": 1, "m": Fraction(1, 10**3), "mm": Fraction(1, 10**6)}
UNITS |= {"s": 1, "min": 60, "h": 3600, "days": 86400}


def read(text):
    number, unit = text.removeprefix("about ").split()
    return Fraction(number) * UNITS[unit]


@pytest.mark.parametrize(
    ("x", "scale", "down", "up"),
    [
        (0.0598819, LENGTH, "59.8 m", "59.9 m"),
        (8038.27, LENGTH, "8038 km", "8039 km"),
        (4.1234e-5, SPEED, "41.2 mm/s", "41.3 mm/s"),
        (-5000.0, TIME, "-83.4 min", "-83.3 min"),
        (1.0711e-10, PROBABILITY, "1.07e-10", "1.08e-10"),
        (0.02117, PROBABILITY, "0.0211", "0.0212"),
        (float("inf"), LENGTH, "infinity", "infinity"),
    ],
)
def test_a_figure_has_a_unit_that_suits_it(x, scale, down, up):
    assert (sizes.rounded(x, scale, DOWN), sizes.rounded(x, scale, UP)) == (down, up)


@pytest.mark.parametrize("scale", [LENGTH, TIME])
def test_rounding_is_outward_and_loses_under_a_hundredth(scale):
    rng = random.Random(1)
    for _ in range(500):
        x = rng.choice([-1, 1]) * 10 ** rng.uniform(-30, 30)
        lo, hi = (read(sizes.rounded(x, scale, way)) for way in (DOWN, UP))
        assert lo <= x <= hi <= lo + abs(Fraction(x)) / 100


def test_a_figure_and_its_claim_are_printed_in_their_true_order():
    rng = random.Random(2)
    for _ in range(500):
        claim = Fraction(rng.randrange(1, 10**6), rng.choice([3, 7, 1000, 10**9]))
        claim += rng.choice([0, 0, 1, -1]) * claim / 10**17
        gap = claim / 10 ** rng.randrange(1, 25)
        figure, claimed = map(read, sizes.compared(claim + gap, DOWN, claim, LENGTH))
        assert claimed < figure <= claim + gap
        figure, claimed = map(read, sizes.compared(claim - gap, UP, claim, LENGTH))
        assert claim - gap <= figure < claimed


@pytest.mark.parametrize(
    ("lo", "hi", "scale", "text"),
    [
        ("0", "5400", TIME, "0 to 90 min"),
        ("0", "6519", TIME, "0 to 6519 s"),
        ("2700", "8280", TIME, "45 to 138 min"),
        ("0.008699999999999999", "0.008699999999999999", LENGTH, "about 8.7 m"),
        ("1/3", "1/3", LENGTH, "about 333.333 m"),
    ],
)
def test_what_was_stated_can_be_recognized(lo, hi, scale, text):
    assert sizes.stated_range(lo, hi, scale) == text


def test_a_window_is_rounded_inward():
    assert sizes.window("3102.4", "4479.9") == "51.71 to 74.66 min"
    assert sizes.window("10.00000001", "10.00000002") == "10.00000001 to 10.00000002 s"
