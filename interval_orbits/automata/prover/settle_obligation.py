"""Settle one obligation of an audit: find its tree of cuts, or a point at which it fails."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from flint import fmpq

from interval_orbits.automata.prover.box_cover import box_cover
from interval_orbits.automata.prover.counterexample import variables_of, witness_at
from interval_orbits.automata.prover.exact_lp import ONE, minimise, names_of
from interval_orbits.automata.prover.obligation_bounds import (
    Cut,
    Floor,
    fence,
    floor_of,
    halving,
    is_bounded,
    moving,
    point_of,
    simplest,
)
from interval_orbits.checker.automata.obligation_rules import (
    clears,
    closes,
    halves,
    is_barred,
    sides,
    thirds,
)
from interval_orbits.checker.automata.obligations import Obligation
from interval_orbits.checker.symbolic.expression_bounds import Atoms, Box, Sum
from interval_orbits.checker.symbolic.polyhedra import values
from interval_orbits.checker.symbolic.rational_intervals import (
    BELOW_ALL,
    EVERYTHING,
    NIL,
    Span,
    Undefined,
    point,
)

MOST_CUTS = 3000  # Besides those at the edges of options.
MAX_DEPTH = 160
BOUND = ["bound", [], []]
MANY_OPTIONS = 16  # Beyond which it is quicker to cut first than to try each.

Floors = tuple[Floor | None, ...]  # Of the function and its negative; None if plain values suffice.


@dataclass(frozen=True)
class Settled:
    """With `steps`, it is proved, and with a `witness` refuted. Otherwise `doubt` is where the
    search ended: a point that fails but may not be a true one, or a piece that stayed open."""

    steps: list | None = None
    witness: dict | None = None
    doubt: Box | None = None
    floors: Floors = ()  # Of the whole, if one step proves it.


def settle(whole: Obligation, atoms: Atoms, expired: Callable[[], bool] = bool) -> Settled:
    root = whole.box()
    is_crowded = root is not None and len(whole.options) > MANY_OPTIONS
    if is_crowded and (cover := box_cover(whole, root or {}, expired)) is not None:
        return Settled(cover)
    pending = [] if root is None else [(whole, root, list(range(len(whole.options))), 0)]
    steps: list = []
    cuts, doubt = 0, None
    while pending:
        obligation, box, options, depth = pending.pop()
        if depth and expired():
            return Settled(doubt=box)
        step, bounds = _closing_step(obligation, box, options, atoms)
        if step is not None and depth == 0:
            return Settled([step], floors=bounds)
        if step is not None:
            steps.append(step)
            continue
        limits = obligation.allowed.lo, -obligation.allowed.hi
        ends = zip(bounds, limits, obligation.open, strict=False)
        floors = [x for x, end, is_open in ends if x and not clears(x.bound, end, is_open)]
        if depth == 0 or len(options) <= MANY_OPTIONS or len(options) == len(whole.options):
            options = [k for k in options if not _useless(obligation, k, box)]
        cut = _edge(obligation, box, options) or fence(obligation, box)
        if cut is None:
            points = list(_candidates(obligation, box, floors))
            if (failing := next((x for x in points if _fails(whole, x)), None)) is not None:
                return Settled(witness=witness_at(whole, failing), doubt=failing)
            if (edge := _slanted_edge(obligation, box, options)) is not None:
                steps.append(["slice", *edge])
                parts = reversed(sides(obligation, *edge))
                pending += [(part, box, options, depth + 1) for part in parts]
                continue
            if (edge := _open_edge(obligation, box, options)) is not None:
                steps.append(["trisect", *edge])
                every = list(range(len(whole.options)))  # One that only touches may hold the plane.
                pieces = reversed(thirds(obligation, box, *edge))
                pending += [(part, own, every, depth + 1) for part, own in pieces]
                continue
            cuts += 1
            cut = _touch(obligation, box, points) or _middle(obligation, box, options, floors)
        if cut is None or depth > MAX_DEPTH or cuts > MOST_CUTS:
            doubt = doubt or box  # The other pieces may yet hold a witness.
            continue
        steps.append(["cut", cut[0], str(cut[1])])
        for half in reversed(halves(box, *cut)):
            pending.append((obligation, half, _sharing(obligation, options, half, cut), depth + 1))
    return Settled(steps) if doubt is None else Settled(doubt=doubt)


def _overlaps(span: Span, own: Span) -> bool:
    """False if a span has at most an end of another, which other options must cover anyway."""
    return (own.lo < span.hi and span.lo < own.hi) or (own.lo == own.hi and own.within(span))


def _sharing(obligation: Obligation, options: list[int], half: Box, cut: Cut) -> list[int]:
    """The options that reach into one half. Only the variable that was cut needs a look."""
    name, own = cut[0], half[cut[0]]
    kept = []
    for k in options:
        for region in obligation.options[k]:
            if name in region.box and not _overlaps(region.box[name], own):
                break
        else:
            kept.append(k)
    return kept


def _useless(obligation: Obligation, option: int, box: Box) -> bool:
    for region in obligation.options[option]:
        for name, span in region.box.items():
            if not _overlaps(span, box.get(name, EVERYTHING)):
                return True
        for row in region.rows:
            if not _overlaps(row.span, values(row, box, obligation.given.rows)):
                return True
        if region.strict and region.misses(box, obligation.given.known):
            return True
    return False


def _closing_step(
    obligation: Obligation, box: Box, options: list[int], atoms: Atoms
) -> tuple[list | None, Floors]:
    """A step that closes the piece, if any, and what is known of the function's range there."""
    rows = obligation.given.rows
    if obligation.given.strict and closes(obligation, box, ["void"], atoms):
        return ["void"], ()
    if len(options) <= MANY_OPTIONS or _edge(obligation, box, options[:MANY_OPTIONS]) is None:
        for option in options:
            if closes(obligation, box, ["option", option], atoms):
                return ["option", option], ()
    if rows and (solution := minimise({}, box, rows)).vertex is None:
        step = ["outside", solution.weights]
        if closes(obligation, box, step, atoms):
            return step, ()
    if obligation.function is None:
        return None, ()
    try:
        plain, allowed = obligation.function.over(box), obligation.allowed
    except Undefined:
        return None, (Floor(BELOW_ALL, [], box),) * 2
    floors, holds = [], True
    ends = (ONE, plain.lo, allowed.lo), (-ONE, -plain.hi, -allowed.hi)
    for (sign, own, end), is_open in zip(ends, obligation.open, strict=True):
        floor = None
        if not clears(own, end, is_open):
            floor = floor_of(obligation, Sum().add(obligation.function, sign), box, atoms)
            holds = holds and clears(floor.bound, end, is_open)
        floors.append(floor)
    weights = [floor.weights if floor else [] for floor in floors]
    step = ["bound", *weights] if any(weights) else BOUND
    try:
        # The floors are the checker's own bounds; but it asks more of a rate that may be 0.
        if holds and obligation.is_face and not plain.misses(NIL):
            holds = closes(obligation, box, step, atoms)
    except Undefined:
        holds = False
    return step if holds else None, tuple(floors)


def _edge(obligation: Obligation, box: Box, options: list[int]) -> Cut | None:
    """The median of the options' edges inside the box, on the axis that has most."""
    for sample in (options[:: len(options) // 40 + 1], options):
        edges: dict[str, list[fmpq]] = {}
        for region in (region for option in sample for region in obligation.options[option]):
            for name, span in region.box.items():
                own = box.get(name, EVERYTHING)
                edges.setdefault(name, []).extend(
                    x for x in (span.lo, span.hi) if own.lo < x < own.hi
                )
        if any(edges.values()):
            name = max(edges, key=lambda x: len(edges[x]))
            return name, sorted(edges[name])[len(edges[name]) // 2]
    return None


def _slanted_edge(
    obligation: Obligation, box: Box, options: list[int]
) -> tuple[int, int, str] | None:
    """A slanted face of an option that passes through the inside of the piece."""
    known = obligation.given.rows
    for option in options:
        rows = (row for region in obligation.options[option] for row in region.rows)
        for index, row in enumerate(rows):
            span = values(row, box, known)
            for end in (row.span.lo, row.span.hi):
                if span.lo < end < span.hi:
                    return option, index, str(end)
    return None


def _open_edge(obligation: Obligation, box: Box, options: list[int]) -> tuple[int, int, str] | None:
    """An open end of an option on which points of the piece may lie."""
    for option in options:
        before = 0
        for region in obligation.options[option]:
            for index, end in region.touched(box, obligation.given.known):
                return option, before + index, str(end)
            before += len(region.strict)
    return None


def _candidates(obligation: Obligation, box: Box, floors: list[Floor]) -> Iterator[Box]:
    """Points of the faces on which the function may leave its range, and of the whole piece."""
    names = variables_of(obligation, box)
    for face in (
        *(floor.face for floor in floors),
        *[box] * bool(obligation.options or obligation.given.strict or not floors),
    ):
        if (at := point_of(obligation, face, box, names)) is not None:
            yield at
            free = {x: face[x] for x in moving(obligation.function) if x in face}
            if free := {x: s for x, s in free.items() if is_bounded(s) and s.lo < s.hi}:
                yield at | {x: point(simplest(s.lo, s.hi)) for x, s in free.items()}


def _fails(obligation: Obligation, at: Box) -> bool:
    if not obligation.given.holds(at):
        return False
    if not all(any(region.misses(at) for region in option) for option in obligation.options):
        return False
    try:
        return obligation.function is None or is_barred(obligation, obligation.function.over(at))
    except Undefined:
        return False


def _touch(obligation: Obligation, box: Box, points: list[Box]) -> Cut | None:
    """A cut through a point at which a bound is attained: it can be proved only at a corner."""
    function, allowed = obligation.function, obligation.allowed
    for at in points if function is not None else ():
        try:
            value = (function or Sum()).over(at)
        except Undefined:
            continue
        if value.lo == value.hi and value.lo in (allowed.lo, allowed.hi):
            for name in sorted(moving(function).union(names_of(obligation.given.rows))):
                span = box.get(name, EVERYTHING)
                if is_bounded(span) and span.lo < at[name].lo < span.hi:
                    return name, at[name].lo
    return None


def _middle(
    obligation: Obligation, box: Box, options: list[int], floors: list[Floor]
) -> Cut | None:
    regions = [region for k in options for region in obligation.options[k]]
    is_free = bool(floors) and floors[0].is_free
    rows = [
        row for region in (*regions, *[obligation.given] * (not is_free)) for row in region.rows
    ]
    # A variable in which the function is monotone is settled; cutting it would only copy the work.
    face = floors[0].face if floors and not rows else box
    every = set(names_of([*rows, *obligation.given.rows]))
    return halving(obligation.function, face, set(names_of(rows))) or halving(
        obligation.function, box, every
    )
