"""A proximity problem in words."""

from flint import fmpq

from ...core.report import quoted
from ...core.strict_json import rational
from ...symbolic.wording import expression_text
from ..coordinates import Coordinates, axes_of

DYNAMICS = {"cwh": "the linear Clohessy-Wiltshire-Hill equations", "nonlinear": "two-body gravity"}
MOTION = {2: "planar motion", 3: "motion in three dimensions"}
# Each of these is a thousandth of the statement's unit.
SMALLER = {"km": "m", "km/s": "m/s", "km/s^2": "m/s^2", "kg*km/s^2": "N"}


def condition_texts(conditions: list) -> list[str]:
    return [
        f"{expression_text(a)} {relation} {expression_text(b)}" for a, relation, b in conditions
    ]


def _range(value: list) -> str:
    return (
        f"{value[0]} {value[2]}" if value[0] == value[1] else f"{value[0]} .. {value[1]} {value[2]}"
    )


def _exact(x: fmpq) -> str:
    """As a decimal if it is one, and else as a fraction."""
    places = x.q.bit_length()
    shifted = abs(x) * fmpq(10) ** places
    if shifted.q != 1:
        return str(x)
    digits = str(shifted.p).rjust(places + 1, "0")
    return "-" * (x < 0) + f"{digits[:-places]}.{digits[-places:]}".rstrip("0").rstrip(".")


def in_metres(value: list) -> str:
    """A range in m, m/s, m/s^2 or N."""
    return _range([*(_exact(rational(end) * 1000) for end in value[:2]), SMALLER[value[2]]])


def impulse_text(delta_v: list) -> str:
    parts = ", ".join(f"v{x} by {in_metres(v)}" for x, v in zip("xyz", delta_v, strict=False))
    return f"an impulse that changes {parts}"


def _controller(mode: dict, own: Coordinates) -> tuple[str, list[str]]:
    """Its kind, and lines with every number that defines it."""
    if "gain" in mode:
        rows, state = zip(own.force, mode["gain"], strict=True), f"({', '.join(own.motion)})"
        state = f"({state} - setpoint)" if "setpoint" in mode else state
        return "gain", [f"{name} = ({', '.join(row)}) . {state}" for name, row in rows]
    kind = next((key for key in ("lqr", "sdlq") if key in mode), None)
    if kind is None:
        return "thrusters off", []
    weights = [f"{x} = diag({', '.join(map(expression_text, mode[kind][x]))})" for x in "QR"]
    if kind == "sdlq":
        kind += f" renewed on entry and then every {_range(mode[kind]['period'])}"
    return kind, weights


def _setpoint(entries: list, units: dict, own: Coordinates) -> str:
    km, seconds = (rational(units[key][0]) for key in ("length", "time"))
    sizes = [(1000 * km, "m")] * own.axes + [(1000 * km / seconds, "m/s")] * own.axes
    parts = [
        f"{name} = {_exact(rational(x) * size)} {unit}"
        for name, x, (size, unit) in zip(own.motion, entries, sizes, strict=False)
    ]
    rest = ", at rest" if len(entries) == own.axes else ""
    return f"The setpoint is {', '.join(parts)}{rest}; no force is fed forward to hold it"


def _mode_lines(name: str, statement: dict, own: Coordinates) -> list[str]:
    mode, (lightest, heaviest) = statement["modes"][name], map(rational, statement["mass"][:2])
    control, lines = _controller(mode, own)
    if lightest != heaviest and ("lqr" in mode or "sdlq" in mode):
        lines.append(f"It is designed for the middle mass, {_exact((lightest + heaviest) / 2)} kg")
    if "setpoint" in mode:
        lines.append(_setpoint(mode["setpoint"], statement["units"], own))
    if "force_limit" in mode:
        lines.append(f"Each component of the force is clipped to {in_metres(mode['force_limit'])}")
    head = f"  Mode {quoted(name)}: {', '.join([control, *condition_texts(mode['invariant'])])}"
    return [head, *(f"    {line}" for line in lines)]


def _error_lines(statement: dict, own: Coordinates) -> list[str]:
    lines = []
    if "disturbance" in statement:
        where = " in the plane" if own.axes == 2 else ""
        size = in_metres(statement["disturbance"])
        lines.append(f"Disturbance: at each instant, any acceleration{where} of up to {size}")
    if seen := statement.get("navigation_error"):
        bounds = " and ".join(f"{in_metres(seen[key])} in {key}" for key in sorted(seen))
        lines.append(
            f"Navigation error: at each instant, up to {bounds} along each axis. Only the "
            "controller sees it; conditions are on the true state"
        )
    return lines


def problem_lines(statement: dict) -> list[str]:
    initial, units, own = statement["initial"], statement["units"], Coordinates(axes_of(statement))
    sizes = [
        key for key in ("mu", "orbit_radius", "mean_motion", "mass", "horizon") if key in statement
    ]
    varies = rational(statement["mass"][0]) != rational(statement["mass"][1])
    lines = [
        *([f"Problem: {quoted(statement['title'])}"] if statement.get("title") else []),
        f"Model: {MOTION[own.axes]} by {DYNAMICS[statement['dynamics']]} near a circular orbit, "
        f"with {', '.join(f'{key} = {_range(statement[key])}' for key in sizes)}"
        + ("; the mass is any in its range, and stays the same in flight" if varies else ""),
        f"Start: in {quoted(initial['mode'])}, "
        + ", ".join(f"{x} = {in_metres(initial[x])}" for x in own.motion),
        f"Bare numbers are in units of {in_metres(units['length'])}, {_range(units['time'])} "
        "and 1 kg",
        *_error_lines(statement, own),
    ]
    for name in statement["modes"]:
        lines += _mode_lines(name, statement, own)
    for one in statement["transitions"]:
        sources, guard = (
            " or ".join(map(quoted, one["from"])),
            ", ".join(condition_texts(one["guard"])),
        )
        impulse = f", with {impulse_text(one['delta_v'])}" if "delta_v" in one else ""
        lines.append(f"  From {sources} to {quoted(one['to'])}: {guard or 'at any time'}{impulse}")
    return lines
