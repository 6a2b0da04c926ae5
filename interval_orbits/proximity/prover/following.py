"""Follow all executions from one piece of the initial set, and write the steps of their cover."""

import math
from contextlib import suppress
from dataclasses import replace

from interval_orbits.checker.core.affine import ball
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.proximity.bundles import Bundle
from interval_orbits.checker.proximity.flow_step import Loop
from interval_orbits.checker.proximity.flowpipe import known, reshape
from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.common.search_options import Options
from interval_orbits.proximity.prover.branches import Branch, Gamble, Lost
from interval_orbits.proximity.prover.crossings import Crossings, recorded
from interval_orbits.proximity.prover.open_claims import OpenClaims, Refute, Stuck
from interval_orbits.proximity.prover.refute.rehearsal import Rehearsal
from interval_orbits.proximity.prover.refute.stop_search import StopHunt, Watch
from interval_orbits.proximity.prover.regimes import is_long_drift, new_regime
from interval_orbits.proximity.prover.riccati_hints import renewal
from interval_orbits.proximity.prover.scale import Scale, caps_fuel, names_fuel
from interval_orbits.proximity.prover.separating_weights import Lines, separate
from interval_orbits.proximity.prover.sets import zonotope_reshaping as shapes
from interval_orbits.proximity.prover.step_attempts import Attempt, Stepper
from interval_orbits.proximity.prover.step_choice import StepChooser, coarsest
from interval_orbits.proximity.prover.step_lengths import RUNGS
from interval_orbits.proximity.prover.traced import Suspect, Traced

TOLERANCE = 4e-3  # Of a set handed to another mode, as a share of the state's size, at first.
GAIN_TOLERANCE = 2.5e-3  # Of the force that a renewed gain leaves in doubt.
HALVINGS = 3  # Of the initial set, for that reason alone.
BAND_HALVINGS = 6  # Likewise, where a set grows as wide as a dead band.
NO_PROGRESS = 1e-9  # A share of the horizon. A cycle of modes that takes less counts as endless.
SURE_PROGRESS = 1e-5  # Likewise; one whose steps take more does not, however wide its clock is.
MOST_FORKS = 6  # Each doubles the work, so more of them are a reason to halve as well.
MOST_SWITCHES = 5000
MOST_STEPS_FOR_FUEL = 200  # With those that were taken for claims.
LAST_HUNT = 2000  # Steps spent looking for a witness once endless switching has voided the cover.
OUT_OF_TIME = "the search ran out of time; raise the timeout, or prove it over a shorter horizon"
ENDLESS = "executions may switch for ever without time passing; separate the guards"


class Bent(Exception):
    """A piece is too wide for its gain or a dead band, along these sides of the initial set."""


class Follower:
    """Adds to `steps`. `refute` is offered each execution that seems to break one of the claims,
    and the `hunt` each that seems to stop."""

    def __init__(
        self,
        plant: Plant,
        loops: dict[str, Loop],
        options: Options,
        claims: list[str],
        refute: Refute,
        hunt: StopHunt | None = None,
        most_steps: float = math.inf,
    ) -> None:
        self.plant, self.loops, self.options, self.scale = plant, loops, options, Scale(plant)
        self.claims = OpenClaims(plant, claims, refute)
        self.watch = Watch(plant, loops, hunt, insists=not claims)
        self.steps: list[list] = []
        self.whole = True  # Whether the cover follows every execution.
        self.work, self._most_steps = 0, most_steps  # Steps of flow, with those taken back.
        self.done = 0.0  # The share of the initial set.
        self.endless_at: int | None = None  # The step at which switches ceased to take time.
        # The first pass, which has every claim without a goal, also bounds the fuel.
        self._bounds_fuel = len(claims) == sum(x.goal is None for x in plant.claims.values()) > 0
        self._has_followed = False
        at_stake = [plant.claims[name] for name in claims]
        at_stake += [hunt.pursued] if hunt and hunt.pursued else []
        self.claims_fuel = names_fuel(plant, at_stake)
        close_fuel = (self._bounds_fuel and options.close_fuel) or self.claims_fuel
        # Rule `momentum` lowers the top of the fuel, at a cost to its bottom.
        self._by_momentum = caps_fuel(plant, at_stake) and any(plant.navigation_error)
        self._stepper = Stepper(plant, loops, TOLERANCE, close_fuel)
        self._crossings = Crossings(plant, loops, self._stepper, self.steps)
        self._chooser = StepChooser(plant, self._stepper, self.claims, self.watch, self._suits)

    def follow(self, traced: Traced, level: int, is_last_try: bool) -> None:
        """Follow a piece that has been refined `level` times, in the order of a cover."""
        self._is_last_try, self._box = is_last_try, traced.origin
        self._cycling: Suspect | None = None  # The latest that has switched in a cycle.
        is_brief = self._has_followed and not (self.plant.plain or is_last_try)
        self._has_followed = True
        self._stepper.tolerance = TOLERANCE / 3 ** ((level + 1) // 2)
        self.claims.begin_piece()
        self.watch.begin(traced.origin, level)
        self._chooser.begin_piece(level)
        pending = [Branch(traced)]
        while pending:
            if not (self.claims.names or self.watch.insists or self._follows_for_fuel()):
                self.whole = False
                return
            # One void pass is followed to its end, for the sake of witnesses on other paths.
            if is_brief and self.claims.doubted() >= set(self.claims.names) > set():
                return
            branch = pending.pop()
            try:
                pending += self._onward(branch, len(pending))
            except Lost as lost:
                del self.steps[lost.gamble.steps :], pending[lost.gamble.pending :]
                self.claims.least_margins = dict(lost.gamble.margins)
                pending.append(lost.gamble.again)

    def try_steering(self) -> None:
        """Look for witnesses from the middle of the latest piece, without waiting for a doubt."""
        if not self.plant.plain:
            self.claims.try_from(Suspect(self._box[:, 0], ()))

    def side_that_delays(self) -> int | None:
        """If the latest piece went round a cycle of modes, its side that most spreads the times."""
        if self._cycling is None:
            return None
        return Rehearsal(self.plant, self.loops).side_that_delays(self._box, self._cycling)

    def _follows_for_fuel(self) -> bool:
        """A pass with no claim left goes on for the bound on the fuel, if that comes cheaply."""
        return self._bounds_fuel and (self.plant.plain or self.work <= MOST_STEPS_FOR_FUEL)

    def _onward(self, branch: Branch, pending: int) -> list[Branch]:
        """Take a branch a step further. Returns what is left of it, the next one last."""
        try:
            if branch.exit is not None:
                entry = self._crossings.enter(branch, branch.exit)
                return [] if entry is None else self._arrived(*entry)
            self._count_work(branch.traced)
            closing = self._closing(branch.traced.bundle)
            if entry := self._crossings.resume(branch, every=closing is not None):
                return [branch, *self._arrived(*entry)]
            if closing is None:
                return self._advance(branch, pending)
        except Stuck as stuck:
            if not stuck.final and (gamble := coarsest(branch)) and gamble.blur > 1:
                raise Lost(gamble) from None
            raise
        self.steps.append(closing)
        return []

    def _advance(self, branch: Branch, pending: int) -> list[Branch]:
        mark, margins = len(self.steps), dict(self.claims.least_margins)
        traced = self._prepared(branch.traced, may_reduce=not branch.parked)
        attempt, was_cut = self._chooser.next_step(branch, traced)
        h = self._stepper.ladder.duration(traced.bundle, attempt.rung)
        weights = self.claims.weights(traced.bundle, attempt)
        self.steps.append(["flow", str(h), weights, attempt.switches, attempt.ways])
        self.watch.note(traced, attempt)
        taken, gambles = [k for k, x in enumerate(attempt.switches) if x == "take"], branch.gambles
        if taken and attempt.is_open and not attempt.in_cycle:
            again = replace(branch, shortest=attempt.rung + RUNGS, parked=dict(branch.parked))
            blur, blame = (
                attempt.blur / self._stepper.tolerance,
                self._chooser.blame(traced, attempt),
            )
            gambles = (*gambles, Gamble(blur, blame, mark, pending, margins, again))
        branch = replace(branch, traced=traced, latest=attempt, shortest=0)
        later = replace(branch.past, lived=branch.past.lived + float(h))
        uncut = 0 if was_cut else branch.uncut + 1
        return [
            replace(
                branch, traced=traced.moved(attempt.after), past=later, is_new=False, uncut=uncut
            ),
            *(replace(branch, exit=index, gambles=gambles) for index in reversed(taken)),
        ]

    def _count_work(self, traced: Traced) -> None:
        """Count a step, give up if there have been too many, and report how far the pass is."""
        self.work += 1
        if self.options.expired() or self.work > self._most_steps:
            raise Stuck(OUT_OF_TIME, final=True)
        if self.endless_at is not None and len(self.steps) > self.endless_at + LAST_HUNT:
            raise Stuck(ENDLESS, final=True)
        if not traced.path:
            elapsed = float(traced.bundle.states.centre[self.scale.count, 0] / self.plant.horizon)
            self.options.report(max(self.done, elapsed), traced.bundle.mode.name)

    def _closing(self, bundle: Bundle) -> list | None:
        """The step that closes the bundle, if what is known of it excludes all its states."""
        facts = known(bundle)
        if ended := separate(facts[::-1], Lines(bundle.values())):
            return ["end", [[len(facts) - 1 - k, weight] for k, weight in ended.weights]]
        return None

    def _suits(self, traced: Traced, attempt: Attempt) -> bool:
        return True

    def _prepared(self, traced: Traced, may_reduce: bool) -> Traced:
        """After the steps that are due, or worth taking, before a flow."""
        traced = self._renew(self._reduce_if_due(traced) if may_reduce else traced)
        bundle = traced.bundle
        gains = bundle.loop.plain or (self._by_momentum and bundle.loop.controller.thrusts)
        is_due = self._chooser.level > 0 and not bundle.loop.regime.sharp
        sharpen = gains and is_due and not bundle.mode.period
        for step in (
            ["sharpen"] * sharpen,
            ["coast"] if is_long_drift(bundle) else new_regime(bundle),
        ):
            with suppress(Invalid):  # A chaser that is too far for a coast flows as any other.
                if step:
                    traced = traced.moved(reshape(traced.bundle, step)[0])
                    self.steps.append(step)
        return traced

    def _reduce_if_due(self, traced: Traced) -> Traced:
        """Never in a coast, nor while a gain is held, of which that would leave only the range."""
        bundle, tolerance = traced.bundle, self._stepper.tolerance / 100
        if (
            bundle.held > 0
            or bundle.coast
            or not shapes.needs_reduction(bundle, self.scale, tolerance)
        ):
            return traced
        return recorded(self.steps, shapes.reduced, traced, self.scale)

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
            raise Bent(*sides)
        self.steps.append(step)
        return traced

    def _arrived(self, branch: Branch, traced: Traced, forks: bool) -> list[Branch]:
        """A bundle that has left this branch, ready to flow in its new mode."""
        exit, attempt = traced.bundle.entry, branch.latest
        assert exit is not None and attempt is not None
        if traced.bundle.states.generators.ncols() > shapes.MOST_GENERATORS:
            traced = recorded(self.steps, shapes.reduced, traced, self.scale)
        if traced.bundle.jump_due:
            if closing := self._closing(traced.bundle):
                self.steps.append(closing)
                return []
            self.steps.append(["jump"])
            traced = traced.jumped()
        if attempt.in_cycle:
            self._cycling = Suspect(traced.origin[:, 0], traced.path)
        past = replace(branch.past, forks=branch.past.forks + (forks and attempt.in_cycle))
        entry = float(ball(traced.bundle.values()["t"]).lower()), past.lived
        stalled = self._is_stalled(past.entries.get(exit.target), entry)
        too_wide = shapes.spans_a_band(traced.bundle, self.plant, stalled) or (
            stalled and exit.impulse
        )
        if too_wide or (past.forks > MOST_FORKS and self.claims.names):
            if not (self.claims.names or self.watch.insists):
                self.whole = self._bounds_fuel = False  # The fuel is not worth halving for.
                return []
            side = self.side_that_delays()
            if side is not None and traced.halvings < BAND_HALVINGS:
                raise Bent(side)
        if too_wide and (stalled or not self._is_last_try):
            raise Stuck("the reachable set grows as wide as the band between two guards")
        if len(traced.path) > MOST_SWITCHES:
            raise Stuck(f"executions may switch more than {MOST_SWITCHES} times", final=True)
        if stalled:
            self.endless_at = self.endless_at or len(self.steps)
            return []
        past = replace(past, entries=past.entries | {exit.target: entry})
        return [Branch(traced, attempt, past, branch.gambles)]

    def _is_stalled(self, last: tuple[float, float] | None, entry: tuple[float, float]) -> bool:
        """True if no time need have passed since the last entry to the same mode."""
        if last is None:
            return False
        by_clock, by_steps = (
            (b - a) / float(self.plant.horizon) for a, b in zip(last, entry, strict=True)
        )
        return by_clock <= NO_PROGRESS and by_steps <= SURE_PROGRESS
