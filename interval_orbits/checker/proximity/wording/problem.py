"""A proximity problem in words."""

from ...core.report import quoted
from ...symbolic.wording import expression_text

STATE, FORCE = ("x", "y", "vx", "vy", "t"), ("Fx", "Fy")

DYNAMICS = {"cwh": "the linear Clohessy-Wiltshire-Hill equations", "nonlinear": "two-body gravity"}


def condition_texts(conditions: list) -> list[str]:
    return [
        f"{expression_text(a)} {relation} {expression_text(b)}" for a, relation, b in conditions
    ]


def _range(value: list) -> str:
    return (
        f"{value[0]} {value[2]}" if value[0] == value[1] else f"{value[0]} .. {value[1]} {value[2]}"
    )


def _controller(mode: dict) -> tuple[str, list[str]]:
    """Its kind, and lines with every number that defines it."""
    if "gain" in mode:
        rows = zip(FORCE, mode["gain"], strict=True)
        return "gain", [f"{name} = ({', '.join(row)}) . (x, y, vx, vy)" for name, row in rows]
    kind = next((key for key in ("lqr", "sdlq") if key in mode), None)
    if kind is None:
        return "thrusters off", []
    weights = [f"{x} = diag({', '.join(map(expression_text, mode[kind][x]))})" for x in "QR"]
    if kind == "sdlq":
        kind += f" renewed on entry and then every {_range(mode[kind]['period'])}"
    return kind, weights


def problem_lines(statement: dict) -> list[str]:
    initial, units = statement["initial"], statement["units"]
    sizes = [
        key for key in ("mu", "orbit_radius", "mean_motion", "mass", "horizon") if key in statement
    ]
    lines = [
        *([f"Problem: {quoted(statement['title'])}"] if statement.get("title") else []),
        f"Model: planar motion by {DYNAMICS[statement['dynamics']]} near a circular orbit, with "
        + ", ".join(f"{key} = {_range(statement[key])}" for key in sizes),
        f"Start: in {quoted(initial['mode'])}, "
        + ", ".join(f"{x} = {_range(initial[x])}" for x in STATE[:4]),
        f"Bare numbers are in units of {_range(units['length'])}, {_range(units['time'])} and 1 kg",
    ]
    for name, mode in statement["modes"].items():
        control, numbers = _controller(mode)
        lines.append(
            f"  Mode {quoted(name)}: {', '.join([control, *condition_texts(mode['invariant'])])}"
        )
        lines += [f"    {line}" for line in numbers]
    for one in statement["transitions"]:
        sources, guard = (
            " or ".join(map(quoted, one["from"])),
            ", ".join(condition_texts(one["guard"])),
        )
        lines.append(f"  From {sources} to {quoted(one['to'])}: {guard or 'at any time'}")
    return lines
