"""Covers and steps of the wrong shape."""

from checker.encounter.certificates import COVER, UNPROVED, steps
from checker.encounter.forgeries.conjunction import LEAST, RULES, safe
from support.forging import changed, forgery


@forgery("leaves a piece", *RULES)
def dropped_piece(rule):
    forged = safe(rule)
    steps(forged).pop()
    return forged


@forgery("leaves a piece", *RULES)
def shrunk_piece(rule):
    forged = safe(rule)
    steps(forged).insert(-1, ["split", "time"])
    return forged


@forgery("leaves a piece", [], [["paths", [0, 0], []]])
def empty_cover(value):
    return changed(safe(), COVER, value)


@forgery("left over", *RULES)
def extra_piece(rule):
    forged = safe(rule)
    steps(forged).append(steps(forged)[-1])
    return forged


@forgery(UNPROVED, "radii", "ball", "affine", "series", "hybrid", "paths")
def merged_pieces(rule):
    forged = safe(rule)
    del steps(forged)[:-1]
    return forged


@forgery("a step is empty")
def empty_step():
    return changed(safe(), COVER, [[]])


@forgery("halved too often")
def deep_cover():
    return changed(safe(), COVER, [["split", "time"]] * 201 + [["shells", [0, 0]]] * 202)


@forgery("axis of a split", "1.e", "1.angle", "3.nu", 0)
def split_of_no_axis(axis):
    return changed(safe(), (*COVER, 0, 1), axis)


@forgery("rule of a step", "angles", "trust")
def unknown_rule(name):
    return changed(safe(), COVER, [[name, [1, 0, 0]]])


@forgery("right length", *RULES)
def step_with_a_stated_bound(rule):
    forged = safe(rule)
    steps(forged)[-1].append(LEAST)
    return forged


@forgery("needs a cover")
def no_cover():
    return changed(safe(), COVER, None)


@forgery("lacks its hints", "ball", "affine")
def step_without_hints(rule):
    return changed(safe(), COVER, [[rule]])
