"""From the covariance in a message to the ellipsoids of a satellite."""

from decimal import Context
from fractions import Fraction

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.error_wording import quoted
from interval_orbits.encounter.covariance import block, is_semidefinite
from interval_orbits.encounter.messages.frames import RTN_NAMES
from interval_orbits.encounter.messages.orbit_data import Covariance, ObjectState

# Trailing zeros are not known, so a short number counts as having 4 digits. Beyond 15, the
# sender's own floating point is the coarser.
_FEWEST_DIGITS, _MOST_DIGITS = 4, 15


def ellipsoids(body: ObjectState) -> tuple[dict[str, Covariance], list[str]]:
    """The covariance fields of a Satellite, and warnings. Refuses a covariance of no use."""
    whole = body.covariance
    if whole is None:
        raise InputError("the covariance is missing, or is not numbers (NaN)")
    if body.covariance_frame not in RTN_NAMES:
        frame = quoted(body.covariance_frame or body.frame)
        raise InputError(f"the covariance is in the frame {frame}, and only RTN is supported")
    fields, warnings = {}, []
    for index, part in enumerate(("position", "velocity")):
        if len(whole) <= 3 * index:
            warnings.append(
                "the velocity's covariance is missing, so the velocity is taken as exact"
            )
            break
        own = block(whole, index)
        growth = _growth_to_semidefinite(own)
        if growth is None:
            raise InputError(f"the {part} covariance is not positive semidefinite")
        warnings += _rounding(part, growth)
        if not any(map(any, own)):
            warnings.append(f"the {part} covariance is zero, so the {part} is taken as exact")
        fields[f"{part}_covariance"] = _enlarged(own, growth)
    if _growth_to_semidefinite(whole, minimal=False) is None:
        warnings.append(
            "the 6 by 6 covariance is not positive semidefinite; its position and velocity "
            "blocks are, and only they are used"
        )
    return fields, warnings


def joint_ellipsoid(body: ObjectState) -> tuple[Covariance, list[str]] | None:
    """The 6 by 6 covariance, and warnings, of an object that `ellipsoids` accepts.

    None if position and velocity are not correlated, or if the whole matrix describes no ellipsoid.
    """
    whole = body.covariance or ()
    if not any(x for row in whole[:3] for x in row[3:]):
        return None
    growth = _growth_to_semidefinite(whole)
    if growth is None:
        return None
    return _enlarged(whole, growth), _rounding("6 by 6", growth)


def _rounding(part: str, growth: Fraction) -> list[str]:
    warning = (
        f"the {part} covariance is not positive semidefinite, but only by the rounding "
        f"of its digits; its variances were enlarged by {float(growth):g} of their size"
    )
    return [warning] if growth else []


def _growth_to_semidefinite(m: Covariance, minimal: bool = True) -> Fraction | None:
    """A share by which the diagonal must grow, or None if rounding cannot explain it.

    Rounding to d digits moves an entry by at most 5 / 10^d of itself. That moves an eigenvalue
    of the n by n correlation matrix by at most n times as much.
    """
    if is_semidefinite(m):
        return Fraction(0)
    printed = max(_FEWEST_DIGITS, *(_digits(x) for row in m for x in row))
    for digits in range(_MOST_DIGITS if minimal else printed, printed - 1, -1):
        growth = Fraction(5 * len(m), 10**digits)
        if is_semidefinite(_enlarged(m, growth)):
            return growth
    return None


def _digits(x: Fraction) -> int:
    context = Context(_MOST_DIGITS)
    return len(context.divide(x.numerator, x.denominator).normalize(context).as_tuple().digits)


def _enlarged(m: Covariance, growth: Fraction) -> Covariance:
    if not growth:
        return m
    return tuple((*row[:i], row[i] * (1 + growth), *row[i + 1 :]) for i, row in enumerate(m))
