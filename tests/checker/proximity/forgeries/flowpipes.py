"""Covers of proximity problems, and their statements."""

import copy
from functools import cache

import numpy as np
from checker.proximity.stating import conditions, mode, statement, transition
from proximity.simulator import Chaser
from support.forging import changed, forgery, genuine

from interval_orbits.common.search_options import Options
from interval_orbits.proximity.prove import prove_statement

STEPS, UNCLEAR = ("proof", "covers", 0, "steps"), "not proved clear"
FIRST, SECOND = [[0, 1.0]], [[1, 1.0]]
AXES = np.eye(6).tolist()


def certificate(problem, steps=None, witness=None):
    proof = {
        "lqr": {},
        "covers": [] if steps is None else [{"claims": list(problem["claims"]), "steps": steps}],
        "witnesses": {} if witness is None else dict.fromkeys(problem["claims"], witness),
    }
    verdict = "safe" if witness is None else "unsafe"
    return copy.deepcopy({"format": 1, "problem": problem, "verdict": verdict, "proof": proof})


def border(*never):
    """Drift at 1 km/s over x = 0, where two modes meet."""
    return statement(
        {"out": mode("x <= 0"), "in": mode("x >= 0")},
        [transition("out", "in", "x >= 0"), transition("in", "out", "x <= 0")],
        {"far": {"modes": ["in"], "never": conditions(*never)}},
        x="-3 -2",
        vx="1",
    )


@genuine()
def over_the_border():
    problem = border("x >= 15")
    problem["claims"]["side"] = {"modes": ["in"], "always": conditions("x >= 0")}
    steps = [
        ["flow", "4", [], ["take"]],
        ["tighten", 0, AXES[0]],
        ["flow", "11", [FIRST, None], ["back"]],
        ["end", SECOND],
        ["reduce", [1], AXES],
        ["halve", 0],
        ["end", FIRST],
        ["end", FIRST],
    ]
    return certificate(problem, steps)


def with_step(index, step):
    return changed(over_the_border(), (*STEPS, index), step)


@cache
def _aborting():
    brake = [["0", "0", "-2", "0"], ["0", "0", "0", "-2"]]
    problem = statement(
        {"brake": mode("t <= 3", gain=brake), "abort": mode()},
        [transition("brake", "abort", "t >= 2")],
        {"short": {"modes": ["abort"], "never": conditions("x >= 0")}},
        x="-11 -10",
        vx="2",
    )
    return prove_statement(problem, Options("auto", None, None, 60, None)).certificate


@genuine()
def aborting():
    """An abort before t = 0.7 or so would pass x = 0."""
    return copy.deepcopy(_aborting())


@genuine()
def trailing(limit="1", seconds="601", y="100", dynamics="nonlinear"):
    """At rest under the linear equations. In truth x grows to 0.43 km."""
    claims = {"level": {"modes": ["coast"], "always": conditions(f"x <= {limit}")}}
    problem = statement({"coast": mode()}, [], claims, str(int(seconds) - 1), y=y)
    steps = [["flow", seconds, [FIRST], []], ["end", FIRST]]
    return certificate(problem | {"dynamics": dynamics}, steps)


@genuine()
def regulated(factor=1, sign=1):
    found = trailing("1000", "2", "1", "cwh")
    found["problem"]["modes"]["coast"]["lqr"] = {"Q": ["1", "2", "3", "4"], "R": ["1", "2"]}
    solution, _ = Chaser(found["problem"]).riccati("coast", sign)
    found["proof"]["lqr"]["coast"] = (factor * solution[np.triu_indices(4)]).tolist()
    return found


@forgery("near the hint", 0, 0.5, 0.7, 1.5, 2)
def forged_riccati_solution(factor):
    return regulated(factor)


@forgery("stabilise")
def unstable_riccati_solution():
    return regulated(sign=-1)


@forgery(UNCLEAR)
def shrunk_remainder():
    linear = trailing("0.4", dynamics="cwh")
    return changed(linear, ("problem", "dynamics"), "nonlinear")


@forgery("remainder of a step")
def runaway_remainder():
    return trailing("1000000000", "3001")


@forgery("as far from the target")
def beyond_the_series():
    return trailing("1000000000", "2", "100000")


@forgery("too long")
def endless_step():
    forged = trailing(seconds="1" + "0" * 20, dynamics="cwh")
    return changed(forged, ("problem", "claims", "level", "always"), [["0", "<=", "1"]])


@forgery("must take time", "0", "-1")
def step_back_in_time(duration):
    forged = trailing(dynamics="cwh")
    forged["proof"]["covers"][0]["steps"].insert(0, ["flow", duration, [FIRST], []])
    return changed(forged, (*STEPS, 1, 1), "700")


@forgery(UNCLEAR)
def skipped_stretch_of_time():
    return changed(trailing("0.3"), (*STEPS, 0, 1), "300")


@forgery(UNCLEAR, "t >= 0", "t >= 0.5")
def window_partly_covered(guard):
    return changed(aborting(), ("problem", "transitions", 0, "guard"), conditions(guard))


@forgery(UNCLEAR)
def window_cut_short():
    return changed(aborting(), ("problem", "modes", "brake", "invariant"), conditions("t <= 9"))


@forgery(UNCLEAR, [], FIRST, SECOND, [[0, 1.0], [1, 1.0]])
def ignored_switch(weights):
    return certificate(border("x >= 1"), [["flow", "4", [], [weights]], ["end", FIRST]])


@forgery("mere return")
def first_switch_called_a_return():
    return certificate(border("x >= 1"), [["flow", "4", [], ["back"]], ["end", FIRST]])


@forgery("mere return", "x <= 1", "vx >= 0", "t >= 5")
def later_return(guard):
    forged = changed(over_the_border(), ("problem", "transitions", 1, "guard"), conditions(guard))
    return changed(forged, ("problem", "modes", "out", "invariant"), conditions("x <= 0.5"))


@forgery("mere return")
def return_after_turning_round():
    spring = [["-2", "0", "0", "0"], ["0"] * 4]
    forged = changed(over_the_border(), ("problem", "modes", "in", "gain"), spring)
    return changed(forged, ("problem", "claims", "far", "never"), conditions("x >= 1000"))


@forgery("weight is negative", [[0, -1.0]], [[7, 1.0]], [[-1, 1.0]])
def bad_weights(weights):
    return certificate(border("x >= 1"), [["end", weights]])


@forgery("not a list", conditions("x > 0"), conditions("x >= 0.001"))
def not_implied_by_the_invariant(always):
    return changed(over_the_border(), ("problem", "claims", "side", "always"), always)


@forgery("not a list")
def undefined_term_that_cancels():
    left = ["+", ["name", "x"], ["*", "0", ["sqrt", "-1"]]]
    return changed(over_the_border(), ("problem", "claims", "side", "always", 0, 0), left)


@forgery("none are needed")
def needless_weights():
    return changed(over_the_border(), (*STEPS, 2, 2, 1), FIRST)


@forgery("unfollowed", 0, 1, 3, 7)
def cut_short(length):
    forged = over_the_border()
    del forged["proof"]["covers"][0]["steps"][length:]
    return forged


@forgery("left over")
def extra_step():
    forged = over_the_border()
    forged["proof"]["covers"][0]["steps"].append(["end", FIRST])
    return forged


@forgery("no such generator", -1, 7, "0")
def halved_nothing(index):
    return with_step(5, ["halve", index])


@forgery("neither 0 nor 1", 2, "0", None)
def odd_flag(flag):
    return with_step(4, ["reduce", [flag], AXES])


@forgery("singular")
def flat_basis():
    forged = with_step(4, ["reduce", [0], [[0.0] * 6] * 6])
    forged["problem"]["modes"]["out"]["invariant"].append(["0", ">=", "1"])
    forged["proof"]["covers"][0]["steps"] = [["reduce", [0], [[0.0] * 6] * 6], ["end", SECOND]]
    return forged


@forgery("more generators")
def swollen_set():
    """Each switch doubles the number of generators."""
    problem = trailing(dynamics="cwh")["problem"]
    problem["transitions"] = [transition("coast", "coast")]
    return certificate(problem, [["flow", "1", [FIRST], ["take"]]] * 7)


@forgery("not covered")
def claim_left_out():
    claim = {"modes": ["coast"], "never": conditions("y >= 0")}
    return changed(trailing(), ("problem", "claims", "other"), claim)


@forgery("no claim is refuted")
def safe_called_unsafe():
    return trailing() | {"verdict": "unsafe"}


@forgery("mass must be positive", ["-2", "-2", "kg"], ["-1", "3", "kg"])
def odd_mass(mass):
    return changed(trailing(), ("problem", "mass"), mass)


@forgery("exact number")
def words_in_an_unused_constant():
    forged = trailing(dynamics="cwh")
    del forged["problem"]["orbit_radius"]
    forged["problem"]["mean_motion"] = ["0.001", "0.001", "rad/s"]
    return changed(forged, ("problem", "mu"), ["1\nVerdict: UNSAFE"] * 2 + ["km^3/s^2"])


@forgery("with a member")
def no_claims():
    return certificate(trailing()["problem"] | {"claims": {}})


@forgery("no condition")
def empty_claim():
    forged = changed(trailing(), ("problem", "claims", "level", "always"), [])
    return changed(forged, (*STEPS, 0, 2), [])


@forgery("two controllers")
def two_controllers():
    forged = changed(regulated(), ("problem", "modes", "coast", "gain"), [["0"] * 4] * 2)
    return changed(forged, ("proof", "lqr"), {})


@forgery("R must be positive")
def negated_weights():
    """Negating Q, R and P leaves the equation solved."""
    weights = {"Q": ["-1", "-2", "-3", "-4"], "R": ["-1", "-2"]}
    return changed(regulated(-1), ("problem", "modes", "coast", "lqr"), weights)


REDUNDANT = {
    "more generators than": "it limits the time that a check takes, and proves nothing",
    "two controllers": "the next test refuses any second key without exactly one controller",
}
