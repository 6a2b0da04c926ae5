"""The model, the true system and the terms of an audit's statement that the checker accepted."""

from fractions import Fraction
from types import SimpleNamespace
from typing import Any

from interval_orbits.automata.model.automaton import (
    Automaton,
    Constraint,
    Constraints,
    Location,
    Network,
    Transition,
)
from interval_orbits.automata.prover.statement import Match, Terms
from interval_orbits.base.expressions.tree import decode
from interval_orbits.base.gc_pause import without_collection
from interval_orbits.second_opinion.models.review import review_model


@without_collection()
def review_stated(certificate: dict[str, Any]) -> list[str]:
    """Put a certificate before the second opinion, which may raise DisagreementError."""
    statement = certificate["problem"]
    system = _system(statement["against"])
    return review_model(stated_network(statement), system, stated_terms(statement), certificate)


def _system(against: dict[str, Any]) -> Any:
    """A flow is taken as it stands: the checker admits names and ranges that `Flow` refuses."""
    if against["kind"] != "flow":
        from interval_orbits.encounter.statement import from_statement

        return from_statement(against)
    shared: dict[str, Any] = {
        key: {name: tuple(map(decode, ends)) for name, ends in against[key].items()}
        for key in ("constants", "domain", "initial")
    }
    shared["periodic"] = {name: decode(period) for name, period in against["periodic"].items()}
    rates = ({name: decode(rate) for name, rate in flow.items()} for flow in against["flows"])
    return SimpleNamespace(flows=[SimpleNamespace(flow=flow, **shared) for flow in rates])


def stated_terms(statement: dict[str, Any]) -> Terms:
    matching = statement["matching"]
    matches = {
        name: Match(true, Fraction(factor), unit == "deg")
        for name, (true, factor, unit) in matching["variables"].items()
    }
    return Terms(
        matches,
        statement["judged"],
        Fraction(matching["time"]),
        statement.get("angles"),
        extent=statement.get("extent"),
        anywhere="start" in statement,
    )


def stated_network(statement: dict[str, Any]) -> Network:
    rows = [
        Constraint(
            tuple((name, Fraction(c)) for name, c in terms.items()),
            None if lo is None else Fraction(lo),
            None if hi is None else Fraction(hi),
            ("(" in "".join(brackets), ")" in "".join(brackets)),
        )
        for terms, lo, hi, *brackets in statement["constraints"]
    ]

    def picked(indices: list[int]) -> Constraints:
        return tuple(rows[k] for k in indices)

    automata = (
        Automaton(
            part["name"],
            tuple(part["variables"]),
            tuple(
                Location(name, picked(invariant), picked(flow), mode=tuple(mode))
                for name, mode, invariant, flow in part["locations"]
            ),
            tuple(
                Transition(a, b, picked(x), picked(y), bool(urgent))
                for a, b, x, y, *urgent in part["transitions"]
            ),
            tuple((index, picked(states)) for index, states in part["initial"]),
        )
        for part in statement["automata"]
    )
    forbidden = tuple(map(picked, statement["forbidden"]))
    return Network(statement.get("title", ""), tuple(automata), forbidden)
