"""Seeded random problems with `gravity`, `drag` and bounded forces, of a lap or less."""

import math
from dataclasses import replace

import numpy as np
from encounter.oblate_simulator import MU, oblate_flight, rtn_axes
from encounter.simulator import Orbit

from interval_orbits import Burn, Conjunction, Rendezvous, Satellite

ORBITS = {  # a in km, e, and i in degrees.
    "circular": (6900, 0, 51.6),
    "equatorial": (7100, 0, 0),
    "retrograde": (7300, 0.03, 140),
    "backwards": (7200, 0.02, 180),
    "polar": (7500, 0.05, 90),
    "critical": (8000, 0.1, 63.4349),
    "molniya": (26600, 0.74, 63.4),
}
FORMS = ("elements", "state", "covariances", "state_covariance")
FORCES = {
    "none": {},
    "drag": {"drag": "1e-6 .. 2e-5 m/s^2"},
    "force": {"unmodelled_acceleration": "1e-5 m/s^2"},
    "both": {"drag": "0 .. 1e-5 m/s^2", "unmodelled_acceleration": "5e-6 m/s^2"},
}


def _covariance(rng, sizes):
    root = rng.normal(size=(len(sizes), len(sizes))) / 4 + np.eye(len(sizes))
    return np.round(root @ root.T, 3) * np.outer(sizes, sizes)


def _from_state(rng, name, state, form):
    state = np.round(state, 9)
    if form in ("elements", "state"):
        halves = np.repeat([0.005, 5e-6], 3) * (rng.random(6) < 0.6)
        state = [(x - half, x + half) for x, half in zip(state, halves, strict=True)]
        return Satellite(name, position=state[:3], velocity=state[3:])
    matrix = _covariance(rng, np.repeat([0.004, 4e-6], 3))
    matrix = (matrix + matrix.T) / 2
    keys = {"position_covariance": matrix[:3, :3], "velocity_covariance": matrix[3:, 3:]}
    keys = {form: matrix} if form == "state_covariance" else keys
    keys = {key: x.tolist() for key, x in keys.items()}
    return Satellite(name, position=list(state[:3]), velocity=list(state[3:]), sigma=2, **keys)


def _first(rng, orbit, form):
    """A satellite, and its nominal state."""
    a, e, i = ORBITS[orbit]
    raan, argp, nu = np.round(rng.uniform(0, math.tau, 3), 4)
    nu = nu / 4 - 1.5 if e > 0.5 else nu  # So that the claim holds the fast part of the orbit.
    elements = {"a": a, "e": e, "i": math.radians(i), "raan": raan, "argp": argp, "nu": nu}
    ellipse = Orbit({"mu": MU} | {f"1.{key}": x for key, x in elements.items()}, 1)
    state = np.concatenate([ellipse.position(0.0), ellipse.velocity(0.0)])
    if form != "elements":
        return _from_state(rng, "one", state, form), state, nu
    ranges = {"a": f"{a} +- 0.005 km", "e": (e, e + 1e-6), "nu": (nu - 1e-6, nu + 1e-6)}
    return Satellite("one", **elements | ranges | {"i": f"{i} deg"}), state, nu


def _burns(rng, kind, nu, time):
    """As the problem states them, and as the nominal flight has them."""
    if kind == "coast":
        return [], []
    change = np.round(rng.normal(size=3) * 0.003, 6).tolist()
    flown = {"delta_v": change, "frame": "inertial" if kind == "inertial" else "rtn"}
    key, middle, half = ("nu", nu + 0.4, 1e-4) if kind == "nu" else ("time", round(time / 3), 0.5)
    stated = Burn(**flown, **{key: (middle - half, middle + half)}, scale="1 +- 0.001")
    return [stated], [flown | {key: middle}]


def random_problem(seed, orbit, form, forces, burn, gravity, meeting, past=False):
    """`meeting` is "crossing" or "neighbours" for a conjunction, or else "rendezvous"."""
    rng = np.random.default_rng(seed)
    one, state, nu = _first(rng, orbit, form)
    time = rng.uniform(1500, 3500) * (-1 if past else 1)
    stated, flown = _burns(rng, burn, nu, abs(time))
    there = oblate_flight(state, (time, time), gravity, burns=flown)(time)
    axes, turn = rtn_axes(there), rng.uniform(0.5, 2.8) if meeting == "crossing" else 1e-4
    out, ahead, _ = axes @ there[3:]
    velocity = np.array([out, ahead * math.cos(turn), ahead * math.sin(turn)]) @ axes
    position = there[:3] + np.array([rng.choice([-2, 2]), *rng.normal(size=2)]) @ axes
    start = oblate_flight([*position, *velocity], (-time, -time), gravity)(-time)
    two = _from_state(rng, "two", start, rng.choice(FORMS))
    one = replace(one, burns=stated, **FORCES[forces])
    two = replace(two, **FORCES[forces]) if rng.random() < 0.5 else two
    window = round(time - 700), round(time + 300)
    mu = (MU - 0.002, MU + 0.002) if seed % 3 == 0 else MU
    if meeting == "rendezvous":
        return Rendezvous((one, two), 100, during=window, mu=mu, gravity=gravity)
    return Conjunction((one, two), 0.01, window, mu=mu, gravity=gravity)
