"""One step of the chaser's motion: the linear closed loop, a certified remainder, and the fuel."""

from dataclasses import dataclass, replace
from functools import cached_property

from flint import arb, arb_mat, fmpq

from ..core.affine import Affine, Number, ball, dot, minus, plus, resized, unit_box
from ..core.balls import UNIT, ZERO, length_above
from ..core.strict_json import require
from ..symbolic.expressions import NOUGHT
from .closed_loop import Blur, ClosedLoop, Errors
from .conditions import Values
from .controller import Controller, Regime
from .fuel import fuel, fuel_at_rate, mean
from .lengths import length
from .momentum import Heading, Momentum
from .motion.dynamics import free_motion, gravity_remainder
from .motion.exponential import Exponential
from .motion.sweep import Forcing, forcing_of, sweep
from .plant import Plant
from .zonotope import Zonotope, radii, without_radii

# These choices affect only how tight a step is. Any others would be as sound.
PANELS = 6  # Of rule `fuel` under a renewed gain, which makes the force a sawtooth.
WIDENING = 2  # The box E of rule `remainder` is so many times a first estimate of J |w|,
LEAST_ROOM = 1e-60  # and this much more, so that it has an inside where w is 0.


class NamedValues(Values):
    """The states `nominal` + blur by name, and the force, worked out only if it is asked for.

    After its coordinates, a nominal sweep may have K0 times them, which is then the tighter.
    """

    def __init__(self, loop: "Loop", nominal: list[Affine], blur: Blur | None) -> None:
        names = loop.plant.coordinates.names
        self.loop, self.blur, self.plain = loop, blur, loop.plain
        self._nominal, self._by_gain = nominal[: len(names)], nominal[len(names) :]
        self.state = list(self._nominal)
        if blur is not None:
            self.state[: len(blur.motion)] = plus(nominal[: len(blur.motion)], blur.motion)
        super().__init__(zip(names, self.state, strict=True))

    def command(self, axis: int) -> Affine:
        controller = self.loop.controller
        if controller.varies:  # Such a gain has no navigation error.
            return controller.command(self.state, axis)
        command = self.nominal_command(axis)
        return command if self.blur is None else command + self.blur.commands[axis]

    def nominal_command(self, axis: int) -> Affine:
        if self._by_gain:
            return self._by_gain[axis] - self.loop.controller.at_setpoint[axis]
        return self.loop.controller.command(self._nominal, axis)

    def add_fuel(self, more: Number) -> None:
        place = self.loop.plant.coordinates.names.index("fuel")
        self.state[place] = self["fuel"] = self["fuel"] + more

    def __missing__(self, name: str) -> Affine:
        command = self.command(self.loop.plant.coordinates.force.index(name))
        return self.setdefault(name, self.loop.controller.force(command))


@dataclass(frozen=True)
class Step:
    """`swept` has the symbols of the start, one for time, and one more for each of the start's.
    It includes the blur of rule `errors`, whose symbols count as the start's. `end` leaves it
    out."""

    swept: list[Affine]
    values: NamedValues
    end: Zonotope
    push: list[Number] | None  # The acceleration beyond the linear system's; None in a coast.
    heading: Heading | None = None  # `end` leaves out the fuel's credit, by rule `momentum`.


class Loop:
    """The plant under one controller and regime; and under constant `errors`, or else under any."""

    def __init__(
        self,
        plant: Plant,
        controller: Controller,
        regime: Regime | None = None,
        errors: Errors | None = None,
        linear_systems: dict[tuple, ClosedLoop] | None = None,
    ) -> None:
        own = plant.coordinates
        self.plant, self.controller, self.errors = plant, controller, errors
        self.regime = regime = regime or Regime((1.0,) * own.axes, (0.0,) * own.axes)
        # The loops of one controller share their matrices, and so their exponentials.
        self._systems, key = linear_systems or {}, (regime.slopes, regime.mass, regime.allowance)
        if key not in self._systems:
            self._systems[key] = ClosedLoop(plant, controller, regime)
        self.linear = self._systems[key]
        known = errors or Errors.none(own.axes)
        forces = controller.constant_force(regime, known.navigation)
        self._steady = plus([x / self.linear.mass for x in forces], known.disturbance)
        self._constant = own.clock + own.acceleration * arb_mat([[x] for x in self._steady])
        self.plain = plant.plain and not regime.sharp
        self._outputs = None if self.plain else self.linear.outputs
        self._last: tuple[tuple, Step] | None = None

    def under(self, regime: Regime, errors: Errors | None) -> "Loop":
        return Loop(self.plant, self.controller, regime, errors, self._systems)

    @cached_property
    def _momentum(self) -> Momentum:
        return Momentum(self.plant, self.controller, self.regime, self.linear.mass)

    def blur(self, age: fmpq) -> Blur | None:
        """What the errors have added, if they have been kept out of the set for this time."""
        if not self.plant.has_errors:
            return None
        if self.errors is None:
            return self.linear.blur(age)
        seen = self.errors.navigation  # The steady part of w holds their effect on the state.
        return Blur([ZERO] * len(seen), [dot(row, seen) for row in self.controller.k0])

    def values(
        self, state: list[Affine], age: fmpq = NOUGHT, heading: Heading | None = None
    ) -> NamedValues:
        values = self._named(state, self.blur(age), age > 0, state[0].slopes.ncols())
        if heading and values.blur:
            values.add_fuel(self._momentum.credit(heading, values.blur))
        return values

    def _named(
        self, nominal: list[Affine], blur: Blur | None, has_grown: bool, own: int
    ) -> NamedValues:
        """With a symbol for the blur of each position and velocity, after the set's `own`, so that
        it cancels between conditions. Such a symbol varies in time, so no force may depend on
        it."""
        if blur is None or self.errors is not None or self.controller.varies or not has_grown:
            return NamedValues(self, nominal, blur)
        unused = [ZERO] * len(blur.motion)
        products = unused if nominal[0].slopes.ncols() > own else []  # If it is a sweep.
        rows = ((x.centre, x.slopes.entries()) for x in nominal)
        wider = [Affine(x, arb_mat([row[:own] + unused + row[own:] + products])) for x, row in rows]
        size = wider[0].slopes.ncols()
        motion = [
            Affine.input(ZERO, x.abs_upper(), own + k, size) for k, x in enumerate(blur.motion)
        ]
        return NamedValues(self, wider, replace(blur, motion=motion))

    def step(
        self, start: Zonotope, h: fmpq, age: fmpq = NOUGHT, heading: Heading | None = None
    ) -> Step:
        """Rule `flow`. Every state for a time h, and every state at its end."""
        last = self._last
        if last is None or last[0][0] is not start or last[0][1:] != (h, age, heading):
            last = self._last = (start, h, age, heading), self._step(start, h, age, heading)
        return last[1]

    def rates(self, step: Step) -> dict[str, arb]:
        """The derivative A s + w of each coordinate that a condition may name, during a step."""
        own = self.plant.coordinates
        push = gravity_remainder(self.plant, step.swept) if step.push is None else step.push
        push = plus(push, self._steady)
        if self.plant.has_errors and self.errors is None:
            push = plus([ball(x) for x in push], self.linear.noise())
        rows = zip(own.motion, self.linear.matrix.tolist(), [ZERO] * own.axes + push, strict=False)
        rates = {name: ball(dot(step.swept, row) + forcing) for name, row, forcing in rows}
        most_force = length_above([ball(step.values[name]) for name in own.force])
        return rates | {"t": arb(1), "tau": arb(1), "fuel": most_force * UNIT}

    def linear_sweep(self, start: Zonotope, h: fmpq) -> tuple[list[Affine], Zonotope]:
        """The sweep and the end without the remainder."""
        exp, w = self.linear.exponential(h), Forcing(self._constant)
        return sweep(self.linear.matrix, exp, start, w, self._outputs)

    def _step(self, start: Zonotope, h: fmpq, age: fmpq, heading: Heading | None) -> Step:
        own, controller = self.plant.coordinates, self.controller
        (nominal, end), blur = self.linear_sweep(start, h), self.blur(age + h)
        push: list[Number] = [ZERO] * own.axes
        uncertain_mass = "mass" in own.extra and controller.thrusts
        bends = self.plant.radius is not None or controller.limit is not None
        if bends or controller.varies or uncertain_mass:
            exp = self.linear.exponential(h)
            push = self._bounded_push(exp, nominal, blur)
            w = forcing_of(self._constant, own.acceleration, self._beyond_allowance(push))
            nominal, end = sweep(self.linear.matrix, exp, start, w, self._outputs)
        values = self._named(nominal, blur, True, start.generators.ncols())
        is_blurred = blur is not None and self.errors is None and not controller.varies
        if controller.thrusts and is_blurred and self.regime.sharp:
            end, heading = self._add_fuel_by_momentum(values, end, h, age, heading)
        elif controller.thrusts:
            end = self._add_fuel(start, values, end, h)
        return Step(values.state, values, end, push, heading)

    def _bounded_push(self, exp: Exponential, linear: list[Affine], blur: Blur | None) -> list:
        """Rule `remainder`. The push on the linear sweep widened by a box E, which no execution
        leaves if J |w| is strictly inside it."""
        into = self.plant.coordinates.acceleration

        def moved_by(push: list[Number]) -> list[arb]:  # J |w|.
            w = arb_mat([[ball(x)] for x in self._beyond_allowance(push)])
            return (exp.total * (into * w)).entries()

        first_guess = self._push(NamedValues(self, linear, blur))
        box = [WIDENING * x + LEAST_ROOM * UNIT for x in moved_by(first_guess)]
        widths = (
            box
            if self._outputs is None
            else (self._outputs * arb_mat([[x] for x in box])).entries()
        )
        push = self._push(NamedValues(self, plus(linear, widths), blur))
        fits = all(abs(x) < room.rad() for x, room in zip(moved_by(push), box, strict=True))
        require(fits, "the remainder of a step is not proved to be bounded")
        return push

    def _beyond_allowance(self, push: list[Number]) -> list[Number]:
        """What is left of a push when the blur has taken as much of its radius as it may."""
        allowance = self.regime.allowance
        if allowance == 0:
            return push
        slopes = arb_mat([x.slopes.entries() for x in push])  # Their radii vary in time as well.
        centres = arb_mat([[x.centre] for x in push]) + radii(slopes) * unit_box(slopes.ncols())
        rows = zip(centres.entries(), slopes.mid().tolist(), strict=True)
        return [
            Affine(x.mid() + (x.rad() - allowance).max(ZERO) * UNIT, arb_mat([row]))
            for x, row in rows
        ]

    def _commands(self, swept: NamedValues) -> list[Affine]:
        if self.controller.varies:
            return self.controller.held_commands(swept.state)
        return [swept.command(axis) for axis in range(self.plant.coordinates.axes)]

    def _push(self, swept: NamedValues) -> list[Number]:
        """The true acceleration less the linear one. With m0 the matrix's mass, that is gravity's
        remainder, the force beyond its line over m0, and F (1 / m - 1 / m0)."""
        controller, m0 = self.controller, self.linear.mass
        push = gravity_remainder(self.plant, swept.state)
        uncertain_mass = "mass" in swept and controller.thrusts
        commands = self._commands(swept) if uncertain_mass or controller.limit is not None else []
        if controller.varies or controller.limit is not None:
            beyond = controller.beyond_line(self.regime, swept.state, commands)
            push = plus(push, [x / m0 for x in beyond])
        if uncertain_mass:
            lightness = 1 / swept["mass"] - 1 / m0
            push = plus(push, [controller.force(x) * lightness for x in commands])
        return push

    def _add_fuel(self, start: Zonotope, values: NamedValues, end: Zonotope, h: fmpq) -> Zonotope:
        """Add the fuel that a step uses to the `values` of its sweep. Returns the end with it."""
        own, controller = self.plant.coordinates, self.controller
        if controller.varies:
            values.update(
                zip(own.force, map(controller.force, self._commands(values)), strict=True)
            )
            # With generators for its errors, the momentum cancels from one step to the next.
            end = without_radii(end.forms(), range(own.axes, 2 * own.axes))
        after, force = end.forms(), [values[name] for name in own.force]
        if self.plant.plain:
            impulse = _impulse(self.plant, start.forms(), values.state, after, h)
            used, so_far = fuel(force, impulse, arb(h), PANELS if controller.varies else 1)
        else:
            used, so_far = fuel_at_rate(length(force), arb(h))
            used = resized(used, end.generators.ncols())
        after[own.names.index("fuel")] += used
        values.add_fuel(so_far)
        return Zonotope.of(after)

    def _add_fuel_by_momentum(
        self, values: NamedValues, end: Zonotope, h: fmpq, age: fmpq, before: Heading | None
    ) -> tuple[Zonotope, Heading]:
        """Rule `momentum`. The same, with the heading that takes the place of the one `before`."""
        own, momentum, blur = self.plant.coordinates, self._momentum, self.linear.blur(age + h)
        commands = [values.nominal_command(axis) for axis in range(own.axes)]
        used, so_far, heading = momentum.fuel(commands, blur, arb(h))
        change = minus(before or [ZERO] * len(heading), heading)
        turn = momentum.credit(change, self.linear.blur(age))
        after = end.forms()
        after[own.names.index("fuel")] += resized(used, end.generators.ncols()) + turn
        values.add_fuel(so_far + turn + momentum.credit(heading, values.blur or blur))
        return Zonotope.of(after), heading


def _impulse(
    plant: Plant, before: list[Affine], swept: list[Affine], after: list[Affine], h: fmpq
) -> list[Affine]:
    """Newton's law in rule `fuel`: the integral of F is m (v1 - v0 - the integral of gravity)."""
    free, remainder = free_motion(plant.mean_motion).tolist(), gravity_remainder(plant, swept)
    symbols, impulse = after[0].slopes.ncols(), []
    for axis, v in enumerate((2, 3)):  # The places of vx and vy in a plain problem.
        gravity = dot(swept[:4], free[v]) + remainder[axis]
        without_thrust = before[v] + mean(gravity) * arb(h)
        impulse.append((after[v] - resized(without_thrust, symbols)) * plant.mass)
    return impulse
