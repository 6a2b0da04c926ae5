"""Gains that are renewed from the state, and the goal of arrival."""

import numpy as np
from checker.proximity.forgeries.flowpipes import FIRST, SECOND, STEPS, UNCLEAR, border, certificate
from checker.proximity.stating import conditions, mode, statement, transition
from proximity.simulator import Chaser
from support.forging import changed, forgery, genuine

WEIGHTS = ("problem", "modes", "steer", "sdlq")
WITNESS = ("proof", "witnesses", "limit", "steps")
Q = [["/", "10", ["name", "rho"]], ["+", "1", ["abs", ["name", "y"]]], "1", "1"]
MIDDLE = [10, 0, -1, 1, 0, 0]


def steering(*never, q=Q, **start):
    """Three periods. Q has a kink inside the initial set."""
    weights = {"Q": q, "R": ["1", "2"], "period": ["1/2", "1/2", "s"]}
    claims = {"limit": {"modes": ["steer"], "never": conditions(*never or ["x >= 11"])}}
    start = {"x": "9.9 10.1", "y": "-0.05 0.05", "vx": "-1", "vy": "1"} | start
    return statement({"steer": mode(sdlq=weights)}, [], claims, "1.4", **start)


def renewals(problem, sign=1, factor=1):
    chaser = Chaser(problem)
    states = chaser.fly("steer", MIDDLE, 1)([0, 0.5, 1]).T
    solutions = (chaser.riccati("steer", sign, state)[0] for state in states)
    return [["gain", (factor * p[np.triu_indices(4)]).tolist()] for p in solutions]


def covered(problem, parts=1, **hints):
    flows = [["flow", f"1/{2 * parts}", [FIRST], []]] * parts
    steps = [step for gain in renewals(problem, **hints) for step in (gain, *flows)]
    return certificate(problem, [*steps, ["end", FIRST]])


@genuine()
def steered():
    return covered(steering() | {"arrival": conditions("x <= 8")[0]})


@genuine()
def steered_too_near(never="x <= 9"):
    problem = steering(never)
    first, second, _ = renewals(problem)
    steps = [first, ["flow", "1/2"], second, ["flow", "1/4"]]
    return certificate(problem, witness={"initial": ["10", "0", "-1", "1"], "steps": steps})


def spliced(start, stop, *steps):
    forged = steered()
    forged["proof"]["covers"][0]["steps"][start:stop] = steps
    return forged


@forgery("near the hint", 0, 0.5, 2)
def forged_gain(factor):
    return covered(steering(), factor=factor)


@forgery("stabilise")
def unstable_gain():
    return covered(steering(), sign=-1)


@forgery("near the hint", ["/", "1", ["name", "y"]], ["sqrt", ["name", "y"]], "-1")
def weight_without_a_gain(weight):
    return changed(steered(), (*WEIGHTS, "Q", 1), weight)


@forgery("outlasts", 0, 2, 4)
def skipped_renewal(index):
    return spliced(index, index + 1)


@forgery("outlasts", "0.500001", "1")
def step_beyond_its_gain(duration):
    return changed(steered(), (*STEPS, 1, 1), duration)


@forgery("outlasts")
def witness_beyond_its_gain():
    return changed(steered_too_near(), (*WITNESS, 3, 1), "3/4")


@forgery("out of turn")
def early_renewal():
    return changed(steered(), (*STEPS, 1, 1), "0.49")


@forgery("out of turn")
def early_renewal_in_a_witness():
    return changed(steered_too_near(), (*WITNESS, 1, 1), "0.49")


@forgery("out of turn")
def renewal_of_a_fixed_gain():
    return changed(steered(), WEIGHTS[:-1], mode())


@forgery("outlasts")
def gain_kept_over_a_self_transition():
    forged = steered_too_near()
    forged["problem"]["transitions"] = [transition("steer", "steer")]
    forged["proof"]["witnesses"]["limit"]["steps"].insert(3, ["switch", 0])
    return forged


@forgery("not proved to break", 0, 2)
def force_before_its_renewal(length):
    forged = steered_too_near("Fx <= 1000")
    del forged["proof"]["witnesses"]["limit"]["steps"][length:]
    return forged


@forgery(UNCLEAR, "Fx >= 1", "Fx <= -100")
def ended_by_an_unknown_force(invariant):
    forged = spliced(0, None, ["end", FIRST])
    return changed(forged, (*WEIGHTS[:-1], "invariant"), conditions(invariant))


@forgery("mere return")
def return_that_restarts_a_period():
    problem = border("x >= 15")
    weights = {"Q": ["1"] * 4, "R": ["1000000"] * 2, "period": ["4", "4", "s"]}
    problem["modes"]["out"]["sdlq"] = weights
    hint = Chaser(problem).riccati("out")[0][np.triu_indices(4)].tolist()
    inside = [["flow", "11", [FIRST], ["back"]], ["end", SECOND]]
    steps = [["gain", hint], ["flow", "4", [], ["take"]], *inside, ["end", FIRST]]
    problem["claims"]["far"]["never"] = conditions("x >= 100")
    return certificate(problem, steps)


@forgery("one inequality on the state", "x == 8", "Fx >= 0")
def odd_arrival(condition):
    return changed(steered(), ("problem", "arrival"), conditions(condition)[0])
