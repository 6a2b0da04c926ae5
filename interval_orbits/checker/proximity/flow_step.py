"""One step of the chaser's motion: the linear closed loop, a certified remainder, and the fuel."""

from dataclasses import dataclass, replace
from itertools import product

from flint import arb, arb_mat, fmpq

from ..core.affine import Affine, Number, ball, dot, middle, resized
from ..core.balls import UNIT, ZERO
from ..core.strict_json import require
from .conditions import FORCE, STATE, Values
from .fuel import fuel, mean
from .gains.held_gain import HeldRow, forces
from .motion.dynamics import (
    ACCELERATION,
    COORDINATES,
    SIZE,
    VELOCITY,
    free_motion,
    gravity_remainder,
)
from .motion.exponential import Exponential, exponentials
from .motion.sweep import ONLY_CLOCK, forcing_of, sweep
from .statement import Plant
from .zonotope import Zonotope, without_radii

# These choices affect only how tight a step is. Any others would be as sound.
PANELS = 6  # Of rule `fuel` under a renewed gain, which makes the force a sawtooth.
TERMS = 26  # Of the Taylor series for a fixed gain, whose exponentials serve many steps.
HELD_TERMS = 8  # Likewise for a renewed gain, whose own doubt is far greater than the series'.
WIDENING = 2  # The box E of rule `remainder` is so many times a first estimate of J |w|,
LEAST_ROOM = 1e-60  # and this much more, so that it has an inside where w is 0.

Gain = list[list[Number]]


class NamedValues(Values):
    """The state by name, and the force, which is worked out only if it is asked for."""

    def __init__(self, state: list[Affine], gain: Gain) -> None:
        super().__init__(zip(COORDINATES, state, strict=True))
        self.state, self.gain = state, gain

    def __missing__(self, name: str) -> Affine:
        row = [resized(x, self.state[0].slopes.ncols()) for x in self.gain[FORCE.index(name)]]
        return self.setdefault(name, dot(self.state[:4], row))


@dataclass(frozen=True)
class Step:
    """`swept` has the symbols of the start, one for time, and one more for each of the start's."""

    swept: list[Affine]
    values: Values
    end: Zonotope
    push: list[Number]  # The acceleration beyond that of the matrix, during the step.


def _closed_loop(plant: Plant, gain: Gain) -> arb_mat:
    """The matrix A of rule `flow`. Its rows and columns for the time and the fuel are 0."""
    a, free = arb_mat(SIZE, SIZE), free_motion(plant.mean_motion)
    for i, j in product(range(4), repeat=2):
        force = gain[i - 2][j] if i in VELOCITY else ZERO
        a[i, j] = free[i, j] + force / plant.mass
    return a


class Loop:
    """The plant under one gain K: two rows of numbers, or two of `HeldRow`, which `varies`.

    By rule `gain`, the middle K0 of one that varies is in the matrix, and K - K0 in the remainder.
    """

    def __init__(self, plant: Plant, gain: list) -> None:
        self.plant = plant
        self.varies = type(gain[0]) is HeldRow
        self._held_rows: list[HeldRow] = gain if self.varies else []
        self.gain: Gain = [row.forms() for row in self._held_rows] or gain
        self.thrusts = self.varies or not all(x.is_zero() for row in gain for x in row)
        k0 = [[middle(x) for x in row] for row in self.gain] if self.varies else gain
        self._rows_less_k0 = [
            replace(row, centre=row.centre - arb_mat([[x] for x in middles]))
            for row, middles in zip(self._held_rows, k0, strict=False)
        ]
        self.matrix = _closed_loop(plant, k0)
        self.exponential = exponentials(self.matrix, HELD_TERMS if self.varies else TERMS)
        self._last: tuple[Zonotope, fmpq, Step] | None = None

    def values(self, state: list[Affine]) -> Values:
        return NamedValues(state, self.gain)

    def step(self, start: Zonotope, h: fmpq) -> Step:
        """Rule `flow`. Every state for a time h, and every state at its end."""
        if self._last is None or self._last[0] is not start or self._last[1] != h:
            self._last = start, h, self._step(start, h)
        return self._last[2]

    def rates(self, step: Step) -> dict[str, arb]:
        """The derivative A s + w of each coordinate during a step."""
        w = (ZERO, ZERO, *step.push, arb(1))
        rows = zip(STATE, self.matrix.tolist(), w, strict=False)
        return {name: ball(dot(step.swept, row) + forcing) for name, row, forcing in rows}

    def _step(self, start: Zonotope, h: fmpq) -> Step:
        require(h > 0, "a step must take time")
        exp = self.exponential(h)
        linear_sweep, linear_end = sweep(self.matrix, exp, start, ONLY_CLOCK)
        if self.plant.radius is None and not self.varies:
            return self._with_fuel(start, linear_sweep, linear_end, h, [ZERO, ZERO])
        push = self._bounded_push(exp, linear_sweep)
        swept, end = sweep(self.matrix, exp, start, forcing_of(push, start.generators.ncols()))
        return self._with_fuel(start, swept, end, h, push)

    def _bounded_push(self, exp: Exponential, linear_sweep: list[Affine]) -> list[Number]:
        """Rule `remainder`. The push on the linear sweep widened by a box E, which no execution
        leaves if J |w| is strictly inside it."""

        def moved_by(push: list[Number]) -> list[arb]:  # J |w|.
            return (exp.total * (ACCELERATION * arb_mat([[ball(x)] for x in push]))).entries()

        box = [WIDENING * x + LEAST_ROOM * UNIT for x in moved_by(self._push(linear_sweep))]
        push = self._push([x + room for x, room in zip(linear_sweep, box, strict=True)])
        fits = all(abs(x) < room.rad() for x, room in zip(moved_by(push), box, strict=True))
        require(fits, "the remainder of a step is not proved to be bounded")
        return push

    def _push(self, state: list[Affine]) -> list[Number]:
        """The true acceleration less that of the matrix: gravity's remainder and (K - K0) s / m."""
        push = gravity_remainder(self.plant, state)
        if self.varies:
            for axis, force in enumerate(forces(self._rows_less_k0, state)):
                push[axis] += force / self.plant.mass
        return push

    def _with_fuel(
        self, start: Zonotope, swept: list[Affine], end: Zonotope, h: fmpq, push: list[Number]
    ) -> Step:
        """Add the fuel that a step uses to the last coordinate of its sweep and its end."""
        values = self.values(swept)
        if not self.thrusts:
            return Step(swept, values, end, push)
        if self.varies:
            values.update(zip(FORCE, forces(self._held_rows, swept), strict=True))
            # With generators for its errors, the momentum cancels from one step to the next.
            end = without_radii(end.forms(), VELOCITY)
        after = end.forms()
        impulse = _impulse(self.plant, start.forms(), swept, after, h)
        force = [values[name] for name in FORCE]
        used, so_far = fuel(force, impulse, arb(h), PANELS if self.varies else 1)
        after[-1] += used
        swept[-1] = values["fuel"] = swept[-1] + so_far
        return Step(swept, values, Zonotope.of(after), push)


def _impulse(
    plant: Plant, before: list[Affine], swept: list[Affine], after: list[Affine], h: fmpq
) -> list[Affine]:
    """Newton's law in rule `fuel`: the integral of F is m (v1 - v0 - the integral of gravity)."""
    free, remainder = free_motion(plant.mean_motion).tolist(), gravity_remainder(plant, swept)
    symbols, impulse = after[0].slopes.ncols(), []
    for axis, v in enumerate(VELOCITY):
        gravity = dot(swept[:4], free[v]) + remainder[axis]
        without_thrust = before[v] + mean(gravity) * arb(h)
        impulse.append((after[v] - resized(without_thrust, symbols)) * plant.mass)
    return impulse
