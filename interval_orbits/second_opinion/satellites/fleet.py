"""The satellites of a problem, ready to be flown with any choice of their inputs.

    fleet = Fleet(problem.satellites, problem.mu, problem.gravity)
    position, velocity = fleet.flight(0, {"1.burn1.time": -2700.0}).state(60.0)

Whatever cannot be flown raises an ArithmeticError or a ValueError: `FAILURES`.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from interval_orbits.second_opinion.satellites.arithmetic import (
    DOUBLES,
    Arithmetic,
    UnflyableError,
    Vector,
    cross,
    dot,
    from_axes,
    minus,
    moved,
    norm,
    scaled,
)
from interval_orbits.second_opinion.satellites.ephemeris import Follower, Samples
from interval_orbits.second_opinion.satellites.flight import Craft, Flight
from interval_orbits.second_opinion.satellites.inputs import drag_ends, ellipsoids, middle, ranges
from interval_orbits.second_opinion.satellites.kepler import Ellipse, lambert
from interval_orbits.second_opinion.satellites.perturbed import Forces, Steering

FAILURES = (ArithmeticError, ValueError)
Choice = Mapping[str, Any]  # By a witness's names: Fractions or floats, in the unit of each range.


class Fleet:
    """`ranges` has every input but the coordinates of the unit balls, which are in `balls`.

    `readings` are by names such as "2.burn1.lap". `guesses`, by names such as "2.burn1", are where
    to start looking for a perturbed transfer, which need not be the only one.
    """

    def __init__(
        self,
        satellites: Sequence[Any],
        mu: Any,
        gravity: str = "point",
        m: Arithmetic = DOUBLES,
        readings: Mapping[str, str | None] | None = None,
        guesses: Mapping[str, Vector] | None = None,
    ) -> None:
        self.satellites, self.gravity, self.m = satellites, gravity, m
        self.ranges, self.balls = {"mu": mu}, list[list[dict[str, list[Any]]]]()
        self._crafts, self._middles, self._samples = [], [], []
        self._guesses, self._plans = guesses or {}, dict[tuple[int, int], Vector | None]()
        self._nominal: dict[int, Any] = {}
        for index, satellite in enumerate(satellites):
            own, prefix = ranges(satellite, index + 1), f"{index + 1}."
            self.ranges |= own
            self.balls.append(ellipsoids(m, satellite, index + 1))
            middles = {k[2:]: self._value(k, middle(x)) for k, x in own.items()}
            self._middles.append(middles | {"mu": m.number(middle(mu))})
            read = {k[2:]: x for k, x in (readings or {}).items() if k.startswith(prefix)}
            self._crafts.append(Craft(m, satellite, gravity, partial(self.planned, index), read))
            segments = satellite.ephemeris.segments if satellite.ephemeris else ()
            self._samples.append([Samples(m, x) for x in segments])

    def flight(
        self,
        index: int,
        chosen: Choice | None = None,
        steering: Sequence[Steering] | None = None,
        angle: Callable[[Ellipse], Any] | None = None,
    ) -> Any:
        """Satellite 0 or 1, with `state(t)`. An input that is not chosen is at its middle.

        `steering` has the forces for each leg. By default the drag is at its middle and no other
        force acts. An empty one gives two-body motion, whatever the gravity.
        """
        m, satellite, chosen = self.m, self.satellites[index], chosen or {}
        error = [0] * 6
        for ball in self.balls[index]:
            for name, column in ball.items():
                if share := chosen.get(name):
                    share = m.number(share)
                    error = [x + share * y for x, y in zip(error, column, strict=True)]
        if satellite.ephemeris is not None:
            is_round = len({x.lo for x in satellite.error or ()}) < 2
            return Follower(self._samples[index], error[:3], not is_round)
        values, prefix = dict(self._middles[index]), f"{index + 1}."
        for name, x in chosen.items():
            if name == "mu":
                values[name] = m.number(x)
            elif name.startswith(prefix) and "_ball" not in name:
                values[name[2:]] = x if name.endswith(".lap") else self._value(name, x)
        if steering is None:
            steering = self.steady(index) if self.is_perturbed(index) else ()
        return Flight(self._crafts[index], values, error, steering, angle)

    def is_perturbed(self, index: int) -> bool:
        """True iff even the nominal flight is integrated."""
        satellite = self.satellites[index]
        dragged = drag_ends(satellite)[1] > 0
        return satellite.ephemeris is None and (self.gravity != "point" or dragged)

    def steady(self, index: int, forces: Forces | None = None) -> list[Steering]:
        """The same forces on every leg. By default that is the middle of the drag alone."""
        satellite = self.satellites[index]
        forces = forces or Forces(middle(satellite.drag) if satellite.drag else 0)
        return [Steering([forces])] * (len(satellite.burns) + 1)

    def nominal(self, index: int) -> Any:
        if index not in self._nominal:
            self._nominal[index] = self.flight(index)
        return self._nominal[index]

    def planned(self, index: int, count: int) -> Vector:
        """The inertial vector of a `lambert` or `match_velocity` burn. Burns count from 0."""
        if (index, count) not in self._plans:
            self._plans[index, count] = None
            self._plans[index, count] = self._plan(index, count)
        change = self._plans[index, count]
        if change is None:
            raise UnflyableError("a burn cannot be planned")
        return change

    def _value(self, name: str, x: Any) -> Any:
        value = self.m.number(x)
        return value * self.m.pi / 180 if self.ranges[name].unit == "deg" else value

    def _plan(self, index: int, count: int) -> Vector:
        m, own, other = self.m, self.nominal(index), self.nominal(1 - index)
        t, burn = own.burn_time(count), self.satellites[index].burns[count]
        r, v = own.leg(count).state(t)
        if burn.lambert is None:
            return minus(other.before(t)[1], v)
        duration = m.number(middle(burn.lambert))
        target = other.before(t + duration)[0]
        guess = self._guesses.get(f"{index + 1}.burn{count + 1}")
        if guess is None or not self.is_perturbed(index):
            wanted = lambert(m, self._middles[index]["mu"], (r, v), target, duration)
        else:
            wanted = moved(v, 1, guess)
        if self.is_perturbed(index):
            wanted = _shot(
                m, lambda x: minus(own.trial(count, x).state(t + duration)[0], target), wanted
            )
        return minus(wanted, v)


def _shot(m: Arithmetic, miss: Callable[[Vector], Vector], velocity: Vector) -> Vector:
    """Where the miss is 0, by Newton's method. The slopes are kept for as long as they serve."""
    nudge, inverse, last = m.sqrt(m.eps) * norm(velocity), list[Vector](), None
    for _ in range(40):
        here = miss(velocity)
        if last is None or norm(here) > last / 10:
            nudged = (moved(velocity, nudge, x) for x in ((1, 0, 0), (0, 1, 0), (0, 0, 1)))
            a, b, c = (scaled(1 / nudge, minus(miss(x), here)) for x in nudged)
            rows = [scaled(1 / dot(a, cross(b, c)), cross(*x)) for x in ((b, c), (c, a), (a, b))]
            inverse = [*zip(*rows, strict=True)]
        step, last = from_axes(here, inverse), norm(here)
        velocity = minus(velocity, step)
        if norm(step) < m.eps**0.75 * norm(velocity):
            return velocity
    raise UnflyableError("no transfer is found")
