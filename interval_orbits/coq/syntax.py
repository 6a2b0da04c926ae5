"""Exact numbers and comments, as Coq reads them."""

import re
import textwrap
from decimal import Context
from fractions import Fraction


def number(x: Fraction) -> str:
    """Exactly: as a decimal if it is a short one, and else as a quotient."""
    decimal = Context(40).divide(x.numerator, x.denominator)
    if Fraction(decimal) != x:
        return f"({x.numerator} / {x.denominator})"
    return f"({decimal:f})" if x < 0 else f"{decimal:f}"


def comment(text: str) -> str:
    """Any text as one comment, in ASCII. Coq nests comments, and reads strings inside them."""
    plain = " ".join(text.split()).encode("unicode_escape").decode("ascii").replace('"', "'")
    return (
        "(* " + "\n   ".join(textwrap.wrap(re.sub(r"(?<=\()\*|\*(?=\))", " * ", plain), 96)) + " *)"
    )
