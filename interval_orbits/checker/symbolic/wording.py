"""An expression of a statement, written as in a problem file."""

from typing import Any

_SUM, _PRODUCT, _FACTOR, _ATOM = range(4)


def expression_text(data: Any, needed: int = _SUM) -> str:
    """The text, in brackets if it binds less tightly than is needed."""
    text, binding = _bare_text(data)
    return text if binding >= needed else f"({text})"


def _bare_text(data: Any) -> tuple[str, int]:
    if isinstance(data, str):
        return data, _SUM if "/" in data else _FACTOR if data.startswith("-") else _ATOM
    operation, *operands = data
    if operation in ("name", "pi"):
        return data[-1], _ATOM
    first, *rest = operands
    if operation == "neg":
        return f"-{expression_text(first, _ATOM)}", _FACTOR
    if operation.isalpha():
        return f"{operation}({expression_text(first)})", _ATOM
    if operation == "^":
        return f"{expression_text(first, _ATOM)}^{expression_text(rest[0], _FACTOR)}", _FACTOR
    start = expression_text(first, _PRODUCT)
    if operation == "+":
        return " ".join([start, *map(_signed_term, rest)]), _SUM
    return f" {operation} ".join([start, *(expression_text(x, _FACTOR) for x in rest)]), _PRODUCT


def _signed_term(data: Any) -> str:
    if data[0] not in ("neg", "-"):
        return f"+ {expression_text(data, _PRODUCT)}"
    return f"- {expression_text(data[1] if data[0] == 'neg' else data[1:], _PRODUCT)}"
