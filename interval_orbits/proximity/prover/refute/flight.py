"""Fly one execution with the checker's own steps, and keep them as a witness."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from flint import fmpq

from interval_orbits.base.quantities.quantity import number_text
from interval_orbits.checker.core.affine import Affine, ball
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.proximity.condition_edges import contradicts
from interval_orbits.checker.proximity.flow_step import Loop, Step
from interval_orbits.checker.proximity.plant import Claim, Plant
from interval_orbits.checker.proximity.witness import Execution, start_at
from interval_orbits.common.search_options import Options
from interval_orbits.numerics.rationals import as_fraction
from interval_orbits.proximity.prover.regimes import is_long_drift, new_regime
from interval_orbits.proximity.prover.riccati_hints import renewal
from interval_orbits.proximity.prover.scale import Scale, floats, names_fuel
from interval_orbits.proximity.prover.separating_weights import Array, Lines, separate
from interval_orbits.proximity.prover.sets import zonotope_reshaping as shapes
from interval_orbits.proximity.prover.step_lengths import RUNGS, Ladder
from interval_orbits.proximity.prover.traced import Suspect

SHORTEST = 36 * RUNGS
FIRST = 4 * RUNGS
NEAR = 1e-7  # Of the horizon. A guard that is so soon reached is crossed in one step.
PUNCTUALITY = 16  # Errors change within so small a part of the pieces on either side.
MOST_STEPS = 4000  # And a hundred more for each switch.
ACCURACY = 3e-6  # Of each step, as a share of the state's size.
FUEL_ACCURACY = 0.01  # As a share of what it uses, if a condition names the fuel.


@dataclass(frozen=True)
class Schedule:
    """From each of some `times` until the next, a disturbance and then a navigation error, as
    shares of their bounds."""

    times: Array
    shares: Array


class Flight:
    """It takes each transition as near to the suspect's time as it can. `now` is the execution as
    it stands. If its `claim` has a goal, it takes no step through that."""

    def __init__(
        self,
        plant: Plant,
        loops: dict[str, Loop],
        options: Options,
        suspect: Suspect,
        schedule: Schedule | None = None,
        claim: Claim | None = None,
    ) -> None:
        self._plant, self._options, self._suspect = plant, options, suspect
        self._ladder, self._scale = Ladder(plant.horizon), Scale(plant)
        self._schedule, self._errors = schedule, self._texts(np.zeros(3 * self._scale.axes))
        self._initial = _exact_point(suspect.origin, plant.initial)
        self.steps: list[list] = []
        missed = claim if claim and claim.goal is not None else None
        self.now = start_at(plant, loops, self._initial, missed)
        self._close_fuel = names_fuel(plant, [claim] if claim else [])
        self._steady_for = plant.horizon  # Until the errors are to change.

    def witness(self, count: int | None = None) -> dict:
        return {"initial": self._initial, "steps": self.steps[:count]}

    def take_path(self) -> bool:
        origin = self._suspect.origin
        for index, time, impulse in self._suspect.switches(self._plant):
            exit = self._plant.exits[self.now.bundle.mode.name][index]
            if not self._switch(index, origin[time]):
                return False
            if exit.changed and not self.take(
                ["jump", _exact_point(origin[impulse], exit.impulse)]
            ):
                return False
        return True

    def take(self, step: list) -> bool:
        try:
            later = self.now.after(step)
        except Invalid:
            return False
        self.now = later
        self.steps.append(step)
        return True

    def _duration(self, rung: int) -> fmpq:
        return min(self._ladder.duration(self.now.bundle, rung), self._steady_for)

    def duration(self, rung: int) -> str:
        return str(self._duration(rung))

    def _length(self, rung: int) -> float:
        return float(self._duration(rung))

    def clock(self) -> float:
        return float(self.now.bundle.states.centre[self._scale.count, 0])

    def prepare(self) -> None:
        """Take the steps that are due before a flow."""
        bundle = self.now.bundle
        may_reduce = bundle.coast is None and not bundle.held > 0
        if may_reduce and shapes.needs_reduction(bundle, self._scale, 1e-12):
            spared = np.zeros(bundle.states.generators.ncols(), dtype=bool)
            self.take(shapes.reduction(bundle, self._scale, spared, 6))
        self._set_errors()
        for choose in (renewal, new_regime):
            if (step := choose(self.now.bundle)) is not None:
                self.take(step)
        if is_long_drift(self.now.bundle):
            self.take(["coast"])

    def _set_errors(self) -> None:
        if self._schedule is None:
            return
        horizon, clock = self._plant.horizon, self.clock()
        times = np.append(self._schedule.times, 2 * float(horizon))
        widths = np.diff(times)
        slack = np.minimum(widths, np.roll(widths, 1)) / PUNCTUALITY
        piece = max(int(np.searchsorted(times[:-1] - slack, clock, "right")) - 1, 0)
        errors, self._steady_for = self._texts(self._schedule.shares[piece]), horizon
        if errors != self._errors:
            if self.take(["errors", *errors]):
                self._errors = errors
            else:  # They cannot change at the instant of a switch.
                self._steady_for = self._ladder.length(self._ladder.rung_of(slack[piece]))
                return
        if piece + 1 < len(widths):  # In few lengths, so that steps share their exponentials.
            grain = horizon / 2 ** max(math.ceil(math.log2(float(horizon) / slack[piece + 1])), 0)
            self._steady_for = grain * max(round((times[piece + 1] - clock) / float(grain)), 1)

    def _texts(self, shares: Array) -> list[list[str]]:
        """Rounded toward 0, so that they keep their bounds."""
        plant, axes = self._plant, self._scale.axes
        bounds = [*[plant.disturbance] * axes, *plant.navigation_error]
        texts = [
            number_text(as_fraction(bound) * int(1000 * share) / 1000)
            for share, bound in zip(shares, bounds, strict=True)
        ]
        return [texts[:axes], texts[axes:]]

    def rungs(self, rung: int) -> Iterator[tuple[int, Step, Execution]]:
        """The steps that the execution can take accurately, from a long one to shorter ones."""
        self.prepare()
        bundle = self.now.bundle
        first = self._ladder.first(bundle, max(rung - RUNGS, 0))
        while first < SHORTEST - RUNGS and self._ladder.length(first + 1) >= self._steady_for:
            first += 1
        for shorter in range(first, SHORTEST, RUNGS):
            length = self._duration(shorter)
            try:
                step, after = bundle.flow(str(length))
                coarse = self._close_fuel and shorter < 16 * RUNGS and self._scale.sees_fuel(bundle)
                if coarse and self._scale.fuel_error(bundle, step, after) > FUEL_ACCURACY:
                    continue
                if self._scale.added_error(bundle, step, length) < ACCURACY:
                    yield shorter, step, self.now.after(["flow", str(length)])
            except Invalid:
                continue

    def advance(self, rung: int, later: Execution) -> bool:
        self.steps.append(["flow", self.duration(rung)])
        self.now = later
        most = MOST_STEPS + 100 * len(self._suspect.path)
        return len(self.steps) < most and not self._options.expired()

    def _switch(self, index: int, time: float) -> bool:
        """Flow until the transition can be taken at or after this time, or must be taken."""
        exit, rung = self._plant.exits[self.now.bundle.mode.name][index], FIRST
        slack = 1e-5 * float(self._plant.horizon)
        was_cut = False
        while True:
            now = self.now.bundle.values()
            enabled = self.now.satisfies(exit.known, now)
            if enabled and self.clock() >= time - slack:
                return self.take(["switch", index])
            if not enabled and was_cut and self._leap(index, time - slack, rung):
                return True
            longest = rung
            for rung, step, later in self.rungs(rung):  # noqa: B020
                length = self._length(rung)
                opens = later.satisfies(exit.known, later.bundle.values())
                if enabled:
                    fits = opens and self.clock() + length <= time + slack
                else:
                    fits = bool(separate(exit.known, Lines(step.values))) or (
                        opens and self.clock() + length <= max(time, self.clock()) + slack
                    )
                if fits and length > 1e-4 * slack:
                    break
            else:
                return self.take(["switch", index]) if enabled else self._cross(index)
            if not self.advance(rung, later):
                return False
            was_cut = rung >= longest

    def _leap(self, index: int, time: float, rung: int) -> bool:
        """Close in on a guard that is near, by the secant of its g, and cross it. That is far
        quicker than halving. It may flow a little even if it fails."""
        exit, length = self._plant.exits[self.now.bundle.mode.name][index], self._length(rung)
        while length > NEAR * float(self._plant.horizon) / 10**4:
            self._set_errors()
            bundle = self.now.bundle
            now = bundle.values()
            closed = [k for k, x in enumerate(exit.known) if not self.now.satisfies([x], now)]
            if len(closed) != 1 or (bundle.mode.period and length > float(bundle.held) / 2):
                return False
            part = exit.known[closed[0]]
            try:
                later = bundle.flow(_short(length))[1].values()
            except Invalid:
                return False
            gap, then = (-float(ball(part(values))) for values in (now, later))
            wait = length * gap / (gap - then) if gap > max(then, 0) else np.inf
            is_forced = contradicts(replace(part, strict=True), bundle.mode.invariant, now)
            is_near = wait < min(2 * length, 1.05 * float(self._steady_for))
            if not is_near or not (is_forced or self.clock() + wait >= time):
                return False
            doubt = 2 * float(ball(part(now)).rad()) / gap
            if wait < NEAR * float(self._plant.horizon) or doubt > 0.02:
                return (
                    self.take(["cross", _short(wait * (1.5 + doubt)), index, closed[0]])
                    and self._settle()
                )
            share = next(
                (x for x in (0.98, 0.8, 0.4) if self.take(["flow", _short(x * wait)])), None
            )
            if share is None:
                return False
            length = (1 - share) * wait
        return False

    def _settle(self) -> bool:
        """Take the width of a crossing out of the set, by solving for its symbol of time."""
        bundle, edge = self.now.bundle, self.now.edge
        g = None if edge is None else edge(bundle.values())
        if type(g) is Affine and (rate := floats(g.slopes)[0, g.slopes.ncols() // 2]):
            by_time = floats(bundle.states.generators)[:, g.slopes.ncols() // 2]
            self.take(["settle", (by_time / rate).tolist()])
        return True

    def _cross(self, index: int) -> bool:
        """Take a transition on the edge that is just ahead."""
        exit, now = self._plant.exits[self.now.bundle.mode.name][index], self.now.bundle.values()
        for rung in range(SHORTEST, 6 * RUNGS, -RUNGS):
            try:
                later = self.now.bundle.flow(self.duration(rung))[1].values()
            except Invalid:
                break
            crossed = [
                k for k, x in enumerate(exit.known) if ball(x(now)).sgn() * ball(x(later)).sgn() < 0
            ]
            if crossed:
                steps = (["cross", self.duration(rung), index, k] for k in crossed)
                return any(map(self.take, steps)) and self._settle()
        return False


def _short(time: float) -> str:
    return number_text(Fraction(f"{time:.4g}"))


def _exact_point(point: Array, box: list[tuple[fmpq, fmpq]] | None) -> list[str]:
    return [_exact(x, *ends) for x, ends in zip(point, box or (), strict=False)]


def _exact(x: float, lo: fmpq, hi: fmpq) -> str:
    """A short number near x within a range."""
    start, end = as_fraction(lo), as_fraction(hi)
    share = round((Fraction(x) - start) / (end - start), 6) if lo < hi else Fraction(0)
    return number_text(min(max(start + share * (end - start), start), end))
