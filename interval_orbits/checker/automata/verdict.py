"""Verdicts on a model: sound if every obligation is proved, and unsound if some are refuted."""

from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import Any

from flint import fmpq

from ..core.cover import WHOLE, leaves
from ..core.report import Report, quoted
from ..core.strict_json import choice, items, require, table
from ..core.verified import note, noting
from ..symbolic.polyhedra import pick
from .corners import circle, is_grid
from .forbidden_set import Breach, check_forbidden
from .obligation_rules import prove, refute
from .obligations import ASPECTS, Judge
from .statement import Audit
from .wording import audit_report


def check_proof(statement: dict, verdict: Any, proof: Any) -> Report:
    if choice(verdict, "the verdict", ("sound", "unsound")) == "sound":
        table(proof, "the proof", ("cover",), ("plan", "forbidden"))
        audit = Audit(statement, proof.get("plan"))
        require(len(audit.judged) > 0, "a sound model needs an aspect")
        _check_sound(audit, proof["cover"])
        if "forbidden" in audit.judged:
            check_forbidden(audit, proof.get("forbidden"))
        return audit_report(audit, [], open_corner(audit, proof["cover"]))
    table(proof, "the proof", ("findings",), ("plan",))
    audit = Audit(statement, proof.get("plan"), refuting=True)
    require(len(items(proof["findings"], "findings")) > 0, "an unsound model needs a finding")
    return audit_report(audit, _check_findings(audit, proof["findings"]))


def _check_sound(audit: Audit, cover: Any) -> None:
    axes = () if audit.encounter is None else audit.encounter.axes
    for box, step in leaves(cover, axes[:-1], (WHOLE,) * len(axes)):
        rule, leads, covers = items(step, "a step", 3)
        choice(rule, "the rule of a step", ("obligations",))
        proofs = iter(items(covers, "the covers"))
        judges = audit.judges(audit.encounter, box, leads)
        with noting("inputs", problem=audit.encounter, axes=axes[:-1], box=box, step=step):
            for judge, aspect in product(judges, (x for x in ASPECTS if x in audit.judged)):
                _check_aspect(judge, aspect, proofs)
        require(not [*proofs], "there are more covers than obligations")


def _check_aspect(judge: Judge, aspect: str, proofs: Iterator[Any]) -> None:
    """Prove each obligation of one aspect of an automaton by the next of the proofs."""
    for place in judge.places(aspect):
        with noting("place", model=judge.model, aspect=aspect, place=place):
            for obligation in judge.obligations(aspect, place):
                prove(obligation, next(proofs, None), judge.atoms)


def open_corner(audit: Audit, cover: Any) -> str:
    """Why the borders of a checked proof may not let every execution through, if they may not."""
    axes = () if audit.encounter is None else audit.encounter.axes
    if "borders" not in audit.judged or all(map(is_grid, audit.models)):
        return ""
    for box, step in leaves(cover, axes[:-1], (WHOLE,) * len(axes)):
        for judge in audit.judges(audit.encounter, box, step[1]):
            if names := circle(judge):
                listed = ", ".join(map(quoted, names))
                return f"where their borders meet, {listed} may pass a state round and stop time"
    return ""


def _check_findings(audit: Audit, findings: list) -> list[tuple[dict, fmpq]]:
    checked, execution, judges = [], None, []
    for finding in findings:
        keys = ("automaton", "aspect", "place", "obligation", "witness")
        table(finding, "a finding", keys, ("inputs", "leads"))
        if execution != (finding.get("inputs"), finding.get("leads")):
            execution, judges = (finding.get("inputs"), finding.get("leads")), audit.pinned(finding)
            listed = cache(Judge.obligations)
        judge = pick(finding["automaton"], judges, "an automaton")
        aspect = choice(finding["aspect"], "an aspect", audit.judged)
        place = pick(finding["place"], judge.places(aspect), "a location")
        if aspect == "forbidden":
            gap = Breach(audit, finding).refute(finding["obligation"], finding["witness"])
        else:
            obligation = pick(finding["obligation"], listed(judge, aspect, place), "an obligation")
            gap = refute(obligation, finding["witness"])
        note("finding", model=judge.model, aspect=aspect, place=place, finding=finding, gap=gap)
        checked.append((finding, gap))
    return checked
