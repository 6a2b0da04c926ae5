"""The certificate for a model that the hybridizer made."""

from typing import Any

from interval_orbits.automata.model.automaton import Network
from interval_orbits.automata.prover.model_search import ModelSearch
from interval_orbits.automata.prover.statement import Match, Terms
from interval_orbits.checker.automata.obligations import ASPECTS
from interval_orbits.common.result import Result
from interval_orbits.common.search_options import Options, Progress
from interval_orbits.encounter.problem import Encounter


def certify_model(
    network: Network,
    problem: Any,
    *,
    timeout: float = 300.0,
    progress: Progress | None = None,
    written: Network | None = None,
) -> Result:
    """If the model is to be `written` as a product, the second opinion is on that."""
    names = {name: Match(name) for automaton in network.automata for name in automaton.variables}
    judged = [aspect for aspect in ASPECTS if aspect != "urgency"]
    if not isinstance(problem, Encounter):
        terms = Terms(names, [x for x in judged if x != "burns"], anywhere=not problem.initial)
        if not problem.initial and not all(part.initial for part in network.automata):
            terms = Terms(names, [x for x in terms.judged if x != "initial"])
    elif getattr(problem, "sometime", None):
        terms = Terms(names, judged, angles=network.angles, absent=["forbidden"])
    else:
        terms = Terms(names, [*judged, "forbidden"], angles=network.angles)
    options = Options("auto", None, None, timeout, progress)
    search = ModelSearch(network, problem, terms, options)
    result = search.result()
    return search.seconded(result, written if result.verdict == "sound" else None)
