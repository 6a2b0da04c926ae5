"""The brief report of an audit: the verdict with all that narrows it, and the largest faults."""

from collections import Counter
from collections.abc import Sequence

from interval_orbits.automata.audit.aspects import in_degrees
from interval_orbits.automata.audit.case import Case
from interval_orbits.automata.audit.findings import Finding, Slack
from interval_orbits.automata.audit.judging import Judgement
from interval_orbits.automata.audit.report import (
    left_out,
    one_for_each_location,
    scope_lines,
    size_line,
)
from interval_orbits.automata.brief import SOUND, WITNESS_NOTE
from interval_orbits.checker.automata.wording import WORDS
from interval_orbits.common.brief import Brief
from interval_orbits.common.sizes import DOWN, NEAREST, PLAIN, rounded

_SHOWN = 3  # Findings, unless there are more sorts of them.


def audit_brief(
    verdict: str, judgement: Judgement, findings: Sequence[Finding], slack: Sequence[Slack]
) -> Brief:
    case, search, lines = judgement.settled, judgement.search, judgement.result.lines
    notes, advice = [], []
    if verdict == "sound":
        scope = next(x for x in lines if x.startswith("Verdict: ")).removeprefix("Verdict: SOUND")
        headline = SOUND + scope
        headline += f"; {case.span}" if case.span else ""
        notes += _slack(slack)
    elif verdict == "unsound":
        headline = f"UNSOUND: {_faults(findings)}{_unjudged(case)}"
        notes += [*_largest(findings), WITNESS_NOTE]
        advice += [
            f"if {name} is in degrees, as its cells suggest, give --unit {name}=deg"
            for name in in_degrees(case.network, case.system, case.matching)
        ]
        if search.is_late:
            notes.append("The search ran out of time, so there may be other faults")
        elif search.outcome.open:
            notes.append(f"Neither proved nor refuted: {len(search.outcome.open):,} other checks")
    elif judgement.result.verdict == "unknown":
        headline = f"UNKNOWN: neither proved sound nor refuted{_unjudged(case)}"
        notes += filter(
            None, (x.removeprefix("Verdict: UNKNOWN").removeprefix(". ") for x in lines)
        )
        advice += ["give a longer --timeout"] * search.is_late
    else:
        headline = f"UNKNOWN: no fault was found{_unjudged(case)}"
    if verdict == "unknown" and case.terms.judged and case.obstacles:
        advice.append(f"for a verdict on the rest alone, give --only {','.join(case.terms.judged)}")
    scope_said = (
        x for x in scope_lines(case) if not x.startswith("Unmatched")
    )  # Those are warned of.
    return Brief(headline, [size_line(case), *scope_said], notes, advice)


def _unjudged(case: Case) -> str:
    left = [WORDS[x] for x in left_out(case)]
    left += [f"the rate of {name}" for name in case.matching.unmatched]
    return f"; NOT judged: {', '.join(left)}" if left else ""


def _faults(findings: Sequence[Finding]) -> str:
    kinds = Counter(x.kind for x in one_for_each_location(findings))
    count, worst = sum(kinds.values()), findings[0]
    words = f"{count:,} fault{'s' * (count > 1)}"
    words += (
        f" ({', '.join(f'{kind}: {n:,}' if len(kinds) > 1 else kind for kind, n in kinds.items())})"
    )
    if worst.gap:
        which = "the largest is" if count > 1 else "it is"
        words += f"; {which} a gap of at least {rounded(worst.gap, PLAIN, DOWN)}"
        if worst.variable:
            words += f" in {'the rate of ' * (worst.kind == 'flow')}{worst.variable}"
        words += " km" if worst.kind == "forbidden" else ", in the model's units"
    return words + "; no gap is more than rounding explains" * worst.rounding_sized


def _largest(findings: Sequence[Finding]) -> list[str]:
    """The largest of each sort is among them, so that one sort cannot hide another."""
    distinct = sorted(
        one_for_each_location(findings[::-1]), key=lambda x: (x.rounding_sized, -x.gap)
    )
    firsts = {(x.kind, x.cause): k for k, x in reversed([*enumerate(distinct)])}
    others = [k for k in range(len(distinct)) if k not in firsts.values()]
    shown = sorted([*firsts.values(), *others[: max(_SHOWN - len(firsts), 0)]])
    lines = [_finding(distinct[k]) for k in shown]
    if more := len(distinct) - len(shown):
        lines.append(f"... and {more:,} more, which --json lists")
    return lines


def _finding(finding: Finding) -> str:
    where = f" in {finding.location}" if finding.location else ""
    point = (f"{k} = {rounded(x, PLAIN, NEAREST, digits=6)}" for k, x in finding.witness.items())
    near = f" near {', '.join(point)}" if finding.witness else ""
    return f"Fault{where}{near}: {finding.message}"


def _slack(slack: Sequence[Slack]) -> list[str]:
    if not slack or not (least := min(slack, key=lambda x: x.slack)).slack:
        return []
    size = rounded(least.slack, PLAIN, DOWN)
    return [f"Each true rate is at least {size} inside its bounds, in the model's units"]
