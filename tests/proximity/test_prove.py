from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from flint import ctx
from proximity.confirm_results import confirm_flowpipe, confirm_witnesses
from proximity.random_executions import Executions, margins
from proximity.sample_problems import problem_of

from interval_orbits import Claim, InputError, Mode, Transition, bryson, checker, prove
from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.checker.proximity.bundles import fixed_loops
from interval_orbits.checker.proximity.statement import read_plant

# For each case: the problem in proofs/, changes to its text, and the claims that are false.
CASES = {
    **{f"spre{k}": (f"arch-spre{k}", [], []) for k in (20, 21, 22)},
    **{f"sra0{k}": (f"arch-sra0{k}", [], []) for k in range(1, 9)},
    **{f"sru0{k}": (f"arch-sru0{k}", [], ["collision"]) for k in (1, 2)},
    "srna01": ("arch-srna01", [], []),
    "original limit": ("arch-spre20-original-limit", [], ["speed"]),
    "sru01 small": ("arch-sru01-small-target", [], []),
    "sru02 small": ("arch-sru02", [("<= 0.2", "<= 0.1")], []),
    "3.16 and 4 m": ("arch-spre20", [("3.3^2", "3.16^2"), ("<= 0.2", "<= 4")], []),
    "3.14": ("arch-spre20", [("3.3^2", "3.14^2")], ["speed"]),
    "19 deg": ("arch-spre20", [("30 * deg", "19 * deg")], ["line_of_sight"]),
    "7.3 N": ("arch-spre20", [("10 * N", "7.3 * N")], ["thrust"]),
    "leo": ("leo-inspection", [], []),
    "leo strict": (
        "leo-inspection",
        [("0.2 * m / s", "5"), ("rho >= 5", "rho >= 60")],
        ["speed", "keep_out"],
    ),
}
SIMULATED = ["spre22", "sra07", "leo"]


@cache
def solved(case):
    name, changes, _ = CASES[case]
    problem = problem_of(name, *changes)
    return problem, prove(problem, timeout=60)


@cache
def executions(case):
    chaser, rng = Executions(solved(case)[0]), np.random.default_rng(6)
    return chaser, [chaser.execution(rng) for _ in range(8)]


@pytest.mark.parametrize("case", CASES)
def test_each_claim_has_its_verdict_and_simulation_confirms_each_witness(case):
    (problem, result), false = solved(case), CASES[case][2]
    assert result.verdict == ("unsafe" if false else "safe")
    verdicts = {name: report["verdict"] for name, report in result.details["claims"].items()}
    assert verdicts == {name: "unsafe" if name in false else "safe" for name in problem.claims}
    if case.startswith("leo"):  # Its escape is optional, and the mode "near" ends at 140 min.
        assert [x[:20] for x in result.warnings] == ["some executions stop"]
        assert result.details["stop"]["state"]["t"] == pytest.approx([140, 140], abs=0.01)
    else:
        assert (result.warnings, result.details["progress"]) == ((), "proved")
    confirm_witnesses(problem, result)


@pytest.mark.parametrize("case", SIMULATED)
def test_simulated_executions_stay_in_the_flowpipe(case):
    problem, result = solved(case)
    legs = [leg for execution in executions(case)[1] for leg in execution]
    assert {leg.mode for leg in legs} == set(problem.modes)
    confirm_flowpipe(result, legs)


def test_the_inspection_enters_a_mode_twice():
    routes = [[leg.mode for leg in execution] for execution in executions("leo")[1]]
    assert ["far", "near", "drift", "near", "escape"] in routes


@pytest.mark.parametrize("case", SIMULATED)
def test_no_simulated_execution_comes_closer_than_a_margin(case):
    (problem, result), (chaser, flown) = solved(case), executions(case)
    for name, claim in problem.claims.items():
        seen = [
            margins(claim, chaser.names(leg.mode, leg.times, leg.states)).min(axis=1)
            for execution in flown
            for leg in execution
            if leg.mode in claim.modes
        ]
        proved = np.array(result.details["claims"][name]["margins"])
        assert np.all(proved >= 0)
        assert np.all(proved <= np.min(seen, axis=0) + 1e-6), name


@pytest.mark.parametrize(
    ("case", "closest"), [("spre20", 4.167), ("sra01", 10.27), ("sra03", 4.85), ("sra04", 0.2806)]
)
def test_the_collision_margin_is_near_the_closest_approach(case, closest):
    margin = solved(case)[1].details["claims"]["collision"]["margin"]
    assert (closest - 0.2) / 2 < margin <= closest - 0.2


def test_the_verified_gains_are_scipys():
    problem = problem_of("leo-inspection")
    near = replace(problem.modes["near"], lqr=bryson([30, 40, 2, 1], [900, 1200]))
    problem = replace(
        problem,
        modes={**problem.modes, "near": near},
        claims={"range": Claim("far", always="rho <= 1 * km")},
        transitions=(),
    )
    certificate = prove(problem).certificate
    with ctx.workprec(PRECISION):
        loops = fixed_loops(read_plant(certificate["problem"]), certificate["proof"]["lqr"])
    for name in ("far", "near"):
        gain = loops[name].controller.gain
        wanted = Executions(problem).gains[name]
        assert np.array([[float(k) for k in row] for row in gain]) == pytest.approx(wanted, 1e-7)
        assert max(float(k.rad()) for row in gain for k in row) < 1e-9


def with_transition(*transition):
    problem = problem_of("arch-spre20")
    return replace(problem, transitions=(*problem.transitions, Transition(*transition)))


def unstable():
    problem = problem_of("arch-spre20")
    mode = problem.modes["approaching"]
    reversed_gain = replace(mode, gain=-np.array(mode.gain))
    return replace(problem, modes={**problem.modes, "approaching": reversed_gain})


def test_an_unstable_loop_is_refuted():
    result = prove(unstable(), timeout=2)
    assert result.verdict == result.details["claims"]["thrust"]["verdict"] == "unsafe"
    confirm_witnesses(unstable(), result)


def test_endless_switching_ends_undecided():
    result = prove(with_transition("attempt", "attempt", "t >= 115"), timeout=1)
    assert (result.verdict, result.certificate) == ("unknown", None)
    assert "neither proved nor refuted" in str(result) and "undecided" in "\n".join(result.lines)


def test_a_way_back_without_hysteresis_is_proved():
    assert prove(with_transition("attempt", "approaching", "x <= -100")).verdict == "safe"


def test_a_mode_that_is_never_entered_is_reported():
    problem = problem_of("arch-spre20")
    problem = replace(
        problem,
        modes={**problem.modes, "docked": Mode()},
        transitions=(*problem.transitions, Transition("attempt", "docked", "x >= 50")),
        claims={"still": Claim("docked", always="vx == 0")},
    )
    result = prove(problem)
    assert (result.verdict, result.warnings) == ("safe", ('mode "docked" is never entered',))
    assert result.details["claims"]["still"]["vacuous"]


def test_an_initial_set_outside_its_invariant_is_refused():
    with pytest.raises(InputError, match='not inside the invariant of mode "approaching"'):
        prove(problem_of("arch-spre20", ("-900 +- 25 m", "-110 +- 25 m")))


@pytest.mark.parametrize(
    ("claim", "verdict", "words"),
    [
        ("vx >= 0", "unknown", "exactly on its edge"),
        ("vx >= -1e-6", "safe", "SAFE"),
        ("vx <= 0", "unsafe", "UNSAFE"),
    ],
)
def test_a_claim_whose_edge_is_at_the_start(claim, verdict, words):
    claims = {"forward": Claim("approaching", always=claim)}
    result = prove(replace(problem_of("chan2017-linear"), claims=claims))
    assert result.verdict == verdict and words in result.lines[-1]


@pytest.mark.parametrize("beside", [{}, {"forward": Claim("approaching", always="vx >= 0")}])
def test_no_claim_is_safe_if_the_checker_refuses_its_proof(beside, monkeypatch):
    claims = {"slow": Claim("approaching", always="vx <= 1000"), **beside}
    problem = replace(problem_of("chan2017-linear"), claims=claims, horizon="1 min")
    assert prove(problem, timeout=10).details["claims"]["slow"]["verdict"] == "safe"
    monkeypatch.setattr(checker, "check", lambda _: checker.Report(valid=False, reason="no"))
    result = prove(problem, timeout=10)
    assert result.verdict == "unknown" and "SAFE" not in str(result)
    assert {x["verdict"] for x in result.details.get("claims", {}).values()} <= {"unknown"}
    confirm_witnesses(problem, result)
