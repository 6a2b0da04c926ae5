"""What the fields of a CDM (CCSDS 508.0), an OPM or an OMM (CCSDS 502.0) mean."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.error_wording import place, quoted
from interval_orbits.encounter.messages.catalogue import catalogue_number
from interval_orbits.encounter.messages.element_sets.mean_elements import (
    MeanElements,
    element_state,
    ephemeris_type_notes,
)
from interval_orbits.encounter.messages.hard_body import combined_radius
from interval_orbits.encounter.messages.orbit_data import (
    Covariance,
    Epoch,
    Manoeuvre,
    Message,
    ObjectState,
    parse_epoch,
)
from interval_orbits.encounter.messages.syntax.fields import (
    IDENTIFIER_KEYS,
    NAME_KEYS,
    Block,
    Field,
    split_at,
)

_TRIANGLE = [(row, column) for row in range(6) for column in range(row + 1)]
_POSITION_TERMS = 6
_SGP4_MU = Fraction("398600.8")
_LEAST_THRUST = Fraction("1e-9")  # In km/s^2. Senders write far smaller values for none.
_RTN = ("R", "T", "N", "RDOT", "TDOT", "NDOT")
_XYZ = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")


def _terms(axes: tuple[str, ...], length: str) -> dict[str, str]:
    """The key and standard unit of each term in the lower triangle of a covariance."""
    per_time = ("", "/s", "/s**2")
    return {
        f"C{axes[i]}_{axes[j]}": f"{length}**2{per_time[i // 3 + j // 3]}" for i, j in _TRIANGLE
    }


_CDM_TERMS = _terms(_RTN, "m")
_ODM_TERMS = _terms(_XYZ, "km")


def read_cdm(fields: list[Field], notes: list[str]) -> Message:
    whole = Block(fields, "the message")
    tca = _closest_approach(whole, notes)
    header, *parts = split_at("OBJECT", fields)
    blocks = [Block(part, "".join(part[0].value.upper().split())) for part in parts]
    if sorted(block.title for block in blocks) != ["OBJECT1", "OBJECT2"]:
        found = quoted(", ".join(block.title for block in blocks)) if blocks else "neither"
        raise InputError(f"a CDM needs OBJECT1 and OBJECT2, and has {found}: is the file cut off?")
    for key in _CDM_TERMS:
        if key in blocks[0].fields and key not in blocks[1].fields:
            blocks[1].vector("X Y Z", "km")  # An earlier gap is named first.
            blocks[1].require(key)
    titles = [block.title for block in blocks]
    blocks.sort(key=lambda block: block.title)
    objects = []
    for block in blocks:
        state = _cartesian_state(block, tca, _centre(block, Block(header, "the header")))
        notes += _caveats(block)
        covariance = _covariance(block, _CDM_TERMS, notes)
        frame = "RTN" if covariance else None
        objects.append(replace(state, covariance=covariance, covariance_frame=frame))
    radius = combined_radius(header, parts, titles, notes)
    miss_distance = whole.optional("MISS_DISTANCE", "m")
    identifier = whole.text("MESSAGE_ID")
    stated = _stated_probability(whole)
    return Message("CDM", tuple(objects), identifier, miss_distance, radius, tuple(notes), stated)


def _stated_probability(block: Block) -> Fraction | None:
    """It is only compared with ours, so one that is no probability counts as none."""
    with suppress(InputError):
        stated = block.optional("COLLISION_PROBABILITY", "")
        if stated is not None and 0 <= stated <= 1:
            return stated
    return None


def _closest_approach(block: Block, notes: list[str]) -> Epoch:
    """Flat records may keep the fraction of the second apart, as a count of milliseconds."""
    tca = block.epoch("TCA", block.name("TIME_SYSTEM", "UTC"))
    digits = block.text("TCA_FRACTION")
    if not re.fullmatch(r"\d*[1-9]\d*", digits[:30]) or not re.search(r":\d\d:\d\d$", tca.text):
        return tca
    if len(digits) < 3:
        notes.append(f"TCA_FRACTION = {digits} is taken as milliseconds")
    return parse_epoch(f"{tca.text}.{digits:0>3}", tca.time_system)


def _centre(*blocks: Block) -> str:
    """Any other centre than the Earth counts, under either key and wherever it is named."""
    names = (
        block.name(key, "EARTH") for block in blocks for key in ("ORBIT_CENTER", "CENTER_NAME")
    )
    return next((name for name in names if name != "EARTH"), "EARTH")


def _caveats(block: Block) -> list[str]:
    """What a CDM says of an object that the claim does not take in."""
    notes = []
    with suppress(InputError):
        if block.name("COVARIANCE_METHOD", "") == "DEFAULT":
            notes.append(f"the covariance of {block.title} is a default, not one that was computed")
    with suppress(InputError):
        thrust = abs(block.optional("THRUST_ACCELERATION", "m/s**2") or Fraction(0))
        if thrust >= _LEAST_THRUST:
            notes.append(
                f"{block.title} thrusts at {float(thrust * 1000):g} m/s^2, which the default "
                "bound on other forces does not allow for"
            )
    return notes


def read_opm(fields: list[Field], title: str, notes: list[str]) -> ObjectState:
    block = Block(fields, title)
    time_system = block.name("TIME_SYSTEM")
    epoch = block.epoch("EPOCH", time_system)
    state = _cartesian_state(block, epoch, block.name("CENTER_NAME"))
    stray, *burns = split_at("MAN_EPOCH_IGNITION", (x for x in fields if x.key.startswith("MAN_")))
    if stray:
        raise stray[0].error("stands before any MAN_EPOCH_IGNITION")
    mu = block.optional("GM", "km**3/s**2")
    if mu is not None and mu <= 0:
        raise block.require("GM").error("must be positive")
    state = replace(
        state,
        manoeuvres=tuple(_manoeuvre(burn, time_system) for burn in burns),
        mu=mu,
        frame_epoch=_frame_epoch(block, time_system),
    )
    return _with_covariance(state, block, notes)


def read_omm(fields: list[Field], title: str, notes: list[str]) -> ObjectState:
    """The JSON and CSV of the catalogues leave out what is the same for all their sets."""
    block = Block(fields, title)
    theory = block.name("MEAN_ELEMENT_THEORY", "SGP4")
    if not re.fullmatch(r"(SGP ?/ ?)?SGP4( ?/ ?SDP4)?|SDP4|TLE", theory):
        raise block.require("MEAN_ELEMENT_THEORY").error(f"is {quoted(theory)}: only SGP4 is read")
    for key, needed in (("CENTER_NAME", "EARTH"), ("REF_FRAME", "TEME"), ("TIME_SYSTEM", "UTC")):
        if (name := block.name(key, needed)) != needed:
            raise block.require(key).error(f"is {quoted(name)}, but SGP4 needs {needed}")
    elements = MeanElements(
        epoch=block.epoch("EPOCH", "UTC"),
        mean_motion=block.number("MEAN_MOTION", "rev/day"),
        eccentricity=block.number("ECCENTRICITY", ""),
        inclination=block.number("INCLINATION", "deg"),
        node=block.number("RA_OF_ASC_NODE", "deg"),
        perigee=block.number("ARG_OF_PERICENTER", "deg"),
        mean_anomaly=block.number("MEAN_ANOMALY", "deg"),
        bstar=block.number("BSTAR", "1/ER"),
    )
    ephemeris_type = block.optional("EPHEMERIS_TYPE", "")
    name, identifiers = _names(block)
    with place(f"{title}:"):
        notes += ephemeris_type_notes(ephemeris_type or 0)
        state = element_state(elements, name, identifiers)
    notes += _unused_by_sgp4(block, elements.epoch)
    return _with_covariance(replace(state, decay_date=_decay_date(block)), block, notes)


def _unused_by_sgp4(block: Block, epoch: Epoch) -> list[str]:
    notes = []
    with suppress(InputError):
        if block.optional("GM", "km**3/s**2") not in (None, _SGP4_MU):
            notes.append(f"GM is not used: SGP4 has its own, {float(_SGP4_MU)} km^3/s^2")
    with suppress(InputError):
        if _frame_epoch(block, "UTC") not in (None, epoch):
            notes.append("REF_FRAME_EPOCH is not used: SGP4's states are in TEME of their own date")
    if any(key.startswith("MAN_") for key in block.fields):
        notes.append("the manoeuvres are not used: only an OPM's are")
    return notes


def _decay_date(block: Block) -> Epoch | None:
    for key in ("DECAY_DATE", "USER_DEFINED_DECAY_DATE"):
        with suppress(InputError):  # Most objects have none, which is written in many ways.
            return block.epoch(key, "UTC")
    return None


def _frame_epoch(block: Block, time_system: str) -> Epoch | None:
    return block.epoch("REF_FRAME_EPOCH", time_system) if block.text("REF_FRAME_EPOCH") else None


def object_names(values: Mapping[str, str], title: str) -> tuple[str, tuple[str, ...]]:
    """An object's name and identifiers, from the values of NAME_KEYS."""
    identifiers = []
    for key in IDENTIFIER_KEYS:
        text = " ".join(values.get(key, "").split()).upper().replace("\N{MINUS SIGN}", "-")
        if text not in ("", "UNKNOWN", "NAN", "NULL", "NONE", "N/A"):
            identifiers += [catalogue_number(text) or text, text]
    name = " ".join(values.get("OBJECT_NAME", "").split())
    return name or (*identifiers, title)[0], tuple(dict.fromkeys(identifiers))


def _names(block: Block) -> tuple[str, tuple[str, ...]]:
    return object_names({key: block.text(key) for key in NAME_KEYS}, block.title)


def _cartesian_state(block: Block, epoch: Epoch, centre: str) -> ObjectState:
    frame = block.name("REF_FRAME")
    position, velocity = block.vector("X Y Z", "km"), block.vector("X_DOT Y_DOT Z_DOT", "km/s")
    name, identifiers = _names(block)
    return ObjectState(name, identifiers, epoch, frame, centre, position, velocity)


def _manoeuvre(fields: list[Field], time_system: str) -> Manoeuvre:
    block = Block(fields, f"the manoeuvre at {fields[0].where}")
    duration = block.number("MAN_DURATION", "s")
    if duration < 0:
        raise block.require("MAN_DURATION").error("must not be negative")
    return Manoeuvre(
        block.epoch("MAN_EPOCH_IGNITION", time_system),
        duration,
        block.name("MAN_REF_FRAME"),
        block.vector("MAN_DV_1 MAN_DV_2 MAN_DV_3", "km/s"),
    )


def _with_covariance(state: ObjectState, block: Block, notes: list[str]) -> ObjectState:
    if block.text("COV_REF_FRAME") and "CX_X" not in block.fields:
        block.require("CX_X")
    covariance = _covariance(block, _ODM_TERMS, notes)
    frame = block.name("COV_REF_FRAME", state.frame) if covariance else None
    return replace(state, covariance=covariance, covariance_frame=frame)


def _covariance(block: Block, terms: dict[str, str], notes: list[str]) -> Covariance | None:
    """The largest of the 6 by 6 and 3 by 3 matrices in which every term is a number."""
    keys = list(terms)
    present = [key in block.fields for key in keys]
    if not any(present):
        return None
    needed = len(keys) if any(present[_POSITION_TERMS:]) else _POSITION_TERMS
    if not all(present[:needed]):
        block.require(keys[present.index(False)])
    lower: dict[tuple[int, int], Fraction] = {}
    size = 6
    for (i, j), (key, unit) in zip(_TRIANGLE, terms.items(), strict=True):
        if (term := block.optional(key, unit)) is None:
            size = 3 if i >= 3 else 0
            lost = "velocity covariance" if size else "covariance"
            notes.append(f"{block.title} has no {lost}: {key} has no value")
            break
        lower[i, j] = lower[j, i] = term
    return tuple(tuple(lower[i, j] for j in range(size)) for i in range(size)) or None
