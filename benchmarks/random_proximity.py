"""Seeded random proximity problems, each with one claim beside a simulated extreme."""

from random_encounters import Case  # It puts tests/ on the path.

# isort: split
from proximity.confirm_results import confirm_witnesses
from proximity.random_problems import FAMILIES, RandomProblem, switched_gains

from interval_orbits.api.load import parse_problem
from interval_orbits.common.result import Result

_FAMILIES = {family.__name__: family for family in (switched_gains, *FAMILIES)}
KINDS = tuple(_FAMILIES)


def kind_of(seed: int) -> str:
    """Every other seed has gains that switch, as in the published benchmarks."""
    return KINDS[1 + seed // 2 % len(FAMILIES)] if seed % 2 else KINDS[0]


def cases(seed: int, margin: float = 0.02) -> list[Case]:
    """For each quantity that the problem bounds, a claim that holds and one that fails."""
    kind = kind_of(seed)
    drawn, found = RandomProblem(seed, _FAMILIES[kind]), []
    for name, extreme in drawn.extremes(starts=6, climbs=1).items():
        for expected, share in (("safe", margin), ("unsafe", -margin)):
            text = drawn.with_margins({name: extreme}, share)
            if "[claim." in text:
                label = f"{kind}-{seed}-{name}-{expected}"
                found.append(Case(label, kind, parse_problem(text), expected, extreme.value))
    return found


def contradiction(case: Case, result: Result) -> str | None:
    """How a result contradicts the simulation, if it does."""
    if result.verdict == "safe" and case.expected == "unsafe":
        return "a simulated execution breaks the claim"
    try:
        confirm_witnesses(case.problem, result)
    except AssertionError as error:
        return f"its witness does not replay: {error}"
    return None
