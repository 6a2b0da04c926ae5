"""A chaser under switched feedback near its target, and what is claimed of it."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from interval_orbits.base.errors import InputError
from interval_orbits.base.problem import Problem
from interval_orbits.base.quantities.earth import EARTH_MU
from interval_orbits.base.quantities.error_wording import place, quoted, suggestion
from interval_orbits.base.quantities.fields import (
    given_fields,
    read_one_positive,
    read_part,
    read_positive,
    require_one,
    require_text,
    store,
    store_native,
)
from interval_orbits.base.quantities.parsing import (
    ACCELERATION,
    ANGULAR_RATE,
    GRAVITATIONAL_PARAMETER,
    LENGTH,
    MASS,
    TIME,
)
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.proximity.conditions import (
    Condition,
    Units,
    because_of,
    in_problem,
    read_conditions,
    unit_size,
    unit_values,
)
from interval_orbits.proximity.gains import FORCES, STATE
from interval_orbits.proximity.parts import (
    Claim,
    Initial,
    Mode,
    NavigationError,
    Transition,
    axes_of,
    conditions_of,
    read_bound,
)
from interval_orbits.proximity.state_dependent_gains import PLANAR_ONLY, weights_without_units

__all__ = ["Claim", "Initial", "Mode", "Proximity", "Transition", "default_arrival"]

DYNAMICS = ("nonlinear", "cwh")
_BEYOND = {"<": ">=", "<=": ">=", ">": "<=", ">=": "<="}
CONSTANTS = {
    "mu": GRAVITATIONAL_PARAMETER,
    "orbit_radius": LENGTH,
    "mean_motion": ANGULAR_RATE,
    "horizon": TIME,
}


@dataclass(frozen=True, kw_only=True)
class Proximity(Problem):
    """Claims about a chaser under switched feedback, in the Hill frame of its target.

    A bare number is in km, s and kg, but gains, weights and conditions are in `units`. A mode,
    transition or claim may also be a dict with the keys of a problem file. Units in conditions and
    setpoints become numbers when the problem is built, and a later change of `units` does not
    convert those numbers.

    Args:
        dynamics: "nonlinear", or "cwh" for the linear Clohessy-Wiltshire equations.
        mass: The chaser's mass, or a range.
        horizon: How long the claims must hold.
        units: The units of gains and conditions, such as {"length": "m", "time": "min"}.
        initial: A dict of the first `mode` and the ranges of `x`, `y`, `vx` and `vy`. With `z`
            and `vz` the problem has three dimensions.
        modes: Each `Mode`, by name.
        claims: Each `Claim`, by name.
        transitions: The switches between the modes.
        arrival: An inequality. The time and the fuel until it first holds are bounded.
        orbit_radius: The radius of the target's circular orbit.
        mean_motion: Its angular rate, in place of the radius. This is for "cwh" only.
        mu: The gravitational parameter. It is the Earth's by default.
        title: A line that heads the report.
        disturbance: A bound on the size of all other acceleration.
        navigation_error: A dict of the greatest error in each component of the `position` and
            the `velocity` that a controller sees.

    Example:
        >>> drift = Proximity(
        ...     dynamics="cwh", orbit_radius="7000 km", mass="500 kg", horizon="5 min",
        ...     units={"length": "m", "time": "s"},
        ...     initial={"mode": "coast", "x": 0, "y": "-100 +- 1 m", "vx": 0, "vy": 0},
        ...     modes={"coast": Mode()},
        ...     claims={"clear": Claim("coast", always="y <= -50")},
        ... )
        >>> prove(drift).verdict
        'safe'
    """

    kind: ClassVar[str] = "proximity"

    dynamics: str
    mass: Quantity
    horizon: Quantity
    units: Units
    initial: Initial
    modes: Mapping[str, Mode]
    claims: Mapping[str, Claim]
    transitions: tuple[Transition, ...] = ()
    arrival: Condition | None = None
    orbit_radius: Quantity | None = None
    mean_motion: Quantity | None = None
    mu: Quantity = EARTH_MU
    title: str = ""
    disturbance: Quantity | None = None
    navigation_error: NavigationError | None = None

    def __post_init__(self) -> None:
        store_native(self)
        require_text(self.title, "title")
        store(self, _read_physics(self))
        store(self, _read_errors(self))
        store(self, {"units": read_part(Units, self.units, "units")})
        store(self, {"initial": read_part(Initial, self.initial, "initial")})
        modes = {
            name: _read_mode(self, mode, f"mode {quoted(name)}")
            for name, mode in _named(self.modes, "mode")
        }
        _require_modes([self.initial.mode], modes, "initial: mode")
        store(self, {"modes": modes})
        store(self, {"transitions": _read_transitions(self), "claims": _read_claims(self)})
        if self.arrival is not None:
            store(self, {"arrival": _read_arrival(self)})


def default_arrival(problem: Proximity) -> Condition | None:
    """Where the first mode that has no exit, and one inequality on the state, comes to an end.

    The edge across which the mode is entered is no arrival.
    """
    left = {name for transition in problem.transitions for name in transition.from_}
    for name, mode in problem.modes.items():
        if name not in left and len(mode.invariant) == 1:
            (edge,) = mode.invariant
            if any(x.to == name and edge in x.guard for x in problem.transitions):
                continue
            names = edge.names
            if edge.relation in _BEYOND and names and names <= {*STATE[3], "rho"}:
                return replace(edge, relation=_BEYOND[edge.relation])
    return None


def _read_arrival(problem: Proximity) -> Condition:
    usable = isinstance(problem.arrival, str | Condition | list | tuple)
    conditions = read_conditions(problem.arrival, "arrival") if usable else ()
    if len(conditions) != 1 or conditions[0].relation not in _BEYOND:
        raise InputError('arrival must be one inequality, such as "rho <= 20"')
    if others := sorted(conditions[0].names & {*FORCES[3], "tau", "fuel"}):
        raise InputError(f"arrival must be a condition on the state, without {others[0]}")
    values, axes = unit_values(problem.units), axes_of(problem.initial)
    return in_problem(conditions, values, axes, "arrival")[0]


def _read_mode(problem: Proximity, data: Any, where: str) -> Mode:
    mode: Mode = _read_table(problem, Mode, data, where)
    with place(f"{where}:"):
        _require_fitting_controller(problem, mode)
        if mode.setpoint is not None:
            numbers = (
                x.lo * unit_size(problem.units, x.unit) if isinstance(x, Quantity) else x
                for x in mode.setpoint
            )
            mode = replace(mode, setpoint=tuple(numbers))
        if mode.sdlq is None:
            return mode
        with place("sdlq:"):
            return replace(mode, sdlq=weights_without_units(mode.sdlq, unit_values(problem.units)))


def _require_fitting_controller(problem: Proximity, mode: Mode) -> None:
    axes, error = axes_of(problem.initial), problem.navigation_error
    if mode.gain is not None and (rows := len(mode.gain)) != axes:
        raise InputError(f"gain is {rows} by {2 * rows}, {because_of(axes)}")
    if mode.lqr is not None and (forces := len(mode.lqr.R)) != axes:
        raise InputError(f"lqr has {2 * forces} weights in Q and {forces} in R, {because_of(axes)}")
    if mode.setpoint is not None and len(mode.setpoint) not in (axes, 2 * axes):
        raise InputError(f"setpoint has {len(mode.setpoint)} entries, {because_of(axes)}")
    if mode.sdlq is not None and axes == 3:
        raise InputError(f"sdlq {PLANAR_ONLY}")
    if (
        mode.sdlq is not None
        and error
        and any(x and x.hi for x in (error.position, error.velocity))
    ):
        raise InputError("sdlq does not go with navigation_error: use lqr or gain, or leave it out")


def _read_errors(problem: Proximity) -> dict[str, Any]:
    read: dict[str, Any] = {}
    if problem.disturbance is not None:
        read["disturbance"] = read_bound(problem.disturbance, ACCELERATION, "disturbance")
    if problem.navigation_error is not None:
        error = read_part(NavigationError, problem.navigation_error, "navigation_error")
        read["navigation_error"] = None if error == NavigationError() else error
    return read


def _read_physics(problem: Proximity) -> dict[str, Any]:
    require_text(problem.dynamics, "dynamics")
    dynamics = problem.dynamics.strip().lower()
    if dynamics not in DYNAMICS:
        raise InputError(
            f'dynamics = {quoted(problem.dynamics)} is unknown; choose "nonlinear", '
            'or "cwh" for the linear equations'
        )
    sizes = given_fields(problem, ("orbit_radius", "mean_motion"))
    if dynamics == "nonlinear" and "orbit_radius" not in sizes:
        raise InputError("orbit_radius is missing: the nonlinear dynamics need it")
    require_one(sizes, "orbit_radius", "mean_motion")
    read = {
        key: read_one_positive(getattr(problem, key), CONSTANTS[key], key)
        for key in ("mu", *sizes, "horizon")
    }
    if "mean_motion" in read and read["mean_motion"].unit == "1/s":
        read["mean_motion"] = replace(read["mean_motion"], unit="rad/s")
    return {"dynamics": dynamics, "mass": read_positive(problem.mass, MASS, "mass"), **read}


def _read_transitions(problem: Proximity) -> tuple[Transition, ...]:
    listed: Any = problem.transitions
    if isinstance(listed, Mapping | Transition):
        listed = [listed]
    if not isinstance(listed, list | tuple):
        raise InputError("each transition must be a table headed [[transition]]")
    transitions, axes = [], axes_of(problem.initial)
    for number, data in enumerate(listed, start=1):
        if isinstance(data, Mapping) and data.keys() - {"delta_v"} == {"from", "to"}:
            raise InputError(
                f"transition {number}: guard is missing: write guard = [] if the switch may come "
                'at any time, or conditions such as guard = ["t >= 60"]'
            )
        transition = _read_table(problem, Transition, data, f"transition {number}")
        if transition.delta_v is not None and (size := len(transition.delta_v)) != axes:
            raise InputError(
                f"transition {number}: delta_v has {size} components, {because_of(axes)}"
            )
        _require_modes(transition.from_, problem.modes, f"transition {number}: from")
        _require_modes([transition.to], problem.modes, f"transition {number}: to")
        transitions.append(transition)
    return tuple(transitions)


def _read_claims(problem: Proximity) -> dict[str, Claim]:
    claims = {}
    for name, data in _named(problem.claims, "claim"):
        claims[name] = _read_table(problem, Claim, data, f"claim {quoted(name)}")
        _require_modes(claims[name].modes, problem.modes, f"claim {quoted(name)}: modes")
    return claims


def _read_table(problem: Proximity, part: type, data: Any, where: str) -> Any:
    """Read a part, and give each name of a unit in its conditions its value."""
    read: Any = read_part(part, data, where)
    key, conditions = conditions_of(read)
    values, axes = unit_values(problem.units), axes_of(problem.initial)
    with place(f"{where}:"):
        return replace(read, **{key: in_problem(conditions, values, axes, key)})


def _named(table: Any, key: str) -> Iterable[tuple[str, Any]]:
    usable = isinstance(table, Mapping) and table and all(isinstance(x, str) for x in table)
    if not usable or any(isinstance(part, list | str) for part in table.values()):
        raise InputError(f"there must be at least one {key}, each in a table headed [{key}.NAME]")
    return table.items()


def _require_modes(names: Iterable[str], modes: Collection[str], where: str) -> None:
    for name in names:
        if name not in modes:
            raise InputError(
                f"{where} has the unknown mode {quoted(name)}{suggestion(name, modes)}"
            )
