"""The public `abort_map`: how late an abort is proved safe, over starting positions."""

from dataclasses import dataclass, field
from typing import Any

from interval_orbits.base.arguments import read_timeout, require_progress, require_type
from interval_orbits.base.errors import InputError
from interval_orbits.base.isolation import isolated
from interval_orbits.base.quantities.fields import read_native
from interval_orbits.base.quantities.parsing import LENGTH, quantity
from interval_orbits.base.table import Table
from interval_orbits.common.proof_pieces import down, up
from interval_orbits.common.search_options import Progress
from interval_orbits.proximity.abort_map import search
from interval_orbits.proximity.abort_map.missions import mission
from interval_orbits.proximity.abort_map.search import MOST_CELLS
from interval_orbits.proximity.dimensions import dimension_warnings
from interval_orbits.proximity.problem import Proximity


@dataclass(frozen=True)
class AbortCell:
    """A cell of starting positions. Its times are rounded to the side on which they stay true."""

    x_lo_km: float
    x_hi_km: float
    y_lo_km: float
    y_hi_km: float
    safe_until_s: float | None
    unsafe_from_s: float | None
    limit: str
    note: str
    warnings: tuple[str, ...]
    certificate: dict[str, Any] | None = field(repr=False)


@isolated()
def abort_map(
    problem: Proximity,
    x: Any,
    y: Any,
    *,
    cells: int = 8,
    abort: str | None = None,
    step: Any = None,
    timeout: Any = 20.0,
    progress: Progress | None = None,
) -> Table[AbortCell]:
    """Map how late an abort is proved safe, over a grid of starting positions.

    Args:
        problem: A proximity problem with a mode for the abort.
        x: The range of radial positions.
        y: The range of positions along the track.
        cells: How many cells to have along each side.
        abort: The name of the abort's mode. By default it is the one without thrust.
        step: The resolution of the times, by default a hundredth of the horizon.
        timeout: The longest time to search for each proof, in seconds or as a duration.
        progress: A function that is called with the share of the work done and a short note.

    Returns:
        A table with a row for each cell, from `x_lo_km` to `x_hi_km` and `y_lo_km` to `y_hi_km`.
        An abort at any time up to `safe_until_s` is proved safe, by the row's `certificate`.
        `unsafe_from_s` is a time by which one is proved unsafe. Either may be None. `limit` and
        `note` say what ended the search, and `warnings` what to bear in mind.

    Example:
        >>> drift = Proximity(
        ...     dynamics="cwh", orbit_radius="7000 km", mass="500 kg", horizon="100 s",
        ...     units={"length": "m", "time": "s"},
        ...     initial={"mode": "go", "x": 0, "y": "-100 m", "vx": 0, "vy": 0},
        ...     modes={"go": Mode(), "abort": Mode()},
        ...     transitions=[Transition("go", "abort", guard="t <= 50")],
        ...     claims={"clear": Claim("abort", always="y <= -50")},
        ... )
        >>> rows = abort_map(drift, x="-1 .. 1 m", y="-110 .. -90 m", cells=1)
        >>> rows[0].safe_until_s
        100.0
    """
    require_type(problem, Proximity, "problem", "a proximity problem")
    require_type(abort, str | None, "abort", "the name of a mode")
    require_progress(progress)
    cells, timeout = read_native(cells, "cells"), read_timeout(timeout)
    if type(cells) is not int or not 1 <= cells <= MOST_CELLS:
        raise InputError(f"cells must be a whole number from 1 to {MOST_CELLS}")
    grid = search.cells(quantity(x, LENGTH, "x"), quantity(y, LENGTH, "y"), cells)
    step = search.read_step(problem, step, "step")
    flight, tick = mission(problem, abort), problem.units.time.lo
    warnings, rows = (*flight.notes, *dimension_warnings(problem)), []
    for number, cell in enumerate(grid):
        if progress:
            progress(number / len(grid), f"cell {number + 1} of {len(grid)}")
        found = search.latest_abort(flight, step, timeout, cell, None)
        safe = None if found.safe_until is None else down(found.safe_until * tick)
        unsafe = None if found.unsafe_from is None else up(found.unsafe_from * tick)
        ends = up(cell.x.lo), down(cell.x.hi), up(cell.y.lo), down(cell.y.hi)
        said = found.limit, found.note, warnings, found.certificate
        rows.append(AbortCell(*ends, safe, unsafe, *said))
    if all(row.limit == "refused" for row in rows):
        raise InputError(f"every cell was refused; in the first, {rows[0].note}")
    return Table.of(AbortCell, rows)
