"""The claim on a probability that a conjunction data message gives."""

from fractions import Fraction
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.fields import read_positive, refusal
from interval_orbits.base.quantities.parsing import LENGTH, NUMBER, quantity
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.encounter.messages.conjunction import (
    contradictions,
    hard_body_radius,
    radius_warnings,
    title_of,
)
from interval_orbits.encounter.messages.gaussians import gaussian_satellites
from interval_orbits.encounter.messages.orbit_data import Message
from interval_orbits.probability.problem import Probability

# Why each other option of a message has no meaning for a probability.
_UNUSED = {
    "sigma": "takes the whole Gaussian",
    "window": "takes the whole encounter",
    "unmodelled_acceleration": "starts from the states at TCA, and flies nothing",
    "gravity": "starts from the states at TCA, and flies nothing",
}


def read_limit(probability: Any, **options: Any) -> Quantity:
    """A number or a percentage. Refuses the options of a message that mean nothing with it."""
    for name, reason in _UNUSED.items():
        if options.get(name) is not None:
            flag = name.replace("_", "-")
            raise InputError(f"--{flag} has no meaning with --probability, which {reason}")
    is_percent = isinstance(probability, str) and probability.rstrip().endswith("%")
    limit = quantity(
        probability.rstrip()[:-1] if is_percent else probability, NUMBER, "probability"
    )
    value = limit.lo * (Fraction(1, 100) if is_percent else 1)
    if not (limit.exact and 0 < value <= 1):
        reason = 'must be one value above 0 and at most 1, such as 1e-4 or "0.01 %"'
        raise refusal("probability", probability, reason)
    return quantity(value, NUMBER, "probability")


def probability_of(
    message: Message, file_name: str, limit: Any, distance: Any = None, warn: bool = True
) -> Probability:
    """`distance` is the radius, which by default is the message's."""
    satellites, warnings = gaussian_satellites(message, file_name)
    given = hard_body_radius(message, "the radius") if distance is None else distance
    radius = read_positive(given, LENGTH, "distance")
    if warn:
        remarks = *contradictions(message), *radius_warnings(message, radius, "radius")
        warnings = [*message.notes, *warnings, *remarks]
    return Probability(
        (satellites[0], satellites[1]),
        radius,
        limit,
        title=title_of(message),
        warnings=tuple(warnings) if warn else (),
    )
