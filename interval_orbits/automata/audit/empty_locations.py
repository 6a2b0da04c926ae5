"""Which locations hold no state of the true system, so that their flows are sound for nothing."""

from collections.abc import Collection, Iterator

from flint import ctx

from interval_orbits.automata.formats.notation import primed
from interval_orbits.automata.model.automaton import Automaton, Network
from interval_orbits.automata.prover.model_search import ModelSearch
from interval_orbits.base.errors import InputError
from interval_orbits.checker.core.balls import PRECISION


def require_overlap(network: Network, unmatched: Collection[str], search: ModelSearch) -> None:
    for index, automaton in enumerate(network.automata):
        with ctx.workprec(PRECISION):
            met = next(_bounding(automaton, unmatched), None) is None or _meets(search, index)
        if not met:
            raise InputError(
                f"every location of {automaton.name} that bounds a rate misses the true system's "
                "domain, so nothing was judged: see that the names and units agree"
            )


def missing_count(network: Network, unmatched: Collection[str], met: set[tuple[int, int]]) -> int:
    """`met` has the automaton and the location of each rate that has a true range."""
    parts = enumerate(network.automata)
    return sum((k, place) not in met for k, part in parts for place in _bounding(part, unmatched))


def _bounding(automaton: Automaton, unmatched: Collection[str]) -> Iterator[int]:
    for place, location in enumerate(automaton.locations):
        if any(rates and set(rates).isdisjoint(unmatched) for rates in map(primed, location.flow)):
            yield place


def _meets(search: ModelSearch, index: int) -> bool:
    for judge in (judges[index] for judges in search.pieces):
        for place in judge.places("flows"):
            for obligation in judge.obligations("flows", place):
                if (box := obligation.box()) is not None:
                    pair = search.descents(judge, obligation, box)
                    if pair is None or not any(descent.is_empty for descent in pair):
                        return True
    return False
