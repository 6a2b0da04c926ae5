"""What the checker has concluded, and the error for a simulation that finds otherwise."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

UNTRIED = "the second opinion could not"


@dataclass(frozen=True)
class Conclusion:
    """Of the certificate's `proof`, only the witnesses are read, and the size to set an effort."""

    verdict: str
    proof: Mapping[str, Any]
    distance_km: tuple[float, float] | None
    details: Mapping[str, Any]  # The other bounds, as in the JSON of `prove`.


class DisagreementError(RuntimeError):
    """A simulation contradicts a proof that the checker accepted, so there is no verdict.

    One of the two has a bug. It is a `RuntimeError`, and its message gives the figure of each.

    Example:
        >>> try:
        ...     verdict = prove(load("recircularization.toml")).verdict
        ... except DisagreementError:
        ...     verdict = "report a bug"
        >>> verdict
        'safe'
    """


def untried(what: str) -> str:
    """The warning for a part of a proof that the simulation could not follow."""
    return f"{UNTRIED} {what}, so that rests on the checker alone"


def disagreement(proved: str, simulated: str) -> DisagreementError:
    return DisagreementError(
        f"the second opinion disagrees, so no verdict is given. The checker found that {proved}, "
        f"but {simulated}. This is a bug in interval-orbits: please report it with this input"
    )
