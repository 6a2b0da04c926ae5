"""Goals, errors, impulses, long drifts and dead bands, on problems whose answers are known."""

import math
from dataclasses import replace
from pathlib import Path

import pytest
from proximity.confirm_results import confirm_witnesses

from interval_orbits import Claim, Proximity, load, prove

PROOFS = Path(__file__).parents[3] / "proofs"
N = math.sqrt(398600.4418 / 6798**3)


def chaser(modes, claims, transitions=(), **keys):
    """In m and s, in low orbit. The first mode is the initial one; keys of the start are too."""
    start = {"mode": next(iter(modes)), "x": "0 m", "y": "0 m", "vx": "0 m/s", "vy": "0 m/s"}
    start |= {k: keys.pop(k) for k in ("x", "y", "z", "vx", "vy", "vz") if k in keys}
    defaults = {"dynamics": "cwh", "orbit_radius": "6798 km", "mass": "100 kg", "horizon": "100 s"}
    return Proximity(
        **defaults | keys,
        units={"length": "m", "time": "s"},
        initial=start,
        modes=modes,
        claims=claims,
        transitions=transitions,
    )


def verdicts(problem):
    result = prove(problem, timeout=60)
    confirm_witnesses(problem, result)
    return {name: claim["verdict"] for name, claim in result.details["claims"].items()}


def goal(modes, *conditions):
    return Claim(modes, eventually=conditions)


def rules(result):
    return {step[0] for cover in result.certificate["proof"]["covers"] for step in cover["steps"]}


def test_a_wide_set_passes_through_a_thin_goal():
    problem = chaser(
        {"on": {}}, {"gate": goal("on", "0 <= y <= 0.01")}, y="-30 +- 20 m", vy="1 m/s"
    )
    result = prove(problem)
    assert result.verdict == "safe" and "watch" in rules(result)
    assert 50 < result.details["claims"]["gate"]["met_by_s"] < 55


def test_a_goal_is_missed_by_the_starts_that_pass_beside_it():
    claims = {"near": goal("on", "rho <= 6"), "nearer": goal("on", "rho <= 3")}
    problem = chaser({"on": {}}, claims, x="0 +- 3 m", y="-30 +- 10 m", vy="1 m/s")
    assert verdicts(problem) == {"near": "safe", "nearer": "unsafe"}


def test_a_goal_on_the_edge_at_which_executions_end_is_met():
    claims = {"edge": goal("on", "y >= 0"), "beyond": goal("on", "y >= 0.5")}
    problem = chaser({"on": {"invariant": "y <= 0"}}, claims, y="-30 +- 5 m", vy="1 m/s")
    assert verdicts(problem) == {"edge": "safe", "beyond": "unsafe"}
    assert prove(problem).details["claims"]["beyond"]["witness"]["ends"] == "stop"


@pytest.mark.parametrize(("invariant", "verdict"), [(["y <= 0"], "safe"), ([], "unsafe")])
def test_a_mode_is_reached_only_if_its_transition_is_forced(invariant, verdict):
    modes = {"on": {"invariant": invariant}, "docked": {}}
    switch = {"from": "on", "to": "docked", "guard": "y >= 0"}
    problem = chaser(modes, {"docks": goal("docked")}, [switch], y="-30 +- 5 m", vy="1 m/s")
    assert verdicts(problem) == {"docks": verdict}


def test_an_optional_abort_keeps_an_execution_from_its_goal():
    abort = {"from": "on", "to": "away", "guard": "t <= 5", "delta_v": ["0 m/s", "-1 m/s"]}
    claims = {"docks": goal(["on", "away"], "y >= 0")}
    problem = chaser({"on": {}, "away": {}}, claims, [abort], y="-30 +- 5 m", vy="1 m/s")
    assert verdicts(problem) == {"docks": "unsafe"}


@pytest.mark.parametrize("dynamics", ["cwh", "nonlinear"])
def test_a_disturbance_across_the_plane_resonates(dynamics):
    """Steered with the swing, it gains 2 A / n^2 in each half orbit. A steady one gains nothing."""
    reach = 2 * 1e-6 / N**2 * 20
    claims = {
        x: Claim("on", always=f"z <= {reach * share}")
        for x, share in (("kept", 1.03), ("broken", 0.97))
    }
    keys = {"z": "0 m", "vz": "0 m/s", "disturbance": "1e-6 m/s^2", "dynamics": dynamics}
    problem = chaser({"on": {}}, claims, y="-1 km", horizon=f"{20 * math.pi / N:.0f} s", **keys)
    assert verdicts(problem) == {"kept": "safe", "broken": "unsafe"}


def test_a_disturbance_can_steer_a_drift_into_a_small_box():
    claims = {"hit": Claim("on", never=["abs(x) <= 1", "abs(y) <= 1"])}
    problem = chaser({"on": {}}, claims, y="-200 m", horizon="3 h", disturbance="1e-5 m/s^2")
    assert verdicts(problem) == {"hit": "unsafe"}


def test_a_force_keeps_its_limit_and_reaches_it():
    mode = {"gain": [[-1, 0, -20, 0], [0, -1, 0, -20]], "force_limit": "2 N"}
    claims = {
        x: Claim("on", always=f"abs(Fy) <= {f} * N") for x, f in (("limit", 2), ("less", 1.9))
    }
    problem = chaser({"on": mode}, claims, y="-10 +- 9 m", navigation_error={"position": "0.1 m"})
    assert verdicts(problem) == {"limit": "safe", "less": "unsafe"}


def test_a_navigation_error_alone_fires_the_thrusters():
    """The loop settles on one error, and then the error turns: the command is twice its own."""
    mode = {"gain": [[-1, 0, -20, 0], [0, -1, 0, -20]]}
    claims = {x: Claim("on", always=f"Fy <= {f}") for x, f in (("kept", 0.24), ("broken", 0.21))}
    problem = chaser({"on": mode}, claims, navigation_error={"position": "0.1 m"})
    assert verdicts(problem) == {"kept": "safe", "broken": "unsafe"}


def test_impulses_count_as_fuel_and_restart_tau():
    again = {"from": "on", "to": "on", "guard": "tau >= 30", "delta_v": ["0 m/s", "1 +- 0.1 cm/s"]}
    claims = {x: Claim("on", always=f"fuel <= {f}") for x, f in (("kept", 3.65), ("broken", 3.6))}
    problem = chaser({"on": {"invariant": "tau <= 30"}}, claims, [again], mass="100 +- 10 kg")
    assert verdicts(problem) == {"kept": "safe", "broken": "unsafe"}


def test_a_day_of_drift_hundreds_of_kilometres_out_takes_few_steps():
    """The simulated greatest range is 219.233 km."""
    start = {
        "x": "-1500 +- 20 m",
        "y": "-10 +- 0.1 km",
        "vx": "0 +- 1 cm/s",
        "vy": "2.5345 +- 0.01 m/s",
    }
    claims = {
        "clear": Claim("on", always="(x / 1000)^2 + (y / 2000)^2 >= 1.85"),
        "kept": Claim("on", always="rho <= 219.6 * km"),
    }
    problem = chaser({"on": {}}, claims, dynamics="nonlinear", horizon="24 h", **start)
    result = prove(problem)
    assert result.verdict == "safe" and len(result.certificate["proof"]["covers"][0]["steps"]) < 200
    broken = replace(problem, claims={"broken": Claim("on", always="rho <= 219 * km")})
    assert verdicts(broken) == {"broken": "unsafe"}


def test_a_dead_band_is_followed_for_hundreds_of_switches():
    modes = {
        "coast": {"invariant": "x <= 5"},
        "trim": {"gain": [[-0.02, 0, -6, 0], [0, 0, 0, -6]], "invariant": "x >= 4.5"},
    }
    switches = [
        {"from": "coast", "to": "trim", "guard": "x >= 5"},
        {"from": "trim", "to": "coast", "guard": "x <= 4.5"},
    ]
    claims = {"box": Claim([*modes], always="abs(x) <= 5.5")}
    result = prove(chaser(modes, claims, switches, x="3 +- 0.2 m", y="-500 m", horizon="42 h"))
    assert result.verdict == "safe" and result.details["progress"] == "proved"
    (cover,) = result.certificate["proof"]["covers"]
    assert 200 < sum(step[0] == "flow" and "take" in step[3] for step in cover["steps"]) < 260


def with_claim(name, claim):
    return replace(load(PROOFS / f"{name}.toml"), claims={"claim": claim})


@pytest.mark.parametrize(("share", "verdict"), [(0.95, "safe"), (1.05, "unsafe")])
def test_the_speed_of_docking_flips_at_its_simulated_margin(share, verdict):
    limit = f"sqrt(vx^2 + vy^2 + vz^2) <= 0.2 - {0.0616 * share:.5f} + 2 * 0.001027 * rho"
    assert verdicts(with_claim("docking-saturated", Claim("closing", always=limit))) == {
        "claim": verdict
    }


@pytest.mark.parametrize(("least", "verdict"), [(235, "safe"), (240, "unsafe")])
def test_the_range_after_an_abort_flips_at_its_simulated_least(least, verdict):
    """That is 237.7 m. The first two hours hold it."""
    problem = with_claim("station-approach", Claim("drifting", always=f"rho >= {least}"))
    assert verdicts(replace(problem, horizon="2 h")) == {"claim": verdict}


def test_an_abort_without_its_impulse_along_the_track_is_refuted():
    problem = with_claim("station-approach", Claim("drifting", always="rho >= 200"))
    weak = replace(problem.transitions[0], delta_v=["0 +- 5 mm/s"] * 3)
    assert verdicts(replace(problem, transitions=[weak])) == {"claim": "unsafe"}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("several-claims", {"a": "safe", "b": "unsafe", "c": "safe"}),
        ("two-modes", {"a": "safe"}),
    ],
)
def test_claims_two_per_cent_from_their_extremes_are_decided(name, expected):
    problem = load(Path(__file__).parent / "thin_margins" / f"{name}.toml")
    assert verdicts(replace(problem, claims={x: problem.claims[x] for x in expected})) == expected


def test_the_fuel_of_a_hold_is_bounded_near_that_of_a_chattering_error():
    """An error that chatters keeps the force at its own command, and so uses 8.34 N s."""
    hold = {"on": {"gain": [[-0.013, 0, -4, 0], [0, -0.013, 0, -4]]}}
    errors = {"position": "0.3 m", "velocity": "0.5 mm/s"}
    claims = {"cap": Claim("on", always="fuel <= 10")}
    result = prove(chaser(hold, claims, navigation_error=errors, horizon="1000 s"), timeout=60)
    assert result.verdict == "safe" and result.details["fuel_N_s"][1] > 8.34
