"""The share of random claims, each near a simulated extreme, that is decided in a few seconds.

Seconds are CPU time, for the provers' timeout too, and include the check of the certificate. The
run ends with status 1 if a result contradicts the simulation.
"""

import argparse
import itertools
import statistics
import time
from collections.abc import Iterator
from dataclasses import dataclass
from types import ModuleType
from unittest import mock

import random_encounters
import random_proximity
from random_encounters import Case

from interval_orbits import InputError, prove

# Each has KINDS, kind_of(seed), cases(seed, margin) and contradiction(case, result).
FAMILIES: dict[str, ModuleType] = {
    "two satellites": random_encounters,
    "proximity operations": random_proximity,
}


@dataclass(frozen=True)
class Run:
    case: Case
    verdict: str
    seconds: float
    fault: str | None = None  # How the result contradicts the simulation.


def chosen_cases(family: ModuleType, options: argparse.Namespace) -> Iterator[Case]:
    kinds = set(options.kind or family.KINDS) & set(family.KINDS)
    if options.method == "hybrid":  # It is for two-body motion.
        kinds &= set(random_encounters.KINDS) - {"oblate"}
    seeds = (x for x in itertools.count(options.seed) if family.kind_of(x) in kinds)
    cases = (case for seed in seeds for case in family.cases(seed, options.margin))
    return itertools.islice(cases, options.count if kinds else 0)


def run(family: ModuleType, case: Case, method: str, limit: float) -> Run:
    started = time.process_time()
    try:
        with mock.patch("time.monotonic", time.process_time):
            result = prove(case.problem, method=method, timeout=limit)
    except InputError as error:
        return Run(case, f"refused: {error}", time.process_time() - started)
    seconds = time.process_time() - started
    return Run(case, result.verdict, seconds, family.contradiction(case, result))


def is_decided(one: Run, limit: float) -> bool:
    return one.verdict in ("safe", "unsafe") and one.seconds <= limit


def print_table(name: str, runs: list[Run], limit: float) -> None:
    print(f"\n| {name} | Claims | Decided in {limit:g} s | Median, s | Longest, s |")
    print("|---|---|---|---|---|")
    for kind in (*sorted({x.case.kind for x in runs}), "all"):
        own = [x for x in runs if kind in (x.case.kind, "all")]
        done, seconds = sum(is_decided(x, limit) for x in own), [x.seconds for x in own]
        share, middle = f"{done} ({done / len(own):.1%})", statistics.median(seconds)
        print(f"| {kind} | {len(own)} | {share} | {middle:.2f} | {max(seconds):.2f} |")


def main() -> None:
    kinds = [kind for family in FAMILIES.values() for kind in family.KINDS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=300, help="claims of each family")
    parser.add_argument("--seed", type=int, default=0, help="the first; a name holds its own")
    parser.add_argument("--margin", type=float, default=0.02, help="as a share of the extreme")
    parser.add_argument("--method", default="auto", choices=("auto", "kepler", "hybrid"))
    parser.add_argument("--kind", action="append", choices=kinds, help="may be repeated")
    parser.add_argument("--limit", type=float, default=5.0, help="seconds for each claim")
    options, faults = parser.parse_args(), 0
    for name, family in FAMILIES.items():
        runs = []
        for case in chosen_cases(family, options):
            runs.append(one := run(family, case, options.method, options.limit))
            if one.fault:
                faults += 1
                print(f"WRONG {case.name}: {one.verdict}, but {one.fault}", flush=True)
            elif not is_decided(one, options.limit):
                print(f"{case.name}: {one.verdict} after {one.seconds:.1f} s", flush=True)
            elif one.verdict != case.expected:
                print(f"{case.name}: {one.verdict}; the simulation missed the extreme", flush=True)
        if runs:
            print_table(name, runs, options.limit)
    if faults:
        raise SystemExit(f"{faults} results contradict the simulation")


if __name__ == "__main__":
    main()
