"""The mass of a disc about the origin under a Gaussian in the plane."""

from flint import acb, arb, arb_mat, ctx

from ..core.balls import PRECISION, UNIT, ZERO

ANY_PROBABILITY = arb(0.5, 0.5)
# These set only how narrow a result is, and how long it takes.
ACCURACY = 2.0**-36
SERIES_REACH = 16
MOST_EVALUATIONS = 20_000


def disc_probability(
    miss: list[arb], covariance: list[list[arb]], radius: arb, slack: arb = ZERO
) -> arb:
    """P(|X| <= radius) for X ~ N(miss, covariance), for every choice of points in the balls.

    The covariance is symmetric: its lower left entry is not read. Unless it is certainly positive
    definite, and the radius positive, the result is all of 0 .. 1. It may be some `slack` wider
    than it need be, which saves time.
    """
    (xx, xy), (_, yy) = covariance
    with ctx.workprec(PRECISION):
        if not (xx > 0 and xx * yy - xy * xy > 0 and radius > 0):
            return ANY_PROBABILITY
        mean, matrix = arb_mat(2, 1, miss), arb_mat([[xx, xy], [xy, yy]])
        mass = by_series(mean, matrix, radius)
        if mass is None:
            mass = by_strips(mean, matrix, radius, slack)
        return mass if mass.rad() < 0.5 else ANY_PROBABILITY


def by_series(mean: arb_mat, covariance: arb_mat, radius: arb) -> arb | None:
    """Rule `series`. None where it would be long."""
    xx, xy, _, yy = covariance.entries()
    determinant = xx * yy - xy * xy
    gap = ((xx - yy).abs_upper() ** 2 + 4 * xy.abs_upper() ** 2).sqrt()
    b = (2 * determinant / (xx + yy + gap)).lower()  # At most the least eigenvalue.
    inverse = arb_mat([[yy, -xy], [-xy, xx]]) / determinant
    u, y = inverse * mean, radius * radius / (2 * b)
    reach = (y * (1 + b * _dot(u, u) / 2)).upper()
    if not (b > 0 and reach < SERIES_REACH):
        return None

    power = identity = arb_mat([[1, 0], [0, 1]])
    shrink = identity - b * inverse
    g: list[arb] = []
    c = [arb(1)]  # The coefficients, each divided by the first.
    partial_sum, weight, total, next_bound = arb(1), y, y, y * reach
    while not (len(c) + 1 > 2 * reach and next_bound.upper() < ACCURACY * y.upper()):
        k = len(c)
        pull = k * b * _dot(u, power * u)
        power *= shrink
        g.append((power.trace() + pull) / 2)
        c.append(sum((g_j * c_j for g_j, c_j in zip(g, reversed(c), strict=True)), ZERO) / k)
        partial_sum += c[-1]
        weight *= y / (k + 1)
        total += weight * partial_sum
        next_bound *= reach / (k + 1)
    tail = next_bound * (1 + UNIT)
    return b / determinant.sqrt() * (-y - _dot(mean, u) / 2).exp() * (total + tail)


def by_strips(mean: arb_mat, covariance: arb_mat, radius: arb, slack: arb = ZERO) -> arb:
    """Rule `strips`. Each strip is a chord of the disc, along the wider axis of the Gaussian."""
    turn = to_principal_axes(covariance)
    along, across = (turn * mean).entries()
    wide, mixed, _, narrow = (turn * covariance * turn.transpose()).entries()
    slope = mixed / narrow
    if along < 0:  # A mirror image, so that two values of erfc are never both near 2.
        along, slope = -along, -slope
    across_scale, along_scale = (2 * narrow).sqrt(), (2 * (wide - slope * slope * narrow)).sqrt()

    # Complex copies, since python-flint is slow to mix the two kinds of ball.
    r, x, y, tilt, x_scale, y_scale = map(
        acb, (radius, along, across, slope, along_scale, across_scale)
    )

    def strip(angle: acb, _: bool) -> acb:
        """An entire function of the angle, so there are no branch cuts to look out for."""
        sine, cosine = angle.sin_cos()
        offset, half = r * sine - y, r * cosine
        centre = x + tilt * offset
        inside = ((centre - half) / x_scale).erfc() - ((centre + half) / x_scale).erfc()
        return (-((offset / y_scale) ** 2)).exp() * inside * half

    quarter = arb.pi() / 2
    integral = acb.integral(
        strip,
        -quarter,
        quarter,
        rel_tol=ACCURACY,
        abs_tol=slack * across_scale,
        eval_limit=MOST_EVALUATIONS,
        use_heap=True,
    )
    return integral.real / (2 * arb.pi().sqrt() * across_scale)


def to_principal_axes(covariance: arb_mat) -> arb_mat:
    """A rotation whose first row is near the wider axis. Any rotation would be sound."""
    xx, xy, _, yy = covariance.entries()
    angle = arb.atan2(2 * xy.mid(), (xx - yy).mid()).mid() / 2
    sine, cosine = angle.sin_cos()
    return arb_mat([[cosine, sine], [-sine, cosine]])


def _dot(a: arb_mat, b: arb_mat) -> arb:
    return a[0, 0] * b[0, 0] + a[1, 0] * b[1, 0]
