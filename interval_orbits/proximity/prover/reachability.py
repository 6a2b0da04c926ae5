"""Cover the initial set of a proximity problem with pieces, refining those that leave a doubt."""

import math
from dataclasses import replace

import numpy as np

from interval_orbits.base.second_core import Aside
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.proximity.bundles import first_bundle
from interval_orbits.proximity.prover.following import ENDLESS, Bent, Follower
from interval_orbits.proximity.prover.open_claims import Stuck
from interval_orbits.proximity.prover.riccati_hints import DoubtfulWeight
from interval_orbits.proximity.prover.sets import zonotope_reshaping as shapes
from interval_orbits.proximity.prover.traced import Traced

JOINT_TIME = 0.25  # The share of the timeout in which claims are refined together.
MASS_LEAD = 2  # Halvings of the mass that come before any other, except in a cycle of modes.


class Reachability:
    """One pass over the initial set, each piece of which is refined at most `patience` times for a
    claim. Claims that it refutes or gives up leave `open`.

    If the follower has a hunt, the pass also shows `progress` if it can; one without claims refines
    for that instead.
    """

    def __init__(self, follower: Follower, patience: int) -> None:
        self._follower, self._patience = follower, patience
        self._claims, self._watch = follower.claims, follower.watch
        self.open = follower.claims.names  # The same list.
        self.progress: list | None = None
        self._sides: list[int] = []  # Along which every piece is halved first, for its gain.

    def run(self) -> list[list]:
        """The cover for the claims that are still open at the end."""
        plant, steps, ways = self._follower.plant, self._follower.steps, []
        start = first_bundle(plant, self._follower.loops, plant.initial)
        try:
            self._piece(Traced.at_start(start), 0, 1.0)
        except Invalid as error:
            raise Stuck(f"the reachable set cannot be followed: {error}") from None
        for step in steps:
            if step[0] == "flow":
                step[2] = [weights for claim, weights in step[2] if claim in self.open]
                ways.append(step.pop())
        if self._watch.active() and all(isinstance(way, list) for way in ways):
            self.progress = ways
        return steps

    def _piece(self, traced: Traced, level: int, share: float) -> None:
        """Follow a `share` of the initial set, which has been refined `level` times; on failure,
        take its steps back and refine it again."""
        if traced.halvings < len(self._sides):
            return self._in_halves(traced, self._sides[traced.halvings], level, share)
        follower = self._follower
        mark, done = len(follower.steps), follower.done
        try:
            if self._settles(traced, level):
                follower.done = done + share
                return
        except Bent as bent:
            del follower.steps[mark:]
            follower.try_steering()
            self._sides += [bent.args[0]] * (traced.halvings - len(self._sides)) + [*bent.args]
            return self._piece(traced, level, share)
        except DoubtfulWeight:
            if level >= 2:  # Finer steps and a halving have both been tried.
                raise
        except Stuck as stuck:
            if stuck.final or level >= self._patience:
                raise
        del follower.steps[mark:]
        self._claims.least_margins.clear()
        follower.try_steering()
        self._refine(traced, level, share)

    def _settles(self, traced: Traced, level: int) -> bool:
        """Follow a piece once. True if that leaves no open claim in doubt."""
        self._follower.follow(traced, level, is_last_try=level >= self._patience)
        blocked = self._watch.finish()
        self._claims.try_harder()
        if self._follower.endless_at is not None:
            raise Stuck(ENDLESS, final=True)
        # The claims that are not in doubt must not wait for the others until time runs out.
        is_late = len(self.open) > 1 and self._follower.options.share_used() > JOINT_TIME
        if level >= self._patience or is_late:
            self._claims.give_up_doubted()
        if blocked and self._watch.insists:
            raise Stuck("no way on was found", final=not self._watch.active())
        return not self._claims.doubted()

    def _refine(self, traced: Traced, level: int, share: float) -> None:
        """By turns, follow a piece with finer steps, and in halves across one side."""
        widths = np.abs(traced.origin[:, 1:]).sum(axis=1)
        if level == 0 and self._follower.claims_fuel and self._is_turn_of_mass(traced, MASS_LEAD):
            # The fuel is a product with the mass, which finer steps alone seldom make up for.
            return self._in_halves(traced, self._follower.scale.count, 2, share)
        # In a cycle, the errors of each crossing grow with the square of the time that it takes.
        side = None if self._follower.plant.plain else self._follower.side_that_delays()
        if level > 0 and self._is_turn_of_mass(traced, lead=MASS_LEAD if side is None else 0):
            side = self._follower.scale.count
        if side is not None:
            return self._in_halves(traced, side, level + 1, share)
        if not widths.any() or level % 2 == 0:
            return self._piece(traced, level + 1, share)
        sizes = np.array([self._follower.scale.width(side) for side in np.diag(widths)])
        blame = self._claims.blame(len(widths))
        if 0 < blame.max() < math.inf:
            sizes = blame / blame.max() + sizes / sizes.max() / 4
        self._in_halves(traced, int((sizes * (widths > 0)).argmax()), level + 1, share)

    def _is_turn_of_mass(self, traced: Traced, lead: int) -> bool:
        """True until the mass has been halved `lead` times more often than all other sides. Its
        range multiplies each doubt of the force, whereas theirs mostly just move the set."""
        follower, place = self._follower, self._follower.scale.count
        thrusts = any(loop.controller.thrusts for loop in follower.loops.values())
        if not (thrusts and "mass" in follower.plant.coordinates.extra):
            return False
        lo, hi = follower.plant.initial[place]
        whole, own = float(hi - lo) / 2, np.abs(traced.origin[place, 1:]).sum()
        halvings = round(math.log2(whole / own)) if own > 0 else math.inf
        return halvings < traced.halvings - halvings + lead

    def _in_halves(self, traced: Traced, side: int, level: int, share: float) -> None:
        step, halves = shapes.halved(traced, int(np.abs(traced.origin[side, 1:]).argmax()))
        self._follower.steps.append(step)
        # Under a renewed gain each half takes seconds, and the second has a core to itself.
        is_dear = traced.halvings == 0 and traced.bundle.mode.period is not None
        with Aside(lambda: self._steps_of(halves[1], level, share / 2), is_dear) as second:
            self._piece(halves[0], level, share / 2)
            if (steps := second.answer()) is None:
                self._piece(halves[1], level, share / 2)
            else:
                self._follower.steps += steps

    def _steps_of(self, traced: Traced, level: int, share: float) -> list[list] | None:
        """In a copy of the process, the steps of a piece; or None if following it has any other
        outcome that matters, such as a witness."""
        follower = self._follower
        follower.options = replace(follower.options, progress=None)
        mark, before = len(follower.steps), (list(self.open), follower.whole, self._watch.active())
        self._piece(traced, level, share)
        is_plain = before == (self.open, follower.whole, self._watch.active())
        return follower.steps[mark:] if is_plain else None
