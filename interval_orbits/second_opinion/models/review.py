"""Replay the findings against a model, or try to break the verdict that it is sound.

The `network` is the model as its reader or the hybridizer made it. The `system` is the user's flow,
original model or satellites, and the `terms` are how the user reads the model and what is judged.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice
from random import Random
from typing import Any

from interval_orbits.second_opinion.models.arithmetic import UNDEFINED
from interval_orbits.second_opinion.models.executions import follow
from interval_orbits.second_opinion.models.findings import Witness, replay
from interval_orbits.second_opinion.models.rates import RateScan
from interval_orbits.second_opinion.models.regions import inner, spread
from interval_orbits.second_opinion.models.structure import Structure
from interval_orbits.second_opinion.models.trial import Model, Trial
from interval_orbits.second_opinion.models.truth import Truth, Units, flow_truth
from interval_orbits.second_opinion.opinion import untried

# For all automata and executions together. Beyond these, the effort is a share of the locations.
_POINTS, _PLACES, _FACED_PLACES, _STEPS = 400, 60, 16, 24


def review_model(
    network: Any, system: Any, terms: Any, certificate: Mapping[str, Any]
) -> list[str]:
    """Raise DisagreementError if a simulation contradicts the certificate's verdict.

    Returns a warning for each part of it that could not be simulated.
    """
    review = _review_flow if getattr(system, "satellites", None) is None else _review_satellites
    return [*map(untried, dict.fromkeys(review(network, system, terms, certificate)))]


def _findings(certificate: Mapping[str, Any]) -> Sequence[Mapping[str, Any]]:
    return certificate["proof"]["findings"] if certificate["verdict"] == "unsound" else ()


def _size(certificate: Mapping[str, Any]) -> int:
    """The locations that were proved, which set the effort. A product of them has many more."""
    return sum(len(automaton["locations"]) for automaton in certificate["problem"]["automata"])


def _review_flow(
    network: Any, system: Any, terms: Any, certificate: Mapping[str, Any]
) -> Iterator[str]:
    """Yields what could not be done."""
    findings = _findings(certificate)
    for index, automaton in enumerate(network.automata):
        try:
            truth = flow_truth(system, terms, Units(terms, automaton.variables))
        except UNDEFINED:  # The end of a range is too large or too small to write out.
            yield "work with ranges of this size"
            continue
        trial = Trial(Model(automaton, 1), truth)
        if not findings:
            _attack(trial, terms.judged, Random(index), _size(certificate), len(network.automata))
        for finding in (x for x in findings if x["automaton"] == index):
            replay(trial, Witness(finding))


def _origins(certificate: Mapping[str, Any]) -> dict[str, str]:
    """From where the verdict says that a burn's `nu` counts, on an orbit that may be a circle."""
    return {
        f"{number}.burn{count}.nu_from": burn["nu_from"]
        for number, satellite in enumerate(certificate["problem"]["against"]["satellites"], 1)
        for count, burn in enumerate(satellite.get("burns", ()), 1)
        if "nu_from" in burn
    }


def _review_satellites(
    network: Any, problem: Any, terms: Any, certificate: Mapping[str, Any]
) -> Iterator[str]:
    from interval_orbits.second_opinion.models.forbidden import Forbidden
    from interval_orbits.second_opinion.models.satellites import Executions, satellite_truth

    models = [Model(automaton, 2) for automaton in network.automata]
    executions, random = Executions(problem, terms.angles, _origins(certificate)), Random(0)
    forbidden = Forbidden(network, problem, terms, executions.clock)
    findings, size = _findings(certificate), _size(certificate)
    by_inputs: dict[tuple, list] = {}
    for finding in findings:
        by_inputs.setdefault(tuple(finding["inputs"].items()), []).append(finding)
    if not findings:
        choices = executions.choices(min(2 + size // 1500, 9), random)
        by_inputs = {tuple(x.items()): [] for x in choices}
    unflown = 0
    for inputs, own in by_inputs.items():
        chosen = {name: Fraction(x) for name, x in inputs}
        if (name := executions.stray(chosen)) is not None:
            raise Witness(own[0]).doubted(f"its input {name} is outside the problem's range")
        try:
            legs = [executions.legs(k, chosen) for k in (0, 1)]
        except UNDEFINED:  # As for a transfer that is singular to within the digits.
            unflown += 1
            if own or unflown == len(by_inputs):
                yield "fly the satellites"
            continue
        for index, model in enumerate(models):
            units = Units(terms, model.variables)
            present = {k: legs[k] for k in (0, 1) if f"nu{k + 1}" in units.names}
            trial = Trial(model, satellite_truth(present, executions.clock, terms, units))
            if not findings:
                _attack(trial, terms.judged, random, size, len(models) * len(by_inputs))
            for finding in own:
                if finding["automaton"] == index and finding["aspect"] != "forbidden":
                    replay(trial, Witness(finding))
        if not findings and "forbidden" in terms.judged:
            forbidden.attack(legs, random)
        for finding in (x for x in own if x["aspect"] == "forbidden"):
            forbidden.replay(legs, Witness(finding))


def _attack(trial: Trial, judged: Sequence[str], random: Random, size: int, sharers: int) -> None:
    """With the share of the effort that falls to one of so many trials."""
    count = len(trial.model.locations)
    scan, structure = RateScan(trial, random), Structure(trial, judged, random)
    if "flows" in judged:
        places = spread(count, (_PLACES + size // 12) // sharers + 1, random)
        for place in places:
            scan.visit(place, min(max(_POINTS // sharers // len(places), 5), 60))
    if set(judged) - {"flows", "forbidden"}:
        structure.try_whole(max(12 // sharers, 3))
        places = spread(count, (_FACED_PLACES + size // 60) // sharers + 1, random)
        for turn in (0, 3, 1, 2, 5, 4, 6, 7)[: max(_FACED_PLACES // sharers // max(count, 1), 1)]:
            for place in places:
                structure.visit(place, turn)
    starts = [*islice(_starts(trial.truth, structure), 4)]
    for mode, point in starts:
        steps = (_STEPS + size // 400) // sharers // len(starts) + 2
        follow(trial, scan, structure, judged, mode, point, steps)
    scan.settle()


def _starts(truth: Truth, structure: Structure) -> Iterator[tuple[Any, dict[str, Fraction]]]:
    """Where executions start or go on after a burn; or, for want of that, the domain's middle."""
    first = next(iter(truth.rates))
    boxes = [(first, truth.scope[first] | x) for x in truth.starts]
    for _, after, states in truth.burns:
        new = {name[:-1]: side for name, side in states.items() if name.endswith("'")}
        boxes.append((after, {x: side for x, side in states.items() if x[-1] != "'"} | new))
    boxes = boxes or [(mode, x) for mode, parts in structure.domains.items() for x in parts]
    for mode, box in boxes:
        if point := structure.sample(inner(box), 3):
            yield mode, truth.wrapped(point)[0]
