"""Errors, limits, regimes and a third axis: in the statement, in covers and in witnesses."""

from checker.proximity.forgeries.flowpipes import FIRST, STEPS, UNCLEAR, certificate, regulated
from checker.proximity.stating import claim, mode, stated, statement, transition
from checker.proximity.twins import twins
from support.forging import changed, forgery, genuine

SPRING = [["-2", "0", "0", "0"], ["0"] * 4]
OWN_LINES, NO_LINES = [[1.0, 0.0]] * 2, [[0.0, 0.0]] * 2
OTHER = ("problem", "modes", "other")


def one_second(never, first=(), x="0", control=None, **keys):
    """A cover of one mode, in five steps."""
    problem = statement({"on": mode(**control or {})}, [], claim("never", "on", never), "1", x=x)
    steps = [*first, *[["flow", "0.21", [FIRST], []] for _ in range(5)], ["end", FIRST]]
    return certificate(problem | keys, steps)


def limited(limit, gain=SPRING):
    return {"gain": gain, "force_limit": stated(limit, "kg*km/s^2")}


@twins(UNCLEAR, "x >= 0.56", "x >= 0.49")
def pushed(never):
    """It can reach x = 0.5."""
    return one_second(never, disturbance=stated("1", "km/s^2"))


@twins(UNCLEAR, "vx >= 0.9", "vx >= 0.83")
def misled(never):
    """It can reach vx = sin 1."""
    seen = {"position": stated("1", "km")}
    return one_second(never, control={"gain": SPRING}, navigation_error=seen)


@twins(UNCLEAR, "vx >= 0.9", "vx >= 0.83")
def drawn_to_a_setpoint(never):
    return one_second(never, control={"gain": SPRING, "setpoint": ["1", "0"]})


@twins(UNCLEAR, "2", "1.8 2.2")
def light_chaser(mass):
    """With the middle mass it keeps the claim."""
    return one_second("vx <= -0.88", x="1", control={"gain": SPRING}, mass=stated(mass, "kg"))


@forgery("not negative", "0 1", "-1")
def disturbance_that_is_not_one_bound(bound):
    return changed(pushed("x >= 0.4"), ("problem", "disturbance"), stated(bound, "km/s^2"))


@forgery("a bound is missing", {"disturbance": None}, {"navigation_error": {"position": None}})
def null_for_a_bound(keys):
    return one_second("x >= 0.4", **keys)


@forgery("one positive number")
def range_of_horizons():
    return changed(pushed("x >= 0.6"), ("problem", "horizon"), stated("1 2", "s"))


@forgery("but no gain", {"setpoint": ["1", "0"]}, {"force_limit": stated("1", "kg*km/s^2")})
def nothing_to_steer(control):
    return one_second("x >= 0.4", control=control)


@twins("neither a position nor a state", 4, 1, 3)
def setpoint_of_another_length(count):
    return one_second("x >= 0.6", control={"gain": SPRING, "setpoint": ["1"] * count})


@twins("force_limit must be positive", "0.5", "0")
def no_force_at_all(limit):
    return one_second("vx <= -0.5", [["regime", NO_LINES, None, 0.0]], "1", limited(limit))


def renewing(axes):
    return mode(sdlq={"Q": ["1"] * 2 * axes, "R": ["1"] * axes, "period": stated("1", "s")})


@twins("does not go with navigation_error", "0", "1")
def renewed_from_a_wrong_state(error):
    found = one_second("x >= 1", navigation_error={"velocity": stated(error, "km/s")})
    return changed(found, OTHER, renewing(2))


def in_space(found):
    found["problem"]["initial"] |= {"z": stated("1", "km"), "vz": stated("0", "km/s")}
    return found


@forgery("for planar problems")
def renewed_in_space():
    return changed(in_space(one_second("x >= 1")), OTHER, renewing(3))


@twins("along z", ("1", "0"), ("0", "0"), ("1", "-1"), ("-1", "9"))
def normal_axis_left_to_swing(weights):
    lqr = {"Q": ["1", "2", weights[0], "3", "4", weights[1]], "R": ["1", "2", "1"]}
    return changed(in_space(regulated()), ("problem", "modes", "coast", "lqr"), lqr)


@twins("a force has no limit", 1.0, 0.0, 0.5)
def force_left_out_of_the_matrix(slope):
    """It reaches vx = -sin 1."""
    never, regime = f"vx <= -{0.6 + 0.4 * slope}", ["regime", [[slope, 0.0]] * 2, None, 0.0]
    return one_second(never, [regime], "1", {"gain": SPRING})


@twins(UNCLEAR, "vx <= -0.6", "vx <= -0.49")
def force_called_saturated_the_other_way(never):
    regime = ["regime", [[0.0, 1.0], [1.0, 0.0]], None, 0.0]
    return one_second(never, [regime], "10", limited("1"))


@twins("the mass is not a range", None, 1000.0)
def heavier_than_stated(mass):
    never = "vx <= -1" if mass is None else "vx <= -0.5"
    return one_second(never, [["regime", OWN_LINES, mass, 0.0]], "1", {"gain": SPRING})


@twins("a mass is not positive", 1000.0, -1000.0, 0.0)
def weightless(mass):
    regime = ["regime", OWN_LINES, mass, 0.0]
    return one_second("vx <= -2", [regime], "1", {"gain": SPRING}, mass=stated("2 3", "kg"))


@forgery("thrusters that are off")
def regime_of_nothing():
    return one_second("x >= 1", [["regime", OWN_LINES, None, 0.0]])


def bang_bang(never, allowance, **keys):
    """From x = 1 it reaches vx = -1. The chord of its force is 0 there, with a radius of 2."""
    control = limited("2", [["-2000", "0", "0", "0"], ["0"] * 4])
    return one_second(never, [["regime", NO_LINES, None, allowance]], "-100 1", control, **keys)


@twins("an allowance has no blur", 0.0, 10.0)
def allowance_without_errors(allowance):
    return bang_bang("vx <= -0.5" if allowance else "vx <= -2", allowance)


@twins("an allowance has no blur", 1.0, -1.0)
def negative_allowance(allowance):
    return bang_bang("vx <= -2", allowance, disturbance=stated("0.001", "km/s^2"))


@forgery(UNCLEAR, 0.5, 10.0)
def allowance_that_hides_a_force(allowance):
    return bang_bang("vx <= -0.95", allowance, disturbance=stated("0.001", "km/s^2"))


@forgery(UNCLEAR, ["coast"], ["tighten", 0, [0.0] * 6], ["halve", 0])
def blur_forgotten_halfway(step):
    found = pushed("x >= 0.49")
    found["proof"]["covers"][0]["steps"].insert(3, step)
    return found


@genuine()
def with_every_key():
    control = limited("1") | {"setpoint": ["-1", "0"]}
    problem = statement({"on": mode(**control)}, [], claim("never", "on", "vx <= -0.5"), "0.4")
    problem |= {"mass": stated("2 3", "kg"), "disturbance": stated("0.1", "km/s^2")}
    problem["navigation_error"] = {"position": stated("0.1", "km")}
    regime = ["regime", [[0.0, -1.0], [1.0, 0.0]], 2.5, 0.01]
    return certificate(problem, [regime, ["flow", "0.5", [FIRST], []], ["end", FIRST]])


def blown(never, push=("0.6", "0.8"), seen="0", mass="2", first=()):
    """A witness, in which vx reaches (the push along x - the error of x) sin 1."""
    problem = statement({"on": mode(gain=SPRING)}, [], claim("never", "on", never))
    problem |= {"mass": stated("2 3", "kg"), "disturbance": stated("1", "km/s^2")}
    problem["navigation_error"] = {"position": stated("1", "km")}
    steps = [*first, ["errors", list(push), [seen, "0", "0", "0"]], *[["flow", "1/4"]] * 4]
    return certificate(problem, witness={"initial": ["0"] * 4 + [mass], "steps": steps})


@twins("a disturbance is too large", ("0.6", "0.8"), ("0.6", "0.8001"), ("1", "1"), ("2", "0"))
def corner_of_the_disturbance(push):
    return blown("vx >= 0.45", push)


@twins("a navigation error is outside", "-1", "-1.001", "-5")
def blinded(seen):
    return blown("vx >= 1.2", seen=seen)


@twins("outside the initial set", "3", "1.9", "3.1")
def mass_out_of_range(mass):
    return blown("vx >= 0.45", mass=mass)


@twins("not proved to break", "vx >= 0.45", "vx >= 0.52")
def errors_that_fall_short(never):
    return blown(never)


@twins("an allowance has no blur", 0.0, 1.0)
def allowance_in_a_witness(allowance):
    return blown("vx >= 0.45", first=[["regime", OWN_LINES, 2.5, allowance]])


@twins("two values at the instant", ("t >= 0", ["flow", "0.1"]), ("t <= 0",))
def errors_changed_within_a_switch(case):
    """The guard needs an error of one sign, and the violation one of the other."""
    when, *between = case
    modes = {"on": mode(gain=SPRING), "next": mode(gain=SPRING)}
    claims = claim("never", "next", "Fx <= -1", when)
    problem = statement(modes, [transition("on", "next", "Fx >= 1")], claims)
    problem["navigation_error"] = {"position": stated("1", "km")}
    before, after = (["errors", ["0", "0"], [x, "0", "0", "0"]] for x in ("-1", "1"))
    steps = [before, ["switch", 0], *between, after]
    return certificate(problem, witness={"initial": ["0"] * 4, "steps": steps})


@twins("may jump", "0", "0.1")
def progress_on_a_force_that_is_misled(error):
    found = one_second("x >= 1", navigation_error={"position": stated(error, "km")})
    found = changed(found, (*STEPS[:-1], "progress"), [[]] * 5)
    return changed(found, OTHER, mode("Fx <= 1", gain=SPRING))


TESTED_DIRECTLY = {
    "act for too long": "test_limits_and_errors.py: a certificate needs 100,000 panels to reach it",
    "the errors is unbounded": "test_limits_and_errors.py: no known certificate reaches it",
}
