"""A set of executions on its way through one mode."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from flint import arb, arb_mat, fmpq

from ..core.affine import Affine, ball, resized
from ..core.balls import ZERO
from ..core.strict_json import Invalid, double, items, rational, require, table
from ..symbolic.expression_bounds import value
from ..symbolic.expressions import NOUGHT, derivative
from ..symbolic.rational_intervals import NIL, Span
from .closed_loop import Errors
from .conditions import Inequality
from .controller import Controller, Regime
from .flow_step import Loop, NamedValues, Step
from .gains.design import designed_gain
from .gains.held_gain import HeldRow
from .lengths import length
from .momentum import Heading
from .motion.coast import Coast
from .plant import Ends, Mode, Plant, Transition
from .zonotope import Zonotope


@dataclass(frozen=True)
class Bundle:
    """Executions that have all been in a mode for the same time."""

    mode: Mode
    loop: Loop
    states: Zonotope
    entry: Transition | None = None  # By which they have entered at this very instant.
    held: fmpq = NOUGHT  # For how much longer a gain that is renewed will hold.
    age: fmpq = NOUGHT  # For how long the effect of errors has been kept out of `states`.
    jump_due: bool = False  # If so, the states are still those before the entry's jump.
    coast: Coast | None = None
    shift: Zonotope | None = None  # By the linear equations, of a witness's errors in its coast.
    heading: Heading | None = None  # `states` leaves out the fuel's credit, by rule `momentum`.

    @property
    def impulse(self) -> list[Ends] | None:
        """Of the transition by which it has just entered."""
        return self.entry.impulse if self.entry else None

    def values(self) -> NamedValues:
        return self._values

    @cached_property
    def _values(self) -> NamedValues:
        values = self.loop.values(self.states.forms(), self.age, self.heading)
        if self.jump_due or (self.mode.period is not None and self.held == 0):
            unknown = values["t"] * arb.nan()  # Nothing can be proved of the force.
            values.update(dict.fromkeys(self.loop.plant.coordinates.force, unknown))
        return values

    def flow(self, duration: Any) -> tuple[Step, "Bundle"]:
        h = rational(duration)
        require(h > 0, "a step must take time")
        require(not self.jump_due, "a flow comes before its transition's jump")
        require(self.mode.period is None or h <= self.held, "a step outlasts its gain")
        if self.coast is not None:
            return self._coast_for(self.coast, h)
        step = self.loop.step(self.states, h, self.age, self.heading)
        held, age = self.held - h, self.age + h
        return step, Bundle(self.mode, self.loop, step.end, None, held, age, heading=step.heading)

    def _coast_for(self, coast: Coast, h: fmpq) -> tuple[Step, "Bundle"]:
        loop, shift, count = self.loop, self.shift, len(coast.elements)
        if not loop.plant.disturbance > 0:
            during = at_end = [ZERO] * count
        elif shift is None:
            during = at_end = loop.linear.blur(coast.elapsed + h).motion
        else:
            moving, shift = loop.linear_sweep(shift, h)
            during, at_end = [ball(x) for x in moving[:count]], shift.centre.entries()[:count]
        swept, end, coast = coast.step(h, during, at_end, in_hill_axes=shift is not None)
        later = Bundle(self.mode, loop, end, coast=coast, shift=shift)
        return Step(swept, loop.values(swept), end, None), later

    def whole(self) -> "Bundle":
        """The same executions, with the effect of errors so far taken into `states`."""
        if self.age == 0 or not self.loop.plant.has_errors:
            return replace(self, age=NOUGHT)
        state = self.loop.values(self.states.forms(), self.age, self.heading).state
        return replace(self, states=Zonotope.of(state), age=NOUGHT, heading=None)

    def reshaped(self, states: Zonotope) -> "Bundle":
        """The same executions in new symbols. Of a held gain, that leaves only its range; and as
        that changes the linear system, the bundle must then be `whole`."""
        loop = self.loop
        if loop.controller.varies and self.held > 0:
            loop = self._with_gain([HeldRow.within(row) for row in loop.controller.gain])
        return replace(self, states=states, loop=loop, coast=None, shift=None)

    def renewed(self, hint: Any) -> "Bundle":
        """Rule `gain`. Each execution's gain for the next period, as a form in its symbols."""
        due = self.mode.period is not None and self.held == 0 and not self.jump_due
        require(due, "a gain is renewed out of turn")
        gain = designed_gain(self.loop.plant, self.mode, self.values(), hint)
        return replace(self.whole(), loop=self._with_gain(gain), held=self.mode.period)

    def _with_gain(self, gain: list) -> Loop:
        loop = self.loop
        return Loop(loop.plant, Controller(self.mode, gain), loop.regime, loop.errors)

    def in_regime(self, lines: Any, mass: Any, allowance: Any) -> "Bundle":
        """Rule `regime`. The same executions, about another linear system."""
        loop = self.loop
        pairs = [items(x, "a line", 2) for x in items(lines, "lines", loop.plant.coordinates.axes)]
        slopes, levels = (tuple(double(pair[k]) for pair in pairs) for k in (0, 1))
        # The remainder makes up only for what it holds.
        require(self.mode.force_limit is not None or set(slopes) == {1}, "a force has no limit")
        require(mass is None or "mass" in loop.plant.coordinates.extra, "the mass is not a range")
        require(mass is None or double(mass) > 0, "a mass is not positive")
        require(loop.controller.thrusts, "a regime is given for thrusters that are off")
        blurs = loop.plant.has_errors and loop.errors is None
        require(double(allowance) == 0 or (blurs and allowance > 0), "an allowance has no blur")
        regime = Regime(slopes, levels, None if mass is None else double(mass), double(allowance))
        regime = replace(regime, sharp=loop.regime.sharp)
        return replace(self.whole(), loop=loop.under(regime, loop.errors))

    def sharpened(self) -> "Bundle":
        """The same executions, with the closer enclosures that cost more time."""
        loop = self.loop
        return replace(self, loop=loop.under(replace(loop.regime, sharp=True), loop.errors))

    def under(self, errors: Errors) -> "Bundle":
        """A witness with other errors from now on."""
        return replace(self, loop=self.loop.under(self.loop.regime, errors))

    def coasting(self) -> "Bundle":
        """Rule `coast`. The same executions, which flow in closed form until they are reshaped."""
        free = self.mode.period is None and not self.loop.controller.thrusts
        require(free and not self.jump_due, "a coast is not in free flight")
        whole, size = self.whole(), self.states.centre.nrows()
        shift = None if self.loop.errors is None else Zonotope(arb_mat(size, 1), arb_mat(size, 1))
        return replace(whole, coast=Coast.starting(self.loop.plant, whole.states), shift=shift)

    def jumped(self, impulse: list[Ends] | None) -> "Bundle":
        """Rule `jump`. Reset tau and add the impulse, with a symbol for each side that is wide."""
        require(self.jump_due, "no jump is due")
        plant = self.loop.plant
        own, known = plant.coordinates, self.states.generators.ncols()
        change = _box(impulse or [], known)
        symbols = change[0].slopes.ncols() if change else known
        state = {
            x: resized(y, symbols) for x, y in zip(own.names, self.states.forms(), strict=True)
        }
        if change:
            state |= {v: state[v] + dv for v, dv in zip(own.velocity, change, strict=True)}
            state["fuel"] += length(change) * state.get("mass", plant.mass)
        if "tau" in state:
            state["tau"] *= 0
        return replace(self, states=Zonotope.of(list(state.values())), jump_due=False)


def _box(ranges: list[Ends], first_symbol: int) -> list[Affine]:
    """Forms with a further symbol for each side that has a width, in order; or else with one."""
    wide = [k for k, (lo, hi) in enumerate(ranges) if lo < hi] or [0]
    forms = []
    for k, (lo, hi) in enumerate(ranges):
        symbol = first_symbol + (wide.index(k) if k in wide else 0)  # Or else the slope is 0.
        middle, half_width = arb((lo + hi) / 2), arb((hi - lo) / 2)
        forms.append(Affine.input(middle, half_width, symbol, first_symbol + len(wide)))
    return forms


def first_bundle(plant: Plant, loops: dict[str, Loop], ranges: list[Ends]) -> Bundle:
    """The executions that start in a box, which has a side for each uncertain coordinate."""
    sides = dict(zip(plant.coordinates.uncertain, ranges, strict=True))
    forms = _box([sides.get(name, (NOUGHT, NOUGHT)) for name in plant.coordinates.names], 0)
    return Bundle(plant.modes[plant.start], loops[plant.start], Zonotope.of(forms))


def entering(plant: Plant, loops: dict[str, Loop], exit: Transition, states: Zonotope) -> Bundle:
    target = exit.target
    return Bundle(plant.modes[target], loops[target], states, exit, jump_due=bool(exit.changed))


def rises(inequality: Inequality, loop: Loop, step: Step) -> bool:
    """True only if the inequality's g grows throughout the step."""
    if inequality.has_force:
        return False
    try:
        box = {name: Span.of(ball(step.values[name])) for name in inequality.names}
        value(inequality.g, box)  # It must be defined, as well as its slopes.
        rates = loop.rates(step)
        chain_rule = (
            value(derivative(inequality.g, x), box) * Span.of(rates[x]) for x in sorted(box)
        )
        return sum(chain_rule, NIL).lo > 0
    except Invalid:
        return False


def fixed_loops(plant: Plant, hints: Any) -> dict[str, Loop]:
    """The closed loop of each mode. `hints` has a Riccati solution for each `lqr` mode."""
    designed = [
        name for name, mode in plant.modes.items() if mode.state_weights and not mode.period
    ]
    table(hints, "lqr", designed)
    loops, axes = {}, plant.coordinates.axes
    for name, mode in plant.modes.items():
        # Until a gain is renewed, nothing can be proved of the force.
        gain = [[arb.nan() if mode.period else ZERO] * (2 * axes)] * axes
        if mode.gain is not None:
            gain = mode.gain.tolist()
        if name in designed:
            gain = designed_gain(plant, mode, {}, hints[name])
        loops[name] = Loop(plant, Controller(mode, gain))
    return loops
