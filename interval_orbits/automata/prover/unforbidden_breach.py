"""Find a state that breaks the claim, and that a model does not forbid."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice, pairwise, product

from flint import arb, fmpq

from interval_orbits.automata.prover.obligation_bounds import shortest
from interval_orbits.automata.prover.probes import execution_at
from interval_orbits.checker.automata.forbidden_set import Breach
from interval_orbits.checker.automata.statement import Audit
from interval_orbits.checker.automata.true_satellites import TURN
from interval_orbits.checker.core.affine import ball
from interval_orbits.checker.core.cover import WHOLE, Box
from interval_orbits.checker.core.strict_json import Invalid, rational
from interval_orbits.checker.encounter.flow_by_angle import true_angle
from interval_orbits.checker.encounter.leg_cache import read_hints
from interval_orbits.checker.symbolic.rational_intervals import EVERYTHING
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.prover.float_hints import Point, Simulation, point_in
from interval_orbits.encounter.prover.worst_execution import exact_share

INSTANTS = 64  # At which each execution is sampled.
MOST_TIMES = 16  # Tried with one pair of angles.


def flown_breach(
    audit: Audit, simulation: Simulation, starts: Iterable[Point], options: Options
) -> dict | None:
    """A finding that one of these executions reaches. Each has a share for every input."""
    problem = audit.encounter
    assert problem is not None
    for start in starts:
        points = [[*start, k / INSTANTS] for k in range(INSTANTS + 1)]
        signed = [(problem.side * math.hypot(*simulation.relative(x)[0]), x) for x in points]
        limit = problem.side * float(problem.distance.lo)
        if not (breaking := [x for distance, x in sorted(signed) if distance < limit]):
            continue
        execution = execution_at(audit, simulation, points[0])
        with suppress(Invalid):
            rule = Breach(audit, execution)
            for point in breaking:
                if options.expired():
                    return None
                time = rational(exact_share(problem.inputs["time"], point[-1]))
                turns = [_turns_flown(rule, simulation, point, time, k) for k in (0, 1)]
                if found := _finding(rule, [rule.units.constant("t", time).lo], turns, 1e-9):
                    return found | execution
    return None


def breach_in(
    audit: Audit, simulation: Simulation, pieces: Iterable[Box], options: Options
) -> dict | None:
    """A finding in one of these pieces of the rule `forbidden`."""
    rules: dict[Box, Breach] = {}
    for box in pieces:
        if options.expired():
            return None
        execution = execution_at(audit, simulation, point_in(box[:-2]))
        with suppress(Invalid):
            rule = rules[box[:-3]] = rules.get(box[:-3]) or Breach(audit, execution)
            room = math.ldexp(1, -max(depth for _, depth in box[-2:]) - 8)
            times = [*islice(_times(rule), MOST_TIMES)]
            for offsets in product((0.0, -0.9, 0.9), repeat=2):
                if found := _finding(rule, times, point_in(box[-2:], offsets), room):
                    return found | execution
    return None


def _turns_flown(rule: Breach, simulation: Simulation, point: Point, time: fmpq, k: int) -> float:
    """Where a satellite is at an instant, in the model's kind of angle."""
    index = simulation.legs(k, point).index(simulation.leg(k, point, float(time)))
    lead = read_hints(rule.problem, simulation.leads(point))[k].leads[index]
    orbit = rule.flights.legs(k, (WHOLE,), rule.hints[k])[index].ellipse
    turn = rule.flights.conics(k, (WHOLE,), rule.hints[k])[index].turn
    return float(ball(true_angle(orbit, orbit.anomaly(arb(time), lead)) + turn)) / math.tau % 1


def _times(rule: Breach) -> Iterator[fmpq]:
    """In the model's unit: between the edges of the legs and the forbidden sets, and on them."""
    name, window = rule.units.name("t"), rule.problem.inputs["time"]
    first, last = (rule.units.constant("t", end).lo for end in (window.lo, window.hi))
    spans = [x.true.hull()[name] for _, x in rule.parts]
    spans += [region.box.get(name, EVERYTHING) for (region,) in rule.parts[0][1].options]
    edges = sorted({first, last, *(x for s in spans for x in (s.lo, s.hi) if first < x < last)})
    yield from (shortest((3 * a + b) / 4, (a + 3 * b) / 4) for a, b in pairwise(edges))
    yield from edges


def _finding(rule: Breach, times: list[fmpq], turns: list[float], room: float) -> dict | None:
    """The witness at one of these times, within `room` of these angles, if the checker takes it."""
    angles = {}
    for true, share in zip(("nu1", "nu2"), turns, strict=True):
        whole = rule.units.constant(true, TURN).lo
        ends = (fmpq(*x.as_integer_ratio()) * whole for x in (max(share - room, 0.0), share + room))
        angles[rule.units.name(true)] = shortest(*ends)
    radians, problem = [arb(share * math.tau) for share in turns], rule.problem
    for part, (legs, obligation) in enumerate(rule.parts):
        excess = (problem.distance.lo - rule.distance(legs, radians)) * problem.side
        for time in times if excess > 0 else ():
            witness = {
                x: [str(at)] * 2 for x, at in (angles | {rule.units.name("t"): time}).items()
            }
            witness |= {x: [str(s.lo), str(s.hi)] for x, s in obligation.true.equal.items()}
            with suppress(Invalid):
                rule.refute(part, witness)
                place = {"automaton": 0, "aspect": "forbidden", "place": 0, "obligation": part}
                return place | {"witness": witness}
    return None
