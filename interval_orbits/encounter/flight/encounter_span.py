"""How long the encounter of two uncertain objects lasts, in floating point.

The answer chooses the window of a claim, which the certificate then states.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from interval_orbits.encounter.flight.closest_approach import (
    FAR,
    MOST_STEPS,
    Moment,
    Pair,
    coasting,
)
from interval_orbits.orbits.orbit import Orbit
from interval_orbits.orbits.vectors import Vector, add, cross, dot, norm, scale, subtract

Rows = Sequence[Sequence[float]]

SLOW = 0.01  # In km/s. Below it, two objects are neighbours that meet again and again.
CURVED = 3  # So are those whose relative speed is under this many distances per radian of orbit.
MOST_LAPS = 16  # Over which the stated states are followed to their closest point.
BRIEF = 20.0  # Seconds within which a straight line describes a fast pass well enough.
# A point of four ellipsoids and a ball, added, is within sqrt(5) times their size in the metric
# of the summed covariances.
NEAR = math.sqrt(5)
NUDGE = 1e-7  # The step of a finite difference, as a share of the state.
LEAST_DEVIATION = 1e-4  # In km.


@dataclass(frozen=True)
class Body:
    """A state at time 0, and its 6 by 6 covariance in its RTN frame."""

    position: Vector
    velocity: Vector
    covariance: Rows


@dataclass(frozen=True)
class Span:
    """The encounter is within `seconds` of time 0, or goes on if it is `unfinished`."""

    seconds: float = 0.0
    unfinished: bool = False
    miss: float = math.inf  # The stated states' least distance, if they start out side by side.


def encounter_span(bodies: Sequence[Body], mu: float, distance: float, sigma: float) -> Span:
    """The times at which the objects are about as near as they get, measured in deviations.

    They hold every time at which ellipsoids of this sigma come within the distance, to first
    order, up to a lap from time 0 for neighbours and a quarter of a lap for others.
    """
    orbits = [Orbit.from_state(mu, body.position, body.velocity) for body in bodies]
    if not all(orbit.e < 1 - 1e-9 for orbit in orbits):
        return Span()
    pair, level = Pair(coasting(orbits[0]), coasting(orbits[1]), mu), NEAR * sigma
    gap = _Gap(bodies, pair, max(distance / sigma, LEAST_DEVIATION))
    radius, lap = norm(bodies[0].position), math.tau / max(x.mean_motion for x in orbits)
    rate = math.sqrt(mu / radius**3)
    if _is_fast(pair, 0.0, rate) and (seconds := gap.straight_span(level)) < BRIEF:
        return Span(seconds)
    closest = min(pair.follow(0.0, sense, MOST_LAPS * lap) for sense in (-1, 1))
    if closest.distance > max(FAR * radius, distance):
        return Span()
    if fast := _is_fast(pair, closest.time, rate):
        horizon = abs(closest.time) + lap / 4
    else:
        closest = _closer_later(pair, lap, distance) or closest
        horizon = max(lap, abs(closest.time) + lap / 2)
    chords = [x for sense in (-1, 1) for x in pairwise(gap.path(sense * horizon, level))]
    bound = math.hypot(min(_least(start[1], end[1]) for start, end in chords), level)
    seconds = max(_last_within(*chord, bound) for chord in chords)
    miss = closest.distance if pair.at(0.0).distance < FAR * radius else math.inf
    unfinished = seconds >= (horizon if fast else horizon / 2)  # Neighbours come round again.
    return Span(max(seconds, abs(closest.time)), unfinished, miss)


def _is_fast(pair: Pair, time: float, rate: float) -> bool:
    offset, drift = pair.relative(time)
    return bool(norm(drift) > max(SLOW, CURVED * rate * norm(offset)))


def _closer_later(pair: Pair, lap: float, distance: float) -> Moment | None:
    """A pass beyond the first lap that breaks the distance, or halves that of the first lap."""
    passes = [pair.at(0.0), *(x for s in (-1, 1) for x in pair.passes(0.0, s, MOST_LAPS * lap))]
    near, best = min(x for x in passes if abs(x.time) <= lap), min(passes)
    matters = best.distance < near.distance / 2 or best.distance <= distance
    return best if matters and near.distance > distance else None


class _Gap:
    """The offset between the objects, on axes in which their summed covariance is the identity.

    Each covariance is carried by the linearised flow. A ball of radius `least` is added.
    """

    def __init__(self, bodies: Sequence[Body], pair: Pair, least: float) -> None:
        self._bodies, self._pair, self._least = bodies, pair, least
        self._errors = [list(_errors(body)) for body in bodies]

    @cached_property
    def _nudged(self) -> list[list[tuple[Orbit, float]]]:
        pairs = zip(self._bodies, self._errors, strict=True)
        return [[_nudged(body, self._pair.mu, *error) for error in own] for body, own in pairs]

    def _columns(self, time: float) -> list[Vector]:
        """Of the root of the summed covariance of the positions."""
        if time == 0:
            return [dr for own in self._errors for dr, _ in own]
        columns = []
        for motion, own in zip((self._pair.first, self._pair.second), self._nudged, strict=True):
            centre = motion(time)[0]
            for orbit, share in own:
                moved = orbit.position(orbit.angle_after(time))
                columns.append(scale(1 / share, subtract(moved, centre)))
        return columns

    def _whitened(self, time: float, vector: Vector) -> Vector:
        columns = self._columns(time)
        summed = [[sum([x[i] * x[j] for x in columns]) for j in range(3)] for i in range(3)]
        rest, found = list(vector), []
        for k, column in enumerate(_root(summed, self._least**2)):
            found.append(rest[k] / column[k])
            rest = [x - found[k] * part for x, part in zip(rest, column, strict=True)]
        return found[0], found[1], found[2]

    def at(self, time: float) -> Vector:
        return self._whitened(time, self._pair.relative(time)[0])

    def straight_span(self, level: float) -> float:
        """The span if the relative motion is a straight line and the covariance stays as it is."""
        offset, drift = self._pair.relative(0.0)
        gap, pace = self.at(0.0), self._whitened(0.0, drift)
        likeliest = abs(dot(gap, pace)) / dot(pace, pace) + level / norm(pace)
        return float(max(likeliest, abs(dot(offset, drift)) / dot(drift, drift)))

    def path(self, end: float, level: float) -> Iterator[tuple[float, Vector]]:
        """Seconds from time 0, and the gap then, in steps short enough to be joined by chords."""
        elapsed, gap, step = 0.0, self.at(0.0), 1.0
        yield elapsed, gap
        for _ in range(MOST_STEPS):
            later = min(elapsed + step, abs(end))
            following = self.at(math.copysign(later, end))
            if norm(subtract(following, gap)) > max(norm(gap), level) / 4 and step > 1e-3:
                step /= 2
                continue
            elapsed, gap = later, following
            yield elapsed, gap
            if elapsed == abs(end):
                return
            step = min(1.5 * step, self._pair.step(math.copysign(elapsed, end)))


def _errors(body: Body) -> Iterator[tuple[Vector, Vector]]:
    """Each column of the covariance's root, as an inertial position and velocity."""
    r, v = body.position, body.velocity
    frame = [scale(1 / norm(x), x) for x in (r, cross(cross(r, v), r), cross(r, v))]

    def inertial(parts: Sequence[float]) -> Vector:
        radial, transverse, normal = map(scale, parts, frame)
        return add(add(radial, transverse), normal)

    for column in filter(any, _root(body.covariance)):
        yield inertial(column[:3]), inertial(column[3:])


def _nudged(body: Body, mu: float, dr: Vector, dv: Vector) -> tuple[Orbit, float]:
    """The orbit moved by a small share of an error, and that share."""
    r, v = body.position, body.velocity
    share = NUDGE / (norm(dr) / norm(r) + norm(dv) / norm(v))
    return Orbit.from_state(mu, add(r, scale(share, dr)), add(v, scale(share, dv))), share


def _root(matrix: Rows, added: float = 0.0) -> list[list[float]]:
    """The columns of Cholesky's factor, after this is added to the diagonal."""
    rest, columns, places = [list(row) for row in matrix], [], range(len(matrix))
    for k in places:
        rest[k][k] = max(rest[k][k], 0.0) + added
        usable = added > 0 or rest[k][k] > 1e-13 * matrix[k][k]
        column = [rest[k][j] / math.sqrt(rest[k][k]) if usable and j >= k else 0.0 for j in places]
        rest = [[rest[i][j] - column[i] * column[j] for j in places] for i in places]
        columns.append(column)
    return columns


def _least(start: Vector, end: Vector) -> float:
    """The distance of a chord from the origin."""
    change = subtract(end, start)
    share = min(max(-dot(start, change) / (dot(change, change) or 1.0), 0.0), 1.0)
    return float(norm(add(start, scale(share, change))))


def _last_within(start: tuple[float, Vector], end: tuple[float, Vector], bound: float) -> float:
    """The last time at which a chord is within this bound of the origin, or 0 if it never is."""
    (earlier, first), (later, last) = start, end
    if norm(last) <= bound:
        return later
    if _least(first, last) > bound:
        return 0.0
    change = subtract(last, first)
    a, b, c = dot(change, change), dot(first, change), dot(first, first) - bound**2
    return float(earlier + (later - earlier) * (math.sqrt(max(b * b - a * c, 0.0)) - b) / a)
