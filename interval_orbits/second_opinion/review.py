"""Hand a conclusion to the simulation for its kind of problem."""

from importlib import import_module
from typing import Any

from interval_orbits.second_opinion.opinion import Conclusion

# The module of each kind, which has `review(problem, conclusion)`.
_MODULES: dict[str, str] = {
    "conjunction": "encounter.review",
    "rendezvous": "encounter.review",
    "proximity": "proximity.review",
    "probability": "probability.review",
    "recircularization": "recircularization",
}


def review(problem: Any, conclusion: Conclusion) -> list[str]:
    """Raise DisagreementError if a simulation of the problem contradicts the conclusion.

    Returns a warning for each part of it that could not be simulated.
    """
    module = import_module(f"{__package__}.{_MODULES[problem.kind]}")
    return [*dict.fromkeys(module.review(problem, conclusion))]
