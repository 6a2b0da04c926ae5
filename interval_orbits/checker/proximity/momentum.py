"""Rule `momentum`. The fuel of a bundle whose force is blurred by errors.

The set holds the fuel less a credit m0 p . (dv - C dx) - kappa |g|^2 / lambda, which takes up the
part of the errors' effect that the loop undoes.
"""

from flint import arb

from ..core.affine import Affine, Number, ball, dot, middle, minus, plus, resized
from ..core.balls import UNIT, ZERO, length_above
from .closed_loop import Blur
from .controller import Controller, Regime
from .fuel import fuel_at_rate, mean
from .lengths import from_to, length
from .motion.dynamics import free_motion
from .plant import Plant

Heading = list[arb]  # Each component of p, and then kappa / lambda.


class Momentum:
    def __init__(self, plant: Plant, controller: Controller, regime: Regime, mass: arb) -> None:
        self._controller, self._slopes, self._mass = controller, regime.slopes, mass
        self._axes = axes = plant.coordinates.axes
        free = free_motion(plant.mean_motion, axes).tolist()[axes:]
        self._gravity, self._coriolis = [x[:axes] for x in free], [x[axes:] for x in free]
        self._pushes = (arb(regime.allowance) + plant.disturbance) * UNIT  # Of a + q.
        errors = [x * UNIT for x in plant.navigation_error]
        self._misread = length_above([dot(row, errors) for row in controller.k0])  # |K0 e|.
        # The rate of g = K0 d has the term `_by_f` f, which is near -lambda f.
        self._by_f = [
            [x * slope / mass for x, slope in zip(row[axes:], regime.slopes, strict=True)]
            for row in controller.k0
        ]
        self._damping = -(sum((self._by_f[k][k] for k in range(axes)), ZERO) / axes).mid()

    def credit(self, heading: Heading, blur: Blur) -> Number:
        square = from_to(ZERO, length_above(list(blur.feedback)) ** 2)
        dx, dv = blur.motion[: self._axes], blur.motion[self._axes :]
        velocity = minus(dv, [dot(row, dx) for row in self._coriolis])
        return dot(velocity, heading[:-1]) * self._mass - square * heading[-1]

    def fuel(self, commands: list[Affine], blur: Blur, h: arb) -> tuple[Affine, Affine, Heading]:
        """What a step with these nominal commands adds to the fuel less the credit: in all, and by
        any instant of it. The last is its heading."""
        unforced = [dot(row, blur.motion[: self._axes]) + self._pushes for row in self._gravity]
        rate, p = self._by_length(commands, blur)
        found = [(rate, ZERO, [*p, ZERO])]
        if self._damping > 0 and self._misread > 0:
            size = ball(rate) + dot(p, blur.commands)
            found.append(self._by_square(commands, blur, unforced, size))
        rate, gap, heading = min(found, key=lambda x: ball(mean(x[0])).upper())
        used, so_far = fuel_at_rate(rate - dot(unforced, heading[:-1]) * self._mass, h)
        short = from_to(ZERO, gap * h)
        return used - short, so_far - short, heading

    def _by_length(self, commands: list[Affine], blur: Blur) -> tuple[Affine, list[arb]]:
        """|F| - p . f, with a symbol for each component of f; and p."""
        own, bounds = commands[0].slopes.ncols(), [x.abs_upper() for x in blur.commands]
        size = own + len(bounds)
        f = [Affine.input(ZERO, x, own + k, size) for k, x in enumerate(bounds)]
        blurred = plus([resized(x, size) for x in commands], f)
        rate = length([self._controller.force(x) for x in blurred], judged=own)
        slopes = zip(rate.slopes.entries()[own:], bounds, strict=True)
        p = self._allowed([x / bound if bound > 0 else ZERO for x, bound in slopes])
        return resized(rate - dot(f, p), own), p

    def _by_square(
        self, commands: list[Affine], blur: Blur, unforced: list[arb], size: arb
    ) -> tuple[Affine, arb, Heading]:
        """A form above |F| - p . f + 2 kappa g . (r - f), where |F| is in `size`; how far above it
        may be; and its heading."""
        f, dv = blur.commands, blur.motion[self._axes :]
        but_for_f = [*dv, *plus(unforced, [dot(row, dv) for row in self._coriolis])]  # Of d'.
        r = []  # It is f + g' / lambda.
        for k, (gain, by_f) in enumerate(zip(self._controller.k0, self._by_f, strict=True)):
            rest = [x + self._damping * int(j == k) for j, x in enumerate(by_f)]
            r.append((dot(gain, but_for_f) + dot(rest, f)) / self._damping)
        squares = sum((x**2 for x in commands), self._misread**2 + length_above(r) ** 2)
        kappa = (1 / middle(squares).sqrt() / 2).mid()
        p = self._allowed([2 * kappa * middle(x) for x in commands])
        cross = dot(minus([2 * kappa * ball(x) for x in commands], p), f)
        most = squares * kappa + 1 / kappa / 4 + cross
        least = size - dot(p, f) + 2 * kappa * dot(list(blur.feedback), minus(r, f))
        gap = (ball(most).upper() - least.lower()).max(ZERO)
        return most, gap, [*p, kappa / self._damping]

    def _allowed(self, p: list[arb]) -> list[arb]:
        """An exact p, which is 0 where alpha is not 1."""
        return [x.mid() if slope == 1 else ZERO for x, slope in zip(p, self._slopes, strict=True)]
