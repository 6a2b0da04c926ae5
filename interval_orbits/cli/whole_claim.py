"""The lines of a full report, laid out for reading. Every number keeps its exact value."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal

WIDTH = 96

# A quoted name holds no quotation mark, so none can pass for the list of values after it.
_VALUES = re.compile(r'( +)(\d "[^"]*"|burn \d+): (\w[\w.]* = [^"]*)')
_VECTOR = re.compile(r"(\w+)\.x = ([^,]+) ([^ ,]+), \1\.y = ([^,]+) \3, \1\.z = ([^,]+) \3(?=,|$)")
_MATRIX = re.compile(r'( *)([^"\[]*)\[(\[[^"\[\]]*\](?:, \[[^"\[\]]*\])+)\]([^"\[]*)')
_SMALL = re.compile(r"-?0\.0000\d+")


def laid_out(lines: Iterable[str]) -> Iterator[str]:
    """Long lists of values are broken up, vectors are gathered, and a matrix gets its rows."""
    for line in lines:
        if len(line) <= WIDTH:
            yield line
        elif values := _VALUES.fullmatch(line):
            indent, label, text = values.groups()
            yield f"{indent}{label}:"
            text = _VECTOR.sub(r"\1 = (\2, \4, \5) \3", text)
            yield from _packed(re.split(r", (?![^(]*\))", text), indent + "  ")
        elif matrix := _MATRIX.fullmatch(line):
            indent, before, rows, after = matrix.groups()
            unit = f", in {after.strip()}" if after.strip().startswith("km") else after
            yield f"{indent}{before.rstrip(': ')}{unit}:"
            yield from _rows(rows, indent + "  ")
        else:
            yield line


def _packed(items: list[str], indent: str) -> Iterator[str]:
    line = indent + items[0]
    for item in items[1:]:
        if len(line) + len(item) + 2 > WIDTH or "= (" in item:
            yield line + ","
            line = indent + item
        else:
            line += f", {item}"
    yield line


def _rows(text: str, indent: str) -> Iterator[str]:
    rows = [[*map(_short, row.split(", "))] for row in text[1:-1].split("], [")]
    width = max(len(x) for row in rows for x in row)
    width = width if width <= WIDTH // 3 else 0
    return (indent + "  ".join(x.rjust(width) for x in row) for row in rows)


def _short(number: str) -> str:
    return f"{Decimal(number):e}" if _SMALL.fullmatch(number) else number
