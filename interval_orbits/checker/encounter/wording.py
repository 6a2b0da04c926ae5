"""A two-satellite result in words, made from the same numbers that were checked."""

import math
from fractions import Fraction
from typing import Any

from flint import arb, fmpq

from ..core.balls import above, below, length_above, length_below
from ..core.cover import WHOLE
from ..core.ranges import read_range
from ..core.report import SOURCE_LENGTH, Report, between, quoted
from ..core.strict_json import rational
from .burn_statement import HALF, Burn
from .statement import Encounter

COVARIANCE_UNITS = {"position": "km^2", "velocity": "km^2/s^2", "state": "km^2, km^2/s, km^2/s^2"}
GRAVITY_WORDS = {
    "point": "a point mass",
    "J2": "the oblate Earth (J2, about the z axis)",
    "J4": "the oblate Earth (J2, J3 and J4, about the z axis)",
}
LEFT_OUT = {
    "point": "the Earth's oblateness",
    "J2": "the rest of the Earth's gravity field",
    "J4": "the rest of the Earth's gravity field",
}
ORIGIN_WORDS = {
    "node": 'the ascending node, not from a periapsis (nu_from = "node")',
    "x": 'the x axis, not from a periapsis (nu_from = "x")',
    "argp": 'where the stated argp points, not from the periapsis of this orbit (nu_from = "argp")',
}
LAP_WORDS = {
    "this": 'on the nearest pass, and at once if already past nu (lap = "this")',
    "next": 'one lap after the nearest pass (lap = "next")',
    "either": "both on the nearest pass, at once if already past nu, and one lap later "
    '(lap = "either"; "this" or "next" chooses one)',
}
ONE_PLAN_WORDS = (
    "every planned burn is planned for the nearest pass and flown unchanged after either: a plan "
    'made for the next pass is NOT covered (prove that with lap = "next")'
)


def claim_lines(problem: Encounter, title: Any) -> tuple[str, ...]:
    first, second = map(quoted, problem.names)
    time, how_far = problem.inputs["time"], "more than" if problem.side > 0 else "at most"
    when = "at one same instant in" if problem.sometime else "throughout"
    when = f"{when if time.lo < time.hi else 'at the single instant'} t = {time.text} s"
    early = any(map(problem.burns_early, (0, 1)))
    states = f"from these states at t = 0{' of the flights without burns' * early}"
    return (
        *([f"Problem: {quoted(title)}"] if title else []),
        f"Claim: {first} and {second} are {how_far} {problem.distance.text} km apart "
        f"{'for ever, at all t >= 0' if problem.forever else when}, "
        f"{'along these ephemerides' if all(problem.ephemerides) else states}:",
        *satellite_lines(problem, {}),
        *model_lines(problem),
    )


def model_lines(problem: Encounter) -> list[str]:
    if not any(problem.ephemerides):
        return _flight_lines(problem, "Model")
    from .ephemerides.wording import CURVE

    if all(problem.ephemerides):
        return [f"Model: {CURVE[0].lower()}{CURVE[1:]}"]
    number = problem.ephemerides.index(None) + 1
    return [*_flight_lines(problem, f"Model of satellite {number}"), CURVE]


def _flight_lines(problem: Encounter, label: str) -> list[str]:
    mu, burns = (
        f"mu = {problem.inputs['mu'].text} km^3/s^2",
        "impulsive burns, " * any(problem.burns),
    )
    if not problem.perturbed:
        return [f"{label}: two-body motion with {mu}, {burns}{_forces(problem)}"]
    has_drag = [most > 0 for _, most in problem.drags]
    drag = "the stated drag, " * any(has_drag)
    lines = [
        f"{label}: {GRAVITY_WORDS[problem.gravity]} with {mu}, {drag}{burns}{_forces(problem)}"
    ]
    missing = [LEFT_OUT[problem.gravity], "the Sun and the Moon", "radiation pressure"]
    flying = [k for k in (0, 1) if not problem.ephemerides[k]]
    missing += [f"drag on satellite {k + 1}" for k in flying if not has_drag[k]]
    unless = ", beyond that bound" if any(problem.forces) else ""
    return [*lines, f"Left out{unless}: {', '.join(missing)}"]


def _forces(problem: Encounter) -> str:
    if not any(problem.forces):
        return "and no other force"
    first, second = (x.get("unmodelled_acceleration", ["0"])[0] for x in problem.stated)
    if any(problem.ephemerides):
        return f"and any other acceleration up to {first if problem.forces[0] else second} km/s^2"
    return f"and any other acceleration up to {first} km/s^2 on satellite 1 and {second} on 2"


def distance_line(problem: Encounter, distance: tuple[float, float]) -> str:
    return f"{'Least' if problem.side > 0 else 'Greatest'} distance: {between(*distance, 'km')}"


def report(
    problem: Encounter, title: Any, verdict: str, distance: tuple[float, float], proof: dict
) -> Report:
    lines, chosen = [*claim_lines(problem, title)], proof["witness"]["inputs"]
    pushes = proof["witness"].get("pushes")
    details: dict[str, Any] = {"witness": chosen} | ({"pushes": pushes} if pushes else {})
    steered = _steered(problem, proof) if "flights" in proof else []
    details |= {"forces": steered} if steered else {}
    if verdict == "safe":
        lines.append("Verdict: SAFE, for every execution")
    else:
        mu = f", with mu = {chosen['mu']} km^3/s^2" if "mu" in chosen else ""
        always = ": at every instant some execution is too far. One is" if problem.sometime else ","
        lines.append(f"Verdict: UNSAFE{always} at t = {chosen['time']} s from this start{mu}:")
        lines += satellite_lines(problem, chosen)
        for number, push in enumerate(pushes or (), 1):
            lines.append(
                f"  Other forces shift satellite {number} from its two-body flight by b t^2/2, "
                f"where b = {push} km/s^2 in inertial axes"
            )
        lines += _steering_lines(steered)
    if problem.side < 0 and verdict == "safe":
        stated = proof.get("window_s")
        window = read_range(stated, "window_s", ("s",)) if stated else problem.inputs["time"]
        start, end = _printed(window.lo, math.inf), _printed(window.hi, -math.inf)
        exactly = window.text.split(" .. ")  # For a window too short to hold a double.
        details["window_s"] = [start, end] if start <= end else [exactly[0], exactly[-1]]
        lines.append(f"Window proved: {window.text} s")
    if problem.forever and verdict == "safe":
        rule, *laps = proof["tail"]
        why = (
            "the motion only repeats: satellite 1 makes {} laps to {} of satellite 2".format(*laps)
            if rule == "periodic"
            else "the orbits themselves keep apart"
        )
        lines.append(f"From t = {proof['until_s']} s on, {why}")
    inside = " in that window" if "window_s" in proof else ""
    lines.append(distance_line(problem, distance) + inside)
    return Report(True, verdict, None, distance, tuple(lines), details)


def _steered(problem: Encounter, proof: dict) -> list[dict[str, Any]]:
    """The forces of a witness: for each leg, from which of its angles each setting holds."""
    found, witness = list[dict[str, Any]](), proof["witness"]
    for index, legs in enumerate(witness["steering"]):
        (least, most), force = map(float, problem.drags[index]), float(problem.forces[index])
        if problem.ephemerides[index]:
            continue
        flight = proof["flights"][witness["flights"][index]]
        hints, signs = flight["legs"], (1, 1, flight["sense"])  # A mirror reverses the normal.
        for number, settings in enumerate(legs if least < most or force else ()):
            for arc, drag, *others in [[-math.inf, 0, 0, 0, 0], *settings]:
                setting: dict[str, Any] = {"satellite": index + 1, "leg": number}
                setting["from_angle_rad"] = _angle_to(hints[number], arc)
                setting["drag_km_s2"] = (least + most + drag * (most - least)) / 2
                setting["rtn_km_s2"] = [
                    force * x * sign + 0.0 for x, sign in zip(others, signs, strict=True)
                ]
                if setting["from_angle_rad"] is None:  # It replaces all before it.
                    found = [x for x in found if (x["satellite"], x["leg"]) != (index + 1, number)]
                found.append(setting)
    return found


def _angle_to(leg: dict, arc: float) -> float | None:
    """The angle from the middle of a leg's first arc to the start of another, if that is flown."""
    if arc <= -len(leg["earlier"]):
        return None
    count = math.ceil(arc)
    between_them = leg["arcs"][:count] if count > 0 else leg["earlier"][:-count]
    length = 2 * sum(half for half, *_ in between_them)
    return (length if count > 0 else -length) - leg["arcs"][0][0]


def _steering_lines(steered: list[dict[str, Any]]) -> list[str]:
    lines = []
    for number in sorted({x["satellite"] for x in steered}):
        own = [(x["drag_km_s2"], x["rtn_km_s2"]) for x in steered if x["satellite"] == number]
        drag, others = own[0]
        if all(x == own[0] for x in own):
            parts = [f"a drag of {drag:.6g} km/s^2"] * bool(drag)
            rtn = ", ".join(f"{x + 0.0:.6g}" for x in others)
            parts += [f"another acceleration of ({rtn}) km/s^2 in RTN"] * any(others)
            lines.append(
                f"  Satellite {number} feels {' and '.join(parts) or 'no drag or other force'} "
                "throughout"
            )
        else:
            lines.append(
                f"  The forces on satellite {number} vary within their bounds, in {len(own)} steps "
                "that --json lists under `forces`"
            )
    return lines


def _printed(x: fmpq, inward: float) -> float:
    """The double that prints as x, or the nearest that lies and prints to one side of it."""
    exact, near = Fraction(str(x)), float(arb(x))
    while math.isfinite(near):
        misses = [Fraction(repr(near)) - exact, Fraction(near) - exact]
        inside = min(misses) >= 0 if inward > 0 else max(misses) <= 0
        if inside or (not misses[0] and abs(near) < 1e15):
            break
        near = math.nextafter(near, inward)
    return near


def satellite_lines(problem: Encounter, chosen: dict) -> list[str]:
    lines = []
    for index, name in enumerate(problem.names):
        if ephemeris := problem.ephemerides[index]:
            from .ephemerides.wording import follower_lines

            label = f"  {index + 1} {quoted(name)}"
            lines += follower_lines(label, ephemeris, problem.stated[index], chosen)
            continue
        parts: dict[str, list[str]] = {}  # By burn; the satellite's own come under "".
        own = [x for x in problem.ellipsoids if x.key.startswith(f"{index + 1}.")]
        shown = chosen | _moved(problem, index, chosen) if chosen and own else chosen
        for key, full in problem.own(index).items():
            if key != "mu" and full in problem.inputs and "_ball" not in key and ".lap" not in key:
                burn, key = key.split(".", 1) if key.startswith("burn") else ("", key)
                value = problem.inputs[full]
                text = f"{key} = {shown.get(full, value.text)} {value.unit}"
                parts.setdefault(burn, []).append(text.rstrip())
        lines.append(f"  {index + 1} {quoted(name)}: {', '.join(parts[''])}")
        stated = {} if chosen else problem.stated[index]
        if "source" in stated:
            lines.append(f"    source: {quoted(stated['source'], SOURCE_LENGTH)}")
        if "drag" in stated:
            drag = read_range(stated["drag"], "drag", ("km/s^2",)).text
            lines.append(f"    drag = {drag} km/s^2 against the velocity, at each instant")
        for ellipsoid in own if stated else ():
            key, unit = ellipsoid.key[2:], COVARIANCE_UNITS[ellipsoid.key[2:]]
            lines.append(
                f"    {key} anywhere within {stated['sigma'][0]} sigma (a worst case, not a "
                f"probability) of the RTN covariance {ellipsoid.text} {unit}"
            )
        for count, one in enumerate(problem.burns[index], 1):
            lines.append(
                f"    burn {count}: {', '.join(parts[one.key])}, {_how(problem, index, one)}"
            )
            lap = chosen.get(f"{index + 1}.{one.key}.lap")
            lines += [f"      {x}" for x in _meanings(one, lap, bool(problem.planned))]
    return lines


def _meanings(burn: Burn, chosen_lap: str | None, has_plan: bool) -> list[str]:
    """What is taken for a burn whose words allow more than one reading."""
    lap = burn.lap if chosen_lap is None else "next" if rational(chosen_lap) > HALF else "this"
    lines = [f"nu is counted from {ORIGIN_WORDS[burn.nu_from]}"] if burn.nu_from else []
    lines += [LAP_WORDS[lap]] if lap else []
    if burn.lap == "either" and has_plan:
        lines.append(ONE_PLAN_WORDS)
    if burn.half_turn:
        lines.append("the target is 180 deg away: the transfer keeps the plane now flown")
    return lines


def _moved(problem: Encounter, index: int, chosen: dict) -> dict[str, float]:
    """The coordinates of a witness that its ellipsoids have moved, to the nearest double."""
    names = problem.axes[:-1]
    values = problem.pinned({x: chosen[x] for x in names}, names).values(index, (WHOLE,))
    own = (x for x in problem.ellipsoids if x.columns and x.key.startswith(f"{index + 1}."))
    return {f"{index + 1}.{name}": float(values[name]) for x in own for name in x.coordinates}


def _how(problem: Encounter, index: int, burn: Burn) -> str:
    if burn.how in ("inertial", "rtn"):
        return f"frame = {burn.how}"
    change = [problem.planned[f"{index + 1}.{burn.key}.delta_v.{axis}"] for axis in "xyz"]
    size = between(below(length_below(change)), above(length_above(change)), "km/s", 8)
    stated = burn.flight_time
    middle = stated and (stated.text if stated.lo == stated.hi else (stated.lo + stated.hi) / 2)
    aim = f"a transfer of {middle} s" if stated else "matching velocity"
    return f"planned once, nominally, for {aim}: delta-v {size} before scale"
