"""Polyhedra, and the linear hybrid automata that are made of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from ..core.strict_json import choice, items, rational, require, table, text
from .expression_bounds import Box
from .expressions import UNITY
from .rational_intervals import ABOVE_ALL, BELOW_ALL, EVERYTHING, NIL, ONE, Span

Open = tuple[bool, bool]  # Whether the lower and the upper end of a span are left out of it.
CLOSED = (False, False)


@dataclass(frozen=True, slots=True)
class Row:
    """The sum of the terms lies in the span. The first coefficient, by name, is 1."""

    terms: tuple[tuple[str, fmpq], ...]
    span: Span
    open: Open = CLOSED

    def renamed(self, names: Mapping[str, str]) -> "Row":
        return row([(names.get(name, name), c) for name, c in self.terms], self.span, self.open)


NOWHERE = Row((), ONE)


def row(terms: Iterable[tuple[str, fmpq]], span: Span, ends: Open = CLOSED) -> Row:
    """The same constraint, with like terms gathered and divided by the first coefficient."""
    sums: dict[str, fmpq] = {}
    for name, coefficient in terms:
        sums[name] = sums.get(name, 0) + coefficient
    kept = sorted((name, c) for name, c in sums.items() if c != 0)
    first = kept[0][1] if kept else fmpq(1)
    lo, hi = (span.lo, span.hi) if first > 0 else (span.hi, span.lo)
    span = Span(
        lo / first if type(lo) is fmpq else BELOW_ALL, hi / first if type(hi) is fmpq else ABOVE_ALL
    )
    ends = ends if first > 0 else (ends[1], ends[0])
    return Row(tuple((name, c / first) for name, c in kept), span, ends)


class Region:
    """The points of `box` that satisfy the `rows`, which have no single term, and are at no open
    end of a `strict` row. The box and the rows alone are a closed set around the region."""

    __slots__ = ("box", "rows", "strict")

    def __init__(self, rows: Iterable[Row]) -> None:
        self.box: Box = {}
        self.rows: list[Row] = []
        self.strict: tuple[Row, ...] = ()
        for one in rows:
            if len(one.terms) == 1:
                name = one.terms[0][0]
                self.box[name] = self.box[name].meet(one.span) if name in self.box else one.span
            else:
                self.rows.append(one)
            if one.open != CLOSED:
                self.strict += (one,)

    @property
    def known(self) -> Sequence[Row]:
        """What the region says beyond its box."""
        return [*self.rows, *self.strict] if self.strict else self.rows

    def sides(self) -> list[Row]:
        """Those of the box, and then the rows, all closed."""
        axes = [Row(((name, UNITY),), span) for name, span in self.box.items()]
        return axes + [Row(one.terms, one.span) for one in self.rows]

    def holds(self, box: Box, known: Sequence[Row] = ()) -> bool:
        """True only if the region has every point of the box that satisfies the known rows."""
        for name, span in self.box.items():
            if not box.get(name, EVERYTHING).within(span):
                return False
        if self.strict and next(self.touched(box, known), None) is not None:
            return False
        return not self.rows or all(values(x, box, known).within(x.span) for x in self.rows)

    def touched(self, box: Box, known: Sequence[Row]) -> Iterator[tuple[int, fmpq]]:
        """The open ends on which those points may lie, each with the index of its strict row."""
        for index, one in enumerate(self.strict):
            span = values(one, box, known)
            for end in open_ends(one):
                if span.lo <= end <= span.hi and not excludes(known, one.terms, end):
                    yield index, end

    def misses(self, box: Box, known: Sequence[Row] = ()) -> bool:
        """True only if the region has none of those points."""
        if any(box.get(name, EVERYTHING).misses(span) for name, span in self.box.items()):
            return True
        if any(values(one, box, known).misses(one.span) for one in self.rows):
            return True
        # The closed sets may meet. They may still do so only at an end that a strict row omits.
        rows = (*self.strict, *known)
        for one in (one for one in rows if one.open != CLOSED or len(one.terms) == 1):
            span = values(one, box, (*rows, *self.sides()))
            if span.lo > span.hi or (span.lo == span.hi and excludes(rows, one.terms, span.lo)):
                return True
        return False


def open_ends(one: Row) -> list[fmpq]:
    ends = zip((one.span.lo, one.span.hi), one.open, strict=True)
    return [end for end, is_open in ends if is_open and type(end) is fmpq]


def excludes(rows: Iterable[Row], terms: tuple, end: fmpq) -> bool:
    """True if one of the rows has these terms, and is open at this value of their sum."""
    return any(one.terms == terms and end in open_ends(one) for one in rows)


def values(of: Row, box: Box, known: Iterable[Row]) -> Span:
    """Enclose the sum of a row's terms on a box, cut by the known rows that are parallel to it."""
    span = sum((box.get(x, EVERYTHING).scaled(c) for x, c in of.terms), NIL)
    for other in known:
        span = span.meet(other.span) if other.terms == of.terms else span
    return span


@dataclass(frozen=True, slots=True)
class Location:
    name: str
    mode: tuple[int, ...]
    invariant: list[Row]
    region: Region
    flow: list[Row]
    exits: list[tuple[int, list[Row], list[Row]]]  # The target, guard and reset of each transition.
    urgent: list[list[Row]]  # The guards under which no time passes.


@dataclass(frozen=True)
class Model:
    """One automaton. In flows and resets, "x'" is the derivative or the new value of x."""

    name: str
    variables: tuple[str, ...]
    locations: list[Location]
    initial: list[tuple[int, list[Row]]]


def read_row(data: Any) -> Row:
    data = items(data, "a constraint")
    terms, lo, hi, signs = items([*data, "[]"] if len(data) == 3 else data, "a constraint", 4)
    choice(signs, "the pair of brackets of a constraint", ("[]", "(]", "[)", "()"))
    require(isinstance(terms, dict), "the terms of a constraint must be an object")
    span = Span(
        BELOW_ALL if lo is None else rational(lo), ABOVE_ALL if hi is None else rational(hi)
    )
    ends = signs[0] == "(", signs[1] == ")"
    if [*terms.values()] == ["1"]:  # Most are a range of one variable, and need no division.
        return Row(((next(iter(terms)), UNITY),), span, ends)
    return row(((name, rational(c)) for name, c in terms.items()), span, ends)


def pick(index: Any, among: list, what: str) -> Any:
    require(type(index) is int and 0 <= index < len(among), f"{what} is not among those listed")
    return among[index]


def read_rows(indices: Any, constraints: list[Row], names: Any) -> list[Row]:
    rows = []
    for index in items(indices, "constraints"):
        rows.append(pick(index, constraints, "a constraint"))
        for name, _ in rows[-1].terms:
            choice(name, "a variable of a constraint", names)
    return rows


def read_model(data: Any, constraints: list[Row]) -> Model:
    table(data, "an automaton", ("name", "variables", "locations", "transitions", "initial"))
    variables = tuple(items(data["variables"], "variables"))
    require(
        all(isinstance(x, str) and x and "'" not in x for x in variables), "a variable is misnamed"
    )
    plain, primed = set(variables), {*variables, *(f"{name}'" for name in variables)}
    locations = []
    for entry in items(data["locations"], "locations"):
        name, mode, invariant, flow = items(entry, "a location", 4)
        require(all(type(k) is int for k in items(mode, "a mode")), "a mode must be integers")
        rows, flow = read_rows(invariant, constraints, plain), read_rows(flow, constraints, primed)
        name = text(name, "a name")
        locations.append(Location(name, tuple(mode), rows, Region(rows), flow, [], []))
    for entry in items(data["transitions"], "transitions"):
        _add_transition(entry, locations, constraints, plain, primed)
    initial = []
    for entry in items(data["initial"], "initial"):
        index, indices = items(entry, "an initial set", 2)
        pick(index, locations, "a location")
        initial.append((index, read_rows(indices, constraints, plain)))
    return Model(text(data["name"], "a name"), variables, locations, initial)


def _add_transition(
    entry: Any, locations: list[Location], constraints: list[Row], plain: set[str], primed: set[str]
) -> None:
    """Read a transition into its source. Only its reset may use the primed names."""
    urgent = items(entry, "a transition")[4:] == ["urgent"]
    source, target, guard_indices, reset_indices = items(entry, "a transition", 4 + urgent)[:4]
    pick(target, locations, "a location")
    guard = read_rows(guard_indices, constraints, plain)
    reset = read_rows(reset_indices, constraints, primed)
    here = pick(source, locations, "a location")
    here.exits.append((target, guard, reset))
    if urgent:
        here.urgent.append(guard)
