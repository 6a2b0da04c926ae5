"""Follow every execution of a proximity problem, and show that none breaks the claims."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from flint import arb, fmpq

from ..core.affine import Affine, ball
from ..core.balls import ZERO
from ..core.cover import walk
from ..core.strict_json import choice, items, require
from ..core.verified import note, noting
from ..symbolic.polyhedra import pick
from .bundles import Bundle, entering, first_bundle, rises
from .conditions import Inequality, exclude
from .flow_step import Loop, Step
from .plant import Plant, Transition
from .zonotope import halves, join, reduce, tighten, without_radii

# A witness has these too.
RESTATEMENTS = {"reduce": 3, "gain": 2, "regime": 4, "coast": 1, "sharpen": 1}
STEP_LENGTHS = {"flow": 4, "end": 2, "halve": 2, "tighten": 3, "jump": 1, "park": 2, "resume": 4}
STEP_LENGTHS |= RESTATEMENTS


@dataclass(frozen=True, eq=False)
class Threat:
    """One way to break a claim in one mode: its own inequalities, the invariant, and the limits
    of the force."""

    claim: str
    condition: int
    inequalities: list[Inequality]
    own: int
    ruled_out: arb | None  # The margin, if the invariant alone forbids it.


def threats(plant: Plant, mode: str, claims: list[str]) -> list[Threat]:
    found, invariant = [], plant.modes[mode].invariant
    if (limit := plant.modes[mode].force_limit) is not None:
        sides = product(plant.coordinates.force, (fmpq(-1), fmpq(1)))
        invariant = [*invariant, *(Inequality(("+", limit, ("*", s, f))) for f, s in sides)]
    for name in claims:
        for parts in plant.claims[name].violations if mode in plant.claims[name].modes else ():
            condition = parts[0].origin if parts else 0
            margin = _margin_by_invariant(parts, invariant)
            found.append(Threat(name, condition, [*parts, *invariant], len(parts), margin))
    return found


def _margin_by_invariant(
    parts: Sequence[Inequality], invariant: Sequence[Inequality]
) -> arb | None:
    """By how much the invariant alone contradicts one of these inequalities, if it does."""
    gaps = []
    for part, other in product(parts, invariant):
        gap = part.negated().excess(other)
        if gap is not None and (gap > 0 or (gap == 0 and part.strict)):
            gaps.append(gap)
    return arb(max(gaps)) if gaps else None


@dataclass
class Flowpipe:
    """Walks a cover. `margins` has, by claim and condition, by how much it is kept."""

    plant: Plant
    loops: dict[str, Loop]
    claims: list[str]
    margins: dict[tuple[str, int], arb] = field(default_factory=dict)
    entered: set[str] = field(default_factory=set)
    at_goal: dict[str, arb] = field(default_factory=dict)  # The time and the fuel.
    may_miss: bool = False  # Some execution may be short of the goal at the horizon.
    taken: list[Transition] = field(default_factory=list)  # From the latest sweep.
    parked: dict[int, list[Bundle]] = field(default_factory=dict)  # By their label.
    latest: Step = field(init=False, repr=False, compare=False)  # That sweep.

    def __post_init__(self) -> None:
        self.threats = {name: threats(self.plant, name, self.claims) for name in self.plant.modes}

    def walk(self, steps: Any) -> Iterator[tuple[Bundle, Step]]:
        """Yield each stretch of flow. The caller must consume them all."""
        start = first_bundle(self.plant, self.loops, self.plant.initial)
        gap = "the cover leaves some executions unfollowed"
        for bundle, step in walk(steps, [start], self._successors, gap):
            if step[0] == "flow":
                yield bundle, self.latest
        require(not self.parked, "some executions are parked and never resumed")

    def _successors(self, bundle: Bundle, step: Any) -> list[Bundle]:
        """Verify a step. Returns the bundles in which its executions go on."""
        rule = choice(
            items(step, "a step")[0] if step else None, "the rule of a step", STEP_LENGTHS
        )
        items(step, "a step", STEP_LENGTHS[rule])
        if rule == "end":
            exclude(known(bundle), step[1], bundle.values())
            return []
        if rule == "park":
            self._park(bundle, step[1])
            return []
        if rule == "resume":
            require(type(step[1]) is int and step[1] in self.parked, "nothing is parked there")
            return [joined(self.plant, self.loops, self.parked.pop(step[1]), *step[2:]), bundle]
        if rule == "jump":
            return [bundle.jumped(bundle.impulse)]
        if rule != "flow":
            return reshape(bundle, step)
        _, duration, weights, switches = step
        stretch, after = bundle.flow(duration)
        with noting("flow", plant=self.plant, mode=bundle.mode.name, values=stretch.values):
            self._keep_claims(bundle, stretch, weights)
        self._note_goal(bundle, stretch)
        self.latest = stretch
        return [*self._switches(bundle, stretch, switches), after]

    def _park(self, bundle: Bundle, label: Any) -> None:
        """Rule `join`. Set a bundle aside, with others that have just entered in the same way."""
        require(type(label) is int and bundle.entry is not None, "a bundle has not just entered")
        others = self.parked.setdefault(label, [])
        alike = all(x.entry is bundle.entry and x.jump_due == bundle.jump_due for x in others)
        require(alike, "bundles that are parked together have not entered alike")
        others.append(bundle)

    def _keep_claims(self, bundle: Bundle, stretch: Step, hints: Any) -> None:
        self.entered.add(bundle.mode.name)
        own = self.threats[bundle.mode.name]
        for threat, weights in zip(
            own, items(hints, "the weights of a step", len(own)), strict=True
        ):
            margin, key = threat.ruled_out, (threat.claim, threat.condition)
            require(margin is None or weights is None, "weights are given where none are needed")
            if margin is None:
                margin = exclude(threat.inequalities, weights, stretch.values, threat.own)
            note("threat", threat=threat, margin=margin)
            if margin.is_finite():  # Otherwise the sweep is outside the invariant.
                self.margins[key] = margin.min(self.margins.get(key, margin))

    def _note_goal(self, bundle: Bundle, stretch: Step) -> None:
        """Rule `arrival`. Where g = 0, any multiple of g may be added; one cancels the time."""
        g, time_column = self.plant.goal(stretch.values), stretch.swept[0].slopes.ncols() // 2
        clock, found = ball(stretch.values["t"]), {}
        if clock > self.plant.horizon:  # No execution lasts so long.
            return
        self.may_miss |= not (ball(g) > 0 or clock < self.plant.horizon)
        # An execution first meets the goal where g = 0, unless it starts there or jumps there.
        jumped = bundle.entry is not None and bundle.entry.changed & self.plant.goal.names
        crosses = clock > 0 and not jumped
        if ball(g) < 0 or (ball(g) > 0 and crosses):
            return
        for name in ("t", "fuel"):
            x = stretch.values[name]
            factor = ZERO
            if type(g) is Affine:
                factor = (x.slopes[0, time_column] / g.slopes[0, time_column]).mid()
            bound, level = ball(x), ball(x - g * factor)
            if level.is_finite() and crosses:
                if not bound.overlaps(level):
                    return
                bound = bound.intersection(level)
            found[name] = bound
        if not found["t"] > self.plant.horizon:
            self.at_goal |= {name: x.union(self.at_goal.get(name, x)) for name, x in found.items()}

    def _switches(self, bundle: Bundle, stretch: Step, hints: Any) -> list[Bundle]:
        """Rule `switch`. Each transition is ruled out, or is followed from the whole sweep."""
        exits, self.taken = self.plant.exits[bundle.mode.name], []
        for exit, hint in zip(
            exits, items(hints, "the switches of a step", len(exits)), strict=True
        ):
            if hint == "take":
                self.taken.append(exit)
            elif hint == "back":
                require(
                    only_back(bundle, exit, stretch),
                    "a transition is not proved to be a mere return",
                )
            else:
                exclude(exit.known, hint, stretch.values)
        return [entered(self.plant, self.loops, exit, stretch) for exit in self.taken]


def entered(plant: Plant, loops: dict[str, Loop], exit: Transition, stretch: Step) -> Bundle:
    states = without_radii(stretch.swept, range(len(plant.coordinates.motion)))
    return entering(plant, loops, exit, states)


def joined(
    plant: Plant, loops: dict[str, Loop], bundles: list[Bundle], kept: Any, basis: Any
) -> Bundle:
    """They have not flowed, so all that they have but their states and their entry is only
    hints."""
    first, states = bundles[0], join([x.states for x in bundles], kept, basis)
    name = first.mode.name
    return Bundle(plant.modes[name], loops[name], states, first.entry, jump_due=first.jump_due)


def known(bundle: Bundle) -> list[Inequality]:
    """What holds of every execution in a bundle."""
    if bundle.entry is None:
        return bundle.mode.invariant
    if bundle.jump_due:
        return bundle.entry.on_entry
    return [*bundle.mode.invariant, *bundle.entry.after_jump]


def reshape(bundle: Bundle, step: list) -> list[Bundle]:
    """Apply a rule that describes the same executions anew."""
    if step[0] == "gain":
        return [bundle.renewed(step[1])]
    if step[0] == "regime":
        return [bundle.in_regime(*step[1:])]
    if step[0] == "sharpen":
        return [bundle.sharpened()]
    if step[0] == "coast":
        return [bundle.coasting()]
    if step[0] == "tighten" or bundle.loop.controller.varies:
        bundle = bundle.whole()
    if step[0] == "halve":
        return [bundle.reshaped(half) for half in halves(bundle.states, step[1])]
    if step[0] == "reduce":
        return [bundle.reshaped(reduce(bundle.states, step[1], step[2]))]
    g = pick(step[1], known(bundle), "a condition")(bundle.values())
    return [bundle.reshaped(tighten(bundle.states.forms(), g, step[2]))]


def only_back(bundle: Bundle, exit: Transition, stretch: Step) -> bool:
    """Rule `back`. The transition can be taken only at once, and only undoes the last one."""
    plant = bundle.loop.plant
    if bundle.entry is None or exit.target != bundle.entry.source:
        return False
    restarts = plant.modes[exit.target].period or exit.target in plant.timed
    if restarts or exit.impulse or bundle.entry.impulse:
        return False
    for opposite in (part.negated() for part in exit.known):
        gaps = (opposite.excess(other) for other in known(bundle))
        holds_at_first = any(gap is not None and gap >= 0 for gap in gaps)
        if holds_at_first and rises(opposite, bundle.loop, stretch):
            return True
    return False
