"""The public `avoid`: from a conjunction data message to a proved burn."""

from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from interval_orbits.api.load import Source, parse_problem, read_problem, sources
from interval_orbits.api.same_problem import first_difference
from interval_orbits.base.errors import InputError
from interval_orbits.base.files.read_text import FilePath, decode, read_bytes
from interval_orbits.base.isolation import isolated
from interval_orbits.base.quantities.error_wording import place
from interval_orbits.base.quantities.fields import refusal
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
    message: FilePath,
    *,
    lead: Any,
    probability: Any = None,
    distance: Any = None,
    sigma: Any = None,
    burn_error: Any = "5 %",
    window: Any = None,
    gravity: str = "J2",
    timeout: float = 300.0,
    progress: Progress | None = None,
) -> "Avoidance":
    """Find the least burn of object 1 along its track that clears a message, and prove it.

    `lead` is the time before TCA, or a range in which the best is chosen. The goal is a
    probability below `probability`, or else more than `distance` at `sigma`, as for `load`. It is
    proved for every size of the burn within `burn_error`. The result is that of `prove`, with
    `.delta_v_km_s`, `.time_s`, `.problem`, `.write_problem(path)` and `.write_opm(path)`. Other
    objects are not screened.
    """
    if not (isinstance(timeout, int | float) and timeout > 0):
        raise InputError(f"timeout must be a positive number of seconds, not {timeout!r}")
    options = Options("kepler", None, None, timeout, progress, close_distance=False)
    leads, error = _read_lead(lead), _read_error(burn_error)
    claim = {"probability": probability, "distance": distance, "sigma": sigma, "window": window}
    source = one_source(message)
    content = _content(source)
    given = {name: value for name, value in claim.items() if value is not None}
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
    seconded(result.problem, result)  # That problem holds the burn which is reported.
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
        text = decode(read_bytes(source.path, reading.MAX_MEGABYTES), source.path)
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
