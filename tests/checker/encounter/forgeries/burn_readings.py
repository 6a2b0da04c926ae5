"""Attempts to make the checker burn elsewhere than `nu_from`, `lap` or a half turn says."""

import math

from checker.automata import hand_made_models as models
from checker.encounter import stating
from checker.encounter.certificates import (
    BOUNDS,
    COVER,
    FIRST,
    MISSED,
    UNPROVED,
    WITNESS,
    assert_true,  # noqa: F401
    certificate,
    cover,
    nearly_sharp,
)
from checker.encounter.forgeries import tubes
from checker.encounter.forgeries.burns import BURN, LEADS, PUSH, lax, twins
from checker.encounter.forgeries.rendezvous import CHASER
from encounter.simulator import Execution
from support.forging import at, changed, forgery, genuine

REDUNDANT = {"holds both passes": "a ball of laps holds both, and all between, too loosely to use"}


def stating_also(forged, **keys):
    at(forged, BURN).update(keys)
    return forged


def on_this_pass(start):
    """The nearest pass is the first, so the simulator flies the same burn."""
    problem = twins(stating.burn(PUSH, nu=(30, 30.5)), start=start)
    return stating_also(nearly_sharp(problem, cover(problem, "affine", ["time"]), 0.5), lap="this")


def at_node():
    """The state is at its ascending node, where x is 0."""
    forged = lax(twins(stating.burn(PUSH, nu=30), start="state"))
    at(forged, LEADS)[0][0] = 0.0
    return stating_also(forged, nu_from="node")


@forgery("not proved to be on the nearest pass", 1, -1)
def another_pass_for_the_nearest(turns):
    forged = stating_also(lax(twins(stating.burn(PUSH, nu=30), start="state")), lap="this")
    at(forged, LEADS)[0][0] += 2 * math.pi * turns
    return forged


@forgery(UNPROVED, "nu", "mean anomaly", "state")
def cover_of_this_pass_for_the_next(start):
    return stating_also(on_this_pass(start), lap="next")


def either():
    return changed(stating_also(on_this_pass("nu"), lap="either"), (*WITNESS, "1.burn1.lap"), "0")


@forgery("holds both passes")
def both_passes_in_one_piece():
    return either()


@forgery(UNPROVED)
def next_pass_covered_as_if_it_were_this():
    forged = either()
    return changed(forged, COVER, [["split", "1.burn1.lap"], *at(forged, COVER) * 2])


@forgery(MISSED)
def witness_before_the_start():
    """A burn 5 degrees back would have carried the twins farther apart."""
    problem = twins(stating.burn(PUSH, time=0))
    forged = certificate(
        changed(problem, ("claim", "farther_than"), ["999", "999", "km"]),
        None,
        0,
        {"time": "1500"},
        "unsafe",
    )
    at(forged, BURN).pop("time")
    at(forged, BOUNDS)[1] -= 0.001
    return stating_also(forged, nu=stating.exactly(5, "deg"), lap="this")


@forgery("a direction that its plane may lack")
def descending_node_for_ascending():
    forged = at_node()
    at(forged, LEADS)[0][0] = math.pi
    return forged


@forgery("may already be")
def node_of_a_later_lap():
    forged = at_node()
    at(forged, LEADS)[0][0] = 2 * math.pi
    return forged


@forgery("has no argp")
def argp_of_a_state():
    return stating_also(at_node(), nu_from="argp")


@forgery("counts nu as the elements do")
def node_for_stated_elements():
    return stating_also(lax(twins(stating.burn(PUSH, nu=30))), nu_from="node")


@forgery("no unknown one", "lap", "nu_from")
def reading_of_a_time(key):
    return stating_also(lax(twins(stating.burn(PUSH, time=300))), **{key: "this"})


@forgery("the rules for tubes have no burn")
def lap_that_a_tube_would_ignore():
    satellite = tubes.low(stating.burn(tubes.NOTHING, nu=3), e="0.1")
    first = tubes.leg(e=0.1) | {"periapsis": 0}
    return stating_also(tubes.by_shells(satellite, first, tubes.leg(e=0.1)), lap="next")


@forgery("a model has no burn with a lap")
def lap_that_a_model_would_ignore():
    forged = models.certificate("rendezvous")
    problem = forged["problem"]["against"]
    nu = math.degrees(Execution(problem).flights[1].leg(0).nu(305))
    (burn,) = problem["satellites"][1]["burns"]
    del burn["time"]
    burn.update(nu=stating.exactly(f"{nu:.6f}", "deg"), lap="this")
    return forged


def half_a_turn():
    """The station is back at the node after one period, opposite the inclined chaser."""
    station = stating.satellite(period=6000, nu=180)
    chaser = stating.burning(CHASER, stating.burn(time=0, lambert=6000))
    problem = stating.rendezvous(station, chaser, (3000, 3000))
    return nearly_sharp(problem, cover(problem, "affine", []), 0.01)


genuine()(half_a_turn)


@forgery("not within its bracket")
def nearly_half_a_turn():
    """However near, a target that gives a plane is reached in that plane."""
    return changed(half_a_turn(), (*FIRST, "nu"), stating.exactly("180.0000001", "deg"))


@forgery("sense of a planned transfer is undecided")
def target_blurred_into_line():
    """A poor hint leaves the target's side undecided, but not proved to be opposite."""
    forged = changed(half_a_turn(), (*FIRST, "e"), stating.exactly("0.1", ""))
    forged = changed(forged, (*FIRST, "nu"), stating.exactly("179.999", "deg"))
    return changed(forged, ("proof", "plan", 1, 0, 1), "0.5")
