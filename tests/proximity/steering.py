"""Search for the execution that pushes an expression furthest, by the simulator's adjoint.

The gradient by the start, the impulses and the errors at every instant names the corner and the
errors that are worst to first order. Masses and optional switches are tried. Each value found is
that of a simulated execution, so the true extreme lies at or beyond it.
"""

from dataclasses import dataclass, replace

import numpy as np
from proximity.equations_of_motion import march_back
from proximity.planned_flights import Pilot, Plan, Run, Switch
from proximity.random_executions import point_in, random_errors
from proximity.simulator import Errors, least_room, room, value


@dataclass(frozen=True)
class Found:
    value: float
    plan: Plan
    run: Run
    where: tuple | None  # The index of the stretch, and that of the state in it.

    @property
    def t(self):
        return self.run.stretches[self.where[0]].states[self.where[1], -3]


def least(chaser, expression, modes, **options):
    """The least value of a statement's expression in these modes."""
    return Search(chaser, lambda names: value(expression, names), modes, **options).best()


def greatest(chaser, expression, modes, **options):
    found = least(chaser, ["neg", expression], modes, **options)
    return replace(found, value=-found.value)


def least_margins(chaser, claim, **options):
    """By how much a statement's claim is kept. `always` has an entry for each condition."""
    if "eventually" in claim:
        quantities = [lambda names: least_room(claim["eventually"], names)]
        options |= {"at_its_best": True}
    elif "never" in claim:
        quantities = [lambda names: -least_room(claim["never"], names)]
    else:
        quantities = [lambda names, x=x: room(x, names) for x in claim["always"]]
    return [Search(chaser, x, claim["modes"], **options).best() for x in quantities]


class Search:
    """Lower a quantity at its lowest instant in the modes, or else `at_its_best`, its highest.

    Only the times `during` count. Of the random `starts`, the most promising `climbs` are refined.
    """

    def __init__(
        self, chaser, quantity, modes, during=(0, np.inf), at_its_best=False, starts=12, climbs=2
    ):
        self.chaser, self.pilot, self.quantity, self.modes = chaser, Pilot(chaser), quantity, modes
        self.during, self.sign = during, -1 if at_its_best else 1
        self.starts, self.climbs = starts, climbs
        size = max(abs(chaser.box[: chaser.d]).max(), chaser.units["m"])
        self.nudges = 1e-8 * size * np.repeat([1, chaser.n], chaser.d)

    def best(self):
        rng = np.random.default_rng(0)
        spread = enumerate(np.linspace(0, 1, self.starts))
        found = [self.judge(self.random_plan(rng, *x)) for x in spread]
        if any(x.run.optional for x in found):  # The ends of a window are often unlike the rest.
            found += [self.judge(self.random_plan(rng, 0, k % 3 // 2)) for k in range(self.starts)]
        found = sorted((self.descend(x, 1, (1, 0.4)) for x in found), key=lambda x: x.value)
        return min(map(self.refine, found[: self.climbs]), key=lambda x: x.value)

    def random_plan(self, rng, count, first_share):
        """By the count, its errors are constant, change a few times, or chatter."""
        chaser, d = self.chaser, self.chaser.d
        shares = [first_share, *rng.uniform(-0.5, 1.5, 7).clip(0, 1)]
        switches = tuple(Switch(rng.random(), x, rng.integers(0, 2, d)) for x in shares)
        errors = random_errors(chaser, rng, (1, 8, 20000)[count % 3])
        return Plan(point_in(chaser.box, rng), rng.choice(chaser.masses), switches, errors)

    def judge(self, plan):
        run, lowest, where = self.pilot.fly(plan), np.inf, None
        for index, stretch in enumerate(run.stretches):
            if stretch.mode in self.modes:
                names = stretch.names(self.chaser)
                counts = (self.during[0] <= names["t"]) & (names["t"] <= self.during[1])
                values = np.where(counts, self.sign * self.quantity(names), np.inf)
                if values.min() < lowest:
                    lowest, where = values.min(), (index, values.argmin())
        return Found(self.sign * lowest, plan, run, where)

    def refine(self, found):
        found = self.descend(found, 8)
        for mass in {*self.chaser.masses} - {found.plan.mass}:
            found = self._better(found, replace(found.plan, mass=mass))
        for width in 0.5 ** np.arange(1, 7) / self.starts:
            for index in found.run.optional[:3]:
                for change in (-width, width):
                    switch = found.plan.switch(index)
                    if (share := np.clip(switch.share + change, 0, 1)) != switch.share:
                        plan = found.plan.with_switches({index: replace(switch, share=share)})
                        found = self._better(found, plan)
        return self.descend(found, 4)

    def _better(self, found, plan):
        return min(found, self.descend(self.judge(plan), 1, (1,)), key=lambda x: x.value)

    def descend(self, found, rounds, shares=(1, 0.4, 0.1, 0.02)):
        """Move towards the plan that is worst to first order, as far as that pays."""
        for _ in range(rounds if found.where else 0):
            worst, enough = self.worst_plan(found), found.value - 1e-7 * abs(found.value)
            tried = (self.judge(found.plan.towards(worst, share)) for share in shares)
            if (better := next((x for x in tried if x.value < enough), None)) is None:
                break
            found = better
            if not found.where:
                break
        return found

    def worst_plan(self, found):
        chaser, plan, d = self.chaser, found.plan, self.chaser.d
        by_start, by_impulse, times, by_error = self.gradient(found)
        pushes = np.linalg.norm(by_error[:, :d], axis=1, keepdims=True)
        most = np.r_[[chaser.most_disturbance] * d, chaser.most_navigation_error]
        rows = -most * np.c_[by_error[:, :d] / (pushes + 1e-300), np.sign(by_error[:, d:])]
        idle = np.c_[np.repeat(pushes, d, axis=1), by_error[:, d:]] == 0
        rows = np.where(idle, plan.errors.at(times), rows)
        start = np.where(by_start > 0, *chaser.box.T)
        switches = {k: replace(plan.switch(k), corner=1.0 * (x < 0)) for k, x in by_impulse.items()}
        return replace(plan.with_switches(switches), start=start, errors=Errors(times, rows))

    def gradient(self, found):
        """By the start, by each switch's impulse, and by the error from each of the times."""
        d, (last, k) = self.chaser.d, found.where
        stretches = [*found.run.stretches[:last], found.run.stretches[last].until(k)]
        costate, by_last_error = self._slopes(self.quantity, stretches[-1])
        by_impulse, times, by_error, after = {}, [stretches[-1].states[-1:, -3]], [], None
        by_error.append(by_last_error[None])
        for stretch in reversed(stretches):
            onward = 0  # The rate at which the quantity changes if what follows starts sooner.
            if after is not None and stretch.switch is not None:
                onward, costate[-1] = costate @ after.rates(0), 0
                burn = after.states[0, d : 2 * d] - stretch.states[-1, d : 2 * d]
                fuel = found.plan.mass * burn / (np.linalg.norm(burn) or 1)
                by_impulse[stretch.switch] = costate[d : 2 * d] + costate[-2] * fuel
            if stretch.edge:  # The end moves with the state.
                normal, _ = self._slopes(lambda names, x=stretch.edge: room(x, names), stretch)
                if crossing := normal @ stretch.rates(-1):
                    costate += normal * (onward - costate @ stretch.rates(-1)) / crossing
            steps = np.diff(stretch.states[:, -3])
            arguments = (stretch.states, steps, stretch.errors, stretch.loop, self.nudges)
            by_error.append(march_back(costate, *arguments))
            times.append(stretch.states[:-1, -3])
            after = stretch
        return costate[: 2 * d], by_impulse, np.concatenate(times[::-1]), np.vstack(by_error[::-1])

    def _slopes(self, quantity, stretch):
        """The gradients of a quantity by the last state of a stretch, and by the error there."""
        state, d = stretch.states[-1], self.chaser.d
        point = np.r_[state, stretch.errors[-1]]
        nudges = np.r_[self.nudges, 1e-7 * (1 + abs(state[-3:])), np.ones(d), self.nudges]
        points = point[:, None] + np.c_[np.diag(nudges), -np.diag(nudges)]
        states, errors = np.split(points, [len(state)])
        up, down = np.split(
            quantity(self.chaser.names(states, stretch.loop.force(states, errors))), 2
        )
        return np.split(np.nan_to_num((up - down) / (2 * nudges)), [len(state)])
