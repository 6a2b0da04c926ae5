"""One audit, from a prepared case to a checked verdict."""

from dataclasses import dataclass, replace
from fractions import Fraction

from interval_orbits.automata.audit.aspects import NAMES, is_hurried
from interval_orbits.automata.audit.case import Case
from interval_orbits.automata.audit.stand_in_questions import probes, with_stand_ins
from interval_orbits.automata.model.automaton import Network
from interval_orbits.automata.model.boxes import FREE, box_of
from interval_orbits.automata.prover.flow_extremes import FlowExtremes
from interval_orbits.automata.prover.model_search import ModelSearch
from interval_orbits.automata.prover.statement import Terms
from interval_orbits.checker.automata.statement import Audit
from interval_orbits.checker.automata.verdict import open_corner
from interval_orbits.common.result import Result
from interval_orbits.common.search_options import Options


@dataclass(frozen=True)
class Judgement:
    """`result` is about the aspects that were judged, so it may be "sound" though the case has
    `obstacles`. `search` has the flows, and `audit` the statement that the findings are about."""

    case: Case
    search: ModelSearch
    audit: Audit
    result: Result
    extremes: FlowExtremes

    @property
    def settled(self) -> Case:
        """The case, with an obstacle for each aspect that kept the search from a verdict."""
        case, search = self.case, self.search
        undecided = {key[1] for key in search.outcome.open}
        for aspect in case.terms.judged if self.result.verdict == "unknown" else ():
            if search.is_late or aspect in undecided:
                why = "the time ran out" if search.is_late else "it was neither proved nor refuted"
                case = case.barring(aspect, why)
        return case


def judge(case: Case, options: Options) -> Judgement:
    case, hurried = with_stand_ins(case, options), is_hurried(case.network)
    if hurried or case.enlarged:
        judged = [x for x in NAMES if x in case.terms.judged or x in case.enlarged]
        terms = replace(case.terms, judged=judged)
        search = _search(case, case.network, terms, options, refuting=True)
        if faulty := {key[1] for key in search.outcome.findings}:
            left = {x: why for x, why in case.obstacles.items() if x not in faulty}
            terms = replace(terms, judged=[x for x in judged if x not in left])
            case = replace(case, terms=terms, obstacles=left)
            return _checked(case, search, search)
    search = _search(case, case.network, case.terms, options, refuting=False)
    if hurried:  # A proof counts on less of the model than a refutation must allow for.
        search.doubt_findings(lambda _: True)
    for network, terms, note in () if search.outcome.findings else probes(case, options):
        probe = _search(case, network, terms, options, refuting=True)
        if probe.outcome.findings:
            case = replace(case, notes=(*case.notes, note))
            return _checked(case, search, probe)
    judgement = _checked(case, search, search)
    result = judgement.result
    proof = result.certificate["proof"] if result.certificate else {}
    if result.verdict == "sound" and (why := open_corner(search.audit, proof["cover"])):
        case = case.barring("borders", why)
    return replace(judgement, case=case)


def _checked(case: Case, search: ModelSearch, deciding: ModelSearch) -> Judgement:
    extremes = FlowExtremes(search)
    result = deciding.seconded(deciding.result(extremes.steps))
    return Judgement(case, search, deciding.audit, result, extremes)


def _search(
    case: Case, network: Network, terms: Terms, options: Options, refuting: bool
) -> ModelSearch:
    """A witness on a bound that the original leaves out may be no state of it."""
    ends = {
        (name, end / match.factor)
        for name, match in terms.matches.items()
        for one in case.open_ends
        for end, is_strict in zip(box_of([one]).get(match.variable, FREE), one.strict, strict=True)
        if is_strict and end is not None
    }
    search = ModelSearch(network, case.system, terms, options, refuting)
    search.doubt_findings(
        lambda finding: any((x, Fraction(lo)) in ends for x, (lo, _) in finding["witness"].items())
    )
    return search
