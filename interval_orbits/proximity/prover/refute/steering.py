"""Steer a flight toward some inequalities, by its start, its impulses and its errors.

To first order each g at the suspect's time is linear in all of those. The factors come from the
adjoint p, which runs back along the flight under p' = -A^T p.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from flint import arb, arb_mat

from interval_orbits.checker.core.affine import Affine, ball
from interval_orbits.checker.core.strict_json import Invalid
from interval_orbits.checker.proximity.bundles import Bundle
from interval_orbits.checker.proximity.conditions import Inequality
from interval_orbits.checker.proximity.motion.dynamics import free_motion
from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.checker.proximity.witness import Execution
from interval_orbits.proximity.prover.refute.flight import Flight, Schedule
from interval_orbits.proximity.prover.scale import Scale, floats
from interval_orbits.proximity.prover.separating_weights import Array
from interval_orbits.proximity.prover.traced import Suspect

PIECES = 24, 240  # The fewest and the most equal pieces of a schedule; there are two to a radian.
LAST_PIECES = 22  # Ever shorter ones at the end of a leg, where a damped loop feels quick changes.
LAST_LEGS = 4  # Between switches, that have those.
ROUNDS = 12  # Of the search for a mixture that suits several inequalities.
OVERSHOOT = (
    1.3  # A step aims so far past what would just meet them, as a small target may be passed.
)
MOST_FLIPS = 400


@dataclass(frozen=True)
class _Effects:
    """By how much each g changes with each input: a row for each g."""

    by_origin: Array  # The start and the impulses, in the places of a suspect's origin.
    by_errors: Array  # For each piece, a share of each bound.


def steered(
    flight: Flight, suspect: Suspect, schedule: Schedule | None, aim: list[Inequality]
) -> tuple[Suspect, Schedule | None] | None:
    """A suspect and errors that should come nearer to all the inequalities, if any would."""
    plant, when = flight.now.plant, suspect.when or 0.0
    history = [*flight.past, flight.now]
    if sum(step[0] == "switch" for step, _, _ in flight.now.events) < len(suspect.path):
        return None
    last = _at_time(history, when)
    history = [
        x for x in history if _clock(x) <= _clock(last) and len(x.events) <= len(last.events)
    ]
    times = _grid(last, when) if schedule is None else schedule.times
    gaps = np.array([float(ball(part(last.bundle.values()))) for part in aim])
    effects = _run_back([*history, last], suspect, aim, times)
    if not all(np.isfinite(x).all() for x in (gaps, effects.by_origin, effects.by_errors)):
        return None

    box = _ranges(suspect, plant)
    shares = np.zeros(effects.by_errors.shape[1:]) if schedule is None else schedule.shares
    current = np.clip(suspect.origin, *box), shares
    (origin, shares), gains = _best_mixture(effects, gaps, box, current, plant.coordinates.axes)
    failing = gaps < 0
    if not failing.any() or (gaps + 2 * gains)[failing].min() < 0:
        return None
    step = min(1.0, OVERSHOOT * float((-gaps / np.maximum(gains, 1e-300))[failing].max()))
    origin, shares = (
        old + step * (new - old) for old, new in zip(current, (origin, shares), strict=True)
    )
    return replace(suspect, origin=origin), Schedule(times, shares) if plant.has_errors else None


def chatter(flight: Flight, suspect: Suspect, aim: list[Inequality]) -> Schedule | None:
    """Fuel is spent fastest under a navigation error that turns once the loop has obeyed it."""
    plant = flight.now.plant
    if not (suspect.when and any(plant.navigation_error) and any("fuel" in x.names for x in aim)):
        return None
    scale, last = Scale(plant), _at_time([*flight.past, flight.now], suspect.when).bundle
    damping = max(scale.damping(x.bundle.loop) for x in (*flight.past, flight.now))
    gap = -min(float(ball(part(last.values()))) for part in aim)
    # Each turn costs up to twice the command's error over the damping. Half of that is counted on.
    errors = np.array([float(x) for x in plant.navigation_error])
    commands = max(
        np.linalg.norm(np.abs(np.array(x.bundle.loop.controller.k0, dtype=float)) @ errors)
        for x in (*flight.past, flight.now)
    )
    flips = 2 + gap * damping / commands if damping > 0 else np.inf
    if not 2 <= flips <= min(MOST_FLIPS, suspect.when * damping / 2):
        return None
    flips = int(flips)
    shares = np.outer((-1) ** np.arange(flips), np.repeat([0, 1, 1], scale.axes))
    return Schedule(np.linspace(0, suspect.when, flips, endpoint=False), shares)


def _clock(execution: Execution) -> float:
    return float(execution.bundle.states.centre[len(execution.plant.coordinates.motion), 0])


def _at_time(history: list[Execution], when: float) -> Execution:
    """The execution in its last mode, as near to this time as it came."""
    switches = [sum(step[0] == "switch" for step, _, _ in x.events) for x in history]
    own = [x for x, count in zip(history, switches, strict=True) if count == switches[-1]]
    before = [x for x in own if _clock(x) <= when] or own[:1]
    if not when > _clock(before[-1]):
        return before[-1]
    try:
        rest = f"{round((when - _clock(before[-1])) * 2**30) + 1}/{2**30}"
        return replace(before[-1], bundle=before[-1].bundle.flow(rest)[1])
    except Invalid:
        return before[-1]


def _grid(last: Execution, end: float) -> Array:
    """When the pieces begin. The last does so at the end, where errors act only on the force."""
    count = int(np.clip(2 * end * float(last.plant.mean_motion), *PIECES))
    times = [*np.linspace(0, end, count + 1)]
    switches = [float(time) for step, _, time in last.events if step[0] == "switch"]
    legs = list(pairwise([0.0, *switches, end]))[-LAST_LEGS:]
    for start, stop in legs if any(last.plant.navigation_error) else ():
        times += [stop, *(stop - (stop - start) * np.geomspace(0.7, 5e-4, LAST_PIECES))]
    return np.unique(np.clip(times, 0, end))


def _gradient(part: Inequality, bundle: Bundle) -> Array:
    """By each position and velocity, at the bundle's middle."""
    count, tiny = len(bundle.loop.plant.coordinates.motion), 2.0**-60
    middles = [x.mid() for x in bundle.states.centre.entries()]
    probe = [
        Affine.input(x, arb(tiny * (k < count)), k % count, count) for k, x in enumerate(middles)
    ]
    g = part(bundle.loop.values(probe))
    return floats(g.slopes)[0] / tiny if type(g) is Affine else np.zeros(count)


def _free_motion(plant: Plant) -> Array:
    return floats(free_motion(plant.mean_motion, plant.coordinates.axes))


def _matrix(bundle: Bundle) -> Array:
    count = len(bundle.loop.plant.coordinates.motion)
    return np.nan_to_num(floats(bundle.loop.linear.matrix)[:count, :count])


def _rate(bundle: Bundle) -> Array:
    """Of the position and the velocity, near enough."""
    plant, values = bundle.loop.plant, bundle.values()
    own = plant.coordinates
    state = np.array([float(values[name].centre) for name in own.motion])
    force = np.nan_to_num([float(values[name].centre) for name in own.force])
    free = _free_motion(plant) @ state
    return free + np.append(np.zeros(own.axes), force / float(bundle.loop.linear.mass))


def _run_back(
    history: list[Execution], suspect: Suspect, aim: list[Inequality], times: Array
) -> _Effects:
    plant = history[0].plant
    axes, count = plant.coordinates.axes, len(plant.coordinates.motion)
    p = np.array([_gradient(part, history[-1].bundle) for part in aim])
    by_origin = np.zeros((len(aim), len(suspect.origin)))
    by_errors = np.zeros((len(aim), len(times), 3 * axes))
    # The last piece moves only a force, and as much as the state that it feigns would.
    bounds = np.array([float(x) for x in plant.navigation_error])
    by_errors[:, -1, axes:] = p * bounds * np.array([[part.has_force] for part in aim])
    switches = list(suspect.switches(plant))
    for before, after in zip(history[-2::-1], history[:0:-1], strict=True):
        if any(step[0] == "switch" for step, _, _ in after.events[len(before.events) :]):
            impulse = switches.pop()[2]
            if impulse.stop > impulse.start:
                by_origin[:, impulse] = p[:, axes:]
            p = _across_switch(p, before, after)
        else:
            p = _across_flow(p, before.bundle, (_clock(before), _clock(after)), times, by_errors)
    by_origin[:, :count] = p
    return _Effects(by_origin, by_errors)


def _across_switch(p: Array, before: Execution, after: Execution) -> Array:
    """A switch on the edge of a condition comes sooner or later as the state changes."""
    exit, values = after.bundle.entry, before.bundle.values()
    edge = after.edge
    if edge is None and exit is not None:  # A jump has hidden it.
        sizes = ((abs(float(ball(x(values)))), x) for x in exit.known if not x.has_force)
        edge = next((x for size, x in sizes if size < 1e-6), None)
    if edge is None:
        return p
    normal, rate = _gradient(edge, before.bundle), _rate(before.bundle)
    speed = normal @ rate
    return p + np.outer(p @ (_rate(after.bundle) - rate), normal) / speed if speed else p


def _across_flow(p: Array, bundle: Bundle, span: tuple, times: Array, by_errors: Array) -> Array:
    """Carry p back over a flow, and add its integral on each piece to `by_errors`."""
    plant, a = bundle.loop.plant, _matrix(bundle)
    count, axes = len(a), len(a) // 2
    feedback = (a - _free_motion(plant))[axes:] * [float(x) for x in plant.navigation_error]
    inputs = np.hstack([np.eye(axes) * float(plant.disturbance), feedback])
    with_integral = np.block([[a, np.eye(count)[:, axes:]], [np.zeros((axes, count + axes))]])
    cuts = [span[0], *times[(span[0] < times) & (times < span[1])], span[1]]
    for start, end in zip(cuts[-2::-1], cuts[:0:-1], strict=True):
        both = p @ floats(arb_mat((with_integral * (end - start)).tolist()).exp())[:count]
        piece = min(np.searchsorted(times, (start + end) / 2) - 1, len(times) - 2)
        by_errors[:, piece] += both[:, count:] @ inputs
        p = both[:, :count]
    return p


def _ranges(suspect: Suspect, plant: Plant) -> tuple[Array, Array]:
    """The least and the greatest origin. The times of the switches and the mass stay."""
    box, count = np.array([suspect.origin, suspect.origin]), len(plant.coordinates.motion)
    box[:, :count] = np.array(plant.initial[:count], dtype=float).T
    mode = plant.start
    for index, _, impulse in suspect.switches(plant):
        exit = plant.exits[mode][index]
        if exit.impulse:
            box[:, impulse] = np.array(exit.impulse, dtype=float).T
        mode = exit.target
    return box[0], box[1]


def _best_mixture(
    effects: _Effects, gaps: Array, box: tuple, current: tuple, axes: int
) -> tuple[tuple[Array, Array], Array]:
    """The inputs under which the least g is greatest, and what each g gains by them.

    For any weights of the g, the best inputs are at their bounds. A linear programme mixes those
    found so far, and its dual gives the next weights.
    """

    def extreme(weights: Array) -> tuple[Array, Array]:
        pull, push = weights @ effects.by_origin, np.tensordot(weights, effects.by_errors, 1)
        shares = np.sign(push)
        lengths = np.linalg.norm(push[:, :axes], axis=1, keepdims=True)
        shares[:, :axes] = push[:, :axes] / np.maximum(lengths, 1e-300)
        return np.where(pull == 0, current[0], np.where(pull > 0, box[1], box[0])), shares

    def gain(inputs: tuple) -> Array:
        by_errors = np.tensordot(effects.by_errors, inputs[1] - current[1], 2)
        return effects.by_origin @ (inputs[0] - current[0]) + by_errors

    tried = [current, *map(extreme, np.eye(len(gaps)))]
    if len(gaps) == 1:
        return tried[1], gain(tried[1])
    from scipy.optimize import linprog

    sizes = np.abs(gaps) + np.abs([gain(x) for x in tried]).max(axis=0) + 1e-300
    for _ in range(ROUNDS):
        reached = (gaps + np.array([gain(x) for x in tried])).T / sizes[:, None]
        least = np.column_stack([-reached, np.ones(len(gaps))])
        whole, signs = [[1] * len(tried) + [0]], [(0, None)] * len(tried) + [(None, None)]
        found = linprog([0] * len(tried) + [-1], least, np.zeros(len(gaps)), whole, [1], signs)
        mixed = tuple(np.tensordot(found.x[:-1], np.array(x), 1) for x in zip(*tried, strict=True))
        tried.append(extreme(-found.ineqlin.marginals / sizes))
    return (mixed[0], mixed[1]), gain(mixed)
