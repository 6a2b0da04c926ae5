"""The model, the findings and the slack of an audit, from its certificate alone."""

from fractions import Fraction
from typing import Any

from flint import ctx

from interval_orbits.automata.audit.findings import Survey, survey
from interval_orbits.automata.model.automaton import (
    Automaton,
    Constraint,
    Constraints,
    Location,
    Network,
    Transition,
)
from interval_orbits.automata.prover.certify_model import ModelSearch
from interval_orbits.automata.prover.flow_extremes import FlowExtremes
from interval_orbits.automata.prover.statement import Match, Terms
from interval_orbits.automata.statement import from_statement
from interval_orbits.automata.switched_odes import Switched
from interval_orbits.checker.automata.statement import Audit
from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.common.search_options import Options

_SECONDS = 300.0


def revisit(certificate: dict[str, Any]) -> tuple[Network, Survey]:
    """For a certificate that the checker has accepted. The slack is searched for again."""
    statement = certificate["problem"]
    network, against, matching = _network(statement), statement["against"], statement["matching"]
    flows = [from_statement(against | {"flows": [x]}) for x in against.get("flows", ())]
    system: Any = Switched(tuple(flows)) if flows else from_statement(against)  # type: ignore[arg-type]
    matches = {
        name: Match(true, Fraction(factor), unit == "deg")
        for name, (true, factor, unit) in matching["variables"].items()
    }
    terms = Terms(matches, ["flows"], Fraction(matching["time"]), statement.get("angles"))
    search = ModelSearch(network, system, terms, Options("auto", None, None, _SECONDS, None))
    unsettled = {(key[0], key[2]) for key in (*search.outcome.open, *search.outcome.findings)}
    claimed = certificate["proof"].get("findings", [])
    with ctx.workprec(PRECISION):
        audit = Audit(statement, certificate["proof"].get("plan"), refuting=True)
    return network, survey(audit, claimed, FlowExtremes(search).all(), unsettled)


def _network(statement: dict[str, Any]) -> Network:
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
    return Network(statement.get("title", ""), tuple(automata))
