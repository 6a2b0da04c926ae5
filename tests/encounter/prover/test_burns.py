from dataclasses import replace

import numpy as np
import pytest
from encounter.random_executions import distances, planned, simulated_range
from encounter.random_problems import around, random_satellite
from support.made_once import example

from interval_orbits import Burn, Conjunction, InputError, Rendezvous, Satellite, prove

# Greatest distances in km, found by floating-point simulation and local search.
GREATEST = {
    "fm2012-table1-row1": 179.0325,
    "fm2012-table1-row2": 294.5214,
    "fm2012-table1-row3": 134.8597,
    "fm2012-table1-row4": 202.1714,
    "fm2012-table1-row1-printed": 1123.76,
    "fm2012-table1-row2-printed": 1527.973,
    "fm2012-table1-row3-printed": 763.9329,
    "fm2012-table1-row4-printed": 638.6928,
    "two-burn-rendezvous": 2.067065,
}


def circle(name, *burns, **changes):
    return Satellite(name, **{"a": 7000, "e": 0, "nu": 0, **changes}, burns=burns)


@pytest.mark.parametrize(("name", "greatest"), GREATEST.items())
def test_rendezvous_flips_within_one_percent(name, greatest):
    problem = example(name)
    result = prove(problem)
    assert result.verdict == ("unsafe" if "printed" in name else "safe")
    assert result.distance_km == pytest.approx((greatest, greatest), rel=1e-4)
    assert prove(replace(problem, within=1.01 * greatest)).verdict == "safe"
    assert prove(replace(problem, within=0.99 * greatest)).verdict == "unsafe"


@pytest.mark.parametrize("row", [1, 2, 3, 4])
def test_table_1_by_the_hybrid_method(row):
    result = prove(example(f"fm2012-table1-row{row}"), method="hybrid")
    assert result.verdict == "safe"
    assert {step[0] for step in result.certificate["proof"]["cover"]} <= {"split", "hybrid"}


def test_avoidance_burn_flips_within_one_percent():
    problem = example("avoidance-burn")
    assert prove(problem).distance_km == pytest.approx((0.4334814, 0.4334814), rel=1e-4)
    assert prove(replace(problem, farther_than=0.429)).verdict == "safe"
    assert prove(replace(problem, farther_than=0.438)).verdict == "unsafe"


def test_a_small_burn_at_a_very_uncertain_time_stays_cheap():
    problem = example("avoidance-burn")
    mover, debris = problem.satellites
    mover = replace(mover, burns=[replace(mover.burns[0], time="0 .. 900 s")])
    result = prove(replace(problem, satellites=(mover, debris)))
    assert result.verdict == "safe" and len(result.certificate["proof"]["cover"]) < 500


@pytest.mark.parametrize("name", ["eccentric-rendezvous", "three-burn-rendezvous"])
def test_beyond_the_reach_of_the_paper(name):
    problem = example(name)
    result = prove(problem)
    assert result.verdict == "safe"
    _, seen = simulated_range(problem, problem.window, 0, executions=60, instants=50)
    assert 0.7 * result.distance_km[1] <= seen <= result.distance_km[1]


def test_the_planned_burn_is_that_found_by_shooting():
    problem = example("two-burn-rendezvous")
    for burn, change in zip(
        prove(problem).details["burns"], planned(problem).values(), strict=True
    ):
        assert np.mean(burn["delta_v_km_s"]) == pytest.approx(np.linalg.norm(change), rel=2e-3)


def random_burns(rng):
    burns, time = [], 0
    for _ in range(rng.integers(3)):
        time += rng.uniform(200, 2000)
        change = [around(rng, x, 0.002) for x in rng.normal(0, 0.05, 3)]
        frame, scale = rng.choice(["inertial", "rtn"]), around(rng, 1, 0.02)
        burns.append(
            Burn(time=around(rng, time, 60), delta_v=change, frame=str(frame), scale=scale)
        )
    return burns


@pytest.mark.parametrize("seed", range(16))
def test_no_simulation_contradicts_a_proof(seed, request):
    rng = np.random.default_rng(seed)
    pair = [replace(random_satellite(rng, name, 0.5), burns=random_burns(rng)) for name in "ab"]
    if seed % 2:
        first = Burn(nu=around(rng, rng.uniform(0, 6), 0.01), delta_v=[0.01, 0.05, 0], frame="rtn")
        pair[1] = Satellite("b", a=9000, e=around(rng, 0.1, 1e-3), nu=6.1, burns=[first])
    apart, window = Conjunction(pair, 0, (0, 5000)), (0, 5000)
    least, greatest = simulated_range(apart, apart.window, seed)
    method = "hybrid" if seed % 4 > 1 else "kepler"
    result = prove(replace(apart, farther_than=0.7 * least), method=method)
    assert result.verdict != "unknown" and result.distance_km[0] <= least * (1 + 1e-9)
    result = prove(Rendezvous(pair, 1.1 * greatest, window), method=method)
    assert result.verdict == "safe" and result.distance_km[1] >= greatest * (1 - 1e-9)
    request.getfixturevalue("verdict_only")
    assert prove(Rendezvous(pair, 0.999 * greatest, window)).verdict == "unsafe"


def test_times_at_which_only_some_executions_have_burned():
    late = circle("b", Burn(time="0 .. 100 s", delta_v=[0, 0, 0.01]))
    result = prove(Rendezvous((circle("a"), late), "1 km", "0 .. 50 s"), tolerance="1 mm")
    n = np.sqrt(398600.4418 / 7000**3)
    assert result.distance_km == pytest.approx([0.01 * np.sin(50 * n) / n] * 2, abs=2e-6)
    assert result.details["witness"]["2.burn1.time"] == "0"


def test_a_transfer_through_exactly_half_a_revolution():
    target = Satellite("a", period="4 h", e=0, nu="90 deg")
    chaser = circle("b", Burn(nu="0 deg", lambert="1 h"), Burn(time="1 h", match_velocity=True))
    assert prove(Rendezvous((target, chaser), "1 mm", "1 .. 9 h")).verdict == "safe"


@pytest.mark.parametrize(("within", "method"), [(500, "kepler"), (12, "kepler"), (500, "hybrid")])
def test_sometime_finds_the_widest_window(within, method):
    problem = Rendezvous(example("fm2012-table1-row1").satellites, within, sometime="0 .. 8000 s")
    result = prove(problem, method=method)
    assert result.verdict == "safe"
    start, end = result.details["window_s"]
    slack, rng = (end - start) * (0.002 if method == "kepler" else 0.3), np.random.default_rng(0)
    times = [start - slack, *np.linspace(start, end), end + slack]
    worst = np.max([distances(problem, times, rng) for _ in range(20)], axis=0)
    assert worst[1:-1].max() <= within < min(worst[0], worst[-1])


def test_sometime_is_refuted_though_each_execution_comes_close():
    """Each passes within 10 km, at its own time; no one instant serves for all."""
    pair = circle("a", nu="-20 +- 1 deg"), circle("b", nu="20 deg", i="180 deg", argp="-40 deg")
    pair = pair[0], replace(pair[1], a=7005)
    result = prove(Rendezvous(pair, 50, sometime="0 .. 1000 s"))
    assert result.verdict == "unsafe"
    used = {
        step[1]["1.nu"] for step in result.certificate["proof"]["escapes"] if step[0] != "split"
    }
    assert len(used) > 1
    assert prove(Rendezvous(pair, 130, sometime="0 .. 1000 s")).verdict == "safe"


NOTHING = [0, 0, 0]


@pytest.mark.parametrize(
    ("burns", "message"),
    [
        ([Burn(time=9, delta_v=[0, 4, 0], frame="rtn")], "burn 1 may escape"),
        (
            [Burn(time=9, delta_v=[0, (2, 3), 0], frame="rtn", scale=(0.9, 1.1))],
            "burn 1 may escape",
        ),
        ([Burn(time=9, lambert="20 s")], "burn 1 may escape"),
        ([Burn(nu=1, delta_v=NOTHING), Burn(time=9, delta_v=NOTHING)], "burn 2 is out of order"),
        (
            [Burn(nu=(0.9, 1.1), delta_v=NOTHING), Burn(time=990, delta_v=NOTHING)],
            "burn 2 may come",
        ),
    ],
)
def test_a_faulty_burn_is_named(burns, message):
    with pytest.raises(InputError, match=f"satellite 2.*{message}"):
        prove(Rendezvous((circle("a", a=9000, nu=1), circle("b", *burns)), 1, "0 .. 1 h"))


def test_a_transfer_without_a_plane_is_named():
    """The target arrives straight above the burn."""
    target = Satellite("a", period="4 h", e=0, nu="-90 deg", i="30 deg")
    chaser = circle("b", Burn(time=0, lambert="1 h"), i="10 deg")
    with pytest.raises(InputError, match="burn 1 has no Lambert solution"):
        prove(Rendezvous((target, chaser), 1, "1 h"))


def test_plans_that_depend_on_each_other_are_named():
    pair = (
        circle("a", Burn(time=20, lambert=2000), nu=0.2),
        circle("b", Burn(time=10, lambert=2000)),
    )
    with pytest.raises(InputError, match="burn 1 .* planned on each other"):
        prove(Rendezvous(pair, 1, "1 h"))


def test_an_execution_without_a_finite_enclosure_is_no_crash():
    steps = Burn(100, delta_v=(0, -7.546, 0), frame="rtn"), Burn(3000, match_velocity=True)
    far = Satellite("a", a=(7000, 7000.000000001), e=0, i="0 .. 180 deg", mean_anomaly="180 deg")
    both = far, Satellite("b", a=0.001, e=0, nu="180 deg", burns=steps)
    problem = Rendezvous(both, 1e-12, sometime=(1e15, 1e15 + 1))
    assert prove(problem, timeout=0.2).verdict != "safe"
