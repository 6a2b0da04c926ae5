"""Read an execution that a proof names, and require that the problem allows it."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import Any

from interval_orbits.second_opinion.encounter.simulation import Execution, Simulation, Steered
from interval_orbits.second_opinion.opinion import disagreement
from interval_orbits.second_opinion.satellites.arithmetic import minus, rtn_axes
from interval_orbits.second_opinion.satellites.inputs import drag_ends, force_bound
from interval_orbits.second_opinion.satellites.kepler import Ellipse
from interval_orbits.second_opinion.satellites.perturbed import Forces, Steering


def named_execution(
    simulation: Simulation, named: Mapping[str, Any], flights: Mapping[str, Any] | None
) -> Execution:
    """`named` has `inputs`, and either `steering` with the names of `flights`, or any `pushes`."""
    chosen = {name: Fraction(x) for name, x in named["inputs"].items() if name != "time"}
    _require_in_ranges(simulation, chosen)
    satellites = simulation.problem.satellites
    if named.get("steering") is not None and flights is not None:
        parts = zip(satellites, named["steering"], named["flights"], strict=True)
        return Execution(chosen, [_steered(x, legs, flights.get(name)) for x, legs, name in parts])
    if "pushes" not in named:
        return Execution(chosen)
    pushes = [[Fraction(x) for x in push] for push in named["pushes"]]
    for satellite, push in zip(satellites, pushes, strict=True):
        _require_within(push, force_bound(satellite), f"the force on {satellite.name!r}")
    return Execution(chosen, push=minus(*pushes))


def _require_in_ranges(simulation: Simulation, chosen: Mapping[str, Fraction]) -> None:
    in_balls = {name for ball in simulation.balls for name in ball}
    for name, x in chosen.items():
        allowed = simulation.ranges.get(name)
        if allowed is None and name not in in_balls:
            raise disagreement(f"an execution chooses {name}", "the problem has no such input")
        if allowed is not None and not allowed.lo <= x <= allowed.hi:
            raise disagreement(
                f"an execution has {name} = {x}",
                f"the problem's range is {allowed.lo} .. {allowed.hi} {allowed.unit}".rstrip(),
            )
    for name in sorted({*simulation.free, *in_balls} - chosen.keys()):
        raise disagreement(f"an execution needs no {name}", "the problem leaves that uncertain")
    for ball in simulation.balls:
        _require_within([chosen[name] for name in ball], 1, ball[0].rpartition(".")[0])


def _require_within(vector: Sequence[Fraction], bound: Any, what: str) -> None:
    if (square := sum(x * x for x in vector)) > bound * bound:
        raise disagreement(
            f"in an execution {what} has the size {float(square) ** 0.5:.12g}",
            f"the problem allows {float(bound):.12g}",
        )


def _steered(satellite: Any, legs: Sequence[Any], flight: Any) -> Steered | None:
    """Each setting is shares of the bounds, from an arc on. The flight says where that begins."""
    (least, most), bound = drag_ends(satellite), force_bound(satellite)
    if flight is None or not any(legs) or (least == most and not bound):
        return None

    def forces(shares: Sequence[float]) -> Forces:
        drag, *rtn = map(Fraction, shares)
        _require_within([drag], 1, "the share of the drag's range")
        _require_within(rtn, 1, "the share of the force bound")
        rtn[2] *= flight["sense"]
        return Forces((least + most + drag * (most - least)) / 2, [bound * x for x in rtn])

    found = []
    for count, settings in enumerate(legs):
        leg = flight["legs"][min(count, len(flight["legs"]) - 1)]
        halves = [Fraction(arc[0]) for arc in (*reversed(leg["earlier"]), *leg["arcs"])]
        back = len(leg["earlier"])
        first = Fraction(leg["angle"]) - halves[back] - 2 * sum(halves[:back])
        edges = accumulate((2 * x for x in halves[:-1]), initial=first)
        switches, shares = [], list[Sequence[float]]()
        for arc, edge in enumerate(edges, -back):
            now = next((x[1:] for x in reversed(settings) if x[0] <= arc), [0, 0, 0, 0])
            if not shares or now != shares[-1]:
                switches.append(edge)
                shares.append(now)
        found.append(Steering([*map(forces, shares)], switches[1:]))
    by_angle = any(x.switches for x in found)
    start = partial(_first_angle, satellite, flight["sense"], flight["legs"][0]["angle"])
    return Steered([x._replace(by_angle=by_angle) for x in found], start)


def _first_angle(satellite: Any, sense: int, near: float, orbit: Ellipse) -> Any:
    """Of elements it is the true anomaly, and of a state the true longitude.

    That is the node's angle plus the angle from the node, with y mirrored if `sense` is -1.
    """
    if satellite.e is not None:
        return orbit.nu
    m, (r, v) = orbit.m, ((x, sense * y, z) for x, y, z in orbit.state(0))
    outward, ahead, _ = rtn_axes(r, v)
    # These are the longitude's sine and cosine, times 1 + cos i.
    return near + m.wrapped(m.atan2(outward[1] - ahead[0], outward[0] + ahead[1]) - near)
