"""An ordinary differential equation, to be hybridized or to audit a model against."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate
from typing import Any, ClassVar

from interval_orbits.base.errors import InputError
from interval_orbits.base.expressions.constants import constant_bounds, rational_value
from interval_orbits.base.expressions.parser import parse_expression, require_small
from interval_orbits.base.expressions.tree import (
    FUNCTIONS,
    Expression,
    names_in,
    substitute,
)
from interval_orbits.base.problem import Problem
from interval_orbits.base.quantities.error_wording import place, quoted, suggestion
from interval_orbits.base.quantities.fields import require_text, store, store_native
from interval_orbits.base.quantities.parsing import GRAVITATIONAL_PARAMETER, NUMBER, quantity
from interval_orbits.base.quantities.quantity import Quantity

Range = tuple[Expression, Expression]

RANGE_TABLES = ("constants", "domain", "initial")
_OPERATIONS = ("pi", "+", "*", "/", "^", "neg", *FUNCTIONS)
_AROUND = re.compile(r"±|\+(?:\s*/\s*)?[-\u2010-\u2013\u2212]")
_NAME = re.compile(r"[^\W\d]\w*")


@dataclass(frozen=True)
class Flow(Problem):
    """A system of ordinary differential equations, to hybridize or to audit a model against.

    It makes no claim, and its numbers have no units.

    Args:
        flow: The rate of each variable, as an expression in text.
        constants: A value or a range for each constant that the expressions name.
        periodic: The period of each variable that wraps. Its domain is 0 to that period.
        domain: The range of each variable that a model must cover.
        initial: The value or range in which each variable starts.
        title: A line that heads the report.
        mu: A gravitational parameter. It becomes the constant mu, in km^3/s^2.

    Example:
        >>> decay = Flow({"x": "-k * x"}, constants={"k": "1 .. 2"}, domain={"x": "0 .. 1"})
        >>> list(decay.flow)
        ['x']
    """

    kind: ClassVar[str] = "flow"

    flow: Mapping[str, Any]
    constants: Mapping[str, Any] = field(default_factory=dict)
    periodic: Mapping[str, Any] = field(default_factory=dict)
    domain: Mapping[str, Any] = field(default_factory=dict)
    initial: Mapping[str, Any] = field(default_factory=dict)
    title: str = ""
    mu: Any = field(default=None, repr=False, compare=False, kw_only=True)

    def __post_init__(self) -> None:
        store_native(self)
        require_text(self.title, "title")
        if self.mu is not None and isinstance(self.constants, Mapping):
            store(self, {"constants": _with_mu(self.constants, self.mu), "mu": None})
        _check_names(self)
        constants, exact, derived = _read_constants(self.constants)
        flow, periodic = {}, {}
        for name, value in self.flow.items():
            with place(_where("flow", name, value)):
                flow[name] = _resolved(_read(value, exact), derived, [*self.flow, *self.constants])
        for name, value in self.periodic.items():
            with place(_where("periodic", name, value)):
                periodic[name] = _constant(_read(value, exact), exact)
                if constant_bounds(periodic[name])[0] <= 0:
                    raise InputError("must be positive")
        domain = _read_box("domain", self.domain, exact)
        for name, period in periodic.items():
            whole = (Fraction(0), period)
            given = domain.get(name, whole)
            if any(_below(a, b) or _below(b, a) for a, b in zip(given, whole, strict=True)):
                raise InputError(f"domain: {name} is periodic, so its domain is 0 to its period")
            domain[name] = whole
        initial = _read_box("initial", self.initial, exact)
        for name in initial:
            if name in domain and name not in periodic:
                (lo, hi), (least, greatest) = initial[name], domain[name]
                if _below(lo, least) or _below(greatest, hi):
                    raise InputError(f"initial: {name} reaches outside its domain")
        store(self, {"flow": flow, "constants": constants, "periodic": periodic})
        store(self, {"domain": domain, "initial": initial})


def _with_mu(constants: Mapping[str, Any], mu: Any) -> dict[str, Any]:
    """Every kind of problem may have mu. Here it is one more constant, in km^3/s^2."""
    if "mu" in constants:
        raise InputError("mu is given twice: at the top, and under [constants]")
    ends = mu if isinstance(mu, list | tuple) else [mu]
    if any(isinstance(x, Quantity) or (isinstance(x, str) and "/s" in x) for x in ends):
        stated = quantity(mu, GRAVITATIONAL_PARAMETER, "mu")
        mu = [stated.lo, stated.hi]
    return {"mu": mu, **constants}


def _check_names(problem: Flow) -> None:
    for key in ("flow", "periodic", *RANGE_TABLES):
        if not isinstance(getattr(problem, key), Mapping):
            raise InputError(f"{key} must be a table of names and values, headed [{key}]")
    if not problem.flow:
        raise InputError('flow is empty: give the rate of each variable, as in x = "-x"')
    for name in (*problem.flow, *problem.constants):
        if not (isinstance(name, str) and _NAME.fullmatch(name)) or name in ("pi", "π"):
            raise InputError(
                f"{quoted(str(name))} cannot be a name: use letters, digits and _, "
                "start with a letter, and leave pi its meaning"
            )
        if name in problem.flow and name in problem.constants:
            raise InputError(f"{name} is both a variable and a constant")
    for key in ("periodic", "domain", "initial"):
        for name in getattr(problem, key):
            if name not in problem.flow:
                advice = suggestion(str(name), problem.flow)
                raise InputError(f"{key}: {quoted(str(name))} is not a variable of flow{advice}")


def _read_constants(
    table: Mapping[str, Any],
) -> tuple[dict[str, Range], dict[str, Expression], dict[str, Expression]]:
    """The constants' ranges; the values of those with one value; and formulas in the ranges."""
    needs = {name: set(_words(value)) & table.keys() for name, value in table.items()}
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        raise InputError(f"constants: {min(error.args[1])} is defined by itself") from None
    ranges: dict[str, Range] = {}
    exact: dict[str, Expression] = {}
    derived: dict[str, Expression] = {}
    for name in order:
        with place(_where("constants", name, table[name])):
            lo, hi = _ends(table[name], exact)
            if lo == hi and names_in(lo) - exact.keys():
                derived[name] = _resolved(lo, derived, table)
                continue
            lo, hi = ranges[name] = _constant_range(lo, hi, exact)
            if lo == hi:
                exact[name] = lo
    return {name: ranges[name] for name in table if name in ranges}, exact, derived


def _words(value: Any) -> list[str]:
    if isinstance(value, list | tuple):
        return [word for item in value for word in _words(item)]
    return re.findall(r"(?<![\w.])[^\W\d]\w*|(?<=\.\.)[^\W\d]\w*", str(value))


def _read_box(key: str, table: Mapping[str, Any], exact: Mapping[str, Any]) -> dict[str, Range]:
    box = {}
    for name, value in table.items():
        with place(_where(key, name, value)):
            box[name] = _constant_range(*_ends(value, exact), exact)
    return box


def _ends(value: Any, exact: Mapping[str, Expression]) -> Range:
    """Read "a", "a .. b", "a +- b" or [a, b]."""
    if isinstance(value, str) and len(parts := _AROUND.split(value)) == 2:
        centre, error = (_read(part, exact) for part in parts)
        if isinstance(error, tuple) and error[0] == "+" and not _is_enclosed(parts[1]):
            raise InputError("is ambiguous: put brackets around the error if it is a sum")
        return ("+", centre, ("neg", error)), ("+", centre, error)
    if isinstance(value, str) and "..." in value:
        raise InputError('is ambiguous: write a range with two dots, as "LOW .. HIGH"')
    if isinstance(value, str) and ".." in value:
        value = value.split("..")
    if isinstance(value, list | tuple) and not _is_operation(value):
        if len(value) != 2:
            raise InputError('must be one value, "LOW .. HIGH", "VALUE +- ERROR" or [LOW, HIGH]')
        return _read(value[0], exact), _read(value[1], exact)
    return _read(value, exact), _read(value, exact)


def _is_enclosed(text: str) -> bool:
    """True if no bracket closes the first before the end."""
    levels = [*accumulate((x == "(") - (x == ")") for x in text.strip())]
    return all(levels[:-1])


def _is_operation(value: Any) -> bool:
    """True of a parsed expression, and false of a pair such as ("pi", "2*pi")."""
    if not (isinstance(value, tuple) and value and isinstance(value[0], str)):
        return False
    name, *operands = value
    if name not in _OPERATIONS or (name == "^" and not isinstance(value[-1], Fraction)):
        return False
    count = {"pi": 0, "/": 2, "^": 2}.get(name, 1)
    fits = len(operands) >= 2 if name in ("+", "*") else len(operands) == count
    return fits and all(map(_is_operand, operands))


def _is_operand(value: Any) -> bool:
    return isinstance(value, str | Fraction) or _is_operation(value)


def _read(value: Any, exact: Mapping[str, Expression]) -> Expression:
    if isinstance(value, str):
        return parse_expression(value, exact)
    if _is_operation(value):
        return value
    if isinstance(value, list | tuple | dict | bool):
        raise InputError("must be a number, or one expression in quotation marks")
    return quantity(value, NUMBER, "as a number").lo


def _resolved(
    expression: Expression, values: Mapping[str, Expression], names: Collection[str]
) -> Expression:
    for name in sorted(names_in(expression).difference(names)):
        advice = suggestion(name, [*names, "pi"])
        raise InputError(f"has the unknown name {quoted(name)}{advice}")
    result = substitute(expression, values)
    require_small(result)
    return result


def _constant(expression: Expression, exact: Mapping[str, Expression]) -> Expression:
    for name in sorted(names_in(expression) - exact.keys()):
        raise InputError(f"uses {quoted(name)}, which is not a constant with one value")
    result = _resolved(expression, exact, exact)
    value = rational_value(result)
    return result if value is None else value


def _constant_range(lo: Expression, hi: Expression, exact: Mapping[str, Expression]) -> Range:
    lo, hi = _constant(lo, exact), _constant(hi, exact)
    if _below(hi, lo):
        raise InputError("is a reversed range: put the smaller end first")
    return lo, hi


def _below(a: Expression, b: Expression) -> bool:
    """True iff a < b is proved."""
    return constant_bounds(a)[1] < constant_bounds(b)[0]


def _where(key: str, name: str, value: Any) -> str:
    return f"{key}: {name} = {quoted(value)}" if isinstance(value, str) else f"{key}: {name}"
