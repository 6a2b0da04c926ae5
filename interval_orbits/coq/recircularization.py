"""A recircularization as a theorem of Coq.

The proof needs no interval arithmetic. Three square roots are put between fractions, and what is
left to compare is exact, so a claim on the very edge is proved too.
"""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from interval_orbits.coq.recircularization_rules import DECAY, INDUCTION, MODEL, SPEEDS
from interval_orbits.coq.syntax import number

Ends = tuple[Fraction, Fraction]
_MOST_DOUBLINGS = 14


def coq_text(certificate: Mapping[str, Any]) -> str:
    """The whole file, for a certificate that the checker has accepted."""
    x = _numbers(certificate["problem"])
    if certificate["verdict"] == "safe":
        rules, theorem, proof = INDUCTION, "claim", _by_induction(x)
    else:
        witness = {key: Fraction(text) for key, text in certificate["proof"]["witness"].items()}
        rules, theorem, proof = DECAY, "~ claim", _by_decay(x, witness)
    lines = [
        "From Coq Require Import Reals Lra Lia.",
        "Open Scope R_scope.",
        "",
        "(** The model, in km and s. It, the claim and the theorem are all there is to read. *)",
        *(f"Definition {name} := {number(value)}." for name, value in x.items()),
        MODEL,
        "(** The proof. *)" + SPEEDS + rules,
        f"Theorem {certificate['verdict']} : {theorem}.",
        "Proof.",
        *proof,
        "Qed.",
        f"Print Assumptions {certificate['verdict']}.",
    ]
    return "\n".join(lines) + "\n"


def _numbers(problem: Mapping[str, Any]) -> dict[str, Fraction]:
    texts = {
        "least_mu": problem["mu"][0],
        "greatest_mu": problem["mu"][1],
        "least_radius": problem["radius"][0],
        "greatest_radius": problem["radius"][1],
        "least_loss": problem["drag_per_orbit"][0],
        "worst_loss": problem["drag_per_orbit"][1],
        "burn_error": problem["burn_error"][1],
        "max_eccentricity": problem["claim"]["max_eccentricity"][1],
    }
    return {name: Fraction(text) for name, text in texts.items()}


def _by_induction(x: Mapping[str, Fraction]) -> list[str]:
    error, worst = x["burn_error"], x["worst_loss"]
    roots = _closer_roots(x["least_mu"] / x["greatest_radius"], x["max_eccentricity"])
    chosen = next(
        (c, s, f)
        for (c, _), (_, s), (f, _) in roots
        if not worst or (error + worst <= (1 - s) * c and error <= (f - 1) * c)
    )
    side = "right" if worst else "left"
    return [f"  apply (by_induction {_terms(*chosen)});", f"    [numbers | {side}; numbers]."]


def _by_decay(x: Mapping[str, Fraction], witness: Mapping[str, Fraction]) -> list[str]:
    mu, radius, coasts, loss, miss = (
        witness[key] for key in ("mu", "radius", "coasts", "loss", "burn_error")
    )
    feared = coasts * loss + x["worst_loss"]
    for c, s, (_, f) in _closer_roots(mu / radius, x["max_eccentricity"]):
        least_room, most_room = (1 - s[1]) * c[0], (1 - s[0]) * c[1]
        is_slow, is_fast = most_room < loss - miss, (f - 1) * c[1] < miss
        coasts_so_long = not coasts or feared - loss <= least_room
        if coasts_so_long and most_room < feared and (is_slow or is_fast):
            break
    return [
        "  (* mu, the radius, the orbits without a burn, the loss on each, and the burn's error *)",
        f"  apply (by_decay {_terms(mu, radius)} {coasts}%Z {_terms(loss, miss)}",
        f"    {_terms(*c, *s, f)});",
        f"    [lia | numbers | numbers | {'right; numbers' if coasts else 'left; reflexivity'}",
        f"    | numbers | {'left' if is_slow else 'right'}; numbers].",
    ]


def _closer_roots(square: Fraction, bound: Fraction) -> Iterator[list[Ends]]:
    """Circular speed, and the least and the greatest share of it that keep the bound.

    A comparison of them is a tie only if its roots are fractions, and those are given exactly. So
    one that is true is true of some of these ends.
    """
    for digits in (8 << k for k in range(_MOST_DOUBLINGS)):
        yield [_root(x, digits) for x in (square, 1 - bound, 1 + bound)]
    raise RuntimeError("the verdict does not follow from the numbers of the certificate")


def _root(x: Fraction, digits: int) -> Ends:
    exact = Fraction(math.isqrt(x.numerator), math.isqrt(x.denominator))
    if exact * exact == x:
        return exact, exact
    below = math.isqrt(math.floor(x * 100**digits))
    return Fraction(below, 10**digits), Fraction(below + 1, 10**digits)


def _terms(*values: Fraction) -> str:
    return " ".join(map(number, values))
