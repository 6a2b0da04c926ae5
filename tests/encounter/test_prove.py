import json
import math
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from encounter.random_executions import distances, simulated_range
from encounter.random_problems import MU, around, random_satellite

import interval_orbits
from interval_orbits import Conjunction, InputError, Satellite, check, load, prove

EXAMPLES = Path(interval_orbits.__file__).parent / "examples"

# Least distances in km, found by floating-point simulation and local search.
LEAST = {
    "fm2012-table2-row1": 252.7273,
    "fm2012-table2-row2": 184.5455,
    "fm2012-figure3": 8038.336,
    "leo-crossing-week": 10.56459,
    "molniya-meo": 5411.908,
    "geo-colocation": 20.15597,
    "terra-iridium33-debris": 0.08112224,
}
CASES = [(name, "kepler") for name in LEAST] + [(n, "hybrid") for n in LEAST if "fm2012" in n]


def circle(name="one", **changes):
    return Satellite(name, **{"a": 7000, "e": 0, "nu": 0, **changes})


def rules(result):
    return {step[0] for step in result.certificate["proof"]["cover"]} - {"split"}


@pytest.mark.parametrize(("name", "method"), CASES)
def test_verdict_flips_within_one_percent_of_the_least_distance(name, method):
    problem, least = load(EXAMPLES / f"{name}.toml"), LEAST[name]
    for distance, verdict in ((0.99 * least, "safe"), (1.01 * least, "unsafe")):
        result = prove(replace(problem, farther_than=distance), method=method)
        assert result.verdict == verdict
        lo, hi = result.distance_km
        assert lo <= least * (1 + 1e-6) and least * (1 - 1e-6) <= hi
        if verdict == "safe":
            assert (rules(result) <= {"hybrid", "affine_cells"}) == (method == "hybrid")


@pytest.mark.parametrize("seed", range(24))
def test_no_simulation_contradicts_a_proof(seed):
    rng = np.random.default_rng(seed)
    satellites = random_satellite(rng, "one"), random_satellite(rng, "two")
    begin = rng.uniform(-5000, 5000)
    problem = Conjunction(satellites, 0, (begin, begin + 8000), mu=around(rng, MU, 1))
    least, _ = simulated_range(problem, problem.during, seed)
    result = prove(
        replace(problem, farther_than=0.8 * least), method=["kepler", "hybrid"][seed % 2]
    )
    assert result.verdict != "unknown"
    assert result.distance_km[0] <= least * (1 + 1e-9)
    assert prove(replace(problem, farther_than=1.001 * least)).verdict == "unsafe"


def test_unsafe_names_an_execution_that_breaks_the_claim():
    one, two = circle(nu="-90 +- 1 deg"), circle("two", nu="-89 .. -88 deg", i="60 deg")
    result = prove(Conjunction((one, two), "1 m", "0 .. 1 h"))
    assert result.verdict == "unsafe"
    chosen = result.details["witness"]
    exact = [replace(s, nu=f"{chosen[f'{k}.nu']} deg") for k, s in ((1, one), (2, two))]
    assert distances(Conjunction(exact, 0, 0), float(chosen["time"])) <= 1e-3
    assert f"t = {chosen['time']} s" in "\n".join(result.lines)


@pytest.mark.parametrize("degrees", [0.001, 10])
def test_a_constant_distance_is_enclosed_to_a_millimetre(degrees):
    pair = circle(), circle("two", nu=f"{degrees} deg")
    result = prove(Conjunction(pair, "100 m", "0 .. 6 h"), tolerance="1 mm")
    lo, hi = result.distance_km
    assert lo - 1e-11 <= 14000 * math.sin(math.radians(degrees / 2)) <= hi + 1e-11
    assert hi - lo <= 1e-6 and rules(result) == {"series"}


@pytest.mark.parametrize("name", LEAST)
def test_tolerance_is_met(name):
    result = prove(load(EXAMPLES / f"{name}.toml"), tolerance="1 mm")
    assert result.verdict == "safe" and not any("tolerance" in text for text in result.warnings)
    assert result.distance_km[1] - result.distance_km[0] <= 1e-6


def test_orbits_that_never_meet_need_no_steps_in_time():
    anywhere = "0 .. 360 deg"
    rounds = circle(nu=anywhere), circle("two", a=7100, i="50 deg", nu=anywhere)
    assert rules(prove(Conjunction(rounds, 99, "0 .. 3650 day"))) == {"shells"}
    nested = circle(a=8000, e=0.1, nu=anywhere), circle("two", a=8300, e=0.1, nu=anywhere)
    assert rules(prove(Conjunction(nested, 200, "0 .. 3650 day"))) == {"paths"}


def test_a_distance_that_is_only_reached_is_not_exceeded():
    result = prove(Conjunction((circle(), circle("two", a=7100)), 100, "0 .. 1 day"))
    assert (result.verdict, result.distance_km) == ("unsafe", (100, 100))
    late = Conjunction((circle(nu="10 deg"), circle("two", a=7100, nu="20 deg")), 100, "0 .. 1 day")
    result = prove(late)
    assert result.verdict == "unknown" and result.certificate is None
    assert "slightly different distance" in str(result)


def test_cells_that_are_too_coarse_give_unknown_and_advice():
    problem = replace(load(EXAMPLES / "fm2012-figure3.toml"), farther_than=7900)
    result = prove(problem, cell="60 deg")
    assert result.verdict == "unknown" and "cells of 60 deg" in str(result)
    fine = prove(problem, cell="0.1 deg")
    assert fine.verdict == "safe"
    assert len(fine.certificate["proof"]["cover"][0][2][0][0]["longest"]) == 3600


def test_running_out_of_time_gives_unknown_with_true_bounds():
    result = prove(load(EXAMPLES / "leo-crossing-week.toml"), timeout=1e-9)
    assert result.verdict == "unknown" and "ran out" in str(result)
    assert result.distance_km[0] <= LEAST["leo-crossing-week"] <= result.distance_km[1]


def test_the_same_problem_gives_the_same_certificate():
    problem = load(EXAMPLES / "molniya-meo.toml")
    first, second = (json.dumps(prove(problem).certificate) for _ in range(2))
    assert first == second and check(json.loads(first), problem).valid


def test_an_orbit_through_the_earth_is_warned_of():
    result = prove(Conjunction((circle(e=0.2), circle("two", a=20000)), 1, "0 .. 1 h"))
    assert result.verdict == "safe" and "5600 km" in result.warnings[0]


@pytest.mark.parametrize(
    ("satellite", "cause"),
    [
        (Satellite("two", position=[7000, 0, 0], velocity=[0, (7, 11), 0]), "escape speed"),
        (Satellite("two", position=[7000, 0, 0], velocity=[1, 0, 0]), "parallel"),
        (Satellite("two", position=[0, 0, 0], velocity=[1, 0, 0]), "zero"),
        (circle("two", a="1e400 km"), "1e30"),
        (circle("two", e=1 - Fraction(1, 10**20)), "closer to 1"),
    ],
)
def test_an_orbit_that_cannot_be_searched_is_refused(satellite, cause):
    with pytest.raises(InputError, match=f"satellite 2.*{cause}"):
        prove(Conjunction((circle(), satellite), 1, "0 .. 1 h"))


@pytest.mark.parametrize(
    "options",
    [
        {"method": "guess"},
        {"method": "kepler", "cell": "1 deg"},
        {"cell": "0 deg"},
        {"cell": "1e-9 deg"},
        {"tolerance": "1 s"},
        {"timeout": math.nan},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=list(options)[-1]):
        prove(Conjunction((circle(), circle("two", a=8000)), 1, "0 .. 1 h"), **options)
