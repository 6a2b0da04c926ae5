"""Which problems can be stated in Coq."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from interval_orbits.base.errors import InputError

_OTHER_KINDS = {
    "audit": "an audit of a model",
    "probability": "a probability",
    "proximity": "a proximity problem",
}


def require_in_scope(problem: Mapping[str, Any]) -> None:
    if beyond := list(dict.fromkeys(_beyond_scope(problem))):
        raise InputError(
            f"export does not cover {', or '.join(beyond)}. It covers two-body conjunctions and "
            "rendezvous over a finite window, with stated burns at stated times, and "
            "recircularization"
        )


def _beyond_scope(problem: Mapping[str, Any]) -> Iterator[str]:
    if problem["kind"] in _OTHER_KINDS:
        yield _OTHER_KINDS[problem["kind"]]
    if problem["kind"] not in ("conjunction", "rendezvous"):
        return
    if problem.get("gravity", "point") != "point":
        yield f"gravity {problem['gravity']}"
    if problem["claim"].get("during") == "forever":
        yield "a claim for ever (forever)"
    for satellite in problem["satellites"]:
        if "ephemeris" in satellite:
            yield "an ephemeris"
        if any(key.endswith("_covariance") for key in satellite):
            yield "an ellipsoid (a covariance)"
        for force in ("drag", "unmodelled_acceleration"):
            if force in satellite and Fraction(satellite[force][1]):
                yield f"a force ({force})"
        for burn in satellite.get("burns", ()):
            if "nu" in burn:
                yield "a burn at nu"
            yield from (f"a planned burn ({x})" for x in ("lambert", "match_velocity") if x in burn)
