"""Compare the verdicts on a problem that has limits, errors, impulses or goals with simulation."""

import numpy as np
from proximity.planned_flights import Pilot, Plan, Switch
from proximity.simulator import Chaser, Errors, least_room, number, room
from scipy.optimize import brentq

CLOSE = 1e-6


def assert_true(certificate, report):
    chaser = Chaser(certificate["problem"])
    for name, claim in chaser.problem["claims"].items():
        verdict = report.details["claims"][name]["verdict"]
        if verdict == "safe":
            assert all(keeps(claim, flight) for flight in extreme_flights(chaser))
        elif verdict == "unsafe":
            flight = replay(chaser, certificate["proof"]["witnesses"][name])
            assert not keeps(claim, flight, -CLOSE)


def keeps(claim, flight, allowed=CLOSE):
    """A flight is a list of modes, each with the values of the names at some instants."""
    key = next(x for x in claim if x != "modes")
    rooms = [least_room(claim[key], names) for mode, names in flight if mode in claim["modes"]]
    rooms = np.hstack([[], *rooms])
    if key == "eventually":
        return any(rooms >= -allowed)
    return all((rooms if key == "always" else -rooms) >= -allowed)


def extreme_flights(chaser):
    """From the lowest and the highest corner, under the greatest steady errors of either sign."""
    pilot, d = Pilot(chaser), chaser.d
    if any(step < chaser.horizon / 1e5 for _, step in pilot.fixed.values()):
        return  # A mutant may be far too stiff to fly.
    for end, sign in ((0, -1), (1, 1), (1, -1)):
        row = sign * np.r_[chaser.most_disturbance * np.eye(d)[0], chaser.most_navigation_error]
        switches = (Switch(0, 1, np.full(d, end)),)
        plan = Plan(chaser.box[:, end], chaser.masses[1 - end], switches, Errors([0], [row]))
        yield [(x.mode, x.names(chaser)) for x in pilot.fly(plan).stretches]


def replay(chaser, witness):
    """The flight of a witness, whose guards and invariants must hold."""
    d, modes, now = chaser.d, chaser.problem["modes"], chaser.problem["initial"]["mode"]
    start = [*map(number, witness["initial"]), chaser.mass]
    state, mass, error = np.r_[start[: 2 * d], 0, 0, 0], start[2 * d], np.zeros(3 * d)
    flight = []

    def names(states):
        return chaser.names(states, chaser.loop(now).force(states, error))

    def visit(states):
        flight.append((now, names(states)))
        assert np.all(least_room(modes[now]["invariant"], flight[-1][1]) >= -CLOSE)

    def fly(duration, edge=None):
        path = chaser.fly(now, state, duration, mass, Errors([0], [error]))
        if edge is not None:
            duration = brentq(lambda t: room(edge, names(path(t))), 0, duration)
        visit(path(np.linspace(0, duration, 9)))
        return path(duration)

    for rule, *arguments in witness["steps"]:
        if rule == "errors":
            error = np.array([number(x) for part in arguments for x in part])
        elif rule == "flow":
            state = fly(number(arguments[0]))
        elif rule == "jump":
            state = chaser.jump(state, [*map(number, arguments[0])] or np.zeros(d), mass)
        elif rule in ("switch", "cross"):
            exit = chaser.exits(now)[arguments[rule == "cross"]]
            if rule == "cross":
                edge = (exit["guard"] + modes[now]["invariant"])[arguments[2]]
                state = fly(number(arguments[0]), edge)
            assert least_room(exit["guard"], names(state)) >= -CLOSE
            now = exit["to"]
    visit(state)
    if "outlasts" in witness:
        fly(chaser.horizon - state[2 * d])
    elif "within" in witness:
        fly(number(witness["within"]), modes[now]["invariant"][witness["edge"]])
    return flight
