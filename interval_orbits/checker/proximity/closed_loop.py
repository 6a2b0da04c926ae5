"""The linear system s' = A s + w that stands in for a mode, and what errors do to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from flint import arb, arb_mat, fmpq

from ..core.affine import Number, dot, plus
from ..core.balls import UNIT, ZERO
from .controller import Controller, Regime
from .motion.dynamics import free_motion
from .motion.exponential import exponentials, identity
from .motion.response import Response
from .plant import Plant

# These choices affect only how tight a step is. Any others would be as sound.
TERMS = 26  # Of the Taylor series for a fixed gain, whose exponentials serve many steps.
HELD_TERMS = 8  # Likewise for a renewed gain, whose own doubt is far greater than the series'.


@dataclass(frozen=True)
class Errors:
    """The disturbance and the navigation error of a witness, while they are constant."""

    disturbance: list[arb]
    navigation: list[arb]

    @staticmethod
    def none(axes: int) -> "Errors":
        return Errors([ZERO] * axes, [ZERO] * (2 * axes))


@dataclass(frozen=True)
class Blur:
    """What errors add to each position and velocity, and to each command. Of that, the
    `feedback` is K0 times the first."""

    motion: list[Number]
    commands: list[arb]
    feedback: Sequence[arb] = ()


class ClosedLoop:
    """The matrix A of rule `flow`. Its rows and columns beyond position and velocity are 0."""

    def __init__(self, plant: Plant, controller: Controller, regime: Regime) -> None:
        self._plant, self._k0, axes = plant, controller.k0, plant.coordinates.axes
        self.mass = plant.mass if regime.mass is None else arb(regime.mass)
        self._blurs: dict[fmpq, Blur] = {}
        self._allowance = arb(regime.allowance)
        size, free = len(plant.coordinates.names), free_motion(plant.mean_motion, axes)
        lines = zip(controller.k0, regime.slopes, strict=True)
        self._by_state = [[x * slope / self.mass for x in row] for row, slope in lines]
        self.matrix = arb_mat(size, size)
        for i, j in product(range(2 * axes), repeat=2):
            self.matrix[i, j] = free[i, j] + (self._by_state[i - axes][j] if i >= axes else ZERO)
        self.exponential = exponentials(self.matrix, HELD_TERMS if controller.varies else TERMS)

    @cached_property
    def outputs(self) -> arb_mat:
        """Times a state, this is each coordinate, and then K0 times the position and velocity."""
        size = self.matrix.nrows()
        commands = [row + [ZERO] * (size - len(row)) for row in self._k0]
        return arb_mat(identity(size).tolist() + commands)

    @cached_property
    def _any_error(self) -> list[arb]:
        return [x * UNIT for x in self._plant.navigation_error]

    def blur(self, age: fmpq) -> Blur:
        """Rule `errors`. For any errors that have acted for at most this time."""
        if age not in self._blurs:
            self._blurs[age] = self._blur(age)
        return self._blurs[age]

    def _blur(self, age: fmpq) -> Blur:
        count, direct = len(self._k0[0]), [dot(row, self._any_error) for row in self._k0]
        if age == 0:
            return Blur([ZERO] * count, direct)
        outputs = self._response.until(age)
        return Blur(outputs[:count], plus(outputs[count:], direct), outputs[count:])

    def noise(self) -> list[arb]:
        """The acceleration that any errors add to the linear system."""
        return [
            dot(row, self._any_error) + self._plant.disturbance * UNIT for row in self._by_state
        ]

    @cached_property
    def _response(self) -> Response:
        """The inputs are each navigation error, the allowance and the disturbance. The outputs are
        each position and velocity, and then K0 times them."""
        plant, axes, size = self._plant, len(self._k0), self.matrix.nrows()
        by_input = [
            [x * bound for x, bound in zip(row, plant.navigation_error, strict=True)]
            + [self._allowance * int(k == axis) for k in range(axes)]
            + [plant.disturbance * int(k == axis) for k in range(axes)]
            for axis, row in enumerate(self._by_state)
        ]
        inputs = plant.coordinates.acceleration * arb_mat(by_input)
        rows = self.outputs.tolist()
        outputs = arb_mat(rows[: 2 * axes] + rows[size:])
        return Response((self.matrix, inputs, outputs), axes, self.exponential, plant.horizon)
