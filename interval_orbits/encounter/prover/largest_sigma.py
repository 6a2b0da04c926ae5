"""How large the ellipsoids of a problem can be before its claim fails."""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import cache, partial

from flint import arb, ctx

from interval_orbits.base.deadline import OutOfTime, deadline
from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.fields import store
from interval_orbits.base.quantities.parsing import NUMBER, quantity
from interval_orbits.base.quantities.quantity import number_text
from interval_orbits.checker.core.affine import times
from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.checker.encounter.verdict import read_claim
from interval_orbits.common.result import Result, seconded
from interval_orbits.common.search_options import Options
from interval_orbits.encounter.flight.planned_burns import flights
from interval_orbits.encounter.problem import Encounter, bounded
from interval_orbits.encounter.prover.brief_verdict import coasts, verdict_alone
from interval_orbits.encounter.prover.fast_pass.prove import checked_pass
from interval_orbits.encounter.prover.fast_pass.straight_line_model import Line
from interval_orbits.encounter.prover.float_hints import Simulation
from interval_orbits.encounter.prover.preconditions import (
    admit,
    has_covariance,
    require_finite_time,
)
from interval_orbits.encounter.statement import to_statement

LEAST, MOST = 1e-4, 1000.0  # The range of sigma that is tried, apart from 0.
STEP = 1.004  # To either side of the model's guess.
WIDTH = 1.01


def greatest_sigma(problem: Encounter, options: Options) -> tuple[float | None, float | None]:
    """A sigma at which the claim is proved, and one at which it is refuted, for both satellites.

    The checker and the second opinion have accepted a certificate for each, at the decimal that
    the float prints as. They are within about 1 % of each other, unless the verdict is unknown
    between them. An end is None if no such sigma was found up to 1000, and both are if there is no
    covariance.
    """
    if not any(map(has_covariance, problem.satellites)):
        return None, None
    require_finite_time(problem)
    exact = with_sigma(problem, 0)
    admit(bounded(exact, 1))
    model = _Model(exact) if coasts(problem) else None
    options = replace(options, method="kepler", progress=None)
    result = cache(partial(_result, problem, model, options))

    def verdict(sigma: float) -> str:
        return "unknown" if (found := result(sigma)) is None else found.verdict

    guess = model.guess() if model else None
    unsafe: float | None
    if guess == 0 and verdict(0.0) == "unsafe":
        safe, unsafe = None, 0.0
    else:
        start, step = (min(max(guess, LEAST), MOST), STEP) if guess else (1.0, 2.0)
        safe = _border(lambda x: verdict(x) == "safe", start, step)[0]
        unsafe = _border(lambda x: verdict(x) != "unsafe", start, step)[1]
    for sigma in (safe, unsafe):
        if sigma is not None and (found := result(sigma)) is not None:
            seconded(with_sigma(problem, sigma), found)
    return safe, unsafe


def with_sigma(problem: Encounter, sigma: float) -> Encounter:
    first, second = map(copy, problem.satellites)  # `replace` would read every field again.
    size = quantity(sigma, NUMBER, "sigma")
    for satellite in filter(has_covariance, (first, second)):
        store(satellite, {"sigma": size})
    return replace(problem, satellites=(first, second))


def _result(
    problem: Encounter, model: "_Model | None", options: Options, sigma: float
) -> Result | None:
    if options.expired():
        return None
    try:
        with deadline(options.last_moment()):
            found = model.result(sigma) if model and sigma else None
            return verdict_alone(with_sigma(problem, sigma), options) if found is None else found
    except (InputError, OutOfTime):  # The first: ellipsoids this large hold orbits that escape.
        return None


class _Model:
    """Two coasting satellites, read once for all sigmas. It guesses, and the checker decides."""

    def __init__(self, exact: Encounter) -> None:
        """From the problem at sigma 0."""
        self._statement, self._both = to_statement(exact), flights(exact)
        self._uncertain = [*map(has_covariance, exact.satellites)]
        with ctx.workprec(PRECISION):
            self._unit = read_claim(self.statement(1))

    def statement(self, sigma: float) -> dict:
        """That of `with_sigma`."""
        size = number_text(quantity(sigma, NUMBER, "sigma").lo)
        pairs = zip(self._statement["satellites"], self._uncertain, strict=True)
        satellites = [x | {"sigma": [size, size, ""]} if uncertain else x for x, uncertain in pairs]
        return self._statement | {"satellites": satellites}

    def guess(self) -> float | None:
        """The sigma at which the straight-line model turns unsafe, if that model applies."""
        line = Line(self._unit, Simulation(self._both, self._unit))
        approach = line.approach(float(self._unit.distance.lo)) if line.applies else None
        return None if approach is None else approach.scale

    def result(self, sigma: float) -> Result | None:
        """On the problem with this sigma, unless it takes more than the model."""
        with ctx.workprec(PRECISION):
            scaled = tuple(
                replace(one, columns={k: times(x, arb(sigma)) for k, x in one.columns.items()})
                for one in self._unit.ellipsoids
            )
            claim = replace(self._unit, ellipsoids=scaled)
            return checked_pass(self.statement(sigma), claim, self._both, tight=False)


def _border(
    holds: Callable[[float], bool], start: float, step: float
) -> tuple[float | None, float | None]:
    """Neighbouring sigmas: a test holds at the lower, and fails at the upper."""
    lo, hi = _short(start / step), min(_short(start * step), MOST)
    while not holds(lo):
        if lo <= LEAST:
            return (0.0, lo) if holds(0.0) else (None, 0.0)
        step = min(step**4, 16)
        lo, hi = max(_short(lo / step), LEAST), lo
    while holds(hi):
        if hi >= MOST:
            return hi, None
        step = min(step**4, 16)
        lo, hi = hi, min(_short(hi * step), MOST)
    while hi > WIDTH * lo:
        middle = _short(math.sqrt(lo * hi))
        lo, hi = (middle, hi) if holds(middle) else (lo, middle)
    return lo, hi


def _short(x: float) -> float:
    return float(f"{x:.4g}")
