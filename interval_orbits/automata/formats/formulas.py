"""Formulas of model files: their comparisons in disjunctive form, with no negation left."""

import re
from collections.abc import Mapping, Sequence
from itertools import chain, product
from math import prod

from interval_orbits.base.expressions.parser import MAX_NESTING
from interval_orbits.base.files.located_text import Snippet

MAX_COMPARISONS = 5_000_000  # In one formula, once it is multiplied out.

_AND = re.compile(r"&&?|\band\b")
_OR = re.compile(r"\|\|?|\bor\b")
_COMMA = re.compile(",")
_BRACKET = re.compile(r"[][()]")
_COMPOUND = re.compile(r"[(|!~]|\b(?:and|or)\b")
_NESTED = re.compile(r"\A\(|[!~]")
_NOT = re.compile(r"!(?!=)|~")
_RELATION = re.compile(r"([<>=!]=|[<>]|(?<!:)=)")
_OPPOSITES = {"<": (">=",), "<=": (">",), ">": ("<=",), ">=": ("<",), "!=": ("==",)}
_LOCATION = re.compile(r"loc\s*[(\[]")

Alternatives = list[list[Snippet]]  # They hold iff all the comparisons of one of the lists do.


def is_plain(text: str) -> bool:
    """True if "&" is all that joins its comparisons, and none is negated."""
    return _COMPOUND.search(text) is None


def listed(snippet: Snippet) -> list[Snippet]:
    """The items between commas."""
    return _split(snippet, _COMMA)


def alternatives(
    formula: Snippet,
    named: Mapping[str, Alternatives] | None = None,
    left_to_right: bool = False,
    depth: int = 0,
) -> Alternatives:
    """`named` has formulas read before. "&" binds more tightly than "|", or `left_to_right`."""
    if depth > MAX_NESTING:
        raise formula.error(f"a formula is past the limit of {MAX_NESTING} levels of nesting")
    union: Alternatives = []
    size = 0
    for term in _split(formula, _OR):
        factors, pieces = [], _split(term, _AND)
        if not (named or left_to_right or any(_NESTED.search(x.text) for x in pieces)):
            size += len(pieces)  # Each is one comparison.
            _require_short(size, formula)
            union.append(pieces)
            continue
        for factor in pieces:
            negated = False
            while _NOT.match(factor.text):
                factor, negated = factor.part(1).stripped(), not negated
            if _is_bracketed(factor.text):
                inner = alternatives(factor.part(1, -1), named, left_to_right, depth + 1)
            elif named and factor.text in named:
                inner = named[factor.text]
            else:
                inner = _without_unequal(factor)
            factors.append(negation(inner, formula) if negated else inner)
        if left_to_right:
            factors[0], union, size = union + factors[0], [], 0
        size += _size(factors)
        _require_short(size, formula)
        union += conjunction(factors, formula)
    return union


def conjunction(factors: Sequence[Alternatives], where: Snippet) -> Alternatives:
    _require_short(_size(factors), where)
    return [list(chain.from_iterable(choice)) for choice in product(*factors)]


def negation(union: Alternatives, where: Snippet) -> Alternatives:
    factors = [[[broken] for one in all_ for broken in _opposites(one)] for all_ in union]
    return conjunction(factors, where)


def _size(factors: Sequence[Alternatives]) -> int:
    longest = [len(x[0]) if len(x) == 1 else max(map(len, x), default=0) for x in factors]
    return prod(map(len, factors)) * sum(longest)


def _require_short(size: int, where: Snippet) -> None:
    if size > MAX_COMPARISONS:
        raise where.error(f"a formula is past the limit of {MAX_COMPARISONS:,} comparisons")


def _links(comparison: Snippet) -> list[tuple[str, str, str]]:
    """Each left side, relation and right side of a chain."""
    pieces = _RELATION.split(comparison.text)
    return list(zip(pieces[::2], pieces[1::2], pieces[2::2], strict=False))


def _without_unequal(comparison: Snippet) -> Alternatives:
    """a != b is a < b or a > b."""
    if "!=" not in comparison.text or _LOCATION.match(comparison.text):
        return [[comparison]]
    factors = [
        [
            [comparison._replace(text=f"{left}{one}{right}".strip())]
            for one in (("<", ">") if relation == "!=" else (relation,))
        ]
        for left, relation, right in _links(comparison)
    ]
    return conjunction(factors, comparison)


def _opposites(comparison: Snippet) -> list[Snippet]:
    """The comparison fails iff one of these holds."""
    truth = {"true": "false", "false": "true"}.get(comparison.text.lower())
    unequal = ("!=",) if _LOCATION.match(comparison.text) else ("<", ">")
    texts = [truth] if truth else []
    for left, relation, right in _links(comparison):
        texts += [f"{left}{one}{right}".strip() for one in _OPPOSITES.get(relation, unequal)]
    if not texts:
        raise comparison.error("only comparisons can be negated")
    return [comparison._replace(text=text) for text in texts]


def _split(snippet: Snippet, separator: re.Pattern[str]) -> list[Snippet]:
    """At the separators that are outside all brackets."""
    text, pieces = snippet.text, []
    begin = seen = level = 0
    for match in separator.finditer(text):
        passed, seen = text[seen : match.start()], match.end()
        level += passed.count("(") + passed.count("[") - passed.count(")") - passed.count("]")
        if level == 0:
            pieces.append(_stripped_part(snippet, begin, match.start()))
            begin = seen
    return [*pieces, _stripped_part(snippet, begin, len(text))]


def _stripped_part(snippet: Snippet, begin: int, end: int) -> Snippet:
    text = snippet.text[begin:end].lstrip()
    return snippet.part(end - len(text), end - len(text) + len(text.rstrip()))


def _is_bracketed(text: str) -> bool:
    if not (text.startswith("(") and text.endswith(")")):
        return False
    level = 0
    for bracket in _BRACKET.finditer(text):
        level += 1 if bracket[0] in "([" else -1
        if level == 0:
            return bracket.end() == len(text)
    return False
