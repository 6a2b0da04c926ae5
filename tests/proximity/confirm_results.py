"""Compare the result on a proximity problem with simulated executions."""

import numpy as np
from flint import ctx
from proximity.random_executions import SLACK, Executions, least_room, margins
from scipy.optimize import linprog

from interval_orbits.checker.core.balls import PRECISION
from interval_orbits.checker.proximity.bundles import fixed_loops
from interval_orbits.checker.proximity.flowpipe import Flowpipe
from interval_orbits.checker.proximity.statement import read_plant
from interval_orbits.second_opinion.opinion import DisagreementError
from interval_orbits.second_opinion.proximity.model import Model
from interval_orbits.second_opinion.proximity.witnesses import replay


def confirm_witnesses(problem, result):
    """Each witness replays in the second opinion. An unknown verdict has none."""
    if result.verdict == "unknown":
        return
    model = Model(problem)
    for name, report in result.details["claims"].items():
        if report["verdict"] == "unsafe":
            witness = result.certificate["proof"]["witnesses"][name]
            try:
                with np.errstate(all="ignore"):
                    replay(model, witness, report["witness"], name)
            except DisagreementError as error:
                raise AssertionError(str(error)) from None


def sweeps(certificate):
    """The mode, centre and generators of the first cover's sweeps. Fuel is the last row."""
    cover, found = certificate["proof"]["covers"][0], []
    size = 8 if "z" in certificate["problem"]["initial"] else 6
    with ctx.workprec(PRECISION):
        plant = read_plant(certificate["problem"])
        pipe = Flowpipe(plant, fixed_loops(plant, certificate["proof"]["lqr"]), cover["claims"])
        for bundle, step in pipe.walk(cover["steps"]):
            swept = step.swept[:size]
            slopes = [[float(g) for g in form.slopes.entries()] for form in swept]
            radii = np.diag(
                [float(form.centre.rad()) + 1e-6 + 1e-8 * abs(float(form.centre)) for form in swept]
            )
            centre = np.array([float(form.centre) for form in swept])
            found.append((bundle.mode.name, centre, np.hstack([slopes, radii])))
    return found


def covered(pipe, mode, point):
    return any(
        linprog(np.zeros(g.shape[1]), A_eq=g, b_eq=point - centre, bounds=(-1, 1)).success
        for name, centre, g in pipe
        if name == mode and np.all(abs(point - centre) <= abs(g).sum(axis=1))
    )


def confirm_flowpipe(result, legs):
    pipe, rng = sweeps(result.certificate), np.random.default_rng(7)
    for leg in legs:
        for k in (0, -1, *rng.integers(len(leg.times), size=3)):
            point = np.array([*leg.states[:, k], leg.times[k], leg.fuel[k]])
            assert covered(pipe, leg.mode, point), (leg.mode, point)
        assert not covered(pipe, leg.mode, point + 1000 * np.eye(len(point))[1])


def confirm_against_runs(problem, result, runs):
    """The margins, the time to a goal and the bounds on the fuel hold for these steered runs."""
    chaser, details = Executions(problem).chaser, result.details
    for run in runs:
        flown = [(stretch.mode, stretch.names(chaser)) for stretch in run.stretches]
        for name, claim in problem.claims.items():
            if "claims" in details and details["claims"][name]["verdict"] == "safe":
                seen = [names for mode, names in flown if mode in claim.modes]
                _confirm_safe(claim, details["claims"][name], seen, chaser.time)
        last = flown[-1][1]
        at_horizon = last["t"][-1] >= chaser.horizon - SLACK
        if at_horizon and details.get("fuel_N_s") and not details.get("arrival_s"):
            lo, hi = details["fuel_N_s"]
            used = last["fuel"][-1] * 1000 * chaser.length / chaser.time
            assert lo * (1 - 1e-4) <= used <= hi * (1 + 1e-4), "the fuel is out of its bounds"


def _confirm_safe(claim, report, seen, seconds):
    if claim.always or claim.never:
        proved = report.get("margins", 0)  # Without a certificate there is only the verdict.
        for names in seen:
            least = margins(claim, names).min(axis=1)
            assert np.all(proved <= least + SLACK * (1 + abs(least))), "a false margin"
        return
    # The goal is first met after the sample before the first that meets it.
    rooms = [(names["t"], least_room(claim.eventually, names)) for names in seen]
    before = [t[max(np.argmax(room >= 0) - 1, 0)] for t, room in rooms if room.max() >= 0]
    assert before, "the goal is missed"
    assert before[0] * seconds <= report.get("met_by_s", np.inf) + SLACK, "the goal is met too late"
