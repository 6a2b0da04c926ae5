"""Witnesses of proximity problems."""

from checker.proximity.forgeries.flowpipes import AXES, border, certificate
from checker.proximity.stating import conditions
from support.forging import changed, forgery, genuine

CROSS, UNBROKEN = ["cross", "3", 0, 0], "not proved to break"


def witness(steps, *never, x="-2"):
    return certificate(border(*never), witness={"initial": [x, "0", "1", "0"], "steps": steps})


@genuine()
def crossing():
    return witness([CROSS, ["flow", "5"], ["reduce", [1, 1, 0], AXES]], "x >= 2")


@genuine()
def on_the_edge():
    """Broken only at the instant of entry."""
    return witness([CROSS], "x <= 0")


@genuine()
def switching():
    found = witness([["flow", "1"], ["switch", 0], ["flow", "1"]], "t >= 2")
    found["problem"]["modes"]["in"]["invariant"] = []
    return changed(found, ("problem", "transitions", 0, "guard"), conditions("t >= 0.5"))


@forgery(UNBROKEN, "x < 0", "x > 0", "x >= 0.5")
def not_on_the_edge(never):
    return witness([CROSS], never)


@forgery(UNBROKEN)
def edge_after_flowing_on():
    return witness([CROSS, ["flow", "5"]], "x <= 0")


@forgery(UNBROKEN)
def in_another_mode():
    return witness([], "x <= 0")


@forgery(UNBROKEN, "x >= 1", "Fx >= 1")
def ends_outside_the_invariant(invariant):
    return changed(on_the_edge(), ("problem", "modes", "in", "invariant"), conditions(invariant))


@forgery("outside the initial set", "-1", "-3.001")
def wrong_start(x):
    return witness([["cross", "4", 0, 0]], "x <= 0", x=x)


@forgery("outside its invariant")
def enters_too_early():
    """It would rise into the invariant."""
    forged = changed(switching(), ("problem", "modes", "in", "invariant"), conditions("x >= 0"))
    return changed(forged, ("proof", "witnesses", "far", "steps", 2, 1), "3")


@forgery("may leave its invariant")
def overstays():
    return changed(switching(), ("proof", "witnesses", "far", "steps", 0, 1), "3")


@forgery("may leave its invariant")
def leaves_and_comes_back():
    forged = witness([["flow", "6.28"]], "t >= 6")
    forged["problem"]["claims"]["far"]["modes"] = ["out"]
    spring = [["-2", "0", "0", "0"], ["0"] * 4]
    return changed(forged, ("problem", "modes", "out", "gain"), spring)


@forgery("may leave its invariant")
def past_the_horizon():
    return witness([CROSS, ["flow", "20"]], "x >= 15")


@forgery("meet a guard", "t >= 1.5", "Fx >= 1")
def guard_not_met(guard):
    return changed(switching(), ("problem", "transitions", 0, "guard"), conditions(guard))


@forgery("meet a guard")
def undefined_guard():
    guard = [["+", ["name", "x"], ["*", "0", ["sqrt", "-1"]]], ">=", "0"]
    forged = on_the_edge()
    forged["problem"]["transitions"][0]["guard"].append(guard)
    return forged


@forgery("cross an edge")
def stops_short():
    return witness([["cross", "1", 0, 0]], "x <= 0")


@forgery("cross an edge")
def pole_for_a_zero():
    guard = [[["/", "1", ["name", "x"]], ">=", "0"]]
    return changed(on_the_edge(), ("problem", "transitions", 0, "guard"), guard)


@forgery("cross an edge")
def edge_of_the_force():
    """The force is 0 at the switch, and then jumps."""
    forged = witness([["cross", "2", 0, 0]], "Fx >= 0")
    forged["problem"]["transitions"][0]["guard"] = conditions("Fx >= 0")
    forged["problem"]["modes"] = {
        "out": {"invariant": [], "gain": [["-1", "0", "0", "0"], ["0"] * 4]},
        "in": {"invariant": [], "gain": [["0", "0", "-1", "0"], ["0"] * 4]},
    }
    return forged


@forgery("not covered")
def unsafe_called_safe():
    return crossing() | {"verdict": "safe"}
