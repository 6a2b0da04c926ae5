"""Compare a simulated execution with all that the checker says of every execution."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from interval_orbits.second_opinion.proximity.conditions import Inequality, Samples, inequalities
from interval_orbits.second_opinion.proximity.executions import Leg
from interval_orbits.second_opinion.proximity.findings import Finding, Findings
from interval_orbits.second_opinion.proximity.model import Model, real
from interval_orbits.second_opinion.proximity.motion import ZOOM
from interval_orbits.second_opinion.proximity.ties import Tie

SLACK = 1e-8  # Of a time, as a share.


@dataclass(frozen=True, eq=False)
class Margin:
    """In these modes, one of the `parts` always fails by at least `least`."""

    claim: str
    modes: tuple[str, ...]
    parts: list[Inequality]
    least: float

    def along(self, samples: Samples) -> np.ndarray:
        """The most that the simulated margin can be at each instant."""
        rooms, doubts = samples.rooms(self.parts)
        margins = (doubts - rooms).max(axis=0)
        return np.where(np.isnan(margins), np.inf, margins)


@dataclass(frozen=True, eq=False)
class Goal:
    claim: str
    modes: tuple[str, ...]
    parts: list[Inequality]
    met_by: float


class Bounds:
    def __init__(self, model: Model, details: Mapping[str, Any]) -> None:
        self.model, self.details = model, details
        self.seconds, self.newton_seconds = (
            real(model.seconds),
            real(1000 * model.km / model.seconds),
        )
        self.margins: list[Margin] = []
        self.goals: list[Goal] = []
        self.unreached = dict.fromkeys(details.get("modes_never_entered", ()))
        for name, found in details["claims"].items():
            if found["verdict"] == "safe":
                self._add(name, model.problem.claims[name], found)
        self.arrival = model.arrival()
        # The least value of each margin so far, with its leg and its tau.
        self.closest: dict[Margin, tuple[float, Leg, float]] = {}
        self._firsts: dict[tuple[Leg, object], float] = {}

    def _add(self, name: str, claim: Any, found: Mapping[str, Any]) -> None:
        """SAFE says that no margin is negative, whatever the figures beside it."""
        if claim.eventually is not None:
            met_by = found["met_by_s"] / self.seconds
            self.goals.append(Goal(name, claim.modes, inequalities(claim.eventually), met_by))
        elif found["vacuous"]:
            self.unreached |= dict.fromkeys(claim.modes)
        elif claim.never is not None:
            least = max(0.0, found["margin"])
            self.margins.append(Margin(name, claim.modes, inequalities(claim.never), least))
        else:
            each = found["margins"]  # A condition that is never in play has no entry.
            each = each if len(each) == len(claim.always) else [found["margin"]] * len(claim.always)
            for condition, least in zip(claim.always, each, strict=True):
                for part in inequalities([condition]):
                    broken = Inequality(("neg", part.room), part.text, part.names)
                    self.margins.append(Margin(name, claim.modes, [broken], max(0.0, least)))

    def against(self, leg: Leg, exactly: bool = False) -> Findings:
        """With `exactly`, ties are decided, and the least margin is sought between the samples."""
        found: Findings = {}
        mode = leg.arc.mode.name
        if mode in self.unreached:
            simulated = f"enters it at t = {leg.arc.start.t:.9g}"
            found["entered"] = Finding(1.0, f'the mode "{mode}" is never reached', simulated)
        for margin in self.margins:
            if mode in margin.modes:
                found |= self._margin(leg, margin, exactly)
        for goal in self.goals:
            found |= self._goal(leg, goal)
        found |= self._progress(leg) | self._budget(leg, exactly)
        if found and exactly and not all(x.holds() for one in leg.lineage() for x in one.ties):
            return {}
        start = zip(
            (*self.model.coordinates, "mass"), (*leg.start.motion, leg.start.mass), strict=True
        )
        who = "a simulated execution from " + ", ".join(f"{k} = {x:.9g}" for k, x in start)
        return {k: Finding(x.excess, x.proved, f"{who} {x.simulated}") for k, x in found.items()}

    def _margin(self, leg: Leg, margin: Margin, exactly: bool) -> Findings:
        taus, values = leg.samples.tau, margin.along(leg.samples)
        k = int(values.argmin())
        is_closest = margin not in self.closest or values[k] < self.closest[margin][0]
        for _ in range(2 if exactly else int(is_closest and 0 < k < len(taus) - 1)):
            lo, hi = taus[max(k - 1, 0)], taus[min(k + 1, len(taus) - 1)]
            taus = np.append(lo + ZOOM[:-1] * (hi - lo), hi)
            values = margin.along(leg.arc.samples(taus))
            k = int(values.argmin())
        if is_closest:
            self.closest[margin] = values[k], leg, taus[k]
        if not values[k] < margin.least:
            return {}
        proved = f'the claim "{margin.claim}" holds by a margin of at least {margin.least:.9g}'
        where = f'at t = {leg.arc.start.t + taus[k]:.9g} in "{leg.arc.mode.name}"'
        simulated = f"has a margin of {values[k]:.9g} {where}"
        return {margin: Finding(margin.least - values[k], proved, simulated)}

    def _first(self, leg: Leg, parts: list[Inequality]) -> float:
        """Before this tau, the parts surely do not all hold in the leg."""
        key = leg, tuple(parts)
        if key not in self._firsts:
            fails = leg.samples.surely_fails(parts)
            self._firsts[key] = (
                np.inf if fails.all() else leg.samples.tau[max(int(fails.argmin()) - 1, 0)]
            )
        return self._firsts[key]

    def _missed_before(self, leg: Leg, parts: list[Inequality], modes: Any) -> bool:
        return all(
            self._first(x.parent, parts) > x.left_at
            for x in leg.lineage()
            if x.parent is not None and x.parent.arc.mode.name in modes
        )

    def _goal(self, leg: Leg, goal: Goal) -> Findings:
        if not self._missed_before(leg, goal.parts, goal.modes):
            return {}
        first = self._first(leg, goal.parts) if leg.arc.mode.name in goal.modes else np.inf
        t = leg.arc.start.t + min(first, leg.end.tau)
        proved = f'every execution meets "{goal.claim}" by t = {goal.met_by:.9g}'
        if first == np.inf and self._is_stuck(leg):
            return {goal: Finding(1.0, proved, f"stops at t = {t:.9g} without meeting it")}
        if first == np.inf and self._lasts(leg):  # Even if `met_by` is later than that.
            simulated = f"reaches the horizon at t = {t:.9g} without meeting it"
            return {goal: Finding(1.0, proved, simulated)}
        late = t * (1 - SLACK) - goal.met_by
        return {goal: Finding(late, proved, f"has not by t = {t:.9g}")} if late > 0 else {}

    def _lasts(self, leg: Leg) -> bool:
        """It flows to the horizon, and did not enter its mode only then."""
        return leg.end.edge is self.model.deadline and leg.end.tau > SLACK * self.model.horizon

    def _is_stuck(self, leg: Leg) -> bool:
        """It crosses an edge of its invariant, and every guard is clearly shut there."""
        if leg.end.edge in (None, self.model.deadline) or leg.end.tied:
            return False
        last = leg.arc.samples(np.array([leg.end.tau]))
        return all(last.surely_fails(x.guard)[0] for x in leg.arc.mode.exits)

    def _progress(self, leg: Leg) -> Findings:
        status = self.details.get("progress")
        must_go_on = status == "proved" or (status == "arrival" and leg.arc.mode.exits)
        if not (must_go_on and self._is_stuck(leg)):
            return {}
        simulated = f'stops in "{leg.arc.mode.name}" at t = {leg.samples.names["t"][-1]:.9g}'
        return {"progress": Finding(1.0, "no execution gets stuck on its way", simulated)}

    def _budget(self, leg: Leg, exactly: bool) -> Findings:
        details, model = self.details, self.model
        if "fuel_N_s" in details:
            at_arrival = "arrival_s" in details
        elif self.margins and (model.problem.arrival is not None or self.arrival is None):
            at_arrival = self.arrival is not None  # The report says that none gets there.
        else:
            return {}
        if at_arrival:
            taus = self._arrival(leg, exactly)
        else:
            taus = (leg.end.tau, leg.end.tau) if self._lasts(leg) else None
        if taus is None:
            return {}
        ends, found = leg.arc.samples(np.array(taus)), Findings()
        where = "on arrival" if at_arrival else "at the horizon"
        if "fuel_N_s" not in details:
            return {"none": Finding(1.0, f"no execution is ever {where}", "gets there")}
        figures = [("fuel_N_s", "fuel", self.newton_seconds, f"the fuel {where}", "N s")]
        figures += [("arrival_s", "t", self.seconds, "the time of arrival", "s")] * at_arrival
        for key, name, unit, what, symbol in figures:
            (lo, hi), values, doubts = (
                details[key],
                ends.names[name] * unit,
                ends.doubts[name] * unit,
            )
            excess = max(lo - values[1], values[0] - hi) - doubts[1] - SLACK * values[1]
            if excess > 0:
                proved = f"{what} is in {lo:.9g} .. {hi:.9g} {symbol}"
                found[key] = Finding(excess, proved, f"has {values.mean():.9g} {symbol}")
        return found

    def _arrival(self, leg: Leg, exactly: bool) -> tuple[float, float] | None:
        """Two values of tau between which the execution first arrives, if it does in this leg."""
        if self.arrival is None:
            return None
        parts, samples, end = [self.arrival], leg.samples, leg.end
        lo = self._first(leg, parts)
        if lo == np.inf or not self._missed_before(leg, parts, self.model.modes):
            return None
        (rooms,), (doubts,) = samples.rooms(parts)
        if (rooms > doubts).any():
            hi = samples.tau[(rooms > doubts).argmax()]
        elif end.edge is not None and rooms[-1] >= -doubts[-1]:  # It arrives as its invariant ends.
            hi = end.tau
            if exactly and not Tie(leg.arc, hi, end.edge, self.arrival).holds():
                return None
        else:
            return None
        for _ in range(2 if hi > lo else 0):
            samples = leg.arc.samples(lo + ZOOM * (hi - lo))
            (rooms,), (doubts,) = samples.rooms(parts)
            lo = samples.tau[max(int(samples.surely_fails(parts).argmin()) - 1, 0)]
            hi = samples.tau[(rooms > doubts).argmax()] if (rooms > doubts).any() else hi
        return lo, hi
