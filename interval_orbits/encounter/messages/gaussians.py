"""The objects of a conjunction data message with their whole Gaussians, for a probability."""

from copy import copy
from dataclasses import replace

from interval_orbits.base.errors import InputError
from interval_orbits.base.quantities.error_wording import place, quoted
from interval_orbits.base.quantities.fields import store
from interval_orbits.encounter.covariance import block
from interval_orbits.encounter.messages.conjunction import (
    require_conjunction,
    satellite_of,
)
from interval_orbits.encounter.messages.ellipsoids import ellipsoids, joint_ellipsoid
from interval_orbits.encounter.messages.orbit_data import Covariance, Message, ObjectState
from interval_orbits.encounter.problem import Satellite


def gaussian_satellites(message: Message, file_name: str) -> tuple[list[Satellite], list[str]]:
    """Each with the 6 by 6 covariance where the message has one; and warnings on them."""
    require_conjunction(message, file_name)
    satellites, warnings = [], []
    for number, body in enumerate(message.objects, 1):
        where = f"object {number} ({quoted(body.name)}):"
        with place(where):
            covariances, remarks = _covariances(body)
            satellite = copy(satellite_of(body, file_name, {}, None))
        store(satellite, covariances)  # They are exact and semidefinite, and slow to read again.
        satellites.append(satellite)
        warnings += [f"{where} {text}" for text in remarks]
    return satellites, warnings


def _covariances(body: ObjectState) -> tuple[dict[str, Covariance], list[str]]:
    try:
        blocks, remarks = ellipsoids(body)
    except InputError as error:
        # The plane needs only the position's.
        position = body.covariance and block(body.covariance, 0)
        blocks, remarks = ellipsoids(replace(body, covariance=position))
        return blocks, [f"{error}, so it is not used", *remarks]
    whole = joint_ellipsoid(body)
    return (blocks, remarks) if whole is None else ({"state_covariance": whole[0]}, whole[1])
