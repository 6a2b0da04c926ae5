"""The tables of a problem file about two satellites."""

from dataclasses import MISSING, fields, replace
from pathlib import Path

from interval_orbits.base.errors import InputError
from interval_orbits.base.files.toml_tables import Table
from interval_orbits.base.quantities.error_wording import place
from interval_orbits.base.quantities.fields import check_keys
from interval_orbits.encounter.burn import Burn
from interval_orbits.encounter.problem import CLAIM_KEYS, CLASSES, STAND_INS, Encounter, Satellite
from interval_orbits.encounter.satellite import names_a_file, require_compatible

_TOP_KEYS = ("kind", "title", "mu", "epoch", "gravity")
_ANY_CLAIM_KEYS = ("farther_than", "within", "during", "sometime")
_CLAIM_FORMS = (
    "a conjunction has farther_than and during; a rendezvous has within, and during or sometime"
)
_BURN_KEYS = tuple(field.name for field in fields(Burn))
_SATELLITE_KEYS = (*(field.name for field in fields(Satellite) if field.name != "burns"), "burn")

# The usual names of the elements are too far from ours for a spelling match to find.
_SYNONYMS = {
    "a": ("semi_major_axis", "semimajor_axis", "sma"),
    "p": ("semi_latus_rectum",),
    "e": ("eccentricity", "ecc"),
    "i": ("inclination", "inc", "incl"),
    "nu": ("true_anomaly", "ta"),
    "mean_anomaly": ("M", "ma"),
    "argp": ("arg_of_pericenter", "argument_of_perigee", "argument_of_periapsis", "aop"),
    "raan": ("ra_of_asc_node", "node"),
    "position": ("r",),
    "velocity": ("v",),
    "file": ("tle", "opm", "omm", "path"),
    "ephemeris": ("oem", "ephem", "trajectory"),
    "error": ("position_error", "uncertainty", "accuracy"),
    "object": ("norad", "norad_id", "norad_cat_id", "id"),
    "farther_than": ("distance", "min_distance"),
    "during": ("window", "horizon", "time"),
    "within": ("distance", "max_distance", "closer_than"),
    "drag": ("drag_acceleration", "deceleration"),
    "burn": ("maneuver", "manoeuvre", "impulse"),
    "time": ("t", "at", "epoch"),
    "delta_v": ("dv", "dV"),
    "lambert": ("tof", "time_of_flight"),
}


def read(table: Table, folder: Path) -> Encounter:
    """`folder` is where the paths of `file` and `ephemeris` start."""
    problem_class, claim_keys = CLASSES[table["kind"]], CLAIM_KEYS[table["kind"]]
    check_keys(table, required=("satellite",), optional=(*_TOP_KEYS, "claim"), hints=_hints())
    tables = _satellite_tables(table["satellite"])
    claim = table.get("claim")
    if not isinstance(claim, dict):
        raise InputError("there must be one claim, in a table headed [claim]")
    with place("claim:"):
        needed = {field.name for field in fields(problem_class) if field.default is MISSING}
        check_keys(
            claim,
            required=[key for key in claim_keys if key in needed],
            optional=claim_keys,
            hints=_hints(claim_keys) | dict.fromkeys(_ANY_CLAIM_KEYS, _CLAIM_FORMS),
        )
    options = {key: table[key] for key in ("mu", "title", "gravity") if key in table}
    options |= claim
    if "epoch" in table or any(map(names_a_file, tables)):
        from interval_orbits.encounter.dated_problem import clock_of, dated_problem

        clock = clock_of((), table.get("epoch"))
        claimed = problem_class(STAND_INS, **options | clock.windows(claim))
        tables = [x | {"burns": clock.burns(x["burns"], k)} for k, x in enumerate(tables, 1)]
        problem = dated_problem(tables, table.get("epoch"), folder, claimed)
        return replace(problem, warnings=(*clock.warnings, *problem.warnings))
    return problem_class([*map(_stated, (1, 2), tables)], **options)


def _satellite_tables(tables: object) -> list[Table]:
    """The keys of each satellite, checked, and with its burns read."""
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError("each satellite must be a table headed [[satellite]]")
    if len(tables) != 2:
        raise InputError(f"there must be exactly two [[satellite]] tables, not {len(tables)}")
    checked = []
    for number, table in enumerate(tables, start=1):
        with place(f"satellite {number}:"):
            required = () if names_a_file(table) else ("name",)
            hints = _hints(_SATELLITE_KEYS)
            check_keys(table, required=required, optional=_SATELLITE_KEYS, hints=hints)
            require_compatible(table)
            given = {key: value for key, value in table.items() if key != "burn"}
            checked.append(given | {"burns": _read_burns(table.get("burn", []))})
    return checked


def _stated(number: int, given: Table) -> Satellite:
    with place(f"satellite {number}:"):
        return Satellite(**given)


def _read_burns(tables: object) -> tuple[Burn, ...]:
    if isinstance(tables, dict):  # A single [satellite.burn] can mean only one thing.
        tables = [tables]
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError("each burn must be a table headed [[satellite.burn]]")
    burns = []
    for number, table in enumerate(tables, start=1):
        with place(f"burn {number}:"):
            check_keys(table, required=(), optional=_BURN_KEYS, hints=_hints(_BURN_KEYS))
            burns.append(Burn(**table))
    return tuple(burns)


def _hints(keys_here: tuple[str, ...] = ()) -> dict[str, str]:
    """Advice for a key in the wrong table, and for another name of one of `keys_here`."""
    return (
        dict.fromkeys(_TOP_KEYS, "it belongs at the top of the file, before any table")
        | dict.fromkeys(_ANY_CLAIM_KEYS, "it belongs under [claim]")
        | dict.fromkeys(_BURN_KEYS, "it belongs under [[satellite.burn]]")
        | dict.fromkeys(_SATELLITE_KEYS, "it belongs under [[satellite]], before any burn")
        | dict.fromkeys(("J2", "j2", "oblateness"), 'put gravity = "J2" at the top of the file')
        | dict.fromkeys(("burn", "burns"), "head each burn [[satellite.burn]], after its satellite")
        | {word: f'did you mean "{key}"?' for key in keys_here for word in _SYNONYMS.get(key, ())}
    )
