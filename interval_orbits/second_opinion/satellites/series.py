"""Power series that grow by a term at a time, for Taylor's method of integration."""

from collections.abc import Callable, Sequence
from operator import mul
from typing import Any

Series = list[Any]


class Tape:
    """Formulas on series, in the order in which they can be evaluated."""

    def __init__(self) -> None:
        self._rules: list[tuple[Series, Callable[[int], Any]]] = []

    def _new(self, term: Callable[[int], Any]) -> Series:
        self._rules.append(([], term))
        return self._rules[-1][0]

    def extend(self, k: int) -> None:
        """Give each result its term of degree k. The arguments must end with theirs."""
        for series, term in self._rules:
            series.append(term(k))

    def product(self, a: Series, b: Series) -> Series:
        return self._new(lambda _: sum(map(mul, a, reversed(b))))

    def dot(self, a: Sequence[Series], b: Sequence[Series]) -> Series:
        (x, y, z), (u, v, w) = a, b
        return self._new(lambda _: sum(map(mul, x + y + z, reversed(w + v + u))))

    def linear(self, weights: Sequence[Any], parts: Sequence[Series], constant: Any = 0) -> Series:
        pairs = [(w, part) for w, part in zip(weights, parts, strict=True) if w]
        if len(pairs) == 1:  # These two cases are most of an integration's time.
            ((a, x),) = pairs
            return self._new(lambda k: a * x[k] if k else a * x[0] + constant)
        if len(pairs) == 2:
            (a, x), (b, y) = pairs
            return self._new(lambda k: a * x[k] + b * y[k] + (0 if k else constant))
        return self._new(lambda k: sum([w * x[k] for w, x in pairs], 0 if k else constant))

    def inverse_root(self, a: Series) -> Series:
        """f = 1/sqrt(a), from 2 a f' = -a' f."""
        weighted: Series = []  # Each term of f times its degree.

        def term(k: int) -> Any:
            if not k:
                value = a[0] ** -0.5
            else:
                plain, more = sum(map(mul, f, reversed(a))), sum(map(mul, weighted, reversed(a)))
                value = -(plain + more / k) / (2 * a[0])
            weighted.append(k * value)
            return value

        f = self._new(term)
        return f


def value_at(series: Series, x: Any) -> Any:
    total = 0
    for term in reversed(series):
        total = total * x + term
    return total
