"""Motion near a circular orbit, and its LQ control."""

from itertools import combinations

from sympy import Matrix, Rational, Symbol, diag, eye, legendre, prod, sqrt, symbols, zeros

from .algebra import Identity, angle, rate, turned, turning, vector

x, y, z, vx, vy, vz, n, scale, s = symbols("x y z vx vy vz n scale s")
R = Symbol("R", positive=True)
mu = n**2 * R**3
PLACE = Matrix([R + x, y, z])
FRAME = n**2 * Matrix([R + x, y, 0]) + 2 * n * Matrix(
    [vy, -vx, 0]
)  # Centrifugal and Coriolis terms.
NONLINEAR = FRAME - mu * PLACE / sqrt(PLACE.dot(PLACE)) ** 3


def _taylor(order: int) -> Matrix:
    """That derivative of the nonlinear acceleration, at 0 and along the state."""
    scaled = NONLINEAR.xreplace({name: scale * name for name in (x, y, z, vx, vy)})
    return scaled.applyfunc(lambda entry: entry.diff(scale, order)).subs(scale, 0)


def rotating_frame(sign: int) -> Identity:
    """The frame adds n² (R + x, y) + 2n (y′, −x′) to the inertial acceleration."""
    frame, own = angle("frame"), Matrix(symbols("ax ay"))
    flow = {x: vx, y: vy, vx: own[0], vy: own[1]} | turning(frame, n)
    inertial = rate(rate(Matrix(turned(PLACE[:2, :], frame)), flow), flow)
    return Identity([(inertial, Matrix(turned(own - sign * FRAME[:2, :], frame)))])


def cwh_linearisation(sign: int) -> Identity:
    """At the origin, which is at rest, x″ = 3n²x + 2n y′, y″ = −2n x′ and z″ = −n²z."""
    linear = Matrix([3 * n**2 * x + 2 * n * vy, -sign * 2 * n * vx, -(n**2) * z])
    return Identity([(_taylor(0), zeros(3, 1)), (_taylor(1), linear)])


def cwh_quadratic(sign: int) -> Identity:
    """The quadratic terms are (3n²/R)((y² + z²)/2 − x², xy, xz)."""
    terms = Matrix([(y**2 + z**2) / 2 - sign * x**2, x * y, x * z])
    return Identity([(_taylor(2) / 2, 3 * n**2 / R * terms)])


def cwh_tail(sign: int) -> Identity:
    """Along a unit vector, the fourth derivative of μ/r is 4! μ P₄(cos γ)/r⁵, and |P₄| ≤ 1."""
    c = Symbol("c")
    fourth = (mu / sqrt(R**2 + 2 * R * c * s + s**2)).diff(s, 4).subs(s, 0)
    p4 = legendre(4, c)
    return Identity(
        [
            (fourth, sign * 24 * mu * p4 / R**5),
            (1 - p4, 5 * (1 - c**2) * (1 + 7 * c**2) / 8),
            (1 + p4, 35 * (c**2 - Rational(3, 7)) ** 2 / 8 + Rational(4, 7)),
        ]
    )


def chord_kernel(sign: int) -> Identity:
    """The Green's function of a chord peaks at t(h − t)/h ≤ h/4, and has an integral ≤ h²/8."""
    t, h = symbols("t h")
    before, after = s * (h - t) / h, t * (h - s) / h
    area = before.integrate((s, 0, t)) + after.integrate((s, t, h))
    return Identity(
        [
            (Matrix([before.subs(s, 0), after.subs(s, h)]), zeros(2, 1)),
            (before.diff(s) - after.diff(s), 1),
            (before.subs(s, t), after.subs(s, t)),
            (before.subs(s, t), h / 4 - (t - h / 2) ** 2 / h),
            (area, h**2 / 8 - sign * (t - h / 2) ** 2 / 2),
        ]
    )


def _symmetric(name: str) -> Matrix:
    return Matrix(4, 4, lambda i, j: Symbol(f"{name}{min(i, j)}{max(i, j)}"))


def riccati_fixed_point(sign: int) -> Identity:
    """At P = P₀ + D, AᵀP + PA − PSP + Q = (AᵀP₀ + P₀A₀ + Q) + L(D) − DSD."""
    a, s = Matrix(4, 4, symbols("a:16")), diag(0, 0, *symbols("s:2"))
    guess, d, q = map(_symmetric, "pdq")
    p, closed = guess + d, a - s * guess
    split = (a.T * guess + guess * closed + q) + (closed.T * d + d * closed) - sign * d * s * d
    return Identity([(a.T * p + p * a - p * s * p + q, split)])


def riccati_normal(sign: int) -> Identity:
    """Along z, the gains k = √(m²n⁴ + q₁/r) − mn² and d = √(q₂/r + 2mk) solve the equation."""
    m, r, q1, q2, root, d = symbols("m r q1 q2 root d")
    k = root - m * n**2
    a, b = Matrix([[0, 1], [-(n**2), 0]]), Matrix([0, 1 / m])
    p = r * Matrix([[d * root, m * k], [m * k, m * d]])
    equations = [
        (a.T * p + p * a + diag(q1, q2), p * b * b.T * p / r),
        (b.T * p / r, Matrix([[k, sign * d]])),
    ]
    return Identity(equations, {d: q2 / r + 2 * m * k, root: m**2 * n**4 + q1 / r})


def linear_elements(sign: int) -> Identity:
    """With n = 1, the linear elements drift and turn, and a push changes them, as `coast` says."""
    dx, dy, dz = symbols("dx dy dz")
    flow = {x: vx, y: vy, z: vz, vx: 3 * x + 2 * vy + dx, vy: dy - 2 * vx, vz: dz - z}
    drift, _, ex, ey, gx, gy = elements = Matrix(
        [-6 * x - 3 * vy, y - 2 * vx, 3 * x + 2 * vy, -vx, vz / 2, -z / 2]
    )
    rates = [-3 * dy, drift - sign * 2 * dx, ey + 2 * dy, -ex - dx, gy + dz / 2, -gx]
    return Identity([(rate(elements, flow), Matrix(rates))])


def tilt(sign: int) -> Identity:
    """The tilt by g = (−h_y, h_x, 0)/(|h| + h_z) is a rotation about g that takes z toward h."""
    h, size = vector("h"), Symbol("size")
    g = Matrix([-h[1], h[0], 0]) / (size + h[2])

    def rotation(axis: Matrix) -> Matrix:
        columns = (eye(3)[:, k] for k in range(3))
        twice = Matrix.hstack(*(axis.cross(u + axis.cross(u)) for u in columns))
        return eye(3) + 2 * twice / (1 + axis.dot(axis))

    turn = rotation(g)
    equations = [(turn.T, rotation(-g)), (turn.T * turn, eye(3)), (turn * g, g)]
    return Identity([*equations, (turn[:, 2], sign * h / size)], {size: h.dot(h)})


def characteristic_polynomial(sign: int) -> Identity:
    """The a₁ to a₄ that the checker forms from stiffness and damping are those of det(sI − A)."""
    k11, k12, d11, d12, k21, k22, d21, d22 = rows = symbols("k11 k12 d11 d12 k21 k22 d21 d22")
    closed = zeros(2).row_join(eye(2)).col_join(-Matrix(2, 4, rows))
    a1, a2 = d11 + d22, k11 + k22 + d11 * d22 - sign * d12 * d21
    a3, a4 = d11 * k22 + d22 * k11 - d12 * k21 - d21 * k12, k11 * k22 - k12 * k21
    determinant = (s * eye(4) - closed).det(method="berkowitz")
    return Identity([(determinant, s**4 + a1 * s**3 + a2 * s**2 + a3 * s + a4)])


def hurwitz_determinant(sign: int) -> Identity:
    """a₁a₂a₃ − a₃² − a₁²a₄ is the product of the sums of two roots."""
    roots = symbols("root:4")
    _, a1, a2, a3, a4 = prod(s - root for root in roots).as_poly(s).all_coeffs()
    sums = prod(one + other for one, other in combinations(roots, 2))
    return Identity([(a1 * a2 * a3 - a3**2 - sign * a1**2 * a4, sums)])


LEMMAS = {
    "rotating-frame": rotating_frame,
    "cwh-linearisation": cwh_linearisation,
    "cwh-quadratic": cwh_quadratic,
    "cwh-tail": cwh_tail,
    "chord-kernel": chord_kernel,
    "riccati-fixed-point": riccati_fixed_point,
    "riccati-normal": riccati_normal,
    "linear-elements": linear_elements,
    "tilt": tilt,
    "characteristic-polynomial": characteristic_polynomial,
    "hurwitz-determinant": hurwitz_determinant,
}
