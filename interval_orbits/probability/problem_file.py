"""The tables of a problem file about the probability of a collision."""

from pathlib import Path
from typing import Any

from interval_orbits.base.errors import InputError
from interval_orbits.base.files.toml_tables import Table
from interval_orbits.base.quantities.error_wording import place
from interval_orbits.base.quantities.fields import check_keys
from interval_orbits.encounter import problem_file as two_satellites
from interval_orbits.probability.problem import CLAIM_KEYS, INSTANT, NO_EPHEMERIS, Probability

_HINTS = {
    **dict.fromkeys(("farther_than", "within", "distance", "hbr"), 'did you mean "radius"?'),
    **dict.fromkeys(("probability", "below", "pc"), 'did you mean "probability_below"?'),
    "during": "a probability is that of the whole pass near time 0",
}


def read(table: Table, folder: Path) -> Probability:
    """The satellites are read as those of a conjunction at time 0."""
    claim = table.get("claim")
    if not isinstance(claim, dict) or any(key in table for key in CLAIM_KEYS):
        raise InputError("radius and probability_below belong in one table headed [claim]")
    with place("claim:"):
        check_keys(claim, required=CLAIM_KEYS, hints=_HINTS)
    instant = {**table, "kind": "conjunction", "claim": INSTANT}
    if isinstance(table.get("satellite"), list):
        instant["satellite"] = [_with_covariance(x) for x in table["satellite"]]
    pair = two_satellites.read(instant, folder)
    return Probability(
        pair.satellites,
        mu=pair.mu,
        gravity=pair.gravity,
        title=pair.title,
        warnings=pair.warnings,
        epoch=pair.epoch,
        **claim,
    )


def _with_covariance(satellite: Any) -> Any:
    """A conjunction takes a covariance only with `sigma`, and gives a file a default force."""
    if not isinstance(satellite, dict):
        return satellite
    if "ephemeris" in satellite:
        raise InputError(NO_EPHEMERIS)
    if "sigma" in satellite:
        raise InputError("sigma has no meaning for a probability, which counts the whole Gaussian")
    return {"sigma": 1, "unmodelled_acceleration": "0 m/s^2"} | satellite
