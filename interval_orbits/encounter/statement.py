"""A problem about two satellites as the `problem` of a certificate, and back."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from interval_orbits.base.statement import decode_table, fields_statement, stated_fields
from interval_orbits.encounter.burn import Burn
from interval_orbits.encounter.covariance import COVARIANCES
from interval_orbits.encounter.ephemeris.samples import Ephemeris
from interval_orbits.encounter.flight.planned_burns import with_readings
from interval_orbits.encounter.gravity import POINT
from interval_orbits.encounter.problem import CLAIM_KEYS, CLASSES, Encounter, Satellite


def to_statement(problem: Encounter) -> dict[str, Any]:
    statement = fields_statement(with_readings(problem), CLAIM_KEYS[problem.kind])
    if problem.gravity == POINT:
        del statement["gravity"]
    return statement


def from_statement(statement: Mapping[str, Any]) -> Encounter:
    return CLASSES[statement["kind"]](**stated_fields(statement, {"satellites": stated_satellites}))


def stated_satellites(tables: list) -> list[Satellite]:
    decoders: dict[str, Any] = {"burns": _burns, **dict.fromkeys(COVARIANCES, _matrix)}
    decoders["ephemeris"] = Ephemeris.from_statement
    return [Satellite(**decode_table(table, decoders)) for table in tables]


def _burns(tables: list) -> list[Any]:
    return [Burn(**decode_table(table, {})) for table in tables]


def _matrix(rows: list) -> list[Any]:
    return [[*map(Fraction, row)] for row in rows]
