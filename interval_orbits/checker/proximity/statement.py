"""Read the statement of a proximity problem."""

from dataclasses import dataclass, replace
from typing import Any

from flint import arb, arb_mat, fmpq

from ..core.ranges import read_range
from ..core.strict_json import choice, items, rational, require, table, text
from ..symbolic.expressions import NOUGHT, read_expression
from .conditions import Inequality, prepared, read_conditions
from .coordinates import FORCES, Coordinates, Names, axes_of, names_of
from .plant import Claim, Ends, Mode, Plant, Transition

# The powers of length and of time in each unit of a statement.
POWERS = {"km": (1, 0), "s": (0, 1), "km/s": (1, -1), "km/s^2": (1, -2), "kg*km/s^2": (1, -2)}


@dataclass(frozen=True)
class _Reader:
    """Reads the parts of a statement into bare numbers."""

    length: fmpq
    time: fmpq
    coordinates: Coordinates
    names: Names

    def ends(self, value: Any, name: str, unit: str) -> Ends:
        stated, (of_length, of_time) = read_range(value, name, (unit,)), POWERS[unit]
        size = self.length**of_length * self.time**of_time
        return stated.lo / size, stated.hi / size

    def bound(self, value: Any, name: str, unit: str) -> fmpq:
        """One number that is not negative, or 0 for none."""
        lo, hi = (NOUGHT, NOUGHT) if value is None else self.ends(value, name, unit)
        require(0 <= lo == hi, f"{name} must be one number that is not negative")
        return lo

    def conditions(self, data: Any, closed: bool = True) -> list[Inequality]:
        return read_conditions(data, closed, self.names)


def _one(value: Any, name: str, *units: str) -> fmpq:
    stated = read_range(value, name, units)
    require(0 < stated.lo == stated.hi, f"{name} must be one positive number")
    return stated.lo


def _named(value: Any, what: str) -> dict:
    require(isinstance(value, dict) and len(value) > 0, f"{what} must be an object with a member")
    return value


def read_plant(problem: dict) -> Plant:
    size = "mean_motion" if "mean_motion" in problem else "orbit_radius"
    keys = ("kind", "dynamics", "mu", size, "mass", "horizon", "units", "initial", "modes")
    optional = ("title", "arrival", "disturbance", "navigation_error")
    table(problem, "the problem", (*keys, "transitions", "claims"), optional)
    units = table(problem["units"], "units", ("length", "time"))
    length, time = _one(units["length"], "the unit", "km"), _one(units["time"], "the unit", "s")
    text(problem.get("title", ""), "the title")
    n, radius = _read_orbit(problem, length, time)
    initial = _named(problem["initial"], "initial")
    own = Coordinates(axes_of(problem))
    table(initial, "initial", ("mode", *own.motion))
    read = _Reader(length, time, own, names_of(problem))

    horizon = _one(problem["horizon"], "the horizon", "s") / time
    in_time = Inequality(("+", horizon, ("neg", "t")))
    modes = {
        name: _read_mode(read, name, data, in_time)
        for name, data in _named(problem["modes"], "modes").items()
    }
    claims = {
        name: _read_claim(read, data, modes)
        for name, data in _named(problem["claims"], "claims").items()
    }
    exits = _read_exits(read, problem["transitions"], modes)
    timed = _timed_modes(modes, exits, claims)
    exits = {name: [_completed(x, modes, bool(timed)) for x in exits[name]] for name in exits}

    ranges = [read.ends(initial[x], x, "km" if x in own.position else "km/s") for x in own.motion]
    mass = read_range(problem["mass"], "mass", ("kg",))
    require(mass.lo > 0, "mass must be positive")
    extra: tuple[str, ...] = ("tau",) if timed else ()
    if mass.lo < mass.hi:
        extra, ranges = (*extra, "mass"), [*ranges, (mass.lo, mass.hi)]
    disturbance, navigation_error = _read_errors(read, problem, modes)
    return Plant(
        coordinates=replace(own, extra=extra),
        mean_motion=n,
        radius=radius,
        mass=arb((mass.lo + mass.hi) / 2),
        disturbance=disturbance,
        navigation_error=navigation_error,
        horizon=horizon,
        start=choice(initial["mode"], "a mode", modes),
        initial=ranges,
        modes=modes,
        exits=exits,
        claims=claims,
        goal=_read_arrival(read, problem["arrival"]) if "arrival" in problem else in_time.negated(),
        timed=timed,
    )


def _read_orbit(problem: dict, length: fmpq, time: fmpq) -> tuple[arb, arb | None]:
    """The mean motion n and, for the nonlinear dynamics, the radius R, in the problem's units."""
    mu = _one(problem["mu"], "mu", "km^3/s^2")
    if "mean_motion" in problem:
        choice(problem["dynamics"], "the dynamics without a radius", ("cwh",))
        rate = arb(_one(problem["mean_motion"], "mean_motion", "rad/s", "deg/s") * time)
        in_degrees = problem["mean_motion"][2] == "deg/s"
        return (rate * arb.pi() / 180 if in_degrees else rate), None
    radius_km = _one(problem["orbit_radius"], "orbit_radius", "km")
    n = arb(mu / radius_km**3).sqrt() * time
    linear = choice(problem["dynamics"], "the dynamics", ("cwh", "nonlinear")) == "cwh"
    return n, None if linear else arb(radius_km / length)


def _read_errors(read: _Reader, problem: dict, modes: dict[str, Mode]) -> tuple[fmpq, list[fmpq]]:
    seen = table(
        problem.get("navigation_error", {}), "navigation_error", (), ("position", "velocity")
    )
    require(None not in (*seen.values(), problem.get("disturbance", 0)), "a bound is missing")
    position = read.bound(seen.get("position"), "an error of position", "km")
    velocity = read.bound(seen.get("velocity"), "an error of velocity", "km/s")
    renews = any(mode.period for mode in modes.values())
    require(not renews or position == velocity == 0, "sdlq does not go with navigation_error")
    axes = read.coordinates.axes
    disturbance = read.bound(problem.get("disturbance"), "disturbance", "km/s^2")
    return disturbance, [position] * axes + [velocity] * axes


def _read_exits(read: _Reader, data: Any, modes: dict[str, Mode]) -> dict[str, list[Transition]]:
    """The transitions from each mode, as yet without their invariants and tau."""
    exits: dict[str, list[Transition]] = {name: [] for name in modes}
    for one in items(data, "transitions"):
        table(one, "a transition", ("from", "to", "guard"), ("delta_v",))
        guard, target = read.conditions(one["guard"]), choice(one["to"], "a mode", modes)
        impulse, changed = None, set()
        if "delta_v" in one:
            components = items(one["delta_v"], "delta_v", read.coordinates.axes)
            impulse = [read.ends(x, "delta_v", "km/s") for x in components]
            changed = {*read.coordinates.velocity, "fuel"}
        for source in items(one["from"], "from"):
            exits[choice(source, "a mode", modes)].append(
                Transition(source, target, guard, guard, impulse, changed)
            )
    return exits


def _completed(exit: Transition, modes: dict[str, Mode], has_tau: bool) -> Transition:
    """With its source's invariant, and what of its target's is the same before it as after."""
    changed = exit.changed | {"tau"} if has_tau else exit.changed
    # The force changes with the mode, and the horizon is in the source's invariant already.
    of_target = [x for x in modes[exit.target].invariant[:-1] if not x.names & (changed | FORCES)]
    known = [*exit.guard, *modes[exit.source].invariant, *of_target]
    return replace(exit, known=known, changed=changed)


def _timed_modes(
    modes: dict[str, Mode], exits: dict[str, list[Transition]], claims: dict[str, Claim]
) -> set[str]:
    def conditions_in(name: str) -> list[Inequality]:
        groups = [modes[name].invariant, *(exit.guard for exit in exits[name])]
        for claim in claims.values():
            groups += [*claim.violations, claim.goal or []] if name in claim.modes else []
        return [part for group in groups for part in group]

    return {name for name in modes if any("tau" in part.names for part in conditions_in(name))}


def _read_arrival(read: _Reader, condition: Any) -> Inequality:
    parts = read.conditions([condition])
    on_state = len(parts) == 1 and not parts[0].names & {*FORCES, "tau", "fuel"}
    require(on_state, "arrival must be one inequality on the state")
    return parts[0]


def _read_mode(read: _Reader, name: str, data: Any, in_time: Inequality) -> Mode:
    controllers, axes = ("gain", "lqr", "sdlq"), read.coordinates.axes
    table(data, "a mode", ("invariant",), (*controllers, "setpoint", "force_limit"))
    given = [key for key in controllers if key in data]
    require(len(given) <= 1, "a mode has two controllers")
    require(len(given) == 1 or len(data) == 1, "a mode has a setpoint or a limit, but no gain")
    gain = state_weights = period = setpoint = limit = None
    force_weights: list[fmpq] = []
    if "gain" in data:
        rows = [items(row, "a gain", 2 * axes) for row in items(data["gain"], "a gain", axes)]
        gain = arb_mat([[arb(rational(x)) for x in row] for row in rows])
    elif given:
        state_weights, force_weights, period = _read_weights(read, given[0], data[given[0]])
    if "setpoint" in data:
        setpoint = [rational(x) for x in items(data["setpoint"], "a setpoint")]
        require(len(setpoint) in (axes, 2 * axes), "a setpoint is neither a position nor a state")
        setpoint += [NOUGHT] * (2 * axes - len(setpoint))
    if "force_limit" in data:
        limit = read.bound(data["force_limit"], "force_limit", "kg*km/s^2")
        require(limit > 0, "force_limit must be positive")
    invariant = [*read.conditions(data["invariant"]), in_time]
    return Mode(name, invariant, gain, state_weights, force_weights, period, setpoint, limit)


def _read_weights(read: _Reader, key: str, data: Any) -> tuple[list, list[fmpq], fmpq | None]:
    """Q and R, and the period after which the gain is renewed, if it is."""
    axes, period = read.coordinates.axes, None
    names: Names = {}
    if key == "lqr":
        table(data, "lqr", ("Q", "R"))
    else:
        require(axes == 2, "sdlq is for planar problems")
        table(data, "sdlq", ("Q", "R", "period"))
        names = {x: read.names[x] for x in read.names if x not in (*FORCES, "tau", "fuel")}
        period = _one(data["period"], "a period", "s") / read.time
    state_weights = [prepared(read_expression(x, names)) for x in items(data["Q"], "Q", 2 * axes)]
    force_weights = [rational(x) for x in items(data["R"], "R", axes)]
    require(min(force_weights) > 0, "R must be positive")
    return state_weights, force_weights, period


def _read_claim(read: _Reader, data: Any, modes: dict[str, Mode]) -> Claim:
    key = claim_key(data) if isinstance(data, dict) else "always"
    table(data, "a claim", ("modes", key))
    parts = read.conditions(data[key], closed=False)
    where = [choice(x, "a mode", modes) for x in items(data["modes"], "modes")]
    if key == "eventually":
        return Claim(where, [], parts)
    require(key == "never" or len(parts) > 0, "a claim has no condition")
    return Claim(where, [parts] if key == "never" else [[part.negated()] for part in parts])


def claim_key(claim: dict) -> str:
    return next((key for key in ("never", "eventually") if key in claim), "always")
