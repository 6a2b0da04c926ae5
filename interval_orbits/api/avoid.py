"""The public `avoid`: from a conjunction data message to a proved burn."""

from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from interval_orbits.api.load import (
    Readable,
    Source,
    parse_problem,
    read_problem,
    source_of,
    sources,
)
from interval_orbits.api.same_problem import first_difference
from interval_orbits.base.arguments import read_timeout, require_progress
from interval_orbits.base.errors import InputError
from interval_orbits.base.files.read_text import FilePath, decode
from interval_orbits.base.isolation import isolated
from interval_orbits.base.quantities.error_wording import place
from interval_orbits.base.quantities.fields import read_native, refusal
from interval_orbits.base.quantities.parsing import NUMBER, TIME, quantity
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.common.result import seconded
from interval_orbits.common.search_options import Options, Progress
from interval_orbits.encounter.gravity import POINT, read_gravity
from interval_orbits.encounter.messages import reading
from interval_orbits.encounter.messages.orbit_data import Message
from interval_orbits.second_opinion.opinion import disagreement

if TYPE_CHECKING:
    from interval_orbits.probability.avoidance.result import Avoidance

LEAST_LEAD, MOST_LEAD = 1, 7 * 86400  # In seconds.
MOST_ERROR = Fraction(1, 2)


@isolated()
def avoid(
    message: Readable,
    *,
    lead: Any,
    probability: Any = None,
    distance: Any = None,
    sigma: Any = None,
    burn_error: Any = "5 %",
    window: Any = None,
    gravity: str = "J2",
    timeout: Any = 300.0,
    progress: Progress | None = None,
) -> "Avoidance":
    """Find and prove the least burn along the track that clears a conjunction.

    Object 1 of the message burns. Other objects are not screened.

    Args:
        message: A conjunction data message, given in any way that `load` takes.
        lead: How long before the closest approach to burn. Of a range, the best time is chosen.
        probability: The goal is a probability of collision below this.
        distance: Without `probability`, the goal is to keep this distance. It is the hard-body
            radius by default.
        sigma: How many standard deviations of each covariance must keep it, 3 by default.
        burn_error: The share by which the burn's size may be off. The proof covers all of it.
        window: The times to cover, as for `load`.
        gravity: "point", "J2" or "J4".
        timeout: The longest time to search, in seconds or as a duration.
        progress: A function that is called with the share of the work done and a short note.

    Returns:
        A result as of `prove`, with the burn as `.delta_v_km_s` (radial, transverse, normal) and
        `.time_s` from the closest approach. `.problem` holds the burn, and `.write_problem(path)`
        and `.write_opm(path)` save it.

    Example:
        >>> plan = avoid("leo-message.cdm", lead="50 min", distance="2 km")
        >>> plan.verdict, plan.time_s
        ('safe', -3000.0)
    """
    timeout = read_timeout(timeout)
    require_progress(progress)
    options = Options("kepler", None, None, timeout, progress, close_distance=False)
    leads, error = _read_lead(lead), _read_error(burn_error)
    claim = {"probability": probability, "distance": distance, "sigma": sigma, "window": window}
    source = source_of(message, "message")
    source = source if source.data is not None else one_source(source.label)
    content = _content(source)
    given = {name: read_native(value, name) for name, value in claim.items() if value is not None}
    model = read_gravity(gravity)
    if probability is None:
        given["gravity"] = model
        if model == POINT:  # Over a lead, the default bound on other forces swamps any burn.
            given["unmodelled_acceleration"] = 0
    problem: Any = replace(source, message=content).read(**given).problem
    goal = replace(problem, gravity=model)
    # These are slow to import, so bad input is refused first.
    from interval_orbits.probability.avoidance.result import conclude
    from interval_orbits.probability.avoidance.search import search

    result = conclude(search(goal, leads, error, options), content.objects[0])
    result = seconded(result.problem, result)  # That problem holds the burn which is reported.
    _require_same_file(result)
    return result


def _require_same_file(result: "Avoidance") -> None:
    """The problem file is written from the certificate. It must read as what was simulated."""
    from interval_orbits.probability.avoidance.files import problem_text

    if result.certificate is not None:
        written = parse_problem(problem_text(result.certificate["problem"], ()))
        if difference := first_difference(written, result.problem):
            raise disagreement("a burn is safe", f"another one is reported: {difference}")


def one_source(path: FilePath) -> Source:
    source, *others = sources(path)
    if others or (source.number is not None and source.message is None):
        read_problem(path)  # It says how to choose one message of several.
    return source


def _content(source: Source) -> Message:
    if isinstance(source.message, Message):
        return source.message
    with place(f"{source.label}:"):
        text = decode(source.raw(), source.path)
        content = reading.parse_message(text) if reading.is_message(text) else None
        if content is None or content.kind != "CDM":
            raise InputError(
                "is not a conjunction data message, which avoid needs; to try a burn in a problem "
                "file, state it there and use prove"
            )
    return content


def _read_lead(value: Any) -> Quantity:
    lead = quantity(value, TIME, "lead")
    if lead.lo < LEAST_LEAD or lead.hi > MOST_LEAD:
        reason = 'must be a time before TCA, from 1 s to 7 days, such as "50 min" or "1 .. 12 h"'
        raise refusal("lead", value, reason)
    return lead


def _read_error(value: Any) -> Fraction:
    percent = isinstance(value, str) and value.rstrip().endswith("%")
    error = quantity(value.rstrip()[:-1] if percent else value, NUMBER, "burn_error")
    share = error.lo / 100 if percent else error.lo
    if not error.exact or not 0 <= share <= MOST_ERROR:
        raise refusal("burn_error", value, 'must be one share from 0 to 50 %, such as "5 %"')
    return share
