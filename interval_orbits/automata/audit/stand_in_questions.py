"""Narrower or wider questions, for aspects that cannot be judged as they stand."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from fractions import Fraction

from interval_orbits.automata.audit.aspects import (
    is_hurried,
    no_domain,
    obstacles,
    periods,
    undefined_sides,
    unwrapped,
)
from interval_orbits.automata.audit.case import Case
from interval_orbits.automata.formats.projection import without_variables
from interval_orbits.automata.model.automaton import Location, Network
from interval_orbits.automata.model.boxes import FREE, Box, box_of, hull, is_empty, meet
from interval_orbits.automata.problem import Flow
from interval_orbits.automata.prover.model_search import ModelSearch
from interval_orbits.automata.prover.statement import Terms
from interval_orbits.base.quantities.quantity import number_text
from interval_orbits.common.search_options import Options


def with_stand_ins(case: Case, options: Options) -> Case:
    """Supply what the true system leaves unsaid, where that settles an aspect."""
    if "initial" in case.terms.judged and isinstance(case.system, Flow) and not case.system.initial:
        # Whatever its start may be, a model that starts everywhere has it.
        wider = replace(case, terms=replace(case.terms, anywhere=True))
        terms = _only(wider.terms, ["initial"])
        if ModelSearch(_cells_alone(case.network), case.system, terms, options).outcome.proof:
            case = wider
        else:
            case = case.barring("initial", "the true system states no initial set")
    if "gaps" in case.terms.judged and not case.has_transitions:
        free = undefined_sides(case.network, case.system, case.matching)
        if free or unwrapped(case.network, case.system, case.matching):
            extent = _extent(case, free)
            if free and not _is_box(case, extent, options):
                why = f"{no_domain(free, case.matching)}, and the cells do not fill a box"
                return case.barring("gaps", why)
            case = replace(case, terms=replace(case.terms, extent=extent))
    return case


def probes(case: Case, options: Options) -> Iterator[tuple[Network, Terms, str]]:
    """Questions in which a fault is one of the model, though a proof would settle nothing."""
    network, system, matching = case.network, case.system, case.matching
    barred = [x for x in case.obstacles if x != "urgency"]
    if matching.unmatched:
        smaller = without_variables(network, matching.unmatched)
        still = obstacles(smaller, system, replace(matching, unmatched=()), case.has_transitions)
        aspects = [x for x in barred if x not in still]
        if isinstance(system, Flow) and not system.initial:
            aspects = [x for x in aspects if x != "initial"]
        if is_hurried(network):
            aspects = [x for x in aspects if x in ("gaps", "initial", "forbidden")]
        if not case.has_transitions and (
            undefined_sides(smaller, system, matching) or unwrapped(smaller, system, matching)
        ):
            aspects = []
        if aspects:
            names = ", ".join(matching.unmatched)
            note = (
                f"the findings are about the model with {names} eliminated, which only adds to it"
            )
            yield smaller, _only(case.terms, aspects), note
    elif case.has_transitions and isinstance(system, Flow):
        free = undefined_sides(network, system, matching)
        aspects = [x for x in barred if free and case.obstacles[x] == no_domain(free, matching)]
        if aspects and _is_box(case, extent := _extent(case, free), options):
            note = f"{no_domain(free, matching)}, so faults were sought in the box around the cells"
            yield network, replace(_only(case.terms, aspects), extent=extent), note


def _cells_alone(network: Network) -> Network:
    """Without what has no bearing on where the model starts: flows, and unhurried transitions."""
    automata = (
        replace(
            part,
            locations=tuple(Location(x.name, x.invariant, mode=x.mode) for x in part.locations),
            transitions=tuple(x for x in part.transitions if x.urgent),
        )
        for part in network.automata
    )
    return replace(network, automata=tuple(automata))


def _only(terms: Terms, aspects: list[str]) -> Terms:
    return replace(terms, judged=aspects, only=aspects)


def _extent(case: Case, free: Collection[str]) -> list[list]:
    """For each mode, the box around its cells in the `free` variables. An angle that is not
    wrapped runs for at least one period from the first cell."""
    network, cycles = case.network, periods(case.system, case.matching)
    turned = unwrapped(network, case.system, case.matching)
    extent = []
    for mode in sorted({x.mode for part in network.automata for x in part.locations}):
        box = {}
        for name in (*free, *turned):
            owners = (part for part in network.automata if name in part.variables)
            own = (x for part in owners for x in part.locations if x.mode == mode)
            lo, hi = hull(box_of(x.invariant).get(name, FREE) for x in own)
            if name in turned and lo is not None and hi is not None:
                # Rounded down, so that a witness short of it is in no cell a period away.
                hi = max(hi, lo + Fraction(f"{cycles[name] * (1 - 1e-14):.15g}"))
            box[name] = [None if end is None else number_text(end) for end in (lo, hi)]
        extent.append([list(mode), box])
    return extent


def _is_box(case: Case, extent: list[list], options: Options) -> bool:
    """True if the cells fill the extent, but for gaps that lie between two of them."""
    terms = replace(_only(case.terms, ["gaps"]), extent=extent)
    outcome = ModelSearch(case.network, case.system, terms, options, refuting=True).outcome
    for (index, *_), finding in outcome.findings.items():
        at = {name: Fraction(ends[0]) for name, ends in finding["witness"].items()}
        if not _is_enclosed(
            at, [box_of(x.invariant) for x in case.network.automata[index].locations]
        ):
            return False
    return True


def _is_enclosed(at: dict[str, Fraction], cells: list[Box]) -> bool:
    for axis, value in at.items():
        others = [(name, (x, x)) for name, x in at.items() if name != axis]
        line = [
            cell.get(axis, FREE)
            for cell in cells
            if not any(is_empty(meet(side, cell.get(name, FREE))) for name, side in others)
        ]
        below = any(hi is not None and hi <= value for _, hi in line)
        if below and any(lo is not None and lo >= value for lo, _ in line):
            return True
    return False
