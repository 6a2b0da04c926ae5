"""Whether two problems state the same mathematics."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

from interval_orbits.api.statement import from_statement, to_statement
from interval_orbits.base.problem import Problem
from interval_orbits.base.quantities.error_wording import quoted
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.second_opinion.opinion import disagreement

_LABELS = ("title", "name", "source", "warnings", "epoch")


def first_difference(stated: Problem, wanted: Problem) -> str | None:
    """Say where `stated` is not `wanted`, apart from labels and the order of the satellites."""
    if stated.kind != wanted.kind:
        advice = " (a message needs --probability for that)" * (stated.kind == "probability")
        return f"the kind is {stated.kind}, not {wanted.kind}{advice}"
    if wanted.kind == "proximity":  # A statement has one form for each way to give an arrival.
        wanted = from_statement(to_statement(wanted))
    difference = _in_either_order(stated, wanted)
    if difference and wanted.kind in ("conjunction", "rendezvous") and _has_readings(stated):
        from interval_orbits.encounter.flight.planned_burns import with_readings

        return _in_either_order(stated, with_readings(wanted))  # type: ignore[arg-type]
    return difference


def require_stated(problem: Problem, certificate: Mapping[str, Any]) -> None:
    """Raise DisagreementError unless the certificate's statement reads back as this problem.

    This finds a range that lost its ends, which the few flights of a simulation may not reach.
    """
    # Formulas have no one form, and samples are slow to read again. Only flights try those.
    if problem.kind == "proximity" or any(x.ephemeris for x in getattr(problem, "satellites", ())):
        return
    if difference := first_difference(from_statement(certificate["problem"]), problem):
        raise disagreement(
            f"the claim in its certificate is {certificate['verdict']}",
            f"that is about another problem: {difference}",
        )


def _has_readings(stated: Any) -> bool:
    """A statement adds `nu_from` or `lap` to a burn that has no meaning without it."""
    return any(burn.nu_from or burn.lap for x in stated.satellites for burn in x.burns)


def _in_either_order(stated: Problem, wanted: Problem) -> str | None:
    if (pair := stated.unordered) is not None:
        swapped = replace(stated, **{pair: getattr(stated, pair)[::-1]})  # type: ignore[type-var]
        if not any(_differences(swapped, wanted, "")):
            return None
    return next(_differences(stated, wanted, ""), None)


def _differences(stated: Any, wanted: Any, where: str) -> Iterator[str]:
    if isinstance(stated, Quantity) and isinstance(wanted, Quantity):
        # Zero is the one angle that is rational both in deg and in rad.
        if stated != wanted and any((stated.lo, stated.hi, wanted.lo, wanted.hi)):
            yield f"{where} is {stated}, not {wanted}"
    elif stated is None or wanted is None:
        if stated is not wanted:
            yield f"{where} is given in only one of them"
    elif is_dataclass(stated) and "__str__" in vars(type(stated)):  # It prints as it was typed.
        if stated != wanted and str(stated) == str(wanted):  # An ephemeris prints as a summary.
            yield f"{where} has other samples, or another span"
        elif stated != wanted:
            yield f"{where} is {quoted(str(stated))}, not {quoted(str(wanted))}"
    elif isinstance(stated, Mapping) and where in ("modes", "claims"):
        for name in {**stated, **wanted}:
            inside = f"{where.removesuffix('s')} {quoted(name)}"
            yield from _differences(stated.get(name), wanted.get(name), inside)
    elif isinstance(stated, tuple) and len(stated) != len(wanted):
        yield f"{where} number {len(stated)}, not {len(wanted)}"
    elif isinstance(stated, tuple):
        for k, (ours, theirs) in enumerate(zip(stated, wanted, strict=True)):
            axes = "RTN" if where.endswith(": error") else "xyz"
            label = axes[k] if isinstance(ours, Quantity) and len(stated) == 3 else k + 1
            one = where if where.endswith("always") else where.removesuffix("s")
            yield from _differences(ours, theirs, f"{one} {label}")
    elif is_dataclass(stated) and type(stated) is type(wanted):
        for key in (field.name for field in fields(stated) if field.name not in _LABELS):
            inside = (f"{where}: {key}" if where else key).removesuffix("_")
            yield from _differences(getattr(stated, key), getattr(wanted, key), inside)
    elif where == "gravity" and stated != wanted:
        yield f"gravity is {quoted(stated)}, not {quoted(wanted)}"
    elif stated != wanted:
        yield f"{where} differs"
