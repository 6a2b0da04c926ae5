"""What is said of a message's probability beside any verdict on it."""

import math
from collections.abc import Sequence
from decimal import Context
from fractions import Fraction
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.encounter.messages.orbit_data import Message
from interval_orbits.probability.curvilinear import NEGLIGIBLE, assess
from interval_orbits.probability.of_message import probability_of
from interval_orbits.probability.plane import encounter_plane
from interval_orbits.second_opinion.probability.review import review_enclosures

Report = tuple[list[str], dict[str, Any]]  # Lines, and keys of the JSON.

# Senders differ by a few tenths of a percent in how they move the states to the closest approach.
_SAME = 0.01


def probability_report(message: Message, distance: Quantity) -> Report:
    """For a claim on a distance, which no fault of the probability may stop.

    That distance is the radius if the message states none.
    """
    try:
        radius = None if message.hard_body_radius else distance
        problem = probability_of(message, "", 1, radius, warn=False)
        plane = encounter_plane(problem)
    except InputError as error:
        lines, details = stated_figure(message, None)
        unknown = {"probability": None, "probability_applies": False, "probability_estimate": None}
        return [f"Probability of collision: not known: {error}.", *lines], unknown | details
    bounds, text = plane.bounds, plane.text
    review_enclosures(problem, bounds, text.split(" .. "))
    found = assess(problem, bounds[0])
    lines, details = stated_figure(message, bounds)
    lines = [
        f"Probability of collision within {float(1000 * problem.radius.lo):g} m, in the plane "
        f"model: {text}",
        *lines,
        found.line,
    ]
    if not message.hard_body_radius:
        lines.append("The message states no hard-body radius, so --distance stands for it.")
    if not found.applies:
        lines.append(f"Do not rely on the plane model or its probability: {found.reason}.")
    return lines, {
        "probability": bounds,
        "probability_applies": found.applies,
        "probability_estimate": found.estimate,
        **details,
    }


def stated_figure(message: Message, bounds: Sequence[float] | None) -> Report:
    """The message's own probability, and whether it differs from the enclosure."""
    stated = message.probability
    differs = None if stated is None or bounds is None else _differs(stated, *bounds)
    details = {
        "message_probability": None if stated is None else float(stated),
        "message_probability_differs": differs,
    }
    if stated is None:
        return ["The message's own probability: none is stated"], details
    remark = {None: "", False: ", which agrees", True: ", which DIFFERS"}[differs]
    figure = Context(7).divide(stated.numerator, stated.denominator).normalize()
    return [f"The message's own probability: {f'{figure:e}' if stated else 0}{remark}"], details


def _differs(stated: Fraction, lo: float, hi: float) -> bool:
    """By more than a hundredth, or than the rounding of a figure of two digits."""
    figure = float(stated)
    if max(figure, hi) < NEGLIGIBLE and figure == 0:
        return False
    slack = _SAME * figure
    if figure > 0 and float(f"{figure:.1e}") == figure:
        slack = max(slack, 0.05 * 10.0 ** math.floor(math.log10(figure)))
    return not lo - slack <= figure <= hi + slack
