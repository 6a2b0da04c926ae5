"""Try to find a true state that a model has no location or no transition for.

Each test is exact and is about one state, so it does not matter how that state was come by.
"""

from collections.abc import Collection
from fractions import Fraction
from random import Random

from interval_orbits.second_opinion.models.arithmetic import UNDEFINED, double, shown
from interval_orbits.second_opinion.models.rates import inequality
from interval_orbits.second_opinion.models.regions import (
    FREE,
    Box,
    Half,
    Point,
    contains,
    described,
    finite,
    holds,
    inner,
    narrowed,
    point_at,
    shares,
)
from interval_orbits.second_opinion.models.trial import Trial
from interval_orbits.second_opinion.models.truth import Mode
from interval_orbits.second_opinion.opinion import disagreement

_HAIR = Fraction(1, 10**25)  # Beyond a face: finer than any rounding in a model's file.
_DEPTH = Fraction(1, 10**12)  # Under an open face: well within the layer where it is left.


class Structure:
    def __init__(self, trial: Trial, judged: Collection[str], random: Random) -> None:
        self._trial, self._model, self._truth = trial, trial.model, trial.truth
        self._judged, self._random = judged, random
        self.domains = {
            mode: [inner(self._truth.scope[mode] | part) for part in parts]
            for mode, parts in self._truth.domains.items()
        }

    def sample(self, box: Box | None, turn: int) -> Point | None:
        if box is None or narrowed(box, ()) is None:
            return None
        sides = finite(box, self._model.variables, self._random)
        return point_at(sides, shares(len(sides), turn, self._random))

    def try_whole(self, count: int) -> None:
        """Points of the domain, of the initial set and of each burn."""
        for turn in range(count):
            for mode, parts in self.domains.items() if "gaps" in self._judged else ():
                for point in filter(None, (self.sample(part, turn) for part in parts)):
                    self.try_gap(mode, point)
            for start in self._truth.starts if "initial" in self._judged else ():
                if state := self.sample(inner(start), turn):
                    self._try_start(state)
            for mode, after, states in self._truth.burns if "burns" in self._judged else ():
                if turn < 4 and (step := self.sample(inner(states), turn)):
                    self._try_burn(mode, after, step)

    def visit(self, place: int, turn: int) -> None:
        """A point of the location, moved to each of its faces, its wraps and its urgent guards."""
        model, mode = self._model, self._model.mode(place)
        invariant = model.invariant(place)
        for domain in self.domains[mode]:
            if not (point := self.sample(narrowed(domain, invariant), turn)):
                continue
            for face in (half for half in invariant if half.terms):
                self.try_face(place, face, point, domain)
            if "wraps" in self._judged:
                self.try_wraps(place, point)
            if "urgency" in self._judged and "gaps" in self._judged:
                self._try_urgency(place, point, domain)

    def try_gap(self, mode: Mode, point: Point) -> None:
        if next(self._model.holders(mode, point, 1), None) is None:
            raise disagreement(
                f"the locations of {self._model.automaton.name!r} leave no gap",
                f"none holds the true state {described(point)}",
            )

    def _try_start(self, point: Point) -> None:
        if not any(self._model.may_start(x, 1) for x in self._truth.wrapped(point)):
            raise disagreement(
                f"{self._model.automaton.name!r} may start in every true initial state",
                f"it cannot start at {described(point)}",
            )

    def _try_burn(self, mode: Mode, after: Mode, states: Point) -> None:
        model, steps = self._model, self._truth.wrapped(states)
        for place in model.holders(mode, steps[0]):
            if all(model.dwells(place, x) for x in steps) and not any(
                True for x in steps for _ in model.targets(place, after, x, 1)
            ):
                raise disagreement(
                    f"every burn has a transition from {model.named(place)}",
                    f"none takes the burn {described(steps[0])}",
                )

    def try_face(self, place: int, face: Half, origin: Point, domain: Box) -> None:
        """Just beyond a face there is a location, and a transition if the flow leads there."""
        model, mode, random = self._model, self._model.mode(place), self._random
        if len(face.terms) == 1 and not _is_inside(face, domain):
            return
        on = face.moved(origin, Fraction(0), random)
        if not contains(domain, on):
            return
        beyond = on if face.strict else face.moved(on, _HAIR * (1 + abs(face.bound)), random)
        if "gaps" in self._judged and contains(domain, beyond):
            self.try_gap(mode, beyond)
        if "borders" not in self._judged or not self._seems_outward(mode, face, on):
            return
        last = face.moved(on, -self._depth(place, face), random) if face.strict else on
        if not (contains(domain, last) and self._is_reached(place, last, origin)):
            return
        if any(x.excess(on) > 0 for x in model.invariant(place) if face.strict):
            return
        if next(model.crossings(place, face, last, 1), None) is None:
            speeds = [self._trial.speed(mode, face.terms, x) or Fraction(0) for x in (on, last)]
            if min(speeds) > 0:
                raise disagreement(
                    f"a transition leads on wherever the flow leaves {model.named(place)}",
                    f"none does at {described(last)}, where the flow passes the face "
                    f"{inequality(face)} at the rate {shown(speeds[1])}",
                )

    def _seems_outward(self, mode: Mode, face: Half, point: Point) -> bool:
        state, rates = {name: double(x) for name, x in point.items()}, self._trial.quick[mode]
        try:
            return sum(double(c) * rates[name](state) for name, c in face.terms) > 0
        except UNDEFINED:
            return False

    def _depth(self, place: int, face: Half) -> Fraction:
        """So near to an open face that no parallel bound of the location or its exits is nearer."""
        model, back = self._model, face.opposite()
        halves = model.invariant(place)
        for jump in model.exits(place):
            halves += model.halves((*jump.guard, *jump.reset)) + model.invariant(jump.target)
            halves += [half for guard in model.urgent_guards(jump.target) for half in guard]
        ends = (abs(x.bound - y.bound) for x in halves for y in (face, back) if x.terms == y.terms)
        return min([_DEPTH * (1 + abs(face.bound)), *(end / 4 for end in ends if end)])

    def _is_reached(self, place: int, point: Point, origin: Point) -> bool:
        """True if the point is in the location, and time passes on the last of the way there."""
        return holds(self._model.invariant(place), point, -1) and all(
            any(not x.holds(point, 1) or x.excess(point) == 0 < x.excess(origin) for x in guard)
            for guard in self._model.urgent_guards(place)
        )

    def try_wraps(self, place: int, origin: Point) -> None:
        model, mode, zero = self._model, self._model.mode(place), Fraction(0)
        for name, period in self._truth.periods.items():
            for old, new, sign in ((period, zero, 1), (zero, period, -1)):
                point = origin | {name: old}
                if name not in model.variables or not self._is_reached(place, point, origin):
                    continue
                parts = (x for x in self._truth.domains[mode] if x[name][sign > 0] == old)
                if not any(contains(inner(x), origin) for x in parts):
                    continue
                step = point | {f"{name}'": new}
                if next(model.targets(place, mode, step, 1), None) is not None:
                    continue
                speed = self._trial.speed(mode, ((name, Fraction(1)),), point)
                if speed is not None and sign * speed > 0:
                    raise disagreement(
                        f"{name} wraps wherever it leaves its period in {model.named(place)}",
                        f"no transition takes {described(step)}, where its rate is {shown(speed)}",
                    )

    def _try_urgency(self, place: int, origin: Point, domain: Box) -> None:
        model, mode = self._model, self._model.mode(place)
        for guard in model.urgent_guards(place):
            edges = (x.moved(origin, Fraction(0), self._random) for x in guard if x.terms)
            middle = self.sample(narrowed(domain, model.invariant(place) + guard), 0) or origin
            for point in (x for x in (middle, origin, *edges) if contains(domain, x)):
                places = [*model.holders(mode, point, 1)]
                if places and all(self._stops_time(x, point) for x in places):
                    raise disagreement(
                        "no urgent transition stops a true execution",
                        f"time stops at {described(point)} in each location that holds it",
                    )

    def _stops_time(self, place: int, point: Point) -> bool:
        """False also where the flow is just leaving the location, or meets the guard's edge."""
        model = self._model
        guards = [x for x in model.urgent_guards(place) if holds(x, point, -1)]
        exits = model.invariant(place)
        for guard in guards:
            edges = [x for x in guard if x.terms and x.excess(point) == 0]
            exits += [
                x.opposite() for x in edges if x.opposite().terms not in [y.terms for y in edges]
            ]
        faces = (x for x in exits if x.terms and x.excess(point) == 0)
        speeds = (self._trial.speed(model.mode(place), x.terms, point) for x in faces)
        return bool(guards) and all(speed is not None and speed <= 0 for speed in speeds)


def _is_inside(face: Half, domain: Box) -> bool:
    """True if a face along an axis is not at an end of the domain, or past one."""
    name, sign = face.terms[0]
    (lo, hi), end = domain.get(name, FREE), face.bound * sign
    return (lo is None or lo < end) and (hi is None or end < hi)
