"""The same motion by its true angle: r = p (f cos θ + g sin θ)/w, θ′ = σ w²."""

from sympy import Expr, Matrix, eye

from .algebra import (
    Angle,
    Identity,
    angle,
    circles,
    minus,
    rate,
    turned,
    turning,
    twice_atan,
    vector,
)
from .ellipse import (
    SQUARES,
    X,
    a,
    cos,
    e,
    eta,
    general_ellipse,
    h,
    k,
    n,
    position,
    sin,
    slope,
    true_from_eccentric,
)

beta = 1 / (1 + eta)
IN_K_AND_H = circles(X) | {eta: 1 - k**2 - h**2}


def theta(k: Expr, h: Expr) -> Angle:
    """The true angle for φ = 0, as `true_angle` shows."""
    return (
        ((1 - h**2 * beta) * cos + k * h * beta * sin - k) / slope(k, h),
        ((1 - k**2 * beta) * sin + k * h * beta * cos - h) / slope(k, h),
    )


def anomaly_conversion(sign: int) -> Identity:
    """E = ν − 2 atan(β sin ν/(1 + β cos ν)), with β = e/(1 + η); and −e gives ν from E."""
    equations = []
    for signed in (e, -e):
        b = signed * beta
        converted = turned(X, minus(twice_atan(b * sin, 1 + sign * b * cos)))
        equations.append((Matrix(converted), Matrix(true_from_eccentric(-signed))))
    return Identity(equations, SQUARES)


def true_angle(sign: int) -> Identity:
    """θ = x + 2 atan(lead/(η + F′)) has F′ cos θ = (1 − h²β) cos x + khβ sin x − k, and so on."""
    stated = turned(X, twice_atan(k * sin - sign * h * cos, 1 + eta - k * cos - h * sin))
    return Identity([(Matrix(stated), Matrix(theta(k, h)))], IN_K_AND_H)


def conic_form(sign: int) -> Identity:
    """The stated f and g are orthonormal, and the ellipse is r = p (f cos θ + g sin θ)/w."""
    k, h, r0, u, v = general_ellipse()
    f = ((1 - k**2 * beta) * u - sign * k * h * beta * v) / (a * eta)
    g = ((1 - h**2 * beta) * v - k * h * beta * u) / (a * eta)
    c, s = theta(k, h)
    axes, w = f.row_join(g), 1 + k * c + h * s
    return Identity(
        [(axes.T * axes, eye(2)), (position(r0, u, v) * w, a * eta**2 * (f * c + g * s))], SQUARES
    )


def conic_rate(sign: int) -> Identity:
    """w = η²/F′(x), and θ′ = σ w² with σ = n/η³."""
    c, s = theta(k, h)
    flow, w = turning(X, n / slope(k, h)), 1 + k * c + sign * h * s
    speed = c * rate(s, flow) - s * rate(c, flow)
    return Identity([(w, eta**2 / slope(k, h)), (speed, n / eta**3 * w**2)], IN_K_AND_H)


def conic_turn(sign: int) -> Identity:
    """Adding φ to θ, with the eccentricity vector and the axes turned too, keeps w and r."""
    phi, f, g = angle("phi"), vector("f"), vector("g")
    c, s = turned(X, phi)
    ex, ey = turned((k, h), (phi[0], sign * phi[1]))
    new_f, new_g = turned((f, g), phi)  # As vectors of the plane, each has turned by −φ.
    return Identity(
        [(ex * c + ey * s, k * cos + h * sin), (new_f * c + new_g * s, f * cos + g * sin)],
        circles(phi),
    )


def conic_curvature(sign: int) -> Identity:
    """By θ, w″ = 1 − w and (w − 1)² + w′² = e². So |w″| = |w − 1| ≤ e."""
    w = 1 + k * cos + h * sin
    first = rate(w, turning(X, 1))
    return Identity(
        [(rate(first, turning(X, 1)), 1 - sign * w), ((w - 1) ** 2 + first**2, k**2 + h**2)],
        circles(X),
    )


def pace_slopes(sign: int) -> Identity:
    """With λ = w′/w, κ = w″/w: (w⁻²)″ = (6λ² − 2κ)/w², (z/w³)″ = ((12λ² − 3κ)z − 6λz′ + z″)/w³."""

    def by_angle(x: Expr) -> Expr:
        return rate(x, turning(X, 1))

    (dx, dy), w = angle("offset"), 1 + k * cos + h * sin
    z = dx * cos + dy * sin
    lam, kappa = by_angle(w) / w, by_angle(by_angle(w)) / w
    bent = (12 * lam**2 - 3 * kappa) * z - 6 * sign * lam * by_angle(z) + by_angle(by_angle(z))
    equations = [
        (by_angle(by_angle(w**-2)), (6 * lam**2 - 2 * kappa) / w**2),
        (by_angle(by_angle(z / w**3)), bent / w**3),
        (by_angle(z / w**3), (by_angle(z) - 3 * lam * z) / w**3),
        # So the square of w'/w is at most e^2/(1 - e^2).
        ((k**2 + h**2) * w**2 - (1 - k**2 - h**2) * by_angle(w) ** 2, (w - 1 + k**2 + h**2) ** 2),
    ]
    return Identity(equations, circles(X))


def turning_frame(sign: int) -> Identity:
    """Along and across the first radius, the second is as stated in θ₂ − θ₁ and θ₂ + θ₁."""
    one, two = angle("one"), angle("two")
    f1, g1, f2, g2 = map(vector, ("f", "g", "ff", "gg"))
    ff, fg, gf, gg = (x.dot(y) for x in (f1, g1) for y in (f2, g2))
    p, q, r, s = (ff + gg) / 2, (fg - sign * gf) / 2, (ff - gg) / 2, (fg + gf) / 2
    (cos_gap, sin_gap), (cos_sum, sin_sum) = turned(two, minus(one)), turned(two, one)
    second = f2 * two[0] + g2 * two[1]
    outward, ahead = (second.dot(x) for x in (f1 * one[0] + g1 * one[1], g1 * one[0] - f1 * one[1]))
    return Identity(
        [
            (outward, p * cos_gap + q * sin_gap + r * cos_sum + s * sin_sum),
            (ahead, p * sin_gap - q * cos_gap - r * sin_sum + s * cos_sum),
        ]
    )


LEMMAS = {
    "anomaly-conversion": anomaly_conversion,
    "true-angle": true_angle,
    "conic-form": conic_form,
    "conic-rate": conic_rate,
    "conic-turn": conic_turn,
    "conic-curvature": conic_curvature,
    "pace-slopes": pace_slopes,
    "turning-frame": turning_frame,
}
