"""Whether the project's tests notice a mutant.

Those count that are in TESTS, pass on the true checker and execute the changed expression. They run
without the second opinion, in rounds from the quickest, until one fails or SECONDS are spent. A
test that starts another Python does not see the mutant there. So the misses are an upper bound.
"""

import os
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from children import forked
from mutants import ROOT, Mutant, install, install_probes
from verdicts import defer_opinions

TESTS = (
    "tests/checker",
    "tests/test_proofs.py",
    "tests/recircularization",
    "tests/probability/test_claim.py",
    "tests/encounter/prover/test_uncertainty.py",
    "tests/encounter/perturbed/test_against_simulation.py",
    "tests/automata/audit/test_audit.py",
)
LEFT_OUT = ("tests/checker/test_mutants.py", "tests/checker/test_alone.py")  # Not about physics.
LONG_SET_UP = "test_disabling_a_test_lets_a_forgery_through"  # Left out: it repeats the forgeries.
SECONDS = (0.3, 2.0, 8.0)  # What the tests of each round and those before it take at most.


class _Runner:
    """A plugin that runs the chosen tests in their order, and notes what each does."""

    def __init__(self, chosen: list[str] | None, reached: set[str]) -> None:
        self.chosen, self.reached = chosen, reached
        self.failed: list[str] = []
        self.passed: dict[str, dict[str, Any]] = {}

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        if self.chosen is not None:
            by_name = {item.nodeid: item for item in items}
            items[:] = [by_name[name] for name in self.chosen if name in by_name]

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Iterator[None]:
        self.reached.clear()
        started = time.process_time()
        outcome = yield
        if item.nodeid not in self.failed:
            seconds = time.process_time() - started
            self.passed[item.nodeid] = {"seconds": seconds, "sites": sorted(self.reached)}
        return outcome

    def pytest_runtest_logreport(self, report: Any) -> None:
        if report.failed:
            self.failed.append(report.nodeid)

    pytest_collectreport = pytest_runtest_logreport

    def run(self, *arguments: str) -> None:
        os.chdir(ROOT)
        os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        status = pytest.main(["--tb=no", "-p", "no:cacheprovider", *arguments], [self])
        if status != pytest.ExitCode.OK and not self.failed:
            raise RuntimeError(f"pytest ended with {status!r}")


def test_files() -> list[str]:
    paths = (Path(ROOT, name) for name in TESTS)
    files = (x for path in paths for x in (path.rglob("test_*.py") if path.is_dir() else [path]))
    return sorted({x.relative_to(ROOT).as_posix() for x in files} - set(LEFT_OUT))


def survey(file: str) -> dict[str, dict[str, Any]]:
    """The time that each passing test of a file takes, and the sites that it executes."""

    def work() -> Iterator[Any]:
        runner = _Runner(None, install_probes())
        defer_opinions()
        runner.run(file)
        yield runner.passed

    (passed,), _, _ = forked(work, 900)
    return passed


def rounds(tests: dict[str, float]) -> Iterator[tuple[str, list[str]]]:
    """A file and some of its tests: the quickest of every file, and then slower ones."""
    spent, by_file = {}, defaultdict(float)  # On a test and the quicker ones of its file.
    for name in sorted(tests, key=tests.__getitem__):
        file = name.partition("::")[0]
        if LONG_SET_UP not in name:
            spent[name] = by_file[file] = by_file[file] + tests[name]
    waiting, total = sorted(spent, key=spent.__getitem__), 0.0
    for seconds in SECONDS:
        taken = defaultdict(list)
        while waiting and total < seconds:
            name = waiting.pop(0)
            taken[name.partition("::")[0]].append(name)
            total += tests[name]
        yield from sorted(taken.items(), key=lambda item: -item[0].count("/"))  # Narrowest first.


def first_failure(mutant: Mutant, tests: dict[str, float]) -> dict[str, Any]:
    """Of these tests, given with their times, one that fails with the mutant, or None."""

    def work() -> Iterator[str]:
        install(mutant)
        defer_opinions()
        for file, chosen in rounds(tests):
            runner = _Runner(chosen, set())
            runner.run("-x", file)
            if runner.failed:
                yield runner.failed[0]
                return

    failed, seconds, ended = forked(work, int(3 * SECONDS[-1]))
    if not ended and seconds < 3 * SECONDS[-1] - 1:
        raise RuntimeError(f"the tests could not be run with {mutant}")
    return {"failed": failed[0] if failed else None if ended else "no end", "seconds": seconds}
