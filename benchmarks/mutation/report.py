"""The table by kind, and each mutant that is left."""

from typing import Any

from mutants import Mutant

Results = dict[Mutant, dict[str, Any]]


def wrong(trial: dict[str, Any]) -> list[dict[str, Any]]:
    return [claim for claim in trial["claims"] if claim["wrong"]]


def unopposed(trial: dict[str, Any]) -> list[dict[str, Any]]:
    return [claim for claim in wrong(trial) if not claim["objection"]]


def left(part: str, result: dict[str, Any] | None) -> bool:
    """Whether the mutant got past the second opinion, or past the tests."""
    if result is None:
        return False
    return bool(unopposed(result)) if part == "verdicts" else not result["failed"]


def print_report(mutants: list[Mutant], trials: Results, failures: Results) -> None:
    past_opinion = [x for x in trials if left("verdicts", trials[x])]
    past_tests = [x for x in failures if left("tests", failures[x])]
    columns = {"Mutants": mutants}
    if trials:
        columns["Wrong verdict, checker alone"] = [x for x in trials if wrong(trials[x])]
        columns["With the second opinion"] = past_opinion
    if failures:
        columns["Missed by the tests"] = past_tests
    print(f"| Kind | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 1)}")
    for kind in (*dict.fromkeys(x.kind for x in mutants), "All"):
        counts = (sum(kind in (x.kind, "All") for x in column) for column in columns.values())
        print(f"| {kind} | {' | '.join(map(str, counts))} |")
    print()
    for x in past_opinion:
        claims = (f"{c['verdict']} on {c['problem']}, {c['sort']}" for c in unopposed(trials[x]))
        print(f"Wrong with the second opinion: {x}: {'; '.join(claims)}")
    for x, trial in trials.items():
        for objection in {claim["objection"] for claim in wrong(trial)} - {None}:
            if not objection.startswith("DisagreementError"):
                print(f"Withheld by a crash: {x}: {objection}")
        if not trial["ended"]:
            print(f"Stopped after {len(trial['claims'])} claims: {x}")
    for x in past_tests:
        print(f"Missed by the tests: {x}")
    for part, results in (("verdicts", trials), ("tests", failures)):
        if results:
            print(f"CPU time for the {part}: {sum(x['seconds'] for x in results.values()):.0f} s")
