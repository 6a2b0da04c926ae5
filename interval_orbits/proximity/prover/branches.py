"""The bundles of a cover that are still to be followed, and the gambles that they come from."""

from dataclasses import dataclass, field

from interval_orbits.proximity.prover.sets.joining import Group
from interval_orbits.proximity.prover.step_attempts import Attempt
from interval_orbits.proximity.prover.traced import Traced


@dataclass(frozen=True)
class Past:
    """What tells whether a cycle of modes gets anywhere."""

    lived: float = 0.0  # The time that has surely passed, in whole steps.
    forks: int = 0  # Crossings in a cycle that have left more than one bundle.
    # For each mode on the path, the clock and `lived` when that was last entered.
    entries: dict[str, tuple[float, float]] = field(default_factory=dict)


@dataclass(frozen=True)
class Branch:
    """A bundle after its `latest` step. With an `exit`, it is still the bundle before that step,
    and stands for the executions that take that transition during it."""

    traced: Traced
    latest: Attempt | None = None
    past: Past = field(default_factory=Past)
    gambles: tuple["Gamble", ...] = ()
    exit: int | None = None
    is_new: bool = True  # It has not flowed in its mode.
    uncut: int = 0  # So many steps in a row have been as long as the first that was tried.
    shortest: int = 0  # Its next step is at this rung or below.
    # By exit, the bundles that have left it and are parked, with the branch of the first.
    parked: dict[int, tuple[Group, "Branch"]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Gamble:
    """A transition was open during a step, and the sweep was handed on with this `blur`. If that is
    `Lost`, the pass goes back to where it had so many `steps` and branches `pending`."""

    blur: float  # As a multiple of the tolerance.
    blame: float  # The share of the set's errors that come from that step.
    steps: int
    pending: int
    margins: dict
    again: Branch


class Lost(Exception):
    """A claim fails, or loses much of its least margin, and a shorter step here may cure that."""

    def __init__(self, gamble: Gamble) -> None:
        self.gamble = gamble
