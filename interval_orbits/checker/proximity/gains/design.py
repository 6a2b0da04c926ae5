"""The gain of a regulator, from its mode's weights."""

from typing import Any

from flint import arb, arb_mat

from ...core.affine import Affine, ball, middle
from ...symbolic.expressions import evaluate, names_in
from ..motion.dynamics import free_motion
from ..plant import Mode, Plant
from .quadratic_forms import Quadratic
from .riccati import lq_gain, with_normal_axis


def designed_gain(plant: Plant, mode: Mode, values: dict[str, Affine], hint: Any) -> list:
    """The gain of rule `riccati`. As rule `gain` asks, each entry of Q is a quadratic form in the
    offsets of the coordinates that Q names from the middle of their `values`."""
    weights = mode.state_weights or ()
    names = sorted(set().union(*map(names_in, weights)))
    offsets = [values[name] - middle(values[name]) for name in names]
    box = arb_mat(len(names), 1, [ball(x) for x in offsets])
    coordinates = {}
    for k, name in enumerate(names):  # Each is its middle plus its own offset.
        coordinates[name] = Quadratic.constant(middle(values[name]), box)
        coordinates[name].slopes[0, k] = 1
    q = dict(
        zip(plant.coordinates.motion, (evaluate(x, coordinates, arb) for x in weights), strict=True)
    )
    n, r = plant.mean_motion, mode.force_weights
    in_plane = [q[name] for name in ("x", "y", "vx", "vy")]
    gain = lq_gain(free_motion(n), plant.mass, in_plane, r[:2], hint, offsets)
    return with_normal_axis(gain, n, plant.mass, [q["z"], q["vz"]], r[2]) if "z" in q else gain
