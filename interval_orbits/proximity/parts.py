"""The tables of a proximity problem, each read as far as it can be without the others."""

from dataclasses import dataclass, replace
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
        state = STATE[axes_of(self)]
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
    """A controller, and the `invariant`: conditions that hold while the chaser is in the mode.

    The force is `gain` times the state: 2 rows of 4 for (x, y, vx, vy), or 3 rows of 6 for
    (x, y, z, vx, vy, vz). Or it is that of the regulator for the weights `lqr`:
    {"Q": ..., "R": ...} or what `bryson` returns. With `sdlq`: {"Q": ..., "R": ..., "period": ...},
    Q may name the state, and the regulator is designed anew in each period. With none of the three
    there is no force.

    The gain acts on the state less the `setpoint`, a position or a whole state, in quantities or
    in the problem's units. Each component of the force is clipped to `force_limit`, such as "1 N".
    """

    invariant: tuple[Condition, ...] = ()
    gain: Gain | None = None
    lqr: Weights | None = None
    sdlq: StateWeights | None = None
    setpoint: tuple[Fraction | Quantity, ...] | None = None
    force_limit: Quantity | None = None

    def __post_init__(self) -> None:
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
    """A switch from one mode, or from any of several, that may be taken while `guard` holds.

    It adds `delta_v` to the velocity: a speed or a range for each axis of the Hill frame, such as
    "0.1 +- 0.005 m/s". A number is in km/s.
    """

    from_: tuple[str, ...]
    to: str
    guard: tuple[Condition, ...]
    delta_v: tuple[Quantity, ...] | None = None

    def __post_init__(self) -> None:
        require_text(self.to, "to")
        sources, guard = _read_names(self.from_, "from"), read_conditions(self.guard, "guard")
        store(self, {"from_": sources, "guard": guard})
        if self.delta_v is not None:
            store(self, {"delta_v": _read_impulse(self.delta_v)})


@dataclass(frozen=True)
class Claim:
    """In these `modes`, `always` all of some conditions hold, or `never` all of them at once.

    Or every execution `eventually` meets all of them, at one instant in these modes before the
    horizon. With no condition, that is to reach one of the modes.
    """

    modes: tuple[str, ...]
    always: tuple[Condition, ...] | None = None
    never: tuple[Condition, ...] | None = None
    eventually: tuple[Condition, ...] | None = None

    def __post_init__(self) -> None:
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
