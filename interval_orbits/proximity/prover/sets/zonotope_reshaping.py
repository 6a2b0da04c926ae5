"""Choose how to reshape a set of states."""

from dataclasses import replace

import numpy as np

from interval_orbits.checker.proximity.bundles import Bundle
from interval_orbits.checker.proximity.condition_edges import contradicts, unsquared
from interval_orbits.checker.proximity.flowpipe import known, reshape
from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.proximity.prover.scale import Scale, floats
from interval_orbits.proximity.prover.separating_weights import Array, Lines, separate
from interval_orbits.proximity.prover.sets.merging import merged
from interval_orbits.proximity.prover.traced import Traced

MOST_KEPT = 8  # Generators that a reduction spares, besides those that tell executions apart.
MOST_TELLING = 12
MOST_GENERATORS = 18


def halved(traced: Traced, index: int) -> tuple[list, list[Traced]]:
    step, halves = ["halve", index], []
    for side, bundle in zip((-1, 1), reshape(traced.bundle, step), strict=True):
        origin = traced.origin.copy()
        origin[:, index + 1] /= 2
        origin[:, 0] += side * origin[:, index + 1]
        halves.append(Traced(bundle, origin, traced.path, traced.halvings + 1))
    return step, halves


def bent_sides(traced: Traced, tolerance: float, count: int) -> list[int]:
    """If a renewed gain leaves too much of the force in doubt, the sides of the initial set to
    halve, each the most to blame in its turn."""
    bundle = traced.bundle
    if not bundle.loop.controller.varies:
        return []
    sizes = [abs(float(x)) for x in bundle.states.centre.entries()[:4]]
    terms = [
        (x.centre, size)
        for row in bundle.loop.controller.gain
        for x, size in zip(row, sizes, strict=True)
    ]
    if sum(float(x.rad()) * size for x, size in terms) <= tolerance * sum(
        abs(float(x)) * size for x, size in terms
    ):
        return []
    shares = np.array(
        [
            np.abs(floats(row[k].slopes)[0] / float(row[k].centre))
            for k, row in enumerate(bundle.loop.controller.gain)
        ]
    )
    shares, sides = shares * traced.start[:, 1:].any(axis=0), []
    for _ in range(count if shares.any() else 0):
        # A form's error is about the square of its relative spread.
        symbol = int((shares.sum(axis=1) @ shares).argmax())
        sides.append(int(np.abs(traced.start[:, 1 + symbol]).argmax()))
        shares[:, symbol] /= 2
    return sides


def reduction(bundle: Bundle, scale: Scale, spared: Array, most: int = MOST_KEPT) -> list:
    """Keep the largest generators, and box the rest along their own main directions (Lohner)."""
    generators, weights = floats(bundle.states.generators), scale.weights(bundle.loop)
    weighted = generators[: scale.count] * weights[:, None]
    sizes = np.linalg.norm(weighted, axis=0)
    kept = _surely_kept(bundle, generators, weighted, spared)
    others = np.argsort(-sizes * ~kept, kind="stable")[:most]
    kept[others[sizes[others] > 1e-5 * sizes.max()]] = True
    radii = np.diag([float(x.rad()) for x in bundle.states.centre.entries()])
    dropped = np.hstack([generators[:, ~kept], radii])
    basis = main_axes(dropped, weights)
    if not bundle.loop.plant.plain:  # A wide fuel that followed a thin state would only grow wider.
        basis[scale.count + 1][: scale.count] = [0.0] * scale.count
    return ["reduce", kept.astype(int).tolist(), basis]


def close_reduction(bundle: Bundle, scale: Scale, spared: Array) -> list:
    """The same with axes that are searched for. That is dearer, and pays where a remainder adds to
    the set at every step."""
    generators, count = floats(bundle.states.generators), scale.count
    radii = np.diag([float(x.rad()) for x in bundle.states.centre.entries()])
    columns, weights = np.hstack([generators, radii]), scale.weights(bundle.loop)[:, None]
    if not np.isfinite(columns).all():  # The rule will refuse any basis.
        return reduction(bundle, scale, spared)
    kept = _surely_kept(bundle, generators, weights * generators[:count], spared)
    free = np.flatnonzero(np.append(~kept, [True] * len(radii)))
    axes, worst = merged(weights * columns[:count, free], free < len(kept), MOST_KEPT)
    kept[free[worst]] = True
    basis = _completed(axes / weights, np.hstack([generators[:, ~kept], radii]))
    basis[count + 1][:count] = [0.0] * count  # The fuel, as above.
    return ["reduce", kept.astype(int).tolist(), basis]


def _surely_kept(bundle: Bundle, generators: Array, weighted: Array, spared: Array) -> Array:
    sizes = np.linalg.norm(weighted, axis=0)
    kept = spared & (sizes > 1e-9 * sizes.max())
    if "mass" in bundle.loop.plant.coordinates.extra:  # It may not have moved the state yet.
        kept |= generators[-1] != 0
    return kept


def main_axes(dropped: Array, weights: Array) -> list[list[float]]:
    """A basis for the box of these generators. There is a weight for each position and velocity."""
    count = len(weights)
    rest = dropped[:count] * weights[:, None]
    rest = np.hstack([rest / max(np.abs(rest).max(), 1e-300), 1e-6 * np.eye(count)])
    axes = np.eye(count)
    for k in range(count):
        axis = rest[:, np.linalg.norm(rest, axis=0).argmax()]
        axis = axis / np.linalg.norm(axis)
        axes[:, k], rest = axis / weights, rest - np.outer(axis, axis @ rest)
    return _completed(axes, dropped)


def _completed(axes: Array, dropped: Array) -> list[list[float]]:
    """A basis with these axes of the position and velocity. Time and fuel follow those as far as
    they can, and never blur them."""
    count, basis = len(axes), np.eye(len(dropped))
    basis[:count, :count] = axes
    along = np.linalg.solve(basis[:count, :count], dropped[:count])
    extents = np.abs(along).sum(axis=1)
    along[extents < 1e-4 * extents.max()] = 0  # Rounding the basis would swamp these.
    basis[count:, :count] = [_least_deviation(along, row) for row in dropped[count:]]
    return [[float(f"{x:.7g}") for x in row] for row in basis]


def _least_deviation(rows: Array, target: Array) -> Array:
    """Roughly the combination of rows that is nearest the target in the sum of sizes."""
    factors = np.zeros(len(rows))
    for k in [*range(len(rows))] * 2 if target.any() else ():
        used = np.abs(rows[k]) > 1e-6 * np.abs(rows[k]).max()
        if used.any():  # The best factor is a weighted median.
            ratios = (target - factors @ rows)[used] / rows[k][used]
            weights = np.cumsum(np.abs(rows[k][used])[ratios.argsort()])
            factors[k] += np.sort(ratios)[np.searchsorted(weights, weights[-1] / 2)]
    return factors


def needs_reduction(bundle: Bundle, scale: Scale, share: float) -> bool:
    """True if generators are many, or the radii are this share of the state and would wrap."""
    centre = bundle.states.centre.entries()
    blur = scale.measure(bundle.loop, [float(x.rad()) for x in centre])
    # A renewed gain adds generators at every step, and a set that is reduced too often wraps.
    most = MOST_GENERATORS + MOST_KEPT * (2 if bundle.loop.controller.varies else 1)
    most += 2 * (len(centre) - 6)  # A reduction leaves one for each coordinate.
    crowded = bundle.states.generators.ncols() > most
    return crowded or blur > share * max(scale.size(centre), scale.least)


def _telling(origin: Array) -> Array:
    """The generators that say most of an execution's origin. Each switch would double the number
    of those that say anything."""
    sizes = np.abs(origin[:, 1:])
    shares = (sizes / np.maximum(sizes.sum(axis=1, keepdims=True), 1e-300)).max(axis=0)
    spared = shares > 0
    spared[np.argsort(-shares, kind="stable")[MOST_TELLING:]] = False
    return spared


def reduced(traced: Traced, scale: Scale) -> tuple[list, Traced]:
    choose = reduction if traced.bundle.loop.plant.plain else close_reduction
    step = choose(traced.bundle, scale, _telling(traced.origin))
    origin = traced.origin[:, np.array([1, *step[1]], dtype=bool)]
    origin = np.pad(origin, ((0, 0), (0, len(step[2]))))
    return step, replace(traced, bundle=reshape(traced.bundle, step)[0], origin=origin)


def spans_a_band(bundle: Bundle, plant: Plant, stalled: bool) -> bool:
    """True if a set that has just entered reaches the way back, or has `stalled` in time, though
    a band lies between the two guards. Only its width makes it switch to and fro."""
    values, source = bundle.values(), bundle.entry and bundle.entry.source
    return any(
        exit.target == source
        and (stalled or not separate(exit.known, Lines(values)))
        and any(contradicts(part, known(bundle), values) for part in exit.guard)
        for exit in plant.exits[bundle.mode.name]
    )


def cutting_order(bundle: Bundle, by_horizon: bool) -> list[int]:
    """What is known of a bundle that has just entered, by index. Squares come last, since their
    curvature would blur the set that their straight forms cut exactly. In a cycle, a cut by the
    horizon would blur the state for the sake of the clock."""
    parts, horizon = known(bundle), bundle.mode.invariant[-1]
    places = range(0 if bundle.jump_due else len(bundle.mode.invariant) - 1, len(parts))
    order = [k for k in places if by_horizon or parts[k] is not horizon]
    return sorted(order, key=lambda k: bool(unsquared([parts[k]])))


def tightened(traced: Traced, index: int, prefer: int | None) -> tuple[list, Traced] | None:
    """Cut the set by a known condition, if that takes enough away.

    The cut solves for the symbol that moves g most. Time is preferred, since the executions that
    it brings in needlessly are at least real ones.
    """
    traced = traced.moved(traced.bundle.whole())  # As the rule does.
    bundle = traced.bundle
    part = known(bundle)[index]
    line = Lines(bundle.values())[part]
    if not (line.lower < -0.1 * line.spread and line.upper >= 0 and line.spread > 3 * line.radius):
        return None
    pull = np.abs(line.slopes) * np.where(np.arange(len(line.slopes)) == prefer, 3, 1)
    symbol = int(pull.argmax())
    is_wide = line.upper / 2 > abs(line.slopes[symbol]) * (1.5 if symbol == prefer else 1)
    # Where a guard meets the end of an invariant, the other side's cut takes the rest away.
    if is_wide and (
        prefer or not contradicts(replace(part, strict=True), known(bundle), bundle.values())
    ):
        return None
    direction = floats(bundle.states.generators)[:, symbol] / line.slopes[symbol]
    step = ["tighten", index, direction.tolist()]
    along = traced.origin[:, symbol + 1] / line.slopes[symbol]
    origin = traced.origin - np.outer(along, [line.centre - line.upper / 2, *line.slopes])
    origin = np.column_stack([origin, along * line.upper / 2])
    return step, replace(traced, bundle=reshape(bundle, step)[0], origin=origin)
