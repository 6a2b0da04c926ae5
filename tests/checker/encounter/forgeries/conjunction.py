"""Conjunction certificates, made without the prover, and forgeries of them.

In ALIGNED the inner apoapsis faces the outer periapsis at time 0, so the least distance is exactly
18000 - 7350 km, and every rule can come close to it.
"""

from checker.encounter import stating
from checker.encounter.certificates import (
    BOUNDS,
    CLAIM,
    FIRST,
    MISSED,
    SECOND,
    UNPROVED,
    WITNESS,
    assert_true,  # noqa: F401
    certificate,
    cover,
    steps,
)
from encounter import simulator as sim
from support.forging import at, changed, forgery, genuine

INNER = stating.satellite("inner", a=7000, e=0.05, argp=180, nu=(179, 181))
OUTER = stating.satellite("outer", a=(20000, 20010), e=0.1, i=20, nu=0)
ALIGNED = stating.conjunction(INNER, OUTER, (-100, 300), 5000)
LEAST = 10650
LOSS = {"shells": 0.01, "ball": 50, "affine": 30, "series": 20, "hybrid": 30, "paths": 5000}
LOSS |= {"radii": 2}
RULES = tuple(LOSS)  # With the kilometres that each may lose on its cover here.
TIMED = ("ball", "affine", "series", "hybrid")


@genuine(*RULES)
def safe(rule="shells"):
    chosen = {"1.nu": "180", "2.a": "20000", "time": "0"}
    return certificate(ALIGNED, cover(ALIGNED, rule), LEAST - LOSS[rule], chosen)


@genuine()
def unsafe():
    result = changed(safe(), (*CLAIM, "farther_than"), stating.exactly(10651, "km"))
    result["proof"] |= {"cover": None, "distance_km": [0, LEAST + 1e-6]}
    return result | {"verdict": "unsafe"}


@genuine(*TIMED)
def approaching(rule):
    """The window ends long before the satellites line up."""
    problem = changed(ALIGNED, ("claim", "during"), ["-1600", "-1400", "s"])
    chosen = {"1.nu": "181", "2.a": "20000", "time": "-1400"}
    bound = sim.distance(sim.execution(problem, {}, chosen)) - 600
    return certificate(problem, cover(problem, rule), bound, chosen)


@genuine("shells", "radii", "ball", "affine", "series")
def other_inputs(rule):
    first = stating.satellite(period=6000, e=0.2, i=50, raan=10, argp=30, mean_anomaly=(20, 20.5))
    second = stating.by_state((15000, 3000, -2000), (-0.5, 5, 1.5))
    chosen = {"1.mean_anomaly": "20", "time": "0"}
    problem = stating.conjunction(first, second, (0, 200), 1000)
    return certificate(problem, cover(problem, rule), 5000, chosen)


@forgery(UNPROVED, *RULES)
def raised_lower_bound(rule):
    return changed(safe(rule), (*BOUNDS, 0), LEAST + 1e-9)


@forgery(MISSED)
def lowered_upper_bound():
    return changed(safe(), (*BOUNDS, 1), LEAST - 1e-9)


@forgery("does not exceed", *RULES)
def raised_distance(rule):
    return changed(safe(rule), (*CLAIM, "farther_than"), stating.exactly(LEAST, "km"))


@forgery("does not exceed")
def distance_equal_to_the_bound():
    forged = changed(safe(), (*BOUNDS, 0), 10000)
    return changed(forged, (*CLAIM, "farther_than"), stating.exactly(10000, "km"))


@forgery("not within the distance")
def flipped_to_unsafe():
    return safe() | {"verdict": "unsafe"}


@forgery("does not exceed")
def flipped_to_safe():
    return unsafe() | {"verdict": "safe"}


@forgery("the verdict", "unknown", "SAFE", None, True)
def other_verdict(verdict):
    return unsafe() | {"verdict": verdict}


@forgery(UNPROVED, *(rule for rule in RULES if rule != "hybrid"))
def widened_size(rule):
    """The least distance falls 9 km below the stated bound."""
    return changed(safe(rule), (*SECOND, "a", 0), str(int(20000 - LOSS[rule] / 0.9) - 10))


@forgery("greatest rate is too low")
def widened_size_under_old_cells():
    return changed(safe("hybrid"), (*SECOND, "a", 0), "19000")


@forgery(UNPROVED, *TIMED)
def widened_window(rule):
    return changed(approaching(rule), (*CLAIM, "during", 1), "0")


@forgery(UNPROVED, *TIMED)
def widened_start(rule):
    return changed(approaching(rule), (*FIRST, "nu", 1), "220")


@forgery(UNPROVED, *TIMED)
def moved_onto_a_false_problem(rule):
    proof = approaching(rule)["proof"]
    proof["witness"] = safe()["proof"]["witness"]
    return safe() | {"proof": proof}


@forgery(UNPROVED, *((r, s) for r in ("ball", "affine", "hybrid", "paths") for s in (0, -1)))
def null_or_reversed_direction(case):
    forged = safe(case[0])
    step = steps(forged)[-1]
    step[-1] = [case[1] * x for x in step[-1]]
    return forged


@forgery(UNPROVED, "ball", "affine", "hybrid", "paths")
def lengthened_directions(rule):
    forged = raised_lower_bound(rule)
    for step in steps(forged):
        if step[0] != "split":
            step[-1] = [1e6 * x for x in step[-1]]
    return forged


@forgery("out of range", "0", "-1399.999999999999999999999999")
def witness_after_the_window(time):
    return changed(approaching("ball"), (*WITNESS, "time"), time)


@forgery("out of range")
def witness_below_a_range():
    return changed(unsafe(), (*WITNESS, "2.a"), "19999")


@forgery("witness's inputs")
def witness_that_sets_an_exact_input():
    return changed(unsafe(), (*WITNESS, "1.e"), "0.05")


@forgery(MISSED, -1.0, -0.3, 0.3, 1.0, 1e200)
def witness_moved_by_its_hint(lead):
    forged = changed(approaching("ball"), ("proof", "witness", "leads", 0), lead)
    at(forged, BOUNDS)[1] -= 1e-3
    return forged
