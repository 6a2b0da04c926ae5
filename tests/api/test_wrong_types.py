"""Junk in any argument of any public name is refused with InputError."""

import inspect
import io
import math
import re
from datetime import datetime
from functools import cache
from pathlib import Path

import astropy.units as u
import numpy as np
import pandas as pd
import pytest

import interval_orbits as api
from interval_orbits import InputError, Interval, Satellite

EXAMPLES = Path(api.__file__).parent / "examples"
MESSAGE = EXAMPLES / "leo-message.cdm"


@cache
def junk():
    """Values that are right for no argument."""
    loop, twice, table, deep = [], [], {}, []
    loop.append(loop), twice.extend([twice] * 2), table.update(x=table)
    for _ in range(5000):
        deep = [deep]
    array = np.empty(3, dtype=object)
    array[0] = array[1] = array[2] = array
    return {
        "object": object(),
        "complex": 1j,
        "NaN": math.nan,
        "NaT": pd.NaT,
        "NumPy's NaT": np.timedelta64("NaT", "s"),
        "NumPy's NaT date": np.datetime64("NaT", "s"),
        "kelvin": 3 * u.K,
        "kelvins": [1, 2, 3] * u.K,
        "NaN km": math.nan * u.km,
        "set": {object()},
        "loop": loop,
        "three loops": [loop] * 3,
        "loop twice": twice,
        "dict loop": table,
        "array loop": array,
        "deep": deep,
        "objects": [object()] * 2,
        "three objects": (object(),) * 3,
        "dict of objects": {"x": object()},
        "dict by objects": {object(): 1},
        "dict of lists": {"x": [[], []]},
        "false expression": {"x": ("+", None)},
        "complex array": np.array([1j, 2j]),
        "masked": np.ma.masked_array([1.0, 2, 3], [0, 1, 0]),
        "frame": pd.DataFrame({"x": [object()] * 3}),
        "huge": [10**5000, object()],
        "bytes": b"\xff\x00",
        "closed file": _closed(),
    }


def _closed():
    file = io.StringIO()
    file.close()
    return file


def calls(catalogue):
    """For each public name, one or more calls that are valid."""
    r, v, orbit = [7000, 0, 0], [0, 7.5, 1], {"a": 7000, "e": 0, "nu": 0}
    pair = [Satellite("a", **orbit), Satellite("b", a=8000, e=0, nu=0)]
    conjunction = api.Conjunction(pair, 1, (0, 60))
    result, state = api.prove(conjunction), {"name": "a", "position": r, "velocity": v}
    flow = {"flow": {"x": "1"}, "domain": {"x": (0, 1)}, "initial": {"x": 0}}
    model = api.hybridize(api.Flow(**flow), cell=1)
    near = {
        **{"dynamics": "cwh", "mass": 1, "horizon": 1, "orbit_radius": 7000},
        "units": {"length": "m", "time": "s"},
        "initial": {"mode": "a", "x": 0, "y": 1, "vx": 0, "vy": 0},
        "modes": {"a": {}, "b": {}},
        "transitions": [{"from": "a", "to": "b", "guard": "t <= 1"}],
        "claims": {"c": {"modes": "a", "always": "y >= 0"}},
    }
    weights = {"Q": [1] * 4, "R": [1] * 2}
    objective = {"f": lambda x: x, "box": (0, 1)}
    message = api.load(MESSAGE)
    return {
        "Burn": [{"time": 0, "delta_v": v}, {"nu": 0, "lambert": 100}],
        "Claim": [{"modes": "a", key: "x <= 1"} for key in ("always", "never", "eventually")],
        "Conjunction": [{"satellites": pair, "farther_than": 1, "during": 0}],
        "Flow": [flow],
        "Interval": [{"lo": 0, "hi": 1}],
        "Mode": [{}, {"lqr": weights}, {"sdlq": weights | {"period": 1}}],
        "Probability": [{"satellites": message.satellites, "radius": 1, "probability_below": 1}],
        "Proximity": [near],
        "Recircularization": [{"radius": 7000, "drag_per_orbit": 0, "max_eccentricity": 0.1}],
        "Rendezvous": [{"satellites": pair, "within": 1, key: 0} for key in ("during", "sometime")],
        "Satellite": [{"name": "a", **orbit}, state, {"file": "x"}, {"ephemeris": "x"}],
        "Transition": [{"from_": "a", "to": "b", "guard": "t <= 1"}],
        "abort_map": [{"problem": api.Proximity(**near), "x": 0, "y": 1, "cells": 1}],
        "audit": [{"model": model, "against": api.Flow(**flow)}],
        "avoid": [{"message": MESSAGE, "lead": 3000}],
        "bryson": [{"states": [1] * 4, "forces": [1] * 2, "units": near["units"]}],
        "check": [{"certificate": result}],
        "collision_probability": [{"miss": [1, 0], "covariance": [[1, 0], [0, 1]], "radius": 1}],
        "distance_set": [{"problem": conjunction}],
        "eccentricity_vector": [{"r": r, "v": v}],
        "elements": [{"r": r, "v": v}],
        "explore": [{"certificate": result}],
        "export": [{"certificate": result, "output": "claim.v"}],
        "hybridize": [{"problem": api.Flow(**flow), "cell": 1}, {"problem": conjunction}],
        "lambert": [{"r1": r, "r2": [0, 7500, 0], "tof": 2000}],
        "least_delta_v": [
            {"problem": api.load(EXAMPLES / "fm2012-table1-row1.toml"), "time_of_flight": 3000}
        ],
        "load": [{"path": MESSAGE}, {"path": MESSAGE, "probability": 0.1}],
        "maximize": [objective],
        "minimize": [objective],
        "moid": [{"first": (7000, 0, 0, 0, 0), "second": {"a": 8000, "e": 0}}],
        "propagate": [{"r": r, "v": v, "t": 1, "gravity": x} for x in ("point", "J2")],
        "prove": [{"problem": conjunction}],
        "screen": [{"files": [catalogue], "start": "2026-01-01", "duration": 60, "distance": 1}],
        "state": [dict.fromkeys(("e", "i", "raan", "argp", "nu"), 0) | {"p": 7000}],
        "true_anomaly": [{"mean_anomaly": 1, "e": 0}],
        "methods": [
            (model.write, {"path": "model.pha"}),
            (model.reach, {"time": 0}),
            (api.audit(model, api.Flow(**flow)).repair, {"path": "repaired.pha"}),
            (api.explore(result).at, {"time": 0}),
            (result.figure, {}),
            *((getattr(Interval(0), x), {"other": 0}) for x in ("contains", "hull", "intersect")),
        ],
    }


@pytest.fixture(scope="module")
def valid(tmp_path_factory):
    catalogue = tmp_path_factory.mktemp("junk") / "two.tle"
    catalogue.write_text("\n".join(re.findall(r'"([12] 9.{66})', api.screen.__doc__)))
    return calls(catalogue)


def with_junk(value, bad):
    """Junk in place of the value, and in place of one item of it, at each level."""
    yield bad
    if isinstance(value, dict):
        for key in value:
            yield from (value | {key: x} for x in with_junk(value[key], bad))
    elif isinstance(value, list | tuple) and value:
        yield from (type(value)([x, *value[1:]]) for x in with_junk(value[0], bad))


def faults(function, given):
    for key in inspect.signature(function).parameters:
        for label, bad in junk().items():
            for value in with_junk(given.get(key), bad):
                try:
                    function(**given | {key: value})
                except InputError:
                    continue
                except Exception as error:
                    yield f"{key} = {label}: {type(error).__name__}: {str(error)[:70]}"
                else:
                    yield f"{key} = {label}: accepted"


@pytest.mark.parametrize("name", [x for x in api.__all__ if not x.endswith("Error")])
def test_junk_in_any_argument_is_refused(name, valid, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [x for given in valid[name] for x in faults(getattr(api, name), given)] == []


def test_junk_in_any_argument_of_a_method_is_refused(valid, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [x for method, given in valid["methods"] for x in faults(method, given)] == []


@pytest.mark.parametrize("name", [x for x in api.__all__ if not x.endswith("Error")])
def test_a_plain_value_in_the_wrong_place_raises_no_other_error(name, valid, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function, given = getattr(api, name), valid[name][0]
    for key in inspect.signature(function).parameters:
        for value in ("junk", "a\0b", datetime(2020, 1, 1), -(10**5000), np.array([-2, -3])):
            try:
                function(**given | {key: value})
            except InputError:
                continue
