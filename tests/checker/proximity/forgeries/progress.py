"""Proofs that the executions of a proximity problem go on, or that one stops."""

import copy
from functools import cache

import numpy as np
from checker.proximity.forgeries.flowpipes import FIRST, certificate, over_the_border
from checker.proximity.stating import conditions, mode, statement, transition
from proximity.simulator import STATE, Chaser, number, slack
from support import confirming
from support.forging import changed, forgery, genuine

from interval_orbits.common.search_options import Options
from interval_orbits.proximity.prove import prove_statement

PROGRESS, GUARD = ("proof", "covers", 0, "progress"), ("problem", "transitions", 0, "guard")
EDGE, ONWARD = ["edge"], "may go on in another mode"
FAR = {"far": {"modes": ["coast"], "never": conditions("y >= 50")}}


def leave(chaser, name, state):
    """The last state before the invariant fails, or None if it holds until the horizon."""
    invariant = chaser.problem["modes"][name]["invariant"]
    left = number(chaser.problem["horizon"][0]) / chaser.time - state[4]
    if left < 1e-6:
        return None
    path, times = chaser.fly(name, state, min(left, 1000)), np.linspace(0, min(left, 1000), 201)
    outside = next((t for t in times[1:] if slack(invariant, path(t)) < -1e-9), None)
    if outside is None:
        return None
    inside = outside - times[1]
    for _ in range(40):
        middle = (inside + outside) / 2
        fails = slack(invariant, path(middle)) < -1e-9
        inside, outside = (inside, middle) if fails else (middle, outside)
    return path(inside)


def lasts(chaser, name, state, switches=6):
    """Whether some execution that switches only when it must reaches the horizon."""
    if (state := leave(chaser, name, state)) is None:
        return True
    modes = chaser.problem["modes"]
    return switches > 0 and any(
        slack(x["guard"] + modes[x["to"]]["invariant"], state) > -1e-6
        and lasts(chaser, x["to"], state, switches - 1)
        for x in chaser.exits(name)
    )


def assert_true(certificate, report):
    """The second opinion leaves a guard on the very edge of an invariant undecided."""
    confirming.assert_true(certificate, report)
    problem = certificate["problem"]
    chaser, initial = Chaser(problem), problem["initial"]
    if report.details["progress"] == "proved":
        scales = [chaser.length] * 2 + [chaser.length / chaser.time] * 2
        for end in (0, 1):
            start = np.divide([number(initial[x][end]) for x in ("x", "y", "vx", "vy")], scales)
            assert lasts(chaser, initial["mode"], [*start, 0, 0])
    if stop := report.details.get("stop"):
        state = [np.mean(stop["state"][x]) for x in (*STATE, "fuel")]
        assert not lasts(chaser, stop["mode"], state)


def gate(condition, way):
    """The border, open only where a further condition holds."""
    found = changed(over_the_border(), GUARD, conditions("x >= 0", condition))
    ways = [[["switch", 0, [EDGE, way, EDGE, None, EDGE]]], ["rises"]]
    return changed(found, PROGRESS, copy.deepcopy(ways))


@genuine()
def through_the_gate():
    return gate("y <= 1", None)


@genuine()
def through_a_gate_that_opens_late():
    """The sweep holds states with t < 1, but none of them is at x = 0."""
    return gate("t >= 1", ["exclude", [[2, 1.0], [3, 1.0]]])


def coasting(*invariant, x="-2", horizon="10"):
    problem = statement({"coast": mode(*invariant)}, [], FAR, horizon, x=x, vx="1")
    return certificate(problem, [["flow", "11", [FIRST], []], ["end", [[len(invariant), 1.0]]]])


@genuine()
def arriving(arrival="x >= 0"):
    found = changed(coasting("x <= 0"), PROGRESS, [[["arrive", ["edge"]]]])
    return changed(found, ("problem", "arrival"), conditions(arrival)[0])


@forgery("not opposed", "y >= 1", "x >= 0.001", "x <= -0.001")
def shut_gate(condition):
    return gate(condition, EDGE)


@forgery("not opposed", ["^", ["name", "x"], "2"], ["abs", ["name", "x"]], ["name", "rho"])
def gate_beyond_the_edge_in_other_words(left):
    return changed(gate("y >= 1", EDGE), (*GUARD, 1), [left, ">=", "4"])


@forgery("a condition of a way on may fail")
def shut_gate_taken_for_open():
    return gate("y >= 1", None)


@forgery("not proved clear")
def gate_that_opens_too_late():
    return gate("t >= 2.5", ["exclude", [[2, 1.0], [3, 1.0]]])


@forgery("not opposed")
def stops_short_of_the_arrival():
    return arriving("x >= 1")


@forgery("not in a last mode")
def arrival_as_an_excuse_for_a_shut_gate():
    found = changed(gate("y >= 1", None), (*PROGRESS, 0), [["arrive", EDGE]])
    return changed(found, ("problem", "arrival"), conditions("x >= 0")[0])


@forgery("may reach the edge")
def edge_ignored():
    return changed(through_the_gate(), (*PROGRESS, 0), [None])


@forgery("not proved to recede")
def edge_that_approaches():
    return changed(through_the_gate(), (*PROGRESS, 0), ["rises"])


@forgery("is not followed")
def way_on_that_only_leads_back():
    """As a sliding execution would need: it can always switch, but lets no time pass."""
    return changed(through_the_gate(), (*PROGRESS, 1), [["switch", 0, [EDGE] * 4]])


@forgery("not proved open")
def target_that_asks_for_a_force():
    found = through_the_gate()
    found["problem"]["modes"]["in"]["invariant"] += conditions("Fx >= 1")
    found["proof"]["covers"][0]["steps"][1:4] = [["end", [[1, 1.0]]]]
    return changed(found, PROGRESS, found["proof"]["covers"][0]["progress"][:1])


@forgery("a start may be outside")
def start_without_an_execution():
    return changed(arriving(), ("problem", "initial", "x"), ["-2", "1", "km"])


@forgery("a gain that is renewed")
def force_that_jumps():
    found, weights = arriving(), {"Q": ["1"] * 4, "R": ["1"] * 2, "period": ["1", "1", "s"]}
    return changed(found, ("problem", "modes", "other"), mode("Fx <= 1", sdlq=weights))


@forgery("invariant may be undefined")
def invariant_that_ceases_to_exist():
    found = changed(arriving("t >= -1"), PROGRESS, [[["arrive", ["exclude", [[3, 1.0]]]]]])
    invariant = [[["sqrt", ["neg", ["name", "x"]]], ">=", "-1"]]
    return changed(found, ("problem", "modes", "coast", "invariant"), invariant)


@forgery("no hints for its progress")
def too_few_hints():
    return changed(arriving(), PROGRESS, [])


@forgery("hints for progress are left over")
def too_many_hints():
    return changed(arriving(), PROGRESS, [[["arrive", EDGE]], [None]])


def with_stop(found, x="-2", within="3"):
    stop = {"initial": [x, "0", "1", "0"], "steps": [], "within": within, "edge": 0}
    return changed(found, ("proof", "stop"), stop)


@genuine("y >= 1")
def stopped_at_the_gate(condition):
    return with_stop(changed(over_the_border(), GUARD, conditions("x >= 0", condition)))


@cache
def _sliding():
    push, brake = ([[*row, "0"], ["0"] * 4] for row in (["-1", "0", "0"], ["0", "0", "-1"]))
    problem = statement(
        {"coast": mode("vx <= 1", gain=push), "brake": mode("vx >= 1", gain=brake)},
        [transition("coast", "brake", "vx >= 1"), transition("brake", "coast", "vx <= 1")],
        FAR,
        x="-10",
    )
    found = prove_statement(problem, Options("auto", None, None, 60, None)).certificate
    stop = {"initial": ["-10", "0", "0", "0"], "steps": [], "within": "0.21", "edge": 0}
    return changed(found, ("proof", "stop"), stop | {"steps": [["flow", "0.19"]]})


@genuine()
def sliding():
    return copy.deepcopy(_sliding())


@forgery(ONWARD)
def stop_at_an_open_border():
    return with_stop(over_the_border())


@forgery(ONWARD)
def stop_with_a_way_out_of_the_next_mode():
    found = sliding()
    found["problem"]["modes"]["free"] = mode()
    found["problem"]["transitions"].append(transition("brake", "free"))
    found["proof"]["covers"] = []
    return found


@forgery("not proved to end")
def stop_before_the_edge():
    return with_stop(coasting("x <= 0"), within="1")


@forgery("before the horizon")
def stop_after_the_horizon():
    return with_stop(coasting("x <= 0", horizon="1"))


@forgery("on another edge")
def stop_on_the_wrong_edge():
    return with_stop(coasting("x <= 0", "t <= 1"))


@forgery("outside its invariant")
def stop_of_no_execution():
    return with_stop(coasting("x <= 0", x="-2 1"), x="1")
