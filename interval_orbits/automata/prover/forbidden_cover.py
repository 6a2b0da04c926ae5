"""Show that a model's forbidden set has every pair of angles that may break the claim."""

from collections.abc import Iterator

import numpy as np

from interval_orbits.automata.prover.settle_obligation import settle
from interval_orbits.checker.automata.forbidden_set import Forbidden
from interval_orbits.checker.automata.statement import Audit
from interval_orbits.checker.automata.true_satellites import TURN
from interval_orbits.checker.core.cover import WHOLE, Box, halves
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.symbolic.expression_bounds import Atoms
from interval_orbits.checker.symbolic.polyhedra import Region
from interval_orbits.checker.symbolic.rational_intervals import ABOVE_ALL, BELOW_ALL, EVERYTHING
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.prover.angle_paving import Paver
from interval_orbits.encounter.prover.float_hints import Simulation, point_in

MAX_DEPTH = 40
GRID_DEPTH = 9  # Of the finest grid that we export. Halving never lands on an edge off it.
# Shares of a piece, in floating point. They only choose which step to try; the checker decides.
ROUNDING = 1e-6  # By which sets may seem to miss a piece, or to leave some of it uncovered.
WHOLE_SIDE = 1 - 1e-9  # A set with more than this of a side may hold all of it.
SLIVER = 1e-3  # A set with less than this of a side only reaches in by its outward rounding.


def forbidden_attempts(
    audit: Audit, simulation: Simulation, options: Options
) -> Iterator[tuple[list | None, list[Box]]]:
    """Each is the proof; or else the pieces around the place where it failed, the largest first."""
    assert audit.encounter is not None
    leads = simulation.leads(point_in((WHOLE,) * len(audit.encounter.axes)))
    whole = Forbidden(audit, leads)
    steps, path = _cover(whole, simulation, options)
    yield None if steps is None else [leads, steps], path
    # The other satellite may pass between two legs, and then no plane parts it from both.
    rules, covers = [*whole.by_legs()], []
    if len(rules) == 1 or options.expired():
        return
    for rule in rules:
        steps, path = _cover(rule, simulation, options)
        if steps is None:
            yield None, path
            return
        covers.append(steps)
    yield [leads, {"legs": covers}], []


def _cover(
    rule: Forbidden, simulation: Simulation, options: Options
) -> tuple[list | None, list[Box]]:
    paver = Paver(rule, simulation)
    ends = [[_turns(rule, region, x) for x in ("nu1", "nu2")] for region in rule.regions]
    corners = np.array(ends).reshape(-1, 2, 2)  # Region, angle, end.

    steps: list = []
    pending: list[tuple[list[Box], np.ndarray]] = [([rule.root], np.arange(len(corners)))]
    while pending:
        path, near = pending.pop()
        box = path[-1]
        near, shares = _meeting(box, corners, near)
        step, axis = None, None
        try:
            step = _inside(rule, box, near, shares, options)
            if step is None:
                step, axis = _harmless_or_split(rule, paver, box, shares)
        except Invalid:
            axis = int(np.argmax(simulation.effects(box[:-2], True)[:-1] or [0.0]))
        if step is None and axis is None:
            return None, path
        if axis is None:
            steps.append(step)
        elif box[axis][1] > MAX_DEPTH or options.expired():
            return None, path
        else:
            steps.append(["split", rule.axes[axis]])
            pending += [([*path, half], near) for half in reversed(halves(box, axis))]
    return steps, []


def _meeting(box: Box, corners: np.ndarray, near: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Those of the near sets that meet a piece, and the share that each has of its two angles."""
    own = np.array([[k / 2**depth, (k + 1) / 2**depth] for k, depth in box[-2:]])
    starts = np.maximum(corners[near, :, 0], own[:, 0])
    ends = np.minimum(corners[near, :, 1], own[:, 1])
    shares = (ends - starts) / (own[:, 1] - own[:, 0])
    meets = (shares > -ROUNDING).all(axis=1)
    return near[meets], shares[meets]


def _harmless_or_split(
    rule: Forbidden, paver: Paver, box: Box, shares: np.ndarray
) -> tuple[list | None, int | None]:
    """A step that shows a piece to keep the claim, or else an axis to split, or neither."""
    piece = paver.evaluate(box)
    if piece.step and _passes(rule, piece.bound):
        return piece.step, None
    axis = _across_edge(box, shares)
    return None, piece.axis() if axis is None else axis


def _inside(
    rule: Forbidden, box: Box, near: np.ndarray, shares: np.ndarray, options: Options
) -> list | None:
    """A step that shows all of a piece to be forbidden. Each near set has `shares` of its sides."""
    step = ["forbidden", *near[(shares > WHOLE_SIDE).all(axis=1)].tolist()]
    if len(step) > 1 and rule.closes(box, step):
        return step
    if shares.prod(axis=1).sum() < 1 - ROUNDING:
        return None
    trees = []
    for obligation in rule.unions(box, near.tolist()):
        if (tree := settle(obligation, Atoms(), options.expired).steps) is None:
            return None
        trees.append(tree)
    return ["union", near.tolist(), trees]


def _across_edge(box: Box, shares: np.ndarray) -> int | None:
    """The axis of an angle in which a forbidden set ends within the piece."""
    spans = shares[(shares > SLIVER).all(axis=1)] > WHOLE_SIDE  # By set and angle.
    if spans.all():
        return None
    first_depth, second_depth = box[-2][1], box[-1][1]
    second = spans[:, 0].all() or (second_depth < first_depth and not spans[:, 1].all())
    depth, other_depth = (second_depth, first_depth) if second else (first_depth, second_depth)
    return None if depth > max(other_depth, GRID_DEPTH) else len(box) - 2 + int(second)


def _passes(rule: Forbidden, bound: float) -> bool:
    """True if the bound clears the claim by more than the rounding of a double."""
    problem = rule.flights.problem
    return bound > problem.side * float(problem.distance.lo) + 1e-12 * abs(bound)


def _turns(rule: Forbidden, region: Region, angle: str) -> tuple[float, float]:
    """The ends of a region in an angle, in turns. Those far off the circle are drawn in."""
    span = region.box.get(rule.units.name(angle), EVERYTHING)
    turn = rule.units.constant(angle, TURN).lo
    lo = -1 if span.lo is BELOW_ALL else min(max(span.lo / turn, -1), 2)
    hi = 2 if span.hi is ABOVE_ALL else min(max(span.hi / turn, -1), 2)
    return float(lo), float(hi)
