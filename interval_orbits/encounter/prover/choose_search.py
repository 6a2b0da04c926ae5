"""Which search a claim gets: on ellipses or on tubes, and for which kind of window."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from interval_orbits.base.deadline import OutOfTime, deadline
from interval_orbits.base.errors import InputError
from interval_orbits.checker.encounter import statement as exact
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.flight.legs import Flight
from interval_orbits.encounter.prover.fast_pass.prove import pass_by
from interval_orbits.encounter.prover.float_hints import Simulation
from interval_orbits.encounter.prover.forever.prove import settle
from interval_orbits.encounter.prover.outcome import Outcome
from interval_orbits.encounter.prover.search import Search, out_of_time
from interval_orbits.encounter.prover.sometime.windows import WindowSearch

if TYPE_CHECKING:
    from interval_orbits.encounter.perturbed.atlas import Atlas

LOOSE = 0.02  # An enclosure of the distance that is wider than this share is worth a second try.
BRIEF_ARC, LONGEST_DRIFT = 0.3, 0.1  # Radians flown, and radians that the forces may add.


def best_search(
    claim: exact.Encounter, both: Sequence[Flight], options: Options
) -> tuple[Outcome, "Atlas | None"]:
    """On ellipses if their rules apply, and on tubes if they do not, or may do better.

    The atlas holds the tubes, if the outcome is theirs.
    """
    if claim.needs_tubes:
        return _search_tubes(claim, both, options)
    method = _forever if claim.forever else _sometime if claim.sometime else _during
    first = _timed(partial(method, claim, both, options), options)
    if not _tubes_may_help(claim, both, options, first):
        return first, None
    with suppress(InputError):  # The first outcome stands if tubes cannot follow these orbits.
        second, atlas = _search_tubes(claim, both, options)
        best = min(first, second, key=lambda x: (x.verdict == "unknown", x.bounds[1] - x.bounds[0]))
        return best, None if best is first else atlas
    return first, None


def _tubes_may_help(
    claim: exact.Encounter, both: Sequence[Flight], options: Options, found: Outcome
) -> bool:
    """The rules for ellipses bound forces without their directions, which is tight only briefly."""
    if not any(claim.forces) or options.method == "hybrid" or options.expired():
        return False
    (lo, hi), window = found.bounds, claim.inputs["time"]
    loose = hi - lo > (options.tolerance or LOOSE * hi)
    if found.verdict == "unsafe" or (found.verdict == "safe" and not loose):
        return False
    reach, simulation = float(max(-window.lo, window.hi)), Simulation(both, claim)
    orbits = [simulation.legs(index, [0.5] * len(claim.axes))[0].orbit for index in (0, 1)]
    drifts = [1.5 * float(f) * reach**2 / x.a for f, x in zip(claim.forces, orbits, strict=True)]
    return max(x.mean_motion for x in orbits) * reach > BRIEF_ARC and max(drifts) < LONGEST_DRIFT


def _search_tubes(
    claim: exact.Encounter, both: Sequence[Flight], options: Options
) -> tuple[Outcome, "Atlas"]:
    from interval_orbits.encounter.perturbed.atlas import Atlas

    atlas = Atlas(claim)
    return _timed(partial(_on_tubes, claim, both, options, atlas), options), atlas


def _timed(method: Callable[[], tuple[str, Search | Outcome, dict]], options: Options) -> Outcome:
    try:
        with deadline(options.last_moment()):
            verdict, search, more = method()
    except OutOfTime:
        return Outcome("unknown", (0.0, math.inf), {}, out_of_time(options))
    proof = {} if verdict == "unknown" else search.proof() | more
    return Outcome(verdict, search.distance(), proof, search.advice())


def _on_tubes(
    claim: exact.Encounter, both: Sequence[Flight], options: Options, atlas: "Atlas"
) -> tuple[str, Search | Outcome, dict]:
    from interval_orbits.encounter.perturbed.search import (
        TubeSearch,
        TubeWindowSearch,
        flights_named,
    )

    more, during, sometime = dict[str, Any](), TubeSearch, TubeWindowSearch
    if any(claim.ephemerides):
        from interval_orbits.encounter.perturbed import followers

        during, sometime = followers.FollowerSearch, followers.FollowerWindowSearch
    if claim.sometime:
        verdict, search, more = _in_some_window(
            sometime(claim, both, options, atlas), claim, options
        )
    else:
        search = during(claim, both, options, atlas)
        search.settle()
        verdict = search.verdict
    if verdict == "unknown" or search.worst.witness is None:
        return "unknown", search, {}
    return verdict, search, more | {"flights": atlas.used(flights_named(search.proof() | more))}


def _during(
    claim: exact.Encounter, both: Sequence[Flight], options: Options
) -> tuple[str, Search | Outcome, dict]:
    if options.method != "hybrid" and options.tolerance is None:
        outcome = pass_by(claim, both)
        if outcome is not None:
            return outcome.verdict, outcome, {}
    search = Search(claim, both, options)
    search.settle()
    return search.verdict, search, {}


def _forever(
    claim: exact.Encounter, both: Sequence[Flight], options: Options
) -> tuple[str, Outcome, dict]:
    outcome = settle(claim, both, options)
    return outcome.verdict, outcome, {}


def _sometime(
    claim: exact.Encounter, both: Sequence[Flight], options: Options
) -> tuple[str, Search, dict]:
    return _in_some_window(WindowSearch(claim, both, options), claim, options)


def _in_some_window(
    windows: WindowSearch, claim: exact.Encounter, options: Options
) -> tuple[str, Search, dict]:
    whole = windows.new_search(claim)
    outcome = windows.run()
    if outcome.search is not None and not outcome.search.proved:
        return "unknown", outcome.search, {}
    if outcome.search is not None:
        if options.method != "hybrid":
            outcome.search.polish(options.tolerance)
        window = outcome.search.problem.inputs["time"]
        ends = window.text.split(" .. ")
        return "safe", outcome.search, {"window_s": [ends[0], ends[-1], "s"]}
    whole.decide()
    if outcome.escapes is None or not whole.refuted:
        return "unknown", whole, {}
    whole.polish(options.tolerance)
    return "unsafe", whole, {"escapes": outcome.escapes}
