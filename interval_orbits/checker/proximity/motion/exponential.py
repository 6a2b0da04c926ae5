"""The matrices Phi, Gamma, M and J of rule `flow`, for a closed loop A and a step h."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial

from flint import arb, arb_mat, fmpq

from ...core.balls import ZERO
from ...core.strict_json import require
from ..zonotope import around_zero

# Bounds on the sum of the entries of S^2, where S = |A| h. Below 2, the powers of S^2 / 2 have a
# sum, which the bound on exp(S) needs. A lower value makes the Taylor series converge faster.
SHORT = 0.1
TOO_LONG = 1e30  # It limits a step to about 50 doublings.


@dataclass(frozen=True)
class Exponential:
    """M and J are balls about 0, so that a product with them is a bound of either sign."""

    h: fmpq
    flow: arb_mat  # Phi = exp(A h).
    integral: arb_mat  # Gamma, the integral of exp(A s) for s from 0 to h.
    size: arb_mat  # M, at least |exp(A s)| for those s, entry by entry.
    total: arb_mat  # J, at least the integral of |exp(A s)|.

    def doubled(self) -> "Exponential":
        """For the step 2 h, in whose second half exp(A s) is Phi exp(A (s - h))."""
        return Exponential(
            2 * self.h,
            self.flow * self.flow,
            self.integral + self.flow * self.integral,
            _entrywise(arb.union, self.size, self.flow * self.size),
            self.total + self.flow * self.total,
        )

    @cached_property
    def chord_factor(self) -> arb_mat:
        """Times the second derivative at the start, this holds the motion's way from its chord.

        Lemma chord-kernel: the Green's function has an integral of at most h^2 / 8, and is at
        most h / 4.
        """
        h = self.h
        return narrower(self.size * arb(h * h / 8), self.total * arb(h / 4))


def exponentials(a: arb_mat, terms: int) -> Callable[[fmpq], Exponential]:
    """The `Exponential` of A for each step h, which is worked out once. Any number of `terms` of
    the Taylor series is sound, since the rest is enclosed."""

    @cache
    def exponential(h: fmpq) -> Exponential:
        scaled = a * arb(h)
        s = _entrywise(arb.abs_upper, scaled)
        norm = sum((s * s).entries(), ZERO)
        require(norm < TOO_LONG, "a step is too long for its dynamics")
        if norm > SHORT:
            return exponential(h / 2).doubled()
        return _by_series(h, scaled, s, terms)

    return exponential


def _by_series(h: fmpq, scaled: arb_mat, s: arb_mat, terms: int) -> Exponential:
    """For a short step, where `scaled` is X = A h and S = |X|."""
    one = identity(s.nrows())
    # Term by term, exp(S) is at most M = (1 + S) / (1 - S^2 / 2).
    size = around_zero((one - s * s / 2).solve(one + s, algorithm="lu"))
    # The series of (exp(X) - 1) / X, by Horner. The innermost factor is within M.
    series = one + scaled * size / (terms + 1)
    for k in range(terms, 1, -1):
        series = one + scaled * series / k
    flow, integral = one + scaled * series, series * arb(h)
    return Exponential(h, flow, integral, size, size * arb(h))


@cache
def identity(size: int) -> arb_mat:
    return arb_mat([[int(i == j) for j in range(size)] for i in range(size)])


def narrower(*bounds: arb_mat) -> arb_mat:
    """Of some bounds on the same matrix, the narrowest for each entry."""
    return _entrywise(partial(min, key=arb.rad), *bounds)


def _entrywise(function: Callable, *matrices: arb_mat) -> arb_mat:
    entries = map(function, *(x.entries() for x in matrices))
    return arb_mat(matrices[0].nrows(), matrices[0].ncols(), list(entries))
