"""Fly a witness again: it must be an execution, end where the report says, and do what it says."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from interval_orbits.second_opinion.opinion import disagreement
from interval_orbits.second_opinion.proximity.conditions import (
    FORCES,
    Inequality,
    Samples,
    inequalities,
)
from interval_orbits.second_opinion.proximity.executions import root
from interval_orbits.second_opinion.proximity.findings import Finding, Findings, confirm
from interval_orbits.second_opinion.proximity.model import (
    BeyondDoubles,
    Exit,
    Model,
    Range,
    real,
    reals,
)
from interval_orbits.second_opinion.proximity.motion import Arc, Care, first_state, kicked

MOST_WORK = 20_000  # For one replay, and 50 more for each step of its witness.


def replay(model: Model, witness: Mapping, reported: Mapping, name: str | None) -> bool:
    """`name` is that of the claim which it breaks. Without one, the witness is of a stop.

    False if it could not be followed to its end.
    """
    lost = []

    def repeat(care: Care) -> Findings:
        flight = _Replay(model, witness, name, care)
        try:
            flight.run(reported)
        except BeyondDoubles:
            lost.append(care)
        return flight.findings

    if repeat(Care()):
        confirm(repeat)
    return not lost


class _Replay:
    def __init__(self, model: Model, witness: Mapping, name: str | None, care: Care) -> None:
        self.model, self.witness, self.care = model, witness, care
        self.claim = None if name is None else model.problem.claims[name]
        self.proved = f'an execution breaks the claim "{name}"' if name else "an execution stops"
        self.findings: Findings = {}
        self.switches: list[float] = []
        self.modes: list[str] = []  # To which they lead.
        self.due = Fraction(0)  # The exact time in this mode, to which the arc has yet to flow.
        self.periods = 1
        self.impulse: list[Range] | None = None  # The range of one that is due.
        self.most = model.work + (MOST_WORK + 50 * len(witness["steps"])) * care.finer

    def run(self, reported: Mapping) -> None:
        model, d = self.model, self.model.axes
        ranges = model.box if model.masses[0] == model.masses[1] else [*model.box, model.masses]
        point = self._within(self.witness["initial"], ranges, "start")
        mass = point[-1] if len(point) > 2 * d else real(model.masses[0])
        mode, state = model.problem.initial.mode, first_state(model, point[: 2 * d], self.care)
        self.arc = Arc(model, model.modes[mode], state, mass, np.zeros(3 * d), self.care)
        for rule, *given in self.witness["steps"]:
            if rule == "flow":
                self.due += Fraction(given[0])
            elif rule in ("switch", "cross", "errors", "jump", "gain"):
                self._flow()
                getattr(self, f"_{rule}")(*given)
        self._flow()
        last = self.arc.samples(np.array([self.arc.tau]))
        self._same_story(reported)
        self._compare(last, reported)
        if "within" in self.witness:
            self._stop(Fraction(self.witness["within"]))
        elif "outlasts" in self.witness:
            self._outlast(Fraction(self.witness["outlasts"]))
        else:
            self._leave(self.arc.tau)
            self._break(last)

    def _refuse(self, simulated: str) -> None:
        raise disagreement(self.proved, simulated)

    def _note(self, key: object, excess: float, simulated: str) -> None:
        if excess > 0:
            finding = Finding(float(excess), self.proved, f"in its replay {simulated}")
            self.findings[key, len(self.switches)] = finding

    def _within(self, texts: list, ranges: list[Range], what: str) -> np.ndarray:
        point = [Fraction(x) for x in texts]
        if len(point) != len(ranges):
            self._refuse(f"its {what} has {len(point)} numbers, and the problem's {len(ranges)}")
        for x, (lo, hi) in zip(point, ranges, strict=True):
            if not lo <= x <= hi:
                self._refuse(f"its {what} has {x}, outside the problem's {lo} .. {hi}")
        return reals([point])[0]

    def _flow(self) -> None:
        arc, period = self.arc, self.arc.mode.period
        if self.due and self.impulse:
            self._refuse(f'it enters "{arc.mode.name}" without the impulse of its transition')
        while arc.tau < real(self.due):
            if period and arc.tau >= real(self.periods * period):
                self._renew()
            arc.advance(real(min(self.due, self.periods * period) if period else self.due))
            if self.model.work > self.most:
                raise BeyondDoubles

    def _renew(self) -> None:
        self.arc.renew()
        self.periods += 1

    def _gain(self, _hint: Any) -> None:
        """At the very end of a period, the witness says whether the next has begun."""
        if self.arc.mode.period and self.due == self.periods * self.arc.mode.period:
            self._renew()

    def _errors(self, disturbance: list, navigation: list) -> None:
        most, d = self.model.disturbance, self.model.axes
        push = self._within(disturbance, [(-most, most)] * d, "disturbance")
        if sum(Fraction(x) ** 2 for x in disturbance) > most**2:
            self._refuse(f"its disturbance ({', '.join(disturbance)}) is longer than {most}")
        seen = self._within(
            navigation, [(-x, x) for x in self.model.navigation], "navigation error"
        )
        self.arc.suffer(np.concatenate([push, seen]))

    def _exit(self, index: int) -> Exit:
        if index >= len(self.arc.mode.exits):
            self._refuse(f'it leaves "{self.arc.mode.name}" by a transition that the problem lacks')
        return self.arc.mode.exits[index]

    def _switch(self, index: int) -> None:
        self._enter(self._exit(index), self.arc.tau)

    def _cross(self, duration: Any, index: int, _condition: int) -> None:
        """Switch within this time, where a condition of the transition changes its sign."""
        exit, arc, model = self._exit(index), self.arc, self.model
        moved = {*model.coordinates[model.axes :], "fuel"} if exit.impulse else set()
        onward = [x for x in model.modes[exit.to].invariant if not x.names & {"tau", *moved}]
        parts = [*exit.guard, *arc.mode.invariant, *onward, model.deadline]
        parts, before = [x for x in parts if not x.names & set(FORCES)], arc.tau
        self.due += Fraction(duration)
        self._flow()
        rooms, doubts = arc.samples(np.array([before, arc.tau])).rooms(parts)
        crossing = np.flatnonzero(rooms[:, 0] * rooms[:, 1] < 0)
        if len(crossing):
            tau = min(root(arc.samples, parts[k], before, arc.tau) for k in crossing)
        else:  # The step is shorter than the doubt, or the witness is wrong.
            nearest = np.nan_to_num(abs(rooms) / doubts, nan=np.inf)
            row, column = np.unravel_index(nearest.argmin(), nearest.shape)
            tau, gap = (before, arc.tau)[column], abs(rooms[row, column])
            text = (
                f"no edge is crossed at t = {arc.state.t:.9g}: {parts[row].text} is {gap:.6g} off"
            )
            self._note("cross", gap - doubts[row, column], text)
        self._enter(exit, tau)

    def _enter(self, exit: Exit, tau: float) -> None:
        arc = self.arc
        self._leave(tau)
        self._require(arc.samples(np.array([tau])), exit.guard, "guard")
        state, mode = arc.state_at(tau), self.model.modes[exit.to]
        self.switches.append(state.t)
        self.modes.append(exit.to)
        self.arc = Arc(self.model, mode, state, arc.mass, arc.errors, self.care)
        self.due, self.periods, self.impulse = Fraction(0), 1, exit.impulse

    def _jump(self, texts: list) -> None:
        arc, impulse = self.arc, self._within(texts, self.impulse or [], "impulse")
        if self.impulse:
            state, self.impulse = kicked(self.model, arc.start, impulse, arc.mass), None
            self.arc = Arc(self.model, arc.mode, state, arc.mass, arc.errors, self.care)

    def _require(self, samples: Samples, parts: list[Inequality], what: str) -> None:
        rooms, doubts = samples.rooms(parts)
        for row, part in enumerate(parts):
            k = np.nan_to_num(rooms[row] + doubts[row], nan=np.inf).argmin()
            text = f"the {what} {part.text} fails by {-rooms[row, k]:.9g}"
            excess = -rooms[row, k] - doubts[row, k]
            self._note((what, row), excess, f"{text} at t = {samples.names['t'][k]:.9g}")

    def _leave(self, tau: float) -> None:
        """The stay in this mode ends at tau. It must keep the invariant and miss any goal."""
        arc, claim, taus = self.arc, self.claim, self.arc.instants()
        samples = arc.samples(np.append(taus[taus < tau], tau))
        self._require(samples, [*arc.mode.invariant, self.model.deadline], "invariant")
        if claim is not None and claim.eventually is not None and arc.mode.name in claim.modes:
            rooms, doubts = samples.rooms(inequalities(claim.eventually))
            met = np.nan_to_num((rooms - doubts).min(axis=0, initial=1e300))
            when = samples.names["t"][met.argmax()]
            self._note("goal", met.max(), f"the goal is met at t = {when:.9g}")

    def _same_story(self, reported: Mapping) -> None:
        """The report gives the start, the modes, the impulses and the errors that were flown."""
        steps, switches = self.witness["steps"], reported["switches"]
        errors = [[x["disturbance"], x["navigation_error"]] for x in reported.get("errors", ())]
        start = dict(zip((*self.model.coordinates, "mass"), self.witness["initial"], strict=False))
        impulses = [x[1] for x in steps if x[0] == "jump" and x[1]]
        for told, flown in (
            (reported["initial"], start),
            ([x["to"] for x in switches], self.modes),
            ([x["delta_v"] for x in switches if "delta_v" in x], impulses),
            (errors, [x[1:] for x in steps if x[0] == "errors"]),
        ):
            if told != flown:
                self._refuse(f"the report gives {told}, where its replay has {flown}")

    def _compare(self, last: Samples, reported: Mapping) -> None:
        """The end lies in the reported set. So does each switching time."""
        for key, (lo, hi) in (reported.get("violation") or reported["state"]).items():
            if key in last.names:
                x, doubt = last.names[key][0], last.doubts[key][0]
                excess = max(-np.inf if lo is None else lo - x, -np.inf if hi is None else x - hi)
                self._note(key, excess - doubt, f"{key} ends at {x:.12g}, not in {lo} .. {hi}")
        for k, (t, switch) in enumerate(zip(self.switches, reported["switches"], strict=False)):
            lo, hi = switch["t"]
            text = f"switch {k + 1} is at t = {t:.12g}, not in {lo} .. {hi}"
            self._note(k, max(lo - t, t - hi) - 1e-8 * t, text)

    def _break(self, last: Samples) -> None:
        claim: Any = self.claim
        if self.arc.mode.name not in claim.modes:
            self._refuse(f'it ends in "{self.arc.mode.name}", where the claim does not bind')
        if claim.never is not None:
            return self._require(last, inequalities(claim.never), "forbidden condition")
        if claim.always is None:
            self._refuse("it neither stops nor reaches the horizon")
        rooms, doubts = last.rooms(inequalities(claim.always))
        self._note("kept", (rooms - doubts).min(), f"the claim holds by {rooms.min():.9g}")

    def _outlast(self, duration: Fraction) -> None:
        arc, horizon = self.arc, self.model.horizon
        self.due = max(self.due, min(self.due + duration, Fraction(horizon - arc.start.t)))
        self._flow()
        self._leave(arc.tau)
        text = f"it is followed to t = {arc.state.t:.9g}, short of the horizon {horizon:.9g}"
        self._note("horizon", horizon * (1 - 1e-8) - arc.state.t, text)

    def _stop(self, duration: Fraction) -> None:
        """The invariant ends within this time, and no transition is clearly a way on from there."""
        arc, model, before = self.arc, self.model, self.arc.tau
        self.due += duration
        self._flow()
        parts = arc.mode.invariant
        rooms, doubts = arc.samples(np.array([before, arc.tau])).rooms(parts)
        text = f"the invariant still holds at t = {arc.state.t:.9g}"
        self._note("stop", (rooms - doubts)[:, 1].min(initial=1e300), text)
        ends = [
            root(arc.samples, x, before, arc.tau) if rooms[k, 0] > doubts[k, 0] else before
            for k, x in enumerate(parts)
            if rooms[k, 1] < 0
        ]
        tau = min(ends, default=before)
        self._leave(tau)
        for exit in arc.mode.exits if ends else ():
            impulse = reals(exit.impulse).mean(axis=1) if exit.impulse else np.zeros(model.axes)
            state = kicked(model, arc.state_at(tau), impulse, arc.mass)
            target = Arc(model, model.modes[exit.to], state, arc.mass, arc.errors, self.care)
            guard = np.subtract(*arc.samples(np.array([tau])).rooms(exit.guard))
            inside = np.subtract(*target.samples(np.zeros(1)).rooms(target.mode.invariant))
            text = f'it can go on to "{exit.to}" at t = {state.t:.9g}'
            self._note(exit, np.concatenate([guard, inside]).min(initial=1e300), text)
