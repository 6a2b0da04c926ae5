"""The states of a satellite model that may break the claim, from the distance paving."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from interval_orbits.automata.hybridize.box_merging import Rectangle, merged, rectangles
from interval_orbits.automata.hybridize.of_satellite import TURN_BOUNDS, LegRanges
from interval_orbits.automata.model.automaton import Automaton, Constraint, Constraints
from interval_orbits.automata.model.boxes import between
from interval_orbits.automata.reach.of_satellite import satellite_reach
from interval_orbits.automata.reach.visited_cells import visited_cells
from interval_orbits.base.errors import InputError
from interval_orbits.encounter.distance_set.distance_forms import Family
from interval_orbits.encounter.distance_set.distance_set import families, track
from interval_orbits.encounter.distance_set.paving import refinements
from interval_orbits.encounter.flight.initial_orbit import enclose
from interval_orbits.encounter.problem import Encounter, Rendezvous
from interval_orbits.numerics.interval import Interval

DEPTHS = range(5, 10)  # From 11 to 0.7 degrees. Other tools test every box in every location.
GRAIN = Fraction(1, 10**9)  # Of the edges of a box, in rad.
FEW_BOXES = 64  # Hyst copies each box for every location, and a long union overflows its stack.


def forbidden_set(
    problem: Encounter,
    angles: Sequence[str],
    ranges: Sequence[Sequence[LegRanges]],
    automata: Sequence[Automaton],
    most: int | None = None,
) -> tuple[tuple[Constraints, ...], list[str]]:
    """Boxes that hold every state in the window that may break the claim, and any warnings.

    They are merged to `most`; or else to a few, as far as that adds nothing that the two
    `automata` may reach.
    """
    if isinstance(problem, Rendezvous) and problem.sometime is not None:
        return (), [
            "nothing is forbidden, because a claim with `sometime` is not about every instant: "
            "give the window that `prove` reports as `during` to get a forbidden set"
        ]
    window = between("t", problem.window.lo, problem.window.hi)
    flown = [
        {k: track(legs[k], angle == "true") for k in _legs_flown(problem, own)}
        for legs, angle, own in zip(families(problem), angles, ranges, strict=True)
    ]
    radius = max(_apoapsis(family) for own in flown for family in own.values())
    grids = {
        legs: _may_break(problem, flown[0][legs[0]], flown[1][legs[1]], radius)
        for legs in product(*flown)
    }
    warnings = [text for grid in grids.values() for text in _warnings(problem, grid, radius)]
    covers, remarks = _covers(problem, grids, automata, most)
    boxes = []
    for legs, grid in grids.items():
        counts = [
            between(f"leg{index + 1}", Fraction(leg), Fraction(leg))
            for index, leg in enumerate(legs)
            if problem.satellites[index].burns
        ]
        for first, second in covers[legs]:
            arcs = _arc("nu1", *first, len(grid)), _arc("nu2", *second, len(grid))
            boxes.append((*arcs, window, *counts))
    return tuple(boxes), [*dict.fromkeys([*warnings, *remarks])]


def _covers(
    problem: Encounter, grids: dict[Any, Any], automata: Sequence[Automaton], most: int | None
) -> tuple[dict[Any, list[Rectangle]], list[str]]:
    """The boxes for each pair of legs, which gets one and its share of the rest; and warnings."""
    covers = {legs: [*rectangles(grid)] for legs, grid in grids.items()}
    counts = {legs: len(cover) for legs, cover in covers.items() if cover}
    wanted, total = most or FEW_BOXES, sum(counts.values())
    if most is not None and most < len(counts):
        raise InputError(
            f"boxes must be at least {len(counts)}: one for each pair of legs that has any"
        )
    if total <= max(wanted, len(counts)):
        return covers, []
    first, second = (satellite_reach(one, index) for index, one in enumerate(automata))
    window, warnings = problem.window, []
    for legs, count in counts.items():
        grid = grids[legs]
        visited = np.zeros_like(grid)
        if legs[0] in first and legs[1] in second:
            visited = visited_cells(
                first[legs[0]], second[legs[1]], window.lo, window.hi, len(grid)
            )
        share = 1 + max(wanted - len(counts), 0) * (count - 1) // (total - len(counts))
        covers[legs] = merged(grid, visited, share, insist=most is not None)
        allowed = visited & ~grid
        if any(allowed[slice(*rows), slice(*columns)].any() for rows, columns in covers[legs]):
            warnings.append(
                f"the forbidden set, merged to at most {most}, has boxes with more states that "
                "the model may reach, so another tool may find it reachable though the claim holds"
            )
    return covers, warnings


def _legs_flown(problem: Encounter, legs: Sequence[LegRanges]) -> list[int]:
    return [
        k
        for k, leg in enumerate(legs)
        if (k == 0 or leg["start_time"][0] <= problem.window.hi)
        and ("end_time" not in leg or leg["end_time"][1] >= problem.window.lo)
    ]


def _apoapsis(family: Family) -> float:
    """Roughly: it only chooses the resolution."""
    orbit = family.orbit({name: Interval(x.mid) for name, x in family.ranges.items()})
    return float((orbit.p / (1 - orbit.e)).mid)


def _may_break(problem: Encounter, first: Family, second: Family, radius: float) -> Any:
    """For each box of a dyadic grid, False iff the claim is proved to hold throughout it."""
    wanted = float(problem.distance.lo) / 4
    depth = next((k for k in DEPTHS if math.tau * radius / 2**k <= wanted), DEPTHS[-1])
    pavings = refinements(first, second, enclose(problem.distance), depth)
    *_, (depth, (paving, _)) = zip(range(depth + 1), pavings, strict=False)
    rendezvous = isinstance(problem, Rendezvous)
    boxes, size = paving.inner if rendezvous else paving.outer, 2**depth
    # The edges are whole multiples of the least box, up to rounding, so this recovers them.
    lo, hi = (np.rint(end * size / math.tau).astype(int).tolist() for end in (boxes.lo, boxes.hi))
    grid = np.zeros((size, size), dtype=bool)
    for (left, bottom), (right, top) in zip(lo, hi, strict=True):
        grid[left:right, bottom:top] = True
    return ~grid if rendezvous else grid


def _warnings(problem: Encounter, grid: Any, radius: float) -> Iterator[str]:
    arc = math.tau * radius / len(grid)
    if grid.all():
        yield (
            "every pair of angles is forbidden on some legs that may be flown in the window, "
            "so another tool cannot prove the claim from this model; `prove` may"
        )
    if grid.any() and arc > problem.distance.lo:
        yield (
            f"the forbidden set is made of boxes up to {arc:.0f} km wide, more than the claimed "
            f"{problem.distance}, so another tool may find it reachable though the claim holds"
        )


def _arc(name: str, start: int, stop: int, size: int) -> Constraint:
    lo, hi = TURN_BOUNDS[0] * start / size, TURN_BOUNDS[1] * stop / size
    return between(name, math.floor(lo / GRAIN) * GRAIN, math.ceil(hi / GRAIN) * GRAIN)
