"""A summary as HTML and as plain text. Every string passes through `text`, so none is markup."""

import html
import re
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from interval_orbits.common.plot_style import BLUE, GREY, VERMILION

_COLOURS = {"safe": BLUE, "sound": BLUE} | dict.fromkeys(
    ("unsafe", "unsound", "invalid"), VERMILION
)
_MOST_LINES, _MOST_PLAIN_LINES = 60, 8
_LEFT = "text-align:left;padding:1px 12px 1px 0"


def text(words: str) -> str:
    """Escape for HTML and for MathJax, which finds no formula across the edge of an element."""
    printable = "".join(c if c.isprintable() or c == "\n" else "?" for c in words)
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(printable))


@dataclass(frozen=True, repr=False)
class Card:
    """`lines` and the `table`, whose first row is its head, are shown; `more` is folded away.

    Those are cut short if they are long. The `notes` qualify a verdict, so all are shown.
    """

    heading: str
    lines: Sequence[str] = ()
    more: Sequence[str] = ()
    table: Sequence[Sequence[str]] = ()
    verdict: str | None = None
    notes: Sequence[str] = ()

    def __repr__(self) -> str:
        rows = [" | ".join(row) for row in self.table]
        lines = _cut([*self.lines, *rows], _MOST_PLAIN_LINES)
        return "\n".join([self.heading, *lines, *self.notes])

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> dict[str, str]:
        return mimebundle(self)


def mimebundle(card: Card, png: bytes | None = None) -> dict[str, str]:
    """The picture is inside the HTML, since a notebook shows only one entry of a bundle."""
    parts = [f"<b>{text(card.heading)}</b>", _lines(_cut(card.lines, _MOST_LINES))]
    parts += [_table(card.table), _lines(card.notes)]
    if card.more:
        more = _lines(_cut(card.more, _MOST_LINES))
        parts.append(f'<details><summary style="cursor:pointer">Details</summary>{more}</details>')
    if png is not None:
        source = f"data:image/png;base64,{b64encode(png).decode()}"
        fit = "max-width:100%;margin-top:6px"
        parts.append(f'<img alt="The picture of this result" style="{fit}" src="{source}">')
    style = f"border-left:4px solid {_COLOURS.get(card.verdict or '', GREY)};padding-left:10px"
    page = f'<div class="tex2jax_ignore mathjax_ignore" style="{style}">{"".join(parts)}</div>'
    return {"text/html": page, "text/plain": repr(card)}


def _cut(lines: Sequence[str], most: int) -> Sequence[str]:
    """The last line is kept, as it is often the conclusion."""
    if len(lines) <= most:
        return lines
    return [*lines[: most - 2], f"... {len(lines) - most + 1:,} more lines", lines[-1]]


def _lines(lines: Sequence[str]) -> str:
    style = "white-space:pre-wrap;overflow-wrap:anywhere;padding-left:1.5em;text-indent:-1.5em"
    return "".join(f'<div style="{style}">{text(x)}</div>' for x in lines)


def _table(rows: Sequence[Sequence[str]]) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        return "".join(f'<{tag} style="{_LEFT}">{text(x)}</{tag}>' for x in cells)

    body = "".join(f"<tr>{row(x, 'td' if k else 'th')}</tr>" for k, x in enumerate(rows))
    return f'<table style="margin:4px 0">{body}</table>' if rows else ""
