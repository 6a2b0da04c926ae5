"""What a report says beside the verdict. No verdict depends on it."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from interval_orbits.base.deadline import OutOfTime, deadline
from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.earth import EARTH_RADIUS
from interval_orbits.base.quantities.error_wording import quoted
from interval_orbits.checker.core.report import between
from interval_orbits.checker.encounter.statement import Encounter as Claim
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.flight.arcs import about_the_earth, arcs, time_flown, values_at
from interval_orbits.encounter.flight.legs import Flight
from interval_orbits.encounter.flight.perigee_floor import stays_above
from interval_orbits.encounter.flight.planned_burns import burn_name
from interval_orbits.encounter.problem import Encounter, bounded
from interval_orbits.encounter.prover.burns.burn_figures import Bounds, BurnFigures, burn_figures
from interval_orbits.encounter.prover.caveats import edge_warnings, push_warnings
from interval_orbits.encounter.prover.float_hints import Simulation

if TYPE_CHECKING:
    from interval_orbits.encounter.perturbed.atlas import Atlas

REMARK_TIME = 1.0  # Seconds that each remark is given even after the timeout.


class Remarks:
    """What is said beside a verdict. A remark that runs out of time is named in `omissions`."""

    def __init__(
        self,
        problem: Encounter,
        claim: Claim,
        both: Sequence[Flight],
        options: Options,
        atlas: "Atlas | None",
    ) -> None:
        """With an atlas the remarks are about its tubes, and otherwise about `both` ellipses."""
        self._problem, self._claim, self._both, self._atlas = problem, claim, both, atlas
        self._options, self.omissions = options, list[str]()

    @contextmanager
    def _timed(self, what: str) -> Iterator[None]:
        try:
            with deadline(max(self._options.last_moment(), time.monotonic() + REMARK_TIME)):
                yield
        except OutOfTime:
            self.omissions.append(f"the time ran out before {what}")

    def caveats(self, verdict: str, proof: dict) -> list[str]:
        claim = self._claim
        # An execution that the search never flew may escape. It is then no subject for a remark.
        with self._timed("the verdict's witness was examined"), suppress(InputError):
            if verdict == "safe" and claim.side > 0 and not claim.forever:
                return self._edges(proof["witness"])
            if verdict == "unsafe" and not claim.sometime:
                return self._pushes(proof["witness"])
        return []

    def _edges(self, witness: dict) -> list[str]:
        if self._atlas is None:
            return edge_warnings(self._claim, self._both, witness)
        if any(self._claim.ephemerides):
            from interval_orbits.encounter.perturbed import follower_remarks

            return follower_remarks.edge_warnings(self._atlas, witness)
        from interval_orbits.encounter.perturbed.caveats import tube_edge_warnings

        return tube_edge_warnings(self._atlas, witness)

    def _pushes(self, witness: dict) -> list[str]:
        if self._atlas is None:
            pushed = "pushes" in witness
            return push_warnings(self._claim, self._both, witness, self._options) if pushed else []
        from interval_orbits.encounter.perturbed.caveats import steering_warnings

        return steering_warnings(self._atlas, self._both, witness, self._options)

    def earth(self) -> list[str]:
        with self._timed("the arcs were tested for passing inside the Earth"):
            problem = bounded(self._problem, 1e12)  # Long enough for whole orbits.
            inside = [] if self._claim.perturbed else earth_warnings(problem, self._both)
            if inside or self._atlas is None or not about_the_earth(problem):
                return inside
            from interval_orbits.encounter.perturbed.ground import ground_warnings

            return ground_warnings(self._atlas)
        return []

    def burns(self, proof: dict) -> tuple[tuple[str, ...], dict]:
        if not any(self._claim.burns):
            return (), {}
        with self._timed("the orbits after the burns were enclosed for the report"):
            if self._atlas is None:
                simulation = Simulation(self._both, self._claim)
                figures = [burn_figures(self._claim, simulation, index) for index in (0, 1)]
                return _report(self._problem, figures)
            from interval_orbits.encounter.perturbed.burn_families import tube_transfers

            both = [tube_transfers(self._atlas, index, proof) for index in (0, 1)]
            return _report(self._problem, both, osculating=True)
        return (), {}


def earth_warnings(problem: Encounter, flights: Sequence[Flight]) -> list[str]:
    """One warning for each leg whose arc, as far as it is flown, passes inside the Earth."""
    if not about_the_earth(problem):
        return []
    warnings, times = [], time_flown(problem)
    for number, (satellite, flight) in enumerate(zip(problem.satellites, flights, strict=True), 1):
        if satellite.ephemeris or (not flight.burns and stays_above(flight.inputs, EARTH_RADIUS)):
            continue
        for leg, radius in _least_radii(flight, times).items():
            if radius < EARTH_RADIUS:
                which = f"after burn {leg}" if leg else "before burn 1" if flight.burns else "flown"
                warnings.append(
                    f"satellite {number} ({quoted(satellite.name)}): the arc {which} passes inside "
                    f"the Earth, down to a radius of {radius:.0f} km (the equator is at "
                    f"{EARTH_RADIUS} km); the verdict takes the Earth for a point"
                )
    return warnings


def _least_radii(flight: Flight, times: tuple[float, float]) -> dict[int, float]:
    """By leg: the least radius of the nominal execution, of those with one input at an end of its
    range, and of the one with every input at the end that took the leg lower."""

    def radii(shares: dict[str, float]) -> dict[int, float]:
        flown = arcs(flight, values_at(flight, shares), *times)
        return {leg: arc.least_radius() for leg, arc in flown.items()}

    uncertain = [key for key, x in flight.inputs.items() if float(x.lo) < float(x.hi)]
    ends = {key: (radii({key: 0}), radii({key: 1})) for key in uncertain}
    seen = [radii({}), *(one for pair in ends.values() for one in pair)]
    legs = sorted({leg for one in seen for leg in one})
    for leg in legs if ends else ():
        lower = {
            key: float(high.get(leg, math.inf) < low.get(leg, math.inf))
            for key, (low, high) in ends.items()
        }
        seen.append(radii(lower))
    return {leg: min(one[leg] for one in seen if leg in one) for leg in legs}


def _report(
    problem: Encounter, both: Sequence[Sequence[BurnFigures]], osculating: bool = False
) -> tuple[tuple[str, ...], dict[str, Any]]:
    """Each burn and the family of orbits after it, in words and for JSON."""
    which = " (each orbit is the osculating one just after its burn)" * osculating
    lines, details = [f"Burns, over all executions{which}:"], []
    for index, own in enumerate(both):
        for number, transfer in enumerate(own, 1):
            lines += _in_words(burn_name(problem, index, number), transfer)
            details.append({"satellite": index + 1, "burn": number, **_in_numbers(transfer)})
    return tuple(lines), {"burns": details}


def _in_words(name: str, transfer: BurnFigures) -> list[str]:
    orbit = f"e = {_text(transfer.e)}, p = {_text(transfer.p, 'km')}"
    if transfer.reset.hi - transfer.reset.lo < math.tau:
        orbit += f", from nu = {_text(transfer.reset, 'rad')}"
    size = _text(transfer.delta_v_flown, "km/s")
    return [f"  {name}: delta-v {size} at t = {_text(transfer.time, 's')}", f"    then {orbit}"]


def _text(x: Bounds, unit: str = "") -> str:
    return "not bounded" if None in _pair(x) else between(float(x.lo), float(x.hi), unit, 9)


def _in_numbers(transfer: BurnFigures) -> dict[str, Any]:
    return {
        "delta_v_km_s": _pair(transfer.delta_v),
        "delta_v_flown_km_s": _pair(transfer.delta_v_flown),
        "e": _pair(transfer.e),
        "p_km": _pair(transfer.p),
        "eccentricity_vector": [_pair(x) for x in transfer.eccentricity_vector],
        "turn_rad": _pair(transfer.turn),
        "reset_nu_rad": _pair(transfer.reset),
        "time_s": _pair(transfer.time),
    }


def _pair(x: Bounds) -> list[float | None]:
    """JSON has no infinity."""
    return [float(end) if math.isfinite(end) else None for end in (x.lo, x.hi)]
