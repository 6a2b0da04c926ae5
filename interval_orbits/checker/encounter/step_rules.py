"""Apply the rule that a step names to a piece of a two-satellite problem.

A *signed* bound is a lower bound on the distance times the problem's `side`.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property, reduce
from itertools import product
from typing import Any

from flint import arb, fmpq

from ..core.affine import Affine, minus, plus
from ..core.balls import length_above, length_below
from ..core.cover import WHOLE, Box
from ..core.strict_json import choice, items, require, table
from .angle_pavings import Abstraction, Paths
from .distance_bounds import Sweep, radii, series, shells, signed_bound, sweep
from .ellipsoids import outside
from .kepler_flow import Ellipse
from .leg_cache import Flights, Hints, read_hints
from .statement import Encounter
from .unmodelled_forces import pushed

HYBRID = {"hybrid": 4, "affine_cells": 4}
BY_FLOW = {"shells": 2, "radii": 2, "ball": None, "affine": None, "series": 2}
STEP_LENGTHS = BY_FLOW | {"paths": 3} | HYBRID
Pair = tuple[list[Ellipse], list[float]]  # An orbit of each satellite, and their leads.


class Rules:
    def __init__(self, problem: Encounter, flights: type[Flights] = Flights) -> None:
        self.problem, self.flights = problem, flights(problem)

    @cached_property
    def _affine_cells(self) -> Any:
        from .affine_cells.abstraction import AffineAbstraction

        return AffineAbstraction(self.flights)

    def pairs(self, box: Box, hints: list[Hints], affine: bool) -> Iterable[Pair]:
        """Every pair of legs that the satellites may be on in a piece."""
        options = []
        for index, own in enumerate(hints):
            legs = self.flights.legs(index, box, own, affine)
            options.append([(legs[k].ellipse, own.leads[k]) for k in self.flights.flown(legs, box)])
        return (([a, b], [lead_a, lead_b]) for (a, lead_a), (b, lead_b) in product(*options))

    def sweep(self, box: Box, hints: list[Hints], affine: bool) -> Sweep:
        time, half = self.problem.inputs["time"].centred(box[-1])
        sweeps = [sweep(pair, time, half, leads) for pair, leads in self.pairs(box, hints, affine)]
        ends = tuple(end for one in sweeps for end in one.ends)
        bend = reduce(arb.max, (one.bend for one in sweeps))
        bend += self.flights.deviation(box, hints, affine)
        return Sweep(ends, bend, self.problem.balls(box) if affine else ())

    def bounds(self, box: Box, step: list) -> Iterator[arb]:
        """Signed bounds that together cover a piece."""
        if step == ["outside"]:
            require(any(map(outside, self.problem.balls(box))), "a piece is not outside a ball")
            return
        rule, side = choice(step[0], "the rule of a step", STEP_LENGTHS), self.problem.side
        require(len(items(step, "a step", STEP_LENGTHS[rule])) > 1, "a step lacks its hints")
        hints = read_hints(self.problem, step[1])
        if rule == "paths":
            yield from Paths(self.flights, box, hints).bounds(step[2])
        elif rule in HYBRID:
            early = any(map(self.problem.burns_early, (0, 1)))
            require(not early, "the rule hybrid has no burn before time 0")
            if rule == "hybrid":
                yield from Abstraction(self.flights, box, hints, step[2]).bounds(step[3])
            else:
                yield from self._affine_cells.bounds(box, hints, step[2], step[3])
        elif rule in ("ball", "affine"):
            yield signed_bound(self.sweep(box, hints, rule == "affine"), side, step[2:])
        else:
            time, half = self.problem.inputs["time"].centred(box[-1])
            affine = rule != "series"  # The rule `series` works on plain balls.
            deviation = self.flights.deviation(box, hints, affine)
            for pair, leads in self.pairs(box, hints, affine):
                if rule == "radii":
                    lo, hi = radii(pair, Affine.input(time, half, len(box) - 1, len(box)), leads)
                else:
                    lo, hi = shells(*pair) if affine else series(pair, time, half, leads)
                yield (lo if side > 0 else -hi) - deviation

    def of_execution(self, execution: Encounter, steering: Any) -> "Rules":
        """The rules for one execution, on which no other force acts."""
        require(steering is None, "an execution on ellipses has no steering")
        return Rules(replace(execution, forces=(fmpq(0), fmpq(0))))

    def witness(self, witness: Any) -> arb:
        """Rule `witness`. Bound the signed distance from above, in one execution at one time."""
        table(witness, "the witness", ("inputs", "leads"), ("pushes",))
        point = self.problem.pinned(witness["inputs"], self.problem.axes)
        time, bounds = point.inputs["time"].enclose(WHOLE), []
        rules, hints, shifts = Rules(point), read_hints(point, witness["leads"]), []
        for k, push in enumerate(items(witness.get("pushes", [[0] * 3] * 2), "the pushes", 2)):
            legs = rules.flights.legs(k, (WHOLE,), hints[k], False)
            shifts.append(pushed(point.forces[k], legs, point.burns[k], push, time))
        for pair, leads in rules.pairs((WHOLE,), hints, False):
            offset = minus(*(pair[k].state(pair[k].anomaly(time, leads[k]))[0] for k in (0, 1)))
            offset = plus(offset, minus(*shifts))
            bounds.append(length_above(offset) if point.side > 0 else -length_below(offset))
        return reduce(arb.max, bounds)
