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

# The keys that the theorem states, that change nothing, or that are judged one by one below.
_PROBLEM = {"kind", "title", "mu", "gravity", "satellites", "claim"}
_CLAIM = {"farther_than", "within", "during", "sometime"}
_ORBIT = {
    "position",
    "velocity",
    "p",
    "a",
    "period",
    "e",
    "i",
    "raan",
    "argp",
    "nu",
    "mean_anomaly",
}
_FORCES = ("drag", "unmodelled_acceleration")
_SATELLITE = {"name", "source", "burns", "sigma", *_ORBIT, *_FORCES}
_BURN = {"time", "delta_v", "frame", "scale"}
_OTHER_KEYS = {
    **dict.fromkeys(("ephemeris", "error"), "an ephemeris"),
    **{f"{x}_covariance": "an ellipsoid (a covariance)" for x in ("position", "velocity", "state")},
    **dict.fromkeys(("nu", "nu_from", "lap"), "a burn at nu"),
    **{x: f"a planned burn ({x})" for x in ("lambert", "match_velocity")},
}


def require_in_scope(problem: Mapping[str, Any]) -> None:
    if beyond := list(dict.fromkeys(_beyond_scope(problem))):
        raise InputError(
            f"export does not cover {', or '.join(beyond)}. It covers two-body conjunctions and "
            "rendezvous over a finite window, with stated burns at stated times, and "
            "recircularization"
        )


def _beyond_scope(problem: Mapping[str, Any]) -> Iterator[str]:
    kind = problem["kind"]
    if kind == "recircularization":
        return
    if kind not in ("conjunction", "rendezvous"):
        yield _OTHER_KINDS.get(kind, f"the kind {kind}")
        return
    yield from _other_keys(problem, _PROBLEM)
    yield from _other_keys(problem["claim"], _CLAIM)
    if problem.get("gravity", "point") != "point":
        yield f"gravity {problem['gravity']}"
    if problem["claim"].get("during") == "forever":
        yield "a claim for ever (forever)"
    for satellite in problem["satellites"]:
        yield from _other_keys(satellite, _SATELLITE)
        yield from (
            f"a force ({x})" for x in _FORCES if x in satellite and Fraction(satellite[x][1])
        )
        for burn in satellite.get("burns", ()):
            yield from _other_keys(burn, _BURN)


def _other_keys(stated: Mapping[str, Any], covered: set[str]) -> Iterator[str]:
    """Whatever the theorem would leave out, so that it is never about a simpler problem."""
    return (_OTHER_KEYS.get(key, f"the key {key}") for key in stated if key not in covered)
