"""Find the conditions that compare or add quantities of different dimensions."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from interval_orbits.base.expressions.tree import Expression, names_in
from interval_orbits.base.quantities.error_wording import quoted
from interval_orbits.proximity.conditions import UNIT_NAMES, Condition
from interval_orbits.proximity.parts import conditions_of
from interval_orbits.proximity.problem import Proximity

# Of mass, length and time. Where a bare number leaves the dimension open, there is None instead.
Powers = tuple[Fraction | int, ...]

_ANGLES = ("deg", "rad")
_DIMENSIONS: dict[Powers, tuple[str, str]] = {  # Each in words, and the names that have it.
    (0, 0, 0): ("an angle or a ratio", "deg rad"),
    (1, 0, 0): ("a mass", "kg"),
    (0, 1, 0): ("a length", "x y z rho mm cm m km au"),
    (0, 2, 0): ("a length squared", ""),
    (0, 0, 1): ("a time", "t tau s min h day"),
    (0, 1, -1): ("a speed", "vx vy vz"),
    (0, 2, -2): ("a speed squared", ""),
    (0, 1, -2): ("an acceleration", ""),
    (1, 1, -2): ("a force", "Fx Fy Fz N"),
    (1, 1, -1): ("an impulse (N s)", "fuel"),
}
_POWERS = {name: powers for powers, (_, names) in _DIMENSIONS.items() for name in names.split()}


class _Mismatch(Exception):
    """Its message says what the condition does wrong."""


def dimension_warnings(problem: Proximity) -> list[str]:
    warnings = []
    for where, condition in _conditions(problem):
        try:
            _common([_powers(side.shown) for side in condition.sides], "compares {} with {}")
        except _Mismatch as mismatch:
            warnings.append(
                f"{where}: {quoted(str(condition))} {mismatch}; both are taken as bare numbers "
                "in the problem's units"
            )
    return list(dict.fromkeys(warnings))


def powers_of_sides(sides: Iterable[Expression]) -> Powers | None:
    """The dimension of a condition, unless its sides leave that open or differ in it."""
    try:
        return _common([_powers(side) for side in sides], "")
    except _Mismatch:
        return None


def _conditions(problem: Proximity) -> Iterator[tuple[str, Condition]]:
    parts = (
        *((f"mode {quoted(name)}", conditions_of(x)) for name, x in problem.modes.items()),
        *((f"transition {k}", conditions_of(x)) for k, x in enumerate(problem.transitions, 1)),
        *((f"claim {quoted(name)}", conditions_of(x)) for name, x in problem.claims.items()),
    )
    for where, (key, conditions) in parts:
        yield from ((f"{where}: {key}", condition) for condition in conditions)
    if problem.arrival is not None:
        yield "arrival", problem.arrival


def _powers(expression: Expression) -> Powers | None:
    if isinstance(expression, str):
        return _POWERS[expression]
    if isinstance(expression, Fraction) or not names_in(expression):
        return None
    operation, *operands = expression
    if operation in ("*", "/"):
        return _of_product(list(_factors(expression, 1)))
    if operation == "+":
        return _common([_powers(term) for term in operands], "adds {} and {}")
    inner = _powers(operands[0])
    if operation in ("neg", "abs"):
        return inner
    if operation in ("^", "sqrt"):
        exponent = operands[1] if operation == "^" else Fraction(1, 2)
        return None if inner is None else tuple(power * exponent for power in inner)
    return _POWERS["rad"]


def _factors(expression: Expression, exponent: int) -> Iterator[tuple[Expression, int]]:
    """In their order, each with -1 if it divides and else 1."""
    match expression:
        case ("*" | "neg", *factors):
            for factor in factors:
                yield from _factors(factor, exponent)
        case ("/", above, below):
            yield from _factors(above, exponent)
            yield from _factors(below, -exponent)
        case _:
            yield expression, exponent


def _of_product(factors: list[tuple[Expression, int]]) -> Powers | None:
    named = [(_powers(x), exponent) for x, exponent in factors if names_in(x)]
    known = [[power * exponent for power in x] for x, exponent in named if x is not None]
    if len(known) < len(named) or _has_coefficient([x for x, _ in factors]):
        return None
    return tuple(map(sum, zip(*known, strict=True)))


def _has_coefficient(factors: list[Expression]) -> bool:
    """True if a number may have a dimension of its own, as in 2 * rho or 9 * tan(10 * deg).

    A number that only counts a unit, as in 2 * m / s or in 2 * m / s * t, has none.
    """
    units = [_unit_of(x) for x in factors]
    numbers = [k for k, x in enumerate(factors) if not names_in(x)]
    if len(numbers) + sum(map(bool, units)) == len(factors):
        return len(numbers) > 1 and all(unit in _ANGLES for unit in units if unit)
    following = [*units[1:], ""]
    return any(following[k] in ("", *_ANGLES) for k in numbers)


def _unit_of(factor: Expression) -> str:
    """The name of a unit, if the factor is that or a power of it."""
    base = factor[1] if isinstance(factor, tuple) and factor[0] == "^" else factor
    return base if isinstance(base, str) and base in UNIT_NAMES else ""


def _common(found: list[Powers | None], fault: str) -> Powers | None:
    known = list(dict.fromkeys(powers for powers in found if powers is not None))
    if len(known) > 1:
        raise _Mismatch(fault.format(*map(_in_words, known)))
    return known[0] if known else None


def _in_words(powers: Powers) -> str:
    if powers in _DIMENSIONS:
        return _DIMENSIONS[powers][0]
    pairs = zip(("kg", "m", "s"), powers, strict=True)
    units = (unit if power == 1 else f"{unit}^{power}" for unit, power in pairs if power)
    return f"a quantity in {' '.join(units)}"
