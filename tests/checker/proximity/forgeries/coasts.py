"""Free flight in closed form."""

from checker.proximity.forgeries.flowpipes import FIRST, STEPS, UNCLEAR, certificate
from checker.proximity.stating import claim, mode, stated, statement
from checker.proximity.twins import twins
from support.forging import changed, forgery, genuine


def drift(never, seconds=600, push=None, **start):
    problem = statement({"on": mode()}, [], claim("never", "on", never), str(seconds - 1), **start)
    problem |= {"dynamics": "nonlinear"} | ({"disturbance": stated(push, "km/s^2")} if push else {})
    return certificate(problem, [["coast"], ["flow", str(seconds), [FIRST], []], ["end", FIRST]])


@genuine()
def drifting_across():
    return drift("z >= 2", push="0.000001", y="100 101", z="-1 1")


@twins(UNCLEAR, "x >= 0.7", "x >= 0.4")
def second_order_drift(never):
    """At rest under the linear equations. In truth x grows to 0.43 km."""
    return drift(never, y="100")


@twins(UNCLEAR, "z <= -10.1", "z <= -9.9")
def whole_orbit_in_one_step(never):
    """Both ends are at z = 10."""
    return drift(never, 5829, z="10")


@twins(UNCLEAR, "x >= 0.3", "x >= 0.18")
def disturbed(never):
    return drift(never, push="0.000001")


@twins("not in free flight", "0", "-1")
def coast_under_thrust(stiffness):
    rows = [[stiffness, "0", "0", "0"], ["0"] * 4]
    return changed(drift("x <= 0", x="1"), ("problem", "modes", "on", "gain"), rows)


@twins("must take time", "1/2", "0", "-1/2")
def coast_back_in_time(duration):
    found = drift("x >= 1")
    steps = found["proof"]["covers"][0]["steps"]
    return changed(found, STEPS, [steps[0], ["flow", duration, [FIRST], []], *steps[1:]])


@twins("too far from the target for", {"x": "-1"}, {"x": "-14000"}, {"vy": "-15.092"})
def mistaken_for_the_target(start):
    """Across the Earth, or on the same circle the other way round, it has the target's elements."""
    return drift("rho >= 1000", **start)


@twins("too eccentric", "0.5", "1.76")
def eccentric(speed):
    return drift("t <= -1", 2, vy=speed)


@twins("changes the orbit too much", "0.000001", "0.00003")
def blown_off_its_orbit(push):
    return drift("t <= -1", push=push)


@forgery("too far from the target's for")
def blown_out_of_orbit():
    return drift("t <= -1", push="0.0004")


@twins("not proved to break", "x >= 0.2", "x >= 0.26")
def steady_push_in_a_coast(never):
    steps = [["coast"], ["errors", ["0.0000006", "0.0000008"], ["0"] * 4], ["flow", "700"]]
    problem = drift(never, 800, "0.000001")["problem"]
    return certificate(problem, witness={"initial": ["0"] * 4, "steps": steps})


TESTED_DIRECTLY = {"a series is cut short": "test_coast.py: no certificate sets FLINT's cap"}
