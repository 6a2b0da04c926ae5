"""The osculating orbits that each burn may lead to, from the tubes of a search."""

import math

from flint import arb

from interval_orbits.checker.core.affine import Number, ball, combine
from interval_orbits.checker.core.balls import ZERO, length_above, length_below
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.encounter.perturbed.equations import EX, EY, Q, here
from interval_orbits.checker.encounter.perturbed.states import direction_near, mirrored, plane_axes
from interval_orbits.encounter.perturbed.atlas import Atlas, Chart, whole_chart
from interval_orbits.encounter.prover.burns.burn_figures import (
    FIGURES,
    Bounds,
    BurnFigures,
    hull,
    with_sizes,
)


def tube_transfers(atlas: Atlas, index: int, proof: dict) -> list[BurnFigures]:
    """One for each burn. Its orbit is unbounded unless the charts hold all executions."""
    claim, whole = atlas.problem, whole_chart(atlas, index)
    if not claim.burns[index]:
        return []
    charts = [whole] if whole else atlas.charts[index] if proof.get("cover") else []
    flown = [_after_burns(chart) for chart in charts]
    return [
        with_sizes(
            claim,
            index,
            count,
            [hull([Bounds.of(one[count][k]) for one in flown]) for k in range(FIGURES)],
        )
        for count in range(len(claim.burns[index]))
    ]


def _after_burns(chart: Chart) -> list[list[arb]]:
    """For each burn: the time, p, e, the turn, the reset, and the eccentricity vector."""
    flown, model, found = chart.flight.build(), chart.flight.model, []
    # Angles count from the periapsis of stated elements, and otherwise from the stated position.
    origin = ZERO if "e" in chart.nominal.values else flown.starts[0].angle
    for start in flown.starts[1:]:
        y = start.state
        guess = arb(math.atan2(float(ball(y[EY])), float(ball(y[EX]))))
        try:
            periapsis = direction_near(guess, y[EX], y[EY])
            sin, cos = periapsis.sin_cos()
            e = ball(y[EX] * cos + y[EY] * sin)
        except Invalid:  # The family may surround a circle, whose periapsis is anywhere.
            periapsis, parts = guess + arb(0, arb.pi().upper()), [ball(y[EX]), ball(y[EY])]
            e = length_below(parts).union(length_above(parts))
        f, g = plane_axes(y, here(y, arb(1), ZERO))
        eccentricity = mirrored(model, combine(f, y[EX], g, y[EY]))
        angles = _wrapped(periapsis - origin, -math.pi), _wrapped(start.angle - periapsis, 0.0)
        found.append([*map(ball, (start.time, model.unit / y[Q], e, *angles, *eccentricity))])
    return found


def _wrapped(angle: Number, least: float) -> arb:
    """With its middle in the revolution that begins at `least`."""
    return ball(angle) - 2 * arb.pi() * math.floor((float(ball(angle)) - least) / math.tau)
