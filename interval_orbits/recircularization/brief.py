"""The brief report of a recircularization."""

from fractions import Fraction

from interval_orbits.common import sizes
from interval_orbits.common.brief import Brief, Facts, title_lines
from interval_orbits.common.sizes import DOWN, LENGTH, PLAIN, SPEED, UP, rounded, stated


def brief(facts: Facts) -> Brief | None:
    statement, details = facts.statement, facts.details
    if statement is None or facts.verdict == "unknown":
        return None
    bound, drag = statement["claim"]["max_eccentricity"][1], statement["drag_per_orbit"]
    tolerable = details["tolerable_drag_km_s"][0]
    notes, advice = [], []
    if facts.verdict == "safe":
        headline = f"SAFE: the eccentricity never exceeds {stated(bound, PLAIN)}"
        if "burn_km_s" in details:
            most, loss = sizes.compared(tolerable, DOWN, drag[1], SPEED)
            headline += f", and would not with a drag of {most} per orbit (stated: up to {loss})"
            notes.append(f"Each burn is {_size(details['burn_km_s'])}")
        else:
            notes.append("There is no drag, so the orbit stays circular and no burn is ever made")
    else:
        reached, claimed = sizes.compared(details["eccentricity"][0], DOWN, bound, PLAIN)
        headline = f"UNSAFE: the eccentricity can reach {reached} (claimed: at most {claimed})"
        notes.append(_execution(details["witness"]))
        if tolerable:
            advice = [
                f'the claim holds with drag_per_orbit = "0 .. {rounded(tolerable, SPEED, DOWN)}"'
            ]
        else:
            advice = [
                "lower burn_error or raise max_eccentricity: the miss leaves no room for drag"
            ]
    radius, loss = statement["radius"], sizes.stated_range(drag[0], drag[1], SPEED)
    claim = [
        *title_lines(statement),
        f"Claim: the eccentricity is at most {stated(bound, PLAIN)} for ever, from a circle of "
        f"radius {sizes.stated_range(radius[0], radius[1], LENGTH)}",
        f"Model: two-body motion. In each orbit, drag takes {loss} "
        "at one point. If that could break the bound, a burn first restores circular speed, "
        f"to within {stated(statement['burn_error'][1], SPEED)}",
    ]
    return Brief(headline, claim, notes, advice)


def _size(ends: list[float | None]) -> str:
    lo, hi = ends
    if lo is None or hi is None:
        return "too large to bound"
    return sizes.enclosure(lo, hi, SPEED) if lo else f"at most {rounded(hi, SPEED, UP)}"


def _execution(witness: dict[str, str]) -> str:
    coasts, error = int(Fraction(witness["coasts"])), Fraction(witness["burn_error"])
    before = f" after {coasts:,} orbit{'s' * (coasts > 1)} without one" if coasts else ""
    miss = (
        f"{stated(abs(error), SPEED)} too {'weak' if error < 0 else 'strong'}" if error else "exact"
    )
    return (
        f"That execution is at a radius of {stated(witness['radius'], LENGTH)}, loses "
        f"{stated(witness['loss'], SPEED)} in each orbit, and makes a burn{before} that is {miss}"
    )
