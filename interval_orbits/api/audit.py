"""The public `audit`."""

import io
import os
from collections.abc import Iterable, Mapping
from typing import Any

from interval_orbits.api.load import load
from interval_orbits.automata.audit.aspects import chosen_aspects
from interval_orbits.automata.audit.audit import Audited, audit_model
from interval_orbits.automata.audit.case import Reading
from interval_orbits.base.arguments import (
    read_path,
    read_timeout,
    require_progress,
    require_type,
    wrong_type,
)
from interval_orbits.base.isolation import isolated
from interval_orbits.base.quantities.fields import read_native
from interval_orbits.common.search_options import Options, Progress


@isolated()
def audit(
    model: Any,
    against: Any,
    *,
    names: Mapping[str, str] | None = None,
    units: Mapping[str, Any] | None = None,
    time_unit: Any = None,
    satellite: Any = None,
    modes: Mapping[str, Any] | None = None,
    anomaly: str | None = None,
    only: str | Iterable[str] | None = None,
    timeout: Any = 300.0,
    progress: Progress | None = None,
) -> Audited:
    """Prove that a model holds every behaviour of a system, or find where it does not.

    Args:
        model: The name of a SpaceEx, PHAVer, HyTech or CSV file, or what `hybridize` returned.
        against: The true system: a problem, its file, or the file of the original nonlinear model.
        names: The true name of each variable of the model that is called differently.
        units: The units of the model's variables, such as {"nu1": "deg"}.
        time_unit: The model's unit of time, such as "min".
        satellite: Which satellite a lone variable `nu` belongs to: its name, 1 or 2.
        modes: For patterns of the locations' names, the leg of the flight or the location of the
            original that they stand for.
        anomaly: "true" or "running": which angle the model has, if its resets do not tell.
        only: The aspects to judge, of flows, gaps, borders, wraps, initial, burns, urgency and
            forbidden. By default all that the model has are judged.
        timeout: The longest time to search, in seconds or as a duration.
        progress: A function that is called with the share of the work done and a short note.

    Returns:
        A result that is true only if its `.verdict` is "sound", which means that every aspect
        asked for was proved. It has a `.certificate`, the tables `.findings` and `.slack`, and
        `.repair(path)`, which writes a model with wider bounds.

    Example:
        >>> slow = Flow({"x": "1"}, domain={"x": "0 .. 1"}, initial={"x": 0})
        >>> fast = Flow({"x": "2"}, domain={"x": "0 .. 1"}, initial={"x": 0})
        >>> result = audit(hybridize(slow, cell=0.5), against=fast)
        >>> result.verdict, result.findings[0].kind
        ('unsound', 'flow')
    """
    timeout, only = read_timeout(timeout), read_native(only, "only")
    require_progress(progress)
    require_type(anomaly, str | None, "anomaly", '"true" or "running"')
    if isinstance(only, io.IOBase) or not isinstance(only, Iterable | None):
        raise wrong_type("only", "the name of an aspect, or a list of them", only)
    for key, table in (("names", names), ("units", units), ("modes", modes)):
        require_type(table, Mapping | None, key, "a dict")
        for name in table or ():
            require_type(name, str, f"each key of {key}", "text")
    for key, file in (("model", model), ("against", against)):
        if isinstance(file, str | os.PathLike):
            read_path(file, key)
    names, units = read_native(names, "names"), read_native(units, "units")
    modes, satellite = read_native(modes, "modes"), read_native(satellite, "satellite")
    time_unit = read_native(time_unit, "time_unit")
    options, aspects = Options("auto", None, None, timeout, progress), chosen_aspects(only)
    reading = Reading(names or {}, units or {}, time_unit, satellite, modes or {}, anomaly, aspects)
    return audit_model(model, against, reading, options, load)
