"""The summary in a notebook of a proximity problem."""

from typing import Any

from interval_orbits.checker.proximity.wording.problem import problem_lines
from interval_orbits.common.notebook_card import Card
from interval_orbits.common.problem_wording import problem_heading
from interval_orbits.proximity.parts import conditions_of
from interval_orbits.proximity.statement import to_statement


def card(problem: Any) -> Card:
    rows = [("claim", "in modes", "conditions")]
    for name, claim in problem.claims.items():
        word, conditions = conditions_of(claim)
        text = " and ".join(map(str, conditions)) or "in one of these modes"
        rows.append((name, ", ".join(claim.modes), f"{word} {text}"))
    lines = problem_lines(to_statement(problem) | {"title": ""})
    first_mode = next(k for k, line in enumerate(lines) if line.startswith(" "))
    return Card(problem_heading(problem), lines[:first_mode], lines[first_mode:], rows)
