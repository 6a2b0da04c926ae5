"""Change one sign, constant or operator of the checker's physics, and see what notices.

    python benchmarks/mutation [--kind oblate] [--only NAME] [--part verdicts] [--state FILE]

Each mutant proves claims whose truth is known, and a wrong verdict goes before the second opinion.
Then it meets the project's tests. Only expressions that some claim executes are drawn. With
--state, results are kept as they come, and a later run goes on from there. It needs `fork`.
"""

import argparse
import gc
import json
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import project_tests
import verdicts
from claims import PROBLEMS
from mutants import PHYSICS, Mutant, drawn, every_mutant
from report import left, print_report

LIBRARIES = ("flint", "mpmath", "numba", "scipy.integrate", "scipy.linalg", "scipy.optimize")


class State:
    """Results by part and name, each worked out once. The file has a line for each."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        lines = path.read_text(encoding="utf-8").splitlines() if path and path.exists() else []
        self.known = {(part, name): value for part, name, value in map(json.loads, lines)}

    def get(self, part: str, name: str, work: Callable[..., Any], *arguments: Any) -> Any:
        if (part, name) not in self.known:
            self.known[part, name] = work(*arguments)
            if self.path:
                with self.path.open("a", encoding="utf-8") as file:
                    print(json.dumps([part, name, self.known[part, name]]), file=file)
        return self.known[part, name]


def executing(mutant: Mutant, surveys: dict[str, Any]) -> dict[str, float]:
    """The times of those that execute the mutant or, if it is a module's constant, its file."""
    prefix = f"{mutant.file}#"
    return {
        name: survey["seconds"]
        for name, survey in surveys.items()
        if mutant.site in survey["sites"]
        or (mutant.at_import and any(site.startswith(prefix) for site in survey["sites"]))
    }


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--kind", nargs="+", choices=PHYSICS, default=list(PHYSICS))
    parser.add_argument("--only", nargs="+", metavar="NAME", help="mutants, as a report names them")
    parser.add_argument("--part", choices=("verdicts", "tests"), help="leave out the other")
    parser.add_argument("--state", type=Path, help="a file of results, for one checker")
    parser.add_argument("--again", action="store_true", help="try those that are left once more")
    return parser.parse_args()


def main() -> None:
    given = arguments()
    state = State(given.state)
    sys.dont_write_bytecode = False  # Or every fork would compile the package and the tests.
    for library in LIBRARIES:  # Once, for all the forks.
        with suppress(ImportError):
            import_module(library)
    gc.freeze()  # A fork then does not copy the libraries, to look for garbage in them.
    problems = {x: state.get("problem", x, verdicts.survey, x) for x in PROBLEMS}
    reached = {site for survey in problems.values() for site in survey["sites"]}
    every = every_mutant()
    candidates = [x for x in every if x.site in reached]
    print(f"The claims execute {len(candidates)} of {len(every)} possible changes.\n")
    named = [x for x in candidates if x.name in (given.only or ())]
    if given.only and len(named) < len(set(given.only)):
        raise SystemExit("--only names a mutant that no claim executes, or that does not exist")
    mutants = [x for x in named or drawn(candidates, given.seed) if x.kind in given.kind]
    for key in [(part, x.name) for x in mutants for part in ("verdicts", "tests")]:
        if given.again and given.part in (None, key[0]) and left(key[0], state.known.get(key)):
            del state.known[key]
    trials, failures, tests = {}, {}, {}
    for x in mutants if given.part != "tests" else ():
        claims = verdicts.chosen_claims(x, executing(x, problems))
        trials[x] = state.get("verdicts", x.name, verdicts.trial, x, claims)
    if given.part != "verdicts":
        for file in project_tests.test_files():
            tests |= state.get("test file", file, project_tests.survey, file)
        for x in mutants:
            own = executing(x, tests)
            failures[x] = state.get("tests", x.name, project_tests.first_failure, x, own)
    print_report(mutants, trials, failures)


if __name__ == "__main__":
    main()
