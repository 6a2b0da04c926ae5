"""A proximity problem as the `problem` of a certificate, and back."""

from collections.abc import Mapping
from dataclasses import fields, replace
from fractions import Fraction
from typing import Any

from interval_orbits.base.expressions.tree import Expression, decode, encode
from interval_orbits.base.quantities.quantity import Quantity, number_text
from interval_orbits.proximity.conditions import Condition, Formula
from interval_orbits.proximity.parts import CONDITION_KEYS
from interval_orbits.proximity.problem import Proximity, default_arrival


def to_statement(problem: Proximity) -> dict[str, Any]:
    body = _encode(problem)
    if arrival := problem.arrival or default_arrival(problem):
        body["arrival"] = _encode(_whole(arrival))
    return {"kind": problem.kind, "title": body.pop("title"), **body}


def _whole(arrival: Condition) -> Condition:
    """The checker splits abs(x) <= 1 in two, and an arrival must stay one. It keeps abs(x)^1."""

    def kept(x: Expression) -> Expression:
        if not isinstance(x, tuple) or x[0] not in ("+", "*", "/", "neg", "abs"):
            return x
        return ("^", x, Fraction(1)) if x[0] == "abs" else (x[0], *map(kept, x[1:]))

    left, right = (None if side is None else kept(side) for side in arrival.typed)
    return Condition(kept(arrival.left), arrival.relation, kept(arrival.right), (left, right))


def _encode(value: Any) -> Any:
    match value:
        case str():
            return value
        case Fraction():
            return number_text(value)
        case Quantity():
            return [number_text(value.lo), number_text(value.hi), value.unit]
        case Condition():
            left, right = map(_encode, value.sides)
            return [left, value.relation, right]
        case Formula():
            return encode(value.shown)
        case tuple():
            return [_encode(item) for item in value]
        case Mapping():
            return {name: _encode(item) for name, item in value.items()}
    items = ((field.name, getattr(value, field.name)) for field in fields(value))
    return {key.removesuffix("_"): _encode(item) for key, item in items if item is not None}


def from_statement(statement: Mapping[str, Any]) -> Proximity:
    body = {key: _decode(key, value) for key, value in statement.items() if key != "kind"}
    problem = Proximity(**body)
    usual = default_arrival(problem)
    return replace(problem, arrival=None) if usual and problem.arrival == _whole(usual) else problem


def _decode(key: str, value: Any) -> Any:
    """What the classes take for this key of a statement."""
    match key, value:
        case "modes" | "claims", Mapping():
            return {name: _decode("", part) for name, part in value.items()}
        case "sdlq", _:
            entries = [Formula(decode(entry)) for entry in value["Q"]]
            return {**value, "Q": entries, "period": _decode("period", value["period"])}
        case _, Mapping():
            return {name: _decode(name, item) for name, item in value.items()}
        case "transitions" | "delta_v", _:
            return [_decode("", item) for item in value]
        case "arrival", _:
            return _condition(*value)
        case _ if key in CONDITION_KEYS:
            return [_condition(*condition) for condition in value]
        case _, [lo, hi, unit] if key not in ("modes", "from", "gain", "Q", "R", "setpoint"):
            return Quantity(Fraction(lo), Fraction(hi), unit)
    return value


def _condition(left: Any, relation: str, right: Any) -> Condition:
    return Condition(decode(left), relation, decode(right))
