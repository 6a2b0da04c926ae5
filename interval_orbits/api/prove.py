"""Check the options, and hand a problem to the prover for its kind."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

from interval_orbits.api.kinds import PROVABLE, module_of
from interval_orbits.api.same_problem import require_stated
from interval_orbits.api.statement import to_statement
from interval_orbits.base.arguments import read_timeout, require_progress, require_type
from interval_orbits.base.errors import InputError
from interval_orbits.base.isolation import isolated
from interval_orbits.base.problem import Problem
from interval_orbits.base.quantities.fields import read_one_positive
from interval_orbits.base.quantities.parsing import ANGLE, LENGTH
from interval_orbits.common.result import Result, seconded, warned
from interval_orbits.common.search_options import Options, Progress
from interval_orbits.encounter.problem import Encounter
from interval_orbits.encounter.two_body_only import require_no_early_burn, require_two_body

METHODS = ("auto", "kepler", "hybrid")
MAX_CELLS = 1_000_000


@isolated()
def prove(
    problem: Any,
    *,
    method: str = "auto",
    cell: Any = None,
    tolerance: Any = None,
    timeout: Any = 300.0,
    progress: Progress | None = None,
) -> Result:
    """Prove or refute the claim of a problem.

    Args:
        problem: What `load` returns, or a problem built in Python.
        method: "kepler" works on the motion itself, and "hybrid" through a hybrid automaton.
            "auto" is "hybrid" if `cell` is given, and otherwise "kepler".
        cell: The angle that one cell of the hybrid method spans.
        tolerance: A length. The search goes on until the extreme distance is known this closely.
        timeout: The longest time to search, in seconds or as a duration.
        progress: A function that is called with the share of the work done and a short note.

    Returns:
        A result whose `.verdict` is "safe", "unsafe" or "unknown". It is true only if safe, and
        prints as the report. It also has `.distance_km`, `.warnings`, `.details` and, unless
        unknown, a `.certificate` for `check` or `json.dump`.

    Example:
        >>> low = Satellite("low", a="7000 km", e=0, nu="0 deg")
        >>> high = Satellite("high", a="7050 km", e=0, nu="0 +- 1 deg")
        >>> prove(Conjunction([low, high], "60 km", "0 .. 1 h"), timeout="1 min").verdict
        'unsafe'
    """
    if not isinstance(problem, Problem):
        raise InputError("prove needs a problem, such as load(path) returns")
    if problem.kind not in PROVABLE:
        raise InputError("a flow makes no claim to prove: use hybridize to write a model of it")
    require_type(method, str, "method", f"one of {', '.join(METHODS)}")
    require_progress(progress)
    if method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    if cell is not None and method == "kepler":
        raise InputError("cell is the cell size of the hybrid method; the kepler method has none")
    timeout = read_timeout(timeout)
    if method == "auto":
        method = "kepler" if cell is None else "hybrid"
    if method == "hybrid" and isinstance(problem, Encounter):
        what = "the hybrid method (--method hybrid, or --cell)"
        require_two_body(problem, what, "use the default method")
        require_no_early_burn(problem, what)
    if tolerance is not None:
        tolerance = float(
            min(read_one_positive(tolerance, LENGTH, "tolerance").lo, Fraction(10**30))
        )
    cells = None if cell is None else cell_count(cell)
    prover = module_of(problem.kind, "prove")
    options = Options(method, cells, tolerance, timeout, progress)
    result = seconded(problem, prover.prove(problem, options))
    if result.certificate is None:
        result = replace(result, _statement=to_statement(problem))
    else:
        require_stated(problem, result.certificate)
    if result.verdict == "safe" and _is_of_message(problem):
        from interval_orbits.probability.curvilinear_ellipsoids import bend_warnings

        result = warned(result, bend_warnings(problem))
    if result.verdict == "unknown" and isinstance(problem, Encounter):
        result = warned(result, _ephemeris_advice(problem))
    return warned(result, getattr(problem, "warnings", ()))


def _ephemeris_advice(problem: Encounter) -> list[str]:
    if not any(x.position and ", by SGP4 from " in (x.source or "") for x in problem.satellites):
        return []
    return [
        "file takes only one state from an element set, and what is not known of the forces then "
        "grows with time. To follow SGP4 throughout a range of times, without burns, write "
        "ephemeris in place of file, and give its error"
    ]


def _is_of_message(problem: Any) -> bool:
    """Whether the claim is on ellipsoids that stand for a message's errors at its TCA."""
    return (
        problem.kind == "conjunction"
        and problem.during != "forever"
        and all((x.source or "").startswith("CDM ") and not x.burns for x in problem.satellites)
    )


def cell_count(cell: Any) -> int:
    """The fewest equal cells, none wider than this angle, that make a revolution."""
    size = read_one_positive(cell, ANGLE, "cell")
    turn = 360 if size.unit == "deg" else Fraction(math.tau * (1 - 1e-12))
    count = math.ceil(turn / size.lo)
    if count > MAX_CELLS:
        raise InputError(f"cell is so small that it passes the limit of {MAX_CELLS:,} cells")
    return count
