"""The pieces of a proof, as records in doubles that are rounded outward."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from interval_orbits.base.notebook_hooks import Abridged, Displayable
from interval_orbits.base.table import Table, data_frame
from interval_orbits.checker.core.report import between
from interval_orbits.common.notebook_card import Card

# These close a piece by showing that the claim fails, so their margins are bounded from above.
REFUTING = ("witness", "counterexample", "decay")
_MOST_ROWS = 10


class Range(NamedTuple):
    lo: float
    hi: float
    unit: str

    def __str__(self) -> str:
        ends = between(self.lo, self.hi, "", 10).split(" .. ")
        return f"{' .. '.join(dict.fromkeys(ends))} {self.unit}".rstrip()


class Pieces(Abridged, Table["Piece"]):
    """A tuple of pieces that displays as a table."""

    def to_pandas(self) -> Any:
        """A pandas DataFrame. What a piece covers of x is in the columns x_lo, x_hi and x_unit."""
        keys = ("rule", "bound", "margin", "unit", "about")
        rows = (
            {key: getattr(piece, key) for key in keys}
            | {"pieces": len(piece.pieces)}
            | {
                f"{name}_{part}": x
                for name, span in piece.covers.items()
                for part, x in span._asdict().items()
            }
            for piece in self
        )
        return data_frame(rows, (*keys, "pieces"))


@dataclass(frozen=True)
class Piece(Displayable):
    """A `rule` closes all that the piece `covers`, proving `bound` and leaving `margin`.

    Both are in `unit`, and None where the rule gives no number. `pieces` is its inner cover.
    """

    rule: str
    covers: Mapping[str, Range]
    bound: float | None = None
    margin: float | None = None
    unit: str = ""
    about: str = ""
    pieces: Pieces = field(default=Pieces(), repr=False)


def down(x: Any) -> float:
    """The greatest double at or below an exact number, which may be an infinite end."""
    if not hasattr(x, "numerator"):
        return math.inf if x > 0 else -math.inf
    exact = Fraction(int(x.numerator), int(x.denominator))
    try:
        near = float(exact)
    except OverflowError:
        near = math.nextafter(math.inf if exact > 0 else -math.inf, 0)
    return near if near <= exact else math.nextafter(near, -math.inf)


def up(x: Any) -> float:
    return 0.0 - down(-x)


def outward(lo: Any, hi: Any, unit: str) -> Range:
    return Range(down(lo), up(hi), unit)


def thinnest(pieces: Iterable[Piece]) -> Piece | None:
    return min((x for x in pieces if x.margin is not None), key=_margin, default=None)


def _margin(piece: Piece) -> float:
    return math.inf if piece.margin is None else piece.margin


def holding(rule: str, covers: Mapping[str, Range], inner: Iterable[Piece], about: str) -> Piece:
    """A piece that is as good as the worst of its inner cover."""
    pieces = Pieces(inner)
    worst = thinnest(pieces) or Piece(rule, covers)
    return Piece(rule, covers, worst.bound, worst.margin, worst.unit, about, pieces)


def descendants(pieces: Iterable[Piece]) -> Iterator[Piece]:
    for piece in pieces:
        yield piece
        yield from descendants(piece.pieces)


def margin_text(piece: Piece) -> str:
    if piece.margin is None:
        return ""
    lo, hi = between(piece.margin, piece.margin, "").split(" .. ")
    return f"{f'at most {hi}' if piece.rule in REFUTING else f'at least {lo}'} {piece.unit}".strip()


def piece_card(piece: Piece) -> Card:
    lines = [f"Margin: {margin_text(piece)}"] if piece.margin is not None else []
    lines += [f"Pieces inside it: {len(piece.pieces):,}"] if piece.pieces else []
    rows = [(name, str(x)) for name, x in piece.covers.items()]
    title = f"Piece closed by rule {piece.rule}" + (f": {piece.about}" if piece.about else "")
    return Card(title, lines, table=[("covers", "range"), *rows] if rows else ())


def pieces_card(pieces: Pieces) -> Card:
    rows = [
        (str(k), x.rule, x.about, str(x.covers.get("time", "")), margin_text(x))
        for k, x in enumerate(pieces[:_MOST_ROWS])
    ]
    head = ("index", "rule", "about", "time", "margin")
    used = [k for k in range(len(head)) if any(row[k] for row in rows)]
    table = [[row[k] for k in used] for row in (head, *rows)] if rows else []
    rest = f", of which the first {_MOST_ROWS}" if len(pieces) > _MOST_ROWS else ""
    return Card(f"Pieces: {len(pieces):,}{rest}", table=table)
