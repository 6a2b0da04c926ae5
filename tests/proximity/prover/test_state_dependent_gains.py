import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from proximity.confirm_results import confirm_flowpipe, confirm_witnesses
from proximity.random_executions import Executions, least_room
from proximity.sample_problems import problem_of

from interval_orbits import Claim, InputError, Mode, Transition, prove
from interval_orbits.base import second_core
from interval_orbits.proximity.problem import default_arrival
from interval_orbits.proximity.statement import from_statement, to_statement

R = [1e-6, 1e-6]
CONSTANT = [4e-4, 4e-4, 0.04, 0.04]
SECOND = ["0.4 * m / (rho^2 + 400)", "(2 + sin(y / 10)) / 5000", "0.04 + vx^2 / 1000", 0.05]


def short(**controller):
    """The last metres of the paper's problem, across the kink of Q at y = 0."""
    problem = problem_of(
        "sdlq",
        ("-900 +- 5", "-32 +- 0.2"),
        ("-400 +- 5", "0.3 +- 0.2"),
        ('vy = "0', 'vy = "-0.5'),
        ("240 min", "20 min"),
    )
    modes = {"closing": Mode("rho >= 20", **controller)} if controller else problem.modes
    return replace(problem, modes=modes)


def renewing(q):
    return short(sdlq={"Q": q, "R": R, "period": "30 s"})


def mixed():
    problem = short()
    modes = {
        "far": Mode(["x <= -30", "t <= 6"], lqr={"Q": CONSTANT, "R": R}),
        "closing": replace(problem.modes["closing"], invariant="t <= 6"),
        "aborting": Mode(),
    }
    return replace(
        problem,
        horizon="8 min",
        initial=replace(problem.initial, mode="far"),
        modes=modes,
        transitions=[
            Transition("far", "closing", "x >= -30"),
            Transition("closing", "aborting", "t >= 5.5"),
        ],
        claims={**problem.claims, "collision": Claim("aborting", always="rho >= 2")},
        arrival="x >= -27",
    )


CASES = {
    "reconstruction": short,
    "second": lambda: renewing(SECOND),
    "constant": lambda: renewing(CONSTANT),
    "lqr": lambda: short(lqr={"Q": CONSTANT, "R": R}),
    "mixed": mixed,
    "slow": lambda: replace(short(), claims={"speed": Claim("closing", always="vx <= 1")}),
    "abs": lambda: replace(
        short(), modes={"closing": Mode("abs(x) >= 25", lqr={"Q": CONSTANT, "R": R})}
    ),
}


@cache
def solved(case):
    problem = CASES[case]()
    return problem, prove(problem, timeout=30)


@pytest.mark.parametrize("case", ["reconstruction", "second", "mixed", "abs"])
def test_simulated_runs_keep_to_the_flowpipe_and_the_bounds(case):
    problem, result = solved(case)
    assert result.verdict == "safe" and result.details["progress"] in ("proved", "arrival")
    # That controller would leave the cone on its last few metres, after the arrival.
    beyond = ['claim "line_of_sight" is safe only because executions stop on arrival']
    assert [x.split(":")[0] for x in result.warnings] == beyond * (case == "reconstruction")
    chaser, rng = Executions(problem), np.random.default_rng(1)
    runs = [chaser.execution(rng) for _ in range(6)]
    legs = [leg for run in runs for leg in run]
    assert {leg.mode for leg in legs} == set(problem.modes)
    confirm_flowpipe(result, legs)

    goal = problem.arrival or default_arrival(problem)
    for run in runs:
        times, states, fuel = (
            np.hstack([getattr(leg, key) for leg in run]) for key in ("times", "states", "fuel")
        )
        room = least_room([goal], chaser.names(run[0].mode, times, states))
        k = np.flatnonzero(room >= -1e-7)[0]
        for key, values in (
            ("arrival_s", times * chaser.seconds),
            ("fuel_N_s", fuel * chaser.newton_seconds),
        ):
            lo, hi = result.details[key]
            assert 0.85 * hi < lo <= np.interp(0, room[k - 1 : k + 1], values[k - 1 : k + 1]) <= hi


def test_a_constant_q_gives_the_answer_of_lqr():
    renewed, fixed = (solved(case)[1].details for case in ("constant", "lqr"))
    for name, claim in fixed["claims"].items():
        assert renewed["claims"][name]["verdict"] == claim["verdict"] == "safe"
    for key in ("arrival_s", "fuel_N_s"):
        assert renewed[key] == pytest.approx(fixed[key], rel=0.02)


def test_a_false_claim_has_a_witness_that_simulation_confirms():
    problem, result = solved("slow")
    assert result.verdict == "unsafe"
    confirm_witnesses(problem, result)


@pytest.mark.parametrize(
    ("entry", "fault"),
    [
        ("y / 1000", "zero or negative"),
        ("-1 / rho", "zero or negative"),
        ("1 / (1000 * (x + 32)^2)", "undefined"),
        ("sqrt(-30 - x) / 1000", "undefined"),
    ],
)
def test_a_doubtful_weight_is_bad_input_that_names_the_entry_and_the_state(entry, fault):
    with pytest.raises(InputError, match=rf'"closing": entry 2 of Q .*{fault} at x = .*-\d\d'):
        prove(renewing([4e-4, entry, 0.04, 0.04]), timeout=10)


def test_the_default_arrival_follows_the_modes():
    assert str(default_arrival(short())) == "rho <= 20"
    for invariant in ("t <= 5", "Fx <= 5", "x == 5", ["x <= 0", "y <= 9"]):
        problem = replace(short(), modes={"closing": Mode(invariant)})
        assert "arrival" not in to_statement(problem)


@pytest.mark.parametrize("case", CASES)
def test_a_statement_gives_its_problem_back(case):
    problem = CASES[case]()
    assert from_statement(to_statement(problem)) == problem


def test_the_edge_by_which_a_mode_is_entered_is_no_arrival():
    assert default_arrival(problem_of("chan2017-linear")) is None


@pytest.mark.parametrize("name", ["arch-spre20", "arch-sra03"])
def test_fuel_stays_close_across_an_abort(name):
    problem = problem_of(name)
    lo, hi = prove(problem).details["fuel_N_s"]
    chaser = Executions(problem)
    used = chaser.execution(np.random.default_rng(1))[-1].fuel[-1] * chaser.newton_seconds
    assert 0.8 * hi < lo <= used <= hi


def test_forces_that_point_every_way_do_not_shorten_the_steps():
    problem = problem_of("chan2017-linear")
    holding = replace(
        problem,
        initial=replace(problem.initial, mode="attempt", x="0 +- 5 m", y="0 +- 5 m"),
        modes={"attempt": Mode(gain=problem.modes["attempt"].gain)},
        transitions=[],
        claims={"near": Claim("attempt", always="rho <= 200")},
    )
    result = prove(holding)
    assert result.verdict == "safe" and result.details["fuel_N_s"][1] < 12
    assert len(result.certificate["proof"]["covers"][0]["steps"]) < 500


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_a_half_that_is_followed_on_the_second_core_gives_the_same_verdicts(monkeypatch):
    problem = replace(short(), initial=replace(short().initial, x="-26 +- 3 m"))
    results, answers, answer = [], [], second_core.Aside.answer

    def noted(aside):
        answers.append(answer(aside))
        return answers[-1]

    monkeypatch.setattr(second_core.Aside, "answer", noted)
    for is_free in (False, True):
        monkeypatch.setattr(second_core, "is_free", lambda is_free=is_free: is_free)
        results.append(prove(problem, timeout=60))
    assert answers[0] is None and answers[-1]
    alone, shared = ({k: x["verdict"] for k, x in r.details["claims"].items()} for r in results)
    assert alone == shared and "unknown" not in shared.values()
