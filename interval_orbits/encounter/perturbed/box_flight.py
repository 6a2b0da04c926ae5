"""Enclose where a box of states flies to, under zonal gravity, drag and a bounded force."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq

from interval_orbits.base.errors import InputError, UndecidedError
from interval_orbits.base.isolation import isolated
from interval_orbits.checker.core.cover import WHOLE
from interval_orbits.checker.core.ranges import Range
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter.perturbed.equations import EARTH_RADIUS
from interval_orbits.checker.encounter.statement import Encounter
from interval_orbits.encounter.perturbed.angle_slices import Bounds, Slicer, Span, joined
from interval_orbits.encounter.perturbed.atlas import PacedFlight, is_about_the_earth, stopped_at
from interval_orbits.encounter.perturbed.flight_hints import NominalFlight
from interval_orbits.encounter.perturbed.nominal_path import Singular

Ends = tuple[Fraction | float, Fraction | float]

MOST_REVOLUTIONS = 1000
NEEDED_HALVINGS = 6  # Of a box that one tube does not hold.
PAYING_HALVINGS = 2  # Of a box whose result is loose.
LOOSE = 0.1  # A result is loose if its slack is over this share of its width.
THIN = 1e-6  # A side this short, as a share of its vector's length, is not worth halving.
_UNITS = {"position": "km", "velocity": "km/s"}
_SIDES = {f"1.{key}.{axis}": unit for key, unit in _UNITS.items() for axis in "xyz"}


@dataclass(frozen=True)
class Forces:
    gravity: str
    mu: Ends
    drag: Ends
    bound: Fraction = Fraction(0)  # On all other accelerations.


def fly_box(
    state: Sequence[Ends], times: Sequence[Ends], forces: Forces
) -> tuple[np.ndarray, np.ndarray]:
    """Lower and upper bounds on the six components, with a row for each range of times.

    Every state of the box must be on an ellipse.
    """
    inputs = {"mu": _range(forces.mu, "km^3/s^2")}
    for (name, unit), ends in zip(_SIDES.items(), state, strict=True):
        inputs[name] = _range(ends, unit)
    inputs["time"] = _range((min(0, *(t[0] for t in times)), max(0, *(t[1] for t in times))), "s")
    problem = Encounter(
        names=("",),
        burns=((),),
        inputs=inputs,
        axes=(),
        distance=_range((0, 0), "km"),
        side=1,
        sometime=False,
        forces=(_rational(forces.bound),),
        gravity=forces.gravity,
        drags=(_span(forces.drag),),
    ).narrowed({})
    with isolated():
        _require_few_revolutions(problem)
        tops = np.array([x.tops for x in _enclosed(problem, [*map(_span, times)], 0)])
    return -tops[:, 6:], tops[:, :6]


def _enclosed(problem: Encounter, times: list[Span], halvings: int) -> list[Bounds]:
    """In one tube, or in those of the two halves of the box."""
    halves = _halves(problem)

    def by_halves() -> list[Bounds]:
        parts = [_enclosed(half, times, halvings + 1) for half in halves]
        return [joined(list(pair)) for pair in zip(*parts, strict=True)]

    try:
        found = _in_one_tube(problem, times)
    except UndecidedError:
        if not halves or halvings == NEEDED_HALVINGS:
            raise
        return by_halves()
    if halves and halvings < PAYING_HALVINGS and any(map(_is_loose, found)):
        with suppress(UndecidedError):
            pairs = zip(found, by_halves(), strict=True)
            return [Bounds(np.minimum(a.tops, b.tops), b.slack) for a, b in pairs]
    return found


def _is_loose(bounds: Bounds) -> bool:
    """In the widest component of the position."""
    widest = bounds.widths[:3].argmax()
    return bool(bounds.slack[widest] + bounds.slack[widest + 6] > LOOSE * bounds.widths[widest])


def _in_one_tube(problem: Encounter, times: list[Span]) -> list[Bounds]:
    window = problem.inputs["time"]
    nominal, hints = _nominal(problem)
    flight = PacedFlight(problem, 0, hints)
    try:
        flown = flight.build()
    except Invalid:
        begun = flight.tubes and len(flight.tubes[0].sections) > 1
        raise _too_wide(stopped_at(flight, nominal) if begun else 0.0) from None
    slicer, found = Slicer(flown.legs[0], flown.mu, problem.axes.index("time")), []
    for span in times:
        try:
            found.append(slicer.bounds(span))
        except Invalid:
            raise _too_wide(max(map(float, span), key=abs)) from None
    for end in (window.hi, window.lo) if is_about_the_earth(problem) else ():
        try:
            time = slicer.grounding(end)
        except Invalid:
            raise _too_wide(float(end)) from None
        if time is not None:
            raise _grounded(time)
    return found


def _nominal(problem: Encounter) -> tuple[NominalFlight, dict]:
    """The flight from the middle of the box, which must stay aloft, and its hints."""
    first, last = (float(t) for t in problem.inputs["time"].ends(WHOLE))
    has_ground, nominal, hints = is_about_the_earth(problem), None, None
    if has_ground and np.linalg.norm(_sides(problem)[0][0]) < float(EARTH_RADIUS):
        raise _grounded(0)
    with suppress(Singular):
        nominal = NominalFlight(problem, 0)
        hints = nominal.hints(first, last)
    heights = nominal.heights(first, last) if nominal and has_ground else ()
    if below := [time for height, time in heights if height < 0]:
        raise _grounded(min(below, key=abs))
    if nominal is None or hints is None:
        raise InputError("the orbit comes too near a fall or an escape to be followed")
    return nominal, hints


def _too_wide(time: float) -> UndecidedError:
    return UndecidedError(
        f"the set of orbits grows too wide to follow by about t = {time:.6g} s; a shorter time, or "
        "a narrower state or range of forces, would help"
    )


def _grounded(time: float) -> InputError:
    return InputError(
        f"the orbit may reach the ground at about t = {time:.6g} s, and is not followed below it"
    )


def _sides(problem: Encounter) -> tuple[np.ndarray, np.ndarray]:
    """The middles and the half widths, each with a row for the position and for the velocity."""
    pairs = np.array([[*map(float, problem.inputs[name].centred(WHOLE))] for name in _SIDES])
    return pairs[:, 0].reshape(2, 3), pairs[:, 1].reshape(2, 3)


def _halves(problem: Encounter) -> list[Encounter]:
    """Cut the side that matters most. One along its own vector also changes the period."""
    middles, half_widths = _sides(problem)
    lengths = np.linalg.norm(middles, axis=1, keepdims=True)
    effects = half_widths / lengths * (0.3 + np.abs(middles) / lengths)
    if effects.max() < THIN:
        return []
    name = list(_SIDES)[effects.argmax()]
    side = problem.inputs[name]
    return [problem.narrowed({name: Range(*side.ends((k, 1)), side.unit, "")}) for k in (0, 1)]


def _require_few_revolutions(problem: Encounter) -> None:
    (r, v), mu, window = _sides(problem)[0], float(problem.inputs["mu"].lo), problem.inputs["time"]
    inverse_axis = max(2 / math.hypot(*r) - v @ v / mu, 0.0)
    turns = math.sqrt(mu * inverse_axis**3) / math.tau * (float(window.hi) - float(window.lo))
    if turns > MOST_REVOLUTIONS:
        raise InputError(
            f"the flight takes {turns:.4g} revolutions, and with gravity or drag at most "
            f"{MOST_REVOLUTIONS} are followed"
        )


def _rational(x: Fraction | float) -> fmpq:
    return fmpq(*x.as_integer_ratio())


def _span(ends: Ends) -> Span:
    return _rational(ends[0]), _rational(ends[1])


def _range(ends: Ends, unit: str) -> Range:
    return Range(*_span(ends), unit, "")
