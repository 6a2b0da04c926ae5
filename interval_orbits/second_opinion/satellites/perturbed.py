"""A coast under zonal gravity, drag and a steered force, by Taylor series in Cartesian axes."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from interval_orbits.second_opinion.satellites.arithmetic import (
    Arithmetic,
    State,
    UnflyableError,
    Vector,
    norm,
)
from interval_orbits.second_opinion.satellites.kepler import Ellipse
from interval_orbits.second_opinion.satellites.series import Series, Tape, value_at

EARTH_RADIUS = Fraction("6378.137")
_J = Fraction("1.08262668e-3"), Fraction("-2.53265649e-6"), Fraction("-1.61962159e-6")
ZONAL = {"point": (), "J2": _J[:1], "J4": _J}
# The derivatives of Legendre's polynomials, from the constant term up.
_SLOPES = {2: (0, 3), 3: (-1.5, 0, 7.5), 4: (0, -7.5, 0, 17.5), 5: (1.875, 0, -26.25, 0, 39.375)}
MOST_STEPS = 500_000


class Forces(NamedTuple):
    """In km/s^2: a drag against the velocity, and an acceleration along R, T and N."""

    drag: Any = 0
    rtn: Vector = (0, 0, 0)


class Steering(NamedTuple):
    """`forces[k]` acts between `switches[k - 1]` and `switches[k]`, which rise.

    They are times, or with `by_angle` values of the angle flown, which is counted on across burns.
    """

    forces: Sequence[Forces]
    switches: Sequence[Any] = ()
    by_angle: bool = False


class _Step(NamedTuple):
    """Series in (t - start) / seconds, for the position, the velocity and the angle flown."""

    start: Any
    seconds: Any
    series: list[Series]

    def at(self, t: Any) -> list[Any]:
        x = (t - self.start) / self.seconds
        return [value_at(one, x) for one in self.series]


class PerturbedCoast:
    """It is integrated to either side of its start, as far as it is asked for."""

    def __init__(self, osculating: Ellipse, mu: Any, gravity: str, steering: Steering, angle: Any):
        m = self.m = osculating.m
        self.start, self._osculating = osculating.start, osculating
        self._mu, self._gravity, self._steering = mu, gravity, steering
        self._order = int(-m.log(m.eps) / 2) + 2
        r, v = osculating.state(self.start)
        self._first = [*r, *v, angle]
        self._switches = [m.number(x) for x in steering.switches]
        setting = bisect_right(self._switches, angle if steering.by_angle else self.start)
        # By direction: the steps, how far each reaches, and what holds after the last.
        self._steps: dict[int, list[_Step]] = {1: [], -1: []}
        self._reach: dict[int, list[Any]] = {1: [], -1: []}
        self._front = dict.fromkeys((1, -1), (self.start, self._first, setting))

    def state(self, t: Any) -> State:
        y = self._at(t)
        return y[:3], y[3:6]

    def angle(self, t: Any) -> Any:
        """The integral of |r x v| / r^2. It is kept only if the steering goes by it."""
        return self._at(t)[6]

    def time_after(self, angle: Any) -> Any:
        """When the osculating true anomaly has risen by this angle."""
        m, t, nu = self.m, self.start, self._osculating.nu

        def risen(time: Any) -> Any:
            return m.wrapped(Ellipse.through(m, self._mu, self.state(time), time).nu - nu)

        for _ in range(MOST_STEPS if angle > 0 else 0):
            r, v = self.state(t)
            later = t + norm(r) / norm(v) / 4
            gain = risen(later)
            if gain >= angle:
                return crossing(m, lambda x, left=angle: risen(x) - left, t, later)  # type: ignore[misc]
            t, nu, angle = later, nu + gain, angle - gain
        return t

    def _at(self, t: Any) -> list[Any]:
        if t == self.start:
            return self._first
        way = 1 if t > self.start else -1
        reach = self._reach[way]
        while not reach or reach[-1] < way * t:
            self._advance(way)
        return self._steps[way][bisect_left(reach, way * t)].at(t)

    def _advance(self, way: int) -> None:
        m, (t, y, setting) = self.m, self._front[way]
        step = self._expanded(t, y, self._steering.forces[setting])
        # The last two terms of the position are to be so small that the next are lost in rounding.
        sizes = {k: norm([x[k] for x in step.series[:3]]) for k in (self._order - 1, self._order)}
        radius = norm(y[:3])
        length = min([2, *((30 * m.eps * radius / x) ** (1 / k) for k, x in sizes.items() if x)])
        end = t + way * length * step.seconds
        if not way * end > way * t or len(self._steps[way]) > MOST_STEPS:
            raise UnflyableError("the integration makes no headway")
        if 0 <= (index := setting - (way < 0)) < len(self._switches):

            def past(time: Any) -> Any:
                clock = step.at(time)[6] if self._steering.by_angle else time
                return way * (clock - self._switches[index])

            if past(end) >= 0:
                end, setting = crossing(m, past, t, end), setting + way
        self._steps[way].append(step)
        self._reach[way].append(way * end)
        self._front[way] = end, step.at(end), setting

    def _expanded(self, t: Any, y: list[Any], forces: Forces) -> _Step:
        m, tape, series = self.m, Tape(), [[x] for x in y]
        r, v, radius = series[:3], series[3:6], norm(y[:3])
        seconds = radius * m.sqrt(radius / self._mu)
        drag, (radial, along, normal) = m.number(forces.drag), map(m.number, forces.rtn)
        per_r = tape.inverse_root(r2 := tape.dot(r, r))
        per_r2 = tape.product(per_r, per_r)
        # The acceleration is a sum of multiples of r, v, r x v and the z axis.
        outward, north = self._attraction(tape, r[2], per_r, per_r2)
        of_r, of_v, of_h, rate = [(1, outward), (radial, per_r)], [], None, None
        turns = along or normal or self._steering.by_angle
        v2 = tape.dot(v, v) if drag or turns else []
        if drag:
            of_v.append((-drag, tape.inverse_root(v2)))
        if turns:
            rv = tape.dot(r, v)
            h2 = tape.linear((1, -1), (tape.product(r2, v2), tape.product(rv, rv)))
            per_h = tape.inverse_root(h2)
            rate = tape.product(tape.product(h2, per_h), per_r2)
        if along:  # T = (r^2 v - (r . v) r) / (|r| |h|)
            per_both = tape.product(per_r, per_h)
            of_v.append((along, tape.product(per_both, r2)))
            of_r.append((-along, tape.product(per_both, rv)))
        if normal:
            pairs = ((1, 2), (2, 0), (0, 1))
            halves = [[tape.product(r[i], v[j]), tape.product(r[j], v[i])] for i, j in pairs]
            of_h = [tape.product(per_h, tape.linear((1, -1), x)) for x in halves]
        factors = [(tape.linear(*zip(*x, strict=True)), y) for x, y in ((of_r, r), (of_v, v)) if x]
        acceleration = []
        for axis in range(3):
            parts = [(1, tape.product(factor, vector[axis])) for factor, vector in factors]
            parts += [(normal, of_h[axis])] if of_h else []
            parts += [(1, north)] if axis == 2 and north is not None else []
            only = parts[0][1]
            acceleration.append(tape.linear(*zip(*parts, strict=True)) if parts[1:] else only)
        rates = [*v, *acceleration, *([] if rate is None else [rate])]
        growing = [*zip(series, rates, strict=False)]
        for k in range(self._order):
            tape.extend(k)
            factor = seconds / (k + 1)
            for one, slope in growing:
                one.append(slope[k] * factor)
        return _Step(t, seconds, series)

    def _attraction(
        self, tape: Tape, z: Series, per_r: Series, per_r2: Series
    ) -> tuple[Series, Series | None]:
        """Gravity is the first times r, plus the second along z.

        The term of degree n is (mu / r^2) J_n (R / r)^n (P'_{n+1}(s) r / |r| - P'_n(s) z), where s
        is the sine of the latitude and z the unit vector.
        """
        m, zonal, per_r3 = self.m, ZONAL[self._gravity], tape.product(per_r2, per_r)
        if not zonal:
            return tape.linear([-self._mu], [per_r3]), None
        sines, inverses = [tape.product(z, per_r)], [per_r3]
        for _ in zonal:
            sines.append(tape.product(sines[-1], sines[0]))
        for _ in range(len(zonal) + 1):
            inverses.append(tape.product(inverses[-1], per_r))

        def term(degree: int, power: int) -> Series:
            constant, *weights = _SLOPES[degree]
            slope = tape.linear(weights, sines[: len(weights)], constant)
            return tape.product(slope, inverses[power - 3])

        sizes = {n: self._mu * m.number(j * EARTH_RADIUS**n) for n, j in enumerate(zonal, 2)}
        outward = [per_r3, *(term(n + 1, n + 3) for n in sizes)]
        north = tape.linear([-x for x in sizes.values()], [term(n, n + 2) for n in sizes])
        return tape.linear([-self._mu, *sizes.values()], outward), north


def crossing(
    m: Arithmetic, f: Callable[[Any], Any], before: Any, after: Any, rounds: int = 200
) -> Any:
    """Where f, which is not negative at `after`, passes 0: by the Illinois method."""
    low, high, last = f(before), f(after), 0
    if low >= 0:
        return before
    for _ in range(rounds):
        x = before + (after - before) * (low / (low - high))
        if not min(before, after) < x < max(before, after):
            break
        if (value := f(x)) < 0:
            before, low, high, last = x, value, high / 2 if last < 0 else high, -1
        else:
            after, high, low, last = x, value, low / 2 if last > 0 else low, 1
        if abs(after - before) <= 4 * m.eps * abs(x):
            break
    return x
