"""An OPM's manoeuvres as the burns of a satellite."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.error_wording import place
from interval_orbits.base.quantities.fields import Vector
from interval_orbits.base.quantities.quantity import Quantity
from interval_orbits.encounter.burn import Burn
from interval_orbits.encounter.covariance import COVARIANCES
from interval_orbits.encounter.messages.default_force import with_default_acceleration
from interval_orbits.encounter.messages.frames import (
    Frame,
    convert,
    exact_vector,
    frame_named,
    local_axes,
)
from interval_orbits.encounter.messages.orbit_data import Epoch, Manoeuvre, ObjectState
from interval_orbits.encounter.messages.time_systems import elapsed
from interval_orbits.encounter.satellite import Satellite
from interval_orbits.orbits.vectors import dot


def flown(
    body: ObjectState, epoch: Epoch, window: Quantity | None
) -> tuple[list[tuple[Fraction, Manoeuvre]], list[str]]:
    """The manoeuvres that the claim depends on, with their times, and warnings of the others.

    `window` is None for a claim for ever.
    """
    kept, warnings = [], []
    stated_at = elapsed(epoch, body.epoch) if body.manoeuvres else Fraction(0)
    earlier, later = sorted((stated_at, Fraction(0)))
    first = min(earlier, window.lo) if window else earlier
    for manoeuvre in body.manoeuvres:
        time, name = elapsed(epoch, manoeuvre.epoch), _name(manoeuvre)
        if time < first and time + manoeuvre.duration <= first:
            warnings.append(f"{name} is over before the state's epoch, so it is not applied again")
        elif window and time > max(window.hi, later):
            warnings.append(f"{name} comes after the times claimed, and is left out")
        elif manoeuvre.duration:
            raise InputError(
                f"{name} is finite (MAN_DURATION = {float(manoeuvre.duration):g} s), and only "
                "impulsive ones are supported: end the claim before it"
            )
        elif time < later:
            raise InputError(
                f"{name} comes before the problem's epoch or the file's, and a state is not "
                f"carried across a burn: set epoch to the file's, {body.epoch.text} "
                f"{body.epoch.time_system}, and claim no time before the burn if it is earlier"
            )
        else:
            kept.append((time, manoeuvre))
    return sorted(kept, key=lambda pair: pair[0]), warnings


def with_burns(
    satellite: Satellite,
    manoeuvres: Sequence[tuple[Fraction, Manoeuvre]],
    frame: Frame,
    frame_epoch: Epoch | None,
    mu: Quantity,
    gravity: str,
) -> Satellite:
    """Put the manoeuvres before the burns of the problem file. `frame` is the problem's."""
    burns: list[Burn] = []
    for time, manoeuvre in manoeuvres:
        # An impulse is the same whether or not its axes are said to turn.
        local, kick = local_axes(manoeuvre.frame), manoeuvre.delta_v
        turned = [dot((x, y, z), kick) for x, y, z in local.matrix] if local else kick
        delta_v, axes = exact_vector(turned, "km/s"), "rtn"
        with place(f"{_name(manoeuvre)}:"):
            if local and local.base == "TNW":
                so_far = replace(satellite, burns=tuple(burns))
                delta_v = _from_tnw(delta_v, so_far, time, mu, gravity)
            elif local is None:
                own = frame_named(manoeuvre.frame, manoeuvre.epoch, frame_epoch)
                delta_v, axes = convert(delta_v, own, frame), "inertial"
        burns.append(Burn(time=Quantity(time, time, "s"), delta_v=delta_v, frame=axes))
    if burns and not all(burn.time for burn in satellite.burns):
        raise InputError("the file has manoeuvres, so each further burn needs a time, after them")
    return replace(satellite, burns=(*burns, *satellite.burns))


def _from_tnw(
    delta_v: Vector, satellite: Satellite, time: Fraction, mu: Quantity, gravity: str
) -> Vector:
    """A box of RTN burns that holds this one, wherever the satellite then is."""
    from interval_orbits.encounter.messages.carry_to_epoch import after_burn, carry, tnw_as_rtn

    if any(getattr(satellite, key) for key in COVARIANCES):
        raise InputError("the frame TNW is not supported together with a covariance")
    forced = with_default_acceleration(satellite, time, gravity)
    assert satellite.position and satellite.velocity
    state, now = (satellite.position, satellite.velocity), Fraction(0)
    try:
        for burn in satellite.burns:
            assert burn.time is not None
            state = after_burn(carry(state, burn.time.lo - now, forced, mu, gravity), burn)
            now = burn.time.lo
        return tnw_as_rtn(delta_v, carry(state, time - now, forced, mu, gravity))
    except InputError as error:
        cures = ", or give it in RTN"
        if forced.unmodelled_acceleration:
            cures = ", give it in RTN, or give a smaller unmodelled_acceleration"
        raise InputError(
            f"its frame, TNW, needs the satellite's state at that time, but {error}; end the claim "
            f"before it{cures}"
        ) from None


def _name(manoeuvre: Manoeuvre) -> str:
    return f"the manoeuvre at {manoeuvre.epoch.text}"
