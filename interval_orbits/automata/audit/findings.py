"""The witnesses of a certificate as findings, and the slack of what is sound.

The checker has verified each witness. Sizes and likely causes decide nothing.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

from flint import ctx, fmpq

from interval_orbits.automata.audit.likely_causes import (
    ROUNDING,
    flow_cause,
    magnitude,
    strip_width,
    written_period,
)
from interval_orbits.automata.prover.flow_extremes import Extremes, FlowKey
from interval_orbits.base.gc_pause import without_collection
from interval_orbits.base.quantities.quantity import number_text
from interval_orbits.checker.automata.forbidden_set import Breach
from interval_orbits.checker.automata.obligation_rules import refute
from interval_orbits.checker.automata.obligations import Judge, Obligation
from interval_orbits.checker.automata.statement import Audit
from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.checker.core.strict_json import rational
from interval_orbits.checker.symbolic.expression_bounds import Box
from interval_orbits.checker.symbolic.rational_intervals import Span
from interval_orbits.numerics.rationals import as_fraction

KINDS = {
    "flows": "flow",
    "gaps": "gap",
    "borders": "transition",
    "wraps": "wrap",
    "initial": "initial",
    "burns": "burn",
    "urgency": "urgent",
    "forbidden": "forbidden",
}


@dataclass(frozen=True)
class Finding:
    """A true state at which the model fails, by at least `gap`, in the model's own units."""

    kind: str
    location: str | None
    variable: str | None
    witness: dict[str, str]
    gap: float
    gap_at_most: float | None  # Of a flow, over its whole location.
    rounding_sized: bool
    cause: str | None
    message: str
    automaton: str
    inputs: dict[str, str] | None  # The execution of satellites that the witness belongs to.


@dataclass(frozen=True)
class Slack:
    """In a sound location, the nearer bound on a rate is at least this far from the true rate."""

    automaton: str
    location: str
    variable: str | None
    slack: float
    slack_at_most: float | None


@dataclass(frozen=True)
class Survey:
    """Findings, largest first, and slacks; each also by its automaton's and location's index."""

    findings: list[tuple[tuple[int, int | None], Finding]] = field(default_factory=list)
    slacks: list[tuple[tuple[int, int], Slack]] = field(default_factory=list)


@without_collection()
def survey(
    audit: Audit, claimed: list[dict], extremes: Mapping[FlowKey, Extremes], unsettled: set
) -> Survey:
    """`claimed` are a certificate's findings; `unsettled`, locations with undecided flows."""
    with ctx.workprec(PRECISION):
        found = list(_findings(audit, claimed, extremes))
    found.sort(key=lambda pair: (pair[1].rounding_sized, -pair[1].gap))
    unsound = unsettled | {key for key, finding in found if finding.kind == "flow"}
    return Survey(found, list(_slacks(audit, extremes, unsound)))


def _slacks(audit: Audit, extremes: Mapping[FlowKey, Extremes], unsound: set) -> Iterator[tuple]:
    rooms: dict[tuple, tuple[list[float], list[float]]] = {}
    known: dict[int, tuple | None] = {}  # By identity: many locations share their extremes.
    for (index, place, _), one in extremes.items():
        if (index, place) in unsound:
            continue
        if id(one) not in known:
            known[id(one)] = _room(one)
        if (room := known[id(one)]) is not None:
            lower, upper = rooms.setdefault((index, place, room[0]), ([], []))
            lower += room[1]
            upper += room[2]
    for (index, place, name), (lower, upper) in rooms.items():
        model, sizes = audit.models[index], (min(lower), min(upper, default=None))
        yield (index, place), Slack(model.name, model.locations[place].name, name, *sizes)


def _room(one: Extremes) -> tuple[str | None, list[float], list[float]] | None:
    """The rate, the least that its slack is, and the most if that is known."""
    if (over := _excess(one.allowed, one.outer)) is None:
        return None
    (name, scale), reached = _rate(one.subject), _excess(one.allowed, one.attained)
    most = [] if reached is None else [abs(_down(reached * scale))]
    return name, [_down(-over * scale) if over < 0 else 0.0], most


def _findings(audit: Audit, claimed: list[dict], extremes: Mapping) -> Iterator[tuple]:
    judges: dict[str, list[Judge]] = {}
    obligations = cache(Judge.obligations)
    for claim in claimed:
        execution = repr(claim.get("inputs"))
        if execution not in judges:
            judges[execution] = audit.pinned(claim)
        index, aspect, place = claim["automaton"], claim["aspect"], claim["place"]
        judge = judges[execution][index]
        at = {name: Span(*map(rational, ends)) for name, ends in claim["witness"].items()}
        here = None if aspect in ("gaps", "initial", "forbidden") else judge.model.locations[place]
        if aspect == "forbidden":
            parts = _breach(audit, claim)
        else:
            obligation = obligations(judge, aspect, place)[claim["obligation"]]
            miss = as_fraction(refute(obligation, claim["witness"]))
            known = extremes.get((index, place, claim["obligation"]))
            if aspect == "flows":
                parts = _flow(obligation, at, miss, known)
            else:
                parts = _structure(judge, aspect, here, obligation, at, miss)
        witness = {name[1:]: _text(x) for name, x in at.items() if name.startswith("'")}
        witness = {name: _text(x) for name, x in at.items() if name[0] != "'"} | {
            name: x for name, x in witness.items() if name not in at
        }
        defaults: dict[str, Any] = {"kind": KINDS[aspect], "gap_at_most": None, "cause": None}
        finding = Finding(
            location=None if here is None else here.name,
            witness=dict(sorted(witness.items())),
            automaton=judge.model.name,
            inputs=claim.get("inputs") or None,
            **defaults | parts,
        )
        yield (index, None if here is None else place), finding


def _breach(audit: Audit, claim: dict) -> dict:
    excess = as_fraction(Breach(audit, claim).refute(claim["obligation"], claim["witness"]))
    message = (
        "forbidden set too small: this state breaks the claim, by the gap in km, and is not in it"
    )
    return {"variable": None, "gap": _down(excess), "rounding_sized": False, "message": message}


def _flow(obligation: Obligation, at: Box, miss: Fraction, extremes: Extremes | None) -> dict:
    assert obligation.subject is not None and obligation.function is not None
    terms = [(name, as_fraction(c)) for name, c in obligation.subject.terms]
    name, scale = _rate(terms)
    most = None if extremes is None else _excess(extremes.allowed, extremes.outer)
    worst = miss if most is None else max(most, miss)
    noise = ROUNDING * magnitude(obligation, at)
    cause, advice = flow_cause(obligation, at, worst, scale, noise)
    message = "the true flow breaks a constraint"
    if name is not None:
        lead = dict(terms)[f"{name}'"]
        value = as_fraction(obligation.function.over(at).lo)
        rest = sum(c * as_fraction(at[x].lo) for x, c in terms if x != f"{name}'" and x in at)
        too_high = (obligation.function.over(at).lo >= obligation.allowed.hi) == (lead > 0)
        rate = (value - rest) / lead
        limit = rate - miss * scale if too_high else rate + miss * scale
        digits = _digits(rate, limit)
        message = (
            f"{name}' is {_float(rate):.{digits}g}, and the model allows "
            f"{'at most' if too_high else 'at least'} {_float(limit):.{digits}g}"
        )
    if miss == 0:
        cause, advice = None, "the bound is strict"
    return {
        "variable": name,
        "gap": _down(miss * scale),
        "gap_at_most": None if most is None else -_down(-worst * scale),
        "rounding_sized": miss > 0 and worst <= noise,
        "cause": cause,
        "message": f"{message}; {advice}" if advice else message,
    }


def _structure(
    judge: Judge, aspect: str, here: Any, obligation: Obligation, at: Box, miss: Fraction
) -> dict:
    name, size = strip_width(obligation, at, both_sides=aspect == "gaps")
    if obligation.subject is not None:
        terms = obligation.subject.terms
        name, size = terms[0][0] if len(terms) == 1 else None, miss
    parts: dict[str, Any] = {"variable": name}
    slip = written_period(judge, here, name, at) if aspect in ("gaps", "borders", "wraps") else None
    if slip is not None:
        size, message = slip
        parts |= {"kind": "wrap", "cause": "period"}
    elif aspect == "gaps":
        message = "gap between cells: no location holds this state"
    elif aspect == "borders":
        message = f"missing transition: the flow leaves through the border{_of(name)}"
        message += ", and no transition follows it"
        if obligation.given.strict or any(x.strict for one in obligation.options for x in one):
            message += "; mind the strict inequalities"
    elif aspect == "wraps":
        message = f"missing or wrong wrap-around: no transition takes {name} to its other end"
    elif aspect == "urgency":
        name, size = None, Fraction(0)
        parts["variable"] = None
        message = "time is stopped: an urgent guard holds in every location that has this state"
    elif aspect == "initial":
        message = "initial state left out: no initial set of the model holds it"
    else:
        message = "burn missed: no guard and reset admit this member of its family"
    extent = abs(as_fraction(at[name].lo)) if name in at else Fraction(0)
    is_length = slip is not None or obligation.subject is None
    tiny = is_length and 0 < size <= ROUNDING * extent
    return parts | {"gap": _down(size), "rounding_sized": tiny, "message": message}


def _of(name: str | None) -> str:
    return "" if name is None else f" in {name}"


def _rate(terms: Any) -> tuple[str | None, Fraction]:
    """The one variable whose rate a constraint bounds, and the factor that gives that rate."""
    rates = [(name[:-1], 1 / abs(c)) for name, c in terms if name.endswith("'")]
    return rates[0] if len(rates) == 1 else (None, Fraction(1))


def _excess(allowed: tuple, outer: tuple) -> Fraction | None:
    """How far a range may reach past the allowed one. It is negative if there is room."""
    (lo, hi), (least, most) = allowed, outer
    if (lo is not None and least is None) or (hi is not None and most is None):
        return None
    sides = ([] if lo is None else [lo - least]) + ([] if hi is None else [most - hi])
    return max(sides, default=None)


def _digits(a: Fraction, b: Fraction) -> int:
    """Enough to tell two numbers apart."""
    return next(
        (n for n in range(6, 17) if f"{_float(a):.{n - 1}g}" != f"{_float(b):.{n - 1}g}"), 17
    )


def _float(x: Fraction) -> float:
    try:
        return float(x)
    except OverflowError:
        return 1e308 if x > 0 else -1e308


def _down(x: Fraction) -> float:
    """A float whose printed decimal is at most x."""
    near = _float(x)
    top, bottom = Decimal(repr(near)).as_integer_ratio()
    is_below = top * x.denominator <= x.numerator * bottom
    return near if is_below else math.nextafter(near, -math.inf)


def _text(span: Span) -> str:
    """A rational coordinate exactly, and the enclosure of another, such as 2 pi, as a double."""
    middle = as_fraction((span.lo + span.hi) / fmpq(2))
    return number_text(middle) if span.lo == span.hi else repr(_float(middle))
