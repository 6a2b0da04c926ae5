"""The ways to read a burn at `nu` that has no certain periapsis, or no certain first pass.

Where the ranges only just allow a circle or another pass, the prover may take either reading. So
a verdict is withheld only if it is contradicted under each reading that the ranges allow.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from interval_orbits.second_opinion.encounter.simulation import Readings, Simulation
from interval_orbits.second_opinion.satellites.arithmetic import cross, minus, norm, scaled
from interval_orbits.second_opinion.satellites.fleet import FAILURES, Fleet
from interval_orbits.second_opinion.satellites.flight import ROUND
from interval_orbits.second_opinion.satellites.inputs import drag_ends, force_bound


def _open_burns(problem: Any) -> Iterator[tuple[int, int, Any, str]]:
    """Each burn at `nu`, with its place and the start of its names. Only ellipses have readings."""
    satellites = problem.satellites
    if problem.gravity == "point" and not any(
        x.ephemeris or force_bound(x) or drag_ends(x)[1] for x in satellites
    ):
        for index, satellite in enumerate(satellites):
            for count, burn in enumerate(satellite.burns):
                if burn.nu is not None:
                    yield index, count, burn, f"{index + 1}.burn{count + 1}."


def likely_readings(problem: Any, witness: Mapping[str, Any]) -> Readings:
    """Those of the nominal flight. A witness that chooses a pass shows that both count."""
    burns, fleet = list(_open_burns(problem)), None
    found: dict[str, str | None] = {
        key + "lap": "either" for *_, key in burns if key + "lap" in witness
    }
    for index, count, burn, key in burns:
        with suppress(*FAILURES):
            fleet = fleet or Fleet(problem.satellites, problem.mu, readings=found)
            flight = fleet.nominal(index)
            if not (burn.nu_from or flight.counts_as_elements(count)):
                e, tilt = map(norm, _directions(flight, count))
                if origin := _origins(problem.satellites[index], e, tilt, 0, 0)[0]:
                    found[key + "nu_from"], fleet = origin, None
    return found


def other_readings(simulation: Simulation) -> Iterator[Readings]:
    """Those that differ in one burn, as far as the ranges allow."""
    problem, readings = simulation.problem, simulation.readings
    ends = [[{name: x.lo}, {name: x.hi}] for name, x in simulation.free.items()]
    ends += [[{name: -1}, {name: 1}] for ball in simulation.balls for name in ball]
    for index, count, burn, key in _open_burns(problem):
        options: list[tuple[str, str | None]] = []
        with suppress(*FAILURES):
            fleet = simulation.fleet()
            nominal = fleet.nominal(index)
            centre, ahead = _directions(nominal, count), nominal.to_nearest_pass(count)
            reach = [0.0, 0.0, 0.0]
            for pair in ends:
                changes = [[0.0, 0.0, 0.0]]
                for chosen in pair:
                    with suppress(*FAILURES):
                        flight = fleet.flight(index, chosen)
                        moves = map(minus, _directions(flight, count), centre)
                        turn = abs(flight.to_nearest_pass(count) - ahead)
                        changes.append([*map(norm, moves), turn])
                # Twice the sum of the single changes is ample for all of them together.
                reach = [x + 2 * max(more) for x, *more in zip(reach, *changes, strict=True)]
            if not (burn.nu_from or nominal.counts_as_elements(count)):
                origins = _origins(problem.satellites[index], *map(norm, centre), *reach[:2])
                options += [("nu_from", x) for x in origins]
            if not burn.lap and readings.get(key + "lap") != "either":
                options += [("lap", None)] + [("lap", "this")] * (abs(ahead) <= reach[2] + ROUND)
        for name, word in options:
            changed = {**readings, key + name: word}
            yield {k: x for k, x in changed.items() if x}


def _directions(flight: Any, count: int) -> tuple[Any, Any]:
    """The vectors to the periapsis and to the node before a burn, of the lengths e and sin i."""
    orbit = flight.leg(count)
    return scaled(orbit.e, orbit.axes[0]), cross((0, 0, 1), cross(*orbit.axes))


def _origins(
    satellite: Any, e: float, tilt: float, e_doubt: float, tilt_doubt: float
) -> list[str | None]:
    """From where `nu` may count, the likeliest first."""
    found: list[str | None] = [None] if e > ROUND / 2 else []
    if e <= e_doubt + 2 * ROUND:
        by_state = ["node"] * (tilt > ROUND / 2) + ["x"] * (tilt <= tilt_doubt + 2 * ROUND)
        found += by_state if satellite.e is None else ["argp"]
    return found
