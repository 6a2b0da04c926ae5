"""The statement of a two-satellite problem."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from flint import fmpq

from ..core.cover import WHOLE, Box
from ..core.ranges import ANGLE, Range, Values, read_range
from ..core.strict_json import choice, items, rational, require, table, text
from .burn_statement import ANOMALY_KEYS, Burn, at_anomaly, laps_between
from .ellipsoids import MOVED, Balls, Ellipsoid, outside, read_ellipsoid

UNITS = {
    **dict.fromkeys(("p", "a", "position"), ("km",)),
    **dict.fromkeys(("nu", "mean_anomaly", "i", "raan", "argp"), ANGLE),
    **dict.fromkeys(("period", "time", "lambert"), ("s",)),
    **dict.fromkeys(("e", "scale"), ("",)),
    **dict.fromkeys(("velocity", "delta_v"), ("km/s",)),
}
VECTORS = ("position", "velocity", "delta_v")
BOUNDS = {"sigma": "", "unmodelled_acceleration": "km/s^2"}
GRAVITIES = ("point", "J2", "J4")
OPTIONAL = ("burns", "source", "drag", *(f"{key}_covariance" for key in MOVED), *BOUNDS)


@dataclass(frozen=True)
class Encounter:
    """Inputs are named "mu", "1.e", "2.burn1.delta_v.x" and so on; the last one is "time"."""

    names: tuple[str, ...]
    burns: tuple[tuple[Burn, ...], ...]
    inputs: dict[str, Range]
    axes: tuple[str, ...]  # The uncertain inputs, then "time". A Box has a part for each.
    distance: Range
    side: int  # 1 if the distance is to be large, and -1 if small.
    sometime: bool
    planned: dict[str, Any] = field(default_factory=dict)  # Balls for the planned `delta_v`.
    forever: bool = False  # If so, the claim goes on after the range of "time".
    ellipsoids: tuple[Ellipsoid, ...] = ()
    forces: tuple[fmpq, ...] = (fmpq(0), fmpq(0))  # Bounds on the unmodelled accelerations.
    stated: tuple[dict, ...] = ({}, {})  # The satellites as written, for the report.
    gravity: str = "point"
    drags: tuple[tuple[fmpq, ...], ...] = ((fmpq(0), fmpq(0)),) * 2  # The least and the most.
    ephemerides: tuple[Any, ...] = (None, None)  # The Ephemeris of each that follows one.

    @property
    def perturbed(self) -> bool:
        """True iff even the nominal flight is not two-body motion."""
        return self.gravity != "point" or any(most for _, most in self.drags)

    @property
    def needs_tubes(self) -> bool:
        """True iff the rules for ellipses do not apply.

        They carry a force only across burns at stated times, from 0 on.
        """
        names = [self.own(k) if self.burns[k] else () for k in (0, 1)]
        at_anomaly = [any("burn" in x and x.endswith(".nu") for x in own) for own in names]
        awkward = (self.forces[k] and (at_anomaly[k] or self.burns_early(k)) for k in (0, 1))
        return self.perturbed or any(awkward) or any(self.ephemerides)

    def burns_early(self, satellite: int) -> bool:
        """True iff a burn may come before time 0. Only the first can be earliest."""
        time = self.inputs.get(f"{satellite + 1}.burn1.time")
        return time is not None and time.lo < 0

    def own(self, satellite: int) -> dict[str, str]:
        """The inputs on which satellite 0 or 1 depends: full names by short ones."""
        return self._own[satellite].copy()

    @cached_property
    def _own(self) -> list[dict[str, str]]:
        names = (*self.inputs, *self.planned)
        return [
            {"mu": "mu"} | {x[2:]: x for x in names if x[:2] == start} for start in ("1.", "2.")
        ]

    def values(self, satellite: int, box: Box, symbols: int = 0) -> Values:
        """A satellite's inputs on a piece: balls, or affine forms in that many symbols."""
        values, axes = {}, {name: axis for axis, name in enumerate(self.axes)}
        for key, name in self.own(satellite).items():
            if name.endswith(".lap"):
                part = box[axes[name]] if name in axes else WHOLE
                values[key] = laps_between(*self.inputs[name].ends(part))
            elif name in axes:
                symbol = (axes[name], symbols) if symbols else None
                values[key] = self.inputs[name].enclose(box[axes[name]], symbol)
            elif name in self.planned:
                values[key] = self.planned[name]
            else:
                values[key] = self.inputs[name].enclose(WHOLE)
        for one in (x for x in self.ellipsoids if x.key.startswith(f"{satellite + 1}.")):
            for name, column in one.columns.items():
                for coordinate, part in zip(one.coordinates, column, strict=True):
                    values[coordinate] += values[name[2:]] * part
        return values

    def balls(self, box: Box) -> Balls:
        """For each ellipsoid, the sides of a piece along the axes of its unit ball."""
        axes = [
            [self.axes.index(x) for x in one.columns if x in self.axes] for one in self.ellipsoids
        ]
        return [[(k, *self.inputs[self.axes[k]].ends(box[k])) for k in own] for own in axes if own]

    def narrowed(self, ranges: dict[str, Range]) -> "Encounter":
        """The problem with some inputs confined to parts of their ranges."""
        for name, part in ranges.items():
            whole = self.inputs[name]
            require(whole.lo <= part.lo and part.hi <= whole.hi, f"{name} is out of range")
        inputs = self.inputs | ranges
        return replace(self, inputs=inputs, axes=_axes(inputs))

    def pinned(self, chosen: Any, names: tuple[str, ...]) -> "Encounter":
        """The problem with an exact number chosen for each of these inputs."""
        table(chosen, "the witness's inputs", names)
        points = {name: (rational(chosen[name]), self.inputs[name].unit) for name in names}
        for one in self.ellipsoids:
            sides = [(0, points[name][0], points[name][0]) for name in one.columns]
            require(not outside(sides), f"{one.key} is outside its ellipsoid")
        return self.narrowed({k: Range(x, x, unit, chosen[k]) for k, (x, unit) in points.items()})


def _axes(inputs: dict[str, Range]) -> tuple[str, ...]:
    return tuple(name for name, value in inputs.items() if value.lo < value.hi or name == "time")


def read_encounter(problem: dict, may_follow: bool = False) -> Encounter:
    """A satellite may follow an ephemeris only if the caller has the rules for that."""
    table(problem, "the problem", ("kind", "mu", "satellites", "claim"), ("title", "gravity"))
    text(problem.get("title", ""), "the title")
    inputs = {"mu": read_range(problem["mu"], "mu", ("km^3/s^2",))}
    satellites, burns = items(problem["satellites"], "satellites", 2), []
    side = 1 if problem["kind"] == "conjunction" else -1
    distance, window, sometime = _read_claim(problem["claim"], side)
    ellipsoids, forces, ephemerides = [], [], [None, None]
    for number, satellite in enumerate(satellites, 1):
        if isinstance(satellite, dict) and "ephemeris" in satellite:
            require(may_follow, "only a claim on a distance over a window takes an ephemeris")
            ephemerides[number - 1], error = _read_follower(satellite, number, window, inputs)
            ellipsoids.append(error)
        else:
            inputs |= _read_satellite(satellite, number)
        ellipsoids += _read_ellipsoids(satellite, number, inputs)
        forces.append(_read_bound(satellite, "unmodelled_acceleration"))
        burns.append(_read_burns(satellite.get("burns", []), number, inputs))
    _require_ellipses(inputs)

    inputs["time"] = window
    names = tuple(satellite["name"] for satellite in satellites)
    plain = Encounter(names, tuple(burns), inputs, _axes(inputs), distance, side, sometime)
    return replace(
        plain,
        ellipsoids=tuple(ellipsoids),
        forces=tuple(forces),
        stated=tuple(satellites),
        gravity=choice(problem.get("gravity", "point"), "the gravity", GRAVITIES),
        drags=tuple(map(_read_drag, satellites)),
        ephemerides=tuple(ephemerides),
    )


def _read_follower(
    satellite: dict, number: int, window: Range, inputs: dict[str, Range]
) -> tuple[Any, Ellipsoid]:
    """Read an ephemeris, and add the axes of its error's unit ball to the inputs."""
    from .ephemerides.interpolant import Ephemeris

    table(satellite, "a satellite with an ephemeris", ("name", "ephemeris"), ("error", "source"))
    text(satellite["name"], "a satellite's name")
    text(satellite.get("source", ""), "a source")
    ephemeris = Ephemeris(satellite, number, window)
    inputs |= dict.fromkeys(ephemeris.semi_axes, Range(fmpq(-1), fmpq(1), "", "-1 .. 1"))
    return ephemeris, Ellipsoid(f"{number}.error", (), {x: [] for x in ephemeris.semi_axes}, "")


def _read_drag(satellite: dict) -> tuple[fmpq, fmpq]:
    drag = read_range(satellite.get("drag", ["0", "0", "km/s^2"]), "drag", ("km/s^2",))
    require(drag.lo >= 0, "drag must not be negative")
    return drag.lo, drag.hi


def _require_ellipses(inputs: dict[str, Range]) -> None:
    for name, value in inputs.items():
        if name.split(".")[-1] in ("mu", "p", "a", "period"):
            require(value.lo > 0, f"{name} must be positive")
        if name.endswith(".e"):
            require(value.lo >= 0 and value.hi < 1, f"{name} must be at least 0 and below 1")


def _read_claim(claim: Any, side: int) -> tuple[Range, Range, bool]:
    """The distance, the window, and whether one time of the window is enough."""
    sometime = side < 0 and isinstance(claim, dict) and "sometime" in claim
    distance_key = "farther_than" if side > 0 else "within"
    window_key = "sometime" if sometime else "during"
    table(claim, "the claim", (distance_key, window_key))
    distance = read_range(claim[distance_key], "the distance", ("km",))
    require(0 <= distance.lo == distance.hi, "the distance must be one number, not negative")
    return distance, read_range(claim[window_key], window_key, ("s",)), sometime


def _read_bound(satellite: dict, key: str) -> fmpq:
    bound = read_range(satellite.get(key, ["0", "0", BOUNDS[key]]), key, (BOUNDS[key],))
    require(0 <= bound.lo == bound.hi, f"{key} must be one number, not negative")
    return bound.lo


def _read_ellipsoids(satellite: dict, number: int, inputs: dict[str, Range]) -> list[Ellipsoid]:
    """Read one satellite's covariances, and add the axes of their unit balls to the inputs."""
    found, sigma = [], _read_bound(satellite, "sigma")
    given = [key for key in MOVED if f"{key}_covariance" in satellite]
    require("state" not in given or len(given) == 1, "a state covariance must be the only one")
    for key in given:
        state: list = [inputs.get(f"{number}.{x}.{axis}") for x in MOVED["state"] for axis in "xyz"]
        fixed = "sigma" in satellite and all(x and x.lo == x.hi for x in state)
        require(fixed, "a covariance needs sigma, and an exact position and velocity")
        rows, at = satellite[f"{key}_covariance"], [x.ball(x.lo) for x in state]
        found.append(read_ellipsoid(f"{number}.{key}", rows, sigma, at[:3], at[3:]))
        inputs |= dict.fromkeys(found[-1].columns, Range(fmpq(-1), fmpq(1), "", "-1 .. 1"))
    return found


def _read_satellite(satellite: Any, number: int) -> dict[str, Range]:
    table(satellite, "a satellite", ("name",), (*UNITS, *OPTIONAL))
    text(satellite.get("source", ""), "a source")
    require(isinstance(satellite["name"], str), "a satellite's name must be text")
    if "position" in satellite:
        keys: tuple[str, ...] = ("position", "velocity")
    else:
        size = next((key for key in ("p", "a") if key in satellite), "period")
        keys = (size, "e", "i", "raan", "argp", "nu" if "nu" in satellite else "mean_anomaly")
    table(satellite, "a satellite", ("name", *keys), OPTIONAL)
    return _read_ranges(satellite, keys, f"{number}.")


def _read_ranges(source: dict, keys: tuple[str, ...], prefix: str) -> dict[str, Range]:
    inputs = {}
    for key in keys:
        if key in VECTORS:
            for axis, value in zip("xyz", items(source[key], key, 3), strict=True):
                inputs[f"{prefix}{key}.{axis}"] = read_range(value, key, UNITS[key])
        else:
            inputs[prefix + key] = read_range(source[key], key, UNITS[key])
    return inputs


def _read_burns(tables: Any, number: int, inputs: dict[str, Range]) -> tuple[Burn, ...]:
    """Read one satellite's burns, and add their ranges to the inputs."""
    burns, latest = [], None
    for count, burn in enumerate(items(tables, "burns"), 1):
        label, prefix = f"satellite {number}, burn {count}", f"{number}.burn{count}."
        table(burn, label, ("scale",), (*UNITS, "frame", "match_velocity", *ANOMALY_KEYS))
        keys, flight_time = ("time" if "time" in burn else "nu", "scale"), None
        how = next((key for key in ("delta_v", "lambert") if key in burn), "match_velocity")
        optional = () if "time" in burn else ANOMALY_KEYS
        table(burn, label, (*keys, how, *(["frame"] if how == "delta_v" else [])), optional)
        inputs |= _read_ranges(burn, (*keys, how) if how == "delta_v" else keys, prefix)
        if how == "delta_v":
            how = choice(burn["frame"], "a frame", ("inertial", "rtn"))
        elif how == "lambert":
            flight_time = read_range(burn[how], how, UNITS[how])
        else:
            require(burn[how] is True, "match_velocity must be true")
        read = Burn(f"burn{count}", label, how, flight_time)
        if "time" in burn:
            in_order = latest is None or latest <= inputs[prefix + "time"].lo
            require(in_order, f"{label} may be out of order")
            latest = inputs[prefix + "time"].hi
        burns.append(read if "time" in burn else at_anomaly(read, burn, number, inputs))
    return tuple(burns)
