"""How far a frame's z axis, about which the oblate Earth is modelled, is from the Earth's pole.

This is floating point, and gives only a warning.
"""

import math
from typing import Any

from interval_orbits.encounter.gravity import POINT
from interval_orbits.encounter.messages.frames import Frame
from interval_orbits.encounter.messages.orbit_data import DAY, Epoch

BRIEF = 60  # Seconds, in which the tilt of EME2000 moves nothing by a metre.
LEAST_TILT = 1e-5  # In rad. The true pole wanders nearly this far in a month.
KM_A_DAY = 3000  # Roughly the most by which a low satellite is moved, per radian of tilt.


def pole_warnings(problem: Any, frame: Frame, epoch: Epoch) -> list[str]:
    """`frame` is that of the problem's states, and `epoch` is its time 0."""
    if problem.gravity == POINT or problem.during == "forever":
        return []
    if max(-problem.window.lo, problem.window.hi) <= BRIEF:
        return []
    tilt = math.dist(_z_axis(frame), _z_axis(Frame("TOD", epoch)))
    if tilt < LEAST_TILT:
        return []
    return [
        f'gravity = "{problem.gravity}" is taken about the z axis of {frame}, which is '
        f"{math.degrees(tilt):.2g} deg from the Earth's pole at time 0. That can move a low "
        f"satellite by some {float(f'{KM_A_DAY * tilt:.1g}'):g} km in a day; states in TEME, TOD "
        "or ITRF of that date have no such error"
    ]


def _z_axis(frame: Frame) -> Any:
    """In EME2000. The pole is so slow that the date's time system makes no difference."""
    import erfa

    if frame.date is None:
        return 0.0, 0.0, 1.0
    rotation = erfa.pmat76 if frame.name == "MOD" else erfa.pnm80
    return rotation(erfa.DJ00 - 0.5, float(frame.date.seconds / DAY))[2]
