"""Which reading a burn at `nu` gets, where it has no periapsis or no certain first pass.

The choice is made in floating point. It goes into the statement, and is printed with the verdict.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from interval_orbits.base.deadline import paced
from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.base.statement import fields_statement
from interval_orbits.checker.core.ranges import Range
from interval_orbits.checker.encounter.burn_statement import first_turns, nearest_turns
from interval_orbits.checker.encounter.statement import read_encounter
from interval_orbits.encounter.burn import Burn
from interval_orbits.encounter.flight.initial_orbit import approximate
from interval_orbits.encounter.flight.legs import Flight, Leg, Values, origin, periapsis_near
from interval_orbits.encounter.gravity import POINT
from interval_orbits.encounter.problem import CLAIM_KEYS, Encounter, Satellite, bounded
from interval_orbits.numerics.rationals import as_fmpq

ROUND = 1e-9  # Below this eccentricity, an orbit has no periapsis to count an anomaly from.
TIE = 1e-12  # In radians: a satellite this near to `nu` is there, as far as doubles can tell.

Step = dict[str, float]  # What is added to some inputs.
Group = list[Step]  # Steps whose weights lie in a unit ball. That of a range has one step.


def on_ellipses(problem: Encounter) -> bool:
    """True iff nothing but two-body motion and burns moves the satellites."""
    forces = (x for s in problem.satellites for x in (s.drag, s.unmodelled_acceleration) if x)
    follows = any(satellite.ephemeris for satellite in problem.satellites)
    return problem.gravity == POINT and not follows and not any(x.hi for x in forces)


def is_plain(satellite: Satellite, number: int) -> bool:
    """True if a burn has just one reading, as the stated numbers show without any flight."""
    nu = satellite.burns[number - 1].nu
    if nu is None or number > 1 or satellite.nu is None or satellite.burns[number - 1].lap:
        return nu is None
    return first_turns(_range(satellite.nu), _range(nu)) is not None


def nearest_periapsis(
    satellite: Satellite, leg: Leg, values: Values, number: int, burn: Burn
) -> float:
    """The angle from which `nu` counts on the pass that is nearest to the start of the leg."""
    assert burn.nu is not None
    if number == 1 and (start := satellite.nu or satellite.mean_anomaly):
        return math.tau * nearest_turns(_range(start), _range(burn.nu))
    x, y = map(float, origin(leg.orbit, values, burn.nu_from))
    behind = float(leg.orbit.angle) - approximate(burn.nu) - math.atan2(y, x)
    return math.atan2(y, x) + math.tau * round(behind / math.tau)


def settled(problem: Encounter, index: int, before: Flight) -> Burn:
    """The burn that follows those of `before`, with `nu_from` and `lap` where it needs them."""
    satellite, number = problem.satellites[index], len(before.burns) + 1
    burn = satellite.burns[number - 1]
    if is_plain(satellite, number) or not on_ellipses(problem):
        return burn
    try:
        family = _Family(before, _groups(problem, index, before))
        if burn.nu_from is None and (number > 1 or satellite.e is None) and family.may_lack(None):
            by_state = "x" if family.may_lack("node") else "node"
            burn = replace(burn, nu_from=by_state if satellite.e is None else "argp")
        least, nominal, most = _angles_ahead(satellite, number, burn, family)
        lap = burn.lap or _lap(satellite, number, least, most, family.leg)
    except (ValueError, ArithmeticError):  # Some execution escapes, which the search will report.
        return burn
    if burn.lap and max(least, -most) > math.pi / 2:
        raise InputError(
            "has a lap, but the satellite is then over 90 deg from its nu, so it is not plain "
            "which pass is meant: remove lap to burn at the first pass, or give a time"
        )
    is_planned = any(x.delta_v is None for one in problem.satellites for x in one.burns)
    if lap == "either" and not burn.lap and is_planned and nominal < -TIE:
        raise InputError(
            "is at a true anomaly that the nominal flight has just passed, and a planned burn "
            'depends on the pass: write lap = "this" to burn at once, or lap = "next"'
        )
    return replace(burn, lap=lap)


def _angles_ahead(
    satellite: Satellite, number: int, burn: Burn, family: "_Family"
) -> tuple[float, float, float]:
    """From the start of the leg to the burn on its nearest pass: least, nominal and greatest."""
    assert burn.nu is not None
    periapsis = nearest_periapsis(satellite, family.leg, family.middle, number, burn)
    nu, half = approximate(burn.nu), approximate(burn.nu, 1) - approximate(burn.nu)

    def ahead(leg: Leg, values: Values) -> float:
        return float(periapsis_near(leg, values, number, burn, periapsis) + nu - leg.orbit.angle)

    least, most = family.extreme(ahead, -1) - half, family.extreme(ahead, 1) + half
    return least, ahead(family.leg, family.middle), most


def _lap(satellite: Satellite, number: int, least: float, most: float, leg: Leg) -> str | None:
    if least > TIE or most < -TIE or max(-least, most) > math.tau + TIE:
        return None  # There is one first pass for all executions, or two passes do not hold them.
    if number == 1 and least > -TIE:  # The range begins where the satellite is.
        return "this"
    orbit, timed = leg.orbit, [x.time for x in satellite.burns[number:] if x.time]
    next_pass = leg.start + orbit.time_to(orbit.angle + least + math.tau)
    return "this" if timed and timed[0].hi < next_pass else "either"


class _Family:
    """The last leg of a flight: nominally, and at both ends of each step of the inputs."""

    def __init__(self, flight: Flight, groups: list[Group]) -> None:
        self._flight, self._groups = flight, groups
        self.middle = {key: approximate(x) for key, x in flight.inputs.items()}
        self.leg = flight.legs(self.middle)[-1]
        self._ends = [
            [[self._fly([(sign, step)]) for sign in (-1, 1)] for step in group]
            for group in paced(groups)
        ]

    def _fly(self, steps: Sequence[tuple[float, Step]]) -> tuple[Leg, Values]:
        values = dict(self.middle)
        for weight, step in steps:
            values |= {key: values[key] + weight * x for key, x in step.items()}
        return self._flight.legs(values)[-1], values

    def extreme(self, function: Callable[[Leg, Values], float], sign: int) -> float:
        """The greatest value seen, or with sign -1 the least. Each is that of an execution."""
        seen, corner = [function(self.leg, self.middle)], []
        for group, ends in zip(self._groups, self._ends, strict=True):
            pairs = [(function(*low), function(*high)) for low, high in ends]
            slopes = [high - low for low, high in pairs]
            length = math.hypot(*slopes) or 1.0
            corner += [(sign * x / length, step) for x, step in zip(slopes, group, strict=True)]
            seen += [x for pair in pairs for x in pair]
        return sign * max(sign * x for x in (*seen, function(*self._fly(corner))))

    def may_lack(self, nu_from: str | None) -> bool:
        """Whether the vector from which `nu` counts is zero in some execution, to first order."""

        def vector(leg: Leg, values: Values) -> complex:
            return complex(*origin(leg.orbit, values, nu_from))

        centre = vector(self.leg, self.middle)
        ends = [[(vector(*low), vector(*high)) for low, high in own] for own in self._ends]
        groups = [[(high - low) / 2 for low, high in own] for own in ends]
        # A thin family is judged across its steps, and a round one in the other directions.
        directions = [1j * x for own in groups for x in own] + [centre]
        directions += [complex(math.cos(k / 10), math.sin(k / 10)) for k in range(32)]
        for turn in (x.conjugate() / abs(x) for x in directions if x):
            reach = sum(math.hypot(*((x * turn).real for x in own)) for own in groups)
            if abs((centre * turn).real) > reach + ROUND:
                return False
        return True


def _groups(problem: Encounter, index: int, flight: Flight) -> list[Group]:
    """The ellipsoids of a satellite, and the ranges on which the flight's last leg depends."""
    groups = []
    if problem.satellites[index].sigma:
        statement = fields_statement(bounded(problem, 1), CLAIM_KEYS[problem.kind])
        for one in read_encounter(statement).ellipsoids:
            if one.key.startswith(f"{index + 1}."):
                columns = (map(float, column) for column in one.columns.values())
                groups.append([dict(zip(one.coordinates, x, strict=True)) for x in columns])
    taken = {key for group in groups for step in group for key in step}
    flown = {f"burn{number + 1}" for number in range(len(flight.burns))}
    for key, x in flight.inputs.items():
        matters = not key.startswith("burn") or key.split(".")[0] in flown
        if matters and key not in taken and (half := approximate(x, 1) - approximate(x)):
            groups.append([{key: half}])
    return groups


def _range(quantity: Quantity) -> Range:
    return Range(as_fmpq(quantity.lo), as_fmpq(quantity.hi), quantity.unit, "")
