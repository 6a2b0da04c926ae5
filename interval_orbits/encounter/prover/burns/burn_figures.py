"""For the report: each burn and the orbits that it may lead to, over all executions.

The checker's affine forms enclose them, so that a report needs no compiled interval arithmetic.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import arb

from interval_orbits.base.deadline import keep_time
from interval_orbits.base.errors import InputError
from interval_orbits.checker.core.affine import Affine, Number, ball, combine
from interval_orbits.checker.core.balls import above, below, length_above, length_below
from interval_orbits.checker.core.cover import WHOLE, Box, halves
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter.flow_by_angle import Conic, conics
from interval_orbits.checker.encounter.kepler_flow import true_angle, vector
from interval_orbits.checker.encounter.leg_cache import read_hints
from interval_orbits.checker.encounter.statement import Encounter
from interval_orbits.encounter.prover.float_hints import Simulation, largest, point_in
from interval_orbits.encounter.prover.interruptible_rules import PacedFlights

EXCESS = 0.01  # The share of a figure's spread by which each end may overshoot.
WORK = 80  # Pieces times burns, for one satellite: about a tenth of a second.
FEWEST_PIECES = 8


@dataclass(frozen=True)
class Bounds:
    lo: float = -math.inf
    hi: float = math.inf

    @staticmethod
    def of(x: Number) -> "Bounds":
        whole = ball(x)
        return Bounds(below(whole), above(whole)) if whole.is_finite() else Bounds()


@dataclass(frozen=True)
class BurnFigures:
    """Enclosures, over all executions, of one burn and of the orbit after it.

    `turn` is omega, the flight's angle at the new periapsis, and `reset` the new true anomaly of
    the burn. Both are unwrapped about their nominal values, and span a whole revolution if the
    family surrounds a circle. `delta_v` is the size of the planned or nominal vector, and
    `delta_v_flown` that of every vector flown, with its scale.
    """

    time: Bounds
    p: Bounds
    e: Bounds
    turn: Bounds
    reset: Bounds
    eccentricity_vector: tuple[Bounds, ...]
    delta_v: Bounds
    delta_v_flown: Bounds


FIGURES = 8  # Of a piece, for each burn: time, p, e, turn, reset and the eccentricity vector.


@dataclass
class _Piece:
    box: Box
    forms: list[Number]

    @cached_property
    def outer(self) -> list[Bounds]:
        return [*map(Bounds.of, self.forms)]

    @cached_property
    def inner(self) -> list[Bounds]:
        """Roughly, values that some execution goes below (lo) and above (hi)."""
        doubts = (2 * float((x.centre if type(x) is Affine else x).rad()) for x in self.forms)
        pairs = zip(self.outer, doubts, strict=True)
        return [
            Bounds(x.lo + d, x.hi - d) if d < math.inf else Bounds(math.inf, -math.inf)
            for x, d in pairs
        ]


def burn_figures(claim: Encounter, simulation: Simulation, index: int) -> list[BurnFigures]:
    """One for each burn of a satellite in two-body flight."""
    burns = claim.burns[index]
    if not burns:
        return []
    pieces = _Family(claim, simulation, index).pieces(max(WORK // len(burns), FEWEST_PIECES))
    hulls = [hull(own) for own in zip(*(piece.outer for piece in pieces), strict=True)]
    return [
        with_sizes(claim, index, count, hulls[count * FIGURES : (count + 1) * FIGURES])
        for count in range(len(burns))
    ]


def with_sizes(claim: Encounter, index: int, count: int, figures: Sequence[Bounds]) -> BurnFigures:
    """Add to the figures of an orbit what the statement and the plan say of its burn."""
    time, p, e, turn, reset, *eccentricity = figures
    key, values = claim.burns[index][count].key, claim.values(index, (WHOLE,) * len(claim.axes))
    stated = {k: claim.inputs[x] for k, x in claim.own(index).items() if x in claim.inputs}
    if when := stated.get(f"{key}.time"):
        time = Bounds(below(arb(when.lo)), above(arb(when.hi)))
    middles = values | {k: x.centred(WHOLE)[0] for k, x in stated.items()}
    nominal, flown = (vector(x, f"{key}.delta_v") for x in (middles, values))
    scale = stated[f"{key}.scale"]
    least, most = sorted(map(abs, (scale.lo, scale.hi)))
    return BurnFigures(
        time, p, Bounds(max(e.lo, 0.0), e.hi), turn, reset, tuple(eccentricity),
        _length(nominal, arb(1), arb(1)), _length(flown, arb(least), arb(most)),
    )  # fmt: skip


def hull(parts: Sequence[Bounds]) -> Bounds:
    return Bounds(min(x.lo for x in parts), max(x.hi for x in parts)) if parts else Bounds()


def _length(parts: list[arb], least: arb, most: arb) -> Bounds:
    return Bounds(max(below(length_below(parts) * least), 0.0), above(length_above(parts) * most))


class _Family:
    def __init__(self, claim: Encounter, simulation: Simulation, index: int) -> None:
        self._claim, self._simulation, self._index = claim, simulation, index
        self._flights, self._whole = PacedFlights(claim), (WHOLE,) * len(claim.axes)
        orbits = [leg.orbit for leg in simulation.legs(index, point_in(self._whole))[1:]]
        self._turns = [math.atan2(orbit.ey, orbit.ex) for orbit in orbits]
        self._resets = [(x.angle - w) % math.tau for x, w in zip(orbits, self._turns, strict=True)]

    def pieces(self, most: int) -> list[_Piece]:
        """Halve the piece that sticks out most, until none does by much or there are `most`."""
        pieces = [self._piece(self._whole)]
        while 2 * len(pieces) <= most:
            keep_time()
            seen = [hull(own) for own in zip(*(x.inner for x in pieces), strict=True)]
            excess, worst = max((_excess(x, seen), k) for k, x in enumerate(pieces))
            axis = self._axis(pieces[worst]) if excess > EXCESS else None
            if axis is None:
                break
            pieces += map(self._piece, halves(pieces.pop(worst).box, axis))
        return pieces

    def _piece(self, box: Box) -> _Piece:
        try:
            hints = read_hints(self._claim, self._simulation.leads(point_in(box)))[self._index]
            legs = self._flights.legs(self._index, box, hints)
        except (Invalid, InputError):  # An execution that the search never flew may escape.
            return _Piece(box, [arb("nan")] * FIGURES * len(self._turns))
        orbits, forms = conics(legs, f"{self._index + 1}.e" not in self._claim.inputs), []
        for leg, conic, turn, reset in zip(
            legs[1:], orbits[1:], self._turns, self._resets, strict=True
        ):
            e, swing = _polar(conic, arb(turn))
            anomaly = true_angle(leg.ellipse, leg.x) + conic.turn - turn - swing
            laps = (
                round((float(ball(anomaly)) - reset) / math.tau) if ball(anomaly).is_finite() else 0
            )
            forms += [leg.start, conic.p, e, swing + turn, anomaly - 2 * arb.pi() * laps]
            forms += combine(conic.f, conic.ex, conic.g, conic.ey)
        return _Piece(box, forms)

    def _axis(self, piece: _Piece) -> int | None:
        """The input that moves the burns most. The last axis is time, on which none depends."""
        own = set(self._simulation.axes[self._index].values())
        try:
            effects = self._simulation.effects(piece.box, every_leg=True) if own else []
        except InputError:
            return None
        return largest([x * (axis in own) for axis, x in enumerate(effects)])


def _polar(conic: Conic, guess: arb) -> tuple[Number, Number]:
    """The eccentricity, and the angle from a guess to the periapsis."""
    sin, cos = guess.sin_cos()
    along, across = conic.ex * cos + conic.ey * sin, conic.ey * cos - conic.ex * sin
    x, y = ball(along), ball(across)
    if x > 2 * x.rad() + y.rad():
        return (along * along + across * across).sqrt(), (across / along).atan()
    e = length_below([x, y]).union(length_above([x, y]))
    if x > 0 or y > 0 or y < 0:
        return e, arb.atan2(y, x)
    return e, arb(0, arb.pi().upper())  # A circle has its periapsis anywhere.


def _excess(piece: _Piece, seen: Sequence[Bounds]) -> float:
    """By how much a piece sticks out of the values seen, as a share of their spread."""
    shares = [0.0]
    for outer, inner in zip(piece.outer, seen, strict=True):
        if not math.isfinite(outer.hi - outer.lo):
            return math.inf
        beyond = max(inner.lo - outer.lo, outer.hi - inner.hi)
        if beyond > 1e-12 * (1 + abs(outer.hi)):  # Less is rounding, which no halving removes.
            shares.append(beyond / (beyond + max(inner.hi - inner.lo, 0.0)))
    return max(shares)
