"""The model, the findings and the slack of an audit, from its certificate alone."""

from typing import Any

from flint import ctx

from interval_orbits.automata.audit.findings import Survey, survey
from interval_orbits.automata.model.automaton import Network
from interval_orbits.automata.prover.flow_extremes import FlowExtremes
from interval_orbits.automata.prover.model_search import ModelSearch
from interval_orbits.automata.prover.statement import Terms
from interval_orbits.automata.stated_audit import stated_network, stated_terms
from interval_orbits.automata.statement import from_statement
from interval_orbits.automata.switched_odes import Switched
from interval_orbits.checker.automata.statement import Audit
from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.common.search_options import Options

_SECONDS = 300.0


def revisit(certificate: dict[str, Any]) -> tuple[Network, Survey, ModelSearch]:
    """For a certificate that the checker has accepted. The slack is searched for again."""
    statement = certificate["problem"]
    network, against = stated_network(statement), statement["against"]
    flows = [from_statement(against | {"flows": [x]}) for x in against.get("flows", ())]
    system: Any = Switched(tuple(flows)) if flows else from_statement(against)  # type: ignore[arg-type]
    stated = stated_terms(statement)
    terms = Terms(stated.matches, ["flows"], stated.time, stated.angles)
    search = ModelSearch(network, system, terms, Options("auto", None, None, _SECONDS, None))
    unsettled = {(key[0], key[2]) for key in (*search.outcome.open, *search.outcome.findings)}
    claimed = certificate["proof"].get("findings", [])
    with ctx.workprec(PRECISION):
        audit = Audit(statement, certificate["proof"].get("plan"), refuting=True)
    return network, survey(audit, claimed, FlowExtremes(search).all(), unsettled), search
