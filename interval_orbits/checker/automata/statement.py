"""The statement of an audit: a model, the true system, and what must be shown of them."""

from collections import Counter
from typing import Any

from ..core.cover import WHOLE, Box
from ..core.strict_json import choice, items, require, table, text
from ..encounter.leg_cache import Flights, read_hints
from ..encounter.planned_burns import with_plan
from ..encounter.statement import Encounter, read_encounter
from ..symbolic.polyhedra import read_model, read_row, read_rows
from .obligations import ASPECTS, Judge
from .true_satellites import satellite_system
from .true_system import System, Units, flow_system, within

OPTIONAL = ("title", "angles", "only", "absent", "extent", "start")


class Audit:
    """The statement of an audit, read. `encounter` is None if it is against a flow."""

    def __init__(self, statement: dict, plan: Any, refuting: bool = False) -> None:
        keys = ("kind", "against", "constraints", "automata", "forbidden", "matching", "judged")
        self.statement = table(statement, "the audit", keys, OPTIONAL)
        self.refuting, self.anywhere = refuting, "start" in statement
        choice(statement.get("start", "anywhere"), "the start", ("anywhere",))
        text(statement.get("title", ""), "the title")
        self.constraints = [read_row(x) for x in items(statement["constraints"], "constraints")]
        self.models = [
            read_model(x, self.constraints) for x in items(statement["automata"], "automata")
        ]
        self.names = tuple(name for model in self.models for name in model.variables)
        sets = items(statement["forbidden"], "forbidden")
        self.forbidden = [read_rows(x, self.constraints, self.names) for x in sets]
        self.units = [Units(statement["matching"], model.variables) for model in self.models]
        allowed = (*ASPECTS, "forbidden")
        self.judged, self.only, self.absent = (
            [choice(x, "an aspect", allowed) for x in items(statement.get(key, []), key)]
            for key in ("judged", "only", "absent")
        )
        self._require_aspects()
        self.encounter: Encounter | None = None
        self._read_system(plan)

    def _require_aspects(self) -> None:
        """Something is judged, and the model lacks each aspect that is said to be absent."""
        require(
            ("flows" in self.judged or bool(self.only))
            and any(x.names and y.locations for x, y in zip(self.units, self.models, strict=True)),
            "nothing is judged",
        )
        jumps = any(x.exits for model in self.models for x in model.locations)
        has = dict.fromkeys(("borders", "wraps", "burns"), jumps)
        has |= {"initial": any(x.initial for x in self.models), "forbidden": bool(self.forbidden)}
        require(not any(has.get(x, True) for x in self.absent), "the model has an absent aspect")

    def _read_system(self, plan: Any) -> None:
        """Read the satellites, if there are any. A flow is read later, in each model's units."""
        statement, against = self.statement, self.statement["against"]
        kind = against.get("kind") if isinstance(against, dict) else None
        if choice(kind, "the kind of system", ("flow", "conjunction", "rendezvous")) != "flow":
            stated = read_encounter(against)
            require(not any(map(stated.burns_early, (0, 1))), "a model has no burn before time 0")
            laps = (burn.lap for burns in stated.burns for burn in burns)
            require(not any(laps), "a model has no burn with a lap")
            require(not stated.perturbed, "a model is judged against two-body motion alone")
            self.encounter = with_plan(stated, plan)
            plain = not any(
                (*self.encounter.forces, *(x.columns for x in self.encounter.ellipsoids))
            )
            require(plain, "a model is not judged against ellipsoids or unmodelled forces")
            angles = items(statement.get("angles"), "angles", 2)
            self.true_anomaly = [
                choice(x, "an angle", ("true", "running")) == "true" for x in angles
            ]
        else:
            require(plan is None and "angles" not in statement, "a flow has no plan and no angles")

    def judges(self, problem: Encounter | None, box: Box, leads: Any) -> list[Judge]:
        """A judge for each automaton, on one piece of the satellites' inputs if there are any."""
        if problem is None:
            require(leads is None, "a flow has no leads")
            against = self.statement["against"]
            systems = [flow_system(against, units, self.anywhere) for units in self.units]
        else:
            flights, hints = Flights(problem, self.true_anomaly), read_hints(problem, leads)
            systems = [satellite_system(flights, box, hints, units) for units in self.units]
        if set(self.judged) - {"flows"}:
            self._require_structure(systems)
        pairs = [*zip(self.models, systems, strict=True)]
        if "extent" in self.statement:
            pairs = [(x, within(y, self.statement["extent"], x.variables)) for x, y in pairs]
        return [Judge(model, system, self.refuting) for model, system in pairs]

    def _require_structure(self, systems: list[System]) -> None:
        """Transitions can be judged only if every variable is known, and jumps in one place."""
        users = Counter(name for model in self.models for name in model.variables)
        for model, units, system in zip(self.models, self.units, systems, strict=True):
            require(len(units.names) == len(model.variables), "an unmatched variable is judged")
            jumping = {*system.periods, *map(units.name, ("leg1", "leg2") if system.jumps else ())}
            require(
                all(users[name] < 2 for name in jumping), "automata share a variable that jumps"
            )
            cells = "extent" in self.statement and set(self.judged) <= {"flows", "gaps"}
            single = self.encounter is not None or len(system.rates) == 1
            require(single or cells, "only flows can be judged")

    def pinned(self, finding: dict) -> list[Judge]:
        """The judges of the one execution that a finding names."""
        problem = self.encounter and self.encounter.pinned(
            finding.get("inputs"), self.encounter.axes[:-1]
        )
        return self.judges(problem, (WHOLE,), finding.get("leads"))
