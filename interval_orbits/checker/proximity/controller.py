"""The force that a mode's controller gives, and the line that stands in for it during a step."""

from dataclasses import dataclass, replace

from flint import arb, arb_mat

from ..core.affine import Affine, Number, dot, middle, minus, resized
from ..core.balls import ZERO
from .gains.clipping import beyond_line, clipped
from .gains.held_gain import HeldRow, forces
from .plant import Mode

Gain = list[list[Number]]


@dataclass(frozen=True)
class Regime:
    """Hints. The closed loop's matrix takes each force to be slope * command + level * limit, and
    the mass to be this one, or else the plant's. The remainder makes up for both. As much of
    it as the `allowance`, along each axis, goes into the blur of the errors."""

    slopes: tuple[float, ...]
    levels: tuple[float, ...]
    mass: float | None = None
    allowance: float = 0.0
    sharp: bool = False  # Whether to use the closer enclosures that cost more time.


class Controller:
    """The command is K (s + e - setpoint), for a navigation error e, and the force is that clipped.

    K has a row of numbers for each force, or a `HeldRow`, and then `varies`. Its middle is `k0`.
    """

    def __init__(self, mode: Mode, gain: list) -> None:
        self.rows, self.varies = gain, type(gain[0]) is HeldRow
        self.gain: Gain = [row.forms() for row in gain] if self.varies else gain
        self.thrusts = self.varies or not all(x.is_zero() for row in gain for x in row)
        self.k0 = [[middle(x) for x in row] for row in self.gain] if self.varies else gain
        self.limit = None if mode.force_limit is None else arb(mode.force_limit)
        self.setpoint = None if mode.setpoint is None else [arb(x) for x in mode.setpoint]
        self.at_setpoint = [dot(row, self.setpoint or [ZERO] * len(row)) for row in self.k0]
        self._rows_less_k0 = [
            replace(row, centre=row.centre - arb_mat([[x] for x in middles]))
            for row, middles in zip(gain if self.varies else (), self.k0, strict=False)
        ]

    def _offsets(self, state: list[Affine]) -> list[Affine]:
        motion = state[: len(self.k0[0])]
        return motion if self.setpoint is None else minus(motion, self.setpoint)

    def command(self, state: list[Affine], axis: int) -> Affine:
        """Without the navigation error."""
        row = [resized(x, state[0].slopes.ncols()) for x in self.gain[axis]]
        return dot(self._offsets(state), row)

    def held_commands(self, swept: list[Affine]) -> list[Affine]:
        """The same on a sweep, more tightly, for a gain that varies."""
        return forces(self.rows, self._offsets(swept))

    def force(self, command: Affine) -> Affine:
        return command if self.limit is None else clipped(command, self.limit)

    def constant_force(self, regime: Regime, error: list[arb]) -> list[arb]:
        """The part of the regime's line that does not depend on the state."""
        offset = error if self.setpoint is None else minus(error, self.setpoint)
        lines = zip(self.k0, regime.slopes, regime.levels, strict=True)
        limit = ZERO if self.limit is None else self.limit
        return [dot(row, offset) * slope + limit * level for row, slope, level in lines]

    def beyond_line(self, regime: Regime, swept: list[Affine], commands: list) -> list[Number]:
        """The force less the regime's line, in which the command is that of K0."""
        of_gain: list[Number] = [ZERO] * len(self.k0)
        if self.varies:
            of_gain = forces(self._rows_less_k0, self._offsets(swept))
        if self.limit is None:  # Each slope is 1.
            return of_gain
        lines = zip(of_gain, commands, regime.slopes, regime.levels, strict=True)
        return [
            x * slope + beyond_line(command, self.limit, slope) - self.limit * level
            for x, command, slope, level in lines
        ]
