"""Follow all executions of a proximity problem, choosing each step and its hints."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.proximity.bundles import Bundle, first_bundle
from interval_orbits.checker.proximity.flow_step import Loop
from interval_orbits.checker.proximity.flowpipe import entered, known, reshape
from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.common.search_options import Options
from interval_orbits.proximity.prover import zonotope_reshaping as shapes
from interval_orbits.proximity.prover.open_claims import OpenClaims, Refute, Stuck
from interval_orbits.proximity.prover.regimes import is_long_drift, new_regime
from interval_orbits.proximity.prover.riccati_hints import DoubtfulWeight, renewal
from interval_orbits.proximity.prover.scale import Scale
from interval_orbits.proximity.prover.separating_weights import Lines, separate
from interval_orbits.proximity.prover.step_attempts import Attempt, Stepper, names_fuel
from interval_orbits.proximity.prover.step_lengths import RUNGS, Ladder
from interval_orbits.proximity.prover.stop_search import StopHunt, Watch
from interval_orbits.proximity.prover.traced import Traced

TOLERANCE = 4e-3  # Of a set handed to another mode, as a share of the state's size, at first.
GAIN_TOLERANCE = 2.5e-3  # Of the force that a renewed gain leaves in doubt.
HALVINGS = 3  # Of the initial set, for that reason alone.
BAND_HALVINGS = 6  # Likewise, where a set grows as wide as a dead band.
FIRST_RUNG = 3 * RUNGS  # A step at most doubles the last, which at the start counts as this.
COAST_STEP = 0.1  # Radians of the orbit. Likewise, at the start of a coast.
SHORTEST = 45 * RUNGS
GAMBLE = 16  # Times the tolerance, for a transition that stays open and leads to no cycle.
NEAR_GUARD = 30  # A step that first touches a guard is so many times sharper than the tolerance.
MOST_DOUBTS = 3  # Times that one step is shortened for the sake of a margin.
NO_PROGRESS = 1e-9  # A share of the horizon. A cycle of modes that takes less counts as endless.
RUNAWAY = 1e3  # A state so many times the initial one is not the fault of coarse steps.
MOST_SWITCHES = 2000
LAST_HUNT = 2000  # Steps spent looking for a witness once endless switching has voided the cover.
ENDLESS = "executions may switch for ever without time passing; separate the guards"


class _Bent(Exception):
    """A piece is too wide for its gain or a dead band, along these sides of the initial set."""


@dataclass(frozen=True)
class _Branch:
    """A bundle that is still to be followed. With an `exit`, it is the executions that take that
    transition during the `latest` step of the bundle."""

    traced: Traced
    entries: dict[str, float]  # When each mode on its path was last entered.
    latest: Attempt | None = None
    exit: int | None = None
    is_new: bool = True  # It has not flowed in its mode.
    shortest: int = 0  # Its next step is at this rung or below.
    gamble: "_Gamble | None" = None


@dataclass(frozen=True)
class _Gamble:
    """A step handed on a set that is coarser than the tolerance. If a claim then fails, the pass
    goes back to where it had so many `steps` and so many branches `pending`, and takes `again`."""

    steps: int
    pending: int
    margins: dict
    again: _Branch


class _Lost(Exception):
    """A claim fails, or loses much of its least margin, in a set that comes from a gamble."""


def _leading_to(plant: Plant, mode: str) -> set[str]:
    """The modes from which transitions lead to this one."""
    found = {mode}
    while (
        more := {x for x in plant.exits if any(e.target in found for e in plant.exits[x])} - found
    ):
        found |= more
    return found


class Reachability:
    """One pass over the initial set. Claims that it refutes or gives up leave `open`.

    `refute` is offered each suspect execution, and says whether it broke the claim. A piece of the
    initial set is refined at most `patience` times for a claim. With a `hunt`, the pass also
    shows `progress` if it can; a pass without claims refines for that instead.
    """

    def __init__(
        self,
        plant: Plant,
        loops: dict[str, Loop],
        claims: list[str],
        options: Options,
        refute: Refute,
        patience: int,
        hunt: StopHunt | None = None,
        most_steps: float = math.inf,
    ) -> None:
        self._watch = Watch(plant, loops, hunt, insists=not claims)
        self._most_steps = most_steps
        self.progress: list | None = None
        self.whole = True  # Whether the cover follows every execution.
        self.work = 0  # Steps of flow, with those that were taken back.
        self._plant, self._loops, self._options = plant, loops, options
        self._patience = patience
        self._claims = OpenClaims(plant, claims, refute)
        self.open = self._claims.names  # The same list.
        self._wants_goal = (
            len(claims) == sum(x.goal is None for x in plant.claims.values()) > 0
        )  # The first pass also bounds the fuel.
        self._endless_at: int | None = None
        self._ladder = Ladder(plant.horizon)
        self._scale = Scale(plant)
        self._leading_to = {name: _leading_to(plant, name) for name in plant.modes}
        self._sides: list[int] = []  # Along which every piece is halved first, for its gain.
        self._steps: list[list] = []
        self._level, self._done = 0, 0.0
        self._gamble: _Gamble | None = None  # From which the bundle at hand comes.
        close_fuel = (self._wants_goal and options.close_fuel) or names_fuel(plant, claims)
        self._stepper = Stepper(plant, self._ladder, TOLERANCE, close_fuel)

    def run(self) -> list[list]:
        """The cover for the claims that are still open at the end."""
        start = Traced.at_start(first_bundle(self._plant, self._loops, self._plant.initial))
        self._first_size = self._scale.size(np.abs(start.origin).sum(axis=1))
        ways = []
        try:
            self._piece(start, 0, 1.0)
        except Invalid as error:
            raise Stuck(f"the reachable set cannot be followed: {error}") from None
        for step in self._steps:
            if step[0] == "flow":
                step[2] = [weights for claim, weights in step[2] if claim in self.open]
                ways.append(step.pop())
        if self._watch.active() and all(isinstance(way, list) for way in ways):
            self.progress = ways
        return self._steps

    def _piece(self, traced: Traced, level: int, share: float) -> None:
        """Follow a `share` of the initial set, which has been refined `level` times; on failure,
        take its steps back and refine it again."""
        if traced.halvings < len(self._sides):
            return self._in_halves(traced, self._sides[traced.halvings], level, share)
        mark, done = len(self._steps), self._done
        try:
            if self._settles(traced, level):
                self._done = done + share
                return
        except _Bent as bent:
            del self._steps[mark:]
            self._sides += [bent.args[0]] * (traced.halvings - len(self._sides)) + [*bent.args]
            return self._piece(traced, level, share)
        except DoubtfulWeight:
            if level >= 2:  # Finer steps and a halving have both been tried.
                raise
        except Stuck as stuck:
            if stuck.final or level >= self._patience:
                raise
        del self._steps[mark:]
        self._claims.least_margins.clear()
        self._refine(traced, level, share)

    def _settles(self, traced: Traced, level: int) -> bool:
        """Follow a piece once. True if that leaves no open claim in doubt."""
        self._level, self._stepper.tolerance = level, TOLERANCE / 3 ** ((level + 1) // 2)
        self._claims.begin_piece()
        self._watch.begin(traced.origin, level)
        self._follow(traced)
        blocked = self._watch.finish()
        self._claims.try_neighbours(traced.origin)
        if self._endless_at is not None:
            raise Stuck(ENDLESS, final=True)
        if level >= self._patience:
            self._claims.give_up_doubted()
        if blocked and self._watch.insists:
            raise Stuck("no way on was found", final=not self._watch.active())
        return not self._claims.doubted()

    def _refine(self, traced: Traced, level: int, share: float) -> None:
        """By turns, follow a piece with finer steps, and in halves across its widest side."""
        generators = traced.origin[:, 1:].T
        sizes = [self._scale.width(generator) for generator in generators]
        if not any(sizes) or level % 2 == 0:
            return self._piece(traced, level + 1, share)
        widest = generators[int(np.argmax(sizes))]
        self._in_halves(traced, int(np.abs(widest).argmax()), level + 1, share)

    def _in_halves(self, traced: Traced, side: int, level: int, share: float) -> None:
        step, halves = shapes.halved(traced, int(np.abs(traced.origin[side, 1:]).argmax()))
        self._steps.append(step)
        for half in halves:
            self._piece(half, level, share / 2)

    def _follow(self, traced: Traced) -> None:
        """Follow a bundle and all that branch from it to their ends, in the order of a cover."""
        pending = [_Branch(traced, {})]
        while pending:
            if not (self.open or self._wants_goal or self._watch.insists):
                self.whole = False
                return
            branch = pending.pop()
            self._gamble = branch.gamble
            try:
                pending += (
                    self._enter(branch)
                    if branch.exit is not None
                    else self._advance(branch, len(pending))
                )
            except (_Lost, Stuck) as failure:
                if branch.gamble is None or (isinstance(failure, Stuck) and failure.final):
                    raise
                del self._steps[branch.gamble.steps :], pending[branch.gamble.pending :]
                self._claims.least_margins = dict(branch.gamble.margins)
                pending.append(branch.gamble.again)

    def _advance(self, branch: _Branch, pending: int) -> list[_Branch]:
        """Close a bundle, or let it flow for a step. Returns what is left, the next one last."""
        traced, latest = branch.traced, branch.latest
        mark, margins = len(self._steps), dict(self._claims.least_margins)
        self._count_work(traced)
        if self._ends(traced.bundle):
            return []
        traced = self._prepared(traced)
        touching = [True] * len(self._plant.exits[traced.bundle.mode.name])
        if latest is not None and not branch.is_new:
            touching = [hint == "take" for hint in latest.switches]
        rung = FIRST_RUNG if latest is None else latest.rung
        if branch.is_new and traced.bundle.coast:
            rung = min(rung, self._ladder.rung_of(COAST_STEP / float(self._plant.mean_motion)))
        stride = 2 * RUNGS if traced.bundle.coast else RUNGS
        attempt = self._choose(
            traced, self._ladder.first(traced.bundle, max(rung - stride, branch.shortest)), touching
        )
        h = self._ladder.duration(traced.bundle, attempt.rung)
        weights = self._claims.weights(traced.bundle, attempt)
        self._steps.append(["flow", str(h), weights, attempt.switches, attempt.ways])
        self._watch.note(traced, attempt)
        taken = [k for k, hint in enumerate(attempt.switches) if hint == "take"]
        gamble = branch.gamble
        if attempt.blur > self._stepper.tolerance and self._may_gamble(traced.bundle, attempt):
            gamble = _Gamble(mark, pending, margins, replace(branch, shortest=attempt.rung + RUNGS))
        onward = traced.moved(attempt.after)
        return [
            _Branch(onward, branch.entries, attempt, is_new=False, gamble=branch.gamble),
            *(_Branch(traced, branch.entries, attempt, k, gamble=gamble) for k in reversed(taken)),
        ]

    def _prepared(self, traced: Traced) -> Traced:
        """After the steps that are due, or worth taking, before a flow."""
        traced = self._renew(self._reduce_if_due(traced))
        step = ["coast"] if is_long_drift(traced.bundle) else new_regime(traced.bundle)
        if step is not None:
            with suppress(Invalid):  # A chaser that is too far for a coast flows as any other.
                traced = replace(traced, bundle=reshape(traced.bundle, step)[0])
                self._steps.append(step)
        return traced

    def _count_work(self, traced: Traced) -> None:
        """Count a step, give up if there have been too many, and report how far the pass is."""
        self.work += 1
        if self._options.expired() or self.work > self._most_steps:
            raise Stuck("the search ran out of time", final=True)
        if self._endless_at is not None and len(self._steps) > self._endless_at + LAST_HUNT:
            raise Stuck(ENDLESS, final=True)
        if not traced.path:
            elapsed = float(traced.bundle.states.centre[self._scale.count, 0]) / float(
                self._plant.horizon
            )
            self._options.report(max(self._done, elapsed), traced.bundle.mode.name)

    def _ends(self, bundle: Bundle) -> bool:
        """Close the bundle, if what is known of it excludes all its states."""
        facts = known(bundle)
        ended = separate(facts[::-1], Lines(bundle.values()))
        if ended:
            last = len(facts) - 1
            self._steps.append(["end", [[last - k, weight] for k, weight in ended.weights]])
        return bool(ended)

    def _reduce_if_due(self, traced: Traced) -> Traced:
        """Never while a gain is held, of which that would leave only the range."""
        bundle, tolerance = traced.bundle, self._stepper.tolerance / 100
        if (
            bundle.held > 0
            or bundle.coast
            or not shapes.needs_reduction(bundle, self._scale, tolerance)
        ):
            return traced
        return self._reshape(shapes.reduced, traced, self._scale)

    def _renew(self, traced: Traced) -> Traced:
        """Renew the gain if it is due. Errors made early cannot be undone by halving later, so
        where the gain bends too much, the piece starts again in halves."""
        if (step := renewal(traced.bundle)) is None:
            return traced
        try:
            traced = replace(traced, bundle=traced.bundle.renewed(step[1]))
        except Invalid as error:
            raise Stuck(str(error)) from None
        left = HALVINGS - traced.halvings
        if left > 0 and (sides := shapes.bent_sides(traced, GAIN_TOLERANCE, left)):
            raise _Bent(*sides)
        self._steps.append(step)
        return traced

    def _reshape(self, how: Callable, traced: Traced, *arguments: object) -> Traced:
        try:
            found = how(traced, *arguments)
        except Invalid as error:
            raise Stuck(f"the reachable set grows without bound: {error}") from None
        if found is None:
            return traced
        self._steps.append(found[0])
        return found[1]

    def _enter(self, branch: _Branch) -> list[_Branch]:
        """The executions that take a transition during a step, as a bundle of its target."""
        parent, attempt, index, entries = branch.traced, branch.latest, branch.exit, branch.entries
        assert attempt is not None and index is not None
        exit = self._plant.exits[parent.bundle.mode.name][index]
        bundle = entered(self._plant, self._loops, exit, attempt.step)
        traced = self._cut(parent.entering(bundle, attempt.step, index), attempt.lines.size // 2)
        if traced.bundle.jump_due:
            if self._ends(traced.bundle):
                return []
            self._steps.append(["jump"])
            traced = traced.jumped()
        clock = traced.bundle.values()["t"]
        earliest = float((clock.centre + clock.spread()).lower())
        last_entry = entries.get(exit.target, -math.inf)
        stalled = earliest <= last_entry + NO_PROGRESS * float(self._plant.horizon)
        if shapes.spans_a_band(traced.bundle, self._plant, stalled):
            side = shapes.side_that_delays(traced)
            if side is not None and traced.halvings < BAND_HALVINGS:
                raise _Bent(side)
            if stalled or self._level < self._patience:
                raise Stuck("the reachable set grows as wide as the band between two guards")
        if len(traced.path) > MOST_SWITCHES:
            raise Stuck(f"executions may switch more than {MOST_SWITCHES} times", final=True)
        if stalled:
            self._endless_at = self._endless_at or len(self._steps)
            return []
        return [_Branch(traced, entries | {exit.target: earliest}, attempt, gamble=branch.gamble)]

    def _cut(self, traced: Traced, time_symbol: int) -> Traced:
        """Cut a sweep that has entered a mode down to what is known of it, by rule `tighten`."""
        for condition in shapes.cutting_order(traced.bundle):
            tightened = self._reshape(shapes.tightened, traced, condition, time_symbol)
            if tightened is not traced:  # The symbol that the cut adds takes the place of time.
                traced, time_symbol = tightened, tightened.origin.shape[1] - 2
        if traced.bundle.states.generators.ncols() > shapes.MOST_GENERATORS:
            return self._reshape(shapes.reduced, traced, self._scale)
        return traced

    def _choose(self, traced: Traced, rung: int, touching: list[bool]) -> Attempt:
        """The longest step, from this rung down, that is accurate and keeps the claims.
        `touching` says of each transition whether the step before took it."""
        bundle, doubts = traced.bundle, 0
        finest = min(18 + 3 * self._level, 36) * RUNGS  # For the sake of a claim.
        while rung < SHORTEST:
            attempt = self._stepper.attempt(bundle, rung)
            if (
                attempt is None
                or not self._is_sharp(bundle, attempt)
                or not self._suits(traced, attempt)
            ):
                rung += RUNGS
                continue
            fresh = [k for k, x in enumerate(attempt.switches) if x == "take" and not touching[k]]
            if fresh and not doubts:
                if attempt.blur > self._stepper.tolerance / NEAR_GUARD:
                    rung += RUNGS  # Come up close to a guard, so that one step can cross it.
                    continue
                across = self._stepper.across(bundle, attempt, fresh[0])
                attempt = across if self._suits(traced, across) else attempt
            failed, loose = self._claims.judge(bundle, attempt)
            # In a cycle of modes, each further step across a guard multiplies all later work.
            sharpen = loose and doubts < MOST_DOUBTS and not self._enters_cycle(bundle, attempt)
            if failed and (
                rung > finest or not self._claims.separation(failed, Lines(attempt.after.values()))
            ):
                if self._gamble is not None:
                    raise _Lost
                self._claims.refute_or_ease(traced, attempt, failed)
            elif failed or sharpen or not self._watch.passes(bundle, attempt):
                rung, doubts = attempt.rung + RUNGS, doubts + 1
            elif self._gamble is not None and self._claims.is_blurred(traced, attempt):
                raise _Lost
            else:
                self._claims.note_margins(attempt)
                return attempt
        size = self._scale.size([float(x.abs_upper()) for x in bundle.states.centre.entries()])
        raise Stuck(
            "the reachable set grows too large, or a condition is undefined on it",
            final=not size < RUNAWAY * self._first_size,
        )

    def _is_sharp(self, bundle: Bundle, attempt: Attempt) -> bool:
        return attempt.blur <= self._stepper.tolerance or self._may_gamble(bundle, attempt)

    def _may_gamble(self, bundle: Bundle, attempt: Attempt) -> bool:
        """True where a transition is open all through a step, as an abort is. Each step then hands
        on a set that must be followed, and most of those come nowhere near to breaking a claim."""
        if self._plant.plain or self._gamble or self._enters_cycle(bundle, attempt):
            return False
        exits = zip(self._plant.exits[bundle.mode.name], attempt.switches, strict=True)
        guards = (part for exit, hint in exits if hint == "take" for part in exit.guard)
        is_open = all(attempt.lines[part].lower >= 0 for part in guards)
        return is_open and bool(self.open) and attempt.blur <= GAMBLE * self._stepper.tolerance

    def _suits(self, traced: Traced, attempt: Attempt) -> bool:
        """False if the purpose of the pass asks for a shorter step."""
        return True

    def _enters_cycle(self, bundle: Bundle, attempt: Attempt) -> bool:
        """True if the step takes a transition after which its own mode may come again."""
        cycle = self._leading_to[bundle.mode.name]
        exits = zip(self._plant.exits[bundle.mode.name], attempt.switches, strict=True)
        return any(hint == "take" and exit.target in cycle for exit, hint in exits)
