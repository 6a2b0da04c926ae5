"""Steer a suspect toward some inequalities in floating point, over all its inputs and all times.

Each round moves the start, the impulses and the errors toward those that are best to first order.
Masses and the times of optional switches are tried. No verdict rests on any of it.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from interval_orbits.checker.proximity.conditions import Inequality
from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.common.search_options import Options
from interval_orbits.proximity.prover.refute.adjoint import slopes
from interval_orbits.proximity.prover.refute.flight import Schedule
from interval_orbits.proximity.prover.refute.float_motion import value
from interval_orbits.proximity.prover.refute.mixtures import Effects, best_mixture, shortened
from interval_orbits.proximity.prover.refute.rehearsal import Rehearsal, Run
from interval_orbits.proximity.prover.separating_weights import Array
from interval_orbits.proximity.prover.traced import Suspect

ROUNDS = 6
OVERSHOOT = 1.3  # Times what would just meet several inequalities. A small target may be passed.
ACCURACY = 1e-3  # Of a rehearsal, as a share of the constant in an inequality.
FOR_FUEL = 15  # Times that, is the margin to look for. A flight may lose a hundredth of its fuel.
WINDOW = 0, 0.03, 0.1, 0.2, 0.35, 0.55, 0.8, 1  # Shares of the time in which a switch is open.
FREE_SWITCHES = 3  # The first so many have other times tried.
CYCLE = 3  # So many switches are likely to go round a cycle of modes.
CHATTER = 16, 8, 4, 2  # Steps of a rehearsal after which a navigation error turns.
LOSSES = 0.3, 0.1, 0.02  # Shares of a margin that a short schedule may cost.

Plan = tuple[Suspect, Schedule | None]


@dataclass(frozen=True)
class Aim:
    """To meet all `parts` at some time in one of the `modes`, or to `avoid` that at all times.
    Without modes, it is to meet them at the suspect's own time and at the end of its path."""

    parts: list[Inequality]
    modes: Collection[str] | None = None
    avoid: bool = False


@dataclass(frozen=True)
class Found:
    """A run achieves its aim by this `margin`, which its state of this `index` sets."""

    margin: float
    run: Run
    index: int
    gaps: Array  # Each g at each state, or -inf where the state does not count.


class Steering:
    def __init__(self, plant: Plant, rehearsal: Rehearsal, options: Options, aim: Aim) -> None:
        self._plant, self._rehearsal, self._options, self._aim = plant, rehearsal, options, aim
        self._accuracy = ACCURACY * max(abs(float(x.normal[1] * x.normal[2])) for x in aim.parts)
        self._is_for_fuel = any("fuel" in x.names for x in aim.parts)

    def best(self, suspect: Suspect) -> tuple[float, Plan | None]:
        """A margin, and what to fly for it if it comes near to the aim."""
        origin = np.clip(suspect.origin, *_ranges(suspect, self._plant))
        enough = self._accuracy * (FOR_FUEL if self._is_for_fuel else 1)
        with np.errstate(all="ignore"):
            best = self._climbed(self._judged(replace(suspect, origin=origin), None))
            for others in (
                self._further_switches,
                self._instants,
                self._masses,
                self._switch_times,
                self._haste,
                self._other_errors,
            ):
                if best.margin > enough or not best.run.stretches:
                    break
                for other in others(best):
                    if other.margin > best.margin:
                        best = self._climbed(other)
                    if best.margin > enough or self._options.expired():
                        break
            if not best.margin > -self._doubt(best):
                return best.margin, None
            return best.margin, (self._suspect(best), self._short_schedule(best))

    def _judged(self, suspect: Suspect, schedule: Schedule | None) -> Found:
        aim = self._aim
        run = self._rehearsal.run(suspect, schedule, held=aim.modes is None)
        if not run.stretches:
            return Found(-np.inf, run, 0, np.zeros((0, 0)))
        counts = run.at_states([x.motion.mode.name in (aim.modes or ()) for x in run.stretches])
        counts[-1] |= aim.modes is None and run.suspect.path == suspect.path
        gaps = np.array([np.where(counts, value(x.g, run.names), -np.inf) for x in aim.parts])
        gaps[np.isnan(gaps)] = -np.inf
        index = int(gaps.min(axis=0).argmax())
        return Found(gaps[:, index].min() * (-1 if aim.avoid else 1), run, index, gaps)

    def _doubt(self, found: Found) -> float:
        """By how much the margin may be greater, also between two states."""
        if not np.isfinite(found.margin):
            return 0.0
        legs, around = found.run.switches_before, slice(max(found.index - 1, 0), found.index + 2)
        near = found.gaps[:, around][:, legs[around] == legs[found.index]]
        changes = np.diff(near, 1 if len(near) > 1 else 2)
        return self._accuracy + np.abs(changes[np.isfinite(changes)]).max(initial=0)

    def _linearised(self, found: Found) -> tuple[Schedule, Effects, Array]:
        """The run's errors at each instant that matters, their effects, and each g."""
        run, parts, gaps = found.run, self._aim.parts, found.gaps[:, found.index]
        weights = 1.0 * (np.arange(found.gaps.shape[1]) == found.index)
        if self._aim.avoid:  # Every state that is nearly as close must be kept away as well.
            k = int(gaps.argmin())
            softness = max(abs(gaps[k]), 30 * self._accuracy, 1e-300)
            weights = np.exp((found.gaps.min(axis=0) - gaps[k]) / softness)
            weights = np.where(weights > 1e-3, -weights / weights.sum(), 0)
            parts, gaps = [parts[k]], -gaps[[k]]
        each = [slopes(self._plant, run, part, weights) for part in parts]
        end = np.flatnonzero(weights)[-1] + 1
        times, starts = np.unique(run.names["t"][:end], return_index=True)
        by_errors = np.array([np.add.reduceat(x[:end], starts) for _, x in each])
        schedule = Schedule(times, run.errors[np.append(starts[1:], end) - 1])
        return schedule, Effects(np.array([x for x, _ in each]), by_errors), gaps

    def _moves(self, found: Found) -> Iterator[Found]:
        """Ever shorter ones toward the inputs that are best to first order."""
        if not np.isfinite(found.margin) or self._options.expired():
            return
        suspect, plant = found.run.suspect, self._plant
        schedule, effects, gaps = self._linearised(found)
        now, box = (suspect.origin, schedule.shares), _ranges(suspect, plant)
        best, gains = best_mixture(effects, gaps, box, now, plant.coordinates.axes)
        if (gaps + gains).min() - gaps.min() <= 1e-3 * abs(gaps.min()):
            return
        needed = OVERSHOOT * (-gaps / np.maximum(gains, 1e-300)).max()
        for share in (1, *[needed] * int(len(gaps) > 1 and 0 < needed < 1), 0.4, 0.1):
            origin, shares = (old + share * (new - old) for old, new in zip(now, best, strict=True))
            errors = Schedule(schedule.times, shares) if plant.has_errors else None
            yield self._judged(replace(suspect, origin=origin), errors)

    def _moved(self, found: Found) -> Found:
        return max(found, next(self._moves(found), found), key=lambda x: x.margin)

    def _climbed(self, found: Found) -> Found:
        for _ in range(ROUNDS):
            if found.margin > 0 and len(self._aim.parts) > 1:  # A further mixture would be dear.
                break
            better = next((x for x in self._moves(found) if x.margin > found.margin), found)
            if not better.margin - found.margin > 0.02 * abs(better.margin):
                return better
            found = better
        return found

    def _with(self, found: Found, place: int, entry: float) -> Found:
        origin = found.run.suspect.origin.copy()
        origin[place] = entry
        return self._judged(replace(found.run.suspect, origin=origin), found.run.schedule)

    def _instants(self, found: Found) -> Iterator[Found]:
        """Steered for other times: the suspect's own, the last, and the next highest peaks."""
        least, times = found.gaps.min(axis=0), found.run.names["t"]
        counted = np.flatnonzero(np.isfinite(least))
        if self._aim.avoid or not len(counted):
            return
        padded = np.pad(least, 1, constant_values=-np.inf)
        peaks = np.flatnonzero((least > padded[:-2]) & (least > padded[2:]))
        own = counted[np.abs(times[counted] - (found.run.suspect.when or 0)).argmin()]
        indices = own, counted[-1], *peaks[np.argsort(-least[peaks])[:3]], *peaks[-1:]
        for index in dict.fromkeys(x for x in indices if x != found.index):
            yield next(self._moves(replace(found, index=index)), found)

    def _masses(self, found: Found) -> Iterator[Found]:
        place = len(self._plant.coordinates.motion)
        for ends in self._plant.initial[place:]:
            yield from (self._moved(self._with(found, place, float(mass))) for mass in ends)

    def _further_switches(self, found: Found) -> Iterator[Found]:
        """Each transition that the run could have taken in its last mode, as an abort is."""
        suspect, mode = found.run.suspect, found.run.stretches[-1].motion.mode.name
        for index, exit in enumerate(self._plant.exits[mode] if self._aim.modes else ()):
            delta_v = (float(lo + hi) / 2 for lo, hi in exit.impulse or ())
            longer = Suspect(np.append(suspect.origin, [0, *delta_v]), (*suspect.path, index))
            other = self._judged(longer, found.run.schedule)
            if len(other.run.times) > len(found.run.times):
                yield (other := self._moved(other))
                yield from self._switch_times(other, len(suspect.path))

    def _switch_times(self, found: Found, first: int = 0) -> Iterator[Found]:
        horizon = float(self._plant.horizon)
        for k in range(first, first + FREE_SWITCHES):
            if k >= len(switches := [*found.run.suspect.switches(self._plant)]):
                return
            place = switches[k][1]
            ends = [self._with(found, place, x).run.times[k : k + 1] for x in (0, horizon)]
            if not all(ends) or (span := ends[1][0] - ends[0][0]) < 1e-5 * horizon:
                continue
            tried = {}
            for share in WINDOW:
                tried[share] = self._moved(self._with(found, place, ends[0][0] + share * span))
            for _ in range(3):  # Halve the gaps on both sides of the best.
                shares = sorted(tried)
                middle = int(np.argmax([tried[x].margin for x in shares]))
                yield (best := tried[shares[middle]])
                for side in {*shares[max(middle - 1, 0) : middle + 2]} - {shares[middle]}:
                    share = (side + shares[middle]) / 2
                    tried[share] = self._moved(self._with(best, place, ends[0][0] + share * span))
            found = max(found, *tried.values(), key=lambda x: x.margin)
            yield found

    def _haste(self, found: Found) -> Iterator[Found]:
        """Steered to make its last switch soon. One more round of a cycle may then fit before the
        horizon, of which no slope of the fuel tells."""
        if not self._is_for_fuel or len(found.run.times) < CYCLE:
            return
        aim = Aim([Inequality(("neg", "t"))], self._plant.modes)
        hasty, run = Steering(self._plant, self._rehearsal, self._options, aim), found.run
        index = int(np.searchsorted(run.switches_before, len(run.times))) - 1
        at_switch = Found(0.0, run, index, np.zeros_like(found.gaps[:1]))
        sooner = next(hasty._moves(at_switch), found).run
        yield self._climbed(self._judged(sooner.suspect, sooner.schedule))

    def _other_errors(self, found: Found) -> Iterator[Found]:
        """Fuel is spent fastest under a navigation error that turns once the loop has obeyed it.
        A steady one keeps the chaser beside a goal, on a side that must be tried."""
        plant, run, axes = self._plant, found.run, self._plant.coordinates.axes
        if self._aim.avoid and plant.has_errors:
            for signs in np.ndindex(*[2] * axes):
                side = 1 - 2 * np.array(signs)
                steady = np.concatenate([-side / np.sqrt(axes), side, side])
                yield self._moved(self._judged(run.suspect, Schedule(np.zeros(1), steady[None])))
        elif any(plant.navigation_error) and self._is_for_fuel:
            times, starts = np.unique(run.names["t"], return_index=True)
            for steps in CHATTER:
                shares = run.errors[starts]
                shares[:, axes:] = (-1) ** (np.arange(len(times))[:, None] // steps)
                yield self._climbed(self._judged(run.suspect, Schedule(times, shares)))

    def _suspect(self, found: Found) -> Suspect:
        """With the times at which it did switch, and no switch after the state that matters."""
        run, origin = found.run, found.run.suspect.origin.copy()
        index = -1 if self._aim.avoid else found.index
        switches, end = [*run.suspect.switches(self._plant)], len(self._plant.initial)
        switches = switches[: run.switches_before[index]]
        for (_, place, impulse), time in zip(switches, run.times, strict=False):
            origin[place], end = time, impulse.stop
        return Suspect(origin[:end], run.suspect.path[: len(switches)], run.names["t"][index])

    def _short_schedule(self, found: Found) -> Schedule | None:
        if found.run.schedule is None or not np.isfinite(found.margin):
            return found.run.schedule
        schedule, effects, _ = self._linearised(found)
        room = abs(found.margin)
        for loss in LOSSES:
            short = shortened(schedule, effects, loss * room, self._plant.coordinates.axes)
            if self._judged(found.run.suspect, short).margin > found.margin - room / 2:
                break
        return short


def _ranges(suspect: Suspect, plant: Plant) -> tuple[Array, Array]:
    """The least and the greatest origin. The times of the switches stay."""
    box, count = np.array([suspect.origin, suspect.origin]), len(plant.initial)
    box[:, :count] = np.array(plant.initial, dtype=float).T
    mode = plant.start
    for index, _, impulse in suspect.switches(plant):
        exit = plant.exits[mode][index]
        if exit.impulse:
            box[:, impulse] = np.array(exit.impulse, dtype=float).T
        mode = exit.target
    return box[0], box[1]
