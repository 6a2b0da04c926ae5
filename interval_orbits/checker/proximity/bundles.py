"""The controller of each mode, and a set of executions on its way through one."""

from dataclasses import dataclass, replace
from typing import Any

from flint import arb, arb_mat, fmpq

from ..core.affine import Affine, ball, middle
from ..core.balls import ZERO
from ..core.strict_json import Invalid, rational, require, table
from ..symbolic.expression_bounds import value
from ..symbolic.expressions import NOUGHT, derivative, evaluate, names_in
from ..symbolic.rational_intervals import NIL, Span
from .conditions import STATE, Inequality, Values
from .flow_step import Loop, NamedValues, Step
from .gains.held_gain import HeldRow
from .gains.quadratic_forms import Quadratic
from .gains.riccati import lq_gain
from .motion.dynamics import SIZE, free_motion
from .statement import Mode, Plant, Transition
from .zonotope import Zonotope

UNKNOWN_GAIN = [[arb.nan()] * 4] * 2  # Until one is renewed, nothing can be proved of the force.


def fixed_loops(plant: Plant, hints: Any) -> dict[str, Loop]:
    """The closed loop of each mode. `hints` has a Riccati solution for each `lqr` mode."""
    designed = [
        name for name, mode in plant.modes.items() if mode.state_weights and not mode.period
    ]
    table(hints, "lqr", designed)
    loops = {}
    for name, mode in plant.modes.items():
        gain = [[ZERO] * 4] * 2 if mode.gain is None else mode.gain.tolist()
        if mode.period:
            gain = UNKNOWN_GAIN
        if name in designed:
            gain = designed_gain(plant, mode, {}, hints[name])
        loops[name] = Loop(plant, gain)
    return loops


def designed_gain(plant: Plant, mode: Mode, values: Values, hint: Any) -> list:
    """The gain of rule `riccati`. As rule `gain` asks, each entry of Q is a quadratic form in the
    offsets of the coordinates that Q names from the middle of their `values`."""
    weights = mode.state_weights or ()
    names = sorted(set().union(*map(names_in, weights)))
    offsets = [values[name] - middle(values[name]) for name in names]
    box = arb_mat(len(names), 1, [ball(x) for x in offsets])
    coordinates = {}
    for k, name in enumerate(names):  # Each is its middle plus its own offset.
        coordinates[name] = Quadratic.constant(middle(values[name]), box)
        coordinates[name].slopes[0, k] = 1
    q = [evaluate(weight, coordinates, arb) for weight in weights]
    free = free_motion(plant.mean_motion)
    return lq_gain(free, plant.mass, q, mode.force_weights, hint, offsets)


@dataclass(frozen=True)
class Bundle:
    """Executions that have all been in a mode for the same time."""

    mode: Mode
    loop: Loop
    states: Zonotope
    entry: Transition | None = None  # By which they have entered at this very instant.
    held: fmpq = NOUGHT  # For how much longer a gain that is renewed will hold.

    def values(self) -> Values:
        due = self.mode.period is not None and self.held == 0
        return NamedValues(self.states.forms(), UNKNOWN_GAIN if due else self.loop.gain)

    def flow(self, duration: Any) -> tuple[Step, "Bundle"]:
        h = rational(duration)
        require(self.mode.period is None or h <= self.held, "a step outlasts its gain")
        step, held = self.loop.step(self.states, h), self.held - h
        return step, Bundle(self.mode, self.loop, step.end, None, held)

    def renewed(self, hint: Any) -> "Bundle":
        """Rule `gain`. Each execution's gain for the next period, as a form in its symbols."""
        require(self.mode.period is not None and self.held == 0, "a gain is renewed out of turn")
        gain = designed_gain(self.loop.plant, self.mode, self.values(), hint)
        return replace(self, loop=Loop(self.loop.plant, gain), held=self.mode.period)

    def reshaped(self, states: Zonotope) -> "Bundle":
        """The same executions in new symbols. Of a held gain, that leaves only its range."""
        loop = self.loop
        if loop.varies and self.held > 0:
            loop = Loop(loop.plant, [HeldRow.within(row) for row in loop.gain])
        return replace(self, states=states, loop=loop)


def first_bundle(plant: Plant, loops: dict[str, Loop], ranges: list[tuple[fmpq, fmpq]]) -> Bundle:
    """The executions that start in a box. Its wide sides are the generators, in order."""
    wide = [k for k, (lo, hi) in enumerate(ranges) if lo < hi] or [0]
    time_and_fuel = [(NOUGHT, NOUGHT)] * (SIZE - 4)
    forms = []
    for k, (lo, hi) in enumerate([*ranges, *time_and_fuel]):
        symbol = wide.index(k) if k in wide else 0  # A side without width has the slope 0.
        forms.append(Affine.input(arb((lo + hi) / 2), arb((hi - lo) / 2), symbol, len(wide)))
    return Bundle(plant.modes[plant.start], loops[plant.start], Zonotope.of(forms))


def rises(inequality: Inequality, loop: Loop, step: Step) -> bool:
    """True only if the inequality's g grows throughout the step."""
    if inequality.has_force:
        return False
    try:
        box = {
            name: Span.of(step.values[name].centre + step.values[name].spread()) for name in STATE
        }
        value(inequality.g, box)  # It must be defined, as well as its slopes.
        rates = loop.rates(step)
        chain_rule = (value(derivative(inequality.g, x), box) * Span.of(rates[x]) for x in STATE)
        return sum(chain_rule, NIL).lo > 0
    except Invalid:
        return False
