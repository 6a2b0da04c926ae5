"""The hybrid automata of two satellites, through quotient, aggregation and hybridization."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from interval_orbits.automata.hybridize.cell_sizes import read_sizes
from interval_orbits.automata.hybridize.forbidden_set import forbidden_set
from interval_orbits.automata.hybridize.of_satellite import (
    TURN,
    LegRanges,
    clock,
    satellite_automaton,
)
from interval_orbits.automata.hybridize.steps import hybridization, quotient
from interval_orbits.automata.model.automaton import Automaton, Network
from interval_orbits.automata.model.boxes import DIGITS
from interval_orbits.base.errors import InputError
from interval_orbits.encounter.flight.planned_burns import ROUND
from interval_orbits.encounter.problem import Encounter

ANGLES = ("auto", "true", "running")
STEADY_TURN = math.radians(1)  # A reset to a true anomaly blurs the angle by the turn's range.

Ranges = Sequence[Sequence[LegRanges]]


def encounter_model(
    problem: Encounter,
    *,
    ranges: Callable[[tuple[str, ...]], Ranges],
    cell: Any = None,
    error: Any = None,
    dynamics: str = "rectangular",
    angle: str = "auto",
    digits: int = DIGITS,
    boxes: int | None = None,
) -> tuple[Network, list[str]]:
    """The model, and warnings about it.

    `ranges` encloses each satellite's legs over all inputs, for a choice of each one's angle.
    `digits` are those to which 2 pi is rounded, and `boxes` is the most that are forbidden.
    """
    if angle not in ANGLES:
        raise InputError(f"angle must be auto, true or running, not {angle!r}")
    if cell is not None and error is not None:
        raise InputError("cell conflicts with error: give only one of them")
    names = ("nu1", "nu2")
    sizes, errors = read_sizes(cell, "cell", names), read_sizes(error, "error", names)
    angles, legs = with_angles(problem, angle, ranges)
    automata = []
    for index, name in enumerate(names):
        exact = satellite_automaton(problem, index, legs[index], angles[index], digits)
        wrapped = quotient(exact, {name: TURN}, digits)
        automata.append(
            hybridization(wrapped, cell=sizes.of(name), error=errors.of(name), dynamics=dynamics)
        )
    first, last = clock(problem)
    parts = tuple(map(_beside_the_other, automata, (0, 1)))
    network = Network(problem.title, parts, horizon=last - first, angles=angles)
    forbidden, warnings = forbidden_set(problem, angles, legs, parts, boxes)
    return replace(network, forbidden=forbidden), warnings


def with_angles(
    problem: Encounter, angle: str, ranges: Callable[[tuple[str, ...]], Ranges]
) -> tuple[tuple[str, ...], Ranges]:
    """Each satellite's kind of angle, and the ranges of its legs in that angle."""
    running = ranges(("running", "running"))
    # Elements name a periapsis, from which both kinds of angle are counted on the first leg.
    turned = [
        legs if satellite.e is None else legs[1:]
        for satellite, legs in zip(problem.satellites, running, strict=True)
    ]
    angles = tuple(
        angle if angle != "auto" else "true" if all(map(_is_steady, legs)) else "running"
        for legs in turned
    )
    for number, (kind, legs) in enumerate(zip(angles, turned, strict=True), 1):
        if kind == "true" and any(_turn_range(leg) == math.tau for leg in legs):
            raise InputError(
                f"an orbit of satellite {number} may be a circle, which has no true anomaly: "
                "choose the running angle"
            )
    same = not any(kind == "true" and legs for kind, legs in zip(angles, turned, strict=True))
    return angles, running if same else ranges(angles)


def _is_steady(leg: LegRanges) -> bool:
    return _turn_range(leg) < STEADY_TURN


def _turn_range(leg: LegRanges) -> float:
    """Roughly how much the direction of the periapsis varies over a family of orbits."""
    (x0, x1), (y0, y1) = leg["ex"], leg["ey"]
    radius, e = math.hypot(x1 - x0, y1 - y0) / 2, math.hypot(x0 + x1, y0 + y1) / 2
    return 2 * math.asin(radius / e) if e > radius + ROUND else math.tau


def _beside_the_other(automaton: Automaton, index: int) -> Automaton:
    """A mode names a leg of each satellite, and 0 for one that the automaton leaves out."""
    before, after = (0,) * index, (0,) * (1 - index)
    locations = (replace(x, mode=before + x.mode + after) for x in automaton.locations)
    return replace(automaton, locations=tuple(locations))
