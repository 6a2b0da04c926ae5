"""The verdicts that a mutant gives, and what the second opinion says of those that are wrong."""

import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from typing import Any

from children import forked
from claims import PAST, PROBLEMS, Claim, decide
from mutants import Mutant, install, install_probes

MOST_PROBLEMS = 4  # For one mutant.
REVIEWS = {"review": "review", "models.review": "review_model"}  # The ways to a second opinion.


def defer_opinions() -> list[Callable[[], None]]:
    """From here on, a request for a second opinion is only added to this list, to be made later."""
    if "interval_orbits.common.result" in sys.modules:
        raise RuntimeError("the provers are already imported, with the second opinion")
    deferred: list[Callable[[], None]] = []

    def defer(review: Callable[..., None], *arguments: Any) -> list[str]:
        deferred.append(partial(review, *arguments))
        return []

    for path, name in REVIEWS.items():
        module = import_module(f"interval_orbits.second_opinion.{path}")
        setattr(module, name, partial(defer, getattr(module, name)))
    return deferred


def _interrupt(*_: Any) -> None:
    raise TimeoutError  # A mutant may loop where the search does not look at the clock.


def _outcomes(timeouts: dict[Claim, float]) -> Iterator[tuple[Claim, str, Callable[[], Any]]]:
    """Each claim's verdict without the second opinion, and a function for its objection, if any."""
    time.monotonic = time.process_time  # So that a timeout does not depend on the machine's load.
    sys.stderr = open(os.devnull, "w")  # noqa: SIM115
    signal.signal(signal.SIGPROF, _interrupt)
    deferred = defer_opinions()

    def objection() -> str | None:
        try:
            for review in deferred:
                review()
        except Exception as error:  # A crash also withholds the verdict. It is told apart by name.
            return f"{type(error).__name__}: {error}"
        return None

    for claim, timeout in timeouts.items():
        deferred.clear()
        signal.setitimer(signal.ITIMER_PROF, 3 + timeout)
        try:
            verdict = decide(claim.problem, claim.limit, timeout).verdict
        except Exception as error:
            verdict = type(error).__name__
        signal.setitimer(signal.ITIMER_PROF, 0)
        yield claim, verdict, objection


def _start(problem: str) -> float:
    """The time to load the hybrid method's compiled code. A survey may have to compile it."""
    return 1.5 if PROBLEMS[problem].get("method") == "hybrid" else 0.0


def survey(problem: str) -> dict[str, Any]:
    """The time that a problem's slowest claim takes, and the sites that its claims execute.

    The true checker must decide each claim rightly, and the second opinion must agree.
    """

    def work() -> Iterator[Any]:
        reached = install_probes()
        timeouts = {Claim(problem, sort): 1.0 + 20 * _start(problem) for sort in PAST}
        for claim, verdict, objection in _outcomes(timeouts):
            yield claim.sort, claim.is_right(verdict), verdict, objection()
        seconds = []
        for claim in timeouts:  # Again, now that all is imported.
            started = time.process_time()
            decide(problem, claim.limit, 1.0)
            seconds.append(time.process_time() - started)
        yield {"seconds": max(seconds), "sites": sorted(reached)}

    (*claims, found), _, _ = forked(work, 60)
    for sort, right, verdict, objection in claims:
        if objection or not right:
            raise SystemExit(f"{problem}, {sort}: the true checker gives {objection or verdict}")
    return found


def chosen_claims(mutant: Mutant, seconds: dict[str, float]) -> dict[Claim, float]:
    """With timeouts, the claims of these problems: the mutant's own kind's, then the quickest."""
    names = sorted(seconds, key=lambda x: (mutant.kind not in PROBLEMS[x]["kinds"], seconds[x]))
    timeouts = {x: 0.1 + _start(x) + 1.5 * seconds[x] for x in names[:MOST_PROBLEMS]}
    return {Claim(x, sort): timeout for x, timeout in timeouts.items() for sort in PAST}


def trial(mutant: Mutant, timeouts: dict[Claim, float]) -> dict[str, Any]:
    """Prove each claim once, and put each wrong verdict before the second opinion."""

    def work() -> Iterator[Any]:
        install(mutant)
        import_module("interval_orbits")
        for claim, verdict, objection in _outcomes(timeouts):
            wrong = claim.is_wrong(verdict)
            outcome = {**vars(claim), "verdict": verdict, "wrong": wrong}
            yield outcome | {"objection": objection() if wrong else None}

    claims, seconds, ended = forked(work, int(20 + sum(3 + x for x in timeouts.values())))
    return {"claims": claims, "seconds": seconds, "ended": ended}
