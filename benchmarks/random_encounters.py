"""Seeded random two-satellite problems, with claims to either side of a simulated extreme.

`cases(seed, margin)` gives two problems that differ only in the claimed distance.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from encounter_extremes import Extremes  # It puts tests/ on the path.

# isort: split
from encounter import oblate_problems
from encounter.random_executions import MU, fly, propagate, states
from encounter.simulator import Orbit

from interval_orbits import Burn, Conjunction, Rendezvous, Satellite
from interval_orbits.base.problem import Problem
from interval_orbits.common.result import Result
from interval_orbits.encounter.problem import Encounter

KINDS = (
    "neighbours",
    "crossing",
    "during",
    "sometime",
    "burns",
    "planned",
    "ellipsoids",
    "forces",
    "phases",
    "oblate",
)
ROUNDING = 1e-5  # Of the simulation, as a share of the distance, and at least in km.
OBLATE_EVERY = 25  # One seed in this many is of the kind "oblate".


@dataclass(frozen=True)
class Case:
    """`expected` is "unsafe" if a simulated execution breaks the claim. Otherwise it is "safe",
    which is likely but not certain, as the simulation may have missed the extreme."""

    name: str
    kind: str
    problem: Problem
    expected: str
    extreme: float


def kind_of(seed: int) -> str:
    return "oblate" if seed % OBLATE_EVERY == OBLATE_EVERY - 1 else KINDS[seed % (len(KINDS) - 1)]


def cases(seed: int, margin: float = 0.02) -> list[Case]:
    """The claim that holds by this share of the extreme, and the one that fails by it."""
    kind, rng = kind_of(seed), np.random.default_rng(seed)
    while True:
        problem = _oblate(rng) if kind == "oblate" else _two_body(rng, kind)
        simulated = Extremes(problem)
        extreme, nominal = simulated.search(), simulated.nominal()
        # Where the satellites can all but collide, a share of the least distance is no margin.
        if extreme > max(0.02, 0.1 * nominal * (kind != "phases")):
            break
    key = "farther_than" if isinstance(problem, Conjunction) else "within"
    found = []
    for expected, sign in (("safe", -simulated.side), ("unsafe", simulated.side)):
        claimed = replace(problem, **{key: f"{extreme * (1 + sign * margin):.6g} km"})
        found.append(Case(f"{kind}-{seed}-{expected}", kind, claimed, expected, extreme))
    return found


def contradiction(case: Case, result: Result) -> str | None:
    """How a result contradicts the simulation, if it does. `prove` has replayed its witness."""
    if result.verdict == "safe" and case.expected == "unsafe":
        return f"a simulated execution reaches {case.extreme} km"
    simulated = Extremes(case.problem)
    side, slack = simulated.side, ROUNDING * max(case.extreme, 1)
    if result.distance_km is None or (simulated.sometime and result.verdict != "safe"):
        bound = -side * math.inf
    else:
        bound = result.distance_km[::side][0]
    if side * (bound - case.extreme) > slack:
        return f"the simulated {case.extreme} km is beyond the proved bound of {bound} km"
    return None


def _oblate(rng: np.random.Generator) -> Encounter:
    choices = (
        ("circular", "equatorial", "retrograde", "polar", "critical"),
        oblate_problems.FORMS,
        ("none", "none", "drag", "force"),
        ("coast", "coast", "rtn"),
        ("J2",),
        ("crossing", "neighbours", "rendezvous"),
    )
    chosen = [str(rng.choice(x)) for x in choices]
    return oblate_problems.random_problem(int(rng.integers(10**6)), *chosen)


def _about(rng: np.random.Generator, middle: float, most: float) -> tuple[float, float]:
    """A range about this value, or one time in three the value."""
    half = most * rng.random() * (rng.random() < 2 / 3)
    return round(float(middle - half), 9), round(float(middle + half), 9)


def _orbit(rng: np.random.Generator) -> dict[str, float]:
    perigee, e = [
        (rng.uniform(6800, 7800), 0.0),
        (rng.uniform(6800, 7800), rng.uniform(0.002, 0.02)),
        (rng.uniform(6800, 7800), rng.uniform(0.002, 0.02)),
        (rng.uniform(6900, 9000), rng.uniform(0.05, 0.72)),
        (rng.choice([26560, 42164]), rng.uniform(0.001, 0.005)),
    ][rng.integers(5)]
    angles = dict(zip(("raan", "argp", "nu"), rng.uniform(0, math.tau, 3), strict=True))
    return {"a": perigee / (1 - e), "e": e, "i": rng.uniform(0, 2) * (rng.random() < 0.8)} | angles


def _elements(r: np.ndarray, v: np.ndarray) -> dict[str, float]:
    orbit = Orbit.through(r, v, 0, MU)
    normal = np.cross(*orbit.axes)
    raan = math.atan2(normal[0], -normal[1])
    node = np.array([math.cos(raan), math.sin(raan), 0])
    argp = math.atan2(orbit.axes[0] @ np.cross(normal, node), orbit.axes[0] @ node)
    i = math.atan2(math.hypot(*normal[:2]), normal[2])
    return {"a": orbit.a, "e": orbit.e, "i": i, "raan": raan, "argp": argp, "nu": orbit.nu(0.0)}


def _satellite(
    rng: np.random.Generator, name: str, x: dict[str, float], form: str, size: float
) -> Satellite:
    """With doubts of about `size` km."""
    orbit, turn = Orbit({"mu": MU} | {f"1.{k}": value for k, value in x.items()}, 1), size / x["a"]
    if form == "elements":
        halves = {"a": size / 10, "e": min(x["e"], turn / 3), "i": turn, "raan": turn, "nu": turn}
        given = {k: _about(rng, value, halves.get(k, 0)) for k, value in x.items()}
        if rng.random() < 0.3:
            del given["nu"]
            given["mean_anomaly"] = _about(rng, orbit.phase, turn)
        return Satellite(name, **given)
    r, v = orbit.position(0.0), orbit.velocity(0.0)
    if form == "state":
        position = [_about(rng, c, size / 20) for c in r]
        velocity = [_about(rng, c, size / 20 * orbit.n) for c in v]
        return Satellite(name, position=position, velocity=velocity)
    sizes = size / 40 * np.array([1, 4, 1, orbit.n, orbit.n, orbit.n])
    matrix = oblate_problems._covariance(rng, sizes)
    matrix = (matrix + matrix.T) / 2
    keys = {"position_covariance": matrix[:3, :3], "velocity_covariance": matrix[3:, 3:]}
    keys = {"state_covariance": matrix} if rng.random() < 0.5 else keys
    keys = {key: rows.tolist() for key, rows in keys.items()}
    return Satellite(name, position=list(r.round(9)), velocity=list(v.round(9)), sigma=3, **keys)


def _stated_burns(rng: np.random.Generator, x: dict, last: float, speed: float) -> list[Burn]:
    burns = []
    for count in range(rng.integers(1, 3)):
        when = {"time": _about(rng, last * (count + rng.uniform(0.2, 0.8)) / 3, last / 60)}
        if not count and x["e"] > 0.002 and rng.random() < 0.3:
            burns.append({"nu": _about(rng, x["nu"] + rng.uniform(0.2, 0.6), 0.02)})
            break
        burns.append(when)
    return [
        Burn(
            **when,
            delta_v=(rng.normal(size=3) * speed).round(9).tolist(),
            frame=str(rng.choice(["rtn", "rtn", "inertial"])),
            scale=str(rng.choice(["1", "1 +- 0.01", "1 +- 0.05", "0 .. 1"])),
        )
        for when in burns
    ]


def _two_body(rng: np.random.Generator, kind: str) -> Encounter:
    x = _orbit(rng)
    rate = math.sqrt(MU / x["a"] ** 3)
    lap, apart = math.tau / rate, 10 ** rng.uniform(0.3, 2.2)
    last, size = round(lap * rng.uniform(0.4, 2.5)), apart * 10 ** rng.uniform(-2, -0.7)
    forms = ["ellipsoid"] if kind == "ellipsoids" else ["elements", "elements", "state"]
    one = _satellite(rng, "one", x, rng.choice(forms), size)
    if kind == "planned":
        return _transfer(rng, one, x, lap, apart, size)
    if kind == "phases":
        return _any_phase(rng, x, last, apart)
    claim = kind
    if kind not in KINDS[:4]:
        claim = rng.choice(KINDS[:4], p=[0.3, 0.4, 0.2, 0.1])
    if kind == "burns" or (kind in ("sometime", "ellipsoids", "forces") and rng.random() < 0.3):
        one = replace(one, burns=_stated_burns(rng, x, last, apart * rate / 30))

    # The second satellite is placed beside the first at some time, and flown back from there.
    meeting = last * rng.uniform(0.7, 0.95)
    (r,), (v,) = states(fly(one, MU, {}), meeting, MU)
    out = r / np.linalg.norm(r)
    turn = rng.uniform(0.2, 2.9) if claim == "crossing" else 0
    v = (
        v * math.cos(turn)
        + np.cross(out, v) * math.sin(turn)
        + out * (out @ v) * (1 - math.cos(turn))
    )
    r, v = r + apart * rng.normal(size=3) / 2, v + apart * rate * rng.normal(size=3) / 4
    y = _elements(*propagate(r, v, -meeting, MU))
    if y["a"] * (1 - y["e"]) < 6500:
        return _two_body(rng, kind)
    pair = [one, _satellite(rng, "two", y, rng.choice(forms), size)]
    if kind == "forces":
        for index in range(rng.integers(1, 3)):
            bound = f"{apart * 10 ** rng.uniform(-2.7, -1.5) / last**2:.2e} km/s^2"
            force = {"drag": f"0 .. {bound}"} if rng.random() < 0.3 else {}
            pair[index] = replace(pair[index], **force or {"unmodelled_acceleration": bound})
    if claim in ("neighbours", "crossing"):
        return Conjunction(tuple(pair), 1, (0, last))
    return Rendezvous(tuple(pair), 1, **{claim: (round(last * rng.uniform(0, 0.7)), last)})


def _any_phase(rng: np.random.Generator, x: dict, last: float, apart: float) -> Encounter:
    """One satellite may be anywhere in a wide arc, or in all of its orbit."""
    half = float(rng.choice([0.1, 0.5, math.pi]))
    burns = _stated_burns(rng, x | {"e": 0}, last, apart * 3e-6) if rng.random() < 0.5 else ()
    one = Satellite("one", **x | {"nu": (x["nu"] - half, x["nu"] + half)}, burns=burns)
    other = {"a": x["a"] + 3 * apart, "i": x["i"] + rng.choice([0, 0.01, 0.5])}
    two = _satellite(rng, "two", x | other, "elements", apart / 10)
    return Conjunction((one, two), 1, (0, last))


def _transfer(
    rng: np.random.Generator, one: Satellite, x: dict, lap: float, apart: float, size: float
) -> Encounter:
    """The second satellite flies to the first by a planned burn, and may stop there."""
    behind = {"a": x["a"] - apart, "nu": x["nu"] - rng.uniform(1, 6) * apart / x["a"]}
    start, flight = round(lap * rng.uniform(0.02, 0.3)), round(lap * rng.uniform(0.15, 0.4))
    scale = str(rng.choice(["1", "1 +- 0.002", "1 +- 0.02"]))
    burns = [Burn(time=_about(rng, start, lap / 2000), lambert=flight, scale=scale)]
    arrival, claim = start + flight, rng.choice(["during", "sometime", "before"])
    if claim == "during" or rng.random() < 0.5:
        burns.append(Burn(time=arrival, match_velocity=True, scale=scale))
    two = replace(_satellite(rng, "two", x | behind, "elements", size), burns=burns)
    if claim == "before":
        return Conjunction((one, two), 1, (0, round(start + 0.6 * flight)))
    first = arrival if claim == "during" else round(arrival - 0.1 * lap)
    return Rendezvous((one, two), 1, **{claim: (first, round(arrival + 0.2 * lap))})
