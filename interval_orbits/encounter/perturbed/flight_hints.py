"""The hints for one satellite's flight: its nominal path through the burns."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from flint import arb

from interval_orbits.base.errors import InputError
from interval_orbits.checker.core.affine import times
from interval_orbits.checker.core.cover import WHOLE
from interval_orbits.checker.core.ranges import Values
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter.kepler_flow import initial_ellipse, vector
from interval_orbits.checker.encounter.perturbed.equations import (
    EARTH_RADIUS,
    EX,
    EY,
    TIME,
    Model,
    Q,
    here,
)
from interval_orbits.checker.encounter.perturbed.flight import model_of
from interval_orbits.checker.encounter.perturbed.plans import nominal
from interval_orbits.checker.encounter.perturbed.states import (
    after_burn,
    cartesian,
    initial_state,
    time_unit,
)
from interval_orbits.checker.encounter.statement import Encounter
from interval_orbits.encounter.perturbed.nominal_path import NominalPath, Singular
from interval_orbits.orbits.kepler.floats import guess_eccentric

MARGIN = 0.3  # Radians by which a leg's arcs reach past the nominal need, for the other executions.
MOST_LAPS = 2000
_GRID = np.linspace(-1, 1, 65)


class NominalFlight:
    """The execution in the middle of a problem's ranges, flown a leg at a time."""

    def __init__(self, problem: Encounter, index: int) -> None:
        self._problem, self._index = problem, index
        self.values: Values = nominal(problem).values(index, (WHOLE,))
        ellipse = initial_ellipse(self.values)
        r, v, _ = ellipse.state(arb(0))
        unit = float(f"{float(ellipse.a * (1 - ellipse.e_max**2)):.3g}")
        self.model: Model = model_of(problem, index, unit, -1 if r[0] * v[1] < r[1] * v[0] else 1)
        self.laps_per_second = float(ellipse.n) / math.tau
        self.seconds = float(time_unit(self.model, self.values["mu"]))
        mean = float(self.values.get("mean_anomaly", 0))
        self._lead = guess_eccentric(mean, float(self.values.get("e", 0)), 0.0) - mean
        self.starts: list[float] = []  # The angle at which each leg begins.
        self.paths: list[NominalPath] = []
        self._ends: dict[int, float] = {}
        self._periapses: dict[int, float] = {}
        for quarter in range(4):  # A state's angle is within an eighth of a turn of one of these.
            with suppress(Invalid):
                guess = arb(quarter * math.pi / 2)
                angle, state = initial_state(self.model, self.values, guess, self._lead)
                if "e" in self.values or abs(float(angle - guess)) < 1:
                    return self._begin(float(angle), state)

    def _begin(self, angle: float, state: list) -> None:
        # The angle is a short binary fraction, so that doubles add the arcs' lengths exactly.
        self.starts.append(angle)
        path = NominalPath(self.model, angle, [float(y) for y in state])
        centre = round(angle * 4096) / 4096
        self.paths.append(NominalPath(self.model, centre, list(path.state(centre))))

    def burn_angle(self, count: int) -> float:
        """Where the leg of this index ends."""
        if count not in self._ends:
            self._ends[count] = self._find_burn(count)
        return self._ends[count]

    def _find_burn(self, count: int) -> float:
        key, path = self._problem.burns[self._index][count].key, self.paths[count]
        if f"{key}.time" in self.values:
            return path.angle_at(float(self.values[f"{key}.time"]) / self.seconds)
        nu, start = float(self.values[f"{key}.nu"]), self.starts[count]
        y = path.state(start)
        turns = self._problem.burns[self._index][count].turns
        periapsis = math.atan2(y[EY], y[EX])
        ahead = math.ceil((start - nu - periapsis) / math.tau) if turns is None else turns
        periapsis = self._periapses[count] = periapsis + math.tau * ahead
        angle = periapsis + nu
        for _ in range(30):
            y = path.state(angle)
            angle = periapsis + nu + math.remainder(math.atan2(y[EY], y[EX]) - periapsis, math.tau)
        self._require_periapsis(count, start, periapsis + nu)
        return angle

    def _require_periapsis(self, count: int, start: float, end: float) -> None:
        """Near a circle, other forces swing the periapsis as fast as the satellite moves."""
        path, angles = self.paths[count], np.linspace(start - 0.3, end + 0.3, 200)
        e = np.array([complex(*path.state(angle)[EX : EY + 1]) for angle in angles])
        if not np.abs(np.diff(e)).max() < 0.7 * np.abs(e).min() * (angles[1] - angles[0]):
            raise InputError(
                f"{self._problem.burns[self._index][count].label} is at a true anomaly, but with "
                f"e = {abs(e[0]):.2g} the orbit is so near a circle that the stated forces swing "
                "its periapsis about: give the burn a `time` in place of `nu`"
            )

    def burn(self, change: list | None = None) -> None:
        """Fly the next burn, or this inertial change of velocity in its place."""
        count = len(self.paths) - 1
        burn, angle = self._problem.burns[self._index][count], self.burn_angle(count)
        in_rtn = change is None and burn.how == "rtn"
        if change is None:
            stated = vector(self.values, f"{burn.key}.delta_v")
            change = times(stated, self.values[f"{burn.key}.scale"])
        before = [*map(arb, self.paths[count].state(angle))]
        try:
            after = after_burn(self.model, self.values["mu"], arb(angle), before, change, in_rtn)
        except Invalid as error:
            raise InputError(f"{burn.label}: {error}, which is not supported here") from None
        self._begin(angle, after)

    def time(self, count: int, angle: float) -> float:
        return float(self.paths[count].state(angle)[TIME]) * self.seconds

    def vectors(self, count: int, angle: float) -> tuple[np.ndarray, np.ndarray]:
        """The position and the velocity."""
        state = [*map(arb, self.paths[count].state(angle))]
        r, v = cartesian(self.model, self.values["mu"], arb(angle), state)
        return np.array([*map(float, r)]), np.array([*map(float, v)])

    def hints(self, first: float, last: float) -> dict:
        """For the legs flown so far, with arcs for all executions between these times."""
        burns, legs = self._problem.burns[self._index], []
        for count, path in enumerate(self.paths):
            needed = [self.starts[count]]
            needed += [path.angle_at(first / self.seconds)] if count == 0 else []
            if count == len(burns):
                needed.append(path.angle_at(max(last / self.seconds, path.state(needed[0])[TIME])))
            for k in (k for k in (count - 1, count) if 0 <= k < len(burns)):
                needed += self._burn_angles(k, path)
            path.reach(min(needed) - min(MARGIN, 2 * path.longest))
            path.reach(max(needed) + min(MARGIN, 2 * path.longest))
            periapsis = {"periapsis": self._periapses[count]} if count in self._periapses else {}
            legs.append(path.hints() | periapsis)
        unit, sense = float(self.model.unit), self.model.sense
        return {"unit": unit, "sense": sense, "lead": self._lead, "legs": legs}

    def _burn_angles(self, count: int, path: NominalPath) -> list[float]:
        """The ends of a burn's range, on the leg before it or on that after it."""
        prefix = f"{self._index + 1}.{self._problem.burns[self._index][count].key}"
        if (time := self._problem.inputs.get(f"{prefix}.time")) is not None:
            return [path.angle_at(float(end) / self.seconds) for end in (time.lo, time.hi)]
        half = float(self._problem.inputs[f"{prefix}.nu"].centred(WHOLE)[1])
        return [self.burn_angle(count) - half, self.burn_angle(count) + half]

    def heights(self, first: float, last: float) -> Iterator[tuple[float, float]]:
        """For each leg and arc, as far as it is flown: its least height in km, and the time."""
        begins = [self.time(k, angle) for k, angle in enumerate(self.starts)]
        spans = zip([min(first, *begins), *begins[1:]], [*begins[1:], last], strict=True)
        for path, (start, end) in zip(self.paths, spans, strict=True):
            for arc in path.arcs:
                y, angles = arc.at(_GRID), arc.centre + arc.half * _GRID
                when = y[TIME] * self.seconds
                flown = (start <= when) & (when <= min(end, max(last, 0.0)))
                if flown.any():
                    w = here(list(y), np.cos(angles), np.sin(angles)).w
                    radii = float(self.model.unit) / (y[Q] * w)
                    heights = radii[flown] - float(EARTH_RADIUS)
                    below = np.flatnonzero(heights < 0)
                    worst = (
                        below[np.abs(when[flown][below]).argmin()]
                        if len(below)
                        else heights.argmin()
                    )
                    yield float(heights.min()), float(when[flown][worst])


def fly(problem: Encounter, index: int, first: float, last: float) -> tuple[NominalFlight, dict]:
    """A satellite's whole nominal flight, and its hints."""
    try:
        flight = NominalFlight(problem, index)
        stated = [x for name, x in problem.inputs.items() if name.endswith("time")]
        times = [0.0, first, *(float(end) for x in stated for end in (x.lo, x.hi))]
        if (max(times) - min(times)) * flight.laps_per_second > MOST_LAPS:
            raise InputError(
                f"satellite {index + 1}: the claim is past the limit of {MOST_LAPS:,} laps for a "
                "flight with gravity or drag; shorten its range of times"
            )
        for _ in problem.burns[index]:
            flight.burn()
        return flight, flight.hints(first, last)
    except Singular:
        raise InputError(
            f"satellite {index + 1}: its orbit comes too near a fall or an escape to be followed"
        ) from None
