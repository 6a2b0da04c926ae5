"""Verdicts on proximity operations: each claim is covered, refuted, or left open."""

from dataclasses import replace
from typing import Any

from ..core.report import Report
from ..core.strict_json import choice, items, require, table
from ..core.verified import note
from .bundles import fixed_loops
from .eventually import Pursuit, follow_past_goal, pursue
from .flowpipe import Flowpipe
from .progress import progress
from .statement import read_plant
from .stop_witness import follow_to_stop
from .witness import follow
from .wording.progress import PROVED, TO_ARRIVAL, UNPROVED, stopped
from .wording.report import detour_warnings, edge_text, proximity_report


def check_proof(statement: dict, verdict: Any, proof: Any) -> Report:
    plant = read_plant(statement)
    table(proof, "the proof", ("lqr", "covers", "witnesses"), ("stop",))
    loops, pipes, lasting = fixed_loops(plant, proof["lqr"]), [], UNPROVED
    pursuits: dict[str, Pursuit] = {}
    for cover in items(proof["covers"], "covers"):
        table(cover, "a cover", ("claims", "steps"), ("progress",))
        claims = [
            choice(name, "a claim", plant.claims) for name in items(cover["claims"], "claims")
        ]
        if any(plant.claims[name].goal is not None for name in claims):
            require(len(claims) == 1, "a claim with a goal shares its cover")
            pursuits[claims[0]] = pursue(plant, loops, claims[0], cover)
            continue
        pipes.append(Flowpipe(plant, loops, claims))
        if "progress" in cover:
            arrives, detours = progress(pipes[-1], cover["steps"], cover["progress"])
            warnings = detour_warnings(statement, detours)
            lasting = replace(TO_ARRIVAL if arrives else PROVED, detours=warnings)
        else:
            for _ in pipes[-1].walk(cover["steps"]):
                pass
    if "stop" in proof:
        stop = follow_to_stop(plant, loops, proof["stop"])
        lasting = stopped(lasting, stop, proof["stop"], edge_text(statement, stop))
    witnesses = table(proof["witnesses"], "witnesses", (), plant.claims)
    broken = {}
    for name, witness in witnesses.items():
        rule = follow if plant.claims[name].goal is None else follow_past_goal
        broken[name] = rule(plant, loops, plant.claims[name], witness)
    note("witnesses", executions=broken)
    if choice(verdict, "the verdict", ("safe", "unsafe")) == "safe":
        kept = {name for pipe in pipes for name in pipe.claims} | set(pursuits)
        require(kept == set(plant.claims), "a claim is not covered")
    else:
        require(len(broken) > 0, "no claim is refuted")
    return proximity_report(statement, verdict, pipes, pursuits, broken, witnesses, lasting)
