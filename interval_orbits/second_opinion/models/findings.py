"""Replay the witness of each finding against an unsound model.

A witness is a box, on all of which the model must fail, so its middle is tried in exact numbers.
Each function returns what speaks against the finding, or "" if nothing does.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from interval_orbits.second_opinion.models.arithmetic import double, doubt_of, shown
from interval_orbits.second_opinion.models.rates import inequality
from interval_orbits.second_opinion.models.regions import (
    Box,
    Half,
    Point,
    contains,
    described,
    holds,
)
from interval_orbits.second_opinion.models.trial import Trial
from interval_orbits.second_opinion.models.truth import Mode
from interval_orbits.second_opinion.opinion import DisagreementError, disagreement

NOT_TRUE = "that is no such state of the true system"
_ELSEWHERE = "that state is not in the location"
_LAYER = Fraction(1, 10**9)  # Under an open face, in which a transition has to be taken.


class Witness:
    def __init__(self, finding: Mapping[str, Any]) -> None:
        self.aspect, self.place = finding["aspect"], finding["place"]
        ends = {x: (Fraction(lo), Fraction(hi)) for x, (lo, hi) in finding["witness"].items()}
        self.point: Point = {x: (lo + hi) / 2 for x, (lo, hi) in ends.items()}
        self.radii = {x: (hi - lo) / 2 for x, (lo, hi) in ends.items()}
        self.state = {x: value for x, value in self.point.items() if not x.endswith("'")}

    def is_in(self, box: Box, periods: Mapping[str, Fraction] | None = None) -> bool:
        """With `periods`, the box may be any number of them away."""
        point, radii = dict(self.point), dict(self.radii)
        for name, (lo, hi) in box.items():
            period = (periods or {}).get(name.removesuffix("'"))
            if period is not None and lo is not None and hi is not None and name in point:
                turns = math.floor(((lo + hi) / 2 - point[name]) / period + Fraction(1, 2))
                point[name] += turns * period
                radii[name] += abs(turns) * doubt_of(period)
        return contains(box, point, radii)

    def doubted(self, objection: str, where: str = "") -> DisagreementError:
        return disagreement(
            f"the model fails in the aspect {self.aspect!r}{where} at {described(self.point)}",
            objection,
        )


def replay(trial: Trial, witness: Witness) -> None:
    if objection := _REPLAYS[witness.aspect](trial, witness):
        whole = witness.aspect in ("gaps", "initial")
        raise witness.doubted(objection, "" if whole else f" in {trial.model.named(witness.place)}")


def _in_domain(trial: Trial, mode: Mode, witness: Witness, with_scope: bool = True) -> bool:
    scope = trial.truth.scope[mode] if with_scope else {}
    return any(witness.is_in(scope | part) for part in trial.truth.domains[mode])


def _flows(trial: Trial, witness: Witness) -> str:
    mode, point = trial.model.mode(witness.place), witness.point
    if not witness.is_in(trial.truth.scope[mode]):
        return NOT_TRUE
    if not holds(trial.model.invariant(witness.place), point):
        return _ELSEWHERE
    misses = []
    for bound in trial.bounds(witness.place):
        miss = trial.miss(mode, bound, point)
        if miss is None or miss > 0 or (miss == 0 and bound.strict):
            return ""
        misses.append((miss, bound))
    if not misses:
        return "the location has no bound on a matched rate"
    miss, bound = max(misses, key=lambda pair: pair[0])
    return f"the true rates keep every bound there: {inequality(bound)} by {double(-miss):.3g}"


def _gaps(trial: Trial, witness: Witness) -> str:
    objection = NOT_TRUE
    for mode in (x for x in trial.truth.domains if _in_domain(trial, x, witness, False)):
        if (place := next(trial.model.holders(mode, witness.point), None)) is None:
            return ""
        objection = f"{trial.model.named(place)} holds that state"
    return objection


def _initial(trial: Trial, witness: Witness) -> str:
    if not any(witness.is_in(x, trial.truth.periods) for x in trial.truth.starts):
        return NOT_TRUE
    return "the model may start there" if trial.model.may_start(witness.point) else ""


def _borders(trial: Trial, witness: Witness) -> str:
    model, place, point = trial.model, witness.place, witness.point
    mode, invariant = model.mode(place), model.invariant(place)
    if not _in_domain(trial, mode, witness):
        return NOT_TRUE
    if any(half.excess(point) > 0 for half in invariant):
        return _ELSEWHERE
    edges = [half.opposite() for guard in model.urgent_guards(place) for half in guard]
    faces = invariant + [Half(x.terms, x.bound, False) for x in edges]
    objection = "that state is on no face of the location"
    for face in (x for x in faces if x.terms):
        if 0 <= -face.excess(point) <= face.strict * _LAYER * (1 + abs(face.bound)):
            speed = trial.speed(mode, face.terms, point)
            targets = model.crossings(place, face, point) if holds(invariant, point) else iter(())
            if speed is not None and speed <= 0:
                objection = f"the flow meets {inequality(face)} at the rate {shown(speed)}"
            elif (target := next(targets, None)) is not None:
                objection = f"a transition leads on to {model.named(target)}"
            else:
                return ""
    return objection


def _wraps(trial: Trial, witness: Witness) -> str:
    model, place, zero = trial.model, witness.place, Fraction(0)
    mode, objection = model.mode(place), NOT_TRUE
    if not holds(model.invariant(place), witness.point):
        return _ELSEWHERE
    for name, period in trial.truth.periods.items() if _in_domain(trial, mode, witness) else ():
        for old, new, sign in ((period, zero, 1), (zero, period, -1)):
            new_name = f"{name}'"
            if new_name in witness.point and witness.is_in(
                {name: (old, old), new_name: (new, new)}
            ):
                speed = trial.speed(mode, ((name, Fraction(1)),), witness.point)
                step = witness.state | {new_name: witness.point[new_name]}
                if speed is not None and sign * speed <= 0:
                    objection = f"the rate of {name} is {shown(speed)}, so it does not wrap there"
                elif (target := next(model.targets(place, mode, step), None)) is not None:
                    objection = f"a transition wraps it into {model.named(target)}"
                else:
                    return ""
    return objection


def _burns(trial: Trial, witness: Witness) -> str:
    model, place, objection = trial.model, witness.place, NOT_TRUE
    if not holds(model.invariant(place), witness.point):
        return _ELSEWHERE
    for mode, after, states in trial.truth.burns:
        if mode == model.mode(place) and witness.is_in(states, trial.truth.periods):
            step = witness.state | {x: witness.point[x] for x in states if x in witness.point}
            if (target := next(model.targets(place, after, step), None)) is None:
                return ""
            objection = f"a transition takes that burn into {model.named(target)}"
    return objection


def _urgency(trial: Trial, witness: Witness) -> str:
    model, point = trial.model, witness.point
    mode = model.mode(witness.place)
    if not _in_domain(trial, mode, witness):
        return NOT_TRUE
    if not holds(model.invariant(witness.place), point):
        return _ELSEWHERE
    places = (x for x in model.holders(mode, point) if model.dwells(x, point))
    return next((f"time passes there in {model.named(x)}" for x in places), "")


_REPLAYS = {
    "flows": _flows,
    "gaps": _gaps,
    "borders": _borders,
    "wraps": _wraps,
    "initial": _initial,
    "burns": _burns,
    "urgency": _urgency,
}
