"""Compare an initial set with its mode's invariant and with the claims."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.checker.core.affine import ball
from interval_orbits.checker.core.report import quoted
from interval_orbits.checker.proximity.bundles import first_bundle
from interval_orbits.checker.proximity.flow_step import Loop
from interval_orbits.checker.proximity.flowpipe import threats
from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.checker.proximity.progress import starts_inside


def _points(plant: Plant, loops: dict[str, Loop]) -> Iterator[tuple[tuple, Any]]:
    """The corners and the points midway between them, each with its values. Beyond four
    dimensions, those would be many, and the only one between is the middle."""
    middle = tuple((lo + hi) / 2 for lo, hi in plant.initial)
    sides = [
        {lo, hi, x if len(middle) == 4 else lo}
        for (lo, hi), x in zip(plant.initial, middle, strict=True)
    ]
    for point in dict.fromkeys([*product(*map(sorted, sides)), middle]):
        yield point, first_bundle(plant, loops, [(x, x) for x in point]).values()


def starts_on_edge(plant: Plant, loops: dict[str, Loop], claim: str) -> bool:
    """True if a claim has no margin at some start. A flowpipe needs one, however fine it is."""
    moving = [x for x in threats(plant, plant.start, [claim]) if x.ruled_out is None]
    return any(
        all(ball(part(values)).upper() >= 0 for part in threat.inequalities)
        for _, values in _points(plant, loops)
        for threat in moving
    )


def require_inside(plant: Plant, loops: dict[str, Loop]) -> None:
    """A point that slipped through would only have no executions, so no verdict rests on this."""
    if starts_inside(plant, loops):
        return
    for point, values in _points(plant, loops):
        for part in plant.modes[plant.start].invariant:
            if ball(part(values)) < 0:
                where = ", ".join(
                    f"{k} = {float(x):g}"
                    for k, x in zip(plant.coordinates.uncertain, point, strict=True)
                )
                raise InputError(
                    f"the initial set is not inside the invariant of mode {quoted(plant.start)}: "
                    f"its condition {part.origin + 1} fails at {where}"
                )
