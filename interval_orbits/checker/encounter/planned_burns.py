"""Establish the planned burns, on the nominal flight, where every range is at its middle."""

from dataclasses import replace
from typing import Any

from flint import arb, ctx

from ..core.affine import Vector, combine, cross, dot, minus, plus, times, unit
from ..core.balls import PRECISION
from ..core.cover import WHOLE
from ..core.strict_json import items, rational, require
from .burn_statement import laps_between
from .burns import Leg, moment, next_leg
from .kepler_flow import convert_anomaly, initial_ellipse
from .statement import Encounter

# One for the rule `moment`; if planned, the other satellite's lead; for `lambert`, a bracket.
HINT_COUNTS = {"inertial": 1, "rtn": 1, "match_velocity": 2, "lambert": 4}
IN_LINE = arb(2) ** -80  # In radians: a target this near to 180 degrees may count as being there.


def planning_precision(problem: Encounter) -> int:
    """Each burn hands its rounding errors to the next, magnified."""
    return PRECISION + 64 * min(sum(map(len, problem.burns)), 100)


def with_plan(problem: Encounter, hints: Any) -> Encounter:
    """The problem, with an enclosure of each planned change of velocity."""
    if all(burn.how in ("inertial", "rtn") for burns in problem.burns for burn in burns):
        require(hints is None, "there is a plan, but no burn to plan")
        return problem
    if problem.perturbed or any(problem.ephemerides):
        from .perturbed.plans import with_aims

        return with_aims(problem, hints)
    with ctx.workprec(planning_precision(problem)):
        nominal = _Nominal(problem, hints)
        for index in (0, 1):
            while len(nominal.legs[index]) <= len(problem.burns[index]):
                nominal.burn(index)
    return replace(problem, planned=nominal.planned, burns=tuple(map(tuple, nominal.burns)))


class _Nominal:
    """Both nominal flights, each extended by one burn at a time as the other has need of it."""

    def __init__(self, problem: Encounter, hints: Any) -> None:
        self.problem, self.planned = problem, dict[str, arb]()
        self.burns = [list(own) for own in problem.burns]
        self.middles = {name: (x.lo + x.hi) / 2 for name, x in problem.inputs.items()}
        self.values, self.hints, self.busy = [], [], [False, False]
        for index, own in enumerate(items(hints, "the plan", 2)):
            names = problem.own(index).items()
            self.values.append({key: problem.inputs[name].centred(WHOLE)[0] for key, name in names})
            for key, name in ((key, name) for key, name in names if key.endswith(".lap")):
                self.values[index][key] = laps_between(self.middles[name], self.middles[name])
            pairs = zip(problem.burns[index], items(own, "a plan", len(problem.burns[index])))  # noqa: B905
            lists = (items(numbers, "a plan", HINT_COUNTS[burn.how]) for burn, numbers in pairs)
            self.hints.append([[arb(rational(x)).mid() for x in numbers] for numbers in lists])
        self.legs = [[Leg(initial_ellipse(values))] for values in self.values]

    def moment(self, index: int, count: int) -> tuple[Any, arb]:
        """The time of a burn, as a rational if it is stated, so that ties can be decided."""
        burns, hint = self.problem.burns[index], self.hints[index][count][0]
        time, x = moment(self.legs[index][count], self.values[index], burns, count, hint)
        return self.middles.get(f"{index + 1}.{burns[count].key}.time", time), x

    def state(self, index: int, time: Any, lead: arb) -> tuple[Vector, Vector]:
        """A satellite's state, before any burn of its own at that very time."""
        count = 0
        while count < len(self.problem.burns[index]):
            end = self.moment(index, count)[0]
            if end >= time:
                break
            require(end < time, "a planned burn is too near a burn of the other satellite")
            count += 1
            if count == len(self.legs[index]):
                self.burn(index)
        orbit = self.legs[index][count].ellipse
        return orbit.state(orbit.anomaly(arb(time), lead))[:2]

    def burn(self, index: int) -> None:
        """Add the next leg of a satellite, after finding its burn if that is planned."""
        count, values = len(self.legs[index]) - 1, self.values[index]
        burn, hints = self.problem.burns[index][count], self.hints[index][count]
        require(not self.busy[index], f"the plan of {burn.label} depends on itself")
        self.busy[index] = True
        orbit, (time, x) = self.legs[index][count].ellipse, self.moment(index, count)
        r, v, _ = orbit.state(x)
        if burn.how in ("lambert", "match_velocity"):
            stated = burn.flight_time
            duration = 0 if stated is None else (stated.lo + stated.hi) / 2
            target, wanted = self.state(1 - index, time + duration, hints[1])
            if stated is not None:
                half_turn = is_half_turn(r, v, target)
                self.burns[index][count] = replace(burn, half_turn=half_turn)
                wanted = transfer(values["mu"], r, v, target, arb(duration), hints[2:])
            for axis, change in zip("xyz", minus(wanted, v), strict=True):
                values[f"{burn.key}.delta_v.{axis}"] = change
                self.planned[f"{index + 1}.{burn.key}.delta_v.{axis}"] = change
        self.legs[index].append(next_leg(orbit, values, burn, arb(time), x))
        self.busy[index] = False


def transfer(
    mu: arb, start: Vector, velocity: Vector, end: Vector, duration: arb, bracket: list[arb]
) -> Vector:
    """Rule `lambert`. The velocity that leads from start to end in this time, in under one
    revolution and in the present sense of motion."""
    if is_half_turn(start, velocity, end):
        normal = unit(cross(start, velocity))
        end = minus(end, times(normal, dot(normal, end)))
    else:
        normal = _transfer_normal(start, velocity, end)
    first, last, chord = unit(start), unit(end), minus(end, start)
    ahead = cross(normal, first)
    # From start to end, in (0, 2 pi). The signs put the cut of atan2 at 0, and not at pi.
    transfer_angle = arb.pi() + arb.atan2(-dot(cross(first, last), normal), -dot(first, last))
    # The eccentricity vector has e . chord = |start| - |end| (lemma `lambert-conic`).
    along = (dot(start, first) - dot(end, last)) / dot(chord, chord)

    def conic(across: arb) -> tuple[Vector, arb]:
        """The e and p of the conic through both points with this eccentricity across the chord."""
        e = combine(chord, along, unit(cross(normal, chord)), across)
        return e, dot(start, plus(first, e))

    def flight_time(across: arb) -> arb:
        e, p = conic(across)
        k, h, flatness = dot(e, first), dot(e, ahead), 1 - dot(e, e)
        mean = []  # The mean anomalies at both points, but for a constant.
        for angle in (arb(0), transfer_angle):
            x = convert_anomaly(angle, k, h)
            mean.append(x - k * x.sin() + h * x.cos())
        require(flatness > 0 and p > 0, "a planned transfer is not proved to be an ellipse")
        a = p / flatness
        return (mean[1] - mean[0]) * a * (a / mu).sqrt()

    inside = flight_time(bracket[0]) < duration < flight_time(bracket[1])
    require(inside, "the time of flight of a planned transfer is not within its bracket")
    e, p = conic(bracket[0].union(bracket[1]))
    return times(cross(normal, plus(e, first)), (mu / p).sqrt())  # Lemma `lambert-velocity`.


def is_half_turn(start: Vector, velocity: Vector, end: Vector) -> bool:
    """Rule `half-turn`. True if the end is opposite the start, so that the two give no plane."""
    momentum, normal = cross(start, velocity), cross(start, end)
    sense, along = dot(normal, momentum), dot(start, end)
    if sense > 0 or sense < 0 or dot(momentum, end).is_zero():
        return False
    return all(abs(x) < -along * IN_LINE for x in normal)


def _transfer_normal(start: Vector, velocity: Vector, end: Vector) -> Vector:
    """Rule `lambert`: N, the unit normal of the transfer, on the side of the present momentum."""
    momentum, normal = cross(start, velocity), cross(start, end)
    sense = dot(normal, momentum)
    if dot(momentum, end).is_zero():  # Exactly coplanar, so even 180 degrees has its plane.
        normal, sense = momentum, arb(1)
    require(sense > 0 or sense < 0, "the plane or the sense of a planned transfer is undecided")
    return unit(times(normal, sense.sgn()))
