"""Two satellites and their burns in floating point, by textbook formulas alone.

It builds the hints of hand-made certificates, and orbits in arrays. A problem is a statement, as in
a certificate. random_executions.py flies the package's objects, by the second opinion.
"""

import json
from fractions import Fraction
from functools import cache
from math import atan2, cos, hypot, pi, sin, sqrt

import numpy as np


def _ranges(given, prefix):
    found = {}
    for key, value in given.items():
        if key in ("position", "velocity", "delta_v"):
            found |= {f"{prefix}{key}.{x}": v for x, v in zip("xyz", value, strict=True)}
        elif key == "burns":
            for count, one in enumerate(value, 1):
                found |= _ranges(one, f"{prefix}burn{count}.")
        elif key not in ("name", "frame", "match_velocity"):
            found[prefix + key] = value
    return found


def ranges(problem):
    (first, second), claim = problem["satellites"], problem["claim"]
    time = claim.get("during") or claim["sometime"]
    return {"mu": problem["mu"], **_ranges(first, "1."), **_ranges(second, "2."), "time": time}


def execution(problem, shares=None, chosen=None):
    """Inputs in km, s and rad: as chosen, or at a share of the range, or at its middle."""
    values = {}
    for name, (lo, hi, unit) in ranges(problem).items():
        lo, hi = float(Fraction(lo)), float(Fraction(hi))
        value = lo + (shares or {}).get(name, 0.5) * (hi - lo)
        value = float(Fraction(chosen[name])) if name in (chosen or {}) else value
        values[name] = value * pi / 180 if unit == "deg" else value
    return values


def random_shares(problem, rng):
    """Two thirds lie at the ends, where bounds are sharpest."""
    return {name: min(max(rng.uniform(-1, 2), 0), 1) for name in ranges(problem)}


def eccentric_anomaly(mean, e):
    """By bisection, for floats or arrays."""
    sine, x, step = np.sin if np.ndim(mean + e) else sin, mean, 1.0
    for _ in range(55):
        step /= 2
        x = x + step * (1 - 2 * (x - e * sine(x) > mean))
    return x


def _direction(x, angle):
    """The unit vector in the plane of the elements x, at this angle from the node."""
    in_equator = (np.cos(angle) + 1j * np.sin(angle) * np.cos(x["i"])) * np.exp(1j * x["raan"])
    return np.stack([in_equator.real, in_equator.imag, np.sin(angle) * np.sin(x["i"])], axis=-1)


def unit(vector):
    return vector / np.linalg.norm(vector)


class Orbit:
    """Satellite 1 or 2 of an execution. Times, angles and elements may be arrays."""

    def __init__(self, values, number):
        x = {name[2:]: value for name, value in values.items() if name.startswith(f"{number}.")}
        mu = self.mu = values["mu"]
        if "position.x" in x:
            r, v = (np.array([x[f"{k}.{c}"] for c in "xyz"]) for k in ("position", "velocity"))
            h, out = np.cross(r, v), unit(r)
            p, ahead = h @ h / mu, np.cross(unit(h), out)
            e_cos, e_sin = p / np.linalg.norm(r) - 1, sqrt(p / mu) * (v @ out)
            nu = atan2(e_sin, e_cos)
            self.axes = cos(nu) * out - sin(nu) * ahead, sin(nu) * out + cos(nu) * ahead
            x = {"p": p, "e": hypot(e_cos, e_sin), "nu": nu}
        else:
            self.axes = _direction(x, x["argp"]), _direction(x, x["argp"] + pi / 2)
        e = self.e = x["e"]
        if "period" in x:
            x["a"] = (mu * (x["period"] / 2 / pi) ** 2) ** (1 / 3)
        self.a = x["a"] if "a" in x else x["p"] / (1 - e * e)
        self.p, self.n = self.a * (1 - e * e), (mu / self.a**3) ** 0.5
        if "nu" in x:
            start = np.arctan2(np.sqrt(1 - e * e) * np.sin(x["nu"]), e + np.cos(x["nu"]))
            x["mean_anomaly"] = start - e * np.sin(start)
        self.phase = x["mean_anomaly"]

    @classmethod
    def through(cls, r, v, time, mu):
        names = [f"1.{key}.{axis}" for key in ("position", "velocity") for axis in "xyz"]
        orbit = cls({"mu": mu, **dict(zip(names, [*r, *v], strict=True))}, 1)
        orbit.phase -= orbit.n * time
        return orbit

    def eccentric(self, t):
        return eccentric_anomaly(self.phase + self.n * t, self.e)

    def lead(self, t):
        return float(self.e * sin(self.eccentric(t)))

    def nu(self, t):
        x = self.eccentric(t)
        return np.arctan2(np.sqrt(1 - self.e**2) * np.sin(x), np.cos(x) - self.e)

    def _vector(self, x, y):
        return np.asarray(x)[..., None] * self.axes[0] + np.asarray(y)[..., None] * self.axes[1]

    def at(self, nu):
        radius = self.p / (1 + self.e * np.cos(nu))
        return self._vector(radius * np.cos(nu), radius * np.sin(nu))

    def position(self, t):
        return self.at(self.nu(t))

    def velocity(self, t):
        nu, speed = self.nu(t), np.sqrt(self.mu / self.p)
        return self._vector(-speed * np.sin(nu), speed * (self.e + np.cos(nu)))

    def rate(self, nu):
        return sqrt(self.mu / self.p**3) * (1 + self.e * np.cos(nu)) ** 2


def orbits(values):
    return Orbit(values, 1), Orbit(values, 2)


def offset(values, time=None):
    first, second = (x.position(values["time"] if time is None else time) for x in orbits(values))
    return first - second


def distance(values, time=None):
    return float(np.linalg.norm(offset(values, time)))


def leads(values):
    return [orbit.lead(values["time"]) for orbit in orbits(values)]


def eccentric(nu, e):
    """The eccentric anomaly, in the same revolution as the true one."""
    x = atan2(sqrt(1 - e * e) * sin(nu), e + cos(nu))
    return x + 2 * pi * round((nu - x) / (2 * pi))


def mean(nu, e):
    return eccentric(nu, e) - e * sin(eccentric(nu, e))


def lambert(mu, r, v, target, duration):
    """The departure velocity and the plane's normal, by bisection on the flight-path slope."""
    normal, momentum = np.cross(r, target), np.cross(r, v)
    collinear = np.linalg.norm(normal) < 1e-9 * (r @ r)
    normal = unit(momentum if collinear else normal * np.sign(normal @ momentum))
    angle = atan2(np.cross(r, target) @ normal, r @ target) % (2 * pi)
    start, end = np.linalg.norm(r), np.linalg.norm(target)

    def conic(slope):
        """The semi-latus rectum, and by how much the flight is too long."""
        p = start * (1 - cos(angle)) / (start / end - cos(angle) + slope * sin(angle))
        e_cos, e_sin = p / start - 1, slope * p / start
        e, nu = hypot(e_cos, e_sin), atan2(e_sin, e_cos)
        if p <= 0 or e >= 1:
            return p, np.nan
        return p, (mean(nu + angle, e) - mean(nu, e)) * sqrt((p / (1 - e * e)) ** 3 / mu) - duration

    slopes = np.tan(np.linspace(-1.5, 1.5, 300))
    late = [conic(slope)[1] for slope in slopes]
    lo, hi = next(slopes[j : j + 2] for j in range(299) if late[j] <= 0 < late[j + 1])
    for _ in range(55):
        slope = (lo + hi) / 2
        lo, hi = (slope, hi) if conic(slope)[1] < 0 else (lo, slope)
    speed = sqrt(mu * conic(slope)[0]) / start
    return speed * (slope * unit(r) + np.cross(normal, unit(r))), normal


class Flight:
    """One satellite. Legs are made when asked for, because a plan may need the other flight."""

    def __init__(self, values, number, burns):
        self.values, self.number, self.burns = values, number, burns
        first = Orbit(values, number)
        self.legs, self.other, self.aims = [first], None, {}
        # By how much the checker's x and angle exceed each leg's eccentric and true anomalies.
        if f"{number}.e" in values:
            turns = round((values.get(f"{number}.nu", first.phase) - first.phase) / (2 * pi))
            self.shifts = [(2 * pi * turns, 0)]
        else:
            self.shifts = [(-first.eccentric(0), -first.nu(0))]

    def key(self, count, name):
        return f"{self.number}.burn{count + 1}.{name}"

    def moment(self, count):
        """The time of a burn, and the checker's hint for it."""
        leg = self.leg(count)
        if "time" in self.burns[count]:
            time = self.values[self.key(count, "time")]
            return time, leg.lead(time)
        start, nu = self.moment(count - 1)[0] if count else 0, self.values[self.key(count, "nu")]
        ahead = mean(nu, leg.e) - leg.phase - leg.n * start
        time = start + ((ahead + 1e-14) % (2 * pi) - 1e-14) / leg.n
        return time, leg.eccentric(time) + self.shifts[count][0] - eccentric(nu, leg.e)

    def leg(self, count):
        while len(self.legs) <= count:
            self._burn(len(self.legs) - 1)
        return self.legs[count]

    def count(self, time):
        """How many burns come before this time."""
        done = (k for k in range(len(self.burns)) if self.moment(k)[0] >= time)
        return next(done, len(self.burns))

    def at(self, time):
        return self.leg(self.count(time))

    def hints(self, time=None):
        """This satellite's entry in LEADS, for a time or else for the start of each leg."""
        moments = [self.moment(k) for k in range(len(self.burns))]
        starts = [0, *(start for start, _ in moments)]
        leads = [self.leg(k).lead(t if time is None else time) for k, t in enumerate(starts)]
        return [*(float(hint) for _, hint in moments), *leads] if moments else leads[0]

    def _burn(self, count):
        old, time = self.legs[count], self.moment(count)[0]
        r, v = old.position(time), old.velocity(time)
        keys = [self.key(count, f"delta_v.{axis}") for axis in "xyz"]
        if keys[0] not in self.values:
            self.values.update(zip(keys, self._plan(count, time, r, v) - v, strict=True))
        change = np.array([self.values[key] for key in keys])
        if self.burns[count].get("frame") == "rtn":
            normal = unit(np.cross(r, v))
            change = change @ [unit(r), np.cross(normal, unit(r)), normal]
        v = v + change * self.values[self.key(count, "scale")]
        new = Orbit.through(r, v, time, old.mu)
        x, angle = self.shifts[count]
        jumps = new.eccentric(time) - old.eccentric(time), new.nu(time) - old.nu(time)
        self.shifts.append((x - jumps[0], angle - jumps[1]))
        self.legs.append(new)

    def _plan(self, count, time, r, v):
        duration = self.values.get(self.key(count, "lambert"), 0)
        goal = self.other.at(time + duration)
        self.aims[count] = [goal.lead(time + duration)]
        if "lambert" not in self.burns[count]:
            return goal.velocity(time)
        target = goal.position(time + duration)
        wanted, normal = lambert(goal.mu, r, v, target, duration)
        e = np.cross(wanted, np.cross(r, wanted)) / goal.mu - unit(r)
        across = e @ unit(np.cross(normal, target - r))
        # A bracket must be wider than the doubt that earlier brackets leave.
        earlier = sum(len(aim) == 3 for x in (self, self.other) for aim in x.aims.values())
        half = 1e-12 * 1e4**earlier
        self.aims[count] += [across - half, across + half]
        return wanted


def flights_of(problem, values):
    given = enumerate(problem["satellites"], 1)
    first, second = (Flight(values, number, x.get("burns", [])) for number, x in given)
    first.other, second.other = second, first
    return first, second


@cache
def _nominal(text):
    problem = json.loads(text)
    values = execution(problem)
    stated, flights = set(values), flights_of(problem, values)
    for flight in flights:
        flight.leg(len(flight.burns))
    return flights, {key: value for key, value in values.items() if key not in stated}


def planned(problem):
    """The components of every planned change of velocity, by name."""
    return _nominal(json.dumps(problem))[1]


def plan(problem):
    """The proof's `plan`."""
    return [
        [
            [f"{x:.20f}" for x in (flight.moment(k)[1], *flight.aims.get(k, ()))]
            for k in range(len(flight.burns))
        ]
        for flight in _nominal(json.dumps(problem))[0]
    ]


class Execution:
    """Both flights, with inputs as in `execution`."""

    def __init__(self, problem, shares=None, chosen=None):
        values = execution(problem, shares, chosen) | planned(problem)
        self.time, self.flights = values["time"], flights_of(problem, values)

    def offset(self):
        first, second = (x.at(self.time).position(self.time) for x in self.flights)
        return first - second

    def distance(self):
        return float(np.linalg.norm(self.offset()))

    def leads(self):
        return [flight.hints(self.time) for flight in self.flights]
