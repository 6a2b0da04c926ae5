"""Simulated executions. Each goes only as far as it is clearly an execution of the problem."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from interval_orbits.second_opinion.proximity.conditions import (
    FORCES,
    Inequality,
    Samples,
    floors,
    value,
)
from interval_orbits.second_opinion.proximity.model import BeyondDoubles, Exit, Mode, Model, real
from interval_orbits.second_opinion.proximity.motion import (
    ZOOM,
    Arc,
    Care,
    State,
    first_state,
    kicked,
)
from interval_orbits.second_opinion.proximity.ties import Tie


@dataclass(frozen=True)
class Start:
    """Each row of `errors` holds from its entry of `times`, of which the first is 0."""

    motion: np.ndarray
    mass: float
    times: np.ndarray
    errors: np.ndarray

    def errors_at(self, t: float) -> np.ndarray:
        return self.errors[self.times.searchsorted(t, "right") - 1]


@dataclass(frozen=True)
class Choice:
    """A switch after some `share` of the time for which it is open: 0 at once, 1 at the last."""

    exit: Exit
    share: float
    impulse: np.ndarray


@dataclass(frozen=True)
class Instant:
    """A value of tau. The room of `edge` is exactly 0 there, and that of the `tied` nearly so."""

    tau: float
    edge: Inequality | None = None
    tied: tuple[Inequality, ...] = ()


@dataclass(eq=False)
class Leg:
    """An execution up to its last switch, and then for as long as it can stay in that mode."""

    start: Start
    arc: Arc
    samples: Samples
    end: Instant  # It has no edge if the simulation lost track.
    parent: "Leg | None" = None
    choice: Choice | None = None
    left_at: float = 0.0  # The parent's tau.
    ties: list[Tie] = field(default_factory=list)

    def lineage(self) -> "list[Leg]":
        legs = [self]
        while legs[-1].parent is not None:
            legs.append(legs[-1].parent)
        return legs[::-1]

    def choices(self) -> list[Choice]:
        return [leg.choice for leg in self.lineage() if leg.choice is not None]


def begin(model: Model, start: Start, care: Care) -> Leg | None:
    mode = model.modes[model.problem.initial.mode]
    entered = _stay(model, mode, first_state(model, start.motion, care), start, care)
    return entered and entered[0]


def fly(model: Model, start: Start, choices: list[Choice], care: Care) -> list[Leg]:
    """The legs of an execution, for as long as these choices are open to it."""
    legs, leg = [], begin(model, start, care)
    for choice in choices:
        if leg is None:
            break
        legs.append(leg)
        instants = openings(leg, choice.exit, choice.impulse)
        leg = switch(leg, choice, chosen(instants, choice.share)) if instants else None
    return legs if leg is None else [*legs, leg]


def chosen(instants: list[Instant], share: float) -> Instant:
    wanted = instants[0].tau + share * (instants[-1].tau - instants[0].tau)
    return min(instants, key=lambda x: abs(x.tau - wanted))


def switch(leg: Leg, choice: Choice, instant: Instant) -> Leg | None:
    arc, model = leg.arc, leg.arc.model
    state = kicked(model, arc.state_at(instant.tau), choice.impulse, arc.mass)
    entered = _stay(model, model.modes[choice.exit.to], state, leg.start, arc.care)
    if entered is None:
        return None
    after, tied = entered
    after.parent, after.choice, after.left_at = leg, choice, instant.tau
    after.ties = [Tie(arc, instant.tau, instant.edge, x) for x in instant.tied]
    after.ties += [Tie(arc, instant.tau, instant.edge, x, after.arc, choice.impulse) for x in tied]
    return after


def _stay(
    model: Model, mode: Mode, state: State, start: Start, care: Care
) -> tuple[Leg, list[Inequality]] | None:
    """A leg, and the parts of its invariant that only just hold on entry. None if one fails."""
    try:
        arc = Arc(model, mode, state, start.mass, start.errors_at(state.t), care)
    except BeyondDoubles:
        model.lost.add(mode.name)
        return None
    model.work += 5
    try:
        _flow(arc, start)
    except BeyondDoubles:
        model.lost.add(mode.name)
    samples = arc.samples(arc.instants())
    rooms, doubts = samples.rooms(mode.invariant)
    if not (rooms[:, 0] >= -doubts[:, 0]).all():
        return None
    tied = [x for k, x in enumerate(mode.invariant) if rooms[k, 0] <= doubts[k, 0]]
    end = _end(arc, samples.tau, rooms, doubts)
    if end.tau < arc.tau:
        samples = arc.samples(np.append(samples.tau[samples.tau < end.tau], end.tau))
    return Leg(start, arc, samples, end), tied


def _flow(arc: Arc, start: Start) -> None:
    """Until the horizon, or a little past the end of the invariant."""
    model, mode, entry = arc.model, arc.mode, arc.start.t
    period = real(mode.period) if mode.period else math.inf
    changes = [
        (t - entry, row) for t, row in zip(start.times, start.errors, strict=True) if t > entry
    ]
    periods, seen, most = 1, 0, model.work + model.most_per_stay * arc.care.finer
    while arc.tau < model.horizon - entry and model.work < most:
        if arc.tau >= periods * period:
            arc.renew()
            periods += 1
        while changes and arc.tau >= changes[0][0]:
            arc.suffer(changes.pop(0)[1])
        change = changes[0][0] if changes else math.inf
        arc.advance(min(model.horizon - entry, periods * period, change))
        if mode.invariant and len(arc.steps) > seen * 1.2 + 1:
            rooms, doubts = arc.samples(arc.instants(seen)).rooms(mode.invariant)
            if not (rooms >= -doubts).all():
                return
            seen = len(arc.steps)


def _end(arc: Arc, taus: np.ndarray, rooms: np.ndarray, doubts: np.ndarray) -> Instant:
    """Where the flow clearly crosses an edge. If it only comes near one, the last sample before."""
    model, invariant = arc.model, arc.mode.invariant
    least = floors(taus, rooms)
    # It may start on an edge, if it does not sink from there.
    sinks = ~(rooms >= np.minimum(rooms[:, :1], 0) - 1e-6 * doubts)
    rising = ~np.logical_or.accumulate(sinks, axis=1)
    was_clear = np.logical_or.accumulate(least > doubts, axis=1)
    began_on_edge = rooms[:, :1] <= doubts[:, :1]
    kept = (least > doubts) | (began_on_edge & rising & ~was_clear)
    kept[:, 0] = True
    if kept.all():
        return Instant(arc.tau, model.deadline if arc.tau >= model.horizon - arc.start.t else None)
    first = int(kept.all(axis=0).argmin())
    last = min(first + 2, len(taus) - 1)
    ends = []
    for row, part in enumerate(invariant):
        near = rooms[row, first - 1 : last + 1]
        falls = (np.diff(near) < 0).all()
        crosses = falls and near[0] > 0 and near[-1] < -doubts[row, last]
        if crosses:
            ends.append(Instant(root(arc.samples, part, taus[first - 1], taus[last]), part))
        elif not kept[row, first : last + 1].all():
            ends.append(Instant(taus[first - 1 + kept[row, first : last + 1].argmin()]))
    end = min(ends, key=lambda x: x.tau)
    if end.edge is None:
        return end
    found = _settled(arc.samples, end, [*invariant, model.deadline])
    return found or Instant(taus[first - 1])


def root(sample: Callable[[np.ndarray], Samples], part: Inequality, lo: float, hi: float) -> float:
    """The first zero of a room that has opposite signs at these two values of tau."""
    for _ in range(3):
        taus = lo + ZOOM * (hi - lo)
        rooms = value(part.room, sample(taus).names) + 0 * taus
        k = max(int(((rooms > 0) != (rooms[0] > 0)).argmax()), 1)
        lo, hi = taus[k - 1], taus[k]
        if abs(np.diff(rooms, 2)).max() <= 1e-9 * abs(rooms[k] - rooms[k - 1]):
            break
    share = rooms[k - 1] / (rooms[k - 1] - rooms[k])
    return float(lo + (hi - lo) * (share if 0 <= share <= 1 else 0))


def _settled(
    sample: Callable[[np.ndarray], Samples], instant: Instant, parts: list[Inequality]
) -> Instant | None:
    """The instant with its ties. None if a part fails there, or if its edge jumped over 0."""
    rooms, doubts = (x[:, 0] for x in sample(np.array([instant.tau])).rooms(parts))
    tied = [x for x, room, doubt in zip(parts, rooms, doubts, strict=True) if room <= doubt]
    if not (rooms >= -doubts).all() or (instant.edge in parts and instant.edge not in tied):
        return None
    others = (x for x in tied if x is not instant.edge)
    return Instant(instant.tau, instant.edge, (*instant.tied, *others))


def openings(leg: Leg, exit: Exit, impulse: np.ndarray) -> list[Instant]:
    """Some instants at which the transition is open, in order, with the first and the last.

    The target's invariant on the force is tested only on entry.
    """
    arc, model = leg.arc, leg.arc.model
    onward = [x for x in model.modes[exit.to].invariant if not x.names & set(FORCES)]
    # With their names changed, the target's conditions are conditions on the state before.
    parts = [*exit.guard, *(_before_jump(x, model, impulse, arc.mass) for x in onward)]
    taus, (rooms, doubts) = leg.samples.tau, leg.samples.rooms(parts)
    model.work += 2
    clear = taus[:-1][(rooms > doubts)[:, :-1].all(axis=0)].tolist()
    found = [Instant(tau) for tau in (*clear[:: len(clear) // 100 + 1], *clear[-1:])]
    holds = rooms > 0
    possible = (holds[:, 1:] | holds[:, :-1]).all(axis=0)
    crossings = np.argwhere(((holds[:, 1:] != holds[:, :-1]) & possible).T).tolist()
    edges = [leg.end]
    for k, row in crossings if len(crossings) <= 4 else [*crossings[:2], *crossings[-2:]]:
        at_an_end = (abs(rooms[row]) <= doubts[row])[[0, -1]] & [k == 0, k == len(taus) - 2]
        if not at_an_end.any():
            edges.append(Instant(root(arc.samples, parts[row], taus[k], taus[k + 1]), parts[row]))
    for edge in edges:
        if edge is leg.end and not (rooms[:, -1] >= -doubts[:, -1]).all():
            continue
        if instant := _settled(arc.samples, edge, parts):
            tied = (x for x in instant.tied if x in exit.guard or x not in parts)
            found.append(Instant(instant.tau, instant.edge, tuple(tied)))
    return sorted(found, key=lambda x: x.tau)


def _before_jump(part: Inequality, model: Model, impulse: np.ndarray, mass: float) -> Inequality:
    added = dict(zip(model.coordinates[model.axes :], impulse, strict=True))
    added["fuel"] = mass * math.hypot(*impulse)

    def before(x: object) -> object:
        if isinstance(x, tuple):
            return (x[0], *map(before, x[1:]))
        if x == "tau":
            return Fraction(0)
        return ("+", x, Fraction(added[x])) if isinstance(x, str) and added.get(x) else x

    return Inequality(before(part.room), part.text, part.names)
