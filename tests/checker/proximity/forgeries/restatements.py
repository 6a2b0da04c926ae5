"""What a bundle must keep when it is described anew: its blur, its force and its jump."""

import numpy as np
from checker.proximity.forgeries.errors import SPRING, one_second, pushed
from checker.proximity.forgeries.flowpipes import FIRST, SECOND, UNCLEAR, certificate
from checker.proximity.stating import claim, mode, stated, statement, transition
from checker.proximity.twins import twins


@twins(UNCLEAR, "x >= 0.56", "x >= 0.49")
def blur_forgotten_by_sharpening(never):
    found = pushed(never)
    found["proof"]["covers"][0]["steps"].insert(3, ["sharpen"])
    return found


@twins(UNCLEAR, "vx <= -0.9", "vx <= -0.84")
def sharpened_spring(never):
    """It reaches vx = -sin 1."""
    return one_second(never, [["sharpen"]], "1", {"gain": SPRING})


@twins(UNCLEAR, "x <= 0.2", "y <= 0.2")
def two_blurs_taken_for_one(also):
    """The blur of x cancels against itself, and against no other."""
    problem = statement({"on": mode()}, [], claim("never", "on", "x >= 0.3", also), "1")
    problem["disturbance"] = stated("1", "km/s^2")
    return certificate(problem, [["flow", "1.01", [FIRST + SECOND], []], ["end", FIRST]])


@twins("not entered alike", 0, 1)
def joined_across_a_jump(early_jumps):
    """Under the first bundle's name, the second would miss its impulse."""
    modes = {"on": mode(), "off": mode()}
    kick = transition("on", "off", "t >= 0", delta_v=("1", "0"))
    problem = statement(modes, [kick], claim("never", "off", "vx >= 2"), "1")
    take, park = ["flow", "0.6", [], ["take"]], ["park", 0]
    steps = [take, *[["jump"]] * early_jumps, park, take, park]
    steps += [["resume", 0, [0] * 7, np.eye(6).tolist()], ["jump"], ["flow", "1.2", [FIRST], []]]
    return certificate(problem, [*steps, ["end", FIRST], ["end", FIRST]])
