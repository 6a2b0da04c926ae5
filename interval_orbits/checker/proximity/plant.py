"""A proximity problem as the rules see it, in its own units of length and time."""

from dataclasses import dataclass
from functools import cached_property

from flint import arb, arb_mat, fmpq

from ..symbolic.expressions import Expression
from .condition_edges import unsquared
from .conditions import Inequality
from .coordinates import Coordinates

Ends = tuple[fmpq, fmpq]


@dataclass(frozen=True)
class Mode:
    """Thrusters follow a fixed `gain`, or LQ weights, or are off. `period` renews the gain."""

    name: str
    invariant: list[Inequality]  # The last is the horizon.
    gain: arb_mat | None
    state_weights: list[Expression] | None
    force_weights: list[fmpq]
    period: fmpq | None
    setpoint: list[fmpq] | None  # For each position and velocity.
    force_limit: fmpq | None


@dataclass(frozen=True)
class Transition:
    source: str
    target: str
    guard: list[Inequality]
    known: list[Inequality]  # What holds as it is taken, before any jump.
    impulse: list[Ends] | None
    changed: set[str]  # The coordinates that it makes jump.

    @cached_property
    def on_entry(self) -> list[Inequality]:
        """What is known without the source's force; then the same without squares, which cuts a
        set more sharply."""
        kept = [x for x in self.known if not x.has_force]
        return [*kept, *unsquared(kept)]

    @cached_property
    def after_jump(self) -> list[Inequality]:
        return [x for x in self.on_entry if not x.names & self.changed]


@dataclass(frozen=True)
class Claim:
    """It is broken where, in one of its modes, all inequalities of some violation hold. Or it has a
    `goal`, and is broken by an execution that never meets all of that in one of its modes."""

    modes: list[str]
    violations: list[list[Inequality]]
    goal: list[Inequality] | None = None


@dataclass(frozen=True)
class Plant:
    coordinates: Coordinates
    mean_motion: arb
    radius: arb | None  # Of the target's orbit, if the dynamics are the nonlinear ones.
    mass: arb  # The middle of its range, for which regulators are designed.
    disturbance: fmpq
    navigation_error: list[fmpq]  # For each position and velocity.
    horizon: fmpq
    start: str
    initial: list[Ends]  # For each coordinate that is `uncertain`.
    modes: dict[str, Mode]
    exits: dict[str, list[Transition]]
    claims: dict[str, Claim]
    goal: Inequality  # Of arrival, or else the horizon.
    timed: set[str]  # The modes in which tau matters.

    @cached_property
    def has_errors(self) -> bool:
        return any(x > 0 for x in (self.disturbance, *self.navigation_error))

    @cached_property
    def plain(self) -> bool:
        """True if it is planar, and the velocity changes only by gravity and K s / m, for one m."""
        steered = any(x.setpoint or x.force_limit for x in self.modes.values())
        kicked = any(x.impulse for exits in self.exits.values() for x in exits)
        return len(self.initial) == 4 and not (self.has_errors or steered or kicked)
