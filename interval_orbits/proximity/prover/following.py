"""Follow all executions from one piece of the initial set, and write the steps of their cover."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from interval_orbits.checker.core.affine import ball
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.proximity.bundles import Bundle
from interval_orbits.checker.proximity.flow_step import Loop
from interval_orbits.checker.proximity.flowpipe import entered, known, reshape
from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.common.search_options import Options
from interval_orbits.proximity.prover import zonotope_reshaping as shapes
from interval_orbits.proximity.prover.branches import Branch, Gamble, Lost
from interval_orbits.proximity.prover.open_claims import OpenClaims, Refute, Stuck
from interval_orbits.proximity.prover.refute.stop_search import StopHunt, Watch
from interval_orbits.proximity.prover.regimes import is_long_drift, new_regime
from interval_orbits.proximity.prover.riccati_hints import renewal
from interval_orbits.proximity.prover.scale import Scale, names_fuel
from interval_orbits.proximity.prover.separating_weights import Lines, separate
from interval_orbits.proximity.prover.step_attempts import Attempt, Stepper
from interval_orbits.proximity.prover.step_choice import StepChooser
from interval_orbits.proximity.prover.step_lengths import RUNGS, Ladder
from interval_orbits.proximity.prover.traced import Traced

TOLERANCE = 4e-3  # Of a set handed to another mode, as a share of the state's size, at first.
GAIN_TOLERANCE = 2.5e-3  # Of the force that a renewed gain leaves in doubt.
HALVINGS = 3  # Of the initial set, for that reason alone.
BAND_HALVINGS = 6  # Likewise, where a set grows as wide as a dead band.
NO_PROGRESS = 1e-9  # A share of the horizon. A cycle of modes that takes less counts as endless.
SURE_PROGRESS = 1e-5  # Likewise; one whose steps take more does not, however wide its clock is.
MOST_FORKS = 6  # Each doubles the work, so more of them are a reason to halve as well.
MOST_SWITCHES = 5000
LAST_HUNT = 2000  # Steps spent looking for a witness once endless switching has voided the cover.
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
        at_stake = [plant.claims[name] for name in claims]
        at_stake += [hunt.pursued] if hunt and hunt.pursued else []
        close_fuel = (self._bounds_fuel and options.close_fuel) or names_fuel(plant, at_stake)
        self._stepper = Stepper(plant, Ladder(plant.horizon), TOLERANCE, close_fuel)
        self._chooser = StepChooser(plant, self._stepper, self.claims, self.watch, self._suits)

    def follow(self, traced: Traced, level: int, is_last_try: bool) -> None:
        """Follow a piece that has been refined `level` times, in the order of a cover."""
        self._chooser.level, self._is_last_try = level, is_last_try
        self._stepper.tolerance = TOLERANCE / 3 ** ((level + 1) // 2)
        self.claims.begin_piece()
        self.watch.begin(traced.origin, level)
        pending = [Branch(traced)]
        while pending:
            if not (self.claims.names or self._bounds_fuel or self.watch.insists):
                self.whole = False
                return
            branch = pending.pop()
            try:
                if branch.exit is None:
                    pending += self._advance(branch, len(pending))
                else:
                    pending += self._enter(branch)
            except (Lost, Stuck) as failure:
                if branch.gamble is None or (isinstance(failure, Stuck) and failure.final):
                    raise
                del self.steps[branch.gamble.steps :], pending[branch.gamble.pending :]
                self.claims.least_margins = dict(branch.gamble.margins)
                pending.append(branch.gamble.again)

    def _advance(self, branch: Branch, pending: int) -> list[Branch]:
        """Close a bundle, or let it flow for a step. Returns what is left, the next one last."""
        mark, margins = len(self.steps), dict(self.claims.least_margins)
        self._count_work(branch.traced)
        if self._ends(branch.traced.bundle):
            return []
        traced = self._prepared(branch.traced)
        attempt, was_cut = self._chooser.next_step(branch, traced)
        h = self._stepper.ladder.duration(traced.bundle, attempt.rung)
        weights = self.claims.weights(traced.bundle, attempt)
        self.steps.append(["flow", str(h), weights, attempt.switches, attempt.ways])
        self.watch.note(traced, attempt)
        gamble = branch.gamble
        if gamble is None and self._chooser.gambles(attempt):
            again = replace(branch, shortest=attempt.rung + RUNGS)
            gamble = Gamble(mark, pending, margins, self._chooser.blame(traced, attempt), again)
        branch = replace(branch, traced=traced, latest=attempt, shortest=0)
        if attempt.in_cycle and not attempt.is_open and not self._is_across(traced, attempt):
            branch = replace(branch, forks=branch.forks + 1)
        onward = replace(branch, traced=traced.moved(attempt.after), lived=branch.lived + float(h))
        taken = [k for k, hint in enumerate(attempt.switches) if hint == "take"]
        return [
            replace(onward, is_new=False, was_cut=was_cut),
            *(replace(branch, exit=index, gamble=gamble) for index in reversed(taken)),
        ]

    def _is_across(self, traced: Traced, attempt: Attempt) -> bool:
        exits, at_end = self.plant.exits[traced.bundle.mode.name], Lines(attempt.after.values())
        taken = (x for x, hint in zip(exits, attempt.switches, strict=True) if hint == "take")
        return all(separate(x.known, at_end) for x in taken)

    def _count_work(self, traced: Traced) -> None:
        """Count a step, give up if there have been too many, and report how far the pass is."""
        self.work += 1
        if self.options.expired() or self.work > self._most_steps:
            raise Stuck("the search ran out of time", final=True)
        if self.endless_at is not None and len(self.steps) > self.endless_at + LAST_HUNT:
            raise Stuck(ENDLESS, final=True)
        if not traced.path:
            elapsed = float(traced.bundle.states.centre[self.scale.count, 0] / self.plant.horizon)
            self.options.report(max(self.done, elapsed), traced.bundle.mode.name)

    def _ends(self, bundle: Bundle) -> bool:
        """Close the bundle, if what is known of it excludes all its states."""
        facts = known(bundle)
        ended = separate(facts[::-1], Lines(bundle.values()))
        if ended:
            last = len(facts) - 1
            self.steps.append(["end", [[last - k, weight] for k, weight in ended.weights]])
        return bool(ended)

    def _suits(self, traced: Traced, attempt: Attempt) -> bool:
        return True

    def _prepared(self, traced: Traced) -> Traced:
        """After the steps that are due, or worth taking, before a flow."""
        traced = self._renew(self._reduce_if_due(traced))
        step = ["coast"] if is_long_drift(traced.bundle) else new_regime(traced.bundle)
        if step is not None:
            with suppress(Invalid):  # A chaser that is too far for a coast flows as any other.
                traced = replace(traced, bundle=reshape(traced.bundle, step)[0])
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
        return self._reshape(shapes.reduced, traced, self.scale)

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

    def _reshape(self, how: Callable, traced: Traced, *arguments: object) -> Traced:
        try:
            found = how(traced, *arguments)
        except Invalid as error:
            raise Stuck(f"the reachable set grows without bound: {error}") from None
        if found is None:
            return traced
        self.steps.append(found[0])
        return found[1]

    def _enter(self, branch: Branch) -> list[Branch]:
        """The executions that take a transition during a step, as a bundle of its target."""
        parent, attempt, index = branch.traced, branch.latest, branch.exit
        assert attempt is not None and index is not None
        exit = self.plant.exits[parent.bundle.mode.name][index]
        bundle = entered(self.plant, self.loops, exit, attempt.step)
        traced = self._cut(parent.entering(bundle, attempt.step, index), attempt)
        if traced.bundle.jump_due:
            if self._ends(traced.bundle):
                return []
            self.steps.append(["jump"])
            traced = traced.jumped()
        entry = float(ball(traced.bundle.values()["t"]).lower()), branch.lived
        stalled = self._is_stalled(branch.entries.get(exit.target), entry)
        too_wide = shapes.spans_a_band(traced.bundle, self.plant, stalled) or (
            stalled and exit.impulse
        )
        if too_wide or (branch.forks > MOST_FORKS and self.claims.names):
            side = shapes.side_that_delays(traced)
            if side is not None and traced.halvings < BAND_HALVINGS:
                raise Bent(side)
        if too_wide and (stalled or not self._is_last_try):
            raise Stuck("the reachable set grows as wide as the band between two guards")
        if len(traced.path) > MOST_SWITCHES:
            raise Stuck(f"executions may switch more than {MOST_SWITCHES} times", final=True)
        if stalled:
            self.endless_at = self.endless_at or len(self.steps)
            return []
        entries = branch.entries | {exit.target: entry}
        return [
            Branch(traced, attempt, None, entries, branch.lived, branch.forks, gamble=branch.gamble)
        ]

    def _is_stalled(self, last: tuple[float, float] | None, entry: tuple[float, float]) -> bool:
        """True if no time need have passed since the last entry to the same mode."""
        if last is None:
            return False
        by_clock, by_steps = (
            (b - a) / float(self.plant.horizon) for a, b in zip(last, entry, strict=True)
        )
        return by_clock <= NO_PROGRESS and by_steps <= SURE_PROGRESS

    def _cut(self, traced: Traced, attempt: Attempt) -> Traced:
        """Cut a sweep that has entered a mode down to what is known of it, by rule `tighten`."""
        time_symbol = attempt.lines.size // 2
        for condition in shapes.cutting_order(traced.bundle, by_horizon=not attempt.in_cycle):
            tightened = self._reshape(shapes.tightened, traced, condition, time_symbol)
            if tightened is not traced:  # The symbol that the cut adds takes the place of time.
                traced, time_symbol = tightened, tightened.origin.shape[1] - 2
        if traced.bundle.states.generators.ncols() > shapes.MOST_GENERATORS:
            return self._reshape(shapes.reduced, traced, self.scale)
        return traced
