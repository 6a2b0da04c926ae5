"""The legs of a flight, arranged so that intervals and duals stay narrow through many burns."""

from dataclasses import fields
from typing import Any

from interval_orbits.base.deadline import paced
from interval_orbits.encounter.flight.legs import Flight, Leg, Values, moment, next_leg
from interval_orbits.numerics.calculus.dual import Dual, mean_value_form
from interval_orbits.numerics.interval import Interval
from interval_orbits.orbits.orbit import Orbit


def narrow_legs(flight: Flight, values: Values, count: int) -> list[Leg]:
    """`flight.legs`, where each dual among the values is one of the independent variables.

    What one leg hands to the next is cut to its mean-value form, which narrows the derivatives too.
    """
    varied = {key: x for key, x in values.items() if isinstance(x, Dual)}
    centre = {key: Interval(x.value.mid) for key, x in varied.items()}
    offsets: Any = sum(x.gradient * (x.value - centre[key])[..., None] for key, x in varied.items())
    central = narrow_legs(flight, {**values, **centre}, count) if varied else []

    def cut(x: Any, at_centre: Any) -> Any:
        if isinstance(x, tuple):
            return tuple(map(cut, x, at_centre))
        if not isinstance(x, Dual):
            return x
        return Dual(mean_value_form(x, at_centre, offsets.T), x.gradient, x.regular)

    legs = flight.legs(values, 0)
    for number, burn in enumerate(paced(flight.burns[:count]), 1):
        time, angle = moment(legs[-1], values, number, burn, flight.periapses[number - 1])
        if varied:
            time, angle = cut((time, angle), (central[number].start, central[number].orbit.angle))
        orbit = next_leg(legs[-1], values, number, burn, time, angle).orbit
        if varied:
            orbit = Orbit(*cut(_constants(orbit), _constants(central[number].orbit)))
        legs.append(Leg(time, orbit))
    return legs


def _constants(orbit: Orbit) -> tuple[Any, ...]:
    return tuple(getattr(orbit, field.name) for field in fields(Orbit))
