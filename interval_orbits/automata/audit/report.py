"""The findings and the slack of an audit, in words."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from statistics import median_low

from interval_orbits.automata.audit.case import Case
from interval_orbits.automata.audit.findings import Finding, Slack
from interval_orbits.automata.brief import WITNESS_NOTE
from interval_orbits.base.quantities.quantity import number_text
from interval_orbits.checker.automata.wording import WORDS

_SHOWN = 10  # Findings; and a third as many rounding-sized ones.


def size_line(case: Case) -> str:
    automata = case.network.automata
    locations = sum(len(automaton.locations) for automaton in automata)
    transitions = sum(len(automaton.transitions) for automaton in automata)
    return f"Locations: {locations:,}; transitions: {transitions:,}"


def scope_lines(case: Case) -> Iterator[str]:
    matching = case.matching
    pairs = [
        (name if name == x.variable else f"{name} as {x.variable}") + _unit(x.factor, x.degrees)
        for name, x in matching.matches.items()
    ]
    time = "" if matching.time == 1 else f"; one unit of time is {number_text(matching.time)}"
    yield f"Matched: {', '.join(pairs)}{time}"
    if matching.unmatched:
        yield f"Unmatched in the model, so not judged: {', '.join(matching.unmatched)}"
    if matching.missing:
        yield f"Unmatched in the true system, and so left free: {', '.join(matching.missing)}"
    yield f"Judged: {_words(case.terms.judged) or 'nothing'}"
    for heading, reasons in (("Not judged", left_out(case)), ("Nothing to judge", case.absent)):
        for reason in filter(None, dict.fromkeys(reasons.values())):
            yield f"{heading}: {_words([x for x in reasons if reasons[x] == reason])} ({reason})"


def left_out(case: Case) -> dict[str, str]:
    """The aspects that the model has and that were not judged, with the reason for each."""
    others = (x for x in WORDS if x not in case.terms.judged and x not in case.absent)
    return {x: case.obstacles.get(x, "left out on request") for x in others}


def unjudged_line(case: Case) -> str:
    """The verdict on a model in which no fault was found, though not all could be judged."""
    named = ", ".join(f"{WORDS[x]} ({x})" for x in WORDS if x in case.obstacles)
    return f"Verdict: UNKNOWN. No fault was found, but these were not judged: {named}."


def narrower_lines(case: Case) -> Iterator[str]:
    if case.terms.judged and case.obstacles:
        yield f"For a verdict on the rest alone, give --only {','.join(case.terms.judged)}"


def _words(aspects: Sequence[str]) -> str:
    return ", ".join(WORDS[aspect] for aspect in aspects)


def pairing_lines(pairs: Mapping[str, Sequence[str]]) -> Iterator[str]:
    for mode, names in pairs.items():
        more = f" and {len(names) - _SHOWN:,} more" if len(names) > _SHOWN else ""
        yield f"Mode {mode}: {', '.join(names[:_SHOWN]) or 'no location'}{more}"


def _unit(factor: Fraction, degrees: bool) -> str:
    words = [number_text(factor)] * (factor != 1) + ["deg"] * degrees
    return f" (in units of {' '.join(words)})" if words else ""


def finding_lines(findings: Sequence[Finding]) -> Iterator[str]:
    for rounding, heading, most in (
        (False, "Findings, largest first", _SHOWN),
        (True, "Rounding-sized findings, which are unsound all the same", _SHOWN // 3),
    ):
        group = [x for x in findings if x.rounding_sized == rounding]
        if not group:
            continue
        counts = Counter(_subject(x) for x in one_for_each_location(group))
        yield f"{heading} ({'; '.join(f'{what}: {n:,}' for what, n in counts.items())}):"
        # The largest of each sort is always shown, so that one sort cannot hide another.
        firsts = {(x.kind, x.cause): k for k, x in reversed([*enumerate(group)])}
        shown = sorted({*range(min(most, len(group))), *firsts.values()})
        for finding in (group[k] for k in shown):
            where = f"{finding.location}: " if finding.location else ""
            yield f"  {where}{finding.message}"
            yield f"    {_size(finding)}at {_point(finding.witness)}"
        if len(group) > len(shown):
            yield f"  ... and {len(group) - len(shown):,} more, which --json lists"
    if findings:
        yield f"{WITNESS_NOTE}."


def one_for_each_location(findings: Sequence[Finding]) -> list[Finding]:
    keys = ((x.automaton, x.location or k, x.kind, x.variable) for k, x in enumerate(findings))
    return list(dict(zip(keys, findings, strict=True)).values())


def _subject(finding: Finding) -> str:
    if finding.kind == "flow":
        return f"locations unsound in {finding.variable or 'several rates'}"
    return finding.kind


def _size(finding: Finding) -> str:
    if finding.gap == 0:
        return ""
    if finding.gap_at_most is None:
        return f"gap {_short(finding.gap, ROUND_FLOOR)}, "
    return (
        f"gap {_short(finding.gap, ROUND_FLOOR)} .. {_short(finding.gap_at_most, ROUND_CEILING)}, "
    )


def _point(witness: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {text}" for name, text in witness.items()) or "any state"


def slack_lines(slacks: Sequence[Slack]) -> Iterator[str]:
    by_variable: dict[str, list[Slack]] = {}
    for one in slacks:
        by_variable.setdefault(f"{one.variable}'" if one.variable else "mixed rates", []).append(
            one
        )
    if by_variable:
        count = len({(x.automaton, x.location) for x in slacks})
        yield f"Slack to the nearer bound, where the flow is sound (locations: {count:,}):"
    for name, group in by_variable.items():
        sizes, tightest = [x.slack for x in group], min(group, key=lambda x: x.slack)
        least, middle, most = (_short(f(sizes), ROUND_FLOOR) for f in (min, median_low, max))
        if all(x.slack_at_most == 0 for x in group):
            yield f"  {name}: 0, since the true rate meets a bound"
        elif max(sizes) == 0:
            yield f"  {name}: none proved"
        else:
            yield f"  {name}: least {least} in {tightest.location}, median {middle}, most {most}"


def _short(x: float, rounding: str) -> str:
    return f"{float(Context(prec=4, rounding=rounding).plus(Decimal(repr(x)))):.4g}"
