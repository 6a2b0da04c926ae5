"""The places of a model that have obligations, and the covers of those that are not flows."""

from collections.abc import Callable, Collection, Iterator

from interval_orbits.automata.prover.settle_obligation import settle
from interval_orbits.checker.automata.obligations import ASPECTS, Judge

Place = tuple[int, str, int]  # The automaton, the aspect and the location.
Key = tuple[int, str, int, int]  # A place, and the number of an obligation there.


def places_of(judges: list[Judge], judged: Collection[str]) -> Iterator[tuple[Place, float]]:
    """In the order in which the checker wants their covers, each with the share done."""
    aspects = [aspect for aspect in ASPECTS if aspect in judged]
    for index, judge in enumerate(judges):
        for count, aspect in enumerate(aspects):
            places = judge.places(aspect)
            for place in places:
                done = (index + (count + place / len(places)) / len(aspects)) / len(judges)
                yield (index, aspect, place), done


def structure_covers(
    judges: list[Judge], judged: Collection[str], expired: Callable[[], bool]
) -> dict[Place, list]:
    """Those of each place, but for flows, at which every obligation is proved."""
    found: dict[Place, list] = {}
    for (index, aspect, place), _ in places_of(judges, set(judged) - {"flows"}):
        if expired():
            break
        judge = judges[index]
        own = [settle(x, judge.atoms, expired).steps for x in judge.obligations(aspect, place)]
        if None not in own:
            found[index, aspect, place] = own
    return found
