"""The brief report: the verdict and its figure, the claim, what qualifies it, and what to do next.

Each kind words its own, in the module `brief` of its folder, which is imported by name. No verdict
depends on these words.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

from interval_orbits.checker.core.report import quoted
from interval_orbits.checker.verify import KINDS


@dataclass(frozen=True)
class Facts:
    """What a brief is made from. The figures are the checker's, unless the verdict is unknown."""

    verdict: str
    statement: dict[str, Any] | None
    proof: dict[str, Any] | None  # An unknown verdict has none.
    distance_km: tuple[float, float] | None
    details: dict[str, Any]
    lines: tuple[str, ...]  # The full report.
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, said: Any, held: Mapping[str, Any]) -> "Facts":
        """Of a result or a check. `held` has the `problem` and the `proof`, if there are any."""
        figures = said.distance_km, said.details, said.lines, said.warnings
        return cls(said.verdict, held.get("problem"), held.get("proof"), *figures)

    def after(self, start: str) -> str | None:
        """The rest of the first line of the full report that begins so."""
        return next((x.removeprefix(start) for x in self.lines if x.startswith(start)), None)


@dataclass(frozen=True)
class Brief:
    """A report of about ten lines."""

    headline: str  # It begins with the verdict in capitals. A batch prints only this.
    claim: Sequence[str] = ()  # The claim and the model, which `check` prints in full instead.
    notes: Sequence[str] = ()  # Readings, limits and findings that qualify the verdict.
    advice: Sequence[str] = ()  # What to do next.
    marks: Sequence[str] = ()  # A few words for each note that a batch must not lose.
    margin: float | None = None  # The figure over the claim, or its inverse: lower is worse.
    columns: Mapping[str, str] = field(default_factory=dict)  # For the table that ends a batch.
    warnings: Sequence[str] = ()  # Those of the result, which `brief_of` adds or a kind rewords.

    def lines(self) -> tuple[str, ...]:
        warnings = (f"Warning: {text}" for text in self.warnings)
        return (self.headline, *self.claim, *self.notes, *warnings, *self.next_steps())

    def next_steps(self) -> list[str]:
        return [f"Next: {text}" for text in self.advice]


def title_lines(statement: dict[str, Any]) -> list[str]:
    return [f"Problem: {quoted(statement['title'])}"] if statement.get("title") else []


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def reason_and_advice(facts: Facts) -> tuple[list[str], list[str]]:
    """Why a verdict is unknown, and the last sentence of that if it says what would help."""
    if not (text := facts.after("Verdict: UNKNOWN. ")):
        return [], []
    reason, _, last = text.removesuffix(".").rpartition(". ")
    if reason and (last.endswith("would help") or last.startswith(("Claim ", "Use "))):
        return [reason], [last[0].lower() + last[1:]]
    return [text.removesuffix(".")], ["give a longer timeout"] * ("timeout of" in text)


def brief_of(facts: Facts) -> Brief:
    """In the words of the kind. Without those, it is the full report after the verdict."""
    brief = None
    if facts.statement is not None:
        name = f"interval_orbits.{KINDS[facts.statement['kind']]}.brief"
        brief = import_module(name).brief(facts)
    brief = brief or Brief(facts.verdict.upper(), facts.lines)
    return replace(brief, warnings=brief.warnings or facts.warnings)
