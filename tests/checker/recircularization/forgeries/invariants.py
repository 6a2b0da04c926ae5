"""Forged invariants and decays."""

from recircularization.sample_problems import upkeep
from support.forging import changed, forgery, genuine

from interval_orbits import prove

WITNESS = ("proof", "witness")
OVERSPEED = {"bound": "0.1", "drag": "1 m/s", "error": "380 m/s"}


@genuine()
def safe():
    return prove(upkeep()).certificate


@genuine()
def unsafe():
    return prove(upkeep("6.5e-5")).certificate


def with_invariant(lo, hi, problem=None):
    certificate = prove(problem or upkeep()).certificate
    return {**certificate, "verdict": "safe", "proof": {"invariant": [lo, hi, ""]}}


@forgery("must be positive", "mu", "radius")
def zero_in_range(key):
    return changed(unsafe(), ("problem", key, 0), "0")


@forgery("must not be negative", "drag_per_orbit", "burn_error")
def negative(key):
    return changed(safe(), ("problem", key, 0), "-1")


@forgery("one value in [0, 1)", ["0", "0.0001", ""], ["1", "1", ""], ["-1", "-1", ""])
def odd_bound(bound):
    return changed(safe(), ("problem", "claim", "max_eccentricity"), bound)


@forgery("hold at the start")
def without_the_start():
    return with_invariant("0.99995", "0.99996", upkeep(drag="0 m/s"))


@forgery("allows too much", "low", "high")
def wide(side):
    if side == "low":
        return with_invariant("0.9999", "1.00006", upkeep("6.5e-5"))
    return with_invariant("0.9", "1.2", upkeep(**OVERSPEED))


@forgery("coasting can leave")
def narrow():
    return with_invariant("0.99992", "1.0001")


@forgery("the loss after it", "low", "high")
def not_inductive(side):
    if side == "low":
        return with_invariant("0.999935", "1.000065", upkeep("6.5e-5"))
    return with_invariant("0.9", "1.1", upkeep(**OVERSPEED))


@forgery("leaves a range", ("mu", "398600"), ("radius", "6779"), ("loss", "0.00021"))
def outside(change):
    return changed(unsafe(), (*WITNESS, change[0]), change[1])


@forgery("too large a burn error", "-0.001", "0.001")
def wild_burn(error):
    return changed(unsafe(), (*WITNESS, "burn_error"), error)


@forgery("not a whole number", "1/2", "-1")
def odd_count(count):
    return changed(unsafe(), (*WITNESS, "coasts"), count)


@forgery("burns sooner")
def late_burn():
    return changed(unsafe(), (*WITNESS, "coasts"), "2")


@forgery("does not burn there")
def early_burn():
    return changed(unsafe(), (*WITNESS, "coasts"), "0")


@forgery("keeps the bound")
def moved_to_a_safe_problem():
    return {**unsafe(), "problem": prove(upkeep("6.52e-5")).certificate["problem"]}
