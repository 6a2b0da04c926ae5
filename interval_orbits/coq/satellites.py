"""The two satellites of a statement as terms of the model, and as the same terms on forms."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from interval_orbits.coq.syntax import number


@dataclass(frozen=True)
class Term:
    real: str
    form: str


@dataclass(frozen=True)
class Input:
    """A range. `angle` and `clock` only guide Coq's choice of the range to halve."""

    name: str
    lo: Fraction
    hi: Fraction
    angle: float  # About how many radians a unit of it moves a satellite by.
    clock: float = 0.0  # 1 for a time.


def ball(lo: Fraction, hi: Fraction) -> tuple[str, str]:
    """A middle and a radius that hold the range, in few enough digits for a double."""
    middle, radius = (lo + hi) / 2, (hi - lo) / 2
    if max(middle.denominator, radius.denominator) > 10**30:
        middle, radius = Fraction(round(middle * 10**60), 10**60), radius + Fraction(1, 10**60)
        radius = Fraction(math.ceil(radius * 10**60), 10**60)
    return tuple(f"({x.numerator} # {x.denominator})%Q" for x in (middle, radius))  # type: ignore


def constant(x: Fraction) -> Term:
    return Term(number(x), "(number {} {})".format(*ball(x, x)))


_START = constant(Fraction(0))


def _call(function: str, *terms: Term, on_forms: str | None = None) -> Term:
    head = on_forms or f"{function}' eps"
    return Term(
        f"({function} {' '.join(x.real for x in terms)})",
        f"({head} {' '.join(x.form for x in terms)})",
    )


def _middle(stated: Sequence[str]) -> float:
    return float((Fraction(stated[0]) + Fraction(stated[1])) / 2)


def _untimed(stated: Mapping[str, Any]) -> dict[str, Any]:
    return {**stated, "nu_at_t": ["-3.15", "3.15", "rad"]}  # The range in text/paths.v.


class Satellites:
    """`inputs` are the ranges whose ends differ, by their names in the certificate.

    A satellite whose number is in `anywhere` may be at any true anomaly at the time t.
    """

    def __init__(
        self, problem: Mapping[str, Any], seconds: float, anywhere: Collection[int] = ()
    ) -> None:
        self.inputs: dict[str, Input] = {}
        self._mu = _middle(problem["mu"])
        sizes = [self._semi_major_axis(x) for x in problem["satellites"]]
        self.size = max(sizes)
        timed = [size for k, size in enumerate(sizes, 1) if k not in anywhere]
        self.rate = max((math.sqrt(self._mu / size) / size for size in timed), default=0.0)
        self.drift = 1 + 3 * self.rate * seconds
        self.mu = self._value("mu", problem["mu"], self.drift / self._mu)
        self.orbits: list[Term] = []
        self.shells: list[str] = []  # For each first orbit, the interval that holds its radius.
        self.burns: list[list[Term]] = []
        for k, (stated, size) in enumerate(zip(problem["satellites"], sizes, strict=True), 1):
            per_speed = self.drift / math.sqrt(self._mu / size)
            if k in anywhere:
                orbit, shell = self._from_elements(f"{k}.", _untimed(stated), Term("t", "t"), 1.0)
            elif "position" in stated:
                orbit, shell = self._from_state(f"{k}.", stated, size, per_speed)
            else:
                orbit, shell = self._from_elements(f"{k}.", stated, _START, self.drift)
            self.orbits.append(orbit)
            self.shells.append(shell)
            burns = enumerate(stated.get("burns", ()), 1)
            self.burns.append([self._burn(f"{k}.burn{j}.", x, per_speed) for j, x in burns])

    def _semi_major_axis(self, stated: Mapping[str, Any]) -> float:
        if "position" in stated:
            r, v = (math.hypot(*map(_middle, stated[key])) for key in ("position", "velocity"))
            return r / max(2 - r * v * v / self._mu, 1e-9)
        if "period" in stated:
            return math.cbrt(self._mu * (_middle(stated["period"]) / math.tau) ** 2)
        if "p" in stated:
            return _middle(stated["p"]) / max(1 - _middle(stated["e"]) ** 2, 1e-9)
        return _middle(stated["a"])

    def _value(self, key: str, stated: Sequence[str], angle: float, clock: float = 0.0) -> Term:
        lo, hi, in_degrees = Fraction(stated[0]), Fraction(stated[1]), stated[2] == "deg"
        if lo == hi:
            term = constant(lo)
        else:
            owner, _, rest = key.partition(".")
            name = f"{rest.replace('.', '_')}_{owner}" if rest else key
            angle = math.radians(angle) if in_degrees else angle
            self.inputs[key], term = Input(name, lo, hi, angle, clock), Term(name, name)
        return _call("deg", term) if in_degrees else term

    def _vector(self, key: str, stated: Sequence[Sequence[str]], angle: float) -> Term:
        parts = (self._value(f"{key}.{x}", y, angle) for x, y in zip("xyz", stated, strict=True))
        return _call("Vector", *parts, on_forms="Vector")

    def _from_state(
        self, prefix: str, stated: Mapping[str, Any], size: float, per_speed: float
    ) -> tuple[Term, str]:
        r = self._vector(prefix + "position", stated["position"], self.drift / size)
        v = self._vector(prefix + "velocity", stated["velocity"], per_speed)
        orbit = _call("of_state", self.mu, _START, r, v)
        return orbit, f"(state_shell eps {self.mu.form} {orbit.form})"

    def _from_elements(
        self, prefix: str, stated: Mapping[str, Any], start: Term, drift: float
    ) -> tuple[Term, str]:
        def value(key: str, angle: float = 1.0) -> Term:
            return self._value(prefix + key, stated[key], angle)

        key = next(x for x in ("p", "a", "period") if x in stated)
        a = value(key, drift / 2 / _middle(stated[key]))
        eccentricity = _middle(stated["e"])
        through_a = drift * eccentricity if key == "p" else 0
        e = value("e", (2 + through_a) / max(1 - eccentricity, 1e-9))
        if key != "a":
            a = _call("a_of_p", a, e) if key == "p" else _call("a_of_period", self.mu, a)
        anomaly = next(x for x in ("nu_at_t", "nu", "mean_anomaly") if x in stated)
        function = "of_mean" if anomaly == "mean_anomaly" else "of_true"
        orbit = _call(function, self.mu, start, a, e, *map(value, ("i", "raan", "argp", anomaly)))
        return orbit, f"(shell eps {self.mu.form} {a.form} {e.form})"

    def _burn(self, prefix: str, stated: Mapping[str, Any], per_speed: float) -> Term:
        time = self._value(prefix + "time", stated["time"], self.rate, clock=1.0)
        speed = math.hypot(*map(_middle, stated["delta_v"]))
        scale = self._value(prefix + "scale", stated["scale"], per_speed * speed)
        vector = self._vector(prefix + "delta_v", stated["delta_v"], per_speed)
        axes = "RTN" if stated["frame"] == "rtn" else "Inertial"
        return _call("Burn", time, Term(axes, axes), _call("times", scale, vector), on_forms="Burn")
