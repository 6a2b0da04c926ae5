"""Attempts to make the checker fly another change of velocity than the planned one."""

from fractions import Fraction

from checker.encounter import stating
from checker.encounter.certificates import (
    BOUNDS,
    FIRST,
    SECOND,
    UNPROVED,
    WITNESS,
    certificate,
    corners,
)
from checker.encounter.forgeries import conjunction
from checker.encounter.forgeries.rendezvous import BURN, CHASER, docking, meeting, missing
from support.forging import at, changed, forgery

REDUNDANT = {
    "depends on itself": "The endless recursion is refused too.",
    "sense of a planned transfer": "an undecided normal has no unit vector, so all after is NaN",
    "planned transfer is not proved to be an ellipse": "its time of flight is NaN, in no bracket",
}
PLAN, OUTSIDE = ("proof", "plan"), "not within its bracket"
HINTS = (*PLAN, 1, 0)


def moved(forged, *shifts):
    """Add to the hints of the first planned burn."""
    hints = [str(Fraction(x) + Fraction(d)) for x, d in zip(at(forged, HINTS), shifts, strict=True)]
    return changed(forged, HINTS, hints)


@forgery(OUTSIDE, "1e-9", "-1e-9", "0.01")
def shifted_bracket(shift):
    return moved(missing(), 0, 0, shift, shift)


@forgery(OUTSIDE, (2, 2), (3, 3), (3, 2))
def collapsed_or_reversed_bracket(order):
    hints = at(meeting(), HINTS)
    return changed(meeting(), HINTS, [*hints[:2], *(hints[k] for k in order)])


@forgery(UNPROVED)
def widened_bracket():
    """Every velocity of the bracket must be flown, not the one at its middle."""
    return changed(moved(meeting(), 0, 0, "-1e-5", "1e-5"), (*BOUNDS, 0), 0)


@forgery("transfer is not proved to be an ellipse", (-2, 0), (0, 2))
def hyperbolic_bracket(shifts):
    return moved(meeting(), 0, 0, *shifts)


@forgery(OUTSIDE, ("0.1", 0), (0, "0.1"))
def end_moved_by_its_hint(shifts):
    return moved(meeting(), *shifts, 0, 0)


@forgery(OUTSIDE, "2000.001", "1900", "0", "-2000")
def other_time_of_flight(duration):
    return changed(missing(), (*BURN, "lambert"), stating.exactly(duration, "s"))


@forgery(OUTSIDE)
def plan_for_another_nominal_flight():
    return changed(meeting(), (*BURN, "time", 1), "601.5")


@forgery(UNPROVED)
def velocity_matched_by_a_bad_hint():
    return changed(changed(docking(), (*PLAN, 1, 1, 1), "0.1"), (*BOUNDS, 0), 0)


@forgery("right length", 0, 1)
def delta_v_among_the_hints(burn):
    forged = docking()
    at(forged, (*PLAN, 1, burn)).extend(["0", "0.1", "0"])
    return forged


@forgery(
    "no unknown one", ("proof", "delta_v"), (*BURN, "delta_v"), (*WITNESS, "2.burn1.delta_v.x")
)
def stated_delta_v(path):
    return changed(missing(), path, [stating.exactly(0, "km/s")] * 3)


@forgery("right length", None, [], [[], []])
def no_plan(value):
    return changed(meeting(), PLAN, value)


@forgery("must be true", False, 1, "true")
def velocity_not_to_be_matched(value):
    return changed(docking(), (*SECOND, "burns", 1, "match_velocity"), value)


@forgery("depends on itself")
def each_aims_at_the_other():
    forged = changed(missing(), (*FIRST, "burns"), [stating.burn(time=700, lambert=2000)])
    return changed(forged, (*PLAN, 0), [at(forged, HINTS)])


@forgery("too near a burn of the other")
def velocity_matched_at_an_undecided_instant():
    first = stating.burning(CHASER, stating.burn((0, 0.1, 0), nu=40))
    problem = stating.rendezvous(
        first, stating.burning(CHASER, stating.burn(nu=40, scale=2)), (2000, 2000)
    )
    forged = certificate(problem, None, None, corners(problem)[0], "unsafe")
    return changed(forged, (*BOUNDS, 0), 1)


@forgery("sense of a planned transfer is undecided")
def whole_turn_between_planes():
    """The station is back at the node after one period, straight above the inclined chaser."""
    station = stating.satellite(period=6000, nu=0)
    chaser = stating.burning(CHASER, stating.burn(time=0, lambert=6000))
    return changed(missing(), ("problem", "satellites"), [station, chaser])


@forgery("no burn to plan")
def plan_without_a_planned_burn():
    forged = conjunction.safe()
    forged["proof"]["plan"] = [[], []]
    return forged
