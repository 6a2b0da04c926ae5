"""What must be true of an automaton for it to hold every execution of the true system.

Each aspect is a method of `Judge`, and a row of the table in docs/rules-models.md, "Obligations".
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import product

from ..core.strict_json import require
from ..symbolic.expression_bounds import Atoms, Box, Sum
from ..symbolic.expressions import NOUGHT, UNITY
from ..symbolic.polyhedra import CLOSED, Location, Model, Open, Region, Row, excludes, row
from ..symbolic.rational_intervals import ABOVE_ALL, BELOW_ALL, EVERYTHING, NIL, Span
from .faces import dwelling, face_under, layer, reaches_past, unhurried
from .true_system import Mode, Points, System

ASPECTS = ("flows", "gaps", "borders", "wraps", "initial", "burns", "urgency")
NOT_POSITIVE, NOT_NEGATIVE = Span(BELOW_ALL, NOUGHT), Span(NOUGHT, ABOVE_ALL)
ANYWHERE = Region(())


@dataclass(slots=True)
class Obligation:
    """Every true point that is in `given` is in all regions of some option, or has its `function`
    in `allowed`. The `subject` is the constraint that it is about."""

    true: Points
    given: Region
    options: list[list[Region]] = field(default_factory=list)
    function: Sum | None = None
    allowed: Span = EVERYTHING
    subject: Row | None = None
    is_face: bool = False  # The function is then the rate across it.
    open: Open = CLOSED  # The ends of `allowed` that are not allowed.

    def box(self) -> Box | None:
        """A box around those points, or None if there is certainly none."""
        box = self.true.hull()
        for name, span in self.given.box.items():
            box[name] = box[name].meet(span) if name in box else span
        return None if any(map(Span.is_empty, box.values())) else box


class Judge:
    """Lists the obligations of one automaton, by aspect and by location.

    Urgency makes them differ by verdict: a proof may count only on the part of a location in which
    time passes, and a refutation must allow for an execution that only passes through the rest.
    """

    def __init__(self, model: Model, system: System, refuting: bool = False) -> None:
        self.model, self.system, self.atoms, self.refuting = model, system, Atoms(), refuting
        self.sources = [dwelling(location) for location in model.locations]
        self._targets = model.locations if refuting else self.sources
        self._terms: dict[Mode, dict[str, Sum]] = {}  # What "x" and "x'" are in a flow.
        for mode, rates in system.rates.items():
            self._terms[mode] = {name: self.atoms.sum(name) for name in model.variables}
            self._terms[mode] |= {f"{name}'": self.atoms.sum(rate) for name, rate in rates.items()}
        self._domains = {
            mode: [(system.scope[mode] & domain, domain.hull()) for domain in domains]
            for mode, domains in system.domains.items()
        }
        self._unhurried = cache(self._find_unhurried)
        known = all(location.mode in system.rates for location in model.locations)
        require(known, "a location has a mode that the system has not")

    def places(self, aspect: str) -> range:
        return range(1 if aspect in ("gaps", "initial") else len(self.model.locations))

    def obligations(self, aspect: str, place: int) -> list[Obligation]:
        whole = aspect in ("gaps", "initial")
        locations = self._targets if aspect == "urgency" else self.sources
        return [*getattr(self, f"_{aspect}")(*([] if whole else [locations[place]]))]

    def _along(self, mode: Mode, terms: tuple, suffix: str = "") -> Sum:
        """The sum of these terms in a mode, or with the suffix "'" its true rate."""
        if len(terms) == 1 and terms[0][1] == UNITY:
            return self._terms[mode][terms[0][0] + suffix]  # No obligation's function is changed.
        total = Sum()
        for name, coefficient in terms:
            total.add(self._terms[mode][name + suffix], coefficient)
        return total

    def _flows(self, here: Location) -> Iterator[Obligation]:
        """The true rates satisfy each constraint, unless it is on unmatched derivatives alone."""
        known, scope = self._terms[here.mode], self.system.scope[here.mode]
        for one in here.flow:
            matched = [name in known for name, _ in one.terms if name.endswith("'")]
            require(all(matched) or not any(matched), "a flow mixes matched and unmatched rates")
            if all(matched):
                function = self._along(here.mode, one.terms)
                yield Obligation(scope, here.region, [], function, one.span, one, open=one.open)

    def _gaps(self) -> Iterator[Obligation]:
        for mode, domains in self.system.domains.items():
            options = [[other.region] for other in self._targets if other.mode == mode]
            yield from (Obligation(domain, ANYWHERE, options) for domain in domains)

    def _initial(self) -> Iterator[Obligation]:
        for mode, states in self.system.initial:
            starts = ((self._targets[k], rows) for k, rows in self.model.initial)
            options = [[x.region, Region(rows)] for x, rows in starts if x.mode == mode]
            yield Obligation(states, ANYWHERE, options)

    def _exits(self, here: Location, mode: Mode, changed: set[str]) -> list[list[Region]]:
        """Where each transition into a mode can be taken, if just these variables change."""
        options = []
        for target, guard, reset in here.exits:
            there = self._targets[target]
            if there.mode == mode and not (changed or reset):
                options.append([there.region, Region(guard)])
            elif there.mode == mode:
                options.append(self._jump(there, guard, reset, changed))
        return options

    def _jump(
        self, there: Location, guard: list[Row], reset: list[Row], changed: set[str]
    ) -> list[Region]:
        """Where the new state is in the target, and where the guard and the reset admit it."""
        unchanged = {f"{name}'": name for name in self.model.variables if name not in changed}
        named = {name[:-1] for one in reset for name, _ in one.terms if name[-1:] == "'"}
        # A variable whose new value the reset does not name must keep its own: x - x' = 0.
        rows = [row([(x, UNITY), (f"{x}'", -UNITY)], NIL) for x in sorted(changed - named)]
        rows += [*guard, *(one.renamed(unchanged) for one in reset)]
        after = [one.renamed({x: f"{x}'" for x in changed}) for one in there.invariant]
        return [Region(after) if changed else there.region, Region(rows)]

    def _borders(self, here: Location) -> Iterator[Obligation]:
        """Where the flow points out through a face, a transition leads beyond that face."""
        exits = self._exits(here, here.mode, set())
        if here.region.strict and here.region.misses({}):
            return
        for true, hull in self._domains[here.mode]:
            for face, upper, is_open in _faces_inside(here.region, hull):
                options = [x for x in exits if reaches_past(x[0], face, upper, is_open)]
                rate = self._along(here.mode, face.terms, "'")
                inward = NOT_POSITIVE if upper else NOT_NEGATIVE
                given = Region([*here.invariant, face])
                if is_open:
                    given, options = _under_open_face(here, face, upper, options)
                yield Obligation(true, given, options, rate, inward, face, is_face=True)

    def _wraps(self, here: Location) -> Iterator[Obligation]:
        """Where the flow passes the period or 0, a transition leads to the other."""
        for name, period in self.system.periods.items():
            span, terms = here.region.box.get(name, EVERYTHING), ((name, UNITY),)
            for old, new, inward in ((period, NIL, NOT_POSITIVE), (NIL, period, NOT_NEGATIVE)):
                if span.misses(old):
                    continue
                jump = Points(equal={name: old, f"{name}'": new}) & self.system.scope[here.mode]
                options = self._exits(here, here.mode, {name})
                rate, face = self._along(here.mode, terms, "'"), Row(terms, old)
                for domain in self.system.domains[here.mode]:
                    true = _without_circle(domain, name, period) & jump
                    yield Obligation(true, here.region, options, rate, inward, face, is_face=True)

    def _burns(self, here: Location) -> Iterator[Obligation]:
        for mode, after, states in self.system.jumps:
            if mode == here.mode:
                changed = {name for name in self.model.variables if f"{name}'" in states.hull()}
                obligation = Obligation(states, here.region)
                if obligation.box() is not None:
                    obligation.options = self._exits(here, after, changed)
                    yield obligation

    def _urgency(self, here: Location) -> Iterator[Obligation]:
        """Where an urgent guard holds, the flow leaves the location at once. To refute this, no
        location may let time pass at a state that is off the edge of the domain."""
        for guard, (true, _) in product(here.urgent, self._domains[here.mode]):
            given = [*here.invariant, *guard]
            if self.refuting:
                inner = ((x, Span(lo.hi, hi.lo)) for x, lo, hi in true.between)
                given += [Row(((x, UNITY),), s, (True, True)) for x, s in inner if s.lo < s.hi]
                yield Obligation(true, Region(given), self._unhurried(here.mode))
            elif (found := face_under(guard, here.region)) is None:
                yield Obligation(true, Region(given))
            else:
                face, upper = found
                rate = self._along(here.mode, face.terms, "'")
                outward = NOT_NEGATIVE if upper else NOT_POSITIVE
                yield Obligation(true, Region(given), [], rate, outward, face, open=(True, True))

    def _find_unhurried(self, mode: Mode) -> list[list[Region]]:
        return [[x] for other in self._targets if other.mode == mode for x in unhurried(other)]


def _faces_inside(region: Region, domain: Box) -> Iterator[tuple[Row, bool, bool]]:
    """The faces that may be crossed within the domain, and whether each is upper, and open."""
    for side in region.sides():
        along_axis = len(side.terms) == 1
        extent = domain.get(side.terms[0][0], EVERYTHING) if along_axis else EVERYTHING
        for end, upper in zip(side.span.ends(), (False, True), strict=True):
            is_open = bool(region.strict) and excludes(region.strict, side.terms, end.lo)
            if is_open:  # It can be met from within even at the far end of the domain.
                near_end = extent.lo if upper else extent.hi
                inside = end.within(extent) and end.lo != near_end
            else:
                inside = end.hi < extent.hi if upper else end.lo > extent.lo
            if side.terms and inside:
                yield Row(side.terms, end), upper, is_open


def _without_circle(domain: Points, angle: str, period: Span) -> Points:
    """Drop 0 <= angle <= period. It is no condition, and the period's enclosure would fail it."""
    others = (
        (name, lo, hi)
        for name, lo, hi in domain.between
        if name != angle or (lo.hi, hi.lo) != (0, period.lo)
    )
    return Points(tuple(others), domain.equal)


def _under_open_face(
    here: Location, face: Row, upper: bool, exits: list[list[Region]]
) -> tuple[Region, list[list[Region]]]:
    """A face that the invariant leaves out is too late for a transition. Either one is taken in
    the layer under it, or, if there is none, the flow must never reach the face."""
    thin = layer(face, upper, [here.region, *(region for option in exits for region in option)])
    options = [x for x in exits if not any(region.misses({}, [thin]) for region in x)]
    return Region([*here.invariant, thin] if options else [*here.region.sides(), face]), options
