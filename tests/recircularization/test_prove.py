import math
import random
from fractions import Fraction

import pytest
from recircularization.sample_problems import upkeep

from interval_orbits import InputError, Recircularization, check, prove
from interval_orbits.api.load import parse_problem
from interval_orbits.api.plot import figure
from interval_orbits.second_opinion.recircularization import Controller

MU = Fraction("398600.4418")
# Circular speed is 10 km/s. The bound 0.19 allows 9 km/s, and 0.21 allows 11 km/s.
ROUND = {"radius": "10000 km", "mu": "1000000 km^3/s^2"}
HAIR = Fraction(1, 10**200)
FILE = """kind = "recircularization"
radius = "7000 km"
drag_per_orbit = "0.1 m/s"
[claim]
max_eccentricity = 1e-4
"""


@pytest.mark.parametrize(
    ("problem", "verdict"),
    [
        (upkeep("6.52e-5"), "safe"),
        (upkeep("6.5e-5"), "unsafe"),
        (upkeep("0.19", 0.75, 0.25, **ROUND), "safe"),
        (upkeep("0.19", Fraction(3, 4) + HAIR, 0.25, **ROUND), "unsafe"),
        (upkeep("0.21", 0.01, 1, **ROUND), "safe"),
        (upkeep("0.21", 0.01, 1 + HAIR, **ROUND), "unsafe"),
        (upkeep("0.19", 20, 0, **ROUND), "unsafe"),
        (upkeep("0", 0, "1 km/s"), "safe"),
        (upkeep("0", HAIR, 0), "unsafe"),
    ],
)
def test_the_verdict_flips_exactly_at_the_edge(problem, verdict):
    result = prove(problem)
    assert result.verdict == check(result, problem).verdict == verdict
    assert figure(result.certificate).get_suptitle().startswith(verdict.upper())


@pytest.mark.parametrize("radius", range(6600, 6620))
def test_the_printed_tolerable_drag_is_tolerated(radius):
    drag = prove(Recircularization(radius, (0, 1e-5), "0.0001")).details["tolerable_drag_km_s"][0]
    assert prove(Recircularization(radius, (0, drag), "0.0001")).verdict == "safe"


def test_a_tiny_fixed_drag_has_a_small_witness():
    result = prove(upkeep("0.19", "1e-30 km/s", 1.5, **ROUND))
    assert result.details["witness"]["coasts"] == str(10**30)
    assert result.details["tolerable_drag_km_s"] == [0, 0]


@pytest.mark.parametrize("seed", range(30))
def test_verdicts_and_figures_agree_with_a_simulation(seed):
    rng = random.Random(seed)
    bound = Fraction(rng.randint(1, 30), 10 ** rng.randint(2, 6))
    worst, error = (bound * Fraction(rng.randint(10, 300), 100) for _ in range(2))
    least = worst * rng.choice((0, Fraction(1, 2), 1))
    result = prove(upkeep(bound, (least, worst), error, "7000 .. 9000 km"))

    def holds(key, x):
        return result.details[key][0] <= x <= result.details[key][1]

    if result.verdict == "unsafe":
        x = {key: Fraction(value) for key, value in result.details["witness"].items()}
        orbits = [(x["burn_error"], x["loss"])] * (int(x["coasts"]) + 1)
        controller = Controller.at(x["mu"], x["radius"], bound, worst)
        *before, (burn, *speeds) = controller.fly(orbits)
        assert all(made is None and controller.surely_keeps(v) for made, _, v in before)
        assert any(map(controller.surely_breaks, speeds)) and burn is not None
        assert result.details["burn_km_s"] == pytest.approx([float(burn)] * 2)
        return
    for radius in (7000, 9000):
        orbits = [(rng.choice((-error, error)), rng.choice((least, worst))) for _ in range(200)]
        controller = Controller.at(MU, Fraction(radius), bound, worst)
        for burn, speed, slowed in controller.fly(orbits):
            a = 1 / (Fraction(2, radius) - speed**2 / MU)
            e = max(map(controller.eccentricity, (speed, slowed)))
            assert e <= bound and (burn is None or holds("burn_km_s", burn))
            assert holds("opposite_radius_km", 2 * a - radius)
            assert holds("half_period_s", math.pi * math.sqrt(a**3 / MU))


def test_the_figures_are_tight():
    details = prove(upkeep("0.19", 0.25, 0.5, **ROUND)).details
    assert details["opposite_radius_km"] == pytest.approx([8100 / 1.19, 11025 / 0.8975])
    assert details["burn_km_s"] == pytest.approx([0.25, 1.5])
    assert details["burn_eccentricity"] == pytest.approx([0, 0.1025])
    assert details["tolerable_drag_km_s"] == pytest.approx([0.5] * 2)


def test_the_tolerable_drag_is_the_edge():
    lo, hi = map(Fraction, prove(upkeep()).details["tolerable_drag_km_s"])
    assert [prove(upkeep(drag=(0, x))).verdict for x in (lo, hi)] == ["safe", "unsafe"]


def test_an_altitude_given_as_the_radius_is_warned_of():
    assert "inside the Earth" in prove(upkeep(radius="400 km")).warnings[0]
    assert prove(parse_problem(FILE)).warnings == ()


def test_a_certificate_is_tied_to_its_problem():
    assert "another problem" in check(prove(upkeep()), upkeep(error="0.06 m/s")).reason


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.1 m/s", "-0.1 .. 0.1 m/s", "drag_per_orbit .* must not be negative"),
        ("0.1 m/s", "0.1", "needs a unit"),
        ("7000", "0", "radius .* must be positive"),
        ("1e-4", "1", "less than 1"),
        ("1e-4", "-0.1", "at least 0"),
        ("1e-4", '"0 .. 0.1"', "one value"),
        ("[claim]", 'burn_error = "-1 m/s"\n[claim]', "burn_error .* must not be negative"),
        ("[claim]", '[claim]\nburn_error = "1 m/s"', "belongs at the top"),
        ("[claim]", "", "belongs under"),
        ("radius", "altitude", "from the centre"),
    ],
)
def test_impossible_input_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        parse_problem(FILE.replace(old, new))


def test_an_end_too_large_for_json_is_left_open():
    assert prove(upkeep(radius="1e900 km")).details["half_period_s"][1] is None


@pytest.mark.parametrize("error", ["0.05", "0.07", "0.11", "0.3"])
def test_a_negative_burn_is_enclosed_by_its_doubles_and_by_their_decimals(error):
    problem = Recircularization("6778 km", "0 .. 1 m/s", "0.0001", f"{error} m/s")
    details = prove(problem).details
    assert details["witness"]["coasts"] == "0"
    lo, hi = details["burn_km_s"]
    for read in (Fraction, lambda x: Fraction(repr(x))):
        assert read(lo) <= -Fraction(error) / 1000 <= read(hi) < read(lo) + 1e-18
