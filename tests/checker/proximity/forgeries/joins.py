"""Bundles that are parked, and joined into one."""

from checker.proximity.forgeries.flowpipes import AXES, FIRST, SECOND, STEPS, UNCLEAR, certificate
from checker.proximity.stating import claim, mode, statement, transition
from checker.proximity.twins import twins
from support.forging import changed

RESUME = ["resume", 0, [0] * 7, AXES]


def window(never="x >= 3.2", second=0):
    """At 1 km/s along x, a switch at any time to 2 s, and then 1 s more at most. There are two
    transitions for that, and the first step takes the first one."""
    modes = {"on": mode("t <= 1.9"), "off": mode()}
    switches = [transition("on", "off", "t >= 0"), transition("on", "off", "t >= 1.5")]
    problem = statement(modes, switches[: 1 + second], claim("never", "off", never), "1.95", vx="1")
    takes = [["take", FIRST][: 1 + second], ["take"] * (1 + second)]
    steps = [["flow", "1", [], takes[0]], ["park", 0], ["flow", "1", [], takes[1]], ["park", 0]]
    steps += [["park", 0]] * second
    steps += [RESUME, ["flow", "1", [FIRST], []], ["flow", "1.1", [FIRST], []], ["end", FIRST]]
    return certificate(problem, [*steps, ["end", SECOND]])


@twins(UNCLEAR, "x >= 4.2", "x >= 1.9")
def second_part_is_kept(never):
    return window(never)


@twins(UNCLEAR, "x <= -0.1", "x <= 0.5")
def first_part_is_kept(never):
    return window(never)


@twins("never resumed", 9, 4)
def parked_for_ever(kept):
    found = window("x >= 4.2")
    steps = found["proof"]["covers"][0]["steps"]
    return changed(found, STEPS, steps if kept == 9 else [*steps[:kept], steps[-1]])


@twins("nothing is parked", 0, 1, False)
def other_label(label):
    return changed(window("x >= 4.2"), (*STEPS, 4, 1), label)


@twins("not just entered", 0, 1)
def parked_after_a_flow(flows):
    found = window("x >= 4.2")
    first, _, second, _, resume, *rest, last = found["proof"]["covers"][0]["steps"]
    alone = [
        *[["flow", "0.1", [FIRST], []]] * flows,
        ["park", 1],
        ["resume", 1, *RESUME[2:]],
        *rest,
    ]
    return changed(found, STEPS, [first, *alone, second, ["park", 0], resume, *rest, last])


@twins("not entered alike", 0, 1)
def by_another_transition(second):
    return window("x >= 4.2", second)
