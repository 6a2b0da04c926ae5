"""Fly the controller that keeps an orbit round, orbit by orbit.

The arithmetic is exact, but for circular speed, which is cut off after many digits unless it is a
fraction. So what is flown is an exact execution for a slightly different mu. That changes an
eccentricity by at most twice the share by which the speed was cut, which `slack` allows for.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context
from fractions import Fraction
from itertools import product
from typing import Any

from interval_orbits.second_opinion.opinion import Conclusion, disagreement

_LEAST_BITS = 160
_FIGURE_SHARE = Fraction(1, 10**14)  # For pi, which is a double, and for the roots in a figure.
_BEYOND = Fraction(1, 10**12)  # The share by which a drag is made more than is tolerable.
_ZERO = Fraction(0)


def root(x: Fraction, bits: int = _LEAST_BITS) -> Fraction:
    """The square root if it is a fraction, or else less by a share of under 2^-bits."""
    return Fraction(math.isqrt(x.numerator * x.denominator << 2 * bits), x.denominator << bits)


@dataclass(frozen=True)
class Controller:
    """At one radius, in km and km/s. It guards `bound` against the `worst` loss."""

    radius: Fraction
    circular: Fraction
    bound: Fraction
    worst: Fraction
    slack: Fraction

    @classmethod
    def at(
        cls, mu: Fraction, radius: Fraction, bound: Fraction, worst: Fraction, bits: int = 0
    ) -> "Controller":
        bits += _LEAST_BITS
        speed = root(mu / radius, bits)
        slack = _ZERO if speed * speed * radius == mu else Fraction(8, 1 << bits)
        return cls(radius, speed, bound, worst, slack)

    def _radius_over_axis(self, speed: Fraction) -> Fraction:
        """By the energy. A satellite that has lost all its speed falls straight down."""
        return 2 - (max(speed, _ZERO) / self.circular) ** 2

    def eccentricity(self, speed: Fraction) -> Fraction:
        """In horizontal motion the satellite is at an apsis, where r = a (1 -+ e)."""
        return abs(self._radius_over_axis(speed) - 1)

    def apsis(self, speed: Fraction) -> dict[str, Fraction]:
        """The other apsis, and the time to it by Kepler's third law."""
        share = self._radius_over_axis(speed)
        lap = 2 * Fraction(math.pi) * self.radius / self.circular
        return {
            "opposite_radius_km": 2 * self.radius / share - self.radius,
            "half_period_s": lap / (2 * share * root(share)),
        }

    def fly(
        self, orbits: Iterable[tuple[Fraction, Fraction]], speed: Fraction | None = None
    ) -> Iterator[tuple[Fraction | None, Fraction, Fraction]]:
        """For each (error, loss): the burn or None, the speed then, and that after the loss."""
        speed = self.circular if speed is None else speed
        for error, loss in orbits:
            burns = self.eccentricity(speed - self.worst) > self.bound
            burn = self.circular + error - speed if burns else None
            speed += burn or 0
            yield burn, speed, speed - loss
            speed -= loss

    def surely_breaks(self, speed: Fraction) -> bool:
        return self.eccentricity(speed) > self.bound * (1 + self.slack)

    def surely_keeps(self, speed: Fraction) -> bool:
        return self.eccentricity(speed) <= self.bound * (1 - self.slack)


def review(problem: Any, conclusion: Conclusion) -> list[str]:
    mu, radius, drag = problem.mu, problem.radius, problem.drag_per_orbit
    bound = problem.max_eccentricity.hi
    numbers = (mu.lo, mu.hi, radius.lo, radius.hi, drag.lo, drag.hi, bound, problem.burn_error.hi)
    bits = 2 * max(n.bit_length() for x in numbers for n in x.as_integer_ratio())
    slowest = Controller.at(mu.lo, radius.hi, bound, drag.hi, bits)
    if conclusion.verdict == "safe":
        for place in dict.fromkeys([(mu.lo, radius.hi), (mu.hi, radius.lo), (mu.mid, radius.mid)]):
            controller = Controller.at(*place, bound, drag.hi, bits)
            _try_to_break(problem, controller, conclusion.details, bits + _LEAST_BITS)
    else:
        _replay(problem, conclusion, bits)
    _try_tolerable_drag(slowest, problem.burn_error.hi, conclusion.details["tolerable_drag_km_s"])
    return []


def _try_to_break(
    problem: Any, controller: Controller, details: Mapping[str, Any], bits: int
) -> None:
    """Fly from the start, from the ends of the invariant, and from either side of a burn."""
    lo, hi = map(Fraction, details["invariant"])
    circular, worst, most = controller.circular, controller.worst, problem.burn_error.hi

    def where(speed: Fraction) -> str:
        return f"at the radius {_text(controller.radius)} km and the speed {_text(speed)} km/s"

    def visit(speed: Fraction) -> None:
        if controller.surely_breaks(speed):
            raise disagreement(
                f"the eccentricity stays at most {_text(controller.bound)}",
                f"it is {_text(controller.eccentricity(speed))} {where(speed)}",
            )
        ratio = (speed / circular) ** 2
        if not lo - controller.slack <= ratio <= hi + controller.slack:
            proved = f"r v^2/mu stays from {_text(lo)} to {_text(hi)}"
            raise disagreement(proved, f"it is {_text(ratio)} {where(speed)}")
        for key, value in controller.apsis(speed).items():
            _compare(details, key, value)

    # The speed below which the controller burns. Any drag leads there in the end.
    edge, hair = circular * root(1 - controller.bound, bits) + worst, circular / (1 << bits)
    least, greatest = circular / root(1 / lo, bits) if lo > 0 else _ZERO, circular * root(hi, bits)
    starts = [x for x in (least, edge - hair, edge + hair, greatest) if least <= x <= greatest]
    if worst:
        starts.append(min(edge - hair, circular))
    speeds, burns = dict.fromkeys([circular, *starts]), {}
    orbits = dict.fromkeys(product((-most, most), (problem.drag_per_orbit.lo, worst)))
    for start, orbit in product(list(speeds), orbits):
        for burn, speed, slowed in controller.fly([orbit], start):
            speeds |= dict.fromkeys((speed, slowed))
            if burn is not None and not controller.surely_breaks(start):
                burns[burn] = speed
    for speed in sorted(speeds, key=controller.eccentricity, reverse=True):
        visit(speed)
    for burn, speed in burns.items():
        _compare(details, "burn_km_s", burn, 4 * hair + controller.slack * circular)
        _compare(details, "burn_eccentricity", controller.eccentricity(speed))


def _replay(problem: Any, conclusion: Conclusion, bits: int) -> None:
    """The speed only falls until the burn, so the last orbit without one stands for them all."""
    witness, details = conclusion.proof["witness"], conclusion.details
    x = {key: Fraction(value) for key, value in witness.items()}
    most, drag = problem.burn_error.hi, problem.drag_per_orbit
    for key, lo, hi in (
        ("mu", problem.mu.lo, problem.mu.hi),
        ("radius", problem.radius.lo, problem.radius.hi),
        ("loss", drag.lo, drag.hi),
        ("burn_error", -most, most),
    ):
        if not lo <= x[key] <= hi:
            allowed = f"the problem allows only {_text(lo)} to {_text(hi)}"
            raise disagreement(f"the claim fails with {key} = {_text(x[key])}", allowed)
    coasts, loss = x["coasts"], x["loss"]
    proved = f"the first burn follows {_text(coasts)} orbits and breaks the bound"
    if coasts < 0 or coasts.denominator != 1:
        raise disagreement(proved, "that is no number of orbits")
    controller = Controller.at(x["mu"], x["radius"], problem.max_eccentricity.hi, drag.hi, bits)
    before, after = controller.circular - coasts * loss, controller.circular + x["burn_error"]

    def reached(speed: Fraction) -> str:
        values = map(_text, (controller.eccentricity(speed), controller.bound))
        return "an eccentricity of {}, against the bound {}".format(*values)

    if coasts and controller.surely_breaks(feared := before + loss - drag.hi):
        raise disagreement(proved, f"the controller burns sooner, to avoid {reached(feared)}")
    if controller.surely_keeps(feared := before - drag.hi):
        raise disagreement(proved, f"there is no burn: the worst loss leaves {reached(feared)}")
    # The first speed that breaks the bound. On the very edge, it may be either.
    ends = [after] if controller.surely_breaks(after) else [after, after - loss]
    breaking = [speed for speed in ends if not controller.surely_keeps(speed)]
    if not breaking:
        raise disagreement(proved, f"it reaches {reached(max(ends, key=controller.eccentricity))}")
    if len(breaking) == 1:
        _compare(details, "eccentricity", controller.eccentricity(breaking[0]))
    burn = {"burn_km_s": after - before, "burn_eccentricity": controller.eccentricity(after)}
    for key, value in (controller.apsis(before) | burn).items():
        _compare(details, key, value)


def _try_tolerable_drag(slowest: Controller, error: Fraction, ends: list[float | None]) -> None:
    """Any drag calls for a burn. Fly the worst ones, with the least drag and just over the most."""
    lo, hi = ends
    proved = f"the greatest tolerable drag is from {lo} to {hi} km/s"

    def extremes(drag: Fraction) -> list[Fraction]:
        return [slowest.circular + error, slowest.circular - error - drag]

    if lo is not None and lo > 0 and any(map(slowest.surely_breaks, extremes(Fraction(lo)))):
        reached = max(map(slowest.eccentricity, extremes(Fraction(lo))))
        raise disagreement(proved, f"{lo} km/s leads to the eccentricity {_text(reached)}")
    if hi is not None:
        more = Fraction(hi) + _BEYOND * (Fraction(hi) or slowest.circular * (slowest.bound or 1))
        if all(map(slowest.surely_keeps, extremes(more))):
            raise disagreement(proved, f"{_text(more)} km/s keeps the bound")


def _compare(details: Mapping[str, Any], key: str, value: Fraction, room: Fraction = _ZERO) -> None:
    if key not in details:
        raise disagreement("no burn is ever made", f"the simulation has {key} = {_text(value)}")
    (lo, hi), room = details[key], room + _FIGURE_SHARE * abs(value)
    if (lo is not None and value + room < lo) or (hi is not None and value - room > hi):
        raise disagreement(f"{key} is from {lo} to {hi}", f"the simulation has {_text(value)}")


def _text(x: Fraction) -> str:
    return f"{Context(15, Emin=MIN_EMIN, Emax=MAX_EMAX).divide(x.numerator, x.denominator):g}"
