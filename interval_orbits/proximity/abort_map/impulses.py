"""The impulse that an abort has from each mode of a flight."""

from fractions import Fraction
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.checker.core.report import quoted

Impulse = tuple[tuple[str, ...], ...]  # A range for each axis, as in a statement. Empty for none.


def impulses(statement: dict[str, Any], abort: str, flight: list[str]) -> dict[str, Impulse]:
    """That of the file's aborts from the mode. If it has none, that of all the file's aborts."""
    aborts = {
        number: x
        for number, x in enumerate(statement["transitions"], start=1)
        if x["to"] == abort and set(x["from"]) & set(flight)
    }
    found = {}
    for name in flight:
        own = {number: x for number, x in aborts.items() if name in x["from"]}
        numbers = {_impulse(x): number for number, x in (own or aborts).items()}
        if len(numbers) > 1:
            first, second, *_ = sorted(numbers.values())
            advice = (
                "the map replaces their guards, so keep one, or give both a range that holds both"
                if own
                else "give this mode a transition to the abort, with its own"
            )
            raise InputError(
                f"mode {quoted(name)}: cannot tell which impulse an abort has, since transitions "
                f"{first} and {second} to {quoted(abort)} differ in delta_v; {advice}"
            )
        found[name] = next(iter(numbers), ())
    return found


def _impulse(transition: dict[str, Any]) -> Impulse:
    ranges = transition.get("delta_v", ())
    moves = any(Fraction(end) for component in ranges for end in component[:2])
    return tuple(map(tuple, ranges)) if moves else ()
