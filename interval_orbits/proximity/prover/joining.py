"""Join the bundles that take one transition in successive steps, by rule `join`."""

from dataclasses import dataclass, replace

import numpy as np

from interval_orbits.checker.proximity.flow_step import Loop
from interval_orbits.checker.proximity.flowpipe import joined
from interval_orbits.proximity.prover import zonotope_reshaping as shapes
from interval_orbits.proximity.prover.scale import Scale, floats
from interval_orbits.proximity.prover.separating_weights import Array
from interval_orbits.proximity.prover.traced import Traced

WIDER = 1.5  # A joined set may be so many times as wide as its widest part, beyond the tolerance.


@dataclass(frozen=True)
class Group:
    """Bundles that are parked under a label. Their first `shared` symbols are those of the bundle
    that they come from. If it is `full`, it takes no more."""

    label: int
    shared: int
    members: tuple[Traced, ...]
    full: bool = False

    def _kept(self, sets: list[Array]) -> Array:
        """The generators of the first that the others have too, near enough. A cut takes one
        out."""
        symbols = sets[0].shape[1] - 1
        if len(sets) == 1:
            return np.ones(symbols, dtype=bool)
        widths = np.abs(sets[0][:, 1:]).sum(axis=1, keepdims=True)
        shares = np.array([x[:, 1 : self.shared + 1] for x in sets]) / np.maximum(widths, 1e-300)
        changes, sizes = (np.abs(x).sum(axis=1).max(axis=0) for x in (shares - shares[0], shares))
        return np.pad(changes < sizes / 2, (0, symbols - self.shared))

    def admits(self, traced: Traced, scale: Scale, tolerance: float) -> bool:
        """True if one more leaves the joined set about as wide as each of its parts."""
        # The first and the latest are the farthest apart.
        sets = [_floats(x) for x in (self.members[0], traced)]
        kept = self._kept(sets)
        errors = np.abs(_differences(sets, kept)).max(axis=0).sum(axis=1)
        whole = scale.size(np.abs(sets[0][:, 1:][:, kept]).sum(axis=1) + errors)
        widest = max(scale.size(np.abs(x[:, 1:]).sum(axis=1)) for x in sets)
        return whole <= WIDER * widest + tolerance * scale.size(sets[0][:, 0])

    def resumed(self, loops: dict[str, Loop], scale: Scale) -> tuple[list, Traced]:
        first, sets = self.members[0], [_floats(x) for x in self.members]
        kept = self._kept(sets)
        # The parts lie side by side, so the way from the first to the last is the main axis.
        dropped = np.hstack(list(_differences(sets, kept))) / len(sets)
        along = (sets[-1][:, :1] - sets[0][:, :1]) / 2
        basis = shapes.main_axes(np.hstack([along, dropped]), scale.weights(first.bundle.loop))
        for row in basis[scale.count :]:  # Time and fuel keep their own ranges.
            row[: scale.count] = [0.0] * scale.count
        step = ["resume", self.label, kept.astype(int).tolist(), basis]
        plant, bundles = first.bundle.loop.plant, [x.bundle for x in self.members]
        bundle = joined(plant, loops, bundles, *step[2:])
        origin = first.origin[:, np.array([True, *kept])].copy()
        origin[:, 0] = np.mean([x.origin[:, 0] for x in self.members], axis=0)
        return step, replace(first, origin=origin).moved(bundle)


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
