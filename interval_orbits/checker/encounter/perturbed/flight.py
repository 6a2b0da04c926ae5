"""One satellite's flight through its burns: a tube for each leg, built from hints."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from flint import arb, arb_mat, ctx

from ...core.affine import Affine, Number, ball, times
from ...core.balls import ZERO, exact
from ...core.cover import WHOLE, Box
from ...core.ranges import Values, read_range
from ...core.strict_json import Invalid, double, items, require, table
from ..kepler_flow import vector
from ..statement import Encounter
from .equations import EARTH_RADIUS, EX, EY, SIZE, TIME, ZONAL, Model, State
from .forces import History
from .leg import Leg, Steering, Symbols, as_matrix, folded
from .reference import Path, Reference, read_path
from .states import after_burn, direction_near, initial_state, time_unit
from .tube import ForceBox, Start, Tube

TUBE_PRECISION = 64  # Bits. The hints are doubles, so more would only cost time.


@dataclass(frozen=True)
class Moment:
    """Where executions are when a leg begins or ends. The time is in seconds."""

    time: Number
    angle: Affine
    state: State


@dataclass(frozen=True)
class Flown:
    """The legs of some executions, and how each begins."""

    legs: list[Leg]
    starts: list[Moment]
    mu: Number
    end: Moment | None  # The next burn, if the hints stop short of it.


def model_of(problem: Encounter, index: int, unit: float, sense: Any) -> Model:
    require(unit > 0 and type(sense) is int and abs(sense) == 1, "a flight's unit or sense is bad")
    length, mu = arb(unit), problem.inputs["mu"].enclose(WHOLE)
    zonal = {n: j * (EARTH_RADIUS / length) ** n for n, j in ZONAL[problem.gravity].items()}
    (least, most), per_gravity = problem.drags[index], length * length / mu
    sizes = (least + most) / 2, (most - least) / 2, problem.forces[index]
    return Model(length, sense, zonal, *(size * per_gravity for size in sizes))


def is_forced(problem: Encounter, index: int) -> bool:
    least, most = problem.drags[index]
    return least < most or problem.forces[index] > 0


def read_flight(hints: Any) -> dict:
    return table(hints, "a flight", ("unit", "sense", "lead", "legs"), ("inputs",))


class Flight:
    """It holds the executions whose inputs are within the ranges that its hints name."""

    def __init__(self, problem: Encounter, index: int, hints: Any) -> None:
        read_flight(hints)
        own = [name for name in problem.own(index).values() if name in problem.inputs]
        chosen = table(hints.get("inputs", {}), "a flight's inputs", (), own)
        ranges = {x: read_range(chosen[x], x, (problem.inputs[x].unit,)) for x in chosen}
        self.problem, self.index, self._narrowed = problem.narrowed(ranges), index, ranges
        self.model = model_of(problem, index, double(hints["unit"]), hints["sense"])
        self._lead, self._burns = double(hints["lead"]), problem.burns[index]
        plain = not any(burn.nu_from or burn.lap for burn in self._burns)
        require(plain, "the rules for tubes have no burn with nu_from or lap")
        self._hints = [
            table(leg, "a leg", ("angle", "arcs", "earlier"), ("periapsis",))
            for leg in items(hints["legs"], "the legs")
        ]
        require(0 < len(self._hints) <= len(self._burns) + 1, "a flight has the wrong legs")
        self.tubes: list[Tube] = []
        # By burn: the box of the forces before it, and their slopes in the deviation after it.
        self._boxes: dict[int, ForceBox] = {}
        self._carried: dict[int, arb_mat] = {}

    def build(self) -> Flown:
        """Make the tubes, by flying all executions at once."""
        count = len(self.problem.axes)
        symbols = Symbols(count + 1 + SIZE, count, is_forced(self.problem, self.index))
        with ctx.workprec(TUBE_PRECISION):
            return self.fly(self.problem, (WHOLE,) * count, symbols)

    def fly(
        self, problem: Encounter, box: Box, symbols: Symbols, steering: Sequence[Steering] = ()
    ) -> Flown:
        """Fly a piece of this problem, or of one with narrower ranges."""
        parts = dict(zip(problem.axes, box, strict=True))
        for name, held in self._narrowed.items():
            lo, hi = problem.inputs[name].ends(parts.get(name, WHOLE))
            require(held.lo <= lo and hi <= held.hi, "a piece is outside the ranges of its flight")
        values = problem.values(self.index, box, symbols.size)
        guess = arb(double(self._hints[0]["angle"]))
        angle, state = initial_state(self.model, values, guess, self._lead)
        legs, starts = list[Leg](), [Moment(ZERO, symbols.form(angle), [*map(symbols.form, state)])]
        for count in range(len(self._hints)):
            legs.append(
                self._enter(count, starts[-1], symbols, steering[count] if steering else None)
            )
            if count == len(self._burns):
                break
            end = self._end(count, legs[-1], starts[-1], values)
            if count + 1 == len(self._hints):
                return Flown(legs, starts, values["mu"], end)
            starts.append(Moment(end.time, end.angle, self._burnt(count, end, values)))
        return Flown(legs, starts, values["mu"], None)

    def _paths(self, arcs: Any) -> Iterable[Path]:
        return map(read_path, items(arcs, "the arcs"))

    def _enter(self, count: int, start: Moment, symbols: Symbols, steering: Steering | None) -> Leg:
        """Rule `start`. Begin a leg; the first time, build its tube."""
        is_new = count == len(self.tubes)
        if is_new:
            reference = self._first_reference(count, start)
        else:
            reference = self.tubes[count].sections[self.tubes[count].origin].arc.reference
        x = reference.x_at(start.angle)
        require(-1 < ball(x) < 1, "a leg is not proved to begin on its first arc")
        deviation, history = as_matrix(start.state) - as_matrix(reference.along(x)), History()
        if count and symbols.forced and steering is None:
            # Rule `carry`. One linear map of the earlier forces goes into the next tube's history.
            if is_new:
                self._carried[count] = (deviation * symbols.to_forces.transpose()).mid()
                history = self.tubes[count - 1].history_to(self._boxes[count - 1].angles)
                history = history.mapped(self.carry(count))
            deviation -= self._carried[count] * symbols.to_forces
        own = range(symbols.angle, symbols.angle + 1 + SIZE * symbols.forced)
        deviation = folded(deviation, own) if count else deviation
        if is_new:
            self.tubes.append(Tube(self.model, reference, Start(ball(x), deviation, history)))
            self.tubes[-1].extend(1, self._paths(self._hints[count]["arcs"][1:]))
            self.tubes[-1].extend(-1, self._paths(self._hints[count]["earlier"]))
        return Leg(self.tubes[count], symbols, ball(x), deviation, steering)

    def _first_reference(self, count: int, start: Moment) -> Reference:
        hints = self._hints[count]
        require(len(items(hints["arcs"], "the arcs")) > 0, "a leg has no arc")
        path, centre = read_path(hints["arcs"][0]), exact(double(hints["angle"]))
        x = ((ball(start.angle) - centre) / path.half).mid()
        return Reference(self.model, path, centre, x, ball(start.state[TIME]).mid())

    def carry(self, count: int) -> arb_mat:
        """From what forces add to c before a burn, to what that adds to the deviation after it."""
        return self._carried[count] * self._boxes[count - 1].to_shares

    def _end(self, count: int, leg: Leg, start: Moment, values: Values) -> Moment:
        """Where the executions are at a burn. All pieces use one box for the forces before it."""
        if leg.symbols.forced and count not in self._boxes:
            angles = ball(self._moment(count, leg, start, values, None).angle)
            wider = arb(angles.mid(), 2 * angles.rad() + 1e-4)
            self._boxes[count] = replace(leg.tube.force_box(wider), fixed=True)
        return self._moment(count, leg, start, values, self._boxes.get(count))

    def _moment(
        self, count: int, leg: Leg, start: Moment, values: Values, box: ForceBox | None
    ) -> Moment:
        burn, seconds = self._burns[count], time_unit(self.model, values["mu"])
        if f"{burn.key}.time" not in values:
            angle, state = self._at_anomaly(count, leg, start, values[f"{burn.key}.nu"], box)
            return Moment(state[TIME] * seconds, angle, state)
        time = values[f"{burn.key}.time"]
        if count and f"{self._burns[count - 1].key}.nu" in values:
            in_order = ball(time - start.time) >= 0
            require(in_order, f"{burn.label} may come before the burn ahead of it")
        angle, state = leg.at_time(time / seconds, box)
        return Moment(time, angle, [*state[:TIME], leg.symbols.form(time / seconds)])

    def _at_anomaly(
        self, count: int, leg: Leg, start: Moment, nu: Number, box: ForceBox | None
    ) -> tuple[Affine, State]:
        """Rule `first-pass`. The hint is near the periapsis from which the burn is counted."""
        burn, periapsis = self._burns[count], arb(double(self._hints[count].get("periapsis")))

        def past_burn(angle: Affine, y: State) -> Affine:
            return angle - direction_near(periapsis, y[EX], y[EY]) - nu

        guess = periapsis + ball(nu) if box is None else box.angles
        angle, state = leg.where(past_burn, guess.mid(), box)
        between = leg.tube.at_angles(ball(angle).union(ball(start.angle)))
        rises = all(leg.tube.sections[k].arc.anomaly_rises(periapsis) for k in between)
        require(rises, f"{burn.label} is at a true anomaly, on what may be nearly a circle")
        if burn.turns is None:
            first_pass = -2 * arb.pi() < ball(past_burn(start.angle, start.state)) < 0
        else:  # Stated elements have their periapsis at 0, and rationals have counted the turns.
            first_pass = abs(periapsis - 2 * arb.pi() * burn.turns) < 1
        require(first_pass, f"{burn.label} is at a true anomaly where the satellite may already be")
        return angle, state

    def _burnt(self, count: int, end: Moment, values: Values) -> State:
        burn = self._burns[count]
        change = times(vector(values, f"{burn.key}.delta_v"), values[f"{burn.key}.scale"])
        try:
            return after_burn(
                self.model, values["mu"], end.angle, end.state, change, burn.how == "rtn"
            )
        except Invalid as error:
            error.args = (f"{burn.label}: {error}",)
            raise
