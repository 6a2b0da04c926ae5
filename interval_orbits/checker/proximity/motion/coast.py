"""Rule `coast`. Free flight in closed form, so that a step may last for many orbits."""

from dataclasses import dataclass, field, replace

from flint import arb, arb_mat, arb_series, fmpq

from ...core.affine import Affine, Vector, ball, minus, plus, resized
from ...core.balls import UNIT, ZERO, length_above
from ...core.strict_json import Invalid, require
from ..plant import Plant
from ..zonotope import Zonotope, radii
from .relative_orbit import to_elements, to_linear_elements, to_linear_state, to_state, turned
from .sweep import chord

# The places among the elements of the drift, the lead and the two vectors. With each, the most
# that an acceleration of 1 adds to its rate, by the linear equations.
GROUPS = ((slice(0, 1), 3), (slice(1, 2), 2), (slice(2, 4), 2), (slice(4, 6), 0.5))
NOTICEABLE = 1e-5  # A change of the elements beyond this is supposed for no longer than need be.


@dataclass(frozen=True)
class Coast:
    """The orbits on which a bundle began to coast, `elapsed` ago, and its `other` coordinates then.

    The forms end with a spare symbol for each element, which holds the effect of a disturbance.
    """

    plant: Plant
    elements: list[Affine]
    other: list[Affine]
    elapsed: fmpq
    _supposed: dict = field(default_factory=dict)  # By the time for which it holds.

    @staticmethod
    def starting(plant: Plant, states: Zonotope) -> "Coast":
        count = len(plant.coordinates.motion)
        symbols = states.generators.ncols() + (count if plant.disturbance > 0 else 0)
        forms = [resized(x, symbols) for x in states.forms()]
        scaled = [x / unit for x, unit in zip(forms, _units(plant), strict=False)]
        elements = to_linear_elements(scaled) if plant.radius is None else to_elements(scaled)
        return Coast(plant, elements, forms[count:], fmpq(0))

    def step(
        self, h: fmpq, during: list[arb], at_end: list[arb], in_hill_axes: bool
    ) -> tuple[list[Affine], Zonotope, "Coast"]:
        """The sweep, the end, and what comes after. By the linear equations, a disturbance has
        moved the state by something in the box `during` the step, and in the box `at_end`."""
        later = replace(self, elapsed=self.elapsed + h)
        first, last = self._undisturbed(), later._undisturbed()
        beyond = later._beyond_linear(in_hill_axes)
        swept = self._sweep(first, last, h)
        elements = len(self.elements)
        end = plus(last[:elements], self._moved(at_end, beyond, last[0].slopes.ncols()))
        moving = plus(swept[:elements], self._moved(during, beyond, swept[0].slopes.ncols()))
        after = Zonotope.of([*self._state(end), *last[elements:]])
        return [*self._state(moving), *swept[elements:]], after, later

    def _rate(self) -> Affine | arb:
        """The mean motion n, at which the vectors turn."""
        return arb(1) if self.plant.radius is None else 1 + self.elements[0]

    def _undisturbed(self) -> list[Affine]:
        """The elements and the other coordinates now."""
        angle = self.plant.mean_motion * self.elapsed
        drift, lead, *vectors = self.elements
        sin, cos = (self._rate() * -angle).sin_cos()
        now = [drift, lead + drift * angle]
        for k in range(0, len(vectors), 2):
            now += turned(vectors[k : k + 2], sin, cos)
        ticks = self.plant.coordinates.clock.entries()[len(now) :]
        return now + [x + tick * self.elapsed for x, tick in zip(self.other, ticks, strict=True)]

    def _sweep(self, first: list[Affine], last: list[Affine], h: fmpq) -> list[Affine]:
        """All but the vectors move along their chords. A vector of the length e that turns by an
        angle leaves its chord by at most e angle^2 / 8, and is within e of 0."""
        start, end = Zonotope.of(first), Zonotope.of(last)
        errors = zip(radii(start.centre).entries(), radii(end.centre).entries(), strict=True)
        swept = [x + a.union(b) for x, (a, b) in zip(chord(start, end), errors, strict=True)]
        angle = ball(self._rate()).abs_upper() * self.plant.mean_motion * h
        share = angle * angle / 8
        for k in range(2, len(self.elements)):
            size = self._size(2 if k < 4 else 3) * UNIT
            swept[k] = swept[k] + size * share if share < 1 else swept[k] * 0 + size
        return swept

    def _size(self, group: int) -> arb:
        return length_above([ball(x) for x in self.elements[GROUPS[group][0]]])

    def _state(self, elements: Vector) -> list[Affine]:
        scaled = to_linear_state(elements) if self.plant.radius is None else to_state(elements)
        return [x * unit for x, unit in zip(scaled, _units(self.plant), strict=True)]

    def _moved(self, box: list[arb], beyond: list[arb], symbols: int) -> Vector:
        """What a disturbance adds to the elements, with the spare symbols for the box."""
        if not self.plant.disturbance > 0:
            return [ZERO] * len(box)
        first_spare = self.elements[0].slopes.ncols() - len(box)
        scaled = [x / unit for x, unit in zip(box, _units(self.plant), strict=True)]
        forms = [
            Affine.input(x.mid(), x.rad(), first_spare + k, symbols) for k, x in enumerate(scaled)
        ]
        return plus(to_linear_elements(forms), beyond)

    def _beyond_linear(self, in_hill_axes: bool) -> list[arb]:
        """Rule `coast`, second part. Until now, a disturbance has moved each element by at most
        this much more than the linear equations say."""
        plant, count = self.plant, len(self.elements)
        if plant.radius is None or not plant.disturbance > 0:
            return [ZERO] * count
        push = plant.disturbance / (plant.radius * plant.mean_motion * plant.mean_motion)
        time = plant.mean_motion * self.elapsed
        until = plant.horizon  # What holds for longer holds until now, and serves further steps.
        while until < self.elapsed:
            until *= 2
        while until >= 2 * self.elapsed and push * plant.mean_motion * until > NOTICEABLE:
            until /= 2
        if until not in self._supposed:
            self._supposed[until] = self._suppose(push, plant.mean_motion * until, in_hill_axes)
        sizes, excess = self._supposed[until]
        once, twice = push * time, push * time * time / 2  # The push, integrated.
        bounds = [excess[0] * once, excess[1] * once + excess[0] * twice]
        for k in (2, 3):
            # The linear effect turns at the rate 1, and the vector at the disturbed rate.
            out_of_step = self._size(0) * GROUPS[k][1] + (3 + excess[0]) * sizes[k]
            bounds += [excess[k] * once + out_of_step * twice] * 2
        return [x * UNIT for x in bounds[:count]]

    def _suppose(self, push: arb, time: arb, in_hill_axes: bool) -> tuple[list[arb], list[arb]]:
        """Suppose that for this time the drift and the lengths of the vectors change at most twice
        as fast as linearly, and confirm it. Returns each group's size, and its excess rate."""
        sizes = [self._size(k) + 2 * gain * push * time for k, (_, gain) in enumerate(GROUPS)]
        drift, lead, eccentricity, node = sizes
        region = [drift * UNIT, ZERO, *[eccentricity * UNIT] * 2, *[node * UNIT] * 2]
        excess = _excess_rates(region[: len(self.elements)])
        if in_hill_axes:  # These differ from the mean frame's by the lead.
            turn = lead + drift * time
            excess = [x + gain * turn for x, (_, gain) in zip(excess, GROUPS, strict=True)]
        confirmed = all(x < gain for x, (_, gain) in zip(excess, GROUPS, strict=True))
        require(confirmed, "a disturbance changes the orbit too much for a coast")
        return sizes, excess


def _units(plant: Plant) -> list[arb]:
    """Of each position and velocity, in `relative_orbit`."""
    length, axes = arb(1) if plant.radius is None else plant.radius, plant.coordinates.axes
    return [length] * axes + [length * plant.mean_motion] * axes


def _excess_rates(region: list[arb]) -> list[arb]:
    """For each group, the most by which an acceleration of 1 changes it faster than linearly,
    anywhere in a region of elements. That rate is their derivative by the velocity."""
    state, columns = to_state(region), []
    for velocity in range(len(state) // 2, len(state)):
        direction = [arb(int(k == velocity)) for k in range(len(state))]
        line = [arb_series([x, dx], prec=2) for x, dx in zip(state, direction, strict=True)]
        try:
            series = to_elements(line)
        except (ValueError, ZeroDivisionError):
            raise Invalid("the chaser's orbit is too far from the target's for a coast") from None
        require(all(x.prec >= 2 for x in series), "a series is cut short")
        columns.append(minus([x[1] for x in series], to_linear_elements(direction)))
    rows = arb_mat(columns).transpose().tolist()
    return [length_above([x for row in rows[places] for x in row]) for places, _ in GROUPS]
