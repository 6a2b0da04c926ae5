"""Seeded proximity problems as engineers would state them, with claims near their extremes."""

import json
import math
from dataclasses import dataclass

import numpy as np
from proximity.simulator import Chaser
from proximity.steering import Found, least_margins

from interval_orbits.api.load import parse_problem
from interval_orbits.proximity.statement import to_statement

MU = 398600.4418


def _toml(entry):
    if isinstance(entry, dict):
        return "{ " + ", ".join(f"{key} = {_toml(x)}" for key, x in entry.items()) + " }"
    if isinstance(entry, list | np.ndarray):
        return "[" + ", ".join(map(_toml, entry)) + "]"
    return json.dumps(entry) if isinstance(entry, str) else f"{entry + 0:.4g}"


def _table(heading, entries):
    return heading + "\n" + "".join(f"{key} = {_toml(x)}\n" for key, x in entries.items())


@dataclass(frozen=True)
class Bound:
    """A claim that lacks its number. A margin is a share of the extreme, or of `least_scale`."""

    kind: str
    modes: list
    expression: str
    relation: str
    least_scale: float

    def claim(self, number):
        relation = self.relation
        if self.kind == "never":
            relation = {"<=": ">=", ">=": "<="}[relation]
        return {"modes": self.modes, self.kind: [f"{self.expression} {relation} {number:.6g}"]}


class RandomProblem:
    """It is drawn in m, s and kg, and written in its own units. The seed picks the family,
    unless that is given."""

    def __init__(self, seed, family=None):
        self.rng = rng = np.random.default_rng(seed)
        family = family or FAMILIES[seed % len(FAMILIES)]
        self.axes = (
            "xy" if family in (state_dependent, switched_gains) or self.chance(0.35) else "xyz"
        )
        self.d, self.mass = len(self.axes), rng.choice([12, 150, 500, 8000])
        radius = 42164 if self.chance(0.25) else round(rng.uniform(6750, 7300))
        self.n = math.sqrt(MU / radius**3)
        self.orbit = 2 * math.pi / self.n
        length, time = ("km", "min") if self.chance(0.35) else ("m", "s")
        self.metre, self.second = (1e-3, 1 / 60) if length == "km" else (1, 1)
        self.speed_unit = self.metre / self.second
        spread = self.mass * rng.choice([0, 0.02, 0.05]) * (family is not switched_gains)
        self.top = {
            "kind": "proximity",
            "title": f"{family.__name__} {seed}",
            "dynamics": "nonlinear" if self.chance(0.6) else "cwh",
            "orbit_radius": f"{radius} km",
            "mass": f"{self.mass} +- {spread:.4g} kg" if spread else f"{self.mass} kg",
            "units": {"length": length, "time": time},
        }
        self.tables, self.bounds = [], {}
        self.speed = "sqrt(" + " + ".join(f"v{x}^2" for x in self.axes) + ")"
        family(self)

    def chance(self, probability):
        return self.rng.random() < probability

    def about(self, lo, hi):
        return float(f"{math.exp(self.rng.uniform(math.log(lo), math.log(hi))):.2g}")

    def start(self, mode, horizon, position, spread, velocity=(0, 0, 0), speed_spread=0.005):
        self.top["horizon"] = f"{horizon:.0f} s"
        initial = {"mode": mode}
        for axis, x, v in zip(self.axes, position, velocity, strict=False):
            initial[axis] = f"{x:.4g} +- {spread:.2g} m"
            initial["v" + axis] = f"{v:.4g} +- {speed_spread:.2g} m/s"
        self.tables.append(_table("[initial]", initial))

    def errors(self, disturbed=0.6, misread=0.6):
        if self.chance(disturbed):
            self.top["disturbance"] = f"{self.about(0.02, 0.3) * self.n**2:.2g} m/s^2"
        if self.chance(misread):
            position, velocity = self.about(0.02, 0.5), self.about(0.1, 2)
            self.top["navigation_error"] = {
                "position": f"{position} m",
                "velocity": f"{velocity} mm/s",
            }

    def controller(self, rate, point, distance, saturates=0.6):
        """A well-damped loop. If it saturates, then from about `distance` away."""
        stiffness, w = self.mass * (rate / self.second) ** 2, rate / self.second
        if self.chance(0.35):
            weights = [1] * self.d + [self.about(1, 3) / w**2] * self.d
            mode = {"lqr": {"Q": weights, "R": [stiffness**-2] * self.d}}
        else:
            damping = 2 * self.about(0.7, 2) / w
            mode = {"gain": -stiffness * np.kron([1, damping], np.eye(self.d))}
        if any(point):
            mode["setpoint"] = np.multiply(point[: self.d], self.metre)
        if self.chance(saturates):
            mode["force_limit"] = f"{self.mass * rate**2 * distance * self.about(0.3, 0.8):.2g} N"
        return mode

    def mode(self, name, entries=None, *invariant):
        entries = (entries or {}) | ({"invariant": [*invariant]} if invariant else {})
        self.tables.append(_table(f"[mode.{name}]", entries))

    def transition(self, source, target, *guard, delta_v=None, share=0.03):
        entries = {"from": source, "to": target, "guard": [*guard]}
        if delta_v is not None:
            error = share * np.linalg.norm(delta_v[: self.d])
            entries["delta_v"] = [f"{x:.3g} +- {error:.2g} m/s" for x in delta_v[: self.d]]
        self.tables.append(_table("[[transition]]", entries))

    def distance_to(self, point):
        terms = (f"({a} - {x:.4g} * m)^2" for a, x in zip(self.axes, point, strict=False))
        return "sqrt(" + " + ".join(terms).replace("- -", "+ ") + ")"

    def bound(self, name, modes, expression, relation, least_scale, kind=None):
        kind = kind or ("never" if self.chance(0.2) else "always")
        self.bounds[name] = Bound(kind, modes, expression, relation, least_scale)

    def bound_fuel(self, modes):
        self.bound("fuel", modes, "fuel", "<=", 0.01 * self.mass * self.speed_unit)

    def text(self, numbers):
        claims = (_table(f"[claim.{k}]", self.bounds[k].claim(x)) for k, x in numbers.items())
        return "".join([_table("", self.top).lstrip(), *self.tables, *claims])

    def extremes(self, **options) -> dict[str, Found]:
        """For each bound, the steered execution with the least margin against the number 0."""
        statement = to_statement(parse_problem(self.text(dict.fromkeys(self.bounds, 0))))
        chaser = Chaser(statement)
        return {k: least_margins(chaser, x, **options)[0] for k, x in statement["claims"].items()}

    def with_margins(self, extremes, share):
        """The text, with each claim kept by a share of its extreme. A negative one breaks it."""
        numbers = {}
        for name, found in extremes.items():
            if not math.isfinite(found.value):  # No simulated execution came to its modes.
                continue
            bound = self.bounds[name]
            sign = 1 if bound.relation == "<=" else -1
            wanted = share * max(abs(found.value), bound.least_scale)
            number = float(f"{sign * (wanted - found.value):.6g}")
            if number > 0 or bound.expression in self.axes:  # Every other expression is a size.
                numbers[name] = number
        return self.text(numbers)


def _approach(p, mode, then, *invariant):
    """From behind the target to a hold point. Return the point, and the time to get there."""
    far, rate = p.about(300, 2000), p.about(0.004, 0.012)
    point = [0, -round(far * p.about(0.15, 0.4)), 0]
    duration = round(p.about(12, 25) / rate, -1)
    position = [far * p.rng.uniform(-0.2, 0.2), -far, far * p.rng.uniform(-0.1, 0.1)]
    p.start(mode, duration + then, position, far * p.about(0.005, 0.03))
    p.mode(mode, p.controller(rate, point, far + point[1]), *(x % duration for x in invariant))
    return point, duration


def hold_point(p):
    p.errors()
    point, _ = _approach(p, "closing", 0)
    p.bound("speed", ["closing"], p.speed, "<=", 0)
    p.bound("keep_out", ["closing"], "rho", ">=", 10 * p.metre)
    p.bound("arrives", ["closing"], p.distance_to(point), "<=", 2 * p.metre, "eventually")
    p.bound("sideways", ["closing"], f"abs(F{p.axes[0]})", "<=", 0)
    p.bound_fuel(["closing"])


def abort(p):
    p.errors()
    _approach(p, "closing", min(p.about(1, 8) * p.orbit, 86400), "t <= %d * s")
    p.mode("drifting")
    guard = [f"t >= {p.about(300, 900):.0f} * s"] * p.chance(0.5)
    p.transition("closing", "drifting", *guard, delta_v=[0, p.about(0.05, 0.3), 0.02])
    p.bound("keep_out", ["closing", "drifting"], "rho", ">=", 50 * p.metre)
    p.bound("height", ["drifting"], "x", "<=", 50 * p.metre)
    p.bound_fuel(["drifting"])


def timed_hop(p):
    """Hold, hop along the track for half an orbit by two radial impulses, and hold again."""
    p.errors()
    far, rate, wait = p.about(500, 3000), p.about(0.005, 0.015), p.about(200, 600)
    hop, half = round(far * p.about(0.3, 0.6)), round(p.orbit / 2)
    here, there, kick = [0, -far, 0], [0, hop - far, 0], [-p.n * hop / 4, 0, 0]
    p.start("waiting", wait + half + 12 / rate, here, p.about(1, 5), speed_spread=2 * p.n)
    p.mode("waiting", p.controller(rate, here, 20), f"tau <= {wait + 60 * p.chance(0.5)} * s")
    p.mode("hopping", None, f"tau <= {half} * s")
    p.mode("holding", p.controller(rate, there, 0.2 * hop))
    p.transition("waiting", "hopping", f"tau >= {wait} * s", delta_v=kick, share=0.01)
    p.transition("hopping", "holding", f"tau >= {half} * s", delta_v=kick, share=0.01)
    p.bound("keep_out", ["hopping", "holding"], "rho", ">=", 50 * p.metre)
    p.bound("depth", ["hopping"], "x", ">=", 0)
    p.bound("arrives", ["holding"], p.distance_to(there), "<=", 2 * p.metre, "eventually")
    p.bound_fuel(["holding"])


def long_drift(p):
    """A pass below the target, in an orbit of nearly constant depth."""
    p.errors(disturbed=0.8, misread=0)
    depth = p.about(500, 4000)
    position, velocity = [-depth, -depth * p.about(3, 10), depth / 5], [0, 1.5 * p.n * depth, 0]
    horizon = p.about(6, 24) * 3600 * (3 if p.orbit > 8e4 else 1)
    p.start("drift", horizon, position, depth / 100, velocity, p.n * depth * p.about(0.002, 0.01))
    p.mode("drift")
    p.bound("keep_out", ["drift"], "rho", ">=", 0)
    p.bound("ahead", ["drift"], "y", "<=", depth * p.metre)
    p.bound("across", ["drift"], f"abs(v{p.axes[-1]})", "<=", 0)
    p.bound("passes", ["drift"], "y", ">=", depth * p.metre, "eventually")


def thrust_dead_band(p):
    """The chaser falls outward from the band's inner edge, and is pulled back from the outer."""
    p.errors(misread=0.4)
    edge, rate = p.about(5, 20), p.n * p.about(8, 15)
    position = [0.6 * edge, -500, 0.2 * edge]
    p.start("coast", p.about(0.5, 2) * p.orbit, position, edge / 30, speed_spread=p.n * edge / 30)
    if "navigation_error" in p.top:
        p.top["navigation_error"] = {"position": f"{edge / 100:.2g} m"}
    stiffness, damping = (p.mass * (rate / p.second) ** k * k0 for k, k0 in ((2, 1), (1, 3)))
    gain = np.c_[np.diag([-stiffness, 0, 0][: p.d]), -damping * np.eye(p.d)]
    p.mode("coast", None, f"x <= {edge} * m")
    p.mode("trim", {"gain": gain}, f"x >= {edge / 2} * m")
    p.transition("coast", "trim", f"x >= {edge} * m")
    p.transition("trim", "coast", f"x <= {edge / 2} * m")
    p.bound("band", ["coast", "trim"], "abs(x)", "<=", 0)
    p.bound("speed", ["coast", "trim"], p.speed, "<=", 0)
    p.bound_fuel(["coast", "trim"])


def impulse_dead_band(p):
    """Hover above the target by bouncing off a ceiling."""
    p.errors(misread=0)
    height, flight = p.about(50, 200), p.about(0.1, 0.25) / p.n
    speed = 1.5 * p.n**2 * height * flight
    position = [height * 0.99, -500, 5]
    p.start("hover", p.about(4, 15) * flight, position, height / 1000, speed_spread=speed / 100)
    p.mode("hover", None, f"x <= {height} * m")
    guard = (f"x >= {height} * m", "vx >= 0")
    p.transition("hover", "hover", *guard, delta_v=[-2 * speed, 0, 0], share=0.002)
    p.bound("floor", ["hover"], "x", ">=", 0)
    p.bound("speed", ["hover"], p.speed, "<=", 0)
    p.bound("pause", ["hover"], "tau", "<=", 0)
    p.bound_fuel(["hover"])


def waypoints(p):
    """A gate on the state hands over to the final approach."""
    p.errors()
    far, rate = p.about(200, 800), p.about(0.006, 0.015)
    point, gate = [0, -round(far / 5), 0], f"{far * 0.3:.0f} * m"
    p.start("far", 30 / rate, [far / 8, -far, far / 10], far * p.about(0.005, 0.02))
    p.mode("far", p.controller(rate, point, far), f"y <= -{gate}")
    p.mode("near", p.controller(rate, [0, 0, 0], far / 3))
    p.transition("far", "near", f"y >= -{gate}")
    p.bound("speed", ["near"], p.speed, "<=", 0)
    p.bound("corridor", ["near"], "abs(x)", "<=", p.metre)
    p.bound("docks", ["near"], "rho", "<=", 2 * p.metre, "eventually")
    p.bound_fuel(["near"])


def state_dependent(p):
    p.errors(misread=0)
    far, rate = p.about(200, 800), p.about(0.004, 0.008)
    point, w = [0, -round(far / 4), 0], rate / p.second
    p.start("closing", 8 / rate, [far / 8, -far], far / 100)
    mode = p.controller(rate, point, far)
    weights = [f"{far} * m / (rho + {far} * m)"] * 2 + [2 / w**2] * 2
    sdlq = {"Q": weights, "R": [(p.mass * w**2) ** -2] * 2, "period": f"{0.5 / rate:.0f} s"}
    p.mode("closing", {k: x for k, x in mode.items() if k not in ("gain", "lqr")} | {"sdlq": sdlq})
    p.bound("speed", ["closing"], p.speed, "<=", 0)
    p.bound("arrives", ["closing"], p.distance_to(point), "<=", 2 * p.metre, "eventually")
    p.bound_fuel(["closing"])


def switched_gains(p):
    """As in the published benchmarks: planar, without errors, and with coupled gains that switch in
    windows of time or at a range."""
    far, rate = p.about(300, 3000), min(p.about(0.0005, 0.005), 12 * p.n)
    angle, horizon = p.rng.uniform(0, 2 * math.pi), p.about(4, 8) / rate
    position = far * np.array([math.cos(angle), math.sin(angle)])
    velocity = far * rate * p.rng.uniform(-0.1, 0.1, 2)
    p.start("m0", horizon, position, far * p.about(0.005, 0.04), velocity, far * rate * 0.002)
    modes, by_range = [f"m{k}" for k in range(p.rng.integers(1, 4))], p.chance(0.4)
    for k, name in enumerate(modes):
        last = name == modes[-1]
        mode = p.controller(max(rate * p.about(0.7, 1.5), 2.5 * p.n), [0, 0], far, saturates=0)
        if "gain" in mode:
            size = np.kron(abs(mode["gain"][0, ::2]), np.ones((2, 2)))
            mode["gain"] = mode["gain"] + size * p.rng.uniform(-0.15, 0.15, (2, 4))
        opens = horizon * (k + p.rng.uniform(0.5, 0.9)) / len(modes)
        edge = f"{far * 0.5 ** (k + 1):.4g} * m"
        stays = f"rho >= {edge}" if by_range else f"t <= {opens * p.about(1.02, 1.2):.0f} * s"
        p.mode(name, None if last and k and p.chance(0.25) else mode, *[stays] * (not last))
        if not last:
            p.transition(
                name, modes[k + 1], f"rho <= {edge}" if by_range else f"t >= {opens:.0f} * s"
            )
    length, speed = 0.02 * far * p.metre, 0.02 * far * rate * p.speed_unit
    sizes = {"x": length, "y": length, "rho": length, "abs(y) + 0.5 * abs(x)": length}
    sizes |= {"abs(vx)": speed, "abs(vy)": speed, p.speed: speed, "abs(Fx)": 0, "abs(Fy)": 0}
    for name in "abc":
        expression = str(p.rng.choice(list(sizes)))
        relation = ">=" if expression in ("x", "y", "rho") and p.chance(0.5) else "<="
        p.bound(name, [str(p.rng.choice(modes))], expression, relation, sizes[expression])


FAMILIES = (
    hold_point,
    abort,
    timed_hop,
    long_drift,
    thrust_dead_band,
    impulse_dead_band,
    waypoints,
    state_dependent,
)
