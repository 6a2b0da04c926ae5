"""Claims that a goal is met: covers for them, and witnesses against."""

from checker.proximity.forgeries.flowpipes import FIRST, UNCLEAR, certificate
from checker.proximity.forgeries.jumps import JUMP, TO_THE_BURN, burn
from checker.proximity.forgeries.progress import EDGE, PROGRESS
from checker.proximity.stating import claim, conditions, mode, stated, statement, transition
from checker.proximity.twins import twins
from support.forging import changed, forgery, genuine

FLOW, MET, END = ["flow", "4", [], []], ["met", ["met", [None]]], ["end", FIRST]
WATCH = ["watch", 0, ["exclude", [[1, 1.0]]]]
NOT_SOUGHT, MEETS = "not sought here", "may meet its goal"


def seeking(*goal, where="on", invariant=(), exits=()):
    """From x = -3 .. -2 at 1 km/s, for 10 s."""
    modes = {"on": mode(*invariant), "other": mode()}
    return statement(modes, list(exits), claim("eventually", where, *goal), x="-3 -2", vx="1")


def pursued(problem, steps, progress=((),)):
    return changed(certificate(problem, steps), PROGRESS, [list(x) for x in progress])


@twins("a condition of a way on may fail", "x >= 0.9", "x >= 1.1", "x >= 100")
def goal_not_yet_met(goal):
    return pursued(seeking(goal), [FLOW, MET])


@twins("run out of time", "4.1", "2.9")
def goal_met_too_late(horizon):
    return changed(goal_not_yet_met("x >= 0"), ("problem", "horizon"), stated(horizon, "s"))


@twins(NOT_SOUGHT, "other on", "other")
def goal_met_in_another_mode(where):
    return pursued(seeking("x >= 0", where=where), [FLOW, MET])


@forgery(NOT_SOUGHT)
def goal_that_is_undefined():
    goal = [[["sqrt", ["neg", ["name", "x"]]], ">=", "0"]]
    return changed(goal_not_yet_met("x >= 0"), ("problem", "claims", "it", "eventually"), goal)


@forgery(NOT_SOUGHT)
def edge_excused_by_a_goal_of_another_mode():
    problem = seeking("x >= 0", where="other", invariant=["x <= 0"])
    return pursued(problem, [FLOW, END], [[["met", []]]])


@forgery("may stop before their goal")
def pursuit_without_progress():
    return certificate(seeking("x >= 0", invariant=["x <= -1"]), [FLOW, END])


@forgery("shares its cover", ["it", "it"], ["it", "false"], ["false", "it"])
def shared_cover(claims):
    found = changed(goal_not_yet_met("x >= 0"), ("proof", "covers", 0, "claims"), claims)
    if "false" in claims:
        found["problem"]["claims"]["false"] = claim("never", "on", "x >= -1")["it"]
    return found


@twins("not opposed", "x >= 0", "x > 0", "x >= 0.001")
def goal_beyond_the_edge(goal):
    return pursued(seeking(goal, invariant=["x <= 0"]), [FLOW, END], [[["met", [EDGE]]]])


@forgery("not in a last mode")
def arrival_for_a_goal():
    problem = seeking("x >= 1", invariant=["x <= 0"]) | {"arrival": conditions("x >= 0")[0]}
    return pursued(problem, [FLOW, END], [[["arrive", EDGE]]])


@twins(NOT_SOUGHT, ("go", "vx >= 0.5", JUMP), ("go", "vx <= 0.5"), ("wait", "vx >= 0.5", JUMP))
@twins(NOT_SOUGHT, ("wait", "vx <= 0.5"), ("wait", "Fx <= 1"))
def goal_on_the_wrong_side_of_a_jump(case):
    where, goal, *entry = case
    steps = [["flow", "1.1", [], ["take"]], *entry, MET, END]
    return pursued(burn(claim("eventually", where, goal)), steps, [TO_THE_BURN])


@genuine()
def watching(second="x <= 0.5"):
    """The executions pass through the goal at different times."""
    return pursued(seeking("x >= 0", second), [WATCH, FLOW, END], [[["met", [EDGE, EDGE]]]])


@forgery("not opposed", "y >= 1", "x <= -0.001")
def watch_of_half_a_goal(second):
    return watching(second)


@forgery(UNCLEAR)
def watch_that_starts_too_late():
    return changed(watching(), ("problem", "initial", "x"), stated("-3 1", "km"))


@twins("a watch is in the wrong mode", "y <= 1", "Fx <= 1")
def watch_on_the_force(second):
    both = ["met", [None, None]]
    return pursued(seeking("x >= 0", second), [FLOW, ["watch", 1, both], ["met", both]])


@forgery("a watch is in the wrong mode")
def watch_in_another_mode():
    return changed(watching(), ("problem", "claims", "it", "modes"), ["other"])


@twins("not proved open", ["met", [EDGE]], ["switch", 0, [EDGE, None]])
def switch_forced_by_a_watch(way):
    problem = seeking("x >= 0", exits=[transition("on", "other", "x >= 0")])
    steps = [WATCH, ["flow", "4", [], ["take"]], ["met", ["met", [EDGE]]], END]
    return pursued(problem, steps, [[way]])


def missing(problem, *steps, **ending):
    start = {"initial": ["-2", "0", "1", "0"], "steps": list(steps)}
    return certificate(problem, witness=start | (ending or {"outlasts": "11"}))


@genuine()
def outlasting():
    return missing(seeking("x >= 10"), ["flow", "2"], outlasts="9")


@twins("reach the horizon", ("x >= 10", "10.1"), ("x >= 5", "1"), ("t >= 9.95", "9.9"))
def gives_up_early(case):
    return missing(seeking(case[0]), outlasts=case[1])


@twins(MEETS, "y >= 1", "x <= 1")
def flies_through_the_goal(second):
    """Both ends of a step miss it."""
    return missing(seeking("x >= 0", second), ["flow", "5"], outlasts="6")


@twins(MEETS, "x >= 10", "x >= 7")
def meets_the_goal_in_the_last_step(goal):
    return missing(seeking(goal))


@twins(MEETS, "x >= 0", "x <= 0")
def leaves_the_goal_at_once(goal):
    return missing(seeking(goal, exits=[transition("on", "other")]), ["switch", 0])


@twins(MEETS, "x > 0", "x >= 0")
def touches_the_goal_as_it_crosses(goal):
    problem = seeking(goal, exits=[transition("on", "other", "x >= 0")])
    return missing(problem, ["cross", "3", 0, 0])


@twins("may leave its invariant", "x <= 20", "x <= 0")
def outlasts_its_invariant(invariant):
    return missing(seeking("x >= 10", invariant=[invariant]))


@twins(MEETS, "x >= 0.001", "x >= 0", "x >= -1")
def stops_at_the_goal(goal):
    return missing(seeking(goal, invariant=["x <= 0"]), within="3", edge=0)


@twins("a last switch may meet", "y >= 1", "x >= 0", "Fx <= 1")
def stops_a_switch_from_the_goal(goal):
    exits = [transition("on", "other", "x >= 0")]
    problem = seeking(goal, where="other", invariant=["x <= 0"], exits=exits)
    problem["modes"]["other"] = mode("x <= 0")
    return missing(problem, within="3", edge=0)
