from dataclasses import replace

import pytest
from proximity.sample_problems import PROOFS, problem_of

from interval_orbits import Claim, load
from interval_orbits.proximity.dimensions import dimension_warnings

STATION = problem_of("station-approach")


def warnings_of(condition):
    return dimension_warnings(replace(STATION, claims={"c": Claim("approach", always=condition)}))


@pytest.mark.parametrize(
    "condition",
    [
        "sqrt(vx^2 + vy^2 + vz^2) <= 0.2 + 2 * 0.001027 * rho",
        "abs(vx) <= 0.2 * m / s + 0.002 * (rho - 20 * m)",
        "abs(vx) <= 0.2 * rho / km",
        "x <= 5",
        "x <= 2 * pi",
        "x <= sqrt(2) * vx",
        "(x/1000)^2 + (y/2000)^2 >= 1",
        "(x / (1 * km))^2 + (y / 2000)^2 >= 1",
        "vx^2 + vy^2 <= (5 * cm / s)^2",
        "vx^2 <= 9 * m^2 / s^2",
        "abs(y) <= -x * tan(30 * deg)",
        "abs(y) <= 1000 * tan(30 * deg)",
        "abs(y) <= 1000 * 2 * deg",
        "atan(x / y) <= 10 * deg",
        "fuel <= 80 * N * s",
        "fuel <= 500 * kg * 2 * m / s",
        "Fz * tau <= fuel",
        "rho <= 2 * m / s * t + 3 * km * exp(-t / 100)",
    ],
)
def test_bare_numbers_stand_for_any_dimension(condition):
    assert warnings_of(condition) == []


@pytest.mark.parametrize(
    ("condition", "fault"),
    [
        ("vx <= 5 * m", "compares a speed with a length"),
        ("vx >= -5 * m", "compares a speed with a length"),
        ("vx <= 1 / 2 * m", "compares a speed with a length"),
        ("Fx <= 10 * kg", "compares a force with a mass"),
        ("fuel <= 80 * N", "compares an impulse (N s) with a force"),
        ("t <= 3 * m", "compares a time with a length"),
        ("rho <= 2 * m/s", "compares a length with a speed"),
        ("x <= vx", "compares a length with a speed"),
        ("x + 5 * s <= 3 * m", "adds a length and a time"),
        ("x^2 + y^2 >= 200 * m", "compares a length squared with a length"),
        ("sqrt(vx^2 + y^2) <= 1", "adds a speed squared and a length squared"),
        ("abs(vy) <= 0.002 * rho + 2 * cm", "compares a speed with a length"),
        ("x <= 10 * deg", "compares a length with an angle or a ratio"),
        ("x <= 2 * m * t", "compares a length with a quantity in m s"),
        ("2 * sin(x + t) <= 1", "adds a length and a time"),
    ],
)
def test_different_dimensions_get_a_warning(condition, fault):
    (warning,) = warnings_of(condition)
    assert warning.startswith('claim "c": always: "') and f'" {fault}; ' in warning


def test_each_warning_names_its_place_and_the_condition_as_typed():
    problem = problem_of(
        "station-approach",
        ("t <= 3600", "t <= 60 * m"),
        ("guard = []", 'guard = ["tau >= 1 * km"]'),
        ("[initial]", 'arrival = "rho <= 3 * s"\n[initial]'),
    )
    assert [x.split(" compares")[0] for x in dimension_warnings(problem)] == [
        'mode "approach": invariant: "t <= 60 * m"',
        'transition 1: guard: "tau >= 1 * km"',
        'arrival: "rho <= 3 * s"',
    ]


def test_no_example_gets_a_warning():
    paths = [x for x in PROOFS.glob("*.toml") if '"proximity"' in x.read_text(encoding="utf-8")]
    assert len(paths) > 20
    assert [warning for path in paths for warning in dimension_warnings(load(path))] == []
