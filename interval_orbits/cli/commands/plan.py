"""The command `plan`."""

import json
from argparse import Namespace
from typing import Any

from interval_orbits.api.load import load
from interval_orbits.base.errors import InputError, UndecidedError
from interval_orbits.base.quantities.quantity import number_text
from interval_orbits.cli import console
from interval_orbits.cli.status import Status
from interval_orbits.common.brief import Brief
from interval_orbits.common.sizes import DOWN, SPEED, UP, rounded
from interval_orbits.encounter.problem import Encounter


def run(arguments: Namespace) -> Status:
    file = arguments.file
    record: dict[str, Any] = dict.fromkeys(("delta_v_km_s", "time_of_flight", "satellite", "burn"))
    record |= {"warnings": [], "file": file}
    status = Status.OK
    try:
        record |= _plan(arguments)
    except UndecidedError as error:
        status, record["error"] = Status.UNKNOWN, f"{file}: {error}"
        if (reached := getattr(error, "value", None)) is not None:
            record["delta_v_km_s"] = console.outward(reached.lo, reached.hi)
        console.remark(record["error"])
    except Exception as error:
        status, record["error"] = console.report_failure(error, file)
    if arguments.json:
        console.say([json.dumps(record, allow_nan=False)])
    console.warn(file, record["warnings"])
    return status


def _plan(arguments: Namespace) -> dict[str, Any]:
    problem = load(arguments.file)  # Before the slow import, so that a bad file is refused at once.
    if not isinstance(problem, Encounter):
        raise InputError(f"plan needs a problem about two satellites, not a {problem.kind}")
    from interval_orbits.encounter.flight.least_delta_v import least_delta_v
    from interval_orbits.encounter.flight.planned_burns import burn_name

    satellite = arguments.satellite
    plan = least_delta_v(
        problem,
        arguments.time_of_flight,
        satellite={"1": 1, "2": 2}.get(satellite, satellite),
        burn=arguments.burn,
        tolerance=arguments.tolerance,
    )
    time = f"{number_text(plan.time_of_flight)} s"
    if not arguments.json:
        cost, burn = plan.delta_v, burn_name(problem, plan.satellite - 1, plan.burn)
        least, most = rounded(cost.lo, SPEED, DOWN, digits=5), rounded(cost.hi, SPEED, UP, digits=5)
        brief = Brief(
            f"Least delta-v: {least} to {most}, with a time of flight of {time}",
            claim=[
                f"Plan for {burn}",
                "Model: the nominal flight, with every range at its midpoint (no certificate)",
            ],
            notes=[f"Least nominal delta-v: {cost:.12g} km/s"] * arguments.verbose,
            advice=["to prove this flight, put this line in that burn:"],
        )
        console.say_about(arguments.file, [*brief.lines(), f'  lambert = "{time}"'])
    return {
        "delta_v_km_s": console.outward(plan.delta_v.lo, plan.delta_v.hi),
        "time_of_flight": time,
        "satellite": plan.satellite,
        "burn": plan.burn,
        "warnings": list(plan.warnings),
    }
