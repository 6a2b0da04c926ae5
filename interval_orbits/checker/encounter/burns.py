"""A flight: the legs between impulsive burns. The rules are in docs/rules-burns.md."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from flint import arb, fmpq

from ..core.affine import Number, Vector, ball, combine, cross, dot, middle, minus, plus, times
from ..core.balls import ZERO
from ..core.cover import WHOLE
from ..core.ranges import Values
from ..core.strict_json import Invalid, require
from .burn_statement import Burn
from .kepler_flow import (
    Ellipse,
    checked_ellipse,
    convert_anomaly,
    initial_ellipse,
    perifocal,
    plane_axes,
    true_angle,
    vector,
)

NEWTON_STEPS = 8  # They only improve a guess.


@dataclass(frozen=True)
class Leg:
    """An ellipse, flown from the time `start` and the anomaly `x`; the first leg has neither."""

    ellipse: Ellipse
    start: Number = None
    x: Number = None


def flight(values: Values, burns: tuple[Burn, ...], hints: Iterable[float]) -> list[Leg]:
    legs = [Leg(initial_ellipse(values))]
    for count, (burn, hint) in enumerate(zip(burns, hints, strict=True)):
        time, x = moment(legs[-1], values, burns, count, hint)
        legs.append(next_leg(legs[-1].ellipse, values, burn, time, x))
    return legs


def flown(legs: list[Leg], first: fmpq, last: fmpq) -> list[int]:
    """Rule `legs`. Every leg that some execution may be on at some time from first to last."""
    starts = [ball(leg.start) for leg in legs[1:]]
    later = [False, *(start > last for start in starts)]
    over = [*(start <= first for start in starts), False]
    return [k for k in range(len(legs)) if not later[k] and not over[k]]


def moment(
    leg: Leg, values: Values, burns: tuple[Burn, ...], count: int, hint: Any
) -> tuple[Number, Number]:
    """Rule `moment`. The time and the anomaly at which a leg ends, with the burn of this index."""
    burn, orbit, start = burns[count], leg.ellipse, leg.start if count else ZERO
    if f"{burn.key}.time" in values:
        time = values[f"{burn.key}.time"]
        if count and f"{burns[count - 1].key}.nu" in values:
            require(ball(time - start) >= 0, f"{burn.label} may come before the burn ahead of it")
        return time, orbit.anomaly(time, hint)

    x = _at_anomaly(orbit, values, burn, count, arb(hint))
    if burn.lap:
        x = _on_lap(leg, values, burn, x)
        return orbit.time_at(x), x
    time = orbit.time_at(x)
    wait = ball((time - start) * orbit.n)  # In radians of mean anomaly.
    first_pass = burn.turns is not None or 0 < wait < 2 * arb.pi()
    require(first_pass, f"{burn.label} is at a true anomaly where the satellite may already be")
    return time, x


def _at_anomaly(orbit: Ellipse, values: Values, burn: Burn, count: int, hint: arb) -> Number:
    """The x at which the satellite is at the burn's `nu`, on the pass that the hint names."""
    nu = values[f"{burn.key}.nu"]
    if burn.nu_from:
        return convert_anomaly(_origin(orbit, values, burn, hint) + nu, orbit.k, orbit.h)
    if count == 0 and "e" in values:  # The elements name a periapsis, even on a circle.
        # Any whole number of turns gives a periapsis, so 6.283 will do for 2 pi.
        turns = (hint / 6.283 + 0.5).mid().floor().mid() if burn.turns is None else burn.turns
        e, periapsis = values["e"], 2 * arb.pi() * turns
    else:
        e, periapsis = apse(orbit, hint, f"{burn.label} is at a true anomaly")
    return periapsis + convert_anomaly(nu, e)


def _origin(orbit: Ellipse, values: Values, burn: Burn, guess: arb) -> Number:
    """Rule `origin`. The true angle, near a guess, of the direction from which `nu` counts."""
    f, g = plane_axes(orbit)
    if burn.nu_from == "node":
        on_f, on_g = g[2], -f[2]  # z x (f x g) = f (z . g) - g (z . f)
    else:
        direction = perifocal(values)[0] if burn.nu_from == "argp" else [arb(1), ZERO, ZERO]
        on_f, on_g = dot(direction, f), dot(direction, g)
    sin, cos = guess.sin_cos()
    along, across = on_f * cos + on_g * sin, on_g * cos - on_f * sin
    require(ball(along) > 0, f"{burn.label} counts nu from a direction that its plane may lack")
    return (across / along).atan() + guess


def _on_lap(leg: Leg, values: Values, burn: Burn, x: Number) -> Number:
    """Rule `lap`. From the x of the nearest pass, that of the burn, which is never in the past."""
    orbit, present = leg.ellipse, _present(leg, values)
    if burn.turns is None:
        assert burn.nu is not None
        from_middle = values[f"{burn.key}.nu"] - burn.nu.centred(WHOLE)[0]
        ahead = ball(true_angle(orbit, x) - from_middle - true_angle(orbit, present))
        require(abs(ahead) < arb.pi(), f"{burn.label} is not proved to be on the nearest pass")
    laps = values[f"{burn.key}.lap"] if burn.lap == "either" else arb(int(burn.lap == "next"))
    require(laps == 0 or laps == 1, f"a piece holds both passes of {burn.label}")
    x += 2 * arb.pi() * laps
    wait = x - present
    if ball(wait) >= 0 or ball(wait) <= 0:
        return x if ball(wait) >= 0 else present
    return present + (wait + abs(wait)) / 2


def _present(leg: Leg, values: Values) -> Number:
    """The x at which a leg starts; for the first, at time 0."""
    if leg.x is not None:
        return leg.x
    if "e" not in values:
        return ZERO
    if "nu" in values:
        return convert_anomaly(values["nu"], values["e"])
    mean, e = middle(values["mean_anomaly"]), middle(values["e"])
    lead = e if mean.sin() > 0 else -e  # From here Newton's method converges for every e.
    for _ in range(NEWTON_STEPS):
        sin, cos = (mean + lead).sin_cos()
        lead = (lead - (lead - e * sin) / (1 - e * cos)).mid()
    return leg.ellipse.anomaly(ZERO, lead)


def apse(orbit: Ellipse, guess: arb, what: str) -> tuple[Number, Number]:
    """The eccentricity, and the x of the periapsis that is near a guess."""
    sin, cos = guess.sin_cos()
    along, across = orbit.k * cos + orbit.h * sin, orbit.h * cos - orbit.k * sin
    require(ball(along) > 0, f"{what}, on what may be a circle")
    return (along * along + across * across).sqrt(), (across / along).atan() + guess


def next_leg(orbit: Ellipse, values: Values, burn: Burn, time: Number, x: Number) -> Leg:
    """The leg that a burn begins, at this time and anomaly."""
    change = times(vector(values, f"{burn.key}.delta_v"), values[f"{burn.key}.scale"])
    if burn.how == "rtn":
        change = _from_rtn(orbit, x, change)
    try:
        return Leg(after_burn(orbit, time, x, change), time, x)
    except Invalid:
        raise Invalid(f"{burn.label} may escape: its orbit is not proved an ellipse") from None


def _from_rtn(orbit: Ellipse, x: Number, rtn: Vector) -> Vector:
    """The inertial vector that has these radial, transverse and normal parts at the anomaly x."""
    r, v, radius = orbit.state(x)
    momentum = cross(r, v)
    outward, normal = times(r, 1 / radius), times(momentum, 1 / dot(momentum, momentum).sqrt())
    in_plane = combine(outward, rtn[0], cross(normal, outward), rtn[1])
    return plus(in_plane, times(normal, rtn[2]))


def after_burn(old: Ellipse, time: Number, x: Number, change: Vector) -> Ellipse:
    """Rule `burn`. The ellipse after a change of velocity, with the anomaly x running on.

    Each constant is the old one plus a multiple of the change. So a small burn at a very uncertain
    time stays a small uncertainty, which it would not if the ellipse were made anew from a state.
    A name in `_here` is a constant turned by x: the manual's K, H, and U and V with a hat.
    """
    r, v, radius = old.state(x)
    sin, cos = x.sin_cos()

    # Turn the constants by x (lemma `burn-turn`). The ratio is 1 - K.
    ratio, h_here = radius / old.a, old.h * cos - old.k * sin
    u_here, v_here = combine(old.u, cos, old.v, sin), combine(old.u, -sin, old.v, cos)

    # Their increments (lemma `burn-increments`). The new a is a / (1 - q), or a / s^2.
    q = old.a / old.mu * dot(plus(plus(v, v), change), change)
    s = (1 - q).sqrt()
    per_speed = 1 / (old.n * old.a)
    dk_here = ratio * q
    dh_here = h_here * (s - 1) - dot(r, change) * (per_speed / old.a * s)
    dv_here = combine(v_here, 1 / s - 1, change, radius * per_speed / s)
    new_v_here, new_ratio = plus(v_here, dv_here), ratio - dk_here
    du_by_ratio = plus(combine(u_here, dk_here, new_v_here, dh_here), times(dv_here, h_here))
    du_here = times(du_by_ratio, 1 / new_ratio)

    # Turn the increments back.
    dk, dh = dk_here * cos - dh_here * sin, dk_here * sin + dh_here * cos
    du, dv = combine(du_here, cos, dv_here, -sin), combine(du_here, sin, dv_here, cos)

    # Pass through r at the same x and time (lemma `burn-continuity`).
    epoch, dn = middle(time), old.n * ((1 - q) * s - 1)
    phase = old.phase + old.n * (epoch - old.epoch) - dn * (time - epoch)
    phase += dh * (cos - 1) - dk * sin
    origin = minus(old.origin, combine(du, cos - 1, dv, sin))
    frame = origin, plus(old.u, du), plus(old.v, dv)
    return checked_ellipse(old.mu, old.a / (1 - q), old.k + dk, old.h + dh, phase, frame, epoch)
