"""Join the bundles that take one transition in successive steps, by rule `join`."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from interval_orbits.checker.proximity.bundles import Bundle
from interval_orbits.checker.proximity.condition_edges import contradicts
from interval_orbits.checker.proximity.flow_step import Loop
from interval_orbits.checker.proximity.flowpipe import joined, known, reshape
from interval_orbits.proximity.prover.scale import Scale, floats
from interval_orbits.proximity.prover.separating_weights import Array, Lines
from interval_orbits.proximity.prover.sets import zonotope_reshaping as shapes
from interval_orbits.proximity.prover.traced import Traced

WIDER = 1.5  # A joined set may be so many times as wide as its widest part, beyond the tolerance.


@dataclass(frozen=True)
class Group:
    """Bundles that are parked under a label. Their first `shared` symbols are those of the bundle
    that they come from. If it is `full`, it takes no more.

    Given the two `sides` of a surface, as places among what is known, the members are slices of a
    set that crosses it. Each has two `cuts`: steps whose directions are filled in by `resumed`.
    """

    label: int
    shared: int
    members: tuple[Traced, ...] = ()
    full: bool = False
    sides: tuple[int, int] | None = None
    cuts: tuple[list[list], ...] = ()

    def with_slice(self, traced: Traced) -> "Group":
        cuts = [["tighten", side, None] for side in self.sides or ()]
        return replace(self, members=(*self.members, traced), cuts=(*self.cuts, cuts))

    def _aligned(self) -> "Group":
        """Each slice cut down to the surface, along the direction that gives it most nearly the
        generators of the middle one. Along its own motion, each would tilt in another way."""
        time, sides = self.shared, [known(self.members[0].bundle)[k] for k in self.sides or ()]
        lines = [[Lines(x.bundle.values())[side] for side in sides] for x in self.members]
        sets = [floats(x.bundle.states.generators)[:, : time + 1] for x in self.members]
        slopes = [line.slopes[: time + 1] for line, _ in lines]
        k = int(np.argmin([abs(line.centre) for line, _ in lines]))
        wanted = sets[k] - np.outer(sets[k][:, time] / (slopes[k][time] or np.inf), slopes[k])
        members = []
        for traced, own, g, pair, steps in zip(
            self.members, sets, slopes, lines, self.cuts, strict=True
        ):
            direction = (own - wanted) @ np.sign(g) / (np.abs(g).sum() or np.inf)
            back = -direction * pair[0].spread / (pair[1].spread or np.inf)
            for step, way in zip(steps, (direction, back), strict=True):
                step[2] = way.tolist()
                traced = traced.moved(reshape(traced.bundle, step)[0])
            members.append(traced)
        return replace(self, members=tuple(members))

    def _kept(self, sets: list[Array]) -> Array:
        """The generators of the first that the others have too, near enough. A cut takes one
        out."""
        symbols = sets[0].shape[1] - 1
        if len(sets) == 1:
            return np.ones(symbols, dtype=bool)
        if self.cuts:
            return np.arange(symbols) < self.shared
        widths = np.abs(sets[0][:, 1:]).sum(axis=1, keepdims=True)
        shares = np.array([x[:, 1 : self.shared + 1] for x in sets]) / np.maximum(widths, 1e-300)
        changes, sizes = (np.abs(x).sum(axis=1).max(axis=0) for x in (shares - shares[0], shares))
        return np.pad(changes < sizes / 2, (0, symbols - self.shared))

    def admits(self, traced: Traced, scale: Scale, tolerance: float) -> bool:
        """True if one more leaves the joined set about as wide as each of its parts."""
        if not self.members:
            return True
        # The first and the latest are the farthest apart.
        sets = [_floats(x) for x in (self.members[0], traced)]
        kept = self._kept(sets)
        errors = np.abs(_differences(sets, kept)).max(axis=0).sum(axis=1)
        whole = scale.size(np.abs(sets[0][:, 1:][:, kept]).sum(axis=1) + errors)
        widest = max(scale.size(np.abs(x[:, 1:]).sum(axis=1)) for x in sets)
        return whole <= WIDER * widest + tolerance * scale.size(sets[0][:, 0])

    def resumed(self, loops: dict[str, Loop], scale: Scale) -> tuple[list, Traced]:
        members = self._aligned().members if self.cuts else self.members
        first, sets = members[0], [_floats(x) for x in members]
        kept = self._kept(sets)
        # The parts lie side by side, so the way from the first to the last is the main axis.
        dropped = np.hstack(list(_differences(sets, kept))) / len(sets)
        along = (sets[-1][:, :1] - sets[0][:, :1]) / 2
        basis = shapes.main_axes(np.hstack([along, dropped]), scale.weights(first.bundle.loop))
        for row in basis[scale.count :]:  # Time and fuel keep their own ranges.
            row[: scale.count] = [0.0] * scale.count
        step = ["resume", self.label, kept.astype(int).tolist(), basis]
        plant, bundles = first.bundle.loop.plant, [x.bundle for x in members]
        bundle = joined(plant, loops, bundles, *step[2:])
        origin = first.origin[:, np.array([True, *kept])].copy()
        origin[:, 0] = np.mean([x.origin[:, 0] for x in self.members], axis=0)
        return step, replace(first, origin=origin).moved(bundle)


def sides_of_surface(bundle: Bundle) -> tuple[int, int] | None:
    """If a bundle that has just entered is known to lie on a surface, the two conditions that say
    so."""
    parts, values = known(bundle), bundle.values()
    lines = Lines(values)
    near = [k for k, x in enumerate(parts) if lines[x].lower < 0 < lines[x].spread < np.inf]
    for i, j in product(near, range(len(parts))):
        if i != j and contradicts(replace(parts[i], strict=True), [parts[j]], values):
            return i, j
    return None


def _floats(traced: Traced) -> Array:
    """The centre and the generators. A set that has just entered has no radii to speak of."""
    states = traced.bundle.states
    return np.hstack([floats(states.centre), floats(states.generators)])


def _differences(sets: list[Array], kept: Array) -> Array:
    """For each set, its offset from their middle, and its generators less those that are kept."""
    columns = max(x.shape[1] for x in sets)
    padded = np.array([np.pad(x, ((0, 0), (0, columns - x.shape[1]))) for x in sets])
    shared = np.zeros_like(padded[0])
    shared[:, 0] = (padded[:, :, 0].min(axis=0) + padded[:, :, 0].max(axis=0)) / 2
    shared[:, 1 : len(kept) + 1] = padded[0][:, 1 : len(kept) + 1] * kept
    return padded - shared
