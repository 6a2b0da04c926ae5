"""Whether the forbidden set of a model holds every state that breaks the claim."""

from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from functools import cache
from itertools import product
from typing import TYPE_CHECKING, Any

from flint import arb, fmpq

from ..core.affine import ball, minus
from ..core.cover import WHOLE, Box, ends, leaves
from ..core.strict_json import Invalid, choice, items, require, table
from ..core.verified import noting
from ..encounter.angle_pavings import TIME, Paths
from ..encounter.distance_bounds import signed_bound
from ..encounter.leg_cache import Flights, read_hints
from ..encounter.statement import Encounter
from ..symbolic.expression_bounds import Atoms, value
from ..symbolic.polyhedra import Region, pick
from .obligation_rules import prove, read_witness, refute
from .obligations import ANYWHERE, Obligation
from .true_satellites import satellite_system
from .true_system import Points, Units

if TYPE_CHECKING:
    from .statement import Audit


def _claim(audit: "Audit") -> Encounter:
    problem = audit.encounter
    require(problem is not None and not problem.sometime, "this claim has no forbidden set")
    assert problem is not None
    return problem


class Forbidden(Paths):
    """Rule `forbidden`. Every pair of angles that may break the claim is in the forbidden set."""

    def __init__(self, audit: "Audit", leads: Any) -> None:
        problem = _claim(audit)
        flights = Flights(problem, audit.true_anomaly)
        super().__init__(flights, (WHOLE,) * len(problem.axes), read_hints(problem, leads))
        self.units = Units(audit.statement["matching"], audit.names)
        self.regions = [Region(rows) for rows in audit.forbidden]
        self._range = cache(self._enclose)
        self._pair: tuple[int, ...] = ()  # If there is one, only these two legs are judged.

    def flown(self, index: int, box: Box) -> list[int]:
        return [self._pair[index]] if self._pair else super().flown(index, box)

    def by_legs(self) -> Iterator["Forbidden"]:
        """This rule for each pair of legs that may be flown in the window, alone."""
        for pair in product(self.flown(0, self.root), self.flown(1, self.root)):
            rule = copy(self)
            rule._pair = pair
            yield rule

    def states(self, box: Box) -> list[dict]:
        """A piece as a box in the model's variables, for each pair of legs."""
        time, first, second = box[TIME:]
        ranges = self._range("t", time) | self._range("nu1", first) | self._range("nu2", second)
        pairs = product(self.flown(0, box), self.flown(1, box))
        return [ranges | self._range("leg1", a) | self._range("leg2", b) for a, b in pairs]

    def _enclose(self, name: str, part: Any) -> dict:
        if name == "t":
            lo, hi = self.flights.problem.inputs["time"].ends(part)
        elif "leg" in name:
            lo = hi = fmpq(part)
        else:
            lo, hi = (("*", 2 * turns, ("pi",)) for turns in ends(part))
        return self.units.points({name: (lo, hi)}).hull()

    def unions(self, box: Box, indices: Any) -> list[Obligation]:
        """Rule `union`. On each pair of legs, these forbidden sets together hold the piece."""
        options = [[pick(k, self.regions, "a forbidden set")] for k in items(indices, "a union")]
        return [Obligation(Points(equal=x), ANYWHERE, options) for x in self.states(box)]

    def closes(self, box: Box, step: list) -> bool:
        rule = choice(step[0], "the rule of a step", ("angles", "forbidden", "union"))
        if rule == "union":
            return self._is_in_union(box, step)
        if rule == "forbidden":
            regions = [pick(index, self.regions, "a forbidden set") for index in step[1:]]
            return all(any(region.holds(x) for region in regions) for x in self.states(box))
        return self._keeps_claim(box, step[1:])

    def _is_in_union(self, box: Box, step: list) -> bool:
        obligations = self.unions(box, items(step, "a step", 3)[1])
        trees = items(step[2], "the trees of a union", len(obligations))
        with suppress(Invalid):
            for obligation, tree in zip(obligations, trees, strict=True):
                prove(obligation, tree, Atoms())
            return True
        return False

    def _keeps_claim(self, box: Box, directions: list) -> bool:
        """Rule `angles`. No pair of angles in the piece breaks the claim."""
        problem = self.flights.problem
        offsets = self.offsets(box, [self.angles(index, box) for index in (0, 1)])
        bound, limit = signed_bound(offsets, problem.side, directions), problem.distance.lo
        return bound > limit if problem.side > 0 else -bound <= limit


def check_forbidden(audit: "Audit", proof: Any) -> None:
    leads, cover = items(proof, "the proof of the forbidden set", 2)
    whole = Forbidden(audit, leads)
    rules, covers = [whole], [cover]
    if isinstance(cover, dict):
        table(cover, "the covers of the forbidden set", ("legs",))
        rules = [*whole.by_legs()]
        covers = items(cover["legs"], "the covers of the pairs of legs", len(rules))
    for rule, own in zip(rules, covers, strict=True):
        _check_cover(audit, rule, own)


def _check_cover(audit: "Audit", rule: Forbidden, cover: Any) -> None:
    with noting("forbidden", problem=audit.encounter, axes=rule.axes, box=rule.root):
        for box, step in leaves(cover, rule.axes, rule.root):
            with noting("step", box=box, step=step):
                require(
                    rule.closes(box, step),
                    "a pair of angles may break the claim and not be forbidden",
                )


class Breach:
    """Rule `breach`. A state on the orbits of one execution breaks the claim, unforbidden."""

    def __init__(self, audit: "Audit", finding: dict) -> None:
        whole = _claim(audit)
        self.problem = whole.pinned(finding.get("inputs"), whole.axes[:-1])
        self.flights = Flights(self.problem, audit.true_anomaly)
        self.hints = read_hints(self.problem, finding.get("leads"))
        self.units = units = Units(audit.statement["matching"], audit.names)
        units.names = {x: units.name(x) for x in ("t", "nu1", "nu2", "leg1", "leg2")}
        domains = satellite_system(self.flights, (WHOLE,), self.hints, units).domains
        time, options = self.problem.inputs["time"], [[Region(x)] for x in audit.forbidden]
        window = units.points({"t": (time.lo, time.hi)})
        self.parts = [
            (legs, Obligation(part & window, ANYWHERE, options))
            for legs, parts in domains.items()
            for part in parts
        ]

    def distance(self, legs: tuple[int, ...], angles: list[arb]) -> arb:
        conics = (self.flights.conics(k, (WHOLE,), self.hints[k])[legs[k]] for k in (0, 1))
        offset = minus(*(x.position(angle) for x, angle in zip(conics, angles, strict=True)))
        return sum((ball(x) * ball(x) for x in offset), arb(0)).nonnegative_part().sqrt()

    def refute(self, part: Any, witness: Any) -> fmpq:
        """Returns by how much at least the state breaks the claim, in km."""
        legs, obligation = pick(part, self.parts, "a part of the domain")
        refute(obligation, witness)
        spans = (value(self.units.variable(x), read_witness(witness)) for x in ("nu1", "nu2"))
        distance = self.distance(legs, [arb(x.finite().lo).union(arb(x.hi)) for x in spans])
        excess = (self.problem.distance.lo - distance) * self.problem.side
        require(excess > 0, "a witness is not proved to break the claim")
        return excess.lower().fmpq()
