"""The corner, the impulses and the errors that are worst for a margin, to first order."""

from dataclasses import replace

import numpy as np

from interval_orbits.second_opinion.proximity.bounds import Margin
from interval_orbits.second_opinion.proximity.conditions import FORCES, value
from interval_orbits.second_opinion.proximity.executions import Choice, Leg, Start
from interval_orbits.second_opinion.proximity.model import Model, Range, real, reals

INSIDE = 1 - 1e-9  # Of a range, so that rounding does not put a corner outside it.
MOST_PIECES = 12


def point_in(ranges: list[Range], sides: np.ndarray) -> np.ndarray:
    """Each side is from -1, for the lower end, to 1."""
    lo, hi = reals(ranges).T
    return (lo + hi) / 2 + INSIDE * sides * (hi - lo) / 2


def extreme_errors(model: Model, towards: np.ndarray) -> np.ndarray:
    """The greatest disturbance and navigation error in the direction of each row."""
    d = model.axes
    length = np.linalg.norm(towards[:, :d], axis=1, keepdims=True)
    push = real(model.disturbance) * towards[:, :d] / np.where(length > 0, length, 1)
    return INSIDE * np.hstack([push, np.sign(towards[:, d:]) * reals([model.navigation])])


def steered(margin: Margin, leg: Leg, tau: float) -> tuple[Start, list[Choice]]:
    """Carry the gradient of the margin at this instant back to the start. Switches keep their
    times in it."""
    model, d, choices = leg.arc.model, leg.arc.model.axes, list[Choice]()
    worse = _descent(margin, leg, tau)
    pieces = np.linspace(0, leg.arc.start.t + tau, MOST_PIECES, endpoint=False)
    by_errors = np.zeros((MOST_PIECES, 3 * d))
    for one in reversed(leg.lineage()):
        for step in reversed([x for x in one.arc.steps if x.tau < tau]):
            earlier = worse @ step.response(tau - step.tau)
            push = (worse + earlier)[d:]
            seen = (push * step.unclipped) @ step.gain / one.arc.mass
            times = one.arc.start.t + np.array([step.tau, tau])
            first, last = np.maximum(pieces.searchsorted(times, "right") - 1, 0)
            weight = (tau - step.tau) / (last + 1 - first)
            by_errors[first : last + 1] += weight * np.concatenate([push, seen])
            worse, tau = np.nan_to_num(earlier), step.tau
            model.work += 1
        if (choice := one.choice) is not None:
            if choice.exit.impulse:
                choice = replace(choice, impulse=point_in(choice.exit.impulse, np.sign(worse[d:])))
            choices.insert(0, choice)
        tau = one.left_at
    errors = np.nan_to_num(extreme_errors(model, by_errors))
    changes = np.append(True, np.diff(errors, axis=0).any(axis=1))
    motion = point_in(model.box, np.sign(worse))
    return Start(motion, leg.start.mass, pieces[changes], errors[changes]), choices


def _descent(margin: Margin, leg: Leg, tau: float) -> np.ndarray:
    """The direction of the motion in which the margin falls, by differences."""
    model, d, step = leg.arc.model, leg.arc.model.axes, leg.arc.step_at(tau)
    here, nudges = leg.arc.samples(np.array([tau])).names, 1e-7 * step.sizes
    motion = leg.arc.state_at(tau).motion + np.vstack([0 * nudges, np.diag(nudges)])
    forces = np.clip(motion @ step.gain.T + step.offset, -leg.arc.mode.limit, leg.arc.mode.limit)
    names = here | dict(zip((*model.coordinates, *FORCES), [*motion.T, *forces.T], strict=False))
    names["rho"] = np.linalg.norm(motion[:, :d], axis=1)
    rooms = np.min([value(x.room, names) + 0 * names["rho"] for x in margin.parts], axis=0)
    return np.nan_to_num((rooms[1:] - rooms[0]) / nudges)
