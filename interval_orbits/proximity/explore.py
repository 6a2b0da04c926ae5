"""What the checker verified in a proximity proof: each stretch of flow, and in it each claim."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from flint import arb, fmpq

from interval_orbits.checker.core.affine import ball
from interval_orbits.checker.core.balls import above, below
from interval_orbits.checker.core.strict_json import rational
from interval_orbits.checker.core.verified import Verified
from interval_orbits.checker.proximity.bundles import Bundle, fixed_loops
from interval_orbits.checker.proximity.conditions import Values
from interval_orbits.checker.proximity.eventually import Pursuit
from interval_orbits.checker.proximity.plant import Plant
from interval_orbits.checker.proximity.statement import read_plant
from interval_orbits.checker.proximity.witness import Execution
from interval_orbits.checker.symbolic.wording import expression_text
from interval_orbits.common.proof_pieces import Piece, Pieces, Range, holding, up


@dataclass(frozen=True)
class _Ruler:
    """Turns bare numbers into ranges in km and s."""

    plant: Plant
    km: fmpq
    seconds: fmpq

    def time(self, t: arb) -> Range:
        return Range(below(t * self.seconds), above(t * self.seconds), "s")

    def state(self, values: Values) -> dict[str, Range]:
        own = self.plant.coordinates
        sizes = dict.fromkeys(own.position, (self.km, "km"))
        sizes |= dict.fromkeys(own.velocity, (self.km / self.seconds, "km/s"))
        covers = {"time": self.time(ball(values["t"]))}
        for name, (size, unit) in sizes.items():
            x = ball(values[name]) * size
            covers[name] = Range(below(x), above(x), unit)
        return covers

    def executions(self, values: Values) -> dict[str, Range]:
        """An enclosure may overshoot the times at which there are executions."""
        covers, horizon = self.state(values), up(self.plant.horizon * self.seconds)
        first, last = (min(max(t, 0.0), horizon) for t in covers["time"][:2])
        return covers | {"time": Range(first, last, "s")}


def pieces(statement: dict, verdict: str, proof: Verified) -> Iterator[Piece]:
    plant, given = read_plant(statement), proof.facts.given
    ruler = _Ruler(plant, *(rational(statement["units"][key][0]) for key in ("length", "time")))
    flows = iter(proof.each("flow"))
    for cover in given["covers"]:
        own = list(islice(flows, sum(step[0] == "flow" for step in cover["steps"])))
        if any(plant.claims[name].goal is not None for name in cover["claims"]):
            yield from _pursued(ruler, given["lqr"], cover)
            continue
        for flow in own:
            covers = ruler.executions(flow.facts.values)
            yield holding("flow", covers, _kept(statement, flow, covers), f"mode {flow.facts.mode}")
    (witnesses,) = proof.each("witnesses")
    for name, execution in witnesses.facts.executions.items():
        yield _witness(ruler, name, execution, given["witnesses"][name])


@dataclass
class _LoggedPursuit(Pursuit):
    """It keeps the rule, the mode and the states of each step that bears on the goal."""

    log: list[tuple[str, str, Values]] = field(default_factory=list)

    def _successors(self, bundle: Bundle, step: Any) -> list[Bundle]:
        successors = super()._successors(bundle, step)
        if step[0] in ("flow", "met", "watch"):
            values = self.latest.values if step[0] == "flow" else bundle.values()
            self.log.append((step[0], bundle.mode.name, values))
        return successors


def _pursued(ruler: _Ruler, lqr: dict, cover: dict) -> Iterator[Piece]:
    """The margin of a stretch on the way to a goal is the time that is left after it."""
    plant, (name,) = ruler.plant, cover["claims"]
    pursuit = _LoggedPursuit(plant, fixed_loops(plant, lqr), [name])
    for _ in pursuit.walk(cover["steps"]):
        pass
    for rule, mode, values in pursuit.log:
        covers = ruler.executions(values)
        if rule == "flow":
            left = below((plant.horizon - ball(values["t"])) * ruler.seconds)
            in_time = Piece("eventually", covers, margin=left, unit="s", about=f"{name}: time left")
            yield holding(rule, covers, [in_time], f"mode {mode}")
        else:
            yield Piece(rule, covers, about=f"{name}, in mode {mode}")


def _witness(ruler: _Ruler, name: str, execution: Execution, given: dict) -> Piece:
    """With an inner piece for each jump, and for each change of the errors."""
    about = f"{name} is broken"
    if execution.missed is not None:
        end = "has passed the horizon" if "outlasts" in given else "is about to stop"
        about = f"{name} is never met by an execution that {end}"
    events = (
        Piece(step[0], {"time": ruler.time(t)}, about=f"mode {mode}")
        for step, mode, t in execution.events
        if step[0] in ("jump", "errors")
    )
    return Piece("witness", ruler.state(execution.last_state()), about=about, pieces=Pieces(events))


def _kept(statement: dict, flow: Verified, covers: dict[str, Range]) -> Iterator[Piece]:
    """Each condition of a claim, with the least margin of the ways to break it in this stretch."""
    margins: dict[tuple[str, int], arb] = {}
    moving = set()  # Where the invariant alone keeps a condition, the motion has no margin to show.
    for excluded in flow.each("threat"):
        threat, margin = excluded.facts.threat, excluded.facts.margin
        key = threat.claim, threat.condition
        if threat.ruled_out is None:
            moving.add(key)
        if margin.is_finite():
            margins[key] = margin.min(margins.get(key, margin))
    for key, margin in margins.items():
        if not math.isfinite(least := below(margin)):
            continue
        if key in moving:
            yield Piece("exclude", covers, margin=least, about=_condition(statement, *key))
        else:
            yield Piece("exclude", covers, about=f"{_condition(statement, *key)}, by invariant")


def _condition(statement: dict, name: str, index: int) -> str:
    always = statement["claims"][name].get("always", ())
    if len(always) < 2:
        return name
    left, relation, right = always[index]
    return f"{name}: {expression_text(left)} {relation} {expression_text(right)}"
