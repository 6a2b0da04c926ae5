"""The tables of a proximity problem, each read as far as it can be without the others."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.fields import (
    given_fields,
    read_not_negative,
    read_one_positive,
    read_part,
    refusal,
    require_one,
    require_text,
    store,
    store_native,
)
from interval_orbits.base.quantities.parsing import FORCE, LENGTH, SPEED, Dimension, quantity
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.proximity.conditions import Condition, is_sequence, read_conditions
from interval_orbits.proximity.gains import STATE, Gain, Weights, read_gain, read_setpoint
from interval_orbits.proximity.state_dependent_gains import StateWeights

CONTROLLERS = ("gain", "lqr", "sdlq")
CLAIM_KEYS = ("always", "never", "eventually")
CONDITION_KEYS = ("invariant", "guard", *CLAIM_KEYS)

# Where a unit is missing, the advice names the one that is likeliest this close to a target.
_SHORT, _SLOW = replace(LENGTH, usual_unit="m"), replace(SPEED, usual_unit="m/s")


@dataclass(frozen=True)
class Initial:
    """The first mode, and a box of states at time 0. With `z` and `vz` it has three dimensions."""

    mode: str
    x: Quantity
    y: Quantity
    vx: Quantity
    vy: Quantity
    z: Quantity | None = None
    vz: Quantity | None = None

    def __post_init__(self) -> None:
        require_text(self.mode, "mode")
        if (self.z is None) != (self.vz is None):
            raise InputError(
                f"{'z' if self.z is None else 'vz'} is missing: give both z and vz for three "
                "dimensions, or neither for the plane"
            )
        state = {key: _SLOW if key[0] == "v" else _SHORT for key in STATE[axes_of(self)]}
        store(self, {key: quantity(getattr(self, key), state[key], key) for key in state})


def axes_of(initial: Initial) -> int:
    return 2 if initial.z is None else 3


@dataclass(frozen=True)
class NavigationError:
    """The most by which each component that a controller sees differs from the true one."""

    position: Quantity | None = None
    velocity: Quantity | None = None

    def __post_init__(self) -> None:
        for key, value in given_fields(self, ("position", "velocity")).items():
            store(self, {key: read_bound(value, _SHORT if key == "position" else _SLOW, key)})


@dataclass(frozen=True)
class Mode:
    """One controller of a chaser. Without `gain`, `lqr` or `sdlq` its thrusters are off.

    Args:
        invariant: Conditions that hold while the chaser is in this mode.
        gain: The force is this matrix times the state: 2 rows of 4 for (x, y, vx, vy), or 3 rows
            of 6 for (x, y, z, vx, vy, vz).
        lqr: The weights of a linear-quadratic regulator: a dict of the diagonals `Q` and `R`, or
            what `bryson` returns.
        sdlq: A dict of `Q`, `R` and `period`, for a regulator that is designed anew in each
            period. Its `Q` may name the state.
        setpoint: The position or state to steer to, with units or in the problem's units.
        force_limit: Each component of the force is clipped to this. It needs a unit, as in "1 N".

    Example:
        >>> hold = Mode("rho <= 100", lqr={"Q": [1, 1, 1, 1], "R": [1, 1]}, force_limit="1 N")
        >>> print(*hold.invariant)
        rho <= 100
    """

    invariant: tuple[Condition, ...] = ()
    gain: Gain | None = None
    lqr: Weights | None = None
    sdlq: StateWeights | None = None
    setpoint: tuple[Fraction | Quantity, ...] | None = None
    force_limit: Quantity | None = None

    def __post_init__(self) -> None:
        store_native(self)
        if controllers := given_fields(self, CONTROLLERS):
            require_one(controllers, *controllers)
        elif idle := given_fields(self, ("setpoint", "force_limit")):
            raise InputError(
                f"{next(iter(idle))} needs a controller: without gain, lqr or sdlq the thrusters "
                "are off"
            )
        if self.gain is not None:
            store(self, {"gain": read_gain(self.gain)})
        if self.lqr is not None:
            store(self, {"lqr": read_part(Weights, self.lqr, "lqr")})
        if self.sdlq is not None:
            store(self, {"sdlq": read_part(StateWeights, self.sdlq, "sdlq")})
        if self.setpoint is not None:
            store(self, {"setpoint": read_setpoint(self.setpoint)})
        if self.force_limit is not None:
            store(self, {"force_limit": _read_force_limit(self.force_limit)})
        store(self, {"invariant": read_conditions(self.invariant, "invariant")})


@dataclass(frozen=True)
class Transition:
    """A switch between modes, which may be taken at any time while its guard holds.

    Args:
        from_: The name of the mode that is left, or a list of names.
        to: The name of the mode that is entered.
        guard: A condition, or a list of conditions that must all hold.
        delta_v: An impulse at the switch: a speed or a range for each axis of the Hill frame.
            A bare number is in km/s.

    Example:
        >>> abort = Transition(["far", "near"], "coast", guard="t >= 120", delta_v=[0, "-1 m/s"])
        >>> abort.from_
        ('far', 'near')
    """

    from_: tuple[str, ...]
    to: str
    guard: tuple[Condition, ...]
    delta_v: tuple[Quantity, ...] | None = None

    def __post_init__(self) -> None:
        store_native(self)
        require_text(self.to, "to")
        sources, guard = _read_names(self.from_, "from"), read_conditions(self.guard, "guard")
        store(self, {"from_": sources, "guard": guard})
        if self.delta_v is not None:
            store(self, {"delta_v": _read_impulse(self.delta_v)})


@dataclass(frozen=True)
class Claim:
    """What is claimed of a chaser while it is in some modes. Give one of the three kinds.

    Args:
        modes: The name of a mode, or a list of names.
        always: Conditions that all hold at every instant.
        never: Conditions that at no instant all hold together.
        eventually: Conditions that every flight meets together at some instant before the
            horizon. An empty list claims only that one of the modes is reached.

    Example:
        >>> keep_out = Claim("coast", never=["abs(x) <= 5", "abs(y) <= 5"])
        >>> len(keep_out.never)
        2
    """

    modes: tuple[str, ...] = field(
        metadata={"if_missing": 'list where it binds, as modes = ["coast"]'}
    )
    always: tuple[Condition, ...] | None = None
    never: tuple[Condition, ...] | None = None
    eventually: tuple[Condition, ...] | None = None

    def __post_init__(self) -> None:
        store_native(self)
        given = given_fields(self, CLAIM_KEYS)
        if not given:
            raise InputError("always or never is missing, or eventually for a goal")
        require_one(given, *CLAIM_KEYS)
        ((key, value),) = given.items()
        conditions = read_conditions(value, key)
        if not conditions and key != "eventually":
            raise InputError(f"{key} is empty: give at least one condition")
        store(self, {"modes": _read_names(self.modes, "modes"), key: conditions})


def conditions_of(part: Mode | Transition | Claim) -> tuple[str, tuple[Condition, ...]]:
    """The one key under which a part has its conditions, and those."""
    key = next(key for key in CONDITION_KEYS if getattr(part, key, None) is not None)
    return key, getattr(part, key)


def read_bound(value: Any, dimension: Dimension, key: str) -> Quantity:
    if is_sequence(value):
        raise InputError(f"{key} must be one value for all axes, not a list")
    if not quantity(value, dimension, key).exact:
        raise refusal(key, value, "must be one value, not a range: give the greatest size")
    return read_not_negative(value, dimension, key)


def _read_force_limit(value: Any) -> Quantity:
    # The rule for numbers would make it kN, beside a gain whose forces are in the problem's units.
    if not isinstance(value, str | Quantity):
        raise InputError('force_limit must be one force for all axes, with its unit, as in "1 N"')
    return read_one_positive(value, FORCE, "force_limit")


def _read_impulse(value: Any) -> tuple[Quantity, ...]:
    if not is_sequence(value) or len(value) not in STATE:
        raise InputError(
            'delta_v must be a speed for each axis, such as ["0 m/s", "0.1 m/s"] for x and y, '
            "and a third for z in three dimensions"
        )
    # A file has its bare numbers as text, which needs a unit. Zero is the same in all.
    parts = (0 if isinstance(x, str) and x in ("0", "0.0") else x for x in value)
    return tuple(quantity(x, _SLOW, f"delta_v {k}") for x, k in zip(parts, "xyz", strict=False))


def _read_names(value: Any, key: str) -> tuple[str, ...]:
    names = value if isinstance(value, list | tuple) else [value]
    if not names or not all(isinstance(name, str) for name in names):
        raise InputError(f"{key} must be the name of a mode, or a list of at least one")
    return tuple(dict.fromkeys(names))
