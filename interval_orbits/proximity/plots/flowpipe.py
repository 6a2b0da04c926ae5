"""The flowpipe of a proximity certificate, cut up to be drawn.

A proof's steps are as long as its claims allow, and a coast's may last for many orbits.
"""

import heapq
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

from flint import fmpq

from interval_orbits.checker.core.affine import ball
from interval_orbits.checker.core.balls import above
from interval_orbits.checker.core.strict_json import Invalid, rational
from interval_orbits.checker.proximity.bundles import Bundle
from interval_orbits.checker.proximity.conditions import Values
from interval_orbits.checker.proximity.eventually import Pursuit
from interval_orbits.checker.proximity.flow_step import Loop
from interval_orbits.checker.proximity.flowpipe import Flowpipe
from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.proximity.plots.sweep import Sweep, drawn_names

PIECES = 6000  # Of a flowpipe that is cut evenly.
MOST_CUTS = 64
HALVINGS = 500  # Of a flowpipe that is cut where it shows most.
FINE_ENOUGH = 0.002  # A change during a piece, as a share of what the picture compares it with.


@dataclass(frozen=True)
class Stretch:
    """A bundle flows for the time `h`, through the states `values`."""

    bundle: Bundle
    h: fmpq
    values: Values

    def sweep(self) -> Sweep:
        names = drawn_names(self.bundle.loop.plant.coordinates)
        return Sweep.of(self.bundle.mode.name, self.values, names)

    def may_be_inside(self) -> bool:
        return may_be_inside(self.bundle, self.values)

    def cut(self, cuts: int) -> list["Stretch"]:
        """Equal parts, or else itself if the checker's rule refuses one of them."""
        parts, bundle = [], self.bundle
        with suppress(Invalid):
            for _ in range(cuts if cuts > 1 else 0):
                step, later = bundle.flow(str(self.h / cuts))
                parts.append(Stretch(bundle, self.h / cuts, step.values))
                bundle = later
        return parts if len(parts) == cuts else [self]

    def within_horizon(self) -> "Stretch":
        """Without the end of a last step, which no execution lives to see."""
        left = self.bundle.loop.plant.horizon - ball(self.bundle.values()["t"])
        share = math.ceil(MOST_CUTS * above(left / self.h))
        if 0 < share < MOST_CUTS:
            with suppress(Invalid):
                h = self.h * share / MOST_CUTS
                return Stretch(self.bundle, h, self.bundle.flow(str(h))[0].values)
        return self


def may_be_inside(bundle: Bundle, values: Values) -> bool:
    """False only if these states are all outside the invariant of the bundle's mode."""
    try:
        return not any(ball(part(values)) < 0 for part in bundle.mode.invariant)
    except Invalid:
        return True


def pursues(plant: Plant, cover: dict) -> bool:
    """True if the cover follows each execution only until it has met a claim's goal."""
    return any(plant.claims[name].goal is not None for name in cover["claims"])


def walker(plant: Plant, loops: dict[str, Loop], cover: dict) -> Flowpipe:
    return (Pursuit if pursues(plant, cover) else Flowpipe)(plant, loops, cover["claims"])


def stretches(pipe: Flowpipe, cover: dict) -> list[Stretch]:
    lengths = [rational(step[1]) for step in cover["steps"] if step[0] == "flow"]
    walked = zip(pipe.walk(cover["steps"]), lengths, strict=True)
    return [Stretch(bundle, h, step.values) for (bundle, step), h in walked]


def cut_evenly(plant: Plant, whole: list[Stretch]) -> list[Sweep]:
    shortest = max(float(sum(x.h for x in whole)) / PIECES, float(plant.horizon) / 400)
    least = max(1, min(8, PIECES // 3 // max(len(whole), 1)))
    parts = (x.cut(min(MOST_CUTS, max(least, int(float(x.h) / shortest)))) for x in whole)
    return [x.sweep() for part in parts for x in part if x.may_be_inside()]


def cut_where_it_shows(plant: Plant, whole: list[Stretch], halvings: int) -> list[Sweep]:
    """Halve the coarsest piece, again and again. Near the target, less counts as coarse."""
    first = [(x, x.sweep()) for x in map(Stretch.within_horizon, whole) if x.may_be_inside()]
    judge, order = _Coarseness(plant, [sweep for _, sweep in first]), count()
    pending = [(-judge(x, sweep), next(order), x, sweep) for x, sweep in first]
    heapq.heapify(pending)
    done = []
    for _ in range(halvings):
        if not pending or -pending[0][0] < FINE_ENOUGH:
            break
        *_, stretch, sweep = heapq.heappop(pending)
        if len(halves := stretch.cut(2)) == 1:
            done.append(sweep)
            continue
        for half in filter(Stretch.may_be_inside, halves):
            sweep = half.sweep()
            heapq.heappush(pending, (-judge(half, sweep), next(order), half, sweep))
    return done + [sweep for *_, sweep in pending]


class _Coarseness:
    """How much a piece changes during its time, beside the scale on which that is seen."""

    def __init__(self, plant: Plant, swept: list[Sweep]) -> None:
        own = self._own = plant.coordinates
        self._rate, self._horizon = float(plant.mean_motion), float(plant.horizon)
        self._tops = {
            names: max((x.reach(names) for x in swept), default=0.0)
            for names in (own.velocity, own.force)
        }
        start = plant.initial[: own.axes]
        # Without a floor, a pass through the target would take all the halvings.
        self._floor = math.hypot(*(float(max(map(abs, x))) for x in start)) / 10 or 1.0

    def __call__(self, stretch: Stretch, sweep: Sweep) -> float:
        return max(x for x in self._shares(stretch, sweep) if not math.isnan(x))

    def _shares(self, stretch: Stretch, sweep: Sweep) -> Iterator[float]:
        h, own = float(stretch.h), self._own
        travel = h * sweep.reach(own.velocity)
        distance = self._floor + math.hypot(*(sweep.gap(x) for x in own.position))
        # What is farther than the start shows only in the view of everything.
        remoteness = max(1.0, distance / self._floor / 10)
        # A straight piece is drawn well however long it is, except against time.
        yield travel * min(1, max(0.2, h * self._rate)) / distance / remoteness
        yield h / self._horizon / 2
        for names, top in self._tops.items():
            if top > 0 and stretch.bundle.coast is None:
                rows = [sweep.rows[x] for x in names]  # The slope in time is the middle one.
                yield max(abs(row[len(row) // 2]) for row in rows) / top
