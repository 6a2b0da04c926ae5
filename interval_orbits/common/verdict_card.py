"""A verdict as a card: its brief report, with the full one folded away."""

from typing import Any

from interval_orbits.checker.core.report import quoted
from interval_orbits.common.notebook_card import Card


def heading(verdict: str, certificate: dict | None) -> str:
    title = certificate["problem"].get("title") if certificate else None
    return verdict.upper() + (f": {quoted(title)}" if title else "")


def verdict_card(result: Any, prefix: str = "") -> Card:
    """The problem's title is left to the picture and the full report."""
    headline, *rest = result.brief.lines()
    notes = [line for line in rest if not line.startswith("Problem:")]
    return Card(prefix + headline, more=result.lines, verdict=result.verdict, notes=notes)
