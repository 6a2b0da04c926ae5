"""Where burns take the two means, and a hunt for the burn that makes a collision most likely."""

import math
import random
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from interval_orbits.second_opinion.opinion import disagreement
from interval_orbits.second_opinion.probability.plane import Plane, encounter_plane, stated_state
from interval_orbits.second_opinion.satellites.arithmetic import Arithmetic, dot, norm
from interval_orbits.second_opinion.satellites.fleet import FAILURES, Fleet
from interval_orbits.second_opinion.satellites.inputs import drag_ends, force_bound
from interval_orbits.second_opinion.satellites.perturbed import Forces, Steering

Execution = dict[str, Fraction]  # By a witness's names, and by such as "1.leg0.drag".

_WHOLE_LEG = -(10**6)  # A setting of the forces from this arc on holds for a whole leg.
_SWEEPS = 12
# The share of the way to its far end by which an input is moved, in each round of a hunt.
_REACHES = (Fraction(1), Fraction(1, 256), Fraction(1, 4096))
_NONE = Fraction(0), Fraction(0)
# The radians of orbit that a hunt may integrate: so many, and more for each step of the proof.
_ANGLE, _ANGLE_PER_STEP = 25.0, 0.5
_LEAST_FLIGHTS, _MOST_FLIGHTS = 2, 40


class Means:
    """`spans` has the ends of each input, and of the steady forces on each leg."""

    def __init__(self, problem: Any, m: Arithmetic) -> None:
        self._problem, self._m = problem, m
        self._fleet = Fleet(problem.satellites, problem.mu, problem.gravity, m)
        self._flown: dict[tuple, tuple[list[Fraction], float, float]] = {}
        self._angle = 0.0  # The most that one flight has had to integrate.
        self.spans = {name: (x.lo, x.hi) for name, x in self._fleet.ranges.items()}
        for number, satellite in enumerate(problem.satellites, 1):
            most = force_bound(satellite)
            for leg in range(len(satellite.burns) + 1 if satellite.burns else 0):
                name = f"{number}.leg{leg}."
                self.spans[name + "drag"] = drag_ends(satellite)
                self.spans |= {name + "along": (-most, most), name + "up": _NONE}

    def middle(self) -> Execution:
        return {name: (lo + hi) / 2 for name, (lo, hi) in self.spans.items()}

    def witnessed(self, witness: Mapping[str, Any]) -> tuple[Execution, bool]:
        """Also whether that is all of it: forces that switch within a leg are left out."""
        chosen, is_whole = self.middle(), True
        for name, text in witness["inputs"].items():
            chosen[name], span = Fraction(text), self.spans.get(name)
            if span is None or not span[0] <= chosen[name] <= span[1]:
                allowed = "no such input" if span is None else "only {} to {}".format(*span)
                raise disagreement(f"{name} may be {text}", f"the problem has {allowed}")
        for number, legs in enumerate(witness["steering"], 1):
            for leg, settings in enumerate(legs):
                name = f"{number}.leg{leg}."
                if not settings or name + "drag" not in self.spans:
                    continue
                arc, drag, up, along, across = map(Fraction, settings[0])
                if len(settings) > 1 or arc > _WHOLE_LEG or across:
                    is_whole = False
                    continue
                if abs(drag) > 1 or up * up + along * along > 1:
                    raise disagreement(f"forces may be {settings[0]}", "that is beyond their bound")
                (lo, hi), most = self.spans[name + "drag"], self.spans[name + "along"][1]
                chosen[name + "drag"] += drag * (hi - lo) / 2
                chosen |= {name + "along": along * most, name + "up": up * most}
        return chosen, is_whole

    def log_probability(self, chosen: Execution) -> tuple[float, float]:
        """Bounds, which say nothing where this arithmetic cannot fly the execution."""
        try:
            relative, *errors = self._relative(chosen)
        except FAILURES:
            return -math.inf, 0.0
        plane = encounter_plane(self._problem.satellites, relative)
        return plane.log_probability(self._problem.radius.lo, *errors) if plane else (-math.inf, 0)

    def suspects(self, start: Execution, steps: int) -> Iterator[Execution]:
        """Each input moved, and the worst that these foretell. Then the middle, and some more."""
        varied = [name for name, (lo, hi) in self.spans.items() if lo < hi]
        count = (_ANGLE + _ANGLE_PER_STEP * steps) / max(self._angle, 1e-9)
        count = int(min(max(count, _LEAST_FLIGHTS), _MOST_FLIGHTS))
        start = start | {name: x for name, x in self.middle().items() if name.endswith(".up")}
        varied.sort(key=lambda name: not name.endswith(".scale"))
        for reach in _REACHES:
            ends = {}
            for name in varied[: count - 1]:
                far = max((x - start[name] for x in self.spans[name]), key=abs)
                ends[name] = start[name] + reach * far
            yield from (start | {name: end} for name, end in ends.items())
            last, start = start, self._foretold(start, ends)
            yield start
            count -= len(ends) + 1
            if start == last or count <= len(varied):
                break
        rng = random.Random(0)
        for k in range(min(count, 4 * len(varied))):
            shares = [rng.choice((0, 64, rng.randrange(64))) if k else 32 for _ in varied]
            spans = zip(varied, shares, map(self.spans.__getitem__, varied), strict=True)
            yield start | {name: lo + (hi - lo) * share / 64 for name, share, (lo, hi) in spans}

    def _foretold(self, start: Execution, ends: Execution) -> Execution:
        """Where the miss is fewest deviations, if it is linear in the inputs."""
        try:
            relative = self._relative(start)[0]
            plane = encounter_plane(self._problem.satellites, relative)
            if plane is None:
                return start
            miss, chosen = self._deviations(plane, start), dict(start)
            moves = {k: self._deviations(plane, start | {k: x}) - miss for k, x in ends.items()}
            for name in [name for name, move in moves.items() if move] * _SWEEPS:
                (lo, hi), reach = self.spans[name], ends[name] - start[name]
                best = chosen[name] - reach * Fraction((miss / moves[name]).real)
                best = min(max(Fraction(float(best)), lo), hi)
                miss += float((best - chosen[name]) / reach) * moves[name]
                chosen[name] = best
        except FAILURES:
            return start
        return chosen

    def _deviations(self, plane: Plane, chosen: Execution) -> complex:
        offset, radius = self._relative(chosen)[0][:3], float(self._problem.radius.lo)
        x, y = (
            dot([*map(float, axis)], [*map(float, offset)]) / math.hypot(deviation, radius / 2)
            for axis, deviation in zip(plane.axes, (plane.wide, plane.narrow), strict=True)
        )
        return complex(x, y)

    def _relative(self, chosen: Execution) -> tuple[list[Fraction], float, float]:
        """The state, and the allowances for its position and its velocity."""
        (first, dr1, dv1), (second, dr2, dv2) = (self._mean(k, chosen) for k in (0, 1))
        return [b - a for a, b in zip(first, second, strict=True)], dr1 + dr2, dv1 + dv2

    def _mean(self, index: int, chosen: Execution) -> tuple[list[Fraction], float, float]:
        satellite = self._problem.satellites[index]
        if not satellite.burns:
            return stated_state(satellite), 0.0, 0.0
        own = {k: x for k, x in chosen.items() if k == "mu" or k.startswith(f"{index + 1}.")}
        if (key := (index, *own.values())) not in self._flown:
            self._flown[key] = self._fly(index, own)
        return self._flown[key]

    def _fly(self, index: int, chosen: Execution) -> tuple[list[Fraction], float, float]:
        burns = self._problem.satellites[index].burns
        names = [f"{index + 1}.leg{leg}." for leg in range(len(burns) + 1)]
        forces = [
            Forces(chosen[x + "drag"], (chosen[x + "up"], chosen[x + "along"], 0)) for x in names
        ]
        is_integrated = self._problem.gravity != "point" or any(
            x.drag or any(x.rtn) for x in forces
        )
        steering = [Steering([x]) for x in forces if is_integrated]
        inputs = {name: x for name, x in chosen.items() if ".leg" not in name}
        flight = self._fleet.flight(index, inputs, steering)
        r, v = flight.state(0)
        angle = -2 * float(flight.burn_time(0) * max(x.n for x in flight.orbits))
        self._angle = max(self._angle, angle * is_integrated)
        # Rounding errors of the energy add up as a random walk, and each then drifts along the
        # track. So the allowance goes with the power 3/2 of the angle flown.
        roundness = min(1 - x.e for x in flight.orbits)
        share = 100 * self._m.eps * (1 + angle) ** 1.5 / roundness**2
        return [*map(_exact, (*r, *v))], float(share * norm(r)), float(share * norm(v))


def _exact(x: Any) -> Fraction:
    """A double is taken as it is, and a number of mpmath with all its digits."""
    return Fraction(x if isinstance(x, float) else str(x))
