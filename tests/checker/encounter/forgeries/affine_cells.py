"""Automata with affine cells that do not hold the motion, or do not keep the distance."""

import math

import numpy as np
from checker.encounter import stating
from checker.encounter.certificates import (
    BOUNDS,
    COVER,
    FIRST,
    UNPROVED,
    assert_true,  # noqa: F401
    nearly_sharp,
    tree,
)
from encounter.simulator import Execution
from support.forging import at, changed, forgery, genuine

INNER = stating.satellite("inner", a=7000, e=0.05, nu=(-1, 1))
OUTER = stating.satellite("outer", a=(9000, 9010), e=0.1, i=20, nu=10)
MODE, WAYS = (*COVER, -1, 2, 0, 0), (*COVER, -1, 3)


def turning_offset(execution, time):
    """The second satellite, less the first, along the first's radius, motion and normal."""
    one, two = (flight.at(time) for flight in execution.flights)
    r = one.position(time)
    normal = np.cross(r, one.velocity(time))
    axes = [x / np.linalg.norm(x) for x in (r, np.cross(normal, r), normal)]
    return np.array(axes) @ (two.position(time) - r)


def cover(problem, way):
    """Four pieces of the times from 0 to 400 s."""

    def close(shares):
        middle, time = Execution(problem, shares), 400 * shares["time"]
        orbits = [flight.leg(0) for flight in middle.flights]
        modes = [[[64, x.e, 0.0, math.remainder(x.nu(time), math.tau)]] for x in orbits]
        hints = (
            [turning_offset(middle, time).tolist()] if "farther_than" in problem["claim"] else []
        )
        return ["affine_cells", [x.hints() for x in middle.flights], modes, [way or hints]]

    return tree(["time"] * 2, close)


@genuine(None, "radii")
def apart(way=None):
    problem = stating.conjunction(INNER, OUTER, (0, 400))
    return nearly_sharp(problem, cover(problem, way), 450 if way else 90)


@genuine(None, "radii")
def close(way=None):
    problem = stating.rendezvous(INNER, OUTER, (0, 400))
    return nearly_sharp(problem, cover(problem, way), 20000 if way else 30)


@forgery(UNPROVED, None, "radii")
def too_far(way):
    forged = apart(way)
    return changed(forged, (*BOUNDS, 0), at(forged, BOUNDS)[1] - 0.01)


@forgery(UNPROVED, None, "radii")
def too_close(way):
    forged = close(way)
    return changed(forged, (*BOUNDS, 1), at(forged, BOUNDS)[0] + 0.01)


@forgery(UNPROVED, (0, 3), (1, 0.2), (2, -0.1), (3, 2.0), (3, 7.0))
def poor_hint(case):
    place, value = case
    return changed(close(), (*MODE, place), value)


@forgery("affine cells", 0, -64, 65537, 64.0, True, "64")
def impossible_count(count):
    return changed(apart(), (*MODE, 0), count)


@forgery("keep the angle rising", (0, 1), (1, 0.5), (1, 0.9), (1, 1.0), (2, -3.0))
def stalling_cells(case):
    """The radii of the whole orbits would do, but these are no automata of the motion."""
    place, value = case
    return changed(close("radii"), (*MODE, place), value)


@forgery("not proved to be finite")
def endless_start():
    return changed(apart(), (*FIRST, "nu", 1), "1" + "0" * 400)


@forgery("not proved to be finite")
def endless_guess():
    return changed(close("radii"), (*MODE, 3), 1e31)


@forgery("right length", (WAYS, []), (WAYS, ["radii"] * 2), (MODE[:-1], []), (MODE, [64, 0.0]))
def dropped_part(case):
    return changed(apart(), *case)
