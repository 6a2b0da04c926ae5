"""Is this model a sound hybridization of that system?"""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any

from interval_orbits.automata.audit.brief import audit_brief
from interval_orbits.automata.audit.case import Case, Reading, prepare
from interval_orbits.automata.audit.empty_locations import missing_count, require_overlap
from interval_orbits.automata.audit.findings import Finding, Slack, Survey, survey
from interval_orbits.automata.audit.implied_rates import with_implied
from interval_orbits.automata.audit.judging import Judgement, judge
from interval_orbits.automata.audit.original_model import original_system
from interval_orbits.automata.audit.repair import as_written, two_sided, widened
from interval_orbits.automata.audit.report import (
    finding_lines,
    left_out,
    narrower_lines,
    pairing_lines,
    scope_lines,
    size_line,
    slack_lines,
    unjudged_line,
)
from interval_orbits.automata.formats.reading import ReadModel, read_model
from interval_orbits.automata.formats.writing import (
    for_format,
    model_paths,
    write_model,
    write_table,
)
from interval_orbits.automata.hybridize.hybridize import Model
from interval_orbits.automata.model.automaton import Constraints
from interval_orbits.automata.problem import Flow
from interval_orbits.base.arguments import read_path, read_timeout
from interval_orbits.base.errors import InputError, UndecidedError
from interval_orbits.base.files.atomic_write import require_writable
from interval_orbits.base.files.read_text import FilePath
from interval_orbits.base.gc_pause import without_collection
from interval_orbits.base.isolation import isolated
from interval_orbits.base.notebook_hooks import Pictured
from interval_orbits.base.quantities.error_wording import place
from interval_orbits.base.table import Table
from interval_orbits.common.brief import Brief
from interval_orbits.common.result import warned
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.problem import Encounter
from interval_orbits.encounter.prover.preconditions import require_plain

_MODEL_SUFFIXES = (".xml", ".pha", ".hy")
_MARGINS = (Fraction(1, 1000), Fraction(1, 100), Fraction(1, 2))  # Of each gap, tried in turn.


@dataclass(frozen=True)
class Repair:
    """The files of a repaired model, and the number of its locations that were widened.

    It was proved sound in every aspect but those in `left_out`.
    """

    files: tuple[Path, ...]
    widened: int
    left_out: tuple[str, ...] = ()


@dataclass(frozen=True)
class Audited(Pictured):
    """A verdict on a model. Unless it is "unknown", the checker has accepted its certificate.

    It is true only if the verdict is "sound", so `assert audit(model, system)` means what it says.
    """

    verdict: str
    certificate: dict[str, Any] | None = field(repr=False)
    judged: tuple[str, ...]
    not_judged: dict[str, str] = field(repr=False)
    warnings: tuple[str, ...]
    _read: ReadModel = field(repr=False, compare=False)
    _judgement: Judgement = field(repr=False, compare=False)
    _inputs: tuple[str, ...] = field(repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.verdict == "sound"

    @property
    def _case(self) -> Case:
        return self._judgement.settled

    @property
    def left_out(self) -> tuple[str, ...]:
        """The aspects that the model has, and that were not judged."""
        return tuple(left_out(self._case))

    @property
    def unmatched(self) -> dict[str, list[str]]:
        """The variables of the "model", and of what it is "against", that have no partner."""
        matching = self._case.matching
        return {"model": list(matching.unmatched), "against": list(matching.missing)}

    @property
    def findings(self) -> Table[Finding]:
        """Largest first, with the rounding-sized ones last."""
        return Table.of(Finding, (finding for _, finding in self._survey.findings))

    @property
    def slack(self) -> Table[Slack]:
        """For each rate of each location whose flow is sound."""
        return Table.of(Slack, (slack for _, slack in self._survey.slacks))

    @cached_property
    @isolated()
    def _extremes(self) -> dict:
        return self._judgement.extremes.all()

    @cached_property
    @isolated()
    def _survey(self) -> Survey:
        search = self._judgement.search
        claimed = self.certificate["proof"].get("findings", []) if self.certificate else []
        keys = (*search.outcome.open, *search.outcome.findings)
        unsettled = {(key[0], key[2]) for key in keys if key[1] == "flows"}
        return survey(self._judgement.audit, claimed, self._extremes, unsettled)

    @isolated()
    def repair(self, path: FilePath, *, timeout: Any = 300.0) -> Repair:
        """Write the model with its bounds on rates widened until it passes the same audit.

        The suffix picks the format. If it cannot be made to pass, UndecidedError says why, and
        nothing is written.
        """
        path, case = Path(read_path(path, "path")), self._judgement.case
        timeout = read_timeout(timeout)
        require_writable(repair_paths(path), self._inputs)
        as_table = _is_table(path)
        if as_table and any(x.transitions or x.initial for x in case.network.automata):
            raise InputError("a table would lose the transitions: write a .xml, .pha or .hy file")
        if "flows" not in case.terms.judged:
            raise InputError("a repair widens the bounds on rates, so the flows must be judged")
        kinds = dict.fromkeys(x.kind for x in self.findings if x.kind != "flow")
        if kinds:
            raise UndecidedError(
                "widening the bounds on rates cannot repair the findings of kind "
                f"{', '.join(kinds)}: mend those cells, transitions or sets first"
            )
        options = Options("auto", None, None, timeout, None)
        for margin in _MARGINS:
            network, count = widened(two_sided(as_written(case.network)), self._extremes, margin)
            network = network if as_table else for_format(network, path)
            whole = with_implied(network, case.matching.unmatched)
            judgement = judge(replace(case, network=whole, enlarged=()), options)
            if {key[1] for key in judgement.search.outcome.open} == {"forbidden"}:
                judgement = judge(judgement.settled, options)  # No bound on a rate bears on it.
            result, left = judgement.result, tuple(left_out(judgement.case))
            if result.verdict == "sound" and as_table:
                files = write_table(network, path, self._read.units)
                return Repair(tuple(files), count, left)
            if result.verdict == "sound":
                return Repair(tuple(write_model(network, path)), count, left)
        raise UndecidedError(f"the widened model was not proved sound, but is {result.verdict}")

    def __str__(self) -> str:
        return "\n".join(self.brief.lines())

    @property
    @without_collection()
    def brief(self) -> Brief:
        """The short report that `print` shows: its `.headline`, and all its `.lines()`."""
        brief = audit_brief(self.verdict, self._judgement, self.findings, self.slack)
        return replace(brief, warnings=self.warnings)

    @property
    @without_collection()
    def lines(self) -> tuple[str, ...]:
        """The full report."""
        case = self._case
        lines = [size_line(case), *scope_lines(case)]
        lines += pairing_lines(case.pairs)
        met = {key[:2] for key in self._extremes}
        missing = missing_count(case.network, case.matching.unmatched, met)
        search = self._judgement.search
        is_counted = "flows" in self.judged and search.is_covered and not search.is_late
        if missing and is_counted and self.verdict != "unknown":
            lines.append(f"Locations that miss the true system's domain: {missing:,}")
        if case.terms.angles is not None:
            kinds = (f"nu{k} is {kind}" for k, kind in enumerate(case.terms.angles, 1))
            shown = [x for x in kinds if x[:3] not in case.matching.missing]
            lines.append(f"Anomalies: {', '.join(shown)}")
        lines += [*finding_lines(self.findings), *slack_lines(self.slack)]
        return (*lines, *self._verdict_lines())

    def _verdict_lines(self) -> list[str]:
        case, search, result = self._case, self._judgement.search, self._judgement.result
        accepted = "The checker accepted the certificate."
        if result.verdict == "unknown":
            return [*result.lines, *narrower_lines(case)]
        if self.verdict == "unknown":
            return [unjudged_line(case), *narrower_lines(case)]
        if self.verdict == "sound":
            verdict = next(line for line in result.lines if line.startswith("Verdict:"))
            return [f"{verdict}{f'; {case.span}' if case.span else ''}. {accepted}"]
        lines = ["The search ran out of time, so there may be other faults."] * search.is_late
        if search.outcome.open and not search.is_late:
            lines = [f"Neither proved nor refuted: {len(search.outcome.open):,} other obligations."]
        return [*lines, f"Verdict: UNSOUND. {accepted}"]


def repair_paths(path: Path) -> list[Path]:
    return [path] if _is_table(path) else model_paths(path)


def _is_table(path: Path) -> bool:
    return path.suffix.lower() == ".csv"


@without_collection()
def audit_model(
    model: Any, against: Any, reading: Reading, options: Options, load: Callable[[Path], Any]
) -> Audited:
    """The work of the public `audit`. `load` reads `against` if that is a problem file."""
    if isinstance(model, Model):
        read = ReadModel(model.network, model.warnings)
    elif isinstance(model, str | os.PathLike):
        read = read_model(model)
    else:
        raise InputError(f"model must be a path or a hybridization, not a {type(model).__name__}")
    system, flows, remarks, open_ends = _true_system(against, load)
    judgement = judge(replace(prepare(read, system, flows, reading), open_ends=open_ends), options)
    case = judgement.settled
    warnings = [*read.notes, *remarks, *case.notes]
    if case.matching.unmatched:
        warnings.append(f"unmatched, so not judged: {', '.join(case.matching.unmatched)}")
    if case.matching.missing:
        warnings.append(f"unmatched in the true system: {', '.join(case.matching.missing)}")
    result = warned(judgement.result, warnings)
    verdict, certificate = result.verdict, result.certificate
    if verdict == "sound" and "flows" in case.terms.judged:
        require_overlap(case.network, case.matching.unmatched, judgement.search)
    if verdict == "sound" and case.obstacles:
        verdict, certificate = "unknown", None
    reasons = {x: why for x, why in (case.absent | left_out(case)).items() if why}
    inputs = tuple(os.fspath(x) for x in (model, against) if isinstance(x, str | os.PathLike))
    inputs += tuple(str(Path(x).with_suffix(".cfg")) for x in inputs)
    judged = tuple(case.terms.judged)
    return Audited(verdict, certificate, judged, reasons, result.warnings, read, judgement, inputs)


def _true_system(
    against: Any, load: Callable[[Path], Any]
) -> tuple[Any, tuple[str, ...], tuple[str, ...], Constraints]:
    """The system, the names of an original model's locations, notes, and its strict bounds."""
    if isinstance(against, str | os.PathLike):
        path = Path(against)
        if path.suffix.lower() in _MODEL_SUFFIXES:
            read = read_model(path, as_original=True)
            with place(f"{path}:"):
                original = original_system(replace(read.network, title=path.stem))
            notes = tuple(f"{path.name}: {note}" for note in (*read.notes, *original.notes))
            parts = read.network.automata if isinstance(original.system, Flow) else ()
            sets = [x.invariant for part in parts for x in part.locations]
            sets += [states for part in parts for _, states in part.initial]
            strict = tuple(one for rows in sets for one in rows if any(one.strict))
            return original.system, original.modes, notes, strict
        against = load(path)
    if not isinstance(against, Flow | Encounter):
        raise InputError(
            "against must be a flow, a conjunction, a rendezvous or a nonlinear model, "
            f"not a {type(against).__name__}"
        )
    if isinstance(against, Encounter):
        require_plain(against)
    return against, (), (), ()
