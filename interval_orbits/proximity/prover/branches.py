"""The bundles of a cover that are still to be followed, and the gambles that they come from."""

from dataclasses import dataclass, field

from interval_orbits.proximity.prover.step_attempts import Attempt
from interval_orbits.proximity.prover.traced import Traced


@dataclass(frozen=True)
class Branch:
    """A bundle after its `latest` step. With an `exit`, it is still the bundle before that step,
    and stands for the executions that take that transition during it."""

    traced: Traced
    latest: Attempt | None = None
    exit: int | None = None
    # For each mode on its path, the clock and `lived` when that was last entered.
    entries: dict[str, tuple[float, float]] = field(default_factory=dict)
    lived: float = 0.0  # The time that has surely passed, in whole steps.
    forks: int = 0  # Its path has so many crossings in a cycle that one step could not make.
    is_new: bool = True  # It has not flowed in its mode.
    was_cut: bool = False  # The latest step was shorter than the first that was tried.
    shortest: int = 0  # Its next step is at this rung or below.
    gamble: "Gamble | None" = None


@dataclass(frozen=True)
class Gamble:
    """A step handed on a set that is coarser than the tolerance. If that is `Lost`, the pass goes
    back to where it had so many `steps`, so many branches `pending` and these least `margins`."""

    steps: int
    pending: int
    margins: dict
    blame: float  # The share of the set's errors that come from that step.
    again: Branch


class Lost(Exception):
    """A claim fails, or loses much of its least margin, in a set that comes from a gamble."""
