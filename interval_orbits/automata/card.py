"""The summary in a notebook of a flow or a model."""

from typing import Any

from interval_orbits.automata.problem import Flow
from interval_orbits.automata.statement import to_statement
from interval_orbits.checker.core.report import quoted
from interval_orbits.checker.symbolic.wording import expression_text
from interval_orbits.common.notebook_card import Card
from interval_orbits.common.problem_wording import problem_heading


def card(shown: Any) -> Card:
    return _flow_card(shown) if isinstance(shown, Flow) else _model_card(shown)


def _flow_card(problem: Any) -> Card:
    statement = to_statement(problem)
    lines = [f"{name}' = {expression_text(x)}" for name, x in statement["flows"][0].items()]
    for key in ("constants", "domain", "initial"):
        ranges = (
            f"{name} = {' .. '.join(dict.fromkeys(map(expression_text, ends)))}"
            for name, ends in statement[key].items()
        )
        lines += [f"{key.title()}: {', '.join(ranges)}"] if statement[key] else []
    lines += [f"Periodic: {', '.join(problem.periodic)}"] if problem.periodic else []
    return Card(problem_heading(problem), lines)


def _model_card(model: Any) -> Card:
    title = "Hybridization" + (f" of {quoted(model.problem.title)}" if model.problem.title else "")
    names = ", ".join(path.name for path in model.files)
    state = f"Checked SOUND, and written: {names}" if names else "Not certified until it is written"
    # The checker's verdict names what it did not judge.
    notes = [state, *(x for x in model._checked if x.startswith("Verdict: "))]
    notes += [f"Warning: {x}" for x in model.warnings]
    return Card(title, str(model).splitlines(), verdict="sound" if names else None, notes=notes)
