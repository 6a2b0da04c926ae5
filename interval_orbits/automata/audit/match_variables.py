"""Which variable of a model is which of the true system, and in what unit."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from interval_orbits.automata.formats.notation import primed
from interval_orbits.automata.formats.rounding import distinct
from interval_orbits.automata.formats.variable_spellings import written_names
from interval_orbits.automata.model.automaton import Network
from interval_orbits.automata.model.boxes import FREE, box_of, hull
from interval_orbits.automata.problem import Flow
from interval_orbits.automata.prover.statement import Match
from interval_orbits.automata.switched_odes import Switched
from interval_orbits.base.errors import InputError
from interval_orbits.base.expressions.constants import constant_bounds
from interval_orbits.base.quantities.error_wording import place, quoted, suggestion
from interval_orbits.base.quantities.parsing import NUMBER, quantity
from interval_orbits.base.quantities.quantity import number_text
from interval_orbits.base.quantities.units import parse_unit, parse_unit_among
from interval_orbits.encounter.problem import Encounter

_SPELLINGS = {"time": "t", "clock": "t", "trueanomaly": "nu", "anomaly": "nu", "ν": "nu"}
_AMOUNT = re.compile(r"\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?)?(?:/(\d{1,30}))?(.*)", re.DOTALL)
_NEVER = Fraction(10**18)  # The end of a clock that the model does not stop.


@dataclass(frozen=True)
class Matching:
    matches: dict[str, Match]  # By the model's variable.
    time: Fraction
    unmatched: tuple[str, ...]  # Of the model.
    missing: tuple[str, ...]  # Of the true system.


def variables_of(network: Network) -> list[str]:
    return list(dict.fromkeys(name for part in network.automata for name in part.variables))


def true_variables(system: Any) -> list[str]:
    if isinstance(system, Encounter):
        return ["nu1", "nu2", "t", "leg1", "leg2"]
    return list((system.flows[0] if isinstance(system, Switched) else system).flow)


def match(
    network: Network,
    system: Any,
    names: Mapping[str, str],
    units: Mapping[str, Any],
    time_unit: Any,
    satellite: Any,
) -> Matching:
    ours, theirs = variables_of(network), true_variables(system)
    pairs = _stated_pairs(names, ours, theirs)
    _add_pairs(pairs, ours, theirs, str)
    for written in written_names(theirs):  # Our own export of this system has all of one set.
        if set(written.values()) <= set(ours):
            left = (x for x in theirs if x not in pairs.values() and written[x] not in pairs)
            pairs |= {written[true]: true for true in left}
    _add_pairs(pairs, ours, theirs, _spelling)
    if isinstance(system, Encounter):
        _add_satellite(pairs, network, system, satellite)
    elif satellite is not None:
        raise InputError("satellite applies only against a conjunction or a rendezvous")
    essential = {"nu1", "nu2"} if isinstance(system, Encounter) else set(theirs)
    if not essential & set(pairs.values()):
        wanted = [name for name in theirs if name in essential]
        raise InputError(
            f"no variable of the model ({_listed(ours)}) matches one of the true system "
            f"({_listed(wanted)}): pair them, as in --map {(ours or ['x'])[0]}={wanted[0]}"
        )
    time = _time(time_unit)
    matches = {name: Match(pairs[name]) for name in ours if name in pairs}
    if isinstance(system, Encounter):
        matches |= {name: Match("t", time) for name in matches if pairs[name] == "t"}
    by_any_name = {true: name for name, true in pairs.items()} | {name: name for name in pairs}
    for key, unit in units.items():
        if key not in by_any_name:
            advice = suggestion(str(key), by_any_name)
            raise InputError(f"unit: {quoted(str(key))} is not a matched variable{advice}")
        name = by_any_name[key]
        with place(f"unit: {key} = {quoted(str(unit))}"):
            factor, kind = _amount(unit, _kinds(pairs[name]))
            if isinstance(system, Encounter):
                _require_kind(pairs[name], kind)
        matches[name] = Match(pairs[name], factor, kind.split("/")[0] == "deg")
    missing = [x for x in theirs if x in essential and x not in pairs.values()]
    return Matching(matches, time, tuple(x for x in ours if x not in pairs), tuple(missing))


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")


def _stated_pairs(names: Mapping[str, str], ours: list[str], theirs: list[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for name, true in names.items():
        if name not in ours and true in ours and name in theirs:  # Given the other way round.
            name, true = true, name
        for word, known, whose in ((name, ours, "the model"), (true, theirs, "the true system")):
            if word not in known:
                advice = suggestion(str(word), known)
                raise InputError(f"map: {quoted(str(word))} is no variable of {whose}{advice}")
        if true in pairs.values():
            raise InputError(f"map: two variables are both given as {true}")
        pairs[name] = true
    return pairs


def _spelling(name: str) -> str:
    """The same for nu1, nu_1, NU1 and sat.nu_1."""
    word = unicodedata.normalize("NFKC", name).casefold().rpartition(".")[2].replace("_", "")
    stem = word.rstrip("0123456789")
    return _SPELLINGS.get(stem, stem) + word[len(stem) :]


def _add_pairs(pairs: dict[str, str], ours: list[str], theirs: list[str], key: Any) -> None:
    """Pair the names that are left, where exactly one on each side has the same key."""
    sides: dict[str, tuple[list[str], list[str]]] = {}
    for side, (names, taken) in enumerate(((ours, pairs), (theirs, set(pairs.values())))):
        for name in (name for name in names if name not in taken):
            sides.setdefault(key(name), ([], []))[side].append(name)
    pairs |= {a[0]: b[0] for a, b in sides.values() if len(a) == len(b) == 1}


def _add_satellite(pairs: dict[str, str], network: Network, problem: Any, choice: Any) -> None:
    """A lone `nu` and `leg` are those of one satellite, and a lone clock is the time."""
    ours = variables_of(network)
    free = [k for k in (1, 2) if f"nu{k}" not in pairs.values()]
    chosen = free if choice is None else [_satellite_number(problem, choice)]
    if chosen:
        number = str(chosen[0])
        _add_pairs(pairs, ours, [f"nu{number}", f"leg{number}"], lambda x: _lone(x, number))
    if choice is not None and f"nu{chosen[0]}" not in pairs.values():
        raise InputError(f"satellite: the model has no nu; name it, as in --map X=nu{chosen[0]}")
    ticking = clocks(network, (name for name in ours if name not in pairs))
    if len(ticking) == 1 and "t" not in pairs.values():
        pairs[ticking[0]] = "t"


def _lone(name: str, number: str) -> str:
    return _spelling(name).removesuffix(number)


def _satellite_number(problem: Any, choice: Any) -> int:
    numbers = {x.name: k for k, x in enumerate(problem.satellites, 1) if x.name} | {"1": 1, "2": 2}
    if str(choice) not in numbers:
        advice = suggestion(str(choice), numbers)
        raise InputError(f"satellite: {quoted(str(choice))} is unknown{advice}")
    return numbers[str(choice)]


def clocks(network: Network, names: Iterable[str]) -> list[str]:
    """Those variables whose rate is always 1, and which no transition sets."""
    candidates = list(names)
    if not candidates:
        return []
    resets = distinct(jump.reset for part in network.automata for jump in part.transitions)
    jumping = {name for one in resets for name in primed(one)}
    rates = [[box_of(x.flow) for x in part.locations] for part in network.automata]
    return [
        name
        for name in candidates
        if name not in jumping
        and any(all(box.get(f"{name}'") == (1, 1) for box in boxes) for boxes in rates)
    ]


def with_clocks(network: Network, flow: Flow, matching: Matching) -> tuple[Flow, Matching]:
    """The flow with the model's own clocks added, each running for as long as the model lets it."""
    rates, domain, initial = dict(flow.flow), dict(flow.domain), dict(flow.initial)
    matches = dict(matching.matches)
    for name in matching.unmatched:
        true = re.sub(r"\W", "_", f"clock_{name}")
        owners = [part for part in network.automata if name in part.variables]
        starts = [box_of(x).get(name, FREE)[0] for part in owners for _, x in part.initial]
        start = min((x for x in starts if x is not None), default=Fraction(0))
        end = hull(box_of(x.invariant).get(name, FREE) for part in owners for x in part.locations)[
            1
        ]
        rates[true], matches[name] = 1 / matching.time, Match(true)
        domain[true] = start, _NEVER if end is None else max(end, start)
        if initial:
            initial[true] = start, start
    timed = replace(flow, flow=rates, domain=domain, initial=initial)
    return timed, replace(matching, matches=matches, unmatched=())


def clock_spans(timed: Flow, matching: Matching, names: Iterable[str]) -> str:
    """In words. The model chose these spans itself, so a verdict must show them."""
    spans = []
    for name in names:
        start, end = timed.domain[matching.matches[name].variable]
        if start == end:
            raise InputError(
                f"the invariants stop the clock {name} at its start, so no time passes in the model"
            )
        spans.append(f"{name} in {_end_text(start)} .. {_end_text(end)}")
    return f"only for {' and '.join(spans)}"


def _end_text(end: Any) -> str:
    return number_text(constant_bounds(end)[0])


def _amount(unit: Any, likely: tuple[str, ...]) -> tuple[Fraction, str]:
    """The size and the kind of "deg", "min", "10 s" or "0.001"."""
    number, divisor, rest = _AMOUNT.match(str(unit)).groups()  # type: ignore[union-attr]
    if not (number or rest.strip()):
        raise InputError("is empty: give a unit or a number")
    parsed = parse_unit_among(rest, likely) if likely else parse_unit(rest)
    size = parsed.size * (quantity(number, NUMBER, "as a number").lo if number else 1)
    if size <= 0 or int(divisor or 1) == 0:
        raise InputError("must be positive")
    if "deg" in parsed.name and parsed.name.split("/")[0] != "deg":
        raise InputError("may have degrees only as deg, or as deg over another unit")
    return size / int(divisor or 1), parsed.name


def _kinds(true: str) -> tuple[str, ...]:
    return ("s",) if true == "t" else ("deg", "rad") if true.startswith("nu") else ()


def _require_kind(true: str, kind: str) -> None:
    if kind and kind not in _kinds(true):
        raise InputError(f"is not a unit for {true}")


def _time(unit: Any) -> Fraction:
    if unit is None:
        return Fraction(1)
    with place(f"time unit: {quoted(str(unit))}"):
        size, kind = _amount(unit, _kinds("t"))
        _require_kind("t", kind)
    return size
