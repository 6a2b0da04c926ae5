"""Guesses at Riccati solutions, which the checker then verifies."""

from collections.abc import Sequence

import numpy as np
from flint import arb

from interval_orbits.base.errors import InputError
from interval_orbits.checker.core.affine import ball, middle
from interval_orbits.checker.core.balls import above, below
from interval_orbits.checker.core.report import between, quoted
from interval_orbits.checker.proximity.bundles import Bundle
from interval_orbits.checker.proximity.gains.riccati import PAIRS
from interval_orbits.checker.proximity.motion.dynamics import free_motion
from interval_orbits.checker.proximity.plant import Mode, Plant
from interval_orbits.checker.symbolic.expressions import evaluate
from interval_orbits.proximity.prover.scale import floats


class DoubtfulWeight(InputError):
    """An entry of Q is not proved positive on a set of states. A smaller set may clear it."""


def riccati_hint(plant: Plant, mode: Mode, q: Sequence[float]) -> list[float]:
    """From the stable half of the Hamiltonian's eigenvectors, polished by Newton's method.

    SciPy's solver is slow to import and to call, which tells where gains are many.
    """
    q = [q[k] for k in (0, 1, len(q) // 2, len(q) // 2 + 1)]  # Motion along z needs no hint.
    free, weights, one = floats(free_motion(plant.mean_motion)), np.diag(q), np.eye(4)
    s = np.diag([0, 0, *(1 / float(plant.mass**2 * r) for r in mode.force_weights[:2])])
    rates, vectors = np.linalg.eig(np.block([[free, -s], [-weights, -free.T]]))
    stable = vectors[:, np.argsort(rates.real)[:4]]
    try:
        p = np.linalg.solve(stable[:4].T, stable[4:].T).real
        for _ in range(1 if mode.period else 2):
            closed = (free - s @ p).T
            lyapunov = np.kron(closed, one) + np.kron(one, closed)
            p = np.linalg.solve(lyapunov, -(weights + p @ s @ p).ravel()).reshape(4, 4)
        if np.linalg.eigvals(free - s @ p).real.max() < -1e-9 * np.abs(rates).max():
            return [float(p[pair]) for pair in PAIRS]
    except np.linalg.LinAlgError:
        pass
    raise InputError(
        f"mode {quoted(mode.name)}: the Riccati equation has no stabilising solution; "
        "give x and y positive weights in Q"
    )


def lqr_hints(plant: Plant) -> dict[str, list[float]]:
    return {
        name: riccati_hint(plant, mode, [float(evaluate(x, {}, arb)) for x in mode.state_weights])
        for name, mode in plant.modes.items()
        if mode.state_weights and mode.period is None
    }


def renewal(bundle: Bundle) -> list | None:
    """The step that renews a bundle's gain, if that is due."""
    if bundle.mode.period is None or bundle.held > 0:
        return None
    values, weights = bundle.values(), []
    for number, entry in enumerate(bundle.mode.state_weights or (), 1):
        weight = evaluate(entry, values, arb)
        if not ball(weight) > 0:
            ranges = (
                f"{x} = {between(below(ball(values[x])), above(ball(values[x])), '', 6)}"
                for x in (*bundle.loop.plant.coordinates.motion, "t")
            )
            fault = "zero or negative" if ball(weight).is_finite() else "undefined"
            raise DoubtfulWeight(
                f"mode {quoted(bundle.mode.name)}: entry {number} of Q may be {fault} at "
                f"{', '.join(ranges)}; Q must be positive definite wherever the gain is renewed"
            )
        weights.append(float(middle(weight)))
    return ["gain", riccati_hint(bundle.loop.plant, bundle.mode, weights)]
