"""Impulses and the clock tau: in covers, witnesses, returns, progress and stops."""

from checker.proximity.forgeries.flowpipes import FIRST, SECOND, UNCLEAR, border, certificate
from checker.proximity.forgeries.progress import EDGE, PROGRESS
from checker.proximity.stating import claim, conditions, mode, statement, transition
from checker.proximity.twins import twins
from support.forging import changed, forgery, genuine

JUMP, END = ["jump"], ["end", FIRST]
TO_THE_BURN = [["switch", 0, [EDGE, EDGE, None]]]


def burn(claims, *invariant):
    """At rest until t = 1, and then at 1 to 2 km/s until t = 3."""
    modes = {"wait": mode("t <= 1"), "go": mode(*invariant)}
    return statement(modes, [transition("wait", "go", "t >= 1", delta_v=("1 2", "0"))], claims, "3")


def kicked(never, entry=(JUMP,), invariant=()):
    after = [["flow", "3.1", [FIRST], []], ["end", [[len(invariant), 1.0]]]]
    steps = [["flow", "1.1", [], ["take"]], *entry, *after, END]
    return certificate(burn(claim("never", "go", never), *invariant), steps)


@genuine()
def burning():
    return changed(kicked("x >= 7", invariant=["vx >= 0.5"]), PROGRESS, [TO_THE_BURN, [None]])


@twins(UNCLEAR, "vx >= 2.1", "vx >= 1.99", "vx <= 1.01")
@twins(UNCLEAR, "fuel >= 4.1", "fuel >= 3.99", "fuel <= 2.01")
@twins(UNCLEAR, "tau >= 3.2", "tau <= 0")
def part_of_the_jump(never):
    return kicked(never)


@forgery("before its transition's jump")
def jump_left_out():
    return kicked("x >= 1", [])


@forgery("no jump is due")
def jump_made_twice():
    return kicked("vx <= 1.5", [JUMP, JUMP])


@forgery("not in free flight")
def coast_from_before_the_jump():
    return kicked("x >= 1", [["coast"], JUMP])


@twins(UNCLEAR, ("vx >= 3", JUMP), ("vx >= 0.5",), ("tau <= -1",))
def target_judged_before_the_jump(case):
    invariant, *entry = case
    problem = burn(claim("never", "go", "x >= 1"), invariant)
    return certificate(problem, [["flow", "1.1", [], ["take"]], *entry, END, END])


@forgery(UNCLEAR, 1, 2, 3)
def guard_judged_after_the_jump(index):
    found = kicked("x >= 1")
    found["problem"]["transitions"][0]["guard"] = conditions("vx <= 0.5", "t >= 1")
    found["proof"]["covers"][0]["steps"][2:4] = [["end", [[index, 1.0]]]]
    return found


@twins("not proved open", "vx >= 0.5", "vx >= 1.5", "vx <= 0.5", "tau >= 0.5")
def way_on_that_the_jump_shuts(invariant):
    return changed(kicked("x >= 7", invariant=[invariant]), PROGRESS, [TO_THE_BURN, [None]])


def there_and_back(index, change):
    problem = border("x >= 1000")
    problem["transitions"][index] |= change
    entry = [JUMP] if index == 0 or "guard" in change else []
    steps = [["flow", "4", [], ["take"]], *entry, ["flow", "11", [FIRST], ["back"]]]
    return certificate(problem, [*steps, ["end", SECOND], END])


@twins("mere return", 1, 0)
def return_that_resets_tau(index):
    """Only the tau of the mode to which it returns matters."""
    return there_and_back(index, {"guard": conditions(("x >= 0", "x <= 0")[index], "tau >= 0")})


@forgery("mere return", 0, 1)
def return_with_an_impulse(index):
    return there_and_back(index, {"delta_v": [["0", "0", "km/s"], ["1", "1", "km/s"]]})


def shot(never, *steps):
    witness = {"initial": ["0"] * 4, "steps": [["cross", "1.1", 0, 0], *steps]}
    return certificate(burn(claim("never", "go", never)), witness=witness)


@genuine()
def settling():
    return shot("x >= 1.9", ["settle", [0.0] * 4 + [1.0, 0.0]], ["jump", ["2", "0"]], ["flow", "1"])


@twins("an impulse is outside", ["2", "0"], ["2.001", "0"], ["2", "0.001"], ["0.9", "0"])
def impulse_out_of_range(impulse):
    return shot("vx >= 0.5", ["jump", impulse])


@forgery("not proved to break")
def broken_before_the_jump():
    return shot("vx <= 0.5")


@forgery("outside its invariant")
def witness_without_its_jump():
    return shot("vx <= 0.5", ["flow", "1/2"])


@forgery("outside its invariant")
def switch_on_without_the_jump():
    found = shot("vx <= 0.5", ["switch", 0])
    found["problem"]["modes"]["last"] = mode()
    found["problem"]["transitions"].append(transition("go", "last"))
    return changed(found, ("problem", "claims", "it", "modes"), ["last"])


@forgery("no jump is due")
def witness_that_jumps_twice():
    return shot("vx >= 3", *[["jump", ["2", "0"]]] * 2)


@twins("not known to be on an edge", [], [["flow", "1/2"]])
def settled_off_the_edge(steps):
    return shot("vx >= 1.5", ["jump", ["2", "0"]], *steps, ["settle", [0.0] * 4 + [1.0, 0.0]])


@twins("not proved to break", "tau <= 0.5", "tau >= 1")
def edge_that_the_jump_moves(never):
    found = shot(never, ["jump", ["2", "0"]])
    found["problem"]["modes"]["wait"] = mode("tau <= 1")
    return changed(found, ("problem", "transitions", 0, "guard"), conditions("tau >= 1"))


def stopping(modes, exit):
    """The claim is broken at once, so that only the stop is at stake."""
    problem = statement(modes, [exit], claim("never", "out", "x <= 0"), x="-2", vx="1")
    start = {"initial": ["-2", "0", "1", "0"], "steps": []}
    stop = start | {"within": "3", "edge": 0}
    return changed(certificate(problem, witness=start), ("proof", "stop"), stop)


@twins("go on after a jump", "-0.5 0", "-2", "-2 0")
def stop_despite_a_brake(impulse):
    modes = {"out": mode("x <= 0"), "back": mode("vx <= 0")}
    return stopping(modes, transition("out", "back", delta_v=(impulse, "0")))


@forgery("go on after a jump")
def stop_despite_a_bounce():
    return stopping({"out": mode("x <= 0")}, transition("out", "out", delta_v=("-2", "0")))


@twins("go on after a jump", "t <= 2.5", "tau <= 2.5")
def stop_despite_a_fresh_clock(invariant):
    return stopping({"out": mode(invariant)}, transition("out", "out"))
