"""The step that merges a family of locations into one."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from interval_orbits.automata.model.automaton import Automaton, Constraint, Constraints, Location
from interval_orbits.automata.model.boxes import hull, outer_side
from interval_orbits.base.errors import InputError
from interval_orbits.base.expressions.tree import Expression, names_in

Ranges = Mapping[str, tuple[Expression, Expression]]


def aggregate(
    automaton: Automaton,
    family: Collection[int] = (),
    *,
    parameters: Ranges | None = None,
) -> Automaton:
    """Merge the locations with these indices into one that allows all that any of them does.

    Their rates must be one formula, and each constant in which they differ becomes a parameter
    with a range. `parameters` gives ranges to parameters, to merge a continuous family.
    """
    ranges = {**automaton.parameters, **(parameters or {})}
    indices = sorted(set(family))
    if not indices:
        return replace(automaton, parameters=ranges)
    if indices[0] < 0 or indices[-1] >= len(automaton.locations):
        raise InputError(f"{automaton.name} has only {len(automaton.locations)} locations")
    members = [automaton.locations[index] for index in indices]
    rates = [dict(member.rates) for member in members]
    if any(rate.keys() != rates[0].keys() for rate in rates):
        raise InputError("the locations to aggregate must give rates to the same variables")
    merged = Location(
        members[0].name,
        _common([member.invariant for member in members]),
        _common([member.flow for member in members]),
        tuple((x, _formula([r[x] for r in rates], ranges, automaton.variables)) for x in rates[0]),
        members[0].mode,
    )
    dropped = set(indices[1:])
    kept = [index for index in range(len(automaton.locations)) if index not in dropped]
    moved = {old: new for new, old in enumerate(kept)} | dict.fromkeys(indices, indices[0])
    jumps = (
        replace(jump, source=moved[jump.source], target=moved[jump.target])
        for jump in automaton.transitions
    )
    return replace(
        automaton,
        locations=tuple(merged if k == indices[0] else automaton.locations[k] for k in kept),
        transitions=tuple(dict.fromkeys(j for j in jumps if j.reset or j.source != j.target)),
        initial=tuple(dict.fromkeys((moved[k], states) for k, states in automaton.initial)),
        parameters=ranges,
    )


def _common(sets: Sequence[Constraints]) -> Constraints:
    """Constraints that each of the sets satisfies: the hull of those on the same sum."""
    tables = [{c.terms: (c.lo, c.hi) for c in constraints} for constraints in sets]
    shared = [terms for terms in tables[0] if all(terms in table for table in tables)]
    hulls = (Constraint(terms, *hull(table[terms] for table in tables)) for terms in shared)
    return tuple(c for c in hulls if c.lo is not None or c.hi is not None)


def _formula(
    rates: Sequence[Any], ranges: dict[str, Any], variables: Collection[str]
) -> Expression:
    """One expression of which all the rates are instances. New parameters go into `ranges`."""
    first = rates[0]
    if all(rate == first for rate in rates):
        return first
    ends = [
        ranges.get(rate, (rate, rate)) if isinstance(rate, str) else (rate, rate) for rate in rates
    ]
    if not any(names_in(end) for pair in ends for end in pair):
        unused = (f"k{n}" for n in count(1) if f"k{n}" not in (*ranges, *variables))
        parameter = next(unused)
        ranges[parameter] = hull(outer_side(*pair) for pair in ends)
        return parameter
    shapes = {
        (rate[0], rate[2] if rate[0] == "^" else len(rate)) if isinstance(rate, tuple) else None
        for rate in rates
    }
    if len(shapes) > 1 or None in shapes:
        raise InputError("the locations to aggregate must differ only in their rates' constants")
    operands = zip(*(rate[1:] for rate in rates), strict=True)
    return (first[0], *(_formula(column, ranges, variables) for column in operands))
