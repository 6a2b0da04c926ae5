"""Enclose the LQ gain, for weights that may depend on the state.

A symmetric matrix is kept as the column of its upper triangle, so that the map L of rule `riccati`
is a matrix. Q depends on the offsets d of the state from the middle of its set, if on anything.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, product
from typing import Any

from flint import arb, arb_mat, fmpq

from ...core.affine import Affine, Number, ball
from ...core.balls import UNIT, ZERO
from ...core.strict_json import double, items, require
from .held_gain import HeldRow, product_terms
from .quadratic_forms import Quadratic

PAIRS = [(i, j) for i in range(4) for j in range(i, 4)]  # The entries of a symmetric matrix.
PLACE = {pair: k for k, (i, j) in enumerate(PAIRS) for pair in ((i, j), (j, i))}

# These only choose the box X. Whatever they are, T(X) must then be proved to lie in it.
ROUNDS = 3
WIDENING = 1.5
LEAST_ROOM = 1e-60


def _symmetric(entries: list) -> arb_mat:
    return arb_mat([[entries[PLACE[i, j]] for j in range(4)] for i in range(4)])


def _column(matrix: arb_mat) -> arb_mat:
    return arb_mat([[matrix[pair]] for pair in PAIRS])


@dataclass(frozen=True)
class _Equation:
    """D = T(D) = by_monomial * monomials - residual + L^-1(D S D), where P = P0 + D.

    The monomials are 1, each offset, and each product of two offsets.
    """

    p0: arb_mat
    s: arb_mat
    a0: arb_mat
    l_inverse: arb_mat
    residual: arb_mat  # L^-1(A^T P0 + P0 A0).
    by_monomial: arb_mat  # -L^-1(Q), with a column for each monomial.
    monomials: arb_mat  # Their ranges.

    def first_term(self) -> arb_mat:
        return self.by_monomial * self.monomials - self.residual

    def second_term(self, box: arb_mat) -> arb_mat:
        """L^-1(D S D) for each D in a box."""
        d = _symmetric(box.entries())
        square = d * self.s * d
        for k in range(4):  # A sum of squares, which ball arithmetic does not see.
            square[k, k] = square[k, k].nonnegative_part()
        return self.l_inverse * _column(square)


def lq_gain(
    free: arb_mat,
    mass: arb,
    q: list[Number],
    r: list[fmpq],
    hint: Any,
    offsets: Sequence[Affine] = (),
) -> list:
    """Rule `riccati`. The gain -B^T P / R of the stabilising solution of
    A^T P + P A - P S P + Q = 0, where S = B B^T / R and A is `free`. The hint is near P.
    Entries of Q may be quadratic forms in the offsets, and then each row is a `HeldRow`."""
    p0 = _symmetric([arb(double(x)) for x in items(hint, "a Riccati solution", len(PAIRS))])
    s = arb_mat(4, 4)
    s[2, 2], s[3, 3] = (1 / (mass * mass * weight) for weight in r)
    equation = _equation(free, s, p0, q, offsets)
    d, second_term = _fixed_point(equation)
    _require_stable(s * _symmetric(d.entries()) - equation.a0)

    centre, by_offset, bends = _expansion(equation, second_term, offsets)
    to_gain = [arb_mat(4, len(PAIRS)) for _ in r]  # From the entries of P to a row of the gain.
    for i, j in product(range(2), range(4)):
        to_gain[i][j, PLACE[2 + i, j]] = -1 / (mass * r[i])
    if not offsets:
        return [(row * centre).entries() for row in to_gain]
    slopes = arb_mat(by_offset).transpose()
    centre += slopes * arb_mat([[x.centre] for x in offsets])
    by_symbol = arb_mat([x.slopes.entries() for x in offsets])
    return [HeldRow(row * centre, row * slopes * by_symbol, row * bends) for row in to_gain]


def with_normal_axis(planar: list, n: arb, mass: arb, q: list[arb], r: fmpq) -> list:
    """The gain in three dimensions. The motion along z is apart from that in the plane, and its
    Riccati equation, with the weights q of z and vz, has a closed form: lemma riccati-normal."""
    gravity = mass * n * n
    stiffness = (gravity * gravity + q[0] / r).sqrt() - gravity
    damping = (q[1] / r + 2 * mass * stiffness).sqrt()
    stabilises = q[0] >= 0 and q[1] >= 0 and damping > 0
    require(stabilises, "the weights of z and vz are not proved to stabilise the motion along z")
    rows = [[x, y, ZERO, vx, vy, ZERO] for x, y, vx, vy in planar]
    return [*rows, [ZERO, ZERO, -stiffness, ZERO, ZERO, -damping]]


def _equation(
    a: arb_mat, s: arb_mat, p0: arb_mat, q: list[Number], offsets: Sequence[Affine]
) -> _Equation:
    """Lemma riccati-fixed-point."""
    a0 = a - s * p0
    lyapunov = arb_mat(len(PAIRS), len(PAIRS))  # L(D) = A0^T D + D A0.
    for row, (i, j) in enumerate(PAIRS):
        for k in range(4):
            lyapunov[row, PLACE[k, j]] += a0[k, i]
            lyapunov[row, PLACE[i, k]] += a0[k, j]
    l_inverse = lyapunov.inv(nonstop=True)  # If it fails, nothing is finite and no box is proved.
    residual = l_inverse * _column(a.transpose() * p0 + p0 * a0)
    # Q is diagonal, so only four columns of L^-1 meet it.
    by_weight = arb_mat([[-l_inverse[k, PLACE[j, j]] for j in range(4)] for k in range(len(PAIRS))])
    by_monomial = by_weight * arb_mat([_coefficients(x, len(offsets)) for x in q])
    return _Equation(p0, s, a0, l_inverse, residual, by_monomial, _monomials(offsets))


def _products(count: int) -> list[tuple[int, int]]:
    """The places a <= b of each product of two offsets."""
    return list(combinations_with_replacement(range(count), 2))


def _coefficients(weight: Number, count: int) -> list:
    """Of each monomial in so many offsets, for one entry of Q."""
    products = _products(count)
    if type(weight) is not Quadratic:
        return [ball(weight), *[0] * (count + len(products))]
    bend = weight.bend
    by_product = [bend[a, b] + bend[b, a] if a < b else bend[a, a] for a, b in products]
    return [weight.centre, *weight.slopes.entries(), *by_product]


def _monomials(offsets: Sequence[Affine]) -> arb_mat:
    """The range of each monomial. That of a square starts at 0."""
    d = [ball(x) for x in offsets]
    products = [
        d[a] * d[b] if a < b else d[a].abs_upper() ** 2 / 2 * (1 + UNIT)
        for a, b in _products(len(d))
    ]
    return arb_mat([[x] for x in (1, *d, *products)])


def _fixed_point(equation: _Equation) -> tuple[arb_mat, arb_mat]:
    """Require a box X that holds T(X), and so a solution D. Returns T(X) and its second term."""
    first = equation.first_term()
    box, room = first, arb_mat([[LEAST_ROOM * UNIT]] * len(PAIRS))
    for _ in range(ROUNDS):
        box = first + equation.second_term(box) * (WIDENING * UNIT) + room
    second = equation.second_term(box)
    image = first + second
    pairs = zip(box.entries(), image.entries(), strict=True)
    require(
        all(outer.is_finite() and outer.contains(inner) for outer, inner in pairs),
        "no solution of the Riccati equation is proved to be near the hint",
    )
    return image, second


def _require_stable(negated_loop: arb_mat) -> None:
    """The Routh-Hurwitz criterion, given S P - A. Its last two rows are a stiffness and a damping
    matrix, so the characteristic polynomial of A - S P is det(s^2 + s damping + stiffness)."""
    (k11, k12, d11, d12), (k21, k22, d21, d22) = negated_loop.tolist()[2:]
    # Lemma characteristic-polynomial: it is s^4 + a1 s^3 + a2 s^2 + a3 s + a4.
    a1 = d11 + d22
    a2 = k11 + k22 + d11 * d22 - d12 * d21
    a3 = d11 * k22 + d22 * k11 - d12 * k21 - d21 * k12
    a4 = k11 * k22 - k12 * k21
    hurwitz = a3 * (a1 * a2 - a3) - a1 * a1 * a4  # Lemma hurwitz-determinant.
    stable = all(x > 0 for x in (a1, a3, a4, hurwitz))
    require(stable, "a solution of the Riccati equation is not proved to stabilise")


def _expansion(
    equation: _Equation, second_term: arb_mat, offsets: Sequence[Affine]
) -> tuple[arb_mat, list[list[arb]], arb_mat]:
    """Rule `gain`. P as a centre, a multiple of each offset, and multiples of `PRODUCTS`."""
    s, l_inverse, count = equation.s, equation.l_inverse, len(offsets)
    columns = equation.by_monomial.transpose().tolist()
    constant, by_offset, by_product = columns[0], columns[1 : count + 1], columns[count + 1 :]
    slopes = [_symmetric(column) for column in by_offset]

    # D = D1 + E, where D1 is linear in the offsets.
    d1, e = arb_mat(4, 4), _symmetric((second_term - equation.residual).entries())
    for k, column in enumerate(columns):
        if 1 <= k <= count:
            d1 += slopes[k - 1] * equation.monomials[k, 0]
        else:
            e += _symmetric(column) * equation.monomials[k, 0]
    # D S D is D1 S D1 and this rest.
    rest = l_inverse * _column(d1 * s * e + e * s * (d1 + e))
    centre = _column(equation.p0) + arb_mat(len(PAIRS), 1, constant) - equation.residual + rest

    # For each product of two offsets, the term of D1 S D1 joins that of Q.
    bends = arb_mat(len(PAIRS), 3)
    for (a, b), of_q in zip(_products(count), by_product, strict=True):
        cross = slopes[a] * s * slopes[b]
        of_square = l_inverse * _column(cross + cross.transpose() if a < b else cross)
        term = of_square + arb_mat(len(PAIRS), 1, of_q)
        *kept, others = product_terms(offsets[a], offsets[b])
        centre, bends = centre + term * others, bends + term * arb_mat([kept])
    return centre, by_offset, bends
