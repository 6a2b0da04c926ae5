"""A chaser under feedback in floating point, by none of the package's code.

A problem is a statement, as in a certificate. random_executions.py flies the package's objects.
"""

import math
import operator
from fractions import Fraction
from functools import cache

import numpy as np
from proximity.equations_of_motion import Loop, rates
from scipy.integrate import OdeSolution, solve_ivp
from scipy.linalg import solve_continuous_are

STATE = ("x", "y", "vx", "vy", "t")
COORDINATES = {2: STATE[:4], 3: ("x", "y", "z", "vx", "vy", "vz")}
KILOMETRES = {"mm": 1e-6, "cm": 1e-5, "m": 1e-3, "km": 1, "au": 149597870.7}
SECONDS = {"s": 1, "min": 60, "h": 3600, "day": 86400}
OPERATIONS = {
    "pi": lambda: math.pi,
    "+": lambda *terms: sum(terms),
    "*": lambda *factors: math.prod(factors),
    "/": operator.truediv,
    "^": operator.pow,
    "neg": operator.neg,
}


@cache
def number(text):
    return float(Fraction(text))


def value(expression, names):
    if isinstance(expression, str):
        return number(expression)
    operation, *operands = expression
    if operation == "name":
        return names[operands[0]]
    function = OPERATIONS.get(operation) or getattr(np, operation)
    return function(*(value(x, names) for x in operands))


def named(state):
    d = 3 if len(state) >= 8 else 2
    names = dict(zip((*COORDINATES[d], "t", "fuel", "tau"), state, strict=False))
    return names | {"rho": np.sqrt(sum(x * x for x in state[:d]))}


def room(condition, names):
    """By how much a condition holds."""
    left, relation, right = condition
    gap = value(left, names) - value(right, names)
    return {"<": -gap, ">": gap, "=": -abs(gap)}[relation[0]]


def least_room(conditions, names):
    least = np.inf + names["t"]
    for condition in conditions:
        least = np.minimum(least, room(condition, names))
    return least


def slack(listed, state):
    """Positive if all the conditions hold, and negative if one fails."""
    names = named(state)
    return min((room(x, names) for x in listed), default=math.inf)


class Errors:
    """Rows of a disturbance and a navigation error, each in force from its time. Zero before."""

    def __init__(self, times, rows):
        self.times = np.asarray(times, float)
        self.rows = np.vstack([np.zeros(np.shape(rows)[1]), rows])

    def at(self, t):
        return self.rows[np.searchsorted(self.times, t, "right")]

    def next_change(self, t):
        return min(self.times[self.times > t], default=math.inf)


class Chaser:
    """Everything is in the problem's own units. A state is (position, velocity, t, fuel).

    It may have tau as a last entry. The mass is the middle of its range, unless one is given.
    """

    def __init__(self, problem):
        self.problem = problem
        self.d = d = 3 if "z" in problem["initial"] else 2
        self.length, self.time = (number(problem["units"][x][0]) for x in ("length", "time"))
        self.units = {name: size / self.length for name, size in KILOMETRES.items()}
        self.units |= {name: size / self.time for name, size in SECONDS.items()}
        self.units |= {"deg": math.pi / 180, "rad": 1, "kg": 1}
        self.units["N"] = self.units["m"] * self.time**2
        self.masses = self.bare(problem["mass"], 0, 0)
        self.mass = self.masses.mean()
        self.radius = math.inf
        if "orbit_radius" in problem:
            radius = number(problem["orbit_radius"][0])
            rate = math.sqrt(number(problem["mu"][0]) / radius**3)
            if problem["dynamics"] == "nonlinear":
                self.radius = radius / self.length
        else:
            rate = number(problem["mean_motion"][0])
        self.n = n = rate * self.time
        self.free = np.eye(2 * d, k=d)
        self.free[d, 0], self.free[d, d + 1], self.free[d + 1, d] = 3 * n * n, 2 * n, -2 * n
        if d == 3:
            self.free[5, 2] = -n * n
        self.thrust = np.eye(2 * d)[:, d:] / self.mass
        self.no_errors = Errors([], np.zeros((0, 3 * d)))

    def bare(self, stated, lengths, times):
        """The ends of a range, whose unit has these powers of km and s."""
        return np.array([*map(number, stated[:2])]) / self.length**lengths / self.time**times

    @property
    def horizon(self):
        return self.bare(self.problem["horizon"], 0, 1)[0]

    @property
    def box(self):
        initial = self.problem["initial"]
        return np.array([self.bare(initial[x], 1, -("v" in x)) for x in COORDINATES[self.d]])

    @property
    def most_disturbance(self):
        return self.bare(self.problem.get("disturbance", "00"), 1, -2)[1]

    @property
    def most_navigation_error(self):
        stated = self.problem.get("navigation_error", {})
        parts = enumerate(("position", "velocity"))
        return np.repeat([self.bare(stated.get(key, "00"), 1, -k)[1] for k, key in parts], self.d)

    def impulses(self, transition):
        """The box of a transition's delta_v."""
        return np.array([self.bare(x, 1, -1) for x in transition.get("delta_v", ["00"] * self.d)])

    def names(self, state, force):
        return self.units | named(state) | dict(zip(("Fx", "Fy", "Fz"), force, strict=False))

    def riccati(self, name, sign=1, state=(0, 0)):
        """The solution that stabilises forward in time, or backward."""
        own = self.problem["modes"][name]
        weights, names = own.get("lqr") or own["sdlq"], self.units | named(state)
        q, r = (np.diag([value(x, names) for x in weights[k]]) for k in "QR")
        return sign * solve_continuous_are(sign * self.free, self.thrust, q, r), r

    def gain(self, name, state):
        own = self.problem["modes"][name]
        if "lqr" in own or "sdlq" in own:
            p, r = self.riccati(name, state=state)
            return -np.linalg.solve(r, self.thrust.T @ p)
        rows = own.get("gain", [["0"] * 2 * self.d] * self.d)
        return np.array([[number(x) for x in row] for row in rows])

    def loop(self, name, state=(0, 0), mass=None):
        """A mode's equations, with the gain that it takes up in this state."""
        own, setpoint = self.problem["modes"][name], np.zeros(2 * self.d)
        stated = [number(x) for x in own.get("setpoint", ())]
        setpoint[: len(stated)] = stated
        limit = self.bare(own["force_limit"], 1, -2)[0] if "force_limit" in own else math.inf
        gain = np.ascontiguousarray(self.gain(name, state))
        return Loop(gain, setpoint, limit, float(mass or self.mass), self.n, self.radius)

    def period(self, name):
        renewed = self.problem["modes"][name].get("sdlq")
        return self.bare(renewed["period"], 0, 1)[0] if renewed else math.inf

    def fly(self, name, state, duration, mass=None, errors=None):
        """The state as a function of the time since entering a mode, by which the errors go too."""
        pieces = [piece for _, piece in self.holds(name, state, 0, duration, None, mass, errors)]
        return OdeSolution([0, *(x.t[-1] for x in pieces)], [x.sol for x in pieces])

    def holds(self, name, state, start, end, inside=None, mass=None, errors=None):
        """The force as a function of the state, with a solution, for each gain and each error.

        They go on until `end`, or until inside(state, force) turns negative.
        """
        errors, renewal, instant = errors or self.no_errors, start, 1e-9 + 1e-13 * end
        while True:
            if renewal <= start + instant:
                loop, renewal = self.loop(name, state, mass), renewal + self.period(name)
            stop = min(renewal, errors.next_change(start + instant), end)
            force, piece = _hold(loop, errors.at(start + instant), state, (start, stop), inside)
            yield force, piece
            start, state = stop, piece.y[:, -1]
            if piece.status == 1 or stop >= end - instant:
                return

    def jump(self, state, delta_v, mass):
        """The state, or each column of states, just after a switch."""
        after, d = np.array(state, float), self.d
        after.T[..., d : 2 * d] += delta_v
        after[2 * d + 1] += mass * np.linalg.norm(delta_v)
        after[2 * d + 2 :] = 0
        return after

    def exits(self, name):
        return [x for x in self.problem["transitions"] for source in x["from"] if source == name]


def _hold(loop, error, state, span, inside):
    def force(s):
        return loop.force(s, error)

    def event(_, s):
        return inside(s, force(s))

    event.terminal, event.direction = True, -1
    return force, solve_ivp(
        lambda _, s: rates(s, error, loop, np.empty(len(s))),
        span,
        np.array(state, float),
        "LSODA",
        dense_output=True,
        events=event if inside else None,
        rtol=1e-11,
        atol=1e-12,
    )
