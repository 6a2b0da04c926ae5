"""The command `abort-map`."""

import csv
from argparse import Namespace
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path

from interval_orbits.api.load import load
from interval_orbits.api.statement import to_statement
from interval_orbits.base.errors import InputError
from interval_orbits.base.files.atomic_write import replacing, require_writable
from interval_orbits.base.files.certificate_file import write_certificate
from interval_orbits.base.quantities.error_wording import place
from interval_orbits.base.quantities.parsing import LENGTH, quantity
from interval_orbits.base.quantities.quantity import number_text
from interval_orbits.cli import console
from interval_orbits.cli.batch.destinations import picture_paths, require_distinct
from interval_orbits.cli.batch.run import all_cores, outcomes
from interval_orbits.cli.status import Status
from interval_orbits.common.plot_files import save
from interval_orbits.proximity.abort_map.brief import cell_line, map_brief
from interval_orbits.proximity.abort_map.missions import Cell, mission
from interval_orbits.proximity.abort_map.search import (
    MOST_CELLS,
    Finding,
    cells,
    latest_abort,
    read_step,
)
from interval_orbits.proximity.dimensions import dimension_warnings
from interval_orbits.proximity.plots.units import unit
from interval_orbits.proximity.problem import Proximity


def run(arguments: Namespace) -> Status:
    file = arguments.file
    if arguments.cells > MOST_CELLS:
        raise InputError(f"--cells {arguments.cells} is past the limit of {MOST_CELLS}")
    x, y = quantity(arguments.x, LENGTH, "--x"), quantity(arguments.y, LENGTH, "--y")
    grid, problem = cells(x, y, arguments.cells), load(file)
    statement = to_statement(problem)
    with place(f"{file}:"):
        if not isinstance(problem, Proximity):
            raise InputError('an abort map needs a problem with kind = "proximity"')
        flight = mission(problem, arguments.abort)
    step = read_step(problem, arguments.step, "--step")
    task = partial(latest_abort, flight, step, arguments.timeout)
    table, picture, certificates = _destinations(arguments, len(grid))

    findings, rows, status = [], [], Status.OK
    jobs = arguments.jobs or all_cores()
    results = outcomes(task, grid, len(grid), jobs=jobs, scheduler=arguments.scheduler, noun="cell")
    with closing(results):
        for cell, found, path in zip(grid, results, certificates, strict=True):
            if isinstance(found, Exception):  # The other cells may have taken hours.
                status, message = console.report_failure(found, file)
                console.warn_of_earlier(found, [path])
                found = Finding(limit="unknown", note=message)
            kept = ""
            if path is not None and found.certificate is not None:
                write_certificate(found.certificate, path)
                kept = str(path)
            findings.append(replace(found, certificate=None))
            rows.append(_row(statement, cell, found) | {"certificate": kept})
    if all(found.limit == "refused" for found in findings):
        raise InputError(f"{file}: every cell was refused; in the first, {findings[0].note}")

    with replacing(table) as scratch, open(scratch, "w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    brief = map_brief(statement, findings, arguments.cells, arguments.timeout)
    each = [*map(cell_line, [statement] * len(grid), grid, findings)] if arguments.verbose else []
    notes = [*brief.notes, *flight.notes, *each]
    brief = replace(brief, notes=notes, warnings=dimension_warnings(problem))
    console.say_brief(file, brief, [f"Table: {table}"])
    if picture is not None:
        from interval_orbits.proximity.abort_map.paint import paint

        save(lambda: paint(statement, grid, findings, flight.notes), picture)
        console.say([f"  Picture: {picture}"])
    return status


def _destinations(arguments: Namespace, count: int) -> tuple[Path, Path | None, list[Path | None]]:
    files, picture = [arguments.file], None
    table = Path(arguments.output or f"{Path(arguments.file).stem}.abort-map.csv")
    require_writable([table], files)
    if arguments.plot is not None:
        (picture,) = picture_paths(files, arguments.plot)
        require_distinct({"-o": [table], "--plot": [picture]})
    if arguments.certificates is None:
        return table, picture, [None] * count
    names = (f"cell-{k + 1:0{len(str(count))}}.cert.json" for k in range(count))
    paths = [Path(arguments.certificates, name) for name in names]
    require_writable(paths, files)
    return table, picture, [*paths]


def _row(statement: dict, cell: Cell, found: Finding) -> dict[str, object]:
    (km, length), (_, time) = unit(statement, "length"), unit(statement, "time")
    ends = {"x_lo": cell.x.lo, "x_hi": cell.x.hi, "y_lo": cell.y.lo, "y_hi": cell.y.hi}
    times = {"safe_until": found.safe_until, "unsafe_from": found.unsafe_from}
    return {
        **{f"{key}_{length}": f"{float(x / km):.15g}" for key, x in ends.items()},
        **{f"{key}_{time}": "" if t is None else _time_text(t, key) for key, t in times.items()},
        "limit": found.limit,
        "note": found.note,
        "proofs": found.proofs,
    }


def _time_text(time: Fraction, column: str) -> str:
    """A decimal, rounded if need be to the side on which the column stays true."""
    down, up = time * 10**9 // 1, -(-time * 10**9 // 1)
    return number_text(Fraction(down if column == "safe_until" else up, 10**9))
