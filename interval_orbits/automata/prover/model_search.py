"""Prove that a model holds every execution of a system, or find where it does not."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any

from flint import ctx

from interval_orbits.automata.model.automaton import Network
from interval_orbits.automata.prover.counterexample import miss_at, short_witness
from interval_orbits.automata.prover.forbidden_cover import forbidden_attempts
from interval_orbits.automata.prover.least_value import Descent, descents
from interval_orbits.automata.prover.leg_ranges import model_leads
from interval_orbits.automata.prover.obligation_bounds import signature
from interval_orbits.automata.prover.places import Key, Place, places_of, structure_covers
from interval_orbits.automata.prover.probes import execution_in, probe_offsets, worst_corners
from interval_orbits.automata.prover.settle_obligation import Settled, settle
from interval_orbits.automata.prover.statement import Terms, audit_statement
from interval_orbits.automata.prover.unforbidden_breach import breach_in, flown_breach
from interval_orbits.automata.statement import to_statement
from interval_orbits.base.errors import InputError
from interval_orbits.base.gc_pause import without_collection
from interval_orbits.base.second_core import Aside
from interval_orbits.checker.automata.obligations import Judge, Obligation
from interval_orbits.checker.automata.statement import Audit
from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.checker.core.cover import WHOLE, Box, halves
from interval_orbits.checker.core.strict_json import Invalid, rational
from interval_orbits.checker.symbolic.expression_bounds import Box as Ranges
from interval_orbits.checker.symbolic.rational_intervals import Span
from interval_orbits.common.result import Result, certify, warned
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.flight.planned_burns import flights
from interval_orbits.encounter.problem import Encounter
from interval_orbits.encounter.prover.burns.plan_hints import plan_hints
from interval_orbits.encounter.prover.float_hints import Simulation, largest
from interval_orbits.encounter.prover.preconditions import admit
from interval_orbits.second_opinion.models.review import review_model

MOST_PIECES = 200  # Of the satellites' inputs.
MOST_PIECES_IF_UNSOUND = 8  # More could add findings, but not change the verdict.
MANY_LOCATIONS = 500  # From which a second core repays its start.


@dataclass
class Outcome:
    """What a search of all obligations found."""

    proof: dict | None = None  # Of soundness.
    findings: dict[Key, dict] = field(default_factory=dict)
    open: dict[Key, Settled] = field(default_factory=dict)


class ModelSearch:
    """`pieces` has the judges of each piece of the inputs; of all of them if `is_covered`.
    It `is_late` if the time ran out before every obligation had been looked at."""

    @without_collection()
    def __init__(
        self, network: Network, problem: Any, terms: Terms, options: Options, refuting: bool = False
    ) -> None:
        self._options, self._plan, self._simulation = options, None, None
        self._question = network, problem, terms
        self.pieces: list[list[Judge]] = []
        self.is_covered, self.is_late, self.outcome = True, False, Outcome()
        self._descents: dict[tuple, tuple[Descent, Descent]] = {}
        self._proved: dict[tuple, Settled] = {}
        self.statement = audit_statement(network, to_statement(problem), terms)
        if isinstance(problem, Encounter):
            admit(problem)
            self._plan = plan_hints(problem)
        with ctx.workprec(PRECISION):
            try:
                self.audit = Audit(self.statement, self._plan, refuting)
                if self.audit.encounter is not None:
                    self._simulation = Simulation(flights(problem), self.audit.encounter)
                self._search()
            except Invalid as error:
                raise InputError(f"the model cannot be judged: {error}") from None

    def doubt_findings(self, is_doubtful: Callable[[dict], bool]) -> None:
        """Count some of what seemed refuted as undecided."""
        for key in [key for key, x in self.outcome.findings.items() if is_doubtful(x)]:
            del self.outcome.findings[key]
            self.outcome.open[key] = Settled()

    @without_collection()
    def result(self, meanwhile: Iterable[Any] = ()) -> Result:
        """If a second core checks the proof, this one takes steps of `meanwhile` until then."""
        with ctx.workprec(PRECISION), Aside(self._checked, self.is_large) as aside:
            result = aside.answer(meanwhile)
        return self._checked() if result is None else result

    @without_collection()
    def seconded(self, result: Result, written: Network | None = None) -> Result:
        """The result, if the second opinion agrees with it. Otherwise DisagreementError."""
        if result.certificate is None:
            return result
        network, problem, terms = self._question
        return warned(result, review_model(written or network, problem, terms, result.certificate))

    @property
    def is_large(self) -> bool:
        return sum(len(model.locations) for model in self.audit.models) >= MANY_LOCATIONS

    def _checked(self) -> Result:
        outcome, plan = self.outcome, {} if self._plan is None else {"plan": self._plan}
        if outcome.findings:
            findings = sorted(outcome.findings.values(), key=lambda x: repr(x.get("inputs")))
            return certify(self.statement, "unsound", plan | {"findings": findings}, [])
        if outcome.proof is not None:
            return certify(self.statement, "sound", plan | outcome.proof, [])
        lines = [f"  {self.describe(key)}" for key in list(outcome.open)[:5]]
        late = " The search ran out of time." if self._options.expired() else ""
        head = f"Verdict: UNKNOWN.{late} Neither proved nor refuted:"
        return Result("unknown", None, None, (), (head, *lines))

    def describe(self, key: Key) -> str:
        if key[1] == "forbidden":
            return "forbidden: that the set holds every state that breaks the claim"
        model = self.audit.models[key[0]]
        where = "" if key[1] in ("gaps", "initial") else f", {model.locations[key[2]].name}"
        return f"{key[1]} of {model.name}{where}"

    def descents(
        self, judge: Judge, obligation: Obligation, box: Ranges
    ) -> tuple[Descent, Descent] | None:
        """The searches for the two extremes of a flow's function; None if it is too late."""
        key = signature(obligation, box)
        if key not in self._descents and not self._options.expired():
            self._descents[key] = descents(obligation, box, judge.atoms, self._proved.get(key))
        return self._descents.get(key)

    def executions(self) -> Iterator[list[Judge]]:
        """The judges of a few single executions of satellites, with those of the findings."""
        audit, simulation = self.audit, self._simulation
        assert audit.encounter is not None and simulation is not None
        whole = (WHOLE,) * len(audit.encounter.axes)
        offsets = probe_offsets(len(whole) - 1)[:9]
        probes = (execution_in(audit, simulation, whole, x) for x in offsets)
        tried = [*probes, *self.outcome.findings.values()]
        for execution in {repr(x["inputs"]): x for x in tried}.values():
            with suppress(Invalid):
                yield audit.pinned(execution)

    def _search(self) -> None:
        """Split the satellites' inputs until every obligation holds on each piece."""
        outcome, encounter = self.outcome, self.audit.encounter
        axes = () if encounter is None else encounter.axes
        steps: list = []
        pending: list[Box] = [(WHOLE,) * len(axes)]
        while pending:
            box = pending.pop()
            leads = self._simulation and model_leads(self._simulation, box)
            try:
                judges = self.audit.judges(encounter, box, leads)
                covers, doubts = self._settle_all(judges)
            except Invalid:
                if len(axes) < 2 or len(steps) > MOST_PIECES:
                    raise
                judges, covers, doubts = [], None, {}
            self._try_executions(box, doubts)
            doubts = {key: x for key, x in doubts.items() if key not in outcome.findings}
            axis = None
            most = MOST_PIECES_IF_UNSOUND if outcome.findings and covers else MOST_PIECES
            if self._simulation and (doubts or covers is None) and len(steps) <= most:
                axis = largest(self._simulation.effects(box, every_leg=True)[:-1])
            if axis is None or self._options.expired():
                steps.append(["obligations", leads, covers])
                outcome.open |= doubts
                self.pieces.append(judges)
                self.is_covered &= covers is not None
            else:
                steps.append(["split", axes[axis]])
                pending += reversed(halves(box, axis))
        if not self.is_covered and not outcome.open:  # Only the time can have stopped the cuts.
            outcome.open[0, "flows", 0, 0] = Settled()
        forbidden = self._settle_forbidden() if "forbidden" in self.audit.judged else {}
        if not (outcome.findings or outcome.open or self.is_late):
            outcome.proof = {"cover": steps} | forbidden

    def _settle_forbidden(self) -> dict:
        """Its part of the proof. If the model is unsound already, only a quick look is taken."""
        audit, simulation, options = self.audit, self._simulation, self._options
        assert audit.encounter is not None and simulation is not None
        starts = (
            [(x + 1) / 2 for x in probe] for probe in probe_offsets(len(audit.encounter.axes) - 1)
        )
        found = flown_breach(audit, simulation, islice(starts, 9), options)
        if found is None and not self.outcome.findings:
            for proof, pieces in forbidden_attempts(audit, simulation, options):
                if proof is not None:
                    return {"forbidden": proof}
                if (found := breach_in(audit, simulation, pieces, options)) is not None:
                    break
            else:
                self.outcome.open[0, "forbidden", 0, 0] = Settled()
        if found is not None:
            self.outcome.findings[0, "forbidden", 0, found["obligation"]] = found
        return {}

    def _settle_all(self, judges: list[Judge]) -> tuple[list | None, dict]:
        """A second core may prove the structure while this one does the flows."""
        covers: list = []
        doubts: dict[Key, Settled] = {}
        judged, findings = self.audit.judged, self.outcome.findings
        structure = partial(structure_covers, judges, judged, self._options.expired)
        with Aside(structure, self.is_large and "flows" in judged and len(judged) > 1) as aside:
            proved: dict[Place, list] | None = None
            for where, done in places_of(judges, judged):
                index, aspect, place = where
                self._options.report(done, aspect)
                if aspect != "flows" and proved is None:
                    proved = aside.answer(self._ahead(judges[index])) or {}
                if proved and where in proved:
                    covers += proved[where]
                    continue
                judge = judges[index]
                for number, obligation in enumerate(judge.obligations(aspect, place)):
                    if (key := (*where, number)) in findings:
                        continue
                    if self._options.expired():
                        self.is_late = True
                        return covers, doubts | {key: Settled()}
                    settled = self._settle(key, judge, obligation)
                    covers.append(settled.steps)
                    if settled.witness is not None and self._simulation is None:
                        findings[key] = self._finding(key, judge, obligation, settled.witness)
                    elif settled.steps is None:
                        doubts[key] = settled
        return covers, doubts

    def _ahead(self, judge: Judge) -> Iterator[Any]:
        """Steps that find the extremes of proved flows, which a report will ask for."""
        for place in judge.places("flows"):
            for obligation in judge.obligations("flows", place):
                if (box := obligation.box()) and signature(obligation, box) in self._proved:
                    yield self.descents(judge, obligation, box)

    def _settle(self, key: Key, judge: Judge, obligation: Obligation) -> Settled:
        """In a product, many locations have the same flow over the same range."""
        if key[1] != "flows" or (box := obligation.box()) is None:
            return settle(obligation, judge.atoms, self._options.expired)
        same = signature(obligation, box)
        settled = self._proved.get(same) or settle(obligation, judge.atoms, self._options.expired)
        if settled.steps is not None:
            self._proved[same] = settled
        return settled

    def _finding(self, key: Key, judge: Judge, obligation: Obligation, witness: dict) -> dict:
        """A flow's witness is moved to the worst point; any witness is shortened."""
        at = {name: Span(*map(rational, ends)) for name, ends in witness.items()}
        points = [at]
        if key[1] == "flows":
            pair = self.descents(judge, obligation, obligation.box() or {})
            points += [x.at for x in pair or () if x.at is not None]
        worst = max(points, key=lambda x: miss_at(obligation, x))
        names = ("automaton", "aspect", "place", "obligation")
        witness = short_witness(obligation, worst) or witness
        return dict(zip(names, key, strict=True)) | {"witness": witness}

    def _promising(
        self, simulation: Simulation, box: Box, doubts: dict[Key, Settled]
    ) -> Iterator[list[float]]:
        """Offsets of executions to try. Below the first piece, only a few corners are blind."""
        probes = probe_offsets(len(box) - 1)
        yield from probes if all(part == WHOLE for part in box) else probes[:3]
        left = (key for key in doubts if key[1] == "flows" and key not in self.outcome.findings)
        for key in islice(left, 3):
            with suppress(Invalid):
                yield from worst_corners(self.audit, simulation, box, key, doubts[key].doubt or {})

    def _try_executions(self, box: Box, doubts: dict[Key, Settled]) -> None:
        """Against satellites, a witness must come from one execution: try some in this piece."""
        outcome, simulation = self.outcome, self._simulation
        if not doubts or simulation is None:
            return
        for offsets in self._promising(simulation, box, doubts):
            places = dict.fromkeys(key[:3] for key in doubts if key not in outcome.findings)
            if not places or self._options.expired():
                return
            execution = execution_in(self.audit, simulation, box, offsets)
            judges = self.audit.pinned(execution)
            for index, aspect, place in places:
                judge = judges[index]
                for number, obligation in enumerate(judge.obligations(aspect, place)):
                    key = (index, aspect, place, number)
                    if key in outcome.findings or self._options.expired():
                        continue
                    if (witness := self._settle(key, judge, obligation).witness) is not None:
                        finding = self._finding(key, judge, obligation, witness)
                        outcome.findings[key] = finding | execution
