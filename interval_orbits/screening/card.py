"""The summary in a notebook of a screening."""

from typing import Any

from interval_orbits.common.notebook_card import Card


def card(screening: Any) -> Card:
    headline, *notes = repr(screening).splitlines()
    return Card(headline, notes=notes)
