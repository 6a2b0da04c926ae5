"""Follow true executions through a model, so that it is tried where they really go."""

import math
from collections.abc import Collection
from fractions import Fraction

from interval_orbits.second_opinion.models.arithmetic import UNDEFINED, double
from interval_orbits.second_opinion.models.rates import RateScan
from interval_orbits.second_opinion.models.regions import Point, contains, narrowed
from interval_orbits.second_opinion.models.structure import Structure
from interval_orbits.second_opinion.models.trial import Trial
from interval_orbits.second_opinion.models.truth import Mode

State = dict[str, float]

_STRIDE = 0.6  # Of the location's side, in each step.


def follow(
    trial: Trial,
    scan: RateScan,
    structure: Structure,
    judged: Collection[str],
    mode: Mode,
    point: Point,
    steps: int,
) -> None:
    """Until the execution leaves the mode's domain. An error of the integration only moves it to
    a neighbouring execution, since each state that is tried is a true one in its own right."""
    model, truth = trial.model, trial.truth
    for _ in range(steps):
        # An execution that starts on the edge of a domain may seem to be just outside it.
        if not any(contains(x, point, {}) for x in truth.domains[mode]):
            return
        domain = next((x for x in structure.domains[mode] if contains(x, point)), None)
        if (place := next(model.holders(mode, point, 1), None)) is None:
            if "gaps" in judged and domain is not None:
                structure.try_gap(mode, point)
            return
        state = {name: double(x) for name, x in point.items()}
        if "flows" in judged:
            scan.look(place, state, point)
        invariant = model.invariant(place)
        widths = {
            name: double(hi - lo)
            for name, (lo, hi) in (narrowed(domain or {}, invariant) or {}).items()
            if lo is not None and hi is not None and lo < hi
        }
        if (moved := _step(trial, mode, state, widths)) is None:
            return
        after = point | {name: Fraction(x) for name, x in moved.items() if x != state[name]}
        for face in (x for x in invariant if x.terms and not x.holds(after)):
            if domain is not None:
                structure.try_face(place, face, point, domain)
        if "wraps" in judged and any(not 0 <= after[x] <= y for x, y in truth.periods.items()):
            structure.try_wraps(place, point)
        point = truth.wrapped(after)[0]


def _step(trial: Trial, mode: Mode, state: State, widths: State) -> State | None:
    """One step of Runge and Kutta's method; None if the motion rests or is undefined."""

    def ahead(rates: State, time: float) -> State:
        return state | {name: state[name] + time * rate for name, rate in rates.items()}

    try:
        slopes = [trial.velocity(mode, state)]
        times = (widths.get(x, 1 + abs(state[x])) / abs(v) for x, v in slopes[0].items() if v)
        time = _STRIDE * min(times)
        for share in (0.5, 0.5, 1.0):
            slopes.append(trial.velocity(mode, ahead(slopes[-1], share * time)))
    except UNDEFINED:
        return None
    a, b, c, d = slopes
    moved = ahead({name: (a[name] + 2 * (b[name] + c[name]) + d[name]) / 6 for name in a}, time)
    return moved if all(map(math.isfinite, moved.values())) else None
